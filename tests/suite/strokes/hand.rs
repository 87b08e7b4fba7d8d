//! A made-up handwriting: formulas and flowcharts as strokes, with the symbols that they are meant to be.

pub type Stroke = Vec<[f64; 2]>;

/// The points through which each stroke curves, with the baseline at 100. A point given twice is a corner.
const GLYPHS: &[(&str, &str)] = &[
    ("x", "0 50, 12 58, 28 88, 42 100 | 42 50, 20 76, 0 100"),
    ("y", "0 50, 5 85, 20 95, 36 75, 38 50, 38 50, 37 110, 28 138, 10 142, 3 130"),
    ("a", "36 56, 20 50, 4 64, 2 88, 14 100, 30 86, 37 54, 37 54, 38 88, 48 100"),
    ("b", "4 0, 3 50, 2 100, 2 100, 8 68, 24 56, 38 70, 34 92, 18 101, 3 97"),
    ("c", "36 56, 22 50, 5 62, 1 84, 14 100, 38 94"),
    ("n", "2 50, 3 100, 3 100, 9 66, 24 51, 36 62, 38 100"),
    ("i", "5 52, 3 90, 8 100, 16 95 | 6 28, 7 29"),
    ("0", "24 8, 6 24, 0 58, 8 92, 24 100, 40 84, 44 48, 38 16, 22 9"),
    ("1", "0 35, 20 8, 20 8, 19 55, 18 100"),
    ("2", "3 28, 14 10, 34 10, 42 30, 26 64, 0 100, 0 100, 24 98, 48 99"),
    ("3", "3 18, 20 8, 38 18, 34 40, 16 51, 16 51, 36 58, 43 80, 26 99, 0 92"),
    ("4", "26 8, 12 42, 0 68, 0 68, 25 68, 50 67 | 36 35, 35 100"),
    ("+", "0 66, 24 65, 48 65 | 24 41, 24 65, 23 90"),
    ("\\pm", "0 56, 24 55, 48 55 | 24 32, 24 55, 23 78 | 0 94, 24 93, 48 93"),
    ("-", "0 67, 22 66, 44 66"),
    ("=", "0 56, 25 55, 50 55 | 1 78, 25 77, 51 77"),
    ("(", "22 0, 6 28, 0 60, 6 92, 22 116"),
    (")", "0 0, 16 28, 22 60, 16 92, 0 116"),
    (".", "1 98, 3 99, 2 100"),
];

/// A Catmull-Rom curve through the points.
fn curve(through: &[[f64; 2]]) -> Stroke {
    let at = |index: usize| through[index.clamp(1, through.len()) - 1];
    let piece = |index: usize| {
        let [a, b, c, d] = [index, index + 1, index + 2, index + 3].map(at);
        (0..if b == c { 0 } else { 5 }).map(move |step| {
            let t = f64::from(step) / 5.0;
            [0, 1].map(|axis| {
                let [a, b, c, d] = [a, b, c, d].map(|point| point[axis]);
                b + t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a))) / 2.0
            })
        })
    };
    (0..through.len() - 1).flat_map(piece).chain([at(through.len())]).collect()
}

/// Nearly straight lines from corner to corner.
fn lines(corners: &[[f64; 2]]) -> Stroke {
    let side =
        |ends: &[[f64; 2]]| curve(&[ends[0], [0, 1].map(|axis| (ends[0][axis] + ends[1][axis]) / 2.0 + 1.5), ends[1]]);
    corners.windows(2).flat_map(side).collect()
}

#[derive(Clone, Default)]
pub struct Writing {
    /// Each symbol's label and strokes, in the order of drawing.
    pub symbols: Vec<(&'static str, Vec<Stroke>)>,
}

/// Symbols side by side. One that starts with `^` or `_` is a script.
pub fn row(labels: &'static str) -> Writing {
    labels.split(' ').fold(Writing::default(), |row, word| {
        let name = word.trim_start_matches(['^', '_']);
        let &(label, strokes) = GLYPHS.iter().find(|glyph| glyph.0 == name).expect("a known glyph");
        let point = |text: &str| text.trim().split_once(' ').map(|(x, y)| [x, y].map(|n| n.parse().unwrap())).unwrap();
        let strokes = strokes.split('|').map(|stroke| curve(&stroke.split(',').map(point).collect::<Vec<_>>()));
        let glyph = Writing { symbols: vec![(label, strokes.collect())] };
        match word.as_bytes()[0] {
            b'^' => row.then(glyph.placed(0.5, [0.0, -22.0]), 8.0),
            b'_' => row.then(glyph.placed(0.5, [0.0, 76.0]), 8.0),
            _ => row.then(glyph, 24.0),
        }
    })
}

impl Writing {
    fn one(label: &'static str, strokes: Vec<Stroke>) -> Writing {
        Writing { symbols: vec![(label, strokes)] }
    }

    pub fn strokes(&self) -> Vec<Stroke> {
        self.symbols.iter().flat_map(|(_, strokes)| strokes.clone()).collect()
    }

