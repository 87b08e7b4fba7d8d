//! Evaluating a formula whose inputs and steps all fit in a machine word, which needs no store. Anything else, any error
//! included, gives `None` and is left to `evaluate`. The operations themselves are those of `number`.

use super::number::{Number, plain_float, small};
use crate::code::formula::{Relation, Tree, Unary};
use crate::code::instr::Reg;
use crate::syntax::ast::Operator;
use crate::term::word::Word;

/// A value between two steps. An integer has all 64 bits here, so that a product can be reduced before it must fit.
#[derive(Clone, Copy)]
enum Scalar {
    Int(i64),
    /// A float, an atom or a short string.
    Other(Word),
}

impl Scalar {
    #[inline(always)]
    fn of(word: Word) -> Option<Scalar> {
        if word.is_int() {
            Some(Scalar::Int(word.to_int()))
        } else {
            (!word.is_pointer()).then_some(Scalar::Other(word))
        }
    }

    fn number(self) -> Option<Number> {
        match self {
            Scalar::Int(value) => Some(Number::Int(value)),
            Scalar::Other(word) => word.as_float().map(Number::Float),
        }
    }
}

/// The value of a tree. `input` gives the dereferenced word for a slot and its register.
#[inline(always)]
pub fn value(tree: &Tree, input: &impl Fn(u32, Reg) -> Word) -> Option<Word> {
    match if let Tree::Binary(operator, sides) = tree { binary(*operator, sides, input) } else { operand(tree, input) }?
    {
        Scalar::Int(value) => Word::int(value),
        Scalar::Other(word) => Some(word),
    }
}

/// The value of a tree that is `true` or `false`.
#[inline(always)]
pub fn truth(tree: &Tree, input: &impl Fn(u32, Reg) -> Word) -> Option<bool> {
    let Tree::Compare(relation, sides) = tree else { return boolean(operand(tree, input)?) };
    match (operand(&sides[0], input)?, operand(&sides[1], input)?) {
        (Scalar::Int(a), Scalar::Int(b)) => Some(relation.holds(a.cmp(&b))),
        (a, b) => compare_others(*relation, a, b),
    }
}

fn boolean(value: Scalar) -> Option<bool> {
    if let Scalar::Other(word @ (Word::TRUE | Word::FALSE)) = value { Some(word == Word::TRUE) } else { None }
}

#[inline(always)]
fn operand(tree: &Tree, input: &impl Fn(u32, Reg) -> Word) -> Option<Scalar> {
    match *tree {
        Tree::Input { slot, reg } => Scalar::of(input(slot, reg)),
        Tree::Constant(word) => Scalar::of(word),
        _ => nested(tree, input),
    }
}

#[inline(always)]
fn binary(operator: Operator, sides: &[Tree; 2], input: &impl Fn(u32, Reg) -> Word) -> Option<Scalar> {
    match (operand(&sides[0], input)?, operator) {
        (left @ Scalar::Other(_), Operator::And | Operator::Or) if boolean(left)? == (operator == Operator::Or) => {
            Some(left)
        }
        (left, _) => match (left, operand(&sides[1], input)?) {
            (Scalar::Int(a), Scalar::Int(b)) => small(operator, a, b).map(Scalar::Int),
            (a, b) => combine_others(operator, a, b),
        },
    }
}

fn nested(tree: &Tree, input: &impl Fn(u32, Reg) -> Word) -> Option<Scalar> {
    match tree {
        Tree::Binary(operator, sides) => binary(*operator, sides, input),
        Tree::Compare(..) => Some(Scalar::Other(Word::boolean(truth(tree, input)?))),
        Tree::Unary(Unary::Not, inner) => Some(Scalar::Other(Word::boolean(!boolean(operand(inner, input)?)?))),
        Tree::Unary(sign, inner) => match operand(inner, input)? {
            Scalar::Int(value) => {
                if *sign == Unary::Abs { value.checked_abs() } else { value.checked_neg() }.map(Scalar::Int)
            }
            Scalar::Other(word) => {
                let value = word.as_float()?;
                Word::float(if *sign == Unary::Abs { value.abs() } else { -value }).map(Scalar::Other)
            }
        },
        Tree::Input { .. } | Tree::Constant(_) | Tree::Native(..) => None,
    }
}

#[inline(never)]
fn combine_others(operator: Operator, a: Scalar, b: Scalar) -> Option<Scalar> {
    match operator {
        Operator::And | Operator::Or => boolean(a).and(boolean(b)).map(|_| b),
        _ => Word::float(plain_float(operator, a.number()?.to_float(), b.number()?.to_float())?).map(Scalar::Other),
    }
}

#[inline(never)]
fn compare_others(relation: Relation, a: Scalar, b: Scalar) -> Option<bool> {
    if let (Some(a), Some(b)) = (a.number(), b.number()) {
        return Some(relation.holds(a.compare(&b)));
    }
    let is_same = matches!((a, b), (Scalar::Other(a), Scalar::Other(b)) if a == b);
    matches!(relation, Relation::Equal | Relation::NotEqual).then_some(is_same == (relation == Relation::Equal))
}
