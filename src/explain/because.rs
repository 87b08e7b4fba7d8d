//! The words that `because` gives to places in the source.

use crate::code::expectation::Expectation;
use crate::code::instr::Code;
use crate::syntax::problem::Span;

/// Each `because` with the span of its goal, the shortest first.
#[derive(Default)]
pub struct Reasons(Vec<(Span, String)>);

impl Reasons {
    pub fn of(code: &Code) -> Reasons {
        let reason = |pc| match code.expectation(pc)? {
            Expectation::Reason(words) => Some((code.span(pc), words.clone())),
            _ => None,
        };
        let mut reasons: Vec<_> = (0..code.end()).filter_map(reason).collect();
        reasons.sort_by_key(|(span, _)| span.end - span.start);
        Reasons(reasons)
    }

    /// The words of the innermost `because` around `place`.
    pub fn at(&self, place: Span) -> Option<&str> {
        let holds = |span: &Span| span.source == place.source && span.start <= place.start && place.end <= span.end;
        self.0.iter().find(|(span, _)| holds(span)).map(|(_, words)| words.as_str())
    }
}
