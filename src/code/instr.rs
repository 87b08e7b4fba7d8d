//! The instructions of the machine.

use std::sync::Arc;

use super::expectation::Expectation;
use super::formula::{Formula, Tree};
pub use super::listing::{Code, PRELUDE_START};
use super::native::Native;
use super::routine::Routine;
use super::select::Selector;
use super::skeleton::Skeleton;
use super::stored::Stored;
use crate::syntax::unparse::Template;
use crate::term::symbol::Symbol;
use crate::term::word::{Word, tag};

/// A register. Until registers are allocated, each is written once and there are any number of them.
pub type Reg = u32;

/// The place of an instruction.
pub type Pc = u32;

/// A register or a constant that fits in a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operand(Word);

impl Operand {
    pub const fn constant(word: Word) -> Operand {
        Operand(word)
    }

    pub const fn register(reg: Reg) -> Operand {
        Operand(Word::tagged(reg as u64, tag::HEADER))
    }

    /// The register, or else the constant.
    #[inline(always)]
    pub fn split(self) -> Result<Reg, Word> {
        if self.0.tag() == tag::HEADER { Ok(self.0.payload() as Reg) } else { Err(self.0) }
    }

    pub fn visit(&mut self, visit: &mut impl FnMut(&mut Reg, Role)) {
        if let Ok(mut reg) = self.split() {
            visit(&mut reg, Role::Read);
            *self = Operand::register(reg);
        }
    }
}

/// How an instruction uses a register.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Read before anything is written, so the register may be reused by the same instruction.
    Read,
    /// Read at any time.
    Held,
    Written,
}

/// How a piece of code that holds values reads in an answer.
#[derive(Debug)]
pub enum Wording {
    /// `name(values)`
    Call(Symbol),
    /// Source text that takes so many of the first values. Any further values are arguments that it is applied to.
    Source(Template, usize),
    /// The first value applied to the rest.
    Application,
}

/// A place where a goal may sleep, or that a function value or a lazy value starts at.
#[derive(Debug)]
pub struct Site {
    pub wording: Wording,
    /// The registers that hold its values.
    pub values: Box<[Reg]>,
    /// Whether it stands for a term, as opposed to a goal.
    pub has_result: bool,
    /// For a conditional under `use fd.`, all of it as a formula over the values.
    pub reading: Option<Tree>,
    /// For a `fn` whose body is a goal, the label of one that posts it where this one tests it.
    pub as_goal: Option<Pc>,
}

impl Site {
    /// A site at the start of a procedure, whose values are its arguments.
    pub fn entry(wording: Wording, arity: usize, has_result: bool) -> Box<Site> {
        Box::new(Site { wording, values: (0..arity as Reg).collect(), has_result, reading: None, as_goal: None })
    }
}

/// The head of a function's rule, for when matching could not decide at a glance.
#[derive(Debug)]
pub struct RuleHead {
    pub function: Pc,
    pub patterns: Box<[(Reg, Skeleton)]>,
    /// Each pattern is for an argument, and no variable occurs twice.
    pub is_simple: bool,
}

#[derive(Debug)]
pub struct Conditional {
    pub test: Formula,
    pub site: Site,
}

/// The only clause that fits if an argument is a list cell, and the only one if it is `[]`.
#[derive(Clone, Copy, Debug)]
pub struct ListSwitch {
    pub from: Reg,
    pub cons: Pc,
    pub nil: Pc,
}

/// The goals that run on their own, to be judged when they end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Enclosure {
    /// The test of an `if` or a `not`.
    Condition,
    Once,
    /// It leaves with a term that has a feature for each of its variables, for its error to name them by.
    Must,
    All,
    /// Its first value is the cost.
    Minimize,
}

#[derive(Debug)]
#[repr(u8)]
pub enum Instr {
    Move {
        to: Reg,
        from: Reg,
    },
    Load {
        to: Reg,
        value: Word,
    },
    NewVariable(Reg),
    PutList {
        to: Reg,
        head: Operand,
        tail: Operand,
    },
    Put {
        to: Reg,
        term: Box<Skeleton>,
    },
    Unify(Reg, Reg),
    GetConstant {
        from: Reg,
        value: Word,
    },
    /// Unifies with a list cell whose head and tail are new variables.
    GetList {
        from: Reg,
        head: Reg,
        tail: Reg,
    },
    /// Unifies with a list cell whose head is known and whose tail is a new variable.
    GetListWith {
        from: Reg,
        head: Reg,
        tail: Reg,
    },
    Get {
        from: Reg,
        term: Box<Skeleton>,
    },
    Path {
        to: Reg,
        from: Reg,
        feature: Symbol,
    },
    /// Fetches a value that was spilled into a tuple.
    Item {
        to: Reg,
        from: Reg,
        index: u32,
    },

    // A match that is contradicted goes on at `next`. One that cannot tell goes to the `Unsure` just before that.
    MatchConstant {
        from: Reg,
        value: Word,
        next: Pc,
    },
    MatchList {
        from: Reg,
        head: Reg,
        tail: Reg,
        next: Pc,
    },
    Match {
        from: Reg,
        term: Box<Skeleton>,
        next: Pc,
    },
    Unsure(Box<RuleHead>),

