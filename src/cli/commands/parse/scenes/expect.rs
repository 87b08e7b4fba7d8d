//! `--expect`: scores a run of scenes against their true relations.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io::Write;
use std::path::Path;

use fpatr::formats::scenes;
use fpatr::{Relation, Symbol};
use miette::miette;

use super::folder::Folder;
use super::outcome::{Outcome, one_line};
use crate::cli::diagnostics::counted;
use crate::cli::files;
use crate::cli::status::{Abort, Status};

/// Each scene's relations, sorted and without repeats.
pub type Truth = HashMap<String, Vec<Relation>>;

pub fn read_truth<'a>(paths: impl IntoIterator<Item = &'a Path>, max_bytes: usize) -> miette::Result<Truth> {
    let mut truth = Truth::new();
    for path in paths {
        let name = path.display().to_string();
        let file = files::open(path).map_err(|error| miette!("cannot read `{name}`: {error}"))?;
        for record in scenes::read_truth(file, &name, max_bytes) {
            let (id, own) = record.map_err(|bad| miette!("{bad}"))?;
            let relations = scored(own.relations.unwrap_or_default(), &own.symbols);
            if truth.insert(id.clone(), relations).is_some() {
                return Err(miette!("{name}: the relations of scene `{id}` are given twice"));
            }
        }
    }
    Ok(truth)
}

/// What is compared, sorted. Symbols of bare strokes are named as a reading names them, whatever their ids, and each
/// adds a relation `symbol` to its label and strokes.
pub fn scored(relations: Vec<Relation>, symbols: &[Symbol]) -> Vec<Relation> {
    let (mut names, mut all) = (HashMap::new(), BTreeSet::new());
    for symbol in symbols {
        let strokes: BTreeSet<usize> = symbol.strokes.iter().copied().collect();
        let Some(name) = strokes.first().map(|first| format!("s{first}")) else { continue };
        all.insert(Relation::new(&name, "symbol", format!("{} {strokes:?}", symbol.label)));
        names.insert(&symbol.id, name);
    }
    let named = |id: String| names.get(&id).cloned().unwrap_or(id);
    all.extend(relations.into_iter().map(|one| Relation::new(named(one.from), one.name, named(one.to))));
    all.into_iter().collect()
}

pub struct Score<'a> {
    truth: &'a Truth,
    folder: Option<Folder<'a>>,
    /// For each name, the true relations that were found, and all of them.
    recall: BTreeMap<&'a str, [usize; 2]>,
    exact: usize,
    scored: usize,
    without_truth: usize,
}

impl<'a> Score<'a> {
    pub fn new(truth: &'a Truth, folder: Option<&'a Path>) -> miette::Result<Score<'a>> {
        let folder = folder.map(Folder::new).transpose()?;
        let (recall, exact, scored, without_truth) = Default::default();
        Ok(Score { truth, folder, recall, exact, scored, without_truth })
    }

    /// Counts one scene, which has no outcome after an error, and describes it if it is a miss.
    pub fn add(&mut self, id: &str, outcome: Option<&Outcome>, out: &mut dyn Write) -> Result<(), Abort> {
        let Some(truth) = self.truth.get(id) else {
            self.without_truth += 1;
            return Ok(());
        };
        let found: BTreeSet<&Relation> = outcome.iter().flat_map(|outcome| &outcome.relations).collect();
        let wanted: BTreeSet<&Relation> = truth.iter().collect();
        for relation in truth {
            let [hits, all] = self.recall.entry(&relation.name).or_default();
            (*hits, *all) = (*hits + usize::from(found.contains(relation)), *all + 1);
        }
        self.scored += 1;
        if outcome.is_some() && found == wanted {
            self.exact += 1;
            return Ok(());
        }
        let list = |these: &BTreeSet<&Relation>, without| {
            let each: Vec<_> = these.difference(without).map(|r| format!("[{} {} {}]", r.from, r.name, r.to)).collect();
            if each.is_empty() { "nothing".into() } else { each.join(" ") }
        };
        writeln!(
            out,
            "{}",
            one_line(&format!("{id}: missed {}; added {}", list(&wanted, &found), list(&found, &wanted)))
        )?;
        if let Some((folder, picture)) = self.folder.as_mut().zip(outcome.and_then(|outcome| outcome.miss.as_ref())) {
            folder.write(id, "svg", picture)?;
        }
        Ok(())
    }

    pub fn finish(self, out: &mut dyn Write) -> Result<Status, Abort> {
        if self.scored == 0 {
            return Err(miette!("no scene has an id that the truth has").into());
        }
        let percent = |part: usize, all: usize| format!("{:.1}%", 100.0 * part as f64 / all as f64);
        let recall: Vec<_> =
            self.recall.iter().map(|(name, &[hits, all])| format!("{name} {}", percent(hits, all))).collect();
        writeln!(out, "recall: {}", one_line(&recall.join(", ")))?;
        let unread = self.truth.len().saturating_sub(self.scored);
        if self.without_truth + unread > 0 {
            let (scenes, truths) = (counted(self.without_truth, "scene"), counted(unread, "truth"));
            writeln!(out, "not scored: {scenes} with no truth, {truths} with no scene")?;
        }
        writeln!(out, "{} of {} scenes exact: {}", self.exact, self.scored, percent(self.exact, self.scored))?;
        Ok(if self.exact == self.scored { Status::Success } else { Status::Failure })
    }
}
