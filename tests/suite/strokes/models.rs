//! The built-in models, on a handwriting that they were not fitted on.

use std::path::Path;

use fpatr::{Reading, Scene};
use serde_json::json;

use super::hand::{Stroke, flowchart, quadratic, row};
use super::{found, library};
use crate::shell::run;

const QUADRATIC: &str = r"x = \frac{- b \pm \sqrt{b^{2} - 4 a c}}{2 a}";

fn read(strokes: Vec<Stroke>) -> Reading {
    library("math").grammar().unwrap().read(&Scene::of_strokes("test", strokes)).unwrap()
}

fn latex(strokes: Vec<Stroke>) -> String {
    read(strokes).write("latex").unwrap()
}

#[test]
fn a_formula_is_read_at_any_scale_and_rate_of_sampling() {
    assert_eq!(found(read(quadratic().strokes()).symbols()), quadratic().truth());
    for scale in [1e-4, 1.0, 3e5] {
        assert_eq!(latex(quadratic().placed(scale, [-7e3 * scale, 1e5 * scale]).strokes()), QUADRATIC, "{scale}");
    }
    let sparse = |stroke: &Stroke| stroke.iter().step_by(2).chain(stroke.last()).copied().collect();
    let halting = |stroke: &Stroke| stroke.iter().flat_map(|&point| [point; 4]).collect();
    assert_eq!(latex(quadratic().strokes().iter().map(sparse).collect()), QUADRATIC);
    assert_eq!(latex(quadratic().strokes().iter().map(halting).collect()), QUADRATIC);
}

#[test]
fn a_stroke_that_is_added_late_joins_its_symbol() {
    let mut strokes = row("2 i + 3 a").strokes();
    let dot = strokes.remove(2);
    strokes.push(dot);
    let reading = read(strokes);
    assert_eq!(
        (reading.write("latex").unwrap().as_str(), &reading.symbols()[1].strokes[..]),
        ("2 i + 3 a", &[1, 6][..])
    );

    let mut strokes = row("a + 2 b").over(row("3")).strokes();
    let (bar, end) = (strokes[5].len(), strokes[5].clone());
    strokes[5].truncate(bar * 2 / 3);
    strokes.push(end[bar * 2 / 3 - 2..].to_vec());
    assert_eq!(latex(strokes), r"\frac{a + 2 b}{3}");
}

#[test]
fn a_page_has_formulas_and_a_stray_dot() {
    let page = row("y = 3 . 2 x").with(row("a ^2 + b ^2 = 4").placed(1.0, [0.0, 260.0]));
    let mut strokes = page.strokes();
    strokes.push(vec![[250.0, -70.0]]);
    let reading = read(strokes.clone());
    assert_eq!(reading.write("latex").unwrap(), "y = 3.2 x\na^{2} + b^{2} = 4");
    assert_eq!(reading.set_aside(), [strokes.len() - 1]);
}

#[test]
fn a_flowchart_has_shapes_arrows_and_texts() {
    let scene = Scene::of_strokes("test", flowchart().strokes());
    let diagram = library("flowchart").notation().unwrap().read(&scene).unwrap();
    assert_eq!(found(diagram.symbols()), flowchart().truth());
    let ends = diagram.arrows().map(|arrow| [arrow.from(), arrow.to()].map(|end| end.unwrap().kind()).join(" "));
    let mut ends: Vec<String> = ends.collect();
    ends.sort();
    assert_eq!(ends, ["data decision", "decision process", "decision terminator", "process data", "terminator data"]);
}

