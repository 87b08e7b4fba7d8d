//! The instruction loop. Only what is common and quick happens here; the rest is a call away.

use super::choice::{Extra, Kind};
use super::cost::Best;
use super::instantiate::{Verdict, build, matches, unify_with};
use super::machine::{FAIL, Machine};
use super::quick::{integer, truth};
use crate::compile::code::{Code, Enclosure, Instr, ListSwitch, Pc, Routine};
use crate::compile::fault::Fault;
use crate::compile::formula::{Formula, Sum};
use crate::term::cells::Cells;
use crate::term::word::{Word, tag};

impl Machine {
    #[inline(always)]
    fn total(&self, sum: &Sum) -> Option<i64> {
        let [a, b, c] = [self.regs[sum.regs[0]], self.regs[sum.regs[1]], self.regs[sum.regs[2]]];
        match sum.total([a, b, c]) {
            None => sum.total([self.store.deref(a), self.store.deref(b), self.store.deref(c)]),
            total => total,
        }
    }

    /// The value of a formula of small integers.
    #[inline(always)]
    fn quick_value(&self, formula: &Formula) -> Option<i64> {
        match &formula.sum {
            Some(sum) if sum.relation.is_none() => self.total(sum),
            _ => integer(&formula.tree, &|_, reg| self.store.deref(self.regs[reg])),
        }
    }

    #[inline(always)]
    fn quick_truth(&self, formula: &Formula) -> Option<bool> {
        match &formula.sum {
            Some(sum) => Some(sum.relation?.holds(self.total(sum)?.cmp(&0))),
            None => truth(&formula.tree, &|_, reg| self.store.deref(self.regs[reg])),
        }
    }

    #[inline(always)]
    fn by_list(&self, switch: ListSwitch, otherwise: Pc) -> Pc {
        match self.store.deref(self.regs[switch.from]) {
            word if word.tag() == tag::LIST => switch.cons,
            Word::NIL => switch.nil,
            _ => otherwise,
        }
    }

