//! Printed formulas: from PDF files, from scenes that say their type, and from bare boxes.

use std::path::Path;

use fpatr::formats::scenes::pdf::{self, Selection};
use serde_json::{Value, json};

use crate::shell::{folder_with, run};

const PAPER: &str = "examples/scenes/paper.pdf";

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn parse(args: &[&str], input: &str) -> (String, i32) {
    run(root(), &[&["parse", "math"], args].concat(), input)
}

fn records(args: &[&str]) -> Vec<Value> {
    let (text, _) = parse(&[args, &["--to", "json"]].concat(), "");
    text.lines().map(|line| serde_json::from_str(line).unwrap_or_else(|_| panic!("{line}"))).collect()
}

/// The displayed formulas of the paper's source.
fn sources() -> Vec<String> {
    let source = std::fs::read_to_string(root().join("examples/scenes/paper.tex")).unwrap();
    let lines: Vec<&str> = source.lines().collect();
    lines.windows(2).filter(|pair| matches!(pair[0], r"\[" | r"\begin{equation}")).map(|pair| pair[1].into()).collect()
}

/// A PDF of one page. Its cross-references are left for the reader to find.
fn page_of(content: &[u8], keys: &str, trailer: &str) -> Vec<u8> {
    let start = format!(
        "%PDF-1.4\n1 0 obj <</Type/Catalog/Pages 2 0 R>> endobj\n2 0 obj <</Type/Pages/Kids[3 0 R]/Count 1>> endobj\n\
         3 0 obj <</Type/Page/Parent 2 0 R/MediaBox[0 0 200 200]/Contents 4 0 R/Resources<</XObject<</Self 4 0 R>>\
         /Font<</I<</Type/Font/Subtype/Type1/BaseFont/Times-Italic>>/R<</Type/Font/Subtype/Type1/BaseFont/Times-Roman>>>>\
         >>>> endobj\n4 0 obj <</Length {}{keys}>> stream\n",
        content.len()
    );
    let end = format!("\nendstream endobj\ntrailer <</Root 1 0 R{trailer}>>\n%%EOF\n");
    [start.as_bytes(), content, end.as_bytes()].concat()
}

fn refusal(bytes: Vec<u8>, max_bytes: usize) -> String {
    let read = pdf::read(bytes, "test.pdf", &Selection::default(), max_bytes);
    read.into_iter().find_map(Result::err).expect("it was read").to_string()
}

#[test]
fn a_paper_gives_back_the_formulas_of_its_source() {
    assert_eq!(sources().len(), 7);
    assert_eq!(parse(&[PAPER, "--strict"], ""), (sources().join("\n") + "\n", 0));
}

#[test]
fn other_fonts_and_layouts_give_the_same_formulas() {
    let tight = |latex: &str| latex.replace(r"\,", "").replace(r"\boldsymbol{\theta}", r"\theta").replace(' ', "");
    let expected: Vec<_> = sources().iter().map(|latex| tight(latex)).collect();
    for file in ["tests/papers/times.pdf", "tests/papers/columns.pdf"] {
        let found = records(&[file]);
        assert_eq!(Vec::from_iter(found.iter().map(|record| tight(record["latex"].as_str().unwrap()))), expected);
        assert_eq!(Vec::from_iter(found.iter().filter_map(|record| record["number"].as_str())), ["1", "2", "3", "4"]);
    }
}

#[test]
fn a_record_says_where_its_formula_is_and_pages_and_a_region_narrow_them() {
    let all = records(&[PAPER]);
    assert_eq!(Vec::from_iter(all.iter().map(|record| record["page"].as_u64().unwrap())), [1, 1, 1, 1, 2, 2, 2]);
    assert_eq!((&all[0]["number"], &all[1]["number"], &all[0]["doubtful"]), (&json!("1"), &Value::Null, &json!(false)));
    assert_eq!(records(&[PAPER, "--pages", "2-"]), all[4..]);
    let region = all[2]["box"].to_string().replace(['[', ']'], "");
    assert_eq!(parse(&[PAPER, "--pages", "1", "--region", &region], "").0, sources()[2].clone() + "\n");
    let (text, code) = parse(&[PAPER, "--pages", "3"], "");
    assert!(code == 2 && text.contains("there is no page 3: the last is 2"), "{text}");
    assert_eq!(parse(&[PAPER, "--pages", "2-1"], "").1, 2);
}

#[test]
fn the_objects_of_a_record_are_a_scene_that_reads_alike_in_any_order() {
    for mut record in records(&[PAPER]) {
        record["objects"].as_array_mut().unwrap().reverse();
        assert_eq!(parse(&[], &record.to_string()).0.trim_end(), record["latex"]);
    }
}

