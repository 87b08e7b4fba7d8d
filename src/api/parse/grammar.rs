//! A program's grammar rules, ready to parse with.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::conventions::Conventions;
use crate::api::error::{Error, ErrorKind, Result};
use crate::api::program::engine::Engine;
use crate::api::value::parts::Value;
use crate::api::value::state::State;
use crate::chart::Techniques;
use crate::chart::rules::automaton::Automaton;
use crate::code::fault::Fault;
use crate::code::limits::{Budget, Limits};
use crate::code::native::Setting;
use crate::code::rules::Rules;
use crate::code::typed::lexicon::expanded;
use crate::notation::learn::Fitted;
use crate::syntax::problem::MOST_PROBLEMS;
use crate::syntax::typed::{Role, folded};
use crate::syntax::unparse::write_name;
use crate::term::atomic::{Atomic, MAX_BYTES};
use crate::term::cells::{Cells, HostValue};
use crate::term::graph::Graph;
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::{Word, tag};

/// What a thread has learned about the rules is forgotten once it is this large, so memory does not grow with a corpus.
const REMEMBERED_BYTES: usize = 48 << 20;
/// Enough for a thread on each core of a large machine.
const MOST_IDLE: usize = 256;

/// The rules of a program.
///
/// A grammar is `Send + Sync`, and any number of threads can parse with it at once. It remembers what its rules made
/// of the categories that they have met, so keep one for many sentences.
///
/// ```
/// let mut engine = fpatr::Engine::new();
/// engine.load("tiny.fpatr", r#"
///     s --> np[number: N], vp[number: N].
///     np[number: one] --> "kim".
///     vp[number: one] --> "sleeps".
///     vp[number: many] --> "sleep".
/// "#)?;
/// let grammar = engine.grammar()?;
/// let forest = grammar.parse(["kim", "sleeps"])?;
/// assert_eq!(forest.trees().next().unwrap()?.to_string(), "(s (np kim) (vp sleeps))");
/// assert_eq!(grammar.parse(["kim", "sleep"])?.count()?.to_u64(), Some(0));
/// assert!(grammar.reads_words() && grammar.knows("kim") && !grammar.knows("lee"));
/// assert_eq!(grammar.start("np[number: one]")?.parse(["kim"])?.count()?.to_u64(), Some(1));
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Clone)]
pub struct Grammar {
    pub(crate) home: State,
    pub(super) start: Option<Arc<Graph>>,
    restrictor: Vec<Symbol>,
    techniques: Techniques,
    pub(crate) limits: Limits,
    pub(crate) costs: Fitted,
    conventions: Arc<OnceLock<Result<Conventions>>>,
    /// The automata that no forest is using.
    idle: Arc<Mutex<Vec<Automaton>>>,
}

/// An economy of the parser. None changes the result, and [`Grammar::without`] turns one off to show what it saves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Technique {
    /// Edges share the outcome of a rule's step on a category, wherever that step recurs.
    Sharing,
    /// A test of a few words refuses most of the unifications that would fail.
    QuickCheck,
    /// All derivations of equal edges are one edge. Without it there is no packing by subsumption either.
    Packing,
    /// An edge also stands for the more specific ones over the same words.
    Subsumption,
}

impl Engine {
    /// The program's grammar rules. It is an error if there are none.
    pub fn grammar(&self) -> Result<Grammar> {
        let home = self.state()?;
        let rules = &home.0.program.rules;
        if rules.rules.is_empty() {
            return Err(Error::new(ErrorKind::Load, "the program has no grammar rules")
                .with_help("a rule reads `s --> np, vp.`, or with `==>` for scenes"));
        }
        let (restrictor, techniques) = (rules.options.restrictor.clone(), Techniques::default());
        let start =
            rules.typed.as_ref().filter(|_| rules.options.start.is_none()).and_then(|typed| typed.start.clone());
        // The first of a typed grammar's rules is no better a guess than any other.
        let anything = || {
            Arc::new(Graph::of_cells(
                [Word::pointer(0, tag::VARIABLE)].into(),
                [Word::pointer(0, tag::VARIABLE)].into(),
            ))
        };
        let has_no_start =
            rules.options.start.is_none() && rules.typed.as_ref().is_some_and(|typed| typed.first_rule == 0);
        let start = start.or_else(|| has_no_start.then(anything));
        let (costs, conventions, idle) = Default::default();
        Ok(Grammar { home, start, restrictor, techniques, limits: self.limits, costs, conventions, idle })
    }
}

