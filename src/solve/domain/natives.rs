//! The natives of `use fd.` Each function over a list has here its value once that is known, and as its form what
//! propagators make of it until then.

use std::cmp::Ordering;

use super::labelling;
use crate::code::form::Form;
use crate::code::native::{Call, Native, Stop, describe};
use crate::solve::formula::equality::{Equality, equality};
use crate::solve::formula::number::{self, Number};
use crate::solve::formula::order::order;
use crate::syntax::ast::Operator;
use crate::term::cells::Cells;
use crate::term::word::{Word, tag};

pub fn natives() -> Vec<Native> {
    let function = |form: Form, arity, run: fn(&mut Call) -> Result<Word, Stop>| {
        Native::function(form.name(), arity, run).read_as(form)
    };
    // Translating these says all that there is to say of them.
    let goal = |form, arity| function(form, arity, |_| Ok(Word::TRUE));
    vec![
        function(Form::Sum, 1, sum),
        function(Form::Count, 2, count),
        function(Form::Nth, 2, nth),
        function(Form::Minimum, 1, |call| extreme(call, Ordering::Less)),
        function(Form::Maximum, 1, |call| extreme(call, Ordering::Greater)),
        function(Form::Distinct, 1, distinct),
        goal(Form::Table, 2),
        goal(Form::Regular, 4),
        goal(Form::NoOverlap, 1),
        goal(Form::Cumulative, 2),
        goal(Form::Circuit, 1),
        Native::relation("$search", 3, labelling::search),
    ]
}

/// Why a list that ends so cannot be used.
fn refusal(call: &Call, end: Word) -> Stop {
    match end.tag() {
        _ if end.is_open() && call.store.runs(end) == Word::NIL => Stop::Wait(end),
        tag::LIST => Stop::error(format!("`{}` needs a list that ends, but was given a cyclic one", call.name)),
        _ => Stop::error(format!("`{}` needs a list, but was given {}", call.name, describe(call.store, end))),
    }
}

/// The dereferenced items of the last argument.
fn items(call: &Call) -> Result<Vec<Word>, Stop> {
    match call.store.items(call.args[call.args.len() - 1]) {
        (items, Word::NIL) => Ok(items.into_iter().map(|item| call.store.deref(item)).collect()),
        (_, end) => Err(refusal(call, end)),
    }
}

fn sum(call: &mut Call) -> Result<Word, Stop> {
    let items = items(call)?;
    let is_wrong = |&&item: &&Word| match item.is_open() {
        true => call.store.runs(item) != Word::NIL,
        false => Number::of(call.store, item).is_none(),
    };
    if let Some(&wrong) = items.iter().find(is_wrong) {
        return Err(number::mismatch(call.store, "sum", "numbers", wrong).into());
    }
    let open = items.iter().filter(|item| item.is_open());
    if let Some(&open) = open.clone().find(|&&item| call.store.is_lazy(item)).or(open.clone().next()) {
        return Err(Stop::Wait(open));
    }
    let bits = call.setting.budget.integer_bits();
    let add = |total, item| number::binary(call.store, Operator::Add, total, item, bits);
    Ok(items.into_iter().try_fold(Word::small(0), add)?)
}

fn count(call: &mut Call) -> Result<Word, Stop> {
    let mut count = 0;
    for item in items(call)? {
        match equality(call.store, call.args[0], item) {
            Equality::Known(is_equal) => count += i64::from(is_equal),
            Equality::DependsOn(unknowns) => return Err(Stop::Wait(unknowns.first().copied().unwrap_or(item))),
        }
    }
    Ok(Word::small(count))
}

fn nth(call: &mut Call) -> Result<Word, Stop> {
    let index = match Number::of(call.store, call.args[0]) {
        Some(Number::Int(index @ 0..)) => index,
        Some(Number::Int(_) | Number::Big(_)) => return Err(Stop::Fail),
        _ => return Err(call.mismatch(0, "an integer")),
    };
    let mut rest = call.args[1];
    for passed in 0.. {
        match rest.tag() {
            tag::LIST if passed == index => break,
            tag::LIST => rest = call.store.deref(call.store.pair(rest).1),
            _ => return Err(if rest == Word::NIL { Stop::Fail } else { refusal(call, rest) }),
        }
        // The list may be cyclic.
        if passed % (1 << 16) == (1 << 16) - 1 {
            call.setting.budget.spend(1 << 10)?;
        }
    }
    Ok(call.store.pair(rest).0)
}

fn extreme(call: &mut Call, wanted: Ordering) -> Result<Word, Stop> {
    let items = items(call)?;
    let mut best = *items.first().ok_or(Stop::Fail)?;
    for &item in &items[1..] {
        match order(call.store, item, best) {
            Ok(ordering) if ordering == wanted => best = item,
            Ok(_) => {}
            Err(undecided) => return Err(Stop::Wait(undecided.unknowns(call.store).first().copied().unwrap_or(item))),
        }
    }
    Ok(best)
}

/// For the members that a propagator cannot take.
fn distinct(call: &mut Call) -> Result<Word, Stop> {
    let (items, end) = call.store.items(call.args[0]);
    let items: Vec<Word> = items.into_iter().map(|item| call.store.deref(item)).collect();
    let (mut doubt, is_plain) = (end.is_open().then_some(end), |word: Word| matches!(word.tag(), tag::INT | tag::ATOM));
    for (at, &item) in items.iter().enumerate() {
        call.setting.budget.spend(1 + at as u64 / 16)?;
        if call.store.is_free(item) {
            doubt = doubt.or((items.len() > 1).then_some(item));
            if items[..at].contains(&item) {
                return Ok(Word::FALSE);
            }
            continue;
        }
        for &other in items[..at].iter().filter(|&&other| other == item || !(is_plain(item) && is_plain(other))) {
            match equality(call.store, item, other) {
                Equality::Known(true) => return Ok(Word::FALSE),
                Equality::Known(false) => {}
                Equality::DependsOn(unknowns) => doubt = doubt.or(unknowns.first().copied()),
            }
        }
    }
    doubt.map_or(Ok(Word::TRUE), |word| Err(Stop::Wait(word)))
}
