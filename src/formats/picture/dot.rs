//! Graphviz pictures: an answer as a graph, in the manner of Figure 1 of Wittenburg (1993), and the sort hierarchy.

use std::collections::BTreeSet;

use super::{Picture, for_each_variable, variable};
use crate::formats::escape;
use crate::syntax::ast::{Expr, ExprKind, Operator};
use crate::syntax::unparse;
use crate::term::symbol::Symbol;

const FONTS: &str = "node [fontname=\"Helvetica\"]; edge [fontname=\"Helvetica\", fontsize=11];";
const EMPTY: &str = "shape=circle, width=0.25, fixedsize=true";
const LEAF: &str = "shape=plain";

/// Sorts with their parents, the most general at the top.
pub fn hierarchy<'a>(sorts: impl IntoIterator<Item = (&'a str, Vec<&'a str>)>) -> String {
    let mut out = format!("digraph sorts {{\n  {FONTS}\n  rankdir=BT; node [shape=box, style=rounded];\n");
    for (sort, parents) in sorts {
        let sort = escape::dot(sort);
        out += &format!("  \"{sort}\";\n");
        out.extend(parents.iter().map(|parent| format!("  \"{sort}\" -> \"{}\";\n", escape::dot(parent))));
    }
    out + "}\n"
}

impl Picture {
    pub fn to_dot(&self) -> String {
        let mut graph = Graph { out: format!("digraph answer {{\n  {FONTS}\n"), ..Graph::default() };
        for (name, value) in &self.bindings {
            let root = graph.node(None, name.as_str(), "shape=plain, fontname=\"Helvetica-Bold\"");
            let node = graph.term(value, Some(*name));
            graph.arc(&root, &node, "", "style=bold");
        }
        for goal in &self.goals {
            graph.application(goal, None, "shape=box, style=filled, fillcolor=\"#fff3c4\"");
        }
        for name in &graph.mentioned - &graph.drawn {
            let is_named = !name.starts_with('_');
            graph.node(Some(Symbol::new(name)), if is_named { name } else { "" }, if is_named { "" } else { EMPTY });
        }
        graph.out + "}\n"
    }
}

#[derive(Default)]
struct Graph {
    out: String,
    count: usize,
    /// The variables that an arc leads to, and those that have been drawn as the term they name.
    mentioned: BTreeSet<&'static str>,
    drawn: BTreeSet<&'static str>,
}

impl Graph {
    /// A node that a variable names has that name as its id, so an arc can reach it before it is drawn.
    fn node(&mut self, name: Option<Symbol>, label: &str, style: &str) -> String {
        self.count += 1;
        self.drawn.extend(name.map(Symbol::as_str));
        let id = name.map_or_else(|| self.count.to_string(), |name| name.to_string());
        self.out += &format!("  \"{id}\" [{}];\n", attributes(label, style));
        id
    }

    fn arc(&mut self, from: &str, to: &str, label: &str, style: &str) {
        self.out += &format!("  \"{from}\" -> \"{to}\" [{}];\n", attributes(label, style));
    }

    fn mention(&mut self, name: Symbol) -> String {
        self.mentioned.insert(name.as_str());
        name.to_string()
    }

    fn term(&mut self, term: &Expr, name: Option<Symbol>) -> String {
        use ExprKind as K;
        let numbered = |(index, part)| (format!("{}", index + 1), part);
        let (label, style, parts): (_, _, Vec<(String, &Expr)>) = match &term.kind {
            K::Variable(other) => return self.mention(*other),
            K::Binary(Operator::Both, left, right) if variable(left).is_some() => {
                return self.term(right, variable(left));
            }
            K::Lazy(_) => return self.application(term, name, "shape=box, style=rounded"),
            K::Function(..) | K::Call(..) => return self.application(term, name, "shape=box"),
            K::Anonymous => (String::new(), EMPTY, Vec::new()),
            K::Record(sort, features) => {
                let parts = features.iter().map(|(feature, value)| (feature.symbol.to_string(), value)).collect();
                (sort.map(|sort| sort.to_string()).unwrap_or_default(), if sort.is_some() { "" } else { EMPTY }, parts)
            }
            K::Tuple(name, parts) => (name.to_string(), "shape=box", parts.iter().enumerate().map(numbered).collect()),
            K::List(items, tail) if !items.is_empty() => {
                let tail = tail.as_deref().map(|tail| ("rest".to_owned(), tail));
                ("list".to_owned(), "shape=box", items.iter().enumerate().map(numbered).chain(tail).collect())
            }
            _ => (unparse::expr(term), LEAF, Vec::new()),
        };
        let id = self.node(name, &label, style);
        for (label, part) in parts {
            let target = self.term(part, None);
            self.arc(&id, &target, &format!(" {label}"), "");
        }
        id
    }

    /// Its source, with a dashed arc to each node that it takes as an argument.
    fn application(&mut self, expr: &Expr, name: Option<Symbol>, style: &str) -> String {
        let id = self.node(name, &unparse::expr(expr), style);
        let mut arguments = BTreeSet::new();
        for_each_variable(expr, &mut |argument| arguments.extend([argument.as_str()]));
        for argument in arguments {
            let target = self.mention(Symbol::new(argument));
            self.arc(&id, &target, &format!(" {argument}"), "style=dashed");
        }
        id
    }
}

fn attributes(label: &str, style: &str) -> String {
    format!("label=\"{}\"{}{style}", escape::dot(label), if style.is_empty() { "" } else { ", " })
}
