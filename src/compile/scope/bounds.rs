//! Adds types to a hierarchy until any two with a common subtype have a greatest one.
//!
//! A type is taken as the set of those at or below it, and the sets are closed under intersection. Only the types at or
//! above one with several parents take part, since the others cannot bring two sets to overlap.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::problem::{Problem, Span};
use crate::term::symbol::Symbol;

/// The sets take room by the square of this.
const MOST_TANGLED: usize = 30_000;
/// The closure of a few dozen types can have billions.
const MOST_BOUNDS: usize = 30_000;

/// A bit for each type that takes part. A type's number is above those of its subtypes.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Set(Vec<u64>);

impl Set {
    fn has(&self, number: usize) -> bool {
        self.0.get(number / 64).is_some_and(|bits| bits >> (number % 64) & 1 == 1)
    }

    fn add(&mut self, number: usize) {
        self.0.resize(self.0.len().max(number / 64 + 1), 0);
        self.0[number / 64] |= 1 << (number % 64);
    }

    fn add_all(&mut self, other: &Set) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        self.0.iter_mut().zip(&other.0).for_each(|(ours, theirs)| *ours |= theirs);
    }

    fn remove_all(&mut self, other: &Set) {
        self.0.iter_mut().zip(&other.0).for_each(|(ours, theirs)| *ours &= !theirs);
    }

    /// Becomes what two sets have in common, with no zeros at its end.
    fn set_common(&mut self, a: &Set, b: &Set) {
        let length = a.0.iter().zip(&b.0).rposition(|(a, b)| a & b != 0).map_or(0, |last| last + 1);
        self.0.clear();
        self.0.extend(a.0[..length].iter().zip(&b.0).map(|(a, b)| a & b));
    }

    fn common(&self, other: &Set) -> Set {
        let mut common = Set(Vec::new());
        common.set_common(self, other);
        common
    }

    fn highest(&self) -> Option<usize> {
        let block = self.0.iter().rposition(|&bits| bits != 0)?;
        Some(block * 64 + self.0[block].ilog2() as usize)
    }

    fn iter(&self) -> impl Iterator<Item = usize> {
        self.0
            .iter()
            .enumerate()
            .flat_map(|(block, &bits)| crate::term::cover::ones(bits).map(move |bit| block * 64 + bit as usize))
    }
}

struct Bound {
    set: Set,
    size: u32,
    /// Its greatest members, and the types that hold it.
    greatest: Vec<usize>,
    above: Set,
}

/// The types that take part, by their numbers.
#[derive(Default)]
struct Tangle {
    names: Vec<Symbol>,
    children: Vec<Vec<usize>>,
    /// Each at or below it, each at or above it, and each that shares a subtype with it.
    below: Vec<Set>,
    above: Vec<Set>,
    overlapping: Vec<Set>,
}

/// The new types, and more pairs of a type and one above it.
pub struct Closure {
    pub bounds: Vec<Symbol>,
    pub subsorts: Vec<(Symbol, Symbol)>,
}

pub fn too_tangled(span: Span) -> Problem {
    Problem::new(span, "the types of this grammar are too tangled to be given greatest lower bounds").with_help(format!(
        "at most {MOST_TANGLED} types can lie at or above those with several parents, and at most {MOST_BOUNDS} are added"
    ))
}

/// Closes the part of a hierarchy that lies below `top`, unless it passes a limit. If it has a cycle, the result means
/// nothing.
pub fn close(subsorts: &[(Symbol, Symbol)], top: Symbol) -> Option<Closure> {
    let tangle = Tangle::new(subsorts, top)?;
    let bounds = tangle.bounds()?;
    let taken: FxHashSet<Symbol> = subsorts.iter().flat_map(|&(below, above)| [below, above]).collect();
    let names = (1..).map(|number| Symbol::new(&format!("glbtype{number}"))).filter(|name| !taken.contains(name));
    let names: Vec<Symbol> = names.take(bounds.len()).collect();
    let mut holders = vec![Vec::new(); tangle.names.len()];
    let mut firsts = Set(Vec::new());
    bounds.iter().for_each(|bound| firsts.add(bound.greatest[0]));
    for (number, bound) in bounds.iter().enumerate() {
        bound.set.common(&firsts).iter().for_each(|member| holders[member].push(number));
    }
    let holds = |outer: &Bound, inner: &Bound| inner.greatest.iter().all(|&member| outer.set.has(member));
    let mut closure = Closure { bounds: Vec::new(), subsorts: Vec::new() };
    let mut children: Vec<Vec<usize>> = bounds.iter().map(|bound| bound.greatest.clone()).collect();
    for (number, bound) in bounds.iter().enumerate() {
        // The smaller come first, so one that holds a parent is no parent.
        let (mut parents, mut others) = (Vec::<usize>::new(), bound.above.clone());
        for &outer in holders[bound.greatest[0]].iter().filter(|&&outer| outer > number && holds(&bounds[outer], bound))
        {
            if parents.iter().all(|&parent| !holds(&bounds[outer], &bounds[parent])) {
                parents.push(outer);
                others.remove_all(&bounds[outer].above);
                children[outer].retain(|&child| !bound.set.has(child));
            }
        }
        let mut parents: Vec<Symbol> = parents.into_iter().map(|parent| names[parent]).collect();
        while let Some(lowest) = { others.iter().next() } {
            parents.push(tangle.names[lowest]);
            others.remove_all(&tangle.above[lowest]);
        }
        closure.subsorts.extend(parents.iter().map(|&parent| (names[number], parent)));
        closure.bounds.push(names[number]);
    }
    for (children, &name) in children.iter().zip(&names) {
        closure.subsorts.extend(children.iter().map(|&child| (tangle.names[child], name)));
    }
    Some(closure)
}

