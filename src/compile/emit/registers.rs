//! From the steps of one clause to instructions: gives each value a register, and saves what outlives a call.
//!
//! A clause is a tree of straight blocks, since every branch that rejoins has been made a procedure of its own.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::output::Output;
use super::spill::spill;
use super::step::{Block, Step};
use crate::code::instr::{Instr, Operand, Reg, Role};
use crate::syntax::problem::Span;
use crate::term::word::Word;

const NOWHERE: Reg = Reg::MAX;

/// Where values are at one point of a clause.
struct Homes {
    of_value: Vec<Reg>,
    /// The value in each register, or `NOWHERE`.
    tenant: Vec<Reg>,
    /// No register below this is free, those kept for arguments aside.
    search_from: usize,
    /// The registers that the next call wants values in, and how many it takes.
    wishes: SmallVec<[(Reg, Reg); 8]>,
    reserved: usize,
}

/// Emits `block`, whose first `arity` values are its arguments, out of `values` in all.
pub fn emit(mut block: Block, arity: usize, mut values: usize, out: &mut Output) {
    spill(&mut block, arity, &mut values);
    let mut homes = Homes {
        of_value: vec![NOWHERE; values],
        tenant: Vec::new(),
        search_from: 0,
        wishes: SmallVec::new(),
        reserved: 0,
    };
    homes.move_in((0..arity as Reg).collect());
    emit_block(block, &mut homes, &mut vec![0; values], out)
}

/// `last` is room to note, for each value, the number of the last step that reads it.
fn emit_block(mut block: Block, homes: &mut Homes, last: &mut [usize], out: &mut Output) {
    homes.held().into_iter().for_each(|value| last[value as usize] = 0);
    for (number, (step, _)) in (1..).zip(&mut block) {
        step.visit(&mut |value, role| {
            if role != Role::Written {
                last[*value as usize] = number;
            }
        });
    }
    for value in homes.held() {
        homes.free_if(last[value as usize] == 0, value);
    }
    homes.look_ahead(&block);
    out.needs(homes.spare() as usize + 1);
    let mut steps = block.into_iter();
    let mut number = 0;
    while let Some((step, span)) = steps.next() {
        number += 1;
        let is_dead = |value: Reg| last[value as usize] <= number;
        match step {
            Step::Do(mut instr) => {
                homes.assign(&mut instr, is_dead);
                out.push(instr, span);
            }
            Step::Keep(arity) => (0..arity).for_each(|value| homes.free_if(is_dead(value), value)),
            Step::Settle => {
                let values: Box<[Reg]> = homes.held().iter().map(|&value| homes.of_value[value as usize]).collect();
                out.push(Instr::Settle(values.clone()), span);
                out.push(Instr::Restore { values, result: homes.spare() }, span);
            }
            Step::Call { procedure, args, result } => {
                let mut kept = homes.held();
                kept.retain(|value| !is_dead(*value));
                let save = out.here();
                let values = kept.iter().map(|&value| homes.of_value[value as usize]).collect();
                out.push(Instr::Save { values, resume: 0 }, span);
                homes.jump(procedure, &args, span, out);
                let here = out.here();
                if let Instr::Save { resume, .. } = out.at(save) {
                    *resume = here;
                }
                homes.tenant.clear();
                homes.look_ahead(steps.as_slice());
                let values = kept.iter().map(|&value| homes.place(value)).collect();
                let result = result.filter(|&value| !is_dead(value)).map_or(homes.spare(), |value| homes.place(value));
                out.push(Instr::Restore { values, result }, span);
            }
            Step::TailCall { procedure, args } => homes.jump(procedure, &args, span, out),
            Step::Fork(mut instr, blocks) => {
                homes.assign(&mut instr, |_| false);
                let (fork, [first, second]) = (out.here(), *blocks);
                out.push(instr, span);
                let tenants = homes.tenant.clone();
                emit_block(first, homes, last, out);
                homes.move_in(tenants);
                let here = out.here();
                if let Instr::Branch { otherwise, .. } | Instr::Enter { otherwise, .. } = out.at(fork) {
                    *otherwise = here;
                }
                return emit_block(second, homes, last, out);
            }
        }
        out.needs(homes.spare() as usize + 1);
    }
}

impl Homes {
    fn move_in(&mut self, tenants: Vec<Reg>) {
        for (home, &value) in (0..).zip(&tenants).filter(|(_, value)| **value != NOWHERE) {
            self.of_value[value as usize] = home;
        }
        self.tenant = tenants;
    }

