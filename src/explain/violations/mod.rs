//! Puts what an audit has found into words, each at its path in the document.

mod words;

use rustc_hash::{FxHashMap, FxHashSet};

use super::because::Reasons;
use super::place::{Dotted, Places, Segment};
use crate::code::expectation::{Claim, Expectation, Note, Role};
use crate::code::instr::Code;
use crate::print::{Subject, brief, is_shown};
use crate::solve::schema::audit::{Context, Finding};
use crate::solve::schema::unmet::{KnownFeatures, is_unmet};
use crate::solve::wait::sleep::waiters;
use crate::solve::{Machine, unknowns_beneath};
use crate::syntax::problem::Span;
use crate::syntax::suggest::nearest;
use crate::term::cells::{Cells, goal};
use crate::term::domain::Domain;
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// A term that more goals wait on is taken to be awaited by any that holds it.
const MOST_WAITERS: usize = 64;

/// What is wrong with a part of some data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ViolationKind {
    /// A key is absent, and is `required` or needed by a goal.
    Missing,
    /// A closed sort does not name the key.
    Unknown,
    /// The value is not of the sort that it has to be, or not among those listed.
    Mismatch,
    /// A goal is false.
    Failed,
    /// A goal ends in an error.
    Error,
    /// A goal still waits, and not for a missing key.
    Undecided,
}

pub struct Breach {
    pub kind: ViolationKind,
    pub path: Vec<Segment>,
    pub message: String,
    pub rule: Span,
    /// The other parts that the rule speaks of.
    others: Vec<Vec<Segment>>,
}

impl Breach {
    pub fn new(kind: ViolationKind, path: &[Segment], message: impl Into<String>, rule: Span) -> Breach {
        Breach { kind, path: path.into(), message: message.into(), rule, others: Vec::new() }
    }
}

/// A part of the document, with its word unless the path leads nowhere.
type Part = (Vec<Segment>, Option<Word>);

struct Report<'a> {
    machine: &'a Machine,
    store: &'a Store,
    code: &'a Code,
    places: Places,
    reasons: Reasons,
}

/// All that is wrong with the first root of a machine that has been audited.
pub fn violations(machine: &Machine) -> Vec<Breach> {
    let (store, code, mut known) = (&machine.store, &machine.setting.code, KnownFeatures::default());
    let records = store.waiting();
    let findings: Vec<Finding> = records.iter().filter_map(|&record| Finding::of(store, code, record)).collect();
    let notes = records.iter().filter_map(|&record| Note::of(store, code, record));
    let unmet = notes.filter(|note| is_unmet(machine, note, &mut known));
    let unmet: Vec<_> = unmet.map(|note| (note, Context::all(store, code, note.more[0]))).collect();
    let shown = records.iter().copied().filter(|&record| is_shown(store, record));
    let waiting: Vec<_> = shown.map(|record| (record, awaited(machine, record))).collect();
    if findings.is_empty() && unmet.is_empty() && waiting.is_empty() {
        return Vec::new();
    }
    let trails = findings.iter().map(|finding| &finding.trail).chain(unmet.iter().map(|(_, trail)| trail));
    let words = trails.flatten().flat_map(|context| &context.args).chain(waiting.iter().flat_map(|(_, words)| words));
    let words =
        words.chain(findings.iter().map(|finding| &finding.term)).chain(unmet.iter().map(|(note, _)| &note.term));
    let places = Places::new(store, machine.roots[0], words.copied());
    let report = Report { machine, store, code, places, reasons: Reasons::of(code) };

    let mut breaches: Vec<Breach> = findings.iter().map(|finding| report.failure(finding)).collect();
    for (note, trail) in &unmet {
        match note.expectation {
            Expectation::Closed => breaches.extend(report.unknown_keys(note, &mut known)),
            _ => breaches.push(report.missing(note, trail)),
        }
    }
    let result = |(record, _): &(Word, _)| store.deref(store.read(record.address() + goal::RESULT));
    let computed: FxHashSet<Word> = waiting.iter().map(result).filter(|word| word.is_open()).collect();
    breaches.extend(waiting.iter().flat_map(|(record, words)| report.waiting(*record, words, &computed)));
    // What waits for no part of the document most likely follows from something else that is wrong.
    if let (None, Some((record, _))) = (breaches.first(), waiting.first()) {
        breaches.push(report.undecided(*record, &[]));
    }
    without_echoes(breaches)
}

