//! Polygons in a plane.

use super::Uv;

/// The corners of the hull, anticlockwise, by Andrew's monotone chain.
pub fn convex_hull(mut points: Vec<Uv>) -> Vec<Uv> {
    points.sort_unstable_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let half = |points: &mut dyn Iterator<Item = &Uv>| {
        let mut chain = Vec::<Uv>::new();
        for point in points {
            while matches!(chain[..], [.., a, b] if (b - a).perp(&(point - a)) <= 0.0) {
                chain.pop();
            }
            chain.push(*point);
        }
        chain.pop();
        chain
    };
    [half(&mut points.iter()), half(&mut points.iter().rev())].concat()
}

/// Positive if the corners run anticlockwise.
pub fn polygon_area(corners: impl Iterator<Item = Uv> + Clone) -> f64 {
    corners.clone().zip(corners.cycle().skip(1)).map(|(from, to)| from.perp(&to)).sum::<f64>() / 2.0
}
