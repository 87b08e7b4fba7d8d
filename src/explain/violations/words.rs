//! Values and sorts in the words of a data file.

use crate::code::instr::Code;
use crate::print::{Subject, brief};
use crate::syntax::suggest::nearest;
use crate::syntax::unparse::write_text;
use crate::term::cells::{Cells, View};
use crate::term::domain::Domain;
use crate::term::sorts::Hierarchy;
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// A longer list of what was expected is cut short.
const MOST_LISTED: usize = 12;

/// What the data has, or `None` where it has nothing.
pub fn found(store: &Store, code: &Code, word: Word) -> Option<String> {
    let word = store.deref(word);
    match store.view(word) {
        View::Nil => Some("an empty list".into()),
        View::Cons(..) => Some("a list".into()),
        _ if word.is_open() => (store.runs(word) != Word::NIL).then(|| "a mapping".into()),
        _ => Some(brief(store, code, &[], Subject::Term(word))),
    }
}

pub fn is_scalar(store: &Store, word: Word) -> bool {
    let word = store.deref(word);
    !word.is_open() && store.builtin_sort(word) != Some(Symbol::LIST)
}

/// As in `a string or a list`.
pub fn expected(base: &Domain, sorts: &Hierarchy) -> String {
    let (base, mut names) = (base.clone().expanded(sorts), Vec::new());
    for &(low, high) in base.ints.runs() {
        match high.abs_diff(low) {
            ..3 => names.extend((low..=high).map(|member| member.to_string())),
            _ => names.push(format!("an integer from {low} to {high}")),
        }
    }
    for member in base.others_in_order() {
        let (cells, word) = member.as_term();
        let name = match word.as_sort() {
            Some(Symbol::INT) => "an integer".into(),
            Some(Symbol::ATOM) => "an atom".into(),
            Some(sort) if sorts.is_of_values(sort) => format!("a {sort}"),
            Some(_) => "a mapping".into(),
            None => match cells.view(word) {
                View::Atom(name) => name.to_string(),
                View::Float(number) => format!("{number:?}"),
                View::BigInt(number) => number.to_string(),
                _ => quoted(&cells.as_text(word).unwrap_or_default()),
            },
        };
        if !names.contains(&name) {
            names.push(name);
        }
    }
    if names.len() > MOST_LISTED {
        let others = format!("one of {} others", names.len() - (MOST_LISTED - 1));
        names.splice(MOST_LISTED - 1.., [others]);
    }
    match &names[..] {
        [] => "nothing".into(),
        [only] => only.clone(),
        [rest @ .., last] => format!("{} or {last}", rest.join(", ")),
    }
}

/// What may mend a value that is not among `base`.
pub fn hint(store: &Store, word: Word, base: &Domain) -> Option<String> {
    let (word, base) = (store.deref(word), base.clone().expanded(&store.sorts));
    let admits = |sort| base.sorts().any(|member| store.sorts.is_below(sort, member));
    let Some(text) = store.as_text(word) else {
        let takes_text = admits(Symbol::STRING) || (word.as_atom().is_some() && texts(&base).next().is_some());
        let is_word = is_scalar(store, word) && word != Word::atom(Symbol::NULL);
        return (takes_text && is_word).then(|| "put it in quotes".into());
    };
    if base.others.iter().any(|member| member.as_term().1.as_atom().is_some_and(|name| name.as_str() == text)) {
        let is_builtin = ["true", "false", "null"].contains(&text.as_str());
        let for_atom = "the schema lists atoms, and a file has only strings: put its members in quotes";
        return Some(if is_builtin { "leave out the quotes" } else { for_atom }.into());
    } else if text.parse::<i64>().is_ok_and(|number| admits(Symbol::INT) || base.ints.contains(number)) {
        return Some("leave out the quotes".into());
    }
    let listed: Vec<String> = texts(&base).collect();
    nearest(&text, listed.iter().map(String::as_str)).map(|meant| format!("did you mean {}?", quoted(meant)))
}

fn quoted(text: &str) -> String {
    let mut quoted = String::new();
    write_text(&mut quoted, text);
    quoted
}

fn texts(base: &Domain) -> impl Iterator<Item = String> {
    base.others.iter().map(|member| member.as_term()).filter_map(|(cells, word)| cells.as_text(word))
}
