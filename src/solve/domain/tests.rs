//! One harness for every propagator. A seeded random model is counted by brute force, and both searches must find just
//! those solutions. The one that learns does so only if every reason that it was given is true.

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;

use super::model::{Comparison, Model, Sum};
use super::propagators::Task;
use super::propagators::table::Rows;
use super::search::{Choice, Depth, Learner, Pick, Step};
use super::space::{Fixpoint, Lit, Purpose, Var};
use crate::term::intervals::Intervals;

const CASES: u64 = 100;

/// The value of each variable by its number, and a test of those.
type Values = [i64];
type Check = Box<dyn Fn(&Values) -> bool>;

struct Case {
    rng: Rng,
    model: Model,
    variables: Vec<Var>,
}

fn at(values: &Values, x: Var) -> i64 {
    x.offset + if x.view & 1 == 0 { values[x.number()] } else { -values[x.number()] }
}

impl Case {
    /// Mostly a plain variable, and sometimes a constant or a shifted or negated view.
    fn term(&mut self) -> Var {
        let x = self.variables[self.rng.usize(..self.variables.len())];
        match self.rng.u8(..10) {
            0 => Var::constant(self.rng.i64(-1..4)),
            1 => -x + self.rng.i64(0..5),
            2 => x + self.rng.i64(-2..3),
            _ => x,
        }
    }

    /// Different variables, with now and then another term.
    fn terms(&mut self, least: usize) -> Vec<Var> {
        let mut terms = self.variables.clone();
        self.rng.shuffle(&mut terms);
        terms.truncate(self.rng.usize(least..=terms.len()));
        terms.into_iter().map(|x| if self.rng.u8(..6) == 0 { self.term() } else { x }).collect()
    }

    fn comparison(&mut self) -> (Comparison, Sum, Check) {
        let terms: Vec<(i64, Var)> =
            (0..self.rng.usize(1..5)).map(|_| ([1, -1, 1, -1, 2, -3][self.rng.usize(..6)], self.term())).collect();
        let sum = terms.iter().try_fold(Sum::default(), |sum, &(by, x)| sum.plus(Sum::from(x).times(by)?)).unwrap();
        let kind = [Comparison::AtMostZero, Comparison::Zero, Comparison::NotZero][self.rng.usize(..3)];
        let check = move |values: &Values| {
            let total: i64 = terms.iter().map(|&(by, x)| by * at(values, x)).sum();
            [total <= 0, total == 0, total != 0][kind as usize]
        };
        (kind, sum, Box::new(check))
    }

    /// Makes `result` near another term where it is defined, and compares it with `expected`.
    fn compare(&mut self, result: Sum, is_defined: Lit, expected: impl Fn(&Values) -> Option<i64> + 'static) -> Check {
        let (other, kind) = (self.term(), [Comparison::AtMostZero, Comparison::Zero][self.rng.usize(..2)]);
        let (holds, wanted) =
            (self.model.truth(kind, result.minus(other.into()).unwrap()).unwrap(), self.rng.u8(..3) > 0);
        let both = self.model.all([holds, is_defined]);
        self.model.clause(vec![if wanted { both } else { !both }]);
        Box::new(move |values| {
            let gap = expected(values).map(|value| value - at(values, other));
            gap.is_some_and(|gap| gap == 0 || gap < 0 && kind == Comparison::AtMostZero) == wanted
        })
    }

    fn tasks(&mut self, has_usage: bool) -> Vec<Task> {
        let size = |case: &mut Case, most| {
            if case.rng.u8(..8) == 0 { case.term() } else { Var::constant(case.rng.i64(1..most)) }
        };
        let starts = self.variables.clone();
        let task = |start| Task {
            start,
            length: size(self, 3),
            usage: if has_usage { size(self, 4) } else { Var::constant(1) },
        };
        starts.into_iter().map(task).collect()
    }

    fn rows(&mut self, width: usize, most: usize) -> Vec<Vec<i64>> {
        (0..self.rng.usize(..most)).map(|_| (0..width).map(|_| self.rng.i64(0..4)).collect()).collect()
    }
}

fn is_within(tasks: &[Task], capacity: i64, values: &Values) -> bool {
    let runs = |task: &&Task, time| (0..at(values, task.length)).contains(&(time - at(values, task.start)));
    let usage = |time| tasks.iter().filter(|task| runs(task, time)).map(|task| at(values, task.usage)).sum::<i64>();
    tasks.iter().all(|task| at(values, task.usage) >= 0 && usage(at(values, task.start)) <= capacity) && capacity >= 0
}

fn linear(case: &mut Case) -> Check {
    let (kind, sum, check) = case.comparison();
    case.model.require(kind, sum).unwrap();
    check
}

