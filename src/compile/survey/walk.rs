//! The walk over statements. Where a name stands decides what it is, by the rules that `lower` follows.

use rustc_hash::FxHashMap;

use super::{Occurrence, Referent, Stray, Survey};
use crate::code::names::{Definition, Meaning, Scope};
use crate::compile::lower::variables::Occurrences;
use crate::compile::scope::module::Module;
use crate::syntax::ast::{Directive, Expr, ExprKind as K, Head, Name, Operator, Statement, StatementKind as S};
use crate::syntax::problem::{SourceId, Span};
use crate::term::symbol::Symbol;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stand {
    Term,
    Goal,
    /// An operand of `and`, `or` or `not`, which is a goal or a truth by what is around it.
    Operand,
    /// A category, where a bare name is a sort that needs no declaration.
    Category,
    /// The top of a rule's mother or of a constraint, which defines the sort and the features that it names.
    Shape,
}

struct Walk<'s> {
    survey: &'s Survey,
    scope: Scope,
    statement: Span,
    /// The first place of each variable, for the statement and then for each `fn` around this place.
    variables: Vec<FxHashMap<Symbol, Option<Span>>>,
    occurrences: Vec<Occurrence>,
    strays: Vec<Stray>,
}

pub fn all(survey: &Survey, wanted: impl Fn(Span) -> bool) -> (Vec<Occurrence>, Vec<Stray>) {
    let (variables, occurrences, strays) = Default::default();
    let mut walk = Walk { survey, scope: Scope::Main, statement: Span::default(), variables, occurrences, strays };
    for module in &survey.modules {
        walk.scope = survey.scope(module.source);
        module
            .statements
            .iter()
            .filter(|statement| wanted(statement.span))
            .for_each(|statement| walk.statement(statement));
        walk.used_files(module);
    }
    (walk.occurrences, walk.strays)
}

impl<'s> Walk<'s> {
    fn note(&mut self, Name { symbol, span }: Name, referent: Referent, defines: bool) {
        self.occurrences.push(Occurrence { name: symbol, span, statement: self.statement, referent, defines });
    }

    fn sort(&mut self, name: Name, defines: bool) {
        self.note(name, Referent::Sort(name.symbol), defines);
    }

    fn callable(&mut self, name: Name, count: usize, defines: bool) {
        self.note(name, self.survey.called(self.scope, name.symbol, count), defines);
    }

