//! From descriptions to terms, and so to the expansion of each sort, which is made when it is first needed.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::branch::Store;
use super::expand::Halt;
use crate::term::graph::acyclic::{AcyclicCopier, Omitted};
use crate::term::sort::hierarchy::Hierarchy;
use crate::term::sort::structure::{Defect, Description, Expansion, Op, Script, Shaped, Structure, Structures};
use crate::term::value::cells::{Cells, node};
use crate::term::value::symbol::Symbol;
use crate::term::value::word::{Word, tag};

impl Store {
    /// Makes `root` all that a description says, and leaves the events of that.
    fn describe(&mut self, root: Word, script: &Script, description: &Description) -> Result<(), Defect> {
        let (mut here, mut above, mut tags) = (root, Vec::new(), Vec::new());
        for step in script.of(description) {
            let outcome = match step.op {
                Op::Enter(name) => {
                    self.enter(here, name, true).map(|value| above.push(std::mem::replace(&mut here, value)))
                }
                Op::Leave => {
                    here = above.pop().unwrap_or(root);
                    continue;
                }
                Op::Sort(sort) => {
                    let node = self.bare(Word::sort(sort));
                    self.equate(here, node, true)
                }
                Op::Value(number) => {
                    let value = self.atomic(&script.values[number as usize]);
                    self.equate(here, value, true)
                }
                Op::Tag(number) => {
                    tags.resize(tags.len().max(number as usize + 1), None);
                    let first = *tags[number as usize].get_or_insert(here);
                    self.equate(first, here, true)
                }
            };
            outcome.map_err(|halt| halt.defect(self, root, Some((description.source, step.written))))?;
        }
        Ok(())
    }

    /// The term that some descriptions give together, in a store that is `apart`.
    pub fn described(&mut self, script: &Script, descriptions: &[Description]) -> Result<Word, Defect> {
        let root = self.variable();
        // With its types' features in place, most steps only have to follow them.
        for description in descriptions {
            for (_, step) in script.with_depths(description).filter(|&(depth, _)| depth == 0) {
                if let Op::Sort(sort) = step.op {
                    expansion(&self.sorts, sort);
                    let outcome = self.instance(sort).and_then(|instance| self.equate(root, instance, true));
                    outcome.map_err(|halt| halt.defect(self, root, Some((description.source, step.written))))?;
                }
            }
        }
        descriptions.iter().try_for_each(|description| self.describe(root, script, description))?;
        self.settle(true).map_err(|halt| halt.defect(self, root, None))?;
        Ok(self.deref(root))
    }
}

/// `None` if the sort has no structure, or one with a defect.
#[inline]
pub fn expansion(sorts: &Arc<Hierarchy>, sort: Symbol) -> Option<&Expansion> {
    let structure = sorts.structure(sort)?;
    if structure.expansion.get().is_none() {
        Expander::default().expand(sorts, sort);
    }
    structure.expansion.get()?.as_ref().ok()
}

/// The expansion of a program's own sort. It has none if its constraints contradict one another, make a cycle or a
/// disjunction, or give a part a sort whose constraints are goals.
#[inline]
pub(super) fn shaped(sorts: &Arc<Hierarchy>, sort: Symbol) -> Option<&Shaped> {
    let expand = || {
        let mut store = Store::apart(sorts.clone());
        let root = store.bare(Word::sort(sort));
        for &number in sorts.constraints(sort).iter() {
            store.describe(root, &sorts.shapes.script, sorts.shapes.descriptions[number as usize].as_ref()?).ok()?;
        }
        let cells = AcyclicCopier::default().copy(store.cells(), &[root], &[], Omitted::default())?.cells;
        let nodes =
            (1..cells.len()).map(|at| Word::pointer(at, tag::NODE)).filter(|node| cells[node.address()] == *node);
        let has_constraints = |sort| !sorts.constraints(sort).is_empty();
        let inner: Box<[Word]> =
            nodes.filter(|&node| cells.kind(node).as_sort().is_some_and(has_constraints)).collect();
        let is_whole = sorts.structures.is_none()
            && cells.kind(cells[0]) == Word::sort(sort)
            && inner.iter().all(|&node| sorts.shaped(cells.kind(node).symbol()).is_some());
        is_whole.then_some(Shaped { expansion: Expansion(cells), inner })
    };
    sorts.shaped(sort)?.get_or_init(expand).as_ref()
}

/// Expands types, each after those that it needs. It holds only tables to reuse.
#[derive(Default)]
pub struct Expander {
    copier: AcyclicCopier,
    idle: Vec<Store>,
    /// The cells of the expansions that it has made.
    pub cells: usize,
}

