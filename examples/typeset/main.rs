//! Typesets random formulas, and prints each as a JSON line that is both a scene and its truth.
//!
//! `cargo run --example typeset -- COUNT [SYMBOLS [SEED]]`
//!
//! With `SYMBOLS`, each formula has at least that many. Without, or with 0, they are short, every other one is set as
//! by an unsteady hand, and a fifth hold a matrix or cases. `lang/math/math.costs` is fitted partly on those.

mod formula;
mod layout;

use std::error::Error;
use std::io::Write;

fn main() -> Result<(), Box<dyn Error>> {
    let numbers: Vec<usize> = std::env::args().skip(1).map(|number| number.parse()).collect::<Result<_, _>>()?;
    let (count, symbols, seed) = (numbers.first().unwrap_or(&1), numbers.get(1), numbers.get(2).unwrap_or(&0));
    let mut out = std::io::stdout().lock();
    for number in *seed..seed + count {
        let mut writer =
            formula::Writer::new(number as u64, symbols.is_none_or(|&symbols| symbols == 0) && number % 2 == 0);
        let block = match symbols {
            Some(&symbols) if symbols > 0 => writer.formula(symbols),
            _ if number % 5 == 0 => writer.formula_with_table(),
            _ => writer.formula(2 + number % 13),
        };
        let object = |(id, (label, rect)): (usize, &(&str, [f64; 4]))| {
            format!(r#"{{"id": "{id}", "label": {label:?}, "box": {:.1?}}}"#, rect.map(|side| 100.0 * side))
        };
        let objects: Vec<String> = block.symbols.iter().enumerate().map(object).collect();
        let relations: Vec<_> =
            block.relations.iter().map(|(a, name, b)| format!(r#"["{a}", "{name}", "{b}"]"#)).collect();
        let (objects, relations) = (objects.join(", "), relations.join(", "));
        writeln!(out, r#"{{"id": "typeset/{number}", "objects": [{objects}], "relations": [{relations}]}}"#)?;
    }
    Ok(())
}
