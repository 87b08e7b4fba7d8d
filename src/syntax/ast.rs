//! The syntax tree. Terms and goals share one type, since only the compiler knows which a call is.

use num_bigint::BigInt;

use super::problem::{Problem, Span};
use crate::term::symbol::Symbol;

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    /// `name(params) :- body.`, `name(params).` or a bare `name`.
    Clause {
        head: Head,
        body: Option<Expr>,
    },
    /// `name(params) -> value | guard.`
    Function {
        head: Head,
        value: Expr,
        guard: Option<Expr>,
    },
    /// `below <| above.`
    Subsort {
        below: Name,
        above: Name,
    },
    /// `name := {members}.`, where `members` is a `Choice` or a `Range`.
    Enumeration {
        name: Name,
        members: Expr,
    },
    /// `name := shape | guard.`: a sort over the values that pass a test.
    Refinement {
        name: Name,
        shape: Expr,
        guard: Option<Expr>,
    },
    /// `private helper/1, step/2.` and its kin.
    Directive(Directive, Vec<Subject>),
    /// `:: shape | guard.`
    Constraint {
        shape: Expr,
        guard: Option<Expr>,
    },
    Rule(Rule),
    /// `use "file".` or `use "file" as name.`
    UseFile(String, Option<Name>),
    /// `use library.`
    UseLibrary(Name),
    /// `?- goal.` Its syntax error is its own, and does not stop the program.
    Query(Result<Expr, Problem>),
}

/// The words that start a directive. They are keywords only there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Directive {
    Private,
    Extensible,
    Closed,
    Tabled,
    Dynamic,
}

impl Directive {
    const WORDS: [(Directive, &str); 5] = [
        (Directive::Private, "private"),
        (Directive::Extensible, "extensible"),
        (Directive::Closed, "closed"),
        (Directive::Tabled, "tabled"),
        (Directive::Dynamic, "dynamic"),
    ];

    pub fn named(word: &str) -> Option<Directive> {
        Directive::WORDS.iter().find(|pair| pair.1 == word).map(|pair| pair.0)
    }

    pub fn word(self) -> &'static str {
        Directive::WORDS[self as usize].1
    }
}

/// What a directive is about: `name/2`, `name(_, min)`, or for `closed` a bare name, whose arity is 0.
#[derive(Clone, Debug)]
pub struct Subject {
    pub name: Name,
    pub arity: usize,
    /// The arguments, if it is written with them.
    pub modes: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub struct Head {
    pub name: Name,
    pub params: Vec<Expr>,
}

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

/// `mother --> daughters | guard @ cost.`, or with `==>` a spatial rule. `--> []` has no daughters.
#[derive(Clone, Debug)]
pub struct Rule {
    pub spatial: bool,
    pub mother: Expr,
    pub daughters: Vec<Expr>,
    pub guard: Option<Expr>,
    pub cost: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// `_`
    Anonymous,
    Variable(Symbol),
    /// A minus sign before a number literal is part of it, unless `**` follows.
    Int(BigInt),
    Float(f64),
    Text(String),
    /// A bare name: an atom, a declared sort, or as a goal a clause.
    Name(Symbol),
    /// A name that is an atom whatever is declared. No program can write one.
    Atom(Symbol),
    /// `name[a, b]`, with at least one part.
    Tuple(Symbol, Vec<Expr>),
    /// `[a, b | tail]`
    List(Vec<Expr>, Option<Box<Expr>>),
    /// `sort[f: a]`, `sort[]` or `[f: a]`.
    Record(Option<Symbol>, Vec<(Name, Expr)>),
    /// `{a b}`: names, strings, numbers, and ranges between integers that fit in a word.
    Choice(Vec<Expr>),
    /// `{low..high}`
    Range(Box<Expr>, Box<Expr>),
    /// `term.feature`
    Path(Box<Expr>, Name),
    /// `callee(args)`. A path and features with computed names are calls too, of the atoms `Symbol::PATH`, given the term
    /// and the name, and `Symbol::FEATURES`, given the rest of the term and a list of names and values in turn.
    Call(Box<Expr>, Vec<Expr>),
    /// `fn(params) -> body`
    Function(Vec<Expr>, Box<Expr>),
    Lazy(Box<Expr>),
    /// `if condition then a else b`
    If(Box<[Expr; 3]>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    /// `a, b, c`
    Conjunction(Vec<Expr>),
    /// `a ; b ; c`
    Alternatives(Vec<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Unify,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Join,
    Multiply,
    Divide,
    FloorDivide,
    Modulo,
    Both,
    Power,
    /// A goal, and the string that explains its failure.
    Because,
}

/// How tightly a form binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Alternatives,
    Conjunction,
    /// `if` and `fn`, and the level of an argument, a list item or a feature's value.
    Conditional,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Both,
    Unary,
    Power,
    Primary,
}

impl Operator {
    pub fn text(self) -> &'static str {
        match self {
            Operator::Or => "or",
            Operator::And => "and",
            Operator::Unify => "=",
            Operator::Equal => "==",
            Operator::NotEqual => "!=",
            Operator::Less => "<",
            Operator::LessOrEqual => "<=",
            Operator::Greater => ">",
            Operator::GreaterOrEqual => ">=",
            Operator::Add => "+",
            Operator::Subtract => "-",
            Operator::Join => "++",
            Operator::Multiply => "*",
            Operator::Divide => "/",
            Operator::FloorDivide => "//",
            Operator::Modulo => "mod",
            Operator::Both => "&",
            Operator::Power => "**",
            Operator::Because => "because",
        }
    }

