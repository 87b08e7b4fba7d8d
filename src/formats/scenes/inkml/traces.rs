//! The ink of a file: its traces as points on one page, and the tree in which groups and views arrange them.

use std::ops::Range;

use roxmltree::{Node, NodeId};
use rustc_hash::FxHashMap;

use super::context::Contexts;
use super::elements::{Ids, Read, at, reference, text_of};
use super::points::{self, Pen};

/// Views are followed on the stack. Elements themselves nest no deeper than this.
const DEEPEST_VIEW: usize = 200;

/// Views of views can make a small file very large. It may show this many points and elements, and one for each byte.
const MOST_SHOWN: usize = 1 << 20;

pub struct Trace<'a> {
    pub node: Node<'a, 'a>,
    /// `None` where the pen leaves no ink. Ranges count those points too.
    pub points: Vec<Option<[f64; 2]>>,
}

/// Some of the points of a trace.
#[derive(Clone)]
pub struct Piece {
    pub trace: usize,
    pub points: Range<usize>,
}

pub enum Ink<'a> {
    Piece(Piece),
    /// A `traceGroup`, or a `traceView` that holds other views.
    Group(Node<'a, 'a>, Vec<Ink<'a>>),
    /// A `traceView`, and what it selects.
    View(Node<'a, 'a>, Box<Ink<'a>>),
}

impl<'a> Ink<'a> {
    pub fn parts(&self) -> &[Ink<'a>] {
        match self {
            Ink::Piece(_) => &[],
            Ink::Group(_, parts) => parts,
            Ink::View(_, selected) => std::slice::from_ref(selected),
        }
    }

    pub fn add_pieces(&self, pieces: &mut Vec<Piece>) {
        match self {
            Ink::Piece(piece) => pieces.push(piece.clone()),
            _ => self.parts().iter().for_each(|part| part.add_pieces(pieces)),
        }
    }

    /// The part between two paths of positions, each counted from 1 and included. An empty path is the very end.
    fn select(self, from: &[usize], to: &[usize]) -> Read<Ink<'a>> {
        let range = |count: usize| {
            let (first, last) = (from.first().copied().unwrap_or(1), to.first().copied().unwrap_or(count));
            let is_within = 1 <= first && first <= last && last <= count;
            is_within.then(|| first - 1..last).ok_or_else(|| format!("this selects {first} to {last} of {count}"))
        };
        Ok(match self {
            _ if from.is_empty() && to.is_empty() => self,
            Ink::View(node, selected) => Ink::View(node, selected.select(from, to)?.into()),
            Ink::Piece(_) if from.len() > 1 || to.len() > 1 => return Err("this selects within a point".into()),
            Ink::Piece(Piece { trace, points }) => {
                let Range { start, end } = range(points.len())?;
                Ink::Piece(Piece { trace, points: points.start + start..points.start + end })
            }
            Ink::Group(node, mut parts) => {
                let range = range(parts.len())?;
                let (count, [from, to]) = (range.len(), [from, to].map(|path| path.get(1..).unwrap_or_default()));
                let select = |(at, part): (usize, Ink<'a>)| {
                    part.select(if at == 0 { from } else { &[] }, if at + 1 == count { to } else { &[] })
                };
                Ink::Group(node, parts.drain(range).enumerate().map(select).collect::<Read<_>>()?)
            }
        })
    }
}

pub struct Page<'a> {
    pub traces: Vec<Trace<'a>>,
    /// What the file shows, in its order. What is in `<definitions>` is here only as views select it.
    pub shown: Vec<Ink<'a>>,
}

