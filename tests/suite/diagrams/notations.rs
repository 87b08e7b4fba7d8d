use fpatr::{Engine, ErrorKind, Limits};

use super::{Drawing, connected, findings, graph, notation};

#[test]
fn a_user_adds_one_check_and_excuses_another() {
    let drawing = connected("start p:decision a b", "start>p p>a:yes p>b");
    let diagram =
        notation(include_str!("../../../examples/diagrams/house_rules.fpatr")).read(&drawing.scene()).unwrap();
    assert_eq!(findings(&diagram), ["unlabelled_exit(p>b)"]);
    assert_eq!(diagram.findings()[0].message, "an exit of \"p\" has no label");
}

#[test]
fn the_automaton_of_the_manual_finds_an_ambiguity() {
    let mut drawing = Drawing::default();
    drawing.add("p", "circle", [0.0, 0.0, 80.0, 80.0]);
    drawing.add("q", "circle", [200.0, 0.0, 280.0, 80.0]);
    drawing.inked_arrow("enter", &[[-70.0, 40.0], [-4.0, 40.0]]);
    drawing.inked_arrow("upper", &[[78.0, 15.0], [202.0, 15.0]]);
    drawing.inked_arrow("lower", &[[78.0, 65.0], [202.0, 65.0]]);
    // Both are nearer to the upper arrow.
    drawing.text("t1", "a", [140.0, 2.0]);
    drawing.text("t2", "a", [140.0, 36.0]);
    let diagram = notation(include_str!("../../../examples/diagrams/automaton.fpatr")).read(&drawing.scene()).unwrap();
    assert_eq!(findings(&diagram), ["ambiguous(upper lower)", "no_end()"]);
}

#[test]
fn a_faulty_notation_is_told_what_is_wrong() {
    let error = |rules: &str| {
        let program = format!("use diagram. classify(O) -> box | label_of(O) = \"process\". passes() -> [p]. {rules}");
        notation(&program).read(&connected("a b:cloud", "").scene()).map(drop).unwrap_err().to_string()
    };
    assert_eq!(error("form(box) -> text."), "object `b`: the notation does not know the label `cloud`");
    assert!(error("form(box) -> node[star].").ends_with("but the notation gives `node[star]`"));

    let error = |rules: &str| {
        notation(&format!("use flowchart. {rules}"))
            .read(&connected("a", "").scene())
            .map(drop)
            .unwrap_err()
            .to_string()
    };
    assert_eq!(error("reading(texts, _, [], low)."), "the cost of a reading is a number, but the notation gives `low`");
    assert_eq!(error("finding(x, \"\", [\"z\"])."), "an object is an id in the scene, but the notation gives `\"z\"`");
    assert!(error("finding(x, \"\", []) :- between(1, 10 ** 9, _).").contains("more than 100000 answers"));
    assert!(error("finding(x, text(_), []).").contains("still waits"));
    assert!(error("reading(texts, _, [is[arrow]], 0).").contains("from node to arrow"));
}

#[test]
fn scenes_answers_and_passes_have_limits() {
    let refusal = |program: &str, objects: &str| {
        let mut engine = Engine::new();
        engine.set_limits(Limits::default().memory(1 << 20)).load("notation.fpatr", program).unwrap();
        let error = engine.notation().and_then(|notation| notation.read(&connected(objects, "").scene()).map(drop));
        error.map_err(|error| (error.kind(), error.to_string())).unwrap_err()
    };
    let crowd: Vec<_> = (0..600).map(|number| format!("n{number}")).collect();
    assert_eq!(
        refusal("use flowchart.", &crowd.join(" ")),
        (ErrorKind::MemoryLimit, "a scene of 600 objects would pass the memory limit of 1.0 MiB".into())
    );
    let wordy = format!("use flowchart. finding(x, {:?}, []) :- between(1, 2000, _).", "a".repeat(1000));
    assert_eq!(
        refusal(&wordy, "a"),
        (ErrorKind::MemoryLimit, "the answers about this diagram passed the memory limit of 1.0 MiB".into())
    );
    let tireless = "use diagram. classify(_) -> box. form(box) -> text. passes() -> all(p, between(1, 101, _)).";
    assert_eq!(
        refusal(tireless, "a"),
        (ErrorKind::SizeLimit, "`passes()` lists 101 passes, and the limit is 100".into())
    );
}

