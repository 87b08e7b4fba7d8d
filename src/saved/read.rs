//! Reading a state. The bytes give no cell directly: each term and goal is checked and then made as the engine makes
//! one, so whatever they say, the store is well formed. Nothing runs.

use num_bigint::BigInt;
use rustc_hash::FxHashSet;

use super::bytes::{Input, Read, damaged, ensure, unzigzag};
use super::locate::Locator;
use super::sites::Described;
use super::tags::{Goal, Kind, Member, Part, Range, term};
use super::texts::Texts;
use crate::code::Program;
use crate::code::expectation::Expectation;
use crate::code::facts::Facts;
use crate::code::fault::{Cause, Fault};
use crate::code::instr::Code;
use crate::code::limits::Limits;
use crate::code::routine::Routine;
use crate::compile::Module;
use crate::solve::HOLDS_CONDITIONAL;
use crate::syntax::bounds::Bounds;
use crate::term::atomic::{Atomic, MAX_BYTES};
use crate::term::cells::{Cells, goal};
use crate::term::cover::Cover;
use crate::term::domain::{Domain, Remainder};
use crate::term::features::{Entry, Marks};
use crate::term::graph::Graph;
use crate::term::snapshot::Snapshot;
use crate::term::store::Store;
use crate::term::symbol::{Symbol, TooManyNames};
use crate::term::word::{MAX_OBJECT_CELLS, Shape, Word, tag};

/// As for a cover that a host gives.
const MOST_OBJECTS: usize = 1 << 24;

pub struct Restored<'b> {
    /// The texts that follow the program's as sources.
    pub queries: Vec<&'b str>,
    pub code: Code,
    pub terms: Snapshot,
    pub variables: Vec<(Symbol, Word)>,
    pub facts: Facts,
}

/// `texts` has no queries, and `modules` are those that its program was compiled from.
pub fn read<'b>(bytes: &'b [u8], texts: &Texts, modules: &[Module], limits: Limits) -> Read<Restored<'b>> {
    let mut input = Input::open(bytes)?;
    texts.check_program(&mut input)?;
    let names = input.list(|input| {
        let name = Symbol::from_input(input.text()?);
        let name = name.map_err(|refusal| Fault::of(Cause::Size, refusal.to_string()).with_help(TooManyNames::HELP))?;
        Ok(if input.flag()? { name.twin() } else { name })
    })?;
    let queries = input.list(Input::text)?;
    let mut locator = Locator { texts, modules, bounds: limits.bounds, code: texts.program.code.clone() };
    let sites = locator.sites(&mut input, &queries)?;

    let (code, parts) = (locator.code, input.count()?);
    let store = Store::new(texts.program.sorts.clone(), Snapshot::default());
    let mut reader = Reader { input, names: &names, sites: &sites, code: &code, store, parts, limits, scratch: 0 };
    reader.parts()?;
    let (names, mut words): (Vec<_>, Vec<_>) = reader.list(|own| Ok((own.name()?, own.term()?)))?.into_iter().unzip();
    ensure(FxHashSet::from_iter(&names).len() == names.len(), "it has a variable twice")?;
    let goals = reader.list(Reader::goal)?;
    reader.list(|own| own.watchers(&goals))?;
    let mut facts = Facts::none(texts.program);
    reader.list(|own| own.facts(texts.program, &mut facts))?;
    reader.input.end()?;
    let terms = reader.store.freeze_afresh(&mut words);
    Ok(Restored { queries, code, terms, variables: names.into_iter().zip(words).collect(), facts })
}

struct Reader<'a> {
    input: Input<'a>,
    names: &'a [Symbol],
    sites: &'a [Described],
    code: &'a Code,
    /// Its first cells are a variable for each part, which is bound once that has been read.
    store: Store,
    parts: usize,
    limits: Limits,
    /// The bytes that are used outside the store, where a short input can ask for many.
    scratch: usize,
}

