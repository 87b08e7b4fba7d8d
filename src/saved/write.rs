//! Writing a state. Things are numbered as a walk from the variables meets them, with features and members in the order
//! of their names, so one state gives the same bytes in every process.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bytes::{Output, zigzag};
use super::sites::{Described, Home, catalogue, home};
use super::tags::{Goal, HomeTag, Member, Part, Range, term};
use super::texts::Texts;
use crate::code::expectation::Note;
use crate::code::facts::Facts;
use crate::code::fault::Fault;
use crate::code::instr::{Code, Pc};
use crate::code::routine::Routine;
use crate::syntax::problem::SourceId;
use crate::term::by_address::ByAddress;
use crate::term::cells::{Cells, View, goal, node};
use crate::term::domain::Domain;
use crate::term::features::{self, Marks};
use crate::term::graph::Graph;
use crate::term::snapshot::Snapshot;
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::{Word, tag};

/// Why a part cannot be saved.
type Written<T = ()> = Result<T, &'static str>;

const HOST_VALUE: &str = "an opaque value of the host";
const INTERNAL: &str = "a note of the engine's that has no saved form";

pub fn write(
    texts: &Texts,
    code: &Code,
    terms: &Snapshot,
    variables: &[(Symbol, Word)],
    facts: &Facts,
) -> Result<Vec<u8>, Fault> {
    let refusal = |holder: &str, what| Fault::new(format!("the state cannot be saved, since {holder} holds {what}"));
    let (mut writer, mut roots) = (
        Writer { cells: Store::new(texts.program.sorts.clone(), terms.clone()), code, tables: Tables::default() },
        Output::default(),
    );
    roots.count(variables.len());
    for &(name, word) in variables {
        roots.count(writer.name(name));
        let written = writer.term(word, &mut roots).and_then(|()| writer.parts());
        written.map_err(|what| refusal(&format!("`{name}`"), what))?;
    }
    let mut goals = terms.waiting();
    // The parts say all that the predicate does.
    goals.retain(|record| writer.cells.read(record.address()).name() != Routine::Parted.pc());
    roots.count(goals.len());
    for &record in &goals {
        let written = writer.goal(record, &mut roots).and_then(|()| writer.parts());
        written.map_err(|what| refusal("a waiting goal", what))?;
    }
    writer.watchers(&goals, &mut roots);
    roots.count(texts.program.dynamics.len());
    for (number, dynamic) in texts.program.dynamics.iter().enumerate() {
        let all = facts.relation(number).map(|relation| relation.all()).unwrap_or_default();
        let written = writer.facts(dynamic.label, &all, &mut roots);
        written.map_err(|what| refusal(&format!("a fact of `{}`", dynamic.name), what))?;
    }

    let (tables, mut out) = (writer.tables, Output::with_header());
    texts.write_program(&mut out);
    out.count(tables.names.len());
    for name in tables.names {
        out.text(name.as_str());
        out.count((Symbol::existing(name.as_str()) != Some(name)).into());
    }
    write_sites(texts, code, &tables.sites, &mut out);
    out.count(tables.count);
    out.append(tables.parts);
    out.append(roots);
    Ok(out.sealed())
}

#[derive(Default)]
struct Tables {
    names: Vec<Symbol>,
    name_numbers: FxHashMap<Symbol, usize>,
    sites: Vec<Described>,
    site_numbers: FxHashMap<Pc, usize>,
    /// The parts so far, of which the last are still pending.
    count: usize,
    parts: Output,
    pending: VecDeque<Word>,
    /// One more than the number of each part.
    part_numbers: ByAddress<usize>,
    /// The nodes that goals may wait on, each with its number.
    watched: Vec<(usize, Word)>,
}

struct Writer<'a> {
    /// The state's, and after those the cells of its facts.
    cells: Store,
    code: &'a Code,
    tables: Tables,
}

