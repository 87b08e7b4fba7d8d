//! Running queries, which happens only when the user asks.

use serde_json::{Value, json};

use super::{Editor, editing, list};
use crate::shell::{folder_with, run};

fn command(editor: &Editor, name: &str, around: &str) -> Value {
    json!({"command": name, "arguments": [editor.uri("a.fpatr"), editor.cursor("a.fpatr", around)["position"]]})
}

fn execute(editor: &mut Editor, name: &str, around: &str) -> Result<Value, String> {
    editor.request("workspace/executeCommand", command(editor, name, around))
}

#[test]
fn a_query_runs_from_its_lens_or_its_action_and_not_before() {
    let text = ":: loud[a: _] | print(sort).\n?- print(hello), member(X, [1, 2]).\n";
    let mut editor = editing("lenses", &[("a.fpatr", text)]);
    editor.at("hover", "a.fpatr", "loud");
    let (lenses, actions) = (editor.at("codeLens", "a.fpatr", ""), editor.at("codeAction", "a.fpatr", "member"));
    let commands = |offers: &Value| Vec::from_iter(list(offers).iter().map(|offer| offer["command"].clone()));
    assert_eq!((commands(&lenses).len(), commands(&lenses)), (2, commands(&actions)));
    assert_eq!(editor.messages, [""; 0]);
    let answers = editor.request("workspace/executeCommand", lenses[0]["command"].clone());
    assert_eq!(answers, Ok(json!(["X = 1", "X = 2"])));
    assert_eq!(
        (&editor.messages, editor.text("a.fpatr")),
        (&vec!["hello".to_owned(), "X = 1\nX = 2".into()], text.into())
    );
}

#[test]
fn answers_are_written_as_the_lines_that_the_test_command_expects() {
    let mut editor = editing("record", &[("a.fpatr", "")]);
    for (before, after) in [
        ("?- member(X, [\"é😀\", 2]).", "?- member(X, [\"é😀\", 2]).\n%> X = \"é😀\"\n%> X = 2"),
        ("?- 1 = 2.  % why\r\n%> a\r\n% kept\r\n%> b\r\np.\r\n", "?- 1 = 2.  % why\r\n%> no\r\n% kept\r\np.\r\n"),
        ("?- X = 1. %> X = 2\n%> X = 3\n", "?- X = 1.\n%> X = 1\n"),
        ("?- X = 1 // 0. p.\n", "?- X = 1 // 0.\n%> error: division by zero\np.\n"),
        ("?- X = [1, 2].\n%> X = [1, ...\n", "?- X = [1, 2].\n%> X = [1, ...\n"),
    ] {
        editor.replace("a.fpatr", 0..editor.text("a.fpatr").len(), before);
        execute(&mut editor, "fpatr.record", "?-").unwrap();
        assert_eq!(editor.text("a.fpatr"), after);
        assert_eq!(run(&editor.folder, &["test", "-"], after), ("1 passed, 0 failed\n".into(), 0));
    }
}

#[test]
fn a_query_stops_at_its_limits_and_then_nothing_is_written() {
    let text = "loop :- loop.\n?- loop.\n?- between(1, 1000, X).\n";
    let mut editor = Editor::start(&folder_with("lsp limits", &[]), &["--max-steps", "50000", "--stdio"]);
    editor.open("a.fpatr", text);
    assert!(execute(&mut editor, "fpatr.run", "?- loop").unwrap()[0].as_str().unwrap().contains("steps"));
    assert_eq!(execute(&mut editor, "fpatr.run", "between").unwrap()[100], "… and more than these 100");
    for around in ["?- loop", "between"] {
        assert!(execute(&mut editor, "fpatr.record", around).unwrap_err().starts_with("nothing was written"));
    }
    assert_eq!(execute(&mut editor, "fpatr.run", "loop :-"), Err("there is no query here".into()));
    assert_eq!(editor.text("a.fpatr"), text);
    editor.change("a.fpatr", ":- loop", ":- lop");
    assert!(execute(&mut editor, "fpatr.run", "between").unwrap_err().contains("a.fpatr:1:9: no clause"));
    assert!(run(&editor.folder, &["lsp", "--help"], "").0.contains("may run [default: 10]"));
}

#[test]
fn editing_goes_on_while_a_query_runs_until_it_is_cancelled() {
    let mut editor = Editor::start(&folder_with("lsp cancel", &[]), &["--max-time", "1000"]);
    editor.open("a.fpatr", "loop :- loop.\n?- loop.\n");
    let id = editor.ask("workspace/executeCommand", command(&editor, "fpatr.run", "?-"));
    editor.change("a.fpatr", ":- loop", ":- lop");
    assert_eq!(editor.marked("a.fpatr"), ["lop"]);
    editor.notify("$/cancelRequest", json!({"id": id}));
    assert_eq!(editor.answer(id), Err("the query was stopped".into()));
}

#[test]
fn a_query_runs_with_the_program_that_uses_its_file_if_it_needs_that() {
    let files = [("a.fpatr", "p(X) :- q(X).\n?- p(X)."), ("main.fpatr", "use \"a.fpatr\".\nq(7).\n?- false.")];
    assert_eq!(execute(&mut editing("run part", &files), "fpatr.run", "?-"), Ok(json!(["X = 7"])));
}