struct Task {
    sort: Symbol,
    /// The sorts to expand before it can start.
    needs: Vec<Symbol>,
    /// Its term, once that has started.
    work: Option<(Store, Word)>,
}

impl Expander {
    /// It stops early, with some sorts left as they were, once it has made more than `most` cells.
    pub fn expand_within(&mut self, sorts: &Arc<Hierarchy>, sort: Symbol, most: usize) {
        let Some(structures) = &sorts.structures else { return };
        let (mut tasks, mut open, mut wanted) = (Vec::<Task>::new(), FxHashSet::default(), Some(sort));
        while self.cells <= most {
            let unknown = |sort| Some((sort, structures.sorts.get(sort).filter(|one| one.expansion.get().is_none())?));
            let mut outcome = None;
            match wanted.take().and_then(unknown) {
                Some((sort, _)) if !open.insert(sort) => outcome = Some(Err(Defect::Recursive(sort))),
                Some((sort, own)) => tasks.push(Task { sort, needs: needs(structures, sort, own), work: None }),
                None => {}
            }
            let Some(task) = tasks.last_mut() else { return };
            let Some(structure) = structures.sorts.get(task.sort) else { return };
            if outcome.is_none() {
                match task.needs.pop().map_or_else(|| self.advance(sorts, structure, task), Err) {
                    Ok(done) => outcome = Some(done),
                    Err(sort) => wanted = Some(sort),
                }
            }
            if let Some(outcome) = outcome {
                self.cells += outcome.as_ref().map_or(0, |done| done.0.len());
                // Another thread may have been quicker.
                _ = structure.expansion.set(outcome);
                self.idle.extend(tasks.pop().and_then(|task| task.work).map(|(store, _)| store));
            }
        }
    }

    #[cold]
    fn expand(&mut self, sorts: &Arc<Hierarchy>, sort: Symbol) {
        self.expand_within(sorts, sort, usize::MAX)
    }

    /// The outcome of a task, or else a sort that it turns out to need.
    fn advance(
        &mut self,
        sorts: &Arc<Hierarchy>,
        structure: &Structure,
        task: &mut Task,
    ) -> Result<Result<Expansion, Defect>, Symbol> {
        let Some(structures) = &sorts.structures else { return Ok(Err(Defect::Inherited)) };
        let is_new = task.work.is_none();
        let (store, root) = task.work.get_or_insert_with(|| {
            let mut store = self.idle.pop().unwrap_or_else(|| Store::apart(sorts.clone()));
            store.clear();
            let root = store.bare(Word::sort(task.sort));
            (store, root)
        });
        if is_new && let Err(defect) = begin(store, *root, structure, &structures.script) {
            return Ok(Err(defect));
        }
        match store.settle_known(*root, true) {
            Err(Halt::Needs(sort)) => return Err(sort),
            Err(halt) => return Ok(Err(halt.defect(store, *root, None))),
            Ok(()) => {}
        }
        let mut graph = self.copier.copy(store.cells(), &[*root], &[], Omitted::default());
        // The other sorts inherit terms that are unfilled already.
        if !structure.introduces.is_empty() {
            for (name, value) in store.features(*root).filter(|(name, _)| structure.introduces.contains(name)) {
                let kind = store.kind(store.deref(value));
                _ = structures.features.get(name).map(|feature| feature.value.set(kind));
            }
            graph = graph.and_then(|graph| self.copier.unfilled(graph, structures));
        }
        Ok(graph.map(|graph| Expansion(graph.cells)).ok_or(Defect::Cyclic))
    }
}

/// The parents of a sort, and the sorts that introduce the features that it names.
fn needs(structures: &Structures, sort: Symbol, structure: &Structure) -> Vec<Symbol> {
    let steps = structure.own.iter().flat_map(|description| structures.script.of(description));
    let features =
        steps.filter_map(|step| if let Op::Enter(name) = step.op { structures.features.get(name) } else { None });
    let introducers = features.filter(|feature| feature.value.get().is_none()).map(|feature| feature.introducer);
    introducers.filter(|&other| other != sort).chain(structure.parents.iter().copied()).collect()
}

/// Gives the root of an expansion what its parents have, and what its own descriptions say.
fn begin(store: &mut Store, root: Word, structure: &Structure, script: &Script) -> Result<(), Defect> {
    for &parent in &structure.parents {
        let outcome = store.instance(parent).and_then(|inherited| {
            store.initialize(inherited.address() + node::KIND, store.kind(root));
            store.equate(root, inherited, true)
        });
        outcome.map_err(|halt| halt.defect(store, root, None))?;
    }
    structure.own.iter().try_for_each(|description| store.describe(root, script, description))
}
