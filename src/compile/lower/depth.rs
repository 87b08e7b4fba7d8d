//! Lowering recurses as deep as the source nests. For deep source, a debug build needs more stack for that than a
//! host's thread may have, so such source is compiled on a thread of its own.

use std::thread;

use crate::syntax::ast::Expr;
use crate::syntax::bounds::Bounds;
use crate::syntax::problem::{Problem, Span};

/// The levels that any thread has room for.
const SHALLOW: usize = 64;
const STACK_BYTES_PER_LEVEL: usize = if cfg!(debug_assertions) { 40 << 10 } else { 16 << 10 };

/// The most levels in any one expression, and where that one is.
#[derive(Clone, Copy, Default)]
pub struct Depth {
    levels: usize,
    span: Span,
}

impl Depth {
    pub fn note(&mut self, expr: &Expr) {
        fn levels(expr: &Expr) -> usize {
            let mut below = 0;
            expr.for_each_child(|part| below = below.max(levels(part)));
            below + 1
        }
        let levels = levels(expr);
        if levels > self.levels {
            *self = Depth { levels, span: expr.span };
        }
    }

    /// Runs `work`, with a large stack if the source is deep and the system has threads.
    pub fn with_room<T: Send>(self, mut work: impl FnMut() -> T + Send) -> Result<T, Problem> {
        if self.levels <= SHALLOW {
            return Ok(work());
        }
        let elsewhere = thread::scope(|scope| {
            let builder = thread::Builder::new().stack_size((self.levels + SHALLOW) * STACK_BYTES_PER_LEVEL);
            let worker = builder.spawn_scoped(scope, &mut work)?;
            Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        });
        elsewhere.or_else(|error: std::io::Error| match self.levels <= Bounds::DEFAULT.nesting {
            true => Ok(work()),
            false => Err(Problem::new(self.span, format!("the system has no stack for source this deep: {error}"))),
        })
    }
}
