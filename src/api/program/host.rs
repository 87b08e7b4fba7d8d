//! A host's closures as functions and relations of the program.

use std::any::{Any, TypeId};
use std::panic::{AssertUnwindSafe, catch_unwind};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::engine::Engine;
use crate::api::source::Sources;
use crate::api::value::convert::{Cover, Mismatch, Reader, write};
use crate::api::value::parts::Value;
use crate::api::value::state::State;
use crate::code::fault::{Cause, Fault};
use crate::code::native::{Answers, Attempt, Call, Native, Stop};
use crate::print;
use crate::solve::unknowns_beneath;
use crate::term::cells::Cells;
use crate::term::graph::Graph;
use crate::term::store::Store;
use crate::term::word::Word;

/// A closure of up to eight arguments that can be read from terms, as [`Engine::register_fn`] and its kin take.
/// `Args` is the tuple of its argument types. Only closures, functions and [`WithArity`] implement it.
pub trait HostFn<Args, R>: sealed::Invoke<Args, R> + Send + Sync + 'static {}

impl<Args, R, F: sealed::Invoke<Args, R> + Send + Sync + 'static> HostFn<Args, R> for F {}

mod sealed {
    pub trait Invoke<Args, R> {
        fn arity(&self) -> usize;

        fn invoke(&self, args: &super::Arguments) -> Option<R>;
    }
}

/// The arguments of one call, and the first of them that could not be read.
pub struct Arguments<'a> {
    reader: Reader<'a, Store>,
    words: &'a [Word],
    mismatch: std::cell::Cell<Option<(usize, Mismatch)>>,
}

impl Arguments<'_> {
    #[inline]
    fn get<T: DeserializeOwned>(&self, index: usize) -> Option<T> {
        self.reader.read(self.words[index]).map_err(|mismatch| self.mismatch.set(Some((index, mismatch)))).ok()
    }
}

macro_rules! closures {
    ($($arity:literal: $($type:ident $index:literal)*;)*) => {$(
        impl<Z: Fn($($type),*) -> R, R, $($type: DeserializeOwned),*> sealed::Invoke<($($type,)*), R> for Z {
            fn arity(&self) -> usize {
                $arity
            }

            fn invoke(&self, _args: &Arguments) -> Option<R> {
                Some(self($(_args.get::<$type>($index)?),*))
            }
        }
    )*};
}

closures! {
    0: ;
    1: A 0;
    2: A 0 B 1;
    3: A 0 B 1 C 2;
    4: A 0 B 1 C 2 D 3;
    5: A 0 B 1 C 2 D 3 E 4;
    6: A 0 B 1 C 2 D 3 E 4 F 5;
    7: A 0 B 1 C 2 D 3 E 4 F 5 G 6;
    8: A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7;
}

/// A closure with a number of arguments that is known only at run time. It gets them in a vector.
///
/// ```
/// let mut engine = fpatr::Engine::new();
/// engine.register_fn("total", fpatr::WithArity(3, |numbers: Vec<i64>| numbers.iter().sum::<i64>()));
/// assert_eq!(engine.query("total(1, 2, 3) == 6")?.count(), 1);
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct WithArity<F>(pub usize, pub F);

impl<F: Fn(Vec<A>) -> R, R, A: DeserializeOwned> sealed::Invoke<Vec<A>, R> for WithArity<F> {
    fn arity(&self) -> usize {
        self.0
    }

    fn invoke(&self, args: &Arguments) -> Option<R> {
        Some(self.1((0..self.0).map(|index| args.get(index)).collect::<Option<_>>()?))
    }
}

/// Runs a host's code, with a panic in it turned into an error.
pub(crate) fn guarded<T>(call: &mut Call, run: impl FnOnce(&mut Call) -> Result<T, Stop>) -> Result<T, Stop> {
    if call.setting.budget.is_overtime() {
        return Err(Fault::of(Cause::Time, "the host is not called after the time limit").into());
    }
    catch_unwind(AssertUnwindSafe(|| run(call))).unwrap_or_else(|payload| {
        let text =
            payload.downcast_ref::<&str>().copied().or_else(|| payload.downcast_ref::<String>().map(String::as_str));
        Err(Fault::of(Cause::Host, format!("`{}` panicked: {}", call.name, text.unwrap_or("no message"))).into())
    })
}

type HostError = Box<dyn std::error::Error + Send + Sync>;

fn host_error(call: &Call, error: HostError) -> Stop {
    let mut fault = Fault::of(Cause::Host, format!("`{}` gave an error: {error}", call.name));
    fault.0.source = Some(error.into());
    fault.into()
}

