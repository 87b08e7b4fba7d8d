//! Which of some choices cannot hold together.

use crate::api::error::Result;
use crate::api::value::state::State;
use crate::solve::domain::conflict::smallest_conflict;

impl State {
    /// The positions of the fewest `choices` that have no answer together, or `None` if all of them have one.
    ///
    /// Each choice is a goal. `check` is a goal that runs after them, such as `solve(Options)`, for conflicts that only
    /// a search shows; `true` asks for none. If `check` fails by itself, the conflict is empty. Among very many choices
    /// the conflict may not be the smallest, but none of it can be left out.
    ///
    /// ```
    /// let state = fpatr::Engine::new().state()?.add("Size = {1..9}")?.unwrap();
    /// let choices = ["Size > 3", "Size != 5", "Size < 6", "Size != 4", "Size < 2"];
    /// assert_eq!(state.smallest_conflict(&choices, "true")?, Some(vec![0, 4]));
    /// assert_eq!(state.smallest_conflict(&choices[..3], "true")?, None);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn smallest_conflict(&self, choices: &[impl AsRef<str>], check: &str) -> Result<Option<Vec<usize>>> {
        let goals: Vec<&str> = choices.iter().map(AsRef::as_ref).chain([check]).collect();
        // An error then quotes the one goal that has it.
        goals.iter().try_for_each(|goal| self.query(goal).map(drop))?;
        smallest_conflict(choices.len(), |chosen| {
            let parts =
                chosen.iter().copied().chain([choices.len()]).map(|at| goals[at].trim_end().trim_end_matches('.'));
            let joined = parts.map(|goal| format!("({goal}\n)")).collect::<Vec<_>>().join(", ");
            Ok(self.query(&joined)?.next().transpose()?.is_some())
        })
    }
}
