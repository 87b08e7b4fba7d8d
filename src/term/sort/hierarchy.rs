//! The sort hierarchy. Sorts are numbered in postorder, so the sorts below one are a few runs of numbers, and a
//! hierarchy takes space in proportion to its declarations.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::domain::Domain;
use super::intervals::Intervals;
use super::structure::{Shaped, Shapes, Structure, Structures};
use crate::term::value::atomic::Atomic;
use crate::term::value::symbol::Symbol;
use crate::term::value::word::Word;

/// The sorts that every program has.
pub const BUILTIN: [Symbol; 8] = [
    Symbol::NUMBER,
    Symbol::INT,
    Symbol::FLOAT,
    Symbol::STRING,
    Symbol::ATOM,
    Symbol::BOOL,
    Symbol::LIST,
    Symbol::COVER,
];

/// A sort remembers the constraints that it inherits only up to this many, or a long chain would take room by its square.
const MOST_CONSTRAINTS_KEPT: usize = 256;
/// A search for constraints that passes more sorts than this leaves each of them its own.
const LONG_WALK: usize = 64;

/// What a program says of its sorts.
#[derive(Clone, Default)]
pub struct Declarations {
    /// Pairs of a sort and one directly above it.
    pub subsorts: Vec<(Symbol, Symbol)>,
    /// Sorts over atoms or integers, with their members.
    pub enumerations: Vec<(Symbol, Domain)>,
    /// The sort that each constraint is on.
    pub constraints: Vec<Symbol>,
}

#[derive(Default)]
struct Entry {
    parents: Vec<usize>,
    children: Vec<usize>,
    number: i64,
    /// The numbers of this sort and all below it.
    descendants: Intervals,
    own_members: Option<Domain>,
    of_values: bool,
    /// It is an enumeration, or lies above one.
    has_members: bool,
    /// It is a sort of values, or lies above one.
    admits_values: bool,
    own_constraints: Vec<u32>,
    members: OnceLock<Domain>,
    constraints: OnceLock<Vec<u32>>,
    /// `Some` if all its constraints are pure structure, and then their expansion if they have one.
    shaped: OnceLock<Option<Box<OnceLock<Option<Shaped>>>>>,
}

/// A sort over values. It has no place among the others, since only its guard can tell what it holds.
pub struct Refinement {
    /// The code that makes a term one of its values.
    pub label: u32,
    /// What the other sorts can say of it.
    pub base: Option<Domain>,
}

#[derive(Default)]
pub struct Hierarchy {
    pub refinements: FxHashMap<Symbol, Refinement>,
    /// Records say whether they are only implied: see `Marks`.
    pub tracks_given: bool,
    names: Vec<Symbol>,
    /// By the number of a symbol, one more than the index of its entry, or 0.
    index: Vec<u32>,
    entries: Vec<Entry>,
    by_number: Vec<usize>,
    /// For each constraint.
    recursion: Vec<Recursion>,
    /// The program means something else by `object` than its libraries do.
    pub has_own_object: bool,
    pub shapes: Shapes,
    /// Those of a typed grammar.
    pub structures: Option<Box<Structures>>,
}

/// How a constraint stands to those that can go on for ever.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Recursion {
    /// It can make another term that it applies to, and so waits until its term is reached.
    Recursive,
    /// A recursive one can make a term that it applies to.
    Follows,
    /// No unfolding leads to it, so the features that it writes can reach their terms.
    Apart,
}

/// Why declarations make no hierarchy.
pub enum Flaw {
    /// Each sort is below the next, and the last below the first.
    Cycle(Vec<Symbol>),
    /// So many sorts lie below several others that the room ran out at this one.
    TooTangled(Symbol),
}

