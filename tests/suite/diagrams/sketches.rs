//! Flowcharts as people draw them in editors.

use fpatr::Diagram;
use serde_json::json;

use super::page::{page, read_file};
use super::{findings, graph};

/// Start, a nameless box and End from the top down, with more cells.
fn column(cells: &str) -> Diagram {
    let nodes = "s | Start | ellipse | 0 0 120 60\n b | | | 0 160 120 60\n e | End | ellipse | 0 320 120 60\n";
    read_file("flowchart", &page(&format!("{nodes}{cells}")))
}

const FLOW: &str = "t | Boil | text | 30 180 60 20\n a1 | | | s > b\n a2 | | | b > e\n";
const PLAIN: &str = "Boil -> End; Start -> Boil";

#[test]
fn an_arrow_that_is_bound_to_a_caption_ends_at_its_shape() {
    for place in ["30 180 60 20", "10 222 100 20"] {
        assert_eq!(graph(&column(&format!("t | Boil | text | {place}\n a1 | | | s > t\n a2 | | | t > e"))), PLAIN);
    }
    let beside = "w | No | text | 124 180 24 20\n x | Cool | | 300 160 120 60\n a3 | | | w > x";
    assert_eq!(graph(&column(&format!("{FLOW}{beside}"))), "Boil -> End; Boil -No-> Cool; Start -> Boil");
    let between = "w | No | text | 200 180 24 20\n x | Cool | | 300 160 120 60\n a3 | | | b > w\n a4 | | | w > x";
    assert_eq!(graph(&column(&format!("{FLOW}{between}"))), "Boil -> End; Boil -No-> Cool; Start -> Boil");
    let node = "w | Wait | text | 200 180 40 20\n a3 | | | b > w";
    assert_eq!(graph(&column(&format!("{FLOW}{node}"))), "Boil -> End; Boil -> Wait; Start -> Boil");
}

#[test]
fn pieces_make_one_connector() {
    let line = "endArrow=none";
    for (pieces, expected) in [
        (
            format!("p | | {line} | e > 300 350\n q | again | {line} | 301 30 > 300 352\n r | | | 300 30 > s"),
            "End -again-> Start",
        ),
        (
            format!("p | | | e > 300 350\n q | | {line} | 300 350 > 300 30\n r | | {line} | 300 30 > 122 30"),
            "End -> Start",
        ),
        (
            "p | | | e > 300 350\n q | | | 300 350 > 300 30\n r | | | 300 30 > s\n w | up | text | 304 180 20 20"
                .into(),
            "End -up-> Start",
        ),
        (
            format!("p | | {line} | e > 300 350\n q | | {line} | 300 350 > 300 30\n r | | {line} | 300 30 > s"),
            "Start -- End",
        ),
    ] {
        let mut edges = ["Boil -> End", "Start -> Boil", expected];
        edges.sort_unstable();
        assert_eq!(graph(&column(&format!("{FLOW}{pieces}"))), edges.join("; "));
    }
}

#[test]
fn lines_merge_into_an_arrow_and_arrows_branch_from_a_line() {
    let merge = "x | Cool | | 300 240 120 60\n m | | endArrow=none | x > 60 270";
    assert_eq!(graph(&column(&format!("{FLOW}{merge}"))), "Boil -> End; Cool -> End; Start -> Boil");
    let bus = "x | X | | 400 60 120 60\n y | Y | | 400 260 120 60\n p | | endArrow=none | b > 300 190
        q | | endArrow=none | 300 90 > 300 290\n u | | | 300 90 > x\n v | | | 300 290 > y";
    assert_eq!(graph(&column(&format!("{FLOW}{bus}"))), "Boil -> End; Boil -> X; Boil -> Y; Start -> Boil");
}

#[test]
fn a_connector_that_merges_and_branches_names_the_way_that_is_left_out() {
    let nodes = "a | A | rounded=1 | 0 0 120 60\n b | B | | 300 0 120 60
        x | X | rounded=1 | 0 300 120 60\n y | Y | | 300 300 120 60\n bus | | endArrow=none | 0 160 > 420 160";
    let (head, line) = ("", "endArrow=none");
    for (above, below) in [(line, head), (head, head), (head, line)] {
        let diagram = read_file(
            "flowchart",
            &page(&format!(
                "{nodes}\n p | | {above} | a > 60 160\n q | | {above} | b > 360 160
                u | | {below} | 100 160 > x\n v | | {below} | 320 160 > y"
            )),
        );
        assert_eq!(graph(&diagram), "A -> X; A -> Y; B -> X");
        assert_eq!(findings(&diagram), ["tangled_connector(q b y)"]);
    }
}

#[test]
fn a_loose_text_goes_to_the_owner_that_a_reader_sees() {
    let fork = |name: &str, texts: &str| {
        let cells = format!(
            "d | {name} | rhombus | 100 0 100 80\n b | Cool | | 70 200 160 60\n c | Heat | | 400 10 160 60
            a1 | | | d > b\n a2 | | | d > c\n {texts}"
        );
        read_file("flowchart", &page(&cells))
    };
    for (name, texts, expected) in [
        ("", "t | Is it hot yet? | text | 30 30 240 20", "Is it hot yet? -> Cool; Is it hot yet? -> Heat"),
        ("Hot?", "t | needs a kettle | text | 400 -30 200 25", "Hot? -> Cool; Hot? -> Heat"),
        (
            "Hot?",
            "t | cold | text | 260 14 60 20\n u | much | text | 260 -30 60 20\n v | too | text | 260 -8 60 20",
            "Hot? -> Cool; Hot? -much\ntoo\ncold-> Heat",
        ),
    ] {
        assert_eq!(graph(&fork(name, texts)), expected);
    }
    let stacked = "u | hot | text | 90 76 60 20\n v | water | text | 64 100 112 20";
    assert_eq!(graph(&column(&format!("{FLOW}{stacked}"))), "Boil -> End; Start -hot\nwater-> Boil");
    let lane = "l | | | -40 -60 400 500\n n | Cook | text | 200 -50 60 20\n r | draft | text | 280 415 60 20";
    let diagram = column(&format!("{FLOW}{lane}"));
    assert_eq!(diagram.groups().map(|lane| lane.text()).collect::<Vec<_>>(), ["Cook"]);
}

