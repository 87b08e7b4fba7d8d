//! `label`, `label_smallest` and `solve` as one search over all the goals that their variables are connected to.
//!
//! Each solution is given to the store like any other binding, so a goal that the model lacks wakes and has its say. With
//! such a goal `label` leaves the search to the store, where the goal can prune, and `solve` learns from an `Oracle`.

use super::narrowing::{SLICE, WORK_PER_STEP};
use super::network::{connected, translate, waiters};
use super::oracle::Oracle;
use super::search::{Choice, Manner, Pick, Portfolio, Step};
use super::space::{LIMIT, Var};
use super::translate::{Codes, Fidelity, Problem, Translation, Unknown};
use crate::code::fault::Fault;
use crate::code::native::{Aim, Answers, Attempt, Call, Holds, Stop};
use crate::term::atomic::Atomic;
use crate::term::cells::Cells;
use crate::term::domain::Domain;
use crate::term::symbol::Symbol;
use crate::term::word::{MAX_OBJECT_CELLS, Word};

/// For fewer disjunctions than this, `label` is not worth a model.
const FEWEST_LABELLED: usize = 3;

/// The most members of a disjunction that is not all integers, whose order has to be listed.
const MOST_ORDERED: u64 = 1 << 16;

/// It holds no word. Its third argument is a tuple of the terms of its unknowns, then the goals that its model says all of.
struct Labelling {
    manner: Manner,
    /// These wait for the first answer to be asked for, when the cost is known.
    unstarted: Option<(Problem, Vec<Choice>)>,
    portfolio: Option<Portfolio>,
    unknowns: Vec<Unknown>,
    codes: Codes,
    /// The numbers of the unknowns that are labelled, and whether those decide all others.
    labelled: Vec<usize>,
    is_decisive: bool,
    /// With the unknowns that it asks about.
    oracle: Option<(Oracle, Vec<(usize, Var)>)>,
    aim: Aim,
}

/// The order in which `label` tries the members, unless they are all integers.
fn order(members: &Domain, codes: &mut Codes) -> Option<Option<Box<[i64]>>> {
    if members.others.is_empty() {
        return Some(None);
    } else if members.count() > MOST_ORDERED {
        return None;
    }
    let mut listed: Vec<Atomic> = members.ints.iter().map(|value| Atomic::Word(Word::small(value))).collect();
    listed.extend(members.others_in_order().into_iter().cloned());
    let number = |member: &Atomic| member.as_term().0.as_number(member.as_term().1).unwrap_or(f64::INFINITY);
    listed.sort_by(|a, b| number(a).total_cmp(&number(b)));
    Some(Some(listed.iter().map(|member| codes.code(member)).collect()))
}

/// `'$search'(Manner, List, Held)`. Where it cannot help it simply holds, and the prelude's labelling that follows does all.
pub fn search(call: &mut Call) -> Result<Box<dyn Answers>, Stop> {
    Ok(match Labelling::new(call) {
        Some(labelling) => Box::new(labelling),
        None => Box::new(Holds),
    })
}

impl Labelling {
    fn new(call: &mut Call) -> Option<Labelling> {
        let mut manner = match call.args[0].as_atom()?.as_str() {
            "leftmost" => Manner::InOrder(Pick::Leftmost),
            "smallest" => Manner::InOrder(Pick::Smallest),
            _ => Manner::Free,
        };
        let (items, end) = call.store.items(call.args[1]);
        let mut open: Vec<Word> = items.into_iter().map(|item| call.store.deref(item)).collect();
        open.retain(|&item| call.store.is_disjunction(item));
        if end != Word::NIL || open.len() < if manner == Manner::Free { 1 } else { FEWEST_LABELLED } {
            return None;
        }
        let mut records =
            Some(connected(call.store, &call.setting.code, &open)).filter(|records| !records.is_empty())?;
        let mut translation = Translation::new(call.store, call.setting);
        let fidelities = translate(&mut translation, &call.setting.code, &mut records);
        let numbers: Vec<Option<usize>> = open.iter().map(|&word| translation.unknown(word)).collect();
        if manner != Manner::Free && numbers.contains(&None) {
            return None;
        }
        let (mut problem, labelled) = (translation.problem, numbers.into_iter().flatten().collect::<Vec<usize>>());
        let having = |wanted| records.iter().zip(&fidelities).filter(move |pair| *pair.1 == wanted).map(|pair| *pair.0);
        let (exact, unread): (Vec<Word>, Vec<Word>) =
            (having(Fidelity::Exact).collect(), having(Fidelity::Partial).collect());

        let is_watched = |&number: &usize| {
            waiters(call.store, problem.words[number]).any(|record| unread.binary_search(&record).is_ok())
        };
        let watched: Vec<usize> = (0..problem.words.len()).filter(|_| !unread.is_empty()).filter(is_watched).collect();
        let mut oracle = None;
        if !watched.is_empty() {
            manner = (manner == Manner::Free).then_some(Manner::Learning)?;
            let words: Vec<Word> = watched.iter().map(|&number| problem.words[number]).collect();
            let variables = watched.into_iter().map(|number| Some((number, problem.variable(number)?)));
            let variables: Vec<(usize, Var)> = variables.collect::<Option<_>>()?;
            problem.model.want_values(variables.iter().map(|pair| pair.1));
            oracle = Some((Oracle::new(call.store, call.setting, &words, &exact)?, variables));
        }

        let mut choices = Vec::new();
        let mut is_known: Vec<bool> = problem.unknowns.iter().map(|unknown| unknown.is_derived).collect();
        for &number in &labelled {
            let order = order(&call.store.choices(problem.words[number])?, &mut problem.codes)?;
            choices.push(Choice { x: problem.variable(number)?, order });
            is_known[number] = true;
        }
        let held = Some([&problem.words[..], &exact].concat()).filter(|held| held.len() <= MAX_OBJECT_CELLS)?;
        let held = call.store.tuple(Symbol::UNNAMED, &held);
        call.store.unify(call.args[2], held).then(|| Labelling {
            manner,
            unstarted: Some((problem, choices)),
            portfolio: None,
            unknowns: Vec::new(),
            codes: Codes::default(),
            labelled,
            is_decisive: !is_known.contains(&false),
            oracle,
            aim: Aim::default(),
        })
    }

