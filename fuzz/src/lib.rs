//! What the fuzz targets share.

pub mod writer;

use std::time::Duration;

use fpatr::{Answer, Engine, Error, Limits, Picture, Query};
use miette::GraphicalReportHandler;

/// An engine whose limits are far below the fuzzer's, so that a timeout there means that a limit was not kept.
pub fn engine() -> Engine {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().steps(3000).memory(1 << 20).time(Duration::from_millis(100)));
    engine
}

/// Looks at an error as a host would, and draws it as the command line does.
pub fn show(error: &Error) {
    for error in std::iter::once(error).chain(error.others()) {
        assert!(!error.to_string().is_empty());
        assert!(error.place().is_none_or(|place| place.line() > 0 && place.text().len() == place.range().len()));
    }
    GraphicalReportHandler::new().render_report(&mut String::new(), error).expect("an error can be drawn");
}

pub fn check_xml(text: &str) {
    roxmltree::Document::parse(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
}

/// Writes an answer in every form.
pub fn write(answer: &Answer) {
    assert!(!answer.to_string().is_empty() && answer.waiting().is_empty() == answer.is_settled());
    for (_, value) in answer.variables() {
        serde_json::to_string(&value).expect("every term has a form in JSON");
    }
    let state = answer.state();
    assert!(!state.indented(20).is_empty());
    for kind in [Picture::Dot, Picture::Svg, Picture::Latex, Picture::Patr] {
        match state.picture(kind) {
            Ok(picture) if kind == Picture::Svg => check_xml(&picture),
            Ok(_) => {}
            Err(error) => assert!(error.to_string().contains("nest"), "{answer}: {error}"),
        }
    }
}

/// Writes the first answers, and the reasons if the query keeps any.
pub fn answer(query: fpatr::Result<Query>) {
    let Ok(mut query) = query.inspect_err(show) else { return };
    for _ in 0..4 {
        match query.next() {
            Some(Ok(answer)) => write(&answer),
            Some(Err(error)) => show(&error),
            None => break,
        }
        assert!(query.reasons_for_waiting().iter().all(|reason| !reason.to_string().is_empty()));
    }
    assert!(query.reasons().iter().all(|reason| !reason.to_string().is_empty()));
}
