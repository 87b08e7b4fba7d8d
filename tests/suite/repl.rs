//! The REPL, from a pipe and at a real pseudo-terminal.

use std::io::Read;
use std::path::Path;
use std::process::Stdio;

use crate::shell::{folder_with, fpatr, run};

fn piped(input: &str) -> String {
    let (text, code) = run(Path::new("."), &[], input);
    assert_eq!(code, 0, "{text}");
    text
}

#[test]
fn a_pipe_gets_plain_answers() {
    let input = "even(0).\neven(N) :- N > 0,\n  odd(N - 1).\nodd(N) :- N > 0, even(N - 1).\n?- even(4).\nodd(4)\n\
        half(N) -> H\n  | N = 2 * H.\nmember(X, [2, 4]), Y = half(X).";
    assert_eq!(piped(input), "yes\nno\nX = 2, Y = 1\nX = 4, Y = 2\n");
}

#[test]
fn a_fact_may_have_the_name_of_a_library_function() {
    let printed = piped("has(ann, car).\nhas(bob, bike).\nhas(bob, X)\nmember(1, [1]).");
    assert!(printed.contains("X = bike\nyes\n"), "{printed}");
}

#[test]
fn a_query_builds_on_the_last_answer_and_steps_can_be_undone() {
    let input = "X = {1..5}\n, X > 1\n:save wide\n, X < 4\ntwice(N) -> 2 * N.\n, Y = twice(X), X != 2\n, X = 9\n\
        :undo 2\n:undo 2\n:restore wide\nX = 7\n:undo";
    let expected = "X = {1 2 3 4 5}\nX = {2 3 4 5}\nX = {2 3}\nX = 3, Y = 6\nno\nX = {2 3}\nX = {1 2 3 4 5}\n\
        X = {2 3 4 5}\nX = 7\nX = {2 3 4 5}\n";
    assert_eq!(piped(input), expected);
}

#[test]
fn the_last_answer_stays_when_a_declaration_moves_it() {
    let moved = piped("p(1).\np(2).\nq(a).\np(X), q(Y)\nq(b).\n, Z = X");
    assert_eq!(moved, "X = 1, Y = a\nX = 2, Y = a\nX = 2, Y = a, Z = 2\n");
    let changed = piped("p(1).\nL = all(_X, p(_X))\np(2).\n, N = length(L)");
    assert!(changed.contains("L = [1, 2], N = 2") && changed.contains("has another answer"), "{changed}");
}

#[test]
fn each_declaration_from_a_pipe_is_a_step() {
    assert_eq!(piped("f(1) -> a.\nf(2) -> b.\n:undo\nf(2) -> c.\nX = [f(1), f(2)]"), "yes\nX = [a, c]\n");
    assert_eq!(piped("X = 1\np(1).\np(2).\np(3).\np(4)\n:undo 2\n, p(Y)"), "X = 1\nno\nX = 1\nX = 1, Y = 1\n");
}

#[test]
fn neither_length_nor_a_comment_hides_where_an_entry_starts() {
    assert_eq!(piped(&format!("X = length([{}1])\nY = 2", "1234567,\n".repeat(600))), "X = 601\nY = 2\n");
    assert_eq!(piped(":one X = 1 ; X = 2\n% next\n;\n% more\n, Y = 2"), "X = 1\nX = 2\nX = 2, Y = 2\n");
}

#[test]
fn a_fair_search_gets_past_a_branch_that_never_ends() {
    assert_eq!(piped("loop :- loop.\n:search fair\n:one loop ; X = 1"), "X = 1\n");
}

