//! No text and no message ends the server, and it does not grow.

use serde_json::{Value, json};

use super::{Editor, bytes, editing, list};

const AT_A_CURSOR: [&str; 6] = ["completion", "hover", "definition", "documentHighlight", "codeAction", "references"];
const OF_A_DOCUMENT: [&str; 4] = ["documentSymbol", "formatting", "codeLens", "semanticTokens/full"];

/// The request is met, and each range of this document in its answer lies within the text.
fn probe(editor: &mut Editor, method: &str, offset: usize) {
    let found = editor.request(&format!("textDocument/{method}"), editor.at_byte("a.fpatr", offset));
    let (found, text) = (found.unwrap_or_else(|why| panic!("{method}: {why}")), editor.text("a.fpatr"));
    let own = list(&found).iter().filter(|one| one["uri"].as_str().is_none_or(|uri| uri.ends_with("a.fpatr")));
    own.filter(|one| one["range"].is_object()).for_each(|one| _ = bytes(&text, &one["range"]));
}

#[test]
fn a_real_program_is_typed_a_character_at_a_time() {
    let program = include_str!("../../../examples/type_checker.fpatr");
    let mut editor = editing("typing", &[("a.fpatr", "")]);
    let mut methods = AT_A_CURSOR.iter().chain(&OF_A_DOCUMENT).cycle();
    for (start, typed) in program.char_indices() {
        let end = start + typed.len_utf8();
        editor.replace("a.fpatr", start..start, &program[start..end]);
        let found = editor.marked("a.fpatr");
        if typed == '\n' {
            assert_eq!(found.len(), fpatr::Engine::new().check([("a.fpatr", &program[..end])]).len());
        }
        // Asking at every key would take minutes without optimisation.
        if start % 7 == 0 {
            probe(&mut editor, methods.next().unwrap(), end);
        }
    }
    assert_eq!((editor.marked("a.fpatr"), editor.messages.len()), (Vec::new(), 0));
    assert_eq!(editor.at("formatting", "a.fpatr", ""), json!([]));
}

#[test]
fn odd_texts_get_an_answer_to_every_request() {
    let mut editor = editing("odd", &[("a.fpatr", "")]);
    let long = ["(".repeat(1000), "a[b: ".repeat(500), format!("p(X) :- X{}", ".a".repeat(500)), "'é".repeat(500)];
    let short = [
        "",
        ".",
        "..a",
        "[",
        "]",
        ",",
        "\0",
        "\u{FEFF}",
        "\u{301}",
        "'",
        "\"\n",
        "/*",
        "X.'",
        "?-",
        "::",
        "use",
        "p.(",
        "use \"a.fpatr\". p.",
        "use \".\".",
        "use \"/dev/stdin\".",
        "a <| a. :: a[b: a]. p(a[b: [",
        "a := a.",
        "p(s[(K): 1], X.(K), X).",
        "p :- X = Y, Y = X, X.",
        ":: s[a: X & [a: X]]. p(s[a: Y]) :- Y.a.a.",
        "(p)(1). (a) <| (b).",
    ];
    for text in short.into_iter().chain(long.iter().map(String::as_str)) {
        editor.replace("a.fpatr", 0..editor.text("a.fpatr").len(), text);
        editor.marked("a.fpatr");
        OF_A_DOCUMENT.iter().for_each(|method| probe(&mut editor, method, 0));
        AT_A_CURSOR.iter().for_each(|method| probe(&mut editor, method, text.len()));
        probe(&mut editor, "hover", 0);
    }
    assert_eq!(editor.messages, [""; 0]);
}

#[test]
fn odd_messages_are_mended_refused_or_passed_over() {
    let mut editor = editing("messages", &[("a.fpatr", "")]);
    editor.open("b.fpatr", "p(\"?\", \"?\", \"\\\\ud83d\") :- q.");
    let mut change = |version: i32, text: &[u8]| {
        let document = json!({"uri": editor.uri("b.fpatr"), "version": version});
        let start = format!(r#"{{"method": "textDocument/didChange", "params": {{"textDocument": {document}, "#);
        editor.send_bytes(&[start.as_bytes(), br#""contentChanges": [{"text": ""#, text, br#""}]}}"#].concat());
    };
    change(0, b"");
    change(1, b"p(\\\"\\ud83d\\\", \\\"\xff\\\", \\\"\\\\\\\\ud83d\\\") :- q.");
    editor.send_bytes(b"not JSON");
    editor.notify("textDocument/didChange", json!({"textDocument": 1}));
    editor.notify("no/such", json!({}));
    assert_eq!(editor.request("no/such", json!({})), Err("there is no `no/such`".into()));
    assert!(editor.request("textDocument/hover", json!({})).unwrap_err().contains("missing field"));
    let found = editor.at("documentHighlight", "b.fpatr", ":- ‸q");
    assert_eq!(editor.written("b.fpatr", &found[0]["range"]), "q");
    for name in ["a.fpatr", "closed.fpatr"] {
        let far = json!({"textDocument": {"uri": editor.uri(name)}, "position": {"line": 99, "character": u32::MAX}});
        assert_eq!(editor.request("textDocument/hover", far), Ok(Value::Null));
    }

    assert_eq!(editor.request("shutdown", Value::Null), Ok(Value::Null));
    assert!(editor.request("textDocument/hover", json!({})).unwrap_err().contains("shut down"));
    editor.notify("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
}

#[cfg(target_os = "linux")]
#[test]
fn memory_stays_level_though_every_edit_brings_new_names() {
    let mut editor = editing("memory", &[("a.fpatr", "")]);
    let mut peak = |rounds: std::ops::Range<usize>| {
        let mut peak = 0.0_f64;
        for round in rounds {
            let names = String::from_iter((0..500).map(|number| format!("a{round}_{number}_{}, ", "x".repeat(500))));
            editor.replace("a.fpatr", 0..editor.text("a.fpatr").len(), &format!("p([{names}]) :- q."));
            assert_eq!(editor.marked("a.fpatr"), ["q"]);
            peak = peak.max(editor.megabytes());
        }
        peak
    };
    // The later rounds make 20 MB of names.
    let (early, late) = (peak(0..20), peak(20..100));
    assert!(early > 0.0 && late < early + 8.0, "{early} MB, then {late} MB");
    assert_eq!(editor.messages, [""; 0]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_worker_that_dies_is_replaced_and_the_unsaved_text_is_kept() {
    use nix::sys::signal::{Signal, kill};

    let mut editor = editing("dying", &[("a.fpatr", "")]);
    editor.replace("a.fpatr", 0..0, "loop :- loop, q.\n");
    assert_eq!(editor.marked("a.fpatr"), ["q"]);
    let worker = editor.processes().into_iter().find(|&id| id != editor.server.id()).unwrap();
    kill(nix::unistd::Pid::from_raw(worker as i32), Signal::SIGKILL).unwrap();
    while editor.messages.is_empty() {
        let _ = editor.request("textDocument/hover", editor.cursor("a.fpatr", "q"));
    }
    editor.change("a.fpatr", "q", "q, r");
    assert_eq!(editor.marked("a.fpatr"), ["q", "r"]);
}
