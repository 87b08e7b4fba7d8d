//! Reading the formulas or the diagrams of a file.

use std::collections::BTreeMap;

use fpatr::formats::scenes::{self, BadScene, pdf};
use fpatr::{Diagram, Grammar, Notation, Scene};
use serde::Serialize;
use wasm_bindgen::prelude::*;

use crate::engine::Engine;
use crate::error::{Failure, Result};
use crate::output;

/// What a file may be, or inflate to. It is the command's default.
const MAX_BYTES: usize = 256 << 20;

const DIAGRAM_FORMATS: [&str; 4] = ["mermaid", "dot", "json", "svg"];

#[derive(Default, Serialize)]
struct Reading {
    id: String,
    written: BTreeMap<String, String>,
    notes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    confidence: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    page: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    number: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

enum Reader {
    Grammar(Box<Grammar>),
    Notation(Box<Notation>),
}

impl Reader {
    fn of(engine: &fpatr::Engine) -> fpatr::Result<Reader> {
        Ok(match engine.is_notation() {
            true => Reader::Notation(engine.notation()?.into()),
            false => Reader::Grammar(engine.grammar()?.into()),
        })
    }

    fn formats(&self) -> fpatr::Result<Vec<String>> {
        match self {
            Reader::Grammar(grammar) => grammar.formats(),
            Reader::Notation(notation) => {
                let own = notation.formats().filter(|own| !DIAGRAM_FORMATS.contains(own));
                let all = DIAGRAM_FORMATS.into_iter().chain(notation.has_bpmn().then_some("bpmn")).chain(own);
                Ok(all.map(String::from).collect())
            }
        }
    }

    fn read(&self, scene: &Scene, formats: &[String]) -> fpatr::Result<Reading> {
        let written = |write: &dyn Fn(&str) -> fpatr::Result<String>| {
            formats.iter().map(|format| Ok((format.clone(), write(format)?))).collect::<fpatr::Result<_>>()
        };
        Ok(match self {
            Reader::Grammar(grammar) => {
                let reading = grammar.read(scene)?;
                let (written, confidence) = (written(&|format| reading.write(format))?, Some(reading.confidence()));
                Reading { written, confidence, notes: doubts(&reading), ..Reading::default() }
            }
            Reader::Notation(notation) => {
                let diagram = notation.read(scene)?;
                let written = written(&|format| write_diagram(notation, &diagram, format))?;
                Reading { written, notes: findings(&diagram), ..Reading::default() }
            }
        })
    }
}

fn write_diagram(notation: &Notation, diagram: &Diagram, format: &str) -> fpatr::Result<String> {
    match format {
        _ if notation.formats().any(|own| own == format) => notation.write(diagram, format),
        "mermaid" => Ok(diagram.to_mermaid()),
        "dot" => Ok(diagram.to_dot()),
        "json" => Ok(diagram.to_json()),
        "svg" => Ok(diagram.to_svg()),
        _ => diagram.to_bpmn().map_or_else(|| notation.write(diagram, format), Ok),
    }
}

pub fn doubts(reading: &fpatr::Reading) -> Vec<String> {
    let labels: Vec<&str> = reading.left_over().iter().map(|id| reading.labels()[id].as_str()).collect();
    let left_over =
        (!labels.is_empty()).then(|| format!("no reading covers the whole; left over: {}", labels.join(" ")));
    left_over.into_iter().chain(reading.doubts().iter().cloned()).collect()
}

pub fn findings(diagram: &Diagram) -> Vec<String> {
    diagram.findings().iter().map(|finding| finding.message.clone()).collect()
}

#[wasm_bindgen]
impl Engine {
    pub fn formats(&self) -> Result<Vec<String>> {
        Ok(Reader::of(&self.engine)?.formats()?)
    }

    /// With no `formats`, each reading is written in the first that the program has.
    pub fn read(&self, bytes: Vec<u8>, file: &str, mut formats: Vec<String>) -> Result<String> {
        let reader = Reader::of(&self.engine)?;
        let known = reader.formats()?;
        if let Some(format) = formats.iter().find(|format| !known.contains(format)) {
            return Err(Failure::input(format!(
                "this grammar cannot write `{format}`; choose from {}",
                known.join(", ")
            )));
        } else if formats.is_empty() {
            formats.extend(known.into_iter().take(1));
        }
        let read = |scene: std::result::Result<Scene, BadScene>| match scene {
            Err(bad) => Reading { error: Some(bad.to_string()), id: bad.id, ..Reading::default() },
            Ok(scene) => {
                let failed = |error: fpatr::Error| Reading { error: Some(error.to_string()), ..Reading::default() };
                let reading = reader.read(&scene, &formats).unwrap_or_else(failed);
                let (page, number) = scene.place.map_or((None, None), |place| (Some(place.page), place.number));
                Reading { id: scene.id, page, number, ..reading }
            }
        };
        let readings: Vec<Reading> = if pdf::is_pdf(&bytes) || file.to_ascii_lowercase().ends_with(".pdf") {
            pdf::read(bytes, file, &pdf::Selection::default(), MAX_BYTES).into_iter().map(read).collect()
        } else {
            scenes::read(&bytes[..], file, MAX_BYTES).map(read).collect()
        };
        Ok(output::json(&readings))
    }
}
