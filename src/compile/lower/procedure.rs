//! Compiling whole procedures: the clauses of one name, the rules of one function, and queries.

use std::sync::Arc;

use smallvec::SmallVec;

use super::depth::Depth;
use super::excerpts::narrow_calls;
use super::goals::{Body, Lowered, Position};
use super::keys;
use super::patterns::small_int;
use super::variables::{Occurrences, as_params};
use crate::code::Program;
use crate::code::formula::Relation;
use crate::code::instr::{Code, Instr, Operand, Pc, Reg, Role, RuleHead, Site, Wording};
use crate::code::limits::no_room;
use crate::code::names::{Names, Scope};
use crate::code::routine::Routine;
use crate::code::select::{self, LeadingTest, Method, Probe, RuleTable, Selector};
use crate::code::skeleton::Skeleton;
use crate::compile::emit::output::Output;
use crate::compile::emit::registers;
use crate::compile::emit::step::{Block, Step};
use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::problem::{MOST_PROBLEMS, Problem, Span};
use crate::term::sorts::Hierarchy;
use crate::term::symbol::Symbol;
use crate::term::word::{Word, tag};

pub struct ClauseText<'e> {
    pub params: &'e [Expr],
    pub body: Option<&'e Expr>,
    pub scope: Scope,
    pub span: Span,
}

pub struct RuleText<'e> {
    pub params: &'e [Expr],
    pub value: &'e Expr,
    pub guard: Option<&'e Expr>,
    pub scope: Scope,
    pub span: Span,
}

pub struct Compiler<'p> {
    pub sorts: &'p Hierarchy,
    pub names: &'p Names,
    pub scope: Scope,
    /// The code is that of a constraint which can run again and again as a recursive sort unfolds.
    pub in_unfolding: bool,
    /// The records that this code writes are only implied: see `Marks`.
    pub implies: bool,
    /// The code is for an audit: see `attempts`.
    pub audits: bool,
    pub out: Output,
    /// How many `fn`s around this place are being compiled a second time, as goals.
    pub fns_as_goals: usize,
    numbers: u32,
    /// The bytes that may go to what nested goals repeat, and those that have.
    room: usize,
    repeated: usize,
}

impl<'p> Compiler<'p> {
    pub fn new(sorts: &'p Hierarchy, names: &'p Names, out: Output, room: usize) -> Self {
        Compiler {
            sorts,
            names,
            scope: Scope::Main,
            in_unfolding: false,
            implies: false,
            audits: false,
            out,
            fns_as_goals: 0,
            numbers: 0,
            room,
            repeated: 0,
        }
    }

    /// Each level of a nest repeats the text and the variables of all that is inside it, so a large and deep one
    /// costs far more than its source.
    pub fn count_nested(&mut self, span: Span, variables: usize) -> Lowered {
        const SMALL_TEXT: usize = 1 << 10;
        const BYTES_PER_CHARACTER: usize = 8;
        const BYTES_PER_VARIABLE: usize = 256;
        let length = span.end.saturating_sub(span.start) as usize;
        if length > SMALL_TEXT {
            self.repeated += BYTES_PER_CHARACTER * length + BYTES_PER_VARIABLE * variables;
        }
        if self.repeated > self.room { Err(no_room(span, "these nested goals", self.room)) } else { Ok(()) }
    }

    /// Adds to `code` a procedure that takes the variables `names` and runs `goals`.
    pub fn query(program: &Program, code: &mut Code, names: &[Symbol], goals: &[&Expr], span: Span) -> Lowered<Pc> {
        Compiler::add(program, code, goals, |compiler| {
            compiler.scope = program.names.views.of_source(span.source);
            compiler.clause(&as_params(names, span), goals, span)
        })
    }

