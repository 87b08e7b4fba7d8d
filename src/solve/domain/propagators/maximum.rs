//! `result` is the greatest of the members, by bounds. Over negated views it is the least, and over a variable and its
//! negation the absolute value. It wakes when an upper bound of a member falls or the lower bound of the result rises.

use crate::solve::domain::space::{Builder, Domains, Event, Lit, Priority, Propagated, Propagator, Status, Var};

struct Maximum {
    members: Vec<Var>,
    result: Var,
}

pub fn post(space: &mut Builder, members: &[Var], result: Var) {
    members.iter().for_each(|&x| space.precedence(Lit::TRUE, x, result));
    space.wake_on(Event::Low, members.iter().map(|&x| -x).chain([result]));
    space.add(Priority::Cheap, members.len(), Maximum { members: members.to_vec(), result });
}

impl Propagator for Maximum {
    fn propagate(&mut self, domains: &mut Domains) -> Propagated {
        let (members, result) = (&self.members, self.result);
        let high = members.iter().map(|&x| domains.high(x)).max().unwrap_or(0);
        domains.set_high(result, high, |why| members.iter().for_each(|x| why.lit(x.at_most(high))))?;
        let low = domains.low(result);
        let mut reaching = (0..members.len()).filter(|&at| domains.high(members[at]) >= low);
        if let (Some(only), None) = (reaching.next(), reaching.next()) {
            domains.set_low(members[only], low, |why| {
                why.lit(result.at_least(low));
                (0..members.len()).filter(|&at| at != only).for_each(|at| why.lit(members[at].at_most(low - 1)));
            })?;
        }
        Ok(Status::Unsettled)
    }
}
