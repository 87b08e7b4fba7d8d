//! Reading scenes with a spatial grammar, and a host's own geometry for its rules.

use std::sync::Arc;

use super::costs::Costs;
use super::engine::Engine;
use super::error::{Error, ErrorKind, Result};
use super::forest::Forest;
use super::grammar::{Grammar, label_of};
use super::host::guarded;
use super::query::Goal;
use super::reading::{Attempt, Reading};
use super::tree::Tree;
use crate::compile::fault::{Cause, Fault};
use crate::compile::limits::Budget;
use crate::compile::native::{Call, Native, Setting, Stop};
use crate::notation::layout::context::Context;
use crate::notation::layout::conventions::{named_costs, table};
use crate::notation::layout::natives::{any_of, cover};
use crate::notation::layout::space::{Space, Spellings};
use crate::notation::layout::{leaves, widening};
use crate::notation::scene::{Object, Scene};
use crate::term::cover::Cover;

/// What a grammar says of labels and formats, asked once for all scenes.
pub(super) struct Conventions {
    pub spellings: Spellings,
    #[cfg(feature = "formats")]
    pub shown: Spellings,
    pub formats: Vec<Format>,
}

pub(super) struct Format {
    pub name: String,
    /// Gives the `Text` of a `Sem`.
    pub goal: Goal,
    /// Gives the `Text` of a scene with no reading.
    pub empty: Option<Goal>,
}

impl Grammar {
    /// The best reading of a scene. If no derivation covers the whole, it is that of the largest part.
    ///
    /// ```
    /// use fpatr::{Engine, Object, Relation, Scene};
    ///
    /// let mut engine = Engine::new();
    /// engine.load_library("math")?;
    /// let x = Object::new("a", "x", [0.0, 10.0, 12.0, 24.0]);
    /// let two = Object::new("b", "2", [14.0, 0.0, 21.0, 11.0]);
    /// let reading = engine.grammar()?.read(&Scene::new("demo", [x, two]))?;
    /// assert_eq!(reading.relations(), [Relation::new("a", "sup", "b")]);
    /// assert_eq!(reading.write("latex")?, "x^{2}");
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn read(&self, scene: &Scene) -> Result<Reading> {
        self.readings(scene, 1).map(|mut readings| readings.swap_remove(0))
    }

    /// Up to `most` readings of the whole scene, cheapest first, or else the one that [`read`](Grammar::read) gives.
    ///
    /// ```
    /// use fpatr::{Engine, Object, Scene};
    ///
    /// let mut engine = Engine::new();
    /// engine.load_library("math")?;
    /// let objects = [Object::new("a", "a", [0.0, 0.0, 10.0, 10.0]), Object::new("b", "n", [11.0, 4.0, 19.0, 12.0])];
    /// let readings = engine.grammar()?.readings(&Scene::new("demo", objects), 2)?;
    /// assert_eq!([readings[0].write("latex")?, readings[1].write("latex")?], ["a_{n}", "a n"]);
    /// assert!(readings[0].cost() < readings[1].cost());
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn readings(&self, scene: &Scene, most: usize) -> Result<Vec<Reading>> {
        let space = Arc::new(self.space(scene)?);
        let (leaves, wanted) = (leaves::of_space(&space, self.home.0.program.sorts.clone()), most.max(1));
        let (attempt, trees) = widening::search(&space, &self.rules().options.widening, wanted, |context| {
            let forest = self.parse_objects(leaves.clone(), context.clone())?;
            let mut trees: Vec<Tree> = forest.trees().take(wanted).collect::<Result<_>>()?;
            let (readings, edges) = (trees.len(), forest.effort().edges as usize);
            if trees.is_empty() {
                trees.extend(self.largest_part(&forest)?);
            }
            let covered = trees.first().map(|tree| tree.covered().len());
            let found = (Arc::new(Attempt { forest, context }), trees);
            Ok::<_, Error>(widening::Attempt { found, readings, covered, edges })
        })?;
        if trees.is_empty() {
            return Ok(vec![Reading::new(attempt, None)?]);
        }
        trees.into_iter().map(|tree| Reading::new(attempt.clone(), Some(tree))).collect()
    }

    /// The cheapest of the largest constituents of the start category's sort or, if there are none, of any sort.
    fn largest_part(&self, forest: &Forest) -> Result<Option<Tree>> {
        let start = forest.work(|parse| Ok(label_of(&self.home, &parse.start)))?;
        let mut parts: Vec<_> = forest.constituents().into_iter().map(|part| (part.label() != start, part)).collect();
        parts.sort_by(|(a_other, a), (b_other, b)| {
            (a_other, b.size()).cmp(&(b_other, a.size())).then(a.cost().total_cmp(&b.cost()))
        });
        parts.iter().find_map(|(_, part)| part.trees().next()).transpose()
    }

    /// Uses these costs for `linked` and `link_cost`, in place of any that the grammar names. See [`Costs`].
    #[must_use]
    pub fn with_costs(mut self, costs: &Costs) -> Grammar {
        self.costs = Some(costs.clone());
        self
    }

