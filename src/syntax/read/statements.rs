//! Runs the grammar over each statement of a program, or over one goal.

use lalrpop_util::ParseError;

use super::actions::Builder;
use super::again::Earlier;
use super::errors::{Failure, foreign_habits};
use super::grammar::StatementParser;
use super::lexer::{Lexeme, Token};
use super::split::for_each_statement;
use crate::syntax::ast::{Expr, Statement, StatementKind};
use crate::syntax::bounds::Bounds;
use crate::syntax::problem::{MOST_PROBLEMS, Problem, SourceId, Span};

/// The statements of a program and its syntax errors. A query keeps its own error.
pub fn parse_program(text: &str, source: SourceId, bounds: Bounds) -> (Vec<Statement>, Vec<Problem>) {
    let mut statements = Vec::new();
    let problems = parse_each(Builder::new(text, source, bounds), |_| None, |statement, _| statements.push(statement));
    (statements, problems)
}

/// As `parse_program`, with the trees of an `earlier` text where they still fit.
pub fn parse_again(
    text: &str,
    source: SourceId,
    bounds: Bounds,
    mut earlier: Earlier,
) -> (Vec<Statement>, Vec<Problem>) {
    let (builder, mut statements) = (Builder::new(text, source, bounds), Vec::new());
    let problems =
        parse_each(builder, |tokens| earlier.take(tokens, source), |statement, _| statements.push(statement));
    (statements, problems)
}

/// The syntax errors of a program, without its trees. `visit` gets the tokens of each statement that has none, and
/// whether it is a query with an error of its own.
pub fn check_program(
    text: &str,
    source: SourceId,
    bounds: Bounds,
    mut visit: impl FnMut(&[Lexeme], bool),
) -> Vec<Problem> {
    parse_each(
        Builder::checking(text, source, bounds),
        |_| None,
        |statement, tokens| visit(tokens, matches!(statement.kind, StatementKind::Query(Err(_)))),
    )
}

fn parse_each(
    mut builder: Builder,
    mut known: impl FnMut(&[Lexeme]) -> Option<Statement>,
    mut visit: impl FnMut(Statement, &[Lexeme]),
) -> Vec<Problem> {
    let (text, mut problems) = (builder.text, Vec::new());
    if let Err(problem) = check_size(text, builder.span(0, 0).source) {
        return vec![problem];
    }
    for_each_statement(text, |mut tokens| {
        if let Some(statement) = known(tokens) {
            return visit(statement, tokens);
        }
        while let Some(&first) = tokens.first() {
            let (result, used) = parse_statement(&mut builder, tokens);
            let span = builder.span(first.start, tokens[used - 1].end);
            match result {
                Ok(kind) => visit(Statement { kind: *kind, span }, &tokens[..used]),
                Err(problem) if first.token == Token::Query => {
                    visit(Statement { kind: StatementKind::Query(Err(problem)), span }, &tokens[..used]);
                }
                Err(problem) => {
                    let rest = &tokens[tokens[..used].partition_point(|lexeme| lexeme.end < problem.span.end)..used];
                    let found = std::iter::once(problem).chain(foreign_habits(&builder, rest));
                    problems.extend(found.take(MOST_PROBLEMS - problems.len()));
                }
            }
            tokens = &tokens[used..];
        }
    });
    problems
}

/// One goal, with or without its `?-` and its full stop.
pub fn parse_goal(text: &str, source: SourceId, bounds: Bounds) -> Result<Expr, Problem> {
    check_size(text, source)?;
    let mut tokens = Vec::new();
    for_each_statement(text, |statement| tokens.extend_from_slice(statement));
    if tokens.first().is_none_or(|first| first.token != Token::Query) {
        tokens.insert(0, Lexeme { token: Token::Query, start: 0, end: 0 });
    }
    if let Some(&Lexeme { end, .. }) = tokens.last().filter(|last| last.token != Token::Stop) {
        tokens.push(Lexeme { token: Token::Stop, start: end, end });
    }
    match *parse_statement(&mut Builder::new(text, source, bounds), &tokens).0? {
        StatementKind::Query(goal) => goal,
        _ => unreachable!("the tokens start with `?-`"),
    }
}

fn check_size(text: &str, source: SourceId) -> Result<(), Problem> {
    u32::try_from(text.len()).map(drop).map_err(|_| {
        Problem::new(Span { source, start: 0, end: 0 }, "this text is larger than 4 GB, the limit for one source")
            .with_help("split it into files, and load them with `use`")
    })
}

/// Also tells how many tokens the statement took: fewer than all, if it lacks its full stop and another follows.
fn parse_statement(builder: &mut Builder, tokens: &[Lexeme]) -> (Result<Box<StatementKind>, Problem>, usize) {
    builder.start_statement();
    let input = tokens.iter().map(|&lexeme| (lexeme.start, lexeme, lexeme.end));
    let index_of = |found: Lexeme| tokens.iter().position(|&lexeme| lexeme == found).unwrap_or(tokens.len());
    let (index, expected) = match StatementParser::new().parse(builder, input) {
        Ok(kind) => return (Ok(kind), tokens.len()),
        Err(ParseError::User { error }) => return (Err(error), tokens.len()),
        Err(ParseError::UnrecognizedToken { token, expected }) => (index_of(token.1), expected),
        Err(ParseError::ExtraToken { token }) => (index_of(token.1), Vec::new()),
        Err(ParseError::UnrecognizedEof { expected, .. }) => (tokens.len(), expected),
        Err(ParseError::InvalidToken { .. }) => unreachable!("only a generated lexer reports this"),
    };
    let failure = Failure::new(builder, tokens, index, expected);
    (Err(failure.explain()), if failure.lacks_full_stop() { index } else { tokens.len() })
}
