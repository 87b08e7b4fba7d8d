//! Makes up formulas at random.

use fastrand::Rng;

use super::layout::{Block, Style};

/// What stands between terms. The commonest are repeated.
#[rustfmt::skip]
pub const OPERATORS: [&str; 32] = [
    "+", "+", "+", "+", "+", "+", "-", "-", "-", "-", "-", "=", "=", "=", "\\times", "\\cdot", "\\pm", "\\lt", "\\gt",
    "\\leq", "\\geq", "\\neq", "\\approx", "\\equiv", "\\sim", "\\in", "\\cup", "\\cap",
    "\\in", "\\div", "\\rightarrow", "=",
];
const LETTERS: &str = "a b c d e f g h i j k l m n o p q r s t u v w x y z";
const OTHER_LETTERS: &str = "A B C D E F G H I J K L M N O P Q R S T U V W X Y Z \\alpha \\beta \\gamma \\delta \
    \\epsilon \\eta \\theta \\lambda \\mu \\xi \\pi \\rho \\sigma \\tau \\phi \\psi \\omega \\partial \\infty \
    \\Delta \\Delta \\Gamma \\Omega \\nu \\mu \\sigma \\lambda \\phi \\gamma";
const DIGITS: &str = "0 0 1 1 1 2 2 2 3 4 5 6 7 8 9";
const MATRIX_BRACKETS: [[&str; 2]; 6] = [["(", ")"], ["(", ")"], ["[", "]"], ["[", "]"], ["|", "|"], ["\\{", "\\}"]];
const RARE_BRACKETS: [[&str; 2]; 3] = [["\\langle", "\\rangle"], ["\\lfloor", "\\rfloor"], ["\\|", "\\|"]];

/// Writes one formula in one style.
pub struct Writer {
    rng: Rng,
    style: Style,
}

impl Writer {
    pub fn new(seed: u64, by_hand: bool) -> Writer {
        let mut rng = Rng::with_seed(seed);
        Writer { style: Style::random(&mut rng, by_hand), rng }
    }

    /// A formula of at least this many symbols, without matrices.
    pub fn formula(&mut self, symbols: usize) -> Block {
        let mut row = self.term(2);
        if self.chance(0.04) {
            let bound = self.one_of("\\forall \\exists").then(self.letter());
            let bound = if self.chance(0.6) { bound.then(self.style.glyph("\\in")).then(self.letter()) } else { bound };
            row = bound.then(self.style.glyph(",")).then(row);
        }
        while row.symbols.len() < symbols {
            row = row.then(self.operator()).then(self.term(2));
        }
        row
    }

    /// A formula around a matrix or cases.
    pub fn formula_with_table(&mut self) -> Block {
        let cases = self.chance(0.3);
        let mut row = if cases { self.cases() } else { self.matrix() };
        match self.rng.u8(..6) {
            0 if !cases => row = row.then(self.matrix()),
            1 if !cases => row = row.then(self.operator()).then(self.term(0)),
            _ => {}
        }
        match self.rng.u8(..5) {
            0 | 1 => self.term(1).then(self.style.glyph("=")).then(row),
            2 if !cases => self.one_of("\\det 2 a \\lambda").then(row),
            _ => row,
        }
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.rng.f64() < probability
    }

    fn one_of(&mut self, labels: &'static str) -> Block {
        let labels: Vec<_> = labels.split_whitespace().collect();
        self.style.glyph(labels[self.rng.usize(..labels.len())])
    }

