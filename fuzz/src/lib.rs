//! What the fuzz targets share.

use std::time::Duration;

use fpatr::{Engine, Error, Limits, Query};

/// An engine whose limits are far below the fuzzer's, so that a timeout there means that a limit was not kept.
pub fn engine() -> Engine {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().steps(3000).memory(1 << 20).time(Duration::from_millis(100)));
    engine
}

/// Looks at an error as a host would.
pub fn show(error: &Error) {
    for error in std::iter::once(error).chain(error.others()) {
        assert!(!error.to_string().is_empty());
        assert!(error.place().is_none_or(|place| place.line() > 0 && place.text().len() == place.range().len()));
    }
}

/// Prints the first answers.
pub fn answer(query: fpatr::Result<Query>) {
    match query {
        Ok(query) => query.take(4).for_each(|answer| match answer {
            Ok(answer) => assert!(!answer.to_string().is_empty() && answer.waiting().is_empty() == answer.is_settled()),
            Err(error) => show(&error),
        }),
        Err(error) => show(&error),
    }
}
