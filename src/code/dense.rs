//! The commonest instructions again, in a form that is quick to run: small operands in place, and neighbours fused.
//!
//! Each stands at the place of an instruction and does what that one, and any that it is fused with, would do in the
//! common case. In any other case it does nothing, and the instruction itself runs. `encode` chooses them.

use std::sync::Arc;

use super::formula::Relation;
use super::instr::{Enclosure, Pc};
use super::near::Near;
use super::pattern::{Pattern, Tuple};
use super::select::Selector;
use super::template::Template;
use crate::syntax::ast::Operator;
use crate::term::word::Word;

/// The most arguments of a [`Form::Apply`].
pub const MOST_APPLIED: usize = 3;

#[derive(Debug)]
pub struct Dense {
    pub form: Form,
    /// The place of the instruction.
    pub pc: Pc,
    /// It goes somewhere else. Going back to dense forms takes as long as several instructions, so once one has had to run
    /// itself, so do the others up to such a place.
    pub is_way_in: bool,
}

const _: () = assert!(size_of::<Dense>() <= 32);

#[derive(Debug)]
#[repr(u8)]
pub enum Form {
    /// The instruction itself.
    General,
    Move {
        to: Near,
        from: Near,
    },
    Moves(Moves),
    Load {
        to: Near,
        value: Word,
    },
    NewVariable(Near),
    NewVariables(Near, Near),
    PutList {
        to: Near,
        head: Near,
        tail: Near,
    },
    Put {
        to: Near,
        term: Box<Template>,
    },
    Unify(Near, Near),
    GetConstant {
        from: Near,
        value: Word,
    },
    GetList {
        from: Near,
        head: Near,
        tail: Near,
    },
    GetListWith {
        from: Near,
        head: Near,
        tail: Near,
    },
    /// A `Get`, with its template for when it meets a variable, or else a `Match`.
    Pattern {
        from: Near,
        is_match: bool,
        otherwise: Pc,
        ways: Box<(Option<Pattern>, Option<Template>)>,
    },
    /// One of a tuple whose parts are all new variables.
    Tuple {
        tuple: Tuple,
        otherwise: Pc,
        header: Word,
    },
    Path {
        to: Near,
        from: Near,
        name: Word,
    },
    MatchConstant {
        from: Near,
        next: Pc,
        value: Word,
    },
    MatchList {
        from: Near,
        head: Near,
        tail: Near,
        next: Pc,
    },

    Offset {
        to: Near,
        from: Near,
        by: Word,
    },
    Add {
        to: Near,
        a: Near,
        b: Near,
    },
    Compute {
        to: Near,
        first: Near,
        links: Box<[Link]>,
    },
    /// Whether the chain's value stands in the relation to 0.
    Truth {
        to: Near,
        first: Near,
        relation: Relation,
        links: Box<[Link]>,
    },
    /// Goes on if it does, and else at `otherwise`.
    Test {
        first: Near,
        relation: Relation,
        otherwise: Pc,
        links: Box<[Link]>,
    },
    /// Likewise if the bits of the integer `a` are in the run.
    Compare {
        a: Near,
        otherwise: Pc,
        run: Run,
    },
    /// Likewise for `a - b`.
    CompareTwo {
        a: Near,
        b: Near,
        otherwise: Pc,
        run: Run,
    },
    /// Likewise for `a - b - c`.
    CompareThree {
        a: Near,
        b: Near,
        c: Near,
        otherwise: Pc,
        run: Run,
    },
    /// `==`, or unless that is `wanted` then `!=`, between two integers or two atoms.
    Same {
        a: Near,
        b: Near,
        wanted: bool,
        otherwise: Pc,
    },
    IsAtom {
        a: Near,
        wanted: bool,
        otherwise: Pc,
        value: Word,
    },
    IsTrue {
        a: Near,
        otherwise: Pc,
    },

