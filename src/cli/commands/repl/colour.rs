//! Source text in the colours of a terminal.

use std::env;

use fpatr::editing::{Highlight, highlight};

pub fn wants_colour() -> bool {
    env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

pub fn painted(text: &str) -> String {
    let (mut out, mut copied) = (String::new(), 0);
    for (range, kind) in highlight(text) {
        let style = match kind {
            Highlight::Variable => "33",
            Highlight::Feature => "34",
            Highlight::Number => "36",
            Highlight::Text => "32",
            Highlight::Keyword => "35",
            Highlight::Call => "1",
            Highlight::Comment => "2",
            Highlight::Invalid => "31",
            _ => continue,
        };
        out.extend([&text[copied..range.start], "\x1b[", style, "m", &text[range.clone()], "\x1b[0m"]);
        copied = range.end;
    }
    out + &text[copied..]
}
