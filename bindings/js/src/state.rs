//! States.

use fpatr::{Limits, Picture};
use wasm_bindgen::prelude::*;

use crate::error::{Failure, Result};
use crate::input::Input;
use crate::output::{self, Bindings, Waiting};
use crate::query::Query;

#[wasm_bindgen]
pub struct State {
    pub(crate) state: fpatr::State,
    pub(crate) limits: Limits,
}

#[wasm_bindgen]
impl State {
    pub fn query(&self, goal: &str) -> Result<Query> {
        Ok(Query::new(self.state.query(goal)?, self.limits))
    }

    pub fn bind(&self, name: &str, value: JsValue) -> Result<Option<State>> {
        Ok(self.state.bind(name, &Input(value))?.map(|state| State { state, limits: self.limits }))
    }

    pub fn bindings(&self) -> String {
        output::json(&Bindings(self.state.variables()))
    }

    pub fn value(&self, name: &str) -> String {
        let named = self.state.value(name).map(|value| ("value", value));
        output::json(&Bindings(named.into_iter().collect()))
    }

    pub fn waiting(&self) -> String {
        output::json(&Waiting::all(&self.state.waiting()))
    }

    pub fn smallest_conflict(&self, choices: Vec<String>, check: &str) -> Result<Option<Vec<usize>>> {
        Ok(self.state.smallest_conflict(&choices, check)?)
    }

    pub fn save(&self) -> Result<Vec<u8>> {
        Ok(self.state.save()?)
    }

    pub fn text(&self) -> String {
        self.state.to_string()
    }

    pub fn picture(&self, kind: &str) -> Result<String> {
        Ok(self.state.picture(match kind {
            "svg" => Picture::Svg,
            "latex" => Picture::Latex,
            "dot" => Picture::Dot,
            _ => return Err(Failure::input(format!("no picture is named `{kind}`; choose from svg, latex, dot"))),
        })?)
    }
}
