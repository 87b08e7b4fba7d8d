//! States: named variables and all that is known of them, as values.

use std::fmt;
use std::sync::Arc;

use crate::api::source::Sources;
use crate::code::Program;
use crate::code::facts::Facts;
use crate::code::instr::Code;
use crate::code::limits::Limits;
use crate::print::Printer;
use crate::term::graph::Graph;
use crate::term::map::PersistentMap;
use crate::term::snapshot::Snapshot;
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// Named variables, what is known of them, and the goals that wait on them.
///
/// A state never changes: adding to it gives a new one that shares with it. A clone takes constant time, so keeping
/// the earlier states is all that undo needs, and a state can be sent to another thread.
///
/// ```
/// let engine = fpatr::Engine::new();
/// let start = engine.state()?.add("Size = {s m l}, Size != s")?.unwrap();
/// let large = start.add("Size = l")?.unwrap();
/// assert!(start.add("Size = s")?.is_none());
/// assert_eq!((start.to_string(), large.to_string()), ("Size = {l m}".into(), "Size = l".into()));
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Clone)]
pub struct State(pub(crate) Arc<Frozen>);

#[derive(Clone)]
pub(crate) struct Frozen {
    pub program: Arc<Program>,
    pub code: Code,
    pub sources: Sources,
    pub limits: Limits,
    pub terms: Snapshot,
    pub facts: Facts,
    /// Each variable's term, and its number in the order of first appearance.
    pub variables: PersistentMap<Symbol, (usize, Word)>,
    pub count: usize,
    /// The size of `terms` when it last held nothing but what is live.
    pub tidy_size: usize,
}

impl State {
    pub(crate) fn empty(program: Arc<Program>, sources: Sources, limits: Limits, facts: Facts) -> State {
        let (terms, variables) = Default::default();
        State(Arc::new(Frozen {
            code: program.code.clone(),
            program,
            sources,
            limits,
            facts,
            terms,
            variables,
            count: 0,
            tidy_size: 0,
        }))
    }

    /// A state of the same program that holds only `graph`, whose words stay as they are. `code` is the code of the
    /// machine that made the graph.
    pub(crate) fn holding(&self, graph: &Graph, code: &Code) -> State {
        let (terms, variables) = (Snapshot::of(graph), PersistentMap::default());
        State(Arc::new(Frozen {
            code: code.clone(),
            terms,
            variables,
            count: 0,
            tidy_size: 0,
            ..Frozen::clone(&self.0)
        }))
    }

    /// This state with more variables.
    pub(crate) fn naming(&self, named: impl IntoIterator<Item = (Symbol, Word)>) -> State {
        let mut frozen = Frozen::clone(&self.0);
        for (name, word) in named {
            if frozen.variables.get(&name).is_none() {
                frozen.variables.insert(name, (frozen.count, word));
                frozen.count += 1;
            }
        }
        if frozen.terms.size() > 2 * frozen.tidy_size + 4096 {
            frozen.tidy();
        }
        State(Arc::new(frozen))
    }

    pub(crate) fn printer(&self, variables: &[(Symbol, Word)]) -> Printer<'_, Snapshot> {
        Printer::new(&self.0.terms, &self.0.code, &self.0.program.sorts, variables, &self.0.terms.waiting())
            .within(self.0.limits.room())
    }
}

impl Frozen {
    pub fn in_order(&self) -> Vec<(Symbol, Word)> {
        let mut variables: Vec<_> =
            self.variables.iter().map(|(&name, &(number, word))| (number, name, word)).collect();
        variables.sort_unstable();
        variables.into_iter().map(|(_, name, word)| (name, word)).collect()
    }

    /// Lets go of what only earlier states need.
    fn tidy(&mut self) {
        let (names, mut words): (Vec<_>, Vec<_>) = self.in_order().into_iter().unzip();
        if self.tidy_size > 0 {
            self.terms = Store::new(self.program.sorts.clone(), self.terms.clone()).freeze_afresh(&mut words);
            names
                .into_iter()
                .zip(words.into_iter().enumerate())
                .for_each(|(name, entry)| self.variables.insert(name, entry));
        }
        self.tidy_size = self.terms.size().max(1);
    }
}

/// As an answer is shown.
impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.printer(&self.0.in_order()).answer())
    }
}

impl fmt::Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
