//! The numbers that the format gives to its kinds of things. None may ever change, and new ones go at the end.

use super::bytes::{Input, Read};

macro_rules! tags {
    ($($(#[$doc:meta])* $name:ident { $($(#[$own:meta])* $tag:ident,)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name {
            $($(#[$own])* $tag,)*
        }

        impl $name {
            pub fn read(input: &mut Input) -> Read<$name> {
                input.one_of(&[$($name::$tag),*]).copied()
            }
        }
    )*};
}

tags! {
    /// Where a piece of code is written.
    HomeTag {
        Prelude,
        Host,
        Main,
        Library,
        File,
        Query,
    }

    /// What a piece of code is. The text of the first two is a name, and that of the others is source.
    Kind {
        Definition,
        Native,
        Formula,
        /// A conditional whose test is a formula.
        Branch,
        Condition,
        /// A predicate that calls functions.
        Predicate,
        Application,
        /// A `fn` or a `lazy`.
        Procedure,
        /// A `fn` as `each` runs it, with its body as a goal.
        Posting,
        /// What a schema asks of a term.
        Expectation,
    }

    Part {
        Variable,
        Open,
        Lazy,
        Cons,
        Tuple,
        Function,
        Text,
        Integer,
        Float,
        Cover,
    }

    /// What an open term may become.
    Range {
        Anything,
        Sort,
        Members,
    }

    Member {
        Atom,
        Sort,
        Constant,
    }

    Goal {
        AtSite,
        /// A predicate in which a conditional waited.
        Doubtful,
        Force,
        DelayedUnify,
        Demand,
        UrgentDemand,
        Unproven,
        Joined,
        Expected,
    }
}

/// The low two bits of a number that stands for a term.
pub mod term {
    pub const PART: u64 = 0;
    pub const ATOM: u64 = 1;
    pub const INT: u64 = 2;
    pub const NIL: u64 = 3;
}
