//! Spelling in TDL: letter sets, the affixes of lexical rules, and the table of irregular forms.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::File;
use super::scanner::{Read, Scanner};
use crate::syntax::problem::{Problem, Span};
use crate::syntax::typed::{Affix, Irregular, Letter, folded};

/// The letter sets and wild cards, by their marks and names.
#[derive(Default)]
pub struct LetterSets(FxHashMap<[char; 2], Arc<[char]>>);

/// An affix as it is written, since a letter set may be declared after its use.
pub struct WrittenAffix {
    is_prefix: bool,
    changes: Vec<[(String, Span); 2]>,
}

/// Takes the text up to the first unescaped character for which `ends` holds.
fn until<'a>(scanner: &mut Scanner<'a>, ends: impl Fn(char) -> bool) -> (&'a str, Span) {
    let (start, rest, mut is_escaped) = (scanner.at, scanner.rest(), false);
    let is_end = |c: char| {
        let is_end = c == '\n' || !is_escaped && ends(c);
        is_escaped = !is_escaped && c == '\\';
        is_end
    };
    let length = rest.find(is_end).unwrap_or(rest.len());
    scanner.at += length;
    (&rest[..length], scanner.since(start))
}

fn spaces(scanner: &mut Scanner) {
    scanner.at = scanner.text.len() - scanner.rest().trim_start().len();
}

/// Takes an opening bracket, after which `;` and `#` are letters.
fn opens(scanner: &mut Scanner) -> bool {
    let opens = scanner.sees("(");
    scanner.at += usize::from(opens);
    spaces(scanner);
    opens
}

impl LetterSets {
    /// Reads `%(letter-set (!c abc))` or `%(wild-card (?c abc))`.
    pub fn read(&mut self, scanner: &mut Scanner) -> Read<()> {
        scanner.take("%")?;
        scanner.expect("(", "`(letter-set` or `(wild-card`")?;
        let mark = match scanner.name("`letter-set` or `wild-card`")? {
            (kind, _) if kind.eq_ignore_ascii_case("letter-set") => '!',
            (kind, _) if kind.eq_ignore_ascii_case("wild-card") => '?',
            (_, span) => return Err(Problem::new(span, "expected `letter-set` or `wild-card`")),
        };
        let is_open = opens(scanner);
        let (name, span) = until(scanner, char::is_whitespace);
        let name = match Vec::from_iter(folded(name).chars())[..] {
            [own, name] if own == mark && is_open => name,
            _ => {
                return Err(Problem::new(
                    span,
                    format!("expected `(`, `{mark}` and one character, as in `({mark}v aeiou)`"),
                ));
            }
        };
        spaces(scanner);
        let written = folded(until(scanner, |c| c == ')').0.trim_end());
        let mut chars = written.chars();
        let mut letters: Vec<char> =
            std::iter::from_fn(|| chars.next().and_then(|c| if c == '\\' { chars.next() } else { Some(c) })).collect();
        letters.sort_unstable();
        letters.dedup();
        self.0.insert([mark, name], letters.into());
        scanner.expect(")", "`)`")?;
        scanner.expect(")", "`)`")
    }

    pub fn resolve(&self, written: &WrittenAffix) -> Read<Affix> {
        let change = |[stem, form]: &[(String, Span); 2]| Ok([self.letters(stem)?, self.letters(form)?]);
        Ok(Affix { is_prefix: written.is_prefix, changes: written.changes.iter().map(change).collect::<Read<_>>()? })
    }

    fn letters(&self, (written, span): &(String, Span)) -> Read<Vec<Letter>> {
        let (mut chars, mut letters) = (written.chars().peekable(), Vec::new());
        while let Some(c) = chars.next().filter(|_| written != "*") {
            let set = chars.peek().and_then(|&name| Some((name, self.0.get(&[c, name])?)));
            letters.push(match (c, set, chars.peek()) {
                (_, Some((name, set)), _) => {
                    chars.next();
                    Letter::Among(set.clone(), (c == '!').then_some(name))
                }
                ('!', None, Some(name)) => {
                    return Err(Problem::new(*span, format!("no letter set is named `!{name}`")).with_help(format!(
                        "declare it with `%(letter-set (!{name} abc))`, or write `\\!` for the mark"
                    )));
                }
                ('\\', ..) => Letter::Plain(chars.next().unwrap_or(c)),
                _ => Letter::Plain(c),
            });
        }
        Ok(letters)
    }
}

impl WrittenAffix {
    /// Reads `%suffix (* s) (y ies)` or the like.
    pub fn read(scanner: &mut Scanner) -> Read<WrittenAffix> {
        scanner.take("%")?;
        let is_prefix = match scanner.name("`prefix` or `suffix`")? {
            (kind, _) if kind.eq_ignore_ascii_case("prefix") => true,
            (kind, _) if kind.eq_ignore_ascii_case("suffix") => false,
            (_, span) => return Err(Problem::new(span, "expected `prefix` or `suffix`")),
        };
        let mut changes = Vec::new();
        while opens(scanner) {
            let stem = until(scanner, |c| c.is_whitespace() || c == ')');
            if scanner.sees(")") {
                return Err(scanner.unexpected("a second pattern, as in `(* s)`"));
            }
            spaces(scanner);
            let form = until(scanner, |c| c == ')');
            changes.push([stem, form].map(|(text, span)| (folded(text.trim_end()), span)));
            scanner.expect(")", "`)`")?;
        }
        if changes.is_empty() {
            return Err(scanner.unexpected("a change of spelling, such as `(* s)`"));
        }
        Ok(WrittenAffix { is_prefix, changes })
    }
}

/// Reads lines of a form, a rule and a stem. `rule` gives the number of a spelling rule.
pub fn irregulars(
    file: &File,
    rule: impl Fn(&str) -> Option<usize>,
    problems: &mut Vec<Problem>,
    warnings: &mut Vec<Problem>,
) -> Vec<Irregular> {
    let (mut found, mut unknown) = (Vec::new(), Vec::new());
    for (line, span) in file.lines() {
        // The whole table is written as one string.
        let words: Vec<&str> =
            line.trim().trim_matches('"').split_whitespace().take_while(|word| !word.starts_with(';')).collect();
        match words[..] {
            [] => {}
            [form, name, stem] => match rule(name) {
                Some(rule) => found.push(Irregular { form: folded(form), rule, stem: folded(stem) }),
                None if unknown.contains(&name) || unknown.len() > 100 => {}
                None => {
                    unknown.push(name);
                    let message =
                        format!("no rule with an affix is named `{name}`, so its irregular forms are left out");
                    warnings.push(Problem::new(span, message));
                }
            },
            _ => problems.push(Problem::new(span, "expected a form, a rule and a stem, as in `ate past-rule eat`")),
        }
    }
    found
}
