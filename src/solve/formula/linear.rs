//! Solving a linear comparison for its one unknown, so that a range narrows without a trial of each member.

use num_integer::Integer;

use super::number::small;
use crate::code::formula::{Relation, Tree, Unary};
use crate::syntax::ast::Operator;
use crate::term::intervals::Intervals;
use crate::term::word::{PAYLOAD_BITS, Word};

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
pub fn solutions(tree: &Tree, values: &[Word], unknown: Word) -> Option<Intervals> {
    let of = |tree| solutions(tree, values, unknown);
    match tree {
        Tree::Unary(Unary::Not, inner) => Some(everything().difference(&of(inner)?)),
        Tree::Binary(Operator::And, sides) => Some(of(&sides[0])?.intersection(&of(&sides[1])?)),
        Tree::Binary(Operator::Or, sides) => Some(of(&sides[0])?.union(&of(&sides[1])?)),
        Tree::Compare(relation, sides) => {
            let (left, right) = (doubled(&sides[0], values, unknown)?, doubled(&sides[1], values, unknown)?);
            // Two fractions between the same integers cannot be told apart.
            (left.1 % 2 == 0 || right.1 % 2 == 0)
                .then(|| Split::new(left.0 - right.0, left.1 - right.1, *relation).integers())
        }
        _ => None,
    }
}

/// The one integer in the place of `unknown` for which `tree` does not come out as `wanted`.
pub fn only_exception(tree: &Tree, values: &[Word], unknown: Word, wanted: bool) -> Option<Word> {
    let holds = solutions(tree, values, unknown)?;
    let exceptions = if wanted { everything().difference(&holds) } else { holds };
    exceptions.bounds().filter(|(low, high)| low == high).map(|(only, _)| Word::small(only))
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

/// The solutions of a linear comparison. The sign is the same all the way up to the root, and again from just after it.
pub struct Split {
    root: i64,
    /// Whether it holds below the root, at it and above it.
    holds: [bool; 3],
}

impl Split {
    /// For `slope * X + offset relation 0`.
    fn new(slope: i128, offset: i128, relation: Relation) -> Split {
        let (root, signs) = match slope {
            0 => (0, [offset; 3]),
            1 | -1 => (-offset * slope, [-slope, 0, slope]),
            _ => {
                let root = Integer::div_floor(&-offset, &slope);
                (root, [-slope, slope * root + offset, slope])
            }
        };
        let root = root.clamp(i128::from(Word::MIN_INT) - 1, i128::from(Word::MAX_INT) + 1) as i64;
        Split { root, holds: signs.map(|sign| relation.holds(sign.cmp(&0))) }
    }

    /// The same for a slope of 1 or -1, and an offset that can be negated.
    #[inline(always)]
    pub fn of_unit(slope: i64, offset: i64, relation: Relation) -> Split {
        let (less, equal, greater) = (relation.holds_of(-1), relation.holds_of(0), relation.holds_of(1));
        if slope > 0 {
            Split { root: -offset, holds: [less, equal, greater] }
        } else {
            Split { root: offset, holds: [greater, equal, less] }
        }
    }

    fn integers(&self) -> Intervals {
        let pieces = [(Word::MIN_INT, self.root - 1), (self.root, self.root), (self.root + 1, Word::MAX_INT)];
        let kept: Intervals =
            pieces.into_iter().zip(self.holds).filter_map(|(run, holds)| holds.then_some(run)).collect();
        kept.intersection(&everything())
    }

    /// Those that a word of bits can hold.
    #[inline(always)]
    pub fn naturals(&self) -> u64 {
        // Shifted up by one, so that a negative root has a bit too.
        let at = 1u64 << (self.root.clamp(-1, PAYLOAD_BITS.into()) + 1);
        let when = |place: usize, members: u64| if self.holds[place] { members } else { 0 };
        (when(0, at - 1) | when(1, at) | when(2, !(2 * at - 1))) >> 1
    }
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
