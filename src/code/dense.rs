//! The commonest instructions again, in a form that is quick to run: small operands in place, and neighbours fused.
//!
//! Each stands at the place of an instruction and does what that one, and any that it is fused with, would do in the
//! common case. In any other case it does nothing, and the instruction itself runs.

use super::formula::{Formula, Relation, Sum, Tree};
use super::instr::{Instr, ListSwitch, Operand, Pc, Reg};
use super::routine::Routine;
use super::select::{Selector, TwoClauses};
use super::skeleton::Skeleton;
use crate::syntax::ast::Operator;
use crate::term::word::{Shape, Word};

/// A register that takes no bounds check.
pub type Near = u8;

/// A register that no instruction uses, for a value that is dropped or absent.
pub const SPARE: Near = Near::MAX;

const FAIL: Pc = Routine::Backtrack.pc();

#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub enum Dense {
    /// The instruction itself.
    General,
    Move {
        to: Near,
        from: Near,
    },
    Moves {
        to: [Near; 2],
        from: [Near; 2],
    },
    Load {
        to: Near,
        value: Word,
    },
    NewVariable(Near),
    PutList {
        to: Near,
        head: Near,
        tail: Near,
    },
    PutLast {
        to: Near,
        head: Near,
    },
    PutTuple {
        to: Near,
        count: u8,
        parts: [Near; 5],
        name: u32,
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
    /// A `Get` or a `Match` of a tuple whose parts are all new variables.
    Tuple {
        from: Near,
        count: u8,
        parts: [Near; 5],
        name: u32,
        otherwise: Pc,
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
        by: i32,
    },
    Add {
        to: Near,
        a: Near,
        b: Near,
    },
    Operate {
        to: Near,
        a: Near,
        b: Near,
        operator: Operator,
    },
    OperateWith {
        to: Near,
        a: Near,
        operator: Operator,
        b: i64,
    },
    /// Goes on if `a + by` stands in the relation to 0, and else at `otherwise`.
    Compare {
        a: Near,
        relation: Relation,
        by: i32,
        otherwise: Pc,
    },
    /// Likewise for `a - b + by`.
    CompareTwo {
        a: Near,
        b: Near,
        relation: Relation,
        by: i32,
        otherwise: Pc,
    },
    /// Likewise for `a - b - c + by`.
    CompareThree {
        a: Near,
        b: Near,
        c: Near,
        relation: Relation,
        by: i32,
        otherwise: Pc,
    },
    Save {
        count: u8,
        values: [Near; 6],
        resume: Pc,
    },
    /// A `Save` and the `Jump` after it.
    Call {
        count: u8,
        values: [Near; 6],
        target: Pc,
    },
    Restore {
        count: u8,
        values: [Near; 6],
        result: Near,
    },
    Jump(Pc),
    /// A jump to a `SelectList`, with the `GetList` that its clause for a list cell starts with, if any.
    JumpByList {
        from: Near,
        head: Near,
        tail: Near,
        cons: Pc,
        nil: Pc,
    },
    Return(Near),
    ReturnConstant(Word),
    Resume,
    /// A `Select` that tells nothing from the arguments, between two clauses.
    Either {
        arity: u8,
        first: Pc,
        second: Pc,
    },
    /// One between two clauses that both take a list cell. The first also unifies the list's first items with `same`,
    /// and is passed over without a choice point if they plainly differ. The argument `output` tells nothing while it
    /// is a variable. With `only_cells`, no clause takes the empty list.
    EitherOnList {
        arity: u8,
        from: Near,
        output: Near,
        only_cells: bool,
        same: [Near; 2],
        first: Pc,
        second: Pc,
    },
    Backtrack,
}

const _: () = assert!(size_of::<Dense>() == 16);

fn near(reg: Reg) -> Option<Near> {
    Near::try_from(reg).ok().filter(|&reg| reg != SPARE)
}

fn several<const N: usize>(regs: impl ExactSizeIterator<Item = Option<Near>>) -> Option<(u8, [Near; N])> {
    let (count, mut all) = (regs.len(), [SPARE; N]);
    for (index, reg) in regs.enumerate() {
        *all.get_mut(index)? = reg?;
    }
    Some((count as u8, all))
}

