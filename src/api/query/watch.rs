//! Watching a query: tracing it, counting its work, and asking why it failed or waits.

use std::fmt;

use super::run::Query;
use crate::api::source::{Place, Sources};
use crate::explain::place::{Dotted, Segment};
use crate::explain::{Explanation, Note, Observer, StepKind};
use crate::syntax::lexer::{Lexeme, Token, lex};

/// Ask for these before the first answer. A query that uses none of them runs at full speed, and one that uses any
/// runs many times slower, and depth first whatever [`with_search`](Query::with_search) says.
impl Query {
    /// Has the query keep track of where its values come from, for [`reasons`](Query::reasons). For large data to
    /// be among them, call this before [`bind`](Query::bind).
    ///
    /// ```
    /// let mut query = fpatr::Engine::new().query("X = [num: sg], X = [num: pl]")?.with_reasons();
    /// assert!(query.next().is_none());
    /// let reason = &query.reasons()[0];
    /// assert_eq!(reason.message(), "`sg` and `pl` clash at X.num");
    /// assert_eq!(reason.places().map(|(_, place)| place.column()).collect::<Vec<_>>(), [11, 26]);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    #[must_use]
    pub fn with_reasons(mut self) -> Query {
        self.observer().explains = true;
        self.machine.keep_proofs();
        self
    }

    /// Calls `tracer` at each step, other than those within the prelude.
    ///
    /// ```
    /// let (sender, steps) = std::sync::mpsc::channel();
    /// let query = fpatr::Engine::new().query("X > 1, X = 2")?;
    /// query.with_trace(move |step| sender.send((step.kind(), step.text().to_owned())).unwrap()).count();
    /// assert_eq!(steps.recv().unwrap(), (fpatr::StepKind::Sleep, "X > 1".to_owned()));
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    #[must_use]
    pub fn with_trace(mut self, mut tracer: impl FnMut(&Step) + Send + 'static) -> Query {
        let sources = self.goal.start.0.sources.clone();
        self.observer().tracer =
            Some(Box::new(move |kind, text, span| tracer(&Step { kind, text, place: sources.place(span) })));
        self
    }

    /// Has the query count the steps that a trace would show, for [`count_of`](Query::count_of).
    ///
    /// ```
    /// let mut query = fpatr::Engine::new().query("X = {1..9}, X > 4, X < 7")?.with_counts();
    /// query.next();
    /// assert_eq!(query.count_of(fpatr::StepKind::Narrow), 2);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    #[must_use]
    pub fn with_counts(mut self) -> Query {
        self.observer();
        self
    }

    /// The steps of one kind so far, or 0 if the query is not being watched.
    pub fn count_of(&self, kind: StepKind) -> u64 {
        Observer::of(&self.machine).and_then(|observer| observer.counts.get(&kind).copied()).unwrap_or(0)
    }

    /// Why the query failed: first the failures that decided that, and of those the ones that got furthest. It needs
    /// [`with_reasons`](Query::with_reasons).
    pub fn reasons(&self) -> Vec<Reason> {
        let failures = Observer::of(&self.machine).into_iter().flat_map(|observer| observer.failures().0);
        failures.map(|(found, is_harmless)| Reason { is_harmless, ..self.reason(found) }).collect()
    }

    /// At how many places branches failed that [`reasons`](Query::reasons) does not tell of.
    pub fn reasons_left_out(&self) -> usize {
        Observer::of(&self.machine).map_or(0, |observer| observer.failures().1)
    }

    /// What each waiting goal of the answer just given needs. It needs [`with_reasons`](Query::with_reasons).
    ///
    /// ```
    /// let mut query = fpatr::Engine::new().query("P.age >= 18")?.with_reasons();
    /// query.next();
    /// assert_eq!(query.reasons_for_waiting()[0].message(), "`_ >= 18` waits for a value for P.age");
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn reasons_for_waiting(&self) -> Vec<Reason> {
        let found = Observer::of(&self.machine).into_iter().flat_map(|observer| observer.waiting(&self.machine));
        found.map(|found| self.reason(&found)).collect()
    }

    fn observer(&mut self) -> &mut Observer {
        let (kept, weak): (Vec<_>, Vec<_>) = self.goal.variables.iter().partition(|variable| variable.1);
        let observer = Observer::on(&mut self.machine);
        observer.names = kept.into_iter().chain(weak).map(|(name, _)| name).collect();
        observer
    }