    /// Each symbol's label, with the indices of its strokes.
    pub fn truth(&self) -> Vec<(String, Vec<usize>)> {
        let mut indices = 0..;
        self.symbols
            .iter()
            .map(|(label, own)| (label.to_string(), indices.by_ref().take(own.len()).collect()))
            .collect()
    }

    fn sides(&self) -> [f64; 4] {
        let around = |[l, t, r, b]: [f64; 4], [x, y]: [f64; 2]| [l.min(x), t.min(y), r.max(x), b.max(y)];
        self.strokes().concat().into_iter().fold([f64::MAX, f64::MAX, f64::MIN, f64::MIN], around)
    }

    pub fn placed(mut self, scale: f64, [dx, dy]: [f64; 2]) -> Writing {
        let points = self.symbols.iter_mut().flat_map(|(_, strokes)| strokes).flatten();
        points.for_each(|[x, y]| (*x, *y) = (*x * scale + dx, *y * scale + dy));
        self
    }

    pub fn with(mut self, other: Writing) -> Writing {
        self.symbols.extend(other.symbols);
        self
    }

    pub fn then(self, next: Writing, gap: f64) -> Writing {
        let shift = if self.symbols.is_empty() { 0.0 } else { self.sides()[2] + gap - next.sides()[0] };
        self.with(next.placed(1.0, [shift, 0.0]))
    }

    pub fn over(self, below: Writing) -> Writing {
        let (upper, lower) = (self.sides(), below.sides());
        let width = (upper[2] - upper[0]).max(lower[2] - lower[0]) + 40.0;
        let centred = |sides: [f64; 4]| (width - sides[0] - sides[2]) / 2.0;
        let bar = Writing::one("-", vec![lines(&[[0.0, 66.0], [width, 65.0]])]);
        let below = below.placed(1.0, [centred(lower), 90.0 - lower[1]]);
        self.placed(1.0, [centred(upper), 42.0 - upper[3]]).with(bar).with(below)
    }

    pub fn root(self) -> Writing {
        let [left, top, right, bottom] = self.sides();
        let corners = [
            [left - 62.0, bottom - 40.0],
            [left - 40.0, bottom + 8.0],
            [left - 18.0, top - 18.0],
            [right + 10.0, top - 20.0],
        ];
        Writing::one("\\sqrt", vec![lines(&corners)]).with(self)
    }
}

pub fn quadratic() -> Writing {
    row("x =").then(row("- b \\pm").then(row("b ^2 - 4 a c").root(), 24.0).over(row("2 a")), 30.0)
}

/// A start, an input, a decision that leads back to it through a step, and an end.
pub fn flowchart() -> Writing {
    let oval = |y: f64| {
        let point = |step: i32| (f64::from(step) * 0.53 - 1.6).sin_cos();
        Writing::one(
            "terminator",
            vec![curve(&Vec::from_iter((0..13).map(point).map(|(s, c)| [200.0 - 85.0 * c, y + 32.0 * s])))],
        )
    };
    let shape = |label, [a, b, c, d]: [[f64; 2]; 4]| Writing::one(label, vec![lines(&[a, d]), lines(&[a, b, c, d])]);
    let text = |words, x: f64, y: f64| Writing::one("text", row(words).placed(0.28, [x, y - 18.0]).strokes());
    let arrow = |corners: &[[f64; 2]]| {
        let [.., [x0, y0], [x, y]] = *corners else { panic!("an arrow has two ends") };
        let [dx, dy] = [x - x0, y - y0].map(|part| 11.0 * part / (x - x0).hypot(y - y0));
        Writing::one(
            "arrow",
            vec![
                lines(corners),
                lines(&[[x - 1.3 * dx - dy, y - 1.3 * dy + dx], [x, y], [x - 1.3 * dx + dy, y - 1.3 * dy - dx]]),
            ],
        )
    };
    let parts = [
        oval(40.0),
        text("b a c i n", 160.0, 40.0),
        arrow(&[[200.0, 75.0], [200.0, 140.0]]),
        shape("data", [[125.0, 145.0], [315.0, 145.0], [280.0, 210.0], [90.0, 210.0]]),
        text("i n a b", 165.0, 177.0),
        arrow(&[[200.0, 214.0], [200.0, 280.0]]),
        shape("decision", [[200.0, 285.0], [305.0, 345.0], [200.0, 405.0], [95.0, 345.0]]),
        text("a = 0", 172.0, 345.0),
        arrow(&[[309.0, 345.0], [400.0, 345.0]]),
        shape("process", [[405.0, 310.0], [590.0, 310.0], [590.0, 380.0], [405.0, 380.0]]),
        text("a = a - 1", 445.0, 345.0),
        arrow(&[[495.0, 305.0], [495.0, 178.0], [305.0, 178.0]]),
        arrow(&[[200.0, 409.0], [200.0, 480.0]]),
        oval(517.0),
        text("a n y", 175.0, 515.0),
    ];
    parts.into_iter().fold(Writing::default(), Writing::with)
}
