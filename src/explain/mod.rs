//! Watches a query, to trace it, count its work and say why it failed or waits. It uses `solve` and `print`.
//!
//! The run loop has a second copy that shows each instruction to the observer first, so a query that is not watched
//! pays nothing. The observer has the store log every write, and reads from that log what an instruction did.

mod because;
mod clash;
mod failure;
mod given;
mod needs;
mod origins;
pub mod place;
mod progress;
pub mod violations;

use std::any::Any;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use self::because::Reasons;
use self::given::Given;
use self::origins::Origins;
use self::progress::Failures;
use crate::code::fault::PRELUDE;
use crate::code::formula::Tree;
use crate::code::instr::PRELUDE_START;
use crate::code::instr::{Code, Enclosure, Instr, Pc, Reg, Wording};
use crate::code::names::Scope;
use crate::print::{Subject, brief, is_shown};
use crate::solve::machine::choice::Purpose;
use crate::solve::machine::watcher::Watcher;
use crate::solve::machine::{FAIL, Machine};
use crate::syntax::problem::Span;
use crate::term::cells::Cells;
use crate::term::store::{Field, Mark, Store};
use crate::term::symbol::Symbol;
use crate::term::word::{Address, Word};

pub use self::failure::{Explanation, Note};

/// A collection makes the observer forget where values came from, so it lets the store grow to this many cells first.
const FIRST_COLLECTION: usize = 1 << 22;

/// The most calls that are remembered, and the most that a search looks back through.
const MOST_CALLS: usize = 1 << 18;
const MOST_SEARCHED: usize = 256;
/// The most enclosing goals that are looked at for each step.
const MOST_BARRIERS: usize = 32;

/// What a step of a trace is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StepKind {
    /// A clause or a function is called.
    Call,
    /// A goal starts to wait.
    Sleep,
    /// A waiting goal is tried again, because something that it waits for has changed.
    Wake,
    /// A disjunction loses members.
    Narrow,
    /// A branch of the search ends.
    Fail,
    /// The search goes back to try another clause or another answer.
    Retry,
}

pub type Tracer = Box<dyn FnMut(StepKind, String, Span) + Send>;

type Values = SmallVec<[Word; 4]>;

/// What is running.
#[derive(Clone, Default)]
enum Actor {
    #[default]
    Nothing,
    /// An instruction, and the terms that it started with.
    Instr(Pc, Values),
    /// A goal that has been woken.
    Goal(Word),
}

/// A call to a procedure, or the start of a predicate or a conditional.
struct Call {
    /// The instruction that words it.
    label: Pc,
    values: Values,
    span: Span,
    /// For a call into the prelude, that it has had an answer.
    has_answered: bool,
}

/// What the observer knew when a choice point was made.
#[derive(Clone)]
struct Fork {
    branch: Branch,
    calls: usize,
    reached: usize,
    registers: origins::Registers,
}

#[derive(Clone, Copy, Default)]
struct Branch {
    /// The last place that ran outside the prelude.
    place: Span,
    /// The index in `calls` of the call into the prelude that is running.
    library_call: Option<usize>,
    /// Its wakes, and its instructions outside the prelude.
    work: u64,
    /// Whether the last call has not returned yet.
    is_in_call: bool,
}

#[derive(Default)]
pub struct Observer {
    /// The names of the machine's roots, then of its weak roots.
    pub names: Vec<Symbol>,
    pub tracer: Option<Tracer>,
    pub explains: bool,
    pub counts: FxHashMap<StepKind, u64>,
    /// The label of each named procedure, by the instruction that it starts at.
    labels: FxHashMap<Pc, Pc>,
    actor: Actor,
    /// The store when the actor began, unless a collection has moved it since.
    mark: Option<Mark>,
    branch: Branch,
    forks: Vec<Fork>,
    calls: Vec<Call>,
    /// Where each procedure was last called from. Woken goals may run between a call and its first instruction.
    callers: FxHashMap<Pc, Span>,
    /// The calls and tests that this branch has reached, in order and as a set. Their number is how far it got.
    reached: (Vec<Span>, FxHashSet<Span>),
    /// For each goal that has slept, where it was posted and the instruction that put it to sleep.
    sleepers: FxHashMap<Address, (Span, Pc)>,
    origins: Origins,
    given: Given,
    reasons: Reasons,
    failures: Failures,
}

impl Watcher for Observer {
    fn traces(&self) -> bool {
        self.tracer.is_some()
    }

