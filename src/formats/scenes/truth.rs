//! Reads what is true of a scene from a JSON value: its relations, and the symbols of its strokes.

use serde_json::Value;

use super::json::{field, fields, numbered, relations, strokes_of, word};
use crate::notation::scene::{Relation, Symbol};

/// What [`read_truth`](super::read_truth) finds for one scene.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Truth {
    /// Its relations, sorted and without repeats, if they are given.
    pub relations: Option<Vec<Relation>>,
    /// The symbols of its bare strokes. One without an id is named by its position, from `s0`.
    pub symbols: Vec<Symbol>,
}

pub(super) fn truth(record: &Value, id: &str) -> Result<(String, Truth), String> {
    let fields = fields(record)?;
    let symbols = field(fields, "symbols").map(|symbols| numbered(symbols, "symbol", symbol)).transpose()?;
    let has_relations = field(fields, "relations").is_some();
    if symbols.is_none() && !has_relations {
        return Err("it has no list of `relations`, nor of `symbols` as bare strokes need".into());
    }
    let mut relations = has_relations.then(|| relations(record, id)).transpose()?.map(|(_, relations)| relations);
    if let Some(relations) = &mut relations {
        relations.sort_unstable();
        relations.dedup();
    }
    let mut symbols = symbols.unwrap_or_default();
    for (position, symbol) in symbols.iter_mut().enumerate().filter(|(_, symbol)| symbol.id.is_empty()) {
        symbol.id = format!("s{position}");
    }
    Ok((id.to_owned(), Truth { relations, symbols }))
}

fn symbol(value: &Value) -> Result<Symbol, String> {
    let fields = fields(value)?;
    let id = field(fields, "id").map(word).transpose()?.unwrap_or_default();
    let label = word(field(fields, "label").ok_or("it has no `label`")?)?;
    Ok(Symbol::new(id, label, strokes_of(fields)?))
}
