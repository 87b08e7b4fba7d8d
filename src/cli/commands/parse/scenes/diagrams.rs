//! `fpatr parse` for graph notations, such as `flowchart` and `bpmn`: a drawing in, and its graph and findings out.

use std::collections::HashSet;

use fpatr::{Diagram, Finding, Notation, Relation, Scene};
use miette::miette;

use super::each;
use super::outcome::{Outcome, one_line};
use crate::cli::commands::parse::flags::{Args, warn_of_idle_flags};
use crate::cli::status::{Abort, Status};

pub fn run(notation: &Notation, args: &Args) -> Result<Status, Abort> {
    let other_flags = [
        ("--count", args.count),
        ("--best", args.best.is_some()),
        ("--start", args.start.is_some()),
        ("--fitted", args.scenes.fitted.is_some()),
    ];
    if let Some((flag, _)) = other_flags.iter().find(|(_, is_given)| *is_given) {
        return Err(miette!("{flag} is for grammars with rules; a diagram has one reading").into());
    }
    let idle =
        [("--restrict", !args.restrict.is_empty()), ("--without", !args.without.is_empty()), ("--why", args.why)];
    warn_of_idle_flags("diagrams", &idle);
    let mut known = vec!["mermaid", "dot", "json", "svg", "bpmn"];
    known.extend(notation.has_pseudocode().then_some("pseudocode"));
    let format = each::format(args, &known)?;
    each::each(args, format, |scene, truth, number| {
        let diagram = notation.read(scene)?;
        let mut relations: Vec<Relation> = diagram.relations().collect();
        relations.sort_unstable();
        let notes = stray_ids(scene).chain(diagram.findings().iter().map(note));
        Ok(Outcome {
            text: write(notation, &diagram, format, number)?,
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
