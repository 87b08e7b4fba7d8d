//! What a name means where it is called.

use std::sync::{Arc, LazyLock};

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::instr::Pc;
use super::native::Native;
use crate::syntax::ast::Name;
use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::habits;
use crate::syntax::problem::Problem;
use crate::syntax::problem::SourceId;
use crate::syntax::suggest::nearest;
use crate::term::symbol::Symbol;

/// A group of definitions. Each sees its own first, so a program may reuse any name that a library has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scope {
    Prelude,
    /// The functions that a host has registered.
    Host,
    /// The files that were loaded, and those that they use without `as`.
    Main,
    Library(Symbol),
    /// Any other file.
    Apart(SourceId),
    /// What one file or library keeps to itself.
    Private(SourceId),
}

/// Which scopes see which.
#[derive(Clone, Default)]
pub struct Views {
    /// Each library or file apart, with a scope that it uses, directly or through others.
    pub uses: FxHashSet<(Scope, Scope)>,
    /// For each file and library that is not simply part of `Main`, the scope that its text is read in, and the one that
    /// its public names are in.
    pub sources: FxHashMap<SourceId, [Scope; 2]>,
    /// The names that follow an `as`.
    pub aliases: FxHashSet<Symbol>,
}

impl Views {
    pub fn of_source(&self, source: SourceId) -> Scope {
        self.sources.get(&source).map_or(Scope::Main, |scopes| scopes[0])
    }

    pub fn public(&self, scope: Scope) -> Scope {
        if let Scope::Private(source) = scope { self.sources[&source][1] } else { scope }
    }

    /// How far away the definitions of `other` are, if `from` sees them.
    pub fn distance(&self, from: Scope, other: Scope) -> Option<u8> {
        Some(match (self.public(from), other) {
            _ if from == other => 0,
            (own, _) if own == other => 1,
            (Scope::Main | Scope::Apart(_), Scope::Host) => 2,
            (Scope::Main, Scope::Library(_)) => 3,
            (_, Scope::Prelude) => 4,
            pair => self.uses.contains(&pair).then_some(3)?,
        })
    }
}

/// The built-in names of the first release. Any other gives way to a program's own, whatever its number of arguments,
/// since the program may have been written before it, and apply its own in part.
const FIRST_BUILT_INS: &str = "abs/1 all/2 between/3 distinct/1 features/1 floor/1 force/1 label/1 label_smallest/1 \
    length/1 map/2 max/2 member/2 min/2 minimize/2 once/1 parse/2 patr/1 print/1 sqrt/1 subsumes/2 to_atom/1 \
    to_number/1 to_text/1";

#[derive(Clone, Debug)]
pub enum Meaning {
    Clause,
    Function,
    Native(Arc<Native>),
    /// `once`, which takes a goal.
    Once,
    /// `must`, which takes a goal.
    Must,
    /// `all`, which takes a goal.
    All,
    /// `minimize`, which takes a goal.
    Minimize,
    /// `improving`, which is `minimize` with an answer for each lower cost.
    Improving,
    Force,
    /// `default` or `required`, which have to know where they are written.
    Expectation,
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
    /// Whether it is built in, under a name that a program written before it may have for its own.
    pub fn gives_way(&self, name: Symbol) -> bool {
        static FIRST: LazyLock<FxHashSet<(&str, usize)>> = LazyLock::new(|| {
            let named = FIRST_BUILT_INS.split(' ').filter_map(|first| first.split_once('/'));
            named.filter_map(|(name, arity)| Some((name, arity.parse().ok()?))).collect()
        });
        self.scope == Scope::Prelude && !FIRST.contains(&(name.as_str(), self.arity))
    }

    /// Whether a call to it is a goal, and not a term.
    pub fn is_goal(&self) -> bool {
        match &self.meaning {
            Meaning::Clause | Meaning::Once | Meaning::Must | Meaning::Expectation => true,
            Meaning::Minimize | Meaning::Improving => true,
            Meaning::Native(native) => native.is_relation() || native.is_constraint(),
            Meaning::Function | Meaning::All | Meaning::Force => false,
        }
    }
}

#[derive(Clone, Default)]
pub struct Names {
    definitions: FxHashMap<Symbol, SmallVec<[Definition; 1]>>,
    /// Those of the prelude, which every program shares.
    prelude: Option<Arc<Names>>,
    pub views: Views,
    /// For each argument that gets applied, by its definition's label and its position, how many it is given.
    pub applied: FxHashMap<(Pc, usize), usize>,
    /// By label. A program has these just if it uses `fd`.
    pub outlines: Option<FxHashMap<Pc, Arc<Outline>>>,
}

/// The parameters and the body of a definition that can stand for its calls in the reading of a conditional.
pub struct Outline {
    pub scope: Scope,
    pub params: Vec<Symbol>,
    pub body: Expr,
}

impl Names {
    pub fn define(&mut self, name: Symbol, definition: Definition) {
        self.definitions.entry(name).or_default().push(definition);
    }

    pub fn over(prelude: Option<Arc<Names>>, views: Views) -> Names {
        Names { prelude, views, ..Names::default() }
    }

