//! The scene as one attempt at a parse sees it.

use std::sync::Arc;

use super::prospects::Prospects;
use super::space::Space;
use crate::code::native::{Call, Stop};
use crate::code::rules::Tolerance;

/// What natives see during one attempt to parse a scene.
pub(crate) struct Context {
    pub space: Arc<Space>,
    pub(super) prospects: Prospects,
}

impl Context {
    /// Without a tolerance, or without fitted costs, no link is open to it.
    pub fn new(space: Arc<Space>, tolerance: Option<Tolerance>) -> Context {
        let prospects =
            space.judged().zip(tolerance).map(|((_, links), tolerance)| Prospects::new(&space, links, tolerance));
        Context { prospects: prospects.unwrap_or_default(), space }
    }

    /// The scene in which `call` is made.
    pub fn of<'a>(call: &Call<'a>) -> Result<&'a Context, Stop> {
        let outside = || Stop::error(format!("`{}` looks at a scene, so it works only while one is parsed", call.name));
        call.context().ok_or_else(outside)
    }
}
