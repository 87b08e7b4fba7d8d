//! REPP, DELPH-IN's tokeniser: rules that rewrite a sentence, and then a pattern at which it is cut.

use regex_automata::meta::Regex;
use rustc_hash::FxHashMap;

use super::{File, Files};
use crate::syntax::problem::{Problem, Span};
use crate::syntax::typed::Tokenizer;

/// Rewriting that applies more rules than this to one sentence, or lengthens it by more bytes, is taken not to end.
const MOST_STEPS: usize = 100_000;
const MOST_GROWTH: usize = 1 << 16;
const DEEPEST_CALL: usize = 32;

enum Rule {
    Rewrite(Regex, Vec<Piece>),
    /// A numbered group, which is applied until it changes nothing.
    Repeat(usize),
    Module(usize),
}

enum Piece {
    Text(char),
    Group(usize),
}

#[derive(Default)]
struct Repp {
    /// The first is the tokeniser itself.
    groups: Vec<Vec<Rule>>,
    separator: Option<Regex>,
}

struct Reader<'r, 'f> {
    repp: Repp,
    files: &'r mut Files<'f>,
    /// The modules that are switched on, each with its name and its group.
    modules: Vec<(String, usize)>,
    /// The numbered groups of the module that is being read, each with its first call until it is defined.
    numbered: FxHashMap<String, (usize, Option<Span>)>,
    problems: &'r mut Vec<Problem>,
    warnings: &'r mut Vec<Problem>,
}

/// A call of a module that is not among `modules` does nothing.
pub fn read(
    main: &File,
    modules: &[File],
    files: &mut Files,
    problems: &mut Vec<Problem>,
    warnings: &mut Vec<Problem>,
) -> Box<Tokenizer> {
    let name =
        |file: &File| std::path::Path::new(&file.name).file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let repp = Repp { groups: (0..=modules.len()).map(|_| Vec::new()).collect(), separator: None };
    let names = modules.iter().map(name).zip(1..).collect();
    let mut reader = Reader { repp, files, modules: names, numbered: FxHashMap::default(), problems, warnings };
    for (group, file) in [main].into_iter().chain(modules).enumerate() {
        reader.file(file, group, 0);
        let undefined = reader.numbered.drain().filter_map(|(_, (_, call))| call);
        reader.problems.extend(undefined.map(|call| Problem::new(call, "no group has this number")));
    }
    let repp = reader.repp;
    Box::new(move |sentence| repp.tokens(sentence))
}

impl Reader<'_, '_> {
    fn file(&mut self, file: &File, outer: usize, depth: usize) {
        let mut open: Vec<(usize, Span)> = Vec::new();
        for (line, span) in file.lines() {
            let (mut chars, group) = (line.chars(), open.last().map_or(outer, |last| last.0));
            let (operator, rest) = (chars.next(), chars.as_str());
            let outcome = match (operator, rest.trim()) {
                (None | Some(';' | '@'), _) => Ok(None),
                _ if line.trim().is_empty() => Ok(None),
                (Some('!'), _) => rewrite(rest).map(Some),
                (Some(':'), _) => regex(rest).map(|found| _ = self.repp.separator.get_or_insert(found)).map(|()| None),
                (Some('#'), "") => open.pop().map(|_| None).ok_or("this `#` closes no group".into()),
                (Some('#'), number) => {
                    open.push((self.group(number, None), span));
                    Ok(None)
                }
                (Some('>'), number) if number.parse::<u32>().is_ok() => {
                    Ok(Some(Rule::Repeat(self.group(number, Some(span)))))
                }
                (Some('>'), name) => Ok(self.modules.iter().find(|one| one.0 == name).map(|one| Rule::Module(one.1))),
                (Some('<'), _) if depth == DEEPEST_CALL => Err("this file includes itself".into()),
                (Some('<'), path) => match self.files.read(file, path, span) {
                    Ok(included) => {
                        self.file(&included, group, depth + 1);
                        Ok(None)
                    }
                    Err(problem) => Err(problem.message),
                },
                (Some('='), _) => {
                    self.warnings.push(Problem::new(span, "masks are not supported, so this one has no effect"));
                    Ok(None)
                }
                _ => Err("a line of a tokeniser starts with one of `!`, `:`, `#`, `>`, `<`, `@` and `;`".into()),
            };
            match outcome {
                Ok(rule) => self.repp.groups[group].extend(rule),
                Err(message) => self.problems.push(Problem::new(span, message)),
            }
        }
        self.problems.extend(open.into_iter().map(|(_, span)| Problem::new(span, "this group is never closed by `#`")));
    }

    fn group(&mut self, number: &str, call: Option<Span>) -> usize {
        let (group, undefined) = self.numbered.entry(number.to_owned()).or_insert_with(|| {
            self.repp.groups.push(Vec::new());
            (self.repp.groups.len() - 1, call)
        });
        *undefined = undefined.filter(|_| call.is_some());
        *group
    }
}

