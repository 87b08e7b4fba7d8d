//! Reads the notation of Wittenburg (1993), a matrix followed by predicates or a series of statements,
//! into ordinary goals over one root variable.

use super::errors::excerpt;
use super::lexer::find_unescaped;
use super::literal::{self, Flaw};
use crate::syntax::ast::{Expr, ExprKind, Name, Operator};
use crate::syntax::bounds::Bounds;
use crate::syntax::problem::{Problem, Span};
use crate::term::symbol::Symbol;

/// The goals that make `root` the term described. Their variables form a scope of their own.
#[derive(Clone, Debug)]
pub struct Patr {
    pub root: Symbol,
    pub goals: Vec<Expr>,
}

/// The functions that are operators in the language. A spelling comes before its prefixes.
const OPERATORS: [(&str, Operator); 18] = [
    ("++", Operator::Join),
    ("+", Operator::Add),
    ("-", Operator::Subtract),
    ("**", Operator::Power),
    ("*", Operator::Multiply),
    ("//", Operator::FloorDivide),
    ("/=", Operator::NotEqual),
    ("/", Operator::Divide),
    ("==", Operator::Equal),
    ("=", Operator::Equal),
    ("!=", Operator::NotEqual),
    ("<=", Operator::LessOrEqual),
    ("<", Operator::Less),
    (">=", Operator::GreaterOrEqual),
    (">", Operator::Greater),
    ("and", Operator::And),
    ("or", Operator::Or),
    ("mod", Operator::Modulo),
];

/// Every expression and problem gets `span`, since `text` need not stand in any source.
pub fn read(text: &str, span: Span, bounds: Bounds) -> Result<Patr, Problem> {
    let root = Symbol::new("_Root");
    let mut reader = Reader { text, rest: text, span, bounds, root, goals: Vec::new(), has_matrix: false };
    while reader.peek().is_some() {
        let goal = reader.statement()?;
        reader.goals.push(goal);
    }
    Ok(Patr { root, goals: reader.goals })
}

type Read<T> = Result<T, Problem>;

/// A `depth` argument is the level in the tree at which the result will stand.
struct Reader<'a> {
    bounds: Bounds,
    text: &'a str,
    rest: &'a str,
    span: Span,
    root: Symbol,
    goals: Vec<Expr>,
    has_matrix: bool,
}

fn ends_word(c: char) -> bool {
    c.is_whitespace() || "[](){}<>:=,\"".contains(c)
}

