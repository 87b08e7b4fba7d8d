//! The instructions of tabled and dynamic clauses, and trying the facts of the second.

use std::sync::Arc;

use smallvec::SmallVec;

use super::tabled;
use crate::code::instr::{Code, Pc, Reg};
use crate::code::stored::Stored;
use crate::solve::machine::choice::Kind;
use crate::solve::machine::extra::Extra;
use crate::solve::machine::{FAIL, Machine, Next};
use crate::solve::table::proof::Premise;
use crate::solve::table::{Cursor, Need};
use crate::term::cells::Cells;
use crate::term::graph::{Graph, outline};
use crate::term::store::Store;
use crate::term::word::Word;

#[inline(never)]
pub fn run(machine: &mut Machine, code: &Code, stored: &Stored, pc: Pc) -> Next {
    match *stored {
        Stored::Call(ref clause) => tabled::call(machine, code, clause, pc),
        Stored::Answer { ref tabled, is_settled } => tabled::answer(machine, tabled, is_settled, pc),
        Stored::ThenRules { arity, .. } => {
            machine.push_choice(Kind::Relation, pc, arity);
            Ok(pc + 1)
        }
        Stored::Facts { number, arity } => Ok(first_fact(machine, number, arity, pc)),
    }
}

/// The state is that of the newest choice point, which the instruction at `pc` made.
pub fn retry(machine: &mut Machine, code: &Code, stored: &Stored, kind: Kind, pc: Pc) -> Next {
    match *stored {
        Stored::Answer { .. } => tabled::feed_again(machine),
        Stored::Call(_) if kind == Kind::Relation => Ok(tabled::next_row(machine)),
        Stored::Call(_) => tabled::schedule(machine, code, pc),
        Stored::ThenRules { rules, .. } => {
            machine.pop_choice();
            Ok(rules)
        }
        Stored::Facts { number, arity } => Ok(next_fact(machine, number, arity)),
    }
}

fn may_fit(store: &Store, args: &[Word], fact: &Graph) -> bool {
    args.iter().zip(fact.roots()).all(|(&arg, &root)| {
        outline::top(store, store.deref(arg)).is_none_or(|own| outline::top(fact, root).is_none_or(|top| top == own))
    })
}

fn first_fact(machine: &mut Machine, number: usize, arity: usize, pc: Pc) -> Pc {
    let Some(relation) = machine.setting.facts.relation(number) else { return FAIL };
    let (store, args) = (&machine.store, &*machine.regs.first(arity));
    let mut lookup = relation.lookup(store, args);
    machine.tables.iter_mut().for_each(|tables| tables.need(Need::facts(number, lookup.region)));
    let mut facts: SmallVec<_> =
        lookup.next(relation).rev().filter(|fact| may_fit(store, args, fact)).cloned().collect();
    let first = facts.pop();
    if !facts.is_empty() || !lookup.has_ended() {
        machine.push_choice(Kind::Relation, pc, arity);
        machine.push_extra(Extra::Stored(Cursor::Facts(Box::new((lookup, facts)))));
    }
    first.map_or(FAIL, |fact| give(machine, number, fact))
}

fn next_fact(machine: &mut Machine, number: usize, arity: usize) -> Pc {
    let Some((_, Extra::Stored(Cursor::Facts(cursor)))) = machine.extras.last_mut() else { return FAIL };
    let (lookup, facts) = &mut **cursor;
    if let Some(relation) = machine.setting.facts.relation(number).filter(|_| facts.is_empty()) {
        let args = &*machine.regs.first(arity);
        facts.extend(lookup.next(relation).rev().filter(|fact| may_fit(&machine.store, args, fact)).cloned());
    }
    let fact = facts.pop();
    if facts.is_empty() && lookup.has_ended() {
        machine.pop_choice();
    }
    fact.map_or(FAIL, |fact| give(machine, number, fact))
}

fn give(machine: &mut Machine, number: usize, fact: Arc<Graph>) -> Pc {
    let placement = machine.store.attach_data(&fact);
    let mut pairs = (0 as Reg..).zip(fact.roots());
    if !pairs.all(|(reg, &root)| machine.store.unify(machine.regs[reg], placement.of(root))) {
        return FAIL;
    } else if let Some(tables) = &mut machine.tables {
        tables.note_use(Premise::Fact(number, fact), machine.choices.len());
    }
    machine.return_pc()
}
