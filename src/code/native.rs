//! Functions and relations written in Rust: the built-in ones, those of libraries, and a host's.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use smallvec::SmallVec;

use super::facts::Facts;
use super::fault::Fault;
use super::form::Form;
use super::instr::Code;
use super::limits::Budget;
use super::program::Program;
use super::wanted::Excerpt;
use crate::term::cells::{Cells, HostValue, View};
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// What a machine runs in.
#[derive(Clone)]
pub struct Setting {
    pub program: Arc<Program>,
    /// The program's code, and that of the queries so far.
    pub code: Code,
    pub budget: Budget,
    /// What natives may look at, such as the scene being parsed.
    pub context: Option<HostValue>,
    pub facts: Facts,
}

impl Setting {
    pub fn new(program: Arc<Program>, budget: Budget) -> Setting {
        Setting { code: program.code.clone(), program, budget, context: None, facts: Facts::default() }
    }
}

/// Why a native gives no result.
#[derive(Debug)]
pub enum Stop {
    Fail,
    /// It needs more of this unbound variable, node or lazy value.
    Wait(Word),
    Fault(Fault),
}

impl Stop {
    pub fn error(message: impl Into<String>) -> Stop {
        Stop::Fault(Fault::new(message))
    }
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Stop {
        Stop::Fault(fault)
    }
}

pub struct Call<'a> {
    pub name: Symbol,
    pub store: &'a mut Store,
    /// The arguments, dereferenced.
    pub args: &'a [Word],
    pub setting: &'a Setting,
}

impl<'a> Call<'a> {
    pub fn context<T: Any>(&self) -> Option<&'a T> {
        self.setting.context.as_ref()?.downcast_ref()
    }

    /// The error for an argument that is not `expected`, such as "a cover".
    pub fn mismatch(&self, index: usize, expected: &str) -> Stop {
        let (name, found) = (self.name.as_str().trim_start_matches('$'), describe(self.store, self.args[index]));
        Stop::error(format!("`{name}` needs {expected} as argument {}, but was given {found}", index + 1))
    }
}

/// A few words on a term, for an error message.
pub fn describe(cells: &impl Cells, word: Word) -> String {
    match cells.view(word) {
        View::Variable => "an unbound variable".into(),
        View::Open => match cells.kind(cells.deref(word)) {
            kind if kind == Word::ANY => "a feature term".into(),
            kind => kind.as_sort().map_or("a disjunction".into(), |sort| format!("a term of sort `{sort}`")),
        },
        View::Lazy(..) => "a lazy value".into(),
        View::Int(value) => format!("the integer {value}"),
        View::BigInt(_) => "a very large integer".into(),
        View::Float(value) => format!("the float {value:?}"),
        View::Text(text) if text.len() <= 40 => format!("the string {text:?}"),
        View::Text(_) => "a string".into(),
        View::Atom(name) => format!("the atom `{name}`"),
        View::Nil | View::Cons(..) => "a list".into(),
        View::Tuple(name, _) => format!("a tuple `{name}[…]`"),
        View::Closure(..) => "a function".into(),
        View::Cover(_) => "a cover".into(),
        View::Host(_) => "a host value".into(),
    }
}

/// What an attempt at the next answer of a relation came to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Attempt {
    /// Whether the arguments unified with the answer.
    pub succeeded: bool,
    /// Whether it is worth asking again.
    pub more: bool,
}

impl Attempt {
    pub const EXHAUSTED: Attempt = Attempt { succeeded: false, more: false };
}

/// What a relation that searches may want to know of its caller.
#[derive(Clone, Copy, Default)]
pub struct Aim {
    /// The dereferenced cost of the `minimize` that it runs in, good only until it next returns.
    pub cost: Option<Word>,
    /// The greatest integer that the cost is still of use at.
    pub most: Option<i64>,
    pub is_watched: bool,
    pub is_traced: bool,
}

/// The answers of a relation. It must hold no word that points into the store.
pub trait Answers: Send {
    /// Unifies the arguments with the next answer. What the last attempt did has been undone.
    fn next(&mut self, call: &mut Call) -> Result<Attempt, Fault>;

    /// Comes before each `next`, under `use fd.`
    fn aim(&mut self, _: Aim) {}

    /// The code that the answers refer to, if a machine of the relation's own may have added to the caller's.
    fn code(&self) -> Option<&Code> {
        None
    }
}

/// How much of its arguments a function waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Needs {
    /// Each argument is a value at its top.
    Values,
    /// No variable, disjunction or lazy value lies anywhere beneath them. Feature terms are taken as they stand.
    Ground,
    /// Nothing: it decides for itself, once the goals that were woken have run.
    Nothing,
}

