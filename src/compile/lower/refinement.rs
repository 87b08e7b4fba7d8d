//! Sorts over values. One is no part of the hierarchy: its name is a call that gives a term the sort's base and leaves
//! the guard to run once there is something to test.

use rustc_hash::{FxHashMap, FxHashSet};

use super::goals::{Body, Lowered, Position};
use super::patterns::{atomic, domain};
use super::procedure::Compiler;
use super::variables::Occurrences;
use crate::code::expectation::{Expectation, Refined, Role};
use crate::code::instr::{Operand, Pc, Reg, Site, Wording};
use crate::code::names::Scope;
use crate::compile::emit::output::Output;
use crate::syntax::ast::{Expr, ExprKind, Name, Operator, Statement, StatementKind};
use crate::syntax::problem::{Problem, Span};
use crate::syntax::unparse;
use crate::term::atomic::Atomic;
use crate::term::domain::Domain;
use crate::term::sorts::{Hierarchy, Refinement};
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// The declaration of a sort over values.
struct Text<'a> {
    name: Name,
    shape: Expr,
    guard: Option<&'a Expr>,
    scope: Scope,
    span: Span,
}

/// A program's sorts over values, each after those that its shape names.
#[derive(Default)]
pub struct Refinements<'a> {
    texts: Vec<Text<'a>>,
    names: FxHashSet<Symbol>,
}

impl<'a> Refinements<'a> {
    pub fn of(statements: impl Iterator<Item = (Scope, &'a Statement)>) -> Result<Self, Vec<Problem>> {
        let (mut texts, mut listings) = (Vec::new(), Vec::new());
        for (scope, statement) in statements {
            let text = move |name: Name, shape, guard| Text { name, shape, guard, scope, span: statement.span };
            match &statement.kind {
                StatementKind::Refinement { name, shape, guard } => {
                    texts.push(text(*name, of_values(shape), guard.as_ref()))
                }
                StatementKind::Enumeration { name, members: all @ Expr { kind: ExprKind::Choice(members), .. } } => {
                    listings.push((members, move || text(*name, all.clone(), None)))
                }
                _ => {}
            }
        }
        // A list of names is a sort of the hierarchy, unless one of them is a sort over values.
        let mut names: FxHashSet<Symbol> = texts.iter().map(|text| text.name.symbol).collect();
        loop {
            let is_other = |member: &Expr| matches!(member.kind, ExprKind::Name(name) if names.contains(&name));
            let found = listings.extract_if(.., |(members, _)| members.iter().any(is_other));
            let found: Vec<Text> = found.map(|(_, text)| text()).collect();
            if found.is_empty() {
                return Ok(Refinements { texts: in_order(texts)?, names });
            }
            names.extend(found.iter().map(|text| text.name.symbol));
            texts.extend(found);
        }
    }

    /// Whether the statement that declares `name` there is one of these.
    pub fn declares(&self, name: Name) -> bool {
        self.names.contains(&name.symbol) && self.texts.iter().any(|text| text.name.span == name.span)
    }

    /// Tells the hierarchy of them, with labels for `compile` to fill.
    pub fn declare(&self, sorts: &mut Hierarchy, out: &mut Output) -> Result<(), Vec<Problem>> {
        let mut problems = Vec::new();
        for Text { name, shape, .. } in &self.texts {
            if sorts.is_declared(name.symbol) || sorts.refinements.contains_key(&name.symbol) {
                let message = format!("`{}` is a sort over values, so nothing else can declare it", name.symbol);
                let help = "it takes no `<|`, `::` or `closed`; to narrow it, write `low := P & port | P < 1024.`";
                problems.push(Problem::new(name.span, message).with_help(help));
                continue;
            }
            let label = out.label(Site::entry(Wording::Call(name.symbol), 1, false), name.span);
            let base = base(shape, sorts);
            sorts.refinements.insert(name.symbol, Refinement { label, base });
        }
        if problems.is_empty() { Ok(()) } else { Err(problems) }
    }

    pub fn compile(&self, compiler: &mut Compiler, problems: &mut Vec<Problem>) {
        for text in &self.texts {
            compiler.scope = text.scope;
            problems.extend(compiler.refinement(text).err());
        }
    }
}

/// A shape that is only a variable stands for any number, string, atom or list.
fn of_values(shape: &Expr) -> Expr {
    let at = |kind| Expr { kind, span: shape.span };
    if !matches!(shape.kind, ExprKind::Variable(_) | ExprKind::Anonymous) {
        return shape.clone();
    }
    let sorts = [Symbol::NUMBER, Symbol::STRING, Symbol::ATOM, Symbol::LIST].map(|sort| at(ExprKind::Name(sort)));
    at(ExprKind::Binary(Operator::Both, Box::new(shape.clone()), Box::new(at(ExprKind::Choice(sorts.into())))))
}

fn in_order(texts: Vec<Text>) -> Result<Vec<Text>, Vec<Problem>> {
    fn mentions(expr: &Expr, visit: &mut impl FnMut(Symbol)) {
        if let ExprKind::Name(name) | ExprKind::Record(Some(name), _) = expr.kind {
            visit(name);
        }
        expr.for_each_child(|part| mentions(part, visit));
    }
    let numbers: FxHashMap<Symbol, usize> = texts.iter().map(|text| text.name.symbol).zip(0..).collect();
    let (mut lacking, mut users) = (vec![0; texts.len()], vec![Vec::new(); texts.len()]);
    for (user, text) in texts.iter().enumerate() {
        mentions(&text.shape, &mut |name| {
            if let Some(&used) = numbers.get(&name) {
                lacking[user] += 1;
                users[used].push(user);
            }
        });
    }
    let mut order: Vec<usize> = (0..texts.len()).filter(|&number| lacking[number] == 0).collect();
    for at in 0..texts.len() {
        let Some(&used) = order.get(at) else { break };
        for &user in &users[used] {
            lacking[user] -= 1;
            order.extend((lacking[user] == 0).then_some(user));
        }
    }
    if let Some(Text { name, .. }) = lacking.iter().position(|&count| count > 0).map(|number| &texts[number]) {
        let message = format!("`{}` rests on a sort that is defined by itself", name.symbol);
        return Err(vec![Problem::new(name.span, message).with_help("a sort may name itself only after the `|`")]);
    }
    let mut texts: Vec<_> = texts.into_iter().map(Some).collect();
    Ok(order.into_iter().filter_map(|number| texts[number].take()).collect())
}

fn named<'s>(expr: &Expr, sorts: &'s Hierarchy) -> Option<&'s Refinement> {
    match expr.kind {
        ExprKind::Name(name) | ExprKind::Record(Some(name), _) => sorts.refinements.get(&name),
        _ => None,
    }
}

