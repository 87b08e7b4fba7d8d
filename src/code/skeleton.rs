//! Skeletons (Pereira 1985): the immutable shape of a term in the source, with registers for its variables.
//! A skeleton is matched or unified as it is, and only the parts that the other term lacks are ever built.

use super::instr::{Pc, Reg, Role};
use crate::term::atomic::Atomic;
use crate::term::domain::Domain;
use crate::term::features::Marks;
use crate::term::word::Word;

/// Parts are always visited first to last, so `First` is the first use of its register.
#[derive(Clone, Debug)]
pub enum Skeleton {
    /// A variable that occurs nowhere else.
    Void,
    First(Reg),
    Value(Reg),
    Constant(Word),
    /// A long string or a big number.
    Bytes(Atomic),
    /// The items, and last the tail.
    List(Box<[Skeleton]>),
    /// A header and its parts: a tuple or a function value.
    Object(Word, Box<[Skeleton]>),
    /// A feature term or a sort, of kind `ANY` or one sort. The features are sorted by their names as words.
    Record {
        kind: Word,
        features: Box<[(Word, Skeleton)]>,
        marks: Marks,
    },
    /// A disjunction of two members or more.
    Choice(Box<Domain>),
    Lazy(Pc, Box<[Skeleton]>),
}

impl Skeleton {
    pub fn visit(&mut self, visit: &mut impl FnMut(&mut Reg, Role)) {
        match self {
            Skeleton::First(reg) => visit(reg, Role::Written),
            Skeleton::Value(reg) => visit(reg, Role::Held),
            Skeleton::List(parts) | Skeleton::Object(_, parts) | Skeleton::Lazy(_, parts) => {
                parts.iter_mut().for_each(|part| part.visit(visit))
            }
            Skeleton::Record { features, .. } => features.iter_mut().for_each(|(_, value)| value.visit(visit)),
            Skeleton::Void | Skeleton::Constant(_) | Skeleton::Bytes(_) | Skeleton::Choice(_) => {}
        }
    }
}
