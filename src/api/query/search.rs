//! Choosing the order in which a query searches.

use super::run::{Query, Stage};
use crate::api::error::{Error, ErrorKind, Result};
use crate::solve::search::Strategy;

/// The order in which a query tries its choices. Each gives the same answers, where the search ends.
///
/// Reasons, traces and counts are kept only in a depth-first search.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// Clauses in order, and goals left to right.
    #[default]
    DepthFirst,
    /// Branches take turns, so each answer is found even if an earlier branch never ends. The goal of a `not`, an
    /// `if`, a `once`, an `all` or a `minimize` is still searched depth first.
    Fair,
    /// Answers come in ascending order of the variable with this name, which must be a number in each. A branch is put
    /// off as soon as the variable is known to be large: by its members, a waiting `Cost >= …`, or a waiting sum.
    BestFirst(String),
    /// The answers of a depth-first search in the same order, found on all the threads of the current rayon pool.
    /// Without the cargo feature `parallel` it uses one thread.
    Parallel,
}

impl Query {
    /// Sets the order of search, before the first answer is asked for.
    ///
    /// ```
    /// use fpatr::Search;
    ///
    /// let mut engine = fpatr::Engine::new();
    /// engine.load("stuck.fpatr", "p(X) :- p(X). p(found).")?;
    /// let first = engine.query("p(X)")?.with_search(Search::Fair)?.next().unwrap()?;
    /// assert_eq!(first.to_string(), "X = found");
    ///
    /// let cheapest = engine.query("member(C, [3, 1, 2])")?.with_search(Search::BestFirst("C".into()))?;
    /// assert_eq!(cheapest.map(|answer| answer?.get("C")).collect::<Result<Vec<i64>, _>>()?, [1, 2, 3]);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn with_search(mut self, search: Search) -> Result<Query> {
        if self.stage == Stage::Running {
            return Err(Error::new(ErrorKind::Runtime, "cannot change the search of a query that has begun to run"));
        }
        self.strategy = match search {
            Search::DepthFirst => None,
            Search::Fair => Some(Strategy::Fair),
            Search::Parallel => Some(Strategy::Parallel),
            Search::BestFirst(name) => {
                let mut kept = self.goal.variables.iter().filter(|(_, is_kept)| *is_kept);
                let root = kept.position(|(variable, _)| variable.as_str() == name);
                Some(Strategy::BestFirst(root.ok_or_else(|| Error::no_variable(&name))?))
            }
        };
        Ok(self)
    }
}
