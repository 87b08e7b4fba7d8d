//! The facts of `dynamic` clauses, in versions that never change. `relation` holds and indexes those of one clause.

use std::sync::{Arc, OnceLock};

use super::instr::Pc;
use super::names::Scope;
use super::program::Program;
use super::relation::{Relation, new_stamp};
use crate::term::cells::HostValue;
use crate::term::graph::Graph;
use crate::term::sorts::Hierarchy;
use crate::term::symbol::Symbol;

/// A `dynamic` clause.
#[derive(Clone)]
pub struct Dynamic {
    pub name: Symbol,
    pub arity: usize,
    pub scope: Scope,
    pub label: Pc,
    /// The facts that the program's text gives it.
    pub written: Relation,
}

/// One version of all the facts. It is cloned in constant time, and changed in logarithmic time.
#[derive(Clone, Default)]
pub struct Facts(Option<Arc<Version>>);

#[derive(Clone)]
struct Version {
    stamp: u64,
    declared: Arc<[Dynamic]>,
    relations: Vec<Arc<Relation>>,
    /// Where the solver keeps completed tables, for all the versions that come from this one.
    tables: Arc<OnceLock<HostValue>>,
}

impl Facts {
    /// No facts at all, not even those of the program's text.
    pub fn none(program: &Program) -> Facts {
        Facts::of(program, |dynamic| Relation::new(dynamic.arity))
    }

    /// These facts for a program that has been added to. They gain what its text has gained.
    pub fn carried_to(&self, program: &Program) -> Facts {
        let earlier = || self.0.iter().flat_map(|version| version.declared.iter().zip(&version.relations));
        Facts::of(program, |new| {
            let is_same = |old: &Dynamic| (old.scope, old.name, old.arity) == (new.scope, new.name, new.arity);
            let Some((old, facts)) = earlier().find(|(old, _)| is_same(old)) else { return new.written.clone() };
            let (mut facts, sorts) = (Relation::clone(facts), &*program.sorts);
            // The same text gives another fact once a name in it has been declared a sort.
            for fact in old.written.all().into_iter().filter(|fact| !new.written.has(fact, sorts)) {
                facts.remove(fact, sorts);
            }
            let gained = new.written.all().into_iter().filter(|fact| !old.written.has(fact, sorts));
            facts.add(gained.cloned().collect(), sorts);
            facts
        })
    }

    fn of(program: &Program, relation: impl Fn(&Dynamic) -> Relation) -> Facts {
        Facts(program.stores().then(|| {
            let relations = program.dynamics.iter().map(|dynamic| Arc::new(relation(dynamic))).collect();
            Arc::new(Version {
                stamp: new_stamp(),
                declared: program.dynamics.clone(),
                relations,
                tables: Arc::default(),
            })
        }))
    }

    /// Those of the dynamic clause with this number in the program.
    #[inline]
    pub fn relation(&self, number: usize) -> Option<&Relation> {
        Some(self.0.as_ref()?.relations.get(number)?)
    }

    /// Adds those that are new, and counts them. The roots of a graph are the arguments, and it has no goal or code.
    pub fn add(&mut self, number: usize, facts: Vec<Graph>, sorts: &Hierarchy) -> usize {
        self.change(number, |relation| relation.add(facts.into_iter().map(Arc::new).collect(), sorts))
    }

    /// Removes those that are there, and counts them.
    pub fn remove(&mut self, number: usize, facts: Vec<Graph>, sorts: &Hierarchy) -> usize {
        self.change(number, |relation| facts.iter().filter(|fact| relation.remove(fact, sorts)).count())
    }

    fn change(&mut self, number: usize, change: impl FnOnce(&mut Relation) -> usize) -> usize {
        let Some(version) = self.0.as_mut().map(Arc::make_mut) else { return 0 };
        let count = change(Arc::make_mut(&mut version.relations[number]));
        if count > 0 {
            version.stamp = new_stamp();
        }
        count
    }

    /// Two versions with the same stamp have the same facts.
    pub fn stamp(&self) -> u64 {
        self.0.as_ref().map_or(0, |version| version.stamp)
    }

    pub fn tables(&self) -> Option<&OnceLock<HostValue>> {
        Some(&self.0.as_ref()?.tables)
    }

    pub fn drop_tables(&mut self) {
        if let Some(version) = &mut self.0 {
            Arc::make_mut(version).tables = Arc::default();
        }
    }
}
