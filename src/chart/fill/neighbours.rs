//! A filter for long strings: a constituent is built only if the grammar lets it follow the word before it, and precede
//! the word after it. Without that, `s --> s, "a".` finds an `s` over every stretch of the input.
//!
//! It looks at sorts alone, and leaves out only edges that are in no tree over the whole input.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::chart::extents::Extent;
use crate::chart::rules::categories::{Categories, add_slots};
use crate::code::rules::{Rules, SlotId, StageId};
use crate::term::atomic::Atomic;
use crate::term::graph::interned::TermId;
use crate::term::sorts::Hierarchy;
use crate::term::word::Word;

/// The number of a sort that rules make. The rules whose mothers may be anything share one.
type Mother = u32;

/// A bit for each mother.
type Mothers = Arc<[u64]>;

pub struct Neighbours {
    /// That of each stage's rule.
    mothers: Vec<Mother>,
    /// For each word, what may start just after it, and what may end just before it.
    after: Vec<Mothers>,
    before: Vec<Mothers>,
}

impl Neighbours {
    pub fn new(rules: &Rules, sorts: &Hierarchy, categories: &Categories, words: &[TermId]) -> Neighbours {
        // The sorts of a typed grammar's edges say nothing of their neighbours.
        if rules.typed.is_some() {
            let any = vec![Mothers::from([u64::MAX]); words.len()];
            return Neighbours { mothers: vec![0; rules.stages.len()], after: any.clone(), before: any };
        }
        let outline = Outline::new(rules, sorts);
        let [after, before] = [false, true].map(|is_mirrored| {
            let (leads, mut known) = (outline.leads(is_mirrored), FxHashMap::default());
            let beside = |&word: &TermId| {
                let slots = categories[word].slots.clone().map(|at| categories.slot(at));
                Mothers::clone(known.entry(categories[word].head).or_insert_with(|| outline.beside(&leads, slots)))
            };
            words.iter().map(beside).collect()
        });
        let mothers = rules.stages.iter().map(|stage| outline.rules[stage.rule as usize].0).collect();
        Neighbours { mothers, after, before }
    }

    /// Whether a rule may cover `extent` once it has taken this stage.
    #[inline]
    pub fn allow(&self, stage: StageId, is_last: bool, Extent(start, end): Extent) -> bool {
        let mother = self.mothers[stage as usize] as usize;
        let has = |mothers: &Mothers| mothers[mother / 64] >> (mother % 64) & 1 == 1;
        let may_start = start.checked_sub(1).is_none_or(|word| has(&self.after[word as usize]));
        start == end || (may_start && (!is_last || self.before.get(end as usize).is_none_or(has)))
    }
}

/// The rules without their features.
struct Outline {
    rules: Vec<(Mother, Vec<SlotId>)>,
    /// The slots that each mother may fill.
    fills: Vec<Vec<SlotId>>,
    /// For each slot, whether what fills it may cover nothing.
    may_be_empty: Vec<bool>,
}

/// What can be known of the gap after a word. In the mirror image, it is the gap before.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fact {
    SlotEnds(SlotId),
    MotherEnds(Mother),
    /// The numbered rule has had so many daughters.
    Within(u32, u32),
    SlotStarts(SlotId),
    MotherStarts(Mother),
}

type Leads = FxHashMap<Fact, FxHashSet<Fact>>;

impl Outline {
    fn new(rules: &Rules, sorts: &Hierarchy) -> Outline {
        let (mut numbers, mut fills) = (FxHashMap::default(), Vec::new());
        let mut outlined: Vec<(Mother, Vec<SlotId>)> = Vec::new();
        for rule in &rules.rules {
            let head = rule.sort.filter(|&sort| !sorts.admits_values(sort)).map_or(Word::ANY, Word::sort);
            let mother = *numbers.entry(head).or_insert_with(|| {
                let mut slots = Vec::new();
                add_slots(&Atomic::Word(head), rules, sorts, &mut slots);
                fills.push(slots);
                fills.len() as Mother - 1
            });
            outlined.push((mother, Vec::new()));
        }
        rules.stages.iter().for_each(|stage| outlined[stage.rule as usize].1.extend(stage.slot));
        let mut outline = Outline { rules: outlined, fills, may_be_empty: vec![false; rules.slots.len()] };
        outline.find_empty_slots();
        outline
    }

    fn find_empty_slots(&mut self) {
        let mut missing: Vec<usize> = self.rules.iter().map(|(_, daughters)| daughters.len()).collect();
        let mut pending: Vec<usize> = (0..missing.len()).filter(|&rule| missing[rule] == 0).collect();
        let (mut users, mut seen) = (vec![Vec::new(); self.may_be_empty.len()], FxHashSet::default());
        for (rule, (_, daughters)) in self.rules.iter().enumerate() {
            daughters.iter().for_each(|&slot| users[slot as usize].push(rule));
        }
        while let Some(mother) = pending.pop().map(|rule| self.rules[rule].0) {
            for &slot in if seen.insert(mother) { &self.fills[mother as usize][..] } else { &[] } {
                self.may_be_empty[slot as usize] = true;
                for rule in std::mem::take(&mut users[slot as usize]) {
                    missing[rule] -= 1;
                    pending.extend((missing[rule] == 0).then_some(rule));
                }
            }
        }
    }

    /// What each fact makes possible.
    fn leads(&self, is_mirrored: bool) -> Leads {
        let (mut leads, mut is_built) = (Leads::default(), vec![false; self.may_be_empty.len()]);
        let mut add = |from, to| _ = leads.entry(from).or_default().insert(to);
        for (mother, slots) in (0..).zip(&self.fills) {
            for &slot in slots {
                is_built[slot as usize] = true;
                add(Fact::MotherEnds(mother), Fact::SlotEnds(slot));
                add(Fact::SlotStarts(slot), Fact::MotherStarts(mother));
            }
        }
        for (rule, (mother, daughters)) in (0..).zip(&self.rules) {
            let count = daughters.len() as u32;
            let within = |done| if done == count { Fact::MotherEnds(*mother) } else { Fact::Within(rule, done) };
            let mut is_first = true;
            for done in 0..count {
                let slot = daughters[if is_mirrored { count - 1 - done } else { done } as usize];
                add(Fact::SlotEnds(slot), within(done + 1));
                // A slot that only words fill leads nowhere, and a lexicon has very many.
                if is_built[slot as usize] {
                    add(within(done), Fact::SlotStarts(slot));
                    if is_first {
                        add(Fact::MotherStarts(*mother), Fact::SlotStarts(slot));
                    }
                }
                if self.may_be_empty[slot as usize] {
                    add(within(done), within(done + 1));
                }
                is_first &= self.may_be_empty[slot as usize];
            }
        }
        leads
    }

    /// What may stand next to a word that fills `slots`.
    fn beside(&self, leads: &Leads, slots: impl Iterator<Item = SlotId>) -> Mothers {
        let (mut mothers, mut seen) = (vec![0; self.fills.len().div_ceil(64)], FxHashSet::default());
        let mut pending: Vec<Fact> = slots.map(Fact::SlotEnds).collect();
        while let Some(fact) = pending.pop() {
            if let Fact::MotherStarts(mother) = fact {
                mothers[mother as usize / 64] |= 1u64 << (mother % 64);
            }
            pending.extend(leads.get(&fact).into_iter().flatten().filter(|&&next| seen.insert(next)));
        }
        mothers.into()
    }
}
