//! Completion, formatting and colours.

use serde_json::{Value, json};

use super::{Editor, editing, list, string};

const PEOPLE: &str = "\
use \"geo.fpatr\" as geo.
:: address[city: string, zip: int].
:: person[name: string, home: address, 'Id': int].
student <| person.
:: student[school: [rank: int]].
np[num: sg] --> \"kim\".
% Whether one may vote.
adult(_).
";

/// The items that are offered once `line` is added, with the cursor in it.
fn offered(editor: &mut Editor, line: &str) -> Value {
    editor.replace("a.fpatr", PEOPLE.len()..editor.text("a.fpatr").len(), &line.replace('‸', ""));
    editor
        .request("textDocument/completion", editor.at_byte("a.fpatr", PEOPLE.len() + line.find('‸').unwrap()))
        .unwrap()
}

fn labels(items: &Value) -> Vec<String> {
    list(items).iter().map(|item| string(&item["label"])).collect()
}

#[test]
fn a_sort_offers_its_features() {
    let mut editor =
        editing("features", &[("a.fpatr", PEOPLE), ("geo.fpatr", "private own/0. own. area(S) -> S * S.")]);
    for (line, expected) in [
        ("p(student[‸", "'Id' home name school"),
        ("p(person[na‸]).", "'Id' home name"),
        ("p(person[name: \"a\", ‸, 'Id': 1]).", "home"),
        ("p(person[home: [‸", "city zip"),
        ("p(P & student) :- P.‸", "'Id' home name school"),
        ("p(P) :- P = person[], P.home.c‸ = 1.", "city zip"),
        ("p(student[school: S]) :- S.‸\nq.", "rank"),
        ("p(person[] & P) :- P = [‸", "'Id' home name"),
        ("s --> np[‸", "num"),
        ("p(X) :- X = geo.‸", "area"),
        ("p(X) :- X = Y.‸", ""),
        ("p. % ad‸", ""),
        ("p(\"ad‸\").", ""),
    ] {
        assert_eq!(labels(&offered(&mut editor, line)).join(" "), expected, "{line}");
    }
}

#[test]
fn elsewhere_the_names_in_scope_are_offered() {
    let mut editor = editing("names", &[("a.fpatr", PEOPLE), ("geo.fpatr", "area(S) -> S * S.")]);
    for (line, wanted, unwanted) in [
        ("p(Who) :- ad‸, Later.", "adult length student int sg Who Later geo.area", "ad area city S circuit"),
        ("p(X) :- X.ci‸ = 1.", "city rank", "ci adult"),
        ("use ‸", "fd math", "adult"),
    ] {
        let found = labels(&offered(&mut editor, line));
        assert!(wanted.split(' ').all(|name| found.contains(&name.to_owned())), "{line}: {found:?}");
        assert!(!unwanted.split(' ').any(|name| found.contains(&name.to_owned())), "{line}: {found:?}");
    }
    let items = offered(&mut editor, "p(\"é😀\") :- ad‸");
    let adult = list(&items).iter().find(|item| item["label"] == "adult").unwrap();
    assert_eq!([&adult["detail"], &adult["documentation"]], ["adult(_)", "Whether one may vote."]);
    editor.edit("a.fpatr", &json!([adult["textEdit"]]));
    assert!(editor.text("a.fpatr").ends_with("😀\") :- adult"));
}

#[test]
fn formatting_is_that_of_the_command_and_keeps_the_line_ends() {
    let mut editor = editing("format", &[("a.fpatr", "a.\r\np( \"é😀\" ):-a. % why\r\nb.\r\n")]);
    let edits = editor.at("formatting", "a.fpatr", "");
    assert_eq!(editor.written("a.fpatr", &edits[0]["range"]), "p( \"é😀\" ):-a. % why\r\n");
    editor.edit("a.fpatr", &edits);
    assert_eq!(editor.text("a.fpatr"), "a.\r\np(\"é😀\") :- a.  % why\r\nb.\r\n");
    assert_eq!(editor.at("formatting", "a.fpatr", ""), json!([]));
    editor.change("a.fpatr", "b.", "b( .");
    assert_eq!(editor.at("formatting", "a.fpatr", ""), Value::Null);
}

#[test]
fn colours_are_given_line_by_line() {
    let mut editor = editing("colours", &[("a.fpatr", "p(\"😀\nb\", X).")]);
    let (call, variable, text) = (1, 3, 5);
    let expected = [[0, 0, 1, call, 0], [0, 2, 3, text, 0], [1, 0, 2, text, 0], [0, 4, 1, variable, 0]];
    assert_eq!(editor.at("semanticTokens/full", "a.fpatr", "")["data"], json!(expected.concat()));
}
