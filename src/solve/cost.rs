//! `minimize` by branch and bound, and what is known of a cost before it is settled.

use rustc_hash::FxHashSet;

use super::arithmetic::Number;
use super::choice::{Extra, Kind};
use super::machine::{FAIL, Machine, RETURN};
use crate::compile::code::{Code, Enclosure, Pc, Reg};
use crate::compile::fault::Fault;
use crate::compile::formula::{Relation, Tree};
use crate::compile::native::describe;
use crate::syntax::ast::Operator;
use crate::term::cells::{Cells, goal, node};
use crate::term::domain::Domain;
use crate::term::graph::Graph;
use crate::term::word::{Word, tag};

/// How far a chain of waiting sums is followed.
const DEEPEST_SUM: usize = 200;

/// Above this, a sum of floats may be rounded up past the sum of the integers that they bound.
const EXACT_FLOATS: f64 = (1u64 << 53) as f64;

/// What a `minimize` has found.
pub(super) enum Best {
    Nothing,
    /// The cheapest answer so far, as its cost and the values of its variables.
    Found(Number, Graph),
    /// The least cost, while the goal runs again to its first answer of that cost.
    Sought(Number),
}

pub(super) fn settled_cost(cells: &impl Cells, cost: Word) -> Result<Number, Fault> {
    Number::of(cells, cells.deref(cost)).ok_or_else(|| {
        Fault::new(format!("the cost of an answer must be a number, but is {}", describe(cells, cost)))
            .with_help("bind it inside the goal, for example with `label`")
    })
}

/// The least that `cost` can become: by its value or members, by a `Cost >= …` that waits, or as a sum that waits.
pub(super) fn least_cost(cells: &impl Cells, code: &Code, cost: Word) -> Option<Number> {
    least(cells, code, cost, 0, &mut FxHashSet::default())
}

/// `seen` holds the goals that have been used, so that the work is linear whatever they share.
fn least(cells: &impl Cells, code: &Code, word: Word, depth: usize, seen: &mut FxHashSet<Word>) -> Option<Number> {
    let word = cells.deref(word);
    if word.tag() != tag::NODE || cells.is_lazy(word) {
        return Number::of(cells, word);
    }
    let members = (cells.kind(word) != Word::ANY)
        .then(|| Domain::of(cells, cells.kind(word)))
        .filter(|all| all.others.is_empty());
    let mut bound = members.and_then(|all| all.ints.bounds()).map(|(low, _)| Number::Int(low));
    let mut waiters = cells.load(word.address() + node::WAITERS);
    while waiters != Word::NIL && depth < DEEPEST_SUM {
        let record;
        (record, waiters) = cells.pair(waiters);
        let (header, held) = cells.object(record);
        let Some(formula) = code.at(header.name()).formula().filter(|_| cells.is_waiting(record)) else { continue };
        let (result, values) = (cells.deref(held[goal::RESULT - 1]), &held[goal::VALUES - 1..]);
        let is_it =
            |side: &Tree| matches!(*side, Tree::Input { slot, .. } if cells.deref(values[slot as usize]) == word);
        let below = match (&formula.tree, formula.tree.parts()) {
            (Tree::Compare(relation, _), [left, right]) if result == Word::NONE => match relation {
                Relation::Greater | Relation::GreaterOrEqual | Relation::Equal if is_it(left) => right,
                Relation::Less | Relation::LessOrEqual | Relation::Equal if is_it(right) => left,
                _ => continue,
            },
            (sum, _) if result == word => sum,
            _ => continue,
        };
        if seen.insert(record)
            && let Some(found) = least_of_sum(below, &mut |slot| least(cells, code, values[slot], depth + 1, seen))
            && bound.as_ref().is_none_or(|known| found.compare(known).is_gt())
        {
            bound = Some(found);
        }
    }
    bound
}