impl Hierarchy {
    /// `room` is the most bytes for the runs of numbers.
    pub fn new(declarations: &Declarations, room: usize) -> Result<Hierarchy, Flaw> {
        let mut sorts =
            Hierarchy { recursion: vec![Recursion::Apart; declarations.constraints.len()], ..Hierarchy::default() };
        for name in BUILTIN {
            let index = sorts.declare(name);
            sorts.entries[index].of_values = true;
        }
        sorts.relate(Symbol::INT, Symbol::NUMBER);
        sorts.relate(Symbol::FLOAT, Symbol::NUMBER);
        sorts.enumerate(Symbol::BOOL, &Domain::from_iter([Word::FALSE, Word::TRUE].map(Atomic::Word)));
        declarations.enumerations.iter().for_each(|(name, members)| sorts.enumerate(*name, members));
        declarations.subsorts.iter().for_each(|&(below, above)| sorts.relate(below, above));
        for (number, &sort) in (0..).zip(&declarations.constraints) {
            let index = sorts.declare(sort);
            sorts.entries[index].own_constraints.push(number);
        }
        sorts.number(room / size_of::<(i64, i64)>())?;
        Ok(sorts)
    }

    fn declare(&mut self, name: Symbol) -> usize {
        let number = name.number() as usize;
        if self.index.len() <= number {
            self.index.resize(number + 1, 0);
        }
        if self.index[number] == 0 {
            self.names.push(name);
            self.entries.push(Entry::default());
            self.index[number] = self.entries.len() as u32;
        }
        self.index[number] as usize - 1
    }

    fn relate(&mut self, below: Symbol, above: Symbol) {
        let (below, above) = (self.declare(below), self.declare(above));
        self.entries[below].parents.push(above);
        self.entries[above].children.push(below);
    }

    fn enumerate(&mut self, name: Symbol, members: &Domain) {
        let index = self.declare(name);
        self.entries[index].own_members = Some(members.clone());
        self.entries[index].of_values = true;
        if members.ints.is_empty() {
            self.relate(name, Symbol::ATOM);
        } else if members.others.is_empty() {
            self.relate(name, Symbol::INT);
        }
    }