impl Grammar {
    /// Sets the category that a whole input must have: the name of a sort, or a term such as `np[case: nom]`. In a TDL
    /// grammar it may be the name of a root.
    pub fn start(mut self, category: &str) -> Result<Grammar> {
        let refusal = || Error::new(ErrorKind::Input, format!("no rule makes the category `{category}`"));
        let program = &self.home.0.program;
        let typed = program.rules.typed.as_ref().map(|typed| (&typed.grammar, folded(category)));
        if let Some((grammar, name)) = &typed
            && let Some(root) =
                grammar.instances.iter().find(|one| one.role == Role::Other && folded(&one.name) == *name)
        {
            let start = expanded(root, grammar, &mut Store::apart(program.sorts.clone()));
            let start = start
                .map_err(|problem| problem.map_or_else(refusal, |one| Error::of_problem(one, &self.home.0.sources)))?;
            return Ok(Grammar { start: Some(Arc::new(start)), ..self });
        }
        let made = program.rules.rules.iter().filter_map(|rule| rule.sort);
        let is_named = |sort: &Symbol| {
            let own = sort.as_str().trim_end();
            own == category || typed.as_ref().is_some_and(|(_, name)| own == name)
        };
        let mut goal = String::from("Start = ");
        match made.chain(program.sorts.names().iter().copied()).find(is_named) {
            Some(sort) => {
                write_name(&mut goal, sort.as_str());
                goal.push_str("[]");
            }
            None if category == "_" || category.contains(['[', '{']) => goal.push_str(category),
            None => return Err(refusal()),
        }
        let Some(value) = self.home.query(&goal)?.next().transpose()?.and_then(|answer| answer.value("Start")) else {
            return Err(refusal());
        };
        self.start = Some(Arc::new(Graph::new(value.cells(), &[value.word], &[])));
        self.home = self.home.holding(&Graph::default(), &value.home.0.code);
        Ok(Grammar { idle: Arc::default(), ..self })
    }

    /// Keeps a feature out of the chart, at any depth, as `parse_option(restrict, feature).` does. Trees have it again.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.load("pairs.fpatr", r#"s[sem: a] --> "a".  s[sem: pair[X, Y]] --> s[sem: X], s[sem: Y]."#)?;
    /// let forest = engine.grammar()?.restrict("sem").parse(["a"; 20])?;
    /// assert_eq!(forest.count()?.to_string(), "1767263190");
    /// assert!(forest.trees().next().unwrap()?.category().feature("sem").is_some());
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    #[must_use]
    pub fn restrict(mut self, feature: &str) -> Grammar {
        self.restrictor.extend(self.feature(feature));
        Grammar { idle: Arc::default(), ..self }
    }

    /// A TDL grammar's features are in capitals, however they are written.
    fn feature(&self, name: &str) -> Option<Symbol> {
        let features = self.home.0.program.sorts.structures.as_ref().map(|all| &all.features);
        let typed =
            features.and_then(|all| Symbol::existing(&name.to_uppercase()).filter(|&name| all.get(name).is_some()));
        typed.or_else(|| Symbol::existing(name))
    }

    /// Turns an economy off.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.load("pairs.fpatr", r#"s --> "a".  s --> s, s."#)?;
    /// let edges = |grammar: fpatr::Grammar| grammar.parse(["a"; 8]).map(|forest| forest.effort().edges);
    /// assert!(edges(engine.grammar()?.without(fpatr::Technique::Packing))? > 10 * edges(engine.grammar()?)?);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    #[must_use]
    pub fn without(mut self, technique: Technique) -> Grammar {
        match technique {
            Technique::Sharing => self.techniques.sharing = false,
            Technique::QuickCheck => self.techniques.quick_check = false,
            Technique::Packing => self.techniques.packing = false,
            Technique::Subsumption => self.techniques.subsumption = false,
        }
        Grammar { idle: Arc::default(), ..self }
    }

    /// Sets the limits for each input, in place of the engine's. The memory limit bounds the chart.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.load("endless.fpatr", r#"s[n: 0] --> "a".  s[n: N + 1] --> s[n: N]."#)?;
    /// let grammar = engine.grammar()?.limits(fpatr::Limits::default().memory(1 << 20));
    /// assert_eq!(grammar.parse(["a"]).unwrap_err().kind(), fpatr::ErrorKind::MemoryLimit);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    #[must_use]
    pub fn limits(self, limits: Limits) -> Grammar {
        Grammar { limits, ..self }
    }

