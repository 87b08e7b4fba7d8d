//! From a syntax tree back to one line of source, with no more parentheses than it needs to read back the same.

use std::fmt::Write;

use num_traits::Signed;
use rustc_hash::FxHashMap;
use unicode_normalization::is_nfc;

use crate::syntax::ast::{Directive, Subject};
use crate::syntax::ast::{Expr, ExprKind, Head, Operator, Precedence, Rule, Statement, StatementKind};
use crate::syntax::read::lexer::{Token, continues_word, starts_name};
use crate::term::symbol::Symbol;

/// An expression's source with holes for its variables.
#[derive(Clone, Debug, PartialEq)]
pub struct Template {
    pub pieces: Vec<Piece>,
    /// How tightly the whole binds.
    pub precedence: Precedence,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    Text(String),
    /// One of the variables that are given values, by number, and the loosest form that needs no parentheses there.
    Value(usize, Precedence),
    /// A parameter of a function value.
    Parameter(Symbol),
    /// Any other variable.
    Local(Symbol),
}

/// `given` are the variables that will have values. A local variable that occurs once is written `_`.
pub fn template(expr: &Expr, given: &[Symbol]) -> Template {
    let (mut pieces, mut uses) = (pieces(expr, given), FxHashMap::<Symbol, usize>::default());
    for piece in &pieces {
        if let Piece::Local(name) = piece {
            *uses.entry(*name).or_default() += 1;
        }
    }
    let is_single = |piece: &&mut Piece| matches!(piece, Piece::Local(name) if uses[name] == 1);
    pieces.iter_mut().filter(is_single).for_each(|piece| *piece = Piece::Text("_".into()));
    Template { pieces, precedence: precedence(expr) }
}

/// The text of an expression, cut at each variable.
pub fn pieces(expr: &Expr, given: &[Symbol]) -> Vec<Piece> {
    let mut writer = Writer { given: given.iter().copied().zip(0..).collect(), ..Writer::default() };
    writer.expr(expr, Precedence::Alternatives);
    writer.end_text();
    writer.pieces
}

pub fn expr(expr: &Expr) -> String {
    let mut writer = Writer::default();
    writer.expr(expr, Precedence::Alternatives);
    writer.into_string()
}

/// A query that did not parse has no tree, and comes out as `?- ...`.
#[cfg_attr(not(feature = "formats"), allow(dead_code))]
pub fn statement(statement: &Statement) -> String {
    let mut writer = Writer::default();
    writer.statement(&statement.kind);
    writer.into_string()
}

/// How tightly an expression binds as it is written.
pub fn precedence(expr: &Expr) -> Precedence {
    match &expr.kind {
        ExprKind::Alternatives(_) => Precedence::Alternatives,
        ExprKind::Conjunction(_) => Precedence::Conjunction,
        ExprKind::If(_) | ExprKind::Function(..) => Precedence::Conditional,
        ExprKind::Not(_) => Precedence::Not,
        ExprKind::Binary(operator, _, right) => levels(*operator, right)[0],
        ExprKind::Lazy(_) | ExprKind::Negate(_) => Precedence::Unary,
        ExprKind::Int(value) if value.is_negative() => Precedence::Unary,
        ExprKind::Float(value) if value.is_sign_negative() => Precedence::Unary,
        _ => Precedence::Primary,
    }
}

/// `Operator::precedence`, except that `X = if ..`, `X = fn..` and `X = not ..` stand at the level of their right side.
pub fn levels(operator: Operator, right: &Expr) -> [Precedence; 3] {
    match (operator.precedence(), &right.kind) {
        ([Precedence::Comparison, left, _], ExprKind::If(_) | ExprKind::Function(..) | ExprKind::Not(_)) => {
            [precedence(right), left, precedence(right)]
        }
        (levels, _) => levels,
    }
}

/// Whether a minus sign before `operand` would become part of it.
pub fn is_unsigned_number(operand: &Expr) -> bool {
    matches!(operand.kind, ExprKind::Int(_) | ExprKind::Float(_)) && precedence(operand) == Precedence::Primary
}

fn is_word(name: &str) -> bool {
    name.starts_with(starts_name) && name.chars().all(continues_word) && is_nfc(name)
}

/// Writes a name, in quotes only if it needs them.
pub fn write_name(out: &mut String, name: &str) {
    if Token::keyword(name).is_some() { write_quoted(out, name, '\'') } else { write_feature(out, name) }
}

/// Writes the name of a feature, which may be a keyword.
pub fn write_feature(out: &mut String, name: &str) {
    if is_word(name) { out.push_str(name) } else { write_quoted(out, name, '\'') }
}

pub fn write_text(out: &mut String, text: &str) {
    write_quoted(out, text, '"');
}

/// Reading composes an accent with what stands before it, even the `r` of `\r`, so such text survives only as escapes.
fn write_quoted(out: &mut String, text: &str, quote: char) {
    let start = out.len();
    write_escaped(out, text, quote, false);
    if !text.is_ascii() && !is_nfc(&out[start..]) {
        out.truncate(start);
        write_escaped(out, text, quote, true);
    }
}

