//! Values that are not small integers, as integers beyond any that arithmetic can reach.

use rustc_hash::FxHashMap;

use crate::solve::domain::space::LIMIT;
use crate::term::atomic::Atomic;
use crate::term::cells::Cells;
use crate::term::domain::Domain;
use crate::term::intervals::Intervals;
use crate::term::word::Word;

/// The code of `false`. That of `true` is next.
pub const FALSE: i64 = LIMIT;

/// The first code of a float or a very large integer. Two of those can be `==` without being the same.
pub const LOOSE: i64 = LIMIT + (1 << 32);

#[derive(Default)]
pub struct Codes {
    known: FxHashMap<Atomic, i64>,
    /// The values after the booleans, and the loose ones.
    values: [Vec<Atomic>; 2],
}

const FIRST: [i64; 2] = [FALSE + 2, LOOSE];

impl Codes {
    pub fn code(&mut self, value: &Atomic) -> i64 {
        match *value {
            Atomic::Word(word) if word.is_int() => word.to_int(),
            Atomic::Word(word @ (Word::FALSE | Word::TRUE)) => FALSE + i64::from(word == Word::TRUE),
            _ => self.known.get(value).copied().unwrap_or_else(|| {
                let (cells, word) = value.as_term();
                let kind = usize::from(cells.as_number(word).is_some());
                let code = FIRST[kind] + self.values[kind].len() as i64;
                self.values[kind].push(value.clone());
                self.known.insert(value.clone(), code);
                code
            }),
        }
    }

    pub fn value(&self, code: i64) -> Atomic {
        match code {
            LOOSE.. => self.values[1][(code - LOOSE) as usize].clone(),
            _ if code >= FIRST[0] => self.values[0][(code - FIRST[0]) as usize].clone(),
            FALSE.. => Atomic::Word(Word::boolean(code > FALSE)),
            _ => Atomic::Word(Word::small(code)),
        }
    }

    pub fn codes(&mut self, members: Domain) -> Intervals {
        if members.others.is_empty() {
            return members.ints;
        }
        let others = members.others.iter().map(|member| self.code(member)).map(|code| (code, code));
        others.chain(members.ints.runs().iter().copied()).collect()
    }

    pub fn members(&self, codes: Intervals) -> Domain {
        if codes.bounds().is_none_or(|(_, high)| high < LIMIT) {
            return Domain::of_ints(codes);
        }
        let others = Intervals::range(LIMIT, i64::MAX / 2);
        let listed: Domain = codes.intersection(&others).iter().map(|code| self.value(code)).collect();
        Domain { ints: codes.difference(&others), ..listed }
    }
}
