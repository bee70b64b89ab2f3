//! Polygons in a plane.

use super::{Uv, least};

/// With more points than this, dropping the inner ones first is quicker than sorting them all.
const MANY_POINTS: usize = 64;

/// The corners of the hull, anticlockwise, by Andrew's monotone chain.
pub fn convex_hull(mut points: Vec<Uv>) -> Vec<Uv> {
    if points.len() > MANY_POINTS {
        drop_inner_points(&mut points);
    }
    points.sort_unstable_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    [half_hull(points.iter()), half_hull(points.iter().rev())].concat()
}

/// Drops what is inside the polygon of a few extreme points, and so cannot be on the hull (Akl and Toussaint).
fn drop_inner_points(points: &mut Vec<Uv>) {
    const DIRECTIONS: [(f64, f64); 8] =
        [(1.0, 0.1), (0.6, 0.8), (-0.1, 1.0), (-0.8, 0.6), (-1.0, -0.1), (-0.6, -0.8), (0.1, -1.0), (0.8, -0.6)];
    let extreme = |(x, y)| least(points.iter(), |point| -point.dot(&Uv::new(x, y))).copied();
    // The first corner is repeated at the end, so a triangle has four.
    let mut ring: Vec<_> = DIRECTIONS.into_iter().chain([DIRECTIONS[0]]).filter_map(extreme).collect();
    ring.dedup();
    if ring.len() >= 4 {
        points.retain(|point| ring.windows(2).any(|side| (side[1] - side[0]).perp(&(point - side[0])) <= 0.0));
    }
}

/// The chain through sorted points that only turns left, without its last point.
fn half_hull<'a>(points: impl Iterator<Item = &'a Uv>) -> Vec<Uv> {
    let mut chain = Vec::<Uv>::new();
    for point in points {
        while matches!(chain[..], [.., a, b] if (b - a).perp(&(point - a)) <= 0.0) {
            chain.pop();
        }
        chain.push(*point);
    }
    chain.pop();
    chain
}

/// Positive if the corners run anticlockwise.
pub fn polygon_area(corners: impl Iterator<Item = Uv> + Clone) -> f64 {
    corners.clone().zip(corners.cycle().skip(1)).map(|(from, to)| from.perp(&to)).sum::<f64>() / 2.0
}

/// Whether a point is inside the region that some sides bound.
pub fn encloses(sides: impl IntoIterator<Item = [Uv; 2]>, point: Uv) -> bool {
    let passes_right = |[a, b]: &[Uv; 2]| {
        (a.y > point.y) != (b.y > point.y) && a.x + (b.x - a.x) * (point.y - a.y) / (b.y - a.y) > point.x
    };
    sides.into_iter().filter(passes_right).count() % 2 == 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hull_of_a_grid_is_its_four_corners() {
        // The larger grid has enough points for the inner ones to be dropped first.
        for side in [3, 20] {
            let grid = (0..=side).flat_map(|x| (0..=side).map(move |y| Uv::new(f64::from(x), f64::from(y))));
            let hull = convex_hull(grid.collect());
            assert_eq!((hull.len(), polygon_area(hull.iter().copied())), (4, f64::from(side * side)));
        }
    }
}
