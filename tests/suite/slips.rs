//! What a newcomer gets wrong on the command line, and what the command then says.

use crate::shell::{folder_with, run};

#[test]
fn a_slip_gets_a_message_that_names_the_fix() {
    let notation = "use diagram. classify(_) -> person. passes() -> [].";
    let files = [
        ("g.cfg", "S -> 'a'"),
        ("empty.txt", ""),
        ("open.fpatr", r#"s[v: N] --> "a" | N > 1."#),
        ("plain.svg", "<svg/>"),
        ("one.json", r#"{"objects": [{"id": "a", "label": "process", "box": [0, 0, 9, 9], "in": "zz"}]}"#),
        ("no_passes.fpatr", "use diagram. classify(_) -> person."),
        ("no_form.fpatr", &format!("{notation} form(other) -> text.")),
        ("sort.fpatr", &format!("{notation} form(person) -> text. person <| staff.")),
        ("sum.fpatr", "e[v: N] --> N & int."),
    ];
    let folder = folder_with("slips", &files);
    for (args, input, code, said) in [
        ("sum.fpatr", "", 2, "write `fpatr run sum.fpatr`"),
        ("parse maths one.json", "", 2, "`math`, `flowchart` and `bpmn`"),
        ("parse one.json", "", 2, "the grammar comes first"),
        ("parse g.cfg hello", "", 2, "echo 'hello' |"),
        ("parse g.cfg --strict", "b", 0, "--strict has no effect on sentences"),
        ("parse g.cfg --restrict smm", "a", 0, "no effect on `smm`"),
        ("parse g.cfg empty.txt --suite", "", 0, "there is no sentence in `empty.txt`"),
        ("parse sum.fpatr --why", "2", 0, "refused the word \"2\""),
        ("parse open.fpatr", "a", 0, "tree 1 holds only if `_ > 1`, from open.fpatr:1:"),
        ("run -q true --data C=-", "[1e999]", 2, "number out of range"),
        ("run -q true --data C=-", "a = 0x", 2, "this number has no digits"),
        ("run --json -q X=np['$sort':a]", "", 0, r#"{"$term":"np['$sort': a]"}"#),
        ("parse math one.json --costs", "", 0, "--costs has no effect on scenes"),
        ("parse math empty.txt", "", 2, "`empty.txt` is empty"),
        ("parse math one.json --expect empty.txt", "", 2, "`empty.txt` is empty"),
        ("parse flowchart one.json", "", 0, "no object has the id `zz`"),
        ("parse flowchart plain.svg", "", 2, "holds no shapes"),
        ("parse no_passes.fpatr one.json", "", 2, "a notation says `use diagram.`"),
        ("parse no_form.fpatr one.json", "", 2, "the kind `person` has no form"),
        ("parse no_form.fpatr one.json", "", 2, "in `one.json`"),
        ("parse sort.fpatr one.json", "", 2, "`person` is a sort"),
        ("run -q true -j 2", "", 0, "without `--search parallel`"),
        ("run -q true -n 0", "", 2, "1 or more"),
        ("run -q C.Host=1", "", 2, "`X.'Name'`"),
        ("run -q X={a:1}", "", 2, "write `[a: 1]`"),
        ("run -q length([],N)", "", 2, "write `Result = length(…)`"),
        ("run -q X=what_is_below(1)", "", 2, "`use geometry.`"),
        ("check -", "s --> \"a\" | \"b\".", 2, "write `{\"a\" \"b\"}`"),
        ("repl", "quit", 0, "write `:quit`"),
        ("repl", "f(X) -> X.\nf(1) = Y\nf(X) -> 2 * X.", 0, "this rule can never fire"),
    ] {
        let found = run(&folder, &args.split(' ').collect::<Vec<_>>(), input);
        assert!(found.1 == code && found.0.contains(said), "{args} exits {}\n{}", found.1, found.0);
    }
}
