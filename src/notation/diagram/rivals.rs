//! The readings of a scene after the best, and an account of what was chosen over what.
//!
//! A rival departs from a known reading in one or two objects of one pass, and the later passes are settled afresh.
//! Its cost is that of the known reading and what the departure adds to its pass.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::board::{Board, Contest, Reading};
use super::graph::Diagram;
use super::passes::{self, Rules};
use super::relations::{FROM, TO, is_hidden};
use super::sheet::Place;
use crate::code::limits::Budget;
use crate::notation::scene::Scene;

/// Departures may lead to a graph that is known already, so this many are tried for each reading that is wanted.
const TRIES_EACH: usize = 8;
/// An account names so many of an object's other readings.
const MOST_TOLD: usize = 3;
/// How far an account looks for the node that a loose end has missed, in node sizes.
const FARTHEST_TOLD: f64 = 20.0;

/// For a pass and an item of it, the alternative that it must take.
type Departures = BTreeMap<(usize, usize), usize>;

/// Up to `most` different readings: the best, and then the others by their costs.
pub(crate) fn best<R: Rules>(rules: &R, scene: &Scene, budget: Budget, most: usize) -> Result<Vec<Diagram>, R::Error> {
    let (mut open, mut found) = (vec![(None, Departures::new())], Vec::new());
    let (mut offered, mut graphs) = (FxHashSet::default(), FxHashSet::default());
    let tries = most.saturating_mul(TRIES_EACH);
    for _ in 0..tries {
        let Some((cost, departures)) = open.pop().filter(|_| found.len() < most) else { break };
        let last_departure = departures.keys().next_back().map_or(0, |&(pass, _)| pass);
        let mut next = Vec::new();
        let mut diagram = passes::read(rules, scene, budget.clone(), |pass, contest, _| {
            let fixed = || departures.range((pass, 0)..(pass + 1, 0)).map(|(&(_, item), &choice)| (item, choice));
            fixed().for_each(|(item, choice)| contest.chosen[item] = choice);
            if pass >= last_departure && found.len() + 1 < most {
                let changes = contest.changes(&fixed().map(|(item, _)| item).collect::<Vec<_>>());
                next.extend(changes.into_iter().map(|change| (pass, change)));
            }
        })?;
        diagram.cost = cost.unwrap_or(diagram.cost);
        next.sort_by(|a, b| a.1.cost.total_cmp(&b.1.cost));
        for (pass, change) in next.into_iter().take(tries) {
            let mut further = departures.clone();
            further.extend(change.choices.iter().map(|&(item, choice)| ((pass, item), choice)));
            if offered.insert(further.clone()) {
                open.push((Some(diagram.cost + change.cost.max(0.0)), further));
            }
        }
        open.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        open.truncate(tries);
        open.reverse();
        let kinds: Vec<String> = diagram.parts().map(|part| part.kind().to_owned()).collect();
        if graphs.insert((kinds, diagram.relations().collect::<Vec<_>>())) {
            found.push(diagram);
        }
    }
    Ok(found)
}

/// Lines that say what each object was taken for, and which readings each pass had for it.
pub(crate) fn account<R: Rules>(rules: &R, scene: &Scene, budget: Budget) -> Result<Vec<String>, R::Error> {
    let mut told: Vec<Vec<String>> = vec![Vec::new(); scene.objects.len()];
    let diagram = passes::read(rules, scene, budget, |pass, contest, board| {
        for (item, readings) in contest.shortlists.iter().enumerate() {
            if let Some(line) = choice(contest, item, board) {
                told[readings[0].object].push(format!("  {}: {line}", rules.pass_name(pass)));
            }
        }
    })?;
    let (board, mut lines) = (diagram.board(), Vec::new());
    for (part, told) in diagram.parts().zip(told) {
        let idle = if told.is_empty() { "; no pass had a reading for it" } else { "" };
        let (id, label, kind, role) = (part.id(), part.object().label(), part.kind(), part.form().role());
        lines.push(format!("`{id}`, labelled {label:?}, is the {role} `{kind}`{idle}"));
        lines.extend(told);
        if part.form().line().is_some() {
            let course = part.line();
            for (end, name, point) in [(FROM, "tail", course[0]), (TO, "tip", course[course.len() - 1])] {
                let is_free = |node: &usize| [part.from(), part.to()].iter().flatten().all(|other| other.at != *node);
                let nearest = || board.sheet.near(Place::Point(point), FARTHEST_TOLD, "node").into_iter().find(is_free);
                if let Some(node) = part.related(end).is_none().then(nearest).flatten() {
                    let (id, gap) = (&board.objects[node].id, board.sheet.gap(Place::Point(point), node));
                    lines.push(format!("  its {name} is loose; the nearest node is `{id}`, {gap:.2} node sizes away"));
                }
            }
        }
    }
    Ok(lines)
}

/// Nothing, if all that was chosen is a library's note to itself.
fn choice(contest: &Contest, item: usize, board: &Board) -> Option<String> {
    let (readings, chosen) = (&contest.shortlists[item], contest.chosen[item]);
    let taken = &readings[chosen];
    if taken.kind.is_none() && !taken.links.is_empty() && taken.links.iter().all(|(name, _)| is_hidden(name)) {
        return None;
    }
    let others = readings.iter().enumerate().filter(|&(at, _)| at != chosen).take(MOST_TOLD).map(|(_, other)| {
        let fined = if other.cost < taken.cost { ", which a quota fines" } else { "" };
        format!("; not {}{fined}", spoken(other, board))
    });
    Some(spoken(taken, board) + &others.collect::<String>())
}

fn spoken(reading: &Reading, board: &Board) -> String {
    let links = reading.links.iter().filter(|(name, _)| !is_hidden(name));
    let links = links.map(|(name, other)| format!("{name} `{}`", board.objects[*other].id));
    let parts: Vec<String> = reading.kind.iter().map(|(kind, _)| format!("is `{kind}`")).chain(links).collect();
    format!("{} at {:.2}", if parts.is_empty() { "alone".into() } else { parts.join(" ") }, reading.cost)
}
