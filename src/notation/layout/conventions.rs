//! What a spatial grammar says besides its rules: the costs that it names, and its tables of labels.

use std::sync::Arc;

use super::space::Spellings;
use crate::chart::rules::runner::Runner;
use crate::code::fault::Fault;
use crate::code::names::{Meaning, Scope};
use crate::code::native::Setting;
use crate::code::rules::Options;
use crate::notation::learn::built_in;
use crate::notation::learn::links::Model;
use crate::syntax::problem::Problem;
use crate::term::cells::Cells;
use crate::term::symbol::Symbol;

/// The built-in costs that a grammar names last.
pub(crate) fn named_costs(options: &Options) -> Option<Arc<Model>> {
    built_in::costs(options.costs.last()?.symbol.as_str())
}

/// A problem for each place where a grammar names costs that are not built in.
pub(crate) fn unknown_costs(options: &Options) -> Vec<Problem> {
    let unknown = options.costs.iter().filter(|name| built_in::names().all(|known| known != name.symbol.as_str()));
    let known = || built_in::names().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(" or ");
    let message = || format!("the option `costs` needs the name of built-in costs, which is {}", known());
    unknown.map(|name| Problem::new(name.span, message())).collect()
}

/// The pairs of strings for which a program's clause `name(A, B)` holds, if it has one. The first for each A counts.
pub(crate) fn table(setting: &Setting, name: &str) -> Result<Spellings, Fault> {
    let definition = setting.program.names.find(Scope::Main, Symbol::new(name), 2);
    let Some(clause) = definition.filter(|found| found.arity == 2 && matches!(found.meaning, Meaning::Clause)) else {
        return Ok(Spellings::default());
    };
    let answers = Runner::new(setting.clone(), Vec::new()).answers_of(clause.label, 2)?;
    let pairs = answers.iter().rev().filter_map(|answer| {
        let text = |at: usize| answer.as_text(answer.deref(answer.roots()[at]));
        text(0).zip(text(1))
    });
    Ok(pairs.collect())
}