fn least_of_sum(tree: &Tree, input: &mut dyn FnMut(usize) -> Option<Number>) -> Option<Number> {
    match tree {
        Tree::Input { slot, .. } => input(*slot as usize),
        Tree::Constant(word) => word.as_int().map(Number::Int).or(word.as_float().map(Number::Float)),
        Tree::Binary(operator @ (Operator::Add | Operator::Multiply), sides) => {
            let (a, b) = (least_of_sum(&sides[0], input)?, least_of_sum(&sides[1], input)?);
            let exact = |result: f64| (result.abs() < EXACT_FLOATS).then_some(Number::Float(result));
            match (operator, &a, &b) {
                (Operator::Multiply, ..) if a.to_float().min(b.to_float()) < 0.0 => None,
                (_, Number::Int(a), Number::Int(b)) => super::arithmetic::small(*operator, *a, *b).map(Number::Int),
                (_, Number::Big(_), _) | (.., Number::Big(_)) => None,
                (Operator::Add, ..) => exact(a.to_float() + b.to_float()),
                _ => exact(a.to_float() * b.to_float()),
            }
        }
        _ => None,
    }
}

impl Machine {
    /// The cost variable and what has been found, if the innermost enclosed goal is a `minimize` with an answer.
    pub(super) fn bounding(&self) -> Option<(Word, &Best)> {
        let index = (self.barrier as usize).checked_sub(1)?;
        let choice = Some(&self.choices[index]).filter(|choice| choice.kind == Kind::Enclosed(Enclosure::Minimize))?;
        match &self.extras[self.extras.partition_point(|(owner, _)| *owner < index)].1 {
            Extra::Best(best @ (Best::Found(..) | Best::Sought(_))) => Some((self.saved[choice.saved], best)),
            _ => None,
        }
    }

    /// Whether the branch can no longer give the answer that is wanted.
    pub(super) fn is_hopeless(&self) -> bool {
        let Some((cost, best)) = self.bounding() else { return false };
        match (least_cost(&self.store, &self.setting.code, cost), best) {
            (Some(least), Best::Found(cost, _)) => least.compare(cost).is_ge(),
            (Some(least), Best::Sought(cost)) => least.compare(cost).is_gt(),
            _ => false,
        }
    }

    /// Keeps the answer of a `minimize` if it is the cheapest so far.
    pub(super) fn offer(&mut self) -> Result<Pc, Fault> {
        let index = self.barrier as usize - 1;
        let end = self.choices.get(index + 1).map_or(self.saved.len(), |next| next.saved);
        let values = &self.saved[self.choices[index].saved..end];
        let cost = settled_cost(&self.store, values[0])?;
        match self.bounding() {
            _ if self.is_hopeless() => {}
            Some((_, Best::Sought(_))) => {
                self.commit();
                return Ok(RETURN);
            }
            _ => {
                let position = self.extras.partition_point(|(owner, _)| *owner < index);
                self.extras[position].1 = Extra::Best(Best::Found(cost, Graph::without_goals(&self.store, values)));
            }
        }
        self.hurry();
        Ok(FAIL)
    }

    /// Ends the `minimize` of the newest choice point, made at `pc`, with its best answer.
    pub(super) fn adopt_best(&mut self, pc: Pc) -> Pc {
        let Some((_, Extra::Best(best))) = self.extras.last_mut() else { return FAIL };
        match std::mem::replace(best, Best::Nothing) {
            // A lazy value would be evaluated on meeting its own copy, so such an answer is found again.
            Best::Found(cost, graph) if graph.has_lazy_value() => {
                *best = Best::Sought(cost);
                self.barrier = self.choices.len() as u32;
                pc + 1
            }
            Best::Found(_, graph) => {
                self.pop_choice();
                let placement = self.store.attach(&graph);
                let mut pairs = (0 as Reg..).zip(graph.roots());
                if pairs.all(|(reg, &word)| self.store.unify(self.regs[reg], placement.of(word))) {
                    RETURN
                } else {
                    FAIL
                }
            }
            Best::Nothing | Best::Sought(_) => {
                self.pop_choice();
                FAIL
            }
        }
    }
}
