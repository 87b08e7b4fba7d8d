//! The engine: a loaded program, and the way to query it.

use std::fmt;
use std::io;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::load::{Resolver, Texts};
use super::question::Question;
use crate::api::error::{Error, Result};
use crate::api::libraries::FOUNDATION;
use crate::api::libraries::LIBRARIES;
use crate::api::query::run::{Goal, Query};
use crate::api::value::facts::Newest;
use crate::api::value::state::State;
use crate::code::Program;
use crate::code::limits::Limits;
use crate::code::names::Scope;
use crate::code::native::Native;
use crate::notation::layout::conventions::unknown_costs;
use crate::syntax::problem::Problem;

/// A program, with the host's functions that it may call.
///
/// An engine is `Send + Sync`, and any number of threads can query it at once. A clone shares the compiled program.
/// It reads no file and prints nothing unless it is given a resolver or a sink.
///
/// ```
/// let mut engine = fpatr::Engine::new();
/// engine.load("family.fpatr", "parent(ann, bob). parent(bob, cy).")?;
/// let answers = engine.query("parent(X, Y), parent(Y, Z)")?.collect::<Result<Vec<_>, _>>()?;
/// assert_eq!(answers[0].to_string(), "X = ann, Y = bob, Z = cy");
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Clone)]
pub struct Engine {
    pub(crate) texts: Arc<Texts>,
    compiled: OnceLock<Arc<Program>>,
    pub(crate) resolver: Option<Arc<Resolver>>,
    pub(crate) limits: Limits,
    pub(crate) facts: Newest,
}

impl Default for Engine {
    fn default() -> Engine {
        Engine::new()
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine").field("limits", &self.limits).finish_non_exhaustive()
    }
}

impl Engine {
    /// An engine that has only the prelude.
    pub fn new() -> Engine {
        Engine {
            texts: Arc::new(Texts::new()),
            compiled: OnceLock::new(),
            resolver: None,
            limits: Limits::default(),
            facts: Newest::default(),
        }
    }

    /// Adds a file to the program. `name` is for error messages, and for the paths of the files that it uses.
    /// After an error the engine is as it was.
    pub fn load(&mut self, name: &str, text: &str) -> Result<()> {
        self.load_all([(name, text)])
    }