impl Writer<'_> {
    fn name(&mut self, name: Symbol) -> usize {
        *self.tables.name_numbers.entry(name).or_insert_with(|| {
            self.tables.names.push(name);
            self.tables.names.len() - 1
        })
    }

    fn term(&mut self, word: Word, out: &mut Output) -> Written {
        let word = self.cells.deref(word);
        let (payload, tag) = match word.tag() {
            _ if word == Word::NONE => return Err(INTERNAL),
            _ if word == Word::NIL => (0, term::NIL),
            tag::INT => (zigzag(word.to_int()), term::INT),
            tag::ATOM => (self.name(word.symbol()) as u64, term::ATOM),
            _ => (self.part_number(word) as u64, term::PART),
        };
        out.number(payload << 2 | tag);
        Ok(())
    }

    fn terms(&mut self, words: &[Word], out: &mut Output) -> Written {
        words.iter().try_for_each(|&word| self.term(word, out))
    }

    fn part_number(&mut self, word: Word) -> usize {
        let Tables { count, pending, part_numbers, .. } = &mut self.tables;
        let known = if word.is_pointer() { part_numbers.entry(word) } else { &mut 0 };
        if *known == 0 {
            *count += 1;
            *known = *count;
            pending.push_back(word);
        }
        *known - 1
    }

    /// Writes the parts that have been given numbers, and all that they hold.
    fn parts(&mut self) -> Written {
        let mut out = std::mem::take(&mut self.tables.parts);
        while let Some(word) = self.tables.pending.pop_front() {
            if word.tag() == tag::NODE && self.cells.load(word.address() + node::WAITERS) != Word::NIL {
                self.tables.watched.push((self.tables.part_numbers.get(word) - 1, word));
            }
            self.part(word, &mut out)?;
        }
        self.tables.parts = out;
        Ok(())
    }

    fn part(&mut self, word: Word, out: &mut Output) -> Written {
        match self.cells.view(word) {
            View::Variable if word.is_open() => out.number(Part::Variable as u64),
            View::Open => self.open(word, out)?,
            View::Cons(head, tail) => {
                out.number(Part::Cons as u64);
                self.terms(&[head, tail], out)?;
            }
            View::Tuple(name, parts) => {
                let parts = parts.to_vec();
                out.number(Part::Tuple as u64);
                out.count(self.name(name));
                out.count(parts.len());
                self.terms(&parts, out)?;
            }
            View::Lazy(pc, values) | View::Closure(pc, values) => {
                out.number(if word.is_open() { Part::Lazy } else { Part::Function } as u64);
                let values = values.to_vec();
                let values = self.site(pc, &values, out)?;
                out.count(values.len());
                self.terms(&values, out)?;
            }
            constant => write_constant(constant, out)?,
        }
        Ok(())
    }

    fn open(&mut self, word: Word, out: &mut Output) -> Written {
        let (kind, runs) = (self.cells.kind(word), self.cells.runs(word));
        out.number(Part::Open as u64);
        if kind == Word::ANY {
            out.number(Range::Anything as u64);
        } else if let Some(sort) = kind.as_sort() {
            out.number(Range::Sort as u64);
            out.count(self.name(sort));
        } else {
            out.number(Range::Members as u64);
            self.members(&Domain::of(&self.cells, kind), out)?;
        }
        out.count((runs != Word::NIL).into());
        if runs != Word::NIL {
            let all = self.cells.sorted_features(word);
            out.count(features::is_reached(&self.cells, runs).into());
            out.count(Marks::of(&self.cells, runs).is_implied().into());
            out.count(all.len());
            for (name, value) in all {
                out.count(self.name(name));
                self.term(value, out)?;
            }
        }
        Ok(())
    }

    fn members(&mut self, members: &Domain, out: &mut Output) -> Written {
        out.count(members.ints.runs().len());
        members.ints.runs().iter().flat_map(|&(low, high)| [low, high]).for_each(|end| out.signed(end));
        out.count(members.others.len());
        for member in members.others_in_order() {
            let (cells, word) = member.as_term();
            if let Some(name) = word.as_atom().or(word.as_sort()) {
                out.number(if word.tag() == tag::ATOM { Member::Atom } else { Member::Sort } as u64);
                out.count(self.name(name));
            } else {
                out.number(Member::Constant as u64);
                write_constant(cells.view(word), out)?;
            }
        }
        Ok(())
    }

    /// Writes the number of a site, and gives those of its `values` that are saved, in their order.
    fn site(&mut self, pc: Pc, values: &[Word], out: &mut Output) -> Written<Vec<Word>> {
        let Tables { sites, site_numbers, .. } = &mut self.tables;
        let number = *site_numbers.entry(pc).or_insert(sites.len());
        if number == sites.len() {
            sites.push(Described::at(self.code, pc).ok_or(INTERNAL)?);
        }
        out.count(number);
        Ok(sites[number].places.iter().filter_map(|&place| values.get(place).copied()).collect())
    }

    fn goal(&mut self, record: Word, out: &mut Output) -> Written {
        let (header, cells) = self.cells.object(record);
        let cells = cells.to_vec();
        let (pc, result, values) = (header.name(), cells[goal::RESULT - 1], &cells[goal::VALUES - 1..]);
        let (kind, terms) = match (Routine::ALL.get(pc as usize), values) {
            (Some(Routine::Need), &[lazy]) => (Goal::Force, vec![result, lazy]),
            (Some(Routine::DelayedUnify), _) => (Goal::DelayedUnify, values.to_vec()),
            (Some(Routine::Demand), _) if result == Word::NONE => (Goal::Demand, values.to_vec()),
            (Some(Routine::Demand), _) => (Goal::UrgentDemand, values.to_vec()),
            (Some(Routine::Unproven), _) => (Goal::Unproven, values.to_vec()),
            (Some(Routine::Joined), &[tail, place]) => {
                out.number(Goal::Joined as u64);
                self.site(place.to_int() as Pc, &[], out)?;
                return self.term(tail, out);
            }
            (Some(Routine::Expected), _) => {
                let Note { pc, term, more: [value, owner], .. } =
                    Note::of(&self.cells, self.code, record).ok_or(INTERNAL)?;
                out.number(Goal::Expected as u64);
                let mut terms = self.site(pc, &[term, value], out)?;
                terms.extend((terms.len() == 2).then_some(if owner == Word::NONE { Word::NIL } else { owner }));
                return self.terms(&terms, out);
            }
            (Some(_), _) => return Err(INTERNAL),
            (None, _) => {
                let is_doubtful = result != Word::NONE && self.code.at(pc).site().is_some_and(|site| !site.has_result);
                out.number(if is_doubtful { Goal::Doubtful } else { Goal::AtSite } as u64);
                let mut terms = self.site(pc, values, out)?;
                terms.extend((result != Word::NONE && !is_doubtful).then_some(result));
                return self.terms(&terms, out);
            }
        };
        out.number(kind as u64);
        self.terms(&terms, out)
    }

    fn facts(&mut self, label: Pc, all: &[&Arc<Graph>], out: &mut Output) -> Written {
        self.site(label, &[], out)?;
        out.count(all.len());
        for fact in all {
            let placement = self.cells.attach(fact);
            out.count(fact.roots().len());
            fact.roots().iter().try_for_each(|&argument| self.term(placement.of(argument), out))?;
        }
        self.parts()
    }

    /// For each node, the goals that a change to it wakes, in the order in which they came.
    fn watchers(&self, goals: &[Word], out: &mut Output) {
        let numbers: FxHashMap<Word, usize> = goals.iter().copied().zip(0..).collect();
        let lists = self.tables.watched.iter().map(|&(part, node)| {
            let waiters = self.cells.items(self.cells.load(node.address() + node::WAITERS)).0;
            let mut own: Vec<usize> = waiters.iter().rev().filter_map(|record| numbers.get(record).copied()).collect();
            own.dedup();
            (part, own)
        });
        let lists: Vec<_> = lists.filter(|(_, own)| !own.is_empty()).collect();
        out.count(lists.len());
        for (part, own) in lists {
            [part, own.len()].into_iter().chain(own).for_each(|number| out.count(number));
        }
    }
}

