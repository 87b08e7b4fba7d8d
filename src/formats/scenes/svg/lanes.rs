//! Finds the lanes among loose marks. draw.io paints one as two open halves, a header and a body, and a rule between.

use super::marks::{Group, Role, Stroke};
use super::records::MOST_SEEN;
use crate::notation::scene::{Index, Rect};

/// Takes each lane out of the loose group, with the words in its header.
pub(super) fn take(loose: &mut Group) -> Vec<Group> {
    let (mut lanes, mut headers) = (Vec::new(), Vec::new());
    let mut strokes = std::mem::take(&mut loose.strokes).into_iter().peekable();
    while let Some(header) = strokes.next() {
        let is_half = |half: &Stroke| half.line.len() > 3 && !half.is_closed() && half.paint.markers == [false; 2];
        let is_body = |body: &Stroke| {
            is_half(&header) && is_half(body) && has_same_ends(&header, body) && header.rect != body.rect
        };
        let Some(body) = strokes.next_if(is_body) else {
            loose.strokes.push(header);
            continue;
        };
        strokes.next_if(|rule| rule.line.len() == 2 && has_same_ends(&header, rule));
        headers.push(header.rect);
        lanes.push(Group { strokes: vec![header, body], ..Group::empty(Role::Cluster) });
    }
    let index = Index::new(&headers);
    for words in std::mem::take(&mut loose.words) {
        let middle = Rect::between(words.rect.centre(), words.rect.centre());
        let lane = index.touching(&middle).take(MOST_SEEN).max();
        lane.map_or(&mut loose.words, |lane| &mut lanes[lane].words).push(words);
    }
    lanes
}

fn has_same_ends(one: &Stroke, other: &Stroke) -> bool {
    let [start, end] = one.ends();
    [[start, end], [end, start]].contains(&other.ends())
}
