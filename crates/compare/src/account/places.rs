//! Where edits are, in words.

use sidecad_brep::geometry::{Aabb, Point, Vector, least};

use super::edit::Edit;
use super::phrases::{axis_name, listed, point};
use super::scene::Scene;

/// A line lists the places of so many edits. Of more it gives the corners of the box around them.
const MOST_PLACES: usize = 4;
/// An edit is near a side of the part if it is this share of the way to it from the middle.
const OUTER: f64 = 0.6;
/// Everything is near the sides of a way in which the part has less than this share of its length.
const THIN: f64 = 0.2;

/// `on the +Z side at (20, 30, 10) and (60, 30, 10)`. Nothing, for edits of the whole part.
pub fn places(scene: &Scene, edits: &[Edit]) -> String {
    let mut points: Vec<Point> = edits.iter().filter_map(|edit| edit.place).collect();
    points.sort_by_key(|point| <[f64; 3]>::from(*point).map(|value| value.round() as i64));
    let sides = Vec::from_iter(edits.iter().map(|edit| side(scene, edit)));
    let side = match &sides[..] {
        [Some(first), others @ ..] if others.iter().all(|it| it.as_ref() == Some(first)) => format!("{first} "),
        _ => String::new(),
    };
    let Aabb { min, max } = Aabb::of(points.iter().copied());
    let mut texts = Vec::from_iter(points.iter().map(|it| point(it, scene.units)));
    texts.dedup();
    match texts.len() {
        0 => String::new(),
        1..=MOST_PLACES => format!("{side}at {}", listed(&texts)),
        _ => format!("{side}between {} and {}", point(&min, scene.units), point(&max, scene.units)),
    }
}

/// The side that it opens to or stands on, or else the one that it is nearest to.
fn side(scene: &Scene, edit: &Edit) -> Option<String> {
    if let Some(direction) = edit.side {
        return Some(format!("on the {} side", axis_name(&direction)?));
    }
    let place = edit.place?;
    let offsets = [scene.axes.x, scene.axes.y, scene.axes.z].into_iter().enumerate().map(|(index, axis)| {
        let span = scene.spans[0][index].join(scene.spans[1][index]);
        let is_thin = span.length() < THIN * scene.spans[0][0].length();
        if is_thin { Vector::zeros() } else { axis * (place.coords.dot(&axis) - span.middle()) / (span.length() / 2.0) }
    });
    let farthest = least(offsets.filter(|offset| offset.norm() >= OUTER), |offset| -offset.norm())?;
    Some(format!("near the {} side", axis_name(&farthest)?))
}
