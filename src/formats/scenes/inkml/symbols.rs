//! Makes an object of each innermost labelled group of ink. A file with no such group is a scene of bare strokes.
//!
//! What the file says of the whole, such as its LaTeX or MathML, is never looked at, but for the words of a `<text>` to
//! which a group links.

use roxmltree::{Node, NodeId};
use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::elements::{Ids, Read, at, children, id_of, reference, text_of};
use super::traces::{Ink, Page, Piece};
use crate::notation::scene::{Object, Rect, Scene, name_the_nameless};

const NO_LABEL: &str = "this group has no label, and others have: \
                        give each an <annotation> that holds its label, or none, so that the strokes are recognised";

struct Group<'a> {
    node: Node<'a, 'a>,
    label: Option<String>,
    pieces: Vec<Piece>,
}

pub fn scene<'a>(page: &Page<'a>, ids: &Ids<'a>, id: &str) -> Read<Scene> {
    let mut found = Innermost::default();
    page.shown.iter().for_each(|ink| _ = found.add(ink, false));
    let (symbols, unlabelled): (Vec<_>, Vec<_>) = found.groups.into_iter().partition(|group| group.label.is_some());
    let symbols = without_stores(page, symbols);

    let mut taken: Vec<Vec<bool>> = page.traces.iter().map(|trace| vec![false; trace.points.len()]).collect();
    let mut objects = Vec::new();
    for Group { node, label, pieces } in symbols {
        take(&pieces, &mut taken);
        let strokes = page.strokes(&pieces);
        let Some((rect, label)) = Rect::around_points(strokes.iter().flatten()).zip(label) else { continue };
        let words = node.children().find_map(|child| reference(child, "href")).and_then(|id| ids.get("text", id));
        let text = words.and_then(|words| words.text()).map(|text| text.trim().nfc().collect());
        objects.push(Object { strokes, text, ..Object::new(id_of(node).unwrap_or_default(), label, rect) });
    }
    // A group may only store traces that symbols refer to. One that no symbol draws on is a symbol that lacks its label.
    for Group { node, pieces, .. } in unlabelled.into_iter().filter(|_| !objects.is_empty()) {
        let is_drawn_on = pieces.iter().any(|piece| taken[piece.trace][piece.points.clone()].contains(&true));
        if !is_drawn_on && !page.strokes(&pieces).is_empty() {
            return Err(at(node, NO_LABEL));
        }
    }
    let mut shown = Vec::new();
    page.shown.iter().for_each(|ink| ink.add_pieces(&mut shown));
    let loose_strokes = page.strokes(&take(&shown, &mut taken));
    name_the_nameless(&mut objects);
    Ok(Scene { loose_strokes, ..Scene::new(id, objects) })
}

/// Marks the points of `pieces` as taken, and gives those that were not yet.
fn take(pieces: &[Piece], taken: &mut [Vec<bool>]) -> Vec<Piece> {
    let mut free = Vec::new();
    for Piece { trace, points } in pieces {
        let (marks, mut start) = (&mut taken[*trace][points.clone()], points.start);
        for run in marks.chunk_by(|a, b| a == b) {
            free.extend((!run[0]).then(|| Piece { trace: *trace, points: start..start + run.len() }));
            start += run.len();
        }
        marks.fill(true);
    }
    free
}

#[derive(Default)]
struct Innermost<'a> {
    groups: Vec<Group<'a>>,
    /// Views may show a group again, whole or in part. It is one object.
    places: FxHashMap<NodeId, usize>,
}

impl<'a> Innermost<'a> {
    /// Adds the innermost groups of `ink`, and tells whether any has a label.
    fn add(&mut self, ink: &Ink<'a>, is_in_labelled: bool) -> bool {
        let (Ink::Group(node, _) | Ink::View(node, _)) = *ink else { return false };
        let is_view = matches!(ink, Ink::View(..));
        // Within a labelled group, a view of a stroke may carry a remark that is no label.
        let label = label(node, is_view && is_in_labelled);
        let is_labelled = label.is_some();
        let has_symbols = ink.parts().iter().fold(false, |found, part| found | self.add(part, is_labelled));
        let is_outer = !is_view && ink.parts().iter().any(|part| matches!(part, Ink::Group(..)));
        if has_symbols || is_outer || (is_view && !is_labelled) {
            return has_symbols;
        }
        let mut group = Group { node, label, pieces: Vec::new() };
        ink.add_pieces(&mut group.pieces);
        let size = |group: &Group| group.pieces.iter().map(|piece| piece.points.len()).sum::<usize>();
        let place = *self.places.entry(node.id()).or_insert(self.groups.len());
        match self.groups.get_mut(place) {
            Some(known) if size(known) < size(&group) => *known = group,
            Some(_) => {}
            None => self.groups.push(group),
        }
        is_labelled
    }
}

/// Leaves out a group that holds the traces of several other symbols and nothing else. Its label is of the whole.
fn without_stores<'a>(page: &Page<'a>, mut symbols: Vec<Group<'a>>) -> Vec<Group<'a>> {
    let holds = |group: &Group, piece: &Piece| page.traces[piece.trace].node.parent() == Some(group.node);
    let mut viewers = vec![Vec::new(); page.traces.len()];
    for group in &symbols {
        let viewed = group.pieces.iter().filter(|piece| !holds(group, piece));
        viewed.for_each(|piece| viewers[piece.trace].push(group.node.id()));
    }
    symbols.retain(|group| {
        let is_stored = |piece: &Piece| {
            holds(group, piece)
                && (!viewers[piece.trace].is_empty() || page.traces[piece.trace].points.iter().all(Option::is_none))
        };
        let others = || group.pieces.iter().flat_map(|piece| &viewers[piece.trace]).collect::<FxHashSet<_>>();
        !(group.pieces.iter().all(is_stored) && others().len() > 1)
    });
    symbols
}

/// The types of annotation that tell of ink without saying what it shows.
const REMARKS: [&str; 5] = ["description", "writer", "contentCategory", "language", "comment"];

/// The annotation of the type `truth` or `label`, or else the first that is no remark, unless it `must_be_typed`.
fn label<'a>(group: Node<'a, 'a>, must_be_typed: bool) -> Option<String> {
    let is_remark = |node: &Node| node.attribute("type").is_some_and(|kind| REMARKS.contains(&kind));
    let annotations = || children(group, "annotation").filter(|node| !is_remark(node));
    let typed = annotations().find(|node| matches!(node.attribute("type"), Some("truth" | "label")));
    let text = text_of(typed.or_else(|| annotations().next().filter(|_| !must_be_typed))?);
    Some(text.trim().nfc().collect::<String>()).filter(|text| !text.is_empty())
}
