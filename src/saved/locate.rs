//! Finding the code that a saved state names. Mostly the program, or a query of the state, has an instruction that says
//! the same in the same place. Otherwise the saved text is compiled, so a state outlives changes to the prelude, the
//! libraries and the compiler.

use super::bytes::{Input, Read, damaged, ensure};
use super::sites::{Described, Form, Home, catalogue, describe_all, span_for};
use super::tags::{HomeTag, Kind};
use super::texts::Texts;
use crate::code::fault::{Fault, PRELUDE};
use crate::code::instr::Code;
use crate::code::names::Scope;
use crate::compile::variables::{Occurrences, outside_conditions};
use crate::compile::{Compiler, Fragment, Module, alone};
use crate::syntax::ast::ExprKind;
use crate::syntax::bounds::Bounds;
use crate::syntax::parse_goal;
use crate::syntax::problem::{SourceId, Span};
use crate::term::symbol::Symbol;

pub struct Locator<'a> {
    pub texts: &'a Texts<'a>,
    pub modules: &'a [Module],
    pub bounds: Bounds,
    pub code: Code,
}

impl Locator<'_> {
    /// Reads the table of sites. `queries` are to be the next sources.
    pub fn sites(&mut self, input: &mut Input, queries: &[&str]) -> Read<Vec<Described>> {
        (self.texts.first_query..).zip(queries).for_each(|(source, text)| self.compile_query(source, text));
        let saved = input.list(|input| Ok((self.home(input, queries)?, form(input)?, input.below(usize::MAX)?)))?;
        let known = catalogue(self.texts, &self.code, &saved.iter().map(|site| site.0).collect());
        let locate = |(home, form, rank): (Home, Form, usize)| {
            let key = (home, form);
            match known.get(&key) {
                Some(alike) => Ok(alike[rank.min(alike.len() - 1)].clone()),
                None if matches!(key.1.kind, Kind::Definition | Kind::Native) => self.by_name(home, &key.1),
                None => self.compiled(home, &key.1),
            }
        };
        saved.into_iter().map(locate).collect()
    }

    /// A query that no longer compiles matters only if the part of it that the state holds does not.
    fn compile_query(&mut self, source: SourceId, text: &str) {
        let Ok(goal) = parse_goal(text, source, self.bounds) else { return };
        let (mut names, outside) = (Occurrences::of([&goal]).names, outside_conditions(&goal));
        names.retain(|&name| !name.as_str().starts_with('_') || outside.count(name) > 0);
        drop(Compiler::query(self.texts.program, &mut self.code, &names, &[&goal], goal.span));
    }

    fn home(&self, input: &mut Input, queries: &[&str]) -> Read<Home> {
        let (source, text) = match HomeTag::read(input)? {
            HomeTag::Prelude => return Ok(Home::BuiltIn(PRELUDE)),
            HomeTag::Host => return Ok(Home::Host),
            HomeTag::Main => return Ok(Home::Main),
            // A library that has been folded into another has left its names to the program.
            HomeTag::Library => return Ok(self.texts.library_named(input.text()?).map_or(Home::Main, Home::BuiltIn)),
            HomeTag::File => {
                let source = *input.one_of(&self.texts.files)?;
                (source, self.texts.get(source).map_or("", |own| own.text))
            }
            HomeTag::Query => {
                let index = input.below(queries.len())?;
                (self.texts.first_query + index as SourceId, queries[index])
            }
        };
        let (start, end) = (input.below(u32::MAX as usize)?, input.below(u32::MAX as usize)?);
        ensure(text.get(start..end).is_some(), "a place lies outside its text")?;
        Ok(Home::At(Span { source, start: start as u32, end: end as u32 }))
    }

    fn scope(&self, home: Home) -> Scope {
        match home {
            Home::BuiltIn(PRELUDE) => Scope::Prelude,
            Home::BuiltIn(source) | Home::At(Span { source, .. }) => self.texts.program.names.views.of_source(source),
            Home::Host => Scope::Host,
            Home::Main => Scope::Main,
        }
    }

    /// A call goes on at the label of its name, however that is defined now.
    fn by_name(&self, home: Home, form: &Form) -> Read<Described> {
        let names = &self.texts.program.names;
        let definition =
            Symbol::existing(&form.text).and_then(|name| names.find(self.scope(home), name, form.arguments));
        let fits = |found: &Described| {
            (found.form.arguments, found.form.has_result, 0) == (form.arguments, form.has_result, form.holes)
        };
        definition.and_then(|definition| Described::at(&self.code, definition.label)).filter(fits).ok_or_else(|| {
            let (name, arity) = (form.text.escape_debug(), form.arguments);
            Fault::new(format!("this state needs `{name}/{arity}`, which the program does not have"))
                .with_help(REGISTER)
        })
    }

    fn compiled(&mut self, home: Home, form: &Form) -> Read<Described> {
        let refusal = |cause: String| {
            let text: String = form.text.chars().take(80).collect();
            Fault::new(format!("this state holds `{}`, which cannot be compiled: {cause}", text.escape_debug()))
        };
        let mut expr = parse_goal(&form.text, PRELUDE, self.bounds).map_err(|problem| refusal(problem.message))?;
        let is_value = matches!(expr.kind, ExprKind::Function(..) | ExprKind::Lazy(_));
        let (program, scope) = (self.texts.program, self.scope(home));
        if form.kind == Kind::Formula {
            alone::without_sorts(&mut expr);
        }
        let expr = &alone::as_read_in(expr, scope, self.modules, &program.names.views);
        let named = |number| Symbol::new(&format!("{}{number}", form.prefix));
        let values = &Vec::from_iter((1..=form.holes + form.unnamed).map(named));
        let fragment = Fragment { expr, values, is_term: form.has_result, scope, span: span_for(home) };
        let start = self.code.end();
        let label = Compiler::fragment(program, &mut self.code, fragment)
            .map_err(|problem| refusal(problem.message).with_help(REGISTER))?;
        let whole = Described::at(&self.code, label).ok_or_else(|| damaged("it names code that has no site"))?;
        // The text may be spelt in another way now.
        let respelt = Form { text: whole.form.text.clone(), ..form.clone() };
        let mut parts = describe_all(&self.code, (start..self.code.end()).filter(|&pc| pc != label)).into_iter();
        match parts.find(|part| part.form == *form || part.form == respelt) {
            Some(same) => Ok(same),
            // Then the goal is posted anew when it wakes.
            None if !is_value && form.arguments == 0 => Ok(whole),
            None => Err(damaged("a function does not fit its text")),
        }
    }
}

const REGISTER: &str = "a host registers the same functions as when the state was saved, before it restores it";

fn form(input: &mut Input) -> Read<Form> {
    let (kind, has_result, text, prefix) = (Kind::read(input)?, input.flag()?, input.text()?, input.text()?);
    let (holes, unnamed) = (input.below(text.len() + 1)?, input.below(text.len() + 1)?);
    let is_fit = prefix.bytes().all(|byte| byte == b'V') && prefix.len() * holes <= text.len();
    ensure(is_fit && (holes + unnamed == 0 || !prefix.is_empty()), "code has holes that do not fit its text")?;
    let (text, prefix, arguments) = (text.to_owned(), prefix.to_owned(), input.below(u32::MAX as usize)?);
    Ok(Form { kind, has_result, text, prefix, holes, unnamed, arguments })
}
