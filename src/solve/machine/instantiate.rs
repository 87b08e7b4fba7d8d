//! What is done with a skeleton: building it, unifying a term with it, and matching a term against it.
//! These recurse only as deep as the source nests.

use smallvec::SmallVec;

use super::registers::Registers;
use crate::code::skeleton::Skeleton;
use crate::term::cells::Cells;
use crate::term::domain::{self, Domain};
use crate::term::features::{self, Entry, Marks};
use crate::term::graph::pairs::identical;
use crate::term::store::Store;
use crate::term::word::{Address, Word, tag};

pub fn build(store: &mut Store, regs: &mut Registers, term: &Skeleton) -> Word {
    let start = store.top();
    match term {
        Skeleton::Void => store.variable(),
        Skeleton::First(reg) => {
            regs[*reg] = store.variable();
            regs[*reg]
        }
        Skeleton::Value(reg) => regs[*reg],
        Skeleton::Constant(word) => *word,
        Skeleton::Bytes(value) => store.atomic(value),
        Skeleton::List(parts) => {
            let items = parts.len() - 1;
            for item in 1..items + 1 {
                store.extend(&[Word::NONE, Word::pointer(start + 2 * item, tag::LIST)]);
            }
            for (index, part) in parts.iter().enumerate() {
                fill(store, regs, start + 2 * index - usize::from(index == items), part);
            }
            Word::pointer(start, tag::LIST)
        }
        Skeleton::Object(header, parts) => {
            store.push(*header);
            for _ in parts {
                store.push(Word::NONE);
            }
            for (index, part) in parts.iter().enumerate() {
                fill(store, regs, start + 1 + index, part);
            }
            Word::pointer(start, tag::OBJECT)
        }
        Skeleton::Record { kind, features, .. } if features.is_empty() => store.node(*kind, Word::NIL),
        Skeleton::Record { kind, features, marks } => {
            store.extend(&[features::run_header(features.len(), features.len(), *marks), Word::NIL]);
            for (name, _) in features {
                store.extend(&[*name, Word::NONE]);
            }
            for (index, (_, value)) in features.iter().enumerate() {
                fill(store, regs, start + 3 + 2 * index, value);
            }
            store.node(*kind, Word::pointer(start, tag::OBJECT))
        }
        Skeleton::Choice(members) => store.disjunction(members).unwrap_or(Word::NONE),
        Skeleton::Lazy(start, parts) => {
            let values: SmallVec<[Word; 4]> = parts.iter().map(|part| build(store, regs, part)).collect();
            store.lazy(*start, &values)
        }
    }
}

/// Builds a part in its cell, which is itself the variable if the part is a new one.
#[inline(always)]
fn fill(store: &mut Store, regs: &mut Registers, cell: Address, part: &Skeleton) {
    let word = match part {
        Skeleton::Void => Word::pointer(cell, tag::VARIABLE),
        Skeleton::First(reg) => {
            regs[*reg] = Word::pointer(cell, tag::VARIABLE);
            regs[*reg]
        }
        Skeleton::Value(reg) => regs[*reg],
        Skeleton::Constant(word) => *word,
        _ => build(store, regs, part),
    };
    store.initialize(cell, word);
}

#[inline(always)]
pub fn unify_part(store: &mut Store, regs: &mut Registers, word: Word, part: &Skeleton) -> bool {
    match part {
        Skeleton::Void => true,
        Skeleton::First(reg) => {
            regs[*reg] = word;
            true
        }
        Skeleton::Value(reg) => store.unify(word, regs[*reg]),
        Skeleton::Constant(value) => store.unify_constant(word, *value),
        _ => unify_with(store, regs, word, part),
    }
}

