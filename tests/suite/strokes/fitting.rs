//! Fitting models of strokes: from nothing, from earlier costs, and the files that hold them.

use fpatr::{Costs, Fitting, Scene, Symbol};
use serde_json::json;

use super::hand::{Writing, row};
use super::{found, library};
use crate::shell::{folder_with, run};

fn example(writing: &Writing) -> (Scene, Vec<Symbol>) {
    let symbol = |(at, (label, strokes)): (usize, (String, Vec<usize>))| Symbol::new(format!("s{at}"), label, strokes);
    (Scene::of_strokes("sample", writing.strokes()), writing.truth().into_iter().enumerate().map(symbol).collect())
}

fn fitted(rows: &[&'static str], fitting: Fitting) -> Costs {
    let examples: Vec<_> = rows.iter().map(|labels| example(&row(labels))).collect();
    Costs::fit_strokes(examples.iter().map(|(scene, truth)| (scene, &truth[..])), fitting, |_, _| {}).unwrap()
}

fn reads(costs: &Costs, labels: &'static str) -> bool {
    let (writing, grammar) = (row(labels), library("math").grammar().unwrap().with_costs(costs));
    found(grammar.read(&Scene::of_strokes("new", writing.strokes())).unwrap().symbols()) == writing.truth()
}

#[test]
fn a_model_is_fitted_from_nothing_and_another_goes_on_from_it() {
    let first = fitted(&["1 = 0", "0 = 1 1", "0 0 1"], Fitting::default().width(4).epochs(8).credit("First."));
    let first: Costs = first.to_string().parse().unwrap();
    assert!(reads(&first, "1 0 = 0") && !reads(&first, "1 + 0"));

    let second = fitted(&["+", "0 + 0"], Fitting::default().epochs(1).after(&first).credit("Second."));
    assert!(reads(&second, "1 0 = 0"), "it keeps what it knew");
    assert!(second.to_string().contains("\nlabel 0\nlabel 1\nlabel =\nlabel +\n"));
    assert!(second.to_string().starts_with("fpatr-costs 2\nmodel strokes\ncredit First.\ncredit Second.\nwidth 4\n"));
}

/// A line with the strokes and the truth of `1 =`.
fn line(symbols: serde_json::Value) -> String {
    json!({"id": "a", "strokes": row("1 =").strokes(), "symbols": symbols, "relations": [["s0", "right", "s1"]]})
        .to_string()
}

#[test]
fn the_command_fits_every_model_that_the_truth_allows() {
    let symbols = json!([{"label": "1", "strokes": [0]}, {"label": "=", "strokes": [1, 2]}]);
    let folder = folder_with("fit-strokes", &[("in.jsonl", &line(symbols))]);
    let fit = |grammar: &str, name: &str, flags: &[&str]| {
        let (errors, code) =
            run(&folder, &[&["fit", grammar, "in.jsonl", "-o", name, "--epochs", "1"], flags].concat(), "");
        assert_eq!(code, 0, "{errors}");
        std::fs::read_to_string(folder.join(name)).unwrap()
    };
    let models = |text: &str| text.lines().filter_map(|line| line.strip_prefix("model ")).collect::<Vec<_>>().join(" ");
    let all = fit("math", "all.costs", &["--width", "1"]);
    assert_eq!(models(&all), "links strokes prior");
    let alone = fit("flowchart", "alone.costs", &["--width", "1"]);
    assert_eq!(models(&alone), "strokes");
    assert!(all.contains(alone.trim_start_matches("fpatr-costs 2\n")), "the same examples give the same model");

    let later = fit("math", "later.costs", &["--from", "all.costs", "--only", "prior"]);
    assert_eq!(models(&later), "links strokes prior");
    assert!(all.contains("pair 1\t1\tright\t=") && later.contains("pair 2\t1\tright\t="));

    fit("math", "first.costs", &["--only", "prior", "--credit", "First."]);
    let second = fit("math", "second.costs", &["--from", "first.costs", "--only", "prior", "--credit", "Second."]);
    assert!(second.contains("model prior\ncredit First.\ncredit Second.\n"));

    let refusal = |text: &str| text.parse::<Costs>().unwrap_err().to_string();
    for damaged in [
        &alone[..alone.len() - 5],
        &alone.replace("width 1", "width 2"),
        &alone.replace("width 1", "width 99999999999"),
        &alone.replace("label =\n", ""),
        &alone.replace("model strokes", "model others"),
        "fpatr-costs 2\n",
        all.trim_end().rsplit_once('\n').unwrap().0,
    ] {
        assert!(refusal(damaged).contains("damaged"));
    }
}

#[test]
fn a_faulty_truth_is_refused_with_its_place() {
    for (symbols, message) in [
        (json!([{"label": "1", "strokes": [3]}]), "scene `a`: symbol `s0`: there is no stroke 3"),
        (
            json!([{"label": "1", "strokes": [0]}, {"label": "=", "strokes": [0]}]),
            "symbol `s1`: stroke 0 is given twice",
        ),
        (json!([{"label": "1", "strokes": []}]), "symbol `s0`: it has no point"),
        (json!([{"label": "\theta", "strokes": [0]}]), "holds a control character"),
        (json!([{"label": "1", "strokes": [-1]}]), "line 1: symbol 0: `-1` is not the index of a stroke"),
        (json!([]), "scene `a`: its truth has no `symbols`"),
    ] {
        let folder = folder_with("fit-faults", &[("in.jsonl", &line(symbols))]);
        let (errors, code) = run(&folder, &["fit", "flowchart", "in.jsonl", "-o", "out.costs"], "");
        let errors = errors.replace('│', " ").split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(code == 2 && errors.contains(message) && !folder.join("out.costs").exists(), "{errors}");
    }
}
