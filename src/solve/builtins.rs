//! The natives of the prelude. A name that starts with `$` is only for the prelude's own use.

use num_bigint::BigInt;
use num_traits::FromPrimitive;

use super::arithmetic::{self, Number};
use crate::compile::fault::{Cause, Fault};
use crate::compile::formula::Unary;
use crate::compile::native::{Answers, Attempt, Call, Native, Stop, describe};
use crate::syntax::ast::Operator;
use crate::term::cells::Cells;
use crate::term::domain::{Domain, Remainder};
use crate::term::intervals::Intervals;
use crate::term::make::Atomic;
use crate::term::subsume::Subsumer;
use crate::term::symbol::Symbol;
use crate::term::word::{Word, tag};

pub fn natives() -> Vec<Native> {
    let mut natives = vec![
        Native::function("abs", 1, |call| Ok(arithmetic::unary(call.store, Unary::Abs, call.args[0])?)),
        Native::function("min", 2, |call| Ok(call.args[usize::from(order(call)?.is_gt())])),
        Native::function("max", 2, |call| Ok(call.args[usize::from(order(call)?.is_lt())])),
        Native::function("sqrt", 1, |call| {
            Ok(Number::Float(arithmetic::square_root(&number(call, 0)?)).store(call.store)?)
        }),
        Native::function("floor", 1, floor),
        Native::function("features", 1, features).without_waiting(),
        Native::function("subsumes", 2, subsumes).without_waiting(),
        Native::function("$length", 1, |call| {
            let text = call.store.as_text(call.args[0]).ok_or_else(|| call.mismatch(0, "a string"))?;
            Ok(Word::small(text.chars().count() as i64))
        }),
        Native::function("$smallest", 1, smallest).without_waiting(),
        Native::function("$not_a_list", 2, not_a_list).without_waiting(),
        Native::function("$unconstrained", 1, unconstrained).opens(),
        Native::function("$range", 2, range).opens(),
        Native::relation("between", 3, between),
        Native::relation("$choose", 1, choose),
        // A host's sink hides this one.
        Native::relation("print", 1, |_| Ok(Box::new(Holds))),
    ];
    natives.extend(super::conversions::natives());
    natives
}

fn order(call: &Call) -> Result<std::cmp::Ordering, Fault> {
    match (Number::of(call.store, call.args[0]), Number::of(call.store, call.args[1])) {
        (Some(a), Some(b)) => Ok(a.compare(&b)),
        _ => arithmetic::compare(call.store, call.name.as_str(), call.args[0], call.args[1]),
    }
}

fn number(call: &Call, index: usize) -> Result<Number, Stop> {
    Number::of(call.store, call.args[index]).ok_or_else(|| call.mismatch(index, "a number"))
}

fn floor(call: &mut Call) -> Result<Word, Stop> {
    let Number::Float(value) = number(call, 0)? else { return Ok(call.args[0]) };
    Ok(Number::Big(BigInt::from_f64(value.floor()).unwrap_or_default()).store(call.store)?)
}

fn evaluated(call: &Call) -> Result<(), Stop> {
    call.args.iter().find(|&&arg| call.store.is_lazy(arg)).map_or(Ok(()), |&lazy| Err(Stop::Wait(lazy)))
}

fn features(call: &mut Call) -> Result<Word, Stop> {
    evaluated(call)?;
    let names: Vec<Word> =
        call.store.sorted_features(call.args[0]).into_iter().map(|(name, _)| Word::atom(name)).collect();
    Ok(call.store.list(&names, Word::NIL))
}

fn subsumes(call: &mut Call) -> Result<Word, Stop> {
    let store = &*call.store;
    Ok(Word::boolean(Subsumer::default().compare(store, store, [(call.args[0], call.args[1])], &store.sorts).forward))
}

/// The error for a clause, named by the first argument, that was given the second.
fn not_a_list(call: &mut Call) -> Result<Word, Stop> {
    let (name, found) = (call.args[0].as_atom().unwrap_or(Symbol::UNNAMED), describe(call.store, call.args[1]));
    Err(Fault::new(format!("`{name}` needs a list, but was given {found}")).with_help("put it in brackets").into())
}

/// A term of the named sort that is only to be compared with, so that the sort's constraints have nothing to say.
fn unconstrained(call: &mut Call) -> Result<Word, Stop> {
    Ok(call.store.unconstrained(call.args[0].as_atom().ok_or(Stop::Fail)?))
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

/// The only answer of a relation, which leaves its arguments as they are.
pub struct Holds;

impl Answers for Holds {
    fn next(&mut self, _: &mut Call) -> Result<Attempt, Fault> {
        Ok(Attempt { succeeded: true, more: false })
    }
}

/// Counts up from the first argument of `between`.
struct Counter(i64);

impl Answers for Counter {
    fn next(&mut self, call: &mut Call) -> Result<Attempt, Fault> {
        let (low, high, offset) = (call.args[0], call.args[1], Word::small(self.0));
        self.0 += 1;
        let small = low.as_int().and_then(|low| Word::int(low + offset.to_int()));
        let bits = call.setting.budget.integer_bits();
        let value = small.map_or_else(|| arithmetic::binary(call.store, Operator::Add, low, offset, bits), Ok)?;
        let more = arithmetic::compare(call.store, "between", value, high)?.is_lt();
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

/// The first disjunction of a list that has the fewest members, as a list of one, or `[]` if there is none.
fn smallest(call: &mut Call) -> Result<Word, Stop> {
    let store = &*call.store;
    let size = |word: Word| match store.kind(word) {
        kind if kind.tag() == tag::BITS => Some(kind.payload().count_ones().into()),
        _ => store.choices(word).map(|members| members.count()),
    };
    match store.items(call.args[0]) {
        (items, Word::NIL) => {
            let sized = items.into_iter().map(|item| store.deref(item)).filter_map(|item| Some((size(item)?, item)));
            let smallest = sized.min_by_key(|(size, _)| *size);
            Ok(smallest.map_or(Word::NIL, |(_, item)| call.store.cons(item, Word::NIL)))
        }
        (_, end) if end.is_open() => Err(Stop::Wait(end)),
        _ => Err(Stop::error("`label_smallest` needs a list that ends in `[]`")),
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
