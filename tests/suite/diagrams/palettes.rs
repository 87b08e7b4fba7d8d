//! The styles of draw.io's BPMN palettes.

use fpatr::Diagram;

use super::findings;
use super::page::{page, read_file};

/// A shape `x` between a start and an end, with more cells.
fn process(style: &str, cells: &str) -> Diagram {
    let flow = format!(
        "s | | ellipse | 0 115 50 50\n x | X | {style} | 200 100 120 80\n e | | ellipse | 500 115 50 50
        f1 | | | s > x\n f2 | | | x > e\n"
    );
    read_file("bpmn", &page(&(flow + cells)))
}

fn kind<'a>(diagram: &'a Diagram, id: &str) -> &'a str {
    let mut parts = diagram.nodes().chain(diagram.groups()).chain(diagram.arrows());
    parts.find(|part| part.id() == id).map_or("", |part| part.kind())
}

#[test]
fn each_style_has_its_kind() {
    for (style, expected) in [
        ("task2;taskMarker=user", "task"),
        ("task;isAdHoc=1", "sub_process"),
        ("task;bpmnShapeType=transaction", "sub_process"),
        ("task;bpmnShapeType=call;isLoopSub=1", "call_activity"),
        ("service_task", "task"),
        ("event;outline=eventInt;symbol=timer", "intermediate_catch_event"),
        ("shape;outline=throwing;symbol=signal", "intermediate_throw_event"),
        ("message_intermediate", "intermediate_catch_event"),
        ("error_end", "end_event"),
        ("gateway", "exclusive_gateway"),
        ("gateway_and", "parallel_gateway"),
        ("gateway_or", "inclusive_gateway"),
        ("gateway_xor_(event)", "event_based_gateway"),
        ("gateway2;outline=standard;symbol=star", "event_based_gateway"),
        ("gateway2;outline=none;symbol=none;gwType=complex", "complex_gateway"),
        ("shape;background=gateway;outline=none;symbol=parallelGw", "parallel_gateway"),
    ] {
        let diagram = process(&format!("shape=mxgraph.bpmn.{style}"), "");
        assert_eq!(kind(&diagram, "x"), expected, "{style}");
        assert!(!findings(&diagram).contains(&"unknown_shape(x)".into()), "{style}");
    }
}

#[test]
fn what_is_not_understood_is_a_finding() {
    let ringed = "shape=mxgraph.bpmn.gateway2;outline=throwing;symbol=general";
    for style in [ringed, "shape=mxgraph.bpmn.conversation", "shape=cloud", "shape=mxgraph.bpmn.task;part=1", "text"] {
        let mut findings = findings(&process(style, ""));
        findings.retain(|finding| style != ringed || !finding.starts_with("one_exit"));
        assert_eq!(findings, ["unknown_shape(x)"], "{style}");
    }
}

#[test]
fn markers_belong_to_their_task() {
    for (marker, expected) in
        [("plus", "sub_process"), ("message", "task"), ("mxgraph.bpmn.user_task", "task"), ("datastore", "task")]
    {
        let diagram = process("rounded=1", &format!("m | | shape={marker} | 50 60 14 14 | x"));
        assert_eq!((kind(&diagram, "x"), kind(&diagram, "m"), findings(&diagram)), (expected, "", vec![]), "{marker}");
    }
    let diagram = process("rounded=1", "m | | shape=mxgraph.bpmn.timer_start | 80 65 30 30 | x\n f3 | | | m > e");
    assert_eq!([kind(&diagram, "x"), kind(&diagram, "m")], ["task", "boundary_event"]);
}

#[test]
fn two_lines_may_draw_a_plus() {
    let plus = "h | | endArrow=none | 252 160 > 268 160\n v | | endArrow=none | 260 152 > 260 168";
    for (style, expected) in [("rounded=1", "sub_process"), ("rhombus", "parallel_gateway")] {
        assert_eq!(kind(&process(style, plus), "x"), expected);
    }
}

