//! Proofs: the facts and rules that grant an answer.

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::run::Query;
use crate::api::source::Place;
use crate::api::value::parts::Value;
use crate::api::value::state::State;
use crate::code::instr::Code;
use crate::solve::table::proof::{Premise, Proofs};
use crate::solve::table::{TableId, Tables};
use crate::term::graph::Graph;
use crate::term::snapshot::Snapshot;
use crate::term::store::Store;
use crate::term::symbol::Symbol;

/// A proof may be as deep as the data. Levels past this are numbered, and not indented any further.
const MOST_INDENTS: usize = 24;

/// One step of a proof: a tabled answer, a fact of a dynamic clause, or a clause of the program's text. It displays
/// with all that it rests on, a step to a line.
#[derive(Clone)]
pub struct Proof {
    steps: Arc<Steps>,
    index: usize,
}

/// Steps may be shared, so they name each other by position.
struct Steps {
    home: State,
    code: Code,
    all: Vec<Step>,
}

#[derive(Default)]
struct Step {
    conclusion: Option<(Symbol, Arc<Graph>)>,
    place: Option<Place>,
    premises: Vec<usize>,
}

impl Query {
    /// What grants the answer just given, in the order that the query used it. It needs
    /// [`with_reasons`](Query::with_reasons), and is empty unless a tabled answer or a dynamic fact has a part.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// let rules = "dynamic edge/2. tabled reach/2.
    ///     reach(X, Y) :- edge(X, Y).
    ///     reach(X, Y) :- reach(X, Z), edge(Z, Y).";
    /// engine.load("reach.fpatr", rules)?;
    /// engine.add_facts("edge", [(1, 2), (2, 3)])?;
    /// let mut query = engine.query("reach(1, 3)")?.with_reasons();
    /// query.next();
    /// let proof = &query.proofs()[0];
    /// assert_eq!((proof.text().as_str(), proof.place().unwrap().line()), ("reach(1, 3)", 3));
    /// let last = proof.premises().last().unwrap();
    /// assert_eq!((last.name(), last.arguments()[0].as_i64()), (Some("edge"), Some(2)));
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn proofs(&self) -> Vec<Proof> {
        let Some((tables, proofs)) = self.machine.tables.as_ref().and_then(|own| Some((own, own.proofs.as_ref()?)))
        else {
            return Vec::new();
        };
        if proofs.used().iter().all(|premise| matches!(premise, Premise::Clause(_))) {
            return Vec::new();
        }
        let (home, code) = (self.goal.start.clone(), self.machine.setting.code.clone());
        let steps = Steps { home, code, all: Vec::new() };
        let mut builder = Builder { tables, proofs, steps, known: FxHashMap::default(), pending: Vec::new() };
        let roots = Vec::from_iter(proofs.used().iter().map(|premise| builder.add(premise)));
        while let Some((index, table, row)) = builder.pending.pop() {
            builder.steps.all[index] = builder.answer(table, row);
        }
        let steps = Arc::new(builder.steps);
        roots.into_iter().map(|index| Proof { steps: steps.clone(), index }).collect()
    }
}

struct Builder<'a> {
    tables: &'a Tables,
    proofs: &'a Proofs,
    steps: Steps,
    known: FxHashMap<(TableId, u32), usize>,
    /// The tabled answers whose steps are still blank.
    pending: Vec<(usize, TableId, u32)>,
}

impl Builder<'_> {
    fn add(&mut self, premise: &Premise) -> usize {
        let (home, index) = (&self.steps.home.0, self.steps.all.len());
        let step = match *premise {
            Premise::Clause(span) => Step { place: home.sources.place(span), ..Step::default() },
            Premise::Fact(number, ref fact) => {
                Step { conclusion: Some((home.program.dynamics[number].name, fact.clone())), ..Step::default() }
            }
            Premise::Answer(table, row) => match *self.known.entry((table, row)).or_insert(index) {
                earlier if earlier != index => return earlier,
                _ => {
                    self.pending.push((index, table, row));
                    Step::default()
                }
            },
        };
        self.steps.all.push(step);
        index
    }

    fn answer(&mut self, id: TableId, row: u32) -> Step {
        let mut store = Store::new(self.steps.home.0.program.sorts.clone(), Snapshot::default());
        let conclusion = self.tables.table(id).and_then(|table| {
            let tabled = table.clause(&self.steps.code)?;
            let args = table.answered(tabled, row, &mut store);
            Some((tabled.name, Arc::new(Graph::without_goals(&store, &args))))
        });
        let (place, premises) = match self.proofs.premises(id, row) {
            [Premise::Clause(span), rest @ ..] => (self.steps.home.0.sources.place(*span), rest),
            all => (None, all),
        };
        Step { conclusion, place, premises: premises.iter().map(|premise| self.add(premise)).collect() }
    }
}

impl Proof {
    fn step(&self) -> &Step {
        &self.steps.all[self.index]
    }

    /// The name of a tabled answer or a dynamic fact. A clause of the text has only its [`place`](Proof::place).
    pub fn name(&self) -> Option<&'static str> {
        self.step().conclusion.as_ref().map(|(name, _)| name.as_str())
    }

    /// The arguments of a tabled answer or a dynamic fact.
    pub fn arguments(&self) -> Vec<Value> {
        let Some((_, graph)) = &self.step().conclusion else { return Vec::new() };
        let state = self.steps.home.holding(graph, &self.steps.code);
        graph.roots().iter().map(|&root| Value::new(state.clone(), root)).collect()
    }

    /// The clause, or for a tabled answer the clause that gave it. A dynamic fact has none.
    pub fn place(&self) -> Option<&Place> {
        self.step().place.as_ref()
    }

    /// What the clause of a tabled answer used, in order. A rule that is not tabled is followed by what it used in turn.
    pub fn premises(&self) -> impl DoubleEndedIterator<Item = Proof> {
        self.step().premises.iter().map(|&index| Proof { steps: self.steps.clone(), index })
    }

    /// This step alone, in source form, on one line.
    pub fn text(&self) -> String {
        let args = Vec::from_iter(self.arguments().iter().map(Value::to_string));
        match self.name() {
            Some(name) if args.is_empty() => name.to_owned(),
            Some(name) => format!("{name}({})", args.join(", ")),
            None => self.place().map(one_line).unwrap_or_default(),
        }
    }
}

fn one_line(place: &Place) -> String {
    let lines = place.text().lines().map(str::trim).filter(|line| !line.starts_with('%'));
    Vec::from_iter(lines).join(" ").trim_end_matches('.').to_owned()
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut pending, mut shown) = (vec![(self.clone(), 0)], HashSet::new());
        while let Some((proof, level)) = pending.pop() {
            let number = if level > MOST_INDENTS { format!("({level}) ") } else { String::new() };
            let start = if level == 0 { "" } else { "\n" };
            write!(f, "{start}{}{number}{}", "  ".repeat(level.min(MOST_INDENTS)), proof.text())?;
            if !shown.insert(proof.index) {
                f.write_str(", as above")?;
                continue;
            }
            match proof.place() {
                Some(place) if proof.name().is_some() => write!(f, ", by {}  ({place})", one_line(place))?,
                Some(place) => write!(f, "  ({place})")?,
                None => {}
            }
            pending.extend(proof.premises().rev().map(|premise| (premise, level + 1)));
        }
        Ok(())
    }
}

impl fmt::Debug for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Proof").field(&self.text()).finish()
    }
}
