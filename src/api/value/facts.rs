//! Facts from a host's values, and the version of them that an engine holds now.

use std::sync::{Arc, PoisonError, RwLock};

use serde::Serialize;

use super::convert::write_arguments;
use super::state::State;
use crate::api::error::{Error, ErrorKind, Result};
use crate::code::Program;
use crate::code::facts::Facts;
use crate::code::names::Scope;
use crate::term::cells::Cells;
use crate::term::graph::Graph;
use crate::term::snapshot::Snapshot;
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::{Word, tag};

/// The newest facts of one engine, which its prepared goals see too. A clone goes its own way.
#[derive(Default)]
pub(crate) struct Newest(Arc<RwLock<Facts>>);

impl Clone for Newest {
    fn clone(&self) -> Newest {
        Newest::new(self.get())
    }
}

impl Newest {
    pub fn new(facts: Facts) -> Newest {
        Newest(Arc::new(RwLock::new(facts)))
    }

    pub fn share(&self) -> Newest {
        Newest(self.0.clone())
    }

    pub fn get(&self) -> Facts {
        self.0.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn change<T>(&self, change: impl FnOnce(&mut Facts) -> T) -> T {
        change(&mut self.0.write().unwrap_or_else(PoisonError::into_inner))
    }
}

/// The number and the arity of each dynamic clause that a query would reach by `name`.
pub(crate) fn dynamic_clauses(program: &Program, name: &str) -> Result<Vec<(usize, usize)>> {
    let label = |arity| Some(program.names.find(Scope::Main, Symbol::existing(name)?, arity)?.label);
    let numbered = program.dynamics.iter().enumerate();
    let named = numbered.filter(|(_, one)| name.ends_with(one.name.as_str()) && label(one.arity) == Some(one.label));
    let found = Vec::from_iter(named.map(|(number, dynamic)| (number, dynamic.arity)));
    if found.is_empty() {
        let error = Error::new(ErrorKind::Conversion, format!("no dynamic clause is named `{name}`"));
        return Err(error.with_help(format!("declare it with its number of arguments, as in `dynamic {name}/2.`")));
    }
    Ok(found)
}

/// Facts, by the number of their clause.
pub(crate) struct Batch(Vec<(usize, Vec<Graph>)>);

impl Batch {
    pub fn new<T: Serialize>(program: &Program, name: &str, facts: impl IntoIterator<Item = T>) -> Result<Batch> {
        let clauses = dynamic_clauses(program, name)?;
        let mut batch = Vec::from_iter(clauses.iter().map(|&(number, _)| (number, Vec::new())));
        let takes_one = clauses.iter().any(|&(_, arity)| arity == 1);
        let mut store = Store::new(program.sorts.clone(), Snapshot::default());
        store.push_mark();
        for fact in facts {
            let word = write_arguments(&mut store, &fact, !takes_one).map_err(|mismatch| mismatch.into_error(name))?;
            let args = match word {
                list if list.tag() == tag::LIST || list == Word::NIL => store.items(list).0,
                unit if unit == Word::atom(Symbol::NULL) && !takes_one => Vec::new(),
                only => vec![only],
            };
            let Some(index) = clauses.iter().position(|&(_, arity)| arity == args.len()) else {
                let takes = Vec::from_iter(clauses.iter().map(|(_, arity)| arity.to_string())).join(" or ");
                let noun = if takes == "1" { "argument" } else { "arguments" };
                let message = format!("`{name}` takes {takes} {noun}, but a fact has {}", args.len());
                let hint = "give the arguments as a tuple, such as `(from, to)`, or `(list,)` for a single list";
                return Err(Error::new(ErrorKind::Conversion, message).with_help(hint));
            };
            batch[index].1.push(Graph::without_goals(&store, &args));
            store.undo();
        }
        Ok(Batch(batch))
    }

    pub fn add_to(self, facts: &mut Facts, program: &Program) -> usize {
        self.0.into_iter().map(|(number, graphs)| facts.add(number, graphs, &program.sorts)).sum()
    }

    pub fn remove_from(self, facts: &mut Facts, program: &Program) -> usize {
        self.0.into_iter().map(|(number, graphs)| facts.remove(number, graphs, &program.sorts)).sum()
    }
}

/// A state keeps the facts that its engine had when it was made.
impl State {
    /// This state with one more fact, given as to [`Engine::add_fact`](crate::Engine::add_fact). What has been
    /// concluded so far stays.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.load("stock.fpatr", "dynamic price/2.")?;
    /// let before = engine.state()?;
    /// let after = before.with_fact("price", &("nail", 3))?;
    /// assert_eq!((before.query("price(_, _)")?.count(), after.query("price(_, _)")?.count()), (0, 1));
    /// assert_eq!(after.without_fact("price", &("nail", 3))?.query("price(_, _)")?.count(), 0);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn with_fact(&self, name: &str, arguments: &(impl Serialize + ?Sized)) -> Result<State> {
        let (batch, mut state) = (Batch::new(&self.0.program, name, [arguments])?, self.clone());
        batch.add_to(&mut Arc::make_mut(&mut state.0).facts, &self.0.program);
        Ok(state)
    }

    /// This state without a fact.
    pub fn without_fact(&self, name: &str, arguments: &(impl Serialize + ?Sized)) -> Result<State> {
        let (batch, mut state) = (Batch::new(&self.0.program, name, [arguments])?, self.clone());
        batch.remove_from(&mut Arc::make_mut(&mut state.0).facts, &self.0.program);
        Ok(state)
    }
}
