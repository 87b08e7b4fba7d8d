//! Reading scenes with a spatial grammar.

use std::sync::Arc;

use super::costs::Costs;
use super::reading::{Attempt, Reading};
use super::strokes::Recall;
use crate::api::error::{Error, ErrorKind, Result};
use crate::api::parse::forest::Forest;
use crate::api::parse::grammar::{Grammar, label_of};
use crate::api::parse::tree::Tree;
use crate::api::query::run::Goal;
use crate::api::value::parts::Value;
use crate::code::limits::Budget;
use crate::notation::diagram::relations::is_headless;
use crate::notation::ink::source::Ink;
use crate::notation::layout::context::Context;
use crate::notation::layout::conventions::named_costs;
use crate::notation::layout::space::Space;
use crate::notation::layout::{glyphs, leaves, widening};
use crate::notation::learn::prior::Prior;
use crate::notation::learn::{built_in, links, strokes};
use crate::notation::scene::Scene;
use crate::term::store::Store;
use crate::term::word::Word;

impl Grammar {
    /// The best reading of a scene. If no derivation covers the whole, it is that of the largest part. A scene
    /// of [bare strokes](Scene::of_strokes) is also divided into [symbols](Reading::symbols).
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
    /// The first is always that one, and print has no other.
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
        scene.check().map_err(|cause| Error::new(ErrorKind::Input, cause))?;
        let most = most.max(1);
        // People rule a fraction's bar with the editor's tool for lines.
        let freehand = || Ink::of_freehand(scene, is_headless).filter(|_| self.recogniser().is_some());
        if let Some(ink) = Ink::of_bare(scene).or_else(freehand) {
            return self.read_ink(&ink, most, &mut Recall::default());
        }
        Space::check_room(&scene.objects, &Budget::new(self.limits)).map_err(|fault| self.error(fault))?;
        if let Some(reading) = self.read_as_print(scene)? {
            return Ok(vec![reading]);
        }
        self.readings_of(&Arc::new(Space::new(&scene.objects, &self.conventions()?.spellings, self.link_model())), most)
    }

    pub(super) fn link_model(&self) -> Option<Arc<links::Model>> {
        self.costs.links.clone().or_else(|| named_costs(&self.rules().options))
    }

    pub(super) fn recogniser(&self) -> Option<Arc<strokes::Model>> {
        self.costs.strokes.clone().or_else(|| built_in::strokes(self.rules().options.costs.last()?.symbol.as_str()))
    }

    pub(super) fn prior(&self) -> Option<Arc<Prior>> {
        self.costs.prior.clone().or_else(|| built_in::prior(self.rules().options.costs.last()?.symbol.as_str()))
    }

    pub(super) fn readings_of(&self, space: &Arc<Space>, most: usize) -> Result<Vec<Reading>> {
        let mut readings = self.search(space, 1, most)?;
        if readings.len() < most && readings[0].left_over().is_empty() && space.judged().is_some() {
            // A more tolerant search prices the same links anew, and must not change which reading is the best.
            let (first, least) = (readings.len(), readings[readings.len() - 1].cost());
            for other in self.search(space, most, most.saturating_add(first))? {
                let is_same = |known: &Reading| {
                    (known.relations(), known.labels(), known.symbols())
                        == (other.relations(), other.labels(), other.symbols())
                };
                if readings.len() < most && other.cost() >= least && !readings[..first].iter().any(is_same) {
                    readings.push(other);
                }
            }
        }
        Ok(readings)
    }

    /// Up to `most` readings from the first attempt that has `enough`.
    fn search(&self, space: &Arc<Space>, enough: usize, most: usize) -> Result<Vec<Reading>> {
        let leaves = leaves::of_space(space, self.home.0.program.sorts.clone());
        let (attempt, trees) = widening::search(space, &self.rules().options.widening, enough, |context| {
            let forest = self.parse_objects(leaves.clone(), context.clone())?;
            let mut trees: Vec<Tree> = forest.trees().take(most).collect::<Result<_>>()?;
            let (readings, edges) = (trees.len(), forest.effort().edges as usize);
            if trees.is_empty() {
                trees.extend(self.largest_part(&forest)?);
            }
            let covered = trees.first().map(|tree| tree.covered().len());
            let found = (Arc::new(Attempt { forest, context }), trees);
            Ok::<_, Error>(widening::Attempt { found, readings, covered, edges })
        })?;
        if trees.is_empty() {
            return Ok(vec![Reading::of_tree(attempt, None)?]);
        }
        trees.into_iter().map(|tree| Reading::of_tree(attempt.clone(), Some(tree))).collect()
    }

    /// What the grammar's `print_reading` makes of a scene, unless it has none, or leaves the scene to its rules.
    fn read_as_print(&self, scene: &Scene) -> Result<Option<Reading>> {
        let conventions = self.conventions()?;
        let is_print =
            glyphs::are_typeset(&scene.objects) || self.costs.links.is_none() && glyphs::may_be_print(&scene.objects);
        let Some(goal) = conventions.print.as_ref().filter(|_| is_print && self.start.is_none()) else {
            return Ok(None);
        };
        let space = Arc::new(Space::new(&scene.objects, &conventions.spellings, None));
        let context = Arc::new(Context::new(space, None));
        let glyphs = |store: &mut Store| glyphs::list(&context.space, &conventions.spellings, store);
        let Some(sem) = self.ask_of_scene(goal, &context, ["Glyphs", "Sem"], glyphs)? else { return Ok(None) };
        let attempt = Attempt { forest: self.parse_objects(Vec::new(), context.clone())?, context };
        Reading::of_print(Arc::new(attempt), sem).map(Some)
    }

    /// The value of one variable in a goal's first answer, where another is what `make` makes.
    pub(super) fn ask_of_scene(
        &self,
        goal: &Goal,
        context: &Arc<Context>,
        [given, wanted]: [&str; 2],
        make: impl FnOnce(&mut Store) -> Word,
    ) -> Result<Option<Value>> {
        let mut query = goal.query().with_limits(self.limits);
        query.machine.setting.context = Some(context.clone());
        let at = query.variables().iter().position(|&name| name == given).expect("the goal names what it is given");
        let (variable, store) = (query.words()[at], &mut query.machine.store);
        let value = make(store);
        store.unify(variable, value);
        Ok(query.next().transpose()?.and_then(|answer| answer.value(wanted)))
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

    /// Uses these costs for `linked`, `link_cost` and bare strokes, in place of any that the grammar names. See [`Costs`].
    #[must_use]
    pub fn with_costs(mut self, costs: &Costs) -> Grammar {
        self.costs = costs.0.clone();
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
}
