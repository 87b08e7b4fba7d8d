//! `x + y + z = 0`, by bounds. Every `+` and `-` between two unknowns is one of these, so it has a propagator of its own
//! that does in one run what two linear ones would do in several. It wakes when any bound moves.

use crate::solve::domain::space::{
    Builder, Domains, Event, Inequality, Lit, Priority, Propagated, Propagator, Status, Var,
};

struct Triple([Var; 3]);

/// They are views of different variables.
pub fn post(space: &mut Builder, parts: [Var; 3]) {
    space.wake_on(Event::Bounds, parts);
    space.add(Priority::Cheap, 0, Triple(parts));
}

impl Propagator for Triple {
    fn propagate(&mut self, domains: &mut Domains) -> Propagated {
        let [x, y, z] = self.0;
        let (lows, highs) = (self.0.map(|x| domains.low(x)), self.0.map(|x| domains.high(x)));
        let (least, most) = (lows[0] + lows[1] + lows[2], highs[0] + highs[1] + highs[2]);
        let mut status = Status::Settled;
        for (at, [x, y, z]) in [[x, y, z], [y, z, x], [z, x, y]].into_iter().enumerate() {
            let (width, [next, last]) = (highs[at] - lows[at], [(at + 1) % 3, (at + 2) % 3]);
            if width > -least {
                domains.set_high(x, lows[at] - least, |why| {
                    why.lit(y.at_least(lows[next]));
                    why.lit(z.at_least(lows[last]));
                })?;
                if domains.high(x) != lows[at] - least {
                    status = Status::Unsettled;
                }
            }
            if width > most {
                domains.set_low(x, highs[at] - most, |why| {
                    why.lit(y.at_most(highs[next]));
                    why.lit(z.at_most(highs[last]));
                })?;
                if domains.low(x) != highs[at] - most {
                    status = Status::Unsettled;
                }
            }
        }
        Ok(status)
    }

    fn inequalities(&self, _: &Domains, into: &mut Vec<Inequality>) {
        into.extend([self.0, self.0.map(|x| -x)].map(|parts| Inequality {
            condition: Lit::TRUE,
            terms: parts.iter().map(|x| (1, x.view)).collect(),
            bound: -parts.iter().map(|x| x.offset).sum::<i64>(),
        }));
    }
}