/// Whether `expr` is a sort over values, or a disjunction with one among its members.
#[inline]
pub fn is_refined(expr: &Expr, sorts: &Hierarchy) -> bool {
    !sorts.refinements.is_empty()
        && match &expr.kind {
            ExprKind::Choice(members) => members.iter().any(|member| named(member, sorts).is_some()),
            _ => named(expr, sorts).is_some(),
        }
}

/// All that the term may be, as far as its top shows.
pub fn base(expr: &Expr, sorts: &Hierarchy) -> Option<Domain> {
    let sort = |name| Some(Domain::from_iter([Atomic::Word(Word::sort(name))]));
    if let Some(refinement) = named(expr, sorts) {
        return refinement.base.clone();
    }
    match &expr.kind {
        ExprKind::Binary(Operator::Both, left, right) => match (base(left, sorts), base(right, sorts)) {
            (Some(left), Some(right)) => Some(left.intersection(&right, sorts)),
            (left, right) => left.or(right),
        },
        ExprKind::Choice(members) => {
            let bases: Option<Vec<Domain>> = members.iter().map(|member| base(member, sorts)).collect();
            Some(Domain::union(&bases?).simplified(sorts))
        }
        ExprKind::Range(..) => domain(expr, sorts).or_else(|| sort(Symbol::INT)),
        ExprKind::List(..) => sort(Symbol::LIST),
        ExprKind::Record(name, _) => sort((*name)?),
        _ => atomic(expr, sorts).map(|only| Domain::from_iter([only])),
    }
}

/// Leaves only what names the parts of a term that is known to have this shape.
fn strip(shape: &mut Expr) {
    match shape.kind {
        _ if Occurrences::of([&*shape]).names.is_empty() => shape.kind = ExprKind::Anonymous,
        ExprKind::Binary(Operator::Both, ..) | ExprKind::List(..) | ExprKind::Tuple(..) | ExprKind::Record(..) => {
            shape.for_each_child_mut(strip)
        }
        _ => {}
    }
}