    fn start(&mut self, call: &Call) {
        let Some((mut problem, choices)) = self.unstarted.take() else { return };
        let terms = &call.store.object(call.args[2]).1[..problem.unknowns.len()];
        let number = terms.iter().position(|&term| Some(call.store.deref(term)) == self.aim.cost);
        let cost = number.and_then(|number| problem.variable(number)).filter(|&x| problem.model.bounds(x).1 < LIMIT);
        self.portfolio = Some(Portfolio::new(problem.model, choices, cost, self.manner));
        (self.unknowns, self.codes) = (problem.unknowns, problem.codes);
    }

    /// Whether the goals that the model lacks refuse the solution.
    fn is_refused(&mut self, call: &Call) -> Result<bool, Fault> {
        let (Some((oracle, watched)), Some(portfolio)) = (&mut self.oracle, &mut self.portfolio) else {
            return Ok(false);
        };
        let Some((domains, _)) = portfolio.solution() else { return Ok(false) };
        let assignment: Vec<(Var, i64)> = watched.iter().map(|&(_, x)| (x, domains.low(x))).collect();
        let values: Vec<Atomic> = assignment.iter().map(|&(_, code)| self.codes.value(code)).collect();
        let Some(blamed) = oracle.objection(&values, call.setting)? else { return Ok(false) };
        portfolio.refuse(blamed.into_iter().map(|number| assignment[number]).collect());
        Ok(true)
    }

    /// Binds the labelled variables. If those decide all others, it binds them too, and the model's goals are done.
    fn give(&self, call: &mut Call) -> bool {
        let Some((domains, is_overfull)) = self.portfolio.as_ref().and_then(Portfolio::solution) else { return false };
        let (held, count) = (call.args[2].address() + 1, self.unknowns.len());
        let is_total = (self.is_decisive || !is_overfull)
            && self.unknowns.iter().all(|unknown| unknown.low(domains) == unknown.high(domains));
        if is_total {
            for at in count..call.store.read(held - 1).length() {
                call.store.retire(call.store.read(held + at));
            }
        }
        let mut bind = |number: usize| {
            let value = call.store.atomic(&self.codes.value(self.unknowns[number].low(domains)));
            call.store.unify(call.store.read(held + number), value)
        };
        if is_total { (0..count).all(bind) } else { self.labelled.iter().all(|&number| bind(number)) }
    }
}

impl Answers for Labelling {
    fn aim(&mut self, aim: Aim) {
        self.aim = aim;
    }

    fn next(&mut self, call: &mut Call) -> Result<Attempt, Fault> {
        // A trace is to show each choice and what it narrows.
        if self.aim.is_traced && matches!(self.manner, Manner::InOrder(_)) {
            return Holds.next(call);
        }
        self.start(call);
        loop {
            let Some(portfolio) = &mut self.portfolio else { return Ok(Attempt::EXHAUSTED) };
            self.aim.most.into_iter().for_each(|most| portfolio.limit_cost(most));
            let before = portfolio.work();
            let step = portfolio.next(SLICE);
            call.setting.budget.spend((portfolio.work() - before) / WORK_PER_STEP)?;
            call.setting.budget.check_memory(portfolio.bytes())?;
            match step {
                Step::Exhausted => return Ok(Attempt::EXHAUSTED),
                Step::Solution if !self.is_refused(call)? => {
                    return Ok(Attempt { succeeded: self.give(call), more: true });
                }
                // The machine can pause between attempts. An observer would take each for a failure.
                _ if !self.aim.is_watched => return Ok(Attempt { succeeded: false, more: true }),
                _ => {}
            }
        }
    }
}
