//! A grammar's settings, which it states as facts: `parse_option(start, s[]).`

use num_traits::ToPrimitive;

use super::Coder;
use super::stages::{as_category, equation, variable};
use crate::code::names::Scope;
use crate::code::rules::{Options, Tolerance, Widening};
use crate::syntax::ast::{Expr, ExprKind, Name, Statement, StatementKind};
use crate::syntax::problem::Problem;
use crate::term::symbol::Symbol;

impl Widening {
    fn read(value: &Expr) -> Option<Widening> {
        let [attempts, last_resort, edges_each] = features(value, ["attempts", "last_resort", "edges_each"])?;
        let ExprKind::List(attempts, None) = &attempts.kind else { return None };
        let tolerances = attempts.iter().map(Tolerance::read).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty());
        let last_resort = Some(Tolerance::read(last_resort)?);
        Some(Widening { tolerances: tolerances?, last_resort, edges_each: count(edges_each)? })
    }
}

impl Tolerance {
    fn read(value: &Expr) -> Option<Tolerance> {
        let [dearest, margin, alternatives, loose] = features(value, ["dearest", "margin", "alternatives", "loose"])?;
        let cost = |expr| number(expr).filter(|&cost| cost >= 0.0).map(|cost| cost as f32);
        Some(Tolerance {
            dearest: cost(dearest)?,
            margin: cost(margin)?,
            alternatives: count(alternatives)?,
            loose: count(loose)?,
        })
    }
}

/// The values of a feature term that has just these features.
fn features<'a, const N: usize>(term: &'a Expr, names: [&str; N]) -> Option<[&'a Expr; N]> {
    let ExprKind::Record(None, given) = &term.kind else { return None };
    let value =
        |name: &&str| given.iter().find(|(feature, _)| feature.symbol.as_str() == *name).map(|(_, value)| value);
    names.iter().map(value).collect::<Option<Vec<_>>>().filter(|_| given.len() == N)?.try_into().ok()
}

/// Small enough that sums of a few cannot overflow.
fn count(expr: &Expr) -> Option<usize> {
    let ExprKind::Int(value) = &expr.kind else { return None };
    value.to_i32()?.try_into().ok()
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
            ("costs", &ExprKind::Name(symbol), _) => self.costs.push(Name { symbol, span: value.span }),
            ("costs", ..) => return needs("the name of built-in costs"),
            ("widening", ..) => match Widening::read(value) {
                Some(widening) => self.widening = widening,
                None => {
                    return needs(
                        "`[attempts: [T, …], last_resort: T, edges_each: Count]`, where each T is \
                     `[dearest: Cost, margin: Cost, alternatives: Count, loose: Count]`",
                    );
                }
            },
            ("merge_equal_rules", &ExprKind::Name(truth @ (Symbol::TRUE | Symbol::FALSE)), _) => {
                self.merges_equal_rules = truth == Symbol::TRUE;
            }
            ("merge_equal_rules", ..) => return needs("`true` or `false`"),
            _ => {
                return Err(Problem::new(option.span, "the parser has no such option").with_help(
                    "its options are `start`, `restrict`, `beam`, `keep`, `costs`, `widening` and `merge_equal_rules`",
                ));
            }
        }
        Ok(())
    }
}
