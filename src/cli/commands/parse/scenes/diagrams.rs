//! `fpatr parse` for graph notations, such as `flowchart` and `bpmn`: a drawing in, and its graph and findings out.

use std::collections::HashSet;

use fpatr::{Diagram, Finding, Notation, Scene};
use miette::miette;

use super::each;
use super::expect::scored;
use super::outcome::{Outcome, one_line};
use crate::cli::commands::parse::flags::{Args, warn_of_idle_flags};
use crate::cli::status::{Abort, Status};

/// Mermaid needs a number for each reading of each diagram, and none has more readings than this.
const PAGES_EACH: usize = 100;

pub fn run(notation: &Notation, args: &Args) -> Result<Status, Abort> {
    let other_flags = [("--count", args.count), ("--start", args.start.is_some())];
    if let Some((flag, _)) = other_flags.iter().find(|(_, is_given)| *is_given) {
        return Err(miette!("{flag} is for grammars with rules, and not for diagrams").into());
    }
    let idle = [("--restrict", !args.restrict.is_empty()), ("--without", !args.without.is_empty())];
    warn_of_idle_flags("diagrams", &idle);
    let fitted = each::costs(args)?.map(|costs| notation.clone().with_costs(&costs));
    let notation = fitted.as_ref().unwrap_or(notation);
    let mut known = vec!["mermaid", "dot", "json", "svg"];
    known.extend(notation.has_bpmn().then_some("bpmn"));
    known.extend(notation.has_pseudocode().then_some("pseudocode"));
    known.extend(notation.formats().filter(|own| !known.contains(own)).collect::<Vec<_>>());
    let format = each::format(args, &known)?;
    let most = args.best.map_or(1, |best| usize::try_from(best.get()).unwrap_or(usize::MAX));
    if format == "bpmn" && most > 1 {
        return Err(miette!(help = "see the others with `--to json`", "a BPMN file holds only one reading").into());
    }
    each::each(args, format, |scene, truth, number| {
        let readings = notation.readings(scene, most)?;
        let (diagram, account) = (&readings[0], if args.why { notation.explain(scene)? } else { Vec::new() });
        let relations = scored(diagram.relations().collect(), diagram.symbols());
        let notes = stray_ids(scene)
            .chain(each::set_aside(diagram.set_aside()))
            .chain(doodles(scene).filter(|_| diagram.symbols().is_empty()))
            .chain(account)
            .chain(diagram.findings().iter().map(note));
        Ok(Outcome {
            text: match args.best {
                Some(_) if most > 1 || format == "json" => write_rivals(notation, &readings, format, number)?,
                _ => write(notation, diagram, format, number)?,
            },
            notes: notes.filter(|_| args.scenes.expect.is_none()).collect(),
            miss: truth.filter(|&truth| truth != relations).map(|_| diagram.to_svg()),
            fails: args.scenes.strict && !diagram.findings().is_empty(),
            relations,
        })
    })
}

/// `number` is the diagram's place among several that share one output.
fn write(notation: &Notation, diagram: &Diagram, format: &str, number: Option<usize>) -> miette::Result<String> {
    Ok(match format {
        _ if notation.formats().any(|own| own == format) => {
            let text = notation.write(diagram, format)?;
            if text.ends_with('\n') { text } else { text + "\n" }
        }
        "dot" => diagram.to_dot(),
        "json" => diagram.to_json(),
        "svg" => diagram.to_svg(),
        "bpmn" if number.is_some() => {
            return Err(miette!(
                help = "write a file for each with --out FOLDER",
                "a BPMN file holds only one diagram"
            ));
        }
        "bpmn" => diagram.to_bpmn().ok_or_else(|| {
            miette!(
                help = "`--to bpmn` is for diagrams that the grammar `bpmn` reads",
                "BPMN has no element for this notation's kinds of node"
            )
        })?,
        "pseudocode" => {
            let text = notation.pseudocode(diagram)?.ok_or_else(|| {
                let rule = "from each start, every branch and loop must be entered at one place and left for one place";
                let lines = [rule.to_owned()].into_iter().chain(diagram.findings().iter().map(note));
                let help = lines.collect::<Vec<_>>().join("\n");
                miette!(help = help, "the flowchart is not structured, so it has no pseudo-code")
            })?;
            if number.is_some() { format!("% {}\n{text}\n", one_line(diagram.id())) } else { text }
        }
        _ => number.map_or_else(|| diagram.to_mermaid(), |number| diagram.to_mermaid_subgraph(number)),
    })
}

/// Each reading with its cost, in a way that leaves the format what it is.
fn write_rivals(
    notation: &Notation,
    readings: &[Diagram],
    format: &str,
    number: Option<usize>,
) -> miette::Result<String> {
    let cost = |reading: &Diagram| (reading.cost() * 1000.0).round() / 1000.0;
    let title = |rank: usize| format!("reading {}, cost {:.3}", rank + 1, cost(&readings[rank]));
    let ranked = || readings.iter().enumerate();
    // A reading without pseudo-code is no reason to keep back the others.
    let written = |(rank, reading)| match write(notation, reading, format, None) {
        Err(error) if rank > 0 => Ok(format!("% error: {error}\n")),
        text => text,
    };
    let texts = ranked().map(written).collect::<miette::Result<Vec<_>>>()?;
    let titled = |comment: &str| {
        texts.iter().enumerate().map(|(rank, text)| format!("{comment} {}\n{text}", title(rank))).collect()
    };
    Ok(match format {
        _ if notation.formats().any(|own| own == format) => titled("%"),
        "json" => {
            let fields =
                |rank: usize| format!("{},\"cost\":{}", &texts[rank][..texts[rank].len() - 2], cost(&readings[rank]));
            let all: Vec<String> = (0..texts.len()).map(|rank| fields(rank) + "}").collect();
            format!("{},\"readings\":[{}]}}\n", fields(0), all.join(","))
        }
        "svg" => each::stacked(texts),
        "dot" => titled("//"),
        "mermaid" => {
            let page = |(rank, reading): (usize, &Diagram)| {
                let reading = reading.clone().with_id(format!("{}: {}", reading.id(), title(rank)));
                reading.to_mermaid_subgraph(number.unwrap_or(0) * PAGES_EACH + rank)
            };
            number.map_or("flowchart TB\n", |_| "").to_owned() + &ranked().map(page).collect::<String>()
        }
        _ => titled("%"),
    })
}

/// A note for each connection that the input records to an object that it does not have.
fn stray_ids(scene: &Scene) -> impl Iterator<Item = String> {
    let ids: HashSet<&String> = scene.objects.iter().map(|object| &object.id).collect();
    let recorded = scene.objects.iter().flat_map(|object| {
        ["from", "to", "labels", "in"]
            .into_iter()
            .filter_map(move |key| Some((&object.id, key, object.attributes.get(key)?)))
    });
    recorded
        .filter(move |(.., other)| !other.is_empty() && !ids.contains(other))
        .map(|(id, key, other)| format!("the `{key}` of `{id}` is passed over: no object has the id `{other}`"))
}

fn note(Finding { check, message, objects, .. }: &Finding) -> String {
    if objects.is_empty() {
        format!("{check}: {message}")
    } else {
        format!("{check}: {message} ({})", objects.join(", "))
    }
}

/// A note on the freehand of a drawing whose strokes were not read, if that is most of it.
fn doodles(scene: &Scene) -> Option<String> {
    let count = scene.objects.iter().filter(|object| object.label() == "freedraw").count();
    (2 * count > scene.objects.len()).then(|| format!("freehand is taken for doodles here, {count} strokes in all"))
}