#[test]
fn a_waypoint_is_a_bend_in_a_flow() {
    let diagram =
        process("rounded=1", "w | | shape=waypoint | 250 300 20 20\n p | | endArrow=none | x > w\n q | | | w > e");
    let flow = diagram.arrows().find(|arrow| arrow.id() == "q").unwrap();
    assert_eq!((flow.from().unwrap().id(), diagram.arrows().count(), findings(&diagram)), ("x", 3, vec![]));
}

#[test]
fn a_box_that_the_flow_enters_is_a_sub_process() {
    let diagram = process("rounded=1", "i | Cut | rounded=1 | 230 120 60 40");
    assert_eq!(diagram.nodes().find(|node| node.id() == "i").unwrap().parent().unwrap().kind(), "sub_process");
    assert!(diagram.arrows().all(|arrow| arrow.kind() == "sequence_flow"));
}

#[test]
fn groups_annotations_and_two_way_data_are_written() {
    let dots = "dashed=1;dashPattern=1 4";
    let diagram = process(
        "rounded=1",
        &format!(
            "g | Phase | rounded=1;dashed=1;dashPattern=8 3 1 3 | 160 80 200 120\n n | Why | text | 200 0 100 30
            a | | {dots};endArrow=none | n > x\n d | | shape=datastore | 230 300 60 60
            both | | {dots};startArrow=openThin;endArrow=openThin | x > d"
        ),
    );
    let xml = diagram.to_bpmn().unwrap();
    let document = roxmltree::Document::parse(&xml).unwrap();
    let count = |tag| document.descendants().filter(|node| node.has_tag_name(tag)).count();
    let once =
        ["group", "categoryValue", "textAnnotation", "association", "dataInputAssociation", "dataOutputAssociation"];
    assert_eq!((once.map(count), count("participant"), count("BPMNEdge")), ([1; 6], 0, 5));
    assert_eq!(diagram.findings(), []);
}

#[test]
fn an_envelope_names_its_message_and_a_lane_stands_for_its_pool() {
    let cells = "p | Bank | swimlane | 0 400 600 100\n l | | swimlane | 20 0 580 100 | p
        m | | dashed=1;startArrow=oval;entryX=0.414;entryY=0 | x > l\n v | Bill | shape=message | 248 290 24 16";
    let diagram = process("rounded=1", cells);
    let message = diagram.arrows().find(|arrow| arrow.id() == "m").unwrap();
    assert_eq!((message.kind(), &*message.text(), message.to().unwrap().id()), ("message_flow", "Bill", "p"));
}

#[test]
fn a_long_box_that_only_messages_reach_is_a_pool() {
    let diagram = process("rounded=1", "p | Bank | | 0 400 600 60\n m | | dashed=1 | x > p");
    assert_eq!([kind(&diagram, "p"), kind(&diagram, "m")], ["pool", "message_flow"]);
}

#[test]
fn a_gateway_is_named_by_the_text_above_it_and_not_by_its_sign() {
    let cells = "g | | rhombus | 235 300 50 50\n sign | X | text | 245 310 30 30\n t | Ok? | text | 230 270 60 25
        p | | | s > g\n z | Z | rounded=1 | 400 285 120 80\n q | | | g > z\n y | Y | rounded=1 | 200 450 120 80\n r | | | g > y";
    let diagram = process("rounded=1", cells);
    assert_eq!(diagram.nodes().find(|node| node.id() == "g").unwrap().text(), "Ok?");
    assert!(diagram.arrows().all(|arrow| arrow.text().is_empty()));
}

#[test]
fn what_an_event_triggers_needs_no_flow() {
    for cells in [
        "l | | shape=mxgraph.bpmn.event;outline=catching;symbol=link | 400 300 50 50\n p | | | l > e",
        "c | Undo | shape=mxgraph.bpmn.task;isLoopComp=1 | 400 300 120 80",
        "b | | shape=mxgraph.bpmn.task;bpmnShapeType=subprocess | 0 300 400 140\n i | | ellipse | 20 50 50 50 | b
        t | T | rounded=1 | 150 30 120 80 | b\n p | | | i > t",
    ] {
        assert_eq!(process("rounded=1", cells).findings(), [], "{cells}");
    }
}
