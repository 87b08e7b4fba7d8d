//! NLTK's `.cfg`, `.pcfg` and `.fcfg` grammars, read as the statements of a program. It may use `syntax`.

mod category;
mod scanner;
#[cfg(test)]
mod tests;
mod variables;

use rustc_hash::FxHashMap;

use crate::syntax::ast::{Expr, ExprKind, Head, Name, Rule, Statement, StatementKind};
use crate::syntax::problem::{Problem, SourceId, Span};
use crate::term::symbol::Symbol;
use category::{Categories, Usage};
use scanner::{Read, Scanner};

/// The dialects differ in what a category is: `S/NP` is one name in a plain grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Plain,
    Features,
}

impl Dialect {
    /// The dialect that a file's extension names, if it is NLTK's.
    pub fn of(file_name: &str) -> Option<Dialect> {
        match file_name.rsplit_once('.')?.1.to_ascii_lowercase().as_str() {
            "cfg" | "pcfg" => Some(Dialect::Plain),
            "fcfg" => Some(Dialect::Features),
            _ => None,
        }
    }
}

/// The statements of a grammar, and an error for each line that could not be read.
pub fn parse_grammar(text: &str, source: SourceId, dialect: Dialect) -> (Vec<Statement>, Vec<Problem>) {
    if u32::try_from(text.len()).is_err() {
        let problem = Problem::new(Span { source, start: 0, end: 0 }, "this grammar is larger than 4 GB, the limit");
        return (Vec::new(), vec![problem]);
    }
    let read = |assumed| {
        let categories = Categories::new(Scanner::new(text, source), assumed);
        let mut reader = Reader { categories, dialect, start: None, rules: Vec::new(), seen: FxHashMap::default() };
        let problems = reader.lines();
        (reader, problems)
    };
    // One slash anywhere changes what every category means, so such a grammar is read again.
    let (mut reader, mut problems) = read(Usage::default());
    if reader.categories.found != Usage::default() {
        (reader, problems) = read(reader.categories.found);
    }
    if reader.rules.is_empty() && problems.is_empty() {
        problems.push(Problem::new(Span { source, start: 0, end: 0 }, "this grammar has no rules"));
    }
    (reader.into_statements(), problems)
}

fn cost_of(rule: &Rule) -> f64 {
    if let Some(Expr { kind: ExprKind::Float(cost), .. }) = rule.cost { cost } else { 0.0 }
}

struct Reader<'text> {
    categories: Categories<'text>,
    dialect: Dialect,
    start: Option<Expr>,
    rules: Vec<Statement>,
    /// The plain rules so far, as categories and words, with their positions. NLTK counts a repeated one once.
    seen: FxHashMap<Vec<Result<Symbol, &'text str>>, usize>,
}

impl<'text> Reader<'text> {
    fn scanner(&mut self) -> &mut Scanner<'text> {
        &mut self.categories.scanner
    }

    fn lines(&mut self) -> Vec<Problem> {
        let mut problems = Vec::new();
        loop {
            if !self.scanner().at_line_end() {
                let result = if self.scanner().eat("%") { self.directive() } else { self.production() };
                problems.extend(result.err());
            }
            if !self.scanner().next_line() {
                return problems;
            }
        }
    }

    fn directive(&mut self) -> Read<()> {
        if !self.scanner().eat("start") {
            return Err(self.scanner().expected("`start`").with_help("the only directive is `% start CATEGORY`"));
        }
        self.start = Some(self.category()?);
        if self.scanner().at_line_end() { Ok(()) } else { Err(self.scanner().expected("the end of the line")) }
    }

    fn category(&mut self) -> Read<Expr> {
        match self.dialect {
            Dialect::Plain => self.categories.plain(),
            Dialect::Features => self.categories.with_features(),
        }
    }

    fn production(&mut self) -> Read<()> {
        self.categories.in_mother = true;
        let mother = self.category();
        self.categories.in_mother = false;
        let mother = mother?;
        self.scanner().require("->")?;
        self.start.get_or_insert_with(|| mother.clone());
        loop {
            let (mut daughters, mut cost) = (Vec::new(), None);
            while !self.scanner().at_line_end() && self.scanner().peek() != Some('|') {
                match self.scanner().peek() {
                    Some('"' | '\'') => daughters.push(self.word()?),
                    Some('[') => cost = Some(self.probability()?),
                    _ => daughters.push(self.category()?),
                }
            }
            if !self.scanner().eat("|") {
                self.add(Rule { spatial: false, mother, daughters, guard: None, cost });
                return Ok(());
            }
            self.add(Rule { spatial: false, mother: mother.clone(), daughters, guard: None, cost });
        }
    }

    fn word(&mut self) -> Read<Expr> {
        let start = self.scanner().position();
        let word = self.scanner().quoted(false)?;
        Ok(self.scanner().node(start, ExprKind::Text(word)))
    }

    /// A probability becomes its negative logarithm, so that the likeliest tree is the cheapest.
    fn probability(&mut self) -> Read<Expr> {
        let scanner = self.scanner();
        let start = scanner.position();
        scanner.require("[")?;
        scanner.skip_spaces();
        let number = scanner.take_while(|c| c.is_ascii_digit() || ".eE+-".contains(c)).parse::<f64>();
        match number {
            Ok(probability) if (0.0..=1.0).contains(&probability) && scanner.eat("]") => {
                Ok(scanner.node(start, ExprKind::Float(probability.max(f64::MIN_POSITIVE).ln().abs())))
            }
            _ => Err(Problem::new(scanner.span_from(start), "expected a probability from 0 to 1, such as `[0.25]`")
                .with_help("features follow a category's name with no space, in a file that ends in `.fcfg`")),
        }
    }

    fn add(&mut self, mut rule: Rule) {
        if self.dialect == Dialect::Plain {
            let scanner = &self.categories.scanner;
            let written = std::iter::once(&rule.mother).chain(&rule.daughters).map(|part| match part.kind {
                ExprKind::Name(category) => Ok(category),
                _ => Err(scanner.inside_quotes(part.span)),
            });
            let first = *self.seen.entry(written.collect()).or_insert(self.rules.len());
            if let Some(Statement { kind: StatementKind::Rule(first), .. }) = self.rules.get_mut(first) {
                if cost_of(&rule) < cost_of(first) {
                    first.cost = rule.cost;
                }
                return;
            }
        } else {
            variables::rename(std::iter::once(&mut rule.mother).chain(&mut rule.daughters).collect());
        }
        let last = rule.cost.as_ref().or(rule.daughters.last()).unwrap_or(&rule.mother);
        let span = Span { end: last.span.end, ..rule.mother.span };
        self.rules.push(Statement { kind: StatementKind::Rule(rule), span });
    }

    fn into_statements(self) -> Vec<Statement> {
        let Some(mut start) = self.start else { return self.rules };
        variables::rename(vec![&mut start]);
        let span = start.span;
        let name = |text| Name { symbol: Symbol::new(text), span };
        let atom = |text| Expr { kind: ExprKind::Name(Symbol::new(text)), span };
        let option = |key, value| {
            let head = Head { name: name("parse_option"), params: vec![atom(key), value] };
            Statement { kind: StatementKind::Clause { head, body: None }, span }
        };
        let mut statements = Vec::with_capacity(self.rules.len() + 3);
        if self.categories.calls_library {
            statements.push(Statement { kind: StatementKind::UseLibrary(name("nltk")), span });
        }
        statements.push(option("start", start));
        if self.dialect == Dialect::Features {
            statements.push(option("merge_equal_rules", atom("true")));
        }
        statements.extend(self.rules);
        statements
    }
}
