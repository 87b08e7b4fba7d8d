//! Setting up a space: its variables, its propagators, and the events that wake each.

use super::clauses::Clauses;
use super::domains::{Cell, Domains};
use super::lists::Lists;
use super::precedences::{Precedence, Precedences};
use super::var::{Lit, Var, View};
use super::{Agenda, Priority, Propagator, Slot, Space, Tally};
use crate::term::intervals::Intervals;

/// The widest variable that gets a bit for each value, or a flag, and how many of those there may be in all.
const WIDEST_BITS: i64 = 1 << 14;
const MOST_BITS: i64 = 1 << 26;
const WIDEST_FLAGS: i64 = 1 << 10;
const MOST_FLAGS: i64 = 1 << 19;

/// What a space is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// One propagation, which is too short to repay many bits.
    Narrowing,
    Search,
    Learning,
}

/// What wakes a propagator.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Event {
    /// The lower bound rises.
    Low,
    /// Either bound moves.
    Bounds,
    /// One value is left.
    Fixed,
    /// Any value is lost.
    Values,
}

#[derive(Default)]
pub struct Builder {
    pub domains: Domains,
    propagators: Vec<Box<dyn Propagator>>,
    slots: Vec<Slot>,
    on_low: Vec<(View, u32)>,
    on_fixed: Vec<(u32, u32)>,
    on_hole: Vec<(u32, u32)>,
    tallies: Vec<(View, Tally)>,
    precedences: Vec<Precedence>,
    clauses: Vec<Vec<Lit>>,
}

impl Builder {
    /// `by_value` tells of each variable whether its single values matter, and not only its bounds.
    pub fn new(variables: &[Intervals], by_value: &[bool], purpose: Purpose) -> Builder {
        let learns = purpose == Purpose::Learning;
        let mut builder = Builder::default();
        let domains = &mut builder.domains;
        domains.learns = learns;
        domains.lows.reserve(2 * variables.len());
        domains.members.reserve(variables.len());
        for (low, high) in variables.iter().map(|values| values.bounds().unwrap_or_default()) {
            domains.add(low, high);
        }
        let (widest, mut room) = if learns { (WIDEST_FLAGS, MOST_FLAGS) } else { (WIDEST_BITS, MOST_BITS) };
        for (number, values) in variables.iter().enumerate() {
            let width = domains.high(Var::numbered(number)) - domains.low(Var::numbered(number));
            let has_holes = values.runs().len() > 1;
            let by_value = by_value[number] && (width < 64 || purpose != Purpose::Narrowing);
            if (by_value || has_holes && !learns) && (2..widest.min(room)).contains(&width) {
                room -= width;
                domains.give_bits(number, values);
            } else if has_holes {
                domains.make_sparse(number, values.clone());
            }
        }
        builder
    }

    pub fn learns(&self) -> bool {
        self.domains.learns
    }

    pub fn boolean(&mut self) -> Lit {
        self.domains.add(0, 1).at_least(1)
    }

    /// The literal that says that `x` is `value`, if there is one.
    pub fn equality(&self, x: Var, value: i64) -> Option<Lit> {
        match (self.domains.low(x), self.domains.high(x)) {
            _ if !self.domains.contains(x, value) => Some(Lit::FALSE),
            _ if self.domains.flag(x, value).is_some() => self.domains.flag(x, value),
            (low, _) if low == value => Some(x.at_most(value)),
            (_, high) if high == value => Some(x.at_least(value)),
            _ => None,
        }
    }

    /// Makes an event wake the propagator that is added next.
    pub fn wake_on(&mut self, event: Event, variables: impl IntoIterator<Item = Var>) {
        let propagator = self.propagators.len() as u32;
        for x in variables.into_iter().filter(|&x| !self.domains.is_fixed(x)) {
            match event {
                Event::Low => self.on_low.push((x.view, propagator)),
                Event::Fixed => self.on_fixed.push((x.view / 2, propagator)),
                Event::Bounds | Event::Values => self.on_low.extend([(x.view, propagator), (x.view ^ 1, propagator)]),
            }
            if event == Event::Values {
                self.on_hole.push((x.view / 2, propagator));
            }
        }
    }

    /// A cell that falls as the lower bounds of the terms rise, and wakes the next propagator once it is under `least`.
    pub fn tally(&mut self, terms: &[(i64, View)], start: i64, least: i64) -> Cell {
        let (cell, propagator) = (self.domains.new_cells([start]), self.propagators.len() as u32);
        self.tallies.extend(terms.iter().map(|&(factor, view)| (view, Tally { cell, propagator, factor, least })));
        cell
    }

    /// `size` is about how many variables or values one run looks at.
    pub fn add(&mut self, priority: Priority, size: usize, propagator: impl Propagator + 'static) {
        self.propagators.push(Box::new(propagator));
        self.slots.push(Slot { priority, work: 1 + (size / 4) as u32, misses: 0, skips: 0 });
    }

    pub fn clause(&mut self, lits: Vec<Lit>) {
        self.clauses.push(lits);
    }

    /// `if condition then x <= y`
    pub fn precedence(&mut self, condition: Lit, x: Var, y: Var) {
        self.precedences.push(Precedence { condition, from: x.view, to: y.view, gap: x.offset - y.offset });
    }

    pub fn finish(self) -> Space {
        let (mut domains, mut clauses) = (self.domains, Clauses::default());
        let (variables, precedences) = (domains.variables(), Precedences::new(domains.lows.len(), &self.precedences));
        if domains.learns || !self.clauses.is_empty() {
            clauses.lay_out(&domains);
        }
        let started = self.clauses.iter().try_for_each(|lits| clauses.add(&mut domains, lits));
        let is_refuted = started.and_then(|()| precedences.start(&mut domains)).is_err();
        let agenda = Agenda::new(self.slots.iter().map(|slot| slot.priority));
        Space {
            domains,
            clauses,
            precedences,
            propagators: self.propagators,
            slots: self.slots,
            agenda,
            on_low: Lists::new(2 * variables, &self.on_low),
            on_fixed: Lists::new(variables, &self.on_fixed),
            on_hole: Lists::new(variables, &self.on_hole),
            tallies: Lists::new(2 * variables, &self.tallies),
            entailed: Vec::new(),
            head: 0,
            steps: 0,
            patience: 0,
            is_refuted,
            work: 0,
        }
    }
}
