//! The files and libraries of a program, and which of them sees which.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::names::{Scope, Views};
use crate::syntax::ast::{Directive, Statement, StatementKind};
use crate::syntax::problem::SourceId;
use crate::syntax::typed::TypedGrammar;
use crate::term::symbol::Symbol;

/// The statements of one file or library.
#[derive(Clone)]
pub struct Module {
    pub source: SourceId,
    /// Where its public names are.
    pub scope: Scope,
    pub statements: Arc<Vec<Statement>>,
    /// The files that it uses, each with the name after its `as`.
    pub files: Vec<(SourceId, Option<Symbol>)>,
    /// What a typed grammar has besides the order of its types.
    pub typed: Option<Arc<TypedGrammar>>,
}

impl Module {
    pub fn new(source: SourceId, scope: Scope, statements: Vec<Statement>) -> Module {
        Module { source, scope, statements: Arc::new(statements), files: Vec::new(), typed: None }
    }

    /// Whether it is the user's own text, and not built in.
    pub fn is_file(&self) -> bool {
        matches!(self.scope, Scope::Main | Scope::Apart(_))
    }

    /// Moves into `Main` each file that one there uses without `as`, and in turn those that it uses so.
    pub fn gather_main(modules: &mut [Module]) {
        let places: FxHashMap<SourceId, usize> = modules.iter().enumerate().map(|(at, one)| (one.source, at)).collect();
        let mut pending: Vec<usize> = (0..modules.len()).filter(|&at| modules[at].scope == Scope::Main).collect();
        while let Some(user) = pending.pop() {
            for used in Vec::from_iter(modules[user].plain_files().filter_map(|source| places.get(&source).copied())) {
                if std::mem::replace(&mut modules[used].scope, Scope::Main) != Scope::Main {
                    pending.push(used);
                }
            }
        }
    }

    fn plain_files(&self) -> impl Iterator<Item = SourceId> {
        self.files.iter().filter(|(_, alias)| alias.is_none()).map(|&(source, _)| source)
    }
}

pub fn views(modules: &[Module]) -> Views {
    let mut views = Views::default();
    for module in modules {
        let aliases = Vec::from_iter(module.files.iter().filter_map(|&(_, alias)| alias));
        let is_private =
            |statement: &Statement| matches!(statement.kind, StatementKind::Directive(Directive::Private, _));
        if !aliases.is_empty() || module.statements.iter().any(is_private) {
            views.sources.insert(module.source, [Scope::Private(module.source), module.scope]);
        } else if module.scope != Scope::Main {
            views.sources.insert(module.source, [module.scope; 2]);
        }
        views.aliases.extend(aliases);
    }
    let mut direct = FxHashMap::<Scope, Vec<Scope>>::default();
    for module in modules.iter().filter(|module| module.scope != Scope::Main) {
        let libraries = module.statements.iter().filter_map(|statement| match statement.kind {
            StatementKind::UseLibrary(name) => Some(Scope::Library(name.symbol)),
            _ => None,
        });
        let files = module.plain_files().map(|source| views.public(views.of_source(source)));
        direct.insert(module.scope, libraries.chain(files).collect());
    }
    for (&user, used) in &direct {
        let (mut pending, mut seen) = (used.clone(), FxHashSet::default());
        while let Some(scope) = pending.pop() {
            if seen.insert(scope) {
                pending.extend(direct.get(&scope).into_iter().flatten());
            }
        }
        views.uses.extend(seen.into_iter().map(|scope| (user, scope)));
    }
    views
}
