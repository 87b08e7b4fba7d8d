//! The fitted numbers that are built in, by the names that `parse_option(costs, NAME)` gives them.

use std::sync::{Arc, OnceLock};

use super::links::Model;

const FILES: &[(&str, &str)] = &[("math", include_str!("../../../lang/math/math.costs"))];

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    FILES.iter().map(|&(name, _)| name)
}

/// Each is read when it is first asked for, and once for the process.
pub(crate) fn costs(name: &str) -> Option<Arc<Model>> {
    static MODELS: [OnceLock<Arc<Model>>; FILES.len()] = [const { OnceLock::new() }; FILES.len()];
    let at = names().position(|known| known == name)?;
    let read = || Arc::new(Model::read(FILES[at].1).expect("the built-in costs are read by every test"));
    Some(MODELS[at].get_or_init(read).clone())
}