    /// Adds to `code` a function of no arguments that gives the variable `root` after running `goals`.
    pub fn described(program: &Program, code: &mut Code, root: Symbol, goals: &[&Expr], span: Span) -> Lowered<Pc> {
        let root = &as_params(&[root], span)[0];
        Compiler::add(program, code, goals, |compiler| {
            compiler.procedure(None, &[], goals.iter().copied().chain([root]), span, |body| {
                body.goals(goals.iter().copied(), Position::Inner, span)?;
                body.term(root, Position::Last).map(drop)
            })
        })
    }

    fn add(
        program: &Program,
        code: &mut Code,
        goals: &[&Expr],
        lower: impl Fn(&mut Compiler) -> Lowered<Pc> + Sync,
    ) -> Lowered<Pc> {
        let mut depth = Depth::default();
        goals.iter().for_each(|goal| depth.note(goal));
        depth.with_room(|| {
            let out = Output { start: code.end(), ..Output::default() };
            let mut compiler = Compiler::new(&program.sorts, &program.names, out, program.room);
            let entry = lower(&mut compiler)?;
            compiler.link(code);
            Ok(entry)
        })?
    }

    /// Sends each jump straight to its procedure, and adds all that was compiled to `code`.
    pub fn link(mut self, code: &mut Code) {
        for index in 0..self.out.instrs.len() {
            let Instr::Jump { mut target, arity, .. } = self.out.instrs[index] else { continue };
            let at = |pc: Pc| self.out.instrs.get(pc.wrapping_sub(self.out.start) as usize).or_else(|| code.get(pc));
            if let (Some(Instr::Label(_)), Some(&Instr::Jump { target: entry, .. })) = (at(target), at(target + 1)) {
                target = entry;
            }
            let switch = if let Some(&Instr::SelectList(switch)) = at(target) { Some(switch) } else { None };
            self.out.instrs[index] = Instr::Jump { target, arity, switch };
        }
        code.extend(self.out.start, self.out.instrs, self.out.spans, self.out.registers);
    }

    pub fn new_number(&mut self) -> u32 {
        self.numbers += 1;
        self.numbers
    }

    /// A place to call and to sleep at for a procedure that is compiled later, and then given to `point`.
    pub fn label(&mut self, site: Box<Site>, span: Span) -> Pc {
        self.out.label(site, span)
    }

    pub fn point(&mut self, label: Pc, entry: Pc) {
        self.out.point(label, entry);
    }

    /// A procedure that applies its first value to the others.
    pub fn applier(&mut self, count: usize, span: Span) -> Pc {
        self.out.needs(count);
        self.out.push(Instr::Apply(Site::entry(Wording::Application, count, true)), span);
        self.out.here() - 1
    }

