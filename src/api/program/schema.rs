//! Checking a host's data against a sort, with every violation listed.

use std::fmt;
use std::sync::Arc;

use serde::Serialize;

use super::engine::Engine;
use crate::api::error::{Error, ErrorKind, Result};
use crate::api::source::Place;
use crate::api::value::convert::write_in_cells;
use crate::api::value::parts::Value;
use crate::api::value::state::State;
use crate::code::instr::Pc;
use crate::code::limits::Budget;
use crate::code::native::Setting;
use crate::compile::Compiler;
use crate::explain::place::{Dotted, Segment};
use crate::explain::violations::{Breach, ViolationKind, violations};
use crate::print::is_shown;
use crate::solve::{Machine, Outcome};
use crate::syntax::problem::Span;
use crate::syntax::suggest::nearest;
use crate::term::symbol::Symbol;

/// A search for answers that the audit passed over may take this many times its steps, and these more.
const SEARCH_FACTOR: u64 = 4;
const SEARCH_STEPS: u64 = 200_000;

/// A sort of a program, ready to check data against. Any number of threads can use it at once.
///
/// ```
/// use std::collections::BTreeMap;
///
/// let mut engine = fpatr::Engine::new();
/// engine.load("schema.fpatr", "closed pool. :: pool[size: N & int, idle: I] | required(N), default(I, N // 2).")?;
/// let schema = engine.schema("pool")?;
///
/// let wrong = schema.validate(&BTreeMap::from([("sise", 8)]))?;
/// let lines: Vec<_> = wrong.violations().iter().map(ToString::to_string).collect();
/// assert_eq!(lines, ["sise: unknown key for pool; did you mean `size`?", "size: missing, and required"]);
///
/// let filled = schema.validate(&BTreeMap::from([("size", 8)]))?.into_value().unwrap();
/// assert_eq!(filled.feature("idle").unwrap().as_i64(), Some(4));
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Clone)]
pub struct Schema {
    start: State,
    entry: Pc,
    sort: Symbol,
}

impl Engine {
    /// Compiles the program once more, for checking data against `sort`.
    pub fn schema(&self, sort: &str) -> Result<Schema> {
        let program = super::engine::compile(&self.texts, self.limits, true)?;
        let names = || program.sorts.names().iter().chain(program.sorts.refinements.keys()).copied();
        let Some(sort) = names().find(|name| name.as_str() == sort) else {
            let hint = nearest(sort, names().map(Symbol::as_str));
            let hint = hint.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
            return Err(Error::new(ErrorKind::Load, format!("the program declares no sort `{sort}`{hint}")));
        };
        let facts = self.facts.get().carried_to(&program);
        let mut start = State::empty(program, self.texts.sources.clone(), self.limits, facts);
        let frozen = Arc::make_mut(&mut start.0);
        let entry = Compiler::audit(&frozen.program, &mut frozen.code, sort);
        let entry = entry.map_err(|problem| Error::of_problem(problem, &frozen.sources))?;
        Ok(Schema { start, entry, sort })
    }
}

impl Schema {
    /// Checks one document, within the limits that the engine had. An error in a goal is a violation, so an `Err` means
    /// that a limit was passed, or that `data` has no form as a term.
    pub fn validate(&self, data: &(impl Serialize + ?Sized)) -> Result<Validation> {
        let (start, mut machine) = (&self.start.0, self.machine(data)?);
        let ended = machine.audit(self.entry);
        let mut breaches = violations(&machine);
        match ended {
            Ok(true) => {}
            Ok(false) => {
                let message = format!("the rules of `{}` cannot all hold", self.sort);
                breaches.push(Breach::new(ViolationKind::Failed, &[], message, Span::default()));
            }
            Err(fault) if fault.is_local() => {
                let rule = fault.0.places.first().copied().unwrap_or_default();
                breaches.push(Breach::new(ViolationKind::Error, &[], fault.0.message, rule));
            }
            Err(fault) => return Err(Error::of_fault(fault, &start.sources)),
        }
        if !breaches.is_empty() && machine.audit.as_ref().is_some_and(|audit| audit.has_guessed) {
            let steps = machine.setting.budget.steps().saturating_mul(SEARCH_FACTOR).saturating_add(SEARCH_STEPS);
            drop(machine);
            machine = self.machine(data)?;
            machine.pause_at = steps;
            machine.start_strict_audit(self.entry);
            while let Ok(Outcome::Answer) = machine.next() {
                if !machine.store.waiting().into_iter().any(|record| is_shown(&machine.store, record)) {
                    breaches.clear();
                    break;
                }
            }
        }
        breaches.sort_by(|a, b| a.path.cmp(&b.path));
        let violation = |Breach { kind, path, message, rule, .. }| Violation {
            kind,
            path,
            message,
            rule: start.sources.place(rule),
        };
        let filled = breaches.is_empty().then(|| (self.start.clone(), machine));
        Ok(Validation { violations: breaches.into_iter().map(violation).collect(), filled })
    }

    /// A machine whose one root is `data`.
    fn machine(&self, data: &(impl Serialize + ?Sized)) -> Result<Box<Machine>> {
        let start = &self.start.0;
        let setting = Setting {
            code: start.code.clone(),
            facts: start.facts.clone(),
            ..Setting::new(start.program.clone(), Budget::new(start.limits))
        };
        let mut machine = Box::new(Machine::new(setting));
        let root = write_in_cells(&mut machine.store, data).map_err(|mismatch| mismatch.into_error("data"))?;
        machine.roots.push(root);
        machine.setting.budget.start_clock();
        Ok(machine)
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Schema").field(&self.sort.as_str()).finish()
    }
}

/// What a [`Schema`] makes of one document.
pub struct Validation {
    violations: Vec<Violation>,
    filled: Option<(State, Box<Machine>)>,
}

impl Validation {
    /// Whether there is no violation.
    pub fn is_valid(&self) -> bool {
        self.violations.is_empty()
    }

    /// All that is wrong, in the order of the paths.
    pub fn violations(&self) -> &[Violation] {
        &self.violations
    }

    /// Valid data, with its defaults and computed features filled in. [`Value::to_data`] leaves out the keys that
    /// have no value.
    pub fn into_value(self) -> Option<Value> {
        let (mut state, machine) = self.filled?;
        let (found, frozen) = (machine.found(), Arc::make_mut(&mut state.0));
        (frozen.terms, frozen.code) = (found.terms, found.code);
        Some(Value::new(state, found.words[0]))
    }
}

impl fmt::Debug for Validation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Validation").field(&self.violations).finish()
    }
}

/// One way in which data breaks its schema. It displays as `services.web.port: message`.
#[derive(Clone, Debug)]
pub struct Violation {
    kind: ViolationKind,
    path: Vec<Segment>,
    message: String,
    rule: Option<Place>,
}

impl Violation {
    /// What is wrong.
    pub fn kind(&self) -> ViolationKind {
        self.kind
    }

    /// Where in the document. For a missing key, that is where the key would be.
    pub fn path(&self) -> &[Segment] {
        &self.path
    }

    /// What is wrong, on one line, in words that may differ between versions. It holds those of any `because`.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where the rule that it breaks is written.
    pub fn rule(&self) -> Option<&Place> {
        self.rule.as_ref()
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", Dotted(&self.path), self.message)
    }
}
