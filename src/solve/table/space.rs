//! The tables of one machine: those that are complete, and the stack of those that are still being filled.
//!
//! Open tables that need each other's answers form a *component*, found by Gabow's path-based search as they are called.
//! The oldest table of a component completes them all, once each consumer among them has had every answer.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::answers::Sieve;
use super::kept::Kept;
use super::proof::{Premise, Proofs};
use super::rows::{Copies, Row, Rows};
use super::support::{Need, Support};
use crate::code::fault::Fault;
use crate::code::instr::Pc;
use crate::code::native::Setting;
use crate::code::relation::Lookup;
use crate::term::graph::Graph;
use crate::term::graph::interned::Likeness;
use crate::term::sorts::Hierarchy;
use crate::term::store::Store;
use crate::term::word::Word;

pub type TableId = u32;

/// What a table takes besides its rows: itself, and its entries in the machine and among the kept ones.
const BYTES_PER_TABLE: usize = size_of::<Table>() + 96;

/// A call, and its answers. Their terms are for the call's variables, or for all its arguments if it is a graph, and
/// then for its `min` and `max` arguments.
pub struct Table {
    /// The `Call` of its clause.
    pub pc: Pc,
    arity: u32,
    key: SmallVec<[Word; 4]>,
    graph: Option<Arc<Graph>>,
    pub rows: Rows,
    /// Of the call, and the same in every machine.
    pub(super) hash: u64,
    pub(super) bytes: usize,
    support: Option<Arc<Support>>,
}

impl Table {
    /// The arguments that are not `min` or `max`.
    pub fn call(&self) -> Row<'_> {
        Row { key: &self.key, width: self.arity as usize, graph: self.graph.as_ref() }
    }

    /// Whether it rests on facts.
    pub fn can_change(&self) -> bool {
        self.support.is_some()
    }

    fn is_for(&self, pc: Pc, key: &[Word], graph: Option<&Arc<Graph>>, sorts: &Hierarchy) -> bool {
        // The number of a graph means nothing in another machine.
        self.pc == pc
            && match (&self.graph, graph) {
                (Some(a), Some(b)) => Arc::ptr_eq(a, b) || Likeness::default().are_equivalent(a, b, sorts),
                _ => *self.key == *key,
            }
    }
}

/// What the choice point of a stored clause has left to give.
pub enum Cursor {
    Rows {
        table: Arc<Table>,
        id: TableId,
        next: u32,
    },
    /// A search, and the facts that it has fetched, the next last.
    Facts(Box<(Lookup, SmallVec<[Arc<Graph>; 8]>)>),
}

#[derive(Clone)]
pub enum Standing {
    /// At this position in the stack.
    Open(u32),
    Complete(Arc<Table>),
    Abandoned,
}

pub struct Open {
    pub id: TableId,
    pub table: Table,
    pub sieve: Sieve,
    /// The table that first called it.
    pub(super) caller: Option<TableId>,
    /// Its consumers that have had every answer so far.
    idle: Vec<u32>,
    /// What it has been charged for.
    bytes: usize,
}

impl Open {
    /// Whether the call has no variables and is known to hold, so that nothing more is to be learnt of it.
    #[inline]
    pub fn is_proved(&self) -> bool {
        let rows = &self.table.rows;
        rows.width() == 0 && (0..rows.count()).any(|number| !rows.get(number).has_goals())
    }
}

/// The rest of a clause, which goes on with each answer of an open table.
pub struct Consumer {
    /// The position of that table.
    pub source: u32,
    /// The table that the clause gives its answers to.
    pub owner: TableId,
    /// Its frame, and then the terms that an answer unifies with.
    pub rest: Graph,
    next: u32,
}

struct Component {
    first: u32,
    /// The consumers that have answers to take.
    agenda: VecDeque<u32>,
    /// Where its own start among the consumers and the needs.
    consumers: usize,
    needs: usize,
}

/// An open table whose barrier is on the machine.
#[derive(Clone, Copy)]
pub struct Generator {
    pub position: u32,
    pub barrier: u32,
    /// The position of the table whose clause is running behind the barrier, and the consumer that it was resumed as.
    pub owner: u32,
    pub consumer: Option<u32>,
}

#[derive(Default)]
pub struct Tables {
    pub standings: Vec<Standing>,
    /// By the hash of the call, or the first free one after that.
    ids: FxHashMap<u64, TableId>,
    pub open: Vec<Open>,
    components: Vec<Component>,
    pub generators: Vec<Generator>,
    pub consumers: Vec<Consumer>,
    needs: Vec<Need>,
    /// Where each was last put among them.
    needed_at: FxHashMap<Need, u32>,
    /// The completed tables that are yet to be handed over to be kept.
    to_keep: Vec<Arc<Table>>,
    pub copies: Copies,
    pub proofs: Option<Box<Proofs>>,
    /// For an observer to take: the call that has just failed for want of an answer. No other failure at a table is one.
    pub refused: Option<Pc>,
    bytes: usize,
}

