//! The grammar's actions: they make nodes, bound the depth of the tree and check the shapes of statements.

use num_traits::ToPrimitive;

use super::lexer::{Lexeme, Token};
use super::literal::{self, Flaw};
use crate::syntax::ast::{Directive, Subject};
use crate::syntax::ast::{Expr, ExprKind, Head, Name, Operator, Rule, StatementKind};
use crate::syntax::bounds::Bounds;
use crate::syntax::problem::{Problem, SourceId, Span};
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// Boxed, since the parser moves what is on its stack at every step.
pub type Tree = Box<Expr>;

/// The features of a term that is being read.
#[derive(Default)]
pub struct Features {
    named: Vec<(Name, Expr)>,
    /// Names and values in turn.
    computed: Vec<Expr>,
}

type Built<T> = Result<T, Problem>;

pub struct Builder<'text> {
    pub text: &'text str,
    source: SourceId,
    bounds: Bounds,
    /// The start and height of each inner node that has no parent yet, in source order.
    roots: Vec<(u32, u32)>,
    /// Whether only the errors are wanted. Then no name is kept, and of a node only what the checks here look at.
    is_checking: bool,
}

impl<'text> Builder<'text> {
    pub fn new(text: &'text str, source: SourceId, bounds: Bounds) -> Self {
        Builder { text, source, bounds, roots: Vec::new(), is_checking: false }
    }

    /// One that finds the same errors, in far less memory. Its trees mean nothing.
    pub fn checking(text: &'text str, source: SourceId, bounds: Bounds) -> Self {
        Builder { is_checking: true, ..Builder::new(text, source, bounds) }
    }

    pub fn push<T>(&self, parts: &mut Vec<T>, part: T) {
        if !self.is_checking || parts.len() < 2 {
            parts.push(part);
        }
    }

    pub fn start_statement(&mut self) {
        self.roots.clear();
    }

    pub fn span(&self, start: u32, end: u32) -> Span {
        Span { source: self.source, start, end }
    }

    fn flawed(&self, start: u32, flaw: Flaw) -> Problem {
        let span = self.span(start + flaw.range.start as u32, start + flaw.range.end as u32);
        Problem::new(span, flaw.message).with_help(flaw.help)
    }

    pub fn name(&self, lexeme: Lexeme) -> Built<Name> {
        let start = lexeme.start + u32::from(lexeme.token == Token::Select);
        let spelling = Lexeme { start, ..lexeme }.text(self.text);
        let symbol =
            if self.is_checking { literal::spelt(spelling).map(|_| Symbol::UNNAMED) } else { literal::name(spelling) };
        let symbol = symbol.map_err(|flaw| self.flawed(start, flaw))?;
        Ok(Name { symbol, span: self.span(start, lexeme.end) })
    }

    /// The name before a `[`. Allowing a space would hide the missing comma in `[a [b]]`.
    pub fn label(&self, name: Lexeme, bracket: Lexeme) -> Built<Name> {
        if name.end < bracket.start {
            let name = name.text(self.text);
            return Err(Problem::new(self.span(bracket.start, bracket.end), format!("unexpected `[` after `{name}`"))
                .with_help(format!("write `{name}[` with no space for one term, or put a comma between two")));
        }
        self.name(name)
    }

    pub fn text(&self, lexeme: Lexeme) -> Built<String> {
        literal::text(lexeme.text(self.text)).map_err(|flaw| self.flawed(lexeme.start, flaw))
    }

    fn number(&self, lexeme: Lexeme, negative: bool) -> Built<ExprKind> {
        literal::number(lexeme.text(self.text), negative, self.bounds).map_err(|flaw| self.flawed(lexeme.start, flaw))
    }

    pub fn leaf(&self, lexeme: Lexeme) -> Built<Tree> {
        let kind = match lexeme.token {
            Token::Anonymous => ExprKind::Anonymous,
            Token::Variable => ExprKind::Variable(self.name(lexeme)?.symbol),
            Token::Number => self.number(lexeme, false)?,
            Token::Text => ExprKind::Text(self.text(lexeme)?),
            _ => ExprKind::Name(self.name(lexeme)?.symbol),
        };
        Ok(Box::new(Expr { kind, span: self.span(lexeme.start, lexeme.end) }))
    }

    /// A signed member of a disjunction, where `{3 - 1}` and `{3-1}` must not pass for `{3 -1}`.
    pub fn signed(&self, sign: Lexeme, number: Lexeme) -> Built<Tree> {
        let span = self.span(sign.start, number.end);
        let follows_digit = self.text[..sign.start as usize].ends_with(|c: char| c.is_ascii_digit());
        if sign.end < number.start || follows_digit {
            return Err(Problem::new(span, "the members of a disjunction cannot be computed")
                .with_help("write a signed member as in `{3 -1}`, and a range as `{1..3}`"));
        }
        Ok(Box::new(Expr { kind: self.number(number, sign.token == Token::Minus)?, span }))
    }

