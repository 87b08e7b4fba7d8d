//! What some choice points hold besides their arguments.

use crate::code::native::Answers;
use crate::solve::formula::number::Number;
use crate::solve::table::Cursor;
use crate::term::atomic::Atomic;
use crate::term::graph::Graph;
use crate::term::word::Word;

/// What some choice points hold besides.
pub enum Extra {
    Answers(Box<dyn Answers>),
    Stored(Cursor),
    Collected(Collected),
    Narrowing(Narrowing),
    Best(Best),
}

/// The answers of an `all` so far.
#[derive(Default)]
pub struct Collected {
    /// Each is a value that fits in a word, or `NONE` for the next of `graphs`.
    pub items: Vec<Word>,
    pub graphs: Vec<Graph>,
    pub bytes: usize,
}

/// The progress of the trials. Their choice point saves the arguments, the disjunction, and a list of what to watch.
pub struct Narrowing {
    pub untried: Vec<Atomic>,
    pub current: Option<Atomic>,
    pub kept: Vec<Atomic>,
    /// Some member that was kept is not known to satisfy the predicate.
    pub undecided: bool,
    pub bytes: usize,
}

/// What a `minimize` has found.
pub enum Best {
    Nothing,
    /// The cheapest answer so far, as its cost and the values of its variables.
    Found(Number, Graph),
    /// The least cost, while the goal runs again to its first answer of that cost.
    Sought(Number),
    /// The cost of the last answer of an `improving`.
    Given(Number),
}
