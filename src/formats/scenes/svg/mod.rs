//! Reads a plain SVG as a scene, such as Graphviz, Mermaid and draw.io write.
//!
//! [`marks`] finds what is painted, with the [`paint`] and the [`paths`] of each element. [`figures`] puts the marks
//! together as shapes, [`lanes`], [`lines`] and texts, names each shape by its silhouette, and adds the [`records`] of what
//! each line touches.

mod figures;
mod lanes;
mod lines;
mod marks;
mod paint;
mod paths;
mod records;
mod words;

use roxmltree::Node;

use crate::notation::scene::Scene;

pub(super) fn read(root: Node, id: &str) -> Result<Scene, String> {
    let scene = Scene::new(id, figures::objects(marks::all(root)?));
    if scene.objects.is_empty() {
        return Err("this SVG holds no shapes, lines or texts, and no editor's diagram".into());
    }
    scene.check().map(|()| scene)
}