pub fn unify_with(store: &mut Store, regs: &mut Registers, word: Word, term: &Skeleton) -> bool {
    let mut word = store.deref(word);
    match term {
        Skeleton::List(parts) if word.tag() == tag::LIST => {
            let mut parts = &parts[..];
            while let ([item, rest @ ..], tag::LIST) = (parts, word.tag()) {
                let (head, tail) = store.pair(word);
                if !unify_part(store, regs, head, item) {
                    return false;
                } else if let [last] = rest {
                    return unify_part(store, regs, tail, last);
                }
                (parts, word) = (rest, store.deref(tail));
            }
            word.is_open() && {
                let mut items: SmallVec<[Word; 8]> = parts.iter().map(|part| build(store, regs, part)).collect();
                let tail = items.pop().unwrap_or(Word::NIL);
                let rest = store.list(&items, tail);
                store.bind(word, rest)
            }
        }
        Skeleton::Object(header, parts) if word.tag() == tag::OBJECT => {
            if store.read(word.address()) != *header {
                return false;
            }
            for (index, part) in parts.iter().enumerate() {
                if !unify_part(store, regs, store.read(word.address() + 1 + index), part) {
                    return false;
                }
            }
            true
        }
        Skeleton::List(_) | Skeleton::Object(..) if !word.is_open() => false,
        Skeleton::Choice(members) if !word.is_open() => members.holds(store, word, &store.sorts),
        Skeleton::Record { kind, features, .. } if !word.is_open() => {
            features.is_empty() && domain::admits(store, *kind, store, word, &store.sorts)
        }
        Skeleton::Record { kind, features, marks } if word.tag() == tag::NODE && !store.is_lazy(word) => {
            unify_record(store, regs, word, *kind, features, *marks)
        }
        _ => {
            let built = build(store, regs, term);
            store.unify(word, built)
        }
    }
}

fn unify_record(
    store: &mut Store,
    regs: &mut Registers,
    node: Word,
    kind: Word,
    wanted: &[(Word, Skeleton)],
    marks: Marks,
) -> bool {
    if kind != Word::ANY && !store.may_meet(store.kind(node), kind) {
        return false;
    }
    let runs = store.runs(node);
    let mut missing: SmallVec<[Entry; 8]> = SmallVec::new();
    for (name, part) in wanted {
        match features::find(store, runs, *name) {
            Some(value) if !unify_part(store, regs, value, part) => return false,
            Some(_) => {}
            None => missing.push([*name, build(store, regs, part)]),
        }
    }
    if store.deref(node) == node && store.runs(node) == runs {
        return store.refine(node, kind, &missing, marks);
    }
    // The term is cyclic, and unifying its parts has changed it.
    let runs = store.add_marked_run(Word::NIL, &missing, marks);
    let rest = store.node(kind, runs);
    store.unify(node, rest)
}

/// Why a term does not match.
pub enum Verdict {
    Contradicted,
    /// The term does not entail the pattern, and may or may not contradict it.
    Unsure,
}

pub fn matches(store: &Store, regs: &mut Registers, word: Word, term: &Skeleton) -> Result<(), Verdict> {
    let mut word = store.deref(word);
    let entailed = match term {
        Skeleton::Void => true,
        Skeleton::First(reg) => {
            regs[*reg] = word;
            true
        }
        Skeleton::Value(reg) => return identical(store, word, regs[*reg]).then_some(()).ok_or(Verdict::Unsure),
        Skeleton::Constant(value) => word == *value,
        Skeleton::Bytes(value) => domain::member_of(store, word).as_ref() == Some(value),
        Skeleton::List(parts) => {
            let mut parts = &parts[..];
            while let ([item, rest @ ..], tag::LIST) = (parts, word.tag()) {
                let (head, tail) = store.pair(word);
                matches(store, regs, head, item)?;
                if let [last] = rest {
                    return matches(store, regs, tail, last);
                }
                (parts, word) = (rest, store.deref(tail));
            }
            false
        }
        Skeleton::Object(header, parts) if word.tag() == tag::OBJECT && store.read(word.address()) == *header => {
            return store
                .object(word)
                .1
                .iter()
                .zip(parts)
                .try_for_each(|(&value, part)| matches(store, regs, value, part));
        }
        Skeleton::Object(..) | Skeleton::Lazy(..) => false,
        _ if store.is_lazy(word) => false,
        Skeleton::Record { kind, features, .. } if word.is_open() => {
            for (name, part) in features {
                matches(store, regs, features::find(store, store.runs(word), *name).ok_or(Verdict::Unsure)?, part)?;
            }
            domain::includes(store, *kind, store, store.kind(word), &store.sorts)
        }
        Skeleton::Record { kind, features, .. } => {
            features.is_empty() && domain::admits(store, *kind, store, word, &store.sorts)
        }
        Skeleton::Choice(members) if word.is_open() => {
            store.kind(word) != Word::ANY && members.includes(&Domain::of(store, store.kind(word)), &store.sorts)
        }
        Skeleton::Choice(members) => members.holds(store, word, &store.sorts),
    };
    match entailed {
        true => Ok(()),
        false if word.is_open() => Err(Verdict::Unsure),
        false => Err(Verdict::Contradicted),
    }
}