    /// Runs until the machine yields.
    pub(super) fn run<const OBSERVED: bool>(&mut self, code: &Code) -> Result<(), Fault> {
        let main = code.main();
        let mut pc = self.pc;
        loop {
            // Goes where a slower part of the machine says, unless that ends in an error that nothing takes.
            macro_rules! go {
                ($next:expr) => {
                    match $next {
                        Ok(next) => next,
                        Err(fault) => self.recover(code, fault, pc)?,
                    }
                };
            }
            macro_rules! unless_failed {
                ($succeeded:expr) => {
                    if $succeeded { pc + 1 } else { FAIL }
                };
            }
            if OBSERVED {
                self.tell_observer(|observer, machine| observer.step(machine, code, pc));
            }
            let instr = match main.get(pc as usize) {
                Some(instr) => instr,
                None => code.later_at(pc),
            };
            pc = match *instr {
                Instr::Move { to, from } => {
                    self.regs[to] = self.regs[from];
                    pc + 1
                }
                Instr::Load { to, value } => {
                    self.regs[to] = value;
                    pc + 1
                }
                Instr::Item { to, from, index } => {
                    self.regs[to] = self.store.object(self.regs[from]).1[index as usize];
                    pc + 1
                }
                Instr::NewVariable(to) => {
                    self.regs[to] = self.store.variable();
                    pc + 1
                }
                Instr::PutList { to, head, tail } => {
                    self.regs[to] = self.store.cons(self.regs.operand(head), self.regs.operand(tail));
                    pc + 1
                }
                Instr::Put { to, ref term } => {
                    self.regs[to] = build(&mut self.store, &mut self.regs, term);
                    pc + 1
                }
                Instr::Unify(a, b) => unless_failed!(self.store.unify(self.regs[a], self.regs[b])),
                Instr::GetConstant { from, value } => unless_failed!(self.store.unify_constant(self.regs[from], value)),
                Instr::GetList { from, head, tail } => {
                    let word = self.store.deref(self.regs[from]);
                    if word.tag() == tag::LIST {
                        (self.regs[head], self.regs[tail]) = self.store.pair(word);
                        pc + 1
                    } else if word.is_open() {
                        let list = Word::pointer(self.store.top(), tag::LIST);
                        (self.regs[head], self.regs[tail]) = (self.store.variable(), self.store.variable());
                        unless_failed!(self.store.bind(word, list))
                    } else {
                        FAIL
                    }
                }
                Instr::GetListWith { from, head, tail } => {
                    let (word, item) = (self.store.deref(self.regs[from]), self.regs[head]);
                    if word.is_open() {
                        let rest = Word::pointer(self.store.top() + 1, tag::VARIABLE);
                        let list = self.store.cons(item, rest);
                        self.regs[tail] = rest;
                        unless_failed!(self.store.bind(word, list))
                    } else if word.tag() == tag::LIST {
                        let first;
                        (first, self.regs[tail]) = self.store.pair(word);
                        unless_failed!(self.store.unify(first, item))
                    } else {
                        FAIL
                    }
                }
                Instr::Get { from, ref term } => {
                    let word = self.regs[from];
                    unless_failed!(unify_with(&mut self.store, &mut self.regs, word, term))
                }
                Instr::Path { to, from, feature } => match self.store.follow(self.regs[from], feature) {
                    Some(value) => {
                        self.regs[to] = value;
                        pc + 1
                    }
                    None => FAIL,
                },

                Instr::MatchConstant { from, value, next } => match self.store.deref(self.regs[from]) {
                    word if word == value => pc + 1,
                    word => next - u32::from(word.is_open()),
                },
                Instr::MatchList { from, head, tail, next } => match self.store.deref(self.regs[from]) {
                    word if word.tag() == tag::LIST => {
                        (self.regs[head], self.regs[tail]) = self.store.pair(word);
                        pc + 1
                    }
                    word => next - u32::from(word.is_open()),
                },
                Instr::Match { from, ref term, next } => {
                    let word = self.regs[from];
                    match matches(&self.store, &mut self.regs, word, term) {
                        Ok(()) => pc + 1,
                        Err(Verdict::Contradicted) => next,
                        Err(Verdict::Unsure) => next - 1,
                    }
                }
                Instr::Unsure(ref head) => self.match_by_trial(code, head, pc),

                Instr::Offset { to, from, by, ref formula } => {
                    let word = self.store.deref(self.regs[from]);
                    match (word.bits() as i64).checked_add(i64::from(by) << 4).filter(|_| word.is_int()) {
                        Some(sum) => {
                            self.regs[to] = Word::from_bits(sum as u64);
                            pc + 1
                        }
                        None => go!(self.evaluate(formula, to, pc)),
                    }
                }
                Instr::Evaluate { to, ref formula } => match self.quick_value(formula).and_then(Word::int) {
                    Some(value) => {
                        self.regs[to] = value;
                        pc + 1
                    }
                    None => go!(self.evaluate(formula, to, pc)),
                },
                Instr::Test(ref formula) => match self.quick_truth(formula) {
                    Some(holds) => unless_failed!(holds),
                    None => go!(self.test(formula, pc)),
                },
                Instr::Branch { ref conditional, otherwise } => match self.quick_truth(&conditional.test) {
                    Some(true) => pc + 1,
                    Some(false) => otherwise,
                    None => go!(self.branch(conditional, otherwise, pc)),
                },
                Instr::BranchOnInt { from, relation, with, ref conditional, otherwise } => {
                    match self.store.deref(self.regs[from]).as_int() {
                        Some(value) if relation.holds(value.cmp(&with.into())) => pc + 1,
                        Some(_) => otherwise,
                        None => go!(self.branch(conditional, otherwise, pc)),
                    }
                }

                Instr::Save { ref values, resume } => {
                    self.begin_frame(resume, values.len());
                    for &reg in values {
                        self.store.push(self.regs[reg]);
                    }
                    pc + 1
                }
                Instr::Restore { ref values, result } => {
                    self.pop_frame_with(|saved, regs| {
                        for index in 0..values.len().min(saved.len()) {
                            regs[values[index]] = saved[index];
                        }
                    });
                    self.regs[result] = self.result;
                    pc + 1
                }
                Instr::Jump { target, arity, switch } => {
                    self.fuel -= 1;
                    match switch {
                        _ if self.fuel < 0 || !self.store.events.is_empty() => {
                            go!(self.before_call(code, target, arity))
                        }
                        Some(switch) if !OBSERVED => self.by_list(switch, target + 1),
                        _ => target,
                    }
                }
                Instr::Return(value) => {
                    self.result = self.regs.operand(value);
                    if self.fuel >= 0 { self.return_pc() } else { self.before_return() }
                }
                Instr::Fail => FAIL,

                Instr::Select(ref selector) => self.select(selector, pc),
                Instr::SelectList(switch) => self.by_list(switch, pc + 1),
                Instr::Enter { enclosure, ref site, .. } => {
                    self.push_barrier(Kind::Enclosed(enclosure), pc, site.values.len());
                    match enclosure {
                        Enclosure::All => self.begin_collecting(),
                        Enclosure::Minimize => self.push_extra(Extra::Best(Best::Nothing)),
                        Enclosure::Condition | Enclosure::Once => {}
                    }
                    pc + 1
                }
                Instr::Settle(ref values) => self.begin_settling(values, pc),
                Instr::Leave(item) => go!(self.leave_enclosure(code, self.regs.operand(item), pc)),
                Instr::Collected(to) => {
                    self.regs[to] = self.result;
                    pc + 1
                }
                Instr::Check(ref site) => self.check(site, pc),
                Instr::Apply(ref site) => go!(self.apply(code, site, pc)),
                Instr::Relation(ref native, ref site) => go!(self.relation(native, site, pc)),
                Instr::Patr(ref site) => go!(self.patr(site, pc)),
                Instr::Label(_) => pc + 1,
                Instr::Routine(Routine::Backtrack) => {
                    self.fuel -= 1;
                    go!(if self.fuel >= 0 { self.backtrack(code) } else { self.before_backtrack() })
                }
                Instr::Routine(Routine::Return) => self.return_pc(),
                Instr::Routine(Routine::Yield) => return Ok(()),
                Instr::Routine(routine) => go!(self.routine(code, routine)),
            };
        }
    }
}
