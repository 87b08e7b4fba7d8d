//! Solving a linear comparison for its one unknown, so that a range narrows without a trial of each member.

use num_integer::Integer;

use super::arithmetic::small;
use crate::compile::formula::{Relation, Tree, Unary};
use crate::syntax::ast::Operator;
use crate::term::intervals::Intervals;
use crate::term::word::Word;

/// `slope * X + offset`
#[derive(Clone, Copy)]
struct Line {
    slope: i64,
    offset: i64,
}

fn everything() -> Intervals {
    Intervals::range(Word::MIN_INT, Word::MAX_INT)
}

/// The integers that make `tree` true in the place of `unknown`. `values` are dereferenced.
pub(super) fn solutions(tree: &Tree, values: &[Word], unknown: Word) -> Option<Intervals> {
    let of = |tree| solutions(tree, values, unknown);
    match tree {
        Tree::Unary(Unary::Not, inner) => Some(everything().difference(&of(inner)?)),
        Tree::Binary(Operator::And, sides) => Some(of(&sides[0])?.intersection(&of(&sides[1])?)),
        Tree::Binary(Operator::Or, sides) => Some(of(&sides[0])?.union(&of(&sides[1])?)),
        Tree::Compare(relation, sides) => {
            let (left, right) = (doubled(&sides[0], values, unknown)?, doubled(&sides[1], values, unknown)?);
            // Two fractions between the same integers cannot be told apart.
            (left.1 % 2 == 0 || right.1 % 2 == 0).then(|| solve(left.0 - right.0, left.1 - right.1, *relation))
        }
        _ => None,
    }
}

/// Twice the slope and the offset of one side of a comparison. To an integer, any fraction is as good as a half.
fn doubled(tree: &Tree, values: &[Word], unknown: Word) -> Option<(i128, i128)> {
    let float = match *tree {
        Tree::Input { slot, .. } => values[slot as usize].as_float(),
        Tree::Constant(word) => word.as_float(),
        _ => None,
    };
    match float.filter(|value| value.abs() < 1e18) {
        Some(value) => Some((0, 2 * value.floor() as i128 + i128::from(value.fract() != 0.0))),
        None => line(tree, values, unknown).map(|line| (2 * i128::from(line.slope), 2 * i128::from(line.offset))),
    }
}

/// The solutions of `slope * X + offset relation 0`.
fn solve(slope: i128, offset: i128, relation: Relation) -> Intervals {
    let holds = |x: i128| relation.holds((slope * x + offset).cmp(&0));
    let (least, most) = (i128::from(Word::MIN_INT), i128::from(Word::MAX_INT));
    // The sign is the same all the way up to the root, and again from just after it.
    let root = if slope == 0 { 0 } else { Integer::div_floor(&-offset, &slope).clamp(least, most) };
    let pieces = [(least, root - 1), (root, root), (root + 1, most)];
    pieces
        .into_iter()
        .filter(|&(low, high)| low <= high && holds(low))
        .map(|(low, high)| (low as i64, high as i64))
        .collect()
}

fn line(tree: &Tree, values: &[Word], unknown: Word) -> Option<Line> {
    let of = |tree| line(tree, values, unknown);
    let constant = |offset| Line { slope: 0, offset };
    let scaled =
        |line: Line, by: i64| Some(Line { slope: line.slope.checked_mul(by)?, offset: line.offset.checked_mul(by)? });
    match tree {
        Tree::Input { slot, .. } if values[*slot as usize] == unknown => Some(Line { slope: 1, offset: 0 }),
        Tree::Input { slot, .. } => values[*slot as usize].as_int().map(constant),
        Tree::Constant(word) => word.as_int().map(constant),
        Tree::Unary(Unary::Negate, inner) => scaled(of(inner)?, -1),
        Tree::Unary(Unary::Abs, inner) => of(inner).filter(|line| line.slope == 0)?.offset.checked_abs().map(constant),
        Tree::Binary(operator, sides) => match (operator, of(&sides[0])?, of(&sides[1])?) {
            (Operator::Add | Operator::Subtract, a, b) => {
                Some(Line { slope: small(*operator, a.slope, b.slope)?, offset: small(*operator, a.offset, b.offset)? })
            }
            (Operator::Multiply, Line { slope: 0, offset }, other)
            | (Operator::Multiply, other, Line { slope: 0, offset }) => scaled(other, offset),
            (Operator::Divide, Line { slope: 0, offset: a }, Line { slope: 0, offset: b }) => {
                (a.checked_rem(b)? == 0).then(|| constant(a / b))
            }
            (Operator::Power, Line { slope: 0, offset: a }, Line { slope: 0, offset: b }) => {
                a.checked_pow(b.try_into().ok()?).map(constant)
            }
            (_, Line { slope: 0, offset: a }, Line { slope: 0, offset: b }) => small(*operator, a, b).map(constant),
            _ => None,
        },
        _ => None,
    }
}
