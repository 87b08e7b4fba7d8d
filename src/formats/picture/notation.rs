//! An answer in the notation of Wittenburg (1993), which `patr` reads: a matrix followed by predicates.
//! That notation has no sorts, tuples or lists, so these become matrices with a feature `sort` and numbered features.

use rustc_hash::FxHashMap;

use super::{Picture, variable};
use crate::syntax::ast::{Expr, ExprKind, Operator};
use crate::syntax::unparse;
use crate::term::symbol::Symbol;

impl Picture {
    /// One binding gives its own matrix, and several a matrix with a feature for each variable.
    pub fn to_notation(&self) -> String {
        let writer = Writer { tags: self.tags() };
        let root = match &self.bindings[..] {
            [(name, value)] if matches!(value.kind, ExprKind::Record(..)) => writer.tagged(*name, value),
            bindings => matrix(bindings.iter().map(|(name, value)| format!("{name}: {}", writer.tagged(*name, value)))),
        };
        let predicates = self.goals.iter().map(|goal| format!(" {}", writer.argument(goal)));
        std::iter::once(root).chain(predicates).collect::<String>() + "\n"
    }
}

fn matrix(features: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", Vec::from_iter(features).join(" "))
}

/// A bare name may start with a capital here, and hold hyphens.
fn atom(name: &str) -> String {
    let mut out = String::new();
    if name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c)) {
        out.push_str(name);
    } else {
        unparse::write_feature(&mut out, name);
    }
    out
}

struct Writer {
    tags: FxHashMap<Symbol, usize>,
}

impl Writer {
    fn tagged(&self, name: Symbol, value: &Expr) -> String {
        let text = self.value(value);
        match self.tags.get(&name) {
            Some(tag) if text.starts_with(['[', '(', '{']) => format!("{tag}{text}"),
            // A tag that is already a second name for its node cannot be written.
            Some(tag) if variable(value).is_none() => format!("{tag} {text}"),
            _ => text,
        }
    }

    fn numbered<'a>(&'a self, sort: &str, parts: &'a [Expr]) -> impl Iterator<Item = String> + use<'a> {
        let parts = parts.iter().enumerate().map(|(index, part)| format!("{}: {}", index + 1, self.value(part)));
        std::iter::once(format!("sort: {}", atom(sort))).chain(parts)
    }

    fn value(&self, term: &Expr) -> String {
        use ExprKind as K;
        match &term.kind {
            K::Variable(name) => format!("{}[]", self.tags[name]),
            K::Binary(Operator::Both, left, right) => match variable(left) {
                Some(name) => self.tagged(name, right),
                None => self.value(right),
            },
            K::Anonymous => matrix([]),
            K::Record(sort, features) => {
                let features =
                    features.iter().map(|(name, part)| format!("{}: {}", atom(name.symbol.as_str()), self.value(part)));
                matrix(sort.map(|sort| format!("sort: {}", atom(sort.as_str()))).into_iter().chain(features))
            }
            K::Tuple(name, parts) => matrix(self.numbered(name.as_str(), parts)),
            K::List(items, tail) => matrix(
                self.numbered("list", items).chain(tail.iter().map(|tail| format!("rest: {}", self.value(tail)))),
            ),
            _ => self.argument(term),
        }
    }

    fn application<'a>(&self, function: &str, args: impl IntoIterator<Item = &'a Expr>) -> String {
        format!("({function}{})", args.into_iter().map(|arg| format!(" {}", self.argument(arg))).collect::<String>())
    }

    fn argument(&self, expr: &Expr) -> String {
        use ExprKind as K;
        match &expr.kind {
            K::Variable(name) => format!("<{}>", self.tags[name]),
            K::Name(name) => atom(name.as_str()),
            K::Int(_) | K::Float(_) | K::Text(_) => unparse::expr(expr),
            K::Choice(members) => format!("{{{}}}", Vec::from_iter(members.iter().map(|m| self.argument(m))).join(" ")),
            K::Lazy(application) => self.argument(application),
            K::Anonymous | K::Record(..) | K::Tuple(..) | K::List(..) | K::Binary(Operator::Both, ..) => {
                self.value(expr)
            }
            K::Binary(operator, left, right) => self.application(operator.text(), [&**left, &**right]),
            K::Not(goal) => self.application("not", [&**goal]),
            K::Negate(operand) => self.application("-", [&**operand]),
            K::Conjunction(goals) => self.application("and", goals),
            K::Alternatives(goals) => self.application("or", goals),
            K::Call(callee, args) if matches!(callee.kind, K::Name(_)) => {
                self.application(&self.argument(callee).replace('_', "-"), args)
            }
            // What the paper has no form for is quoted whole.
            _ => {
                let mut quoted = String::new();
                unparse::write_text(&mut quoted, &unparse::expr(expr));
                quoted
            }
        }
    }
}