fn invoke<Args, R>(function: &impl HostFn<Args, R>, call: &Call) -> Result<R, Stop> {
    let (store, setting) = (&*call.store, call.setting);
    let value_of = |word| {
        let graph = Graph::without_goals(store, &[word]);
        let home =
            State::empty(setting.program.clone(), Sources::default(), setting.budget.limits, setting.facts.clone());
        Value::new(home.holding(&graph, &setting.code), graph.roots()[0])
    };
    let reader = Reader::new(store, store.top(), &store.sorts, &value_of);
    let args = Arguments { reader, words: call.args, mismatch: None.into() };
    function.invoke(&args).ok_or_else(|| match args.mismatch.take() {
        Some((_, Mismatch { awaited: Some(word), .. })) => Stop::Wait(word),
        Some((index, mismatch)) => {
            Stop::error(format!("in a call to `{}`, {}", call.name, mismatch.about(&format!("argument {}", index + 1))))
        }
        None => Stop::Fail,
    })
}

pub(super) fn result_of(call: &mut Call, result: &impl Serialize) -> Result<Word, Stop> {
    let word = write(call.store, result, true).map_err(|mismatch| {
        let cause = if mismatch.is_host_error { mismatch.to_string() } else { mismatch.about("result") };
        Fault::of(Cause::Host, format!("`{}` gave an error: {cause}", call.name))
    })?;
    word.ok_or(Stop::Fail)
}

/// A function whose result is sure to be a value can be part of a formula, which is the quickest kind of predicate.
fn function<R: Any>(
    name: &str,
    arity: usize,
    run: impl Fn(&mut Call) -> Result<Word, Stop> + Send + Sync + 'static,
) -> Native {
    macro_rules! is_one_of {
        ($($type:ty),*) => { [$(TypeId::of::<$type>(), TypeId::of::<Option<$type>>()),*].contains(&TypeId::of::<R>()) };
    }
    let native = Native::function(name, arity, move |call| guarded(call, &run)).ground();
    if is_one_of!(bool, i32, i64, u32, u64, usize, f32, f64, String, &'static str, Cover) {
        native
    } else {
        native.opens()
    }
}

fn relation<Args, I>(
    name: &str,
    run: impl HostFn<Args, I>,
    answers: impl Fn(I) -> Box<dyn Answers> + Send + Sync + 'static,
) -> Native {
    Native::relation(name, run.arity() + 1, move |call| {
        if let Some(&unknown) = unknowns_beneath(call.store, &call.args[..run.arity()]).first() {
            return Err(Stop::Wait(unknown));
        }
        guarded(call, |call| Ok(answers(invoke(&run, call)?)))
    })
}

/// As `map(Ok)`, which would need the items to be `'static`.
struct AllOk<I>(I);

impl<I: Iterator> Iterator for AllOk<I> {
    type Item = Result<I::Item, HostError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next().map(Ok)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

struct Items<I>(I);

impl<T: Serialize, E: Into<HostError>, I: Iterator<Item = Result<T, E>> + Send> Answers for Items<I> {
    fn next(&mut self, call: &mut Call) -> Result<Attempt, Fault> {
        let next = |call: &mut Call| {
            let item = self.0.next().transpose().map_err(|error| host_error(call, error.into()))?;
            let word = item.map(|item| result_of(call, &item)).transpose()?;
            Ok(word.map(|word| (word, self.0.size_hint().1 != Some(0))))
        };
        match guarded(call, next) {
            Ok(Some((word, more))) => {
                Ok(Attempt { succeeded: call.store.unify(call.args[call.args.len() - 1], word), more })
            }
            Ok(None) => Ok(Attempt::EXHAUSTED),
            Err(Stop::Fault(fault)) => Err(fault),
            Err(Stop::Fail | Stop::Wait(_)) => Ok(Attempt { succeeded: false, more: true }),
        }
    }
}

impl Engine {
    /// Makes a closure a function of the program. Register it before loading the files that call it.
    ///
    /// A call waits until its arguments are known, and one that gives a `bool` narrows a disjunction like any
    /// predicate. So it may run many times or not at all, and should depend on its arguments alone. Returning `None`
    /// fails, [`OneOf`](crate::OneOf) gives a disjunction, and a panic is an error that leaves the engine usable.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.register_fn("even", |n: i64| n % 2 == 0);
    /// let answer = engine.query("even(X), X = {1..5}")?.next().unwrap()?;
    /// assert_eq!(answer.to_string(), "X = {2 4}");
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn register_fn<Args, R: Serialize + 'static, F: HostFn<Args, R>>(&mut self, name: &str, run: F) -> &mut Engine {
        self.add_native(function::<R>(name, run.arity(), move |call| {
            let result = invoke(&run, call)?;
            result_of(call, &result)
        }))
    }

    /// As [`register_fn`](Engine::register_fn), for a closure that returns a `Result`. Its error ends the query, and
    /// is the [`source`](std::error::Error::source) of the query's error.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.register_try_fn("number", |text: String| text.parse::<i64>());
    /// let error = engine.query(r#"N = number("four")"#)?.next().unwrap().unwrap_err();
    /// assert_eq!(error.kind(), fpatr::ErrorKind::Host);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn register_try_fn<Args, R, E, F>(&mut self, name: &str, run: F) -> &mut Engine
    where
        R: Serialize + 'static,
        E: Into<Box<dyn std::error::Error + Send + Sync>>,
        F: HostFn<Args, Result<R, E>>,
    {
        self.add_native(function::<R>(name, run.arity(), move |call| match invoke(&run, call)? {
            Ok(result) => result_of(call, &result),
            Err(error) => Err(host_error(call, error.into())),
        }))
    }