#[test]
fn geometry_needs_a_scene() {
    let mut engine = Engine::new();
    engine.load_library("diagram").unwrap();
    assert!(!engine.is_notation() && engine.notation().is_err());
    let error = engine.query("node(N)").unwrap().next().unwrap().unwrap_err();
    assert_eq!(error.to_string(), "`with_role` works only while a diagram is being read");
}

#[test]
fn containers_recorded_in_a_circle_are_read() {
    let mut drawing = connected("a:lane b:lane c:task", "");
    for (object, frame) in drawing.objects.iter_mut().zip(["b", "a", "a"]) {
        object.attributes.insert("in".into(), frame.into());
    }
    for library in ["use flowchart.", "use bpmn."] {
        let diagram = notation(library).read(&drawing.scene()).unwrap();
        assert_eq!(diagram.groups().filter(|group| group.parent().is_none()).count(), 1);
    }
}

const MOLECULES: &str = r#"use diagram.
    classify(O) -> if label_of(O) == "atom" then element else bond.
    form(element) -> node[ellipse].
    form(bond) -> link[solid].
    passes() -> [bonds].
    reading(bonds, B, joining(One, Other), AtOne + AtOther) :-
        is(B, bond), [P, Q] = end_points(B), end(P, One, AtOne), end(Q, Other, AtOther).
    end(Point, Atom, gap(Point, Atom)) :- member(Atom, near(Point, 0.7, node)).
    end(_, nothing, 0.8).
    finding(apart, called(N) ++ " is apart", [N]) :- member(N, unreached(take(1, with_role(node)), with_role(arrow))).
    format(valences).
    written(valences) -> all([xml[text(N)], length(neighbours(N)), " "], node(N))."#;

fn molecule() -> Drawing {
    let mut drawing = Drawing::default();
    for (id, x) in [("H<", 0.0), ("O", 200.0), ("H", 400.0)] {
        drawing.node(id, "atom", [x, 0.0]).text = Some(id.into());
    }
    drawing.line("left", "bond", &[[145.0, 0.0], [50.0, 0.0]]);
    drawing.line("right", "bond", &[[250.0, 0.0], [330.0, 0.0]]);
    drawing
}

#[test]
fn links_have_no_direction_and_a_notation_writes_its_own_format() {
    let notation = notation(MOLECULES);
    let diagram = notation.read(&molecule().scene()).unwrap();
    assert_eq!((graph(&diagram), findings(&diagram)), ("O -- H; O -- H<".into(), vec![]));
    assert_eq!(notation.formats().collect::<Vec<_>>(), ["valences"]);
    assert_eq!(notation.write(&diagram, "valences").unwrap(), "H&lt;1 O2 H1 ");
}

#[test]
fn the_next_best_readings_come_by_their_costs() {
    let readings = notation(MOLECULES).readings(&molecule().scene(), 100).unwrap();
    let first = readings.iter().take(3).map(|reading| format!("{:.1} {}", reading.cost(), graph(reading)));
    assert_eq!(first.collect::<Vec<_>>(), ["0.5 O -- H; O -- H<", "0.9 H; O -- ?; O -- H<", "1.2 ? -- H<; O -- H"]);
    assert!(readings.len() == 16 && readings.is_sorted_by_key(|reading| reading.cost()));
    assert_eq!(readings[1].findings()[0].message, "a link at \"O\" has a loose end");
}

#[test]
fn an_account_says_what_was_chosen_and_what_was_out_of_reach() {
    let mut drawing = molecule();
    drawing.objects[4].points[1] = [300.0, 0.0];
    let account = notation(MOLECULES).explain(&drawing.scene()).unwrap();
    let expected = [
        "`right`, labelled \"bond\", is the arrow `bond`",
        "  bonds: from `O` at 0.80; not alone at 1.60",
        "  its tip is loose; the nearest node is `H`, 1.00 node sizes away",
    ];
    assert_eq!(account[account.len() - 3..], expected);
}
