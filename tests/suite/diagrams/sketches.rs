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
        ("", "t | Hot? | text | 20 30 40 20", "Hot? -> Cool; Hot? -> Heat"),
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
        "i | 1 | ellipse | -30 175 24 24",
        "i | NEW | rounded=1 | 95 150 40 18",
        "i | | shape=actor | 300 0 40 60",
        "z | | strokeColor=none | s > e",
        "z | | | b > e",
        "z | | | 121 190 > 125 191",
        "i | | ellipse | 4 164 16 16\n hand | | endArrow=none | 12 172 > 12 165",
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
    let html = "10<sup>3</sup> x<sub>i + 1</sub> 2<sup>nd</sup> e<span style='vertical-align: super'>t</span> 2<sup>2<sup>n</sup></sup>";
    let diagram = read_file("flowchart", &page(&format!("a | {html} | html=1 | 0 0 100 50")));
    assert_eq!(graph(&diagram), "10^3 x_(i + 1) 2nd e^t 2^(2^n)");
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

#[test]
fn a_connector_goes_on_past_a_gap_a_label_and_a_dot() {
    let (line, cool) = ("endArrow=none", "x | Cool | | 500 160 120 60");
    for (pieces, label) in [
        (format!("p | | {line} | b > 300 190\n q | | | 320 190 > x"), ""),
        (format!("p | | {line} | b > 325 190\n q | | | 300 215 > x"), ""),
        (format!("p | | {line} | b > 270 190\n w | hot | text | 274 180 60 20\n q | | | 338 190 > x"), "hot-"),
        ("p | | | b > 270 190\n w | No | text | 274 180 60 20\n q | | | 338 190 > x".into(), "No-"),
        ("w | No | text | 170 180 24 20\n q | | | w > x".into(), "No-"),
        (format!("d | | ellipse | 296 186 8 8\n p | | {line} | b > d\n q | | | d > x"), ""),
        (format!("d | | shape=waypoint | 290 180 20 20\n p | | {line} | b > d\n q | | | d > x"), ""),
        ("q | | | b > x\n w | hot | strokeColor=none | 280 178 50 24".into(), "hot-"),
        ("q | | startArrow=classic;endArrow=oval | x > b".into(), ""),
        ("q | | shape=mxgraph.arrows.arrow_right | 125 170 370 40".into(), ""),
    ] {
        let mut edges = ["Boil -> End", "Start -> Boil", &format!("Boil -{label}> Cool")].map(String::from);
        edges.sort_unstable();
        assert_eq!(graph(&column(&format!("{FLOW}{cool}\n{pieces}"))), edges.join("; "), "{pieces}");
    }
}

#[test]
fn a_step_may_be_words_a_list_a_group_or_a_bar() {
    let ends = "s | Start | ellipse | 0 0 120 60\n e | End | ellipse | 0 400 120 60";
    for step in [
        "t | Boil | text | 40 220 40 20\n p | | | s > 60 215\n q | | | 60 245 > e",
        "g | | group | 0 200 120 60\n b | | | 0 0 120 60 | g\n t | Boil | text | 30 15 60 30 | g
        p | | | s > g\n q | | | t > e",
        "l | | swimlane;childLayout=stackLayout | 0 200 120 60\n t | Boil | text | 0 30 120 30 | l
        p | | | s > l\n q | | | t > e",
        "b | Boil | line;strokeWidth=6 | 0 220 120 10\n p | | | s > b\n q | | | b > e",
        "b | | | 0 200 120 60\n t | Boil | text | 40 178 40 20\n p | | | s > 110 200\n q | | | b > e",
        "b | Boil | | 0 200 120 60\n c | | ellipse | -80 140 280 180\n p | | | s > b\n q | | | b > e",
    ] {
        let diagram = read_file("flowchart", &page(&format!("{ends}\n{step}")));
        assert_eq!((graph(&diagram), findings(&diagram)), (PLAIN.into(), vec![]), "{step}");
    }
}

