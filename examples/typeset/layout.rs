//! Sets formulas as labelled boxes, roughly as TeX does, and keeps their true relations.

use std::cell::RefCell;

use fastrand::Rng;

/// The height of fraction bars and operators over the baseline, in ems.
const AXIS: f64 = 0.25;

/// A piece of a formula. It starts at x = 0, its baseline is y = 0, and y grows downward.
#[derive(Clone, Default)]
pub struct Block {
    /// Labels with their boxes. The first is the first symbol of the block's row.
    pub symbols: Vec<(&'static str, [f64; 4])>,
    pub relations: Vec<(usize, &'static str, usize)>,
    /// The last symbol of the block's row.
    last: usize,
    width: f64,
}

impl Block {
    fn new(label: &'static str, rect: [f64; 4], width: f64) -> Block {
        Block { symbols: vec![(label, rect)], relations: Vec::new(), last: 0, width }
    }

    fn top(&self) -> f64 {
        self.symbols.iter().map(|(_, rect)| rect[1]).fold(f64::MAX, f64::min)
    }

    fn bottom(&self) -> f64 {
        self.symbols.iter().map(|(_, rect)| rect[3]).fold(f64::MIN, f64::max)
    }

    fn moved(mut self, scale: f64, x: f64, y: f64) -> Block {
        for (_, [left, top, right, bottom]) in &mut self.symbols {
            [*left, *right] = [*left, *right].map(|side| side * scale + x);
            [*top, *bottom] = [*top, *bottom].map(|side| side * scale + y);
        }
        Block { width: self.width * scale + x, ..self }
    }

    /// Puts `part` at a place, related to the symbol `from`, and gives the number of its first symbol.
    fn attach(&mut self, from: usize, relation: &'static str, part: Block, x: f64, y: f64) -> usize {
        let (first, part) = (self.symbols.len(), part.moved(1.0, x, y));
        self.symbols.extend(part.symbols);
        self.relations.push((from, relation, first));
        self.relations.extend(part.relations.into_iter().map(|(a, name, b)| (a + first, name, b + first)));
        self.width = self.width.max(part.width);
        first
    }

    /// This block with another after it on the same row.
    pub fn then(mut self, next: Block) -> Block {
        let last = next.last;
        self.last = self.attach(self.last, "right", next, self.width, 0.0) + last;
        self
    }
}

/// The proportions of one typeface or hand, in ems.
pub struct Style {
    /// Every glyph gets the height of a line, as from a PDF, and not that of its ink.
    line_boxes: bool,
    fixed_width: bool,
    bearing: f64,
    operator_space: f64,
    script_scale: f64,
    script_lift: f64,
    script_drop: f64,
    fraction_scale: f64,
    clearance: f64,
    overhang: f64,
    column_gap: f64,
    row_gap: f64,
    /// How far each glyph strays from its size and place: zero for type.
    unsteadiness: f64,
    rng: RefCell<Rng>,
}

impl Style {
    pub fn random(rng: &mut Rng, by_hand: bool) -> Style {
        let line_boxes = !by_hand && rng.bool();
        let (fixed_width, own_rng) = (line_boxes && rng.bool(), RefCell::new(rng.fork()));
        let mut between = |least: f64, most: f64| least + (most - least) * rng.f64();
        let (bearing, operator_space) = (between(0.0, 0.14), between(0.0, 0.25));
        Style {
            line_boxes,
            fixed_width,
            bearing,
            operator_space,
            script_scale: between(0.5, 0.75),
            script_lift: between(0.36, 0.6),
            script_drop: between(0.15, 0.32),
            fraction_scale: between(0.7, 1.4).min(1.0),
            clearance: between(0.08, 0.3),
            overhang: between(0.0, 0.2),
            column_gap: 2.0 * bearing + between(0.5, 1.5),
            row_gap: between(0.2, 0.8),
            unsteadiness: if by_hand { between(0.5, 1.3) } else { 0.0 },
            rng: own_rng,
        }
    }

    /// A bell-shaped slip of about this size.
    fn slip(&self, size: f64) -> f64 {
        let mut rng = self.rng.borrow_mut();
        self.unsteadiness * size * 2.0 * (rng.f64() + rng.f64() + rng.f64() - 1.5)
    }

    pub fn glyph(&self, label: &'static str) -> Block {
        let (mut width, mut top, mut bottom) = ink(label);
        let is_operator = super::formula::OPERATORS.contains(&label);
        if self.line_boxes && bottom - top < 1.1 && (label != "-" || self.fixed_width && self.overhang < 0.1) {
            (top, bottom) = (-0.7, 0.15);
        }
        if self.fixed_width && width < 0.9 {
            width = 0.55;
        }
        // A hand draws long ascenders and descenders, and small operators.
        let reach = |side: f64, from: f64| (side - from).max(0.0) * (0.5 * self.unsteadiness + self.slip(0.5));
        (top, bottom) = (top - reach(-top, 0.55), bottom + reach(bottom, 0.1) * 1.5);
        let size = (self.slip(0.13) - if is_operator { 0.25 * self.unsteadiness } else { 0.0 }).exp();
        let (width, half) = (width * size * self.slip(0.22).exp(), (bottom - top) / 2.0 * size * self.slip(0.1).exp());
        let middle = (top + bottom) / 2.0 + self.slip(0.055);
        let space = self.bearing + self.slip(0.04) + if is_operator { self.operator_space } else { 0.0 };
        Block::new(label, [space, middle - half, space + width, middle + half], width + 2.0 * space)
    }

    /// Hangs a subscript and a superscript on the last symbol of `base`.
    pub fn scripts(&self, mut base: Block, sub: Option<Block>, sup: Option<Block>) -> Block {
        let (x, [_, top, _, bottom]) = (base.width - self.bearing, base.symbols[base.last].1);
        let both = sub.is_some() && sup.is_some();
        let small = |script: Block| script.moved(self.script_scale * self.slip(0.15).exp(), 0.0, 0.0);
        if let Some(sup) = sup.map(small) {
            let y = (-self.script_lift).min(top + 0.35).min(if both { -0.3 } else { -0.15 } - sup.bottom());
            base.attach(base.last, "sup", sup, x, y + self.slip(0.08) - 0.08 * self.unsteadiness);
        }
        if let Some(sub) = sub.map(small) {
            let y = self.script_drop.max(bottom - 0.05).max(if both { -0.2 } else { -0.32 } - sub.top());
            base.attach(base.last, "sub", sub, x, y + self.slip(0.08) - 0.05 * self.unsteadiness);
        }
        base
    }

    /// Centres blocks over and under a single symbol.
    fn stack(&self, base: Block, above: Option<Block>, below: Option<Block>) -> Block {
        let width = [&above, &below].into_iter().flatten().map(|part| part.width).fold(base.width, f64::max);
        let (top, bottom, x) = (base.top(), base.bottom(), (width - base.width) / 2.0);
        let mut base = Block { width, ..base.moved(1.0, x, 0.0) };
        if let Some(part) = above {
            let (x, y) = ((width - part.width) / 2.0 + self.slip(0.12), top - self.clearance - part.bottom());
            base.attach(0, "above", part, x, y);
        }
        if let Some(part) = below {
            let (x, y) = ((width - part.width) / 2.0 + self.slip(0.12), bottom + self.clearance - part.top());
            base.attach(0, "below", part, x, y);
        }
        base
    }

    pub fn limits(&self, operator: Block, below: Block, above: Option<Block>) -> Block {
        let small = |block: Block| block.moved(self.script_scale, 0.0, 0.0);
        self.stack(operator, above.map(small), Some(small(below)))
    }

    pub fn fraction(&self, numerator: Block, denominator: Block) -> Block {
        let [above, below] = [numerator, denominator].map(|part| part.moved(self.fraction_scale, 0.0, 0.0));
        let length = (above.width.max(below.width) + 2.0 * self.overhang + self.slip(0.15)).max(0.3);
        let (y, half) = (self.slip(0.07) - AXIS, 0.02 + self.slip(0.02).abs() * length);
        let bar = Block::new("-", [0.12, y - half, 0.12 + length, y + half], length + 0.24);
        self.stack(bar, Some(above), Some(below))
    }

    pub fn overline(&self, body: Block) -> Block {
        let y = body.top() - 0.12;
        let mut bar = Block::new("-", [self.bearing, y - 0.03, (body.width - self.bearing).max(0.3), y], body.width);
        bar.attach(0, "below", body, 0.0, 0.0);
        bar
    }

    pub fn root(&self, index: Option<Block>, body: Block) -> Block {
        let index = index.map(|index| index.moved(0.8 * self.script_scale, 0.0, 0.0));
        let left = index.as_ref().map_or(0.0, |index| (index.width - 0.4).max(0.0)) + self.bearing;
        let (top, bottom) = (body.top().min(-0.6) - self.clearance, body.bottom().max(0.0) + self.overhang);
        let start = left + 0.45 + self.clearance;
        let right = start + body.width + self.overhang / 2.0 + self.slip(0.1);
        let mut sign = Block::new("\\sqrt", [left, top, right, bottom], right + self.bearing);
        sign.attach(0, "inside", body, start, 0.0);
        if let Some(index) = index {
            let y = top + 0.35 * (bottom - top) - index.bottom();
            sign.attach(0, "above", index, 0.0, y);
        }
        sign
    }

    /// A bracket as tall as `body`.
    fn bracket(&self, label: &'static str, body: &Block) -> Block {
        let mut bracket = self.glyph(label);
        let [_, top, _, bottom] = &mut bracket.symbols[0].1;
        let beyond = || self.overhang + self.slip(0.25).max(-0.2);
        (*top, *bottom) = (top.min(body.top() - beyond()), bottom.max(body.bottom() + beyond()));
        bracket
    }

    pub fn fenced(&self, [open, close]: [&'static str; 2], body: Block) -> Block {
        let close = self.bracket(close, &body);
        self.bracket(open, &body).then(body).then(close)
    }

    /// A matrix with centred cells or, with no closing bracket, cases set flush left.
    pub fn table(&self, open: &'static str, rows: Vec<Vec<Block>>, close: Option<&'static str>) -> Block {
        let widest = |column: usize| rows.iter().map(|row| row[column].width).fold(0.0, f64::max);
        let widths: Vec<f64> = (0..rows[0].len()).map(widest).collect();
        let mut lines = rows.into_iter().map(|row| {
            let mut x = 0.0;
            let cells = row.into_iter().zip(&widths).map(|(cell, width)| {
                let start = x + if close.is_some() { (width - cell.width) / 2.0 } else { 0.0 };
                x += width + self.column_gap;
                cell.moved(1.0, start, 0.0)
            });
            let line = cells.reduce(|mut line, cell| {
                line.last = cell.last + line.attach(line.last, "next_cell", cell, 0.0, 0.0);
                line
            });
            line.unwrap_or_default()
        });
        let (mut grid, mut first, mut baseline) = (lines.next().unwrap_or_default(), 0, 0.0_f64);
        for line in lines {
            baseline = grid.bottom().max(baseline + 0.1) + self.row_gap - line.top().min(-0.6);
            first = grid.attach(first, "next_row", line, 0.0, baseline);
        }
        let lift = -AXIS - (grid.top() + grid.bottom()) / 2.0;
        let grid = grid.moved(1.0, self.clearance, lift);
        let (mut table, close) = (self.bracket(open, &grid), close.map(|close| self.bracket(close, &grid)));
        table.attach(0, "inside", grid, table.width, 0.0);
        table.width += self.clearance;
        close.into_iter().fold(table, Block::then)
    }
}

/// The width, top and bottom of a glyph's ink.
fn ink(label: &str) -> (f64, f64, f64) {
    let among = |labels: &str| labels.split(' ').any(|other| other == label);
    match label {
        "-" => (0.6, -0.27, -0.23),
        "." => (0.11, -0.11, 0.0),
        "," => (0.12, -0.11, 0.19),
        ":" => (0.11, -0.43, 0.0),
        ";" => (0.12, -0.43, 0.19),
        "\\cdot" => (0.11, -0.3, -0.19),
        "\\ldots" => (1.0, -0.11, 0.0),
        "\\cdots" => (1.0, -0.3, -0.19),
        "\\vdots" => (0.11, -0.8, 0.05),
        "\\ddots" => (0.95, -0.75, 0.0),
        "\\prime" => (0.25, -0.55, -0.05),
        "|" => (0.05, -0.75, 0.25),
        "\\cos" => (1.3, -0.44, 0.0),
        "\\log" => (1.25, -0.69, 0.2),
        "\\max" | "\\exp" => (1.7, -0.44, 0.0),
        "m" | "w" | "\\infty" => (0.8, -0.44, 0.0),
        "i" | "l" | "t" | "1" | "!" => (0.3, -0.66, 0.0),
        _ if among("\\sin \\tan \\lim \\ln \\min \\det") => (1.25, -0.68, 0.0),
        _ if among("\\sum \\prod \\bigcup \\bigcap") => (1.2, -0.95, 0.45),
        _ if among("\\int \\oint") => (0.7, -1.25, 0.75),
        _ if among("( ) [ ] \\{ \\} / \\langle \\rangle \\lfloor \\rfloor \\|") => (0.26, -0.75, 0.25),
        _ if among("= \\approx \\sim \\equiv \\rightarrow") => (0.66, -0.39, -0.11),
        _ if super::formula::OPERATORS.contains(&label) => (0.62, -0.56, 0.06),
        _ if among("f j \\beta \\phi \\psi \\xi") => (0.48, -0.69, 0.2),
        _ if among("g p q y \\gamma \\mu \\rho \\eta") => (0.48, -0.44, 0.2),
        _ if among("a c e n o r s u v x z \\alpha \\pi \\sigma \\omega \\tau \\nu \\epsilon") => (0.47, -0.44, 0.0),
        _ if label.starts_with(char::is_uppercase) => (0.7, -0.68, 0.0),
        _ => (0.45, -0.68, 0.0),
    }
}
