//! Choosing the dense form of an instruction.

use super::chains;
use super::dense::{ByList, Call, Dense, Form, MOST_APPLIED, Moves, TwoOnList};
use super::instr::{Enclosure, Instr, ListSwitch, Operand, Pc, Reg};
use super::near::{Near, SPARE, near, several};
use super::pattern::{Pattern, Step};
use super::routine::Routine;
use super::select::{Method, Selector, TwoClauses};
use super::skeleton::Skeleton;
use super::template::Template;
use crate::term::word::{Shape, Word};

const FAIL: Pc = Routine::Backtrack.pc();

/// The dense form of the instruction at `pc`. `at` gives any instruction of the program.
pub fn encode<'c>(pc: Pc, at: &impl Fn(Pc) -> Option<&'c Instr>) -> Dense {
    let form = form(pc, at).unwrap_or(Form::General);
    let is_way_in = match &form {
        Form::Select(selector) => matches!(selector.method, Method::Few(_)),
        // A return itself may lead to a routine that has no dense form.
        Form::Restore { .. } | Form::UnifyResult | Form::ReturnTrue | Form::ResumeCall | Form::Checked => true,
        Form::Either { .. } | Form::EitherOnList(_) | Form::Backtrack => true,
        form => form.is_call(),
    };
    Dense { form, pc, is_way_in }
}

fn form<'c>(pc: Pc, at: &impl Fn(Pc) -> Option<&'c Instr>) -> Option<Form> {
    let jump_at = |pc| if let Some(&Instr::Jump { target, switch: None, .. }) = at(pc) { Some(target) } else { None };
    Some(match *at(pc)? {
        Instr::Move { to, from } => {
            let (count, moves) = moves_at(pc, at)?;
            match jump_at(pc + count) {
                Some(target) => Form::MovingJump(moves, target),
                None if count == 2 => Form::Moves(moves),
                None => Form::Move { to: near(to)?, from: near(from)? },
            }
        }
        Instr::Load { to, value } => Form::Load { to: near(to)?, value },
        Instr::NewVariable(to) => match at(pc + 1) {
            Some(&Instr::NewVariable(other)) => Form::NewVariables(near(to)?, near(other)?),
            _ => Form::NewVariable(near(to)?),
        },
        Instr::PutList { to, head, tail } => match (head.split(), tail.split()) {
            (Ok(head), Ok(tail)) => Form::PutList { to: near(to)?, head: near(head)?, tail: near(tail)? },
            _ => {
                let part = |operand: Operand| operand.split().map_or_else(Skeleton::Constant, Skeleton::Value);
                Form::Put {
                    to: near(to)?,
                    term: Template::of(&Skeleton::List(Box::new([part(head), part(tail)])))?.into(),
                }
            }
        },
        Instr::Put { to, ref term } => Form::Put { to: near(to)?, term: Template::of(term)?.into() },
        Instr::Unify(a, b) => Form::Unify(near(a)?, near(b)?),
        Instr::GetConstant { from, value } => Form::GetConstant { from: near(from)?, value },
        Instr::GetList { from, head, tail } => {
            Form::GetList { from: near(from)?, head: near(head)?, tail: near(tail)? }
        }
        Instr::GetListWith { from, head, tail } => {
            Form::GetListWith { from: near(from)?, head: near(head)?, tail: near(tail)? }
        }
        Instr::Get { from, ref term } => taken_apart(near(from)?, term, None)?,
        Instr::Match { from, ref term, next } => taken_apart(near(from)?, term, Some(next))?,
        Instr::Path { to, from, feature } => Form::Path { to: near(to)?, from: near(from)?, name: Word::atom(feature) },
        Instr::MatchConstant { from, value, next } => Form::MatchConstant { from: near(from)?, next, value },
        Instr::MatchList { from, head, tail, next } => {
            Form::MatchList { from: near(from)?, head: near(head)?, tail: near(tail)?, next }
        }
        Instr::Offset { to, from, by, .. } => {
            Form::Offset { to: near(to)?, from: near(from)?, by: Word::small(by.into()) }
        }
        Instr::Evaluate { to, ref formula } => chains::evaluation(near(to)?, formula)?,
        Instr::Test(ref formula) => chains::test(formula, FAIL)?,
        Instr::Branch { ref conditional, otherwise } => chains::test(&conditional.test, otherwise)?,
        Instr::Save { ref values, resume } => {
            let header = Word::header(Shape::Frame, values.len() + 1, resume);
            let ((count, values), (moved, moves)) =
                (several(values.iter().map(|&reg| near(reg)))?, moves_at(pc + 1, at)?);
            match jump_at(pc + 1 + moved) {
                Some(target) => Form::Call(Call { count, values, header, target, moves }),
                None => Form::Save { count, values, header },
            }
        }
        Instr::Restore { ref values, result } => {
            let (count, values) = several(values.iter().map(|&reg| near(reg)))?;
            Form::Restore { count, values, result: near(result)? }
        }
        Instr::Jump { target, switch: None, .. } => Form::Jump(target),
        Instr::Jump { switch: Some(ListSwitch { from, cons, nil }), .. } => match at(cons) {
            Some(&Instr::GetList { from: own, head, tail }) if own == from => Form::JumpByList(ByList {
                from: near(from)?,
                head: near(head)?,
                tail: near(tail)?,
                cons: cons + 1,
                nil,
            }),
            _ => Form::JumpByList(ByList { from: near(from)?, head: SPARE, tail: SPARE, cons, nil }),
        },
        Instr::Return(value) => match value.split() {
            Ok(reg) => Form::Return(near(reg)?),
            Err(word) => Form::ReturnConstant(word),
        },
        Instr::Select(ref selector) => either(selector, pc, at).unwrap_or_else(|| Form::Select(selector.clone())),
        Instr::Routine(Routine::Return) => Form::Resume,
        Instr::Routine(Routine::UnifyResult) => Form::UnifyResult,
        Instr::Routine(Routine::ReturnTrue) => Form::ReturnTrue,
        Instr::Routine(Routine::ResumeCall) => Form::ResumeCall,
        Instr::Label(ref site) => Form::Label { arity: near(site.values.len() as Reg)?, has_result: site.has_result },
        Instr::Apply(ref site) if site.values.len() <= 1 + MOST_APPLIED => {
            Form::Apply { count: site.values.len() as u8 - 1 }
        }
        Instr::Enter { enclosure: enclosure @ (Enclosure::Condition | Enclosure::Once), ref site, otherwise } => {
            Form::Enter { enclosure, arity: near(site.values.len() as Reg)?, otherwise }
        }
        Instr::Settle(_) => Form::Settle,
        Instr::Leave(item) if item == Operand::constant(Word::NONE) => Form::Leave,
        Instr::Check(ref site) => Form::Check { arity: near(site.values.len() as Reg)? },
        Instr::Routine(Routine::Checked) => Form::Checked,
        Instr::Fail | Instr::Routine(Routine::Backtrack) => Form::Backtrack,
        _ => return None,
    })
}