    /// Makes a closure a goal with many answers. The goal has one argument more than the closure: once the others are
    /// known, that last one is each item in turn. The items are taken only as they are needed.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.register_relation("divisor", |n: i64| (1..=n).filter(move |d| n % d == 0));
    /// let answer = engine.query("L = all(_D, divisor(6, _D))")?.next().unwrap()?;
    /// assert_eq!(answer.get::<Vec<i64>>("L")?, [1, 2, 3, 6]);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn register_relation<Args, I, F: HostFn<Args, I>>(&mut self, name: &str, run: F) -> &mut Engine
    where
        I: IntoIterator<Item: Serialize, IntoIter: Send + 'static>,
    {
        self.add_native(relation(name, run, |items: I| Box::new(Items(AllOk(items.into_iter())))))
    }

    /// As [`register_relation`](Engine::register_relation), for items that are `Result`s. An error ends the query, and
    /// is the [`source`](std::error::Error::source) of the query's error.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.register_try_relation("number", |words: Vec<String>| words.into_iter().map(|word| word.parse::<i64>()));
    /// let mut query = engine.query(r#"number(["4", "five"], N)"#)?;
    /// assert_eq!(query.next().unwrap()?.to_string(), "N = 4");
    /// assert_eq!(query.next().unwrap().unwrap_err().kind(), fpatr::ErrorKind::Host);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn register_try_relation<Args, I, T, E, F>(&mut self, name: &str, run: F) -> &mut Engine
    where
        I: IntoIterator<Item = Result<T, E>, IntoIter: Send + 'static>,
        T: Serialize,
        E: Into<Box<dyn std::error::Error + Send + Sync>>,
        F: HostFn<Args, I>,
    {
        self.add_native(relation(name, run, |items: I| Box::new(Items(items.into_iter()))))
    }

    /// Has every query, parse and validation of the process ask `is_interrupted` whenever it looks at its limits, on the
    /// thread where it runs. On `true` it ends in an error of kind [`Cancelled`](crate::ErrorKind::Cancelled).
    ///
    /// This is for Ctrl-C and its like. It is asked very often, so it must be quick. Only the first function that is
    /// given counts, and the result says whether this is it.
    ///
    /// ```
    /// use std::sync::atomic::{AtomicBool, Ordering};
    ///
    /// static PRESSED: AtomicBool = AtomicBool::new(false);
    /// assert!(fpatr::Engine::interrupt_when(|| PRESSED.load(Ordering::Relaxed)));
    /// let mut engine = fpatr::Engine::new();
    /// engine.load("endless.fpatr", r#"s[n: 0] --> "a".  s[n: N + 1] --> s[n: N]."#)?;
    /// PRESSED.store(true, Ordering::Relaxed);
    /// assert_eq!(engine.grammar()?.parse(["a"]).unwrap_err().kind(), fpatr::ErrorKind::Cancelled);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn interrupt_when(is_interrupted: fn() -> bool) -> bool {
        crate::code::limits::INTERRUPT.set(is_interrupted).is_ok()
    }

    /// Gives `print(Term)` somewhere to write. The sink gets a string's text, or any other term in source form.
    /// Without a sink, `print` only succeeds.
    ///
    /// ```
    /// let (sender, lines) = std::sync::mpsc::channel();
    /// let mut engine = fpatr::Engine::new();
    /// engine.set_sink(move |line| sender.send(line.to_owned()).unwrap());
    /// engine.query(r#"print("sum"), print([1 + 1])"#)?.count();
    /// assert_eq!(lines.try_iter().collect::<Vec<_>>(), ["sum", "[2]"]);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn set_sink(&mut self, sink: impl Fn(&str) + Send + Sync + 'static) -> &mut Engine {
        self.set_try_sink(move |line| {
            sink(line);
            Ok(())
        })
    }

    /// As [`set_sink`](Engine::set_sink), for a sink that can fail. Its error ends the query.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.set_try_sink(|_| Err(std::io::ErrorKind::BrokenPipe.into()));
    /// let error = engine.query("between(1, 10 ** 15, X), print(X), false")?.next().unwrap().unwrap_err();
    /// assert_eq!(error.kind(), fpatr::ErrorKind::Host);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn set_try_sink(&mut self, sink: impl Fn(&str) -> std::io::Result<()> + Send + Sync + 'static) -> &mut Engine {
        self.add_native(Native::relation("print", 1, move |call| {
            // A term with shared parts can take far longer to print than to walk.
            call.setting.budget.spend(0)?;
            let (store, word) = (&*call.store, call.args[0]);
            let text = store.as_text(word).unwrap_or_else(|| {
                print::term(store, &call.setting.code, &store.sorts, word, call.setting.budget.memory())
            });
            guarded(call, |call| {
                sink(&text).map_err(|error| host_error(call, error.into()))?;
                Ok(Box::new(crate::code::native::Holds) as Box<dyn Answers>)
            })
        }))
    }
}
