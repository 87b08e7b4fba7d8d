//! What the readers of drawing editors' files have in common.

use crate::notation::diagram::relations::{FROM, HEADS, TO};
use crate::notation::scene::{Object, Outline, Rect, plane};

/// A text to which an arrow is connected may be a node, so it is labelled as a box. It has the attribute `frameless`,
/// by which a notation can take it for a label after all.
pub(super) fn frameless(mut text: Object) -> Object {
    text.labels[0].label = "rectangle".into();
    text.attributes.insert("frameless".into(), "1".into());
    text
}

/// Notes at which of its start and its end an arrow has a head. One with a head only at its start is turned round.
pub(super) fn record_heads(arrow: &mut Object, heads: [bool; 2]) {
    match heads {
        [false, true] => {}
        [true, false] => {
            arrow.points.reverse();
            let ends = [FROM, TO].map(|end| arrow.attributes.remove(end));
            arrow.attributes.extend([TO, FROM].into_iter().zip(ends).filter_map(|(end, id)| Some((end.into(), id?))));
        }
        [both, _] => drop(arrow.attributes.insert(HEADS.into(), if both { "both" } else { "none" }.into())),
    }
}

/// The box around a box that is turned about its centre.
pub(super) fn turned(rect: &Rect, radians: f64) -> Rect {
    if radians == 0.0 {
        return *rect;
    }
    let turn = |corner| plane::turn(corner, rect.centre(), radians);
    let corners: Vec<_> = Outline::Rectangle.polygon(rect).into_iter().map(turn).collect();
    Rect::around_points(&corners).unwrap_or(*rect)
}
