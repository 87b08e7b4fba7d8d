//! Why an input has no tree, in words.

use std::fmt;

use rustc_hash::FxHashSet;

use super::forest::Forest;
use super::grammar::{label_of, value_of};
use crate::api::error::Result;
use crate::api::query::watch::Reason;
use crate::api::value::parts::Value;
use crate::api::value::state::State;
use crate::chart::explain::{Closest, Findings, Reach};
use crate::chart::extents::{Extent, Layout};
use crate::chart::misses::Account;
use crate::code::rules::StageId;
use crate::explain::{Explanation, Note};
use crate::term::graph::Graph;

/// Longer stretches of input are shown by their ends.
const MOST_WORDS: usize = 12;

/// What came of an input that has no tree. It displays as `fpatr parse --why` prints it.
///
/// ```
/// let mut engine = fpatr::Engine::new();
/// engine.load("tiny.fpatr", r#"s --> np[n: N], vp[n: N].  np[n: one] --> "kim".  vp[n: many] --> "sleep"."#)?;
/// let failure = engine.grammar()?.parse(["kim", "sleep", "now"])?.explain()?;
/// assert_eq!(failure.unknown(), [2]);
/// assert_eq!(failure.largest()[1].0.to_string(), "vp[n: many]");
/// assert!(failure.closest().unwrap().message().contains("`many` and `one` clash"));
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ParseFailure {
    unknown: Vec<usize>,
    largest: Vec<(Value, Vec<usize>)>,
    /// The nearest miss first. Only a typed grammar has several.
    closest: Vec<Reason>,
    lines: Vec<String>,
}

impl ParseFailure {
    /// The positions of the words or objects that no rule takes.
    pub fn unknown(&self) -> &[usize] {
        &self.unknown
    }

    /// The largest constituents that do not overlap, each with the positions that it covers.
    pub fn largest(&self) -> &[(Value, Vec<usize>)] {
        &self.largest
    }

    /// The rule that came closest, and what stopped it.
    pub fn closest(&self) -> Option<&Reason> {
        self.closest.first()
    }
}

impl fmt::Display for ParseFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = self.lines.iter().cloned().chain(self.closest.iter().map(Reason::to_string));
        f.write_str(&lines.collect::<Vec<_>>().join("\n"))
    }
}

impl Forest {
    /// Explains why there is no tree. This parses the input again.
    pub fn explain(&self) -> Result<ParseFailure> {
        let home = &self.grammar.home;
        self.work(|parse| {
            let (findings, names, misses) = match parse.account()? {
                Some(Account { unknown, largest, names, misses }) => {
                    (Findings { unknown, largest, closest: None }, names, misses)
                }
                None => (parse.explain()?, Vec::new(), Vec::new()),
            };
            let leaves = parse.leaves.iter().map(|&leaf| value_of(home, parse.automaton.categories.graph(leaf)));
            let (leaves, ids): (Vec<_>, Vec<_>) =
                leaves.map(|leaf| (leaf_name(&leaf), leaf.feature("id").and_then(|id| id.as_string()))).unzip();
            let ids = ids.into_iter().collect::<Option<Vec<_>>>().filter(|_| parse.chart.layout.is_spatial());
            let (layout, owners) = (&parse.chart.layout, parse.chart.layout.owners());
            let of_members = |names: &Vec<String>| owners.iter().map(|&leaf| names[leaf].clone()).collect();
            let teller = Teller { home, layout, leaves: of_members(&leaves), ids: ids.as_ref().map(of_members) };
            let noun = if teller.layout.is_spatial() { "label" } else { "word" };
            let mut lines: Vec<String> = findings
                .unknown
                .iter()
                .map(|&at| {
                    let owner = ids.as_ref().map(|ids| format!(" of {}", ids[at])).unwrap_or_default();
                    format!("unknown {noun} {:?}{owner}", leaves[at])
                })
                .collect();
            let found = findings.largest.iter();
            lines.extend(found.clone().enumerate().map(|(at, (category, extent))| {
                // A sign of a typed grammar would fill pages.
                let what = names.get(at).map_or_else(|| teller.term(category), |name| format!("`{name}`"));
                format!("found {what} over {}", teller.input(*extent))
            }));
            lines.extend(lines.is_empty().then(|| "no rule applies".to_owned()));
            let closest = findings.closest.map(|closest| teller.closest(closest, &parse.start));
            Ok(ParseFailure {
                largest: found
                    .map(|(category, extent)| (value_of(home, category), teller.layout.members(*extent)))
                    .collect(),
                closest: closest.iter().chain(&misses).map(|one| Reason::of(one, &home.0.sources)).collect(),
                unknown: findings.unknown,
                lines,
            })
        })
    }
}

fn leaf_name(leaf: &Value) -> String {
    let named = leaf.feature("label").unwrap_or_else(|| leaf.clone());
    named.as_string().unwrap_or_else(|| named.to_string())
}