fn write_constant(constant: View, out: &mut Output) -> Written {
    match constant {
        View::Text(text) => {
            out.number(Part::Text as u64);
            out.text(&text);
        }
        View::BigInt(number) => {
            out.number(Part::Integer as u64);
            out.bytes(&number.to_signed_bytes_le());
        }
        View::Float(number) => {
            out.number(Part::Float as u64);
            out.number(number.to_bits());
        }
        View::Cover(cover) => {
            out.number(Part::Cover as u64);
            [cover.len()].into_iter().chain(cover.iter()).for_each(|number| out.count(number));
        }
        View::Host(_) => return Err(HOST_VALUE),
        _ => return Err(INTERNAL),
    }
    Ok(())
}

/// The queries that the sites lie in, and then the sites.
fn write_sites(texts: &Texts, code: &Code, sites: &[Described], out: &mut Output) {
    let homes: Vec<Home> = sites.iter().map(|site| home(texts, code, site.pc)).collect();
    let known = catalogue(texts, code, &homes.iter().copied().collect());
    let ranked = known.values().flat_map(|alike| alike.iter().enumerate());
    let ranked: FxHashMap<Pc, _> = ranked.map(|(rank, site)| (site.pc, (&site.form, rank))).collect();

    let source = |home: &Home| if let Home::At(span) = home { Some(span.source) } else { None };
    let mut queries: Vec<SourceId> = homes.iter().filter_map(source).filter(|&own| own >= texts.first_query).collect();
    queries.sort_unstable();
    queries.dedup();
    out.count(queries.len());
    queries.iter().for_each(|&source| out.text(texts.get(source).map_or("", |own| own.text)));

    out.count(sites.len());
    for (site, &home) in sites.iter().zip(&homes) {
        write_home(texts, home, &queries, out);
        let (form, rank) = ranked.get(&site.pc).copied().unwrap_or((&site.form, 0));
        out.number(form.kind as u64);
        out.count(form.has_result.into());
        out.text(&form.text);
        out.text(&form.prefix);
        [form.holes, form.unnamed, form.arguments, rank].into_iter().for_each(|number| out.count(number));
    }
}

fn write_home(texts: &Texts, home: Home, queries: &[SourceId], out: &mut Output) {
    match home {
        Home::Host => out.number(HomeTag::Host as u64),
        Home::Main => out.number(HomeTag::Main as u64),
        Home::BuiltIn(source) => match texts.library_at(source) {
            Some(name) => {
                out.number(HomeTag::Library as u64);
                out.text(name.as_str());
            }
            None => out.number(HomeTag::Prelude as u64),
        },
        Home::At(span) => {
            let is_query = span.source >= texts.first_query;
            let (tag, sources) = if is_query { (HomeTag::Query, queries) } else { (HomeTag::File, &texts.files[..]) };
            out.number(tag as u64);
            out.count(sources.partition_point(|&source| source < span.source));
            [span.start, span.end].into_iter().for_each(|offset| out.number(offset.into()));
        }
    }
}
