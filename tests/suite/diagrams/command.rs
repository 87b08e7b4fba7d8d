use std::path::Path;

use crate::shell::{folder_with, fpatr, run};

const GCD: &str = "examples/diagrams/gcd.drawio";
const ORDER: &str = "examples/diagrams/order.excalidraw";

/// The exit code, standard output and standard error of `fpatr parse`.
fn parse(args: &[&str]) -> (i32, String, String) {
    let output = fpatr(Path::new(".")).arg("parse").args(args).output().unwrap();
    let [out, error] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, error)
}

#[test]
fn findings_fail_the_run_only_when_asked_to() {
    let (code, graph, notes) = parse(&["bpmn", ORDER]);
    assert_eq!((code, &*notes), (0, "order: dangling_arrow: an arrow from \"Refund\" leads nowhere (f5)\n"));
    assert_eq!(parse(&["bpmn", ORDER, "--strict"]), (1, graph, notes));
    assert_eq!(parse(&["flowchart", GCD, "--strict"]).0, 0);
}

#[test]
fn several_diagrams_make_one_flowchart_though_the_first_is_missing() {
    let (code, graph, _) = parse(&["flowchart", "missing.drawio", GCD, GCD]);
    let frames: Vec<_> = graph.lines().filter(|line| line.contains("flowchart") || line.contains("subgraph")).collect();
    assert_eq!((code, frames), (2, vec!["flowchart TB", "  subgraph p1[\"gcd\"]", "  subgraph p2[\"gcd\"]"]));
}

#[test]
fn several_bpmn_diagrams_need_a_folder() {
    let (code, xml, error) = parse(&["bpmn", ORDER, ORDER, "--to", "bpmn"]);
    assert!(code == 2 && xml.is_empty() && error.contains("--out"), "{error}");
    let folder = folder_with("bpmn files", &[]);
    assert_eq!(parse(&["bpmn", ORDER, ORDER, "--to", "bpmn", "--out", folder.to_str().unwrap()]).0, 0);
    let files = ["order.bpmn", "order_1.bpmn"].map(|name| std::fs::read_to_string(folder.join(name)).unwrap());
    assert_eq!(files, [(); 2].map(|()| parse(&["bpmn", ORDER, "--to", "bpmn"]).1));
}

#[test]
fn the_manual_lists_the_whole_automaton() {
    let page = include_str!("../../../docs/spatial-grammars.md");
    let example = include_str!("../../../examples/diagrams/automaton.fpatr");
    assert!(example.lines().filter(|line| !line.starts_with('%')).all(|line| page.contains(line)));
}

#[test]
fn a_format_that_cannot_be_written_is_not_offered() {
    let (code, _, error) = parse(&["flowchart", GCD, "--to", "bpmn"]);
    assert!(code == 2 && error.contains("choose from mermaid, dot, json, svg, pseudocode"), "{error}");
}

#[test]
fn the_next_best_readings_and_the_reasons_are_printed() {
    let (_, line, reasons) = parse(&["bpmn", ORDER, "--best", "3", "--to", "json", "--why"]);
    let json: serde_json::Value = serde_json::from_str(&line).unwrap();
    assert_eq!((json["readings"].as_array().unwrap().len(), &json["readings"][0]["cost"]), (3, &json["cost"]));
    assert!(reasons.contains("order: `f5`, labelled \"arrow\"") && reasons.contains("its tip is loose"), "{reasons}");
    assert!(parse(&["bpmn", ORDER, "--best", "2"]).1.contains("subgraph p1[\"order#58; reading 2, cost "));
}

#[test]
fn a_spatial_rule_tells_what_its_expander_reached() {
    let rules = r#"use geometry.
        pair ==> object[cover: C, label: "key"], object[cover: D & lazy nearest(C, 1), lable: "x", label: "value"] | gap_x(C, D) < unit()."#;
    let scene = |x: u32| {
        format!(
            r#"{{"objects": [{{"id": "k", "label": "key", "box": [0, 0, 9, 9]}}, {{"id": "v", "label": "value", "box": [900, 0, 909, 9]}},
            {{"id": "blot", "label": "dot", "box": [{x}, 0, {}, 9]}}]}}"#,
            x + 9
        )
    };
    let (near, far) = (scene(10), scene(90));
    let folder = folder_with("expanders", &[("pair.fpatr", rules), ("near.json", &near), ("far.json", &far)]);
    let errors = |args: &[&str]| String::from_utf8(fpatr(&folder).args(args).output().unwrap().stderr).unwrap();
    let why = |scene| errors(&["parse", "pair.fpatr", scene, "--why"]);
    let start = "the closest rule took k (key), and then its expander found blot (dot)";
    assert!(why("near.json").contains(start) && why("near.json").contains("out of its reach: v (value)"));
    assert!(why("far.json").contains(&format!("{start}, of which its guard kept nothing")), "{}", why("far.json"));
    assert!(errors(&["check", "pair.fpatr"]).contains("an `object` has no feature `lable`"));
}

#[test]
fn why_blames_reach_before_a_rule_that_never_began() {
    let scene = r#"{"objects": [{"id": "top", "label": "a", "box": [40, 0, 42, 2]},
        {"id": "bar", "label": "-", "box": [0, 3, 10, 4]}, {"id": "low", "label": "b", "box": [4, 5, 6, 7]}]}"#;
    let (said, _) = run(Path::new("."), &["parse", "examples/fraction.fpatr", "--why"], scene);
    assert!(said.contains("out of its reach") && said.contains("top (a)") && !said.contains("clash"), "{said}");
}
