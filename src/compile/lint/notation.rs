//! A notation for diagrams names its passes, kinds and roles with atoms, and a spatial rule may ask an `object` for any
//! feature, so a wrong name only finds nothing.

use crate::syntax::ast::{Expr, ExprKind as K, Statement, StatementKind};
use crate::syntax::problem::Problem;
use crate::syntax::suggest::{nearest, slips};

const ROLES: [&str; 5] = ["node", "group", "arrow", "text", "ornament"];

const OBJECT_FEATURES: [&str; 4] = ["cover", "label", "text", "id"];

pub fn unknown_names(statements: &[&Statement], warnings: &mut Vec<Problem>) {
    statements.iter().for_each(|statement| misspelt_features(statement, warnings));
    let uses_library =
        |s: &&Statement| matches!(s.kind, StatementKind::UseLibrary(name) if name.symbol.as_str() == "diagram");
    if !statements.iter().any(uses_library) {
        return;
    }
    let (mut passes, mut kinds, mut sorts) = (Vec::new(), Vec::new(), vec!["atom"]);
    for statement in statements {
        match &statement.kind {
            StatementKind::Function { head, value, .. } => match (head.name.symbol.as_str(), &head.params[..]) {
                ("passes", []) => passes.push(value),
                ("form", [kind]) => kinds.push(kind),
                _ => {}
            },
            StatementKind::Subsort { above: name, .. } | StatementKind::Enumeration { name, .. } => {
                sorts.push(name.symbol.as_str())
            }
            _ => {}
        }
    }
    // A `form` for a whole sort gives forms to kinds that it does not name.
    let kinds = spelled_out(&kinds).filter(|kinds| !kinds.iter().any(|kind| sorts.contains(kind)));
    let (passes, kinds) = (spelled_out(&passes), kinds.map(|kinds| [kinds, sorts].concat()));
    let mut check = |given: &Expr, known: Option<&[&str]>, what: &str| {
        for part in parts(given) {
            let (K::Name(name), Some(known)) = (&part.kind, known) else { continue };
            if !known.contains(&name.as_str()) {
                let problem = Problem::new(part.span, format!("`{name}` is not {what}"));
                warnings.push(match nearest(name.as_str(), known.iter().copied()) {
                    Some(meant) => problem.with_meant(*name, meant),
                    None => problem,
                });
            }
        }
    };
    for statement in statements {
        if let StatementKind::Clause { head, .. } = &statement.kind
            && let ("reading", [pass, _, _, _]) | ("quota", [pass, _, _, _, _, _]) =
                (head.name.symbol.as_str(), &head.params[..])
        {
            check(pass, passes.as_deref(), "one of `passes()`, so this clause is never asked");
        }
        statement.for_each_expr(|expr| {
            if let Some(kind) = kind_in(expr) {
                check(kind, kinds.as_deref(), "a kind: it has no `form`");
            } else if let Some(("near", [_, _, role]) | ("with_role", [role])) = crate::compile::lint::call(expr) {
                check(role, Some(&ROLES), &format!("a role: those are {}", ROLES.join(", ")));
            }
        });
    }
}

/// Any other feature may be an attribute of the scene's objects, so only one that is nearly a usual one is suspect.
fn misspelt_features(statement: &Statement, warnings: &mut Vec<Problem>) {
    if !matches!(&statement.kind, StatementKind::Rule(rule) if rule.spatial) {
        return;
    }
    statement.for_each_expr(|expr| {
        let K::Record(Some(sort), features) = &expr.kind else { return };
        for (feature, _) in features.iter().filter(|_| sort.as_str() == "object") {
            let name = feature.symbol.as_str();
            let is_near =
                |usual: &&str| name.eq_ignore_ascii_case(usual) || usual.len() > 2 && slips(name, usual, 1).is_some();
            if let Some(meant) = OBJECT_FEATURES.into_iter().find(is_near).filter(|&meant| meant != name) {
                let message = format!("an `object` has no feature `{name}`, unless its scene gives it that attribute");
                warnings.push(Problem::new(feature.span, message).with_meant(feature.symbol, meant));
            }
        }
    });
}

/// The kind that `expr` asks for, or that it gives to an object.
fn kind_in(expr: &Expr) -> Option<&Expr> {
    match (&expr.kind, crate::compile::lint::call(expr)) {
        (K::Tuple(name, parts), _) if name.as_str() == "is" && parts.len() == 1 => parts.first(),
        (_, Some(("is", [_, kind]) | ("only", [kind, _]))) => Some(kind),
        _ => None,
    }
}

fn parts(expr: &Expr) -> &[Expr] {
    match &expr.kind {
        K::Choice(parts) | K::List(parts, None) => parts,
        _ => std::slice::from_ref(expr),
    }
}

/// The names in `exprs`, unless there are none or some are computed.
fn spelled_out(exprs: &[&Expr]) -> Option<Vec<&'static str>> {
    let name = |part: &Expr| if let K::Name(name) = part.kind { Some(name.as_str()) } else { None };
    exprs.iter().flat_map(|expr| parts(expr)).map(name).collect::<Option<_>>().filter(|_| !exprs.is_empty())
}