fn write_escaped(out: &mut String, text: &str, quote: char, ascii_only: bool) {
    out.push(quote);
    let plain = text.bytes().take_while(|byte| matches!(byte, b' '..=b'~') && !b"\\\"'".contains(byte)).count();
    out.push_str(&text[..plain]);
    for c in text[plain..].chars() {
        match c {
            '\n' | '\t' | '\r' | '\\' => out.extend(c.escape_default()),
            _ if c == quote => out.extend(['\\', c]),
            _ if c.is_control() || (ascii_only && !c.is_ascii()) => out.extend(c.escape_unicode()),
            _ => out.push(c),
        }
    }
    out.push(quote);
}

/// Writes the shortest digits that read back as `value`, always with a dot.
pub fn write_float(out: &mut String, value: f64) {
    let digits = format!("{value:?}");
    match digits.split_once('e') {
        Some((mantissa, exponent)) if !mantissa.contains('.') => out.extend([mantissa, ".0e", exponent]),
        _ => out.push_str(&digits),
    }
}

fn add_variables(expr: &Expr, found: &mut Vec<Symbol>) {
    match expr.kind {
        ExprKind::Variable(name) => found.push(name),
        _ => expr.for_each_child(|part| add_variables(part, found)),
    }
}

#[derive(Default)]
struct Writer {
    pieces: Vec<Piece>,
    /// What follows the last piece.
    text: String,
    given: FxHashMap<Symbol, usize>,
    /// How many of the function values around this place have each parameter.
    parameters: FxHashMap<Symbol, usize>,
}

impl Writer {
    fn end_text(&mut self) {
        if !self.text.is_empty() {
            self.pieces.push(Piece::Text(std::mem::take(&mut self.text)));
        }
    }

    fn into_string(mut self) -> String {
        self.end_text();
        let parts = self.pieces.iter().map(|piece| match piece {
            Piece::Text(text) => text.as_str(),
            Piece::Parameter(name) | Piece::Local(name) => name.as_str(),
            Piece::Value(..) => "_",
        });
        parts.collect()
    }

