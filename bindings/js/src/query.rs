//! Goals and running queries.

use std::time::Duration;

use fpatr::{Limits, Progress, Search};
use wasm_bindgen::prelude::*;

use crate::error::Result;
use crate::input::Input;
use crate::output::{self, Answer, Reason};
use crate::state::State;

/// `base` with those limits that are given. The time is in milliseconds, and infinity is no limit.
pub fn limits(base: Limits, steps: Option<f64>, time: Option<f64>, memory: Option<f64>) -> Limits {
    let duration = |milliseconds: f64| Duration::try_from_secs_f64(milliseconds / 1e3).unwrap_or(Duration::MAX);
    let limits = steps.map_or(base, |steps| base.steps(steps as u64));
    let limits = time.map_or(limits, |time| limits.time(duration(time)));
    memory.map_or(limits, |bytes| limits.memory(bytes as usize))
}

#[wasm_bindgen]
pub struct Goal {
    pub(crate) goal: fpatr::Goal,
    pub(crate) limits: Limits,
}

#[wasm_bindgen]
impl Goal {
    pub fn query(&self) -> Query {
        Query::new(self.goal.query(), self.limits)
    }
}

#[wasm_bindgen]
pub struct Query {
    query: fpatr::Query,
    limits: Limits,
    last: Option<fpatr::Answer>,
}

impl Query {
    pub fn new(query: fpatr::Query, limits: Limits) -> Query {
        Query { query, limits, last: None }
    }
}

#[wasm_bindgen]
impl Query {
    pub fn bind(self, name: &str, value: JsValue) -> Result<Query> {
        Ok(Query { query: self.query.bind(name, &Input(value))?, ..self })
    }

    pub fn with_limits(self, steps: Option<f64>, time: Option<f64>, memory: Option<f64>) -> Query {
        Query { query: self.query.with_limits(limits(self.limits, steps, time, memory)), ..self }
    }

    pub fn with_reasons(self) -> Query {
        Query { query: self.query.with_reasons(), ..self }
    }

    pub fn fair(self) -> Result<Query> {
        Ok(Query { query: self.query.with_search(Search::Fair)?, ..self })
    }

    pub fn best_first(self, cost: String) -> Result<Query> {
        Ok(Query { query: self.query.with_search(Search::BestFirst(cost))?, ..self })
    }

    /// The next answer, if there is one within about so many steps.
    pub fn run_for(&mut self, steps: f64) -> Result<Option<String>> {
        self.last = None;
        if let Progress::Answer(answer) = self.query.run_for(steps as u64)? {
            self.last = Some(answer);
        }
        Ok(self.last.as_ref().map(|answer| output::json(&Answer::from(answer))))
    }

    pub fn is_finished(&self) -> bool {
        self.query.is_finished()
    }

    pub fn steps(&self) -> f64 {
        self.query.steps() as f64
    }

    /// What the answer just given leaves.
    pub fn state(&self) -> Option<State> {
        self.last.as_ref().map(|answer| State { state: answer.state(), limits: self.limits })
    }

    pub fn reasons(&self) -> String {
        output::json(&Vec::from_iter(self.query.reasons().iter().map(Reason::from)))
    }

    pub fn reasons_for_waiting(&self) -> String {
        output::json(&Vec::from_iter(self.query.reasons_for_waiting().iter().map(Reason::from)))
    }

    pub fn proofs(&self) -> Vec<String> {
        self.query.proofs().iter().map(ToString::to_string).collect()
    }
}