    /// Whether it has `-->` rules, as opposed to only `==>` rules for scenes.
    pub fn reads_words(&self) -> bool {
        self.rules().has_rules(false)
    }

    /// Whether some rule may take this word.
    pub fn knows(&self, word: &str) -> bool {
        self.rules().words.as_ref().is_none_or(|words| word.len() <= MAX_BYTES && words.contains(&Atomic::text(word)))
            || self.rules().typed.as_ref().is_some_and(|typed| typed.knows(word))
    }

    /// The words of a sentence, to be given to [`parse`](Grammar::parse): as the tokeniser of a TDL grammar cuts it, or
    /// else at white space.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.load("tiny.fpatr", r#"s --> "kim", "sleeps"."#)?;
    /// assert_eq!(engine.grammar()?.tokens(" kim  sleeps")?, ["kim", "sleeps"]);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn tokens(&self, sentence: &str) -> Result<Vec<String>> {
        match self.rules().typed.as_ref().and_then(|typed| typed.grammar.settings.tokenizer.as_ref()) {
            Some(tokenizer) => tokenizer(sentence).map_err(|message| Error::new(ErrorKind::SizeLimit, message)),
            None => Ok(sentence.split_whitespace().map(str::to_owned).collect()),
        }
    }

    /// Whether it was read from TDL.
    pub fn is_typed(&self) -> bool {
        self.rules().typed.is_some()
    }

    /// What a TDL grammar has that may not work as its author meant, such as a setting that is not supported.
    pub fn warnings(&self) -> Vec<Error> {
        let problems = self.rules().typed.iter().flat_map(|typed| &typed.grammar.warnings).take(MOST_PROBLEMS);
        problems.map(|one| Error::of_problem(one.clone(), &self.home.0.sources).with_kind(ErrorKind::Warning)).collect()
    }

    /// What an automaton learns with a context holds for that context alone.
    pub(super) fn automaton(&self, context: Option<HostValue>) -> (Automaton, Budget) {
        let mut budget = Budget::new(self.limits);
        budget.start_clock();
        let idle = if context.is_none() { self.idle().pop() } else { None };
        let mut automaton = idle.unwrap_or_else(|| {
            let (program, code) = (self.home.0.program.clone(), self.home.0.code.clone());
            let setting =
                Setting { code, context, facts: self.home.0.facts.clone(), ..Setting::new(program, budget.clone()) };
            Automaton::new(setting, self.restrictor.clone(), self.techniques)
        });
        automaton.runner.set_budget(&budget);
        automaton.work = Default::default();
        (automaton, budget)
    }

    pub(crate) fn give_back(&self, automaton: Automaton) {
        let setting = &automaton.runner.setting;
        let is_small = automaton.bytes_in_use() < REMEMBERED_BYTES.min(setting.budget.memory() / 4);
        if setting.context.is_some() || self.idle().len() >= MOST_IDLE {
        } else if is_small && self.techniques.sharing {
            self.idle().push(automaton);
        } else if self.is_typed() {
            let fresh = automaton.afresh(self.restrictor.clone());
            self.idle().push(fresh);
        }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Automaton>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn conventions(&self) -> Result<&Conventions> {
        self.conventions.get_or_init(|| Conventions::read(&self.home, self.limits)).as_ref().map_err(Error::clone)
    }

    pub(crate) fn rules(&self) -> &Rules {
        &self.home.0.program.rules
    }

    pub(crate) fn error(&self, fault: Fault) -> Error {
        Error::of_fault(fault, &self.home.0.sources)
    }
}

/// The first root of a graph that was made by the program of `home`.
pub(crate) fn value_of(home: &State, graph: &Graph) -> Value {
    Value::new(home.holding(graph, &home.0.code), graph.roots()[0])
}

/// A category's sort, or a word. NLTK's reader sets a name apart from a built-in sort by a space, which is not shown.
pub(crate) fn label_of(home: &State, graph: &Graph) -> String {
    let term = graph.deref(graph.roots()[0]);
    let name = graph.kind(term).as_sort().map(|sort| sort.as_str().trim_end().to_owned());
    name.or_else(|| graph.as_text(term)).unwrap_or_else(|| {
        let value = value_of(home, graph);
        value.name().map_or_else(|| value.to_string(), str::to_owned)
    })
}

impl fmt::Debug for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Grammar").field("rules", &self.rules().rules.len()).finish_non_exhaustive()
    }
}