    /// A procedure that starts with `first`, unifies its arguments with `params`, and goes on as `lower` says.
    pub fn procedure<'e>(
        &mut self,
        first: Option<Instr>,
        params: &'e [Expr],
        text: impl IntoIterator<Item = &'e Expr>,
        span: Span,
        lower: impl FnOnce(&mut Body) -> Lowered,
    ) -> Lowered<Pc> {
        let mut body = Body::new(self, params.len(), Occurrences::of(params.iter().chain(text)));
        body.unify_all((0..).zip(params), None)?;
        lower(&mut body)?;
        let (mut steps, values) = (body.steps, body.values);
        narrow_calls(&mut steps, self.names, &self.out);
        let start = self.out.here();
        first.into_iter().for_each(|instr| self.out.push(instr, span));
        registers::emit(steps, params.len(), values as usize, &mut self.out);
        Ok(start)
    }

    /// A procedure of one clause.
    pub fn clause(&mut self, params: &[Expr], goals: &[&Expr], span: Span) -> Lowered<Pc> {
        self.procedure(None, params, goals.iter().copied(), span, |body| {
            body.goals(goals.iter().copied(), Position::Last, span)
        })
    }

    /// A fact whose arguments are just their `keys`. Large programs are mostly these, which need no registers allocated.
    fn plain_fact(&mut self, text: &ClauseText, keys: &[Word]) -> Option<Pc> {
        let is_plain = |(param, key): (&Expr, &Word)| {
            matches!(param.kind, ExprKind::Name(_) | ExprKind::Atom(_) | ExprKind::Int(_) | ExprKind::Text(_))
                && matches!(key.tag(), tag::INT | tag::ATOM | tag::TEXT)
        };
        if text.body.is_some() || !text.params.iter().zip(keys).all(is_plain) {
            return None;
        }
        let start = self.out.here();
        self.out.needs(keys.len() + 1);
        for (from, (param, &value)) in (0..).zip(text.params.iter().zip(keys)) {
            self.out.push(Instr::GetConstant { from, value }, param.span);
        }
        self.out.push(Instr::Return(Operand::constant(Word::TRUE)), text.span);
        Some(start)
    }

    pub fn clauses<'e>(
        &mut self,
        arity: usize,
        texts: impl IntoIterator<Item = ClauseText<'e>>,
    ) -> Result<Pc, Vec<Problem>> {
        let (mut clauses, mut problems, mut span, scope) = (Vec::new(), Vec::new(), None, self.scope);
        let mut heads = Vec::new();
        for text in texts {
            heads.push(text.params);
            self.scope = text.scope;
            span.get_or_insert(text.span);
            let keys: SmallVec<_> = text.params.iter().map(|param| keys::key(param, self.sorts)).collect();
            match self
                .plain_fact(&text, &keys)
                .map_or_else(|| self.clause(text.params, text.body.as_slice(), text.span), Ok)
            {
                Ok(start) => clauses.push(select::Clause { start, keys, test: leading_test(&text) }),
                Err(_) if problems.len() == MOST_PROBLEMS => break,
                Err(problem) => problems.push(problem),
            }
        }
        self.scope = scope;
        match &clauses[..] {
            _ if !problems.is_empty() => Err(problems),
            [] => Ok(Routine::Backtrack.pc()),
            [only] => Ok(only.start),
            _ => {
                let entry = self.out.here();
                select::selection(arity, &clauses, || keys::indexes(arity, heads.into_iter(), self.sorts))
                    .into_iter()
                    .for_each(|instr| self.out.push(instr, span.unwrap_or_default()));
                Ok(entry)
            }
        }
    }

    /// The rules of the function whose calls sleep at `label`.
    pub fn function<'e>(
        &mut self,
        label: Pc,
        texts: impl IntoIterator<Item = RuleText<'e>>,
    ) -> Result<Pc, Vec<Problem>> {
        let (mut rules, mut problems, mut span, scope) = (Vec::new(), Vec::new(), Span::default(), self.scope);
        for text in texts {
            (self.scope, span) = (text.scope, text.span);
            match self.rule(label, &text) {
                Ok(rule) => rules.push((text, rule)),
                Err(_) if problems.len() == MOST_PROBLEMS => break,
                Err(problem) => problems.push(problem),
            }
        }
        self.scope = scope;
        let entry = self.out.here();
        let (count, mut starts) = (rules.len(), Vec::new());
        let arity = rules.first().map_or(0, |(text, _)| text.params.len());
        let heads = rules.iter().map(|(text, _)| text.params);
        let indexes = select::looks_before(0, count).then(|| keys::indexes(arity, heads, self.sorts));
        for (text, (steps, values, head)) in rules {
            if select::looks_before(starts.len(), count) {
                // The place of a `Select`, which needs to know where all the rules start.
                self.out.push(Instr::Fail, text.span);
            }
            let start = self.out.here();
            starts.push(start);
            registers::emit(steps, text.params.len(), values as usize, &mut self.out);
            self.out.push(Instr::Unsure(Box::new(head)), text.span);
            let following = self.out.here();
            for pc in start..following {
                if let Instr::MatchConstant { next, .. } | Instr::MatchList { next, .. } | Instr::Match { next, .. } =
                    self.out.at(pc)
                {
                    *next = following;
                }
            }
        }
        self.out.push(Instr::Fail, span);
        if let Some(indexes) = indexes {
            let table = Arc::new(RuleTable { starts: starts.into(), indexes });
            for rule in (0..count).filter(|&rule| select::looks_before(rule, count)) {
                let method = Method::Rules(table.clone(), rule as u32);
                let selector = Selector { arity, starts: Box::default(), method };
                *self.out.at(table.starts[rule] - 1) = Instr::Select(Arc::new(selector));
            }
        }
        if problems.is_empty() { Ok(entry) } else { Err(problems) }
    }

    fn rule(&mut self, label: Pc, text: &RuleText) -> Lowered<(Block, Reg, RuleHead)> {
        let arity = text.params.len();
        let mut body =
            Body::new(self, arity, Occurrences::of(text.params.iter().chain(text.guard).chain([text.value])));
        let (mut applications, mut tests) = (Vec::new(), Vec::new());
        for (reg, param) in (0..).zip(text.params) {
            body.lay_over(reg, param, &mut applications, &mut tests)?;
        }
        let impossible = body.steps.first().map(|(_, span)| (*span, "nothing can match this"));
        let applied =
            applications.first().map(|(_, expr)| (expr.span, "a function's head is matched, so it holds only data"));
        if let Some((span, message)) = applied.or(impossible) {
            return Err(Problem::new(span, message).with_help("name the argument, and test it in the body with `if`"));
        }
        // A trial of the head uses these as they are numbered now.
        body.compiler.out.needs(body.values as usize);
        let mut patterns: Box<[_]> = tests.iter().map(|(reg, term, _)| (*reg, term.clone())).collect();
        let mut is_linear = true;
        patterns.iter_mut().for_each(|(_, term)| term.visit(&mut |_, role| is_linear &= role != Role::Held));
        let is_simple = is_linear && patterns.iter().all(|(reg, _)| (*reg as usize) < arity);
        for (from, term, span) in tests {
            let fresh: SmallVec<[_; 2]> = match &term {
                Skeleton::List(parts) if parts.len() == 2 => parts.iter().map(|part| body.fresh_part(part)).collect(),
                _ => SmallVec::new(),
            };
            let instr = match (term, &fresh[..]) {
                (Skeleton::Constant(value), _) => Instr::MatchConstant { from, value, next: 0 },
                (_, &[Some(head), Some(tail)]) => Instr::MatchList { from, head, tail, next: 0 },
                (term, _) => Instr::Match { from, term: Box::new(term), next: 0 },
            };
            body.emit(instr, span);
        }
        body.steps.push((Step::Keep(arity as u32), text.span));
        body.goals(text.guard, Position::Inner, text.span)?;
        body.term(text.value, Position::Last)?;
        narrow_calls(&mut body.steps, body.compiler.names, &body.compiler.out);
        Ok((body.steps, body.values, RuleHead { function: label, patterns, is_simple }))
    }
}

/// The comparison of arguments that a clause starts with.
fn leading_test(text: &ClauseText) -> Option<LeadingTest> {
    let mut goal = text.body?;
    while let ExprKind::Conjunction(goals) = &goal.kind {
        goal = goals.first()?;
    }
    let ExprKind::Binary(operator, left, right) = &goal.kind else { return None };
    let probe = |side: &Expr| {
        let ExprKind::Variable(name) = side.kind else { return small_int(side).map(Probe::Constant) };
        let is_it = |expr: &Expr| matches!(expr.kind, ExprKind::Variable(other) if other == name);
        (0..).zip(text.params).find_map(|(reg, param)| match &param.kind {
            ExprKind::List(items, _) => items.first().is_some_and(is_it).then_some(Probe::HeadOf(reg)),
            _ => is_it(param).then_some(Probe::Argument(reg)),
        })
    };
    Some((probe(left)?, Relation::of(*operator)?, probe(right)?))
}