    fn number(&mut self, mut runs_left: usize) -> Result<(), Flaw> {
        let (mut entered, mut finished) = (vec![false; self.entries.len()], vec![false; self.entries.len()]);
        // Starting from the tops keeps each subtree's numbers together.
        let mut starts: Vec<usize> = (0..self.entries.len()).collect();
        starts.sort_by_key(|&index| !self.entries[index].parents.is_empty());
        for start in starts {
            let mut path = if entered[start] { Vec::new() } else { vec![(start, 0)] };
            while let Some(&mut (index, ref mut next)) = path.last_mut() {
                entered[index] = true;
                let child = self.entries[index].children.get(*next).copied();
                *next += 1;
                match child {
                    Some(child) if finished[child] => {}
                    Some(child) if entered[child] => {
                        let cycle = path.iter().skip_while(|step| step.0 != child).map(|step| self.names[step.0]);
                        return Err(Flaw::Cycle(cycle.collect::<Vec<_>>().into_iter().rev().collect()));
                    }
                    Some(child) => path.push((child, 0)),
                    None => {
                        let number = self.by_number.len() as i64;
                        let children = self.entries[index].children.iter();
                        let below = children.flat_map(|&child| self.entries[child].descendants.runs()).copied();
                        runs_left =
                            runs_left.checked_sub(below.clone().count()).ok_or(Flaw::TooTangled(self.names[index]))?;
                        self.entries[index].descendants = below.chain([(number, number)]).collect();
                        let entry = &self.entries[index];
                        let has_members = entry.own_members.is_some()
                            || entry.children.iter().any(|&child| self.entries[child].has_members);
                        self.entries[index].admits_values =
                            entry.of_values || entry.children.iter().any(|&child| self.entries[child].admits_values);
                        (self.entries[index].number, self.entries[index].has_members) = (number, has_members);
                        self.by_number.push(index);
                        finished[index] = true;
                        path.pop();
                    }
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn entry(&self, sort: Symbol) -> Option<&Entry> {
        self.entries.get((*self.index.get(sort.number() as usize)? as usize).checked_sub(1)?)
    }

    /// Whether the bare name means a sort.
    pub fn is_declared(&self, name: Symbol) -> bool {
        self.entry(name).is_some()
    }

    /// The sort of a scene's objects.
    pub fn object(&self) -> Symbol {
        if self.has_own_object { Symbol::OBJECT.twin() } else { Symbol::OBJECT }
    }

    /// The declared sorts, built-in ones first.
    pub fn names(&self) -> &[Symbol] {
        &self.names
    }

    pub fn parents(&self, sort: Symbol) -> impl Iterator<Item = Symbol> {
        self.entry(sort).into_iter().flat_map(|entry| &entry.parents).map(|&index| self.names[index])
    }

    /// Whether `below` is `above` or a subsort of it.
    #[inline]
    pub fn is_below(&self, below: Symbol, above: Symbol) -> bool {
        below == above
            || self.entry(below).zip(self.entry(above)).is_some_and(|(low, high)| high.descendants.contains(low.number))
    }

    /// What two different sorts have in common, if that is plainly one sort or nothing.
    #[inline(always)]
    pub fn simple_meet(&self, a: Symbol, b: Symbol) -> Option<Option<Symbol>> {
        match &self.structures {
            Some(structures) => structures.meets.get(a, b).or_else(|| self.meet_to_remember(a, b, structures)),
            None => self.meet_in_order(a, b),
        }
    }

    #[cold]
    fn meet_to_remember(&self, a: Symbol, b: Symbol, structures: &Structures) -> Option<Option<Symbol>> {
        let meet = self.meet_in_order(a, b).or_else(|| {
            let has_members = [a, b].iter().any(|&sort| self.entry(sort).is_some_and(|entry| entry.has_members));
            let common = self.common_subsorts(a, b);
            (common.len() == 1 && !has_members).then(|| Some(common[0]))
        });
        meet.inspect(|&meet| structures.meets.set(a, b, meet))
    }

    /// The same, if that is one of the two or nothing.
    #[inline]
    fn meet_in_order(&self, a: Symbol, b: Symbol) -> Option<Option<Symbol>> {
        let Some((first, second)) = self.entry(a).zip(self.entry(b)) else { return Some(None) };
        let (lower, low, high) = if first.number < second.number { (a, first, second) } else { (b, second, first) };
        if high.descendants.contains(low.number) {
            return Some(Some(lower));
        }
        (!low.has_members && !high.has_members && !low.descendants.overlaps(&high.descendants)).then_some(None)
    }

    /// The greatest common subsorts.
    pub fn common_subsorts(&self, a: Symbol, b: Symbol) -> Vec<Symbol> {
        let Some((first, second)) = self.entry(a).zip(self.entry(b)) else {
            return if a == b { vec![a] } else { Vec::new() };
        };
        let (mut common, mut greatest) = (first.descendants.intersection(&second.descendants), Vec::new());
        while let Some((_, highest)) = common.bounds() {
            let index = self.by_number[highest as usize];
            greatest.push(self.names[index]);
            common = common.difference(&self.entries[index].descendants);
        }
        greatest
    }

    /// The sorts that have a subsort in common with `sort`, unless it takes more than `most` steps to find them.
    pub fn overlapping(&self, sort: Symbol, most: usize) -> Option<Vec<Symbol>> {
        let Some(entry) = self.entry(sort) else { return Some(vec![sort]) };
        if entry.descendants.count() > most as u64 {
            return None;
        }
        let mut found: Vec<usize> = entry.descendants.iter().map(|number| self.by_number[number as usize]).collect();
        let (mut seen, mut next) = (FxHashSet::from_iter(found.iter().copied()), 0);
        while let Some(&index) = found.get(next).filter(|_| next <= most) {
            found.extend(self.entries[index].parents.iter().filter(|&&parent| seen.insert(parent)));
            next += 1;
        }
        (next <= most).then(|| found.into_iter().map(|index| self.names[index]).collect())
    }

    /// Whether any value has this sort.
    #[inline]
    pub fn admits_values(&self, sort: Symbol) -> bool {
        self.entry(sort).is_some_and(|entry| entry.admits_values)
    }

    /// Whether only values have this sort, so that a term of it takes no features.
    #[inline]
    pub fn is_of_values(&self, sort: Symbol) -> bool {
        self.entry(sort).is_some_and(|entry| entry.of_values)
    }

    /// Whether this sort was declared by listing its members.
    pub fn is_enumeration(&self, sort: Symbol) -> bool {
        self.entry(sort).is_some_and(|entry| entry.own_members.is_some())
    }

    /// The members of all enumerations at or below `sort`.
    pub fn members(&self, sort: Symbol) -> Option<&Domain> {
        let entry = self.entry(sort)?;
        Some(entry.members.get_or_init(|| {
            let (mut below, mut seen) = (vec![entry], FxHashSet::default());
            for at in 0.. {
                let Some(&above) = below.get(at) else { break };
                let children =
                    above.children.iter().filter(|&&child| self.entries[child].has_members && seen.insert(child));
                below.extend(children.map(|&child| &self.entries[child]));
            }
            Domain::union(below.iter().filter_map(|other| other.own_members.as_ref()))
        }))
    }

    /// Whether a value, whose built-in sort is `builtin`, has `sort`.
    pub fn admits(&self, sort: Symbol, builtin: Symbol, value: Word) -> bool {
        self.is_below(builtin, sort) || self.members(sort).is_some_and(|members| members.lists(&Atomic::Word(value)))
    }

    #[inline(always)]
    pub fn has_constraints(&self) -> bool {
        self.has_goals() || self.structures.is_some()
    }

    /// Whether any constraint runs as a goal.
    #[inline(always)]
    pub fn has_goals(&self) -> bool {
        !self.recursion.is_empty()
    }

    #[inline]
    pub fn structure(&self, sort: Symbol) -> Option<&Structure> {
        self.structures.as_ref()?.sorts.get(sort)
    }

    /// Where the expansion of a program's own sort is kept, if it has constraints and they are all pure structure.
    #[inline]
    pub fn shaped(&self, sort: Symbol) -> Option<&OnceLock<Option<Shaped>>> {
        let place = self.entry(sort)?.shaped.get_or_init(|| {
            let is_pure = |&number: &u32| matches!(self.shapes.descriptions.get(number as usize), Some(Some(_)));
            let constraints = self.constraints(sort);
            (!constraints.is_empty() && constraints.iter().all(is_pure) && self.structure(sort).is_none())
                .then(Box::default)
        });
        place.as_deref()
    }

    /// The features that a type introduces or inherits.
    pub fn features_of(&self, sort: Symbol) -> &[Symbol] {
        let Some((all, own)) = self.structures.as_ref().zip(self.structure(sort)) else { return &[] };
        own.features.get_or_init(|| {
            all.features.iter().filter(|(_, one)| self.is_below(sort, one.introducer)).map(|(name, _)| name).collect()
        })
    }

    pub fn recursion(&self, constraint: u32) -> Recursion {
        self.recursion[constraint as usize]
    }

    pub fn is_recursive(&self, constraint: u32) -> bool {
        self.recursion(constraint) == Recursion::Recursive
    }

    pub fn set_recursion(&mut self, recursion: Vec<Recursion>) {
        self.recursion = recursion;
    }

    /// The numbers of the constraints on `sort` and the sorts above it, in ascending order.
    pub fn constraints(&self, sort: Symbol) -> Cow<'_, [u32]> {
        let Some(entry) = self.entry(sort) else { return Cow::Borrowed(&[]) };
        if let Some(known) = entry.constraints.get() {
            return Cow::Borrowed(known);
        }
        let (mut found, mut seen, mut pending) = (entry.own_constraints.clone(), FxHashSet::default(), vec![entry]);
        while let Some(below) = pending.pop() {
            for parent in below.parents.iter().filter(|&&index| seen.insert(index)).map(|&at| &self.entries[at]) {
                if let Some(known) = parent.constraints.get() {
                    found.extend(known);
                } else {
                    found.extend(&parent.own_constraints);
                    pending.push(parent);
                }
            }
        }
        found.sort_unstable();
        found.dedup();
        if seen.len() > LONG_WALK && found.len() <= MOST_CONSTRAINTS_KEPT {
            // From the top down, each needs only its parents', and then no walk comes this way again.
            let mut above: Vec<&Entry> = seen.into_iter().map(|index| &self.entries[index]).collect();
            above.sort_unstable_by_key(|entry| -entry.number);
            for entry in above {
                let inherited = entry.parents.iter().filter_map(|&at| self.entries[at].constraints.get()).flatten();
                let all: BTreeSet<u32> = inherited.chain(&entry.own_constraints).copied().collect();
                entry.constraints.get_or_init(|| all.into_iter().collect());
            }
        }
        if found.len() > MOST_CONSTRAINTS_KEPT {
            return Cow::Owned(found);
        }
        Cow::Borrowed(entry.constraints.get_or_init(|| found))
    }
}
