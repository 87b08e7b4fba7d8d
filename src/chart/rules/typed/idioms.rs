//! The filter for idioms. A word that has its meaning only in an idiom has a predicate that ends in `_i_rel`, and a
//! reading stands only if each such relation is part of one of the grammar's patterns.

use std::sync::Arc;

use crate::code::typed::TypedRules;
use crate::term::graph::Graph;
use crate::term::sorts::Hierarchy;
use crate::term::store::Cursor;
use crate::term::symbol::Symbol;

/// The search for one pattern gives up after this many tries, and takes it to be there.
const MOST_TRIES: usize = 1 << 16;
/// No more of a pattern is looked for, which also bounds the recursion.
const LONGEST_PATTERN: usize = 32;

/// The predicate of a relation that only an idiom allows, and that none accounts for.
pub fn stray_predicate(typed: &TypedRules, sorts: &Arc<Hierarchy>, sign: &Graph) -> Option<String> {
    let [input, pred, rels, hcons] = ["INPUT", "PRED", "RELS", "HCONS"].map(Symbol::of_static);
    typed.idioms.first()?;
    let meaning = Cursor::of(sorts, sign).at(&typed.grammar.settings.semantics.path)?;
    let relations = items(meaning, [rels, hcons]);
    let predicate = |relation: &Cursor| relation.feature(pred).map(|pred| pred.text().unwrap_or_else(|| pred.name()));
    let is_idiomatic = |name: &String| name.ends_with("_i_rel") || name.ends_with("-i_rel");
    let is_accounted_for = |own: usize| {
        let patterns = typed.idioms.iter().filter_map(|idiom| Cursor::of(sorts, idiom).feature(input));
        patterns.map(|input| items(input, [rels, hcons])).any(|pattern| {
            let mut search =
                Search { sorts, relations: &relations, own, taken: Vec::new(), bound: Vec::new(), tries: 0 };
            search.finds(&pattern[..pattern.len().min(LONGEST_PATTERN)])
        })
    };
    let named = relations.iter().enumerate().filter_map(|(at, relation)| Some((at, predicate(relation)?)));
    named.filter(|(_, name)| is_idiomatic(name)).find(|&(at, _)| !is_accounted_for(at)).map(|(_, name)| name)
}

fn items(meaning: Cursor<'_>, lists: [Symbol; 2]) -> Vec<Cursor<'_>> {
    lists.into_iter().filter_map(|list| meaning.feature(list)).flat_map(Cursor::items).collect()
}

struct Search<'a> {
    sorts: &'a Hierarchy,
    relations: &'a [Cursor<'a>],
    /// The relation that must be among those taken.
    own: usize,
    taken: Vec<usize>,
    /// The identities of the pattern's variables, each with that of the one that it stands for.
    bound: Vec<(u64, u64)>,
    tries: usize,
}

impl Search<'_> {
    fn finds(&mut self, pattern: &[Cursor]) -> bool {
        let Some((&wanted, rest)) = pattern.split_first() else { return self.taken.contains(&self.own) };
        (0..self.relations.len()).any(|at| {
            let (taken, bound) = (self.taken.len(), self.bound.len());
            self.tries += 1;
            let is_found = self.tries > MOST_TRIES
                || !self.taken.contains(&at) && self.fits(wanted, self.relations[at]) && {
                    self.taken.push(at);
                    self.finds(rest)
                };
            self.taken.truncate(taken);
            self.bound.truncate(bound);
            is_found
        })
    }

    fn fits(&mut self, wanted: Cursor, relation: Cursor) -> bool {
        wanted.top().may_meet(relation.top(), self.sorts)
            && wanted.all_stated().all(|(role, wanted)| {
                let Some(value) = relation.feature(role) else { return false };
                if wanted.text().is_some() || role == Symbol::of_static("PRED") {
                    return wanted.sort().map_or_else(|| wanted.text() == value.text(), |sort| value.is_below(sort));
                }
                let known = self.bound.iter().find(|known| known.0 == wanted.identity()).map(|known| known.1);
                self.bound.push((wanted.identity(), value.identity()));
                known.is_none_or(|known| known == value.identity()) && wanted.top().may_meet(value.top(), self.sorts)
            })
    }
}
