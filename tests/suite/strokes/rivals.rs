//! Groups from a recogniser of the user's own, among which the rules choose. No model of strokes runs here.

use std::path::Path;

use fpatr::{Candidate, Engine, ErrorKind, Group, Reading, Scene};
use serde_json::{Value, json};

use super::hand::{Writing, flowchart, row};
use super::{found, library};
use crate::shell::{folder_with, run};

fn group(strokes: &[usize], label: &str, cost: f64) -> Group {
    Group::new(strokes, [Candidate::new(label, None)], cost)
}

/// The true groups, each at no cost.
fn offered(writing: &Writing) -> Scene {
    let mut scene = Scene::of_strokes("test", writing.strokes());
    scene.groups = writing.truth().iter().map(|(label, strokes)| group(strokes, label, 0.0)).collect();
    scene
}

fn read(scene: &Scene) -> Reading {
    library("math").grammar().unwrap().read(scene).unwrap()
}

fn latex(scene: &Scene) -> String {
    read(scene).write("latex").unwrap()
}

#[test]
fn the_layout_overrules_the_recognisers_favourite_groups() {
    let mut scene = offered(&row("a = 2"));
    scene.groups[1].cost = 1.5;
    scene.groups.extend([group(&[1], "-", 0.0), group(&[2], "-", 0.0)]);
    let reading = read(&scene);
    assert_eq!(found(reading.symbols()), row("a = 2").truth());
    assert!((0.1..0.3).contains(&reading.symbols()[1].confidence));
    assert_eq!(reading.labels().keys().collect::<Vec<_>>(), ["s0", "s1", "s3"]);
    assert_eq!(reading.trace("latex").unwrap().parts[1].1, ["s1"]);

    // Here the favourite would leave a denominator with no bar.
    let fraction = row("- 2").over(row("3"));
    let mut scene = offered(&fraction);
    scene.groups[0].cost = 1.5;
    scene.groups.push(group(&[0, 2], "=", 0.0));
    assert_eq!(latex(&scene), r"\frac{- 2}{3}");
}

#[test]
fn brackets_choose_among_groups_and_the_loser_is_a_later_reading() {
    let mut scene = offered(&row("( a ) ( b )"));
    scene.groups[2].cost = 0.5;
    scene.groups.push(group(&[4, 5], "\\beta", 1.0));
    scene.groups[4].cost = 2.0;
    let readings = library("math").grammar().unwrap().readings(&scene, 2).unwrap();
    let texts: Vec<_> = readings.iter().map(|reading| reading.write("latex").unwrap()).collect();
    assert_eq!(texts[0], "(a) (b)");
    assert!(texts[1].contains("\\beta") && readings[0].cost() < readings[1].cost(), "{texts:?}");
}

