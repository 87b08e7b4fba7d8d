//! Evaluating a formula whose inputs and steps all fit in words, which needs no store. Anything else, any error
//! included, gives `None` and is left to `evaluate`.

use super::arithmetic;
use crate::compile::code::Reg;
use crate::compile::formula::{Relation, Tree, Unary};
use crate::syntax::ast::Operator;
use crate::term::word::Word;

/// The value of a tree of small integers. `input` gives the dereferenced word for a slot and its register.
#[inline(always)]
pub(super) fn integer(tree: &Tree, input: &impl Fn(u32, Reg) -> Word) -> Option<i64> {
    match tree {
        Tree::Binary(operator, sides) => arithmetic::small(*operator, leaf(&sides[0], input)?, leaf(&sides[1], input)?),
        _ => leaf(tree, input),
    }
}

#[inline(always)]
fn leaf(tree: &Tree, input: &impl Fn(u32, Reg) -> Word) -> Option<i64> {
    match *tree {
        Tree::Input { slot, reg } => input(slot, reg).as_int(),
        Tree::Constant(word) => word.as_int(),
        _ => nested_integer(tree, input),
    }
}

fn nested_integer(tree: &Tree, input: &impl Fn(u32, Reg) -> Word) -> Option<i64> {
    match tree {
        Tree::Binary(..) => integer(tree, input),
        Tree::Unary(Unary::Negate, inner) => integer(inner, input)?.checked_neg(),
        Tree::Unary(Unary::Abs, inner) => integer(inner, input)?.checked_abs(),
        _ => None,
    }
}

/// The outcome of a comparison of small integers.
#[inline(always)]
pub(super) fn truth(tree: &Tree, input: &impl Fn(u32, Reg) -> Word) -> Option<bool> {
    let Tree::Compare(relation, sides) = tree else { return None };
    Some(relation.holds(integer(&sides[0], input)?.cmp(&integer(&sides[1], input)?)))
}

/// The value of a tree over numbers, atoms, booleans and short strings.
#[inline(always)]
pub(super) fn scalar(tree: &Tree, input: &impl Fn(u32, Reg) -> Word) -> Option<Word> {
    match *tree {
        Tree::Input { slot, reg } => Some(input(slot, reg)).filter(|word| !word.is_pointer()),
        Tree::Constant(word) => Some(word),
        _ => operation(tree, input),
    }
}

fn operation(tree: &Tree, input: &impl Fn(u32, Reg) -> Word) -> Option<Word> {
    let boolean = |tree| scalar(tree, input).filter(|word| [Word::TRUE, Word::FALSE].contains(word));
    match tree {
        Tree::Compare(relation, sides) => {
            let (a, b) = (scalar(&sides[0], input)?, scalar(&sides[1], input)?);
            Some(Word::boolean(match (a.as_int().zip(b.as_int()), relation) {
                (Some((a, b)), _) => relation.holds(a.cmp(&b)),
                _ if a.as_float().or(b.as_float()).is_some() => relation.holds(exact(a)?.partial_cmp(&exact(b)?)?),
                (_, Relation::Equal) => a == b,
                (_, Relation::NotEqual) => a != b,
                _ => return None,
            }))
        }
        Tree::Binary(operator @ (Operator::And | Operator::Or), sides) => match boolean(&sides[0])? {
            left if left == Word::boolean(*operator == Operator::Or) => Some(left),
            _ => boolean(&sides[1]),
        },
        Tree::Binary(operator, sides) => {
            let (a, b) = (scalar(&sides[0], input)?, scalar(&sides[1], input)?);
            match a.as_int().zip(b.as_int()) {
                Some((a, b)) => Word::int(arithmetic::small(*operator, a, b)?),
                None => Word::float(arithmetic::plain_float(*operator, exact(a)?, exact(b)?)?),
            }
        }
        Tree::Unary(Unary::Not, inner) => Some(Word::boolean(boolean(inner)? == Word::FALSE)),
        Tree::Unary(sign, inner) => {
            let word = scalar(inner, input)?;
            match word.as_int() {
                _ if *sign == Unary::Abs && exact(word)? >= 0.0 => Some(word),
                Some(value) => Word::int(-value),
                None => Word::float(-word.as_float()?),
            }
        }
        Tree::Input { .. } | Tree::Constant(_) | Tree::Native(..) => None,
    }
}

/// A number that a float holds exactly.
#[inline(always)]
fn exact(word: Word) -> Option<f64> {
    word.as_float().or_else(|| word.as_int().filter(|value| value.abs() < 1 << 53).map(|value| value as f64))
}
