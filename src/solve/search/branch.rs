//! Taking a choice point out of a machine as a state of its own, which any machine on any thread can go on from.

use crate::code::instr::{Code, Enclosure, Pc};
use crate::code::native::Setting;
use crate::solve::control::enclosed;
use crate::solve::machine::choice::{Choice, Kind, Purpose};
use crate::solve::machine::extra::Extra;
use crate::solve::machine::{FAIL, Machine};
use crate::term::cells::Cells;
use crate::term::graph::Graph;
use crate::term::snapshot::Snapshot;
use crate::term::word::Word;

/// A state this small is copied by the machine that takes it up, which then writes to it in place and not by its map.
const MOST_CELLS_COPIED: usize = 1 << 12;

/// An answer, or any other state of a machine, with the machine's roots.
pub struct Found {
    pub terms: Snapshot,
    pub code: Code,
    /// The roots, then the weak roots. Those are only kept to name what is still open, and are otherwise `NONE`.
    pub words: Vec<Word>,
}

/// The alternatives that one choice point had left.
pub(super) struct Branch {
    pub state: Found,
    /// The words of `state` that are roots and weak roots. The frame, the arguments and `All`'s goals follow them.
    roots: [usize; 2],
    arity: usize,
    choice: Choice,
    extra: Option<Extra>,
    /// The `all` that it lies in, whose owner will collect its answers.
    pub within: Option<Pc>,
    pub bytes: usize,
}

impl Machine {
    fn root_words(&self) -> Vec<Word> {
        let store = &self.store;
        let names_anything = !self.roots.is_empty() || !store.waiting().is_empty();
        let weak = self
            .weak_roots
            .iter()
            .map(|&word| if names_anything && store.deref(word).is_open() { word } else { Word::NONE });
        self.roots.iter().copied().chain(weak).collect()
    }

    /// The answer that the machine has just given.
    pub fn found(&self) -> Found {
        let mut words = self.root_words();
        Found { terms: self.store.freeze(&mut words), code: self.setting.code.clone(), words }
    }

    /// As `found`, but a large last answer takes the machine's cells and not a copy. The machine is then spent.
    pub fn take_found(&mut self) -> Found {
        if !self.store.is_large() || self.has_alternatives() || self.observer.is_some() {
            return self.found();
        }
        let mut words = self.root_words();
        self.cut(0);
        self.roots.iter_mut().chain(&mut self.weak_roots).for_each(|root| *root = Word::NONE);
        self.store.seal_at_end(&mut words);
        Found { terms: self.store.freeze(&mut words), code: self.setting.code.clone(), words }
    }

    /// The index of the oldest choice point that can be taken out. Inside a guess none can, since deciding it drops
    /// them. `all` drops none, so with `in_all` those directly in an outermost one can.
    fn oldest_branch(&self, in_all: bool) -> Option<usize> {
        let is_open_to_all = |barrier: u32| {
            let owner = &self.choices[barrier as usize - 1];
            in_all && owner.purpose() == Some(Purpose::Enclosed(Enclosure::All)) && owner.barrier == 0
        };
        self.choices.iter().position(|choice| {
            matches!(choice.kind, Kind::FewClauses { .. } | Kind::ManyClauses(_) | Kind::Relation)
                && (choice.barrier == 0 || is_open_to_all(choice.barrier))
        })
    }

    pub(super) fn split(&mut self, in_all: bool) -> Option<Branch> {
        let index = self.oldest_branch(in_all)?;
        let choice = self.choices[index];
        self.choices[index].kind = Kind::Spent;
        let within = choice.barrier.checked_sub(1).map(|owner| {
            self.choices[owner as usize].change_barrier(|barrier| barrier.answered = true);
            self.choices[owner as usize].pc
        });
        let args = choice.saved..self.choices.get(index + 1).map_or(self.saved.len(), |next| next.saved);
        let shared_before = self.store.shared_cells();

        let rewound = self.store.look_back(index);
        let weak = self.weak_roots.iter().map(|&word| if self.store.deref(word).is_open() { word } else { Word::NONE });
        let mut words: Vec<Word> = self.roots.iter().copied().chain(weak).chain([choice.frame]).collect();
        words.extend(&self.saved[args.clone()]);
        if within.is_some() {
            words.extend(self.store.waiting_since(self.mark_of(choice.barrier)));
        }
        let terms = self.store.freeze(&mut words);
        self.store.replay(rewound);

        let extra = self.extras.iter().position(|(owner, _)| *owner == index).map(|at| self.extras.remove(at).1);
        let bytes = size_of::<Branch>() + size_of::<Word>() * (2 * (terms.size() - shared_before) + words.len());
        let state = Found { terms, code: self.setting.code.clone(), words };
        Some(Branch {
            state,
            roots: [self.roots.len(), self.weak_roots.len()],
            arity: args.len(),
            choice,
            extra,
            within,
            bytes,
        })
    }
}

impl Branch {
    pub fn take_up(self, setting: &Setting) -> Box<Machine> {
        let Found { terms, code, mut words } = self.state;
        let setting = Setting { code, ..setting.clone() };
        let mut machine = Box::new(Machine::resume(
            setting,
            if terms.size() > MOST_CELLS_COPIED { terms.clone() } else { Snapshot::default() },
        ));
        if terms.size() <= MOST_CELLS_COPIED {
            let graph = Graph::new(&terms, &words, &terms.waiting());
            let placement = machine.store.attach(&graph);
            words = graph.roots().iter().map(|&word| placement.of(word)).collect();
        }
        let (roots, rest) = words.split_at(self.roots[0]);
        let (weak_roots, rest) = rest.split_at(self.roots[1]);
        let (args, goals) = rest[1..].split_at(self.arity);
        (machine.roots, machine.weak_roots) = (roots.to_vec(), weak_roots.to_vec());
        machine.open();
        if let Some(pc) = self.within {
            machine.push_barrier(Purpose::Enclosed(Enclosure::All), pc, 0);
            machine.choices[1].change_barrier(|barrier| barrier.answered = true);
            enclosed::begin_collecting(&mut machine);
            goals.iter().for_each(|&goal| machine.store.register(goal));
        }
        machine.frame = rest[0];
        machine.regs.load(args);
        machine.push_choice(self.choice.kind, self.choice.pc, self.arity);
        self.extra.into_iter().for_each(|extra| machine.push_extra(extra));
        machine.pc = FAIL;
        machine
    }
}
