//! Definitions, references, renaming, hover and the outline.

use serde_json::{Value, json};

use super::{Editor, editing, list, string};

const MAIN: &str = "\
use \"shapes.fpatr\".
use \"geo.fpatr\" as geo.
private helper/1.
helper(1).
size(R & square) -> geo.area(R.w) + area(R).
sizes(L) -> map(size, L) | helper(_), member(_, L).
pair(X) -> [X, fn(X) -> X, size].
?- S = size(square[w: 2]).
";

const SHAPES: &str = "\
% Four corners: <b>a * b</b>.
:: rect[w: W & int, h: H, area: W * H] | W > 0.
% All sides alike.
square <| rect.
:: square[w: W, h: W, tint: colour].
colour := {red green}.
% How much it covers.
area(rect[area: A]) -> A.
area(_) -> 0.
area(A, B) -> A * B | helper(A).
helper(2).
";

const FILES: [(&str, &str); 5] = [
    ("main.fpatr", MAIN),
    ("shapes.fpatr", SHAPES),
    ("geo.fpatr", "area(S) -> S * S."),
    ("other.fpatr", "use \"shapes.fpatr\".\n?- A = area(rect[])."),
    ("apart.fpatr", "area(1) -> rect[].\n?- member(_, [area(1)])."),
];

/// Each as `file:line`, after checking that `word` is written there.
fn places(editor: &Editor, locations: &Value, word: &str) -> String {
    let place = |location: &Value| {
        let uri = string(&location["uri"]);
        assert_eq!(editor.written(&uri, &location["range"]), word);
        let line = location["range"]["start"]["line"].as_u64().unwrap() + 1;
        format!("{}:{line}", uri.rsplit('/').next().unwrap().trim_end_matches(".fpatr"))
    };
    Vec::from_iter(list(locations).iter().map(place)).join(" ")
}

fn rename(editor: &mut Editor, name: &str, around: &str, new: &str) -> Result<(), String> {
    let mut params = editor.cursor(name, around);
    params["newName"] = json!(new);
    editor.request("textDocument/rename", params).map(|edit| editor.apply(&edit))
}

#[test]
fn a_name_leads_to_the_definitions_that_it_sees() {
    let mut editor = editing("definitions", &FILES);
    for (around, word, expected) in [
        ("+ ‸area", "area", "shapes:8 shapes:9"),
        ("geo.area‸", "area", "geo:1"),
        ("| ‸helper", "helper", "main:4"),
        ("map(‸size", "size", "main:5"),
        ("& ‸square", "square", "shapes:4 shapes:5"),
        ("area(‸R)", "R", "main:5"),
        ("R.‸w", "w", "shapes:2 shapes:5"),
        ("‸geo.fpatr", "", "geo:1"),
        ("X, ‸size]", "", ""),
    ] {
        let found = editor.at("definition", "main.fpatr", around);
        assert_eq!(places(&editor, &found, word), expected, "{around}");
    }
}

#[test]
fn built_in_names_lead_into_their_libraries_and_on_from_there() {
    let mut editor = editing("libraries", &[("a.fpatr", "use fd.\np(L) :- member(_, L), length(L) > 1, circuit(L).")]);
    for (word, library) in [("member", "prelude"), ("length", "prelude"), ("circuit", "fd")] {
        let found = editor.at("definition", "a.fpatr", word);
        assert!(places(&editor, &found, word).starts_with(library), "{found}");
    }
    let prelude = string(&editor.at("definition", "a.fpatr", "member")[0]["uri"]);
    editor.open(&prelude, &editor.text(&prelude));
    assert_eq!(editor.diagnostics(&prelude), [(); 0].map(|()| Value::Null));
    let found = editor.at("definition", &prelude, "_ = ‸'$label'");
    assert!(places(&editor, &found, "'$label'").starts_with("prelude:"));
}

#[test]
fn references_reach_every_program_that_shares_the_name() {
    let mut editor = editing("references", &FILES);
    for (around, word, expected) in [
        ("+ ‸area", "area", "main:5 other:2 shapes:8 shapes:9"),
        ("geo.‸area", "area", "geo:1 main:5"),
        ("| ‸helper", "helper", "main:3 main:4 main:6"),
        ("& ‸square", "square", "main:5 main:8 shapes:4 shapes:5"),
        ("[‸X", "X", "main:7 main:7"),
    ] {
        let found = editor.at("references", "main.fpatr", around);
        assert_eq!(places(&editor, &found, word), expected, "{around}");
    }
    let found = editor.at("references", "main.fpatr", "member");
    assert!(places(&editor, &found, "member").starts_with("apart:2 main:6 prelude:"));
    let mut params = editor.cursor("main.fpatr", "+ ‸area");
    params["context"]["includeDeclaration"] = json!(false);
    let found = editor.request("textDocument/references", params).unwrap();
    assert_eq!(places(&editor, &found, "area"), "main:5 other:2");
}

