//! A host's own expanders and measures, for spatial rules to call.

use crate::api::program::engine::Engine;
use crate::api::program::host::guarded;
use crate::code::fault::{Cause, Fault};
use crate::code::native::{Call, Native, Stop};
use crate::notation::layout::context::Context;
use crate::notation::layout::natives::{any_of, cover};
use crate::notation::scene::Object;
use crate::term::cover::Cover;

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
            let space = &Context::of(call)?.space;
            let (objects, own) = (space.objects(), space.objects_in(&cover(call, 0)?));
            let covers = guarded(call, |_| Ok(expand(objects, &own)))?;
            if let Some(position) = covers.iter().flatten().find(|&&position| position >= objects.len()) {
                let message = format!("`{}` gave object {position}, and the scene has {}", call.name, objects.len());
                return Err(Fault::of(Cause::Host, message).into());
            }
            let cover =
                |objects: Vec<usize>| objects.iter().fold(Cover::default(), |all, &at| all.union(&space.cover_of(at)));
            any_of(call, covers.into_iter().map(cover))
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
            let space = &Context::of(call)?.space;
            let objects = |cover| space.objects_in(&cover).into_iter().map(|at| &space.objects()[at]);
            let members = |index| Ok::<Vec<_>, Stop>(objects(cover(call, index)?).collect());
            let (first, second) = (members(0)?, members(1)?);
            match guarded(call, |_| Ok(measure(&first, &second)))? {
                number if number.is_finite() => Ok(call.store.float(number)),
                other => Err(Fault::of(Cause::Host, format!("`{}` gave {other}", call.name)).into()),
            }
        }))
    }
}
