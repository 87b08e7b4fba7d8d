//! A prior over what is written: how often each label stands in each relation to each other. It knows no notation.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::links::Example;
use super::plan::joint_credit;
use super::section::Section;

/// How many sightings an estimate borrows from a broader one: so many for each different label seen, and so many more.
const BORROWED: [f64; 2] = [3.0, 6.0];

/// A label, a relation and another label. The first of a whole formula follows the label and the relation "".
type Triple = (String, String, String);

#[derive(Default)]
pub(crate) struct Prior {
    counts: BTreeMap<Triple, u32>,
    credit: String,
    labels: FxHashMap<String, usize>,
    relations: FxHashMap<String, usize>,
    /// How often each label occurs.
    seen: Vec<f64>,
    total: f64,
    /// What follows in each relation, and what follows one label in it.
    by_relation: Vec<Tally>,
    by_source: FxHashMap<(usize, usize), Tally>,
}

#[derive(Clone, Default)]
struct Tally {
    each: FxHashMap<usize, f64>,
    all: f64,
}

impl Tally {
    fn add(&mut self, label: usize, count: f64) {
        *self.each.entry(label).or_default() += count;
        self.all += count;
    }

    /// Witten and Bell's estimate.
    fn share(&self, label: usize, broader: f64) -> f64 {
        let borrowed = BORROWED[0] * self.each.len() as f64 + BORROWED[1];
        (self.each.get(&label).unwrap_or(&0.0) + borrowed * broader) / (self.all + borrowed)
    }
}

impl Prior {
    /// Counts the examples, on top of an earlier prior. A formula that many people copied counts once.
    pub fn fit(examples: &[Example], earlier: Option<&Prior>, credit: &str) -> Prior {
        let triples = |Example { labels, relations, .. }: &Example| {
            let reached: BTreeSet<usize> = relations.iter().map(|&(_, _, to)| to).collect();
            let firsts = (0..labels.len()).filter(|at| !reached.contains(at)).map(|at| ["", "", &labels[at]]);
            let others = relations.iter().map(|(from, name, to)| [&*labels[*from], name, &labels[*to]]);
            let plain = firsts.chain(others).filter(|names| !names.concat().contains(char::is_control));
            let mut triples: Vec<Triple> = plain.map(|names| names.map(String::from).into()).collect();
            triples.sort_unstable();
            triples
        };
        let mut counts = earlier.map(|prior| prior.counts.clone()).unwrap_or_default();
        for triple in examples.iter().map(triples).collect::<BTreeSet<_>>().into_iter().flatten() {
            counts.entry(triple).and_modify(|count| *count = count.saturating_add(1)).or_insert(1);
        }
        Prior::new(counts, joint_credit(earlier.map_or("", |prior| &prior.credit), credit))
    }

    pub(super) fn read(section: &Section) -> Option<Prior> {
        let pair = |line: &String| {
            let [count, from, relation, to] = line.split('\t').collect::<Vec<_>>().try_into().ok()?;
            Some(((from.into(), relation.into(), to.into()), count.parse().ok()?))
        };
        // The count tells of a file that was cut short.
        let pairs = Some(section.all("pair")).filter(|pairs| section.all("pairs") == [pairs.len().to_string()])?;
        Some(Prior::new(pairs.iter().map(pair).collect::<Option<_>>()?, section.all("credit").join("\n")))
    }

    pub(super) fn write(&self, lines: &mut Vec<String>) {
        lines.extend(self.credit.lines().map(|line| format!("credit {line}")));
        lines.push(format!("pairs {}", self.counts.len()));
        lines.extend(
            self.counts.iter().map(|((from, relation, to), count)| format!("pair {count}\t{from}\t{relation}\t{to}")),
        );
    }

    fn new(counts: BTreeMap<Triple, u32>, credit: String) -> Prior {
        let labels: BTreeSet<&String> = counts.keys().flat_map(|(from, _, to)| [from, to]).collect();
        let relations: BTreeSet<&String> = counts.keys().map(|(_, relation, _)| relation).collect();
        let numbered = |names: BTreeSet<&String>| names.into_iter().cloned().zip(0..).collect::<FxHashMap<_, _>>();
        let (labels, relations) = (numbered(labels), numbered(relations));
        let (seen, by_relation) = (vec![0.0; labels.len()], vec![Tally::default(); relations.len()]);
        let mut prior = Prior { labels, relations, seen, by_relation, ..Prior::default() };
        for ((from, relation, to), &count) in &counts {
            let (from, relation, to) = (prior.labels[from], prior.relations[relation], prior.labels[to]);
            prior.seen[to] += f64::from(count);
            prior.total += f64::from(count);
            prior.by_relation[relation].add(to, count.into());
            prior.by_source.entry((from, relation)).or_default().add(to, count.into());
        }
        Prior { counts, credit, ..prior }
    }

    pub fn labels(&self) -> impl Iterator<Item = (&String, usize)> {
        self.labels.iter().map(|(label, &number)| (label, number))
    }

    pub fn relation(&self, name: &str) -> Option<usize> {
        self.relations.get(name).copied()
    }

    /// A label's share of all symbols.
    pub fn share(&self, label: usize) -> f64 {
        (self.seen[label] + 1.0) / (self.total + self.seen.len() as f64)
    }

    /// Its share of those to which a relation leads.
    pub fn share_in(&self, relation: usize, label: usize) -> f64 {
        self.by_relation[relation].share(label, self.share(label))
    }

    /// Its share of those to which a relation leads from some label.
    pub fn share_after(&self, from: usize, relation: usize, label: usize) -> f64 {
        let broader = self.share_in(relation, label);
        self.by_source.get(&(from, relation)).map_or(broader, |tally| tally.share(label, broader))
    }

    /// How often a relation leads from a label, and how often from any.
    pub fn rates(&self, from: usize, relation: usize) -> (f64, f64) {
        let usual = (self.by_relation[relation].all + 1.0) / (self.total + 2.0);
        let own = self.by_source.get(&(from, relation)).map_or(0.0, |tally| tally.all);
        (((own + BORROWED[1] * usual) / (self.seen[from] + BORROWED[1])).min(0.999), usual.min(0.999))
    }
}
