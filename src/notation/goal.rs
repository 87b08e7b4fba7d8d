//! The goal `parse(Start, Input)`, on words or on objects, which has one answer for each derivation.

use std::sync::Arc;

use super::layout::{leaves, widening};
use crate::chart::Techniques;
use crate::chart::listing::Listing;
use crate::chart::parse::{Parse, Wanted};
use crate::chart::rules::automaton::Automaton;
use crate::code::fault::{Cause, Fault};
use crate::code::native::{Answers, Attempt, Call, Native, Setting, Stop};
use crate::term::cells::Cells;
use crate::term::cover::Cover;
use crate::term::graph::Graph;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// A guard may call `parse` again, and each such call runs deeper on the stack.
const MAX_DEPTH: usize = 16;

pub fn native() -> Native {
    Native::relation("parse", 2, begin)
}

struct Derivations {
    parse: Parse,
    listing: Listing,
}

fn begin(call: &mut Call) -> Result<Box<dyn Answers>, Stop> {
    let (items, end) = call.store.items(call.args[1]);
    let items: Vec<Word> = items.into_iter().map(|item| call.store.deref(item)).collect();
    let is_unknown = |word: &Word| call.store.is_free(*word) || call.store.is_lazy(*word);
    if let Some(unknown) = items.iter().copied().chain([end]).find(is_unknown) {
        return Err(Stop::Wait(unknown));
    } else if end != Word::NIL {
        return Err(call.mismatch(1, "a list of words or objects"));
    }
    let mut setting = call.setting.clone();
    setting.budget.depth += 1;
    if setting.budget.depth > MAX_DEPTH {
        return Err(Fault::of(
            Cause::Size,
            format!("calls of `parse` are nested more than {MAX_DEPTH} deep, the limit"),
        )
        .into());
    }
    let rules = &call.setting.program.rules;
    let object = Word::sort(Symbol::OBJECT);
    let has_objects = items.first().is_some_and(|&item| call.store.kind(item) == object);
    let spatial = rules.has_rules(true) && (has_objects || !rules.has_rules(false));
    let (leaves, space) = match spatial {
        true if leaves::have_boxes(call.store, &items) => {
            leaves::of_terms(call, &items).map(|(space, leaves)| (leaves, Some(Arc::new(space))))?
        }
        true => (objects(call, &items)?, None),
        false => (items.iter().map(|&item| Graph::without_goals(call.store, &[item])).collect(), None),
    };
    // What is lazy in the start category is evaluated when an answer meets it, in the caller's own state.
    let start = start_category(call);
    if start.as_atom().is_some() && rules.typed.as_ref().is_some_and(|typed| typed.first_rule == 0) {
        return Err(call.mismatch(0, "one of the grammar's types, or a term"));
    }
    let start = Arc::new(Graph::without_goals(call.store, &[start]));
    let attempt = |setting, leaves| {
        let automaton = Automaton::new(setting, rules.options.restrictor.clone(), Techniques::default());
        let mut parse = Parse::new(automaton, leaves, spatial, start.clone())?;
        let listing = Listing::new(&mut parse, Wanted::Whole)?;
        Ok::<_, Fault>(Box::new(Derivations { parse, listing }))
    };
    let Some(space) = space else { return Ok(attempt(setting, leaves)?) };
    Ok(widening::search(&space, &rules.options.widening, 1, |context| {
        let found = attempt(Setting { context: Some(context), ..setting.clone() }, leaves.clone())?;
        let (is_read, edges) = (!found.listing.is_done(), found.parse.chart.edges.len());
        let covered = is_read.then_some(leaves.len());
        Ok::<_, Fault>(widening::Attempt { found, readings: is_read.into(), covered, edges })
    })?)
}

/// As in a rule, a bare name means `name[]`, if some rule builds that.
fn start_category(call: &mut Call) -> Word {
    let rules = &call.setting.program.rules.rules;
    let name = call.args[0].as_atom().filter(|&name| rules.iter().any(|rule| rule.sort == Some(name)));
    name.and_then(|name| call.store.record(Some(name), &[])).unwrap_or(call.args[0])
}

/// Each term with the cover of its place in the list.
fn objects(call: &mut Call, items: &[Word]) -> Result<Vec<Graph>, Stop> {
    let leaves = items.iter().enumerate().map(|(index, &item)| {
        call.store.trial(|store, _| {
            let cover = store.cover(&Cover::from_iter([index]));
            let covered = store.record(None, &[(Symbol::COVER, cover)])?;
            store.unify(item, covered).then(|| Graph::without_goals(store, &[item]))
        })
    });
    leaves.collect::<Option<_>>().ok_or_else(|| call.mismatch(1, "a list of feature terms, one for each object"))
}

impl Answers for Derivations {
    fn next(&mut self, call: &mut Call) -> Result<Attempt, Fault> {
        // The clock may have been stopped and started since the last answer.
        self.parse.set_budget(&call.setting.budget);
        let Some(tree) = self.listing.next(&mut self.parse)? else {
            return Ok(Attempt::EXHAUSTED);
        };
        let category = &tree.nodes[0].category;
        let term = call.store.attach(category).of(category.roots()[0]);
        let start = start_category(call);
        Ok(Attempt { succeeded: call.store.unify(start, term), more: !self.listing.is_done() })
    }
}
