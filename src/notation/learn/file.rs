//! A file of costs: a format version, and then for each model its credit, its names and its layers, a line to each.
//!
//! Version 1 holds a link model. In version 2 each model starts with a line `model KIND`.

use std::sync::Arc;

use super::prior::Prior;
use super::section::Section;
use super::{links, strokes};

const FORMAT: &str = "fpatr-costs";

/// The models of one file.
#[derive(Clone, Default)]
pub(crate) struct Fitted {
    pub links: Option<Arc<links::Model>>,
    pub strokes: Option<Arc<strokes::Model>>,
    pub prior: Option<Arc<Prior>>,
}

impl Fitted {
    /// Reads what [`Fitted::write`] wrote, or says what is wrong with it.
    pub fn read(text: &str) -> Result<Fitted, String> {
        let lines = text.trim_start_matches('\u{feff}').lines().map(str::trim).filter(|line| !line.is_empty());
        let mut lines: Vec<(&str, &str)> = lines.map(|line| line.split_once(' ').unwrap_or((line, ""))).collect();
        match lines.first().map(|&(format, version)| (format, version.trim())) {
            Some((FORMAT, "1")) => {
                lines.retain(|line| line.0 != "model");
                lines[0] = ("model", "links");
            }
            Some((FORMAT, "2")) if lines.get(1).is_some_and(|line| line.0 == "model") => drop(lines.remove(0)),
            Some((FORMAT, "2")) => return Err("the costs are damaged: in format version 2, `model` comes next".into()),
            Some((FORMAT, other)) => {
                return Err(format!("the costs have format version {other}, and this fpatr reads 1 and 2"));
            }
            _ => return Err(format!("not a costs file: it does not start with `{FORMAT}`")),
        }
        let damaged = |what: &str| format!("the costs are damaged: their numbers do not match their {what}");
        let mut fitted = Fitted::default();
        for lines in lines.chunk_by(|_, next| next.0 != "model") {
            let section = Section(lines);
            match lines[0].1 {
                "links" if fitted.links.is_none() => {
                    let model = links::Model::read(&section).ok_or_else(|| damaged("labels and relations"))?;
                    fitted.links = Some(Arc::new(model));
                }
                "strokes" if fitted.strokes.is_none() => {
                    let model = strokes::Model::read(&section).ok_or_else(|| damaged("labels and width"))?;
                    fitted.strokes = Some(Arc::new(model));
                }
                "prior" if fitted.prior.is_none() => {
                    fitted.prior = Some(Arc::new(Prior::read(&section).ok_or_else(|| damaged("pairs of labels"))?));
                }
                other => return Err(format!("the costs are damaged: the model `{other}` is unknown, or there twice")),
            }
        }
        Ok(fitted)
    }

    /// The models as text, in the earliest version that can hold them.
    pub fn write(&self) -> String {
        let is_first_version = self.strokes.is_none() && self.prior.is_none();
        let mut lines = vec![format!("{FORMAT} {}", if is_first_version { 1 } else { 2 })];
        if let Some(links) = &self.links {
            lines.extend((!is_first_version).then(|| "model links".to_owned()));
            links.write(&mut lines);
        }
        if let Some(strokes) = &self.strokes {
            lines.push("model strokes".into());
            strokes.write(&mut lines);
        }
        if let Some(prior) = &self.prior {
            lines.push("model prior".into());
            prior.write(&mut lines);
        }
        lines.join("\n") + "\n"
    }
}