fn reified(case: &mut Case) -> Check {
    let parts: Vec<_> = (0..3).map(|_| case.comparison()).collect();
    let lits: Vec<Lit> = parts.iter().map(|(kind, sum, _)| case.model.truth(*kind, sum.clone()).unwrap()).collect();
    let both = case.model.all([lits[0], !lits[1]]);
    case.model.clause(vec![both, lits[2]]);
    Box::new(move |values| parts[0].2(values) && !parts[1].2(values) || parts[2].2(values))
}

fn product(case: &mut Case) -> Check {
    let (x, y, exponent) = (case.term() + -2, case.term() + -2, case.rng.u32(..3));
    let power = case.model.power(y.into(), exponent.into()).unwrap();
    let result = case.model.product(x.into(), power, None).unwrap();
    case.compare(result, Lit::TRUE, move |values| Some(at(values, x) * at(values, y).pow(exponent)))
}

fn division(case: &mut Case) -> Check {
    let (x, y, by, wants_remainder) = (case.term() + -2, case.term() + -2, case.rng.i64(1..100), case.rng.bool());
    let (result, is_defined) = case.model.divided(Sum::from(x).times(by).unwrap(), y.into(), wants_remainder).unwrap();
    case.compare(result.into(), is_defined, move |values| {
        let (a, b) = (by * at(values, x), Some(at(values, y)).filter(|&b| b != 0)?);
        let quotient = (a as f64 / b as f64).floor() as i64;
        Some(if wants_remainder { a - b * quotient } else { quotient })
    })
}

fn maximum(case: &mut Case) -> Check {
    let (mut members, inner) = (case.terms(1), case.term() + -3);
    let given = members.clone();
    members.push(case.model.absolute(inner.into()).unwrap());
    let result = case.model.maximum(&members).unwrap();
    case.compare(result.into(), Lit::TRUE, move |values| {
        given.iter().map(|&x| at(values, x)).chain([at(values, inner).abs()]).max()
    })
}

fn element(case: &mut Case) -> Check {
    let known = (0..case.rng.usize(..7)).map(|_| Var::constant(case.rng.i64(-2..7))).collect();
    let (index, items) = (case.term(), if case.rng.bool() { known } else { case.terms(0) });
    let (result, is_defined) = case.model.element(index, &items);
    case.model.want_values(case.rng.bool().then_some(result));
    case.compare(result.into(), is_defined, move |values| {
        Some(at(values, *items.get(usize::try_from(at(values, index)).ok()?)?))
    })
}

fn count(case: &mut Case) -> Check {
    let members: Arc<[Var]> = case.terms(2).into();
    let checks = [0, 1].map(|_| {
        let (value, members) =
            (if case.rng.u8(..4) == 0 { case.term() } else { Var::constant(case.rng.i64(0..4)) }, members.clone());
        let result = case.model.count(value, &members, None).unwrap();
        case.compare(result, Lit::TRUE, move |values| {
            Some(members.iter().filter(|&&x| at(values, x) == at(values, value)).count() as i64)
        })
    });
    let (value, times) = (case.rng.i64(0..4), case.rng.bool().then(|| case.term()));
    if let Some(times) = times {
        let result = case.model.count(Var::constant(value), &members, Some(times)).unwrap();
        case.model.require(Comparison::Zero, result.minus(times.into()).unwrap()).unwrap();
    }
    Box::new(move |values| {
        let found = members.iter().filter(|&&x| at(values, x) == value).count() as i64;
        checks.iter().all(|check| check(values)) && times.is_none_or(|times| at(values, times) == found)
    })
}

fn distinct(case: &mut Case) -> Check {
    let members = case.terms(3);
    case.model.distinct(&members);
    Box::new(move |values| members.iter().map(|&x| at(values, x)).collect::<BTreeSet<_>>().len() == members.len())
}

fn table(case: &mut Case) -> Check {
    let row = case.terms(1);
    let rows = case.rows(row.len(), 5 << row.len());
    case.model.table(&row, &Arc::new(Rows::new(row.len(), rows.concat())));
    Box::new(move |values| rows.contains(&row.iter().map(|&x| at(values, x)).collect()))
}

fn regular(case: &mut Case) -> Check {
    let (members, moves, ends) = (case.terms(0), case.rows(3, 30), [case.rng.i64(0..4), case.rng.i64(0..4)]);
    case.model.regular(&members, Var::constant(0), &Arc::new(Rows::new(3, moves.concat())), &ends);
    Box::new(move |values| {
        let step = |states: BTreeSet<i64>, &x: &Var| {
            moves.iter().filter(|one| states.contains(&one[0]) && one[1] == at(values, x)).map(|one| one[2]).collect()
        };
        members.iter().fold(BTreeSet::from([0]), step).iter().any(|state| ends.contains(state))
    })
}

