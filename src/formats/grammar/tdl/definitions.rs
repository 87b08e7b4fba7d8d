//! The files of a grammar: environments, inclusions, and the definitions of types and instances.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;

use super::affixes::{LetterSets, WrittenAffix};
use super::scanner::{Read, Scanner, is_unclosed};
use super::terms::{Terms, feature_named};
use super::{File, Files};
use crate::syntax::ast::Name;
use crate::syntax::problem::{MOST_PROBLEMS, Problem, Span};
use crate::syntax::typed::{Instance, Role, Type, TypedGrammar, folded};
use crate::term::structure::Description;
use crate::term::symbol::Symbol;

/// A circle of files may come back to one by another name.
const DEEPEST_INCLUSION: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Environment {
    Types,
    Instances(Role),
}

pub struct Reader<'f> {
    pub files: Files<'f>,
    pub terms: Terms,
    pub grammar: TypedGrammar,
    pub types: FxHashMap<Symbol, usize>,
    /// By their names in lower case.
    pub instances: FxHashMap<String, usize>,
    /// Some file could not be read, so names that are missing prove nothing.
    pub lacks_files: bool,
    letters: LetterSets,
    affixes: Vec<(usize, WrittenAffix)>,
    /// They are applied last, since one may come before its definition.
    addenda: Vec<(Environment, String, Span, Description, bool)>,
    /// The files that are being read, outermost first.
    open: Vec<String>,
    unsupported: FxHashSet<String>,
}

