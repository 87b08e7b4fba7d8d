//! Where in the source each value came from. A term with cells is known by its address. A constant has none, so it is
//! followed from the registers and cells that an instruction reads to those that it writes.

use smallvec::smallvec;

use super::Values;
use crate::code::instr::{Instr, Reg};
use crate::code::routine::Routine;
use crate::code::skeleton::Skeleton;
use crate::solve::machine::Machine;
use crate::syntax::problem::Span;
use crate::term::cells::{Cells, node};
use crate::term::store::{Mark, Store};
use crate::term::word::{Address, Word, tag};

/// How many registers are followed, and how many cells of what an instruction reads.
const FOLLOWED: usize = 16;
const MOST_CELLS: usize = 64;

/// What each register held when it was last seen, and where that came from. The last is a function's result.
pub(super) type Registers = [(Word, Span); FOLLOWED + 1];

#[derive(Default)]
pub(super) struct Origins {
    /// The address of the first of `cells`.
    base: Address,
    cells: Vec<Span>,
    registers: Option<Registers>,
    /// The constants that the running instruction has read.
    carried: Vec<(Word, Span)>,
    /// The origins of the terms that `before` gave.
    pub operands: Vec<Span>,
}

/// The addresses of the parts of a dereferenced term.
pub(super) fn part_cells(store: &Store, word: Word) -> impl Iterator<Item = Address> {
    let own = match word.tag() {
        tag::LIST => word.address()..word.address() + 2,
        tag::OBJECT => word.address() + 1..word.address() + 1 + store.read(word.address()).length(),
        _ => 0..0,
    };
    own.chain(store.feature_cells(word).map(|(_, cell)| cell))
}

impl Origins {
    pub fn registers(&self) -> Registers {
        self.registers.unwrap_or([(Word::NONE, Span::default()); FOLLOWED + 1])
    }

    fn registers_mut(&mut self) -> &mut Registers {
        self.registers.insert(self.registers())
    }

    pub fn go_back(&mut self, registers: &Registers, mark: Mark) {
        self.registers = Some(*registers);
        self.carried.clear();
        self.cells.truncate(mark.top.saturating_sub(self.base));
    }

    fn cell(&self, address: Address) -> Span {
        address.checked_sub(self.base).and_then(|index| self.cells.get(index)).copied().unwrap_or_default()
    }

    /// Makes room for the origins of all the private cells.
    pub fn cover(&mut self, store: &Store) {
        self.base = store.top() - store.private_cells();
        self.cells.resize(store.private_cells(), Span::default());
    }

    pub fn set(&mut self, address: Address, span: Span) {
        if let Some(cell) = address.checked_sub(self.base).and_then(|index| self.cells.get_mut(index)) {
            *cell = span;
        }
    }

    /// Where the value of `word` came from. `holder` is that of the cell or register that `word` is in.
    pub fn of(&self, store: &Store, mut word: Word, mut holder: Span) -> Span {
        while word.is_open() && store.load(word.address()) != word {
            (holder, word) = (self.cell(word.address()), store.load(word.address()));
        }
        match word.tag() {
            tag::NODE if store.kind(word) != Word::ANY => self.cell(word.address() + node::KIND),
            tag::NODE => self.cell(word.address() + node::FEATURES),
            _ if word.is_pointer() => self.cell(word.address()),
            _ => holder,
        }
    }

    pub fn of_cell(&self, store: &Store, cell: Address) -> Span {
        self.of(store, store.load(cell), self.cell(cell))
    }

    fn of_register(&self, store: &Store, index: usize, word: Word) -> Span {
        let held = self.registers.and_then(|registers| registers.get(index).copied());
        self.of(store, word, held.filter(|held| held.0 == word).map_or(Span::default(), |held| held.1))
    }

    pub fn carry_parts(&mut self, store: &Store, word: Word) {
        let mut queue: Vec<Address> = part_cells(store, store.deref(word)).take(MOST_CELLS).collect();
        let mut next = 0;
        while let Some(&cell) = queue.get(next) {
            let part = store.deref(store.load(cell));
            if part.is_pointer() {
                queue.extend(part_cells(store, part).take(MOST_CELLS - queue.len()));
            } else {
                self.carried.push((part, self.of_cell(store, cell)));
            }
            next += 1;
        }
    }