    fn reason(&self, explanation: &Explanation) -> Reason {
        let in_data = |note: &Note| Some((note.label.clone(), Observer::of(&self.machine)?.data_path(note)?));
        let data = explanation.notes.iter().filter_map(in_data).collect();
        Reason { data, ..Reason::of(explanation, &self.goal.start.0.sources) }
    }
}

/// The code knows only the whole term or equation that made a value. This finds the value's own token in it, if just
/// one token can be that.
fn narrowed(place: Place, note: &Note) -> Place {
    let Some((value, feature)) = note.value.as_ref().filter(|(value, _)| lex(value).count() == 1) else { return place };
    let tokens: Vec<Lexeme> = lex(place.text()).filter(|lexeme| lexeme.token != Token::Comment).collect();
    let text = |index: usize| tokens[index].text(place.text());
    let mut spelled: Vec<usize> = (0..tokens.len()).filter(|&index| text(index) == value).collect();
    if spelled.len() > 1 {
        spelled.retain(|&index| index >= 2 && feature.is_some_and(|feature| text(index - 2) == feature.as_str()));
    }
    let [only] = spelled[..] else { return place };
    let range = place.range.start + tokens[only].start as usize..place.range.start + tokens[only].end as usize;
    Place { range, ..place }
}

/// One step of a trace. It displays as `fpatr run --trace` prints it.
#[derive(Clone, Debug)]
pub struct Step {
    kind: StepKind,
    text: String,
    place: Option<Place>,
}

impl Step {
    /// What happens.
    pub fn kind(&self) -> StepKind {
        self.kind
    }

    /// The goal or the change, in words that may differ between versions. Large terms are cut short.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where it is written.
    pub fn place(&self) -> Option<&Place> {
        self.place.as_ref()
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:<7}{}", format!("{:?}", self.kind).to_lowercase(), self.text)?;
        self.place.iter().try_for_each(|place| write!(f, "  ({place})"))
    }
}

/// Why a branch failed or a goal waits. It displays with the lines of source that it points to.
#[derive(Clone, Debug)]
pub struct Reason {
    message: String,
    places: Vec<(String, Place)>,
    /// The parts of a host's data that have no place, each with the data's name and its path.
    data: Vec<(String, Vec<Segment>)>,
    is_harmless: bool,
}

impl Reason {
    pub(crate) fn of(explanation: &Explanation, sources: &Sources) -> Reason {
        let placed = |note: &Note| Some((note.label.clone(), narrowed(sources.place(note.span)?, note)));
        let places = explanation.notes.iter().filter_map(placed).collect();
        Reason { message: explanation.message.clone(), places, data: Vec::new(), is_harmless: false }
    }

    /// Whether a call that the failure lay in went on to an answer by another way, as when a clause is skipped.
    pub fn is_harmless(&self) -> bool {
        self.is_harmless
    }

    /// Gives places to the values that came from a host's data, which are otherwise named by their paths. `locate` is
    /// given the path, and the name of the variable that the data was bound to or of the function that gave it.
    ///
    /// ```
    /// let query = fpatr::Engine::new().query("L = [_, 3]")?;
    /// let mut query = query.bind("L", &[1, 2])?.with_reasons();
    /// assert!(query.next().is_none());
    /// let reason = query.reasons().remove(0);
    /// assert!(reason.to_string().ends_with("`2` comes from L[1]"));
    /// let reason = reason.with_data_places(|_, _| fpatr::Place::whole("l.json", "[1, 2]").part(4..5));
    /// assert!(reason.to_string().contains("`2` comes from l.json:1:5"));
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    #[must_use]
    pub fn with_data_places(mut self, mut locate: impl FnMut(&str, &[Segment]) -> Option<Place>) -> Reason {
        self.data.retain(|(label, path)| {
            let place = if let [Segment::Key(name), path @ ..] = &path[..] { locate(name, path) } else { None };
            place.map(|place| self.places.push((label.clone(), place))).is_none()
        });
        self
    }

    /// The reason, in words that may differ between versions.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The places that have a part in it, each after a few words on which part.
    pub fn places(&self) -> impl Iterator<Item = (&str, &Place)> {
        self.places.iter().map(|(label, place)| (label.as_str(), place))
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.places().try_for_each(|(label, place)| write!(f, "\n  {label} {place}\n{}", place.excerpt()))?;
        self.data.iter().try_for_each(|(label, path)| write!(f, "\n  {label} {}", Dotted(path)))
    }
}
