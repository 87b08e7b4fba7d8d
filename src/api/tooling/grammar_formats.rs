//! Grammars and parse trees in other notations.

use std::fmt::Write;

use crate::api::error::{Error, ErrorKind, Result};
use crate::api::parse::tree::Tree;
use crate::api::source::Sources;
use crate::api::value::parts::Value;
use crate::chart::forest::unpack::Visit;
use crate::formats::grammar::nltk::{Dialect, parse_grammar};
use crate::formats::grammar::tdl::mrs;
use crate::formats::picture::Picture;
use crate::formats::picture::tree::{self, Node};
use crate::syntax::ast::StatementKind;
use crate::syntax::unparse;
use crate::term::store::Cursor;

/// One of NLTK's grammars as a program that parses alike, comments included. The extension of `name` tells the dialect.
///
/// ```
/// let program = fpatr::convert_grammar("tiny.cfg", "# Greetings\nS -> 'hello' name | 'hi'")?;
/// assert!(program.ends_with("% Greetings\n'S' --> \"hello\", name.\n'S' --> \"hi\".\n"));
/// # Ok::<(), fpatr::Error>(())
/// ```
pub fn convert_grammar(name: &str, text: &str) -> Result<String> {
    let Some(dialect) = Dialect::of(name) else {
        return Err(Error::new(ErrorKind::Input, format!("`{name}` is not named as one of NLTK's grammars"))
            .with_help("its name must end in `.cfg`, `.pcfg` or `.fcfg`"));
    };
    let mut sources = Sources::default();
    // The first source is taken to be the prelude, whose places are not shown.
    sources.add("", "");
    let (statements, problems) = parse_grammar(text, sources.add(name, text), dialect);
    if !problems.is_empty() {
        return Err(Error::of_problems(problems, &sources));
    }
    let (mut out, mut done) = (String::new(), 0);
    let mut add_comments = |out: &mut String, until: usize| {
        let between = text.get(done..until).unwrap_or_default();
        for line in between.split_inclusive('\n').skip(usize::from(done > 0)).map(str::trim_start) {
            match line.strip_prefix('#') {
                Some(comment) => {
                    let words = comment.trim_start_matches('#');
                    let marks = "%".repeat(line.len() - words.len());
                    // A carriage return would end the comment in a program.
                    let words = words.trim_end().replace('\r', " ");
                    out.extend([marks.as_str(), if words.starts_with('>') { " " } else { "" }, &words, "\n"])
                }
                None if line.is_empty() && !out.ends_with("\n\n") => out.push('\n'),
                None => {}
            }
        }
        done = done.max(until);
    };
    for statement in &statements {
        if matches!(statement.kind, StatementKind::Rule(_)) {
            add_comments(&mut out, statement.span.start as usize);
        }
        out.extend([unparse::statement(statement).as_str(), "\n"]);
    }
    add_comments(&mut out, text.len());
    Ok(out)
}

fn features(tree: &Tree) -> serde_json::Value {
    let plain = |value: Value| serde_json::to_value(&value).unwrap_or_else(|_| value.to_string().into());
    tree.category().features().into_iter().map(|(name, value)| (name, plain(value))).collect()
}

