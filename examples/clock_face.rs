//! A diagram tool with its own geometry. It works in bearings round a centre, which the geometry library knows nothing
//! of, and gives the grammar an expander and a measure in those terms to read the time off a drawn clock.
//! Run it with `cargo run --example clock_face`.

use fpatr::{Engine, Object, Scene};
use serde::Deserialize;

const GRAMMAR: &str = r#"
    time[sem: [hour: floor(HourAngle / 30), minute: floor(MinuteAngle / 6 + 0.5) mod 60]] ==>
        object[cover: Face, label: "circle"],
        object[cover: Short & lazy from_centre(Face), label: "line"],
        object[cover: Long & lazy from_centre(Face), label: "line"]
      | reach(Face, Short) < reach(Face, Long),
        HourAngle = bearing(Face, Short),
        MinuteAngle = bearing(Face, Long).
"#;

#[derive(Debug, Deserialize, PartialEq)]
struct Time {
    hour: u8,
    minute: u8,
}

/// The two ends of a line as seen from the centre of `face`, the nearer first.
fn ends(face: &Object, line: &Object) -> Vec<[f64; 2]> {
    let rect = face.rect;
    let from_centre = |[x, y]: &[f64; 2]| [x - (rect.left + rect.right) / 2.0, y - (rect.top + rect.bottom) / 2.0];
    let mut ends: Vec<_> = line.points.iter().map(from_centre).collect();
    ends.sort_by(|a, b| a[0].hypot(a[1]).total_cmp(&b[0].hypot(b[1])));
    ends
}

fn tip(face: &Object, line: &Object) -> [f64; 2] {
    ends(face, line).pop().unwrap_or_default()
}

fn line(id: &str, from: [f64; 2], to: [f64; 2]) -> Object {
    let mut line =
        Object::new(id, "line", [from[0].min(to[0]), from[1].min(to[1]), from[0].max(to[0]), from[1].max(to[1])]);
    line.points = vec![from, to];
    line
}

pub fn main() -> fpatr::Result<()> {
    let mut engine = Engine::new();
    engine.register_expander("from_centre", |objects, cover| {
        let face = &objects[cover[0]];
        let starts_there = |at: &usize| {
            ends(face, &objects[*at])
                .first()
                .is_some_and(|[x, y]| x.hypot(*y) < (face.rect.right - face.rect.left) / 10.0)
        };
        (0..objects.len()).filter(starts_there).map(|at| vec![at]).collect()
    });
    engine.register_measure("reach", |face, hand| {
        let [x, y] = tip(face[0], hand[0]);
        x.hypot(y)
    });
    engine.register_measure("bearing", |face, hand| {
        let [x, y] = tip(face[0], hand[0]);
        x.atan2(-y).to_degrees().rem_euclid(360.0)
    });
    engine.load("clock.fpatr", GRAMMAR)?;

    let drawing = [
        line("long", [51.0, 49.0], [50.0, 92.0]),
        Object::new("face", "circle", [0.0, 0.0, 100.0, 100.0]),
        line("short", [75.0, 57.0], [49.0, 50.0]),
    ];
    let reading = engine.grammar()?.read(&Scene::new("clock", drawing))?;
    let time: Time = reading.term().expect("the rule gives a meaning").to()?;
    println!("{}:{:02}", time.hour, time.minute);
    assert_eq!(time, Time { hour: 3, minute: 30 });
    Ok(())
}