impl Compiler<'_> {
    fn refinement(&mut self, Text { name, shape, guard, span, .. }: &Text) -> Lowered {
        let Some(Refinement { label, base }) = self.sorts.refinements.get(&name.symbol) else { return Ok(()) };
        let mut outline = [shape.clone()];
        strip(&mut outline[0]);
        let test = self.procedure(None, &outline, *guard, *span, |body| {
            match guard {
                Some(guard) if body.compiler.audits => body.attempts(guard, Role::Guard(name.symbol), None)?,
                _ => return body.goals(*guard, Position::Last, *span),
            }
            body.succeed(Position::Last, *span);
            Ok(())
        })?;
        let own = shape.conjuncts().into_iter().find(|part| matches!(part.kind, ExprKind::Variable(_)));
        let sieve = own.zip(*guard).map_or(Ok(test), |(own, guard)| self.sieve(own, guard))?;
        let implied = shape.conjuncts().into_iter().filter(|part| is_refined(part, self.sorts)).map(text_of).collect();
        let text = text_of(&Expr { kind: ExprKind::Name(name.symbol), span: *span });
        let refined = Refined { text, implied, base: base.clone(), guard: test, sieve, members: Vec::new() };
        let note = self.expectation(Expectation::Refined(refined), *span);
        let entry = self.procedure(None, std::slice::from_ref(shape), [], *span, |body| {
            body.call(note, vec![Operand::register(0)], Position::Last, *span);
            Ok(())
        })?;
        self.point(*label, entry);
        Ok(())
    }

    /// `(fn(own) -> if test then true else false)(own)`, which narrows as any predicate does.
    fn sieve(&mut self, own: &Expr, test: &Expr) -> Lowered<Pc> {
        let at = |kind| Expr { kind, span: test.span };
        let [yes, no] = [Symbol::TRUE, Symbol::FALSE].map(|truth| at(ExprKind::Atom(truth)));
        let truth = at(ExprKind::If(Box::new([test.clone(), yes, no])));
        let function = at(ExprKind::Function(vec![own.clone()], Box::new(truth)));
        let goal = at(ExprKind::Call(Box::new(function), vec![own.clone()]));
        self.clause(std::slice::from_ref(own), &[&goal], test.span)
    }

    /// The procedure for a disjunction such as `{port string}`.
    fn union(&mut self, expr: &Expr, members: &[Expr]) -> Lowered<Pc> {
        let (sorts, at) = (self.sorts, |kind| Expr { kind, span: expr.span });
        let based = |member: &Expr| {
            let refusal = || Problem::new(member.span, "a sort of tuples cannot be a member of a disjunction");
            Ok((base(member, sorts).ok_or_else(refusal)?, named(member, sorts).map(|found| found.label)))
        };
        let bases = members.iter().map(based).collect::<Lowered<_>>()?;
        let own = at(ExprKind::Variable(Symbol::new("Member")));
        let is = |member: &Expr| at(ExprKind::Binary(Operator::Unify, Box::new(own.clone()), Box::new(member.clone())));
        let test = at(ExprKind::Alternatives(members.iter().map(is).collect()));
        let sieve = self.sieve(&own, &test)?;
        let (text, base) = (text_of(expr), base(expr, sorts));
        let refined = Refined { text, implied: Vec::new(), base, guard: sieve, sieve, members: bases };
        Ok(self.expectation(Expectation::Refined(refined), expr.span))
    }
}

fn text_of(expr: &Expr) -> String {
    match expr.kind {
        ExprKind::Record(Some(name), _) => unparse::expr(&Expr { kind: ExprKind::Name(name), span: expr.span }),
        _ => unparse::expr(expr),
    }
}

impl Body<'_, '_> {
    /// Makes a value be what `expr` says, of which [`is_refined`] holds.
    pub fn refine(&mut self, reg: Reg, expr: &Expr) -> Lowered {
        let procedure = match (&expr.kind, named(expr, self.compiler.sorts)) {
            (ExprKind::Record(Some(name), features), _) if !features.is_empty() => {
                return Err(Problem::new(
                    expr.span,
                    format!("`{name}` is a sort over values, so it takes no features"),
                ));
            }
            (_, Some(refinement)) => refinement.label,
            (ExprKind::Choice(members), _) => self.compiler.union(expr, members)?,
            _ => return Ok(()),
        };
        self.call(procedure, vec![Operand::register(reg)], Position::Inner, expr.span);
        Ok(())
    }

    /// `subsumes` runs no goal, so it cannot tell whether a value is of a sort over values.
    pub fn refuse_refined(&self, expr: &Expr) -> Lowered {
        if is_refined(expr, self.compiler.sorts) {
            let text = text_of(expr);
            return Err(Problem::new(expr.span, format!("`subsumes` runs no goal, so it cannot test for `{text}`"))
                .with_help(format!("name the term, and write `if X = {text} then … else …`")));
        }
        let mut outcome = Ok(());
        if self.is_data(expr) || matches!(expr.kind, ExprKind::Binary(Operator::Both, ..)) {
            expr.for_each_child(|part| outcome = outcome.clone().and_then(|()| self.refuse_refined(part)));
        }
        outcome
    }
}
