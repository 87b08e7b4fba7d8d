//! A sketch, as an editor uses it.

use fpatr::{ErrorKind, Scene, Sketch};

use super::hand::{Writing, flowchart, row};
use super::{found, library};

fn draw(sketch: &mut Sketch, writing: &Writing) -> Vec<usize> {
    writing.strokes().into_iter().map(|stroke| sketch.add(stroke).unwrap()).collect()
}

#[test]
fn after_each_stroke_it_reads_as_a_scene_of_its_strokes_does() {
    let grammar = library("math").grammar().unwrap();
    let (mut sketch, strokes) =
        (grammar.sketch(), row("a ^2 + 3").with(row("b = 4").placed(1.0, [0.0, 300.0])).strokes());
    assert_eq!((sketch.write("latex").unwrap(), sketch.symbols().unwrap()), (String::new(), Vec::new()));
    for count in 1..=strokes.len() {
        assert_eq!(sketch.add(strokes[count - 1].clone()).unwrap(), count - 1);
        let reading = grammar.read(&Scene::of_strokes("test", strokes[..count].to_vec())).unwrap();
        assert_eq!(found(&sketch.symbols().unwrap()), found(reading.symbols()));
        assert_eq!(sketch.relations().unwrap(), reading.relations());
    }
    assert_eq!(sketch.write("latex").unwrap(), "a^{2} + 3\nb = 4");
}

#[test]
fn a_formula_that_has_not_changed_is_not_parsed_again() {
    let mut sketch = library("math").sketch().unwrap();
    draw(&mut sketch, &row("a + 3"));
    let before = sketch.reading().unwrap().unwrap();
    draw(&mut sketch, &row("b = 4").placed(1.0, [0.0, 300.0]));
    assert!(std::ptr::eq(before.forest(), sketch.reading().unwrap().unwrap().parts()[0].forest()));
}

#[test]
fn erasing_keeps_the_numbers_and_a_clone_keeps_the_strokes() {
    let mut sketch = library("math").sketch().unwrap();
    draw(&mut sketch, &row("2 + a"));
    let mut earlier = sketch.clone();
    assert!(sketch.erase(2) && !sketch.erase(2));
    assert_eq!(sketch.write("latex").unwrap(), "2 - a");
    assert_eq!((sketch.symbols().unwrap()[2].id.as_str(), sketch.strokes().count()), ("s3", 3));
    assert_eq!(std::thread::spawn(move || earlier.write("latex").unwrap()).join().unwrap(), "2 + a");
    sketch.clear();
    assert_eq!((sketch.symbols().unwrap(), sketch.add([[0.0, 0.0]]).unwrap()), (Vec::new(), 4));
}

#[test]
fn a_pin_holds_while_drawing_goes_on() {
    let mut sketch = library("math").sketch().unwrap();
    draw(&mut sketch, &row("2 x"));
    let x = sketch.symbols().unwrap().remove(1);
    let shares = x.alternatives.iter().map(|other| other.score.unwrap());
    assert!(x.label == "x" && x.confidence > 0.5 && x.confidence + shares.sum::<f64>() < 1.001, "{x:?}");

    sketch.pin(&x.strokes, "χ").unwrap();
    draw(&mut sketch, &row("+ 3").placed(1.0, [140.0, 0.0]));
    assert_eq!(sketch.write("latex").unwrap(), r"2 \chi + 3");
    let pinned = sketch.symbols().unwrap().remove(1);
    assert!(pinned.is_pinned && pinned.confidence > 0.999 && pinned.alternatives.is_empty());
    assert!(sketch.unpin(2) && !sketch.unpin(1));
    assert_eq!(sketch.write("latex").unwrap(), "2 x + 3");
}

#[test]
fn bad_strokes_and_pins_change_nothing() {
    let mut sketch = library("math").sketch().unwrap();
    draw(&mut sketch, &row("2"));
    let errors = [sketch.add([]).err(), sketch.add([[f64::NAN, 0.0]]).err(), sketch.pin(&[1], "a").err()];
    let more = [sketch.pin(&[], "a").err(), sketch.pin(&[0], "").err(), sketch.write("mermaid").err()];
    assert!(errors.into_iter().chain(more).all(|error| error.unwrap().kind() == ErrorKind::Input));
    assert_eq!(sketch.write("latex").unwrap(), "2");
}

#[test]
fn a_flowchart_is_written_as_mermaid_with_its_pins() {
    let mut sketch = library("flowchart").sketch().unwrap();
    assert_eq!(sketch.formats().unwrap(), ["mermaid", "dot", "json", "svg"]);
    draw(&mut sketch, &flowchart());
    assert_eq!(sketch.write("mermaid").unwrap().matches("-->").count(), 5);
    let step = sketch.symbols().unwrap().into_iter().find(|symbol| symbol.label == "process").unwrap();
    sketch.pin(&step.strokes, "store").unwrap();
    assert!(sketch.write("mermaid").unwrap().contains("[(") && sketch.reading().unwrap().is_none());
}
