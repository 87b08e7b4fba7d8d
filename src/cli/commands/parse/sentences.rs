//! `fpatr parse` for string grammars: a sentence a line in, and its trees or its count out.

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;

use fpatr::formats::text::Lines;
use fpatr::{Effort, Forest, Grammar, Tree};
use miette::{Report, miette};

use super::batch::{self, Progress};
use super::flags::{Args, SceneArgs, warn_of_idle_flags};
use super::suite::{self, Case};
use crate::cli::clock::Clock;
use crate::cli::diagnostics::{self, report, warn};
use crate::cli::status::{Abort, Status, judging};

/// The trees of one sentence are passed on for writing in pieces of about this many bytes.
const PIECE_BYTES: usize = 32 << 10;

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Count,
    Brackets,
    Matrix,
    Term,
    Mrs,
    Json,
    Svg,
    Dot,
}

const FORMATS: [(&str, Format); 7] = [
    ("brackets", Format::Brackets),
    ("matrix", Format::Matrix),
    ("term", Format::Term),
    ("mrs", Format::Mrs),
    ("json", Format::Json),
    ("svg", Format::Svg),
    ("dot", Format::Dot),
];

struct Line {
    file: Arc<str>,
    number: usize,
    text: io::Result<String>,
}

/// What a line comes to, or a part of that if it is long.
#[derive(Default)]
struct Piece {
    out: String,
    notes: String,
    error: Option<Report>,
    /// Trees for the one picture that is drawn at the end.
    trees: Vec<Tree>,
    /// Whether the line's count was the expected one.
    is_right: Option<bool>,
    effort: Effort,
    /// The line's length, in its last piece.
    bytes: usize,
}

struct Job<'a> {
    grammar: &'a Grammar,
    args: &'a Args,
    format: Option<Format>,
}

pub(super) fn run(grammar: &Grammar, args: &Args) -> Result<Status, Abort> {
    let SceneArgs { expect, fitted, out, strict, .. } = &args.scenes;
    let idle = [
        ("--expect", expect.is_some()),
        ("--fitted", fitted.is_some()),
        ("--out", out.is_some()),
        ("--strict", *strict),
    ];
    warn_of_idle_flags("sentences", &idle);
    judging(args.if_unfinished(), |status| parse_all(grammar, args, status))
}

fn parse_all(grammar: &Grammar, args: &Args, status: &mut Status) -> Result<(), Abort> {
    let named = |name: &String| {
        let format = FORMATS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, format)| format);
        let help = format!("choose from {}", FORMATS.map(|(name, _)| name).join(", "));
        format.ok_or_else(|| miette!(help = help, "sentences cannot be written as `{name}`"))
    };
    let job =
        Job { grammar, args, format: args.to.as_ref().map(named).transpose()?.or(args.count.then_some(Format::Count)) };
    if job.format == Some(Format::Mrs) && !grammar.is_typed() {
        return Err(miette!("only the trees of a TDL grammar can be written as `mrs`").into());
    }
    let lines = batch::inputs(&args.inputs).flat_map(|(file, reader)| {
        let (file, mut failure) = (Arc::<str>::from(file), None);
        let lines = reader
            .map(|reader| Lines::new(reader, args.options.max_file_size))
            .map_err(|error| failure = Some(Err(error)));
        let texts = lines.into_iter().flatten().chain(failure);
        texts.zip(1..).map(move |(text, number)| Line { file: file.clone(), number, text })
    });

    let (progress, on_terminal) = (Progress::new(&args.inputs), io::stdout().is_terminal());
    let (mut picture, mut done, mut verdicts, mut totals) = (Vec::new(), 0, [0u64; 2], [0u64; 4]);
    let emit = |piece: Piece| -> io::Result<()> {
        diagnostics::check_printing()?;
        let needs_screen = !piece.notes.is_empty() || piece.error.is_some() || (on_terminal && !piece.out.is_empty());
        status.worsen(if piece.error.is_some() {
            Status::Error
        } else {
            Status::failure_if(piece.is_right == Some(false))
        });
        let write = || {
            io::stdout().write_all(piece.out.as_bytes())?;
            piece.error.into_iter().for_each(report);
            io::stderr().write_all(piece.notes.as_bytes())
        };
        if needs_screen { progress.aside(write) } else { write() }?;
        picture.extend(piece.trees);
        piece.is_right.into_iter().for_each(|is_right| verdicts[usize::from(is_right)] += 1);
        let effort = [piece.effort.edges, piece.effort.steps, piece.effort.refused_quickly, piece.effort.unifications];
        totals.iter_mut().zip(effort).for_each(|(total, more)| *total += more);
        done += u64::from(piece.bytes > 0);
        progress.advance(done, piece.bytes);
        Ok(())
    };
    batch::in_order(args.threads(), lines, |line, send| job.line(line, send), emit)?;
    drop(progress);

    if job.format == Some(Format::Svg) {
        io::stdout().write_all(Tree::to_svg(&picture).as_bytes())?;
    }
    let [wrong, right] = verdicts;
    if wrong + right > 0 {
        let mut place: Box<dyn Write> =
            if job.format.is_none() { Box::new(io::stdout()) } else { Box::new(io::stderr()) };
        writeln!(place, "{right} of {} counts are as expected", right + wrong)?;
    } else if args.sentences.suite && *status == Status::Success {
        warn(format!("nothing was checked: there is no sentence in {}", batch::names(&args.inputs)));
    }
    if args.sentences.stats {
        let [edges, steps, refused, unifications] = totals;
        writeln!(
            io::stderr(),
            "{edges} edges, {steps} steps, {refused} refused by the quick check, {unifications} unifications"
        )?;
    }
    Ok(())
}

