//! Writes small draw.io pages, and reads files.

use fpatr::formats::scenes;
use fpatr::{Diagram, Scene};

use super::notation;

pub fn scene(file: &[u8]) -> Result<Scene, String> {
    scenes::read(file, "file", 1 << 20).next().unwrap().map_err(|bad| bad.cause)
}

/// A cell on each line, as `id | text | style | place`, with its parent after one more bar. A shape's place is
/// `x y width height`. An edge's is `end > end`, where an end is an id or `x y`.
pub fn page(cells: &str) -> String {
    let cell = |line: &str| {
        let fields: Vec<&str> = line.split('|').map(str::trim).chain(["1"]).collect();
        let [id, text, style, place, parent, ..] = fields[..] else { panic!("{line}") };
        let text = text.replace('<', "&lt;");
        let start = format!(r#"<mxCell id="{id}" value="{text}" style="{style}" parent="{parent}""#);
        let Some((from, to)) = place.split_once(" > ") else {
            let [x, y, width, height] = place.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
            return format!(
                r#"{start} vertex="1"><mxGeometry x="{x}" y="{y}" width="{width}" height="{height}"/></mxCell>"#
            );
        };
        let [(source, first), (target, last)] =
            [("source", from), ("target", to)].map(|(key, end)| match end.split_once(' ') {
                Some((x, y)) => (String::new(), format!(r#"<mxPoint x="{x}" y="{y}" as="{key}Point"/>"#)),
                None => (format!(r#"{key}="{end}""#), String::new()),
            });
        format!(r#"{start} edge="1" {source} {target}><mxGeometry>{first}{last}</mxGeometry></mxCell>"#)
    };
    let cells: String = cells.lines().filter(|line| !line.trim().is_empty()).map(cell).collect();
    format!(r#"<mxGraphModel><root><mxCell id="0"/><mxCell id="1" parent="0"/>{cells}</root></mxGraphModel>"#)
}

pub fn read_file(library: &str, file: &str) -> Diagram {
    notation(&format!("use {library}.")).read(&scene(file.as_bytes()).unwrap()).unwrap()
}
