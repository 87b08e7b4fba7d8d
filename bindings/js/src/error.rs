//! Errors, as the exceptions that JavaScript catches.

use std::fmt;

use miette::{GraphicalReportHandler, GraphicalTheme};
use serde::Serialize;
use wasm_bindgen::prelude::*;

use crate::output::{self, Answer, Place};

#[wasm_bindgen(raw_module = "../errors.js")]
extern "C" {
    fn exception(details: &str, cause: &JsValue) -> JsValue;
    #[wasm_bindgen(js_name = describeThrown)]
    fn describe_thrown(thrown: &JsValue) -> String;
}

pub type Result<T> = std::result::Result<T, Failure>;

/// An `FpatrError`.
pub struct Failure(JsValue);

impl Failure {
    /// For an input that the binding itself refuses.
    pub fn input(message: impl fmt::Display) -> Failure {
        let message = message.to_string();
        let problem = Problem { kind: "input".into(), report: message.clone(), message, ..Problem::default() };
        Failure(exception(&output::json(&problem), &JsValue::UNDEFINED))
    }
}

impl From<fpatr::Error> for Failure {
    fn from(error: fpatr::Error) -> Failure {
        let thrown = std::error::Error::source(&error).and_then(|source| {
            source
                .downcast_ref::<Thrown>()
                .or_else(|| source.downcast_ref::<std::io::Error>()?.get_ref()?.downcast_ref())
        });
        Failure(exception(&output::json(&Problem::from(&error)), thrown.map_or(&JsValue::UNDEFINED, |it| &it.0)))
    }
}

impl From<Failure> for JsValue {
    fn from(failure: Failure) -> JsValue {
        failure.0
    }
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Problem {
    kind: String,
    message: String,
    report: String,
    others: Vec<Problem>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hint: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    place: Option<Place>,
    #[serde(skip_serializing_if = "Option::is_none")]
    best_answer: Option<Answer>,
}

impl From<&fpatr::Error> for Problem {
    fn from(error: &fpatr::Error) -> Problem {
        let mut report = String::new();
        let reporter = GraphicalReportHandler::new_themed(GraphicalTheme::unicode_nocolor());
        _ = reporter.without_cause_chain().with_wrap_lines(false).render_report(&mut report, error);
        Problem {
            kind: output::name_of(error.kind()),
            message: error.to_string(),
            report,
            others: error.others().iter().map(Problem::from).collect(),
            hint: error.hint().map(String::from),
            place: error.place().map(Place::from),
            best_answer: error.best_answer().map(Answer::from),
        }
    }
}

/// What JavaScript threw, on its way back out as the `cause` of an error.
#[derive(Debug)]
pub struct Thrown(pub JsValue);

impl fmt::Display for Thrown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&describe_thrown(&self.0))
    }
}

impl std::error::Error for Thrown {}