impl<'a> Page<'a> {
    pub fn read(root: Node<'a, 'a>, ids: &Ids<'a>) -> Read<Page<'a>> {
        let mut reader = Reader {
            ids,
            contexts: Contexts::new(root, ids)?,
            first_format: root.descendants().find(|node| node.has_tag_name("traceFormat")),
            traces: Vec::new(),
            numbers: FxHashMap::default(),
            room: MOST_SHOWN + root.range().len(),
        };
        let mut shown = reader.parts(root, 0)?;
        if shown.is_empty() {
            for definitions in super::elements::children(root, "definitions") {
                shown.extend(reader.parts(definitions, 0)?);
            }
        }
        Ok(Page { traces: reader.traces, shown })
    }

    /// The lines that the pen drew in these pieces. A trace that continues the one before it goes on with its line.
    pub fn strokes(&self, pieces: &[Piece]) -> Vec<Vec<[f64; 2]>> {
        let (mut strokes, mut unfinished) = (Vec::<Vec<_>>::new(), None);
        for piece in pieces {
            let Trace { node, points } = &self.traces[piece.trace];
            let mut is_drawing =
                piece.points.start == 0 && unfinished.is_some() && unfinished == reference(*node, "priorRef");
            for point in &points[piece.points.clone()] {
                match strokes.last_mut() {
                    Some(stroke) if is_drawing => stroke.extend(point),
                    _ => strokes.extend(point.map(|point| vec![point])),
                }
                is_drawing = point.is_some();
            }
            unfinished = super::elements::id_of(*node).filter(|_| is_drawing && piece.points.end == points.len());
        }
        strokes
    }
}

struct Reader<'a, 'i> {
    ids: &'i Ids<'a>,
    contexts: Contexts<'a, 'i>,
    first_format: Option<Node<'a, 'a>>,
    traces: Vec<Trace<'a>>,
    numbers: FxHashMap<NodeId, usize>,
    room: usize,
}

impl<'a> Reader<'a, '_> {
    fn parts(&mut self, parent: Node<'a, 'a>, depth: usize) -> Read<Vec<Ink<'a>>> {
        let mut parts = Vec::new();
        for child in parent.children() {
            self.spend(parent, 1)?;
            match child.tag_name().name() {
                "trace" | "traceGroup" | "traceView" => parts.push(self.ink(child, depth + 1)?),
                "" | "definitions" | "annotation" | "annotationXML" => {}
                // An element that the standard does not have hides no ink.
                _ if depth < DEEPEST_VIEW => parts.extend(self.parts(child, depth + 1)?),
                _ => {}
            }
        }
        Ok(parts)
    }

    fn ink(&mut self, node: Node<'a, 'a>, depth: usize) -> Read<Ink<'a>> {
        if depth > DEEPEST_VIEW {
            return Err(at(node, format!("this is a view of itself, or lies deeper than the limit of {DEEPEST_VIEW}")));
        } else if node.has_tag_name("trace") {
            let trace = self.trace(node)?;
            let count = self.traces[trace].points.len();
            return Ok(Ink::Piece(Piece { trace, points: 0..count }));
        }
        let Some(target) = self.ids.follow(node, "traceDataRef", &["trace", "traceGroup", "traceView"])? else {
            return Ok(Ink::Group(node, self.parts(node, depth)?));
        };
        let whole = self.ink(target, depth + 1)?;
        let selected = whole.select(&path(node, "from")?, &path(node, "to")?).map_err(|cause| at(node, cause))?;
        let (view, mut pieces) = (Ink::View(node, selected.into()), Vec::new());
        view.add_pieces(&mut pieces);
        self.spend(node, pieces.iter().map(|piece| 1 + piece.points.len()).sum())?;
        let own = self.parts(node, depth)?;
        Ok(if own.is_empty() { view } else { Ink::Group(node, [view].into_iter().chain(own).collect()) })
    }

    fn spend(&mut self, node: Node, amount: usize) -> Read<()> {
        let refusal = || at(node, format!("the views repeat more than the limit of {MOST_SHOWN} points and elements"));
        self.room = self.room.checked_sub(amount).ok_or_else(refusal)?;
        Ok(())
    }

    fn trace(&mut self, node: Node<'a, 'a>) -> Read<usize> {
        if let Some(&number) = self.numbers.get(&node.id()) {
            return Ok(number);
        }
        let (text, mut context) = (text_of(node), self.contexts.of(node)?);
        // The default format has only x and y, so a trace with more means a format that it fails to name.
        if context.format.is_none() && points::width(&text) > 2 {
            context.format = self.first_format;
        }
        let pen = match node.attribute("type").map(str::trim) {
            Some("penDown") => Pen::Down,
            Some("penUp") => Pen::Up,
            Some("indeterminate") => Pen::Indeterminate,
            _ => Pen::Unstated,
        };
        let points = points::decode(&text, &self.contexts.format(context)?, pen).map_err(|cause| at(node, cause))?;
        self.numbers.insert(node.id(), self.traces.len());
        self.traces.push(Trace { node, points });
        Ok(self.traces.len() - 1)
    }
}

fn path(view: Node, attribute: &str) -> Read<Vec<usize>> {
    let Some(text) = view.attribute(attribute).filter(|text| !text.trim().is_empty()) else { return Ok(Vec::new()) };
    let positions = text.split(':').map(|position| position.trim().parse()).collect::<Result<_, _>>();
    positions.map_err(|_| at(view, format!("`{attribute}` takes positions such as `3` or `2:5`, not `{text:.40}`")))
}