    fn step(&mut self, machine: &mut Machine, code: &Code, pc: Pc) {
        if let Some(proofs) = machine.tables.as_mut().and_then(|tables| tables.proofs.as_mut()) {
            proofs.step(pc, machine.choices.len());
        }
        if pc == FAIL {
            return self.fail(machine, code);
        }
        self.catch_up(machine, code);
        self.failures.reach(machine.frame);
        let (instr, span) = (code.at(pc), code.span(pc));
        if matches!(self.actor, Actor::Instr(FAIL, _)) && !is_trial(machine) {
            self.retry(machine, code, pc);
        }
        if let Some(&label) = self.labels.get(&pc) {
            self.call(machine, code, label);
        }
        if span.source != PRELUDE && !matches!(instr, Instr::Label(_)) && !is_label(code, pc.wrapping_sub(1)) {
            self.reach(span, matches!(instr, Instr::Jump { .. } | Instr::Test(_)));
        }
        match instr {
            Instr::Return(_) => self.branch.is_in_call = false,
            Instr::Jump { target, .. } if !is_label(code, pc - 1) => drop(self.callers.insert(*target, span)),
            Instr::Check(site) | Instr::Enter { site, .. } => {
                let values = site.values.iter().map(|&reg| machine.regs[reg]).collect();
                self.calls.push(Call { label: pc, values, span, has_answered: false });
            }
            _ => {}
        }
        // Running out of rules is the call's failure.
        let is_last_rule = matches!(self.actor, Actor::Instr(last, _) if failure::is_match(code.at(last)));
        if !(is_last_rule && matches!(instr, Instr::Fail)) {
            let describes = self.explains || self.tracer.is_some();
            let values = describes.then(|| self.origins.before(machine, instr, self.branch.place));
            self.actor = Actor::Instr(pc, values.unwrap_or_default());
        }
    }

    fn wake(&mut self, machine: &mut Machine, code: &Code, record: Word) {
        self.catch_up(machine, code);
        self.actor = Actor::Goal(record);
        if self.explains {
            self.origins.carry_parts(&machine.store, record);
        }
        if is_shown(&machine.store, record) && !is_trial(machine) {
            self.branch.work += 1;
            let place = self.posted_at(machine, code, record);
            if let Instr::Label(_) = code.at(machine.goal_pc(record)) {
                self.callers.insert(machine.goal_pc(record), place);
            }
            self.emit(StepKind::Wake, place, |observer| observer.brief(machine, code, Subject::Goal(record)));
        }
    }

    fn go_back(&mut self, machine: &Machine, index: usize) {
        let mark = machine.store.mark(index);
        // After an error under a guess, the actor's own cells may be among those that go.
        (self.mark, self.actor) = (self.mark.map(|_| mark), Actor::Nothing);
        self.failures.go_back(mark.top);
        self.forks.truncate(index + 1);
        let Some(fork) = self.forks.get(index) else { return };
        self.branch = fork.branch;
        self.calls.truncate(fork.calls);
        self.origins.go_back(&fork.registers, mark);
        for span in self.reached.0.drain(fork.reached..) {
            self.reached.1.remove(&span);
        }
    }

    /// Origins count even when a collection has just dropped them, since the next step makes room for them again.
    fn bytes_in_use(&self, store: &Store) -> usize {
        let origins = if self.explains { store.private_cells() * size_of::<Span>() } else { 0 };
        origins
            + self.given.bytes_in_use()
            + size_of_val(&self.forks[..])
            + self.sleepers.len() * size_of::<(Address, Span, Pc)>()
    }

    fn forget_addresses(&mut self) {
        (self.mark, self.actor, self.origins) = Default::default();
        self.sleepers.clear();
        self.failures.go_back(0);
        self.forget_calls();
    }
}

impl Observer {
    /// The machine's observer, which this call turns on.
    pub fn on(machine: &mut Machine) -> &mut Observer {
        let code = &machine.setting.code;
        let pairs = (0..).zip(code.main().windows(2)).chain((PRELUDE_START..).zip(code.prelude().windows(2)));
        let entry = |(label, pair): (Pc, &[Instr])| match pair {
            [Instr::Label(site), Instr::Jump { target, .. }] if matches!(site.wording, Wording::Call(_)) => {
                Some((*target, label)).filter(|_| *target != FAIL)
            }
            _ => None,
        };
        let watcher: &mut dyn Any = &mut **machine.observer.get_or_insert_with(|| {
            Box::new(Observer { labels: pairs.filter_map(entry).collect(), ..Observer::default() })
        });
        watcher.downcast_mut().expect("nothing else watches a machine")
    }