    fn find(&self, name: Name, count: usize) -> Option<&'s Definition> {
        self.survey.names.find(self.scope, name.symbol, count)
    }

    fn each<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>, stand: Stand) {
        exprs.into_iter().for_each(|expr| self.expr(expr, stand));
    }

    fn statement(&mut self, statement: &Statement) {
        self.statement = statement.span;
        self.variables.clear();
        self.variables.push(FxHashMap::default());
        if let [(name, arity)] = statement.directed(Directive::Extensible)[..] {
            return self.callable(name, arity, true);
        }
        match &statement.kind {
            S::Clause { head, body } => {
                self.head(head);
                self.each(body, Stand::Goal);
            }
            S::Function { head, value, guard } => {
                self.head(head);
                self.expr(value, Stand::Term);
                self.each(guard, Stand::Goal);
            }
            S::Subsort { below, above } => {
                self.sort(*below, true);
                self.sort(*above, false);
            }
            S::Enumeration { name, members } => {
                self.sort(*name, true);
                let first = self.occurrences.len();
                self.expr(members, Stand::Term);
                self.occurrences[first..]
                    .iter_mut()
                    .for_each(|one| one.defines = one.referent == Referent::Atom(one.name));
            }
            S::Refinement { name, shape, guard } => {
                self.sort(*name, true);
                self.expr(shape, Stand::Term);
                self.each(guard, Stand::Goal);
            }
            S::Directive(directive, subjects) => subjects.iter().for_each(|subject| match directive {
                Directive::Closed => self.sort(subject.name, false),
                _ => {
                    let defines = matches!(directive, Directive::Dynamic | Directive::Extensible);
                    self.callable(subject.name, subject.arity, defines)
                }
            }),
            S::Constraint { shape, guard } => {
                self.expr(shape, Stand::Shape);
                self.each(guard, Stand::Goal);
            }
            S::Rule(rule) => {
                self.expr(&rule.mother, Stand::Shape);
                self.each(&rule.daughters, Stand::Category);
                self.each(&rule.guard, Stand::Goal);
                self.each(&rule.cost, Stand::Term);
            }
            S::UseLibrary(name) => {
                let used = self.survey.modules.iter().find(|module| module.scope == Scope::Library(name.symbol));
                used.into_iter().for_each(|module| self.file(name.symbol, module.source));
            }
            S::Query(Ok(goal)) => self.expr(goal, Stand::Goal),
            S::UseFile(..) | S::Query(Err(_)) => {}
        }
    }

    fn file(&mut self, symbol: Symbol, source: SourceId) {
        self.note(Name { symbol, span: self.statement }, Referent::File(source), false);
    }

    fn used_files(&mut self, module: &Module) {
        let uses = module.statements.iter().filter(|statement| matches!(statement.kind, S::UseFile(..)));
        // Otherwise one could not be read, and the others cannot be told apart.
        if uses.clone().count() == module.files.len() {
            for (statement, &(source, alias)) in uses.zip(&module.files) {
                self.statement = statement.span;
                self.file(alias.unwrap_or(Symbol::UNNAMED), source);
            }
        }
    }

    fn head(&mut self, Head { name, params }: &Head) {
        self.callable(*name, params.len(), true);
        match &params[..] {
            [Expr { kind: K::Name(option), .. }, value] if name.symbol.as_str() == "parse_option" => {
                match (option.as_str(), &value.kind) {
                    ("start", _) => self.expr(value, Stand::Category),
                    ("restrict", &K::Name(symbol)) => self.feature(Name { symbol, span: value.span }, false),
                    _ => self.expr(value, Stand::Term),
                }
            }
            _ => self.each(params, Stand::Term),
        }
    }

    fn feature(&mut self, name: Name, defines: bool) {
        self.note(name, Referent::Feature(name.symbol), defines);
    }

    fn expr(&mut self, expr: &Expr, stand: Stand) {
        let span = expr.span;
        if let Some(name) = self.survey.names.written(expr) {
            return self.bare(expr, name, stand);
        }
        match &expr.kind {
            K::Variable(symbol) => {
                let owner = self.variables.iter().rposition(|own| own.contains_key(symbol)).unwrap_or(0);
                let first = *self.variables[owner].entry(*symbol).or_default().get_or_insert(span);
                self.note(Name { symbol: *symbol, span }, Referent::Variable(first), first == span);
            }
            K::Tuple(symbol, parts) => {
                self.note(Name { symbol: *symbol, span }, Referent::Atom(*symbol), false);
                self.each(parts, Stand::Term);
            }
            K::Record(..) => self.record(expr, span, stand),
            K::Path(base, feature) => {
                self.expr(base, Stand::Term);
                self.feature(*feature, false);
            }
            K::Call(callee, args) => match (&callee.kind, self.survey.names.written(callee)) {
                (K::Atom(Symbol::FEATURES), _) => {
                    self.record(&args[0], span, stand);
                    self.each(&args[1..], Stand::Term);
                }
                (K::Atom(Symbol::PATH), _) | (_, None) => expr.for_each_child(|part| self.expr(part, Stand::Term)),
                (_, Some(name)) => self.call(callee, name, args, (stand != Stand::Goal).then_some(span)),
            },
            K::Function(params, body) => {
                self.variables.push(Occurrences::of(params).names.into_iter().map(|name| (name, None)).collect());
                self.each(params.iter().chain([&**body]), Stand::Term);
                self.variables.pop();
            }
            K::If(parts) => {
                self.expr(&parts[0], Stand::Goal);
                self.each(&parts[1..], if stand == Stand::Goal { stand } else { Stand::Term });
            }
            K::Not(inner) => self.expr(inner, if stand == Stand::Goal { stand } else { Stand::Operand }),
            K::Conjunction(goals) | K::Alternatives(goals) => self.each(goals, Stand::Goal),
            K::Binary(Operator::Because, goal, _) => self.expr(goal, Stand::Goal),
            K::Binary(Operator::And | Operator::Or, left, right) => self.each([&**left, &**right], Stand::Operand),
            K::Binary(Operator::Both, left, right) if matches!(stand, Stand::Category | Stand::Shape) => {
                self.each([&**left, &**right], stand)
            }
            K::Choice(members) if stand == Stand::Category => self.each(members, stand),
            _ => expr.for_each_child(|part| self.expr(part, Stand::Term)),
        }
    }

    /// `span` is that of the whole term, which differs if some of its features are computed.
    fn record(&mut self, expr: &Expr, span: Span, stand: Stand) {
        let K::Record(sort, features) = &expr.kind else { return };
        sort.iter().for_each(|&symbol| self.sort(Name { symbol, span }, stand == Stand::Shape));
        for (feature, value) in features {
            self.feature(*feature, stand == Stand::Shape);
            self.expr(value, Stand::Term);
        }
    }

    fn bare(&mut self, expr: &Expr, name: Name, stand: Stand) {
        let is_truth = matches!(name.symbol, Symbol::TRUE | Symbol::FALSE);
        match (stand, &expr.kind) {
            _ if is_truth || name.span.start == name.span.end => {}
            (Stand::Goal, _) => self.call(expr, name, &[], None),
            (_, K::Path(..)) => self.call(expr, name, &[], Some(expr.span)),
            (Stand::Operand, _) if self.find(name, 0).is_some_and(|found| found.arity == 0) => {
                self.callable(name, 0, false)
            }
            (Stand::Category | Stand::Shape, _) if self.survey.has_sort(name.symbol) => {
                self.sort(name, stand == Stand::Shape)
            }
            (_, K::Atom(_)) => self.note(name, Referent::Atom(name.symbol), false),
            _ => self.note(name, self.survey.bare(self.scope, name.symbol), false),
        }
    }

    /// Of `geo.area`, only `area` is the name of what is called.
    fn reference(&mut self, written: &Expr, name: Name, count: usize) {
        let own = if let K::Path(_, own) = written.kind { own } else { name };
        self.note(own, self.survey.called(self.scope, name.symbol, count), false);
    }

    fn call(&mut self, callee: &Expr, name: Name, args: &[Expr], as_term: Option<Span>) {
        let (count, found) = (args.len(), self.find(name, args.len()));
        self.reference(callee, name, count);
        if found.is_none_or(|found| as_term.is_none() && found.arity != count) {
            self.strays.push(Stray { name, statement: self.statement, scope: self.scope, count, as_term });
        }
        for (position, arg) in args.iter().enumerate() {
            match found {
                Some(found) => self.argument(name, found, position, arg),
                None => self.expr(arg, Stand::Term),
            }
        }
    }

    fn argument(&mut self, called: Name, callee: &Definition, position: usize, arg: &Expr) {
        let names = &self.survey.names;
        let applied = names.written(arg).zip(names.applied_to(callee.label, position));
        match (&callee.meaning, position, &arg.kind) {
            (Meaning::Once | Meaning::Must, ..) | (Meaning::All | Meaning::Minimize | Meaning::Improving, 1, _) => {
                self.expr(arg, Stand::Goal)
            }
            (Meaning::Native(native), _, &K::Name(symbol)) if native.key == Some(position) => {
                self.feature(Name { symbol, span: arg.span }, false)
            }
            (Meaning::Native(_), 0, _) if called.symbol.as_str() == "parse" => self.expr(arg, Stand::Category),
            _ => match applied.filter(|&(name, count)| self.find(name, count).is_some()) {
                Some((name, count)) => self.reference(arg, name, count),
                None => self.expr(arg, Stand::Term),
            },
        }
    }
}
