//! The text form of a link model: a format version, a credit, the names and the numbers, each on a line of its own.

use super::model::Model;
use crate::notation::learn::matrix::Matrix;

const FORMAT: &str = "fpatr-costs";
const VERSION: &str = "1";
/// Weights are stored as whole multiples of their layer's step, up to this many.
const LEVELS: f32 = 250.0;

impl Model {
    /// Reads what [`Model::write`] wrote, or says what is wrong with it.
    pub fn read(text: &str) -> Result<Model, String> {
        let lines = text.trim_start_matches('\u{feff}').lines().map(str::trim).filter(|line| !line.is_empty());
        let entries: Vec<(&str, &str)> = lines.map(|line| line.split_once(' ').unwrap_or((line, ""))).collect();
        match entries.first() {
            Some(&(FORMAT, version)) if version.trim() == VERSION => {}
            Some((FORMAT, other)) => {
                return Err(format!("the costs have format version {other}, and this fpatr reads {VERSION}"));
            }
            _ => return Err(format!("not a costs file: it does not start with `{FORMAT}`")),
        }
        let all = |key| entries.iter().filter(move |entry| entry.0 == key).map(|entry| entry.1);
        let names = |key| all(key).map(String::from).collect::<Vec<_>>();
        let damaged = || "the costs are damaged: their numbers do not match their labels and relations".to_owned();
        // Every name has numbers of its own, so a file cannot ask for more memory than it has text.
        if (all("label").count() + all("relation").count()) * super::network::WIDTH > text.len() {
            return Err(damaged());
        }
        let mut model = Model::blank(names("label"), names("relation"), names("credit").join("\n"));
        let mut stored = all("layer");
        for layer in &mut model.network.layers {
            *layer = stored.next().and_then(|line| read_layer(line, layer.dim())).ok_or_else(damaged)?;
        }
        Ok(model)
    }

    /// The model as text, with what a person wants to know in its first lines.
    pub fn write(&self) -> String {
        let mut lines = vec![format!("{FORMAT} {VERSION}")];
        lines.extend(self.credit.lines().map(|line| format!("credit {line}")));
        lines.extend(self.relations.iter().map(|name| format!("relation {name}")));
        lines.extend(self.labels.iter().map(|name| format!("label {name}")));
        for weights in &self.network.layers {
            let step = weights.fold(f32::EPSILON, |most, weight| most.max(weight.abs())) / LEVELS;
            let levels: Vec<String> =
                weights.iter().map(|weight| ((weight / step).round() as i16).to_string()).collect();
            lines.push(format!("layer {step:e} {}", levels.join(" ")));
        }
        lines.join("\n") + "\n"
    }
}

fn read_layer(line: &str, shape: (usize, usize)) -> Option<Matrix> {
    let mut words = line.split_ascii_whitespace();
    let step = words.next()?.parse::<f32>().ok().filter(|step| step.abs() < 1.0)?;
    let weights = words.map(|level| Some(f32::from(level.parse::<i16>().ok()?) * step)).collect::<Option<_>>()?;
    Matrix::from_shape_vec(shape, weights).ok()
}
