//! Keeps a clause with very many values linear in size. A call saves and restores each value that outlives it, so
//! where there are many they are put into a tuple once, and fetched from it when they are next read.

use rustc_hash::FxHashMap;

use super::step::{Block, Step};
use crate::code::instr::{Instr, Reg, Role};
use crate::code::skeleton::Skeleton;
use crate::syntax::problem::Span;
use crate::term::symbol::Symbol;
use crate::term::word::{MAX_OBJECT_CELLS, Shape, Word};

/// A call saves no more than this many values, this many tuples of them, this many tuples of those, and so on.
const MOST_SAVED: usize = 64;

/// Rewrites a block whose first `arity` values are its arguments. `values` counts them all, and grows.
pub fn spill(block: &mut Block, arity: usize, values: &mut usize) {
    if *values > MOST_SAVED {
        spill_from(block, (0..arity as Reg).collect(), values);
    }
}

fn spill_from(block: &mut Block, given: Vec<Reg>, values: &mut usize) {
    let mut last_read = FxHashMap::default();
    for (number, (step, _)) in block.iter_mut().enumerate() {
        step.visit(&mut |value, role| {
            if role != Role::Written {
                last_read.insert(*value, number);
            }
        });
    }
    let (places, copies, steps) = Default::default();
    let mut spiller = Spiller { values, last_read, loose: vec![given], places, copies, steps };
    for (number, (step, span)) in std::mem::take(block).into_iter().enumerate() {
        spiller.add(step, number, span);
    }
    *block = spiller.steps;
}

struct Spiller<'a> {
    values: &'a mut usize,
    last_read: FxHashMap<Reg, usize>,
    /// The values that are in no tuple, by how many levels of tuples they are.
    loose: Vec<Vec<Reg>>,
    /// The tuple that holds a value, and its index there.
    places: FxHashMap<Reg, (Reg, u32)>,
    /// What has been fetched since the last call.
    copies: FxHashMap<Reg, Reg>,
    steps: Block,
}

impl Spiller<'_> {
    fn add(&mut self, mut step: Step, number: usize, span: Span) {
        step.visit(&mut |value, role| match role {
            Role::Written => self.loose[0].push(*value),
            Role::Read | Role::Held => *value = self.fetch(*value, span),
        });
        match &mut step {
            Step::Call { result, .. } => {
                self.pack(number, span);
                self.copies = FxHashMap::default();
                self.loose[0].extend(*result);
            }
            // A fork that sleeps keeps only what its instruction reads, which is all that its blocks take over.
            Step::Fork(instr, blocks) => {
                let mut given = Vec::new();
                instr.visit(&mut |value, _| given.push(*value));
                given.sort_unstable();
                given.dedup();
                blocks.iter_mut().for_each(|block| spill_from(block, given.clone(), self.values));
            }
            _ => {}
        }
        self.steps.push((step, span));
    }

    fn new_value(&mut self) -> Reg {
        *self.values += 1;
        (*self.values - 1) as Reg
    }

    fn fetch(&mut self, value: Reg, span: Span) -> Reg {
        let Some(&(tuple, index)) = self.places.get(&value) else { return value };
        if let Some(&copy) = self.copies.get(&value) {
            return copy;
        }
        let (from, to) = (self.fetch(tuple, span), self.new_value());
        self.steps.push((Step::Do(Instr::Item { to, from, index }), span));
        self.copies.insert(value, to);
        to
    }

    /// Packs what outlives the call that is step `number`, on each level where that is too much.
    fn pack(&mut self, number: usize, span: Span) {
        for level in 0.. {
            let Some(loose) = self.loose.get_mut(level) else { return };
            loose.retain(|value| self.last_read.get(value).is_some_and(|&last| last > number));
            if loose.len() <= MOST_SAVED {
                continue;
            }
            for members in std::mem::take(loose).chunks(MAX_OBJECT_CELLS) {
                let to = self.new_value();
                let header = Word::header(Shape::Tuple, members.len(), Symbol::UNNAMED.number());
                let term = Box::new(Skeleton::Object(header, members.iter().copied().map(Skeleton::Value).collect()));
                self.steps.push((Step::Do(Instr::Put { to, term }), span));
                self.places.extend(members.iter().zip(0..).map(|(&member, index)| (member, (to, index))));
                self.last_read.insert(to, members.iter().map(|member| self.last_read[member]).max().unwrap_or(0));
                self.loose.resize_with(self.loose.len().max(level + 2), Vec::new);
                self.loose[level + 1].push(to);
            }
        }
    }
}