#[test]
fn excalidraw_texts_are_where_their_words_are_and_old_corners_are_round() {
    let shape = |id: &str, y: u32| json!({"id": id, "type": "rectangle", "x": 200, "y": y, "width": 160, "height": 60, "strokeSharpness": "round"});
    let file = json!({"type": "excalidraw", "elements": [
        shape("a", 0), shape("b", 140),
        {"id": "t", "type": "text", "x": -160, "y": 20, "width": 460, "height": 20, "text": format!("{:70}Load", "")},
        {"id": "u", "type": "text", "x": 240, "y": 0, "width": 80, "height": 180, "text": "\n".repeat(8) + "Save"},
        {"id": "x", "type": "arrow", "x": 280, "y": 62, "points": [[0, 0], [0, 76]]},
    ]});
    let diagram = read_file("flowchart", &file.to_string());
    assert_eq!((graph(&diagram), findings(&diagram)), ("Load -> Save".into(), vec![]));
}

#[test]
fn decorations_are_no_part_of_the_flow() {
    for cells in [
        "i | | shape=image | 4 164 16 16",
        "i | | shape=actor | 4 4 16 16 | b",
        "i | 1 | ellipse | -10 150 22 22",
        "i | | shape=image | 300 0 80 80",
        "shadow | | | 4 164 120 60",
        "z | | | 200 100 > 200 100",
        "d | | endArrow=none | -200 110 > 400 110",
        "d | | line | -200 105 600 10",
        "c | Figure 1: tea | | 0 440 200 40",
        "f | Legend | verticalAlign=top | 300 0 200 200\n k | Step | | 320 40 100 40\n l | | | 320 140 > 400 140",
        "k | | ellipse | 300 0 40 40\n kt | safe | text | 350 10 60 20\n l | | | 300 80 > 340 80\n lt | flow | text | 350 70 60 20",
        "g | | shape=table | 300 0 200 40\n r | | shape=tableRow | 0 0 200 40 | g\n c | Owner | shape=partialRectangle | 0 0 100 40 | r",
    ] {
        let diagram = column(&format!("{FLOW}{cells}"));
        assert_eq!(
            (graph(&diagram), findings(&diagram), diagram.groups().count()),
            (PLAIN.into(), vec![], 0),
            "{cells}"
        );
    }
}

#[test]
fn a_header_names_its_lane_and_a_forgotten_step_is_still_found() {
    let diagram = column(&format!(
        "{FLOW}lane | | | -40 -20 200 420\n head | Cook | | -40 -60 200 40\n x | Lost | | 400 0 120 60"
    ));
    assert_eq!(diagram.groups().map(|lane| lane.text()).collect::<Vec<_>>(), ["Cook"]);
    assert_eq!(findings(&diagram), ["unreachable(x)"]);
}

#[test]
fn a_block_arrow_is_an_arrow_and_a_strange_shape_a_finding() {
    let diagram = column(
        "t | Boil | text | 30 180 60 20\n a1 | | shape=singleArrow;direction=south | 45 65 30 90
        c | Net | shape=cloud | 300 320 120 60\n a2 | | | b > c\n a3 | | | c > e",
    );
    assert_eq!(graph(&diagram), "Boil -> Net; Net -> End; Start -> Boil");
    assert_eq!(findings(&diagram), ["unknown_shape(c)"]);
}

#[test]
fn raised_and_lowered_words_stay_apart() {
    let html = "10<sup>3</sup> x<sub>i + 1</sub> 2<sup>nd</sup> e<span style='vertical-align: super'>t</span>";
    let diagram = read_file("flowchart", &page(&format!("a | {html} | html=1 | 0 0 100 50")));
    assert_eq!(graph(&diagram), "10^3 x_(i + 1) 2nd e^t");
}

#[test]
fn excalidraw_is_read_as_it_looks() {
    let shape = |id: &str, y: u32| json!({"id": id, "type": "rectangle", "y": y, "width": 100, "height": 50, "label": {"text": id}});
    let file = json!({"type": "excalidraw", "elements": [
        shape("a", 0), shape("stale", 400),
        {"id": "in", "type": "line", "y": 150, "points": [[20, 0], [120, 1], [100, 50], [0, 49], [20, 0]]},
        {"id": "t", "type": "text", "x": 30, "y": 165, "width": 50, "height": 20, "text": "read"},
        {"id": "x", "type": "arrow", "x": 50, "y": 52, "points": [[0, 0], [0, 95]], "endBinding": {"elementId": "stale"}},
    ]});
    let diagram = read_file("flowchart", &file.to_string());
    assert_eq!(
        (graph(&diagram).as_str(), diagram.arrows().next().unwrap().to().unwrap().kind()),
        ("a -> read; stale", "data")
    );
}