impl<'f> Reader<'f> {
    pub fn new(files: Files<'f>, terms: Terms, grammar: TypedGrammar) -> Reader<'f> {
        let (types, instances, lacks_files, letters, affixes, addenda, open, unsupported) = Default::default();
        Reader { files, terms, grammar, types, instances, lacks_files, letters, affixes, addenda, open, unsupported }
    }

    /// Reads a file whose definitions belong to `outer`, unless it says otherwise.
    pub fn file(&mut self, file: &File, outer: Environment) {
        let mut scanner = Scanner { text: &file.text, at: 0, source: file.source };
        let mut environments: Vec<(Environment, Span)> = Vec::new();
        self.open.push(file.name.clone());
        while self.grammar.problems.len() < MOST_PROBLEMS {
            let blanks = scanner.blanks();
            let (start, environment) = (scanner.at, environments.last().map_or(outer, |last| last.0));
            let outcome = match scanner.peek() {
                _ if blanks.is_err() => blanks,
                None => break,
                Some(b':') => self.directive(&mut scanner, file, &mut environments, environment),
                Some(b'%') => self.letters.read(&mut scanner),
                _ => self.definition(&mut scanner, environment),
            };
            if let Err(problem) = outcome {
                self.grammar.problems.push(problem);
                // What is never closed has taken the rest of the file with it.
                if scanner.at == file.text.len() && self.grammar.problems.last().is_some_and(is_unclosed) {
                    self.lacks_files = true;
                    environments.clear();
                }
                scanner.recover(start);
                let words = file.text[start..scanner.at].split(|c: char| c.is_whitespace() || "[],.&<>".contains(c));
                self.grammar.excused.extend(words.take(10_000).filter_map(|word| feature_named(word).ok()));
            }
        }
        self.lacks_files |= scanner.peek().is_some();
        self.open.pop();
        let unclosed = environments.into_iter().map(|(_, span)| Problem::new(span, "this `:begin` has no `:end`"));
        self.grammar.problems.extend(unclosed);
    }

    fn directive(
        &mut self,
        scanner: &mut Scanner,
        file: &File,
        environments: &mut Vec<(Environment, Span)>,
        present: Environment,
    ) -> Read<()> {
        let (word, span) = keyword(scanner, "`:begin`, `:end` or `:include`")?;
        match word.as_str() {
            "include" => {
                let (path, span) = scanner.string()?;
                self.include(file, &path, span, present);
            }
            "begin" | "end" => {
                let environment = match keyword(scanner, "`:type` or `:instance`")? {
                    (kind, _) if kind == "type" => Environment::Types,
                    (kind, _) if kind == "instance" => Environment::Instances(self.status(scanner)?),
                    (_, span) => return Err(Problem::new(span, "expected `:type` or `:instance`")),
                };
                let is_types = |environment| environment == Environment::Types;
                if word == "begin" {
                    environments.push((environment, span));
                } else if environments.pop().is_none_or(|(open, _)| is_types(open) != is_types(environment)) {
                    return Err(Problem::new(span, "this `:end` has no `:begin` of its kind"));
                }
            }
            _ => return Err(Problem::new(span, "expected `:begin`, `:end` or `:include`")),
        }
        scanner.expect(".", "`.`")
    }

    fn status(&mut self, scanner: &mut Scanner) -> Read<Role> {
        if !scanner.sees(":") {
            return Ok(Role::Other);
        } else if let (word, span) = keyword(scanner, "`:status`")?
            && word != "status"
        {
            return Err(Problem::new(span, "expected `:status`"));
        }
        let (status, span) = scanner.name("a status, such as `rule`")?;
        Ok(match folded(status).as_str() {
            "lex-entry" => Role::Entry,
            "lex-rule" => Role::LexicalRule,
            "rule" => Role::Rule,
            // Generic entries are reached only through token mapping, which has its own warning.
            "generic-lex-entry" | "instance" | "root" | "label" => Role::Other,
            other => {
                if self.unsupported.insert(other.to_owned()) {
                    let message =
                        format!("instances of the status `{other}` are not supported, and take no part in parsing");
                    self.grammar.warnings.push(Problem::new(span, message));
                }
                Role::Other
            }
        })
    }

    pub fn include(&mut self, from: &File, path: &str, span: Span, environment: Environment) {
        let has_extension = [".tdl", ".mtr"].iter().any(|extension| folded(path).ends_with(extension));
        let read = match has_extension {
            true => self.files.read(from, path, span),
            false => self.files.read(from, &format!("{path}.tdl"), span).or_else(|problem| {
                if path.contains('.') { self.files.read(from, path, span).map_err(|_| problem) } else { Err(problem) }
            }),
        };
        match read {
            Ok(_) if self.open.len() > DEEPEST_INCLUSION => {
                let message = format!("files include one another more than {DEEPEST_INCLUSION} deep, the fixed limit");
                self.grammar.problems.push(Problem::new(span, message))
            }
            Ok(file) if self.open.contains(&file.name) => {
                self.grammar.problems.push(Problem::new(span, format!("`{}` includes itself", file.name)))
            }
            Ok(file) => self.file(&file, environment),
            Err(problem) => {
                self.lacks_files = true;
                self.grammar.problems.push(problem);
            }
        }
    }

    fn definition(&mut self, scanner: &mut Scanner, environment: Environment) -> Read<()> {
        let (name, span) = scanner.name("a definition")?;
        let (is_addendum, start, mut affix) = (scanner.take(":+")?, self.terms.script.steps.len() as u32, None);
        let outcome = (|| {
            if !is_addendum && !scanner.take(":<")? {
                scanner.expect(":=", "`:=` or `:+`")?;
            }
            if scanner.sees("%") {
                affix = Some(WrittenAffix::read(scanner)?);
            }
            self.terms.body(scanner, is_addendum)?;
            if !scanner.sees(".") {
                return Err(scanner.unexpected("`&` or `.`"));
            }
            scanner.at += 1;
            Ok(())
        })();
        let description = Description { source: span.source, steps: start..self.terms.script.steps.len() as u32 };
        let is_broken = outcome.is_err();
        if !is_broken && self.grammar.warnings.len() < MOST_PROBLEMS {
            self.grammar.warnings.extend(self.terms.lone_tags());
        }
        if affix.is_some() && (is_addendum || environment != Environment::Instances(Role::LexicalRule)) {
            affix = None;
            let problem = Problem::new(span, format!("`{name}` has an affix, which only a lexical rule can have"));
            self.grammar.problems.push(problem.with_help("define it under `:begin :instance :status lex-rule.`"));
        }
        match environment {
            _ if is_addendum => self.addenda.push((environment, name.to_owned(), span, description, is_broken)),
            Environment::Types => {
                let name = Name { symbol: self.terms.sort((name, span))?, span };
                self.define_type(Type { name, descriptions: vec![description], is_broken });
            }
            Environment::Instances(role) => {
                let descriptions = smallvec![description];
                let instance = Instance { name: name.into(), span, role, descriptions, affix: None, is_broken };
                self.define_instance(instance, affix);
            }
        }
        outcome
    }

    fn define_type(&mut self, new: Type) {
        let (Name { symbol, span }, types) = (new.name, &mut self.grammar.types);
        if symbol == self.terms.top {
            return self.grammar.problems.push(Problem::new(span, "`*top*` is built in, and cannot be defined"));
        }
        let number = *self.types.entry(symbol).or_insert(types.len());
        let Some(old) = types.get_mut(number) else { return types.push(new) };
        *old = new;
        self.redefined("type", symbol.as_str().trim_end(), span);
    }

    fn define_instance(&mut self, new: Instance, affix: Option<WrittenAffix>) {
        let instances = &mut self.grammar.instances;
        let number = self.instances.entry(folded(&new.name)).or_insert(instances.len());
        // An entry, a rule and a label are never mistaken for one another.
        if instances.get(*number).is_some_and(|old| old.role != new.role) {
            *number = instances.len();
        }
        let (number, span) = (*number, new.span);
        if let Some(old) = instances.get_mut(number) {
            let name = std::mem::replace(old, new).name;
            self.affixes.retain(|(owner, _)| *owner != number);
            self.redefined("instance", &name, span);
        } else {
            instances.push(new);
        }
        self.affixes.extend(affix.map(|affix| (number, affix)));
    }

    fn redefined(&mut self, what: &str, name: &str, span: Span) {
        let message = format!("the {what} `{name}` is defined again, and its earlier definition is dropped");
        self.grammar.warnings.push(Problem::new(span, message).with_help("to add to a definition, write `:+`"));
    }

    /// Gives the definitions their addenda and their affixes.
    pub fn finish(&mut self) {
        for (environment, name, span, description, is_broken) in std::mem::take(&mut self.addenda) {
            let sort = self.terms.sort((&name, span)).ok().and_then(|sort| self.types.get(&sort));
            match (environment, sort, self.instances.get(&folded(&name))) {
                (Environment::Types, Some(&number), _) => {
                    self.grammar.types[number].descriptions.push(description);
                    self.grammar.types[number].is_broken |= is_broken;
                }
                (Environment::Instances(_), _, Some(&number)) => {
                    self.grammar.instances[number].descriptions.push(description);
                    self.grammar.instances[number].is_broken |= is_broken;
                }
                _ if self.lacks_files => {}
                _ => self.grammar.problems.push(
                    Problem::new(span, format!("`{name}` has an addendum, but no definition"))
                        .with_help("define it with `:=`"),
                ),
            }
        }
        for (number, written) in &self.affixes {
            match self.letters.resolve(written) {
                Ok(affix) => self.grammar.instances[*number].affix = Some(Box::new(affix)),
                Err(problem) => self.grammar.problems.push(problem),
            }
        }
    }
}

/// Takes a colon and a word, which it gives in lower case.
fn keyword(scanner: &mut Scanner, wanted: &str) -> Read<(String, Span)> {
    let start = scanner.at as u32;
    scanner.expect(":", wanted)?;
    scanner.name(wanted).map(|(word, span)| (folded(word), Span { start, ..span }))
}