fn rewrite(rule: &str) -> Result<Rule, String> {
    let (pattern, replacement) = rule.split_once('\t').ok_or("a rule is a pattern, tabs and a replacement")?;
    let (regex, mut chars, mut pieces) = (regex(pattern)?, replacement.trim_start_matches('\t').chars(), Vec::new());
    while let Some(c) = chars.next() {
        pieces.push(match (c == '\\').then(|| chars.next()).flatten() {
            Some(digit @ '0'..='9') if (digit as usize - '0' as usize) < regex.captures_len() => {
                Piece::Group(digit as usize - '0' as usize)
            }
            Some(digit @ '0'..='9') => return Err(format!("the pattern has no group {digit}")),
            Some('t') => Piece::Text('\t'),
            escaped => Piece::Text(escaped.unwrap_or(c)),
        });
    }
    Ok(Rule::Rewrite(regex, pieces))
}

/// Compiles a pattern of Perl's, in whose classes `[`, `&` and `~` are plain, and where any mark may be escaped.
fn regex(pattern: &str) -> Result<Regex, String> {
    let (mut ours, mut chars, mut class) = (String::new(), pattern.chars().peekable(), None);
    while let Some(c) = chars.next() {
        match (c, class) {
            ('\\', _) => match chars.next() {
                Some(mark) if mark == '<' || mark == '>' || !mark.is_ascii() => ours.push(mark),
                other => ours.extend([c].into_iter().chain(other)),
            },
            ('[', None) => {
                ours.extend([c].into_iter().chain(chars.next_if_eq(&'^')));
                class = Some(ours.len());
            }
            ('[', Some(_))
                if chars.peek() == Some(&':') && chars.clone().skip(1).find(|c| !c.is_alphabetic()) == Some(':') =>
            {
                ours.extend([c].into_iter().chain(chars.by_ref().take_while(|&c| c != ']')).chain([']']))
            }
            (']', Some(start)) if ours.len() > start => {
                ours.push(c);
                class = None;
            }
            ('[' | ']' | '&' | '~', Some(_)) => ours.extend(['\\', c]),
            ('-', Some(_)) if ours.ends_with('-') => ours.extend(['\\', c]),
            _ => ours.push(c),
        }
    }
    Regex::new(&ours).map_err(|error| {
        let cause = match error.syntax_error() {
            Some(regex_syntax::Error::Parse(error)) => error.kind().to_string(),
            Some(regex_syntax::Error::Translate(error)) => error.kind().to_string(),
            _ => error.to_string(),
        };
        format!("this regular expression cannot be used: {cause}")
    })
}

impl Repp {
    fn tokens(&self, sentence: &str) -> Result<Vec<String>, String> {
        let (mut text, mut steps) = (sentence.to_owned(), MOST_STEPS);
        self.apply(0, &mut text, &mut steps, 8 * sentence.len() + MOST_GROWTH, 0)
            .ok_or("the rules of the tokeniser rewrite this sentence without end")?;
        let Some(separator) = &self.separator else { return Ok(text.split_whitespace().map(str::to_owned).collect()) };
        let tokens = separator.split(&text).filter_map(|span| text.get(span.range())).filter(|token| !token.is_empty());
        Ok(tokens.map(str::to_owned).collect())
    }

    fn apply(&self, group: usize, text: &mut String, steps: &mut usize, longest: usize, depth: usize) -> Option<()> {
        for rule in &self.groups[group] {
            *steps = steps.checked_sub(1 + text.len() / 1024).filter(|_| depth < DEEPEST_CALL)?;
            match rule {
                Rule::Module(inner) => self.apply(*inner, text, steps, longest, depth + 1)?,
                Rule::Repeat(inner) => {
                    let mut before = None;
                    while before.as_ref() != Some(&*text) {
                        before = Some(text.clone());
                        self.apply(*inner, text, steps, longest, depth + 1)?;
                    }
                }
                Rule::Rewrite(regex, pieces) => {
                    let (mut rewritten, mut done) = (String::new(), 0);
                    for found in regex.captures_iter(&*text) {
                        let whole = found.get_match().filter(|_| rewritten.len() <= longest)?.span();
                        rewritten.push_str(&text[std::mem::replace(&mut done, whole.end)..whole.start]);
                        for piece in pieces {
                            match *piece {
                                Piece::Text(c) => rewritten.push(c),
                                Piece::Group(number) => {
                                    rewritten.extend(found.get_group(number).map(|span| &text[span.range()]))
                                }
                            }
                        }
                    }
                    *text = rewritten + &text[done..];
                }
            }
        }
        Some(())
    }
}