    /// A range among other members, which is how a large disjunction with gaps is printed.
    pub fn run_of_members(&mut self, low: Tree, high: Tree) -> Built<Tree> {
        let is_small =
            |end: &Tree| matches!(&end.kind, ExprKind::Int(value) if value.to_i64().and_then(Word::int).is_some());
        let (start, end) = (low.span.start, high.span.end);
        if !is_small(&low) || !is_small(&high) {
            return Err(Problem::new(self.span(start, end), "a range among other members needs integers as its ends")
                .with_help("write them out, within 2 ** 59 of zero; a range that stands alone may have any ends"));
        }
        self.node(start, ExprKind::Range(low, high), end)
    }

    /// Every inner node is made here, children first, so no tree ever exists that is too deep to drop.
    pub fn node(&mut self, start: u32, kind: ExprKind, end: u32) -> Built<Tree> {
        let mut tallest_child = 1;
        while let Some((_, height)) = self.roots.pop_if(|(child_start, _)| *child_start >= start) {
            tallest_child = tallest_child.max(height);
        }
        let span = self.span(start, end);
        if tallest_child as usize >= self.bounds.nesting {
            return Err(self.bounds.too_deep(span));
        }
        self.roots.push((start, tallest_child + 1));
        let kind = if self.is_checking { hollowed(kind) } else { kind };
        Ok(Box::new(Expr { kind, span }))
    }

    /// Parts joined by `,` or `;`. A single part stands for itself.
    pub fn series(&mut self, start: u32, join: fn(Vec<Expr>) -> ExprKind, parts: Vec<Expr>, end: u32) -> Built<Tree> {
        match <[Expr; 1]>::try_from(parts) {
            Ok([part]) => Ok(Box::new(part)),
            Err(parts) => self.node(start, join(parts), end),
        }
    }

    pub fn negate(&mut self, start: u32, operand: Tree, end: u32) -> Built<Tree> {
        let is_bare = operand.span.end == end && self.text.as_bytes()[operand.span.start as usize].is_ascii_digit();
        let kind = match operand.kind {
            ExprKind::Int(value) if is_bare => ExprKind::Int(-value),
            ExprKind::Float(value) if is_bare => ExprKind::Float(-value),
            _ => return self.node(start, ExprKind::Negate(operand), end),
        };
        Ok(Box::new(Expr { kind, span: self.span(start, end) }))
    }

    fn head(&self, head: Expr) -> Built<Head> {
        let help = match head.kind {
            ExprKind::Name(symbol) => return Ok(Head { name: Name { symbol, span: head.span }, params: Vec::new() }),
            ExprKind::Call(callee, params) => match callee.kind {
                ExprKind::Name(symbol) => return Ok(Head { name: Name { symbol, span: callee.span }, params }),
                ExprKind::Variable(_) => "a name starts with a small letter, or is written in single quotes",
                ExprKind::Path(..) => "a dot directly before a name selects a feature: put a space after a full stop",
                _ => "a head has one name and one list of arguments",
            },
            _ if self.text[..head.span.start as usize].ends_with('.') => {
                "the dot before it ended a statement; quote a feature that starts with a capital, as in `X.'Name'`"
            }
            ExprKind::Tuple(..) | ExprKind::Record(..) => "brackets build data; a head takes parentheses, as in `p(X)`",
            ExprKind::Binary(Operator::Unify, ..) => {
                "ask a query with `?- X = 1.`, or define a function with `f() -> 1.`"
            }
            _ => "a clause is written `p(X) :- goal.`, a function `f(X) -> value.` and a query `?- goal.`",
        };
        Err(Problem::new(head.span, "expected a head, such as `name` or `name(X, Y)`").with_help(help))
    }

    pub fn clause(&self, head: Expr, body: Option<Tree>) -> Built<Box<StatementKind>> {
        Ok(Box::new(StatementKind::Clause { head: self.head(head)?, body: body.map(|body| *body) }))
    }

    pub fn function(&self, head: Expr, value: Expr, guard: Option<Tree>) -> Built<Box<StatementKind>> {
        if let ExprKind::Name(_) = head.kind {
            let name = &self.text[head.span.start as usize..head.span.end as usize];
            return Err(Problem::new(head.span, format!("a function's head needs parentheses: write `{name}()`"))
                .with_help("a bare name is an atom; a grammar rule is written with `-->`")
                .or_write(format!("{name}()")));
        }
        Ok(Box::new(StatementKind::Function { head: self.head(head)?, value, guard: guard.map(|guard| *guard) }))
    }

    pub fn subsort(&self, below: Expr, above: Expr) -> Built<Box<StatementKind>> {
        Ok(Box::new(StatementKind::Subsort { below: sort_name(below)?, above: sort_name(above)? }))
    }

