//! An affine layer, and its two forms as text.

use fastrand::Rng;

/// In the plain form, weights are whole multiples of their layer's step, up to this many.
const LEVELS: f32 = 250.0;
/// In the packed form each is one of 63 characters in a row, and this one stands for zero.
const ZERO: u8 = b'_';
const PACKED_LEVELS: u8 = 31;
/// A packed row starts with a character that says how many times its step is finer than the layer's by this factor.
const FINER: f32 = 0.9;

/// What a model says of each of its layers.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub inputs: usize,
    pub outputs: usize,
    /// Whether its outputs are the model's answers, and not the inputs of another layer.
    pub is_last: bool,
}

impl Shape {
    pub fn inner(inputs: usize, outputs: usize) -> Shape {
        Shape { inputs, outputs, is_last: false }
    }

    pub fn last(inputs: usize, outputs: usize) -> Shape {
        Shape { inputs, outputs, is_last: true }
    }

    fn count(self) -> usize {
        (self.inputs + 1) * self.outputs
    }
}

/// A row of weights for each input, and then a row of biases.
#[derive(Clone)]
pub(crate) struct Layer {
    pub shape: Shape,
    pub numbers: Vec<f32>,
}

impl Layer {
    pub fn random(shape: Shape, rng: &mut Rng) -> Layer {
        let spread = (if shape.is_last { 0.1 } else { 2.0 } / shape.inputs as f32).sqrt();
        let mut numbers: Vec<f32> =
            (0..shape.inputs * shape.outputs).map(|_| spread * (2.0 * rng.f32() - 1.0)).collect();
        numbers.resize(shape.count(), 0.0);
        Layer { shape, numbers }
    }

    /// Takes over the numbers of a layer that has no more inputs or outputs than this one.
    pub fn inherit(&mut self, earlier: &Layer) {
        let (weights, biases) = earlier.weights_and_biases();
        let mut rows = self.numbers.chunks_mut(self.shape.outputs);
        let last = rows.next_back().map(|row| (row, biases));
        for (row, old) in rows.zip(weights.chunks(earlier.shape.outputs)).chain(last) {
            row[..old.len()].copy_from_slice(old);
        }
    }

    pub(super) fn weights_and_biases(&self) -> (&[f32], &[f32]) {
        self.numbers.split_at(self.shape.inputs * self.shape.outputs)
    }

    /// A line of the plain form, which is the finer.
    pub fn plain(&self) -> String {
        let step = largest(&self.numbers) / LEVELS;
        let levels: Vec<_> = self.numbers.iter().map(|weight| ((weight / step).round() as i16).to_string()).collect();
        format!("layer {step:e} {}", levels.join(" "))
    }

    /// A line of the packed form, which takes a byte for each weight.
    pub fn packed(&self) -> String {
        let most = largest(&self.numbers);
        let step = most / f32::from(PACKED_LEVELS);
        let mut line = format!("packed {step:e} ");
        let letter = |level: f32| char::from((f32::from(ZERO) + level) as u8);
        for row in self.numbers.chunks(self.shape.outputs) {
            let finer = (largest(row) / most).log(FINER).floor().clamp(0.0, f32::from(PACKED_LEVELS));
            line.push(letter(finer));
            let step = step * FINER.powf(finer);
            line.extend(row.iter().map(|weight| letter((weight / step).round())));
        }
        line
    }

    /// Reads a line of either form, given as its first word and the rest.
    pub fn read(form: &str, line: &str, shape: Shape) -> Option<Layer> {
        let mut words = line.split_ascii_whitespace();
        let step = words.next()?.parse::<f32>().ok()?;
        let mut numbers = Vec::new();
        if form == "packed" {
            let letters = words.next()?.as_bytes();
            if !letters.iter().all(|letter| letter.abs_diff(ZERO) <= PACKED_LEVELS) {
                return None;
            }
            numbers.reserve(letters.len());
            let level = |letter: u8| f32::from(letter) - f32::from(ZERO);
            for row in letters.chunks(shape.outputs + 1) {
                let step = step * FINER.powf(level(row[0]).abs());
                numbers.extend(row[1..].iter().map(|&letter| level(letter) * step));
            }
        } else {
            numbers = words.map(|level| Some(f32::from(level.parse::<i16>().ok()?) * step)).collect::<Option<_>>()?;
        }
        (step.abs() < 1.0 && numbers.len() == shape.count()).then_some(Layer { shape, numbers })
    }
}

fn largest(numbers: &[f32]) -> f32 {
    numbers.iter().fold(f32::EPSILON, |most, number| most.max(number.abs()))
}
