//! The constraints of sorts that are pure structure. Each such sort is expanded once, into cells that a term of it is
//! unified with, and no goal runs for it.
//!
//! A *type* is such a sort whose features are *introduced*: each by one type, which it implies, and with a sort that
//! all its values have. That lets a term leave much unsaid. A node without features stands for its type's whole
//! expansion, and a feature that is missing has the value that it was introduced with.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use crate::term::value::atomic::Atomic;
use crate::term::value::cells::node;
use crate::term::value::symbol::Symbol;
use crate::term::value::word::Word;

/// What a description says of the part of a term that it has come to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    /// Go on at the value of this feature, until the matching `Leave`.
    Enter(Symbol),
    Leave,
    Sort(Symbol),
    /// It is this one of the script's values.
    Value(u32),
    /// It is the same as all parts with this number.
    Tag(u32),
}

#[derive(Clone, Copy)]
pub struct Step {
    pub op: Op,
    /// The bytes of the source that it was written as.
    pub written: [u32; 2],
}

/// Many descriptions, one after another.
#[derive(Default)]
pub struct Script {
    pub steps: Vec<Step>,
    pub values: Vec<Atomic>,
}

/// Some steps of a script, and the number of the source that they come from.
#[derive(Clone)]
pub struct Description {
    pub source: u32,
    pub steps: Range<u32>,
}

impl Script {
    pub fn of(&self, description: &Description) -> &[Step] {
        &self.steps[description.steps.start as usize..description.steps.end as usize]
    }

    /// The steps of a description, each with the number of features that lead to the part that it speaks of.
    pub fn with_depths(&self, description: &Description) -> impl Iterator<Item = (usize, &Step)> {
        self.of(description).iter().scan(0usize, |depth, step| {
            let own = *depth;
            *depth = match step.op {
                Op::Enter(_) => own + 1,
                Op::Leave => own.saturating_sub(1),
                _ => own,
            };
            Some((own, step))
        })
    }
}

/// Two parts that do not unify, as they are written, and the way to them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clash {
    pub sides: [String; 2],
    pub path: Vec<Symbol>,
}

impl std::fmt::Display for Clash {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let path: Vec<&str> = self.path.iter().map(|feature| feature.as_str()).collect();
        let place = if path.is_empty() { "the top".to_owned() } else { path.join(".") };
        write!(f, "`{}` and `{}` clash at {place}", self.sides[0], self.sides[1])
    }
}

/// Why no term fits a description.
#[derive(Clone, Debug)]
pub enum Defect {
    /// With the source and the bytes of the step that brought it about, if one did.
    Clash(Box<Clash>, Option<(u32, [u32; 2])>),
    /// The term would be a part of itself.
    Cyclic,
    /// It holds a term of this sort, whose expansion needs its own.
    Recursive(Symbol),
    /// Its expansion passed the limit on size.
    Endless,
    /// It rests on a sort that has a defect.
    Inherited,
}

/// The most general term of a sort. Its root is the node in its first cells.
pub struct Expansion(pub Box<[Word]>);

impl Expansion {
    /// Whether it says no more than a node of its sort does.
    #[inline]
    pub fn is_bare(&self) -> bool {
        self.0[node::FEATURES] == Word::NIL
    }
}

/// The constraints of a program's own sorts by their numbers, each as a description if it is pure structure.
#[derive(Default)]
pub struct Shapes {
    pub script: Script,
    pub descriptions: Vec<Option<Description>>,
}

/// The expansion of such a sort. Nothing is left unsaid in its terms, so its parts need their own sorts' expansions too.
pub struct Shaped {
    pub expansion: Expansion,
    /// Those parts.
    pub inner: Box<[Word]>,
}

/// A type.
#[derive(Default)]
pub struct Structure {
    pub own: Vec<Description>,
    /// The sorts whose expansions it inherits.
    pub parents: Vec<Symbol>,
    pub introduces: Vec<Symbol>,
    pub expansion: OnceLock<Result<Expansion, Defect>>,
    /// All the features that its terms have.
    pub features: OnceLock<Box<[Symbol]>>,
}

pub struct Feature {
    pub introducer: Symbol,
    /// The kind of all its values, once the introducer has been expanded.
    pub value: OnceLock<Word>,
}

/// Entries by the numbers of their names.
pub struct ByName<T> {
    /// One more than the place of each, or 0.
    places: Vec<u32>,
    all: Vec<(Symbol, T)>,
}

impl<T> Default for ByName<T> {
    fn default() -> Self {
        ByName { places: Vec::new(), all: Vec::new() }
    }
}

impl<T> ByName<T> {
    #[inline]
    pub fn get(&self, name: Symbol) -> Option<&T> {
        self.all.get((*self.places.get(name.number() as usize)? as usize).wrapping_sub(1)).map(|entry| &entry.1)
    }

    pub fn get_or_add(&mut self, name: Symbol, make: impl FnOnce() -> T) -> &mut T {
        let number = name.number() as usize;
        self.places.resize(self.places.len().max(number + 1), 0);
        if self.places[number] == 0 {
            self.all.push((name, make()));
            self.places[number] = self.all.len() as u32;
        }
        &mut self.all[self.places[number] as usize - 1].1
    }

    /// In the order in which they were added.
    pub fn iter(&self) -> impl Iterator<Item = (Symbol, &T)> {
        self.all.iter().map(|(name, entry)| (*name, entry))
    }
}

#[derive(Default)]
pub struct Structures {
    pub script: Arc<Script>,
    pub sorts: ByName<Structure>,
    pub features: ByName<Feature>,
    pub meets: Meets,
}

/// The meets that have been asked for, where a later one may push an earlier one out. Each entry is one word, so
/// threads share them without a lock.
pub struct Meets(Box<[AtomicU64; 1 << Meets::BITS]>);

impl Default for Meets {
    fn default() -> Meets {
        let entries: Box<[AtomicU64]> = (0..1 << Meets::BITS).map(|_| AtomicU64::new(0)).collect();
        Meets(entries.try_into().unwrap_or_else(|_| unreachable!("there are that many")))
    }
}

impl Meets {
    const BITS: u32 = 16;
    /// An entry is three names of this many bits. The last is 0, which names no sort, if there is no meet.
    const NAME: u32 = 21;

    #[inline(always)]
    fn place(&self, a: Symbol, b: Symbol) -> (&AtomicU64, u64) {
        let key = u64::from(a.min(b).number()) | u64::from(a.max(b).number()) << Meets::NAME;
        (&self.0[(key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - Meets::BITS)) as usize], key)
    }

    #[inline(always)]
    pub fn get(&self, a: Symbol, b: Symbol) -> Option<Option<Symbol>> {
        let (entry, key) = self.place(a, b);
        let entry = entry.load(Ordering::Relaxed);
        let meet = (entry & ((1 << Meets::NAME) - 1)) as u32;
        (entry >> Meets::NAME == key && (a.number() | b.number()) >> Meets::NAME == 0)
            .then(|| (meet != 0).then(|| Symbol::from_number(meet)))
    }

    pub fn set(&self, a: Symbol, b: Symbol, meet: Option<Symbol>) {
        let meet = meet.map_or(0, Symbol::number);
        if (a.number() | b.number() | meet) >> Meets::NAME == 0 {
            let (entry, key) = self.place(a, b);
            entry.store(key << Meets::NAME | u64::from(meet), Ordering::Relaxed);
        }
    }
}
