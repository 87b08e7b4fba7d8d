//! Tests of the draw.io reader, on one small page in each of its wrappings.

use base64::Engine;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::*;
use crate::formats::escape;
use crate::notation::scene::Object;

const MODEL: &str = r#"<mxGraphModel><root><mxCell id="0"/><mxCell id="1" parent="0"/>
  <mxCell id="l" value="no" style="edgeLabel" vertex="1" parent="e"><mxGeometry x="0" y="10" relative="1"/></mxCell>
  <mxCell id="lane" value="Sales" style="swimlane" vertex="1" parent="1"><mxGeometry x="100" y="100" width="400" height="200"/></mxCell>
  <mxCell id="g" style="group" vertex="1" parent="lane"><mxGeometry x="10" y="20" width="300" height="40"/></mxCell>
  <UserObject id="a" label="Größe %n% &lt; 5%" n="2" placeholders="1">
    <mxCell style="rhombus;html=1" vertex="1" parent="g"><mxGeometry width="80" height="40"/></mxCell></UserObject>
  <mxCell id="b" value="a&lt;b&gt;" vertex="1" parent="g"><mxGeometry x="200" width="100" height="40"/></mxCell>
  <mxCell id="e" style="startArrow=classic;endArrow=none" edge="1" parent="1" source="b" target="a"/>
  <mxCell id="f" edge="1" parent="lane" source="b"><mxGeometry><mxPoint x="260" y="150" as="targetPoint"/></mxGeometry></mxCell>
</root></mxGraphModel>"#;

fn scenes(text: &str, max_bytes: usize) -> Vec<(String, Result<Scene, String>)> {
    read(xml::parse(text).unwrap().root_element(), "file", max_bytes)
}

fn objects(text: &str) -> Result<Vec<Object>, String> {
    scenes(text, 1 << 20).remove(0).1.map(|scene| scene.objects)
}

fn packed(model: &str) -> String {
    let encoded = utf8_percent_encode(model, NON_ALPHANUMERIC).to_string();
    base64::engine::general_purpose::STANDARD.encode(miniz_oxide::deflate::compress_to_vec(encoded.as_bytes(), 6))
}

#[test]
fn cells_are_placed_within_their_parents_and_keep_their_connections() {
    let objects = objects(MODEL).unwrap();
    let [label, lane, a, b, e, f] = &objects[..] else { panic!("{objects:?}") };
    assert_eq!([label, lane, a, b, e].map(Object::label), ["text", "swimlane", "rhombus", "rectangle", "arrow"]);
    assert_eq!((a.rect, &*a.attributes["in"]), ([110.0, 120.0, 190.0, 160.0].into(), "lane"));
    assert_eq!([a, b].map(|object| object.text.as_deref()), [Some("Größe 2 < 5%"), Some("a<b>")]);
    assert_eq!([&e.attributes["from"], &e.attributes["to"], &label.attributes["labels"]], ["a", "b", "e"]);
    assert_eq!(e.points, [[190.0, 140.0], [310.0, 140.0]]);
    assert_eq!([label.rect.centre_x(), label.rect.centre_y()], [250.0, 150.0]);
    assert_eq!((&f.points[..], f.attributes.get("to")), (&[[360.0, 160.0], [360.0, 250.0]][..], None));
}

#[test]
fn every_wrapping_gives_the_same_objects() {
    let file = format!("<mxfile><diagram>\n{}\n</diagram></mxfile>", packed(MODEL));
    let svg = format!("<svg content=\"{}\"/>", escape::xml(&file));
    for text in [&file, &svg, &format!("<mxfile><diagram>{MODEL}</diagram></mxfile>")] {
        assert_eq!(objects(text), objects(MODEL));
    }
}

#[test]
fn a_damaged_page_leaves_the_others() {
    let file =
        format!("<mxfile><diagram name='A'>AAAA</diagram><diagram name='A'>{MODEL}</diagram><diagram/></mxfile>");
    let pages: Vec<_> = scenes(&file, 1 << 20).into_iter().map(|(id, scene)| (id, scene.is_ok())).collect();
    assert_eq!(pages, [("file/A".into(), false), ("file/A (2)".into(), true), ("file/3".into(), true)]);
}

#[test]
fn bad_pages_are_refused_with_the_cause() {
    let bomb = format!("<mxfile><diagram>{}</diagram></mxfile>", packed(&"a".repeat(5000)));
    assert!(scenes(&bomb, 1000)[0].1.as_ref().unwrap_err().ends_with("1000 bytes; raise it with --max-file-size"));
    let circle = MODEL.replace(r#"vertex="1" parent="1""#, r#"vertex="1" parent="g""#);
    assert_eq!(objects(&circle).unwrap_err(), "cell `lane`: its chain of parents runs in a circle");
    assert_eq!(objects(&MODEL.replace("x=\"200\"", "x='far'")).unwrap_err(), "cell `b`: its x, `far`, is not a number");
}

#[test]
fn html_gives_the_text_that_it_shows() {
    let html = "At&nbsp;<div title=\"a>b\"><B>x</B> &lt; y&eacute;<BR/></div><!-- <p> --><style>p {}</style>1 < 2";
    assert_eq!(html::to_text(html), "At\nx < yé\n1 < 2");
}
