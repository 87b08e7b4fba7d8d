//! Formulas: applications of built-in operations and natives alone, which the machine evaluates in one step.

use std::cmp::Ordering;
use std::sync::Arc;

use super::form::Form;
use super::instr::{Reg, Role};
use super::native::Native;
use crate::syntax::ast::Operator;
use crate::term::word::Word;

/// A comparison, as the set of orderings that it holds for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Less = 0b001,
    Equal = 0b010,
    LessOrEqual = 0b011,
    Greater = 0b100,
    NotEqual = 0b101,
    GreaterOrEqual = 0b110,
}

const RELATIONS: [(Relation, Operator); 6] = [
    (Relation::Less, Operator::Less),
    (Relation::Equal, Operator::Equal),
    (Relation::LessOrEqual, Operator::LessOrEqual),
    (Relation::Greater, Operator::Greater),
    (Relation::NotEqual, Operator::NotEqual),
    (Relation::GreaterOrEqual, Operator::GreaterOrEqual),
];

impl Relation {
    pub fn of(operator: Operator) -> Option<Relation> {
        RELATIONS.iter().find(|pair| pair.1 == operator).map(|pair| pair.0)
    }

    pub fn operator(self) -> Operator {
        RELATIONS.iter().find(|pair| pair.0 == self).map_or(Operator::Equal, |pair| pair.1)
    }

    /// The relation with its sides swapped.
    pub fn mirrored(self) -> Relation {
        match self {
            Relation::Less => Relation::Greater,
            Relation::LessOrEqual => Relation::GreaterOrEqual,
            Relation::Greater => Relation::Less,
            Relation::GreaterOrEqual => Relation::LessOrEqual,
            symmetric => symmetric,
        }
    }

    /// Whether it holds between `difference` and 0.
    #[inline(always)]
    pub fn holds_of(self, difference: i64) -> bool {
        self.holds(difference.cmp(&0))
    }

    #[inline(always)]
    pub fn holds(self, ordering: Ordering) -> bool {
        self as u8 >> (ordering as i8 + 1) & 1 == 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Abs,
    Not,
}

#[derive(Debug)]
#[repr(u8)]
pub enum Tree {
    /// The formula's numbered input, and the register that holds it before the formula sleeps.
    Input {
        slot: u32,
        reg: Reg,
    },
    Constant(Word),
    Unary(Unary, Box<Tree>),
    /// Arithmetic, `++`, `and` or `or`.
    Binary(Operator, Box<[Tree; 2]>),
    Compare(Relation, Box<[Tree; 2]>),
    Native(Arc<Native>, Box<[Tree]>),
}

#[derive(Debug)]
pub struct Formula {
    pub tree: Tree,
    pub inputs: Box<[Reg]>,
    /// It compares the results of arithmetic, so nothing decides it while two of its inputs are unknown.
    pub is_numeric_test: bool,
    /// It is arithmetic alone, and its constants are small integers.
    pub is_arithmetic: bool,
    /// Under `use fd.` it propagates.
    pub is_constraint: bool,
    pub sum: Option<Sum>,
}

/// The commonest formulas, in a form that takes no branch to evaluate: a constant and up to three inputs, each added
/// or subtracted once. That cannot overflow. For a comparison, it is the left side less the right.
#[derive(Clone, Copy, Debug)]
pub struct Sum {
    /// By slot. The slots that are not used have sign 0 and repeat the first register.
    pub signs: [i64; 3],
    pub regs: [Reg; 3],
    pub constant: i64,
    pub relation: Option<Relation>,
}

impl Sum {
    fn of(tree: &Tree, inputs: usize) -> Option<Sum> {
        let mut sum = Sum { signs: [0; 3], regs: [0; 3], constant: 0, relation: None };
        match tree {
            Tree::Compare(relation, sides) => {
                sum.relation = Some(*relation);
                sum.add(&sides[0], 1).and(sum.add(&sides[1], -1))?;
            }
            Tree::Binary(..) => sum.add(tree, 1)?,
            _ => return None,
        }
        (inputs > 0).then_some(sum)
    }

