//! The terms of TDL, read as the steps of a description.

use rustc_hash::FxHashMap;

use super::scanner::{Read, Scanner};
use crate::syntax::problem::{Problem, Span};
use crate::syntax::typed::{TOP, folded};
use crate::term::atomic::{Atomic, MAX_BYTES};
use crate::term::sorts::BUILTIN;
use crate::term::structure::{Op, Script, Step};
use crate::term::symbol::{Symbol, TooManyNames};

/// A type's sort. A space sets it apart from a built-in sort or a truth value of the same name.
pub fn sort_named(name: &str) -> Result<Symbol, TooManyNames> {
    let sort = Symbol::from_input(&folded(name))?;
    let is_taken = BUILTIN.contains(&sort) || [Symbol::TRUE, Symbol::FALSE].contains(&sort);
    if is_taken { Symbol::from_input(&format!("{sort} ")) } else { Ok(sort) }
}

pub fn feature_named(name: &str) -> Result<Symbol, TooManyNames> {
    Symbol::from_input(&folded(name).to_uppercase())
}

pub fn too_many(span: Span) -> impl Fn(TooManyNames) -> Problem {
    move |error| Problem::new(span, error.to_string()).with_help(TooManyNames::HELP)
}

/// The types that the notation for lists stands for.
#[derive(Clone, Copy)]
pub struct ListTypes {
    pub list: Symbol,
    pub cons: Symbol,
    pub null: Symbol,
    pub difference: Symbol,
}

pub struct Terms {
    pub script: Script,
    pub lists: ListTypes,
    pub top: Symbol,
    pub string: Symbol,
    most_nesting: usize,
    /// `FIRST`, `REST`, `LIST` and `LAST`.
    list_features: [Symbol; 4],
    /// Sorts and features by their spellings.
    sorts: FxHashMap<Box<str>, Symbol>,
    features: FxHashMap<Box<str>, Symbol>,
    /// The coreferences of the definition that is being read, each with its place while it has only one, and how many
    /// there are with those of difference lists.
    tags: FxHashMap<String, (u32, Option<Span>)>,
    tag_count: u32,
    pub first_pattern: Option<Span>,
}

impl Terms {
    pub fn new(lists: ListTypes, most_nesting: usize) -> Terms {
        let (script, sorts, features, tags, tag_count, first_pattern) = Default::default();
        let list_features = ["FIRST", "REST", "LIST", "LAST"].map(Symbol::new);
        let (top, string) = (Symbol::new(TOP), Symbol::new("string "));
        Terms {
            script,
            lists,
            top,
            string,
            most_nesting,
            list_features,
            sorts,
            features,
            tags,
            tag_count,
            first_pattern,
        }
    }

    /// The features that have been written so far.
    pub fn known_features(&self) -> impl Iterator<Item = Symbol> {
        self.features.values().copied()
    }

    /// A warning for each coreference of the last definition that it has only once.
    pub fn lone_tags(&self) -> Vec<Problem> {
        let mut lone = Vec::from_iter(self.tags.iter().filter_map(|(name, (_, span))| Some((name, (*span)?))));
        lone.sort_by_key(|(_, span)| span.start);
        let warning = |(name, span)| Problem::new(span, format!("`#{name}` is used only once, so it connects nothing"));
        lone.into_iter().map(warning).collect()
    }

    pub fn sort(&mut self, (name, span): (&str, Span)) -> Read<Symbol> {
        remembered(&mut self.sorts, name, sort_named).map_err(too_many(span))
    }

    fn push(&mut self, op: Op, span: Span) {
        self.script.steps.push(Step { op, written: [span.start, span.end] });
    }

    /// The body of a definition, in which docstrings may stand between the terms.
    pub fn body(&mut self, scanner: &mut Scanner, is_addendum: bool) -> Read<()> {
        self.tags.clear();
        self.tag_count = 0;
        if scanner.docstrings()? && is_addendum && scanner.sees(".") {
            return Ok(());
        }
        loop {
            self.term(scanner, 0)?;
            scanner.docstrings()?;
            if !scanner.take("&")? {
                return Ok(());
            }
            scanner.docstrings()?;
        }
    }

    fn conjunction(&mut self, scanner: &mut Scanner, depth: usize) -> Read<()> {
        if depth > self.most_nesting {
            let message = format!("this term is nested more than {} deep, the limit", self.most_nesting);
            return Err(Problem::new(scanner.unexpected("").span, message).with_help("raise it with `--max-nesting`"));
        }
        loop {
            self.term(scanner, depth)?;
            if !scanner.take("&")? {
                return Ok(());
            }
        }
    }

