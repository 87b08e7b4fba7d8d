//! How deep source text may nest and how large an integer may be, and the refusals past that.

use super::problem::{Problem, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    /// The parser refuses deeper trees, so code that walks one may recurse.
    pub nesting: usize,
    pub integer_bits: u64,
}

impl Bounds {
    /// These levels fit a 2 MB stack in a debug build. On larger integers, single operations take many seconds.
    pub const DEFAULT: Bounds = Bounds { nesting: 400, integer_bits: 1 << 24 };

    pub const RAISING_INTEGER_BITS: &str =
        "raise it with `--max-integer-bits`, or with `Limits::integer_bits` in a host";

    pub fn too_deep(self, span: Span) -> Problem {
        Problem::new(span, format!("this is nested more than {} deep, the limit for source text", self.nesting))
            .with_help(
                "each operator in a chain is a level, so name parts with variables; \
                 or raise the limit with `--max-nesting`, or with `Limits::nesting` in a host",
            )
    }
}
