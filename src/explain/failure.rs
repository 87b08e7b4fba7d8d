//! Puts the end of a branch into words, and keeps those of the branches that got furthest.

use super::clash::{self, Sides};
use super::place::Segment;
use super::progress::Failure;
use super::{Actor, Observer, StepKind, Values, is_enquiry, is_label, is_trial};
use crate::code::expectation::Expectation;
use crate::code::instr::{Code, Enclosure, Instr, Pc, Wording};
use crate::code::routine::Routine;
use crate::code::stored::Stored;
use crate::print::Subject;
use crate::solve::machine::choice::Purpose;
use crate::solve::machine::instantiate::build;
use crate::solve::machine::watcher::Watcher;
use crate::solve::machine::{FAIL, Machine};
use crate::solve::schema::unmet::{KnownFeatures, is_unmet};
use crate::solve::wait::expectation::notes;
use crate::solve::wait::sleep::own_waiting_goals;
use crate::syntax::problem::Span;
use crate::syntax::suggest::nearest;
use crate::term::cells::{Cells, goal};
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// How many calls may lie between a failure and the `because` that explains it.
const MOST_FRAMES: usize = 256;

/// Why a branch failed or a goal waits.
#[derive(Clone)]
pub struct Explanation {
    pub message: String,
    pub notes: Vec<Note>,
}

#[derive(Clone)]
pub struct Note {
    pub label: String,
    pub span: Span,
    /// A value that is written somewhere in `span`, and the feature that it belongs to.
    pub value: Option<(String, Option<Symbol>)>,
}

impl Note {
    pub(super) fn at(label: &str, span: Span) -> Note {
        Note { label: label.to_owned(), span, value: None }
    }

    fn origin(value: String, feature: Option<Symbol>, span: Span) -> Note {
        Note { label: format!("`{value}` comes from"), span, value: Some((value, feature)) }
    }
}

fn is_within(inner: Span, outer: Span) -> bool {
    inner.source == outer.source && outer.start <= inner.start && inner.end <= outer.end
}

pub(super) fn is_match(instr: &Instr) -> bool {
    matches!(instr, Instr::Match { .. } | Instr::MatchConstant { .. } | Instr::MatchList { .. } | Instr::Unsure(_))
}

impl Observer {
    /// The failures worth telling, each with whether it was harmless, and the number of places that leaves out.
    pub fn failures(&self) -> (impl Iterator<Item = (&Explanation, bool)>, usize) {
        let (shown, left_out) = self.failures.shown();
        (shown.into_iter().map(|failure| (&failure.explanation, failure.is_harmless)), left_out)
    }

    /// For a note on a value from a host's data, the name of that and the path within it.
    pub fn data_path(&self, note: &Note) -> Option<Vec<Segment>> {
        self.given.path(note.span)
    }

    /// The machine is about to backtrack.
    pub(super) fn fail(&mut self, machine: &mut Machine, code: &Code) {
        let refused = machine.tables.as_mut().and_then(|tables| tables.refused.take());
        refused.into_iter().for_each(|pc| self.actor = Actor::Instr(pc, Values::new()));
        let is_silent = |pc| {
            use Routine::*;
            matches!(code.at(pc), Instr::Stored(own) if refused.is_none() && !matches!(**own, Stored::Facts { .. }))
                || matches!(code.at(pc), Instr::Leave(_) | Instr::Routine(Backtrack | Yield | Tried))
        };
        if !is_trial(machine)
            && !matches!(self.actor, Actor::Nothing)
            && !matches!(self.actor, Actor::Instr(pc, _) if is_silent(pc))
        {
            self.report(machine, code);
        }
        self.actor = Actor::Nothing;
        // Out of fuel, the machine looks at its limits first and then comes here again.
        let Some(&choice) = machine.choices.last().filter(|_| machine.fuel > 0) else { return };
        machine.take_back_premises(machine.choices.len() - 1);
        self.go_back(machine, machine.choices.len() - 1);
        if self.branch.library_call.is_none() {
            self.failures.confirm_library_call();
        }
        self.actor =
            Actor::Instr(if choice.purpose() == Some(Purpose::Narrowing) { choice.pc } else { FAIL }, Values::new());
    }

    fn report(&mut self, machine: &mut Machine, code: &Code) {
        let (progress, place) = ((self.reached.0.len(), self.branch.work), self.place(machine, code));
        let in_library = self.branch.library_call.filter(|_| !matches!(self.actor, Actor::Goal(_)));
        let counts = self.explains && !is_enquiry(machine);
        let is_wanted = counts && self.failures.wants(progress, place);
        if let Some(call) = in_library.and_then(|index| self.calls.get(index)) {
            if is_wanted && !call.has_answered && self.failures.tentative.is_none() {
                let call = self.brief(machine, code, Subject::Code(call.label, &call.values));
                let explanation = Explanation {
                    message: format!("`{call}` has no answer"),
                    notes: vec![Note::at("called at", place)],
                };
                let explanation = self.with_reason(machine, code, place, explanation);
                self.failures.tentative = Some(Failure::new(machine, progress, place, explanation));
            }
            return;
        }
        if counts {
            self.failures.count(place);
        }
        let explanation = (is_wanted || self.tracer.is_some()).then(|| {
            let explanation = self.explain_failure(machine, code, place);
            self.with_reason(machine, code, place, explanation)
        });
        self.emit(StepKind::Fail, place, |_| {
            explanation.as_ref().map(|found| found.message.clone()).unwrap_or_default()
        });
        if let Some(explanation) = explanation.filter(|_| is_wanted) {
            self.failures.keep(Failure::new(machine, progress, place, explanation));
        }
    }

