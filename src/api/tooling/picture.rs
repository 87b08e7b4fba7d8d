//! Other ways to show a state than on one line: indented, and as pictures.

use crate::api::error::{Error, ErrorKind, Result};
use crate::api::program::engine::Engine;
use crate::api::value::parts::Value;
use crate::api::value::state::State;
use crate::formats::picture;
use crate::syntax::bounds::Bounds;
use crate::syntax::format::indent;
use crate::term::graph::Graph;
use crate::term::symbol::Symbol;

/// A kind of picture of a [`State`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Picture {
    /// The terms as a graph, with the waiting goals, for Graphviz.
    Dot,
    /// Attribute-value matrices, as an SVG document.
    Svg,
    /// Attribute-value matrices, as a LaTeX display that needs no package.
    Latex,
    /// The notation of Wittenburg's F-PATR, which `patr` reads.
    Patr,
}

impl State {
    /// As it displays, if that fits in `width` columns. Otherwise each variable and each waiting goal starts a line,
    /// and large terms are laid out as indented matrices.
    ///
    /// ```
    /// let state = fpatr::Engine::new().state()?.add("X = np[num: sg, per: P], P > 1")?.unwrap();
    /// assert_eq!(state.indented(20), "X = np[\n    num: sg,\n    per: P\n]\nif P > 1");
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn indented(&self, width: usize) -> String {
        let line = self.to_string();
        if line.chars().count() <= width {
            return line;
        }
        let (equations, goals) = self.printed_parts();
        let lines = |parts: &[String], width| Vec::from_iter(parts.iter().map(|part| indent(part, width))).join(",\n");
        let shown = if equations.is_empty() { "yes".to_owned() } else { lines(&equations, width) };
        let waiting = lines(&goals, width.saturating_sub(3)).replace('\n', "\n   ");
        if goals.is_empty() { shown } else { format!("{shown}\nif {waiting}") }
    }

    /// A picture of the variables and the waiting goals. It fails for a term that is nested too deep to draw.
    ///
    /// ```
    /// let state = fpatr::Engine::new().state()?.add("T = [a: A, b: A], A > 1")?.unwrap();
    /// assert_eq!(state.picture(fpatr::Picture::Patr)?, "[a: 1[] b: 1[]] (> <1> 1)\n");
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn picture(&self, kind: Picture) -> Result<String> {
        let (equations, goals) = self.printed_parts();
        let picture = picture::Picture::read(&equations, &goals).map_err(|problem| {
            Error::new(ErrorKind::SizeLimit, format!("cannot draw this answer: {}", problem.message)).with_help(
                format!("a picture shows at most {} levels; select a part with a path", Bounds::DEFAULT.nesting),
            )
        })?;
        Ok(match kind {
            Picture::Dot => picture.to_dot(),
            Picture::Svg => picture.to_svg(),
            Picture::Latex => picture.to_latex(),
            Picture::Patr => picture.to_notation(),
        })
    }

    fn printed_parts(&self) -> (Vec<String>, Vec<String>) {
        let mut printer = self.printer(&self.0.in_order());
        let equations = printer.bindings().into_iter().map(|(name, value)| format!("{name} = {value}")).collect();
        (equations, printer.goals().into_iter().map(|(_, text)| text).collect())
    }
}

impl Value {
    /// A picture of this term alone, under the name `Term`, as [`State::picture`] draws it.
    ///
    /// ```
    /// let state = fpatr::Engine::new().state()?.add("T = [a: [b: A, c: A]], A > 1")?.unwrap();
    /// let part = state.value("T").unwrap().feature("a").unwrap();
    /// assert_eq!(part.picture(fpatr::Picture::Patr)?, "[b: 1[] c: 1[]]\n");
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn picture(&self, kind: Picture) -> Result<String> {
        let graph = Graph::without_goals(self.cells(), &[self.word]);
        self.home.holding(&graph, &self.home.0.code).naming([(Symbol::new("Term"), graph.roots()[0])]).picture(kind)
    }
}

impl Engine {
    /// The program's declared sorts and their order, for Graphviz.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.load("sorts.fpatr", "student <| person.")?;
    /// assert!(engine.sorts_as_dot()?.contains(r#""student" -> "person";"#));
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn sorts_as_dot(&self) -> Result<String> {
        let sorts = &self.program()?.sorts;
        let declared = sorts.names().iter().filter(|sort| !crate::term::sorts::BUILTIN.contains(sort));
        Ok(picture::hierarchy(
            declared.map(|&sort| (sort.as_str(), sorts.parents(sort).map(|above| above.as_str()).collect())),
        ))
    }
}