/// The open terms among a goal's values, or else beneath them.
fn awaited(machine: &Machine, record: Word) -> Vec<Word> {
    let store = &machine.store;
    let values = &store.object(record).1[goal::VALUES - 1..];
    let wakes_it = |word: &Word| {
        let word = store.deref(*word);
        let mut newest = waiters(machine, word).enumerate();
        word.is_open() && newest.any(|(number, other)| other == record || number == MOST_WAITERS)
    };
    let own: Vec<Word> = values.iter().copied().filter(wakes_it).collect();
    if own.is_empty() { unknowns_beneath(store, values).to_vec() } else { own }
}

/// Drops what only repeats another violation, or follows from a value of the wrong sort.
fn without_echoes(mut breaches: Vec<Breach>) -> Vec<Breach> {
    use ViolationKind::{Mismatch, Missing, Undecided};
    let mut mismatches: FxHashMap<Vec<Segment>, usize> = FxHashMap::default();
    for (number, breach) in breaches.iter().enumerate().filter(|(_, breach)| breach.kind == Mismatch) {
        mismatches.entry(breach.path.clone()).or_insert(number);
    }
    let (mut number, mut blamed, mut said) = (0, FxHashSet::default(), FxHashSet::default());
    breaches.retain(|breach| {
        let is_under_mismatch = |path: &Vec<Segment>| {
            (0..=path.len()).any(|length| mismatches.get(&path[..length]).is_some_and(|&first| first != number))
        };
        let is_kept = !breach.others.iter().chain([&breach.path]).any(is_under_mismatch)
            && (blamed.insert(breach.path.clone()) || !matches!(breach.kind, Missing | Undecided))
            && said.insert((breach.path.clone(), breach.message.clone()));
        number += 1;
        is_kept
    });
    breaches
}

