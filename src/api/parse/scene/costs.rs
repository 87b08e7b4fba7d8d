//! Costs that are fitted to labelled scenes.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::api::error::{Error, ErrorKind, Result};
use crate::api::parse::grammar::Grammar;
use crate::notation::layout::fitting::examples;
use crate::notation::learn::prior::Prior;
use crate::notation::learn::{Fitted, Plan, built_in, links, strokes};
use crate::notation::scene::{Relation, Scene, Symbol};

/// How unlikely it is that one object stands in a named relation to another, given their labels, their boxes and
/// what is around them. Rules use these through `linked` and `link_cost` of the library `geometry`.
///
/// They may also hold a model of [which strokes make which symbol](Costs::fit_strokes), and a [prior](Grammar::fit_prior).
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

/// The settings of [`Grammar::fit`], [`Grammar::fit_prior`] and [`Costs::fit_strokes`].
#[derive(Clone, Debug)]
pub struct Fitting {
    epochs: usize,
    credit: String,
    width: usize,
    earlier: Costs,
}

impl Default for Fitting {
    fn default() -> Fitting {
        Fitting { epochs: 24, credit: String::new(), width: 32, earlier: Costs(Fitted::default()) }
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

    /// The size of a new model of strokes, from 1 to 128: 32, unless this is set. Its file and its time grow with the
    /// square, and multiples of 16 run best.
    #[must_use]
    pub fn width(self, width: usize) -> Fitting {
        Fitting { width, ..self }
    }

    /// Goes on from these costs, as far as they have the model that is being fitted. Their labels, credit and size are
    /// kept, and the fewer the new examples, the less is changed.
    #[must_use]
    pub fn after(self, earlier: &Costs) -> Fitting {
        Fitting { earlier: earlier.clone(), ..self }
    }

    fn plan<'a, M>(&'a self, earlier: &'a Option<Arc<M>>) -> Plan<'a, M> {
        Plan { epochs: self.epochs, credit: &self.credit, earlier: earlier.as_deref() }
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
        let model = links::fit(&self.examples(scenes)?, &fitting.plan(&fitting.earlier.0.links), &mut report);
        Ok(Costs(Fitted { links: Some(Arc::new(model)), ..Fitted::default() }))
    }

    /// Counts which labels stand in which relation to which, to help choose among the readings of bare strokes.
    pub fn fit_prior<'a>(
        &self,
        scenes: impl IntoIterator<Item = (&'a Scene, &'a [Relation])>,
        fitting: Fitting,
    ) -> Result<Costs> {
        let prior = Prior::fit(&self.examples(scenes)?, fitting.earlier.0.prior.as_deref(), &fitting.credit);
        Ok(Costs(Fitted { prior: Some(Arc::new(prior)), ..Fitted::default() }))
    }

    fn examples<'a>(
        &self,
        scenes: impl IntoIterator<Item = (&'a Scene, &'a [Relation])>,
    ) -> Result<Vec<links::Example>> {
        examples(scenes.into_iter(), &self.conventions()?.spellings).map_err(refusal)
    }
}

impl Costs {
    /// Those of `math` or `flowchart`, as far as this build has them.
    pub fn built_in(name: &str) -> Option<Costs> {
        let fitted =
            Fitted { links: built_in::costs(name), strokes: built_in::strokes(name), prior: built_in::prior(name) };
        (fitted.links.is_some() || fitted.strokes.is_some()).then_some(Costs(fitted))
    }

    /// These costs, with the models that only `others` have.
    #[must_use]
    pub fn or(self, others: &Costs) -> Costs {
        let (own, others) = (self.0, others.0.clone());
        Costs(Fitted {
            links: own.links.or(others.links),
            strokes: own.strokes.or(others.strokes),
            prior: own.prior.or(others.prior),
        })
    }

    /// Fits a model to scenes of [bare strokes](Scene::of_strokes) with their true symbols, which may have any labels. A
    /// stroke in no symbol is learned as stray. After each epoch `report` gets its number and the mean loss for a stroke.
    ///
    /// ```no_run
    /// use fpatr::{Costs, Fitting, Scene, Symbol};
    ///
    /// let bars = Scene::of_strokes("sample", [0.0, 3.0, 6.0].map(|y| vec![[0.0, y], [9.0, y]]));
    /// let truth = [Symbol::new("a", "\\equiv", [0, 1, 2])];
    /// let math = Costs::built_in("math").unwrap();
    /// let costs = Costs::fit_strokes([(&bars, &truth[..])], Fitting::default().after(&math), |_, _| {})?;
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn fit_strokes<'a>(
        scenes: impl IntoIterator<Item = (&'a Scene, &'a [Symbol])>,
        fitting: Fitting,
        mut report: impl FnMut(usize, f64),
    ) -> Result<Costs> {
        let examples = strokes::examples(scenes.into_iter()).map_err(refusal)?;
        let model = strokes::fit(&examples, &fitting.plan(&fitting.earlier.0.strokes), fitting.width, &mut report);
        Ok(Costs(Fitted { strokes: Some(Arc::new(model)), ..Fitted::default() }))
    }
}

impl Scene {
    /// The scene whose objects are these symbols of its bare strokes, as [`Grammar::fit`] takes it.
    pub fn with_symbols(&self, symbols: &[Symbol]) -> Result<Scene> {
        Ok(Scene::new(&self.id, strokes::objects(self, symbols).map_err(refusal)?))
    }
}

fn refusal(cause: String) -> Error {
    Error::new(ErrorKind::Input, cause)
}

impl FromStr for Costs {
    type Err = Error;

    fn from_str(text: &str) -> Result<Costs> {
        Fitted::read(text).map(Costs).map_err(refusal)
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