    Save {
        count: u8,
        values: [Near; 6],
        header: Word,
    },
    Call(Call),
    Restore {
        count: u8,
        values: [Near; 6],
        result: Near,
    },
    Jump(Pc),
    MovingJump(Moves, Pc),
    JumpByList(ByList),
    /// With the `Restore` that it returns to, as are the next two.
    Return(Near),
    ReturnConstant(Word),
    Resume,
    Label {
        arity: u8,
        has_result: bool,
    },
    /// Gives a function all the `count` arguments that it lacks.
    Apply {
        count: u8,
    },
    // The routines of those names.
    UnifyResult,
    ReturnTrue,
    ResumeCall,

    /// The start of a condition or of a `once`.
    Enter {
        enclosure: Enclosure,
        arity: u8,
        otherwise: Pc,
    },
    /// A `Settle` with nothing to settle.
    Settle,
    /// The end of either, if nothing waits and a condition has guessed nothing.
    Leave,
    Check {
        arity: u8,
    },
    /// The routine of that name, for a predicate that has one answer and waits for nothing.
    Checked,

    Select(Arc<Selector>),
    /// A `Select` that tells nothing from the arguments, between two clauses.
    Either {
        arity: u8,
        first: Pc,
        second: Pc,
    },
    EitherOnList(TwoOnList),
    Backtrack,
}

impl Form {
    #[inline(always)]
    pub fn is_call(&self) -> bool {
        matches!(self, Form::Call(_) | Form::Jump(_) | Form::MovingJump(..) | Form::JumpByList(_))
    }
}

/// A `Save`, any moves after it, and then a `Jump`.
// Packed, so that it fits beside the tag of its form.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed)]
pub struct Call {
    pub count: u8,
    pub values: [Near; 6],
    pub header: Word,
    pub target: Pc,
    pub moves: Moves,
}

/// A jump to a `SelectList`, with the `GetList` that its clause for a list cell starts with, if any.
#[derive(Debug)]
pub struct ByList {
    pub from: Near,
    pub head: Near,
    pub tail: Near,
    pub cons: Pc,
    pub nil: Pc,
}

/// A `Select` between two clauses that both take a list cell.
#[derive(Debug)]
pub struct TwoOnList {
    pub arity: u8,
    pub from: Near,
    /// The argument that tells nothing while it is a variable.
    pub output: Near,
    /// No clause takes the empty list.
    pub only_cells: bool,
    /// The first clause unifies the list's first items with these, so it needs no choice point if they plainly differ.
    pub same: [Near; 2],
    /// All that the second does is to call the procedure again on the list's tail.
    pub only_walks: bool,
    pub first: Pc,
    pub second: Pc,
}

/// Two moves, one after the other. One that is not wanted is of the spare register to itself.
#[derive(Clone, Copy, Debug)]
pub struct Moves {
    pub to: [Near; 2],
    pub from: [Near; 2],
}

/// The numbers that stand in some relation to a bound, as a run that may wrap round, so that one test serves for all.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    first: i64,
    others: u64,
}

impl Run {
    /// The bound is not the least or the greatest number.
    pub fn new(relation: Relation, bound: i64) -> Run {
        let (first, last) = match relation {
            Relation::Less => (i64::MIN, bound - 1),
            Relation::LessOrEqual => (i64::MIN, bound),
            Relation::Equal => (bound, bound),
            Relation::NotEqual => (bound + 1, bound - 1),
            Relation::GreaterOrEqual => (bound, i64::MAX),
            Relation::Greater => (bound + 1, i64::MAX),
        };
        Run { first, others: last.wrapping_sub(first) as u64 }
    }

    #[inline(always)]
    pub fn has(&self, number: i64) -> bool {
        number.wrapping_sub(self.first) as u64 <= self.others
    }
}

/// One step of a chain: the value so far, combined with the sum of a register and a constant.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub operator: Operator,
    pub reg: Near,
    pub constant: i64,
}
