//! NLTK's categories and feature values, as terms.

use num_bigint::BigInt;

use super::scanner::{Read, Scanner, is_word_character};
use crate::syntax::ast::{Expr, ExprKind, Name, Operator};
use crate::syntax::problem::Problem;
use crate::term::symbol::Symbol;

/// NLTK's own limit.
const MAX_DEPTH: usize = 100;
const SLASH: &str = "*slash*";
const TYPE: &str = "*type*";
const BUILT_IN_SORTS: [&str; 8] = ["atom", "bool", "cover", "float", "int", "list", "number", "string"];

/// What a grammar uses somewhere that changes the terms for all of it. Each pair is for categories, then for values.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Usage {
    /// A structure that is written without a slash then has none, and says so.
    slashes: [bool; 2],
    /// A name can then be shared, so it has to be a feature's value.
    variable_names: [bool; 2],
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Rule,
    Slash,
    Value,
}

pub struct Categories<'text> {
    pub scanner: Scanner<'text>,
    assumed: Usage,
    pub found: Usage,
    /// Whether some value is computed by `lang/grammar/nltk.fpatr`.
    pub calls_library: bool,
    /// The reentrancy tags of the category being read, and the variable for each.
    tags: Vec<(&'text str, Symbol)>,
    depth: usize,
    /// Whether the category is a rule's mother. Only there are binding variables made new.
    pub in_mother: bool,
}

/// A category is no number even if it is called `number`. Trees are printed without the space that keeps it apart.
fn sort(name: &str) -> Symbol {
    if BUILT_IN_SORTS.contains(&name) { Symbol::new(&format!("{name} ")) } else { Symbol::new(name) }
}

/// NLTK does not tell `sg` from `'sg'`. Both are an atom, unless that atom would mean something else here.
fn constant(text: &str) -> ExprKind {
    let is_plain = !BUILT_IN_SORTS.contains(&text) && !matches!(text, "" | "true" | "false" | "None");
    if is_plain && text.chars().all(is_word_character) {
        ExprKind::Name(Symbol::new(text))
    } else {
        ExprKind::Text(text.into())
    }
}

fn truth(value: bool) -> ExprKind {
    ExprKind::Name(if value { Symbol::TRUE } else { Symbol::FALSE })
}

impl<'text> Categories<'text> {
    pub fn new(scanner: Scanner<'text>, assumed: Usage) -> Self {
        Categories {
            scanner,
            assumed,
            found: Usage::default(),
            calls_library: false,
            tags: Vec::new(),
            depth: 0,
            in_mother: false,
        }
    }

    pub fn plain(&mut self) -> Read<Expr> {
        if !self.scanner.peek().is_some_and(|c| is_word_character(c) || c == '/') {
            return Err(self.scanner.expected("a category"));
        }
        let start = self.scanner.position();
        let name = self.scanner.name("/^<>-");
        Ok(self.scanner.node(start, ExprKind::Name(sort(name))))
    }

    pub fn with_features(&mut self) -> Read<Expr> {
        self.tags.clear();
        self.depth = 0;
        self.structure(Place::Rule)
    }