impl<'a> Reader<'a> {
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        (0..self.input.count()?).map(|_| self.make_room(0).and_then(|()| item(self))).collect()
    }

    fn make_room(&mut self, cells: usize) -> Read<()> {
        let (room, needed) = (self.limits.room(), cells.saturating_mul(size_of::<Word>()));
        if needed.saturating_add(self.store.bytes_in_use() + self.scratch) > room {
            let message = format!("this state would pass the memory limit of {} MiB", room >> 20);
            return Err(Fault::of(Cause::Memory, message)
                .with_help("raise the limit with `--max-memory`, or with `Limits::memory` in a host"));
        }
        let refusal = || Fault::of(Cause::Memory, "the system has too little memory for this state");
        self.store.make_room(cells).then_some(()).ok_or_else(refusal)
    }

    fn name(&mut self) -> Read<Symbol> {
        self.input.one_of(self.names).copied()
    }

    fn term(&mut self) -> Read<Word> {
        let number = self.input.number()?;
        let index = usize::try_from(number >> 2).unwrap_or(usize::MAX);
        let word = match number & 3 {
            term::PART => (index < self.parts).then(|| Word::pointer(index, tag::VARIABLE)),
            term::ATOM => self.names.get(index).map(|&name| Word::atom(name)),
            term::INT => Word::int(unzigzag(number >> 2)),
            _ => (number == term::NIL).then_some(Word::NIL),
        };
        word.ok_or_else(|| damaged("it refers to a term that it does not have"))
    }

    fn parts(&mut self) -> Read<()> {
        self.make_room(self.parts)?;
        (0..self.parts).for_each(|_| _ = self.store.variable());
        for index in 0..self.parts {
            self.make_room(0)?;
            if let Some(word) = self.part()? {
                self.store.initialize(index, word);
            }
            // The constraints of its sort have run already.
            self.store.events.clear();
        }
        Ok(())
    }

    /// `None` for a variable.
    fn part(&mut self) -> Read<Option<Word>> {
        Ok(Some(match Part::read(&mut self.input)? {
            Part::Variable => return Ok(None),
            Part::Open => self.open()?,
            Part::Cons => {
                let (head, tail) = (self.term()?, self.term()?);
                self.store.cons(head, tail)
            }
            Part::Tuple => {
                let (name, parts) = (self.name()?, self.list(Reader::term)?);
                ensure(parts.len() <= MAX_OBJECT_CELLS, "a tuple is too long")?;
                self.store.tuple(name, &parts)
            }
            Part::Function => {
                let (site, values) = self.code_with_values()?;
                let is_function = matches!(site.form.kind, Kind::Definition | Kind::Procedure | Kind::Posting);
                ensure(is_function, "a function value has the code of something else")?;
                self.store.new_object(Shape::Closure, site.pc, &values)
            }
            Part::Lazy => {
                let (site, values) = self.code_with_values()?;
                let is_lazy = site.form.kind == Kind::Procedure && site.form.has_result && site.form.arguments == 0;
                ensure(is_lazy, "a lazy value has the code of something else")?;
                self.store.lazy(site.pc, &values)
            }
            kind => {
                let constant = self.constant(kind)?;
                self.store.atomic(&constant)
            }
        }))
    }

    fn constant(&mut self, kind: Part) -> Read<Atomic> {
        Ok(match kind {
            Part::Text => {
                let text = self.input.text()?;
                ensure(text.len() <= MAX_BYTES, "a string is too long")?;
                self.make_room(text.len() / 7)?;
                Atomic::text(text)
            }
            Part::Integer => {
                let (number, most) =
                    (BigInt::from_signed_bytes_le(self.input.bytes()?), self.limits.bounds.integer_bits);
                if number.bits() > most {
                    let message = format!("this state holds an integer that passes the limit of {most} bits");
                    return Err(Fault::of(Cause::Size, message).with_help(Bounds::RAISING_INTEGER_BITS));
                }
                Atomic::integer(&number)
            }
            Part::Float => {
                let number = f64::from_bits(self.input.number()?);
                ensure(number.is_finite(), "a float is not finite")?;
                Atomic::float(number)
            }
            Part::Cover => {
                let objects = self.list(|own| own.input.below(MOST_OBJECTS))?;
                self.scratch += objects.iter().max().map_or(0, |last| last / 8);
                Atomic::cover(&Cover::from_iter(objects))
            }
            _ => return Err(damaged("a disjunction has a member that is no constant")),
        })
    }

    fn open(&mut self) -> Read<Word> {
        let kind = match Range::read(&mut self.input)? {
            Range::Anything => Word::ANY,
            Range::Sort => Word::sort(self.name()?),
            Range::Members => self.members()?,
        };
        let mut runs = Word::NIL;
        if self.input.flag()? {
            let marks = Marks::new(self.input.flag()?, self.input.flag()?);
            let mut entries: Vec<Entry> = self.list(|own| Ok([Word::atom(own.name()?), own.term()?]))?;
            entries.sort_unstable();
            ensure(entries.windows(2).all(|pair| pair[0][0] != pair[1][0]), "a term has a feature twice")?;
            ensure(self.store.kind_with_features(kind) == Some(kind), "a value has features")?;
            self.make_room(2 * entries.len())?;
            runs = self.store.add_marked_run(runs, &[], marks);
            for run in entries.chunks(MAX_OBJECT_CELLS / 4) {
                runs = self.store.add_marked_run(runs, run, marks);
            }
        }
        Ok(self.store.node(kind, runs))
    }

    fn members(&mut self) -> Read<Word> {
        let runs = self.list(|own| Ok((own.input.signed()?, own.input.signed()?)))?;
        let is_run = |&(low, high): &(i64, i64)| Word::MIN_INT <= low && low <= high && high <= Word::MAX_INT;
        ensure(runs.iter().all(is_run), "a range is out of order")?;
        let others = self.list(|own| match Member::read(&mut own.input)? {
            Member::Atom => Ok(Atomic::Word(Word::atom(own.name()?))),
            Member::Sort => Ok(Atomic::Word(Word::sort(own.name()?))),
            Member::Constant => Part::read(&mut own.input).and_then(|kind| own.constant(kind)),
        })?;
        ensure(2 * runs.len() + others.len() <= MAX_OBJECT_CELLS, "a disjunction is too long")?;
        let members = Domain::union([&Domain::of_ints(runs.into_iter().collect()), &others.into_iter().collect()]);
        match self.store.remainder(&members) {
            Remainder::Kind(kind) => Ok(kind),
            _ => Err(damaged("a disjunction has too few members")),
        }
    }

    /// The site of a function value or a lazy value, and the values that it has so far, as its code takes them.
    fn code_with_values(&mut self) -> Read<(&'a Described, Vec<Word>)> {
        let (site, count) = (self.input.one_of(self.sites)?, self.input.count()?);
        let held = site.form.holes + site.form.unnamed;
        ensure((held..=site.places.len()).contains(&count), "code has the wrong number of values")?;
        Ok((site, self.values(&site.places[..count], count)?))
    }

    /// Reads a value for each of `places`, out of `count`.
    fn values(&mut self, places: &[usize], count: usize) -> Read<Vec<Word>> {
        ensure(count + goal::VALUES <= MAX_OBJECT_CELLS, "code has too many values")?;
        let mut values = vec![Word::NONE; count];
        for &place in places {
            values[place] = self.term()?;
        }
        Ok(values)
    }

    fn goal(&mut self) -> Read<Word> {
        let (pc, result, values) = match Goal::read(&mut self.input)? {
            kind @ (Goal::AtSite | Goal::Doubtful) => {
                let site = self.input.one_of(self.sites)?;
                ensure(site.form.kind != Kind::Expectation, "a goal has the code of something else")?;
                let count = self.code.at(site.pc).site().map_or(site.places.len(), |own| own.values.len());
                let values = self.values(&site.places, count)?;
                let result = match site.form.kind {
                    _ if site.form.has_result => self.term()?,
                    Kind::Predicate if kind == Goal::Doubtful => HOLDS_CONDITIONAL,
                    _ => Word::NONE,
                };
                (site.pc, result, values)
            }
            Goal::Force => (Routine::Need.pc(), self.term()?, vec![self.term()?]),
            Goal::DelayedUnify => (Routine::DelayedUnify.pc(), Word::NONE, vec![self.term()?, self.term()?]),
            Goal::Demand => (Routine::Demand.pc(), Word::NONE, vec![self.term()?]),
            Goal::UrgentDemand => (Routine::Demand.pc(), Word::TRUE, vec![self.term()?]),
            Goal::Unproven => (Routine::Unproven.pc(), Word::NONE, vec![self.term()?]),
            Goal::Expected => {
                let (pc, term) = (self.input.one_of(self.sites)?.pc, self.term()?);
                let [first, second] = match self.code.expectation(pc) {
                    Some(Expectation::Default) => [self.term()?, self.term()?.as_atom().map_or(Word::NONE, Word::atom)],
                    Some(Expectation::Required) => [Word::NIL, Word::NONE],
                    Some(_) => [Word::NONE; 2],
                    None => return Err(damaged("an expectation has the code of something else")),
                };
                (Routine::Expected.pc(), Word::NONE, vec![term, Word::small(pc.into()), first, second])
            }
            Goal::Joined => {
                let place = Word::small(self.input.one_of(self.sites)?.pc.into());
                (Routine::Joined.pc(), Word::NONE, vec![self.term()?, place])
            }
        };
        let record = self.store.new_object(Shape::Goal, pc, &[&[goal::WAITING, result], &values[..]].concat());
        self.store.register(record);
        Ok(record)
    }

    fn facts(&mut self, program: &Program, facts: &mut Facts) -> Read<()> {
        let label = self.input.one_of(self.sites)?.pc;
        let number = program.dynamics.iter().position(|dynamic| dynamic.label == label);
        let number = number.ok_or_else(|| damaged("it has facts of a clause that is not dynamic"))?;
        let all = self.list(|own| {
            let arguments = own.list(Reader::term)?;
            let fact = Graph::without_goals(&own.store, &arguments);
            ensure(
                arguments.len() == program.dynamics[number].arity && !fact.has_code(),
                "a fact does not fit its clause",
            )?;
            own.scratch += fact.bytes_in_use();
            Ok(fact)
        })?;
        facts.add(number, all, &program.sorts);
        Ok(())
    }

    fn watchers(&mut self, goals: &[Word]) -> Read<()> {
        let part = Word::pointer(self.input.below(self.parts)?, tag::VARIABLE);
        ensure(self.store.deref(part).is_open(), "a goal waits for a value")?;
        let watch = |own: &mut Self| {
            let record = *own.input.one_of(goals)?;
            own.store.watch(own.store.deref(part), record);
            Ok(())
        };
        self.list(watch).map(drop)
    }
}