    /// Notes what an instruction is about to read, and gives the terms that it works on.
    pub fn before(&mut self, machine: &Machine, instr: &Instr, place: Span) -> Values {
        let (store, mut reads, mut written) = (&machine.store, Vec::<Reg>::new(), Values::new());
        match instr {
            Instr::Unify(a, b) | Instr::GetListWith { from: a, head: b, .. } => reads.extend([a, b]),
            Instr::Move { from, .. } | Instr::Path { from, .. } => reads.push(*from),
            Instr::GetConstant { from, .. } | Instr::GetList { from, .. } => reads.push(*from),
            Instr::MatchList { from, .. } | Instr::Match { from, .. } => reads.push(*from),
            Instr::Get { from, term } => {
                reads.push(*from);
                scan(term, &mut reads, &mut written);
            }
            Instr::Put { term, .. } => scan(term, &mut reads, &mut written),
            Instr::PutList { head, tail, .. } => reads.extend([head, tail].iter().flat_map(|part| part.split())),
            Instr::Return(value) => reads.extend(value.split()),
            Instr::Save { values, .. } => reads.extend(values),
            Instr::Routine(Routine::DelayedUnify) => reads.extend([0, 1]),
            _ => match (instr.formula(), instr.site()) {
                (Some(formula), _) => reads.extend(&formula.inputs),
                (_, Some(site)) => reads.extend(&site.values),
                _ => {}
            },
        }
        let mut values: Values = reads.iter().map(|&reg| machine.regs[reg]).collect();
        self.operands =
            reads.iter().zip(&values).map(|(&reg, &word)| self.of_register(store, reg as usize, word)).collect();
        self.carried = written.into_iter().map(|word| (word, place)).collect();
        match instr {
            Instr::Load { to, value } if (*to as usize) < FOLLOWED => {
                self.registers_mut()[*to as usize] = (*value, place)
            }
            Instr::Path { feature, .. } => {
                let cell = store.feature_cells(store.deref(values[0])).find(|(name, _)| name == feature);
                let found = cell.map(|(_, cell)| (store.load(cell), self.of_cell(store, cell)));
                self.carried.extend(found);
            }
            Instr::Routine(Routine::UnifyResult)
            | Instr::Restore { .. }
            | Instr::Routine(Routine::ResumeCall | Routine::RunGoal) => {
                // Unless a function has just returned, the result may point at cells that are gone.
                if matches!(instr, Instr::Routine(Routine::UnifyResult)) {
                    let cell = machine.frame.address() + 2;
                    values = smallvec![machine.result, store.load(cell)];
                    self.operands = vec![self.of_register(store, FOLLOWED, machine.result), self.of_cell(store, cell)];
                }
                self.carry_parts(store, machine.frame);
                self.carried.push(self.registers()[FOLLOWED]);
            }
            _ => {}
        }
        self.carried.extend(values.iter().map(|&word| store.deref(word)).zip(self.operands.iter().copied()));
        if matches!(
            instr,
            Instr::Unify(..)
                | Instr::Get { .. }
                | Instr::Match { .. }
                | Instr::GetList { .. }
                | Instr::GetListWith { .. }
                | Instr::MatchList { .. }
        ) {
            values.iter().take(2).for_each(|&word| self.carry_parts(store, word));
        }
        values
    }

    /// Gives an origin to all that has been written since `mark`: that of the constant if it was read, or else `place`.
    pub fn after(&mut self, machine: &Machine, mark: Mark, place: Span) {
        let (store, carried) = (&machine.store, std::mem::take(&mut self.carried));
        let origin =
            |word: Word| carried.iter().find(|read| read.0 == word && !word.is_pointer()).map_or(place, |read| read.1);
        if self.cells.is_empty() {
            self.base = store.top() - store.private_cells();
            self.cells.resize(mark.top - self.base, Span::default());
        }
        self.cells.extend((self.base + self.cells.len()..store.top()).map(|cell| origin(store.load(cell))));
        store.changes_since(mark).for_each(|change| self.set(change.address(), origin(store.load(change.address()))));
        let now = (0..FOLLOWED as Reg).map(|reg| machine.regs[reg]).chain([machine.result]);
        for (held, word) in self.registers_mut().iter_mut().zip(now) {
            if held.0 != word {
                *held = (word, origin(word));
            }
        }
    }
}

/// Lists a skeleton's constants, and the registers that it reads and has not itself written.
fn scan(term: &Skeleton, reads: &mut Vec<Reg>, constants: &mut Values) {
    let (mut pending, mut own) = (vec![term], Vec::new());
    for _ in 0..MOST_CELLS {
        match pending.pop() {
            Some(Skeleton::First(reg)) => own.push(*reg),
            Some(Skeleton::Value(reg)) if !own.contains(reg) => reads.push(*reg),
            Some(Skeleton::Constant(word)) => constants.push(*word),
            Some(Skeleton::List(parts) | Skeleton::Object(_, parts) | Skeleton::Lazy(_, parts)) => {
                pending.extend(parts.iter().rev())
            }
            Some(Skeleton::Record { features, .. }) => pending.extend(features.iter().rev().map(|(_, part)| part)),
            Some(_) => {}
            None => break,
        }
    }
}
