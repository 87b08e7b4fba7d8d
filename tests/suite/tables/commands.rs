//! `--facts`, proofs under `--why`, and facts in the REPL.

use crate::shell::{folder_with, run};

const RULES: &str = "dynamic road/3, edge/2, row/1.
tabled reach/2.
reach(X, Y) :- link(X, Y).
reach(X, Y) :- reach(X, Z), link(Z, Y).
link(X, Y) :- edge(X, Y).
link(c, d).
edge(a, b).
edge(b, c).
";

fn read(test: &str, clause: &str, file: (&str, &str), more: &[&str]) -> String {
    let folder = folder_with(test, &[("rules.fpatr", RULES), file]);
    let (name, binding) = (clause.split('(').next().unwrap(), file.0);
    let args = ["run", "rules.fpatr", "--facts", &format!("{name}={binding}"), "-q", clause].map(str::to_owned);
    run(&folder, &Vec::from_iter(args.iter().map(String::as_str).chain(more.iter().copied())), "").0
}

#[test]
fn files_of_facts_read_alike_however_they_were_saved() {
    let files = [
        ("a.csv", "Ulm,\"Bonn, \"\"old\"\"\",4.5\n007,,-2"),
        ("a.csv", "\u{feff}\"Von\",\"Nach\",\"km\"\r\n\"Ulm\",\"Bonn, \"\"old\"\"\",\"4.5\"\r\n\r\n,,\r\n007,,-2\r\n"),
        ("a.csv", "Roads;;;\nfrom;to;km;\nUlm; \"Bonn, \"\"old\"\"\" ;4,5;\n007;;-2;\n"),
        ("a.csv", "sep=|\rUlm|Bonn, \"old\"|4.5\r007||-2\r"),
        ("a.txt", "Ulm\tBonn, \"old\"\t4.5\n007\t\t-2\n"),
        ("a.jsonl", "[\"Ulm\", \"Bonn, \\\"old\\\"\", 4.5]\r\n\n[\"007\", null, -2]"),
        (
            "a",
            "{\"z\": \"Ulm\", \"b\": \"Bonn, \\\"old\\\"\", \"km\": 4.5}\n{\"km\": -2, \"z\": \"007\", \"b\": null}\n",
        ),
        ("a.json", "[\n [\"Ulm\", \"Bonn, \\\"old\\\"\", 4.5],\n [\"007\", null, -2]\n]\n"),
    ];
    for file in files {
        let output = read("facts_alike", "road(A, B, C)", file, &[]);
        let expected = "A = \"Ulm\", B = \"Bonn, \\\"old\\\"\", C = 4.5\nA = \"007\", B = null, C = -2\n";
        assert!(output.ends_with(expected) && output.matches("A = ").count() == 2, "{file:?}\n{output}");
    }
}

#[test]
fn a_header_is_guessed_aloud_or_stated_and_names_the_features_of_a_record() {
    let file = ("e.csv", "source,target\nx,y\n");
    let output = |more| read("facts_header", "edge(A & string, _)", file, more);
    assert!(output(&[]).contains("this row is taken for a header") && !output(&[]).contains("A = \"source\""));
    assert_eq!(output(&["--header", "yes"]), "A = \"x\"\n");
    assert_eq!(output(&["--header", "no"]), "A = \"source\"\nA = \"x\"\n");
    assert_eq!(read("facts_header", "row(R)", file, &[]), "R = [source: \"x\", target: \"y\"]\n");
}

#[test]
fn a_number_that_may_be_misread_gives_a_warning() {
    let output = |text| read("facts_doubts", "edge(_, _)", ("e.csv", text), &[]);
    assert!(output("a,1\nb,\"1,300\"\nc,2\n").contains("`1,300` is read as a string"));
    assert!(output("a;1,5\nb;1.300\n").contains("`1.300` is read as a decimal"));
}

#[test]
fn a_faulty_file_of_facts_is_refused_at_its_place() {
    let cases = [
        (("e.csv", "a,b\nc,d\ne\n"), "this row has 1 value, but needs 2", "e.csv:3:1"),
        (("e.csv", "a,b\nc,\"d\ne,f\n"), "this quote is never closed", "e.csv:2:3"),
        (("e.jsonl", "[1, 2]\n[3, 4, 5]\n"), "this row has 3 values, but needs 2", "e.jsonl:2:1"),
        (("e.jsonl", "{\"a\": 1, \"b\": 2}\n{\"a\": 1}\n"), "this has no key `b`", "e.jsonl:2:1"),
        (("e.jsonl", "[1, 2]\n[3, é\n"), "expected value", "e.jsonl:2:5"),
    ];
    for (file, message, place) in cases {
        let output = read("facts_faulty", "edge(_, _)", file, &[]);
        assert!(output.contains(message) && output.contains(place), "{output}");
    }
    assert!(read("facts_faulty", "link(_, _)", ("e.csv", ""), &[]).contains("no dynamic clause is named `link`"));
}

#[test]
fn why_gives_the_chain_that_grants_an_answer() {
    let folder = folder_with("facts_why", &[("rules.fpatr", RULES)]);
    let why = |goal| run(&folder, &["run", "rules.fpatr", "--why", "-q", goal], "").0;
    let proof = "yes
reach(b, d), by reach(X, Y) :- reach(X, Z), link(Z, Y)  (rules.fpatr:4:1)
  reach(b, c), by reach(X, Y) :- link(X, Y)  (rules.fpatr:3:1)
    link(X, Y) :- edge(X, Y)  (rules.fpatr:5:1)
    edge(b, c)
  link(c, d)  (rules.fpatr:6:1)
";
    assert_eq!(why("reach(b, d)"), proof);
    assert!(why("reach(d, a)").contains("because `edge(d, _)` has no answer"), "{}", why("reach(d, a)"));
}

#[test]
fn the_repl_adds_and_removes_facts_and_keeps_them_over_a_reload() {
    let folder = folder_with("facts_repl", &[("rules.fpatr", RULES), ("e.csv", "1,2\n")]);
    let input = ":add edge(2, a).\n:remove edge(b, c)\nreach(1, b)\nreach(1, c)\n:reload\nreach(1, b)\nreach(1, c)\n\
        :add edge(b, c)\n:undo\nreach(1, c)\n:remove edge(7, 7)\n:add edge(_, 1)\n";
    let (output, _) = run(&folder, &["repl", "rules.fpatr", "--facts", "edge=e.csv"], input);
    assert!(output.starts_with("yes\nno\nyes\nno\nyes\nno\n"), "{output}");
    assert!(output.contains("there is no fact `edge(7, 7)` to remove") && output.contains("needs a value"), "{output}");
}
