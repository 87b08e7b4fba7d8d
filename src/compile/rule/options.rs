//! A grammar's settings, which it states as facts: `parse_option(start, s[]).`

use num_traits::ToPrimitive;

use super::Coder;
use super::stages::{as_category, equation, variable};
use crate::compile::code::Pc;
use crate::compile::names::Scope;
use crate::syntax::ast::{Expr, ExprKind, Statement, StatementKind};
use crate::syntax::problem::Problem;
use crate::term::symbol::Symbol;

#[derive(Clone, Default)]
pub struct Options {
    /// A clause that gives the category which a whole input must have.
    pub start: Option<Pc>,
    /// The features that are left out of edges, and put back when trees are unpacked.
    pub restrictor: Vec<Symbol>,
    /// How much more than the cheapest edge of its sort over the same input an edge may cost.
    pub beam: Option<f64>,
    /// How many edges of one sort, width and first object go on.
    pub keep: Option<usize>,
    /// The name of the built-in costs that spatial rules use, unless others are given.
    pub costs: Option<Symbol>,
    /// Whether two rules count as one where they read the same with their variables filled in, as in NLTK.
    pub merges_equal_rules: bool,
}

pub(super) fn number(expr: &Expr) -> Option<f64> {
    match &expr.kind {
        ExprKind::Int(value) => value.to_f64(),
        ExprKind::Float(value) => Some(*value),
        _ => None,
    }
}

impl Options {
    /// Of two facts for one option the later holds, so a file can override a grammar that it uses.
    pub(super) fn read<'a>(statements: impl Iterator<Item = (Scope, &'a Statement)>, coder: &mut Coder) -> Options {
        let (mut options, name) = (Options::default(), Symbol::new("parse_option"));
        for (scope, statement) in statements {
            coder.compiler.scope = scope;
            let StatementKind::Clause { head, body } = &statement.kind else { continue };
            let outcome = match (&head.params[..], body) {
                _ if head.name.symbol != name => Ok(()),
                ([option, value], None) => options.set(option, value, coder),
                _ => Err(Problem::new(statement.span, "an option is a fact with a name and a value")
                    .with_help("for example `parse_option(start, s[]).`")),
            };
            coder.problems.extend(outcome.err());
        }
        options
    }

    fn set(&mut self, option: &Expr, value: &Expr, coder: &mut Coder) -> Result<(), Problem> {
        let name = if let ExprKind::Name(name) = option.kind { name.as_str() } else { "" };
        let needs = |what| Err(Problem::new(value.span, format!("the option `{name}` needs {what}")));
        match (name, &value.kind, number(value)) {
            ("start", ..) => {
                let start = Symbol::new("$start");
                let goal = equation(variable(start, value.span), as_category(value));
                self.start = Some(coder.clause(&[start], vec![goal], value.span));
            }
            ("restrict", &ExprKind::Name(feature), _) if feature != Symbol::COVER => self.restrictor.push(feature),
            ("restrict", ..) => return needs("the name of a feature other than `cover`"),
            ("beam", _, Some(width)) if width >= 0.0 => self.beam = Some(width),
            ("beam", ..) => return needs("a number that is not negative"),
            ("keep", ExprKind::Int(_), Some(count)) if count >= 1.0 => self.keep = Some(count as usize),
            ("keep", ..) => return needs("a positive integer"),
            ("costs", &ExprKind::Name(costs), _) if costs.as_str() == "math" => self.costs = Some(costs),
            ("costs", ..) => return needs("the name of built-in costs, which is `math`"),
            ("merge_equal_rules", &ExprKind::Name(truth @ (Symbol::TRUE | Symbol::FALSE)), _) => {
                self.merges_equal_rules = truth == Symbol::TRUE;
            }
            ("merge_equal_rules", ..) => return needs("`true` or `false`"),
            _ => {
                return Err(Problem::new(option.span, "the parser has no such option").with_help(
                    "its options are `start`, `restrict`, `beam`, `keep`, `costs` and `merge_equal_rules`",
                ));
            }
        }
        Ok(())
    }

    pub fn prunes(&self) -> bool {
        self.beam.is_some() || self.keep.is_some()
    }
}
