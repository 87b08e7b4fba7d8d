//! A checker that remembers must find just what one that does not finds.

use fpatr::editing::Checker;
use fpatr::{Engine, Error};

/// Short statements that bear on one another in every way that the compiler looks at.
const STATEMENTS: &[&str] = &[
    "use fd.",
    "use \"b\".",
    "use \"b\" as geo.",
    "private p/1.",
    "tabled p/1.",
    "dynamic q/0.",
    "closed a.",
    "extensible(f, 1).",
    "a <| b.",
    "b <| a.",
    "c <| a.",
    "c <| b.",
    "d <| int.",
    "e <| d.",
    "h(e[v: 1], {d x}) -> c[1].",
    "a := {x y}.",
    "b := N & int | p(N).",
    "c := {b z}.",
    ":: a[v: f(1)].",
    ":: b[v: 1, v: 2].",
    ":: X & c | p(X).",
    "p(1).",
    "p(X) :- q, X = f(X).",
    "p(1, 2).",
    "p(X) -> X.",
    "q.",
    "q :- p(1), 3.",
    "q :- X = p(1), X = q.",
    "f(a & b) -> 1.",
    "f(b) -> map(p, []).",
    "f(1) :- q.",
    "f(X, Y) -> X + Y.",
    "g(X) -> geo.area(X) | subsumes(b, X).",
    "s --> \"w\" | p(1).",
    "s[v: f(1)] --> a.",
    "parse_option(beam, x).",
    "parse_option(start, s).",
    "?- p(1), q.",
    "?- X = p(1).",
    "?- f(1, 2).\n%> error: ...",
    "?- f(1, 2).",
    "r(\"text\", 'a name'). % comment",
    "length(1, 2).",
];

fn shown(found: Vec<Error>) -> Vec<String> {
    found.iter().map(|one| format!("{one:?} {:?} {:?}", one.place().map(|place| place.range()), one.fixes())).collect()
}

#[test]
fn random_edits_give_the_findings_of_a_fresh_check() {
    let (mut engine, mut random) = (Engine::new(), fastrand::Rng::with_seed(1));
    engine.set_resolver(|_| Ok("area(S) -> S * S. t :- p(1). p(2).".to_owned()));
    let (mut sound, cases) = (0, std::env::var("FPATR_CASES").map_or(500, |cases| cases.parse::<usize>().unwrap()));
    let (mut checker, mut lines) = (Checker::default(), Vec::new());
    for _ in 0..cases {
        match random.usize(..14) < lines.len() {
            true => drop(lines.remove(random.usize(..lines.len()))),
            false => lines.insert(random.usize(..=lines.len()), STATEMENTS[random.usize(..STATEMENTS.len())]),
        }
        let mut text = lines.join("\n");
        let at = random.usize(..=text.len());
        match random.usize(..6) {
            0 => text.insert_str(at, ["\"", "'", "/*", "(", ".", " ", "x", "%"][random.usize(..8)]),
            1 if at < text.len() => drop(text.remove(at)),
            _ => {}
        }
        let expected = engine.check([("a", &*text)]);
        let faulty = expected.iter().find(|one| one.kind() != fpatr::ErrorKind::Warning).and_then(Error::place);
        sound += usize::from(faulty.is_none());
        // Left alone, errors would pile up, and few statements would ever have compiled.
        let line = faulty.map(|place| place.line() - 1).filter(|&line| line < lines.len() && random.bool());
        assert_eq!(shown(checker.check(&engine, [("a", &*text)])), shown(expected), "{text}");
        line.into_iter().for_each(|line| _ = lines.remove(line));
    }
    assert!(sound > cases / 20, "{sound}");
}