    /// All the definitions of a name, the latest first, since a library hides those that it uses.
    fn named(&self, name: Symbol) -> impl Iterator<Item = &Definition> {
        let layers = std::iter::once(self).chain(self.prelude.as_deref());
        layers.filter_map(move |names| names.definitions.get(&name)).flat_map(|definitions| definitions.iter().rev())
    }

    /// Every definition, whoever can see it.
    pub fn all(&self) -> impl Iterator<Item = &Definition> {
        let layers = std::iter::once(self).chain(self.prelude.as_deref());
        layers.flat_map(|names| names.definitions.values().flatten())
    }

    pub fn own(&self, scope: Scope, name: Symbol, arity: usize) -> Option<&Definition> {
        self.named(name).find(|definition| (definition.scope, definition.arity) == (scope, arity))
    }

    /// The definitions of `name` that `from` can see, each with how far away it is.
    fn visible(&self, from: Scope, name: Symbol) -> impl Iterator<Item = (u8, &Definition)> {
        self.named(name).filter_map(move |definition| Some((self.views.distance(from, definition.scope)?, definition)))
    }

    /// The definition that takes exactly `count` arguments, or else the nearest that takes more.
    pub fn find(&self, from: Scope, name: Symbol, count: usize) -> Option<&Definition> {
        let best = |with_prelude: bool| {
            let fitting = self
                .visible(from, name)
                .filter(|(_, found)| found.arity >= count && (with_prelude || found.scope != Scope::Prelude));
            fitting
                .min_by_key(|(distance, found)| (found.arity != count, *distance, found.arity))
                .map(|(_, found)| found)
        };
        let found = best(true)?;
        Some(found.gives_way(name).then(|| best(false)).flatten().unwrap_or(found))
    }

    /// How many arguments are given to the argument at `position` of a definition, if that gets applied.
    pub fn applied_to(&self, label: Pc, position: usize) -> Option<usize> {
        let mut layers = std::iter::once(self).chain(self.prelude.as_deref());
        layers.find_map(|names| names.applied.get(&(label, position))).copied()
    }

    /// The name that `expr` is, if it is one: bare, or as in `geo.area` for a file that is used as `geo`.
    pub fn written(&self, expr: &Expr) -> Option<Name> {
        let symbol = match &expr.kind {
            ExprKind::Name(symbol) | ExprKind::Atom(symbol) => *symbol,
            ExprKind::Path(base, name) => match base.kind {
                ExprKind::Name(alias) | ExprKind::Atom(alias) if self.views.aliases.contains(&alias) => {
                    qualified(alias, name.symbol)
                }
                _ => return None,
            },
            _ => return None,
        };
        Some(Name { symbol, span: expr.span })
    }

    /// The names that `from` can call, without the hidden ones.
    pub fn callable(&self, from: Scope) -> impl Iterator<Item = (Symbol, &Definition)> {
        let built_in = self.prelude.iter().flat_map(|prelude| prelude.definitions.keys());
        let names = self.definitions.keys().chain(built_in.filter(|name| !self.definitions.contains_key(name)));
        let shown = names.filter(|name| !name.as_str().starts_with('$'));
        shown.flat_map(move |&name| self.visible(from, name).map(move |(_, definition)| (name, definition)))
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
        if self.named(name.symbol).any(|found| matches!(found.scope, Scope::Private(_))) {
            return problem.with_help("another file has one of that name, but keeps it `private`");
        } else if let Some(alias) = known.iter().find(|other| other.split_once('.').is_some_and(|(_, own)| own == text))
        {
            return problem.with_help(format!("did you mean `{alias}`?")).or_write(*alias);
        }
        let as_data = format!("parentheses call; to build data, write `{text}[…]`");
        let meant = |problem: Problem, other: &str| match other.split_once('.') {
            Some((alias, _)) if self.views.aliases.contains(&Symbol::new(alias)) => {
                problem.with_help(format!("did you mean `{other}`?")).or_write(other)
            }
            _ => problem.with_meant(name.symbol, other),
        };
        match (habits::for_unknown_name(text), nearest(text, known)) {
            (Some(hint), _) => {
                let fits = |ours: &&str| match Symbol::new(ours) {
                    Symbol::TRUE | Symbol::FALSE => count == 0,
                    ours => self.find(from, ours, count).is_some_and(|found| found.arity == count),
                };
                habits::renamed(text).filter(fits).into_iter().fold(problem.with_help(hint), Problem::or_write)
            }
            // A short name is near many, so it may just as well have been meant as data.
            (None, Some(other)) if count > 0 && text.len() <= 4 => {
                meant(problem, other).with_help(format!("did you mean `{other}`? Or else: {as_data}"))
            }
            (None, Some(other)) => meant(problem, other),
            (None, None) if count > 0 => {
                problem.with_help(format!("it is not built in, so define it. Or else: {as_data}"))
            }
            (None, None) => problem,
        }
    }
}

pub fn qualified(alias: Symbol, name: Symbol) -> Symbol {
    Symbol::new(&format!("{alias}.{name}"))
}
