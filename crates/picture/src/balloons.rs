//! Numbered balloons on a ring around what is drawn. No two overlap, and no two leaders cross.

use std::f64::consts::TAU;

use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::{Uv, least};

/// In pixels. Balloons are smaller only where the ring has no room for them all.
const RADIUS: f64 = 18.0;
/// In pixels, from what is drawn to the centres of the balloons.
const RING_GAP: f64 = 42.0;
/// The pixels that the ring needs on every side.
pub const MARGIN: f64 = RING_GAP + RADIUS + 4.0;
/// In radii, from one balloon's centre to the next.
const PITCH: f64 = 2.3;

/// What a balloon is to point at. Places are in pixels, from the picture's top left.
#[derive(Clone, Copy, Debug)]
pub struct Pointer {
    pub number: usize,
    pub spot: Uv,
    /// Whether something else is in front of the spot.
    pub is_hidden: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Balloon {
    pub pointer: Pointer,
    pub centre: Uv,
    pub radius: f64,
}

/// A balloon for each pointer, clear of the convex hull of `outline`.
pub fn arrange(pointers: &[Pointer], outline: &[Uv], cancel: &Cancel) -> Result<Vec<Balloon>, Cancelled> {
    const SHRINKING: f64 = 0.9;
    if pointers.is_empty() {
        return Ok(Vec::new());
    }
    let spots = Vec::from_iter(pointers.iter().map(|pointer| pointer.spot));
    let ring = ring_around(&[outline, &spots].concat());
    let mut radius = RADIUS;
    let mut places = places_along(&ring, PITCH * radius);
    while places.len() < spots.len() {
        radius *= SHRINKING;
        places = places_along(&ring, PITCH * radius);
    }
    shorten_leaders(&spots, &mut places, cancel)?;
    Ok(pointers.iter().zip(places).map(|(&pointer, centre)| Balloon { pointer, centre, radius }).collect())
}

/// The corners of a convex polygon that keeps its distance from all the points.
fn ring_around(points: &[Uv]) -> Vec<Uv> {
    const CORNERS: u32 = 72;
    let corner = |index: u32| {
        let (sine, cosine) = (TAU * f64::from(index) / f64::from(CORNERS)).sin_cos();
        let outward = Uv::new(cosine, sine);
        Some(least(points.iter(), |point| -point.dot(&outward))? + outward * RING_GAP)
    };
    (0..CORNERS).filter_map(corner).collect()
}

/// Points of a ring that are at least `pitch` apart.
fn places_along(ring: &[Uv], pitch: f64) -> Vec<Uv> {
    const STEPS_TO_A_PITCH: f64 = 16.0;
    let mut places = Vec::<Uv>::new();
    for (from, to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        let steps = ((to - from).norm() / pitch * STEPS_TO_A_PITCH).ceil();
        for step in 0..steps as usize {
            let place = from.lerp(to, step as f64 / steps);
            if [places.first(), places.last()].into_iter().flatten().all(|other| (place - other).norm() >= pitch) {
                places.push(place);
            }
        }
    }
    places
}

/// Reorders the places, of which each spot has the one of its own index, until no exchange shortens the leaders. Two
/// that crossed would be shorter if exchanged, so none then does.
fn shorten_leaders(spots: &[Uv], places: &mut [Uv], cancel: &Cancel) -> Result<(), Cancelled> {
    /// In pixels. Without it, rounding could exchange two places for ever.
    const LEAST_GAIN: f64 = 1e-6;
    let leader = |index: usize, place: Uv| spots.get(index).map_or(0.0, |spot| (place - spot).norm());
    let mut has_changed = true;
    while has_changed {
        has_changed = false;
        for own in 0..spots.len() {
            cancel.check()?;
            for other in own + 1..places.len() {
                let now = leader(own, places[own]) + leader(other, places[other]);
                if leader(own, places[other]) + leader(other, places[own]) < now - LEAST_GAIN {
                    places.swap(own, other);
                    has_changed = true;
                }
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: Uv = Uv::new(600.0, 200.0);

    fn arranged(spots: impl IntoIterator<Item = Uv>) -> Vec<Balloon> {
        let pointers = (1..).zip(spots).map(|(number, spot)| Pointer { number, spot, is_hidden: false });
        let outline = [Uv::zeros(), Uv::new(SIZE.x, 0.0), SIZE, Uv::new(0.0, SIZE.y)];
        arrange(&Vec::from_iter(pointers), &outline, &Cancel::default()).unwrap()
    }

    fn parts_the_ends_of(leader: &Balloon, other: &Balloon) -> bool {
        let side = |point: Uv| (leader.centre - leader.pointer.spot).perp(&(point - leader.pointer.spot));
        side(other.centre) * side(other.pointer.spot) < -1e-6
    }

    #[track_caller]
    fn check(spots: Vec<Uv>) {
        let balloons = arranged(spots.iter().copied());
        assert!(balloons.iter().map(|it| (it.pointer.number, it.pointer.spot)).eq((1..).zip(spots)));
        for (index, own) in balloons.iter().enumerate() {
            let beyond = (own.centre - SIZE / 2.0).abs() - SIZE / 2.0;
            assert!(beyond.max() > own.radius && beyond.max() + own.radius < MARGIN, "{own:?}");
            for other in &balloons[..index] {
                assert!((own.centre - other.centre).norm() > 2.0 * own.radius, "{own:?} overlaps {other:?}");
                assert!(!(parts_the_ends_of(own, other) && parts_the_ends_of(other, own)), "{own:?} crosses {other:?}");
            }
        }
    }

    #[test]
    fn balloons_stand_clear_of_the_part_and_of_each_other_however_many_there_are() {
        let scattered = |index: u32| Uv::new(f64::from(index * 137 % 600), f64::from(index * 71 % 200));
        for count in [0, 1, 7, 40, 300] {
            check((0..count).map(scattered).collect());
            check((0..count).map(|index| scattered(index) / 30.0).collect());
        }
        check(vec![Uv::new(10.0, 10.0); 12]);
    }

    #[test]
    fn a_lone_balloon_is_at_the_nearest_edge() {
        let [Balloon { centre, radius, .. }] = arranged([Uv::new(300.0, 190.0)])[..] else { panic!("one is asked") };
        assert!(centre.y > SIZE.y && (centre.x - 300.0).abs() <= PITCH * RADIUS && radius == RADIUS);
    }
}
