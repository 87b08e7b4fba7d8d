//! The calls of tables: making an instance of one, and finding the cycle that an open one lies on.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::space::{Table, TableId, Tables};
use crate::code::instr::{Code, Instr};
use crate::code::stored::{Stored, Tabled};
use crate::term::store::Store;
use crate::term::word::{Word, tag};

impl Table {
    pub fn clause<'c>(&self, code: &'c Code) -> Option<&'c Tabled> {
        let Instr::Stored(stored) = code.at(self.pc) else { return None };
        if let Stored::Call(tabled) = &**stored { Some(tabled) } else { None }
    }

    /// Makes a fresh instance of the call. `args` gets its arguments, and `outputs` the terms that answers are for.
    #[inline]
    pub fn instantiate(&self, tabled: &Tabled, store: &mut Store, args: &mut [Word], outputs: &mut impl Extend<Word>) {
        let call = self.call();
        let placed = call.attach(store);
        let mut roots = call.roots().iter().map(|&root| placed(root));
        if call.graph.is_some() {
            outputs.extend(roots.clone());
        } else {
            let homes = call.key.iter().enumerate().filter(|&(at, &cell)| cell == Word::pointer(at, tag::VARIABLE));
            outputs.extend(homes.map(|(_, &variable)| placed(variable)));
        }
        for (argument, word) in args.iter_mut().enumerate() {
            *word = if tabled.is_moded(argument) { store.variable() } else { roots.next().unwrap_or(Word::NIL) };
        }
        outputs.extend(tabled.modes.iter().map(|mode| args[mode.0]));
    }

    /// The arguments of the call as one of its answers leaves them.
    pub fn answered(&self, tabled: &Tabled, row: u32, store: &mut Store) -> Vec<Word> {
        let (mut args, mut outputs, row) = (vec![Word::NIL; tabled.arity], Vec::new(), self.rows.get(row));
        self.instantiate(tabled, store, &mut args, &mut outputs);
        let placed = row.attach(store);
        outputs.iter().zip(row.roots()).for_each(|(&output, &root)| _ = store.unify(output, placed(root)));
        args
    }
}

impl Tables {
    /// The shortest chain of calls from one open table to another, with both.
    pub fn chain(&self, from: TableId, to: TableId) -> Vec<TableId> {
        let first_calls = self.open.iter().filter_map(|open| Some((open.caller?, open.id)));
        let source = |position: u32| self.open.get(position as usize).map(|open| open.id);
        let later_calls = self.consumers.iter().filter_map(|one| Some((one.owner, source(one.source)?)));
        let mut callers = FxHashMap::<TableId, Vec<TableId>>::default();
        first_calls.chain(later_calls).for_each(|(caller, callee)| callers.entry(callee).or_default().push(caller));
        let (mut next, mut pending) = (FxHashMap::default(), VecDeque::from([to]));
        while let Some(callee) = pending.pop_front() {
            for caller in callers.remove(&callee).into_iter().flatten().filter(|&caller| caller != to) {
                next.entry(caller).or_insert(callee);
                pending.push_back(caller);
            }
        }
        std::iter::successors(Some(from), |caller| next.get(caller).copied()).collect()
    }
}
