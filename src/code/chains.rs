//! The dense forms of formulas over small integers.

use super::dense::{Form, Link, Run};
use super::formula::{Formula, Relation, Sum, Tree};
use super::instr::Pc;
use super::near::{Near, ZERO, near};
use crate::syntax::ast::Operator;
use crate::term::word::Word;

pub fn evaluation(to: Near, formula: &Formula) -> Option<Form> {
    if let Tree::Compare(relation, ref sides) = formula.tree {
        let (first, relation, links) = difference(relation, sides)?;
        return Some(Form::Truth { to, first, relation, links });
    }
    let mut links = Vec::new();
    let first = chain(&formula.tree, &mut links)?;
    Some(match links[..] {
        [] => return None,
        [Link { operator: Operator::Add, reg, constant: 0 }] => Form::Add { to, a: first, b: reg },
        _ => Form::Compute { to, first, links: links.into() },
    })
}

pub fn test(formula: &Formula, otherwise: Pc) -> Option<Form> {
    let (relation, sides) = match formula.tree {
        Tree::Compare(relation, ref sides) => (relation, sides),
        Tree::Input { reg, .. } => return Some(Form::IsTrue { a: near(reg)?, otherwise }),
        _ => return None,
    };
    if let (Relation::Equal | Relation::NotEqual, Some((a, _))) = (relation, side(&sides[0]))
        && a != ZERO
    {
        let wanted = relation == Relation::Equal;
        match side(&sides[1]) {
            Some((ZERO, value)) if value.as_atom().is_some() => {
                return Some(Form::IsAtom { a, value, wanted, otherwise });
            }
            Some((b, _)) if b != ZERO => return Some(Form::Same { a, b, wanted, otherwise }),
            _ => {}
        }
    }
    formula.sum.as_ref().and_then(|sum| comparison(sum, otherwise)).or_else(|| {
        let (first, relation, links) = difference(relation, sides)?;
        Some(Form::Test { first, relation, otherwise, links })
    })
}

/// A comparison with a plain operand on one side, as a chain and its relation to 0.
fn difference(relation: Relation, sides: &[Tree; 2]) -> Option<(Near, Relation, Box<[Link]>)> {
    let (own, other, relation) = match operand(&sides[1]) {
        Some(other) => (&sides[0], other, relation),
        None => (&sides[1], operand(&sides[0])?, relation.mirrored()),
    };
    let mut links = Vec::new();
    let first = chain(own, &mut links)?;
    if other != (ZERO, 0) {
        links.push(Link { operator: Operator::Subtract, reg: other.0, constant: other.1 });
    }
    Some((first, relation, links.into()))
}

/// An input with 0, or a constant with the register of 0.
fn side(tree: &Tree) -> Option<(Near, Word)> {
    match *tree {
        Tree::Input { reg, .. } => Some((near(reg)?, Word::small(0))),
        Tree::Constant(word) => Some((ZERO, word)),
        _ => None,
    }
}

fn operand(tree: &Tree) -> Option<(Near, i64)> {
    side(tree).and_then(|(reg, constant)| Some((reg, constant.as_int()?)))
}

/// Adds the links of a tree in which each operation has a plain operand, and gives the register that they start from.
fn chain(tree: &Tree, links: &mut Vec<Link>) -> Option<Near> {
    let &Tree::Binary(operator, ref sides) = tree else {
        let (reg, constant) = operand(tree)?;
        links.extend((constant != 0).then_some(Link { operator: Operator::Add, reg: ZERO, constant }));
        return Some(reg);
    };
    let is_swapped = match operator {
        Operator::Add | Operator::Multiply => matches!(**sides, [Tree::Constant(_), _] | [_, Tree::Binary(..)]),
        Operator::Subtract | Operator::Modulo | Operator::FloorDivide => false,
        _ => return None,
    };
    let (reg, constant) = operand(&sides[usize::from(!is_swapped)])?;
    let first = chain(&sides[usize::from(is_swapped)], links)?;
    links.push(Link { operator, reg, constant });
    Some(first)
}

/// A comparison in which one input has a sign that no other has.
fn comparison(sum: &Sum, otherwise: Pc) -> Option<Form> {
    let with_sign = |sign: i64| (0..3).filter(move |&slot| sum.signs[slot] == sign).map(|slot| near(sum.regs[slot]));
    let sign = [1, -1].into_iter().find(|&sign| with_sign(sign).count() == 1)?;
    let relation = if sign == 1 { sum.relation? } else { sum.relation?.mirrored() };
    let bound = Word::int(-sum.constant * sign).map(|bound| bound.bits() as i64).filter(|&bits| bits != i64::MIN)?;
    let (a, run, mut others) = (with_sign(sign).next()??, Run::new(relation, bound), with_sign(-sign));
    Some(match (others.next(), others.next()) {
        (None, _) => Form::Compare { a, otherwise, run },
        (Some(b), None) => Form::CompareTwo { a, b: b?, otherwise, run },
        (Some(b), Some(c)) => Form::CompareThree { a, b: b?, c: c?, otherwise, run },
    })
}
