//! Saving a state as bytes, and restoring it.

use std::sync::Arc;

use super::engine::Engine;
use crate::api::error::{Error, ErrorKind, Result};
use crate::api::value::state::{Frozen, State};
use crate::saved::{self, Restored, Text, Texts};

fn texts(frozen: &Frozen) -> Texts<'_> {
    let sources = (0..).map_while(|number| frozen.sources.get(number));
    let all = sources.map(|source| Text { name: source.name(), text: source.inner() }).collect();
    Texts::new(&frozen.program, all, frozen.sources.queries())
}

impl State {
    /// The state as bytes, with its waiting goals, lazy values, function values and facts. [`Engine::restore`] reads them, in
    /// any process that has the same program, with this release or a later one.
    ///
    /// A state that holds an [`Opaque`](crate::Opaque) value gives an error of kind
    /// [`Conversion`](ErrorKind::Conversion).
    ///
    /// ```
    /// let bytes = fpatr::Engine::new().state()?.add("Total = Count * 3")?.unwrap().save()?;
    /// let state = fpatr::Engine::new().restore(&bytes)?;
    /// assert_eq!(state.add("Total = 12")?.unwrap().get::<i64>("Count")?, 4);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn save(&self) -> Result<Vec<u8>> {
        let frozen = &*self.0;
        saved::write(&texts(frozen), &frozen.code, &frozen.terms, &frozen.in_order(), &frozen.facts)
            .map_err(|fault| Error::of_fault(fault, &frozen.sources).with_kind(ErrorKind::Conversion))
    }

    /// This state with the facts that `engine` has now, in place of its own. What has been concluded so far stays.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.load("stock.fpatr", "dynamic price/2.")?;
    /// let bytes = engine.state()?.save()?;
    /// engine.add_fact("price", &("nail", 3))?;
    /// let state = engine.restore(&bytes)?;
    /// assert_eq!(state.query("price(_, _)")?.count(), 0);
    /// assert_eq!(state.with_facts_of(&engine).query("price(_, _)")?.count(), 1);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    #[must_use]
    pub fn with_facts_of(&self, engine: &Engine) -> State {
        State(Arc::new(Frozen { facts: engine.facts.get().carried_to(&self.0.program), ..Frozen::clone(&self.0) }))
    }
}

impl Engine {
    /// The state that [`State::save`] wrote, with this engine's limits. It runs no goal.
    ///
    /// The engine must have loaded the same texts in the same order, under any names, and have the host's functions that
    /// the state's goals call. A different program, a newer format or damaged bytes give an error of kind
    /// [`Input`](ErrorKind::Input).
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// let bytes = engine.state()?.save()?;
    /// engine.load("more.fpatr", "p.")?;
    /// assert!(engine.restore(&bytes).unwrap_err().to_string().contains("a different program"));
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn restore(&self, bytes: &[u8]) -> Result<State> {
        let mut state = self.state()?;
        let restored = saved::read(bytes, &texts(&state.0), &self.texts.modules[1..], self.limits);
        let Restored { queries, code, terms, variables, facts } = restored.map_err(|fault| {
            let error = Error::of_fault(fault, &self.texts.sources);
            if error.kind() == ErrorKind::Runtime { error.with_kind(ErrorKind::Input) } else { error }
        })?;
        let frozen = Arc::make_mut(&mut state.0);
        queries.into_iter().for_each(|text| _ = frozen.sources.add_query(text));
        (frozen.code, frozen.terms, frozen.facts) = (code, terms, facts);
        Ok(state.naming(variables))
    }

    /// Replaces the engine's facts with those of a state. Restoring one leaves the engine's as they are.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.load("stock.fpatr", "dynamic price/2.")?;
    /// let bytes = engine.state()?.with_fact("price", &("nail", 3))?.save()?;
    /// engine.take_facts(&engine.restore(&bytes)?)?;
    /// assert_eq!(engine.query("price(_, _)")?.count(), 1);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn take_facts(&self, state: &State) -> Result<()> {
        let taken = state.0.facts.carried_to(self.program()?);
        self.facts.change(|facts| *facts = taken);
        Ok(())
    }
}
