//! `:add` and `:remove`: a change to the facts of a dynamic clause.

use fpatr::{Engine, ValueKind};
use miette::{Report, miette};

/// It is kept as it was typed, to be made again after `:reload`.
pub struct Change {
    adds: bool,
    name: String,
    arguments: String,
}

impl Change {
    pub fn read(fact: &str, adds: bool) -> Result<Change, Report> {
        let fact = fact.trim_end_matches('.').trim_end();
        let (name, rest) = fact.split_once('(').unwrap_or((fact, ")"));
        let arguments = rest.strip_suffix(')').ok_or_else(|| miette!("write one fact, such as `edge(a, b)`"))?;
        Ok(Change { adds, name: name.trim().trim_matches('\'').to_owned(), arguments: arguments.to_owned() })
    }

    /// Says whether anything changed.
    pub fn make(&self, engine: &Engine) -> Result<bool, Report> {
        engine.dynamic_arities(&self.name)?;
        let answer = engine.query(&format!("Arguments = [{}]", self.arguments))?.next().transpose()?;
        let list = answer.filter(|answer| answer.is_settled()).and_then(|answer| answer.value("Arguments"));
        let is_known = |list: &fpatr::Value| list.items().iter().all(|item| item.kind() != ValueKind::Unbound);
        let list = list.filter(is_known).ok_or_else(|| miette!("each argument of a fact needs a value"))?;
        Ok(if self.adds { engine.add_fact(&self.name, &list)? } else { engine.remove_fact(&self.name, &list)? })
    }
}
