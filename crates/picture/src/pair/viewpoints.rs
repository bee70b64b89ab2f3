//! Choosing the few viewpoints that show the most items.

use std::collections::BTreeSet;

use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::Frame;

use super::shot::{Projection, Side};
use crate::{spots, view};

/// Viewpoints are tried at this share of the full size.
const TRIAL_SIZE: f64 = 0.4;
/// Two show most sides of a part. More than four would not be looked at.
const FEWEST_VIEWS: usize = 2;
const MOST_VIEWS: usize = 4;
/// In samples. A face with less clearance is hardly more than its outline.
const PLAIN_CLEARANCE: u32 = 2;

/// What a viewpoint shows plainly. Faces are told by their side and their region.
#[derive(Default)]
struct Sight {
    numbers: BTreeSet<usize>,
    faces_of_items: BTreeSet<(usize, u32)>,
    faces: BTreeSet<(usize, u32)>,
}

impl Sight {
    fn from(sides: &[Side; 2], camera: Frame, cancel: &Cancel) -> Result<Self, Cancelled> {
        let projection = Projection::fit(sides, camera, TRIAL_SIZE, cancel)?;
        let mut sight = Self::default();
        for (index, side) in sides.iter().enumerate() {
            let (canvas, first_regions) = (side.paint(&projection, |_| true, cancel)?, side.first_regions());
            let mut spots = spots::clearest(&canvas.regions(), canvas.width());
            spots.retain(|_, spot| spot.clearance >= PLAIN_CLEARANCE);
            for item in &side.items {
                for region in item.regions(&first_regions).filter(|region| spots.contains_key(region)) {
                    sight.numbers.insert(item.number);
                    sight.faces_of_items.insert((index, region));
                }
            }
            sight.faces.extend(spots.into_keys().map(|region| (index, region)));
        }
        Ok(sight)
    }

    /// How many numbers, faces of items and faces it adds, which count in that order.
    fn gain_over(&self, seen: &Self) -> [usize; 3] {
        [
            self.numbers.difference(&seen.numbers).count(),
            self.faces_of_items.difference(&seen.faces_of_items).count(),
            self.faces.difference(&seen.faces).count(),
        ]
    }
}

/// Each is the one that adds most to those before it. Views into gaps are taken only for what no corner shows.
pub fn choose_cameras(sides: &[Side; 2], frame: &Frame, cancel: &Cancel) -> Result<Vec<Frame>, Cancelled> {
    let numbers = BTreeSet::from_iter(sides.iter().flat_map(|side| &side.items).map(|item| item.number));
    let (mut chosen, mut seen) = (Vec::new(), Sight::default());
    for cameras in [view::from_corners(frame), view::into_gaps(frame)] {
        if chosen.len() >= MOST_VIEWS || chosen.len() >= FEWEST_VIEWS && seen.numbers == numbers {
            break;
        }
        let mut left = Vec::new();
        for camera in cameras {
            left.push((camera, Sight::from(sides, camera, cancel)?));
        }
        while chosen.len() < MOST_VIEWS {
            // Reversed, so that the first of equals is taken.
            let Some(best) = (0..left.len()).rev().max_by_key(|&index| left[index].1.gain_over(&seen)) else { break };
            let (camera, sight) = left.remove(best);
            if chosen.len() >= FEWEST_VIEWS && sight.numbers.is_subset(&seen.numbers) {
                break;
            }
            chosen.push(camera);
            seen.numbers.extend(sight.numbers);
            seen.faces_of_items.extend(sight.faces_of_items);
            seen.faces.extend(sight.faces);
        }
    }
    Ok(chosen)
}