    fn put(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    fn name(&mut self, name: Symbol) -> &mut Self {
        write_name(&mut self.text, name.as_str());
        self
    }

    fn feature(&mut self, name: Symbol) -> &mut Self {
        write_feature(&mut self.text, name.as_str());
        self
    }

    fn series(&mut self, parts: &[Expr], separator: &str, level: Precedence) -> &mut Self {
        for (index, part) in parts.iter().enumerate() {
            self.put(if index > 0 { separator } else { "" }).expr(part, level);
        }
        self
    }

    fn term(&mut self, term: &Expr) -> &mut Self {
        self.expr(term, Precedence::Conditional)
    }

    fn terms(&mut self, terms: &[Expr]) -> &mut Self {
        self.series(terms, ", ", Precedence::Conditional)
    }

    fn optional(&mut self, lead: &str, part: Option<&Expr>, level: Precedence) -> &mut Self {
        match part {
            Some(part) => self.put(lead).expr(part, level),
            None => self,
        }
    }

    fn expr(&mut self, expr: &Expr, level: Precedence) -> &mut Self {
        use {ExprKind as K, Precedence as P};
        if precedence(expr) < level {
            return self.put("(").expr(expr, P::Alternatives).put(")");
        }
        match &expr.kind {
            K::Anonymous => self.put("_"),
            K::Variable(name) => {
                self.end_text();
                self.pieces.push(match self.given.get(name) {
                    _ if self.parameters.get(name).is_some_and(|&count| count > 0) => Piece::Parameter(*name),
                    Some(&number) => Piece::Value(number, level),
                    None => Piece::Local(*name),
                });
                self
            }
            K::Int(value) => {
                // Writing to a `String` cannot fail.
                let _ = write!(self.text, "{value}");
                self
            }
            K::Float(value) => {
                write_float(&mut self.text, *value);
                self
            }
            K::Text(text) => {
                write_text(&mut self.text, text);
                self
            }
            K::Name(name) | K::Atom(name) => self.name(*name),
            K::Tuple(name, parts) => self.name(*name).put("[").terms(parts).put("]"),
            K::List(items, tail) => {
                self.put("[").terms(items).optional(" | ", tail.as_deref(), P::Conditional).put("]")
            }
            K::Record(..) => self.record(expr, &[]),
            K::Choice(members) => {
                for (index, member) in members.iter().enumerate() {
                    self.put(if index > 0 { " " } else { "{" });
                    match &member.kind {
                        K::Range(low, high) => self.term(low).put("..").term(high),
                        _ => self.term(member),
                    };
                }
                self.put("}")
            }
            K::Range(low, high) => self.put("{").expr(low, P::Sum).put("..").expr(high, P::Sum).put("}"),
            K::Path(term, feature) => self.expr(term, P::Primary).put(".").feature(feature.symbol),
            K::Call(callee, args) => match (&callee.kind, &args[..]) {
                (K::Atom(Symbol::PATH), [term, name]) => self.expr(term, P::Primary).put(".(").term(name).put(")"),
                (K::Atom(Symbol::FEATURES), [rest, Expr { kind: K::List(computed, _), .. }]) => {
                    self.record(rest, computed)
                }
                _ => self.expr(callee, P::Primary).put("(").terms(args).put(")"),
            },
            K::Function(params, body) => {
                let mut own = Vec::new();
                params.iter().for_each(|param| add_variables(param, &mut own));
                own.iter().for_each(|&name| *self.parameters.entry(name).or_default() += 1);
                self.put("fn(").terms(params).put(") -> ").term(body);
                own.iter().for_each(|&name| *self.parameters.entry(name).or_default() -= 1);
                self
            }
            K::Lazy(operand) => self.put("lazy ").expr(operand, P::Unary),
            K::If(parts) => {
                let [condition, yes, no] = &**parts;
                self.put("if ").expr(condition, P::Alternatives).put(" then ").term(yes).put(" else ").term(no)
            }
            K::Not(goal) => self.put("not ").expr(goal, P::Not),
            K::Negate(operand) if is_unsigned_number(operand) => self.put("-(").term(operand).put(")"),
            K::Negate(operand) => self.put("-").expr(operand, P::Unary),
            K::Binary(operator, left, right) => {
                let [_, left_level, right_level] = levels(*operator, right);
                self.expr(left, left_level).put(" ").put(operator.text()).put(" ").expr(right, right_level)
            }
            K::Conjunction(goals) => self.terms(goals),
            K::Alternatives(goals) => self.series(goals, " ; ", P::Conjunction),
        }
    }

    /// `computed` holds the names and values, in turn, of the features that `named` does not have.
    fn record(&mut self, named: &Expr, computed: &[Expr]) -> &mut Self {
        let (sort, features) =
            if let ExprKind::Record(sort, features) = &named.kind { (*sort, &features[..]) } else { (None, &[][..]) };
        if let Some(sort) = sort {
            self.name(sort);
        }
        let mut separators = std::iter::once("").chain(std::iter::repeat(", "));
        self.put("[");
        for ((name, value), separator) in features.iter().zip(&mut separators) {
            self.put(separator).feature(name.symbol).put(": ").term(value);
        }
        for ([name, value], separator) in computed.as_chunks().0.iter().zip(separators) {
            self.put(separator).put("(").term(name).put("): ").term(value);
        }
        self.put("]")
    }

    fn subject(&mut self, directive: Directive, subject: &Subject) -> &mut Self {
        self.name(subject.name.symbol);
        match &subject.modes[..] {
            _ if directive == Directive::Closed => self,
            [] => self.put(&format!("/{}", subject.arity)),
            modes => self.put("(").terms(modes).put(")"),
        }
    }

    fn head(&mut self, head: &Head) -> &mut Self {
        self.name(head.name.symbol).put("(").terms(&head.params).put(")")
    }

    fn guard(&mut self, guard: &Option<Expr>) -> &mut Self {
        self.optional(" | ", guard.as_ref(), Precedence::Alternatives)
    }

    fn statement(&mut self, statement: &StatementKind) {
        use StatementKind as S;
        match statement {
            S::Clause { head, body } => {
                let writer = if head.params.is_empty() { self.name(head.name.symbol) } else { self.head(head) };
                writer.optional(" :- ", body.as_ref(), Precedence::Alternatives)
            }
            S::Function { head, value, guard } => self.head(head).put(" -> ").term(value).guard(guard),
            S::Subsort { below, above } => self.name(below.symbol).put(" <| ").name(above.symbol),
            S::Enumeration { name, members } => self.name(name.symbol).put(" := ").term(members),
            S::Constraint { shape, guard } => self.put(":: ").term(shape).guard(guard),
            S::Rule(Rule { spatial, mother, daughters, guard, cost }) => {
                self.term(mother).put(if *spatial { " ==> " } else { " --> " });
                self.put(if daughters.is_empty() { "[]" } else { "" }).terms(daughters);
                self.guard(guard).optional(" @ ", cost.as_ref(), Precedence::Conditional)
            }
            S::Refinement { name, shape, guard } => self.name(name.symbol).put(" := ").term(shape).guard(guard),
            S::Directive(directive, subjects) => {
                self.put(directive.word());
                for (index, subject) in subjects.iter().enumerate() {
                    self.put(if index > 0 { ", " } else { " " }).subject(*directive, subject);
                }
                self
            }
            S::UseFile(path, alias) => {
                write_text(&mut self.put("use ").text, path);
                alias.iter().for_each(|alias| _ = self.put(" as ").name(alias.symbol));
                self
            }
            S::UseLibrary(name) => self.put("use ").name(name.symbol),
            S::Query(Ok(goal)) => self.put("?- ").expr(goal, Precedence::Alternatives),
            S::Query(Err(_)) => self.put("?- .."),
        }
        .put(".");
    }
}