    /// Puts first the words of a `because` on the goal that failed, or on a call that it lies in.
    fn with_reason(&self, machine: &Machine, code: &Code, place: Span, mut explanation: Explanation) -> Explanation {
        // A goal that was woken does not belong to the calls that woke it.
        let frames = machine.frames().take(if matches!(self.actor, Actor::Goal(_)) { 0 } else { MOST_FRAMES });
        let returns = frames.map(|frame| machine.store.read(frame.address()).name());
        let callers = returns.take_while(|&pc| pc != Routine::ResumeCall.pc()).map(|pc| code.span(pc));
        let is_judged = matches!(self.actor, Actor::Instr(pc, _) if pc == Routine::Complete.pc());
        let own = explanation.notes.first().filter(|_| is_judged).map_or(place, |note| note.span);
        if let Some(words) = std::iter::once(own).chain(callers).find_map(|span| self.reasons.at(span)) {
            explanation.message = format!("{words}: {}", explanation.message);
        }
        explanation
    }

    /// Why `required` or `closed` has refused an answer.
    fn unmet(&self, machine: &Machine, code: &Code) -> Option<Explanation> {
        let (mut known, notes) = (KnownFeatures::default(), notes(machine, code, own_waiting_goals(machine)));
        let note = notes.into_iter().find(|note| is_unmet(machine, note, &mut known))?;
        let name = self.name_for(machine, note.term);
        let (message, label) = match note.expectation {
            Expectation::Closed => {
                let key = known.strangers(machine, note.term).map(Symbol::as_str).min()?;
                let names = known.of(machine, machine.store.deref(note.term)).iter().map(|name| name.as_str());
                let hint = nearest(key, names).map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
                (
                    format!("{} may not have the key `{key}`{hint}", name.unwrap_or("a record".into())),
                    "its sort is closed at",
                )
            }
            _ => (format!("{} is required, and has no value", name.unwrap_or("a variable".into())), "required at"),
        };
        Some(Explanation { message, notes: vec![Note::at(label, code.span(note.pc))] })
    }

    fn explain_failure(&mut self, machine: &mut Machine, code: &Code, place: Span) -> Explanation {
        self.mark.into_iter().for_each(|mark| machine.store.rewind(mark));
        let (pc, values) = match self.actor.clone() {
            Actor::Instr(pc, values) => (pc, values),
            Actor::Goal(record) => return self.false_goal(machine, code, record, place),
            Actor::Nothing => (FAIL, Values::new()),
        };
        if let Some(explanation) = (pc == Routine::Complete.pc()).then(|| self.unmet(machine, code)).flatten() {
            return explanation;
        }
        let operand = |index: usize| (values[index], self.origins.operands[index]);
        let store = &mut machine.store;
        let other = match code.at(pc) {
            Instr::Unify(..) | Instr::Routine(Routine::UnifyResult | Routine::DelayedUnify) => {
                return self.clash(machine, code, [operand(0), operand(1)], place);
            }
            Instr::GetConstant { value, .. } => *value,
            Instr::Get { term, .. } => build(store, &mut machine.regs, term),
            Instr::GetList { .. } | Instr::GetListWith { .. } => {
                let (head, tail) = (values.get(1).copied().unwrap_or_else(|| store.variable()), store.variable());
                store.cons(head, tail)
            }
            Instr::Path { feature, .. } => {
                let (word, span) = operand(0);
                let value = self.brief(machine, code, Subject::Term(word));
                let message = format!("`{value}` is a value, so it cannot have the feature `{feature}`");
                return Explanation {
                    message,
                    notes: vec![Note::origin(value, None, span), Note::at("selected at", place)],
                };
            }
            _ => return self.refusal(machine, code, pc, &values, place),
        };
        let first = operand(0);
        self.mark.into_iter().for_each(|mark| self.origins.after(machine, mark, place));
        self.clash(machine, code, [first, (other, place)], place)
    }

