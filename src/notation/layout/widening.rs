//! The search for a scene's readings, which parses it with ever more tolerance until there are enough.

use std::sync::Arc;

use super::context::Context;
use super::space::Space;
use crate::code::rules::Widening;

/// What one parse of a scene came to.
pub(crate) struct Attempt<T> {
    pub found: T,
    /// How many readings of the whole it has, of those that were wanted.
    pub readings: usize,
    /// How many objects or strokes its best reading covers, if it has one, though it be of a part.
    pub covered: Option<usize>,
    pub edges: usize,
}

/// The best of the attempts that `parse` makes, of which there is at least one. Only fitted costs make them differ.
pub(crate) fn search<T, E>(
    space: &Arc<Space>,
    widening: &Widening,
    wanted: usize,
    mut parse: impl FnMut(Arc<Context>) -> Result<Attempt<T>, E>,
) -> Result<T, E> {
    let objects = space.rects().len();
    let mut attempt = |tolerance| parse(Arc::new(Context::new(space.clone(), tolerance)));
    let is_last = |attempt: &Attempt<T>| {
        attempt.readings >= wanted || attempt.edges > widening.edges_each.saturating_mul(objects)
    };
    // A reading of a part counts as one.
    let merit = |attempt: &Attempt<T>| (attempt.covered, attempt.readings.max(1));
    let (mut tolerances, mut last_resort) = (widening.tolerances.iter().copied(), widening.last_resort);
    let mut best = attempt(tolerances.next())?;
    let mut is_over = space.judged().is_none() || is_last(&best);
    while !is_over {
        let is_whole = best.covered == Some(objects);
        let Some(tolerance) = tolerances.next().or_else(|| last_resort.take().filter(|_| is_whole)) else { break };
        let next = attempt(Some(tolerance))?;
        is_over = is_last(&next);
        if merit(&next) > merit(&best) {
            best = next;
        }
    }
    Ok(best.found)
}
