//! The outlines of common shapes, as polygons that fill a box.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::plane::Point;
use super::rect::Rect;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Outline {
    Rectangle,
    Rounded,
    Stadium,
    Ellipse,
    Diamond,
    Parallelogram,
    Hexagon,
    Cylinder,
    Document,
    Subroutine,
}

impl Outline {
    pub fn named(name: &str) -> Option<Outline> {
        Some(match name {
            "rectangle" => Outline::Rectangle,
            "rounded" => Outline::Rounded,
            "stadium" => Outline::Stadium,
            "ellipse" => Outline::Ellipse,
            "diamond" => Outline::Diamond,
            "parallelogram" => Outline::Parallelogram,
            "hexagon" => Outline::Hexagon,
            "cylinder" => Outline::Cylinder,
            "document" => Outline::Document,
            "subroutine" => Outline::Subroutine,
            _ => return None,
        })
    }

    /// The polygon of this shape that fills `rect`.
    pub fn polygon(self, rect: &Rect) -> Vec<Point> {
        let &Rect { left, top, right, bottom } = rect;
        let (x, y, short) = (rect.centre_x(), rect.centre_y(), rect.width().min(rect.height()));
        let slant = short / 4.0;
        let mut corners = match self {
            Outline::Ellipse => with_round_corners(rect, [rect.width() / 2.0, rect.height() / 2.0]),
            Outline::Stadium => with_round_corners(rect, [short / 2.0; 2]),
            Outline::Rounded => with_round_corners(rect, [short / 8.0; 2]),
            Outline::Cylinder => with_round_corners(rect, [rect.width() / 2.0, short / 8.0]),
            Outline::Diamond => vec![[x, top], [right, y], [x, bottom], [left, y]],
            Outline::Parallelogram => vec![[left + slant, top], [right, top], [right - slant, bottom], [left, bottom]],
            Outline::Hexagon => {
                let (near, far) = (left + slant, right - slant);
                vec![[near, top], [far, top], [right, y], [far, bottom], [near, bottom], [left, y]]
            }
            Outline::Rectangle | Outline::Document | Outline::Subroutine => {
                vec![[left, top], [right, top], [right, bottom], [left, bottom]]
            }
        };
        corners.push(corners[0]);
        corners
    }
}

fn with_round_corners(rect: &Rect, [across, down]: [f64; 2]) -> Vec<Point> {
    const STEPS: u8 = 6;
    let (left, top, right, bottom) = (rect.left + across, rect.top + down, rect.right - across, rect.bottom - down);
    let mut points = Vec::new();
    for (quarter, [x, y]) in (0u8..).zip([[right, bottom], [left, bottom], [left, top], [right, top]]) {
        let angles =
            (0..=STEPS).map(|step| f64::from(quarter) * FRAC_PI_2 + TAU * f64::from(step) / f64::from(4 * STEPS));
        points.extend(angles.map(|angle| [x + across * angle.cos(), y + down * angle.sin()]));
    }
    points
}
