//! What a clause looks at in a host's data, so that a call need copy no more than that.

use std::sync::Arc;

use super::native::{Call, Native, Stop};
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// A term that has only what is wanted of another, and cannot be told from it by the code that wants it.
pub type Excerpt = dyn Fn(&mut Call, &Wanted) -> Result<Word, Stop> + Send + Sync;

pub enum Wanted {
    Whole,
    /// One may be listed more than once.
    Features(Vec<(Feature, Wanted)>),
}

#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "formats"), allow(dead_code))]
pub enum Feature {
    Named(Symbol),
    /// The one that the call's numbered argument names.
    Computed(usize),
}

impl Wanted {
    /// A function that gives this much of the data. Its arguments are the computed names.
    pub fn of(self, name: Symbol, arity: usize, excerpt: &Arc<Excerpt>) -> Native {
        let own = excerpt.clone();
        let native = Native::function(name.as_str(), arity, move |call| own(call, &self)).without_waiting().opens();
        Native { excerpt: Some(excerpt.clone()), ..native }
    }
}
