//! Tells what has been typed: where an entry ends, and whether it asks or declares.

use std::collections::HashMap;

use fpatr::editing::{Highlight, highlight, is_unfinished};

#[derive(Debug, PartialEq)]
pub enum Entry<'a> {
    Query,
    Declaration,
    /// It could be a fact for the clauses of this name, or a query.
    Fact(&'a str),
}

fn pieces(text: &str) -> impl Iterator<Item = (&str, Highlight)> {
    highlight(text).filter(|(_, kind)| *kind != Highlight::Comment).map(|(range, kind)| (&text[range], kind))
}

/// The pieces that are outside all brackets, and the brackets that open there.
fn outermost(text: &str) -> impl Iterator<Item = (&str, Highlight)> {
    let mut depth = 0_usize;
    pieces(text).filter(move |&(piece, _)| {
        let is_outside = depth == 0;
        depth = (depth + usize::from(matches!(piece, "(" | "[" | "{")))
            .saturating_sub(usize::from(matches!(piece, ")" | "]" | "}")));
        is_outside
    })
}

/// `text` without the comments before it.
pub fn uncommented(text: &str) -> &str {
    highlight(text).find(|(_, kind)| *kind != Highlight::Comment).map_or("", |(range, _)| &text[range.start..])
}

/// How many more brackets a line opens than it closes.
pub fn opened(line: &str) -> isize {
    let change =
        |(piece, _)| isize::from(matches!(piece, "(" | "[" | "{")) - isize::from(matches!(piece, ")" | "]" | "}"));
    pieces(line).map(change).sum()
}

pub fn is_command(text: &str) -> bool {
    text.trim_start().strip_prefix(':').is_some_and(|rest| !rest.starts_with([':', '-']))
}

pub fn classify(statement: &str) -> Entry<'_> {
    let outer: Vec<_> = outermost(statement).collect();
    let texts: Vec<&str> = outer.iter().map(|piece| piece.0).collect();
    match outer[..] {
        [("?-", _), ..] => Entry::Query,
        [("use", _), (_, Highlight::Name | Highlight::Text), ..] => Entry::Declaration,
        _ if texts.iter().any(|text| matches!(*text, ":-" | "-->" | "==>" | "<|" | ":=" | "::")) => Entry::Declaration,
        _ if is_function_rule(statement) => Entry::Declaration,
        [(name, Highlight::Name | Highlight::Call), ("(", _), (".", _)] | [(name, Highlight::Name), (".", _)]
            if !asks_for_a_value(statement) && !matches!(name, "true" | "false") =>
        {
            Entry::Fact(name)
        }
        _ => Entry::Query,
    }
}

pub fn is_function_rule(statement: &str) -> bool {
    outermost(statement).map(|piece| piece.0).take_while(|&text| text != "fn").any(|text| text == "->")
}

/// Whether a query is one variable and no more, as if to look at its value.
pub fn is_variable(query: &str) -> bool {
    pieces(query).filter(|piece| !matches!(piece.0, "?-" | ".")).map(|piece| piece.1).eq([Highlight::Variable])
}

/// In a fact, a variable that is used only once would say nothing.
fn asks_for_a_value(statement: &str) -> bool {
    let mut uses: HashMap<&str, usize> = HashMap::new();
    let variables = pieces(statement).filter(|&(name, kind)| kind == Highlight::Variable && !name.starts_with('_'));
    variables.for_each(|(name, _)| *uses.entry(name).or_default() += 1);
    uses.values().any(|&count| count == 1)
}

/// The name that a clause or a fact is for.
pub fn head(statement: &str) -> Option<&str> {
    let mut outer = outermost(statement).map(|piece| piece.0).filter(|&text| text != "(");
    outer.next().filter(|_| matches!(outer.next(), Some(":-" | ".")))
}

/// The statements of an entry, each with the comments before it. The last may lack its full stop.
pub fn statements(text: &str) -> Vec<&str> {
    let stops = highlight(text).filter(|(range, _)| &text[range.clone()] == ".").map(|(range, _)| range.end);
    let mut start = 0;
    let parts = stops.chain([text.len()]).map(|end| &text[std::mem::replace(&mut start, end)..end]);
    parts.filter(|part| pieces(part).next().is_some()).map(str::trim).collect()
}

/// Whether the entry goes on in the next line. A query without `?-` needs no full stop.
pub fn continues(text: &str) -> bool {
    if is_command(text) || uncommented(text).trim() == ";" {
        return false;
    }
    let needs_stop = |last: &str| classify(last) == Entry::Declaration || pieces(last).any(|piece| piece.0 == "?-");
    let lacks_stop = |last: &&str| pieces(last).last().is_some_and(|piece| piece.0 != ".");
    is_unfinished(text) || statements(text).pop().filter(lacks_stop).is_some_and(needs_stop)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn queries_and_declarations_are_told_apart() {
        for text in ["X = 1.", "p(X).", "p(a)", "?- p(a).", "F = fn(X) -> X.", "p(a), q.", "true.", "(a -> b ; c)."] {
            assert_eq!(classify(text), Entry::Query, "{text}");
        }
        for text in ["p :- q.", "f(X) -> fn() -> X.", "a <| b.", ":: a[b: 1].", "use math.", "s --> [].", "c := {a}."] {
            assert_eq!(classify(text), Entry::Declaration, "{text}");
        }
        for text in ["p.", "% why\np(a, _).", "p([], L, L)."] {
            assert_eq!((classify(text), head(text)), (Entry::Fact("p"), Some("p")), "{text}");
        }
    }

    #[test]
    fn an_entry_ends_with_its_last_statement() {
        assert_eq!(statements("p(\".\"). X.a = 1.5. q % end"), ["p(\".\").", "X.a = 1.5.", "q % end"]);
        assert!(["f(X) -> Y", "?- X = 1", "X = [1,", "p. q :- r"].into_iter().all(continues));
        assert!(!["X = 1", "p :- q. % why", ";", ":help", "% a remark", ""].into_iter().any(continues));
    }
}
