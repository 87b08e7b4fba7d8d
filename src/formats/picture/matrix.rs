//! An answer as attribute-value matrices, the way that linguists print them. SVG and LaTeX both draw this.

use rustc_hash::FxHashMap;

use super::{Picture, variable};
use crate::syntax::ast::{Expr, ExprKind, Operator};
use crate::syntax::unparse::{self, Piece};
use crate::term::symbol::Symbol;

pub enum Figure {
    Text(String),
    Sort(String),
    /// The boxed name of a shared node.
    Tag(String),
    /// Side by side.
    Row(Vec<Figure>),
    /// Features and their values, under a heading if there is a sort.
    Table(Option<Box<Figure>>, Vec<(String, Figure)>),
    /// Between brackets as tall as it is.
    Fenced(Fence, Box<Figure>),
}

#[derive(Clone, Copy)]
pub enum Fence {
    Square,
    Angle,
}

impl Picture {
    /// One figure for each binding and each waiting goal.
    pub(super) fn figures(&self) -> Vec<Figure> {
        let drawer = Drawer { tags: self.tags() };
        let bindings = self.bindings.iter().map(|&(name, ref value)| {
            let is_shared = drawer.tags.contains_key(&name);
            let name = if is_shared { drawer.tag(name) } else { Figure::Text(name.to_string()) };
            Figure::Row(vec![name, text(" = "), drawer.term(value)])
        });
        let goals = self.goals.iter().map(|goal| Figure::Row(vec![Figure::Sort("if ".into()), drawer.source(goal)]));
        let figures: Vec<Figure> = bindings.chain(goals).collect();
        if figures.is_empty() { vec![text("yes")] } else { figures }
    }
}

fn text(text: &str) -> Figure {
    Figure::Text(text.to_owned())
}

struct Drawer {
    tags: FxHashMap<Symbol, usize>,
}

impl Drawer {
    fn tag(&self, name: Symbol) -> Figure {
        Figure::Tag(if name.as_str().starts_with('_') { self.tags[&name].to_string() } else { name.to_string() })
    }

    fn term(&self, term: &Expr) -> Figure {
        use ExprKind as K;
        match &term.kind {
            K::Binary(Operator::Both, left, right) => {
                let between = if variable(left).is_some() { " " } else { " & " };
                Figure::Row(vec![self.term(left), text(between), self.term(right)])
            }
            K::Anonymous => Figure::Fenced(Fence::Square, Box::new(text(" "))),
            K::Record(sort, features) => {
                let heading = sort.map(|sort| Box::new(Figure::Sort(sort.to_string())));
                let rows = features.iter().map(|(name, value)| (name.symbol.to_string(), self.term(value))).collect();
                Figure::Fenced(Fence::Square, Box::new(Figure::Table(heading, rows)))
            }
            K::Tuple(name, parts) => Figure::Row(vec![text(name.as_str()), self.series(Fence::Square, parts, None)]),
            K::List(items, tail) => self.series(Fence::Angle, items, tail.as_deref()),
            _ => self.source(term),
        }
    }

    fn series(&self, fence: Fence, items: &[Expr], tail: Option<&Expr>) -> Figure {
        let items = items.iter().flat_map(|item| [text(", "), self.term(item)]).skip(1);
        let tail = tail.into_iter().flat_map(|tail| [text(" | "), self.term(tail)]);
        Figure::Fenced(fence, Box::new(Figure::Row(items.chain(tail).collect())))
    }

    fn source(&self, expr: &Expr) -> Figure {
        let pieces = unparse::pieces(expr, &[]).into_iter().map(|piece| match piece {
            Piece::Text(text) => Figure::Text(text),
            Piece::Parameter(name) | Piece::Local(name) => self.tag(name),
            Piece::Value(..) => unreachable!("no variable is given a value"),
        });
        Figure::Row(pieces.collect())
    }
}
