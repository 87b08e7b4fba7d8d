//! The queries that a file holds, with the answers that it expects of them.

use std::sync::Arc;

use crate::api::source::Place;
use crate::syntax::ast::Expr;
use crate::syntax::problem::Problem;

/// A `?-` query in a loaded file.
///
/// ```
/// let mut engine = fpatr::Engine::new();
/// engine.load("sums.fpatr", "?- X = 1 + 1.\n%> X = 2\n")?;
/// let question = &engine.questions()[0];
/// assert_eq!((question.place().text(), question.expected()), ("?- X = 1 + 1.", vec!["X = 2"]));
/// assert_eq!(engine.ask(question)?.next().unwrap()?.to_string(), "X = 2");
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Question {
    pub(crate) goal: Arc<Result<Expr, Problem>>,
    pub(crate) place: Place,
}

impl Question {
    /// The query, from its `?-` to its full stop.
    pub fn place(&self) -> &Place {
        &self.place
    }

    /// The `%>` lines under it, without that mark.
    pub fn expected(&self) -> Vec<&str> {
        let mut lines = self.place.source.inner()[self.place.range.end..].lines().map(str::trim);
        let same_line = lines.next().filter(|rest| rest.is_empty() || rest.starts_with('%'));
        let comments = same_line.into_iter().flat_map(|rest| std::iter::once(rest).chain(lines.clone()));
        let comments = comments.take_while(|line| line.is_empty() || line.starts_with('%'));
        comments.filter_map(|line| line.strip_prefix("%>")).map(str::trim).collect()
    }
}
