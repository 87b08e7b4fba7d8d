//! The order of search, as the command line and the REPL spell it.

use std::num::NonZeroUsize;

use fpatr::Search;

use super::program::Options;

pub const SPELLINGS: &str = "depth, fair, parallel, or best:VARIABLE";

pub fn parse(text: &str) -> Result<Search, String> {
    match (text, text.strip_prefix("best:")) {
        ("depth", _) => Ok(Search::DepthFirst),
        ("fair", _) => Ok(Search::Fair),
        ("parallel", _) => Ok(Search::Parallel),
        (_, Some(name)) if name.starts_with(char::is_uppercase) => Ok(Search::BestFirst(name.to_owned())),
        _ => Err(format!("give {SPELLINGS}, such as best:Cost")),
    }
}

/// Sets the threads of a parallel search, for the rest of the process.
pub fn use_threads(count: Option<NonZeroUsize>, options: &Options) -> miette::Result<()> {
    let mut pool = rayon::ThreadPoolBuilder::new().num_threads(count.map_or(0, |count| count.get().min(256)));
    match options.large_stack() {
        Some(bytes) => pool = pool.stack_size(bytes),
        // The default pool starts only when it is first used.
        None if count.is_none() => return Ok(()),
        None => {}
    }
    pool.build_global().map_err(|error| miette::miette!("cannot start the threads of a search: {error}"))
}