impl Tables {
    /// The table for a call with the arguments `args`, and whether it has just been opened. `outputs` gets the terms
    /// that its answers are for, but for the `moded` last ones.
    pub fn find(
        &mut self,
        (pc, args, moded): (Pc, &[Word], usize),
        store: &Store,
        setting: &Setting,
        outputs: &mut SmallVec<[Word; 8]>,
    ) -> (TableId, bool) {
        let call = self.copies.row(store, args, &[]);
        let (own_hash, key, graph) = (call.hash(pc.into()), SmallVec::from_slice(call.key), call.graph.cloned());
        match graph {
            Some(_) => outputs.extend_from_slice(args),
            None => outputs.extend(self.copies.flat.variables.iter().map(|variable| variable.0)),
        }
        let mut slot = own_hash;
        while let Some((&id, known)) = self.ids.get(&slot).and_then(|id| Some((id, self.table(*id)?))) {
            if known.is_for(pc, &key, graph.as_ref(), &store.sorts) {
                return (id, false);
            }
            slot = slot.wrapping_add(1);
        }
        let id = self.standings.len() as TableId;
        self.ids.insert(slot, id);
        self.bytes += BYTES_PER_TABLE + size_of_val(&key[..]);
        let hash = graph.as_ref().map_or(own_hash, |graph| Likeness::default().hash(graph) ^ u64::from(pc));
        let (arity, rows) = (args.len() as u32, Rows::new(outputs.len() + moded));
        let table = Table { pc, arity, key, graph, rows, hash, bytes: 0, support: None };
        if let Some(kept) = self.kept_like(&table, setting) {
            self.standings.push(Standing::Complete(kept));
            return (id, false);
        }
        let (first, caller) = (self.open.len() as u32, self.generators.last().map(|last| self.owner(last).id));
        self.standings.push(Standing::Open(first));
        self.open.push(Open { id, table, sieve: Sieve::default(), caller, idle: Vec::new(), bytes: 0 });
        let (consumers, needs) = (self.consumers.len(), self.needs.len());
        self.components.push(Component { first, agenda: VecDeque::new(), consumers, needs });
        (id, true)
    }

    fn kept_like(&self, wanted: &Table, setting: &Setting) -> Option<Arc<Table>> {
        let kept = Kept::of(setting).filter(|_| self.proofs.is_none())?.get(wanted.hash)?;
        let is_same = kept.is_for(wanted.pc, &wanted.key, wanted.graph.as_ref(), &setting.program.sorts);
        let holds = || kept.support.as_ref().is_none_or(|support| support.holds(&setting.facts));
        (is_same && holds()).then_some(kept)
    }

    pub fn table(&self, id: TableId) -> Option<&Table> {
        match &self.standings[id as usize] {
            Standing::Open(position) => Some(&self.open[*position as usize].table),
            Standing::Complete(table) => Some(table),
            Standing::Abandoned => None,
        }
    }

    pub fn owner(&self, generator: &Generator) -> &Open {
        &self.open[generator.owner as usize]
    }

    /// Notes that the tables now being filled rest on something.
    #[inline]
    pub fn need(&mut self, need: Need) {
        let Some(component) = self.components.last() else { return };
        let at = self.needed_at.entry(need).or_insert(u32::MAX);
        if (*at as usize) < component.needs || self.needs.get(*at as usize) != Some(&need) {
            *at = self.needs.len() as u32;
            self.needs.push(need);
        }
    }

    /// Notes for proofs that the running branch has used something.
    #[inline(always)]
    pub fn note_use(&mut self, premise: Premise, choices: usize) {
        if let Some(proofs) = &mut self.proofs {
            proofs.add(premise, choices);
        }
    }

    /// Makes one component of all the tables from `position` on.
    pub fn join(&mut self, position: u32) {
        while let Some(mut newer) = self.components.pop_if(|last| last.first > position) {
            let Some(older) = self.components.last_mut() else { break };
            if older.agenda.len() < newer.agenda.len() {
                std::mem::swap(&mut older.agenda, &mut newer.agenda);
            }
            older.agenda.append(&mut newer.agenda);
        }
    }

    pub fn is_leader(&self, position: u32) -> bool {
        self.components.last().is_some_and(|component| component.first == position)
    }

    /// Adds a consumer of the table at `source`, which is in the newest component.
    pub fn add_consumer(&mut self, source: u32, owner: TableId, rest: Graph) {
        self.bytes += rest.bytes_in_use() + size_of::<Consumer>();
        let (number, open) = (self.consumers.len() as u32, &mut self.open[source as usize]);
        self.consumers.push(Consumer { source, owner, rest, next: 0 });
        match self.components.last_mut() {
            Some(component) if open.table.rows.count() > 0 => component.agenda.push_back(number),
            _ => open.idle.push(number),
        }
    }