fn no_overlap(case: &mut Case) -> Check {
    let tasks = case.tasks(false);
    case.model.no_overlap(&tasks).unwrap();
    Box::new(move |values| is_within(&tasks, 1, values))
}

fn cumulative(case: &mut Case) -> Check {
    let (tasks, capacity) =
        (case.tasks(true), if case.rng.bool() { case.term() } else { Var::constant(case.rng.i64(3..6)) });
    case.model.cumulative(&tasks, capacity).unwrap();
    Box::new(move |values| is_within(&tasks, at(values, capacity), values))
}

fn circuit(case: &mut Case) -> Check {
    let next = case.terms(3);
    case.model.circuit(&next);
    Box::new(move |values| {
        let step = |&from: &i64| Some(at(values, *next.get(usize::try_from(from).ok()?)?));
        std::iter::successors(Some(0), step).skip(1).take(next.len()).position(|to| to == 0) == Some(next.len() - 1)
    })
}

type Kind = fn(&mut Case) -> Check;

const KINDS: [Kind; 13] = [
    linear, reified, product, division, maximum, element, count, distinct, table, regular, no_overlap, cumulative,
    circuit,
];

fn agrees_with_brute_force(kind: Kind) {
    let mut solvable = 0;
    for seed in 0..CASES {
        let mut case = Case { rng: Rng::with_seed(seed), model: Model::default(), variables: Vec::new() };
        let (mut all, count) = (vec![vec![0]], case.rng.usize(3..6));
        for _ in 0..count {
            let (low, rng) = (case.rng.i64(-1..2), &mut case.rng);
            let mut values: Vec<i64> = (low..low + 8)
                .filter(|&value| value < low + 2 || rng.u8(..8) < if value < 5 { 6 } else { 2 })
                .collect();
            // Too wide for a bit for each value.
            values.extend((rng.u8(..8) == 0).then_some(100_000));
            case.variables.push(case.model.variable(values.iter().map(|&value| (value, value)).collect()));
            all = all.iter().flat_map(|known| values.iter().map(|&value| [&known[..], &[value]].concat())).collect();
        }
        let mut checks = vec![kind(&mut case)];
        for _ in 0..case.rng.usize(..3) {
            let other = if case.rng.bool() { kind } else { KINDS[case.rng.usize(..KINDS.len())] };
            checks.push(other(&mut case));
        }
        all.retain(|values| checks.iter().all(|check| check(values)));
        let expected: Vec<Vec<i64>> = all.iter().map(|values| values[1..].to_vec()).collect();
        solvable += u64::from(!expected.is_empty());

        let (model, variables) = (&case.model, &case.variables);
        let choices = variables.iter().map(|&x| Choice { x, order: None }).collect();
        let (mut depth, mut found) = (Depth::new(model.space(Purpose::Search), choices, Pick::Leftmost), Vec::new());
        while depth.next(u64::MAX) == Step::Solution {
            found.push(variables.iter().map(|&x| depth.space.domains.low(x)).collect::<Vec<_>>());
        }
        assert_eq!(found, expected, "depth first, seed {seed}");

        let (mut learner, mut found) = (Learner::new(model, variables.clone(), None), Vec::new());
        while learner.next(u64::MAX) == Step::Solution {
            let values: Vec<i64> = variables.iter().map(|&x| learner.space.domains.low(x)).collect();
            learner.forbid(variables.iter().copied().zip(values.iter().copied()));
            found.push(values);
        }
        found.sort();
        assert_eq!(found, expected, "learning, seed {seed}");
    }
    assert!(solvable > CASES / 10, "only {solvable} cases have a solution");
}

macro_rules! harness {
    ($($kind:ident)*) => {
        mod brute_force {
            $(#[test] fn $kind() { super::agrees_with_brute_force(super::$kind) })*
        }
    };
}

harness!(linear reified product division maximum element count distinct table regular no_overlap cumulative circuit);

#[test]
fn a_ring_of_inequalities_over_wide_domains_fails_without_creeping() {
    for (length, factor) in [(2, 1), (2, 3), (300, 1)] {
        let mut model = Model::default();
        let ring: Vec<Var> = (0..length).map(|_| model.variable(Intervals::range(0, 1 << 50))).collect();
        let gap = model.variable(Intervals::range(1, 1 << 50));
        for (at, &x) in ring.iter().enumerate() {
            let step = Sum::from(x).minus(ring[(at + 1) % length].into()).and_then(|step| step.times(factor));
            model.require(Comparison::AtMostZero, step.unwrap().plus(gap.into()).unwrap()).unwrap();
        }
        assert_eq!(model.space(Purpose::Narrowing).propagate(1 << 20), Fixpoint::Failed, "{length} by {factor}");
    }
}
