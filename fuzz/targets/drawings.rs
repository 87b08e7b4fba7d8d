//! Reads scenes of odd geometry and odd words with the built-in notations, and writes them in every form.

#![no_main]

use std::sync::LazyLock;

use fpatr::{Candidate, Engine, Grammar, Notation, Object, Scene};
use fpatr_fuzz::check_xml;
use fpatr_fuzz::writer::Writer;

const SYMBOLS: &str = r"x 2 1 - + = ( ) [ ] \{ | . , \sqrt \sum \int \lim s i n \prime \frac{<&";
const FLOWCHART: &str = "terminator process decision data connection lane note arrow arrow arrow text text";
const BPMN: &str = "task sub_process start_event end_event boundary_event event exclusive_gateway data_object \
    text_annotation pool lane arrow sequence_flow sequence_flow message_flow data_association association text";
const WORDS: [&str; 6] = ["", "yes", "no", "Start", "]]>\"<a&\\{|%\n", "\u{1}\u{ffff}é"];
const SCALES: [f64; 6] = [1.0, 1.0, 1.0, 0.0, 1e-300, 1e97];

fn library(name: &str) -> Engine {
    let mut engine = Engine::new();
    engine.load_library(name).unwrap();
    engine
}

static MATH: LazyLock<Grammar> = LazyLock::new(|| library("math").grammar().unwrap());
static NOTATIONS: LazyLock<[Notation; 2]> =
    LazyLock::new(|| ["flowchart", "bpmn"].map(|name| library(name).notation().unwrap()));

// Each scene is sound and each library is ours, so no error is in order.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut writer = Writer::new(bytes);
    match writer.below(3) {
        0 => formula(&scene(&mut writer, SYMBOLS)),
        1 => diagram(&NOTATIONS[0], &scene(&mut writer, FLOWCHART)),
        _ => diagram(&NOTATIONS[1], &scene(&mut writer, BPMN)),
    }
    .unwrap_or_else(|error| panic!("{error:?}"))
});

fn scene(writer: &mut Writer, labels: &str) -> Scene {
    let (labels, scale): (Vec<_>, _) = (labels.split_whitespace().collect(), writer.pick(&SCALES));
    let mut objects = Vec::new();
    while objects.is_empty() || (objects.len() < 24 && !writer.is_done()) {
        let point = |writer: &mut Writer| [(); 2].map(|()| writer.below(64) as f64 * scale);
        let line = |writer: &mut Writer| (0..=writer.below(4)).map(|_| point(writer)).collect::<Vec<_>>();
        let ([left, top], [width, height]) = (point(writer), point(writer));
        let rect = [left, top, left + width / 2.0, top + height / 2.0];
        let mut object = Object::new(objects.len().to_string(), writer.pick(&labels), rect);
        match writer.below(8) {
            0 | 1 => object.points = line(writer),
            2 => object.strokes = vec![line(writer), line(writer)],
            3 => object.text = Some(writer.pick(&WORDS).into()),
            4 => object.labels.push(Candidate::new(writer.pick(&labels), writer.pick(&[None, Some(0.0), Some(9.0)]))),
            5 => {
                for _ in 0..2 {
                    let key = writer.pick(&["from", "to", "labels", "in"]);
                    object.attributes.insert(key.into(), writer.below(8).to_string());
                }
            }
            _ => {}
        }
        objects.push(object);
    }
    Scene::new("fuzz", objects)
}

fn formula(scene: &Scene) -> fpatr::Result<()> {
    for reading in MATH.readings(scene, 2)? {
        assert!(reading.cost().is_finite());
        reading.write("latex")?;
        reading.write("term")?;
        check_xml(&reading.write("mathml")?);
        check_xml(&reading.to_svg(None)?);
    }
    Ok(())
}

fn diagram(notation: &Notation, scene: &Scene) -> fpatr::Result<()> {
    let diagram = notation.read(scene)?;
    assert!(diagram.to_mermaid().starts_with("flowchart") && diagram.to_dot().starts_with("digraph"));
    serde_json::from_str::<serde_json::Value>(&diagram.to_json()).unwrap();
    [diagram.to_svg()].into_iter().chain(diagram.to_bpmn()).for_each(|text| check_xml(&text));
    notation.pseudocode(&diagram).map(drop)
}
