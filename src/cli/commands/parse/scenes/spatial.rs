//! `fpatr parse` for spatial grammars, such as `math`: a scene in, and its readings out.

use fpatr::{Costs, Grammar, Reading, Scene};
use miette::miette;
use serde_json::{Map, Value, json};

use super::each;
use super::outcome::Outcome;
use crate::cli::clock::Clock;
use crate::cli::commands::parse::flags::Args;
use crate::cli::status::{Abort, Status};

pub fn run(mut grammar: Grammar, args: &Args) -> Result<Status, Abort> {
    let beside = ["costs", "COSTS"].map(|extension| args.grammar.with_extension(extension));
    let beside = beside.into_iter().find(|path| args.grammar.is_file() && path.is_file());
    if let Some(path) = args.scenes.fitted.clone().or(beside) {
        let costs =
            args.options.read(&path)?.parse::<Costs>().map_err(|error| miette!("{}: {error}", path.display()))?;
        grammar = grammar.with_costs(&costs);
    }
    let own = grammar.formats()?;
    let known: Vec<&str> = own.iter().map(String::as_str).chain(["json", "svg"]).collect();
    let format = if args.count { "count" } else { each::format(args, &known)? };
    let most = args.best.map_or(1, |best| usize::try_from(best.get()).unwrap_or(usize::MAX));
    each::each(args, format, |scene, truth, _| {
        let clock = args.options.clock();
        let readings = grammar.readings(scene, most)?;
        let best = &readings[0];
        let text = match format {
            "count" => format!("{}\n", best.forest().count()?),
            "json" => json_line(scene, &readings, known[0], args.best.is_some(), &clock)?,
            "svg" => each::stacked(written(&readings, &clock, |reading| reading.to_svg(None))?),
            _ if most == 1 => best.write(format)? + "\n",
            _ => {
                let line = |reading: &Reading| Ok(format!("{:.3}\t{}\n", reading.cost(), reading.write(format)?));
                written(&readings, &clock, line)?.concat() + "\n"
            }
        };
        let miss =
            truth.filter(|&truth| truth != best.relations()).map(|truth| best.to_svg(Some(truth))).transpose()?;
        let fails = args.scenes.strict && !best.left_over().is_empty();
        let mut notes = left_over(best);
        if args.why && !notes.is_empty() {
            notes.extend(best.forest().explain()?.to_string().lines().map(String::from));
        }
        Ok(Outcome { text, notes, relations: best.relations().to_vec(), miss, fails })
    })
}

/// What `write` makes of each reading. The time is looked at between them.
fn written<T>(
    readings: &[Reading],
    clock: &Clock,
    write: impl Fn(&Reading) -> fpatr::Result<T>,
) -> miette::Result<Vec<T>> {
    let in_time = |(index, reading)| {
        if index > 0 {
            clock.check()?;
        }
        Ok(write(reading)?)
    };
    readings.iter().enumerate().map(in_time).collect()
}

fn left_over(reading: &Reading) -> Vec<String> {
    let named: Vec<_> = reading.left_over().iter().map(|id| format!("{id} ({})", reading.labels()[id])).collect();
    let note = format!("no reading covers the whole; left over: {}", named.join(", "));
    (!named.is_empty()).then_some(note).into_iter().collect()
}

/// The best reading's fields and, if the n best were asked for, those of each under `readings`.
fn json_line(
    scene: &Scene,
    readings: &[Reading],
    format: &str,
    lists_all: bool,
    clock: &Clock,
) -> miette::Result<String> {
    let fields = |reading: &Reading| {
        let relations: Vec<_> = reading.relations().iter().map(|r| [&r.from, &r.name, &r.to]).collect();
        let mut fields = Map::new();
        fields.insert("relations".into(), json!(relations));
        fields.insert("labels".into(), json!(reading.labels()));
        fields.insert("left_over".into(), json!(reading.left_over()));
        fields.insert("cost".into(), json!((reading.cost() * 1000.0).round() / 1000.0));
        fields.entry(format).or_insert(reading.write(format)?.into());
        Ok(fields)
    };
    let mut all = written(readings, clock, fields)?;
    let mut line = if lists_all { all[0].clone() } else { all.swap_remove(0) };
    if lists_all {
        line.insert("readings".into(), json!(all));
    }
    // The id comes first, where a map would sort it among the rest.
    Ok(format!("{{\"id\":{},{}\n", json!(scene.id), &Value::Object(line).to_string()[1..]))
}