#[test]
fn a_grammar_without_fitted_costs_takes_groups_too() {
    let mut engine = Engine::new();
    let rules = r#"
        use geometry.
        pair[sem: [A, B]] ==> object[cover: C, label: A], object[cover: D & lazy what_is_right(C), label: B]
          @ label_cost(C, A) + label_cost(D, B).
    "#;
    engine.load("pair.fpatr", rules).unwrap();
    let mut scene = offered(&row("a ="));
    scene.groups[1].cost = 2.0;
    scene.groups.extend([group(&[1], "-", 0.0), group(&[2], "-", 0.0)]);
    let reading = engine.grammar().unwrap().read(&scene).unwrap();
    assert_eq!((reading.write("term").unwrap().as_str(), reading.cost()), (r#"["a", "="]"#, 2.0));

    scene.groups.clear();
    let error = engine.grammar().unwrap().read(&scene).unwrap_err();
    assert!(error.kind() == ErrorKind::Input && error.to_string().contains("has no model of strokes"));
}

#[test]
fn a_dot_is_set_aside_unless_it_has_a_place() {
    assert_eq!(latex(&offered(&row("3 . 1 4"))), "3.14");
    for place in [[110.0, -130.0], [150.0, 70.0], [2000.0, 900.0]] {
        let reading = read(&offered(&row("a + 2 b").with(row(".").placed(1.0, place))));
        assert_eq!((reading.write("latex").unwrap().as_str(), reading.set_aside()), ("a + 2 b", &[5][..]), "{place:?}");
    }
    let mut scene = offered(&row("a + 2 b"));
    scene.loose_strokes.extend([vec![], vec![[50.0, 50.0], [90.0, 90.0]]]);
    assert_eq!(read(&scene).set_aside(), [5, 6]);
}

#[test]
fn formulas_on_a_page_are_read_apart_from_the_top_down() {
    let fraction = row("a + 1").over(row("2")).placed(1.0, [0.0, 300.0]);
    let page = fraction.with(row("x ^2 = 4")).with(row("n - 3").placed(1.0, [1200.0, 10.0]));
    let reading = read(&offered(&page));
    assert_eq!(reading.write("latex").unwrap(), "x^{2} = 4\nn - 3\n\\frac{a + 1}{2}");
    assert_eq!(found(reading.symbols()), page.truth());
    assert_eq!((reading.parts().len(), reading.relations().len()), (3, 9));
    let traced = reading.trace("latex").unwrap();
    assert!(traced.parts.iter().any(|(range, ids)| &traced.text[range.clone()] == "a" && ids == &["s0"]));
}

#[test]
fn a_flowcharts_rules_choose_among_labels() {
    let mut scene = offered(&flowchart());
    let decision = scene.groups.iter_mut().find(|group| group.labels[0].label == "decision").unwrap();
    decision.labels = vec![Candidate::new("data", Some(0.55)), Candidate::new("decision", Some(0.45))];
    let diagram = library("flowchart").notation().unwrap().read(&scene).unwrap();
    assert_eq!(found(diagram.symbols()), flowchart().truth());
    assert_eq!((diagram.arrows().count(), diagram.findings()), (5, &[][..]));
}

#[test]
fn the_command_takes_groups_and_names_what_is_wrong_with_them() {
    let line = |groups: Value| json!({"id": "g", "strokes": row("a = 2").strokes(), "groups": groups}).to_string();
    let parse = |groups| run(Path::new("."), &["parse", "math", "--to", "json"], &line(groups));
    let (output, code) = parse(json!([
        {"strokes": [0], "labels": {"a": 0.8, "α": 0.2}},
        {"strokes": [2, 1], "label": "=", "score": 0.9},
        {"strokes": [3], "label": "2"},
    ]));
    let result: Value = serde_json::from_str(output.lines().last().unwrap()).unwrap();
    assert_eq!((code, &result["latex"], &result["relations"][0]), (0, &json!("a = 2"), &json!(["s0", "right", "s1"])));
    assert_eq!((&result["symbols"][1]["strokes"], &result["symbols"][1]["label"]), (&json!([1, 2]), &json!("=")));
    assert_eq!(result["symbols"][0]["alternatives"][0][0], "\\alpha");
    for (group, cause) in [
        (json!({"strokes": [4], "label": "a"}), "group 0: there is no stroke 4"),
        (json!({"strokes": [], "label": "a"}), "group 0: it has no strokes"),
        (json!({"strokes": [0.5], "label": "a"}), "group 0: `0.5` is not the index of a stroke"),
        (json!({"strokes": [0], "label": "a", "cost": -1}), "group 0: the cost -1 is not"),
        (json!({"strokes": [0]}), "group 0: it has no `label`"),
    ] {
        let (output, code) = parse(json!([group]));
        assert!(code == 2 && output.contains(cause), "{output}");
    }
}

#[test]
fn a_truth_is_compared_by_its_strokes_and_labels_and_not_by_its_ids() {
    let groups = json!([{"strokes": [0], "label": "2"}, {"strokes": [1, 2], "label": "x"}]);
    let scene = json!({"id": "g", "strokes": row("2 x").strokes(), "groups": groups}).to_string();
    for (label, code, verdict) in [("x", 0, "1 of 1 scenes exact"), ("y", 1, "missed [s1 symbol y {1, 2}]")] {
        let symbols =
            json!([{"id": "a", "label": "2", "strokes": [0]}, {"id": "b", "label": label, "strokes": [2, 1]}]);
        let truth = json!({"id": "g", "symbols": symbols, "relations": [["a", "right", "b"]]}).to_string();
        let folder = folder_with("stroke_truth", &[("truth.jsonl", &truth)]);
        let (output, status) =
            run(&folder, &["parse", "math", "--expect", "truth.jsonl", "--misses", "misses"], &scene);
        assert!(status == code && output.contains(verdict), "{output}");
    }
}

#[test]
fn a_misspelt_weight_is_refused() {
    let mut engine = Engine::new();
    engine.load("mine.fpatr", "use math.  stroke_weight(priors, 1).").unwrap();
    let error = engine.grammar().unwrap().read(&offered(&row("a"))).unwrap_err();
    assert!(error.to_string().starts_with("`stroke_weight` needs a name"), "{error}");
}