    fn term(&mut self, scanner: &mut Scanner, depth: usize) -> Read<()> {
        let start = scanner.at;
        let mark = Span { source: scanner.source, start: start as u32, end: start as u32 + 1 };
        match scanner.peek() {
            Some(b'[') => self.features(scanner, depth)?,
            Some(b'<') if scanner.take("<!")? => self.difference_list(scanner, mark, depth)?,
            Some(b'<') => self.list(scanner, mark, depth)?,
            Some(b'"') => {
                let (text, span) = scanner.string()?;
                self.text(&text, span)?;
            }
            Some(b'\'') => {
                scanner.at += 1;
                let (name, span) = scanner.name("a symbol after `'`")?;
                self.text(&folded(name), span)?;
            }
            // Only the rules that map tokens match these, and to unification they are any string.
            Some(b'^') => {
                scanner.enclosed("^", "$", "regular expression")?;
                self.push(Op::Sort(self.string), scanner.since(start));
                self.first_pattern.get_or_insert(scanner.since(start));
                scanner.blanks()?;
            }
            Some(b'#') => {
                scanner.at += 1;
                let (name, span) = scanner.name("the name of a coreference after `#`")?;
                let span = Span { start: mark.start, ..span };
                let known = self.tags.entry(folded(name)).and_modify(|(_, only)| *only = None);
                let number = known.or_insert((self.tag_count, Some(span))).0;
                self.tag_count = self.tag_count.max(number + 1);
                self.push(Op::Tag(number), span);
            }
            Some(b'/') => return Err(Problem::new(mark, "defaults are not supported")),
            _ => {
                let name = scanner.name("a type, a string, a coreference, `[` or `<`")?;
                let sort = self.sort(name)?;
                // It says nothing, but at the top it is a parent.
                if sort != self.top || depth == 0 {
                    self.push(Op::Sort(sort), name.1);
                }
            }
        }
        Ok(())
    }

    fn text(&mut self, text: &str, span: Span) -> Read<()> {
        if text.len() > MAX_BYTES {
            return Err(Problem::new(span, format!("a string is longer than the fixed limit of {MAX_BYTES} bytes")));
        }
        self.push(Op::Value(self.script.values.len() as u32), span);
        self.script.values.push(Atomic::text(text));
        Ok(())
    }

    fn features(&mut self, scanner: &mut Scanner, depth: usize) -> Read<()> {
        scanner.take("[")?;
        if scanner.take("]")? {
            return Ok(());
        }
        loop {
            let mut entered = 0;
            while entered == 0 || scanner.take(".")? {
                let (name, span) = scanner.name("a feature")?;
                let feature = remembered(&mut self.features, name, feature_named).map_err(too_many(span))?;
                self.push(Op::Enter(feature), span);
                entered += 1;
            }
            self.conjunction(scanner, depth + 1)?;
            self.leave(entered);
            if !scanner.take(",")? {
                return scanner.expect("]", "`&`, `,` or `]`");
            }
        }
    }

    fn leave(&mut self, count: usize) {
        (0..count).for_each(|_| self.push(Op::Leave, Span::default()));
    }

    /// Reads an item, and goes on at the rest of the list.
    fn item(&mut self, scanner: &mut Scanner, mark: Span, depth: usize) -> Read<()> {
        let [first, rest, ..] = self.list_features;
        self.push(Op::Sort(self.lists.cons), mark);
        self.push(Op::Enter(first), mark);
        self.conjunction(scanner, depth + 1)?;
        self.leave(1);
        self.push(Op::Enter(rest), mark);
        Ok(())
    }

    fn list(&mut self, scanner: &mut Scanner, mark: Span, depth: usize) -> Read<()> {
        scanner.take("<")?;
        let mut items = 0;
        loop {
            if scanner.take("...")? {
                break self.push(Op::Sort(self.lists.list), mark);
            } else if items == 0 && scanner.sees(">") {
                break self.push(Op::Sort(self.lists.null), mark);
            }
            self.item(scanner, mark, depth)?;
            items += 1;
            if scanner.take(".")? {
                break self.conjunction(scanner, depth + 1)?;
            } else if !scanner.take(",")? {
                break self.push(Op::Sort(self.lists.null), mark);
            }
        }
        self.leave(items);
        scanner.expect(">", "`&`, `,`, `.` or `>`")
    }

    fn difference_list(&mut self, scanner: &mut Scanner, mark: Span, depth: usize) -> Read<()> {
        let ([.., list, last], end) = (self.list_features, Op::Tag(self.tag_count));
        self.tag_count += 1;
        [Op::Sort(self.lists.difference), Op::Enter(list)].into_iter().for_each(|op| self.push(op, mark));
        let mut items = 0;
        while if items == 0 { !scanner.sees("!>") } else { scanner.take(",")? } {
            self.item(scanner, mark, depth)?;
            items += 1;
        }
        self.push(end, mark);
        self.leave(items + 1);
        [Op::Enter(last), end, Op::Leave].into_iter().for_each(|op| self.push(op, mark));
        scanner.expect("!>", "`&`, `,` or `!>`")
    }
}

fn remembered(
    known: &mut FxHashMap<Box<str>, Symbol>,
    name: &str,
    find: fn(&str) -> Result<Symbol, TooManyNames>,
) -> Result<Symbol, TooManyNames> {
    match known.get(name) {
        Some(&symbol) => Ok(symbol),
        None => find(name).inspect(|&symbol| _ = known.insert(name.into(), symbol)),
    }
}