    fn clash(&mut self, machine: &mut Machine, code: &Code, sides: Sides, place: Span) -> Explanation {
        let root = sides.iter().find_map(|side| self.path_to(machine, side.0)).or_else(|| self.selected(code, place));
        let clash = clash::find(&mut machine.store, &mut self.origins, sides);
        let [a, b] = clash.sides.map(|(word, _)| self.brief(machine, code, Subject::Term(word)));
        let mut message = match (root, clash.path.strip_prefix('.').unwrap_or(&clash.path)) {
            (Some(root), _) => format!("`{a}` and `{b}` clash at {root}{}", clash.path),
            (None, "") => format!("`{a}` and `{b}` clash"),
            (None, path) => format!("`{a}` and `{b}` clash at {path}"),
        };
        let mut notes =
            vec![Note::origin(a, clash.feature, clash.sides[0].1), Note::origin(b, clash.feature, clash.sides[1].1)];
        if clash.sides.iter().all(|side| side.1 != place) {
            notes.push(Note::at("they meet at", place));
        }
        if let Some(call) = self.calls.last().filter(|call| self.branch.is_in_call && call.span != place)
            && let Some(Wording::Call(name)) = code.at(call.label).site().map(|site| &site.wording)
        {
            message += &format!(", in a call to `{name}`");
            notes.push(Note::at("called at", call.span));
        }
        Explanation { message, notes }
    }

    /// The features by which the failing goal reached its terms, as `agr` in `A.agr = B.agr`.
    fn selected(&self, code: &Code, place: Span) -> Option<String> {
        let Actor::Instr(pc, _) = self.actor else { return None };
        let mut wanted = match *code.at(pc) {
            Instr::Unify(from, _) | Instr::GetConstant { from, .. } | Instr::Get { from, .. } => from,
            _ => return None,
        };
        let mut features = Vec::new();
        for earlier in (0..pc).rev().take_while(|&earlier| is_within(code.span(earlier), place)) {
            if let Instr::Path { to, from, feature } = *code.at(earlier)
                && to == wanted
            {
                features.insert(0, feature.as_str());
                wanted = from;
            }
        }
        (!features.is_empty()).then(|| features.join("."))
    }

    fn false_goal(&self, machine: &Machine, code: &Code, record: Word, place: Span) -> Explanation {
        let store = &machine.store;
        let text = self.brief(machine, code, Subject::Goal(record));
        let cells = record.address() + goal::RESULT..=record.address() + store.read(record.address()).length();
        let inputs = cells.map(|cell| (store.load(cell), self.origins.of_cell(store, cell)));
        self.with_inputs(machine, code, format!("`{text}` is false"), place, inputs)
    }

    fn with_inputs(
        &self,
        machine: &Machine,
        code: &Code,
        message: String,
        place: Span,
        inputs: impl Iterator<Item = (Word, Span)>,
    ) -> Explanation {
        let known = inputs.filter(|&(word, span)| {
            ![Word::NONE, Word::TRUE].contains(&machine.store.deref(word))
                && !machine.store.is_free(machine.store.deref(word))
                && !is_within(span, place)
        });
        let origins =
            known.take(3).map(|(word, span)| Note::origin(self.brief(machine, code, Subject::Term(word)), None, span));
        Explanation { message, notes: [Note::at("posted at", place)].into_iter().chain(origins).collect() }
    }

    /// The failure of anything but a unification.
    fn refusal(&self, machine: &Machine, code: &Code, pc: Pc, values: &[Word], place: Span) -> Explanation {
        let (instr, text) =
            (code.at(pc), |label, values: &[Word]| self.brief(machine, code, Subject::Code(label, values)));
        if (is_match(instr) || matches!(instr, Instr::Select(_) | Instr::SelectList { .. }))
            && let Some(call) = self.calls.last()
        {
            let kind = if is_match(instr) { "rule" } else { "clause" };
            let notes = vec![Note::at("called at", call.span), Note::at("defined at", code.span(call.label))];
            return Explanation { message: format!("no {kind} fits `{}`", text(call.label, &call.values)), notes };
        }
        if let (Instr::Stored(_), Some(call)) = (instr, self.calls.last()) {
            let message = format!("`{}` has no answer", text(call.label, &call.values));
            return Explanation { message, notes: vec![Note::at("called at", call.span)] };
        }
        let whole = self.last_call(|call| call.span == place && !is_label(code, call.label));
        let message = match (whole, instr) {
            (Some(call), _)
                if !matches!(
                    code.at(call.label),
                    Instr::Enter { enclosure: Enclosure::Once | Enclosure::Must, .. }
                ) =>
            {
                format!("`{}` is false", text(call.label, &call.values))
            }
            (_, Instr::Test(_)) => format!("`{}` is false", text(pc, values)),
            (_, Instr::Expect(expectation)) if matches!(**expectation, Expectation::Refined(_)) => {
                let value = self.brief(machine, code, Subject::Term(machine.regs[0]));
                format!("`{value}` is none of these")
            }
            _ if instr.formula().is_some() || matches!(instr, Instr::Resume(..)) => {
                format!("`{}` has no value", text(pc, values))
            }
            _ => "this cannot hold".to_owned(),
        };
        let inputs = values.iter().copied().zip(self.origins.operands.iter().copied());
        self.with_inputs(machine, code, message, place, inputs.filter(|_| whole.is_none()))
    }
}
