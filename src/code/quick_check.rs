//! The quick check: a test of a few machine words that refuses most unifications which would fail.
//!
//! Karttunen and Kay (1985) would try the likely failures first. Here the values that daughters most often ask for,
//! each at its path, get a bit. A category has the bits of its values, and a daughter forbids those of all others.

use std::ops::BitOrAssign;

use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use crate::syntax::ast::{Expr, ExprKind, Operator};
use crate::term::atomic::Atomic;
use crate::term::cells::Cells;
use crate::term::sorts::Hierarchy;
use crate::term::symbol::Symbol;
use crate::term::word::{Word, tag};

const BLOCKS: usize = 4;
const LONGEST_PATH: usize = 4;

pub type PathId = usize;
pub const ROOT: PathId = 0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Signature([u64; BLOCKS]);

impl Signature {
    fn bit(number: usize) -> Signature {
        Signature(std::array::from_fn(|block| u64::from(block == number / 64) << (number % 64)))
    }

    #[inline]
    pub fn meets(&self, other: &Signature) -> bool {
        (0..BLOCKS).fold(0, |common, block| common | self.0[block] & other.0[block]) != 0
    }

    #[inline]
    pub fn without(&self, other: &Signature) -> Signature {
        Signature(std::array::from_fn(|block| self.0[block] & !other.0[block]))
    }
}

impl BitOrAssign for Signature {
    fn bitor_assign(&mut self, other: Signature) {
        (0..BLOCKS).for_each(|block| self.0[block] |= other.0[block]);
    }
}

/// The values that a term has at the checked paths, and those that it rules out.
#[derive(Clone, Copy, Default)]
pub struct Marks {
    pub has: Signature,
    pub forbids: Signature,
}

#[derive(Clone, Default)]
struct Path {
    /// The bits of all its values.
    all: Signature,
    values: Vec<(Word, usize)>,
    /// The bit for the values that have none of their own.
    others: usize,
    has_branches: bool,
}

pub struct QuickCheck {
    paths: Vec<Path>,
    branches: FxHashMap<(PathId, Symbol), PathId>,
}

/// Has the root, since a program with no rules can still call `parse`.
impl Default for QuickCheck {
    fn default() -> QuickCheck {
        QuickCheck { paths: vec![Path::default()], branches: FxHashMap::default() }
    }
}

impl QuickCheck {
    pub fn new<'a>(daughters: impl Iterator<Item = &'a Expr>, sorts: &Hierarchy) -> QuickCheck {
        let mut check = QuickCheck::default();
        let mut demand = FxHashMap::<(PathId, Word), usize>::default();
        daughters.for_each(|daughter| check.survey(daughter, ROOT, 0, sorts, &mut demand));
        let mut demand: Vec<_> = demand.into_iter().collect();
        demand.sort_unstable_by_key(|&(place, count)| (std::cmp::Reverse(count), place));
        let mut next = 0;
        for ((path, value), _) in demand {
            let path = &mut check.paths[path];
            if next + 2 > BLOCKS * 64 {
                break;
            } else if path.values.is_empty() {
                path.others = next;
                path.all |= Signature::bit(next);
                next += 1;
            }
            path.values.push((value, next));
            path.all |= Signature::bit(next);
            next += 1;
        }
        check
    }

    fn survey(
        &mut self,
        expr: &Expr,
        path: PathId,
        depth: usize,
        sorts: &Hierarchy,
        demand: &mut FxHashMap<(PathId, Word), usize>,
    ) {
        if let Some(value) = written_value(expr, sorts).filter(|_| path != ROOT) {
            *demand.entry((path, value)).or_default() += 1;
        }
        match &expr.kind {
            ExprKind::Record(_, features) if depth < LONGEST_PATH => {
                for (name, value) in features {
                    self.paths[path].has_branches = true;
                    let branch = *self.branches.entry((path, name.symbol)).or_insert_with(|| {
                        self.paths.push(Path::default());
                        self.paths.len() - 1
                    });
                    self.survey(value, branch, depth + 1, sorts, demand);
                }
            }
            ExprKind::Binary(Operator::Both, left, right) => {
                [left, right].into_iter().for_each(|side| self.survey(side, path, depth, sorts, demand));
            }
            _ => {}
        }
    }

    fn mark(&self, path: PathId, value: Word, marks: &mut Marks) {
        let path = &self.paths[path];
        if !path.values.is_empty() {
            let bit =
                Signature::bit(path.values.iter().find(|known| known.0 == value).map_or(path.others, |known| known.1));
            marks.has |= bit;
            marks.forbids |= path.all.without(&bit);
        }
    }

    /// Marks the constants of a daughter, and tells `found` where its variables are.
    pub fn mark_written(
        &self,
        expr: &Expr,
        path: PathId,
        sorts: &Hierarchy,
        marks: &mut Marks,
        found: &mut impl FnMut(PathId, Symbol),
    ) {
        if let Some(value) = written_value(expr, sorts) {
            self.mark(path, value, marks);
        }
        match &expr.kind {
            ExprKind::Variable(name) => found(path, *name),
            ExprKind::Record(_, features) => {
                for (name, value) in features {
                    if let Some(&branch) = self.branches.get(&(path, name.symbol)) {
                        self.mark_written(value, branch, sorts, marks, found);
                    }
                }
            }
            ExprKind::Binary(Operator::Both, left, right) => {
                [left, right].into_iter().for_each(|side| self.mark_written(side, path, sorts, marks, found));
            }
            _ => {}
        }
    }

    /// Marks a term that stands at `path`.
    pub fn mark_term(&self, cells: &impl Cells, term: Word, path: PathId, sorts: &Hierarchy, marks: &mut Marks) {
        let term = cells.deref(term);
        match term.tag() {
            tag::VARIABLE | tag::LIST => {}
            tag::OBJECT => self.mark(path, cells.read(term.address()), marks),
            tag::NODE => {
                if cells.kind(term).as_sort().is_some_and(|sort| !sorts.is_declared(sort)) {
                    self.mark(path, cells.kind(term), marks);
                }
                for (name, value) in cells.features(term).filter(|_| self.paths[path].has_branches) {
                    if let Some(&branch) = self.branches.get(&(path, name)) {
                        self.mark_term(cells, value, branch, sorts, marks);
                    }
                }
            }
            _ => self.mark(path, term, marks),
        }
    }
}

/// A word for the top of a term, such that terms with different words cannot unify.
fn written_value(expr: &Expr, sorts: &Hierarchy) -> Option<Word> {
    match &expr.kind {
        ExprKind::Name(name) if !sorts.is_declared(*name) => Some(Word::atom(*name)),
        ExprKind::Atom(name) => Some(Word::atom(*name)),
        ExprKind::Record(Some(sort), _) if !sorts.is_declared(*sort) => Some(Word::sort(*sort)),
        ExprKind::Int(number) => number.to_i64().and_then(Word::int),
        ExprKind::Text(text) => match Atomic::text(text) {
            Atomic::Word(word) => Some(word),
            Atomic::Cells(cells) => Some(cells[0]),
        },
        _ => None,
    }
}
