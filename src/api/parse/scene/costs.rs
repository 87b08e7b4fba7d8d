//! Costs that are fitted to labelled scenes.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::api::error::{Error, ErrorKind, Result};
use crate::api::parse::grammar::Grammar;
use crate::notation::layout::fitting::examples;
use crate::notation::learn::links;
use crate::notation::learn::{Fitted, Plan};
use crate::notation::scene::{Relation, Scene};

/// How unlikely it is that one object stands in a named relation to another, given their labels, their boxes and
/// what is around them. Rules use these through `linked` and `link_cost` of the library `geometry`.
///
/// They display as the text of a `.costs` file, and parse from it.
///
/// ```
/// use fpatr::{Costs, Engine, Fitting, Object, Relation, Scene};
///
/// let mut engine = Engine::new();
/// engine.load("captions.fpatr", r#"
///     use geometry.
///     figure[sem: [relations: [rel[P, caption, T]]]] ==>
///         object[cover: P, label: "picture"],
///         object[cover: T & lazy linked(P, caption), label: "text"]
///       @ link_cost(P, caption, T).
/// "#)?;
/// let text = |id, top: f64| Object::new(id, "text", [0.0, top, 8.0, top + 1.0]);
/// let page = Scene::new("page", [text("over", -2.0), Object::new("p", "picture", [0.0, 0.0, 8.0, 6.0]), text("under", 7.0)]);
/// let truth = vec![Relation::new("p", "caption", "under")];
///
/// let costs = engine.grammar()?.fit([(&page, &truth[..])], Fitting::default().epochs(3).credit("One page."), |_, _| {})?;
/// let costs: Costs = costs.to_string().parse()?;
/// assert_eq!(engine.grammar()?.with_costs(&costs).read(&page)?.relations(), truth);
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Clone)]
pub struct Costs(pub(crate) Fitted);

/// The settings of [`Grammar::fit`].
#[derive(Clone, Debug)]
pub struct Fitting {
    epochs: usize,
    credit: String,
}

impl Default for Fitting {
    fn default() -> Fitting {
        Fitting { epochs: 24, credit: String::new() }
    }
}

impl Fitting {
    /// How often to go through the scenes: 24 times, unless this is set.
    #[must_use]
    pub fn epochs(self, epochs: usize) -> Fitting {
        Fitting { epochs: epochs.max(1), ..self }
    }

    /// Where the scenes come from and under what licence, to stand at the top of the file.
    #[must_use]
    pub fn credit(self, credit: impl Into<String>) -> Fitting {
        Fitting { credit: credit.into(), ..self }
    }
}

impl Grammar {
    /// Fits [`Costs`] to scenes with their true relations, which may have any labels and names. Of the grammar it
    /// uses only the spellings of labels. After each epoch `report` gets its number and the mean loss for an object.
    pub fn fit<'a>(
        &self,
        scenes: impl IntoIterator<Item = (&'a Scene, &'a [Relation])>,
        fitting: Fitting,
        mut report: impl FnMut(usize, f64),
    ) -> Result<Costs> {
        let examples = examples(scenes.into_iter(), &self.conventions()?.spellings);
        let examples = examples.map_err(|cause| Error::new(ErrorKind::Input, cause))?;
        let plan = Plan { epochs: fitting.epochs, credit: &fitting.credit, earlier: None };
        Ok(Costs(Fitted { links: Some(Arc::new(links::fit(&examples, &plan, &mut report))), ..Fitted::default() }))
    }
}

impl FromStr for Costs {
    type Err = Error;

    fn from_str(text: &str) -> Result<Costs> {
        Fitted::read(text).map(Costs).map_err(|cause| Error::new(ErrorKind::Input, cause))
    }
}

impl fmt::Display for Costs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.write())
    }
}

impl fmt::Debug for Costs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let relations = self.0.links.as_ref().map_or(&[][..], |links| links.relations());
        f.debug_struct("Costs").field("relations", &relations).finish_non_exhaustive()
    }
}