    /// The table at `position` has gained an answer.
    #[inline]
    pub fn announce(&mut self, position: u32) {
        let open = &mut self.open[position as usize];
        if let Some(component) = self.components.last_mut().filter(|_| !open.idle.is_empty()) {
            component.agenda.extend(open.idle.drain(..));
        }
        self.proofs.iter_mut().for_each(|proofs| proofs.conclude(open.id, open.table.rows.count() - 1));
        let bytes = open.table.rows.bytes_in_use() + open.sieve.bytes_in_use();
        self.bytes = self.bytes + bytes - std::mem::replace(&mut open.bytes, bytes);
    }

    /// The next consumer of the newest component that has work to do, and the position of its owner.
    pub fn next_consumer(&mut self) -> Option<(u32, u32)> {
        loop {
            let number = self.components.last_mut()?.agenda.pop_front()?;
            if let Standing::Open(owner) = self.standings[self.consumers[number as usize].owner as usize] {
                return Some((number, owner));
            }
        }
    }

    /// The position of a consumer's table and the number of its next answer. With none, it is idle until there is one.
    #[inline]
    pub fn feed(&mut self, number: u32) -> Option<(u32, u32)> {
        let consumer = &mut self.consumers[number as usize];
        let open = &mut self.open[consumer.source as usize];
        let row = open.table.rows.next_kept(consumer.next);
        consumer.next = row.map_or(open.table.rows.count(), |row| row + 1);
        if row.is_none() {
            open.idle.push(number);
        }
        Some((consumer.source, row?))
    }

    /// Completes the newest component.
    pub fn complete(&mut self, setting: &Setting) -> Result<(), Fault> {
        let Some(first) = self.components.last().map(|component| component.first as usize) else { return Ok(()) };
        for open in &mut self.open[first..] {
            open.sieve.finish(&mut open.table.rows, &setting.program.sorts, &setting.budget)?;
        }
        // `parse` runs machines of its own, whose reading is not seen here.
        if !setting.program.dynamics.is_empty() && !setting.program.rules.rules.is_empty() {
            self.need(Need::AllFacts);
        }
        let support = self.support(setting);
        let mut shared_bytes = support.as_ref().map_or(0, |support| support.bytes_in_use());
        self.bytes += shared_bytes;
        self.pop_component();
        for Open { id, mut table, bytes, .. } in self.open.drain(first..) {
            let (mut graph_bytes, mut has_code) = (0, false);
            for graph in table.rows.graphs().chain(&table.graph) {
                (graph_bytes, has_code) = (graph_bytes + graph.bytes_in_use(), has_code || graph.has_code());
            }
            self.bytes = self.bytes + table.rows.bytes_in_use() - bytes;
            table.bytes = BYTES_PER_TABLE + size_of_val(&table.key[..]) + table.rows.bytes_in_use() + graph_bytes;
            table.bytes += std::mem::take(&mut shared_bytes);
            table.support.clone_from(&support);
            let table = Arc::new(table);
            // Code may be this query's own.
            self.to_keep.extend((!has_code).then(|| table.clone()));
            self.standings[id as usize] = Standing::Complete(table);
        }
        if self.open.is_empty() {
            match Kept::of(setting) {
                Some(kept) => kept.keep(&mut self.to_keep, setting.budget.memory()),
                None => self.to_keep.clear(),
            }
        }
        Ok(())
    }

    /// What the newest component rests on.
    fn support(&mut self, setting: &Setting) -> Option<Arc<Support>> {
        let start = self.components.last().map(|last| last.needs).filter(|&start| start < self.needs.len())?;
        let mut needs = self.needs.split_off(start);
        needs.sort_unstable();
        needs.dedup();
        let below = needs.iter().filter_map(|need| match need {
            Need::Table(id) => self.table(*id)?.support.clone(),
            _ => None,
        });
        Support::new(&needs, below.collect(), &setting.facts)
    }

    fn pop_component(&mut self) {
        let Some(component) = self.components.pop() else { return };
        self.needs.truncate(component.needs);
        for consumer in self.consumers.drain(component.consumers..) {
            self.bytes -= consumer.rest.bytes_in_use() + size_of::<Consumer>();
        }
    }

    /// Forgets the open tables from `position` on, whose filling was cut short.
    pub fn abandon(&mut self, position: u32) {
        while self.components.last().is_some_and(|component| component.first >= position) {
            self.pop_component();
        }
        for open in self.open.drain(position as usize..) {
            self.standings[open.id as usize] = Standing::Abandoned;
            self.bytes -= open.bytes;
        }
    }

    #[inline]
    pub fn bytes_in_use(&self) -> usize {
        let stacks = self.open.len() * (size_of::<Open>() + size_of::<Component>()) + size_of_val(&self.needs[..]);
        let proofs = self.proofs.as_ref().map_or(0, |proofs| proofs.bytes_in_use());
        self.bytes + stacks + 16 * self.needed_at.len() + self.copies.terms.bytes_in_use() + proofs
    }
}
