//! Errors and warnings as the text changes, and their fixes.

use serde_json::json;

use super::{editing, list, string};

const NONE: [&str; 0] = [];

#[test]
fn errors_and_warnings_follow_the_unsaved_text() {
    let mut editor = editing("follow", &[("a.fpatr", "p(1).\n")]);
    assert_eq!(editor.marked("a.fpatr"), NONE);
    editor.change("a.fpatr", "p(1).", "p(X) :- X = .\nq(Y) :- p(lenght(1)), r.");
    assert_eq!(editor.marked("a.fpatr"), [".", "lenght", "r", "Y"]);
    let found = editor.diagnostics("a.fpatr");
    assert_eq!(Vec::from_iter(found.iter().map(|one| &one["severity"])), [1, 1, 1, 2]);
    assert_eq!(found[1]["message"], "no clause or function is named `lenght`\ndid you mean `length`?");
    editor.close("a.fpatr");
    editor.diagnostics_when("a.fpatr", <[_]>::is_empty);
}

#[test]
fn each_hint_that_names_a_change_is_a_quick_fix() {
    let mut editor = editing("fixes", &[("a.fpatr", ""), ("b.fpatr", "p(1).")]);
    for (text, title, mended) in [
        ("p(L) :- ‸lenght(L) > 1.", "Write `length`", "p(L) :- length(L) > 1."),
        ("p(L) :- ‸len(L) > 1.", "Write `length`", "p(L) :- length(L) > 1."),
        ("p :- ‸fail.", "Write `false`", "p :- false."),
        ("p(X) :- X = ‸couple (1, [2]).", "Write `couple[1, [2]]`", "p(X) :- X = couple[1, [2]]."),
        ("% Top\n\n% p\np(L) :- ‸circuit(L).", "Add `use fd.`", "% Top\n\nuse fd.\n% p\np(L) :- circuit(L)."),
        ("use ‸geomtry.", "Write `geometry`", "use geometry."),
        ("p(X) :- X ‸=< 1.", "Write `<=`", "p(X) :- X <= 1."),
        ("q. p :- ‸\\+q.", "Write `not`", "q. p :- not q."),
        ("p(X) :- X ‸is 1.", "Write `=`", "p(X) :- X = 1."),
        ("p(1‸)\nq.", "Add `.`", "p(1).\nq."),
        ("p‸(f[1].", "Add `)`", "p(f[1])."),
        ("p([1‸)).", "Write `]`", "p([1])."),
        ("p(1)‸).", "Remove `)`", "p(1)."),
        ("‸limit -> 3.", "Write `limit()`", "limit() -> 3."),
        ("p(Count) :- ‸Cuont > 1.", "Write `Count`", "p(Count) :- Count > 1."),
        ("p(‸X).", "Write `_X`", "p(_X)."),
        ("c([colour: red]). p(C) :- C.‸color = red.", "Write `colour`", "c([colour: red]). p(C) :- C.colour = red."),
        ("student <| p. a(‸studnet[n: 2]).", "Write `student`", "student <| p. a(student[n: 2])."),
        ("verb --> \"a\". s[v: V] --> V & ‸vreb[].", "Write `verb`", "verb --> \"a\". s[v: V] --> V & verb[]."),
        ("s --> ‸[the, dog].", "Write `\"the\", \"dog\"`", "s --> \"the\", \"dog\"."),
        ("use \"b.fpatr\".\n‸p(2).", "Add `private p/1.`", "private p/1.\nuse \"b.fpatr\".\np(2)."),
    ] {
        editor.replace("a.fpatr", 0..editor.text("a.fpatr").len(), &text.replace('‸', ""));
        let actions = editor.at("codeAction", "a.fpatr", text);
        let action = list(&actions).iter().find(|action| action["title"] == title);
        editor.apply(&action.unwrap_or_else(|| panic!("{text} has {actions}"))["edit"]);
        assert_eq!((&*editor.text("a.fpatr"), editor.marked("a.fpatr")), (mended, Vec::new()));
    }
}

#[test]
fn a_used_file_is_read_from_its_buffer_and_then_from_the_disk() {
    let mut editor = editing("used", &[("a.fpatr", "use \"b.fpatr\".\np :- q."), ("b.fpatr", "q.")]);
    assert_eq!(editor.marked("a.fpatr"), NONE);
    editor.open("b.fpatr", "r.");
    assert!(string(&editor.diagnostics_when("a.fpatr", |found| found.len() == 1)[0]["message"]).contains("`q`"));
    editor.close("b.fpatr");
    editor.diagnostics_when("a.fpatr", <[_]>::is_empty);

    std::fs::write(editor.folder.join("b.fpatr"), "q :- s.").unwrap();
    editor.notify("workspace/didChangeWatchedFiles", json!({"changes": [{"uri": editor.uri("b.fpatr"), "type": 2}]}));
    let found = editor.diagnostics_when("b.fpatr", |found| found.len() == 1);
    assert_eq!(editor.written("b.fpatr", &found[0]["range"]), "s");
    editor.close("a.fpatr");
    editor.diagnostics_when("b.fpatr", <[_]>::is_empty);
}

#[test]
fn a_file_may_call_what_the_program_that_uses_it_defines() {
    let part = "p :- limit(3), lost.\n?- limit(3).\n?- missing.\n?- (.";
    let mut editor = editing("part", &[("part.fpatr", part), ("main.fpatr", "use \"part.fpatr\".\nlimit(3).")]);
    assert_eq!(editor.marked("part.fpatr"), ["lost", "missing", "("]);
}

#[test]
fn a_buffer_needs_no_file() {
    let mut editor = editing("untitled", &[("untitled", "")]);
    editor.open("untitled:1", "p :- q.");
    assert_eq!(editor.marked("untitled:1"), ["q"]);
    editor.change("untitled:1", "p", "use \"b.fpatr\". p");
    assert!(string(&editor.diagnostics("untitled:1")[0]["message"]).contains("no folder until it is saved"));
}

#[test]
fn positions_count_utf16_units_of_the_text_as_the_editor_has_it() {
    let text = "\u{FEFF}p(\"😀𝒳é\") :- a1.\r\ncafe\u{301}(\"ハ\u{3099}\") :- café(\"名前\"), a2.\r\n'😀'(Größe) :- a3.";
    let mut editor = editing("positions", &[("a.fpatr", text)]);
    assert_eq!(editor.marked("a.fpatr"), ["a1", "a2", "a3", "Größe"]);
    editor.change("a.fpatr", "𝒳", "🙂🙂\r\n");
    editor.change("a.fpatr", "a2", "é\u{323}x");
    assert_eq!(editor.marked("a.fpatr"), ["a1", "é\u{323}x", "a3", "Größe"]);
    let found = editor.at("documentHighlight", "a.fpatr", "caf‸é");
    assert_eq!(
        Vec::from_iter(list(&found).iter().map(|one| editor.written("a.fpatr", &one["range"]))),
        ["cafe\u{301}", "café"]
    );
}
