//! `minimize` by branch and bound, and what is known of a cost before it is settled.

use rustc_hash::FxHashSet;

use crate::code::fault::Fault;
use crate::code::formula::{Relation, Tree};
use crate::code::instr::{Code, Pc, Reg};
use crate::code::native::describe;
use crate::solve::formula::number::Number;
use crate::solve::machine::extra::{Best, Extra};
use crate::solve::machine::{FAIL, Machine, RETURN};
use crate::syntax::ast::Operator;
use crate::term::cells::{Cells, goal, node};
use crate::term::domain::Domain;
use crate::term::graph::Graph;
use crate::term::word::{Word, tag};

/// How far a chain of waiting sums is followed.
const DEEPEST_SUM: usize = 200;

/// Above this, a sum of floats may be rounded up past the sum of the integers that they bound.
const EXACT_FLOATS: f64 = (1u64 << 53) as f64;

pub fn settled_cost(cells: &impl Cells, cost: Word) -> Result<Number, Fault> {
    Number::of(cells, cells.deref(cost)).ok_or_else(|| {
        Fault::new(format!("the cost of an answer must be a number, but is {}", describe(cells, cost)))
            .with_help("bind it inside the goal, for example with `label`")
    })
}

/// The least that `cost` can become: by its value or members, by a `Cost >= …` that waits, or as a sum that waits.
pub fn least_cost(cells: &impl Cells, code: &Code, cost: Word) -> Option<Number> {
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
                (_, Number::Int(a), Number::Int(b)) => {
                    crate::solve::formula::number::small(*operator, *a, *b).map(Number::Int)
                }
                (_, Number::Big(_), _) | (.., Number::Big(_)) => None,
                (Operator::Add, ..) => exact(a.to_float() + b.to_float()),
                _ => exact(a.to_float() * b.to_float()),
            }
        }
        _ => None,
    }
}

/// Whether the branch can no longer give the answer that is wanted.
pub fn is_hopeless(machine: &Machine) -> bool {
    let Some((cost, best)) = machine.bounding() else { return false };
    match (least_cost(&machine.store, &machine.setting.code, cost), best) {
        (Some(least), Best::Found(cost, _) | Best::Given(cost)) => least.compare(cost).is_ge(),
        (Some(least), Best::Sought(cost)) => least.compare(cost).is_gt(),
        _ => false,
    }
}

/// Keeps the answer of a `minimize` if it is the cheapest so far. `improving` passes it on instead.
pub fn offer(machine: &mut Machine, is_improving: bool) -> Result<Pc, Fault> {
    let index = machine.barrier as usize - 1;
    let end = machine.choices.get(index + 1).map_or(machine.saved.len(), |next| next.saved);
    let values = &machine.saved[machine.choices[index].saved..end];
    let cost = settled_cost(&machine.store, values[0])?;
    match machine.bounding() {
        _ if is_hopeless(machine) => {}
        Some((_, Best::Sought(_))) => {
            machine.commit();
            return Ok(RETURN);
        }
        _ => {
            let position = machine.extras.partition_point(|(owner, _)| *owner < index);
            if machine.choices[index].barrier == 0 {
                machine.setting.budget.set_best_cost(Some(cost.to_float()));
            }
            if is_improving {
                machine.extras[position].1 = Extra::Best(Best::Given(cost));
                machine.pass_barrier();
                return Ok(RETURN);
            }
            machine.extras[position].1 = Extra::Best(Best::Found(cost, Graph::without_goals(&machine.store, values)));
        }
    }
    machine.hurry();
    Ok(FAIL)
}

/// Ends the `minimize` of the newest choice point, made at `pc`, with its best answer.
pub fn adopt_best(machine: &mut Machine, pc: Pc) -> Pc {
    if machine.barrier == 0 {
        machine.setting.budget.set_best_cost(None);
    }
    let Some((_, Extra::Best(best))) = machine.extras.last_mut() else { return FAIL };
    match std::mem::replace(best, Best::Nothing) {
        // A lazy value would be evaluated on meeting its own copy, so such an answer is found again.
        Best::Found(cost, graph) if graph.has_lazy_value() => {
            *best = Best::Sought(cost);
            machine.barrier = machine.choices.len() as u32;
            pc + 1
        }
        Best::Found(_, graph) => {
            machine.pop_choice();
            let placement = machine.store.attach(&graph);
            let mut pairs = (0 as Reg..).zip(graph.roots());
            if pairs.all(|(reg, &word)| machine.store.unify(machine.regs[reg], placement.of(word))) {
                RETURN
            } else {
                FAIL
            }
        }
        Best::Nothing | Best::Sought(_) | Best::Given(_) => {
            machine.pop_choice();
            FAIL
        }
    }
}
