//! `if condition then sum of factor * view != value`. It wakes when a variable is fixed or the condition becomes true,
//! and acts once at most one variable is open.

use crate::solve::domain::space::{
    Builder, Domains, Event, Lit, Priority, Propagated, Propagator, Status, Var, View, Why,
};

struct Unequal {
    condition: Lit,
    terms: Vec<(i64, View)>,
    value: i64,
}

pub fn post(space: &mut Builder, condition: Lit, terms: &[(i64, View)], value: i64) {
    space.wake_on(Event::Fixed, terms.iter().map(|term| Var::of(term.1)));
    space.wake_on(Event::Low, [Var::of(condition.view)]);
    space.add(Priority::Cheap, terms.len(), Unequal { condition, terms: terms.to_vec(), value });
}

impl Propagator for Unequal {
    fn propagate(&mut self, domains: &mut Domains) -> Propagated {
        let (mut rest, mut open) = (self.value, None);
        for &(factor, view) in &self.terms {
            match domains.value(Var::of(view)) {
                Some(value) => rest -= factor * value,
                None if open.is_none() => open = Some((factor, view)),
                None => return Ok(Status::Unsettled),
            }
        }
        let others = |why: &mut Why| {
            self.terms.iter().filter(|&&term| Some(term) != open).for_each(|term| why.fixed(Var::of(term.1)))
        };
        match open {
            None if rest == 0 => domains.enforce(!self.condition, others)?,
            Some(_) if !domains.holds(self.condition) => return Ok(Status::Unsettled),
            Some((factor, view)) if factor == 1 || rest % factor == 0 => {
                domains.remove(Var::of(view), if factor == 1 { rest } else { rest / factor }, |why| {
                    why.lit(self.condition);
                    others(why);
                })?
            }
            _ => {}
        }
        Ok(Status::Entailed)
    }
}