/// The dense form of the instruction at `pc`. `at` gives any instruction of the program.
pub fn encode<'c>(pc: Pc, at: &impl Fn(Pc) -> Option<&'c Instr>) -> Option<Dense> {
    Some(match *at(pc)? {
        Instr::Move { to, from } => match at(pc + 1) {
            Some(&Instr::Move { to: then_to, from: then_from }) => {
                Dense::Moves { to: [near(to)?, near(then_to)?], from: [near(from)?, near(then_from)?] }
            }
            _ => Dense::Move { to: near(to)?, from: near(from)? },
        },
        Instr::Load { to, value } => Dense::Load { to: near(to)?, value },
        Instr::NewVariable(to) => Dense::NewVariable(near(to)?),
        Instr::PutList { to, head, tail } if tail == Operand::constant(Word::NIL) => {
            Dense::PutLast { to: near(to)?, head: near(head.split().ok()?)? }
        }
        Instr::PutList { to, head, tail } => {
            Dense::PutList { to: near(to)?, head: near(head.split().ok()?)?, tail: near(tail.split().ok()?)? }
        }
        Instr::Put { to, ref term } => {
            let (name, count, parts) =
                tuple(term, |part| if let Skeleton::Value(reg) = part { near(*reg) } else { None })?;
            Dense::PutTuple { to: near(to)?, count, parts, name }
        }
        Instr::Unify(a, b) => Dense::Unify(near(a)?, near(b)?),
        Instr::GetConstant { from, value } => Dense::GetConstant { from: near(from)?, value },
        Instr::GetList { from, head, tail } => {
            Dense::GetList { from: near(from)?, head: near(head)?, tail: near(tail)? }
        }
        Instr::GetListWith { from, head, tail } => {
            Dense::GetListWith { from: near(from)?, head: near(head)?, tail: near(tail)? }
        }
        Instr::Get { from, ref term } => taken_apart(from, term, FAIL)?,
        Instr::Match { from, ref term, next } => taken_apart(from, term, next)?,
        Instr::MatchConstant { from, value, next } => Dense::MatchConstant { from: near(from)?, next, value },
        Instr::MatchList { from, head, tail, next } => {
            Dense::MatchList { from: near(from)?, head: near(head)?, tail: near(tail)?, next }
        }
        Instr::Offset { to, from, by, .. } => Dense::Offset { to: near(to)?, from: near(from)?, by },
        Instr::Evaluate { to, ref formula } => operation(near(to)?, formula)?,
        Instr::Test(ref formula) => comparison(formula.sum.as_ref()?, FAIL)?,
        Instr::Branch { ref conditional, otherwise } => comparison(conditional.test.sum.as_ref()?, otherwise)?,
        Instr::Save { ref values, resume } => {
            let (count, values) = several(values.iter().map(|&reg| near(reg)))?;
            match at(pc + 1) {
                Some(&Instr::Jump { target, switch: None, .. }) => Dense::Call { count, values, target },
                _ => Dense::Save { count, values, resume },
            }
        }
        Instr::Restore { ref values, result } => {
            let (count, values) = several(values.iter().map(|&reg| near(reg)))?;
            Dense::Restore { count, values, result: near(result)? }
        }
        Instr::Jump { target, switch: None, .. } => Dense::Jump(target),
        Instr::Jump { switch: Some(ListSwitch { from, cons, nil }), .. } => match at(cons) {
            Some(&Instr::GetList { from: own, head, tail }) if own == from => {
                Dense::JumpByList { from: near(from)?, head: near(head)?, tail: near(tail)?, cons: cons + 1, nil }
            }
            _ => Dense::JumpByList { from: near(from)?, head: SPARE, tail: SPARE, cons, nil },
        },
        Instr::Return(value) => match value.split() {
            Ok(reg) => Dense::Return(near(reg)?),
            Err(word) => Dense::ReturnConstant(word),
        },
        Instr::Select(ref selector) => either(selector, at)?,
        Instr::Routine(Routine::Return) => Dense::Resume,
        Instr::Routine(Routine::Backtrack) => Dense::Backtrack,
        _ => return None,
    })
}

fn tuple(term: &Skeleton, register: impl Fn(&Skeleton) -> Option<Near>) -> Option<(u32, u8, [Near; 5])> {
    let Skeleton::Object(header, parts) = term else { return None };
    let (count, parts) = several(parts.iter().map(register)).filter(|_| header.shape() == Shape::Tuple)?;
    Some((header.name(), count, parts))
}

