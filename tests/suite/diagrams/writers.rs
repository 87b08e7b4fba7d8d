use fpatr::Diagram;
use fpatr::formats::scenes;
use serde_json::{Value, json};

use super::{bpmn, connected, findings, notation, read};

const AWKWARD: &str = "say \"hi\" [a] {b} <i>&amp; \\\n--> end";

fn example(program: &str, text: &str) -> Diagram {
    notation(program).read(&scenes::read(text.as_bytes(), "example", 1 << 20).next().unwrap().unwrap()).unwrap()
}

fn awkward() -> Diagram {
    let mut drawing = connected("a:decision lane:lane", "a>lane a>gone:x");
    drawing.objects[0].text = Some(AWKWARD.into());
    drawing.node("b", "data", [0.0, 100.0]).attributes.insert("in".into(), "lane".into());
    read("flowchart", &drawing)
}

#[test]
fn mermaid_keeps_text_lanes_and_loose_ends() {
    let expected = r#"flowchart TB
  n0{"say #34;hi#34; #91;a#93; {b} #60;i#62;#38;amp; #92;<br>--#62; end"}
  subgraph n3["lane"]
    n2[/" "/]
  end
  n0 --> n3
  n0 -->|"x"| n4(("?"))
"#;
    assert_eq!(awkward().to_mermaid(), expected);
}

#[test]
fn dot_keeps_text_lanes_and_loose_ends() {
    let dot = awkward().to_dot();
    assert!(dot.contains(r#"[label="say \"hi\" [a] {b} <i>&amp;amp; \\\n--> end", shape=diamond];"#), "{dot}");
    assert!(dot.contains("[lhead=cluster_") && dot.contains(r#"[label="?", shape=plaintext];"#), "{dot}");
}

#[test]
fn json_holds_the_graph_and_the_findings() {
    let json: Value = serde_json::from_str(&awkward().to_json()).unwrap();
    assert_eq!(json["nodes"][0], json!({"id": "a", "kind": "decision", "text": AWKWARD, "in": null}));
    assert_eq!(json["arrows"][1], json!({"id": "a>gone", "kind": "arrow", "text": "x", "from": "a", "to": null}));
    assert!(json["relations"].as_array().unwrap().contains(&json!(["b", "in", "lane"])));
    assert_eq!(json["findings"][0]["objects"], json!(["a>gone"]));
}

#[test]
fn svg_shows_the_words_and_marks_each_finding() {
    let diagram = awkward();
    let svg = diagram.to_svg();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts: Vec<_> =
        document.descendants().filter(|node| node.has_tag_name("text")).flat_map(|n| n.text()).collect();
    assert!(AWKWARD.lines().all(|line| texts.contains(&line)));
    let marks = document.descendants().filter(|node| node.attribute("class") == Some("finding"));
    let marked: String = marks.filter_map(|mark| mark.first_element_child()?.text()).collect();
    assert!(diagram.findings().iter().all(|finding| finding.objects.is_empty() || marked.contains(&finding.message)));
}

#[test]
fn bpmn_xml_refers_only_to_what_it_holds() {
    let mut drawing = bpmn::collaboration();
    drawing.objects.iter_mut().find(|object| object.id == "t3").unwrap().text = Some(AWKWARD.into());
    let xml = read("bpmn", &drawing).to_bpmn().unwrap();
    let document = roxmltree::Document::parse(&xml).unwrap();
    let all = |tag: &'static str| document.descendants().filter(move |node| node.has_tag_name(tag));
    let counts =
        ["participant", "process", "lane", "sequenceFlow", "messageFlow", "dataInputAssociation", "association"];
    assert_eq!(counts.map(|tag| all(tag).count()), [2, 1, 2, 2, 1, 1, 1]);
    assert_eq!(all("task").next().unwrap().attribute("name"), Some(AWKWARD));
    assert_eq!((all("BPMNShape").count(), all("BPMNEdge").count()), (9, 5));
    let ids: Vec<_> = document.descendants().filter_map(|node| node.attribute("id")).collect();
    for node in document.descendants() {
        let attributes = node.attributes().filter(|key| key.name().ends_with("Ref") || key.name() == "bpmnElement");
        let content = node.text().filter(|_| node.tag_name().name().ends_with("Ref"));
        assert!(attributes.map(|key| key.value()).chain(content).all(|id| ids.contains(&id)), "{node:?}");
    }
    assert_eq!(awkward().to_bpmn(), None);
}

#[test]
fn a_drawio_file_is_completed_by_inference() {
    let diagram = example("use flowchart.", include_str!("../../../examples/diagrams/gcd.drawio"));
    let expected = "Start\nread a, b\nwhile b > 0 do\n    a, b = b, a mod b\nend while\nprint a\nEnd\n";
    assert_eq!(notation("use flowchart.").pseudocode(&diagram).unwrap().unwrap(), expected);
    assert_eq!(diagram.findings(), []);
}

#[test]
fn an_excalidraw_sketch_is_read_as_bpmn() {
    let diagram = example("use bpmn.", include_str!("../../../examples/diagrams/order.excalidraw"));
    let arrow = |id| diagram.arrows().find(|arrow| arrow.id() == id).unwrap();
    assert_eq!(
        (arrow("m2").kind(), arrow("m2").text(), arrow("m2").to().unwrap().text()),
        ("message_flow", "parcel".into(), "Customer".into())
    );
    assert_eq!((arrow("f3").text(), arrow("f3").to().unwrap().text()), ("sold out".into(), "Refund".into()));
    assert_eq!(findings(&diagram), ["dangling_arrow(f5)"]);
}

#[test]
fn inkml_gives_its_words_and_not_its_connections() {
    let ink = r#"<ink><annotationXML><node><text xml:id="t_1">a &lt; b</text></node><arrow source="n" target="n"/></annotationXML>
        <traceGroup xml:id="n"><annotation>process</annotation><trace>0 0, 90 0, 90 40, 0 40, 0 0</trace></traceGroup>
        <traceGroup><annotation>text</annotation><trace>20 10, 70 30</trace><annotationXML href="t_1"/></traceGroup></ink>"#;
    let diagram = example("use flowchart.", ink);
    assert_eq!((diagram.nodes().next().unwrap().text(), diagram.arrows().count()), ("a < b".into(), 0));
}
