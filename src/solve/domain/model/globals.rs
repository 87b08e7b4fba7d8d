//! The constraints over lists.

use std::sync::Arc;

use super::{Comparison, Constraint, Model, Sum};
use crate::solve::domain::propagators::Task;
use crate::solve::domain::propagators::table::Rows;
use crate::solve::domain::space::{LIMIT, Lit, Var};
use crate::term::intervals::Intervals;

fn set_of(values: impl IntoIterator<Item = i64>) -> Intervals {
    values.into_iter().map(|value| (value, value)).collect()
}

impl Model {
    /// The item at `index`, and the literal that says that there is one.
    pub fn element(&mut self, index: Var, items: &[Var]) -> (Var, Lit) {
        let ((low, high), last) = (self.bounds(index), items.len() as i64 - 1);
        if high < 0 || low > last || last < 0 {
            return (Var::constant(0), Lit::FALSE);
        }
        let (is_inside, mut index) = (self.all([index.at_least(0), index.at_most(last)]), index);
        if is_inside != Lit::TRUE {
            index = self.maximum(&[index, Var::constant(0)]).unwrap_or(index);
            index = -self.maximum(&[-index, Var::constant(-last)]).unwrap_or(-index);
        }
        if let Some(at) = self.value(index) {
            return (items[at as usize], is_inside);
        }
        let possible = self.values(index);
        let values = possible.iter().flat_map(|at| self.values(items[at as usize]).runs().to_vec()).collect();
        let result = self.variable(values);
        if self.value(result).is_none() {
            self.want_values([index]);
            self.constraints.push(Constraint::Element { index, items: items.to_vec(), result });
        }
        (result, is_inside)
    }

    /// How many of the members equal `value`. The caller may give a variable that the count is required to equal.
    pub fn count(&mut self, value: Var, members: &Arc<[Var]>, equals: Option<Var>) -> Option<Sum> {
        let Some(value) = self.value(value) else {
            return members.iter().try_fold(Sum::default(), |total, &x| {
                let is_equal = self.truth(Comparison::Zero, Sum::from(x).minus(value.into())?)?;
                total.plus(self.indicator(is_equal).into())
            });
        };
        let having = members.iter().filter(|&&x| self.contains(x, value));
        let (sure, most) =
            having.fold((0, 0), |(sure, most), &x| (sure + i64::from(self.value(x).is_some()), most + 1));
        if sure == most {
            return Some(Sum::constant(sure));
        }
        let place = *self.counted.entry(members.clone()).or_insert(self.constraints.len());
        if place == self.constraints.len() {
            self.want_values(members.iter().copied());
            self.constraints.push(Constraint::Counts { members: members.clone(), counts: Vec::new() });
        }
        let Constraint::Counts { counts, .. } = &self.constraints[place] else { return None };
        if let Some(known) = counts.iter().find(|count| count.0 == value) {
            return Some(known.1.into());
        }
        let count = equals.unwrap_or_else(|| self.variable(Intervals::range(sure, most)));
        if let Constraint::Counts { counts, .. } = &mut self.constraints[place] {
            counts.push((value, count));
        }
        Some(count.into())
    }

    pub fn distinct(&mut self, members: &[Var]) {
        let (known, open): (Vec<Var>, Vec<Var>) = members.iter().partition(|&&x| self.value(x).is_some());
        let taken = set_of(known.iter().map(|&x| self.bounds(x).0));
        if !known.is_empty() {
            open.iter().for_each(|&x| self.exclude(x, &taken));
        }
        let mut sorted = open.clone();
        sorted.sort_unstable();
        self.is_refuted |= taken.count() < known.len() as u64 || sorted.windows(2).any(|pair| pair[0] == pair[1]);
        if open.len() > 1 {
            self.want_values(open.iter().copied());
            self.constraints.push(Constraint::Distinct(open));
        }
    }

    /// The rows are as wide as the variables are many, which is not 0.
    pub fn table(&mut self, variables: &[Var], rows: &Arc<Rows>) {
        variables.iter().enumerate().for_each(|(column, &x)| self.restrict(x, &rows.values(column)));
        if variables.len() > 1 {
            self.want_values(variables.iter().copied());
            self.constraints.push(Constraint::Table { variables: variables.to_vec(), rows: rows.clone() });
        }
    }

    /// The moves, each as its three cells, read the members from `start` to one of `ends`. The states between are
    /// variables, and each step is a table. Tables in a chain lose nothing by narrowing one at a time.
    pub fn regular(&mut self, members: &[Var], start: Var, moves: &Arc<Rows>, ends: &[i64]) {
        let mut state = start;
        for &member in members {
            let next = self.variable(moves.values(2));
            self.table(&[state, member, next], moves);
            state = next;
        }
        self.restrict(state, &set_of(ends.iter().copied()));
    }

    /// Those that may run, unless their sizes add up to too much.
    fn running(&self, tasks: &[Task]) -> Option<Vec<Task>> {
        let most = |x: Var| i128::from(self.bounds(x).1);
        let tasks: Vec<Task> =
            tasks.iter().copied().filter(|task| most(task.length) > 0 && most(task.usage) > 0).collect();
        (tasks.iter().map(|task| most(task.length) + most(task.usage)).sum::<i128>() < LIMIT.into()).then_some(tasks)
    }

    pub fn no_overlap(&mut self, tasks: &[Task]) -> Option<()> {
        let tasks = self.running(tasks)?;
        if tasks.len() > 1 {
            self.constraints.push(Constraint::NoOverlap(tasks));
        }
        Some(())
    }

    /// Neither a use nor the capacity can be negative.
    pub fn cumulative(&mut self, tasks: &[Task], capacity: Var) -> Option<()> {
        let sizes = tasks.iter().map(|task| task.usage).chain([capacity]);
        sizes.for_each(|size| self.clause(vec![size.at_least(0)]));
        let tasks = self.running(tasks)?;
        if tasks.iter().map(|task| self.bounds(task.usage).1).sum::<i64>() > self.bounds(capacity).0 {
            self.constraints.push(Constraint::Cumulative { tasks, capacity });
        }
        Some(())
    }

    pub fn circuit(&mut self, next: &[Var]) {
        let positions = Intervals::range(0, next.len() as i64 - 1);
        next.iter().for_each(|&x| self.restrict(x, &positions));
        if next.len() > 1 {
            (0..).zip(next).for_each(|(own, &x)| self.exclude(x, &set_of([own])));
            self.distinct(next);
            self.want_values(next.iter().copied());
            self.constraints.push(Constraint::Circuit(next.to_vec()));
        }
    }
}
