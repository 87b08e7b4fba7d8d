//! Rules that can never fire: a function's rule behind one that takes all its cases, and a grammar rule with a daughter
//! that nothing builds. Where the syntax does not settle it, there is no warning.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::ast::{Expr, ExprKind, Head, Operator, Rule, Statement, StatementKind};
use crate::syntax::problem::{Problem, SourceId};
use crate::syntax::suggest::nearest;
use crate::syntax::unparse;
use crate::term::symbol::Symbol;

/// A rule is compared with this many of those before it, which keeps a long table linear.
const MOST_COMPARED: usize = 200;
/// A sort is known to be below this many others, which keeps a long chain linear.
const MOST_ANCESTORS: usize = 256;

pub fn dead_rules(statements: &[&Statement], is_library: impl Fn(SourceId) -> bool, warnings: &mut Vec<Problem>) {
    let sorts = Sorts::new(statements);
    let mut functions: FxHashMap<_, Vec<&Head>> = FxHashMap::default();
    let (mut rules, private) = (Vec::new(), super::files::private_names(statements));
    for statement in statements {
        match &statement.kind {
            StatementKind::Function { head, .. } => {
                // A program's own definition hides a library's, but its files add to each other's.
                let library = Some(statement.span.source).filter(|&source| {
                    is_library(source) || private.contains(&(source, head.name.symbol, head.params.len()))
                });
                let earlier = functions.entry((library, head.name.symbol)).or_default();
                let mut recent = earlier.iter().rev().take(MOST_COMPARED);
                warnings.extend(recent.find(|first| sorts.hides(first, head)).map(|first| hidden(first, head)));
                earlier.push(head);
            }
            StatementKind::Rule(rule) => rules.push(rule),
            _ => {}
        }
    }
    let mut calls_parse = false;
    for statement in statements.iter().filter(|_| !rules.is_empty()) {
        statement.for_each_child(|expr| calls_parse = calls_parse || has_parse_call(expr));
    }
    unbuilt_daughters(&rules, &sorts, calls_parse, warnings);
}

fn hidden(first: &Head, head: &Head) -> Problem {
    let params: Vec<String> = first.params.iter().map(unparse::expr).collect();
    let first = format!("{}({})", first.name.symbol, params.join(", "));
    Problem::new(head.name.span, format!("this rule can never fire: the earlier `{first}` takes all its cases"))
        .with_help(
            "put the more specific rule first; a guard runs only after its rule has fired, so choose with `if` instead",
        )
}

/// The objects of a scene can be of any sort, so spatial rules are only counted as builders. A program that calls
/// `parse` may give it atoms, which a disjunction takes.
fn unbuilt_daughters(rules: &[&Rule], sorts: &Sorts, calls_parse: bool, warnings: &mut Vec<Problem>) {
    let Some(mothers) = rules.iter().map(|rule| rule.mother.sort()).collect::<Option<FxHashSet<_>>>() else {
        return;
    };
    let buildable =
        reachable(&sorts.parents, reachable(&sorts.children, mothers.iter().copied(), usize::MAX), usize::MAX);
    let daughters = rules.iter().filter(|rule| !rule.spatial).flat_map(|rule| &rule.daughters);
    for (daughter, is_member) in daughters.flat_map(alternatives) {
        let Some(sort) = daughter.sort().filter(|sort| !buildable.contains(sort) && !sorts.holds_values(*sort)) else {
            continue;
        };
        if is_member && calls_parse {
            continue;
        }
        let message = match is_member {
            true => format!("this takes only the atom `{sort}`, and no word: no rule builds `{sort}`"),
            false => format!("this rule can never fire: no rule builds `{sort}`"),
        };
        let problem = Problem::new(daughter.span, message);
        warnings.push(match nearest(sort.as_str(), mothers.iter().map(|name| name.as_str())) {
            Some(meant) => problem.with_meant(sort, meant),
            None => super::as_word(daughter).into_iter().fold(
                problem.with_help(format!("add a rule `{sort} --> ...`; a word is written as a string, `\"{sort}\"`")),
                Problem::or_write,
            ),
        });
    }
}

/// A daughter, or the members of its disjunction, each with whether it is one.
fn alternatives(daughter: &Expr) -> Vec<(&Expr, bool)> {
    match &daughter.kind {
        ExprKind::Choice(members) => members.iter().map(|member| (member, true)).collect(),
        _ => vec![(daughter, false)],
    }
}

fn has_parse_call(expr: &Expr) -> bool {
    let mut found = crate::compile::lint::call(expr).is_some_and(|(name, _)| name == "parse");
    expr.for_each_child(|child| found = found || has_parse_call(child));
    found
}

type Links = FxHashMap<Symbol, Vec<Symbol>>;

fn reachable(links: &Links, from: impl IntoIterator<Item = Symbol>, most: usize) -> FxHashSet<Symbol> {
    let (mut seen, mut pending) = (FxHashSet::default(), Vec::from_iter(from));
    while let Some(sort) = pending.pop().filter(|_| seen.len() < most) {
        if seen.insert(sort) {
            pending.extend(links.get(&sort).into_iter().flatten());
        }
    }
    seen
}

