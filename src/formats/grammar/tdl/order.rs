//! The names of types: that each is defined, and the statements that put each below its parents.

use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::Reader;
use crate::syntax::ast::{Name, Statement, StatementKind};
use crate::syntax::problem::{MOST_PROBLEMS, Problem, Span};
use crate::syntax::suggest::nearest;
use crate::term::components::{NO_CYCLE, cycles};
use crate::term::structure::{ByName, Description, Op, Step};
use crate::term::symbol::Symbol;

fn span(description: &Description, step: &Step) -> Span {
    Span { source: description.source, start: step.written[0], end: step.written[1] }
}

impl Reader<'_> {
    /// Gives the list types that no setting names the plain names, if the grammar has those and not the starred ones.
    pub fn find_list_types(&mut self) {
        let lists = &mut self.terms.lists;
        let mut renamed = FxHashMap::default();
        for sort in [&mut lists.list, &mut lists.cons, &mut lists.null, &mut lists.difference] {
            let plain = super::terms::sort_named(sort.as_str().trim_matches('*')).ok();
            if let Some(plain) = plain.filter(|plain| self.types.contains_key(plain) && !self.types.contains_key(sort))
            {
                renamed.insert(std::mem::replace(sort, plain), plain);
            }
        }
        for step in self.terms.script.steps.iter_mut().filter(|_| !renamed.is_empty()) {
            // The notation for a list is one character, and the name of a starred type is longer.
            if let (Op::Sort(sort), 1) = (&mut step.op, step.written[1] - step.written[0]) {
                *sort = renamed.get(sort).copied().unwrap_or(*sort);
            }
        }
    }

    /// Marks each definition that names a type which has none, and reports the first mention of each such name.
    pub fn check_names(&mut self) {
        let (grammar, mut defined) = (&mut self.grammar, ByName::default());
        self.types.keys().chain([&self.terms.top]).for_each(|&sort| *defined.get_or_add(sort, || ()) = ());
        let types = grammar.types.iter_mut().map(|one| (&one.descriptions[..], &mut one.is_broken));
        let instances = grammar.instances.iter_mut().map(|one| (&one.descriptions[..], &mut one.is_broken));
        let mut reported = FxHashSet::default();
        for (descriptions, is_broken) in types.chain(instances) {
            // After a slip in the syntax, a feature may have been read as a type.
            let was_read = !*is_broken;
            for description in descriptions {
                for step in self.terms.script.of(description) {
                    let Op::Sort(sort) = step.op else { continue };
                    *is_broken |= defined.get(sort).is_none();
                    if defined.get(sort).is_none()
                        && was_read
                        && reported.len() < MOST_PROBLEMS
                        && reported.insert(sort)
                    {
                        let name = sort.as_str().trim_end();
                        let mut problem = Problem::new(span(description, step), format!("no type is named `{name}`"));
                        problem.help = match nearest(name, self.types.keys().map(|sort| sort.as_str().trim_end())) {
                            _ if self.instances.contains_key(name) => {
                                Some("an instance has that name, but only a type can be used in a term".into())
                            }
                            other => other.map(|other| format!("did you mean `{other}`?")),
                        };
                        grammar.problems.push(problem);
                    }
                }
            }
        }
    }

    /// A type whose parents are all in error goes below the top, so that the others can still be judged.
    pub fn order(&mut self) -> Vec<Statement> {
        let (grammar, top) = (&mut self.grammar, self.terms.top);
        let mut parents: Vec<Vec<Name>> = vec![Vec::new(); grammar.types.len()];
        for (one, parents) in grammar.types.iter_mut().zip(&mut parents) {
            for description in &one.descriptions {
                for (depth, step) in self.terms.script.with_depths(description) {
                    match step.op {
                        Op::Sort(symbol) if depth == 0 && parents.iter().all(|known| known.symbol != symbol) => {
                            parents.push(Name { symbol, span: span(description, step) })
                        }
                        _ => {}
                    }
                }
            }
            if parents.is_empty() && !std::mem::replace(&mut one.is_broken, true) {
                let message = format!("the type `{}` has no parent", one.name.symbol.as_str().trim_end());
                grammar.problems.push(Problem::new(one.name.span, message).with_help("start it with `*top* &`"));
            }
        }
        let number = |parent: &Name| self.types.get(&parent.symbol).map(|&number| number as u32);
        let all: Vec<u32> = (0..parents.len() as u32).collect();
        let cycles = cycles(all.len(), &all, |own| parents[own as usize].iter().filter_map(number));
        let (mut statements, mut reported) = (Vec::new(), FxHashSet::default());
        let mut relate = |below: Name, above| {
            statements.push(Statement { kind: StatementKind::Subsort { below, above }, span: below.span })
        };
        for ((one, mut parents), &cycle) in grammar.types.iter_mut().zip(parents).zip(&cycles) {
            parents.retain(|parent| {
                let Some(other) = number(parent) else { return parent.symbol == top };
                let is_above_itself =
                    parent.symbol == one.name.symbol || cycle != NO_CYCLE && cycles[other as usize] == cycle;
                if is_above_itself && (cycle == NO_CYCLE || reported.insert(cycle)) {
                    let [own, other] = [one.name, *parent].map(|name| name.symbol.as_str().trim_end());
                    let message = format!("the type `{own}` is its own ancestor, through `{other}`");
                    grammar.problems.push(Problem::new(parent.span, message));
                }
                one.is_broken |= is_above_itself;
                !is_above_itself
            });
            parents.extend(parents.is_empty().then_some(Name { symbol: top, span: one.name.span }));
            parents.into_iter().for_each(|parent| relate(one.name, parent));
        }
        let string = self.types.get(&self.terms.string).map(|&number| grammar.types[number].name);
        let string = string.unwrap_or(Name { symbol: top, span: grammar.span });
        relate(Name { symbol: Symbol::STRING, ..string }, string);
        statements
    }
}
