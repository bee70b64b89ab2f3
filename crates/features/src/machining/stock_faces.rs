//! The outer planes of the stock, each once however many pieces are left of it. A bar has only its two ends.
//!
//! ```text
//!   ━━━━┓   ┏━━━━    one face
//!       └───┘
//! ```

use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Frame, parallel};
use sidecad_brep::model::NodeId;

use super::context::Context;
use crate::findings::Findings;
use crate::{Feature, Kind, Role, SizeName};

pub fn find(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    for node in context.work.nodes() {
        if findings.is_free(node)
            && context.work.draft(node).is_none()
            && context.envelope.has_side(context.work, node)
            && let Some(face) = describe(context, findings, node)
        {
            findings.add(face);
        }
    }
    Ok(())
}

fn describe(context: &Context, findings: &Findings, node: NodeId) -> Option<Feature> {
    let work = context.work;
    let sample = work.boundary_sample(node);
    let up = sample.normal;
    if context.turning_axis.is_some_and(|axis| !parallel(&axis.direction, &up)) {
        return None;
    }
    let in_plane: Vec<_> = context.envelope.axes().into_iter().filter(|axis| !parallel(axis, &up)).collect();
    let [x, y] = in_plane[..] else { return None };
    let pieces: Vec<_> = work.faces_on_surface(node).iter().copied().filter(|&piece| findings.is_free(piece)).collect();
    let [along_x, along_y] = [x, y].map(|axis| work.extent(pieces.iter().copied(), &axis));
    let origin = x * along_x.middle() + y * along_y.middle() + up * sample.point.coords.dot(&up);
    let face = Feature::new(Kind::Face, Frame::new(origin.into(), up, x))
        .with_size(SizeName::Length, along_x.length().max(along_y.length()))
        .with_size(SizeName::Width, along_x.length().min(along_y.length()));
    Some(face.with(Role::Floor, pieces).reached_from([up]))
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use crate::testing::{bar_with_top, recognised, row};
    use crate::{Kind, Options};

    /// The shared `check` leaves these faces out. Each row here stands for two opposite ones.
    #[track_caller]
    fn check(part: Part, expected: &[&str]) {
        let features = recognised(&part, &Options::default()).features;
        let mut rows = Vec::from_iter(features.iter().filter(|feature| feature.kind == Kind::Face).map(row));
        rows.sort_unstable();
        assert_eq!(rows, Vec::from_iter(expected.iter().flat_map(|&row| [row; 2])));
    }

    #[test]
    fn a_side_that_a_slot_parts_is_one_face() {
        check(
            bar_with_top(&[[60.0, 60.0], [60.0, 50.0], [40.0, 50.0], [40.0, 60.0]]),
            &["face: length 100, width 60", "face: length 100, width 80", "face: length 80, width 60"],
        );
    }

    #[test]
    fn a_flat_on_a_bar_is_no_side_of_it() {
        let with_flat = Outline::with_arcs(&[[10.0, 10.0, 270.0], [10.0, -10.0, 0.0]]);
        check(Part::extruded(&with_flat, 80.0), &["face: length 28.284, width 24.142"]);
    }
}
