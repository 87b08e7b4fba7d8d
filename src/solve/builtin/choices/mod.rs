//! The natives that make ranges, count through them, try the members of disjunctions and keep terms apart.

mod rivals;
mod smallest;

use crate::code::fault::{Cause, Fault};
use crate::code::native::{Answers, Attempt, Call, Holds, Native, Stop};
use crate::solve::formula::number::{self, Number};
use crate::syntax::ast::Operator;
use crate::term::atomic::Atomic;
use crate::term::cells::Cells;
use crate::term::domain::{Domain, Remainder};
use crate::term::intervals::Intervals;
use crate::term::word::{Word, tag};

pub fn natives() -> Vec<Native> {
    vec![
        Native::function("$smallest", 1, smallest::smallest).without_waiting(),
        Native::function("$rivals", 1, rivals::rivals).opens(),
        Native::function("$range", 2, range).opens(),
        Native::relation("between", 3, between),
        Native::relation("$choose", 1, choose),
    ]
}

/// An end of a range, once it is known.
fn end(call: &Call, index: usize) -> Result<Number, Stop> {
    match Number::of(call.store, call.args[index]) {
        Some(Number::Float(_)) | None if !call.args[index].is_open() => Err(call.mismatch(index, "an integer")),
        None => Err(Stop::Wait(call.args[index])),
        Some(number) => Ok(number),
    }
}

fn range(call: &mut Call) -> Result<Word, Stop> {
    let (Number::Int(low), Number::Int(high)) = (end(call, 0)?, end(call, 1)?) else {
        return Err(
            Fault::of(Cause::Size, "the ends of a range have a fixed limit of 2 ** 59 either side of zero").into()
        );
    };
    call.store.disjunction(&Domain::of_ints(Intervals::range(low, high))).ok_or(Stop::Fail)
}

/// Counts up from the first argument of `between`.
struct Counter(i64);

impl Answers for Counter {
    fn next(&mut self, call: &mut Call) -> Result<Attempt, Fault> {
        let (low, high, offset) = (call.args[0], call.args[1], Word::small(self.0));
        self.0 += 1;
        let small = low.as_int().and_then(|low| Word::int(low + offset.to_int()));
        let bits = call.setting.budget.integer_bits();
        let value = small.map_or_else(|| number::binary(call.store, Operator::Add, low, offset, bits), Ok)?;
        let more = match small.zip(high.as_int()) {
            Some((value, high)) => value.to_int() < high,
            None => number::compare(call.store, "between", value, high)?.is_lt(),
        };
        Ok(Attempt { succeeded: call.store.unify(call.args[2], value), more })
    }
}

fn between(call: &mut Call) -> Result<Box<dyn Answers>, Stop> {
    let (low, high, value) = (end(call, 0)?, end(call, 1)?, call.args[2]);
    match Number::of(call.store, value) {
        _ if call.store.is_lazy(value) => Err(Stop::Wait(value)),
        _ if value.is_open() && low.compare(&high).is_le() => Ok(Box::new(Counter(0))),
        Some(value @ (Number::Int(_) | Number::Big(_)))
            if low.compare(&value).is_le() && value.compare(&high).is_le() =>
        {
            Ok(Box::new(Holds))
        }
        _ => Err(Stop::Fail),
    }
}

struct SmallMembers(u64);

impl Answers for SmallMembers {
    fn next(&mut self, call: &mut Call) -> Result<Attempt, Fault> {
        let least = Word::small(self.0.trailing_zeros().into());
        self.0 &= self.0 - 1;
        Ok(Attempt { succeeded: call.store.narrow(call.args[0], Remainder::Value(least)), more: self.0 != 0 })
    }
}

struct Members {
    ints: Intervals,
    /// The next integer, as a run and a value in it.
    next: Option<(usize, i64)>,
    /// The least is last.
    others: Vec<Atomic>,
}

impl Answers for Members {
    fn next(&mut self, call: &mut Call) -> Result<Attempt, Fault> {
        let is_before = |other: &Atomic, int: i64| {
            let (cells, word) = other.as_term();
            cells.as_number(word).is_some_and(|number| number < int as f64)
        };
        let member = match self.next {
            Some((run, int)) if !self.others.last().is_some_and(|other| is_before(other, int)) => {
                let runs = self.ints.runs();
                self.next = if int < runs[run].1 {
                    Some((run, int + 1))
                } else {
                    runs.get(run + 1).map(|next| (run + 1, next.0))
                };
                Word::small(int)
            }
            _ => match self.others.pop() {
                Some(other) => call.store.atomic(&other),
                None => return Ok(Attempt::EXHAUSTED),
            },
        };
        let left = if member.tag() == tag::SORT { Remainder::Kind(member) } else { Remainder::Value(member) };
        Ok(Attempt {
            succeeded: call.store.narrow(call.args[0], left),
            more: self.next.is_some() || !self.others.is_empty(),
        })
    }
}

/// Tries the members of a disjunction, least first. Anything else that is known is left as it is.
fn choose(call: &mut Call) -> Result<Box<dyn Answers>, Stop> {
    let (word, store) = (call.args[0], &*call.store);
    let kind = store.kind(word);
    if kind.tag() == tag::BITS {
        return Ok(Box::new(SmallMembers(kind.payload())));
    }
    match store.choices(word) {
        Some(members) => {
            let others = members.others_in_order().into_iter().rev().cloned().collect();
            Ok(Box::new(Members { next: members.ints.bounds().map(|(low, _)| (0, low)), ints: members.ints, others }))
        }
        None if store.is_free(word)
            || store.is_lazy(word)
            || kind.as_sort().is_some_and(|sort| store.sorts.is_of_values(sort)) =>
        {
            Err(Stop::Wait(word))
        }
        None => Ok(Box::new(Holds)),
    }
}
