//! Tests of the syntax layer, by way of text in and text out.

mod format;
mod grammar;
mod notation;
mod soup;

use super::ast::{Expr, ExprKind, Statement};
use super::bounds::Bounds;
use super::write::unparse;
use super::{parse_goal, parse_program};
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn goal(text: &str) -> Expr {
    parse_goal(text, 0, Bounds::DEFAULT).unwrap_or_else(|problem| panic!("{text}: {problem:?}"))
}

fn program(text: &str) -> Vec<Statement> {
    let (statements, problems) = parse_program(text, 0, Bounds::DEFAULT);
    assert_eq!(problems, [], "{text}");
    statements
}

/// The tree in prefix form, which shows its grouping without relying on the printer's idea of precedence.
fn shape(expr: &Expr) -> String {
    let mut parts = vec![match &expr.kind {
        ExprKind::Binary(operator, ..) => operator.text().to_owned(),
        ExprKind::Tuple(name, _) => format!("tuple:{name}"),
        ExprKind::List(_, tail) => if tail.is_some() { "list*" } else { "list" }.into(),
        ExprKind::Record(sort, features) => {
            let names: Vec<_> = features.iter().map(|(name, _)| name.symbol.as_str()).collect();
            format!("{}[{}]", sort.map_or("", |sort| sort.as_str()), names.join(" "))
        }
        ExprKind::Path(_, feature) => format!(".{}", feature.symbol),
        ExprKind::Choice(_) => "choice".into(),
        ExprKind::Range(..) => "range".into(),
        ExprKind::Call(..) => "call".into(),
        ExprKind::Function(..) => "fn".into(),
        ExprKind::Lazy(_) => "lazy".into(),
        ExprKind::If(_) => "if".into(),
        ExprKind::Not(_) => "not".into(),
        ExprKind::Negate(_) => "negate".into(),
        ExprKind::Conjunction(_) => ",".into(),
        ExprKind::Alternatives(_) => ";".into(),
        _ => return unparse::expr(expr),
    }];
    expr.for_each_child(|child| parts.push(shape(child)));
    format!("({})", parts.join(" "))
}
