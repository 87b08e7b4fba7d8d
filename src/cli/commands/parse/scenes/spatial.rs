//! `fpatr parse` for spatial grammars, such as `math`: a scene in, and its readings out.

use fpatr::{Grammar, Object, Reading, Rect, Scene, Traced};
use serde_json::{Map, Value, json};

use super::each;
use super::expect::scored;
use super::outcome::Outcome;
use crate::cli::clock::Clock;
use crate::cli::commands::parse::flags::Args;
use crate::cli::status::{Abort, Status};

pub fn run(mut grammar: Grammar, args: &Args) -> Result<Status, Abort> {
    if let Some(costs) = each::costs(args)? {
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
        let write = |reading: &Reading| match args.scenes.trace {
            true => reading.trace(format).map(|traced| traced.text),
            false => reading.write(format),
        };
        let text = match format {
            "count" if best.tree().is_none() && best.term().is_some() => "1\n".to_owned(),
            "count" => format!("{}\n", best.forest().count()?),
            "json" => json_line(scene, &readings, known[0], args, &clock)?,
            "svg" => each::stacked(written(&readings, &clock, |reading| reading.to_svg(None))?),
            _ if most == 1 => write(best)? + "\n",
            _ => {
                let line = |reading: &Reading| Ok(format!("{:.3}\t{}\n", reading.cost(), write(reading)?));
                written(&readings, &clock, line)?.concat() + "\n"
            }
        };
        let relations = scored(best.relations().to_vec(), best.symbols());
        let miss = truth.filter(|&truth| truth != relations).map(|truth| best.to_svg(Some(truth))).transpose()?;
        let fails = args.scenes.strict && !(best.left_over().is_empty() && best.doubts().is_empty());
        let mut notes = left_over(best);
        if args.why && !notes.is_empty() && (best.tree().is_some() || best.term().is_none()) {
            for part in best.parts().iter().filter(|part| !part.left_over().is_empty()) {
                notes.extend(part.forest().explain()?.to_string().lines().map(String::from));
            }
        }
        notes.extend(each::set_aside(best.set_aside()));
        notes.extend(not_by_pen(scene).filter(|_| !best.symbols().is_empty()));
        notes.extend(doubts(best));
        Ok(Outcome { text, notes, relations, miss, fails })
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

/// A note on the editor's own objects in a drawing whose strokes were read.
fn not_by_pen(scene: &Scene) -> Option<String> {
    let is_line = |object: &fpatr::Object| object.attributes.get("heads").is_some_and(|heads| heads == "none");
    let first =
        scene.objects.iter().find(|object| !["freedraw", "frame"].contains(&object.label()) && !is_line(object))?;
    Some(format!("only freehand and lines are read, and not the {} `{}`", first.label(), first.id))
}

fn doubts(reading: &Reading) -> Option<String> {
    let why = if reading.doubts().is_empty() { String::new() } else { format!(": {}", reading.doubts().join("; ")) };
    let is_flagged = !why.is_empty() || reading.is_doubtful() && reading.left_over().is_empty();
    is_flagged.then(|| format!("doubtful, with a confidence of {:.2}{why}", reading.confidence()))
}

/// The best reading's fields and, if the n best were asked for, those of each under `readings`.
fn json_line(scene: &Scene, readings: &[Reading], format: &str, args: &Args, clock: &Clock) -> miette::Result<String> {
    let lists_all = args.best.is_some();
    let fields = |reading: &Reading| {
        let relations: Vec<_> = reading.relations().iter().map(|r| [&r.from, &r.name, &r.to]).collect();
        let mut fields = Map::new();
        fields.insert("relations".into(), json!(relations));
        fields.insert("labels".into(), json!(reading.labels()));
        fields.insert("left_over".into(), json!(reading.left_over()));
        fields.insert("cost".into(), json!(rounded(reading.cost())));
        fields.insert("confidence".into(), json!(rounded(reading.confidence())));
        fields.insert("doubtful".into(), json!(reading.is_doubtful()));
        if !reading.doubts().is_empty() {
            fields.insert("doubts".into(), json!(reading.doubts()));
        }
        if scene.objects.is_empty() || !reading.symbols().is_empty() || !reading.set_aside().is_empty() {
            fields.insert("symbols".into(), json!(reading.symbols()));
            fields.insert("set_aside".into(), json!(reading.set_aside()));
        }
        if reading.parts().len() > 1 {
            let apart = reading.parts().iter().map(|part| apart(part, format));
            fields.insert("apart".into(), apart.collect::<fpatr::Result<_>>()?);
        }
        let text = if args.scenes.trace {
            let traced = reading.trace(format)?;
            fields.insert("parts".into(), parts(&traced));
            traced.text
        } else {
            reading.write(format)?
        };
        fields.entry(format).or_insert(text.into());
        Ok(fields)
    };
    let mut all = written(readings, clock, fields)?;
    let mut line = if lists_all { all[0].clone() } else { all.swap_remove(0) };
    if lists_all {
        line.insert("readings".into(), json!(all));
    }
    // What tells the scene comes first and its objects last, where a map would sort them among the rest.
    let (mut start, mut end) = (format!("{{\"id\":{}", json!(scene.id)), String::new());
    if let Some(place) = &scene.place {
        let number = place.number.as_ref().map_or(String::new(), |number| format!(",\"number\":{}", json!(number)));
        start += &format!(",\"page\":{}{number},\"box\":{}", place.page, sides(place.rect));
        end = format!(",\"objects\":[{}]", scene.objects.iter().map(object).collect::<Vec<_>>().join(","));
    }
    let fields = Value::Object(line).to_string();
    Ok(format!("{start},{}{end}}}\n", &fields[1..fields.len() - 1]))
}

/// One of several things on a page.
fn apart(part: &Reading, format: &str) -> fpatr::Result<Value> {
    let ids: Vec<&String> = part.symbols().iter().map(|symbol| &symbol.id).collect();
    Ok(json!({format: part.write(format)?, "symbols": ids, "confidence": rounded(part.confidence())}))
}

/// An object of a document, as a scene would give it.
fn object(object: &Object) -> String {
    let mut fields = json!({"id": object.id, "label": object.label(), "box": sides(object.rect)});
    if let Some(print) = &object.print {
        fields["font"] = json!(*print.font);
        fields["size"] = json!(rounded(print.size));
        fields["baseline"] = json!(rounded(print.baseline));
        fields["advance"] = json!(print.advance.map(|ends| ends.map(rounded)));
    }
    fields.to_string()
}

/// Places are counted in characters.
fn parts(traced: &Traced) -> Value {
    let starts: Vec<usize> = traced.text.char_indices().map(|(at, _)| at).collect();
    let place = |byte| starts.partition_point(|&start| start < byte);
    traced
        .parts
        .iter()
        .map(|(range, ids)| json!({"start": place(range.start), "end": place(range.end), "objects": ids}))
        .collect()
}

fn sides(rect: Rect) -> Value {
    json!([rect.left, rect.top, rect.right, rect.bottom].map(rounded))
}

fn rounded(number: f64) -> f64 {
    (number * 1000.0).round() / 1000.0
}
