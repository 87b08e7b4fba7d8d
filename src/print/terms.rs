//! How each kind of term is written.

use std::fmt::Write;

use super::naming::Hold;
use super::{Item, Printer, enclose, separated};
use crate::code::expectation::{Expectation, Note, Refined, notes_on};
use crate::syntax::ast::Precedence;
use crate::syntax::unparse::{write_feature, write_float, write_name, write_text};
use crate::term::cells::{Cells, View};
use crate::term::domain::Domain;
use crate::term::word::{Word, tag};

/// A run of more integers than this is written as a range.
const MOST_LISTED: u64 = 100;

impl<'a, C: Cells> Printer<'a, C> {
    /// Writes the start of a dereferenced term, and leaves the rest in `items`.
    pub(super) fn term(&mut self, word: Word, level: Precedence, out: &mut String, items: &mut Vec<Item>) {
        let (is_free, hold) = (self.cells.is_free(word), self.naming.held());
        if !word.is_pointer() {
            return self.body(word, level, out, items);
        } else if hold < Hold::Open
            && let Some(record) = self.inlined.remove(&word)
        {
            let own = self.expression(record, items);
            return enclose(items, 0, own, level);
        } else if hold == Hold::All && is_free {
            return out.push_str(self.naming.mention(word));
        }
        let is_named = self.naming.known(word).is_some()
            || self.census.needs_name(word)
            || is_free && self.naming.hints.contains_key(&word)
            || hold >= Hold::Open && word.is_open() && (!is_free || self.inlined.contains_key(&word));
        if !is_named {
            return self.body(word, level, out, items);
        } else if hold > Hold::Nothing && !is_free {
            return out.push_str(self.naming.owe(word));
        }
        let (name, was_explained) = self.naming.explain(word);
        if was_explained || is_free {
            return out.push_str(name);
        }
        items.extend([format!("{name} & ").into(), Item::Body(word, Precedence::Both)]);
        enclose(items, 0, Precedence::Both, level);
    }

    pub(super) fn body(&mut self, word: Word, level: Precedence, out: &mut String, items: &mut Vec<Item>) {
        match self.cells.view(word) {
            View::Variable => out.push('_'),
            View::Open => self.open(word, level, items),
            View::Lazy(pc, values) | View::Closure(pc, values) => {
                let own = self.worded(pc, values, items);
                enclose(items, 0, own, level);
            }
            View::Cons(head, tail) => {
                items.extend(["[".into(), Item::Term(head, Precedence::Conditional), Item::Rest(tail)])
            }
            View::Tuple(name, parts) => {
                write_name(out, name.as_str());
                out.push('[');
                separated(items, parts);
                items.push("]".into());
            }
            value if level > Precedence::Unary && self.cells.as_number(word).is_some_and(|number| number < 0.0) => {
                out.push('(');
                write_atomic(out, value);
                out.push(')');
            }
            value => write_atomic(out, value),
        }
    }

    pub(super) fn rest(&mut self, tail: Word, out: &mut String, items: &mut Vec<Item>) {
        if tail == Word::NIL {
            out.push(']');
        } else if tail.tag() == tag::LIST && !self.census.needs_name(tail) {
            let (head, tail) = self.cells.pair(tail);
            out.push_str(", ");
            items.extend([Item::Term(head, Precedence::Conditional), Item::Rest(tail)]);
        } else {
            out.push_str(" | ");
            items.extend([Item::Term(tail, Precedence::Conditional), "]".into()]);
        }
    }