    pub fn of(machine: &Machine) -> Option<&Observer> {
        (machine.observer.as_deref()? as &dyn Any).downcast_ref()
    }

    /// Takes note of the words of each `because`, and of the data that a query has been given, before it starts.
    pub fn prepare(machine: &mut Machine) {
        machine.tell_observer(|watcher, machine| {
            let Some(observer) = (watcher as &mut dyn Any).downcast_mut::<Observer>().filter(|own| own.explains) else {
                return;
            };
            observer.reasons = Reasons::of(&machine.setting.code);
            let floor = machine.store.shared_cells();
            for variable in observer.variables(machine) {
                observer.given.add(&mut machine.store, &mut observer.origins, variable, floor);
            }
        });
    }

    /// The name and the result of a host's function of no arguments, or its relation of one, if the actor called that.
    fn host_data(&self, machine: &Machine, code: &Code) -> Option<(Symbol, Word)> {
        let Actor::Instr(pc, values) = &self.actor else { return None };
        let (native, word) = match code.at(*pc) {
            Instr::Evaluate { to, formula } => match &formula.tree {
                Tree::Native(native, args) if args.is_empty() => (native, machine.regs[*to]),
                _ => return None,
            },
            Instr::Relation(native, _) if native.arity == 1 => (native, *values.first()?),
            _ => return None,
        };
        machine.setting.program.names.own(Scope::Host, native.name, native.arity).map(|_| (native.name, word))
    }

    fn forget_calls(&mut self) {
        self.calls.clear();
        self.branch.library_call = None;
        self.forks.iter_mut().for_each(|fork| (fork.calls, fork.branch.library_call) = (0, None));
    }

    /// Takes note of all that the actor has done, and has the store log what comes next.
    fn catch_up(&mut self, machine: &mut Machine, code: &Code) {
        match self.mark {
            Some(mark) => self.read_log(machine, code, mark),
            None => machine.collect_at = machine.collect_at.max(machine.store.private_cells() + FIRST_COLLECTION),
        }
        self.mark = Some(machine.store.log_everything());
        if self.calls.len() > MOST_CALLS {
            self.forget_calls();
        }
        self.forks.resize_with(machine.choices.len(), || Fork {
            branch: self.branch,
            calls: self.calls.len(),
            reached: self.reached.0.len(),
            registers: self.origins.registers(),
        });
    }

    fn read_log(&mut self, machine: &mut Machine, code: &Code, mark: Mark) {
        let place = self.place(machine, code);
        if self.explains {
            self.origins.after(machine, mark, place);
            if let Some(data) = self.host_data(machine, code) {
                self.given.add(&mut machine.store, &mut self.origins, data, mark.top);
            }
        }
        if is_trial(machine) {
            return;
        }
        let is_choice =
            matches!(self.actor, Actor::Instr(pc, _) if pc == FAIL || matches!(code.at(pc), Instr::Relation(..)));
        let changes: SmallVec<[_; 8]> = machine.store.changes_since(mark).filter(|_| !is_choice).collect();
        for change in changes {
            let Some(node) = change.subject() else { continue };
            let before = if change.field() == Field::Kind { change.old } else { machine.store.kind(node) };
            let after = machine.store.kind(machine.store.deref(node));
            if before != after && before != Word::ANY && before.as_sort().is_none() && !machine.store.is_lazy(node) {
                let (before, name) = (machine.store.node(before, Word::NIL), self.name_of(machine, node));
                self.emit(StepKind::Narrow, place, |observer| {
                    let [before, after] = [before, node].map(|word| observer.brief(machine, code, Subject::Term(word)));
                    format!("{}{before} to {after}", name.map(|name| format!("{name} from ")).unwrap_or_default())
                });
            }
        }
        for record in machine.store.waiting_since(mark).filter(|&record| is_shown(&machine.store, record)) {
            let pc = machine.goal_pc(record);
            let by = if let Actor::Instr(by, _) = self.actor { by } else { pc };
            let call = self.last_call(|call| call.label == pc).map(|call| call.span);
            let posted = call.filter(|span| span.source != PRELUDE).unwrap_or(self.outside_prelude(code.span(pc)));
            self.sleepers.insert(record.address(), (posted, by));
            self.emit(StepKind::Sleep, posted, |observer| observer.brief(machine, code, Subject::Goal(record)));
        }
    }