/// The moves that start at `pc`, up to two, and their number.
fn moves_at<'c>(pc: Pc, at: &impl Fn(Pc) -> Option<&'c Instr>) -> Option<(Pc, Moves)> {
    let (mut count, mut moves) = (0, Moves { to: [SPARE; 2], from: [SPARE; 2] });
    while let (0 | 1, Some(&Instr::Move { to, from })) = (count, at(pc + count as Pc)) {
        (moves.to[count], moves.from[count]) = (near(to)?, near(from)?);
        count += 1;
    }
    Some((count as Pc, moves))
}

/// The form of a `Get`, or with `next` of a `Match`.
fn taken_apart(from: Near, term: &Skeleton, next: Option<Pc>) -> Option<Form> {
    let (pattern, otherwise) = (Pattern::of(from, term), next.unwrap_or(FAIL));
    if let Some(&[Step::Tuple(tuple, header)]) = pattern.as_ref().map(|pattern| &pattern.steps[..]) {
        return Some(Form::Tuple { tuple, otherwise, header });
    }
    let ways = (pattern, if next.is_none() { Template::of(term) } else { None });
    let is_any = ways.0.is_some() || ways.1.is_some();
    is_any.then(|| Form::Pattern { from, is_match: next.is_some(), otherwise, ways: Box::new(ways) })
}

fn either<'c>(selector: &Selector, pc: Pc, at: &impl Fn(Pc) -> Option<&'c Instr>) -> Option<Form> {
    let TwoClauses { starts: [first, second], list, output, only_cells } = selector.only_two()?;
    let arity = near(selector.arity as Reg)?;
    let Some(list) = list else { return Some(Form::Either { arity, first, second }) };
    let (from, output) = (Reg::from(list), output.unwrap_or(SPARE));
    let only_walks = matches!(
        (at(second), at(second + 1)),
        (Some(&Instr::GetList { from: own, head, tail }), Some(&Instr::Jump { target, .. }))
            if own == from && tail == from && head >= arity.into() && target == pc
    );
    let on_list = |same| {
        Some(Form::EitherOnList(TwoOnList { arity, from: list, output, only_cells, same, only_walks, first, second }))
    };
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
