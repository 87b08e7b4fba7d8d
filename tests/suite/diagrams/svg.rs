//! Plain SVG, as Graphviz and Mermaid write it.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use proptest::prelude::*;

use super::drawing::Point;
use super::page::{read_file, scene};
use super::{findings, graph, notation};

/// Each kind with its corners in a box from -1 to 1. An ellipse has none.
const SHAPES: [(&str, &[Point]); 5] = [
    ("terminator", &[]),
    ("process", &[[1.0, -1.0], [-1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]]),
    ("decision", &[[0.0, -1.0], [-1.0, 0.0], [0.0, 1.0], [1.0, 0.0]]),
    ("data", &[[1.0, -1.0], [-0.6, -1.0], [-1.0, 1.0], [0.6, 1.0]]),
    ("preparation", &[[1.0, 0.0], [0.5, -1.0], [-0.5, -1.0], [-1.0, 0.0], [-0.5, 1.0], [0.5, 1.0]]),
];

/// How much of its structure a file has kept, since optimisers strip titles and groups.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Kept {
    Titles,
    Groups,
    Marks,
}

struct Node {
    centre: Point,
    radii: Point,
    corners: &'static [Point],
}

impl Node {
    fn holds(&self, point: Point) -> bool {
        let [x, y] = [0, 1].map(|axis| (point[axis] - self.centre[axis]) / self.radii[axis]);
        let mut sides = self.corners.iter().zip(self.corners.iter().cycle().skip(1));
        let is_within = |([ax, ay], [bx, by]): (&Point, &Point)| (bx - ax) * (y - ay) <= (by - ay) * (x - ax);
        if self.corners.is_empty() { x.hypot(y) <= 1.0 } else { sides.all(is_within) }
    }

    /// The point `beyond` its outline, in a direction.
    fn port(&self, angle: f64, beyond: f64) -> Point {
        let at = |length: f64| [self.centre[0] + length * angle.cos(), self.centre[1] + length * angle.sin()];
        at((0..).map(|step| f64::from(step) / 4.0).find(|&length| !self.holds(at(length))).unwrap() + beyond)
    }

