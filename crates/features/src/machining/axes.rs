//! The axes about which a body may be round.

use sidecad_brep::geometry::Axis;
use sidecad_brep::model::NodeId;
use sidecad_space::Workpiece;

/// Those of the largest cylinders and cones, convex or hollow.
pub fn of_largest_faces(work: &Workpiece) -> Vec<Axis> {
    const MOST: usize = 3;
    distinct(work, by_size(work, |_| true), MOST)
}

/// The axes of some of the round faces, from the largest face down.
pub fn by_size(work: &Workpiece, is_wanted: impl Fn(NodeId) -> bool) -> impl Iterator<Item = Axis> {
    // A face's radius times its length ranks it, with no need to integrate.
    let ranked = |node| {
        let axis = work.own_axis(node).filter(|_| work.blend(node).is_none() && is_wanted(node))?;
        Some((axis.distance(&work.boundary_sample(node).point) * work.extent([node], &axis.direction).length(), axis))
    };
    let mut axes: Vec<_> = work.nodes().filter_map(ranked).collect();
    axes.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    axes.into_iter().map(|(_, axis)| axis)
}

/// The first few that are not the same line.
pub fn distinct(work: &Workpiece, axes: impl IntoIterator<Item = Axis>, most: usize) -> Vec<Axis> {
    let mut kept = Vec::<Axis>::new();
    for axis in axes {
        if !kept.iter().any(|known| known.is_coaxial(&axis, &axis.origin, work.loose_tolerance())) {
            kept.push(axis);
        }
        if kept.len() == most {
            break;
        }
    }
    kept
}
