//! Formulas: applications of built-in operations and natives alone, which the machine evaluates in one step.

use std::cmp::Ordering;
use std::sync::Arc;

use super::code::{Reg, Role};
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
    pub(super) fn new(tree: Tree, inputs: Vec<Reg>) -> Formula {
        let is_numeric_test = matches!(tree, Tree::Compare(..)) && tree.parts().iter().all(Tree::is_arithmetic);
        Formula { tree, inputs: inputs.into(), is_numeric_test }
    }

    pub(super) fn visit(&mut self, visit: &mut impl FnMut(&mut Reg, Role)) {
        self.inputs.iter_mut().for_each(|reg| visit(reg, Role::Read));
        self.tree.point_at(&self.inputs);
    }
}