#[test]
fn every_object_is_traced_to_one_part() {
    let (mathml, _) = parse(&[PAPER, "--to", "mathml", "--trace"], "");
    for (record, mathml) in records(&[PAPER, "--trace"]).iter().zip(mathml.lines()) {
        let mut ids: Vec<&str> = record["labels"].as_object().unwrap().keys().map(String::as_str).collect();
        let parts = record["parts"].as_array().unwrap().iter().flat_map(|part| part["objects"].as_array().unwrap());
        let mut in_latex: Vec<&str> = parts.map(|id| id.as_str().unwrap()).collect();
        let attributes = mathml.split("data-objects=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
        let mut in_mathml: Vec<&str> = attributes.flat_map(|ids| ids.split(' ')).collect();
        [&mut ids, &mut in_latex, &mut in_mathml].into_iter().for_each(|ids| ids.sort_unstable());
        assert_eq!((&in_latex, &in_mathml), (&ids, &ids), "{mathml}");
    }
}

#[test]
fn mathml_and_the_operator_tree_cover_print() {
    let (terms, mathml) = (parse(&[PAPER, "--to", "term"], "").0, parse(&[PAPER, "--to", "mathml"], "").0);
    for part in [r#"accent["hat", var["f"]]"#, r#"call["Tr", "#, "font[bold, ", "prescripts[", "binomial[", "lines[["] {
        assert!(terms.contains(part), "{part} is not in {terms}");
    }
    for part in [r#"<mover accent="true">"#, r#"<mi mathvariant="double-struck">R"#, "<mtext>for all", "<mtable "] {
        assert!(mathml.contains(part), "{part} is not in {mathml}");
    }
}

#[test]
fn what_is_not_covered_is_reported() {
    let glyph = |label: &str, x: f64, baseline: f64| json!({"label": label, "box": [x, baseline - 4.5, x + 5.0, baseline], "font": "CMMI10", "size": 10, "baseline": baseline});
    let scene = |objects: [Value; 3]| json!({"objects": objects}).to_string();
    let unknown = scene([glyph("x", 0.0, 0.0), glyph("☃", 5.0, 0.0), glyph("y", 10.0, 0.0)]);
    let (text, code) = parse(&["--strict"], &unknown);
    assert_eq!((&*text, code), ("1: no reading covers the whole; left over: 1 (☃)\nx \\boxed{?} y\n", 1));
    let (text, code) =
        parse(&["--strict"], &scene([glyph("x", 0.0, 0.0), glyph("y", 5.0, 0.0), glyph("z", 10.0, -1.5)]));
    assert!(code == 1 && text.starts_with("1: doubtful, with a confidence of 0.29: a glyph as large"), "{text}");
}

#[test]
fn bare_boxes_in_the_shapes_of_computer_modern_are_read_as_print() {
    let objects = json!([
        {"label": "(", "box": [0.99, -7.5, 3.31, 2.5]},
        {"label": "x", "box": [4.18, -4.42, 9.16, 0.11]},
        {"label": ")", "box": [10.17, -7.5, 12.49, 2.5]},
        {"label": "n", "box": [13.83, -1.59, 18.11, 1.57]},
    ]);
    assert_eq!(parse(&[], &json!({"objects": objects}).to_string()), ("(x)_{n}\n".into(), 0));
}

#[test]
fn fonts_that_are_not_embedded_are_read_and_a_page_without_formulas_is_no_error() {
    let formula = page_of(b"BT /I 10 Tf 80 100 Td (x) Tj /R 7 Tf 4 Ts (2) Tj 0 Ts /R 10 Tf ( = 4) Tj ET", "", "");
    assert_eq!(parse(&[], &String::from_utf8(formula).unwrap()), ("x^{2} = 4\n".into(), 0));
    let prose = page_of(b"BT /R 10 Tf 10 100 Td (Nothing but words) Tj ET", "", "");
    let (text, code) = parse(&[], &String::from_utf8(prose).unwrap());
    assert!(code == 0 && text.contains("found no displayed formula"), "{text}");
}

#[test]
fn a_file_that_cannot_be_read_says_why() {
    let paper = std::fs::read(root().join(PAPER)).unwrap();
    let scan = page_of(b"200 0 0 200 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G ID x EI", "", "");
    let key = "00".repeat(32);
    let locked = format!("/ID[<00><00>]/Encrypt<</Filter/Standard/V 1/R 2/P -1/O<{key}>/U<{key}>>>");
    let bomb = miniz_oxide::deflate::compress_to_vec_zlib(&[b' '; 1 << 20], 6);
    for (bytes, cause) in [
        (scan, "page 1: it is a scanned picture"),
        (page_of(b"", "", &locked), "is encrypted"),
        (paper[..paper.len() / 2].to_vec(), "is damaged"),
        (page_of(b"not zlib", "/Filter/FlateDecode", ""), "is damaged"),
        (page_of(b"BT /Lost 10 Tf (x) Tj ET", "", ""), "a font is missing"),
        (page_of(&bomb, "/Filter/FlateDecode", ""), "inflates to more than 500000 bytes"),
        (page_of(&bomb, "/Type/ObjStm/N 1/First 1/Filter/FlateDecode", ""), "inflates to more than 500000 bytes"),
        (page_of(b"/Self Do", "/Subtype/Form", ""), "nested more than 16 deep"),
        (b"words".to_vec(), "this is no PDF"),
    ] {
        let message = refusal(bytes, 500_000);
        assert!(message.contains(cause), "{message}");
    }
    assert!(refusal(paper, 1000).contains("larger than 1000 bytes"));
}

#[test]
fn a_program_adds_a_construct_and_one_that_is_ill_formed_is_an_error() {
    let scene = root().join("examples/scenes/constructs.json");
    let rule = |sem: &str| {
        format!(
            "use math.\nitem[first: F, kind: ordinary, sem: {sem}] ==> object[cover: F, label: \"box\"], \
             row[cover: _ & lazy what_is_inside(F), sem: Row]."
        )
    };
    let (odd, mute) = (rule("odd[Row]"), rule(r#"construct[box, symbol[F, "box"], [[inside, Row]]]"#));
    let folder = folder_with("constructs", &[("odd.fpatr", &odd), ("mute.fpatr", &mute)]);
    for (file, cause) in [("odd.fpatr", "construct[Name, Symbol, Parts]"), ("mute.fpatr", "`item_latex` has no rule")] {
        let (text, code) = run(&folder, &["parse", file, scene.to_str().unwrap()], "");
        assert!(code == 2 && text.contains(cause), "{text}");
    }
}