fn abridged(words: impl Iterator<Item = String>, separator: &str) -> String {
    let mut words: Vec<String> = words.collect();
    if words.len() > MOST_WORDS {
        words.splice(MOST_WORDS / 2..words.len() - MOST_WORDS / 2, ["...".into()]);
    }
    words.join(separator)
}

struct Teller<'a> {
    home: &'a State,
    layout: &'a Layout,
    leaves: Vec<String>,
    /// Those of a scene's objects.
    ids: Option<Vec<String>>,
}

impl Teller<'_> {
    fn term(&self, graph: &Graph) -> String {
        self.with_ids(&format!("`{}`", value_of(self.home, graph)))
    }

    /// A cover prints as the positions of its objects, which mean nothing to whoever wrote the scene.
    fn with_ids(&self, text: &str) -> String {
        let Some(ids) = &self.ids else { return text.to_owned() };
        let named = |rest: &str| {
            let (members, after) = rest.split_once('>')?;
            let members = members.split(' ').map(|at| Some(ids.get(at.parse::<usize>().ok()?)?.as_str()));
            Some(format!("{}>{after}", members.collect::<Option<Vec<_>>>()?.join(" ")))
        };
        let parts =
            text.split("<cover ").enumerate().map(|(at, part)| named(part).filter(|_| at > 0).unwrap_or(part.into()));
        parts.collect::<Vec<_>>().join("<cover ")
    }

    fn input(&self, extent: Extent) -> String {
        self.objects(&self.layout.members(extent))
    }

    fn objects(&self, positions: &[usize]) -> String {
        match &self.ids {
            Some(ids) => {
                // The strokes of one symbol have its id.
                let mut seen = FxHashSet::default();
                let objects = positions.iter().filter(|&&at| seen.insert((&ids[at], &self.leaves[at])));
                abridged(objects.map(|&at| format!("{} ({})", ids[at], self.leaves[at])), ", ")
            }
            None => format!("{:?}", abridged(positions.iter().map(|&at| self.leaves[at].clone()), " ")),
        }
    }

    /// What an expander gave and what the guard left of it, with a remark on that, and the objects that were left out.
    fn reach(&self, Reach { from, given, kept }: &Reach, remark: &str) -> String {
        let choices = |covers: &[Vec<usize>]| match covers {
            [] => "nothing".to_owned(),
            _ => abridged(covers.iter().map(|cover| self.objects(cover)), " or "),
        };
        let guarded =
            if kept == given { String::new() } else { format!(", of which its guard kept {}", choices(kept)) };
        let seen: FxHashSet<usize> = given.iter().flatten().chain(from).copied().collect();
        let others: Vec<usize> = (0..self.leaves.len()).filter(|at| !seen.contains(at)).collect();
        let missed =
            if others.is_empty() { String::new() } else { format!("; out of its reach: {}", self.objects(&others)) };
        format!("its expander found {}{guarded}{remark}{missed}", choices(given))
    }

    fn closest(&self, closest: Closest, start: &Graph) -> Explanation {
        let stages = &self.home.0.program.rules.stages;
        let daughter =
            |stage: StageId, label: &str| Note { label: label.into(), span: stages[stage as usize].span, value: None };
        let (message, notes) = match closest {
            Closest::NotStart(found) => (
                format!("the whole is {}, but the start category is {}", self.term(&found), self.term(start)),
                Vec::new(),
            ),
            Closest::Stuck { stage, extent, found_nowhere, reach } => {
                let then = match reach {
                    Some(reach) if reach.kept.is_empty() => self.reach(&reach, ""),
                    Some(reach) => self.reach(&reach, ", where no daughter of the right kind lies"),
                    None if found_nowhere => "its expander found nothing".into(),
                    None => "nothing came for its next daughter".into(),
                };
                (
                    format!("the closest rule took {}, and then {then}", self.input(extent)),
                    vec![daughter(stage, "the daughter is at")],
                )
            }
            Closest::Refused { stage, category, extent, cause, reach } => {
                let because =
                    cause.as_ref().map(|cause| format!(": {}", self.with_ids(&cause.message))).unwrap_or_default();
                let own = daughter(stage, "the daughter is at");
                // Values that the daughters brought have no place in the rule, and the observer lays them at its door.
                let others = cause
                    .into_iter()
                    .flat_map(|cause| cause.notes)
                    .filter(|note| note.value.is_none() && note.span != own.span);
                let notes = std::iter::once(own.clone()).chain(others).collect();
                let what = match value_of(self.home, &category).as_string() {
                    Some(_) => "word".to_owned(),
                    None => format!("`{}` over", label_of(self.home, &category)),
                };
                let refused = format!("refused the {what} {}{because}", self.input(extent));
                let Some(reach) = reach else {
                    return Explanation { message: format!("the closest rule {refused}"), notes };
                };
                let (from, reach) = (self.objects(&reach.from), self.reach(&reach, ""));
                (format!("the closest rule took {from}, and then {reach}; it {refused}"), notes)
            }
        };
        Explanation { message, notes }
    }
}