/// How far a resumable native has come. What it leaves here when it waits is what it finds when it wakes.
pub struct Progress {
    /// The arguments, not dereferenced. It may put others in their place, for a call that gives what is left to give.
    pub args: SmallVec<[Word; 4]>,
    /// Terms of its own, which start as `NONE` and are never printed.
    pub notes: [Word; Progress::NOTES],
    /// The first elements of its result. They are given at once, in front of what it returns now or later.
    pub front: Vec<Word>,
    /// What wakes it besides the term that it stops for.
    pub also_awaited: SmallVec<[Word; 2]>,
}

impl Progress {
    pub const NOTES: usize = 2;

    pub fn from_values(values: &[Word]) -> Progress {
        let (args, notes) = values.split_last_chunk().unwrap_or((values, &[Word::NONE; Progress::NOTES]));
        Progress { args: args.into(), notes: *notes, front: Vec::new(), also_awaited: SmallVec::new() }
    }

    /// The values of its goal.
    pub fn values(&self) -> impl Iterator<Item = Word> {
        self.args.iter().chain(&self.notes).copied()
    }

    /// Stops until any of `unknowns` changes.
    pub fn wait_for_any(&mut self, unknowns: &[Word]) -> Stop {
        let Some((&last, others)) = unknowns.split_last() else { return Stop::Fail };
        self.also_awaited.extend_from_slice(others);
        Stop::Wait(last)
    }
}

type Resumable = dyn Fn(&mut Call, &mut Progress) -> Result<Word, Stop> + Send + Sync;
type Function = dyn Fn(&mut Call) -> Result<Word, Stop> + Send + Sync;
type Relation = dyn Fn(&mut Call) -> Result<Box<dyn Answers>, Stop> + Send + Sync;

pub enum Behaviour {
    Function(Box<Function>),
    Resumable(Box<Resumable>),
    Relation(Box<Relation>),
}

pub struct Native {
    pub name: Symbol,
    pub arity: usize,
    pub needs: Needs,
    /// Its result may be a new open term, so that two calls need not give the same.
    pub opens: bool,
    /// How many of its arguments a resumable one prints while it waits.
    pub shown: usize,
    /// The argument that names a feature, where a bare name is therefore an atom even if a sort has it.
    pub key: Option<usize>,
    pub form: Option<Form>,
    /// It gives a host's data, or unifies its argument with that, and this gives part of the same.
    pub excerpt: Option<Arc<Excerpt>>,
    pub behaviour: Behaviour,
}

impl Native {
    pub fn function(
        name: &str,
        arity: usize,
        run: impl Fn(&mut Call) -> Result<Word, Stop> + Send + Sync + 'static,
    ) -> Native {
        Native { needs: Needs::Values, opens: false, ..Native::new(name, arity, Behaviour::Function(Box::new(run))) }
    }

    /// A function that is called with its arguments as they stand, keeps its place when it waits, and may give a part
    /// of them as it is held. It is never part of a formula.
    pub fn resumable(
        name: &str,
        arity: usize,
        run: impl Fn(&mut Call, &mut Progress) -> Result<Word, Stop> + Send + Sync + 'static,
    ) -> Native {
        Native::new(name, arity, Behaviour::Resumable(Box::new(run)))
    }

    /// A goal with any number of answers. It is called with its arguments as they stand.
    pub fn relation(
        name: &str,
        arity: usize,
        run: impl Fn(&mut Call) -> Result<Box<dyn Answers>, Stop> + Send + Sync + 'static,
    ) -> Native {
        Native::new(name, arity, Behaviour::Relation(Box::new(run)))
    }

    fn new(name: &str, arity: usize, behaviour: Behaviour) -> Native {
        Native {
            name: Symbol::new(name),
            arity,
            needs: Needs::Nothing,
            opens: true,
            shown: arity,
            key: None,
            form: None,
            excerpt: None,
            behaviour,
        }
    }

    pub fn showing(self, shown: usize) -> Native {
        Native { shown, ..self }
    }

    pub fn with_key(self, position: usize) -> Native {
        Native { key: Some(position), ..self }
    }

    pub fn ground(self) -> Native {
        Native { needs: Needs::Ground, ..self }
    }

    pub fn without_waiting(self) -> Native {
        Native { needs: Needs::Nothing, ..self }
    }

    pub fn opens(self) -> Native {
        Native { opens: true, ..self }
    }

    pub fn read_as(self, form: Form) -> Native {
        Native { form: Some(form), ..self }
    }

    /// Whether it is a goal that is posted as a formula.
    pub fn is_constraint(&self) -> bool {
        self.form.is_some_and(Form::is_goal)
    }

    pub fn is_resumable(&self) -> bool {
        matches!(self.behaviour, Behaviour::Resumable(_))
    }

    pub fn is_relation(&self) -> bool {
        matches!(self.behaviour, Behaviour::Relation(_))
    }
}

impl fmt::Debug for Native {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.name, self.arity)
    }
}

/// The only answer of a relation, which leaves its arguments as they are.
pub struct Holds;

impl Answers for Holds {
    fn next(&mut self, _: &mut Call) -> Result<Attempt, Fault> {
        Ok(Attempt { succeeded: true, more: false })
    }
}