#[test]
fn each_cell_of_a_grid_is_named_by_its_column_and_its_row() {
    let cells = "title | Tea | | 0 -80 600 40\n c1 | Before | | 0 -40 300 40\n c2 | After | | 300 -40 300 40
        home | Home | | -80 0 40 200\n away | Away | | -80 200 40 100
        r1 | Cook | | -40 0 40 100\n r2 | Maid | | -40 100 40 100\n r3 | Guest | | -40 200 40 100
        g1 | | | 0 0 300 100\n g2 | | | 300 0 300 100\n g3 | | | 0 100 300 100\n g4 | | | 300 100 300 100
        g5 | | | 0 200 300 100\n g6 | | | 300 200 300 100
        a | A | rounded=1 | 90 25 120 50\n b | B | rounded=1 | 390 125 120 50\n c | C | rounded=1 | 390 225 120 50
        p | | | a > b\n q | | | b > c";
    let diagram = read_file("flowchart", &page(cells));
    let lanes: Vec<_> = diagram.nodes().map(|node| node.parent().unwrap().text().replace('\n', " ")).collect();
    assert_eq!(lanes, ["Before Home Cook", "After Home Maid", "After Away Guest"]);
}

#[test]
fn lines_and_ellipses_that_outline_one_shape_are_that_shape() {
    let line = |id: &str, points: &[[i32; 2]]| json!({"id": id, "type": "line", "points": points});
    let rim = |id: &str, y: u32| json!({"id": id, "type": "ellipse", "y": y, "width": 140, "height": 30});
    let grouped = |mut element: serde_json::Value| {
        element["groupIds"] = json!(["g"]);
        element
    };
    let corners = [[30, 190], [160, 190], [130, 280], [0, 280], [30, 190]];
    let sides = corners.windows(2).zip(["a", "b", "c", "d"]).map(|(ends, id)| line(id, ends)).collect();
    let drum =
        vec![rim("a", 190), rim("b", 250), line("c", &[[0, 205], [0, 265]]), line("d", &[[140, 205], [140, 265]])];
    let body = line("b", &[[0, 205], [0, 280], [140, 280], [140, 205], [0, 205]]);
    for (parts, kind) in [(sides, "data"), (drum, "store"), (vec![grouped(body), grouped(rim("a", 190))], "process")] {
        let end = |id: &str, y: u32| json!({"id": id, "type": "ellipse", "y": y, "width": 140, "height": 60, "label": {"text": id}});
        let others = vec![
            end("Start", 0),
            json!({"id": "t", "type": "text", "x": 50, "y": 225, "width": 40, "height": 20, "text": "Boil"}),
            end("End", 400),
            json!({"id": "p", "type": "arrow", "points": [[70, 62], [70, 186]], "endBinding": {"elementId": "a"}}),
            json!({"id": "q", "type": "arrow", "points": [[70, 396], [70, 284]], "startArrowhead": "arrow", "endArrowhead": "dot"}),
            json!({"id": "unseen", "type": "arrow", "points": [[140, 30], [140, 430]], "opacity": 0}),
        ];
        let elements = [parts, others].concat();
        let diagram = read_file("flowchart", &json!({"type": "excalidraw", "elements": elements}).to_string());
        assert_eq!((graph(&diagram).as_str(), diagram.nodes().nth(1).unwrap().kind()), (PLAIN, kind));
    }
}

#[test]
fn a_line_that_is_grouped_with_a_named_box_is_still_a_link() {
    let file = json!({"type": "excalidraw", "elements": [
        {"id": "a", "type": "rectangle", "width": 140, "height": 70, "groupIds": ["g"]},
        {"id": "t", "type": "text", "x": 60, "y": 25, "width": 20, "height": 20, "text": "A", "groupIds": ["g"]},
        {"id": "l", "type": "line", "points": [[140, 35], [300, 35]], "groupIds": ["g"]},
        {"id": "b", "type": "rectangle", "x": 300, "width": 140, "height": 70, "label": {"text": "B"}},
    ]});
    assert_eq!(graph(&read_file("flowchart", &file.to_string())), "A -- B");
}