/// Writers for trees.
///
/// ```
/// let mut engine = fpatr::Engine::new();
/// engine.load("tiny.fpatr", r#"s[mood: glad] --> "hi"."#)?;
/// let tree = engine.grammar()?.parse(["hi"])?.trees().next().unwrap()?;
/// assert!(tree.to_json().starts_with(r#"{"label":"s","category":"s[mood: glad]","#));
/// assert!(tree.to_matrices().contains("mood"));
/// assert!(tree.to_dot().starts_with("digraph"));
/// assert!(fpatr::Tree::to_svg(&[tree]).starts_with("<svg"));
/// # Ok::<(), fpatr::Error>(())
/// ```
impl Tree {
    /// One line of JSON. A node has `label`, `category`, `features`, `cost`, `children`, and in a sentence `start` and `end`.
    /// A leaf has only `label` and `index`. The root has `waiting` if any goal does.
    pub fn to_json(&self) -> String {
        let mut out = String::new();
        for visit in self.whole.walk(self.at) {
            match visit {
                Visit::Enter(at, _) => {
                    let (part, layout) = (self.part(at), &self.whole.layout);
                    let (extent, comma) = (part.node().extent, if out.ends_with('}') { "," } else { "" });
                    // Writing to a `String` cannot fail.
                    let _ = write!(out, "{comma}{{\"label\":{}", serde_json::json!(part.label()));
                    if part.is_leaf() {
                        let _ = write!(out, ",\"index\":{}", layout.anchor(extent));
                        continue;
                    }
                    let (category, cost) =
                        (serde_json::json!(part.category().to_string()), serde_json::json!(part.cost()));
                    let _ = write!(out, ",\"category\":{category},\"features\":{},\"cost\":{cost}", features(&part));
                    if !layout.is_spatial() {
                        let _ = write!(out, ",\"start\":{},\"end\":{}", extent.0, extent.1);
                    }
                    let waiting = if at == self.at { self.waiting() } else { Vec::new() };
                    if !waiting.is_empty() {
                        let goals: Vec<_> = waiting.iter().map(ToString::to_string).collect();
                        let _ = write!(out, ",\"waiting\":{}", serde_json::json!(goals));
                    }
                    out.push_str(",\"children\":[");
                }
                Visit::Leave(at) => out.push_str(if self.whole.nodes[at].rule.is_some() { "]}" } else { "}" }),
            }
        }
        out
    }

    /// The tree as an indented outline, with each category as a matrix.
    pub fn to_matrices(&self) -> String {
        let mut out = String::new();
        for visit in self.whole.walk(self.at) {
            if let Visit::Enter(at, depth) = visit {
                let (part, indent) = (self.part(at), "  ".repeat(depth));
                let printed = part.category().to_string();
                // A term that is nested too deep to be read back is left on one line.
                let picture = Picture::read(&[format!("Category = {printed}")], &[]).ok().filter(|_| !part.is_leaf());
                for line in picture.map_or(vec![printed], |picture| picture.to_lines()) {
                    out.extend([&indent, &line, "\n"]);
                }
            }
        }
        out
    }

    /// Its meaning in SimpleMRS, on one line. It is an error unless it is a sign of a TDL grammar that has one.
    pub fn to_mrs(&self) -> Result<String> {
        let (program, sign) = (&self.home.0.program, self.whole.whole_category(self.at));
        let Some(semantics) = program.rules.typed.as_ref().map(|typed| &typed.grammar.settings.semantics) else {
            return Err(Error::new(ErrorKind::Input, "only the trees of a TDL grammar have an MRS"));
        };
        mrs::write(Cursor::of(&program.sorts, &sign), semantics, &program.sorts).ok_or_else(|| {
            let path: String = semantics.path.iter().map(|name| format!("{name}.")).collect();
            Error::new(ErrorKind::Input, format!("`{}` has no {path}RELS, and so no MRS", self.label()))
                .with_help("`semantics-path` in the configuration says where a sign has its meaning")
        })
    }

    /// A graph for Graphviz. Each node's tooltip is its category.
    pub fn to_dot(&self) -> String {
        tree::dot(&self.outline())
    }

    /// One picture of the trees, each beneath the last. Each node's tooltip is its category.
    pub fn to_svg(trees: &[Tree]) -> String {
        tree::svg(&trees.iter().map(Tree::outline).collect::<Vec<_>>())
    }

    fn outline(&self) -> Vec<Node> {
        let (mut order, mut nodes) = (vec![self.clone()], Vec::new());
        while let Some(part) = order.get(nodes.len()).cloned() {
            let first = order.len();
            order.extend(part.children());
            let (label, detail) = (part.label(), part.category().to_string());
            nodes.push(Node { label, detail, is_leaf: part.is_leaf(), daughters: first..order.len() });
        }
        nodes
    }
}
