//! A data file as a function and a clause, of which each call copies only what its clause looks at.

use std::sync::{Arc, OnceLock};

use super::engine::Engine;
use super::host::result_of;
use crate::api::value::convert::write;
use crate::code::fault::Fault;
use crate::code::native::{Answers, Attempt, Call, Native, Stop};
use crate::code::wanted::{Excerpt, Feature, Wanted};
use crate::formats::data::Data;
use crate::syntax::literal::composed;
use crate::term::cells::Cells;
use crate::term::graph::Graph;
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

impl Engine {
    /// Makes the first document of a data file the function `name()` and the clause `name(X)`. Each call gives a term of
    /// its own. A clause that only uses paths, `get`, `has` or a pattern on it pays only for the parts that it takes.
    ///
    /// ```
    /// let data = fpatr::formats::data::Data::read(r#"{"web": {"port": 80}}"#, "json", 1 << 20).unwrap();
    /// let mut engine = fpatr::Engine::new();
    /// engine.register_data("config", data);
    /// assert_eq!(engine.query("P = config().web.port")?.next().unwrap()?.to_string(), "P = 80");
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn register_data(&mut self, name: &str, data: impl Into<Arc<Data>>) -> &mut Engine {
        let document = Document { data: data.into(), term: OnceLock::new() };
        let excerpt: Arc<Excerpt> = Arc::new(move |call, wanted| document.excerpt(call, wanted));
        let own = excerpt.clone();
        let clause = Native::relation(name, 1, move |_| Ok(Box::new(Whole(own.clone()))));
        self.add_native(Wanted::Whole.of(Symbol::new(name), 0, &excerpt).ground())
            .add_native(Native { excerpt: Some(excerpt), ..clause })
    }
}

struct Whole(Arc<Excerpt>);

impl Answers for Whole {
    fn next(&mut self, call: &mut Call) -> Result<Attempt, Fault> {
        match (self.0)(call, &Wanted::Whole) {
            Ok(term) => Ok(Attempt { succeeded: call.store.unify(call.args[0], term), more: false }),
            Err(Stop::Fault(fault)) => Err(fault),
            Err(Stop::Fail | Stop::Wait(_)) => Ok(Attempt::EXHAUSTED),
        }
    }
}

struct Document {
    data: Arc<Data>,
    /// The document as a term to copy from, once a part has been wanted.
    term: OnceLock<Option<(Store, Word)>>,
}

impl Document {
    fn excerpt(&self, call: &mut Call, wanted: &Wanted) -> Result<Word, Stop> {
        let document = self.data.documents().next().ok_or(Stop::Fail)?;
        let make = || {
            let mut home = Store::new(Arc::default(), Default::default());
            let root = write(&mut home, &document, true).ok()??;
            Some((home, root))
        };
        match matches!(wanted, Wanted::Features(_)).then(|| self.term.get_or_init(make)) {
            Some(Some((home, root))) => Ok(copy(call, home, *root, &[wanted])),
            _ => result_of(call, &document),
        }
    }
}

/// All that any of `wanted` asks of a term. This recurses only as deep as they are.
fn copy(call: &mut Call, home: &Store, term: Word, wanted: &[&Wanted]) -> Word {
    let term = home.deref(term);
    let is_unused = wanted.iter().all(|wanted| matches!(wanted, Wanted::Features(features) if features.is_empty()));
    let Some(mut features) = features(call, wanted).filter(|_| term.is_open() || is_unused) else {
        let graph = Graph::without_goals(home, &[term]);
        return call.store.attach(&graph).of(graph.roots()[0]);
    };
    features.sort_by_key(|&(name, _)| name);
    let mut entries = Vec::new();
    for same in features.chunk_by(|a, b| a.0 == b.0) {
        let (name, wanted) = (same[0].0, Vec::from_iter(same.iter().map(|&(_, wanted)| wanted)));
        entries.extend(home.feature(term, name).map(|value| (name, copy(call, home, value, &wanted))));
    }
    call.store.record(None, &entries).unwrap_or_else(|| call.store.variable())
}

/// `None` if the whole is wanted, or a feature whose name is not known yet.
fn features<'w>(call: &Call, wanted: &[&'w Wanted]) -> Option<Vec<(Symbol, &'w Wanted)>> {
    let mut found = Vec::new();
    for wanted in wanted {
        let Wanted::Features(features) = wanted else { return None };
        for (feature, inner) in features {
            let name = match *feature {
                Feature::Named(name) => Some(name),
                Feature::Computed(at) => match call.store.as_text(call.args[at]) {
                    Some(text) => Symbol::existing(&composed(&text)),
                    None => Some(call.args[at].as_atom()?),
                },
            };
            found.extend(name.map(|name| (name, inner)));
        }
    }
    Some(found)
}
