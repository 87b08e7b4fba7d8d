//! Term graphs, each kept once, so that equal ones are found by comparing numbers, and work done on one is not done
//! again. The chart keeps its categories and the environments of its active edges here, and tables their
//! calls and answers.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::detached::Graph;
use super::outline::mix;
use super::subsume::{Subsumer, Subsumption};
use crate::term::sort::domain::{Domain, is_large};
use crate::term::sort::hierarchy::Hierarchy;
use crate::term::value::cells::Cells;
use crate::term::value::features;
use crate::term::value::word::{Shape, Word, tag};

pub type TermId = u32;

const NONE: TermId = TermId::MAX;

/// How many parts of a term go into its hash. The walk must end on cyclic and heavily shared terms.
const HASHED_PARTS: usize = 1024;

#[derive(Default)]
pub struct Terms {
    /// Each with the previous term of the same hash.
    all: Vec<(Arc<Graph>, TermId)>,
    by_hash: FxHashMap<u64, TermId>,
    likeness: Likeness,
    bytes: usize,
}

/// Tells equivalent graphs. It holds only tables to reuse.
#[derive(Default)]
pub struct Likeness {
    subsumer: Subsumer,
    pending: SmallVec<[(Word, u64); 16]>,
}

impl Terms {
    /// The number of the term that is equivalent to `graph`, waiting goals included.
    pub fn intern(&mut self, graph: Graph, sorts: &Hierarchy) -> TermId {
        let hash = self.likeness.hash(&graph);
        self.intern_by(graph, hash, |likeness, known, graph| likeness.are_equivalent(known, graph, sorts))
    }

    /// The same for a graph that has the very cells of any that is equivalent.
    pub fn intern_canonical(&mut self, graph: Graph) -> TermId {
        let mut lanes = [graph.roots().iter().fold(0, |all, root| mix(all, root.bits())), 1, 2, 3];
        // Several sums at once, since each multiplication waits for the one before.
        for cells in graph.cells.as_chunks::<4>().0 {
            lanes = std::array::from_fn(|lane| mix(lanes[lane], cells[lane].bits()));
        }
        let hash = lanes.into_iter().fold(0, mix);
        self.intern_by(graph, hash, |_, known, graph| known.cells == graph.cells && known.roots() == graph.roots())
    }

    fn intern_by(
        &mut self,
        graph: Graph,
        hash: u64,
        is_equal: impl Fn(&mut Likeness, &Graph, &Graph) -> bool,
    ) -> TermId {
        let mut candidate = self.by_hash.get(&hash).copied().unwrap_or(NONE);
        while let Some((known, previous)) = self.all.get(candidate as usize) {
            if is_equal(&mut self.likeness, known, &graph) {
                return candidate;
            }
            candidate = *previous;
        }
        let id = self.all.len() as TermId;
        self.bytes += graph.bytes_in_use() + 64;
        self.all.push((Arc::new(graph), self.by_hash.insert(hash, id).unwrap_or(NONE)));
        id
    }

    /// Which of two terms can stand for the other. One with waiting goals stands for no other, since its goals
    /// may refuse what the other allows.
    pub fn compare(&mut self, first: TermId, second: TermId, sorts: &Hierarchy) -> Subsumption {
        let (first, second) = (&*self.all[first as usize].0, &*self.all[second as usize].0);
        let pairs = first.roots().iter().copied().zip(second.roots().iter().copied());
        let found = self.likeness.subsumer.compare(first, second, pairs, sorts);
        Subsumption {
            forward: found.forward && first.goals().is_empty(),
            backward: found.backward && second.goals().is_empty(),
        }
    }

    pub fn bytes_in_use(&self) -> usize {
        self.bytes
    }
}

impl Likeness {
    /// Whether each subsumes the other, waiting goals included.
    pub fn are_equivalent(&mut self, a: &Graph, b: &Graph, sorts: &Hierarchy) -> bool {
        (a.roots().len(), a.goals().len()) == (b.roots().len(), b.goals().len())
            && self.subsumer.compare(a, b, parts(a).zip(parts(b)), sorts)
                == Subsumption { forward: true, backward: true }
    }

    pub fn hash(&mut self, graph: &Graph) -> u64 {
        match self.outline(graph, parts(graph), HASHED_PARTS) {
            // Large terms may differ only further down. Their cells tell them apart, at the risk of missing a pair.
            (_, false) if graph.cells.len() > HASHED_PARTS / 4 => {
                graph.cells.iter().fold(0, |all, cell| mix(all, cell.bits()))
            }
            (sum, _) => sum,
        }
    }

    /// A sum over the paths to values, which is the same however the features and shared parts lie in the cells. It
    /// takes the `most` nearest parts, and says whether those were all.
    pub fn outline(&mut self, graph: &impl Cells, roots: impl Iterator<Item = Word>, most: usize) -> (u64, bool) {
        self.pending.clear();
        self.pending.extend(roots.zip((1..).map(|index| mix(1, index))));
        let (mut sum, mut next) = (0u64, 0);
        while let Some(&(word, path)) = self.pending.get(next) {
            next += 1;
            if next > most {
                return (sum, false);
            }
            let word = graph.deref(word);
            let mark = match word.tag() {
                tag::VARIABLE => Word::ANY,
                tag::NODE => {
                    let (entries, start) = (features::entries(graph, graph.runs(word)), self.pending.len());
                    self.pending.extend(entries.map(|[name, value]| (value, mix(path, name.bits()))));
                    if self.pending.len() - start > features::SHORT {
                        // They may lie in several runs, and the walk must end at the same part whichever they do.
                        self.pending[start..].sort_unstable_by_key(|part| part.1);
                    }
                    let kind = graph.kind(word);
                    self.pending.extend(kind.is_pointer().then_some((kind, mix(path, 0))));
                    if kind.is_pointer() { Word::NONE } else { kind }
                }
                tag::LIST => {
                    let (head, tail) = graph.pair(word);
                    self.pending.extend([(head, mix(path, 1)), (tail, mix(path, 2))]);
                    Word::NIL
                }
                tag::OBJECT if graph.is_long_text(word) => graph.read(word.address()),
                // Equal disjunctions of many members need not have the same cells.
                tag::OBJECT if graph.shape_of(word) == Some(Shape::Domain) && is_large(graph, word) => {
                    Word::from_bits(FxBuildHasher.hash_one(Domain::of(graph, word)))
                }
                tag::OBJECT => {
                    let (header, parts) = graph.object(word);
                    self.pending.extend(parts.iter().zip(1..).map(|(&part, index)| (part, mix(path, index))));
                    header
                }
                _ => word,
            };
            let term = mix(path, mark.bits());
            sum = sum.wrapping_add(mix(term, term >> 32));
        }
        (sum, true)
    }
}

fn parts(graph: &Graph) -> impl Iterator<Item = Word> {
    graph.roots().iter().chain(graph.goals()).copied()
}

impl std::ops::Index<TermId> for Terms {
    type Output = Arc<Graph>;

    #[inline]
    fn index(&self, term: TermId) -> &Arc<Graph> {
        &self.all[term as usize].0
    }
}
