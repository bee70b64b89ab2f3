//! Two models side by side, from the viewpoints that show their numbered items, with a balloon on each item.

mod shot;
#[cfg(test)]
mod tests;
mod viewpoints;

use std::collections::{BTreeMap, BTreeSet};

pub use shot::{Item, Side};
use shot::{Projection, Shot, pixel_of};
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::{Frame, Vector};
use viewpoints::choose_cameras;

use crate::balloons::{self, Balloon, Pointer};
use crate::spots::Spot;
use crate::view::axes_in;

/// A picture repeats the balloons of others only on faces with this clearance, and while it has no more than this many.
const WIDE_CLEARANCE: u32 = 5;
const UNCROWDED: usize = 16;

/// Both sides from one viewpoint, at one scale.
pub struct PairedView {
    /// In pixels, of each picture.
    pub size: [usize; 2],
    /// The model's X, Y and Z, with x to the right, y up and z toward the eye.
    pub axes: [Vector; 3],
    pub pictures: [Picture; 2],
}

pub struct Picture {
    pub png: Vec<u8>,
    /// They are not drawn in the PNG, which leaves room for them.
    pub balloons: Vec<Balloon>,
}

/// Every number gets a balloon in at least one picture. Items that no view shows are seen through the first.
pub fn draw_pair(sides: &[Side; 2], frame: &Frame, cancel: &Cancel) -> Result<Vec<PairedView>, Cancelled> {
    let mut drawn = Vec::new();
    for camera in choose_cameras(sides, frame, cancel)? {
        let projection = Projection::fit(sides, camera, 1.0, cancel)?;
        let shots = [Shot::take(&sides[0], &projection, cancel)?, Shot::take(&sides[1], &projection, cancel)?];
        drawn.push((projection, shots));
    }
    let shots = drawn.iter().flat_map(|(_, shots)| shots);
    let shown = BTreeSet::from_iter(shots.flat_map(|shot| shot.spots.keys().copied()));
    let mut pointers = [0, 1].map(|side| share_out(&Vec::from_iter(drawn.iter().map(|(_, shots)| &shots[side].spots))));
    if let Some((projection, shots)) = drawn.first_mut() {
        for ((side, shot), pointers) in sides.iter().zip(shots).zip(&mut pointers) {
            let hidden = Vec::from_iter(side.items.iter().filter(|item| !shown.contains(&item.number)));
            pointers[0].extend(shot.show_hidden(side, &hidden, projection, cancel)?);
        }
    }
    let mut views = Vec::new();
    for (index, (projection, [old, new])) in drawn.into_iter().enumerate() {
        let picture = |shot: Shot, side: usize| {
            let balloons = balloons::arrange(&pointers[side][index], &shot.outline, cancel)?;
            Ok(Picture { png: shot.image.to_png(), balloons })
        };
        let pictures = [picture(old, 0)?, picture(new, 1)?];
        views.push(PairedView { size: projection.size, axes: axes_in(&projection.camera), pictures });
    }
    Ok(views)
}

/// The pointers of each view of one side, from the spots that each shows. A number is in the first view that shows it
/// about as well as any does, and in the others that show it well if they have room.
fn share_out(views: &[&BTreeMap<usize, Spot>]) -> Vec<Vec<Pointer>> {
    let is_home = |view: usize, number: &usize| {
        let clearances = Vec::from_iter(views.iter().map(|spots| spots.get(number).map_or(0, |spot| spot.clearance)));
        let best = clearances.iter().copied().max().unwrap_or_default();
        clearances.iter().position(|&clearance| 2 * clearance >= best) == Some(view)
    };
    let pointer = |(&number, spot): (&usize, &Spot)| Pointer { number, spot: pixel_of(spot), is_hidden: false };
    let of_view = |(view, spots): (usize, &&BTreeMap<usize, Spot>)| {
        let (mut own, mut repeated): (Vec<_>, Vec<_>) = spots.iter().partition(|(number, _)| is_home(view, number));
        repeated.retain(|(_, spot)| spot.clearance >= WIDE_CLEARANCE);
        if own.len() + repeated.len() <= UNCROWDED {
            own.extend(repeated);
        }
        own.into_iter().map(pointer).collect()
    };
    views.iter().enumerate().map(of_view).collect()
}