fn is_numeral(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

fn height(expr: &Expr) -> usize {
    let mut tallest = 0;
    expr.for_each_child(|child| tallest = tallest.max(height(child)));
    tallest + 1
}

impl<'a> Reader<'a> {
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start_matches(|c: char| c.is_whitespace() || c == ',');
        self.rest.chars().next()
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn eat(&mut self, mark: char) -> bool {
        self.peek() == Some(mark) && !self.take(mark.len_utf8()).is_empty()
    }

    /// The unquoted word that comes next, which may be empty, and the text after it.
    fn peek_word(&mut self) -> (&'a str, &'a str) {
        self.peek();
        self.rest.split_at(self.rest.find(ends_word).unwrap_or(self.rest.len()))
    }

    fn problem(&self, reason: &str) -> Problem {
        let before = &self.text[..self.text.len() - self.rest.len()];
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        let place = match before.matches('\n').count() {
            0 => format!("character {column}"),
            breaks => format!("line {}, character {column}", breaks + 1),
        };
        Problem::new(self.span, format!("at {place} of the F-PATR text: {reason}"))
    }

    fn expected(&mut self, what: &str) -> Problem {
        let found = match (self.peek(), self.peek_word().0) {
            (None, _) => "the end of the text".into(),
            (Some(mark), "") => format!("`{mark}`"),
            (_, word) => excerpt(word),
        };
        self.problem(&format!("expected {what}, found {found}"))
    }

    fn check_depth(&self, depth: usize) -> Read<()> {
        // The margin is for the nodes around a leaf: its tag, and the equation that it stands in.
        if depth + 2 < self.bounds.nesting {
            return Ok(());
        }
        let refusal = self.bounds.too_deep(self.span);
        Err(Problem { help: refusal.help, ..self.problem(&refusal.message) })
    }

    fn expr(&self, kind: ExprKind) -> Expr {
        Expr { kind, span: self.span }
    }

    fn binary(&self, operator: Operator, left: Expr, right: Expr) -> Expr {
        self.expr(ExprKind::Binary(operator, Box::new(left), Box::new(right)))
    }

    fn variable(&self, name: &str) -> Expr {
        self.expr(ExprKind::Variable(Symbol::new(name)))
    }

    fn tag(&mut self, numeral: &str) -> Expr {
        self.take(numeral.len());
        self.variable(&format!("_Tag{numeral}"))
    }

    fn statement(&mut self) -> Read<Expr> {
        let left = match self.peek() {
            Some('(') => return self.application(1, false),
            Some('<') => {
                let path = self.path(2)?;
                if !self.eat('=') {
                    return Err(self.expected("`=` after the path"));
                }
                path
            }
            _ if self.goals.is_empty() => self.expr(ExprKind::Variable(self.root)),
            _ => return Err(self.expected("a path equation or a predicate")),
        };
        let right = self.value(2, false)?;
        Ok(self.binary(Operator::Unify, left, right))
    }

    /// Outside a matrix a tag must touch its value, or the 1 in `<a> = 1 (odd <a>)` would be one.
    fn value(&mut self, depth: usize, in_matrix: bool) -> Read<Expr> {
        let (word, after) = self.peek_word();
        let after = if in_matrix { after.trim_start() } else { after };
        let (next_word, after_next) = after.split_at(after.find(ends_word).unwrap_or(after.len()));
        let tags_atom = !next_word.is_empty() && !after.starts_with('\'') && !after_next.trim_start().starts_with(':');
        if !(is_numeral(word) && (after.starts_with(['[', '(', '{']) || tags_atom)) {
            return self.untagged(depth);
        }
        let tag = self.tag(word);
        let value = self.untagged(depth + 1)?;
        Ok(if matches!(value.kind, ExprKind::Anonymous) { tag } else { self.binary(Operator::Both, tag, value) })
    }

    fn untagged(&mut self, depth: usize) -> Read<Expr> {
        self.check_depth(depth)?;
        match self.peek() {
            Some('[') => self.matrix(depth),
            Some('{') => self.disjunction(),
            Some('<') => self.path(depth),
            Some('(') => {
                let application = self.application(depth + 1, true)?;
                Ok(self.expr(ExprKind::Lazy(Box::new(application))))
            }
            _ => self.atom("a value"),
        }
    }

    fn matrix(&mut self, depth: usize) -> Read<Expr> {
        self.eat('[');
        self.has_matrix = true;
        let mut features = Vec::new();
        while !self.eat(']') {
            let name = self.name("a feature or `]`")?;
            if !self.eat(':') {
                return Err(self.expected("`:` after the feature"));
            }
            features.push((name, self.value(depth + 1, true)?));
        }
        Ok(self.expr(if features.is_empty() { ExprKind::Anonymous } else { ExprKind::Record(None, features) }))
    }

    fn disjunction(&mut self) -> Read<Expr> {
        self.eat('{');
        let mut members = vec![self.atom("an atom")?];
        while !self.eat('}') {
            members.push(self.atom("an atom or `}`")?);
        }
        Ok(self.expr(ExprKind::Choice(members)))
    }

    /// A leading numeral is a tag, except in PATR-II's `<0 cat>`, where no matrix could have defined one.
    fn path(&mut self, mut depth: usize) -> Read<Expr> {
        self.eat('<');
        let (word, after) = self.peek_word();
        let mut path = if is_numeral(word) && (self.has_matrix || after.trim_start().starts_with('>')) {
            self.tag(word)
        } else if self.peek() == Some('>') {
            return Err(self.expected("a feature or a tag"));
        } else {
            self.expr(ExprKind::Variable(self.root))
        };
        while !self.eat('>') {
            depth += 1;
            self.check_depth(depth)?;
            let feature = self.name("a feature or `>`")?;
            path = self.expr(ExprKind::Path(Box::new(path), feature));
        }
        Ok(path)
    }

    fn application(&mut self, depth: usize, is_lazy: bool) -> Read<Expr> {
        self.check_depth(depth)?;
        self.eat('(');
        let (word, _) = self.peek_word();
        let start = self.rest;
        let is_spelled = |spelling: &str| {
            if word.starts_with(char::is_alphabetic) { word == spelling } else { start.starts_with(spelling) }
        };
        let operator = OPERATORS.into_iter().find(|(spelling, _)| is_spelled(spelling));
        let function = match operator {
            Some((spelling, _)) => self.take(spelling.len()),
            None => self.name("the name of a function")?.symbol.as_str(),
        };
        let mut args = Vec::new();
        while !self.eat(')') {
            args.push(self.argument(depth + 1, is_lazy)?);
        }
        let kind = match (operator, function, args.len()) {
            (_, "-", 1) => ExprKind::Negate(Box::new(args.remove(0))),
            (_, "not", 1) => ExprKind::Not(Box::new(args.remove(0))),
            (Some((_, operator)), _, 2..) if args.len() == 2 || folds(operator) => {
                return self.fold(operator, args, depth);
            }
            (Some(_), ..) | (_, "not", _) => {
                self.rest = start;
                let wanted = if operator.is_some() { "two arguments" } else { "one argument" };
                return Err(self.problem(&format!("`{function}` takes {wanted}, and has {}", args.len())));
            }
            _ => ExprKind::Call(Box::new(self.expr(ExprKind::Name(Symbol::new(&function.replace('-', "_"))))), args),
        };
        Ok(self.expr(kind))
    }

    fn fold(&self, operator: Operator, mut args: Vec<Expr>, depth: usize) -> Read<Expr> {
        if args.len() > 2 {
            self.check_depth(depth + args.len() + args.iter().map(height).max().unwrap_or(0))?;
        }
        let first = args.remove(0);
        Ok(args.into_iter().fold(first, |left, right| self.binary(operator, left, right)))
    }

    fn argument(&mut self, depth: usize, is_lazy: bool) -> Read<Expr> {
        match self.peek() {
            Some('(') => self.application(depth, is_lazy),
            Some('{') => self.disjunction(),
            Some('<') => {
                let path = self.path(depth)?;
                if !is_lazy || matches!(path.kind, ExprKind::Variable(_)) {
                    return Ok(path);
                }
                // The argument is a node of the graph at once, though the application waits.
                let node = self.variable(&format!("_Path{}", self.goals.len()));
                self.goals.push(self.binary(Operator::Unify, node.clone(), path));
                Ok(node)
            }
            _ => self.atom("an argument or `)`"),
        }
    }

    fn decoded<T>(&mut self, length: usize, value: Result<T, Flaw>) -> Read<T> {
        let value = value.map_err(|flaw| self.problem(&flaw.message).with_help(flaw.help))?;
        self.take(length);
        Ok(value)
    }

    fn quoted(&mut self, quote: u8) -> Read<&'a str> {
        let length =
            find_unescaped(&self.rest[1..], &[quote]).ok_or_else(|| self.problem("this quote is never closed"))?;
        Ok(&self.rest[..length + 2])
    }

    fn name(&mut self, what: &str) -> Read<Name> {
        let spelling = match self.peek_word().0 {
            "" => return Err(self.expected(what)),
            word if word.starts_with('\'') => self.quoted(b'\'')?,
            word => word,
        };
        Ok(Name { symbol: self.decoded(spelling.len(), literal::name(spelling))?, span: self.span })
    }

    fn atom(&mut self, what: &str) -> Read<Expr> {
        let (word, _) = self.peek_word();
        let kind = if self.peek() == Some('"') {
            let spelling = self.quoted(b'"')?;
            ExprKind::Text(self.decoded(spelling.len(), literal::text(spelling))?)
        } else if let Some(number) = literal::signed_number(word, self.bounds) {
            self.decoded(word.len(), number)?
        } else {
            ExprKind::Atom(self.name(what)?.symbol)
        };
        Ok(self.expr(kind))
    }
}

/// Whether an operator takes any number of arguments, as it does in Lisp.
fn folds(operator: Operator) -> bool {
    use Operator::*;
    matches!(operator, Add | Subtract | Multiply | Divide | Join | And | Or)
}
