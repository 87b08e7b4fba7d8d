//! The files and libraries of a program, and which library uses which.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::code::names::{Scope, Uses};
use crate::syntax::ast::{Statement, StatementKind};

/// The statements of one file or library.
#[derive(Clone)]
pub struct Module {
    pub scope: Scope,
    pub statements: Arc<Vec<Statement>>,
}

/// A library comes after those that it uses.
pub fn uses(modules: &[Module]) -> Uses {
    let mut uses = FxHashSet::default();
    for module in modules.iter().filter(|module| matches!(module.scope, Scope::Library(_))) {
        for statement in module.statements.iter() {
            let StatementKind::UseLibrary(name) = statement.kind else { continue };
            let used = Scope::Library(name.symbol);
            let further = Vec::from_iter(uses.iter().filter(|(user, _)| *user == used).map(|&(_, other)| other));
            uses.extend(further.into_iter().chain([used]).map(|other| (module.scope, other)));
        }
    }
    Uses(uses)
}