    /// A register that holds nothing.
    fn spare(&self) -> Reg {
        self.tenant.len().max(self.reserved) as Reg
    }

    fn held(&self) -> SmallVec<[Reg; 8]> {
        self.tenant.iter().copied().filter(|&value| value != NOWHERE).collect()
    }

    fn free_if(&mut self, is_dead: bool, value: Reg) {
        let home = self.of_value[value as usize] as usize;
        if is_dead && self.tenant.get(home) == Some(&value) {
            self.tenant[home] = NOWHERE;
            self.search_from = self.search_from.min(home);
        }
    }

    /// Finds the next call, so that values can be made where it takes them.
    fn look_ahead(&mut self, steps: &[(Step, Span)]) {
        let args = steps.iter().find_map(|(step, _)| match step {
            Step::Call { args, .. } | Step::TailCall { args, .. } => Some(&args[..]),
            _ => None,
        });
        let args = args.unwrap_or_default();
        self.wishes = (0..).zip(args).take(32).filter_map(|(home, arg)| Some((arg.split().ok()?, home))).collect();
        (self.reserved, self.search_from) = (args.len(), 0);
    }

    fn place(&mut self, value: Reg) -> Reg {
        let is_free = |home: &usize| self.tenant.get(*home).is_none_or(|&tenant| tenant == NOWHERE);
        let wish = self.wishes.iter().find(|wish| wish.0 == value).map(|wish| wish.1 as usize).filter(is_free);
        let home = wish.or_else(|| (self.search_from.max(self.reserved)..).find(is_free)).unwrap_or_default();
        if wish.is_none() {
            self.search_from = home + 1;
        }
        if self.tenant.len() <= home {
            self.tenant.resize(home + 1, NOWHERE);
        }
        self.tenant[home] = value;
        self.of_value[value as usize] = home as Reg;
        home as Reg
    }

    fn assign(&mut self, instr: &mut Instr, is_dead: impl Fn(Reg) -> bool) {
        let mut uses: SmallVec<[(Reg, Role); 8]> = SmallVec::new();
        instr.visit(&mut |reg, role| uses.push((*reg, role)));
        let held: FxHashSet<Reg> = uses.iter().filter(|used| used.1 == Role::Held).map(|used| used.0).collect();
        for &(value, role) in &uses {
            self.free_if(role == Role::Read && is_dead(value) && !held.contains(&value), value);
        }
        for &(value, _) in uses.iter().filter(|used| used.1 == Role::Written) {
            self.place(value);
        }
        instr.visit(&mut |reg, _| *reg = self.of_value[*reg as usize]);
        uses.iter().for_each(|&(value, _)| self.free_if(is_dead(value), value));
    }

    /// Moves the arguments into place, as if all at once, and jumps.
    fn jump(&self, procedure: u32, args: &[Operand], span: Span, out: &mut Output) {
        let sources = (0..).zip(args).filter_map(|(to, arg)| Some((to, self.of_value[arg.split().ok()? as usize])));
        let spare = self.spare().max(args.len() as Reg);
        out.needs(spare as usize + 1);
        order_moves(sources.filter(|(to, from)| to != from).collect(), spare, |to, from| {
            out.push(Instr::Move { to, from }, span)
        });
        let constants = (0..).zip(args).filter_map(|(to, arg)| Some((to, arg.split().err()?)));
        constants.for_each(|(to, value): (Reg, Word)| out.push(Instr::Load { to, value }, span));
        out.push(Instr::Jump { target: procedure, arity: args.len() as u32, switch: None }, span);
    }
}

/// Gives `moves`, from the source of each register to it, in an order in which none is written before it is read.
fn order_moves(mut moves: BTreeMap<Reg, Reg>, spare: Reg, mut emit: impl FnMut(Reg, Reg)) {
    let mut readers = FxHashMap::<Reg, usize>::default();
    moves.values().for_each(|&from| *readers.entry(from).or_default() += 1);
    let mut ready: Vec<Reg> = moves.keys().copied().filter(|to| !readers.contains_key(to)).collect();
    while let Some(to) = ready.pop() {
        let Some(from) = moves.remove(&to) else { continue };
        emit(to, from);
        if *readers.entry(from).and_modify(|count| *count -= 1).or_default() == 0 {
            ready.push(from);
        }
    }
    // Only cycles are left.
    while let Some(&first) = moves.keys().next() {
        emit(spare, first);
        let mut to = first;
        while let Some(from) = moves.remove(&to) {
            emit(to, if from == first { spare } else { from });
            to = from;
        }
    }
}