#[test]
fn commands_and_their_errors() {
    let input = "% Twice N.\ntwice(N) -> 2 * N.\nbad(X) :- nosuch(X).\ngood(1).\ngood(X)\n:doc twice\n:doc between\n:doc nosuch\n\
        :one member(X, [1, 2, 3])\n;\n:all\n;\nX = 1, X > 2\n:why\nP.age > 2\n:why\n:show patr\n:show png\n:trace twice(1) = 2\n\
        :stats on\nX = {1 2}, X > 1\n:stats\n?- X = [1,\n:undo 99\n:restore x\n:s\n:save\n:help\n:quit\nX = 1";
    insta::assert_snapshot!(piped(input));
}

#[test]
fn a_closed_pipe_ends_the_output_quietly() {
    let endless = "between(1, 10 ** 12, X)";
    for args in
        [&["run", "-q", endless][..], &["run", "-q", endless, "--to", "dot"], &["completions", "zsh"], &["repl"]]
    {
        let folder = folder_with("closed_pipe", &[("input", endless)]);
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let input = std::fs::File::open(folder.join("input")).unwrap();
        let mut child = fpatr(&folder).args(args).stdin(input).stdout(writer).stderr(Stdio::piped()).spawn().unwrap();
        let mut errors = String::new();
        child.stderr.take().unwrap().read_to_string(&mut errors).unwrap();
        assert_eq!((child.wait().unwrap().code(), errors.as_str()), (Some(0), ""), "{args:?}");
    }
}

#[test]
fn help_has_examples_and_shells_get_completions() {
    assert!(run(Path::new("."), &["--help"], "").0.contains("fpatr run examples/puzzle.fpatr"));
    for shell in ["bash", "zsh", "fish"] {
        assert!(run(Path::new("."), &["completions", shell], "").0.contains("deny-warnings"), "{shell}");
    }
}

#[cfg(unix)]
mod terminal {
    use rexpect::session::{PtySession, spawn_command};

    use super::*;

    const UP: &str = "\x1b[A";
    const LEFT: &str = "\x1b[D";

    #[derive(PartialEq)]
    enum Colour {
        On,
        Off,
    }

    struct Repl(PtySession);

    impl Repl {
        fn start(folder: &Path, args: &[&str], colour: Colour) -> Repl {
            let mut command = fpatr(folder);
            command
                .args(args)
                .env("FPATR_HISTORY", folder.join("history"))
                .envs((colour == Colour::Off).then_some(("NO_COLOR", "1")));
            let mut repl = Repl(spawn_command(command, Some(60_000)).unwrap());
            repl.see("fpatr> ");
            repl
        }

        fn press(&mut self, keys: &str) {
            self.0.send(keys).unwrap();
            self.0.flush().unwrap();
        }

        fn see(&mut self, text: &str) -> String {
            self.0.exp_string(text).unwrap()
        }

        /// Types the keys and Enter, and gives what is printed before the next prompt.
        fn enter(&mut self, keys: &str) -> String {
            self.press(&format!("{keys}\r"));
            // The editor turns bracketed paste off when it has a whole entry, and on again before its next prompt.
            self.see("\x1b[?2004l");
            let printed = self.see("\x1b[?2004h");
            self.see("fpatr> ");
            printed.replace('\r', "").trim().to_owned()
        }
    }

    #[test]
    fn answers_come_one_at_a_time_and_wide_ones_are_indented() {
        let mut repl = Repl::start(&folder_with("pty_answers", &[]), &[], Colour::Off);
        assert_eq!(repl.enter("between(1, 4, X)"), "X = 1\n% `;` for the next answer, `:all` for the rest");
        assert!(repl.enter(";").starts_with("X = 2\n"));
        assert_eq!(repl.enter(":all"), "X = 3\nX = 4");
        let name = "n".repeat(40);
        assert_eq!(
            repl.enter(&format!("X = s[a: {name}, b: {name}]")),
            format!("X = s[\n    a: {name},\n    b: {name}\n]")
        );
        let timed = repl.enter(":time X = 1");
        assert!(timed.starts_with("X = 1\n% ") && timed.contains("steps: "), "{timed}");
        repl.press("\x04");
        repl.0.exp_eof().unwrap();
    }

