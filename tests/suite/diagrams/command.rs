use std::path::Path;

use crate::shell::{folder_with, fpatr};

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
