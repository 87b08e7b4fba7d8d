//! The order of search, as the command line and the REPL spell it.

use fpatr::Search;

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

/// Sets the number of threads of a parallel search, for the rest of the process.
pub fn use_threads(count: usize) -> miette::Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(count.min(256));
    pool.build_global().map_err(|error| miette::miette!("cannot start {count} threads: {error}"))
}