impl Report<'_> {
    fn part(&self, word: Word, features: &[Symbol]) -> Option<Part> {
        let path = self.places.of(self.store, word)?.iter().copied();
        let end = features.iter().try_fold(word, |word, &name| self.store.feature(self.store.deref(word), name));
        Some((path.chain(features.iter().map(|name| Segment::Key(name.as_str()))).collect(), end))
    }

    fn subjects(&self, context: &Context) -> Vec<Part> {
        let mut parts: Vec<Part> = Vec::new();
        for part in context.attempt.subjects.iter().filter_map(|(arg, path)| self.part(context.args[*arg], path)) {
            if !parts.iter().any(|other| other.0 == part.0) {
                parts.push(part);
            }
        }
        parts
    }

    fn found(&self, part: &Part) -> Option<String> {
        words::found(self.store, self.code, part.1?)
    }

    fn reason(&self, trail: &[Context]) -> Option<&str> {
        trail.iter().find_map(|context| self.reasons.at(self.code.span(context.pc)))
    }

    fn failure(&self, finding: &Finding) -> Breach {
        let own = finding.trail.first().map(|context| self.subjects(context)).unwrap_or_default();
        let around = || finding.trail.iter().flat_map(|context| self.subjects(context)).next();
        let scalar = own.iter().find(|part| part.1.is_some_and(|word| words::is_scalar(self.store, word)));
        let subject = scalar.or_else(|| own.iter().find(|part| self.found(part).is_some())).cloned();
        let (path, _) = subject.or_else(|| self.part(finding.term, &[])).or_else(around).unwrap_or_default();
        let (kind, message) = match (&finding.error, finding.trail.first()) {
            (None, Some(context)) => self.refusal(context, &own, self.reason(&finding.trail)),
            (error, _) => (ViolationKind::Error, error.clone().unwrap_or_default()),
        };
        let rule = finding.trail.first().map(|context| self.code.span(context.pc)).unwrap_or_default();
        Breach { kind, path, message, rule, others: own.into_iter().map(|(path, _)| path).collect() }
    }

    /// Why an attempt failed on `parts`.
    fn refusal(&self, context: &Context, parts: &[Part], reason: Option<&str>) -> (ViolationKind, String) {
        let value = context.attempt.subjects.first().and_then(|(arg, path)| {
            let start = Some(context.args[*arg]).filter(|&word| word != Word::NONE)?;
            path.iter().try_fold(start, |word, &name| self.store.feature(self.store.deref(word), name))
        });
        // A value that was computed has no place, but can still be shown.
        let computed = [(Vec::new(), value)];
        let parts = if parts.is_empty() { &computed } else { parts };
        let found = value.and_then(|word| words::found(self.store, self.code, word));
        let (kind, message) = match (&context.attempt.claim, value.zip(found)) {
            (Claim::Is(_, Some(base)), Some((word, found))) if !self.may_be(word, base) => {
                let hint = words::hint(self.store, word, base).map(|hint| format!("; {hint}")).unwrap_or_default();
                let expected = words::expected(base, &self.store.sorts);
                (ViolationKind::Mismatch, format!("expected {expected}, found {found}{hint}"))
            }
            (Claim::Is(text, None), Some((_, found))) if text == "[…]" => {
                (ViolationKind::Mismatch, format!("expected a mapping, found {found}"))
            }
            (Claim::Is(text, _), Some(_)) => {
                (ViolationKind::Failed, format!("expected `{text}`{}", self.values(parts)))
            }
            (Claim::Is(text, _), None) => (ViolationKind::Failed, format!("it cannot be `{text}`")),
            (Claim::Holds(text), _) => (ViolationKind::Failed, format!("`{text}` is false{}", self.values(parts))),
        };
        match (reason, context.attempt.role) {
            (Some(reason), _) => (kind, format!("{reason}{}", self.values(parts))),
            (None, Role::Guard(sort)) => (kind, format!("not a valid {sort}: {message}")),
            (None, _) => (kind, message),
        }
    }

    fn may_be(&self, word: Word, base: &Domain) -> bool {
        let (store, word) = (self.store, self.store.deref(word));
        if word.is_open() {
            base.sorts().any(|sort| !store.sorts.is_of_values(sort))
        } else {
            base.holds(store, word, &store.sorts)
        }
    }

    /// The numbers, strings and the like among `parts`, to follow a message.
    fn values(&self, parts: &[Part]) -> String {
        let scalars = parts.iter().filter(|part| part.1.is_some_and(|word| words::is_scalar(self.store, word)));
        let named = |part: &Part| {
            let key = part.0.iter().rposition(|segment| matches!(segment, Segment::Key(_))).unwrap_or(0);
            Some(format!("{} is {}", Dotted(&part.0[key..]), self.found(part)?))
        };
        match &scalars.collect::<Vec<_>>()[..] {
            [] => String::new(),
            [only] => format!(" (found {})", self.found(only).unwrap_or_default()),
            several => format!(" ({})", several.iter().filter_map(|part| named(part)).collect::<Vec<_>>().join(", ")),
        }
    }

    fn missing(&self, note: &Note, trail: &[Context]) -> Breach {
        let around = || trail.iter().flat_map(|context| self.subjects(context)).next();
        let (path, _) = self.part(note.term, &[]).or_else(around).unwrap_or_default();
        let rule = self.code.span(note.pc);
        let message = match self.reasons.at(rule).or_else(|| self.reason(trail)) {
            Some(reason) => format!("missing: {reason}"),
            None => "missing, and required".into(),
        };
        Breach::new(ViolationKind::Missing, &path, message, rule)
    }

    fn unknown_keys(&self, note: &Note, known: &mut KnownFeatures) -> Vec<Breach> {
        let strangers: Vec<Symbol> = known.strangers(self.machine, note.term).collect();
        let (node, path) = (self.store.deref(note.term), self.places.of(self.store, note.term).unwrap_or_default());
        let sort = self.store.kind(node).as_sort().map(|sort| format!(" for {sort}")).unwrap_or_default();
        let names = known.of(self.machine, node);
        let breach = |key: Symbol| {
            let meant = nearest(key.as_str(), names.iter().map(|name| name.as_str()));
            let hint = meant.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
            let path = [path, &[Segment::Key(key.as_str())]].concat();
            Breach::new(ViolationKind::Unknown, &path, format!("unknown key{sort}{hint}"), self.code.span(note.pc))
        };
        strangers.into_iter().map(breach).collect()
    }

    /// A goal that waits for what another goal is to compute has nothing of its own to report.
    fn waiting(&self, record: Word, awaited: &[Word], computed: &FxHashSet<Word>) -> Vec<Breach> {
        let rule = self.code.span(self.store.read(record.address()).name());
        let awaited = awaited.iter().filter(|&&word| !computed.contains(&self.store.deref(word)));
        let breach = |part: Part| match (self.found(&part), self.reasons.at(rule)) {
            (Some(_), _) => self.undecided(record, &part.0),
            (None, Some(reason)) => Breach::new(ViolationKind::Missing, &part.0, format!("missing: {reason}"), rule),
            (None, None) => Breach::new(
                ViolationKind::Missing,
                &part.0,
                format!("missing, and `{}` needs it", self.goal(record)),
                rule,
            ),
        };
        awaited.filter_map(|&word| self.part(word, &[])).map(breach).collect()
    }

    fn undecided(&self, record: Word, path: &[Segment]) -> Breach {
        let rule = self.code.span(self.store.read(record.address()).name());
        Breach::new(ViolationKind::Undecided, path, format!("`{}` cannot be decided", self.goal(record)), rule)
    }

    fn goal(&self, record: Word) -> String {
        brief(self.store, self.code, &[], Subject::Goal(record))
    }
}