    fn call(&mut self, machine: &Machine, code: &Code, label: Pc) {
        let Some(site) = code.at(label).site() else { return };
        let values: Values = (0..site.values.len() as Reg).map(|reg| machine.regs[reg]).collect();
        // A call that comes through its label has been woken, or applied as a value.
        let entry = if let Instr::Jump { target, .. } = code.at(label + 1) { *target } else { label };
        let caller = self.callers.remove(&entry).or_else(|| self.callers.remove(&label));
        let span = caller.unwrap_or(self.branch.place);
        if span.source != PRELUDE {
            if code.span(label).source == PRELUDE {
                self.branch.library_call = Some(self.calls.len());
            }
            if !is_trial(machine) {
                self.emit(StepKind::Call, span, |observer| {
                    observer.brief(machine, code, Subject::Code(label, &values))
                });
            }
        }
        self.calls.push(Call { label, values, span, has_answered: false });
        self.branch.is_in_call = true;
    }

    fn retry(&mut self, machine: &Machine, code: &Code, pc: Pc) {
        let span = self.outside_prelude(code.span(pc));
        let call = self.branch.library_call.map_or(self.calls.last(), |index| self.calls.get(index));
        let call = call.map(|call| (call.label, call.values.clone()));
        if let Some((label, values)) = call.filter(|(label, _)| is_label(code, *label)) {
            self.emit(StepKind::Retry, span, |observer| observer.brief(machine, code, Subject::Code(label, &values)));
        }
    }

    fn reach(&mut self, span: Span, is_goal: bool) {
        self.branch.place = span;
        self.branch.work += 1;
        if is_goal && self.reached.1.insert(span) {
            self.reached.0.push(span);
        }
        if let Some(call) = self.branch.library_call.take().and_then(|index| self.calls.get_mut(index)) {
            call.has_answered = true;
            self.failures.tentative = None;
        }
    }

    fn last_call(&self, is_it: impl Fn(&Call) -> bool) -> Option<&Call> {
        self.calls.iter().rev().take(MOST_SEARCHED).find(|call| is_it(call))
    }

    fn outside_prelude(&self, span: Span) -> Span {
        if span.source == PRELUDE { self.branch.place } else { span }
    }

    fn posted_at(&self, machine: &Machine, code: &Code, record: Word) -> Span {
        self.sleepers.get(&record.address()).map_or(code.span(machine.goal_pc(record)), |sleeper| sleeper.0)
    }

    /// Where the actor is written.
    fn place(&self, machine: &Machine, code: &Code) -> Span {
        self.outside_prelude(match self.actor {
            Actor::Nothing => self.branch.place,
            Actor::Instr(pc, _) => code.span(pc),
            Actor::Goal(record) => self.posted_at(machine, code, record),
        })
    }

    fn emit(&mut self, kind: StepKind, span: Span, text: impl FnOnce(&Observer) -> String) {
        *self.counts.entry(kind).or_default() += 1;
        if let Some(mut tracer) = self.tracer.take() {
            tracer(kind, text(self), span);
            self.tracer = Some(tracer);
        }
    }

    fn variables(&self, machine: &Machine) -> Vec<(Symbol, Word)> {
        self.names.iter().copied().zip(machine.roots.iter().chain(&machine.weak_roots).copied()).collect()
    }

    /// The query's variable that is `node`, or was until the node was bound.
    fn name_of(&self, machine: &Machine, node: Word) -> Option<Symbol> {
        let next =
            |&word: &Word| Some(machine.store.load(word.address())).filter(|&next| next != word && next.is_open());
        let leads_there =
            |root: Word| root.is_open() && std::iter::successors(Some(root), next).any(|word| word == node);
        self.variables(machine).into_iter().find(|&(_, root)| leads_there(root)).map(|(name, _)| name)
    }

    fn brief(&self, machine: &Machine, code: &Code, subject: Subject) -> String {
        brief(&machine.store, code, &self.variables(machine), subject)
    }
}

fn is_label(code: &Code, pc: Pc) -> bool {
    matches!(code.get(pc), Some(Instr::Label(_)))
}

/// Whether the machine is only trying a predicate on one member of a disjunction.
fn is_trial(machine: &Machine) -> bool {
    machine.barriers().take(MOST_BARRIERS).any(|kind| kind == Purpose::Narrowing)
}

/// Whether a failure now would be an outcome that the program asked about, and not the end of its branch.
fn is_enquiry(machine: &Machine) -> bool {
    machine
        .barriers()
        .take(MOST_BARRIERS)
        .any(|kind| matches!(kind, Purpose::Enclosed(Enclosure::Condition | Enclosure::All) | Purpose::Default))
}
