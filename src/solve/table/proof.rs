//! What each tabled answer was first derived from, for a query that is asked why.
//!
//! The running branch has a stack of the clauses, facts and tabled answers that it has used. A new answer keeps what its
//! own clause put there. That was all known before it, so no proof goes in a circle.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::space::TableId;
use crate::code::Program;
use crate::code::instr::{Instr, Pc};
use crate::code::stored::Stored;
use crate::syntax::problem::Span;
use crate::term::graph::Graph;

#[derive(Clone)]
pub enum Premise {
    /// A clause of the program's text.
    Clause(Span),
    /// A fact of the dynamic clause with this number.
    Fact(usize, Arc<Graph>),
    Answer(TableId, u32),
}

#[derive(Default)]
pub struct Proofs {
    /// By the instruction that each starts at.
    clauses: FxHashMap<Pc, Span>,
    used: Vec<Premise>,
    /// Where those of the running tabled clause start.
    start: usize,
    /// The last two as they were at each choice point.
    marks: Vec<(usize, usize)>,
    /// What each consumer had used when it was suspended.
    suspended: Vec<Box<[Premise]>>,
    answers: FxHashMap<(TableId, u32), Box<[Premise]>>,
    kept: usize,
}

impl Proofs {
    pub fn new(program: &Program) -> Proofs {
        let (code, mut spans, mut clauses) = (&program.code, program.clauses.clone(), FxHashMap::default());
        spans.sort_unstable_by_key(|span| (span.source, span.start));
        let mut entries = Vec::from_iter(code.named_clauses().map(|(.., entry)| entry));
        while let Some(pc) = entries.pop() {
            match code.at(pc) {
                Instr::SelectList(_) => entries.push(pc + 1),
                Instr::Select(selector) => entries.extend(&selector.starts),
                Instr::Stored(stored) => match &**stored {
                    Stored::Call(tabled) => entries.push(tabled.clauses),
                    Stored::ThenRules { rules, .. } => entries.push(*rules),
                    _ => {}
                },
                _ => {
                    let own = code.span(pc);
                    let before = spans.partition_point(|span| (span.source, span.start) <= (own.source, own.start));
                    let around = spans[..before].last().filter(|span| span.source == own.source && own.end <= span.end);
                    clauses.extend(around.map(|&span| (pc, span)));
                }
            }
        }
        Proofs { clauses, ..Proofs::default() }
    }

    /// The instruction at `pc` is about to run, with so many choice points.
    pub fn step(&mut self, pc: Pc, choices: usize) {
        self.catch_up(choices);
        self.used.extend(self.clauses.get(&pc).map(|&span| Premise::Clause(span)));
    }

    fn catch_up(&mut self, choices: usize) {
        self.marks.resize(choices, (self.used.len(), self.start));
    }

    pub fn go_back(&mut self, choice: usize) {
        self.marks.truncate(choice + 1);
        if let Some(&(length, start)) = self.marks.get(choice) {
            self.used.truncate(length);
            self.start = start;
        }
    }

    pub fn add(&mut self, premise: Premise, choices: usize) {
        self.catch_up(choices);
        self.used.push(premise);
    }

    /// A tabled clause starts, or goes on as a consumer.
    pub fn begin(&mut self, consumer: Option<u32>, choices: usize) {
        self.catch_up(choices);
        self.start = self.used.len();
        self.used.extend_from_slice(consumer.map_or(&[], |number| &self.suspended[number as usize]));
    }

    pub fn suspend(&mut self, consumer: usize) {
        self.kept += 2 + self.used().len();
        self.suspended.truncate(consumer);
        self.suspended.push(self.used().into());
    }

    pub fn conclude(&mut self, table: TableId, row: u32) {
        self.kept += 3 + self.used().len();
        self.answers.insert((table, row), self.used().into());
    }

    /// What the running clause or query has used, in order.
    pub fn used(&self) -> &[Premise] {
        &self.used[self.start..]
    }

    pub fn premises(&self, table: TableId, row: u32) -> &[Premise] {
        self.answers.get(&(table, row)).map_or(&[], |premises| premises)
    }

    pub fn bytes_in_use(&self) -> usize {
        size_of::<Premise>() * (self.kept + self.used.len()) + size_of_val(&self.marks[..])
    }
}