    /// One of some words, letter by letter.
    fn word(&mut self, words: &[&'static str]) -> Block {
        let letters = words[self.rng.usize(..words.len())].split(' ');
        letters.map(|letter| self.style.glyph(letter)).reduce(Block::then).unwrap_or_default()
    }

    fn operator(&mut self) -> Block {
        self.style.glyph(OPERATORS[self.rng.usize(..OPERATORS.len())])
    }

    fn letter(&mut self) -> Block {
        let labels = if self.chance(0.7) { LETTERS } else { OTHER_LETTERS };
        self.one_of(labels)
    }

    fn number(&mut self) -> Block {
        let first = self.one_of(DIGITS);
        match self.rng.u8(..14) {
            0 => first.then(self.style.glyph(".")).then(self.one_of(DIGITS)),
            1 | 2 => first.then(self.one_of(DIGITS)),
            _ => first,
        }
    }

    fn simple(&mut self) -> Block {
        if self.chance(0.5) { self.letter() } else { self.number() }
    }

    fn sum(&mut self, depth: u8) -> Block {
        let mut row = self.term(depth);
        while self.chance(0.3) {
            row = row.then(self.one_of("+ + -")).then(self.term(depth));
        }
        row
    }

    fn term(&mut self, depth: u8) -> Block {
        let first = self.factor(depth);
        match self.rng.u8(..40) {
            0..5 => self.number().then(first),
            5..12 => first.then(self.factor(depth)),
            12 => first.then(self.one_of(", , ; : / / /")).then(self.simple()),
            13..21 => {
                let number = self.number();
                self.scripted(number, 0.0, 0.12, 0)
            }
            21 if self.chance(0.3) => first.then(self.style.glyph("!")),
            22 if self.chance(0.3) => first.then(self.one_of("+ ,")).then(self.one_of("\\ldots \\ldots \\cdots")),
            23 if self.chance(0.5) => self.one_of("d d \\partial \\Delta").then(self.letter()),
            _ => first,
        }
    }

    fn index(&mut self, depth: u8) -> Block {
        const INDICES: &str = "0 0 1 1 1 2 2 3 i i i j k k m n n n t x";
        let first = self.one_of(INDICES);
        match self.rng.u8(..14) {
            0 => self.script(depth),
            1 | 4 | 5 => self.letter(),
            2 => self.one_of("i j k n n").then(self.one_of("+ -")).then(self.one_of("1 1 1 2")),
            3 if self.chance(0.4) => first.then(self.style.glyph(",")).then(self.one_of(INDICES)),
            3 => self.one_of("1 2 i i k").then(self.one_of("1 2 j j n")),
            _ => first,
        }
    }

    fn script(&mut self, depth: u8) -> Block {
        match self.rng.u8(..10) {
            6 if self.chance(0.2) => {
                let order = self.simple();
                self.style.fenced(["(", ")"], order)
            }
            3..6 => self.one_of("2 2 2 2 3 4 n n k"),
            0 => self.sum(depth.saturating_sub(1)),
            1 => self.letter().then(self.one_of("+ -")).then(self.one_of(DIGITS)),
            2 => self.one_of("- i 1 2").then(self.simple()),
            _ => self.simple(),
        }
    }

    fn scripted(&mut self, base: Block, sub: f64, sup: f64, depth: u8) -> Block {
        let sub = self.chance(sub).then(|| self.index(depth));
        let sup =
            self.chance(sup).then(|| if self.chance(0.1) { self.style.glyph("\\prime") } else { self.script(depth) });
        self.style.scripts(base, sub, sup)
    }

    fn factor(&mut self, depth: u8) -> Block {
        let inner = depth.saturating_sub(1);
        match self.rng.u8(..if depth == 0 { 9 } else { 19 }) {
            0 if self.chance(0.1) => {
                let letter = self.letter();
                self.style.overline(letter)
            }
            1 if depth > 0 => self.call(),
            0..9 => {
                let letter = self.letter();
                self.scripted(letter, 0.3, 0.22, depth)
            }
            9..13 => {
                let (numerator, denominator) = (self.sum(inner), self.sum(inner));
                self.style.fraction(numerator, denominator)
            }
            13 | 14 => {
                let (index, body) = (self.chance(0.25).then(|| self.simple()), self.sum(inner));
                self.style.root(index, body)
            }
            15 | 16 => {
                let choices = [&RARE_BRACKETS[..], &MATRIX_BRACKETS, &MATRIX_BRACKETS, &[["(", ")"]], &[["(", ")"]]];
                let brackets = choices[self.rng.usize(..choices.len())];
                let (brackets, body) = (brackets[self.rng.usize(..brackets.len())], self.sum(inner));
                self.scripted(self.style.fenced(brackets, body), 0.0, 0.3, 0)
            }
            17 if self.chance(0.4) => self
                .word(&["s i n", "s i n", "c o s", "t a n", "l o g", "l n", "e x p", "m i n"])
                .then(self.factor(inner)),
            17 => self.one_of("\\sin \\cos \\tan \\log \\ln \\exp").then(self.factor(inner)),
            _ => self.big_operator().then(self.term(inner)),
        }
    }

    fn call(&mut self) -> Block {
        let name = if self.chance(0.5) { self.one_of("f f f g h p F P") } else { self.letter() };
        let mut arguments = self.term(0);
        while self.chance(0.3) {
            arguments = arguments.then(self.style.glyph(",")).then(self.term(0));
        }
        self.scripted(name, 0.2, 0.1, 0).then(self.style.fenced(["(", ")"], arguments))
    }

    fn big_operator(&mut self) -> Block {
        match self.rng.u8(..6) {
            0 => {
                let (name, below) = (self.one_of("\\lim \\lim \\max \\min"), self.letter());
                let below = below.then(self.one_of("\\rightarrow \\rightarrow \\in")).then(self.simple());
                self.style.limits(name, below, None)
            }
            1 | 2 => {
                let sign = self.one_of("\\int \\int \\int \\oint \\sum \\prod");
                self.scripted(sign, 0.9, 0.9, 0)
            }
            _ => {
                let sign = self.one_of("\\sum \\sum \\sum \\prod \\prod \\bigcup \\bigcap");
                let below = self.letter().then(self.style.glyph("=")).then(self.number());
                let above = self.chance(0.8).then(|| self.script(0));
                self.style.limits(sign, below, above)
            }
        }
    }

    fn matrix(&mut self) -> Block {
        let (rows, columns) = ([2, 2, 2, 3, 3, 4][self.rng.usize(..6)], [1, 2, 2, 2, 3, 3, 4][self.rng.usize(..7)]);
        let kind = self.rng.u8(..if rows * columns > 6 { 4 } else { 7 });
        let rows = (0..rows).map(|_| (0..columns).map(|_| self.cell(kind)).collect()).collect();
        let [open, close] = MATRIX_BRACKETS[self.rng.usize(..MATRIX_BRACKETS.len())];
        self.scripted(self.style.table(open, rows, Some(close)), 0.0, 0.1, 0)
    }

    fn cell(&mut self, kind: u8) -> Block {
        let cell = match kind {
            0 => self.number(),
            1 => self.letter(),
            2 if self.chance(0.15) => return self.one_of("\\cdots \\vdots \\ddots \\ldots"),
            2 => self.simple(),
            3 => {
                let (letter, index) = (self.letter(), self.one_of("1 2 3 i").then(self.one_of("1 2 3 j")));
                self.style.scripts(letter, Some(index), None)
            }
            4 => self.sum(0),
            _ => {
                let depth = self.rng.u8(..2);
                self.factor(depth)
            }
        };
        if self.chance(0.1) { self.style.glyph("-").then(cell) } else { cell }
    }

    fn cases(&mut self) -> Block {
        let system = self.chance(0.3);
        let mut case = |_| {
            let relation = self.one_of(if system { "=" } else { "= \\lt \\gt \\leq \\geq \\neq" }).then(self.simple());
            let kind = self.rng.u8(..8) / 2 * 2;
            if system {
                return vec![self.sum(0).then(relation)];
            }
            let (value, condition) = (self.cell(kind), self.letter().then(relation));
            let condition = match self.rng.u8(..8) {
                0 => self.word(&["i f", "f o r"]).then(condition),
                1 => self.word(&["o t h e r w i s e", "e l s e"]),
                _ => condition,
            };
            vec![if self.chance(0.15) { value.then(self.style.glyph(",")) } else { value }, condition]
        };
        let mut rows: Vec<_> = (0..3).map(&mut case).collect();
        rows.truncate(self.rng.usize(2..4));
        self.style.table("\\{", rows, None)
    }
}
