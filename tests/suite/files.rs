//! Commands write a file whole or not at all, and never over what they read.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::shell;

const DIAGRAM: &str = r#"{"id":"d","objects":[{"id":"a","label":"terminator","box":[0,0,90,40]}]}"#;
const FORMULA: &str = r#"{"id":"f","objects":[{"id":"a","label":"x","box":[0,0,9,9]},
    {"id":"b","label":"y","box":[12,0,21,9]}],"relations":[["a","right","b"]]}"#;

fn folder(test: &str) -> PathBuf {
    let files = [
        ("d.json", DIAGRAM),
        ("f.json", FORMULA),
        ("p.fpatr", "use \"used.fpatr\". a<|b."),
        ("used.fpatr", "c <| b.\n"),
        ("data.json", "{}"),
    ];
    shell::folder_with(&format!("files-{test}"), &files)
}

/// What a script prints on both streams. In it, `$F` is the binary.
fn script(folder: &Path, text: &str) -> String {
    let mut command = Command::new("bash");
    command.args(["-c", &format!("exec 2>&1; {text}")]).current_dir(folder).env("F", env!("CARGO_BIN_EXE_fpatr"));
    String::from_utf8(command.output().unwrap().stdout).unwrap()
}

fn contents(folder: &Path) -> Vec<(PathBuf, Option<Vec<u8>>)> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = paths.map(|path| (path.clone(), fs::read(path).ok())).collect();
    files.sort();
    files
}

const WRITERS: [(&str, &str); 4] = [
    ("d.svg", "$F parse flowchart d.json --to svg --out ."),
    ("f.costs", "$F fit math f.json --epochs 1 -o f.costs"),
    ("sorts.dot", "echo ':sorts sorts.dot' | $F repl p.fpatr"),
    ("old.fpatr", "$F fmt old.fpatr"),
];

/// Both a file of costs, as far as `fit` looks, and a program that `fmt` would change.
const OLD: &str = "fpatr-costs-->x.";

#[test]
fn a_failed_write_changes_nothing() {
    for (name, command) in WRITERS {
        for links in ["", "ln $N link;"] {
            let folder = folder("failed");
            fs::write(folder.join(name), OLD).unwrap();
            script(&folder, &format!("N={name}; {links}"));
            let before = contents(&folder);
            let said = script(&folder, &format!("ulimit -f 0; {command}"));
            assert!(said.contains("cannot write") && said.contains(name), "{said}");
            assert_eq!(contents(&folder), before, "{command}");
        }
    }
}

#[test]
fn an_overwrite_that_fails_half_way_is_taken_back() {
    let folder = folder("half");
    script(&folder, "yes 'p(  1  ).' | head -1000 > long.fpatr; ln long.fpatr link");
    let before = contents(&folder);
    assert!(script(&folder, "ulimit -f 2; $F fmt long.fpatr").contains("cannot write"));
    assert_eq!(contents(&folder), before);
}

#[test]
fn a_file_keeps_its_owner_mode_and_links() {
    for (name, command) in WRITERS {
        for link in ["ln -s", "ln"] {
            let folder = folder("kept");
            let real = folder.join("real");
            fs::write(&real, OLD).unwrap();
            fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
            // Only the superuser can give a file away.
            let _ = std::os::unix::fs::chown(&real, Some(4321), Some(4321));
            let attributes = || real.metadata().map(|file| (file.uid(), file.gid(), file.mode())).unwrap();
            let before = attributes();
            let said = script(&folder, &format!("{link} real {name}; {command}"));
            assert_ne!(fs::read_to_string(&real).unwrap(), OLD, "{said}");
            assert_eq!(fs::read(&real).unwrap(), fs::read(folder.join(name)).unwrap());
            assert_eq!(attributes(), before, "{command}");
        }
    }
}

#[test]
fn nothing_is_written_over_an_input_or_a_protected_file() {
    for (setup, command, cause) in [
        ("", "$F parse flowchart d.json --to json --out .", "an input"),
        ("", "$F parse flowchart --to json --out . < d.json", "the standard input"),
        ("ln d.json d.svg", "$F parse flowchart d.json --to svg --out .", "`d.json`, an input"),
        ("ln -s d.json d.svg", "$F parse flowchart d.json --to svg --out .", "`d.json`, an input"),
        ("mv d.json 1.json; cp f.json d.json", "$F parse flowchart 1.json d.json -j1 --to json --out .", "an input"),
        ("cp f.json 1.json", "$F parse math - --expect f.json --to json --out . < 1.json", "an input"),
        ("", "$F fit math f.json -o ./f.json", "an input"),
        ("printf '\\0\\0\\0\\0' > binary", "$F fit math f.json -o binary", "does not hold costs"),
        ("", "echo ':sorts p.fpatr' | $F repl p.fpatr", "an input"),
        ("", "echo ':show svg used.fpatr' | $F repl p.fpatr", "an input"),
        ("", "echo ':sorts data.json' | $F repl --data D=data.json", "an input"),
        ("echo ':sorts typed' > typed", "$F repl < typed", "the standard input"),
        ("chmod a-w data.json", "echo ':sorts data.json' | $F repl", "read-only"),
        ("ln -s ring ring", "echo ':sorts ring' | $F repl", "cannot write"),
    ] {
        let folder = folder("inputs");
        script(&folder, setup);
        let before = contents(&folder);
        let said = script(&folder, command);
        assert!(said.contains(cause), "{command}: {said}");
        assert_eq!(contents(&folder), before, "{command}");
    }
}