    /// The formats that [`Reading::write`] takes: those that the grammar lists as `format(Name)`, and `term`.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.load_library("math")?;
    /// assert_eq!(engine.grammar()?.formats()?, ["latex", "mathml", "term"]);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn formats(&self) -> Result<Vec<String>> {
        Ok(self.conventions()?.formats.iter().map(|format| format.name.clone()).chain(["term".into()]).collect())
    }

    fn space(&self, scene: &Scene) -> Result<Space> {
        scene.check().map_err(|cause| Error::new(ErrorKind::Input, cause))?;
        Space::check_room(&scene.objects, &Budget::new(self.limits)).map_err(|fault| self.error(fault))?;
        let named = || named_costs(&self.rules().options);
        let model = self.costs.as_ref().map(|costs| costs.0.clone()).or_else(named);
        Ok(Space::new(&scene.objects, &self.conventions()?.spellings, model))
    }

    pub(super) fn conventions(&self) -> Result<&Conventions> {
        let read = || {
            let setting = Setting::new(self.home.0.program.clone(), Budget::new(self.limits));
            let table = |name| table(&setting, name).map_err(|fault| self.error(fault));
            let mut formats = Vec::new();
            for answer in self.home.query("format(Name)").into_iter().flatten() {
                let Some(name) = answer?.value("Name") else { continue };
                let written = name.in_any_program();
                let goal = Goal::read(self.home.clone(), &format!("Text = written({written}, Sem)"), false)?;
                let empty = Goal::read(self.home.clone(), &format!("Text = written_empty({written})"), false).ok();
                formats.extend(name.name().map(|name| Format { name: name.to_owned(), goal, empty }));
            }
            Ok(Conventions {
                spellings: table("spelling")?,
                #[cfg(feature = "formats")]
                shown: table("shown")?,
                formats,
            })
        };
        self.conventions.get_or_init(read).as_ref().map_err(Error::clone)
    }
}

impl Engine {
    /// Adds an expander, which tells a spatial rule where to look for its next daughter.
    ///
    /// It gets all the objects of the scene, and the positions among them of a cover's. It returns the covers that
    /// may follow, as positions too. A rule calls it as `lazy name(Cover)`.
    ///
    /// ```
    /// use fpatr::{Engine, Object, Scene};
    ///
    /// let mut engine = Engine::new();
    /// engine.register_expander("wired_to", |objects, cover| {
    ///     let target = objects[cover[0]].attributes.get("to");
    ///     (0..objects.len()).filter(|&at| Some(&objects[at].id) == target).map(|at| vec![at]).collect()
    /// });
    /// engine.register_measure("drop", |a, b| b[0].rect.top - a[0].rect.bottom);
    /// engine.load("circuit.fpatr", r#"
    ///     circuit[sem: lights[Lamp]] ==>
    ///         object[cover: S, label: "switch"],
    ///         object[cover: L & lazy wired_to(S), id: Lamp]
    ///       @ drop(S, L).
    /// "#)?;
    /// let mut switch = Object::new("s", "switch", [0.0, 0.0, 1.0, 1.0]);
    /// switch.attributes.insert("to".into(), "hall".into());
    /// let reading = engine.grammar()?.read(&Scene::new("demo", [switch, Object::new("hall", "lamp", [0.0, 4.0, 1.0, 5.0])]))?;
    /// assert_eq!((reading.write("term")?, reading.cost()), (r#"lights["hall"]"#.into(), 3.0));
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn register_expander(
        &mut self,
        name: &str,
        expand: impl Fn(&[Object], &[usize]) -> Vec<Vec<usize>> + Send + Sync + 'static,
    ) -> &mut Engine {
        let run = move |call: &mut Call| {
            let (objects, own) = (Context::of(call)?.space.objects(), cover(call, 0)?.iter().collect::<Vec<_>>());
            let covers = guarded(call, |_| Ok(expand(objects, &own)))?;
            if let Some(position) = covers.iter().flatten().find(|&&position| position >= objects.len()) {
                let message = format!("`{}` gave object {position}, and the scene has {}", call.name, objects.len());
                return Err(Fault::of(Cause::Host, message).into());
            }
            any_of(call, covers.into_iter().map(Cover::from_iter))
        };
        self.add_native(Native::function(name, 1, run).opens())
    }

    /// Adds a function from the objects of two covers to a number, for the guards and costs of spatial rules.
    /// [`register_expander`](Engine::register_expander) has an example.
    pub fn register_measure(
        &mut self,
        name: &str,
        measure: impl Fn(&[&Object], &[&Object]) -> f64 + Send + Sync + 'static,
    ) -> &mut Engine {
        self.add_native(Native::function(name, 2, move |call| {
            let objects = Context::of(call)?.space.objects();
            let members = |index| Ok::<Vec<_>, Stop>(cover(call, index)?.iter().map(|at| &objects[at]).collect());
            let (first, second) = (members(0)?, members(1)?);
            match guarded(call, |_| Ok(measure(&first, &second)))? {
                number if number.is_finite() => Ok(call.store.float(number)),
                other => Err(Fault::of(Cause::Host, format!("`{}` gave {other}", call.name)).into()),
            }
        }))
    }
}