impl Tangle {
    fn new(subsorts: &[(Symbol, Symbol)], top: Symbol) -> Option<Tangle> {
        let (mut children, mut parents) = (FxHashMap::<_, Vec<_>>::default(), FxHashMap::<_, usize>::default());
        for &(below, above) in subsorts {
            children.entry(above).or_default().push(below);
            *parents.entry(below).or_default() += 1;
        }
        let (mut tangle, mut numbers) = (Tangle::default(), FxHashMap::from_iter([(top, None)]));
        let mut path = vec![(top, 0)];
        while let Some((sort, next)) = path.pop() {
            let own = children.get(&sort).map_or(&[][..], Vec::as_slice);
            if let Some(&child) = own.get(next) {
                path.push((sort, next + 1));
                numbers.entry(child).or_insert_with(|| {
                    path.push((child, 0));
                    None
                });
                continue;
            }
            let own: Vec<usize> = own.iter().filter_map(|child| numbers[child]).collect();
            if !own.is_empty() || parents.get(&sort).is_some_and(|&count| count > 1) {
                numbers.insert(sort, Some(tangle.names.len()));
                tangle.names.push(sort);
                tangle.children.push(own);
            }
        }
        let count = Some(tangle.names.len()).filter(|&count| count <= MOST_TANGLED)?;
        tangle.above = vec![Set(Vec::new()); count];
        for number in (0..count).rev() {
            let (lower, own) = tangle.above.split_at_mut(number);
            own[0].add(number);
            tangle.children[number].iter().for_each(|&child| lower[child].add_all(&own[0]));
        }
        for number in 0..count {
            let (mut below, mut overlapping) = (Set(Vec::new()), tangle.above[number].clone());
            below.add(number);
            for &child in &tangle.children[number] {
                below.add_all(&tangle.below[child]);
                overlapping.add_all(&tangle.overlapping[child]);
            }
            tangle.below.push(below);
            tangle.overlapping.push(overlapping);
        }
        Some(tangle)
    }

    /// The intersections that are not the set of a type, smallest first.
    fn bounds(&self) -> Option<Vec<Bound>> {
        // A type with one child shares with others just what that child does.
        let mut branching = Set(Vec::new());
        (0..self.names.len())
            .filter(|&number| self.children[number].len() > 1)
            .for_each(|number| branching.add(number));
        let (mut known, mut pending, mut common) = (FxHashSet::default(), Vec::new(), Set(Vec::new()));
        let mut intersect = |set: &Set, overlapping: &Set, above: &Set, end: usize, pending: &mut Vec<Set>| {
            let mut others = overlapping.common(&branching);
            [set, above].into_iter().for_each(|comparable| others.remove_all(comparable));
            for other in others.iter().take_while(|&other| other < end) {
                common.set_common(set, &self.below[other]);
                if common.highest().is_some_and(|highest| self.below[highest] != common) && !known.contains(&common) {
                    known.insert(common.clone());
                    pending.push(common.clone());
                }
            }
            (known.len() <= MOST_BOUNDS).then_some(())
        };
        for own in branching.iter() {
            intersect(&self.below[own], &self.overlapping[own], &self.above[own], own, &mut pending)?;
        }
        let mut bounds = Vec::new();
        while let Some(set) = pending.pop() {
            let (mut rest, mut greatest, mut overlapping) = (set.clone(), Vec::new(), Set(Vec::new()));
            while let Some(highest) = rest.highest() {
                greatest.push(highest);
                rest.remove_all(&self.below[highest]);
                overlapping.add_all(&self.overlapping[highest]);
            }
            let above = greatest.iter().fold(overlapping.clone(), |above, &member| above.common(&self.above[member]));
            intersect(&set, &overlapping, &above, usize::MAX, &mut pending)?;
            bounds.push(Bound { size: set.0.iter().map(|bits| bits.count_ones()).sum(), set, greatest, above });
        }
        bounds.sort_by_key(|bound| bound.size);
        Some(bounds)
    }
}
