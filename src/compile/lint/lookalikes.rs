//! Text that parses, but as something other than what it looks like.

use rustc_hash::FxHashSet;

use crate::syntax::ast::{Expr, ExprKind as K, Operator, Statement, StatementKind};
use crate::syntax::problem::Problem;
use crate::term::sorts::BUILTIN;
use crate::term::symbol::Symbol;

pub fn misread(statements: &[&Statement], warnings: &mut Vec<Problem>) {
    let (mut words, sorts) = (FxHashSet::default(), sorts_of_terms(statements));
    for statement in statements {
        let StatementKind::Rule(rule) = &statement.kind else { continue };
        for daughter in &rule.daughters {
            warnings.extend(list_of_words(daughter));
            let members =
                if let K::Choice(members) = &daughter.kind { members } else { std::slice::from_ref(daughter) };
            words.extend(
                members.iter().filter_map(|word| if let K::Text(text) = &word.kind { Some(&**text) } else { None }),
            );
        }
    }
    for statement in statements {
        statement.for_each_expr(|expr| match expr.kind {
            K::Path(..) | K::Binary(..) => {
                warnings.extend(faulty_path(expr));
                warnings.extend(sort_for_value(expr, &sorts).or_else(|| naming_a_part(expr)));
            }
            K::Record(..) => warnings.extend(value_with_features(expr)),
            K::Call(..) if !words.is_empty() => warnings.extend(atom_for_word(expr, &words)),
            _ => {}
        });
    }
}

fn faulty_path(expr: &Expr) -> Option<Problem> {
    match &expr.kind {
        K::Path(value, feature)
            if matches!(value.kind, K::Int(_) | K::Float(_) | K::Text(_) | K::List(..) | K::Tuple(..)) =>
        {
            let message = format!("this selects the feature `{}` of a value, which has none", feature.symbol);
            Some(Problem::new(expr.span, message).with_help("if the dot ends a statement, put a space after it"))
        }
        K::Binary(Operator::Subtract, left, right) if left.span.end + 1 == right.span.start => {
            let (K::Path(_, feature), K::Name(name)) = (&left.kind, &right.kind) else { return None };
            let help = format!("a feature with a hyphen takes quotes: `.'{}-{name}'`", feature.symbol);
            Some(Problem::new(expr.span, format!("this subtracts the name `{name}`")).with_help(help))
        }
        _ => None,
    }
}

/// Such a name is easily chosen for a record, as in `number[value: 3]`.
fn value_with_features(expr: &Expr) -> Option<Problem> {
    let K::Record(Some(sort), features) = &expr.kind else { return None };
    (!features.is_empty() && BUILTIN.contains(sort)).then(|| {
        Problem::new(
            expr.span,
            format!("nothing can be this: `{sort}` is a built-in sort, whose values have no features"),
        )
        .with_help("give the record a sort with another name")
    })
}

/// `&` binds more tightly than arithmetic, so `X & 5 - 1` names the 5. With a sort, as in `X & int + 1`, that is meant.
fn naming_a_part(expr: &Expr) -> Option<Problem> {
    use Operator::{Add, Divide, FloorDivide, Join, Modulo, Multiply, Subtract};
    let K::Binary(operator @ (Add | Subtract | Join | Multiply | Divide | FloorDivide | Modulo), left, right) =
        &expr.kind
    else {
        return None;
    };
    let is_slip = |side: &Expr| {
        let K::Binary(Operator::Both, a, b) = &side.kind else { return false };
        let is_in_parentheses = side.span.start != expr.span.start && side.span.end != expr.span.end;
        !is_in_parentheses && [a, b].iter().all(|part| !matches!(part.kind, K::Name(_)))
    };
    let (side, operator) = ([left, right].into_iter().find(|side| is_slip(side))?, operator.text());
    let help = format!("to name the result write `X & (A {operator} B)`; to name an operand, `(X & A) {operator} B`");
    Some(
        Problem::new(side.span, format!("this `&` takes one operand of `{operator}`, and not its result"))
            .with_help(help),
    )
}

/// Words as a DCG writes them.
fn list_of_words(daughter: &Expr) -> Option<Problem> {
    let K::List(items, None) = &daughter.kind else { return None };
    let words: Vec<String> = items.iter().map(super::as_word).collect::<Option<_>>()?;
    (!words.is_empty()).then(|| {
        Problem::new(daughter.span, "this daughter takes one token that is a list")
            .with_help("a word is a string without brackets, as in `np --> \"kim\".`")
            .or_write(words.join(", "))
    })
}

fn atom_for_word(expr: &Expr, words: &FxHashSet<&str>) -> Option<Problem> {
    let ("parse", [_, Expr { kind: K::List(tokens, _), .. }]) = crate::compile::lint::call(expr)? else { return None };
    tokens.iter().find_map(|token| match token.kind {
        K::Name(name) if words.contains(name.as_str()) => Some(
            Problem::new(token.span, format!("the atom `{name}` is not the word `\"{name}\"` that a rule takes"))
                .with_help("write the words as strings")
                .or_write(super::as_word(token)?),
        ),
        _ => None,
    })
}

/// The names that a `<|` or a `::` makes into sorts, without the sorts of values.
fn sorts_of_terms(statements: &[&Statement]) -> FxHashSet<Symbol> {
    let (mut sorts, mut of_values) = (FxHashSet::default(), FxHashSet::from_iter(BUILTIN));
    for statement in statements {
        match &statement.kind {
            StatementKind::Subsort { below, above } => sorts.extend([below.symbol, above.symbol]),
            StatementKind::Constraint { shape, .. } => sorts.extend(shape.sort()),
            StatementKind::Enumeration { name, .. } | StatementKind::Refinement { name, .. } => {
                of_values.insert(name.symbol);
            }
            _ => {}
        }
    }
    &sorts - &of_values
}

/// Each mention of a sort is a new open term, so nothing is ever known to equal it.
fn sort_for_value(expr: &Expr, sorts: &FxHashSet<Symbol>) -> Option<Problem> {
    let K::Binary(operator @ (Operator::Equal | Operator::NotEqual), left, right) = &expr.kind else { return None };
    let sort = [left, right].into_iter().find_map(|side| match side.kind {
        K::Name(name) => sorts.get(&name),
        _ => None,
    })?;
    let message = format!("`{sort}` is a sort, so this waits for ever on a term of that sort");
    let goal = if *operator == Operator::Equal { "subsumes" } else { "not subsumes" };
    Some(
        Problem::new(expr.span, message).with_help(format!("test a term's sort with `{goal}({sort}, X)`, or match it")),
    )
}
