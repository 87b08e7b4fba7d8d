//! The nested lists in which a grammar gives its relations and its text.

use std::ops::Range;

use crate::api::error::{Error, ErrorKind, Result};
use crate::api::source::Sources;
use crate::api::value::parts::Value;
use crate::code::fault::Fault;
use crate::code::limits::{Budget, Limits};
use crate::formats::escape;
use crate::notation::layout::space::Space;
use crate::term::cells::{Cells, View};
use crate::term::cover::Cover;

/// A text, and the objects from which its parts come. See [`Reading::trace`](crate::Reading::trace).
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Traced {
    /// The whole text.
    pub text: String,
    /// Ranges of its bytes in the order in which they start, each with the ids of its own objects. The range of a
    /// fraction has the bar, and holds the ranges of what is over and under that.
    pub parts: Vec<(Range<usize>, Vec<String>)>,
}

/// The items of a list that may hold lists. The memory limit stops one that is cyclic.
pub(super) fn flattened(limits: Limits, list: Value) -> Result<Vec<Value>> {
    let (cells, budget) = (list.cells(), Budget::new(limits));
    let (mut pending, mut items, mut seen) = (vec![list.word], Vec::new(), 0_usize);
    while let Some(word) = pending.pop() {
        match cells.view(cells.deref(word)) {
            View::Nil => {}
            View::Cons(head, tail) => pending.extend([tail, head]),
            _ => items.push(list.part(word)),
        }
        seen += 1;
        if seen.is_multiple_of(1024) {
            budget.check_memory(seen * 2 * size_of::<Value>()).map_err(too_large)?;
        }
    }
    Ok(items)
}

/// The text of what `written` gives.
pub(crate) fn joined(limits: Limits, pieces: Value, space: Option<&Space>) -> Result<Traced> {
    enum Step {
        Write(Value),
        End(usize),
    }
    let steps = |pieces| Ok::<_, Error>(flattened(limits, pieces)?.into_iter().rev().map(Step::Write));
    let ids = |covers: &Value| {
        let covers: Option<Vec<_>> = covers.items().iter().map(|cover| cover.cells().as_cover(cover.word)).collect();
        let ids = |cover| {
            let space = space.filter(|space| Cover::iter(cover).all(|member| member < space.rects().len()))?;
            Some(space.objects_in(cover).into_iter().map(|at| space.objects()[at].id.clone()))
        };
        Some(covers.as_ref()?.iter().map(ids).collect::<Option<Vec<_>>>()?.into_iter().flatten().collect::<Vec<_>>())
    };
    let (mut pending, mut traced, budget) = (Vec::from_iter(steps(pieces)?), Traced::default(), Budget::new(limits));
    while let Some(step) = pending.pop() {
        let piece = match step {
            Step::Write(piece) => piece,
            Step::End(part) => {
                traced.parts[part].0.end = traced.text.len();
                continue;
            }
        };
        let items = piece.name().map_or(Vec::new(), |_| piece.items());
        let text = match (piece.name(), &items[..]) {
            (Some("latex"), [text, ..]) => text.as_string().map(|text| escape::latex_symbol(&text)),
            (Some("xml"), [text, ..]) => text.as_string().map(|text| escape::xml(&text).into_owned()),
            (Some("dot"), [text, ..]) => text.as_string().map(|text| escape::dot(&text).into_owned()),
            (Some("mermaid"), [text, ..]) => text.as_string().map(|text| escape::mermaid(&text).into_owned()),
            (Some("ids"), [covers]) => ids(covers).map(|ids| escape::xml(&ids.join(" ")).into_owned()),
            (Some("from"), [covers, inner]) => {
                pending.push(Step::End(traced.parts.len()));
                pending.extend(steps(inner.clone())?);
                let bytes = (pending.len() + traced.parts.len()) * 8 * size_of::<Step>() + traced.text.len();
                budget.check_memory(bytes).map_err(too_large)?;
                ids(covers).map(|ids| traced.parts.push((traced.text.len()..0, ids))).map(|()| String::new())
            }
            _ => piece.as_string().or_else(|| piece.as_f64().map(|_| piece.to_string())),
        };
        let rule = "a piece of text is a string, a number, or `xml[Text]` (or latex, dot, mermaid)";
        traced.text += &text.ok_or_else(|| misfit(rule, &piece))?;
    }
    Ok(traced)
}

fn too_large(fault: Fault) -> Error {
    Error::of_fault(fault, &Sources::default())
}

/// An item `error[Message, Term]` says for itself what is wrong.
pub(super) fn misfit(rule: &str, found: &Value) -> Error {
    let own = match (found.name(), &found.items()[..]) {
        (Some("error"), [message, term]) => message.as_string().map(|message| (message, term.to_string())),
        _ => None,
    };
    let (rule, found) = own.unwrap_or_else(|| (rule.to_owned(), found.to_string()));
    Error::new(ErrorKind::Runtime, format!("{rule}, but the grammar gives `{found:.80}`"))
}
