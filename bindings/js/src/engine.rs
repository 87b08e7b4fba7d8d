//! The engine, and the schemas that it compiles.

use fpatr::{Limits, Segment};
use serde::Serialize;
use serde_json::json;
use wasm_bindgen::prelude::*;

use crate::error::{Failure, Problem, Result};
use crate::input::Input;
use crate::output::{self, Place};
use crate::query::{Goal, Query, limits};
use crate::state::State;

#[wasm_bindgen]
#[derive(Default)]
pub struct Engine {
    pub(crate) engine: fpatr::Engine,
    /// A query that sets some limits of its own keeps the rest of these.
    limits: Limits,
}

fn files<'a>(names: &'a [String], texts: &'a [String]) -> impl Iterator<Item = (&'a str, &'a str)> {
    names.iter().map(String::as_str).zip(texts.iter().map(String::as_str))
}

#[wasm_bindgen]
impl Engine {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Engine {
        Engine::default()
    }

    pub fn set_limits(&mut self, steps: Option<f64>, time: Option<f64>, memory: Option<f64>) {
        self.limits = limits(self.limits, steps, time, memory);
        self.engine.set_limits(self.limits);
    }

    pub fn load_all(&mut self, names: Vec<String>, texts: Vec<String>) -> Result<()> {
        Ok(self.engine.load_all(files(&names, &texts))?)
    }

    pub fn load_library(&mut self, name: &str) -> Result<()> {
        Ok(self.engine.load_library(name)?)
    }

    pub fn check(&self, names: Vec<String>, texts: Vec<String>) -> String {
        output::json(&Vec::from_iter(self.engine.check(files(&names, &texts)).iter().map(Problem::from)))
    }

    pub fn prepare(&self, goal: &str) -> Result<Goal> {
        Ok(Goal { goal: self.engine.prepare(goal)?, limits: self.limits })
    }

    pub fn questions(&self) -> String {
        let described = |one: &fpatr::Question| json!({"place": Place::from(one.place()), "expected": one.expected()});
        output::json(&Vec::from_iter(self.engine.questions().iter().map(described)))
    }

    pub fn ask(&self, index: usize) -> Result<Query> {
        let question = self.engine.questions().get(index);
        let question = question.ok_or_else(|| Failure::input(format!("the program has no question {index}")))?;
        Ok(Query::new(self.engine.ask(question)?, self.limits))
    }

    pub fn state(&self) -> Result<State> {
        Ok(State { state: self.engine.state()?, limits: self.limits })
    }

    pub fn restore(&self, bytes: &[u8]) -> Result<State> {
        Ok(State { state: self.engine.restore(bytes)?, limits: self.limits })
    }

    pub fn add_facts(&self, name: &str, facts: Vec<JsValue>) -> Result<usize> {
        Ok(self.engine.add_facts(name, facts.into_iter().map(Input))?)
    }

    pub fn remove_facts(&self, name: &str, facts: Vec<JsValue>) -> Result<usize> {
        Ok(self.engine.remove_facts(name, facts.into_iter().map(Input))?)
    }

    pub fn schema(&self, sort: &str) -> Result<Schema> {
        Ok(Schema(self.engine.schema(sort)?))
    }
}

#[wasm_bindgen]
pub fn format(name: &str, text: &str) -> Result<String> {
    Ok(fpatr::editing::format(name, text)?)
}

#[wasm_bindgen]
pub struct Schema(fpatr::Schema);

#[derive(Serialize)]
struct Violation {
    kind: String,
    path: Vec<serde_json::Value>,
    message: String,
    text: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    rule: Option<Place>,
}

impl From<&fpatr::Violation> for Violation {
    fn from(violation: &fpatr::Violation) -> Violation {
        let step = |segment: &Segment| match segment {
            Segment::Key(key) => json!(key),
            Segment::Index(index) => json!(index),
        };
        Violation {
            kind: output::name_of(violation.kind()),
            path: violation.path().iter().map(step).collect(),
            message: violation.message().into(),
            text: violation.to_string(),
            rule: violation.rule().map(Place::from),
        }
    }
}

#[wasm_bindgen]
impl Schema {
    pub fn validate(&self, data: JsValue) -> Result<String> {
        let validation = self.0.validate(&Input(data))?;
        let violations = output::json(&Vec::from_iter(validation.violations().iter().map(Violation::from)));
        let Some(filled) = validation.into_value() else {
            return Ok(format!(r#"{{"valid":false,"violations":{violations}}}"#));
        };
        // Valid data may still hold a choice that nothing has made, for which plain data has no form.
        let plain = filled.to_data().ok().and_then(|data| output::try_json(&data).ok());
        Ok(format!(r#"{{"valid":true,"violations":[],"value":{}}}"#, plain.unwrap_or_else(|| output::json(&filled))))
    }
}