impl Job<'_> {
    fn line(&self, Line { file, number, text }: Line, send: &mut dyn FnMut(Piece) -> bool) {
        let mut piece = Piece::default();
        match text {
            Err(error) if error.kind() == io::ErrorKind::NotFound && !file.contains(['.', '/', '\\']) => {
                let help =
                    format!("inputs are files; to parse a sentence, write `echo '{file}' | fpatr parse GRAMMAR`");
                piece.error = Some(miette!(help = help, "cannot read `{file}`: {error}"));
            }
            Err(error) => piece.error = Some(miette!("cannot read `{file}`: {error}")),
            Ok(text) => {
                let place = format!("{file}:{number}");
                match suite::read(&text, self.grammar, self.args.sentences.suite) {
                    None => {}
                    Some(Case { expected: None, .. }) if self.args.sentences.suite => {
                        piece.error = Some(miette!("{place}: a line of a suite starts with a number and a colon"));
                    }
                    Some(case) => self.case(&case, &place, &mut piece, send),
                }
                piece.bytes = text.len() + 1;
            }
        }
        send(piece);
    }

    fn case(&self, case: &Case, place: &str, piece: &mut Piece, send: &mut dyn FnMut(Piece) -> bool) {
        let tokens = self.grammar.tokens(case.sentence);
        let words = tokens.as_deref().unwrap_or_default();
        let mut unknown: Vec<&str> =
            words.iter().map(String::as_str).filter(|word| !self.grammar.knows(word)).collect();
        let mut seen = std::collections::HashSet::new();
        unknown.retain(|word| seen.insert(*word));
        if !self.args.why {
            piece.notes.extend(unknown.iter().map(|word| format!("{place}: unknown word {word:?}\n")));
        }
        // A suite is run for its differences, unless some output is asked for.
        let format = self.format.or(case.expected.is_none().then_some(Format::Brackets));
        if format == Some(Format::Json) {
            piece.out = format!("{{\"words\":{},\"unknown\":{}", serde_json::json!(words), serde_json::json!(unknown));
        }
        let clock = self.args.options.clock();
        let outcome = tokens.and_then(|words| self.grammar.parse(words)).map_err(Report::new).and_then(|forest| {
            self.check(&forest, case, place, piece)?;
            format.into_iter().try_for_each(|format| self.write(&forest, format, place, &clock, piece, send))?;
            piece.effort = forest.effort();
            Ok(())
        });
        match (format, &outcome) {
            (Some(Format::Json), Ok(())) => piece.out.push_str("}\n"),
            (Some(Format::Json), Err(error)) => {
                piece.out += &format!(",\"error\":{}}}\n", serde_json::json!(error.to_string()))
            }
            (Some(Format::Count), Err(_)) => piece.out.push_str("error\n"),
            (Some(Format::Brackets | Format::Term | Format::Matrix | Format::Mrs), Err(_)) => {
                piece.out.push_str("error\n\n")
            }
            _ => {}
        }
        piece.error = outcome.err().map(|error| error.wrap_err(format!("cannot parse {place}")));
    }

    fn check(&self, forest: &Forest, case: &Case, place: &str, piece: &mut Piece) -> fpatr::Result<()> {
        if self.args.why && forest.trees().next().transpose()?.is_none() {
            piece.notes += &format!("{place}: no parse\n");
            piece.notes.extend(forest.explain()?.to_string().lines().map(|line| format!("  {line}\n")));
        }
        if let Some(expected) = case.expected {
            let found = forest.count()?.to_string();
            piece.is_right = Some(found == expected);
            if found != expected {
                let to = if self.format.is_none() { &mut piece.out } else { &mut piece.notes };
                let sentence = Vec::from_iter(case.sentence.split_whitespace()).join(" ");
                *to += &format!("{place}: expected {expected}, found {found}: {sentence}\n");
            }
        }
        Ok(())
    }

    fn write(
        &self,
        forest: &Forest,
        format: Format,
        place: &str,
        clock: &Clock,
        piece: &mut Piece,
        send: &mut dyn FnMut(Piece) -> bool,
    ) -> miette::Result<()> {
        match format {
            Format::Count => return Ok(forest.count().map(|count| piece.out += &format!("{count}\n"))?),
            // Counting can be much harder than finding the best.
            Format::Json if self.args.best.is_some() => piece.out.push_str(",\"trees\":["),
            Format::Json => piece.out += &format!(",\"count\":{},\"trees\":[", forest.count()?),
            _ => {}
        }
        let is_picture = matches!(format, Format::Svg | Format::Dot);
        let most = self.args.best.map_or(if is_picture { 1 } else { u64::MAX }, |best| best.get());
        let (mut written, mut outcome, mut is_noted) = (0, Ok(()), format == Format::Json);
        for (_, tree) in (0..most).zip(forest.trees()) {
            let tree = tree.map_err(Report::new).and_then(|tree| clock.check().map(|()| tree));
            let Ok(tree) = tree.map_err(|error| outcome = Err(error)) else { break };
            if !is_noted && let Some(goal) = tree.waiting().first() {
                let source = goal.place().map(|source| format!(", from {source}")).unwrap_or_default();
                piece.notes += &format!("{place}: tree {} holds only if `{goal}`{source}\n", written + 1);
                is_noted = true;
            }
            let cost = if self.args.sentences.costs { format!("{}\t", tree.cost()) } else { String::new() };
            match format {
                Format::Json => piece.out.extend([if written > 0 { "," } else { "" }, &tree.to_json()]),
                Format::Term => piece.out += &format!("{cost}{}\n", tree.category()),
                Format::Matrix => piece.out += &tree.to_matrices(),
                Format::Mrs => piece.out += &format!("{cost}{}\n", tree.to_mrs()?),
                Format::Dot => piece.out += &tree.to_dot(),
                Format::Svg => {
                    // The one picture is drawn after the last sentence, so a trial tells what this tree will add to it.
                    if most > 1 && clock.has_limit() {
                        Tree::to_svg(std::slice::from_ref(&tree));
                    }
                    piece.trees.push(tree)
                }
                Format::Brackets | Format::Count => piece.out += &format!("{cost}{tree}\n"),
            }
            written += 1;
            if piece.out.len() > PIECE_BYTES && !send(Piece { out: std::mem::take(&mut piece.out), ..Piece::default() })
            {
                break;
            }
        }
        match format {
            Format::Json => piece.out.push(']'),
            _ if is_picture || outcome.is_err() => {}
            // A reader of SimpleMRS passes over blank lines, but would stop at a `no`.
            Format::Mrs => piece.out.push('\n'),
            _ => piece.out.push_str(if written == 0 { "no\n\n" } else { "\n" }),
        }
        outcome
    }
}
