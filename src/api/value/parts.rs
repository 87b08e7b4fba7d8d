//! A term of an answer or a state, to be looked into part by part.

use std::fmt;
use std::sync::Arc;

use num_traits::ToPrimitive;

use super::state::State;
use crate::print;
use crate::term::cells::{Cells, View};
use crate::term::domain::Domain;
use crate::term::graph::Graph;
use crate::term::snapshot::Snapshot;
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::{Word, tag};

/// What a [`Value`] is at its top.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ValueKind {
    /// A variable of which nothing is known.
    Unbound,
    /// An integer of any size.
    Int,
    /// A float.
    Float,
    /// A string.
    String,
    /// A name, such as `ann` or `true`.
    Atom,
    /// A list, which may end in a variable or be cyclic.
    List,
    /// A tuple such as `pair[1, 2]`.
    Tuple,
    /// A sort, a feature term, or both.
    Record,
    /// A disjunction of two members or more.
    Choice,
    /// A lazy value that has not been evaluated.
    Lazy,
    /// A function value.
    Function,
    /// A set of input objects.
    Cover,
    /// A host's own value.
    Opaque,
}

/// A term. It is cheap to clone, displays in source form, and keeps the answer that it is part of alive.
///
/// ```
/// use fpatr::ValueKind;
///
/// let engine = fpatr::Engine::new();
/// let goal = r#"X = box[size: {1 2}, tags: ["a", b], at: xy[0.5, 2], self: X, open: true]"#;
/// let x = engine.query(goal)?.next().unwrap()?.value("X").unwrap();
/// assert_eq!((x.kind(), x.name(), x.features().len()), (ValueKind::Record, Some("box"), 5));
/// assert_eq!(x.feature("size").unwrap().choices().map(|size| size.as_i64().unwrap()).sum::<i64>(), 3);
/// assert_eq!(x.feature("tags").unwrap().items()[0].as_string().unwrap(), "a");
/// assert_eq!(x.feature("at").unwrap().items()[0].as_f64(), Some(0.5));
/// assert_eq!(x.feature("open").unwrap().as_bool(), Some(true));
/// assert!(x.feature("self").unwrap().is_same(&x));
/// assert_eq!(x.feature("self").unwrap().identity(), x.identity());
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Clone)]
pub struct Value {
    pub(crate) home: State,
    /// Dereferenced.
    pub(crate) word: Word,
}

impl Value {
    pub(crate) fn new(home: State, word: Word) -> Value {
        Value { word: home.0.terms.deref(word), home }
    }

    pub(crate) fn cells(&self) -> &Snapshot {
        &self.home.0.terms
    }

    pub(crate) fn part(&self, word: Word) -> Value {
        Value::new(self.home.clone(), word)
    }

    /// Its source text, in which an atom stays one even if the program has a sort of that name.
    pub(crate) fn in_any_program(&self) -> String {
        let Some(name) = self.word.as_atom() else { return self.to_string() };
        let mut text = "'$atom'(".to_owned();
        crate::syntax::unparse::write_text(&mut text, name.as_str());
        text + ")"
    }

    /// What it is at its top.
    pub fn kind(&self) -> ValueKind {
        match self.cells().view(self.word) {
            View::Variable => ValueKind::Unbound,
            View::Open if matches!(self.cells().kind(self.word).tag(), tag::BITS | tag::OBJECT) => ValueKind::Choice,
            View::Open => ValueKind::Record,
            View::Lazy(..) => ValueKind::Lazy,
            View::Int(_) | View::BigInt(_) => ValueKind::Int,
            View::Float(_) => ValueKind::Float,
            View::Text(_) => ValueKind::String,
            View::Atom(_) => ValueKind::Atom,
            View::Nil | View::Cons(..) => ValueKind::List,
            View::Tuple(..) => ValueKind::Tuple,
            View::Closure(..) => ValueKind::Function,
            View::Cover(_) => ValueKind::Cover,
            View::Host(_) => ValueKind::Opaque,
        }
    }

    /// An integer, if it fits.
    pub fn as_i64(&self) -> Option<i64> {
        self.word
            .as_int()
            .or_else(|| if let View::BigInt(value) = self.cells().view(self.word) { value.to_i64() } else { None })
    }

    /// Any number, as the nearest float.
    pub fn as_f64(&self) -> Option<f64> {
        self.cells().as_number(self.word)
    }

    /// `true` or `false`.
    pub fn as_bool(&self) -> Option<bool> {
        [Word::FALSE, Word::TRUE].contains(&self.word).then_some(self.word == Word::TRUE)
    }

    /// A string.
    pub fn as_string(&self) -> Option<String> {
        self.cells().as_text(self.word)
    }