/// The hierarchy as it is written, which unlike the compiled one exists for a program with errors too.
#[derive(Default)]
struct Sorts {
    parents: Links,
    children: Links,
    enumerations: FxHashSet<Symbol>,
    /// Those of the sorts that were lately asked about, since a rule is compared with many.
    ancestors: RefCell<FxHashMap<Symbol, FxHashSet<Symbol>>>,
}

impl Sorts {
    fn new(statements: &[&Statement]) -> Sorts {
        let mut sorts = Sorts::default();
        sorts.link(Symbol::INT, Symbol::NUMBER);
        sorts.link(Symbol::FLOAT, Symbol::NUMBER);
        for statement in statements {
            match &statement.kind {
                StatementKind::Subsort { below, above } => sorts.link(below.symbol, above.symbol),
                StatementKind::Enumeration { name, .. } => sorts.enumerations.extend([name.symbol]),
                _ => {}
            }
        }
        sorts
    }

    fn link(&mut self, below: Symbol, above: Symbol) {
        self.parents.entry(below).or_default().push(above);
        self.children.entry(above).or_default().push(below);
    }

    fn is_below(&self, below: Symbol, above: Symbol) -> bool {
        if below == above || !self.children.contains_key(&above) {
            return below == above;
        }
        let mut known = self.ancestors.borrow_mut();
        if known.len() > MOST_COMPARED {
            known.clear();
        }
        known.entry(below).or_insert_with(|| reachable(&self.parents, [below], MOST_ANCESTORS)).contains(&above)
    }

    /// Whether a daughter of this sort may be a word of the input itself.
    fn holds_values(&self, sort: Symbol) -> bool {
        use Symbol as S;
        [S::STRING, S::ATOM, S::NUMBER, S::INT, S::FLOAT, S::BOOL, S::LIST].contains(&sort)
            || self.enumerations.contains(&sort)
    }

    fn hides(&self, first: &Head, later: &Head) -> bool {
        Matcher { sorts: self, bound: FxHashMap::default() }.covers_all(&first.params, &later.params)
    }
}

struct Matcher<'a> {
    sorts: &'a Sorts,
    /// What each variable of the general head stands for in the specific one.
    bound: FxHashMap<Symbol, &'a Expr>,
}

impl<'a> Matcher<'a> {
    fn covers_all(&mut self, general: &[Expr], specific: &'a [Expr]) -> bool {
        general.len() == specific.len() && general.iter().zip(specific).all(|(g, s)| self.covers(g, s))
    }

    /// Whether every term that matches `specific` matches `general`.
    fn covers(&mut self, general: &Expr, specific: &'a Expr) -> bool {
        use ExprKind as K;
        match (&general.kind, &specific.kind) {
            (K::Anonymous, _) => true,
            (K::Variable(name), _) => match self.bound.insert(*name, specific) {
                None => true,
                Some(before) => matches!((&before.kind, &specific.kind), (K::Variable(a), K::Variable(b)) if a == b),
            },
            (K::Binary(Operator::Both, a, b), _) => self.covers(a, specific) && self.covers(b, specific),
            (_, K::Binary(Operator::Both, a, b)) => self.covers(general, a) || self.covers(general, b),
            (K::Choice(_), K::Choice(members)) => members.iter().all(|member| self.covers(general, member)),
            (K::Choice(members), _) => members.iter().any(|member| self.covers(member, specific)),
            (K::Int(a), K::Int(b)) => a == b,
            (K::Float(a), K::Float(b)) => a.to_bits() == b.to_bits(),
            (K::Text(a), K::Text(b)) => a == b,
            (K::Name(sort), K::Int(_)) => self.sorts.is_below(Symbol::INT, *sort),
            (K::Name(sort), K::Float(_)) => self.sorts.is_below(Symbol::FLOAT, *sort),
            (K::Name(sort), K::Text(_)) => *sort == Symbol::STRING,
            (K::Name(sort), K::List(..)) => *sort == Symbol::LIST,
            (K::Name(above), K::Name(below)) => self.sorts.is_below(*below, *above),
            (K::Name(above), K::Record(Some(below), _)) => {
                self.sorts.children.contains_key(above) && self.sorts.is_below(*below, *above)
            }
            (K::Tuple(a, general), K::Tuple(b, specific)) => a == b && self.covers_all(general, specific),
            (K::List(general, None), K::List(specific, None)) => self.covers_all(general, specific),
            (K::List(general, Some(rest)), K::List(items, tail)) if general.len() <= items.len() => {
                self.covers_all(general, &items[..general.len()])
                    && match tail {
                        Some(tail) if general.len() == items.len() => self.covers(rest, tail),
                        _ => matches!(rest.kind, K::Anonymous | K::Variable(_)) && self.covers(rest, specific),
                    }
            }
            (K::Record(above, wanted), K::Record(below, given)) => {
                above.is_none_or(|above| below.is_some_and(|below| self.sorts.is_below(below, above)))
                    && wanted.iter().all(|(name, general)| {
                        let found = given.iter().find(|(other, _)| other.symbol == name.symbol);
                        found.is_some_and(|(_, specific)| self.covers(general, specific))
                    })
            }
            _ => false,
        }
    }
}