    /// The levels of the whole, of its left operand and of its right operand.
    pub fn precedence(self) -> [Precedence; 3] {
        use Precedence as P;
        match self {
            Operator::Because => [P::Conditional, P::Or, P::Primary],
            Operator::Or => [P::Or, P::Or, P::And],
            Operator::And => [P::And, P::And, P::Not],
            Operator::Add | Operator::Subtract | Operator::Join => [P::Sum, P::Sum, P::Product],
            Operator::Multiply | Operator::Divide | Operator::FloorDivide | Operator::Modulo => {
                [P::Product, P::Product, P::Both]
            }
            Operator::Both => [P::Both, P::Both, P::Unary],
            Operator::Power => [P::Power, P::Primary, P::Unary],
            _ => [P::Comparison, P::Sum, P::Sum],
        }
    }
}

impl Statement {
    /// Visits all its expressions, each before its parts.
    pub fn for_each_expr<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        fn walk<'a>(expr: &'a Expr, visit: &mut impl FnMut(&'a Expr)) {
            visit(expr);
            expr.for_each_child(|child| walk(child, visit));
        }
        self.for_each_child(|expr| walk(expr, &mut visit));
    }

    /// As `for_each_child`, to change them.
    pub fn for_each_child_mut(&mut self, visit: impl FnMut(&mut Expr)) {
        use StatementKind as S;
        match &mut self.kind {
            S::Clause { head, body } => head.params.iter_mut().chain(body).for_each(visit),
            S::Function { head, value, guard } => head.params.iter_mut().chain([value]).chain(guard).for_each(visit),
            S::Constraint { shape, guard } | S::Refinement { shape, guard, .. } => {
                std::iter::once(shape).chain(guard).for_each(visit)
            }
            S::Rule(Rule { mother, daughters, guard, cost, .. }) => {
                std::iter::once(mother).chain(daughters).chain(guard).chain(cost).for_each(visit)
            }
            S::Enumeration { members: expr, .. } | S::Query(Ok(expr)) => std::iter::once(expr).for_each(visit),
            S::Subsort { .. } | S::Directive(..) | S::UseFile(..) | S::UseLibrary(_) | S::Query(Err(_)) => {}
        }
    }

    /// What it applies `wanted` to. A fact `extensible(name, 2).` says the same as `extensible name/2.`
    pub fn directed(&self, wanted: Directive) -> Vec<(Name, usize)> {
        match &self.kind {
            StatementKind::Directive(own, subjects) if *own == wanted => {
                subjects.iter().map(|subject| (subject.name, subject.arity)).collect()
            }
            StatementKind::Clause { head, body: None } if wanted == Directive::Extensible => match &head.params[..] {
                &[Expr { kind: ExprKind::Name(symbol), span }, Expr { kind: ExprKind::Int(ref arity), .. }]
                    if head.name.symbol.as_str() == wanted.word() =>
                {
                    Vec::from_iter(u8::try_from(arity).ok().map(|arity| (Name { symbol, span }, arity.into())))
                }
                _ => Vec::new(),
            },
            _ => Vec::new(),
        }
    }

