//! `fpatr parse` and `fpatr fit` on scenes.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const QUADRATIC: &str = "x = \\frac{- b \\pm \\sqrt{b^{2} - 4 a c}}{2 a}\n";
const SQUARE: &str = r#"{"id": "s/1", "objects": [{"id": "a", "label": "x", "box": [0, 10, 12, 24]}, {"id": "b", "label": "2", "box": [14, 0, 21, 11]}]}"#;

/// The exit code, standard output and standard error.
fn fpatr(args: &[&str], input: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fpatr"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(args);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, errors)
}

fn fresh_folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

fn file(folder: &Path, name: &str, text: &str) -> String {
    std::fs::write(folder.join(name), text).unwrap();
    folder.join(name).display().to_string()
}

#[test]
fn ink_and_boxes_give_the_same_formula() {
    let (code, out, _) = fpatr(&["parse", "math", "examples/scenes/formula.inkml", "examples/scenes/formula.json"], "");
    assert_eq!((code, out), (0, QUADRATIC.repeat(2)));
}

#[test]
fn the_picture_in_the_docs_is_what_the_command_draws() {
    let (_, out, _) = fpatr(&["parse", "math", "examples/scenes/formula.inkml", "--to", "svg"], "");
    assert_eq!(out.trim(), include_str!("../../docs/math.svg").replace('\r', "").trim());
}

#[test]
fn a_bad_line_gets_an_error_line_and_the_rest_go_on() {
    let input = format!("{SQUARE}\n{{\"id\": \"cut\", \"objects\": [\n{{\"id\": 5, \"objects\": [{{}}]}}\n{SQUARE}\n");
    let (code, out, errors) = fpatr(&["parse", "math"], &input);
    let lines: Vec<&str> = out.lines().collect();
    assert_eq!((code, lines.len(), lines[0], lines[3]), (2, 4, "x^{2}", "x^{2}"));
    assert!(lines[1].starts_with("% error: standard input, line 2: not JSON") && errors.contains("line 3"));
    let (_, out, _) = fpatr(&["parse", "math", "--to", "json"], &input);
    let lines: Vec<&str> = out.lines().collect();
    assert!(lines[0].starts_with(r#"{"id":"s/1","#) && lines[0].contains(r#""relations":[["a","sup","b"]]"#));
    assert!(lines[2].starts_with(r#"{"id":"5","error":"standard input, line 3: object 1 of 1: it needs a `box`"#));
}

#[test]
fn a_partial_reading_names_what_is_left_over_and_why() {
    let scene = r#"{"id": "s", "objects": [{"id": "1", "label": "a", "box": [0, 0, 2, 2]}, {"id": "2", "label": "?", "box": [4, 0, 6, 2]}]}"#;
    let (code, out, errors) = fpatr(&["parse", "examples/fraction.fpatr", "--why"], scene);
    assert_eq!((code, out.as_str()), (0, "\"a\"\n"));
    assert!(
        errors.starts_with("s: no reading covers the whole; left over: 2 (?)\n")
            && errors.contains("the closest rule refused"),
        "{errors}"
    );
}

#[test]
fn the_n_best_come_cheapest_first() {
    let (_, out, _) = fpatr(
        &["parse", "math", "-n", "2"],
        &SQUARE.replace(r#""2", "box": [14, 0, 21, 11]"#, r#""n", "box": [14, 5, 22, 15]"#),
    );
    let readings: Vec<(f64, &str)> = out
        .lines()
        .filter_map(|line| line.split_once('\t'))
        .map(|(cost, text)| (cost.parse().unwrap(), text))
        .collect();
    assert!(matches!(readings[..], [(first, "x^{n}"), (second, "x n")] if first < second), "{out}");
}

#[test]
fn expect_scores_a_run_and_draws_its_misses() {
    let folder = fresh_folder("expect");
    let truth = r#"{"id": "s/1", "relations": [["a", "sup", "b"]]}
                   {"id": "../2", "relations": [["a", "sub", "b"]]}"#;
    let (truth, misses) = (file(&folder, "truth.jsonl", truth), folder.join("misses"));
    let input = format!("{SQUARE}\n{}", SQUARE.replace("s/1", "../2"));
    let (code, out, _) = fpatr(&["parse", "math", "--expect", &truth, "--misses", misses.to_str().unwrap()], &input);
    let expected =
        "../2: missed [a sub b]; added [a sup b]\nrecall: sub 0.0%, sup 100.0%\n1 of 2 scenes exact: 50.0%\n";
    assert_eq!((code, out.as_str()), (1, expected));
    assert!(std::fs::read_to_string(misses.join("___2.svg")).unwrap().contains("missed"));
}

#[test]
fn costs_fitted_to_a_users_own_relations_are_found_beside_the_grammar() {
    let folder = fresh_folder("fit");
    let grammar = "use geometry.
        pair[sem: [relations: [rel[A, R, B]]]] ==> object[cover: A], object[cover: B]
          | member(R, [hangs, stands]) @ link_cost(A, R, B).";
    let grammar = file(&folder, "lamps.fpatr", grammar);
    let scene = |(id, top): (usize, i32)| {
        let relation = if top > 0 { "hangs" } else { "stands" };
        format!(
            r#"{{"id": {id}, "objects": [{{"id": "lamp", "label": "lamp", "box": [4, {top}, 6, {}]}},
            {{"id": "board", "label": "board", "box": [0, 0, 10, 1]}}], "relations": [["lamp", "{relation}", "board"]]}}"#,
            top + 3
        ) + "\n"
    };
    let known =
        file(&folder, "known.jsonl", &[1, 2, 4, -3, -4, -6].into_iter().enumerate().map(scene).collect::<String>());
    let new = file(&folder, "new.jsonl", &[3, -5].into_iter().enumerate().map(scene).collect::<String>());
    assert!(fpatr(&["parse", &grammar, &new], "").1.contains("`link_cost` needs fitted costs"));

    assert_eq!(fpatr(&["fit", &grammar, &known, "-o", &new], "").0, 2, "it must not write over scenes");
    let costs = folder.join("lamps.costs").display().to_string();
    assert_eq!(fpatr(&["fit", &grammar, &known, "-o", &costs, "--epochs", "4", "--credit", "Six lamps."], "").0, 0);
    let text = std::fs::read_to_string(&costs).unwrap();
    assert!(text.starts_with("fpatr-costs 1\ncredit Six lamps.\nrelation hangs\n"));
    assert!(fpatr(&["parse", &grammar, &new, "--expect", &new], "").1.ends_with("2 of 2 scenes exact: 100.0%\n"));

    let refusal = |text: &str| text.parse::<fpatr::Costs>().unwrap_err().to_string();
    assert!(refusal(&text.replacen("costs 1", "costs 3", 1)).contains("format version 3"));
    assert!(refusal(&text[..text.len() / 2]).contains("damaged"));
}

#[test]
fn a_stroke_in_no_symbol_is_reported() {
    let ink = "<ink><traceGroup><annotation>x</annotation><trace>0 0, 9 9</trace></traceGroup>
               <trace>12 5, 20 5</trace></ink>";
    let (code, out, errors) = fpatr(&["parse", "math"], ink);
    assert_eq!((code, out.as_str()), (0, "x\n"));
    assert!(errors.ends_with("1 stroke is in no labelled group, and is not read; it starts at 12, 5\n"), "{errors}");
    assert_eq!(fpatr(&["parse", "math", "--strict"], ink).0, 1);
}
