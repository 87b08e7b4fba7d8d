//! What each kind of picture holds.

use super::{Picture, hierarchy};
use crate::syntax::bounds::Bounds;
use crate::syntax::patr;
use crate::syntax::problem::Span;

fn picture(equations: &[&str], goals: &[&str]) -> Picture {
    let owned = |texts: &[&str]| texts.iter().map(|&text| text.to_owned()).collect::<Vec<_>>();
    Picture::read(&owned(equations), &owned(goals)).unwrap()
}

fn paper() -> Picture {
    picture(&["T = [a: _A, b: _B & lazy foo(_A)]"], &["fie(_A, _B)"])
}

#[test]
fn the_papers_example_comes_out_in_its_notation() {
    assert_eq!(paper().to_notation(), "[a: 1[] b: 2(foo <1>)] (fie <1> <2>)\n");
    let text = picture(&["X = np[n: {1 2}, next: X]", "Y = t[3, ['A-b' | Z]]"], &["Z + 1 > -2"]).to_notation();
    let expected =
        "[X: 1[sort: np n: {1 2} next: 1[]] Y: [sort: t 1: 3 2: [sort: list 1: A-b rest: 2[]]]] (> (+ <2> 1) -2)\n";
    assert_eq!(text, expected);
    assert_eq!(patr::read(&text, Span::default(), Bounds::DEFAULT).unwrap().goals.len(), 2);
}

#[test]
fn a_graph_has_one_node_for_a_shared_part_and_arcs_from_its_goals() {
    let dot = paper().to_dot();
    let count = |part: &str| dot.matches(part).count();
    assert_eq!((count("\n  \"_A\" ["), count("-> \"_A\""), count("-> \"_B\""), count("dashed")), (1, 3, 2, 3), "{dot}");
    assert!(dot.contains("\"_B\" [label=\"lazy foo(_A)\"") && dot.contains("label=\"fie(_A, _B)\""), "{dot}");
    assert!(hierarchy([("a\"", vec!["b"])]).contains(r#""a\"" -> "b";"#));
}

#[test]
fn values_without_a_source_form_are_drawn_as_names() {
    let text = picture(&["X = [a: <cover 1 2>, b: <host value>]"], &["Y < 1"]).to_notation();
    assert_eq!(text, "[a: '<cover 1 2>' b: '<host value>'] (< <1> 1)\n");
}

#[test]
fn users_text_stays_text() {
    let hostile = picture(&[r#"X = '<s>'['a&b': "</text>\\end{array}$\""]"#], &[]);
    let svg = hostile.to_svg();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts: Vec<_> =
        document.descendants().filter(|node| node.has_tag_name("text")).flat_map(|node| node.text()).collect();
    assert_eq!(texts, ["X", " = ", "<s>", "a&b", r#""</text>\\end{array}$\"""#]);
    assert_eq!(hostile.to_latex().matches("\\end{array}").count(), 2);
    assert!(hostile.to_dot().contains(r#"label="\"</text>\\\\end{array}$\\\"\"""#));
}

#[test]
fn the_deepest_term_is_drawn_and_a_deeper_one_refused() {
    let nested = |depth| format!("X = {}z{}", "[a: ".repeat(depth), "]".repeat(depth));
    let deepest = picture(&[&nested(Bounds::DEFAULT.nesting - 2)], &[]);
    for text in [deepest.to_dot(), deepest.to_svg(), deepest.to_latex(), deepest.to_notation()] {
        assert!(text.matches('a').count() >= Bounds::DEFAULT.nesting - 2);
    }
    assert!(Picture::read(&[nested(Bounds::DEFAULT.nesting)], &[]).is_err());
}
