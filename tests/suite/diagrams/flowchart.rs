use fpatr::Scene;

use super::{Drawing, connected, findings, notation, read, relations};

#[test]
fn a_generated_flowchart_is_read_whatever_its_order_place_and_scale() {
    let mut drawing = Drawing::flowchart(200);
    let mut truth: Vec<String> = drawing.truth.iter().map(|relation| relation.join(" ")).collect();
    truth.sort();
    for scale in [1.0, 1e-4, 1e9] {
        drawing.objects.reverse();
        let moved = |length: &mut f64| *length = (*length - 777.0) * scale;
        for object in &mut drawing.objects {
            let rect = &mut object.rect;
            [&mut rect.left, &mut rect.top, &mut rect.right, &mut rect.bottom].into_iter().for_each(moved);
            object.strokes.iter_mut().flatten().flatten().for_each(moved);
        }
        let diagram = read("flowchart", &drawing);
        assert_eq!((relations(&diagram), findings(&diagram)), (truth.clone(), vec![]));
    }
}

#[test]
fn the_notation_directs_an_arrow_that_has_only_a_box() {
    let mut drawing = Drawing::default();
    drawing.node("start", "terminator", [0.0, 200.0]);
    drawing.node("work", "process", [0.0, 100.0]);
    drawing.node("end", "terminator", [0.0, 0.0]);
    drawing.add("first", "arrow", [-2.0, 128.0, 2.0, 172.0]);
    drawing.inked_arrow("second", &[[0.0, 72.0], [0.0, 28.0]]);
    let expected = ["first from start", "first to work", "second from work", "second to end"];
    assert_eq!(relations(&read("flowchart", &drawing)), expected);
}

#[test]
fn a_label_goes_to_the_exit_of_a_decision_though_another_arrow_is_nearer() {
    let mut drawing = Drawing::default();
    drawing.node("test", "decision", [0.0, 0.0]);
    drawing.node("work", "process", [0.0, 150.0]);
    drawing.line("exit", "arrow", &[[0.0, 27.0], [0.0, 123.0]]);
    drawing.line("back", "arrow", &[[45.0, 123.0], [45.0, 5.0]]);
    drawing.text("yes", "yes", [28.0, 60.0]);
    assert!(relations(&read("flowchart", &drawing)).contains(&"yes labels exit".to_owned()));
}

#[test]
fn a_box_around_shapes_is_a_lane_and_a_far_text_labels_nothing() {
    let mut drawing = Drawing::default();
    drawing.add("lane", "rectangle", [-200.0, -100.0, 200.0, 100.0]);
    drawing.node("work", "rectangle", [50.0, 0.0]);
    drawing.text("name", "Sales", [-180.0, 0.0]);
    drawing.text("title", "Orders", [0.0, -300.0]);
    assert_eq!(relations(&read("flowchart", &drawing)), ["name labels lane", "work in lane"]);
}

#[test]
fn each_fault_is_found_and_the_rest_is_still_read() {
    let mut drawing = connected("begin test:decision work island", "begin>test test>work:yes work>nowhere");
    let diagram = read("flowchart", &drawing);
    let expected = ["dangling_arrow(work>nowhere)", "no_end()", "one_exit(test test>work)", "unreachable(island)"];
    assert_eq!(findings(&diagram), expected);
    assert_eq!(relations(&diagram).len(), 5);
    drawing = connected("work finish:terminator", "work>finish");
    assert_eq!(findings(&read("flowchart", &drawing)), ["no_start()"]);
}

#[test]
fn an_empty_scene_is_an_empty_diagram() {
    for library in ["use flowchart.", "use bpmn."] {
        let diagram = notation(library).read(&Scene::new("empty", [])).unwrap();
        assert_eq!((diagram.nodes().count(), diagram.findings()), (0, &[][..]));
    }
}

fn pseudocode(nodes: &str, arrows: &str) -> Option<String> {
    let notation = notation("use flowchart.");
    let diagram = notation.read(&connected(nodes, arrows).scene()).unwrap();
    notation.pseudocode(&diagram).unwrap().map(|text| text.trim_end().replace("    ", ".").replace('\n', "; "))
}

#[test]
fn branches_become_if_and_case() {
    assert_eq!(
        pseudocode("start p:decision q:decision a b end", "start>p p>q:No p>a:Yes q>b:no q>end:yes a>end b>end")
            .unwrap(),
        "start; if p then; .a; else if not (q) then; .b; end if; end"
    );
    assert_eq!(
        pseudocode("start p:decision a b end", "start>p p>a:red p>b:green p>end:blue a>end b>end").unwrap(),
        "start; case p; .when red; ..a; .when green; ..b; .when blue; end case; end"
    );
}

#[test]
fn loops_are_named_by_where_they_are_left() {
    assert_eq!(
        pseudocode("start a p:decision b q:decision end", "start>a a>p p>b:yes b>p p>q q>a:no q>end:yes").unwrap(),
        "start; repeat; .a; .while p do; ..b; .end while; until q; end"
    );
    assert_eq!(
        pseudocode("start a p:decision b end", "start>a a>p p>end:no p>b:yes b>a").unwrap(),
        "start; loop; .a; .exit loop if not (p); .b; end loop; end"
    );
    assert_eq!(pseudocode("start a", "start>a a>a").unwrap(), "start; loop; .a; end loop");
}

#[test]
fn a_jump_into_a_loop_or_across_branches_is_not_structured() {
    assert_eq!(pseudocode("start p:decision a q:decision end", "start>p p>a p>q a>q q>a q>end"), None);
    assert_eq!(pseudocode("start p:decision q:decision a b end", "start>p p>q p>b q>a q>b a>end b>end"), None);
}

#[test]
fn a_stop_in_the_middle_starts_nothing() {
    for stop in ["stop", "stop:terminator"] {
        let text = pseudocode(&format!("start pay {stop} ship end"), "start>pay pay>stop stop>ship ship>end");
        assert_eq!(text.unwrap(), "start; pay; stop; ship; end");
    }
}

#[test]
fn a_heap_is_refused() {
    let mut drawing = Drawing::default();
    (0..300).for_each(|number| _ = drawing.node(&format!("n{number}"), "process", [f64::from(number) / 10.0, 0.0]));
    let error = notation("use flowchart.").read(&drawing.scene()).unwrap_err();
    assert_eq!(error.to_string(), "more than 256 objects, the limit, lie on one spot, at `n0`");
}
