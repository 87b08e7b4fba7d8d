//! `fpatr parse` and `fpatr convert` on sentences, run as a user runs them.

use std::io::Write;
use std::process::{Command, Stdio};

const ENGLISH: &str = "examples/english.fpatr";
const FEATURES: &str = "examples/agreement.fcfg";

/// The exit code, the output and the diagnostics.
fn fpatr(args: &[&str], input: impl AsRef<[u8]>) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fpatr"));
    command.args(args).current_dir(env!("CARGO_MANIFEST_DIR")).env("NO_COLOR", "1");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
    let feeder = std::thread::spawn(move || stdin.write_all(&input).is_ok());
    let output = child.wait_with_output().unwrap();
    feeder.join().unwrap();
    let [out, notes] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, notes)
}

#[test]
fn an_unknown_word_is_named_and_counts_as_zero() {
    let (code, out, notes) = fpatr(&["parse", ENGLISH, "--count"], "she sleeps\n\n# note\nshe sees gnus\nthey sleep");
    assert_eq!((code, out.as_str(), notes.as_str()), (0, "1\n0\n1\n", "standard input:4: unknown word \"gnus\"\n"));
}

#[test]
fn results_keep_the_order_of_the_input_on_any_number_of_threads() {
    let lengths = (0..300).map(|line| line * 7 % 5);
    let corpus: String =
        lengths.clone().map(|length| format!("I see a dog{}\n", " with a dog".repeat(length))).collect();
    let expected: String = lengths.map(|length| format!("{}\n", [1, 2, 5, 14, 42][length])).collect();
    for jobs in ["1", "4"] {
        assert_eq!(fpatr(&["parse", ENGLISH, "--count", "--jobs", jobs], &corpus).1, expected);
    }
}

#[test]
fn a_suite_lists_its_differences() {
    let (code, out, _) = fpatr(&["parse", ENGLISH], "# counts\n1: she sleeps\n02 : she sleep\n0: she sleep\n");
    assert_eq!(code, 1);
    assert_eq!(out, "standard input:3: expected 2, found 0: she sleep\n2 of 3 counts are as expected\n");
    assert_eq!(fpatr(&["parse", ENGLISH, "--suite"], "she sleeps").0, 2);
    assert_eq!(
        fpatr(&["parse", FEATURES, "examples/agreement_sentences.txt"], "").1,
        "8 of 8 counts are as expected\n"
    );
}

#[test]
fn each_format_writes_the_tree() {
    let written = |format| fpatr(&["parse", ENGLISH, "--start", "np", "--to", format], "a dog\n").1;
    assert_eq!(written("brackets"), "(np (det a) (noun dog))\n\n");
    assert_eq!(written("term"), "np[agr: third_sg, gap: none, sem: term[some, dog]]\n\n");
    assert!(written("matrix").contains("  ⎢agr  third_sg⎥\n  ⎣sem  dog     ⎦\n    \"dog\"\n"), "{}", written("matrix"));
    assert!(written("dot").contains("n0 -> n2;"));
    let picture = written("svg");
    let picture = roxmltree::Document::parse(&picture).unwrap();
    assert_eq!(picture.descendants().filter(|node| node.has_tag_name("text")).count(), 5);
    let json: serde_json::Value = serde_json::from_str(&written("json")).unwrap();
    let noun = &json["trees"][0]["children"][1];
    assert_eq!((&json["count"], &noun["start"], &noun["features"]["agr"]), (&1.into(), &1.into(), &"third_sg".into()));
    assert_eq!(fpatr(&["parse", ENGLISH, "--to", "pdf"], "").0, 2);
}

#[test]
fn the_best_trees_come_with_their_costs() {
    let out = fpatr(&["parse", ENGLISH, "--best", "2", "--costs"], "I see a dog with a dog with a dog\n").1;
    assert_eq!(out.lines().filter_map(|line| Some(line.split_once('\t')?.0)).collect::<Vec<_>>(), ["2", "3"]);
}

#[test]
fn a_sentence_past_a_limit_gets_an_error_and_the_rest_go_on() {
    let corpus = format!("I see a dog{}\nshe sleeps\n", " with a dog".repeat(60));
    let (code, out, notes) = fpatr(&["parse", ENGLISH, "--count", "--max-memory", "200K"], corpus);
    assert_eq!((code, out.as_str()), (2, "error\n1\n"));
    assert!(notes.contains("standard input:1") && notes.contains("memory limit"), "{notes}");
    let (code, out, notes) = fpatr(&["parse", ENGLISH, "missing.txt", "-", "--count"], "she sleeps");
    assert_eq!((code, out.as_str(), notes.contains("missing.txt")), (2, "1\n", true));
}

#[test]
fn sentences_may_be_saved_in_utf16() {
    let bytes: Vec<u8> = "\u{feff}she sleeps\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(fpatr(&["parse", ENGLISH, "--count"], bytes).1, "1\n");
}

#[test]
fn convert_keeps_comments_and_refuses_other_files() {
    let (code, out, _) = fpatr(&["convert", FEATURES], "");
    assert_eq!(code, 0);
    assert!(out.contains("% Words\n'Det'['NUM': sg, '*slash*': false] --> \"a\".\n"), "{out}");
    assert_eq!(fpatr(&["convert", ENGLISH], "").0, 2);
}
