//! Why an input has no tree, in words.

use std::fmt;

use super::forest::Forest;
use super::grammar::{label_of, value_of};
use crate::api::error::Result;
use crate::api::query::watch::Reason;
use crate::api::value::parts::Value;
use crate::api::value::state::State;
use crate::chart::explain::Closest;
use crate::chart::extents::{Extent, Layout};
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
    closest: Option<Reason>,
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
        self.closest.as_ref()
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
            let findings = parse.explain()?;
            let leaves =
                parse.leaves.iter().map(|&leaf| leaf_name(&value_of(home, parse.automaton.categories.graph(leaf))));
            let teller = Teller { home, layout: &parse.chart.layout, leaves: leaves.collect() };
            let noun = if teller.layout.is_spatial() { "label" } else { "word" };
            let mut lines: Vec<String> =
                findings.unknown.iter().map(|&at| format!("unknown {noun} {:?}", teller.leaves[at])).collect();
            let found = findings.largest.iter();
            lines.extend(
                found.clone().map(|(category, extent)| {
                    format!("found {} over {}", teller.term(category), teller.input(*extent))
                }),
            );
            lines.extend(lines.is_empty().then(|| "no rule applies".to_owned()));
            Ok(ParseFailure {
                largest: found
                    .map(|(category, extent)| (value_of(home, category), teller.layout.members(*extent)))
                    .collect(),
                closest: findings
                    .closest
                    .map(|closest| Reason::of(&teller.closest(closest, &parse.start), &home.0.sources)),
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

struct Teller<'a> {
    home: &'a State,
    layout: &'a Layout,
    leaves: Vec<String>,
}

impl Teller<'_> {
    fn term(&self, graph: &Graph) -> String {
        format!("`{}`", value_of(self.home, graph))
    }

    fn input(&self, extent: Extent) -> String {
        let mut words: Vec<&str> = self.layout.members(extent).into_iter().map(|at| self.leaves[at].as_str()).collect();
        if words.len() > MOST_WORDS {
            words.splice(MOST_WORDS / 2..words.len() - MOST_WORDS / 2, ["..."]);
        }
        format!("{:?}", words.join(" "))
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
            Closest::Stuck { stage, extent, found_nowhere } => {
                let then =
                    if found_nowhere { "its expander found nothing" } else { "nothing came for its next daughter" };
                (
                    format!("the closest rule took {}, and then {then}", self.input(extent)),
                    vec![daughter(stage, "the daughter is at")],
                )
            }
            Closest::Refused { stage, category, extent, cause } => {
                let because = cause.as_ref().map(|cause| format!(": {}", cause.message)).unwrap_or_default();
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
                (format!("the closest rule refused the {what} {}{because}", self.input(extent)), notes)
            }
        };
        Explanation { message, notes }
    }
}