    /// The name of an atom or a tuple, or the sort of a feature term.
    pub fn name(&self) -> Option<&'static str> {
        match self.cells().view(self.word) {
            View::Atom(name) | View::Tuple(name, _) => Some(name.as_str()),
            View::Open => self.cells().kind(self.word).as_sort().map(Symbol::as_str),
            _ => None,
        }
    }

    /// The value of one feature.
    pub fn feature(&self, name: &str) -> Option<Value> {
        self.cells().feature(self.word, Symbol::existing(name)?).map(|word| self.part(word))
    }

    /// The features, sorted by name.
    pub fn features(&self) -> Vec<(&'static str, Value)> {
        self.cells()
            .sorted_features(self.word)
            .into_iter()
            .map(|(name, word)| (name.as_str(), self.part(word)))
            .collect()
    }

    /// The parts of a tuple, or the elements of a list as far as they are known. Anything else has none.
    pub fn items(&self) -> Vec<Value> {
        let words = match self.cells().view(self.word) {
            View::Tuple(_, parts) => parts.to_vec(),
            _ => self.cells().items(self.word).0,
        };
        words.into_iter().map(|word| self.part(word)).collect()
    }

    /// What follows the [`items`](Value::items) of a list that does not end in `[]`: a variable, a lazy value, or a
    /// cell of the list itself if it is cyclic.
    ///
    /// ```
    /// let list = fpatr::Engine::new().query("L = [1, 2 | T]")?.next().unwrap()?.value("L").unwrap();
    /// assert_eq!((list.items().len(), list.rest().unwrap().kind()), (2, fpatr::ValueKind::Unbound));
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn rest(&self) -> Option<Value> {
        let end = self.cells().items(self.word).1;
        (self.word.tag() == tag::LIST && end != Word::NIL).then(|| self.part(end))
    }

    /// What it may still be: the members of a disjunction or an enumerated sort, integers first, and otherwise itself.
    pub fn choices(&self) -> impl Iterator<Item = Value> + use<> {
        let (sorts, kind) = (&self.home.0.program.sorts, self.cells().kind(self.word));
        let is_listed =
            self.kind() == ValueKind::Choice || kind.as_sort().is_some_and(|sort| sorts.is_enumeration(sort));
        let members = if is_listed { Domain::of(self.cells(), kind).expanded(sorts) } else { Domain::default() };
        let mut store = Store::new(sorts.clone(), Snapshot::default());
        let others = members.others_in_order().into_iter().map(|member| match store.atomic(member) {
            sort if sort.tag() == tag::SORT => store.node(sort, Word::NIL),
            value => value,
        });
        let others: Vec<Word> = others.collect();
        let graph = Graph::without_goals(&store, &others);
        let home = self.home.holding(&graph, &self.home.0.code);
        let ints = members.ints.runs().to_vec().into_iter().flat_map(|(low, high)| low..=high).map(Word::small);
        let listed = ints.chain(graph.roots().to_vec()).map(move |word| Value::new(home.clone(), word));
        listed.chain((!is_listed).then(|| self.clone()))
    }

    /// A number that is the same wherever one answer or state holds this very node, list cell or tuple. It lets a
    /// walk tell shared and cyclic parts. Numbers, strings and atoms may have none.
    pub fn identity(&self) -> Option<u64> {
        self.word.is_pointer().then_some(self.word.bits())
    }

    /// Whether the two are one and the same part of one answer or state, or equal values that fit in a word.
    pub fn is_same(&self, other: &Value) -> bool {
        self.word == other.word && (!self.word.is_pointer() || Arc::ptr_eq(&self.home.0, &other.home.0))
    }
}

impl State {
    /// The term of a variable.
    pub fn value(&self, name: &str) -> Option<Value> {
        self.0.variables.get(&Symbol::existing(name)?).map(|&(_, word)| Value::new(self.clone(), word))
    }

    /// The variables in order of first appearance, with their terms.
    ///
    /// ```
    /// let state = fpatr::Engine::new().state()?.add("B = A + 1")?.unwrap();
    /// assert_eq!(state.variables().iter().map(|(name, _)| *name).collect::<Vec<_>>(), ["B", "A"]);
    /// assert_eq!(state.waiting()[0].to_string(), "B = A + 1");
    /// assert_eq!(state.add("B = 3")?.unwrap().value("A").unwrap().as_i64(), Some(2));
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn variables(&self) -> Vec<(&'static str, Value)> {
        self.0.in_order().into_iter().map(|(name, word)| (name.as_str(), Value::new(self.clone(), word))).collect()
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let home = &self.home.0;
        f.write_str(&print::term(self.cells(), &home.code, &home.program.sorts, self.word, home.limits.room()))
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