#[test]
fn devices_pipes_and_redirected_output_are_written_through() {
    let folder = folder("devices");
    let sorts = script(&folder, "$F sorts p.fpatr");
    for text in [
        "echo ':sorts /dev/stdout' | $F repl p.fpatr",
        "mkfifo pipe; echo ':sorts pipe' | $F repl p.fpatr & cat pipe; test -p pipe || echo replaced",
        "echo first > log; echo ':sorts /dev/stdout' | $F repl p.fpatr >> log; tail -n +2 log",
        "ln -s made dangling; echo ':sorts dangling' | $F repl p.fpatr; cat made",
    ] {
        assert_eq!(script(&folder, text), sorts, "{text}");
    }
}

#[test]
fn a_signal_leaves_whole_files_and_no_draft() {
    let folder = folder("signals");
    let whole = script(&folder, "$F sorts p.fpatr");
    for (signal, code) in [("INT", "130"), ("TERM", "143"), ("HUP", "129")] {
        // With job control a command in the background does not ignore Ctrl-C.
        let said = script(
            &folder,
            &format!(
                "set -m; rm -f out; $F repl p.fpatr < <(yes ':sorts out') & \
                 until [ -e out ]; do sleep 0.01; done; kill -{signal} $!; wait $!; echo \"code $?\""
            ),
        );
        assert!(said.contains(&format!("code {code}")), "{said}");
        assert_eq!(fs::read_to_string(folder.join("out")).unwrap(), whole);
        assert_eq!(contents(&folder).len(), 6);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn fmt_lays_out_or_refuses_under_any_cap_on_memory() {
    let folder = folder("memory");
    for text in ["p(X):-q(X,[1,2]).\n".repeat(30_000), format!("p([{}]).", "1,a,".repeat(150_000))] {
        fs::write(folder.join("big.fpatr"), &text).unwrap();
        let least = (20..400).step_by(4).find(|megabytes| {
            script(&folder, &format!("ulimit -v {megabytes}000; $F fmt --check used.fpatr; echo $?")) == "0\n"
        });
        let mut kilobytes = least.unwrap() * 1000;
        while fs::read_to_string(folder.join("big.fpatr")).unwrap() == text {
            let said = script(&folder, &format!("ulimit -v {kilobytes}; $F fmt big.fpatr; echo \"code $?\""));
            assert!(said == "code 0\n" || (said.contains("memory") && said.ends_with("code 2\n")), "{said}");
            kilobytes += 3000;
        }
    }
}

#[test]
fn a_batch_does_not_read_its_own_output() {
    let said = script(&folder("own"), r#"echo 's --> "a".' > g.fpatr; echo a > in; $F parse g.fpatr in >> in; cat in"#);
    assert!(said.contains("also the output") && said.ends_with("\na\n"), "{said}");
}

#[test]
fn the_history_grows_and_replaces_nothing_else() {
    let folder = folder("history");
    let type_in = |history: &str, entry: &str| {
        let mut command = shell::fpatr(&folder);
        command.args(["repl", "p.fpatr"]).env("TERM", "dumb").env("FPATR_HISTORY", history);
        let mut repl = rexpect::session::spawn_command(command, Some(60_000)).unwrap();
        repl.send_line(&format!("{entry}\n:quit")).unwrap();
        repl.exp_eof().unwrap()
    };
    let before = contents(&folder);
    for other in ["p.fpatr", "data.json"] {
        assert!(type_in(other, "true").contains("the history is not kept"));
    }
    assert_eq!(contents(&folder), before);
    type_in("history", r#"X = "\n""#);
    assert!(type_in("history", ":sorts history").contains("an input"));
    let history = folder.join("history");
    assert_eq!(fs::read_to_string(&history).unwrap(), "#V2\nX = \"\\\\n\"\n:quit\n:sorts history\n:quit\n");
    assert_eq!(history.metadata().unwrap().mode() & 0o777, 0o600);
}