    /// Adds a small constant. The formula says the same, for when `from` is not a small integer.
    Offset {
        to: Reg,
        from: Reg,
        by: i32,
        formula: Box<Formula>,
    },
    Evaluate {
        to: Reg,
        formula: Box<Formula>,
    },
    /// A predicate of built-in operations and natives alone.
    Test(Box<Formula>),
    /// A conditional whose test is a formula. The `then` branch follows.
    Branch {
        conditional: Box<Conditional>,
        otherwise: Pc,
    },
    /// Pushes a frame that returns to `resume`.
    Save {
        values: Box<[Reg]>,
        resume: Pc,
    },
    /// Pops a frame.
    Restore {
        values: Box<[Reg]>,
        result: Reg,
    },
    /// Goes to a procedure, once the goals that were woken have run.
    /// `switch` is a copy of the `SelectList` that the procedure starts with.
    Jump {
        target: Pc,
        arity: u32,
        switch: Option<ListSwitch>,
    },
    Return(Operand),
    Fail,

    Select(Arc<Selector>),
    /// Goes straight to a clause if the argument is a list cell or `[]`, and else on to the `Select` that follows.
    SelectList(ListSwitch),
    /// Starts a procedure that encloses a goal. When that goal has no more answers, it goes on at `otherwise`.
    Enter {
        enclosure: Enclosure,
        site: Box<Site>,
        otherwise: Pc,
    },
    /// Runs what was woken and evaluates what is waited for. A `Restore` of the same registers follows.
    Settle(Box<[Reg]>),
    /// Ends an enclosed goal. For `all`, the operand is the term to collect, and for `improving` it is `true`.
    Leave(Operand),
    /// The value that `all` collected.
    Collected(Reg),
    /// Starts a predicate that calls functions. Its code follows, as a goal.
    Check(Box<Site>),
    /// Applies the first value to the rest.
    Apply(Box<Site>),
    Relation(Arc<Native>, Box<Site>),
    /// Runs a resumable native, whose values are its arguments and its notes, and returns.
    Resume(Arc<Native>, Box<Site>),
    Patr(Box<Site>),
    Stored(Box<Stored>),
    Expect(Box<Expectation>),
    /// Describes the procedure that follows: a function, a clause that is applied, or a lazy value.
    Label(Box<Site>),
    Routine(Routine),
}

impl Instr {
    /// The formula of a goal that sleeps here.
    #[inline(always)]
    pub fn formula(&self) -> Option<&Formula> {
        match self {
            Instr::Offset { formula, .. } | Instr::Evaluate { formula, .. } | Instr::Test(formula) => Some(formula),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn site(&self) -> Option<&Site> {
        match self {
            Instr::Branch { conditional, .. } => Some(&conditional.site),
            Instr::Enter { site, .. } | Instr::Relation(_, site) | Instr::Resume(_, site) => Some(site),
            Instr::Check(site) | Instr::Apply(site) | Instr::Patr(site) | Instr::Label(site) => Some(site),
            _ => None,
        }
    }

    /// Visits the registers of an instruction that the register allocator is given.
    pub fn visit(&mut self, visit: &mut impl FnMut(&mut Reg, Role)) {
        match self {
            Instr::Load { to, .. } | Instr::NewVariable(to) | Instr::Collected(to) => visit(to, Role::Written),
            Instr::Move { to, from } | Instr::Path { to, from, .. } | Instr::Item { to, from, .. } => {
                visit(from, Role::Read);
                visit(to, Role::Written);
            }
            Instr::PutList { to, head, tail } => {
                head.visit(visit);
                tail.visit(visit);
                visit(to, Role::Written);
            }
            Instr::Put { to, term } => {
                term.visit(visit);
                visit(to, Role::Written);
            }
            Instr::Unify(a, b) => [a, b].into_iter().for_each(|reg| visit(reg, Role::Read)),
            Instr::GetConstant { from, .. } | Instr::MatchConstant { from, .. } => visit(from, Role::Read),
            Instr::GetList { from, head, tail } | Instr::MatchList { from, head, tail, .. } => {
                visit(from, Role::Read);
                [head, tail].into_iter().for_each(|reg| visit(reg, Role::Written));
            }
            Instr::GetListWith { from, head, tail } => {
                [from, head].into_iter().for_each(|reg| visit(reg, Role::Read));
                visit(tail, Role::Written);
            }
            Instr::Get { from, term } | Instr::Match { from, term, .. } => {
                visit(from, Role::Read);
                term.visit(visit);
            }
            Instr::Offset { to, from, formula, .. } => {
                visit(from, Role::Read);
                formula.visit(visit);
                visit(to, Role::Written);
            }
            Instr::Evaluate { to, formula } => {
                formula.visit(visit);
                visit(to, Role::Written);
            }
            Instr::Test(formula) => formula.visit(visit),
            Instr::Branch { conditional, .. } => conditional.visit(visit),
            Instr::Enter { site, .. } => site.values.iter_mut().for_each(|reg| visit(reg, Role::Read)),
            Instr::Return(value) | Instr::Leave(value) => value.visit(visit),
            _ => {}
        }
    }
}

impl Conditional {
    fn visit(&mut self, visit: &mut impl FnMut(&mut Reg, Role)) {
        self.test.visit(visit);
        self.site.values.iter_mut().for_each(|reg| visit(reg, Role::Read));
    }
}