    /// The names that it makes into sorts.
    pub fn declared_sorts(&self) -> impl Iterator<Item = Symbol> {
        let sorts = match &self.kind {
            StatementKind::Subsort { below, above } => [Some(below.symbol), Some(above.symbol)],
            StatementKind::Enumeration { name, .. } | StatementKind::Refinement { name, .. } => {
                [Some(name.symbol), None]
            }
            StatementKind::Constraint { shape, .. } => [shape.sort(), None],
            _ => [None; 2],
        };
        sorts.into_iter().flatten().chain(self.directed(Directive::Closed).into_iter().map(|(name, _)| name.symbol))
    }

    /// Visits its expressions in source order.
    pub fn for_each_child<'a>(&'a self, visit: impl FnMut(&'a Expr)) {
        use StatementKind as S;
        match &self.kind {
            S::Clause { head, body } => head.params.iter().chain(body).for_each(visit),
            S::Function { head, value, guard } => head.params.iter().chain([value]).chain(guard).for_each(visit),
            S::Constraint { shape, guard } | S::Refinement { shape, guard, .. } => {
                std::iter::once(shape).chain(guard).for_each(visit)
            }
            S::Rule(Rule { mother, daughters, guard, cost, .. }) => {
                std::iter::once(mother).chain(daughters).chain(guard).chain(cost).for_each(visit)
            }
            S::Enumeration { members: expr, .. } | S::Query(Ok(expr)) => std::iter::once(expr).for_each(visit),
            S::Subsort { .. } | S::Directive(..) | S::UseFile(..) | S::UseLibrary(_) | S::Query(Err(_)) => {}
        }
    }
}

impl Expr {
    /// The terms that `&` joins.
    pub fn conjuncts(&self) -> Vec<&Expr> {
        match &self.kind {
            ExprKind::Binary(Operator::Both, left, right) => [left.conjuncts(), right.conjuncts()].concat(),
            _ => vec![self],
        }
    }

    /// The sort that a category or a constraint's shape is written with.
    pub fn sort(&self) -> Option<Symbol> {
        match &self.kind {
            ExprKind::Name(sort) | ExprKind::Record(Some(sort), _) => Some(*sort),
            ExprKind::Binary(Operator::Both, left, right) => left.sort().or_else(|| right.sort()),
            _ => None,
        }
    }

    /// As `for_each_child`, to change them.
    pub fn for_each_child_mut(&mut self, mut visit: impl FnMut(&mut Expr)) {
        use ExprKind as K;
        match &mut self.kind {
            K::Anonymous | K::Variable(_) | K::Int(_) | K::Float(_) | K::Text(_) | K::Name(_) | K::Atom(_) => {}
            K::Tuple(_, parts) | K::Choice(parts) | K::Conjunction(parts) | K::Alternatives(parts) => {
                parts.iter_mut().for_each(visit)
            }
            K::List(items, tail) => items.iter_mut().chain(tail.as_deref_mut()).for_each(visit),
            K::Record(_, features) => features.iter_mut().for_each(|(_, value)| visit(value)),
            K::Range(left, right) | K::Binary(_, left, right) => {
                [&mut **left, &mut **right].into_iter().for_each(visit)
            }
            K::Path(inner, _) | K::Lazy(inner) | K::Not(inner) | K::Negate(inner) => visit(inner),
            K::Call(callee, args) => std::iter::once(&mut **callee).chain(args).for_each(visit),
            K::Function(params, body) => params.iter_mut().chain([&mut **body]).for_each(visit),
            K::If(parts) => parts.iter_mut().for_each(visit),
        }
    }

    /// Visits the direct parts in source order.
    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        use ExprKind as K;
        match &self.kind {
            K::Anonymous | K::Variable(_) | K::Int(_) | K::Float(_) | K::Text(_) | K::Name(_) | K::Atom(_) => {}
            K::Tuple(_, parts) | K::Choice(parts) | K::Conjunction(parts) | K::Alternatives(parts) => {
                parts.iter().for_each(visit)
            }
            K::List(items, tail) => items.iter().chain(tail.as_deref()).for_each(visit),
            K::Record(_, features) => features.iter().for_each(|(_, value)| visit(value)),
            K::Range(left, right) | K::Binary(_, left, right) => [&**left, &**right].into_iter().for_each(visit),
            K::Path(inner, _) | K::Lazy(inner) | K::Not(inner) | K::Negate(inner) => visit(inner),
            K::Call(callee, args) => std::iter::once(&**callee).chain(args).for_each(visit),
            K::Function(params, body) => params.iter().chain([&**body]).for_each(visit),
            K::If(parts) => parts.iter().for_each(visit),
        }
    }
}