    #[test]
    fn entries_span_lines_are_edited_and_are_remembered() {
        let folder = folder_with("pty_editing", &[]);
        let mut repl = Repl::start(&folder, &[], Colour::Off);
        assert!(repl.enter("even(N) :- N = 0 ;\r  N > 0, odd(N - 1).").contains("`odd` yet"));
        assert_eq!(repl.enter("odd(N) :-\rN > 0, even(N - 1)."), "");
        assert_eq!(repl.enter(&format!("odd(4){LEFT}\x7f3")), "yes");
        assert_eq!(repl.enter("X = 6 * 7"), "X = 42");
        assert_eq!(repl.enter(&format!("{UP}0")), "X = 420");
        assert_eq!(Repl::start(&folder, &[], Colour::Off).enter(UP), "X = 420");
    }

    #[test]
    fn names_features_paths_and_commands_are_completed() {
        let folder = folder_with("pty_completion", &[("rules.fpatr", "quadruple(N) -> 4 * N. p([altitude: 1]).")]);
        let mut repl = Repl::start(&folder, &[], Colour::Off);
        assert_eq!(repl.enter(":lo\t ru\t"), "% loaded rules.fpatr");
        assert_eq!(repl.enter("X = quad\t(2)"), "X = 8");
        assert_eq!(repl.enter("_Tower = [alti\t: [metres: 30]]"), "yes");
        assert_eq!(repl.enter(", H = _To\t.a\t.\t"), "H = 30");
    }

    #[test]
    fn ctrl_c_stops_a_query_and_keeps_the_work() {
        let mut repl = Repl::start(&folder_with("pty_interrupt", &[]), &[], Colour::Off);
        repl.enter("loop :- loop.");
        repl.enter("X = 5");
        repl.press(", print(started), loop\r");
        repl.see("\nstarted");
        repl.press("\x03");
        repl.see("interrupted");
        repl.see("fpatr> ");
        assert_eq!(repl.enter("half typed\x03"), "");
        assert_eq!(repl.enter(", Y = X + 1"), "X = 5, Y = 6");
    }

    #[test]
    fn a_file_is_mended_and_reloaded() {
        let folder = folder_with("pty_reload", &[("rules.fpatr", "limit() -> .")]);
        let mut repl = Repl::start(&folder, &["repl", "rules.fpatr"], Colour::Off);
        repl.enter("typed() -> 100.");
        for limit in [1, 2] {
            std::fs::write(folder.join("rules.fpatr"), format!("limit() -> {limit}.")).unwrap();
            assert_eq!(repl.enter(":reload"), "% loaded rules.fpatr");
            assert_eq!(repl.enter("X = typed() + limit()"), format!("X = 10{limit}"));
        }
    }

    #[test]
    fn an_entry_that_is_easily_mistaken_gets_a_remark() {
        let folder = folder_with("pty_remarks", &[("rules.fpatr", "road(a, b).")]);
        let mut repl = Repl::start(&folder, &["repl", "rules.fpatr"], Colour::Off);
        assert!(repl.enter("road(b, c).").starts_with("no\n% that was a query"));
        assert_eq!(repl.enter("road(a, b)."), "yes");
        assert!(repl.enter("X").contains("each query starts afresh"));
        assert!(repl.enter("halt.").contains("`:quit`"));
    }

    #[test]
    fn colour_is_used_unless_it_is_turned_off() {
        let folder = folder_with("pty_colour", &[]);
        let mut repl = Repl::start(&folder, &[], Colour::On);
        repl.press("Y");
        repl.see("\x1b[33mY\x1b[0m");
        assert_eq!(repl.enter(" = 1"), "\x1b[33mY\x1b[0m = \x1b[36m1\x1b[0m");
        assert!(repl.enter("Y is 1").contains('\x1b'));
        assert!(!Repl::start(&folder, &[], Colour::Off).enter("Y is 1").contains('\x1b'));
    }
}
