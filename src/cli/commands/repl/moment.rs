//! One moment of a session: the program and the answer so far. A moment is a value, so undoing is keeping old ones.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::rc::Rc;

use fpatr::{Engine, Progress, Query, Search, State};
use miette::miette;

use super::change::Change;
use super::{input, interrupt};
use crate::cli::diagnostics::warn;
use crate::cli::flags::data::Data;
use crate::cli::flags::program::Options;
use crate::cli::status::Abort;

/// A declaration that was typed, and the name that errors know it by.
#[derive(Clone)]
pub struct Typed {
    pub name: String,
    pub text: String,
}

/// A goal, the data for its variables, and the order in which its answers are sought.
pub struct Request {
    pub goal: String,
    pub data: Data,
    pub search: Search,
}

impl Request {
    pub fn start(&self, state: &State) -> fpatr::Result<Query> {
        self.data.bind(state.query(&self.goal)?)?.with_search(self.search.clone())
    }
}

/// How far past its old place an answer is looked for after the program has changed, since the rest may never end.
const MOST_FURTHER_ANSWERS: usize = 1000;
const MOST_FURTHER_STEPS: u64 = 100_000;

/// A goal, the number of its answers that were passed over, and the one that was taken.
#[derive(Clone)]
struct Answered {
    request: Rc<Request>,
    passed_over: usize,
    state: State,
}

impl Answered {
    /// The same answer from `start`, wherever it now comes. If it is gone, the one in its place.
    fn again(&self, start: &State) -> Result<State, Abort> {
        let (goal, wanted, mut query) = (&self.request.goal, self.state.to_string(), self.request.start(start)?);
        let mut in_its_place = start.clone();
        for _ in 0..=self.passed_over {
            match interrupt::advance(&mut query)? {
                Progress::Answer(answer) if answer.state().to_string() == wanted => return Ok(answer.state()),
                Progress::Answer(answer) => in_its_place = answer.state(),
                Progress::Paused => return Err(miette!("interrupted").into()),
                _ => return Err(miette!("since the program changed, `{goal}` no longer has that answer").into()),
            }
        }
        let further = std::iter::from_fn(|| match query.run_for(MOST_FURTHER_STEPS) {
            Ok(Progress::Answer(answer)) => Some(answer.state()),
            _ => None,
        });
        Ok(further.take(MOST_FURTHER_ANSWERS).find(|state| state.to_string() == wanted).unwrap_or_else(|| {
            warn(format!("since the program changed, `{goal}` has another answer"));
            in_its_place
        }))
    }
}

#[derive(Clone)]
pub struct Moment {
    pub engine: Engine,
    pub files: Vec<PathBuf>,
    typed: Vec<Rc<[Typed]>>,
    /// The names of the clauses among those.
    typed_clauses: Rc<BTreeSet<String>>,
    /// The state that was last imported, whose facts the changes start from.
    imported_facts: Option<State>,
    changes: Vec<Rc<Change>>,
    /// The saved state that the goals began with, if any.
    imported: Option<Rc<[u8]>>,
    /// The goals that led to the answer.
    goals: Vec<Answered>,
    /// `None` if the program has changed since.
    state: Option<State>,
}

impl Moment {
    pub fn new(engine: Engine) -> Moment {
        let (files, typed, changes, typed_clauses, imported, goals, state) = Default::default();
        Moment { engine, files, typed, imported_facts: None, changes, typed_clauses, imported, goals, state }
    }

    /// With `files` read afresh in place of the present ones, and all that was typed.
    pub fn with_files(&self, files: Vec<PathBuf>, data: &Data, options: &Options) -> Result<Moment, Abort> {
        let (mut engine, texts) = (data.engine(options), options.read_all(&files)?);
        let typed = self.typed.iter().flat_map(|group| group.iter()).map(|typed| (&*typed.name, &*typed.text));
        engine.load_all(texts.iter().map(|(name, text)| (&**name, &**text)).chain(typed))?;
        data.1.add_to(&engine, options)?;
        self.imported_facts.iter().try_for_each(|state| engine.take_facts(state))?;
        for error in self.changes.iter().filter_map(|change| change.make(&engine).err()) {
            warn(format!("a change of facts is left out: {error}"));
        }
        Ok(Moment { engine, files, state: None, ..self.clone() })
    }

    pub fn with_declarations(&self, declarations: &[Typed]) -> fpatr::Result<Moment> {
        let mut next = Moment { state: None, ..self.clone() };
        next.engine.load_all(declarations.iter().map(|typed| (&*typed.name, &*typed.text)))?;
        next.typed.push(declarations.into());
        let heads = declarations.iter().filter_map(|typed| input::head(&typed.text));
        Rc::make_mut(&mut next.typed_clauses).extend(heads.map(str::to_owned));
        Ok(next)
    }

    /// `None` if it changes nothing.
    pub fn with_change(&self, change: Change) -> Result<Option<Moment>, Abort> {
        let mut next = Moment { state: None, ..self.clone() };
        let has_changed = change.make(&next.engine)?;
        next.changes.push(Rc::new(change));
        Ok(has_changed.then_some(next))
    }

    /// With the same program, and no answer to build on.
    pub fn afresh(&self) -> Moment {
        Moment { imported: None, goals: Vec::new(), state: None, ..self.clone() }
    }

    pub fn with_saved(&self, bytes: Vec<u8>) -> fpatr::Result<Moment> {
        let (state, mut next) = (self.engine.restore(&bytes)?, self.afresh());
        next.engine.take_facts(&state)?;
        (next.imported_facts, next.changes) = (Some(state.clone()), Vec::new());
        Ok(Moment { state: Some(state), imported: Some(bytes.into()), ..next })
    }

    pub fn with_answer(&self, request: Rc<Request>, passed_over: usize, state: State) -> Moment {
        let mut next = Moment { state: Some(state.clone()), ..self.clone() };
        next.goals.push(Answered { request, passed_over, state });
        next
    }

    /// Whether `name(...).` adds a fact. For a name that a file or a library defines, it is a query. Most
    /// built-in names are ordinary words, and stay free for facts such as `has(ann, car).`
    pub fn takes_fact(&self, name: &str) -> bool {
        let is_called =
            |found: &fpatr::Definition| matches!(found.kind(), fpatr::NameKind::Clause | fpatr::NameKind::Function);
        self.typed_clauses.contains(name)
            || !self
                .engine
                .definitions()
                .unwrap_or_default()
                .iter()
                .any(|found| found.name() == name && is_called(found) && !found.gives_way())
    }

    /// The answer to the first goal, or with none the empty state, and the goals that were added to it.
    pub fn choices(&mut self) -> Result<(State, Vec<String>), Abort> {
        let last = self.state()?;
        let added = self.goals.iter().skip(1).map(|answered| answered.request.goal.clone()).collect();
        Ok((self.goals.first().map_or(last, |first| first.state.clone()), added))
    }

    pub fn known_state(&self) -> Option<&State> {
        self.state.as_ref()
    }

    /// The answer so far. A state belongs to one program, so after a change its goals are asked again.
    pub fn state(&mut self) -> Result<State, Abort> {
        if let Some(state) = &self.state {
            return Ok(state.clone());
        }
        let mut state = match &self.imported {
            Some(bytes) => self.engine.restore(bytes)?.with_facts_of(&self.engine),
            None => self.engine.state()?,
        };
        for answered in &mut self.goals {
            state = answered.again(&state)?;
            answered.state = state.clone();
        }
        Ok(self.state.insert(state).clone())
    }
}
