//! Each warning, and the programs near it that deserve none.

use crate::syntax::bounds::Bounds;
use crate::syntax::parse_program;

/// The text that each warning points at.
fn marked(text: &str) -> Vec<&str> {
    let (statements, problems) = parse_program(text, 0, Bounds::DEFAULT);
    assert_eq!(problems, []);
    let warnings = crate::compile::lint::lint(&statements.iter().collect::<Vec<_>>(), |_| true, |_| false);
    warnings.iter().map(|warning| &text[warning.span.start as usize..warning.span.end as usize]).collect()
}

#[test]
fn a_variable_used_once() {
    assert_eq!(marked("p(Total, _Rest, _) :- q(Totl). ?- p(X, Y, Z)."), ["Total", "Totl"]);
    assert_eq!(marked("s[a: A] --> \"x\" | A > B @ C. :: t[v: V]."), ["B", "C", "V"]);
}

#[test]
fn a_name_spelled_nearly_like_another() {
    assert_eq!(marked("p([agr: 1], [arg: 2], [agr: 3])."), ["arg"]);
    assert_eq!(marked("p([colour: 1]). q(X) :- X.color = X."), ["color"]);
    assert_eq!(marked("student <| person. p(persn[age: 1])."), ["persn[age: 1]"]);
    assert!(marked("p([min_x: 1, min_y: 2, arg1: 3, arg2: 4, cost: 5, host: 6, x: 7, y: 8]).").is_empty());
    assert!(marked("p([colour: 1, color: 2], [colour: 1, color: 2]).").is_empty());
}

#[test]
fn a_record_named_as_a_sort_of_values() {
    assert_eq!(marked("p(number[value: 1], numeral[value: 2], list[])."), ["number[value: 1]"]);
}

#[test]
fn a_rule_behind_a_more_general_one() {
    let hidden = [
        ("X & _", "0"),
        ("_ & int", "0"),
        ("number", "_ & int"),
        ("person", "ta[age: 3]"),
        ("[age: _]", "ta[name: 1, age: 3]"),
        ("[_ | _]", "[1, 2]"),
        ("{a b c}", "{c a}"),
        ("t[X, X]", "t[Y, Y]"),
    ];
    let program = |first: &str, second: &str| {
        let text = format!("ta <| student. student <| person. f({first}) -> 1. f({second}) -> 2.");
        marked(&text).contains(&"f")
    };
    for (general, specific) in hidden {
        assert!(program(general, specific), "{general} hides {specific}");
        assert_eq!(program(specific, general), general == "t[X, X]", "{specific} before {general}");
    }
    for (first, second) in [("t[X, X]", "t[_, _]"), ("3", "3.0"), ("np", "np[]"), ("t[X, X]", "t[[a: 1], [a: 1]]")] {
        assert!(!program(first, second), "{first} before {second}");
    }
}

#[test]
fn a_daughter_that_nothing_builds() {
    assert_eq!(marked("s --> np, verb. np --> \"kim\"."), ["verb"]);
    assert!(marked("name <| np. s --> np, _ & string. name --> \"kim\". row ==> line, dot.").is_empty());
    assert!(marked("s --> np. X --> \"kim\" | X = np[].").is_empty());
}

#[test]
fn text_that_parses_as_something_else() {
    assert_eq!(marked("p(X) :- X > 1.q(2)."), ["1.q"]);
    assert_eq!(marked("p(C) :- C.max-conn > C.max - int, C.max-1 > 0."), ["C.max-conn"]);
    assert_eq!(marked("np --> [kim]. np --> []. np --> [_ | _]."), ["[kim]"]);
    assert_eq!(marked("s --> {\"kim\" \"lee\"}. ?- parse(s[], [other, kim])."), ["kim"]);
}

#[test]
fn a_name_for_one_operand() {
    assert_eq!(marked("?- p(X & 5 - 1, A * B & Y, Z & A * 2 + 1)."), ["X & 5", "B & Y", "Z & A"]);
    assert!(marked("?- p(X & (5 - 1), (X & 5) - 1, 1 + (X & 5), X & int + 1, X & -1, X & 2 ** 3).").is_empty());
}

#[test]
fn a_pass_a_kind_or_a_role_that_a_notation_lacks() {
    let rules = "passes() -> [link]. form({person reports}) -> text. staff := {person}. \
                 reading(links, A, [], 0) :- is(A, {report person}), is(A, staff), near(A, 1, person) = with_role(node).";
    assert_eq!(marked(&format!("use diagram. {rules}")), ["links", "report", "person"]);
    assert_eq!(marked("use diagram. form(ring) -> text. reading(_, _, [is[{ring rng}]], 0)."), ["rng"]);
    assert!(marked(rules).is_empty());
    assert!(marked("use diagram. form(_) -> text. passes() -> more(). reading(p, A, [], 0) :- is(A, box).").is_empty());
}

#[test]
fn a_comparison_with_a_sort() {
    let sorts = "dog <| animal. :: cat[lives: 9]. colour := {red}. colour <| thing.";
    let rule = "p(X) :- X == dog, cat != X, X != red, X != colour, X != int, X = dog.";
    assert_eq!(marked(&format!("{sorts} {rule}")), ["X == dog", "cat != X"]);
}

#[test]
fn a_member_of_a_daughter_that_nothing_builds() {
    assert_eq!(marked("s --> {t u \"v\"}. t --> \"a\"."), ["u"]);
    assert!(marked("s --> {t u}. ?- parse(s[], [t]).").is_empty());
}
