use super::{Drawing, findings, read, relations};

/// Two pools, of which one has lanes; data, an annotation, and an end event drawn past the edge.
pub fn collaboration() -> Drawing {
    let mut drawing = Drawing::default();
    drawing.add("client", "pool", [0.0, -120.0, 600.0, -60.0]);
    drawing.add("shop", "pool", [0.0, 0.0, 600.0, 300.0]);
    drawing.add("sales", "lane", [30.0, 0.0, 600.0, 150.0]);
    drawing.add("stock", "lane", [30.0, 150.0, 600.0, 300.0]);
    drawing.add("start", "start_event", [100.0, 55.0, 140.0, 95.0]);
    drawing.node("pack", "task", [300.0, 225.0]);
    drawing.add("end", "end_event", [620.0, 205.0, 660.0, 245.0]);
    drawing.add("list", "data_object", [280.0, 80.0, 320.0, 130.0]);
    drawing.add("why", "text_annotation", [420.0, 160.0, 500.0, 200.0]).text = Some("fragile".into());
    drawing.line("order", "message_flow", &[[120.0, -60.0], [120.0, 54.0]]);
    drawing.line("f1", "sequence_flow", &[[141.0, 75.0], [200.0, 75.0], [200.0, 225.0], [249.0, 225.0]]);
    drawing.line("f2", "sequence_flow", &[[351.0, 225.0], [619.0, 225.0]]);
    drawing.line("reads", "data_association", &[[300.0, 131.0], [300.0, 199.0]]);
    drawing.line("about", "association", &[[350.0, 205.0], [420.0, 180.0]]);
    drawing.add("t1", "text", [5.0, 120.0, 25.0, 180.0]).text = Some("Shop".into());
    drawing.add("t2", "text", [35.0, 45.0, 55.0, 105.0]).text = Some("Sales".into());
    drawing.text("t3", "Pack", [300.0, 225.0]);
    drawing.text("t4", "ordered", [120.0, 106.0]);
    drawing.text("t5", "order", [138.0, -30.0]);
    drawing
}

#[test]
fn flows_texts_and_lanes_are_read() {
    let diagram = read("bpmn", &collaboration());
    let expected = "about from pack, about to why, end in shop, f1 from start, f1 to pack, f2 from pack, f2 to end, \
        order from client, order to start, pack in stock, reads from list, reads to pack, sales in shop, \
        start in sales, stock in shop, t1 labels shop, t2 labels sales, t3 labels pack, t4 labels start, t5 labels order";
    assert_eq!(relations(&diagram).join(", "), expected);
    assert_eq!(diagram.findings(), []);
}

#[test]
fn flows_of_the_wrong_kind_are_findings() {
    let mut drawing = collaboration();
    drawing.add("pay", "task", [260.0, -110.0, 340.0, -70.0]);
    drawing.line("jump", "sequence_flow", &[[260.0, -90.0], [130.0, 57.0]]);
    drawing.line("aside", "message_flow", &[[110.0, 93.0], [250.0, 240.0]]);
    let expected = ["flow_across_pools(jump)", "message_within_pool(aside)", "no_end(client)", "no_start(client)"];
    assert_eq!(findings(&read("bpmn", &drawing)), expected);
}

#[test]
fn plain_circles_and_arrows_are_told_by_what_they_join() {
    let mut drawing = Drawing::default();
    for (id, x, y) in [("a", 0.0, 0.0), ("b", 150.0, 25.0), ("c", 300.0, 0.0), ("d", 400.0, 0.0), ("e", 150.0, 120.0)] {
        drawing.add(id, "ellipse", [x - 15.0, y - 15.0, x + 15.0, y + 15.0]);
    }
    drawing.node("task", "rectangle", [150.0, 0.0]);
    for (id, [from, to]) in [("1", [17.0, 98.0]), ("2", [202.0, 283.0]), ("3", [317.0, 383.0])] {
        drawing.line(id, "arrow", &[[from, 0.0], [to, 0.0]]);
    }
    drawing.line("4", "arrow", &[[150.0, 42.0], [150.0, 103.0]]);
    let diagram = read("bpmn", &drawing);
    let kinds = ["a", "b", "c", "d", "e"].map(|id| diagram.nodes().find(|node| node.id() == id).unwrap().kind());
    assert_eq!(kinds, ["start_event", "boundary_event", "intermediate_catch_event", "end_event", "end_event"]);
    assert!(diagram.arrows().all(|arrow| arrow.kind() == "sequence_flow"));
    assert_eq!(diagram.findings(), []);
}