#[test]
fn json_inkml_and_excalidraw_give_the_same_reading() {
    for (grammar, strokes) in [("math", quadratic().strokes()), ("flowchart", flowchart().strokes())] {
        let points = |stroke: &Stroke| stroke.iter().map(|[x, y]| format!("{x} {y}")).collect::<Vec<_>>().join(",");
        let traces: String = strokes.iter().map(|stroke| format!("<trace>{}</trace>", points(stroke))).collect();
        let elements = strokes.iter().map(|stroke| json!({"type": "freedraw", "x": 0, "y": 0, "points": stroke}));
        let drawing = json!({"type": "excalidraw", "elements": elements.collect::<Vec<_>>()});
        let parse = |input: String| run(Path::new("."), &["parse", grammar], &input).0;
        let last = |output: String| output.lines().filter(|line| !line.contains("doubtful")).collect::<String>();
        let first = last(parse(json!({"strokes": strokes}).to_string()));
        assert!(first == QUADRATIC || first.matches("-->").count() == 5, "{first}");
        assert_eq!(last(parse(format!("<ink>{traces}</ink>"))), first);
        assert_eq!(last(parse(drawing.to_string())), first);
    }
}

#[test]
fn every_stroke_of_any_scribble_is_in_one_symbol_or_set_aside() {
    let (math, flowchart) = (library("math").grammar().unwrap(), library("flowchart").notation().unwrap());
    let mut rng = fastrand::Rng::with_seed(5);
    for case in 0..16 {
        let scale = [0.0, 1e-300, 1.0, 1e99][case % 4];
        let mut stroke = |_| (0..rng.usize(..4)).map(|_| [0; 2].map(|_| scale * f64::from(rng.u8(..6)))).collect();
        let scene = Scene::of_strokes("scribble", (0..=case / 2).map(&mut stroke));
        let (reading, diagram) = (math.read(&scene).unwrap(), flowchart.read(&scene).unwrap());
        for (symbols, aside) in [(reading.symbols(), reading.set_aside()), (diagram.symbols(), diagram.set_aside())] {
            let mut strokes: Vec<usize> =
                symbols.iter().flat_map(|symbol| &symbol.strokes).chain(aside).copied().collect();
            strokes.sort_unstable();
            assert_eq!(strokes, Vec::from_iter(0..scene.loose_strokes.len()), "{scene:?}");
            assert!(symbols.iter().all(|symbol| (0.0..=1.0).contains(&symbol.confidence)), "{symbols:?}");
        }
    }
}

#[test]
fn an_editors_frames_and_lines_lose_no_stroke() {
    let element = |kind: &str, stroke: &Stroke| json!({"type": kind, "x": 0, "y": 0, "points": stroke});
    let parse = |grammar, elements: Vec<_>| {
        run(Path::new("."), &["parse", grammar], &json!({"type": "excalidraw", "elements": elements}).to_string()).0
    };
    let frame = json!({"type": "frame", "x": -500, "y": -500, "width": 5000, "height": 5000});
    let drawn = Vec::from_iter(flowchart().strokes().iter().map(|stroke| element("freedraw", stroke)));
    assert_eq!(parse("flowchart", [vec![frame], drawn.clone()].concat()).matches("-->").count(), 5);
    let shape = json!({"id": "r", "type": "rectangle", "x": 0, "y": 0, "width": 50, "height": 50});
    assert!(parse("flowchart", [vec![shape.clone()], drawn].concat()).contains("taken for doodles"));

    let strokes = quadratic().strokes();
    let width = |stroke: &Stroke| (stroke[stroke.len() - 1][0] - stroke[0][0]) as i64;
    let bar = strokes.iter().map(width).max();
    let ruled =
        strokes.iter().map(|stroke| element(if Some(width(stroke)) == bar { "line" } else { "freedraw" }, stroke));
    let read = parse("math", ruled.chain([shape]).collect());
    assert!(read.contains(QUADRATIC) && read.contains("and not the rectangle `r`"), "{read}");
}

#[test]
fn a_remark_on_a_group_is_no_label() {
    let ink = "<ink><traceGroup><annotation type='writer'>Bob</annotation><trace>0 0, 0 30</trace></traceGroup></ink>";
    let read = run(Path::new("."), &["parse", "math", "--to", "json"], ink).0;
    assert!(read.contains(r#""strokes":[0]"#) && !read.contains("Bob"), "{read}");
}
