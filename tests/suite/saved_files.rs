//! Each kind of file gives the same result however an editor has saved it.

use std::path::Path;

use unicode_normalization::UnicodeNormalization;

use crate::shell::{folder_with, run};

const SCENE: &str =
    r#"{"id": "é", "objects": [{"label": "é", "box": [0, 10, 12, 24]}, {"label": "2", "box": [14, 0, 21, 11]}]}"#;

fn ways_to_save(text: &str) -> [(&'static str, Vec<u8>); 7] {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    [
        ("UTF-16", windows.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("a mark and CRLF", windows.into()),
        ("Latin-1", text.chars().map(|c| u8::try_from(c).unwrap()).collect()),
        ("decomposed", text.nfd().collect::<String>().into()),
        ("no last newline", text.trim_end().into()),
        ("blank lines", format!("\n{text}\n\n").into()),
        ("trailing spaces", text.replace('\n', "  \n").into()),
    ]
}

#[test]
fn every_reader_takes_every_way_of_saving() {
    let example = |name| std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(name)).unwrap();
    let (grammar, truth) = ("S -> 'Zoë'\n", r#"{"id": "é", "relations": [["0", "sup", "1"]]}"#);
    let folder = folder_with("saved", &[("g.cfg", grammar), ("s.txt", "Zoë"), ("m.json", SCENE), ("t.json", truth)]);
    let fit = ["fit", "math", "m.json", "--truth", "t.json", "-o", "m.costs", "--epochs", "2"];
    assert_eq!(run(&folder, &fit, "").1, 0);
    for (extension, text, command) in [
        ("fpatr", "p(é).\n?- p(X).\n%> X = é\n".into(), "test FILE"),
        ("cfg", grammar.into(), "parse FILE s.txt"),
        ("txt", "1: Zoë\n".into(), "parse g.cfg FILE --suite"),
        ("jsonl", format!("{SCENE}\n{SCENE}\n"), "parse math FILE"),
        ("json", truth.into(), "parse math m.json --expect FILE"),
        ("costs", std::fs::read_to_string(folder.join("m.costs")).unwrap(), "parse math m.json --fitted FILE"),
        ("inkml", example("examples/scenes/formula.inkml").replace(">x<", ">é<"), "parse math FILE"),
        ("drawio", example("examples/diagrams/gcd.drawio").replace("print", "écris"), "parse flowchart FILE"),
        ("toml", "name = \"é\"\n".into(), "run --data C=FILE -q C=_"),
        ("yaml", "é:\n  - é\n".into(), "run --data C=FILE -q C=_"),
    ] {
        let outcome = |name: String, bytes: &[u8]| {
            std::fs::write(folder.join(&name), bytes).unwrap();
            let args: Vec<_> = command.split(' ').map(|word| word.replace("FILE", &name)).collect();
            run(&folder, &args.iter().map(String::as_str).collect::<Vec<_>>(), "")
        };
        let clean = outcome(format!("clean.{extension}"), text.as_bytes());
        assert_eq!(clean.1, 0, "{extension}: {}", clean.0);
        for (way, bytes) in ways_to_save(&text) {
            assert_eq!(outcome(format!("my file.{}", extension.to_uppercase()), &bytes), clean, "{extension}, {way}");
        }
    }
}

#[test]
fn a_goal_has_its_accents_composed_as_a_file_has() {
    assert_eq!(run(Path::new("."), &["run", "-q", "\"e\u{301}\" = \"é\""], "").0, "yes\n");
}

#[test]
fn what_is_not_quite_json_is_told_why() {
    for (text, cause) in [("// a scene", "no comments"), ("{“id”: 1}", "straight double"), ("{\"id\": NaN}", "finite")]
    {
        let (said, code) = run(Path::new("."), &["parse", "math"], text);
        assert!(code == 2 && said.contains("line 1") && said.contains(cause), "{said}");
    }
}