    /// The sorts over values that a node has, and whether they say all that its kind does.
    fn refinements(&self, word: Word) -> Option<(Vec<&str>, bool)> {
        let notes = self.code.has_expectations.then(|| notes_on(self.cells, self.code, word))?;
        let refined = |note: Note<'a>| if let Expectation::Refined(own) = note.expectation { Some(own) } else { None };
        let all: Vec<&Refined> = notes.filter_map(refined).collect();
        let bases = all.iter().filter_map(|refined| refined.base.clone());
        let base = bases.reduce(|a, b| a.intersection(&b, self.sorts))?;
        let mut names: Vec<&str> = all.iter().map(|refined| refined.text.as_str()).collect();
        names.retain(|name| !all.iter().any(|other| other.implied.iter().any(|implied| implied == name)));
        names.sort_unstable();
        names.dedup();
        Some((names, base == Domain::of(self.cells, self.cells.kind(word))))
    }

    fn open(&mut self, word: Word, level: Precedence, items: &mut Vec<Item>) {
        let (kind, features) = (self.cells.kind(word), self.cells.sorted_features(word));
        let mut text = String::new();
        if features.is_empty()
            && let Some((names, says_all)) = self.refinements(word)
        {
            let is_joined = names.len() > 1 || !says_all;
            text = names.join(" & ");
            if !says_all {
                text.push_str(" & ");
                write_kind(&mut text, self.cells, kind);
            }
            items.push(text.into());
            return enclose(items, 0, if is_joined { Precedence::Both } else { Precedence::Primary }, level);
        }
        let is_disjunction = kind != Word::ANY && kind.as_sort().is_none();
        if let Some(sort) = kind.as_sort() {
            write_name(&mut text, sort.as_str());
            if features.is_empty() && !self.sorts.is_declared(sort) {
                text.push_str("[]");
            }
        } else if is_disjunction {
            write_members(&mut text, &Domain::of(self.cells, kind));
            text.push_str(if features.is_empty() { "" } else { " & " });
        } else if features.is_empty() {
            // A host's empty map, which has no source form of its own.
            text.push('_');
        }
        for (index, &(name, value)) in features.iter().enumerate() {
            text.push_str(if index == 0 { "[" } else { ", " });
            write_feature(&mut text, name.as_str());
            text.push_str(": ");
            items.extend([std::mem::take(&mut text).into(), Item::Term(value, Precedence::Conditional)]);
        }
        items.push(if features.is_empty() { text.into() } else { "]".into() });
        if is_disjunction && !features.is_empty() {
            enclose(items, 0, Precedence::Both, level);
        }
    }
}

fn write_kind(out: &mut String, cells: &impl Cells, kind: Word) {
    match kind.as_sort() {
        Some(sort) => write_name(out, sort.as_str()),
        None => write_members(out, &Domain::of(cells, kind)),
    }
}

fn write_members(out: &mut String, members: &Domain) {
    let mut written: Vec<(f64, String)> = Vec::new();
    for &(low, high) in members.ints.runs() {
        if high.abs_diff(low) >= MOST_LISTED {
            written.push((low as f64, format!("{low}..{high}")));
        } else {
            written.extend((low..=high).map(|member| (member as f64, member.to_string())));
        }
    }
    for member in members.others_in_order() {
        let ((cells, word), mut text) = (member.as_term(), String::new());
        write_atomic(&mut text, word.as_sort().map_or_else(|| cells.view(word), View::Atom));
        written.push((cells.as_number(word).unwrap_or(f64::INFINITY), text));
    }
    written.sort_by(|a, b| a.0.total_cmp(&b.0));
    let _ = write!(out, "{{{}}}", written.into_iter().map(|(_, text)| text).collect::<Vec<_>>().join(" "));
}

fn write_atomic(out: &mut String, value: View) {
    match value {
        View::Int(value) => out.push_str(&value.to_string()),
        View::BigInt(value) => out.push_str(&value.to_string()),
        View::Float(value) => write_float(out, value),
        View::Text(text) => write_text(out, &text),
        View::Atom(name) => write_name(out, name.as_str()),
        View::Nil => out.push_str("[]"),
        // These two have no source form.
        View::Cover(cover) => {
            out.push_str("<cover");
            cover.iter().for_each(|object| out.push_str(&format!(" {object}")));
            out.push('>');
        }
        _ => out.push_str("<host value>"),
    }
}
