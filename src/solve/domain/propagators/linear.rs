//! `if condition then sum of factor * view <= bound`, by bounds. Its reasons are lazy, and as weak as they can be.
//!
//! The space keeps its slack up to date, and wakes it once some term no longer fits, or the condition becomes true.

use crate::solve::domain::space::{
    Builder, Cell, Domains, Event, Inequality, Lit, Priority, Propagated, Propagator, Status, Var, View,
};

/// In place of the number of a term, for the reason that the condition is false.
const NO_TERM: u32 = u32::MAX;

struct Term {
    factor: i64,
    x: Var,
    /// The most that it can ever add to its least.
    span: i64,
}

struct Linear {
    condition: Lit,
    /// Widest first.
    terms: Vec<Term>,
    bound: i64,
    slack: Cell,
}

/// The factors are positive, no variable occurs twice, and no sum of terms can overflow.
pub fn post(space: &mut Builder, condition: Lit, terms: &[(i64, View)], bound: i64) {
    if let [(1, x), (1, y)] = *terms {
        return space.precedence(condition, Var::of(x), -Var::of(y) + bound);
    }
    let domains = &space.domains;
    let term = |&(factor, view): &(i64, View)| {
        let x = Var::of(view);
        Term { factor, x, span: factor * (domains.high(x) - domains.low(x)) }
    };
    let mut sorted: Vec<Term> = terms.iter().map(term).collect();
    sorted.sort_by_key(|term| -term.span);
    let least: i64 = sorted.iter().map(|term| term.factor * domains.low(term.x)).sum();
    let slack = space.tally(terms, bound - least, sorted.first().map_or(0, |widest| widest.span));
    space.wake_on(Event::Low, [Var::of(condition.view)]);
    space.add(Priority::Cheap, terms.len() / 2, Linear { condition, terms: sorted, bound, slack });
}

/// `if condition then the sum of parts <= 0`, where the parts may share variables.
pub(super) fn post_sum(space: &mut Builder, condition: Lit, parts: &[Var]) {
    let mut terms: Vec<(i64, View)> = parts.iter().map(|x| (1, x.view)).collect();
    combine(&mut terms);
    post(space, condition, &terms, -parts.iter().map(|x| x.offset).sum::<i64>());
}

/// Leaves each variable once, with a positive factor. No sum of factors may overflow.
pub fn combine(terms: &mut Vec<(i64, View)>) {
    terms.iter_mut().filter(|term| term.1 & 1 == 1).for_each(|term| *term = (-term.0, term.1 ^ 1));
    terms.sort_unstable_by_key(|term| term.1);
    terms.dedup_by(|later, kept| (later.1 == kept.1).then(|| kept.0 += later.0).is_some());
    terms.retain(|term| term.0 != 0);
    terms.iter_mut().filter(|term| term.0 < 0).for_each(|term| *term = (-term.0, term.1 ^ 1));
}

impl Propagator for Linear {
    fn propagate(&mut self, domains: &mut Domains) -> Propagated {
        let slack = domains.get(self.slack);
        if slack < 0 {
            return domains.enforce_lazily(!self.condition, NO_TERM).map(|()| Status::Entailed);
        } else if !domains.holds(self.condition) {
            return Ok(if domains.holds(!self.condition) { Status::Entailed } else { Status::Unsettled });
        }
        for (number, &Term { factor, x, span }) in self.terms.iter().enumerate() {
            if span <= slack {
                break;
            }
            let low = domains.low(x);
            if factor * (domains.high(x) - low) > slack {
                let room = if factor == 1 { slack } else { slack / factor };
                domains.enforce_lazily(x.at_most(low + room), number as u32)?;
            }
        }
        Ok(Status::Unsettled)
    }

    fn explain(&self, domains: &Domains, lit: Lit, detail: u32, position: u32, into: &mut Vec<Lit>) {
        let others = || (0..).zip(&self.terms).filter(|(number, _)| *number != detail).map(|(_, term)| term);
        let mut spare = -self.bound - 1;
        if let Some(term) = self.terms.get(detail as usize) {
            spare += term.factor * (!lit).bound;
            into.push(self.condition);
        }
        let first = into.len();
        for term in others() {
            let low = domains.low_before(term.x.view, position);
            spare += term.factor * low;
            into.push(term.x.at_least(low));
        }
        // What is to spare goes first to leaving out whole terms, from the narrowest, and then to weakening the rest.
        let mut at = into.len();
        for term in
            self.terms.iter().enumerate().rev().filter(|(number, _)| *number as u32 != detail).map(|pair| pair.1)
        {
            at -= 1;
            if spare >= term.factor {
                let gain = into[at].bound - domains.low_before(term.x.view, 0);
                if term.factor * gain <= spare {
                    spare -= term.factor * gain;
                    into[at] = Lit::TRUE;
                }
            }
        }
        for (lit, term) in into[first..].iter_mut().zip(others()) {
            if spare >= term.factor && *lit != Lit::TRUE {
                lit.bound -= spare / term.factor;
                spare %= term.factor;
            }
        }
    }

    fn inequalities(&self, _: &Domains, into: &mut Vec<Inequality>) {
        let terms = self.terms.iter().map(|term| (term.factor, term.x.view)).collect();
        into.push(Inequality { condition: self.condition, terms, bound: self.bound });
    }
}