    fn outline(&self) -> String {
        let ([x, y], [rx, ry]) = (self.centre, self.radii);
        let corners = self.corners.iter().chain(self.corners.first()).map(|[a, b]| [x + a * rx, y + b * ry]);
        match self.corners {
            [] => format!(r#"<ellipse fill="none" stroke="black" cx="{x:.2}" cy="{y:.2}" rx="{rx}" ry="{ry}"/>"#),
            _ => format!(r#"<polygon fill="none" stroke="black" points="{}"/>"#, listed(corners)),
        }
    }
}

fn listed(points: impl IntoIterator<Item = Point>) -> String {
    points.into_iter().map(|[x, y]| format!("{x:.2},{y:.2}")).collect::<Vec<_>>().join(" ")
}

fn text([x, y]: Point, words: &str) -> String {
    format!(r#"<text text-anchor="middle" x="{x:.2}" y="{:.2}" font-size="14.00">{words}</text>"#, y + 4.7)
}

/// As `circo` would draw it: nodes on a circle, and splines that stop ten points short for a triangle.
fn graphviz(shapes: &[(usize, u8)], edges: &BTreeMap<(usize, usize), bool>, kept: Kept) -> String {
    let group = |class: &str, title: String, marks: String| match kept {
        Kept::Titles => format!(r#"<g class="{class}"><title>{title}</title>{marks}</g>"#),
        Kept::Groups => format!(r#"<g class="{class}">{marks}</g>"#),
        Kept::Marks => marks,
    };
    let node = |(at, &(shape, width)): (usize, &(usize, u8))| {
        let (sin, cos) = (TAU * at as f64 / shapes.len() as f64).sin_cos();
        Node {
            centre: [400.0 + 320.0 * cos, -400.0 + 320.0 * sin],
            radii: [width.into(), 18.0],
            corners: SHAPES[shape].1,
        }
    };
    let nodes: Vec<Node> = shapes.iter().enumerate().map(node).collect();
    let mut body = String::new();
    for (at, node) in nodes.iter().enumerate() {
        body += &group("node", format!("v{at}"), node.outline() + &text(node.centre, &format!("v{at}")));
    }
    for (&(from, to), &is_labelled) in edges {
        let (tail, head) = (&nodes[from], &nodes[to]);
        let angle = (head.centre[1] - tail.centre[1]).atan2(head.centre[0] - tail.centre[0]);
        let [out, back] = if from == to { [-0.5, 0.5] } else { [angle + 0.11, angle + TAU / 2.0 - 0.11] };
        let (neck, tip) = (head.port(back, 11.5), head.port(back, 1.5));
        let barb = |side: f64| [neck[0] - side * back.sin(), neck[1] + side * back.cos()];
        let (start, curve) =
            (listed([tail.port(out, 0.4)]), listed([tail.port(out, 40.0), head.port(back, 40.0), neck]));
        let mut marks = format!(r#"<path fill="none" stroke="black" d="M{start}C{curve}"/>"#);
        marks += &format!(
            r#"<polygon fill="black" stroke="black" points="{}"/>"#,
            listed([barb(3.5), tip, barb(-3.5), barb(3.5)])
        );
        marks += &if is_labelled { text(tail.port(out, 50.0), &format!("e{from}{to}")) } else { String::new() };
        body += &group("edge", format!("v{from}&#45;&gt;v{to}"), marks);
    }
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg"><g class="graph" transform="scale(1 1) rotate(0) translate(4 804)">
        <polygon fill="white" stroke="none" points="-4,4 -4,-804 804,-804 804,4 -4,4"/>{body}</g></svg>"#
    )
}

#[test]
fn random_graphs_are_read_back() {
    let cases = std::env::var("FPATR_CASES").map_or(48, |cases| cases.parse().unwrap());
    let config = ProptestConfig { cases, rng_seed: proptest::test_runner::RngSeed::Fixed(7), ..Default::default() };
    let flowchart = notation("use flowchart.");
    proptest!(config, |(
        shapes in prop::collection::vec((0..SHAPES.len(), 27..60u8), 2..9),
        pairs in prop::collection::vec((0..9usize, 0..9usize, any::<bool>()), 1..14),
        kept in prop::sample::select(vec![Kept::Titles, Kept::Groups, Kept::Marks]),
    )| {
        // Among bare marks, nothing says whose a label is where edges cross.
        let edge = |&(from, to, is_labelled): &(usize, usize, bool)| {
            ((from % shapes.len(), to % shapes.len()), is_labelled && kept != Kept::Marks)
        };
        let edges: BTreeMap<_, _> = pairs.iter().map(edge).collect();
        let diagram = flowchart.read(&scene(graphviz(&shapes, &edges, kept).as_bytes()).unwrap()).unwrap();

        let label = |from, to, is_labelled| if is_labelled { format!("e{from}{to}-") } else { String::new() };
        let arrows = edges.iter().map(|(&(from, to), &is)| format!("v{from} -{}> v{to}", label(from, to, is)));
        let idle = (0..shapes.len()).filter(|&at| edges.keys().all(|&(from, to)| from != at && to != at));
        let mut expected: Vec<String> = arrows.chain(idle.map(|at| format!("v{at}"))).collect();
        expected.sort();
        prop_assert_eq!(graph(&diagram), expected.join("; "));
        let kinds: BTreeMap<_, _> = diagram.nodes().map(|node| (node.text(), node.kind())).collect();
        prop_assert!(kinds.into_values().eq(shapes.iter().map(|&(shape, _)| SHAPES[shape].0)));
    });
}

#[test]
fn markers_style_sheets_and_html_labels_are_read() {
    let label = |words: &str| {
        format!(
            r#"<foreignObject x="-20" y="-12" width="40" height="24"><div xmlns="http://www.w3.org/1999/xhtml"><p>{words}</p></div></foreignObject>"#
        )
    };
    let (start, store, go, lane) = (label("Start"), label("a<br/>b"), label("go"), label("Lane"));
    let svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" id="m"><style>#m .dotted{{stroke-dasharray:2;}} #m .gone{{display:none}}</style>
        <marker id="tip"><path d="M0 0L10 5L0 10z"/></marker><rect class="gone" width="50" height="50"/>
        <g class="cluster"><rect x="0" y="110" width="200" height="130"/><g transform="translate(30 125)">{lane}</g></g>
        <path class="flowchart-link dotted" marker-end="url(#tip)" d="M100,40C100,80 100,100 100,156"/>
        <g class="edgeLabel" transform="translate(100 80)">{go}</g>
        <g class="node" transform="translate(100 20)"><rect x="-40" y="-20" width="80" height="40" rx="20"/>{start}</g>
        <g class="node" transform="translate(100 190)">
        <path transform="translate(-30 -30)" d="M0,8 a30,8 0,0,0 60,0 a30,8 0,0,0 -60,0 l0,44 a30,8 0,0,0 60,0 l0,-44"/>{store}</g></svg>"##
    );
    let diagram = read_file("flowchart", &svg);
    assert_eq!((graph(&diagram), findings(&diagram)), ("Start -go-> a\nb".into(), vec!["no_end()".into()]));
    let nodes = diagram.nodes().map(|node| (node.kind(), node.parent().map(|lane| lane.text())));
    assert_eq!(nodes.collect::<Vec<_>>(), [("terminator", None), ("store", Some("Lane".into()))]);
    assert_eq!(diagram.arrows().next().unwrap().object().attributes["dashed"], "1");
}

#[test]
fn what_draw_io_exports_is_read() {
    let label = |words: &str, stand_in: &str| {
        format!(
            r#"<switch><foreignObject width="100%" height="100%"><div xmlns="http://www.w3.org/1999/xhtml" style="font-size: 0">
            <div style="font-size: 12px">{words}</div></div></foreignObject>{stand_in}</switch>"#
        )
    };
    let lane = label("Kitchen staff", r#"<text x="200" y="14" font-size="12" text-anchor="middle">Kit...</text>"#);
    let fill = label("Fill the kettle", r#"<text x="80" y="74" font-size="12" text-anchor="middle">Fill...</text>"#);
    let cold = label("Is it<br/>cold?", r#"<image x="275" y="55" width="50" height="30"/>"#);
    let head = r##"<path d="M80 199L76.5 192L80 193.6L83.5 192Z" fill="#000"/>"##;
    let svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg"><g stroke="#000">
        <path d="M0 20L0 0L400 0L400 20" fill="#fff"/><path d="M0 20L0 300L400 300L400 20" fill="none"/>
        <path d="M0 20L400 20" fill="none"/>{lane}<rect x="20" y="40" width="120" height="60" fill="#fff"/>{fill}
        <path d="M300 40L350 70L300 100L250 70Z" fill="#000" opacity="0.25" transform="translate(2,3)"/>
        <path d="M300 40L350 70L300 100L250 70Z" fill="#fff"/>{cold}
        <path d="M80 100L80 193.6" fill="none"/>{head}<path d="M300 100L300 150L80 150L80 193.6" fill="none"/>{head}
        <path d="M140 260L20 260L20 200L140 200" fill="#fc9"/><text x="60" y="234" font-size="12">Log</text></g></svg>"##
    );
    let diagram = read_file("flowchart", &svg);
    assert_eq!(graph(&diagram), "Fill the kettle -> Log; Is it\ncold? -> Log");
    let lanes: Vec<_> = diagram.nodes().map(|node| node.parent().map(|lane| lane.text())).collect();
    assert_eq!(lanes, vec![Some("Kitchen staff".into()); 3]);
}

#[test]
fn an_svg_that_cannot_be_read_is_told_why() {
    for (body, cause) in [
        ("", "holds no shapes"),
        (r##"<g id="a"><use href="#a"/><use href="#a"/></g>"##, "repeat too much"),
        (r#"<path d="M0 0A1e300 1e300 0 1 1 9 9"/>"#, "line 1: a path has a number beyond"),
        (r#"<rect width="9" height="9" transform="scale(1e300)"/>"#, "line 1: something lies further out"),
    ] {
        assert!(scene(format!("<svg>{body}</svg>").as_bytes()).unwrap_err().contains(cause), "{body}");
    }
}

/// Boxes named `A` and `B`, the one over the other, with more marks.
fn two_boxes(marks: &str) -> fpatr::Diagram {
    let node = |name: &str, y: f64| {
        let words = text([50.0, y + 20.0], name);
        format!(r#"<g class="node"><title>{name}</title><rect y="{y}" width="100" height="40"/>{words}</g>"#)
    };
    read_file(
        "flowchart",
        &format!(r#"<svg><g stroke="black">{}{}{marks}</g></svg>"#, node("A", 0.0), node("B", 200.0)),
    )
}

#[test]
fn an_edge_may_be_tapered_sketchy_merged_or_a_block() {
    let head = r#"<polygon points="46,190 50,200 54,190"/>"#;
    let edge = |title: &str, marks: &str| format!(r#"<g class="edge"><title>{title}</title>{marks}</g>"#);
    let sketchy =
        r#"<path marker-end="url(#m)" d="M50 40L51 90M50 41L49 90M51 90L50 160M49 91L50 161M50 160L50 198"/>"#;
    for marks in [
        edge("", &format!(r#"<polygon stroke="none" points="53,40 52,110 50,190 50,190.1 48,110 47,40"/>{head}"#)),
        edge("", sketchy),
        r#"<path d="M45 42L55 42L55 175L66 175L50 198L34 175L45 175Z"/>"#.into(),
    ] {
        assert_eq!(graph(&two_boxes(&marks)), "A -> B", "{marks}");
    }
    let merged = edge("A->B", r#"<path d="M10 40L50 120"/>"#);
    let whole = edge("A->B", &format!(r#"<path d="M90 40L50 120"/><path d="M50 122L50 190"/>{head}"#));
    assert_eq!(graph(&two_boxes(&(merged + &whole))), "A -> B; A -> B");
}

#[test]
fn a_label_goes_to_the_edge_that_it_names_whatever_their_order() {
    let edge = |id: &str, way: &str| {
        format!(r#"<path class="flowchart-link" data-id="{id}" marker-end="url(#m)" d="{way}"/>"#)
    };
    let marks = edge("down", "M40 40V200") + &edge("up", "M60 200V40");
    let label = format!(r#"<g class="edgeLabel"><g data-id="up">{}</g></g>"#, text([50.0, 120.0], "back"));
    assert_eq!(graph(&two_boxes(&(marks + &label))), "A -> B; B -back-> A");
}

#[test]
fn upright_labels_in_line_stay_apart() {
    let label = |y: u32| format!(r#"<text transform="translate(0 {y}) rotate(-90)" font-size="14">Sales team</text>"#);
    let svg = format!("<svg>{}{}</svg>", label(100), label(195));
    assert_eq!(scene(svg.as_bytes()).unwrap().objects.len(), 2);
}

#[test]
fn what_excalidraw_exports_without_its_scene_is_read() {
    let twice = |way: &str| format!(r#"<path fill="none" stroke="black" d="{way} {way}"/>"#);
    let sides = ["M0 0L100 1", "M100 0L101 40", "M100 40L0 41", "M0 40L1 0"].map(twice).concat();
    let line = |ways: &[&str]| {
        format!(r#"<g stroke-linecap="round">{}</g>"#, ways.iter().map(|way| twice(way)).collect::<String>())
    };
    let slanted = line(&["M20 200L120 200", "M120 200L100 240", "M100 240L0 240", "M0 240L20 200"]);
    let arrow = line(&["M50 42L50 196", "M42 173L50 196", "M58 173L50 196"]);
    let svg = format!(
        r#"<svg><!-- svg-source:excalidraw --><g stroke-linecap="round" transform="translate(0 0)">{sides}</g>{}{slanted}{}{arrow}</svg>"#,
        text([50.0, 20.0], "A"),
        text([60.0, 220.0], "B")
    );
    let diagram = read_file("flowchart", &svg);
    assert_eq!(graph(&diagram), "A -> B");
    assert_eq!(diagram.nodes().map(|node| node.kind()).collect::<Vec<_>>(), ["process", "data"]);
}
