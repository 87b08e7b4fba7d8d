//! From the steps of one clause to instructions: gives each value a register, and saves what outlives a call.
//!
//! A clause is a tree of straight blocks, since every branch that rejoins has been made a procedure of its own.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::code::{Instr, Operand, Pc, Reg, Role};
use crate::syntax::problem::Span;
use crate::term::word::Word;

pub(super) enum Step {
    Do(Instr),
    /// Calls the procedure with that number.
    Call {
        procedure: u32,
        args: Vec<Operand>,
        result: Option<Reg>,
    },
    Settle,
    /// The first so many registers, the arguments, stay as they are up to here.
    Keep(u32),
    // The steps that end a block.
    TailCall {
        procedure: u32,
        args: Vec<Operand>,
    },
    /// An instruction that either goes on to the first block or jumps to the second.
    Fork(Instr, Box<[Block; 2]>),
}

pub(super) type Block = Vec<(Step, Span)>;

const NOWHERE: Reg = Reg::MAX;

#[derive(Default)]
pub(super) struct Output {
    pub start: Pc,
    pub instrs: Vec<Instr>,
    pub spans: Vec<Span>,
    pub registers: usize,
}

impl Output {
    pub fn here(&self) -> Pc {
        self.start + self.instrs.len() as Pc
    }

    pub fn push(&mut self, instr: Instr, span: Span) {
        self.instrs.push(instr);
        self.spans.push(span);
    }

    pub fn needs(&mut self, registers: usize) {
        self.registers = self.registers.max(registers);
    }

    pub fn at(&mut self, pc: Pc) -> &mut Instr {
        &mut self.instrs[(pc - self.start) as usize]
    }
}

/// Where values are at one point of a clause.
#[derive(Clone)]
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
pub(super) fn emit(block: Block, arity: usize, values: usize, out: &mut Output) {
    let mut of_value = vec![NOWHERE; values];
    (0..arity).for_each(|argument| of_value[argument] = argument as Reg);
    let tenant = (0..arity as Reg).collect();
    emit_block(block, Homes { of_value, tenant, search_from: 0, wishes: SmallVec::new(), reserved: 0 }, out)
}

/// Notes in `last`, for each value that the block reads, the number of the last step that does.
fn last_reads(block: &mut Block, at: Option<usize>, last: &mut [usize]) {
    for (number, (step, _)) in block.iter_mut().enumerate() {
        let number = at.unwrap_or(number + 1);
        let mut read = |reg: &mut Reg, role| {
            if role != Role::Written {
                last[*reg as usize] = number;
            }
        };
        match step {
            Step::Do(instr) => instr.visit(&mut read),
            Step::Call { args, .. } | Step::TailCall { args, .. } => {
                args.iter_mut().for_each(|arg| arg.visit(&mut read))
            }
            Step::Keep(arity) => (0..*arity).for_each(|mut reg| read(&mut reg, Role::Read)),
            Step::Settle => {}
            Step::Fork(instr, blocks) => {
                instr.visit(&mut read);
                blocks.iter_mut().for_each(|block| last_reads(block, Some(number), last));
            }
        }
    }
}

fn emit_block(mut block: Block, mut homes: Homes, out: &mut Output) {
    let mut last = vec![0; homes.of_value.len()];
    last_reads(&mut block, None, &mut last);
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
                emit_block(first, homes.clone(), out);
                let here = out.here();
                if let Instr::Branch { otherwise, .. }
                | Instr::BranchOnInt { otherwise, .. }
                | Instr::Enter { otherwise, .. } = out.at(fork)
                {
                    *otherwise = here;
                }
                return emit_block(second, homes, out);
            }
        }
        out.needs(homes.spare() as usize + 1);
    }
}

impl Homes {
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
        let mut moves: Vec<(Reg, Reg)> = sources.filter(|(to, from)| to != from).collect();
        while let Some(&(blocked, _)) = moves.last() {
            if let Some(ready) = moves.iter().position(|(to, _)| moves.iter().all(|(_, from)| from != to)) {
                let (to, from) = moves.swap_remove(ready);
                out.push(Instr::Move { to, from }, span);
            } else {
                out.push(Instr::Move { to: spare, from: blocked }, span);
                moves.iter_mut().filter(|(_, from)| *from == blocked).for_each(|(_, from)| *from = spare);
            }
        }
        let constants = (0..).zip(args).filter_map(|(to, arg)| Some((to, arg.split().err()?)));
        constants.for_each(|(to, value): (Reg, Word)| out.push(Instr::Load { to, value }, span));
        out.push(Instr::Jump { target: procedure, arity: args.len() as u32, switch: None }, span);
    }
}
