//! The part of a file of costs that holds one model.

use super::network::{Layer, Shape};

/// The lines of one model, each as its first word and the rest.
pub(super) struct Section<'a>(pub &'a [(&'a str, &'a str)]);

impl Section<'_> {
    pub fn all(&self, key: &str) -> Vec<String> {
        self.0.iter().filter(|line| line.0 == key).map(|line| line.1.to_owned()).collect()
    }

    pub fn layers(&self, shapes: Vec<Shape>) -> Option<Vec<Layer>> {
        let mut stored = self.0.iter().filter(|line| matches!(line.0, "layer" | "packed"));
        shapes.into_iter().map(|shape| stored.next().and_then(|(form, line)| Layer::read(form, line, shape))).collect()
    }
}