    /// Adds several files at once, as pairs of name and text, so that each may call what another defines.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.load_all([("a.fpatr", "p :- q."), ("b.fpatr", "q.")])?;
    /// assert_eq!(engine.query("p")?.count(), 1);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn load_all<'a>(&mut self, files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Result<()> {
        let mut texts = Texts::clone(&self.texts);
        let problems = texts.add(&files.into_iter().collect::<Vec<_>>(), self.resolver.as_deref());
        self.adopt(texts, problems)
    }

    /// Adds a built-in library, as `use name.` does.
    pub fn load_library(&mut self, name: &str) -> Result<()> {
        let mut texts = Texts::clone(&self.texts);
        let problems = texts.add_library(name);
        self.adopt(texts, problems)
    }

    /// The names of the built-in libraries.
    ///
    /// ```
    /// for name in fpatr::Engine::libraries() {
    ///     fpatr::Engine::new().load_library(name)?;
    /// }
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn libraries() -> impl Iterator<Item = &'static str> {
        LIBRARIES.iter().map(|library| library.name)
    }

    pub(crate) fn adopt(&mut self, texts: Texts, problems: Vec<Problem>) -> Result<()> {
        if !problems.is_empty() {
            return Err(Error::of_problems(problems, &texts.sources));
        }
        let program = compile(&texts, self.limits, false)?;
        self.facts = Newest::new(self.facts.get().carried_to(&program));
        self.compiled = OnceLock::from(program);
        self.texts = Arc::new(texts);
        Ok(())
    }

    /// Adds a native of the host, in place of any of that name and arity.
    pub(crate) fn add_native(&mut self, native: Native) -> &mut Engine {
        let natives = &mut Arc::make_mut(&mut self.texts).natives;
        natives.retain(|(scope, other)| (*scope, other.name, other.arity) != (Scope::Host, native.name, native.arity));
        natives.push((Scope::Host, Arc::new(native)));
        self.compiled = OnceLock::new();
        // The goals that were prepared keep the old program, and must not share its tables with the new.
        self.facts = self.facts.clone();
        self.drop_tables();
        self
    }

    pub(crate) fn program(&self) -> Result<&Arc<Program>> {
        match self.compiled.get() {
            Some(program) => Ok(program),
            None => compile(&self.texts, self.limits, false).map(|program| self.compiled.get_or_init(|| program)),
        }
    }

    /// Lets `use "file".` get a file's text from `resolver`. The path that it is given has been joined to the folder
    /// of the file that has the `use`.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.set_resolver(|path| match path {
    ///     "rules/base.fpatr" => Ok("limit(10).".to_owned()),
    ///     _ => Err(std::io::ErrorKind::NotFound.into()),
    /// });
    /// engine.load("rules/main.fpatr", r#"use "base.fpatr"."#)?;
    /// assert_eq!(engine.query("limit(10)")?.count(), 1);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn set_resolver(
        &mut self,
        resolver: impl Fn(&str) -> io::Result<String> + Send + Sync + 'static,
    ) -> &mut Engine {
        self.resolver = Some(Arc::new(resolver));
        self
    }

    /// Lets `use "file".` read the files in `folder` and below, and no others, whatever links and `..` a path holds.
    /// A relative path is taken from `folder`.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.allow_files("lang");
    /// assert!(engine.load("main.fpatr", r#"use "../Cargo.toml"."#).unwrap_err().to_string().contains("outside"));
    /// ```
    pub fn allow_files(&mut self, folder: impl AsRef<Path>) -> &mut Engine {
        let folder = folder.as_ref().to_owned();
        self.set_resolver(move |name| {
            // A missing file outside the folder gets the same answer, so that a script cannot learn what is there.
            let refusal =
                || io::Error::new(io::ErrorKind::PermissionDenied, "it is missing, or outside the allowed folder");
            let root = folder.canonicalize()?;
            let path = root.join(name).canonicalize().ok().filter(|path| path.starts_with(&root) && path.is_file());
            read_text(&path.ok_or_else(refusal)?)
        })
    }

    /// Sets the limits that each query starts with, and those for the text that is loaded from now on.
    pub fn set_limits(&mut self, limits: Limits) -> &mut Engine {
        self.limits = limits;
        if self.texts.bounds != limits.bounds {
            Arc::make_mut(&mut self.texts).bounds = limits.bounds;
        }
        self
    }

    /// Starts a query. The goal may end in a full stop. Nothing runs until an answer is asked for.
    pub fn query(&self, goal: &str) -> Result<Query> {
        Ok(self.prepare(goal)?.query())
    }

    /// Compiles a goal once, for a query that is asked many times.
    pub fn prepare(&self, goal: &str) -> Result<Goal> {
        let goal = Goal::read(self.state()?, goal, false)?;
        Ok(if self.program()?.stores() { goal.following(&self.facts) } else { goal })
    }

    /// The state with no variables and no constraints.
    pub fn state(&self) -> Result<State> {
        Ok(State::empty(self.program()?.clone(), self.texts.sources.clone(), self.limits, self.facts.get()))
    }

    /// The `?-` queries of the files that were loaded, without those of the files that they use.
    pub fn questions(&self) -> &[Question] {
        &self.texts.questions
    }

    /// Starts one of this engine's [`questions`](Engine::questions).
    pub fn ask(&self, question: &Question) -> Result<Query> {
        let goal =
            (*question.goal).as_ref().map_err(|problem| Error::of_problem(problem.clone(), &self.texts.sources))?;
        Ok(Goal::compile(self.state()?, goal, false)?.query())
    }
}

pub(super) fn compile(texts: &Texts, limits: Limits, audits: bool) -> Result<Arc<Program>> {
    let program =
        crate::compile::program(&FOUNDATION.prelude, &texts.modules[1..], &texts.natives, limits.room(), audits);
    let program = program.and_then(|program| match unknown_costs(&program.rules.options) {
        problems if problems.is_empty() => Ok(program),
        problems => Err(problems),
    });
    program.map(Arc::new).map_err(|problems| Error::of_problems(problems, &texts.sources))
}

#[cfg(feature = "formats")]
fn read_text(path: &Path) -> io::Result<String> {
    crate::formats::text::read_file(path, crate::formats::text::DEFAULT_MAX_BYTES)
}

#[cfg(not(feature = "formats"))]
fn read_text(path: &Path) -> io::Result<String> {
    std::fs::read_to_string(path)
}
