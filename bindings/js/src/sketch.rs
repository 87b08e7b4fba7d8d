//! The sketch, to which an editor adds strokes.

use serde::Serialize;
use serde_json::json;
use wasm_bindgen::prelude::*;

use crate::engine::Engine;
use crate::error::Result;
use crate::notation::{doubts, findings};
use crate::output;

#[wasm_bindgen]
pub struct Sketch(fpatr::Sketch);

#[wasm_bindgen]
impl Engine {
    pub fn sketch(&self) -> Result<Sketch> {
        Ok(Sketch(self.engine.sketch()?))
    }
}

#[derive(Serialize)]
struct Symbol<'a> {
    id: &'a str,
    label: &'a str,
    strokes: &'a [usize],
    r#box: [f64; 4],
    confidence: f64,
    alternatives: Vec<serde_json::Value>,
    pinned: bool,
}

impl<'a> From<&'a fpatr::Symbol> for Symbol<'a> {
    fn from(symbol: &'a fpatr::Symbol) -> Symbol<'a> {
        let alternative = |one: &fpatr::Candidate| json!({"label": one.label, "confidence": one.score.unwrap_or(0.0)});
        Symbol {
            id: &symbol.id,
            label: &symbol.label,
            strokes: &symbol.strokes,
            r#box: [symbol.rect.left, symbol.rect.top, symbol.rect.right, symbol.rect.bottom],
            confidence: symbol.confidence,
            alternatives: symbol.alternatives.iter().map(alternative).collect(),
            pinned: symbol.is_pinned,
        }
    }
}

#[wasm_bindgen]
impl Sketch {
    /// `coordinates` are x and y in turn.
    pub fn add(&mut self, coordinates: &[f64]) -> Result<usize> {
        Ok(self.0.add(coordinates.as_chunks().0.iter().copied())?)
    }

    pub fn erase(&mut self, stroke: usize) -> bool {
        self.0.erase(stroke)
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn pin(&mut self, strokes: &[usize], label: &str) -> Result<()> {
        Ok(self.0.pin(strokes, label)?)
    }

    pub fn unpin(&mut self, stroke: usize) -> bool {
        self.0.unpin(stroke)
    }

    pub fn copy(&self) -> Sketch {
        Sketch(self.0.clone())
    }

    pub fn strokes(&self) -> String {
        output::json(&Vec::from_iter(self.0.strokes()))
    }

    pub fn symbols(&mut self) -> Result<String> {
        Ok(output::json(&Vec::from_iter(self.0.symbols()?.iter().map(Symbol::from))))
    }

    pub fn set_aside(&mut self) -> Result<Vec<usize>> {
        Ok(self.0.set_aside()?)
    }

    pub fn notes(&mut self) -> Result<Vec<String>> {
        let of_formula = self.0.reading()?.as_ref().map(doubts);
        Ok(of_formula.or(self.0.diagram()?.as_ref().map(findings)).unwrap_or_default())
    }

    pub fn formats(&self) -> Result<Vec<String>> {
        Ok(self.0.formats()?)
    }

    pub fn write(&mut self, format: &str) -> Result<String> {
        Ok(self.0.write(format)?)
    }
}