    fn nested(&mut self, read: impl FnOnce(&mut Self) -> Read<Expr>) -> Read<Expr> {
        self.scanner.skip_spaces();
        if self.depth == MAX_DEPTH {
            let message = format!("this is nested more than {MAX_DEPTH} deep, the limit for an NLTK grammar");
            return Err(Problem::new(self.scanner.span_from(self.scanner.position()), message));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    /// `(1)NAME[features]/slash`, in which the name or the brackets are enough.
    fn structure(&mut self, place: Place) -> Read<Expr> {
        self.scanner.skip_spaces();
        let start = self.scanner.position();
        let tag = self.tag().map(|tag| {
            let variable = Symbol::new(&format!("tag {start}"));
            self.tags.push((tag, variable));
            self.scanner.node(start, ExprKind::Variable(variable))
        });
        self.scanner.skip_spaces();
        let kind = if place == Place::Value && self.at_list() {
            self.scanner.require("[")?;
            ExprKind::Tuple(Symbol::new("items"), self.series("]", |this| this.reference_or(Self::value))?)
        } else {
            self.record(place)?
        };
        let term = self.scanner.node(start, kind);
        Ok(match tag {
            Some(tag) => self.scanner.node(start, ExprKind::Binary(Operator::Both, tag.into(), term.into())),
            None => term,
        })
    }

    fn record(&mut self, place: Place) -> Read<ExprKind> {
        let start = self.scanner.position();
        let is_variable = self.scanner.eat_adjacent("?");
        let name = self.scanner.name("-");
        let span = self.scanner.span_from(start);
        let special = |name, kind| (Name { symbol: Symbol::new(name), span }, Expr { kind, span });
        let mut features = match self.scanner.eat_adjacent("[") {
            true => self.series("]", Self::feature)?,
            false if name.is_empty() => return Err(self.scanner.expected("a category")),
            false => Vec::new(),
        };
        if self.scanner.eat("/") {
            let value = self.nested(|this| this.structure(Place::Slash))?;
            features.push((Name { symbol: Symbol::new(SLASH), span: value.span }, value));
        }
        let [has_slash, has_type] =
            [SLASH, TYPE].map(Symbol::new).map(|special| features.iter().any(|(name, _)| name.symbol == special));
        let (slash_level, name_level) = (usize::from(place == Place::Value), usize::from(place != Place::Rule));
        self.found.slashes[slash_level] |= has_slash;
        self.found.variable_names[name_level] |= is_variable || has_type;
        if self.assumed.slashes[slash_level] && !has_slash {
            features.push(special(SLASH, truth(false)));
        }
        let name_is_feature = self.assumed.variable_names[name_level] && !name.is_empty();
        if name_is_feature {
            let value = if is_variable { ExprKind::Variable(Symbol::new(name)) } else { constant(name) };
            features.push(special(TYPE, value));
        }
        let name_is_sort = !is_variable && !name.is_empty() && (place == Place::Rule || !name_is_feature);
        Ok(match name_is_sort.then(|| sort(name)) {
            // `[]` would read back as the empty list.
            None if features.is_empty() => ExprKind::Record(None, vec![special(SLASH, ExprKind::Anonymous)]),
            sort => ExprKind::Record(sort, features),
        })
    }

    /// Items up to `close`, with a comma allowed after the last.
    fn series<T>(&mut self, close: &str, item: impl Fn(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        let mut items = Vec::new();
        while !self.scanner.eat(close) {
            items.push(item(self)?);
            if !self.scanner.eat(",") {
                return if self.scanner.eat(close) {
                    Ok(items)
                } else {
                    Err(self.scanner.expected(&format!("`,` or `{close}`")))
                };
            }
        }
        Ok(items)
    }

    fn feature_name(&mut self) -> &'text str {
        self.scanner.take_while(|c| {
            !c.is_whitespace() && !matches!(c, '(' | ')' | '<' | '>' | '"' | '\'' | '-' | '=' | '[' | ']' | ',')
        })
    }

    fn feature(&mut self) -> Read<(Name, Expr)> {
        let sign = self.scanner.peek().filter(|&c| c == '+' || c == '-');
        let signed = self.scanner.position();
        let start = signed + usize::from(sign.is_some());
        self.scanner.move_to(start);
        let text = self.feature_name();
        if text.is_empty() {
            return Err(self.scanner.expected("a feature's name"));
        }
        let name = Name { symbol: Symbol::new(text), span: self.scanner.span_from(start) };
        let value = match sign {
            Some(sign) => self.scanner.node(signed, truth(sign == '+')),
            None => self.reference_or(|this| {
                this.scanner.require("=")?;
                if text == SLASH { this.nested(|this| this.structure(Place::Slash)) } else { this.value() }
            })?,
        };
        Ok((name, value))
    }

    /// `(1)`, or nothing.
    fn tag(&mut self) -> Option<&'text str> {
        let start = self.scanner.position();
        let digits = if self.scanner.eat("(") { self.scanner.take_while(|c| c.is_ascii_digit()) } else { "" };
        if !digits.is_empty() && self.scanner.eat_adjacent(")") {
            return Some(digits);
        }
        self.scanner.move_to(start);
        None
    }

    /// `->(1)`, or else what `otherwise` reads.
    fn reference_or(&mut self, otherwise: impl FnOnce(&mut Self) -> Read<Expr>) -> Read<Expr> {
        let start = self.scanner.position();
        if !self.scanner.eat("->") {
            return otherwise(self);
        }
        let tag = self.tag().ok_or_else(|| self.scanner.expected("a tag such as `(1)`"))?;
        match self.tags.iter().rfind(|(known, _)| *known == tag) {
            Some(&(_, variable)) => Ok(self.scanner.node(start, ExprKind::Variable(variable))),
            None => {
                Err(Problem::new(self.scanner.span_from(start), format!("nothing before this has the tag `({tag})`"))
                    .with_help("a tag holds within one category; a variable such as `?x` holds in the whole rule"))
            }
        }
    }

    fn looking_at(&mut self, test: impl FnOnce(&mut Self) -> bool) -> bool {
        let start = self.scanner.position();
        let found = test(self);
        self.scanner.move_to(start);
        found
    }

    fn at_structure(&mut self) -> bool {
        self.looking_at(|this| {
            this.tag();
            this.scanner.eat("?");
            this.scanner.skip_spaces();
            this.scanner.name("-");
            this.scanner.eat_adjacent("[")
        })
    }

    /// Brackets hold a list unless they start as features do.
    fn at_list(&mut self) -> bool {
        self.looking_at(|this| {
            this.scanner.eat("[")
                && !matches!(this.scanner.peek(), Some(']' | '+'))
                && if this.scanner.eat("-") {
                    this.feature_name().chars().all(|c| c.is_ascii_digit())
                } else {
                    this.feature_name().is_empty() || !(this.scanner.eat("=") || this.scanner.eat("->"))
                }
        })
    }

    fn value(&mut self) -> Read<Expr> {
        self.nested(|this| {
            if this.at_structure() {
                return this.structure(Place::Value);
            }
            let start = this.scanner.position();
            let kind = match this.scanner.peek() {
                Some('<') => this.logic()?,
                Some('(') => this.collection(")", None, "concatenation")?,
                Some('{') => this.collection("}", Some("set"), "union")?,
                _ => this.simple_value()?,
            };
            Ok(this.scanner.node(start, kind))
        })
    }

    fn simple_value(&mut self) -> Read<ExprKind> {
        let start = self.scanner.position();
        let is_variable = self.scanner.eat_adjacent("?");
        let is_negative = !is_variable && self.scanner.eat_adjacent("-");
        let word = self.scanner.take_while(is_word_character);
        let is_prefix = matches!(word, "" | "u" | "U" | "r" | "R") && !is_variable && !is_negative;
        Ok(match word {
            _ if is_prefix && self.scanner.rest().starts_with(['"', '\'']) => {
                constant(&self.scanner.quoted(!word.eq_ignore_ascii_case("r"))?)
            }
            "" => return Err(self.scanner.expected("a value")),
            _ if is_variable => ExprKind::Variable(Symbol::new(word)),
            "True" | "False" => truth(word == "True"),
            "None" => ExprKind::Name(Symbol::new(word)),
            _ => {
                let written = self.scanner.text_of(self.scanner.span_from(start));
                let number = word.bytes().all(|byte| byte.is_ascii_digit()).then(|| written.parse::<BigInt>().ok());
                number.flatten().map_or_else(|| constant(written), ExprKind::Int)
            }
        })
    }

    /// A tuple or a set: a list, given to the function `plain`, or to `joined` if a `+` stands between its parts.
    fn collection(&mut self, close: &str, plain: Option<&str>, joined: &str) -> Read<ExprKind> {
        let start = self.scanner.position();
        self.scanner.move_to(start + 1);
        self.scanner.eat("/");
        let (mut parts, mut function) = (Vec::new(), plain);
        while !self.scanner.eat(close) {
            parts.push(self.value()?);
            if self.scanner.eat("+") {
                function = Some(joined);
            } else if !self.scanner.eat(",") && !self.looking_at(|this| this.scanner.eat(close)) {
                return Err(self.scanner.expected(&format!("`,`, `+` or `{close}`")));
            }
        }
        Ok(match function {
            Some(function) => self.call(start, function, parts),
            None => ExprKind::List(parts, None),
        })
    }

    /// `<?f(john)>` becomes `logic([F, "(john)"])`: its text, with the variables in their places.
    fn logic(&mut self) -> Read<ExprKind> {
        let start = self.scanner.position();
        let rest = self.scanner.rest();
        let end = rest.char_indices().find(|&(at, c)| c == '\n' || (c == '>' && !rest[..at].ends_with('-')));
        let Some((end, '>')) = end else {
            self.scanner.move_to(start + 1);
            return Err(Problem::new(self.scanner.span_from(start), "this logic expression has no `>` on its line"));
        };
        self.scanner.move_to(start + end + 1);
        let mut written = rest[1..end].split_whitespace().collect::<Vec<_>>().join(" ");
        // An old way to write an application, which NLTK still reads.
        if let Some((function, argument)) = written.strip_prefix("app(?").and_then(|inner| inner.split_once(',')) {
            written = format!("?{}({}", function.trim(), argument.trim());
        }
        let mut parts = Vec::new();
        for (index, piece) in written.split('?').enumerate() {
            let length = if index == 0 { 0 } else { piece.find(|c| !is_word_character(c)).unwrap_or(piece.len()) };
            let (variable, text) = piece.split_at(length);
            parts.extend((index > 0).then(|| match variable {
                "" => ExprKind::Text("?".into()),
                _ => ExprKind::Variable(Symbol::new(variable)),
            }));
            self.add_text(start, text, &mut parts);
        }
        Ok(match parts[..] {
            [] => return Err(Problem::new(self.scanner.span_from(start), "this logic expression is empty")),
            [ExprKind::Variable(name)] => ExprKind::Variable(name),
            _ => {
                let pieces = parts.into_iter().map(|part| self.scanner.node(start, part)).collect();
                self.call(start, "logic", pieces)
            }
        })
    }

    /// Adds a piece of a logic expression, with a call of `binding_variable` for each `@x`.
    fn add_text(&mut self, start: usize, mut text: &str, parts: &mut Vec<ExprKind>) {
        let (mut from, mut previous) = (0, ' ');
        while let Some(c) = text[from..].chars().next() {
            if c == '@' && self.in_mother && !is_word_character(previous) {
                let (before, rest) = text.split_at(from);
                let end = rest[1..].find(|c| !is_word_character(c)).map_or(rest.len(), |length| length + 1);
                parts.extend((!before.is_empty()).then(|| ExprKind::Text(before.into())));
                parts.push(self.call_on(start, "binding_variable", ExprKind::Text(rest[1..end].into())));
                (text, from) = (&rest[end..], 0);
            } else {
                from += c.len_utf8();
            }
            previous = c;
        }
        parts.extend((!text.is_empty()).then(|| ExprKind::Text(text.into())));
    }

    /// A call of the library's `function` on a list.
    fn call(&mut self, start: usize, function: &str, items: Vec<Expr>) -> ExprKind {
        self.call_on(start, function, ExprKind::List(items, None))
    }

    fn call_on(&mut self, start: usize, function: &str, argument: ExprKind) -> ExprKind {
        self.calls_library = true;
        let callee = self.scanner.node(start, ExprKind::Name(Symbol::new(function)));
        ExprKind::Call(callee.into(), vec![self.scanner.node(start, argument)])
    }
}
