//! The configuration file of a grammar, as ACE reads it: `key := values.`

use super::File;
use super::scanner::{Read, Scanner};
use super::terms::{feature_named, sort_named, too_many};
use crate::syntax::problem::{Problem, Span};
use crate::syntax::typed::{Path, folded};
use crate::term::symbol::Symbol;

/// The keys that change no count, tree or meaning: they are for generation, for speed, or for other tools.
const HARMLESS: [&str; 19] = [
    "version",
    "parse-node-labels",
    "label-path",
    "recursive-label-path-in-label",
    "recursive-label-path-in-sign",
    "lex-rels-path",
    "lex-carg-path",
    "lex-pred-path",
    "rule-rels-path",
    "semarg-type",
    "non-idiom-root",
    "index-accessibility-filtering",
    "generalize-edge-top-types",
    "hyper-active-rules",
    "simplify-lexicon",
    "freezer-megabytes",
    "extra-erg-dag-stash",
    "generic-les-for-semantics",
    "post-generation-mapping-rules",
];
const HARMLESS_BEGINNINGS: [&str; 3] = ["generation-", "quickcheck-", "transfer"];

pub type Value = (String, Span);

struct Entry {
    key: String,
    span: Span,
    values: Vec<Value>,
}

/// Each key is taken out as it is used, so those that are left are not supported.
#[derive(Default)]
pub struct Config {
    entries: Vec<Entry>,
    pub problems: Vec<Problem>,
}

impl Config {
    /// Whether a file is a configuration, and not TDL itself.
    pub fn is_in(file: &File) -> bool {
        let sets = |line: &str| folded(line.split(":=").next().unwrap_or_default().trim()) == "grammar-top";
        file.text.lines().any(sets) || file.name.rsplit(['/', '\\']).next() == Some("config.tdl")
    }

    pub fn read(file: &File) -> Config {
        let (mut config, mut scanner) = (Config::default(), Scanner { text: &file.text, at: 0, source: file.source });
        loop {
            config.problems.extend(scanner.blanks().err());
            let start = scanner.at;
            match scanner.peek().map(|_| entry(&mut scanner)) {
                None => return config,
                Some(Ok(entry)) => config.entries.push(entry),
                Some(Err(problem)) => {
                    config.problems.push(problem);
                    scanner.recover(start);
                }
            }
        }
    }

    /// Of two entries for one key, the later holds.
    pub fn values(&mut self, key: &str) -> Vec<Value> {
        self.entries.extract_if(.., |entry| entry.key == key).last().map_or(Vec::new(), |entry| entry.values)
    }

    /// The same, but the key stays.
    pub fn peek(&self, key: &str) -> Vec<Value> {
        self.entries.iter().rfind(|entry| entry.key == key).map_or(Vec::new(), |entry| entry.values.clone())
    }

    pub fn value(&mut self, key: &str) -> Option<Value> {
        let mut values = self.values(key).into_iter();
        let first = values.next();
        self.problems.extend(values.next().map(|(_, span)| Problem::new(span, format!("`{key}` takes one value"))));
        first
    }

    pub fn sort(&mut self, key: &str) -> Option<Symbol> {
        let (name, span) = self.value(key)?;
        sort_named(&name).map_err(too_many(span)).map_err(|problem| self.problems.push(problem)).ok()
    }

    pub fn features_in(&mut self, values: &[Value]) -> Path {
        let features = names_in(values).map(|(name, span)| feature_named(name).map_err(too_many(span)));
        features.filter_map(|feature| feature.map_err(|problem| self.problems.push(problem)).ok()).collect()
    }

    pub fn features(&mut self, key: &str) -> Path {
        let values = self.values(key);
        self.features_in(&values)
    }

    pub fn features_or(&mut self, key: &str, default: &[&str]) -> Path {
        let features = self.features(key);
        if features.is_empty() { default.iter().copied().map(Symbol::new).collect() } else { features }
    }

    pub fn flag(&mut self, key: &str) -> bool {
        let Some((value, span)) = self.value(key) else { return false };
        let truth = ["yes", "true", "enabled", "on"].contains(&folded(&value).as_str());
        if !truth && !["no", "false", "disabled", "off"].contains(&folded(&value).as_str()) {
            self.problems.push(Problem::new(span, format!("`{key}` is `yes` or `no`")));
        }
        truth
    }

    pub fn number(&mut self, key: &str) -> Option<usize> {
        let (value, span) = self.value(key)?;
        let refusal = Problem::new(span, format!("`{key}` needs a whole number"));
        value.parse().map_err(|_| self.problems.push(refusal)).ok()
    }

    /// A warning for each key that has not been used and may matter.
    pub fn unsupported(&mut self) -> Vec<Problem> {
        let mut warnings = Vec::new();
        while let Some(Entry { key, span, .. }) = self.entries.first() {
            let (key, span) = (key.clone(), *span);
            let is_off = |(value, _): &Value| ["no", "false", "disabled"].contains(&value.as_str());
            if !self.values(&key).iter().all(is_off)
                && !HARMLESS.contains(&key.as_str())
                && !HARMLESS_BEGINNINGS.iter().any(|beginning| key.starts_with(beginning))
            {
                warnings.push(Problem::new(span, format!("the setting `{key}` is not supported, and has no effect")));
            }
        }
        warnings
    }
}

/// The names in some values, which may be set apart by spaces or by full stops.
pub fn names_in(values: &[Value]) -> impl Iterator<Item = (&str, Span)> {
    values.iter().flat_map(|(text, span)| {
        text.split(|c: char| c.is_whitespace() || c == '.').filter(|name| !name.is_empty()).map(|name| (name, *span))
    })
}

fn entry(scanner: &mut Scanner) -> Read<Entry> {
    let (key, span) = scanner.name("the name of a setting")?;
    scanner.expect(":=", "`:=`")?;
    let mut values = Vec::new();
    loop {
        if scanner.sees("\"") {
            values.push(scanner.string().map(|(text, span)| (text.into_owned(), span))?);
            continue;
        }
        // A full stop within a word, as in the name of a file, does not end the entry.
        let (start, word) =
            (scanner.at, scanner.rest().split(|c: char| c <= ' ' || c == ';').next().unwrap_or_default());
        if word.is_empty() || word.contains(":=") {
            return Err(scanner.unexpected(&format!("the `.` that ends `{key}`")));
        }
        let value = word.strip_suffix('.').unwrap_or(word);
        scanner.at += value.len();
        values.extend((!value.is_empty()).then(|| (value.to_owned(), scanner.since(start))));
        if scanner.take(".")? {
            return Ok(Entry { key: folded(key), span, values });
        }
        scanner.blanks()?;
    }
}
