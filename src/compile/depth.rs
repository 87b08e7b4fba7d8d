//! Lowering recurses as deep as the source nests. Near the limit of nesting, a debug build needs more stack for that
//! than a host's thread may have, so such source is compiled on a thread of its own.

use std::thread;

use crate::syntax::ast::Expr;

/// The levels that any thread has room for.
const SHALLOW: usize = 64;
const STACK_BYTES: usize = 16 << 20;

pub(super) fn is_deep(expr: &Expr) -> bool {
    fn exceeds(expr: &Expr, levels: usize) -> bool {
        let mut found = levels == 0;
        expr.for_each_child(|part| found = found || exceeds(part, levels - 1));
        found
    }
    exceeds(expr, SHALLOW)
}

/// Runs `work`, with a large stack if the source is deep and the system has threads.
pub(super) fn with_room<T: Send>(is_deep: bool, mut work: impl FnMut() -> T + Send) -> T {
    let elsewhere = || {
        thread::scope(|scope| {
            let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, &mut work).ok()?;
            Some(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    };
    is_deep.then(elsewhere).flatten().unwrap_or_else(work)
}