fn taken_apart(from: Reg, term: &Skeleton, otherwise: Pc) -> Option<Dense> {
    let (name, count, parts) = tuple(term, |part| match part {
        Skeleton::First(reg) => near(*reg),
        Skeleton::Void => Some(SPARE),
        _ => None,
    })?;
    Some(Dense::Tuple { from: near(from)?, count, parts, name, otherwise })
}

fn operation(to: Near, formula: &Formula) -> Option<Dense> {
    let &Tree::Binary(operator, ref sides) = &formula.tree else { return None };
    Some(match **sides {
        [Tree::Input { reg: a, .. }, Tree::Input { reg: b, .. }] => match operator {
            Operator::Add => Dense::Add { to, a: near(a)?, b: near(b)? },
            _ => Dense::Operate { to, a: near(a)?, b: near(b)?, operator },
        },
        [Tree::Input { reg, .. }, Tree::Constant(b)] => {
            Dense::OperateWith { to, a: near(reg)?, operator, b: b.as_int()? }
        }
        [Tree::Constant(b), Tree::Input { reg, .. }] if matches!(operator, Operator::Add | Operator::Multiply) => {
            Dense::OperateWith { to, a: near(reg)?, operator, b: b.as_int()? }
        }
        _ => return None,
    })
}

/// A comparison in which one input has a sign that no other has.
fn comparison(sum: &Sum, otherwise: Pc) -> Option<Dense> {
    let with_sign = |sign: i64| (0..3).filter(move |&slot| sum.signs[slot] == sign).map(|slot| near(sum.regs[slot]));
    let sign = [1, -1].into_iter().find(|&sign| with_sign(sign).count() == 1)?;
    let relation = if sign == 1 { sum.relation? } else { sum.relation?.mirrored() };
    let (a, by, mut others) = (with_sign(sign).next()??, i32::try_from(sum.constant * sign).ok()?, with_sign(-sign));
    Some(match (others.next(), others.next()) {
        (None, _) => Dense::Compare { a, relation, by, otherwise },
        (Some(b), None) => Dense::CompareTwo { a, b: b?, relation, by, otherwise },
        (Some(b), Some(c)) => Dense::CompareThree { a, b: b?, c: c?, relation, by, otherwise },
    })
}

fn either<'c>(selector: &Selector, at: &impl Fn(Pc) -> Option<&'c Instr>) -> Option<Dense> {
    let TwoClauses { starts: [first, second], list, output, only_cells } = selector.only_two()?;
    let arity = near(selector.arity as Reg)?;
    let Some(from) = list else { return Some(Dense::Either { arity, first, second }) };
    let output = output.map_or(Some(SPARE), near)?;
    let on_list =
        |same| Some(Dense::EitherOnList { arity, from: near(from)?, output, only_cells, same, first, second });
    // The registers that the clause puts the first two items in, and all that it writes.
    let (items, written) = match *at(first)? {
        Instr::GetListWith { from: own, head, .. } if own == from => {
            return on_list([near(head)?, SPARE]);
        }
        Instr::GetList { from: own, head, tail } if own == from => (vec![Some(head)], vec![head, tail]),
        Instr::Get { from: own, ref term } if own == from => match &**term {
            Skeleton::List(parts) if parts.iter().all(|part| matches!(part, Skeleton::First(_) | Skeleton::Void)) => {
                let new = Vec::from_iter(
                    parts.iter().map(|part| if let Skeleton::First(reg) = part { Some(*reg) } else { None }),
                );
                (new[..new.len() - 1].to_vec(), new.into_iter().flatten().collect())
            }
            _ => Default::default(),
        },
        _ => Default::default(),
    };
    let unified =
        (first + 1..).map_while(|pc| if let Some(&Instr::Unify(a, b)) = at(pc) { Some((a, b)) } else { None });
    let same = [0, 1].map(|index| {
        let item = (*items.get(index)?)?;
        unified
            .clone()
            .find_map(|(argument, other)| (other == item && !written.contains(&argument)).then(|| near(argument)))?
    });
    on_list(same.map(|reg| reg.unwrap_or(SPARE)))
}
