//! Makes drawings whose meaning is known.

use fpatr::{Object, Scene};

pub type Point = [f64; 2];

#[derive(Default)]
pub struct Drawing {
    pub objects: Vec<Object>,
    pub truth: Vec<[String; 3]>,
}

impl Drawing {
    pub fn add(&mut self, id: &str, label: &str, rect: [f64; 4]) -> &mut Object {
        self.objects.push(Object::new(id, label, rect));
        self.objects.last_mut().unwrap()
    }

    /// A node of 100 by 50 around a point.
    pub fn node(&mut self, id: &str, label: &str, [x, y]: Point) -> &mut Object {
        self.add(id, label, [x - 50.0, y - 25.0, x + 50.0, y + 25.0])
    }

    pub fn text(&mut self, id: &str, words: &str, [x, y]: Point) {
        self.add(id, "text", [x - 12.0, y - 7.0, x + 12.0, y + 7.0]).text = Some(words.into());
    }

    pub fn line(&mut self, id: &str, label: &str, points: &[Point]) -> &mut Object {
        let side = |axis: usize, pick: fn(f64, f64) -> f64| points.iter().map(|p| p[axis]).reduce(pick).unwrap();
        let line = self.add(id, label, [side(0, f64::min), side(1, f64::min), side(0, f64::max), side(1, f64::max)]);
        line.points = points.to_vec();
        line
    }

    /// An arrow as a pen might draw it: first the head, and then the shaft backwards.
    pub fn inked_arrow(&mut self, id: &str, points: &[Point]) {
        let [.., [x0, y0], [x, y]] = *points else { panic!("an arrow has two points") };
        let scale = 9.0 / (x - x0).hypot(y - y0);
        let (dx, dy) = ((x - x0) * scale, (y - y0) * scale);
        let head = vec![[x - dx - dy * 0.6, y - dy + dx * 0.6], [x, y], [x - dx + dy * 0.6, y - dy - dx * 0.6]];
        let arrow = self.line(id, "arrow", points);
        arrow.strokes = vec![head, arrow.points.drain(..).rev().collect()];
    }

    pub fn scene(&self) -> Scene {
        Scene::new("drawing", self.objects.clone())
    }

    fn relate(&mut self, source: &str, name: &str, target: &str) {
        self.truth.push([source, name, target].map(String::from));
    }

    fn named_node(&mut self, id: &str, label: &str, at: Point) {
        self.node(id, label, at);
        self.text(&format!("{id} name"), id, at);
        self.relate(&format!("{id} name"), "labels", id);
    }

    fn link(&mut self, from: &str, to: &str, points: &[Point], label: Option<(&str, Point)>) {
        let id = format!("{from} to {to}");
        self.inked_arrow(&id, points);
        self.relate(&id, "from", from);
        self.relate(&id, "to", to);
        if let Some((words, at)) = label {
            self.text(&format!("{id} label"), words, at);
            self.relate(&format!("{id} label"), "labels", &id);
        }
    }

    /// A flowchart of at least `size` objects: one loop after another, with no arrow touching a node.
    pub fn flowchart(size: usize) -> Drawing {
        let mut drawing = Drawing::default();
        drawing.named_node("start", "terminator", [0.0, 0.0]);
        let (mut last, mut y) = ("start".to_owned(), 0.0);
        while drawing.objects.len() < size {
            let [test, body, next] = ["test", "body", "next"].map(|name| format!("{name} {}", drawing.objects.len()));
            drawing.named_node(&test, "decision", [0.0, y + 120.0]);
            drawing.named_node(&body, "process", [200.0, y + 120.0]);
            drawing.named_node(&next, "data", [0.0, y + 230.0]);
            drawing.link(&last, &test, &[[0.0, y + 29.0], [0.0, y + 91.0]], None);
            drawing.link(&test, &body, &[[55.0, y + 120.0], [144.0, y + 120.0]], Some(("yes", [85.0, y + 135.0])));
            drawing.link(&body, &test, &[[200.0, y + 91.0], [200.0, y + 55.0], [4.0, y + 55.0]], None);
            drawing.link(&test, &next, &[[0.0, y + 149.0], [0.0, y + 200.0]], Some(("no", [-20.0, y + 168.0])));
            (last, y) = (next, y + 230.0);
        }
        drawing.named_node("end", "terminator", [0.0, y + 110.0]);
        drawing.link(&last, "end", &[[0.0, y + 29.0], [0.0, y + 81.0]], None);
        drawing.truth.sort();
        drawing
    }
}
