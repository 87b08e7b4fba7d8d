//! Changing an engine's facts, and what it keeps between queries.

use serde::Serialize;

use super::engine::Engine;
use crate::api::error::Result;
use crate::api::value::facts::{Batch, dynamic_clauses};
use crate::term::symbol::Symbol;

/// Any thread may change the facts of `dynamic` clauses while others ask. A query keeps the version that it began
/// with, and a [`Goal`](crate::Goal) begins each query with the newest. A clone of the engine has facts of its own.
impl Engine {
    /// Adds a fact, and says whether it is new.
    ///
    /// A tuple or a sequence gives the arguments. So do the fields of a struct, in order, unless the clause takes one
    /// argument. Any other value is the only argument.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.load("roads.fpatr", "dynamic road/3.")?;
    /// let goal = engine.prepare("road(_, _, Length)")?;
    /// assert!(engine.add_fact("road", &("Ulm", "Bonn", 420))?);
    /// assert_eq!(goal.query().next().unwrap()?.get::<u32>("Length")?, 420);
    /// assert!(engine.remove_fact("road", &("Ulm", "Bonn", 420))?);
    /// assert_eq!(goal.query().count(), 0);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn add_fact(&self, name: &str, arguments: &(impl Serialize + ?Sized)) -> Result<bool> {
        Ok(self.add_facts(name, [arguments])? > 0)
    }

    /// Removes the fact that has just these arguments, and says whether there was one.
    pub fn remove_fact(&self, name: &str, arguments: &(impl Serialize + ?Sized)) -> Result<bool> {
        Ok(self.remove_facts(name, [arguments])? > 0)
    }

    /// Adds many facts, and counts those that are new. A query sees all of them or none, and an error adds none.
    pub fn add_facts(&self, name: &str, facts: impl IntoIterator<Item = impl Serialize>) -> Result<usize> {
        let program = self.program()?;
        let batch = Batch::new(program, name, facts)?;
        Ok(self.facts.change(|facts| batch.add_to(facts, program)))
    }

    /// Removes many facts in the same way, and counts those that were there.
    pub fn remove_facts(&self, name: &str, facts: impl IntoIterator<Item = impl Serialize>) -> Result<usize> {
        let program = self.program()?;
        let batch = Batch::new(program, name, facts)?;
        Ok(self.facts.change(|facts| batch.remove_from(facts, program)))
    }

    /// The numbers of arguments with which `name` is declared `dynamic`. It is an error if there is none.
    pub fn dynamic_arities(&self, name: &str) -> Result<Vec<usize>> {
        Ok(dynamic_clauses(self.program()?, name)?.into_iter().map(|(_, arity)| arity).collect())
    }

    /// Forgets the completed tables. Call it when a host's function that a tabled clause uses would now answer
    /// differently. A change of facts needs no such call.
    pub fn drop_tables(&self) {
        self.facts.change(|facts| facts.drop_tables());
    }

    /// Limits the bytes of all the names in the process: 256 MiB, unless this is set.
    ///
    /// Atoms, variables and the keys of maps are names, and each is kept until the process ends. At the limit, a value,
    /// a text or a `to_atom` that needs a new one gets an error, and all else goes on working. Strings are not names.
    pub fn limit_names(bytes: usize) {
        Symbol::set_limit(bytes);
    }

    /// The bytes that count towards [`limit_names`](Engine::limit_names).
    pub fn name_bytes() -> usize {
        Symbol::bytes_in_use()
    }
}
