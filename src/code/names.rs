//! What a name means where it is called.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::instr::Pc;
use super::native::Native;
use crate::syntax::ast::Name;
use crate::syntax::habits;
use crate::syntax::problem::Problem;
use crate::syntax::suggest::nearest;
use crate::term::symbol::Symbol;

/// A group of definitions. Each sees its own first, so a program may reuse any name that a library has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scope {
    Prelude,
    /// The functions that a host has registered.
    Host,
    /// All the program's files together.
    Main,
    Library(Symbol),
}

/// Each library, with one that it uses, directly or through others.
#[derive(Clone, Default)]
pub struct Uses(pub FxHashSet<(Scope, Scope)>);

impl Uses {
    pub fn sees(&self, from: Scope, other: Scope) -> bool {
        from == other || self.0.contains(&(from, other))
    }
}

#[derive(Clone, Debug)]
pub enum Meaning {
    Clause,
    Function,
    Native(Arc<Native>),
    /// `once`, which takes a goal.
    Once,
    /// `all`, which takes a goal.
    All,
    /// `minimize`, which takes a goal.
    Minimize,
    Force,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub scope: Scope,
    pub arity: usize,
    pub meaning: Meaning,
    /// The `Label` that calling it starts at.
    pub label: Pc,
}

impl Definition {
    /// Whether a call to it is a goal, and not a term.
    pub fn is_goal(&self) -> bool {
        match &self.meaning {
            Meaning::Clause | Meaning::Once | Meaning::Minimize => true,
            Meaning::Native(native) => native.is_relation(),
            Meaning::Function | Meaning::All | Meaning::Force => false,
        }
    }
}

#[derive(Clone, Default)]
pub struct Names {
    definitions: FxHashMap<Symbol, SmallVec<[Definition; 1]>>,
    pub uses: Uses,
    pub applied: Applied,
}

impl Names {
    pub fn define(&mut self, name: Symbol, definition: Definition) {
        self.definitions.entry(name).or_default().push(definition);
    }

    pub fn own(&self, scope: Scope, name: Symbol, arity: usize) -> Option<&Definition> {
        self.definitions.get(&name)?.iter().find(|definition| (definition.scope, definition.arity) == (scope, arity))
    }

    /// The definitions of `name` that `from` can see, each with how far away it is.
    fn visible(&self, from: Scope, name: Symbol) -> impl Iterator<Item = (u8, &Definition)> {
        // A library is loaded after those that it uses, and hides them.
        self.definitions.get(&name).into_iter().flatten().rev().filter_map(move |definition| {
            let distance = match (from, definition.scope) {
                (from, scope) if from == scope => 0,
                (Scope::Main, Scope::Host) => 1,
                (Scope::Main, Scope::Library(_)) => 2,
                (from, used) if self.uses.sees(from, used) => 2,
                (_, Scope::Prelude) => 3,
                _ => return None,
            };
            Some((distance, definition))
        })
    }

    /// The definition that takes exactly `count` arguments, or else the nearest that takes more.
    pub fn find(&self, from: Scope, name: Symbol, count: usize) -> Option<&Definition> {
        let fitting = self.visible(from, name).filter(|(_, definition)| definition.arity >= count);
        let best =
            fitting.min_by_key(|(distance, definition)| (definition.arity != count, *distance, definition.arity));
        best.map(|(_, definition)| definition)
    }

    /// The names that `from` can call, without the private ones.
    pub fn callable(&self, from: Scope) -> impl Iterator<Item = (Symbol, &Definition)> {
        let public = self.definitions.keys().filter(|name| !name.as_str().starts_with('$'));
        public.flat_map(move |&name| self.visible(from, name).map(move |(_, definition)| (name, definition)))
    }

    /// Why `name` cannot be called with `count` arguments.
    pub fn refusal(&self, from: Scope, name: Name, count: usize) -> Problem {
        let mut arities: Vec<usize> = self.visible(from, name.symbol).map(|(_, definition)| definition.arity).collect();
        arities.sort_unstable();
        arities.dedup();
        let text = name.symbol.as_str();
        if !arities.is_empty() {
            let noun = if arities == [1] { "argument" } else { "arguments" };
            let takes = arities.iter().map(usize::to_string).collect::<Vec<_>>().join(" or ");
            let problem = Problem::new(name.span, format!("`{text}` takes {takes} {noun}, but is given {count}"));
            let is_function = |(_, found): (u8, &Definition)| !found.is_goal() && found.arity + 1 == count;
            let help = format!("it is a function, whose result is no argument: write `Result = {text}(…)`");
            return Problem { help: self.visible(from, name.symbol).any(is_function).then_some(help), ..problem };
        }
        let mut known: Vec<&str> = self.callable(from).map(|(name, _)| name.as_str()).collect();
        known.sort_unstable();
        let message = format!("no clause or function is named `{text}`");
        let problem = Problem { unknown: Some(name.symbol), ..Problem::new(name.span, message) };
        let as_data = format!("parentheses call; to build data, write `{text}[…]`");
        match (habits::for_unknown_name(text), nearest(text, known)) {
            (Some(hint), _) => problem.with_help(hint),
            // A short name is near many, so it may just as well have been meant as data.
            (None, Some(other)) if count > 0 && text.len() <= 4 => {
                problem.with_help(format!("did you mean `{other}`? Or else: {as_data}"))
            }
            (None, Some(other)) => problem.with_help(format!("did you mean `{other}`?")),
            (None, None) if count > 0 => {
                problem.with_help(format!("it is not built in, so define it. Or else: {as_data}"))
            }
            (None, None) => problem,
        }
    }
}

/// A definition's label, and the position of an argument.
pub type Parameter = (Pc, usize);

/// For each parameter that gets applied, the number of arguments that it is given.
#[derive(Clone, Default)]
pub struct Applied(pub FxHashMap<Parameter, usize>);

impl Applied {
    pub fn count(&self, label: Pc, position: usize) -> Option<usize> {
        self.0.get(&(label, position)).copied()
    }
}