#[test]
fn renaming_changes_just_the_names_that_mean_the_same() {
    let mut editor = editing("rename", &FILES);
    let range = editor.at("prepareRename", "main.fpatr", "+ ar‸ea");
    assert_eq!(editor.written("main.fpatr", &range), "area");
    rename(&mut editor, "main.fpatr", "+ ‸area", "fläche").unwrap();
    rename(&mut editor, "shapes.fpatr", "‸rect[", "'four sides'").unwrap();
    rename(&mut editor, "main.fpatr", "fn(‸X", "Own").unwrap();
    rename(&mut editor, "main.fpatr", "‸helper", "aide").unwrap();
    assert_eq!(editor.messages, [""; 0]);
    rename(&mut editor, "main.fpatr", "‸size(R", "extent").unwrap();
    assert!(editor.messages[0].starts_with("the atom `size` at"));

    let main = MAIN.replace("+ area", "+ fläche").replace("fn(X) -> X", "fn(Own) -> Own").replace("helper", "aide");
    assert_eq!(editor.text("main.fpatr"), main.replace("size(", "extent(").replace("map(size", "map(extent"));
    let shapes =
        SHAPES.replace("area(rect", "fläche(rect").replace("area(_", "fläche(_").replace("rect", "'four sides'");
    assert_eq!(editor.text("shapes.fpatr"), shapes);
    assert_eq!(editor.text("other.fpatr"), "use \"shapes.fpatr\".\n?- A = fläche('four sides'[]).");
    assert_eq!([editor.text("geo.fpatr"), editor.text("apart.fpatr")], [FILES[2].1, FILES[4].1]);
}

#[test]
fn a_renaming_that_would_change_the_program_is_refused() {
    let mut editor = editing("refusals", &FILES);
    for (around, new, why) in [
        ("‸member", "element", "is built in"),
        ("‸size(R", "sizes", "is taken"),
        ("‸size(R", "area", "is taken"),
        ("‸square", "red", "is taken"),
        ("‸square", "int", "is taken"),
        ("‸size(R", "Size", "a name starts with"),
        ("‸size(R", "if", "it is a keyword"),
        ("‸size(R", "a b", "a name starts with"),
        ("‸R &", "r", "a variable starts with"),
        ("‸R &", "_", "a variable of its own"),
        ("-‸> geo", "x", "no name here"),
    ] {
        let refusal = rename(&mut editor, "main.fpatr", around, new).unwrap_err();
        assert!(refusal.contains(why), "{around} to {new}: {refusal}");
    }
    editor.open("b.fpatr", "f(K) -> fn(X) -> X + K.\n/* g() -> f(1).");
    assert!(rename(&mut editor, "b.fpatr", "‸X", "K").unwrap_err().contains("is taken"));
    assert!(rename(&mut editor, "b.fpatr", "‸f(K", "h").unwrap_err().contains("syntax error"));
}

#[test]
fn a_renaming_warns_of_what_only_running_would_show() {
    for (text, around, new, warning) in [
        ("q(1).\n?- not q(_X).", "‸_X", "X", "a query's answer"),
        ("p(P, A) :- P.age = A, has(P, \"age\").", "P.‸age", "years", "a string at"),
        ("next(N) -> N + 1.\nr() -> patr(\"<b> = (next <a>)\").", "‸next(N", "later", "a string at"),
        ("f(X) -> X.\nk(g).", "‸f(X", "g", "there is an atom `g`"),
    ] {
        let mut editor = editing("doubts", &[("main.fpatr", text)]);
        rename(&mut editor, "main.fpatr", around, new).unwrap();
        assert!(editor.messages[0].starts_with(warning), "{text}: {:?}", editor.messages);
    }
}

#[test]
fn hover_shows_a_block_comment() {
    let mut editor = editing("block", &[("main.fpatr", "/* Twice\n * as much. */\ndouble(X) -> 2 * X.")]);
    assert!(string(&editor.at("hover", "main.fpatr", "‸double")["contents"]["value"]).ends_with("Twice\nas much."));
}

#[test]
fn hover_shows_the_comment_and_all_that_constrains_a_sort() {
    let mut editor = editing("hover", &FILES);
    editor.open("shapes.fpatr", SHAPES);
    let mut shown = |name, around| string(&editor.at("hover", name, around)["contents"]["value"]);
    assert_eq!(shown("main.fpatr", "+ ‸area"), "```fpatr\narea(rect[area: A]) -> …\n```\n\nHow much it covers.");
    let shape = ":: square[w: W & W2 & int, h: H & W2, area: W * H, tint: colour] | W > 0.";
    assert_eq!(shown("main.fpatr", "‸square"), format!("```fpatr\nsquare <| rect.\n{shape}\n```\n\nAll sides alike."));
    assert!(shown("shapes.fpatr", "<| ‸rect").ends_with(r"Four corners: \<b>a \* b\</b>."));
    assert_eq!(shown("shapes.fpatr", "‸colour"), "```fpatr\ncolour := {red green}.\n```");
    let map = shown("main.fpatr", "‸map");
    assert!(map.starts_with("```fpatr\nmap(F, List)\n```\n\n") && map.contains("```fpatr\n?- "), "{map}");
    assert_eq!(editor.at("hover", "main.fpatr", "-‸> geo"), Value::Null);
}

#[test]
fn the_outline_lists_definitions_and_queries_and_outlasts_a_syntax_error() {
    let text = format!("{SHAPES}np --> \"kim\".\nhalf(X) :- area(\n\n?- area(1, 2) = A.");
    let mut editor = editing("outline", &[("a.fpatr", &text)]);
    let symbols = editor.at("documentSymbol", "a.fpatr", "");
    let entry = |one: &Value| format!("{} {}", string(&one["name"]), string(&one["detail"])).trim().to_owned();
    let expected =
        "rect; square; colour; area 1 argument; area 2 arguments; helper 1 argument; np; half; ?- area(1, 2) = A.";
    assert_eq!(Vec::from_iter(list(&symbols).iter().map(entry)).join("; "), expected);
    assert_eq!(editor.written("a.fpatr", &symbols[3]["range"]), "area(rect[area: A]) -> A.\narea(_) -> 0.");
    let found = editor.at("definition", "a.fpatr", ":- ‸area(");
    assert_eq!(places(&editor, &found, "area"), "a:8 a:9");
}