    fn add(&mut self, tree: &Tree, sign: i64) -> Option<()> {
        match tree {
            Tree::Input { slot, .. } => *self.signs.get_mut(*slot as usize).filter(|known| **known == 0)? = sign,
            Tree::Constant(word) => self.constant = Word::int(self.constant + sign * word.as_int()?)?.to_int(),
            Tree::Binary(Operator::Add, sides) => self.add(&sides[0], sign).and(self.add(&sides[1], sign))?,
            Tree::Binary(Operator::Subtract, sides) => self.add(&sides[0], sign).and(self.add(&sides[1], -sign))?,
            _ => return None,
        }
        Some(())
    }

    /// The sum over dereferenced inputs, if they are small integers.
    #[inline(always)]
    pub fn total(&self, [a, b, c]: [Word; 3]) -> Option<i64> {
        if !Word::from_bits(a.bits() | b.bits() | c.bits()).is_int() {
            return None;
        }
        Some(self.signs[0] * a.to_int() + self.signs[1] * b.to_int() + self.signs[2] * c.to_int() + self.constant)
    }
}

impl Tree {
    pub fn parts(&self) -> &[Tree] {
        match self {
            Tree::Input { .. } | Tree::Constant(_) => &[],
            Tree::Unary(_, inner) => std::slice::from_ref(inner),
            Tree::Binary(_, sides) | Tree::Compare(_, sides) => &sides[..],
            Tree::Native(_, args) => args,
        }
    }

    pub fn form(&self) -> Option<Form> {
        if let Tree::Native(native, _) = self { native.form } else { None }
    }

    /// Whether some part is about all the elements of a list.
    pub fn is_global(&self) -> bool {
        self.form().is_some_and(Form::is_global) || self.parts().iter().any(Tree::is_global)
    }

    fn point_at(&mut self, inputs: &[Reg]) {
        match self {
            Tree::Input { slot, reg } => *reg = inputs[*slot as usize],
            Tree::Constant(_) => {}
            Tree::Unary(_, inner) => inner.point_at(inputs),
            Tree::Binary(_, sides) | Tree::Compare(_, sides) => sides.iter_mut().for_each(|side| side.point_at(inputs)),
            Tree::Native(_, args) => args.iter_mut().for_each(|arg| arg.point_at(inputs)),
        }
    }

    fn is_arithmetic(&self) -> bool {
        match self {
            Tree::Constant(word) => word.is_int(),
            Tree::Unary(Unary::Not, _) | Tree::Compare(..) | Tree::Native(..) => false,
            Tree::Binary(Operator::And | Operator::Or | Operator::Join, _) => false,
            _ => self.parts().iter().all(Tree::is_arithmetic),
        }
    }

    /// Whether knowing the result can tell something of the inputs.
    #[inline]
    pub fn runs_backwards(&self) -> bool {
        match self {
            Tree::Binary(operator, _) => {
                matches!(
                    operator,
                    Operator::Add | Operator::Subtract | Operator::Multiply | Operator::And | Operator::Or
                )
            }
            Tree::Unary(operation, _) => *operation != Unary::Abs,
            Tree::Compare(..) | Tree::Native(..) => true,
            Tree::Input { .. } | Tree::Constant(_) => false,
        }
    }
}

impl Formula {
    pub fn new(tree: Tree, inputs: Vec<Reg>) -> Formula {
        let is_numeric_test = matches!(tree, Tree::Compare(..)) && tree.parts().iter().all(Tree::is_arithmetic);
        let is_constraint = match tree {
            Tree::Binary(Operator::Join | Operator::Divide, _) | Tree::Input { .. } | Tree::Constant(_) => false,
            Tree::Native(..) => tree.form().is_some(),
            Tree::Unary(..) | Tree::Binary(..) | Tree::Compare(..) => true,
        };
        let (sum, is_arithmetic) = (Sum::of(&tree, inputs.len()), tree.is_arithmetic());
        let mut formula = Formula { sum, tree, inputs: inputs.into(), is_numeric_test, is_arithmetic, is_constraint };
        formula.visit(&mut |_, _| {});
        formula
    }

    pub fn visit(&mut self, visit: &mut impl FnMut(&mut Reg, Role)) {
        self.inputs.iter_mut().for_each(|reg| visit(reg, Role::Read));
        self.tree.point_at(&self.inputs);
        if let Some(sum) = &mut self.sum {
            sum.regs = std::array::from_fn(|slot| *self.inputs.get(slot).unwrap_or(&self.inputs[0]));
        }
    }
}