    /// Atoms and integers in braces are members. Anything else describes the values.
    pub fn sort_of_values(&self, name: Expr, shape: Expr, guard: Option<Tree>) -> Built<Box<StatementKind>> {
        let (name, guard) = (sort_name(name)?, guard.map(|guard| *guard));
        let is_listed = |member: &Expr| !matches!(member.kind, ExprKind::Text(_) | ExprKind::Float(_));
        Ok(Box::new(match &shape.kind {
            ExprKind::Choice(members) if guard.is_none() && members.iter().all(is_listed) => {
                StatementKind::Enumeration { name, members: shape }
            }
            ExprKind::Range(..) if guard.is_none() => StatementKind::Enumeration { name, members: shape },
            ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Text(_) => {
                return Err(Problem::new(shape.span, "expected the members of the sort, in braces")
                    .with_help("write `colour := {red green}.`; a constant is a function, as in `limit() -> 10.`"));
            }
            _ => StatementKind::Refinement { name, shape, guard },
        }))
    }

    pub fn arity(&self, count: Lexeme) -> Built<usize> {
        let arity = count.text(self.text).parse::<u8>().map(usize::from);
        arity.map_err(|_| Problem::new(self.span(count.start, count.end), "expected a number of arguments, up to 255"))
    }

    pub fn directive(&self, word: Lexeme, subjects: Vec<(Subject, bool)>) -> Built<Box<StatementKind>> {
        let directive = Directive::named(word.text(self.text)).unwrap_or(Directive::Private);
        for (Subject { name, modes, .. }, has_arity) in &subjects {
            let (word, text) = (directive.word(), &self.text[name.span.start as usize..name.span.end as usize]);
            let example = match directive {
                Directive::Closed if *has_arity => format!("`closed` takes sorts, as in `closed {text}.`"),
                Directive::Closed => continue,
                _ if *has_arity && (modes.is_empty() || directive == Directive::Tabled) => continue,
                _ => format!("`{word}` takes names with their numbers of arguments, as in `{word} {text}/2.`"),
            };
            return Err(Problem::new(name.span, example));
        }
        Ok(Box::new(StatementKind::Directive(directive, subjects.into_iter().map(|(subject, _)| subject).collect())))
    }

    pub fn feature(&self, mut features: Features, key: Result<Name, Tree>, value: Expr) -> Features {
        match key {
            Ok(name) => self.push(&mut features.named, (name, value)),
            Err(name) => [*name, value].into_iter().for_each(|part| self.push(&mut features.computed, part)),
        }
        features
    }

    pub fn record(&self, sort: Option<Symbol>, Features { named, computed }: Features) -> ExprKind {
        let Some(span) = computed.first().map(|first| first.span) else { return ExprKind::Record(sort, named) };
        let rest = if sort.is_none() && named.is_empty() { ExprKind::Anonymous } else { ExprKind::Record(sort, named) };
        let parts = [rest, ExprKind::List(computed, None)].map(|kind| Expr { kind, span });
        self.hidden_call(Symbol::FEATURES, span.start, parts.into())
    }

    /// A call of the prelude that has a syntax of its own.
    pub fn hidden_call(&self, name: Symbol, at: u32, args: Vec<Expr>) -> ExprKind {
        ExprKind::Call(Box::new(Expr { kind: ExprKind::Atom(name), span: self.span(at, at) }), args)
    }

    pub fn rule(
        spatial: bool,
        mother: Expr,
        mut daughters: Vec<Expr>,
        guard: Option<Tree>,
        cost: Option<Tree>,
    ) -> Box<StatementKind> {
        if matches!(&daughters[..], [Expr { kind: ExprKind::List(items, None), .. }] if items.is_empty()) {
            daughters.clear();
        }
        let (guard, cost) = (guard.map(|guard| *guard), cost.map(|cost| *cost));
        Box::new(StatementKind::Rule(Rule { spatial, mother, daughters, guard, cost }))
    }
}

/// A node without its parts, as far as the checks of heads and enumerations can tell.
fn hollowed(mut kind: ExprKind) -> ExprKind {
    match &mut kind {
        ExprKind::Call(_, parts) | ExprKind::Tuple(_, parts) | ExprKind::Choice(parts) => *parts = Vec::new(),
        ExprKind::Record(_, features) => *features = Vec::new(),
        ExprKind::Path(inner, _) => inner.kind = ExprKind::Anonymous,
        ExprKind::Binary(_, left, right) | ExprKind::Range(left, right) => {
            (left.kind, right.kind) = (ExprKind::Anonymous, ExprKind::Anonymous)
        }
        _ => return ExprKind::Conjunction(Vec::new()),
    }
    kind
}

fn sort_name(expr: Expr) -> Built<Name> {
    match expr.kind {
        ExprKind::Name(symbol) => Ok(Name { symbol, span: expr.span }),
        _ => Err(Problem::new(expr.span, "expected the name of a sort")
            .with_help("order sorts with `student <| person.`, and give one features with `:: person[age: int].`")),
    }
}
