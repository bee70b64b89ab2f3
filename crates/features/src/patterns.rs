//! Like features in a row, a grid or a circle.

use std::cmp::Reverse;
use std::f64::consts::TAU;

use foldhash::HashMap;
use nalgebra::{Rotation3, Unit};
use rstar::RTree;
use rstar::primitives::GeomWithData;
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::{Axis, Frame, Point, Uv, Vector, angle_between, parallel, perpendicular, unit};
use sidecad_brep::model::Table;

use crate::{Feature, FeatureId, Kind, Stock};

/// Any two features are in a row.
const FEWEST_MEMBERS: usize = 3;
/// Radians by which the pitches of a whole circle may fail to add up to one turn.
const CLOSING_ERROR: f64 = 0.01;

#[derive(Debug)]
pub struct Pattern {
    /// In the pattern's order; a grid's row by row.
    pub members: Vec<FeatureId>,
    pub layout: Layout,
}

#[derive(Clone, Copy, Debug)]
pub enum Layout {
    Linear {
        step: Vector,
    },
    Grid {
        steps: [Vector; 2],
        columns: usize,
    },
    /// `pitch` is in radians.
    Circular {
        axis: Axis,
        radius: f64,
        pitch: f64,
    },
}

/// The patterns among a body's features, no two of which share one. `tolerance` is how far, in millimetres, a member
/// may be from its place.
pub fn find(
    features: &Table<FeatureId, Feature>,
    stock: &Stock,
    tolerance: f64,
    cancel: &Cancel,
) -> Result<Vec<Pattern>, Cancelled> {
    let mut alike = HashMap::<_, Vec<_>>::default();
    for (id, feature) in features.entries().filter(|(_, feature)| feature.kind.forms_patterns()) {
        let sizes: Vec<_> = feature.sizes.iter().map(|size| hundredths(size.value)).collect();
        alike.entry((&feature.kind, feature.profile, sizes)).or_default().push(id);
    }
    let mut patterns = Vec::new();
    for group in alike.into_values().filter(|group| group.len() >= FEWEST_MEMBERS) {
        let first = features[group[0]].frame.z;
        let up = group.iter().all(|&id| parallel(&features[id].frame.z, &first)).then_some(first);
        let place = |&id: &FeatureId| Place::new(stance(&features[id], up).origin.into(), id);
        let mut search = Search { features, up, left: RTree::bulk_load(group.iter().map(place).collect()), tolerance };
        if let Stock::Bar { axis, .. } = stock
            && let Some(circles) = search.bolt_circles(&group, axis)
        {
            patterns.extend(circles);
            continue;
        }
        for &seed in &group {
            cancel.check()?;
            if search.left.contains(&place(&seed))
                && let Some(pattern) = search.largest_through(seed)
            {
                // Taking a whole group out of the tree one by one would cost more than the search.
                if pattern.members.len() == search.left.size() {
                    search.left = RTree::new();
                }
                for member in &pattern.members {
                    search.left.remove(&place(member));
                }
                patterns.push(pattern);
            }
        }
    }
    patterns.sort_by_key(|pattern| pattern.members.iter().min().copied());
    Ok(patterns)
}

/// Where a feature stands and which way it looks. One that goes right through has either end for its mouth, so like
/// ones that are all parallel are taken from the same end.
fn stance(feature: &Feature, up: Option<Vector>) -> Axis {
    let Frame { z, .. } = feature.frame;
    if matches!(feature.kind, Kind::ThroughHole | Kind::ThroughPocket) && up.is_some_and(|up| up.dot(&z) < 0.0) {
        Axis::new(feature.frame.point(0.0, 0.0, feature.extent[2].low), -z)
    } else {
        feature.frame.axis()
    }
}

/// A size as a key that like features share.
pub fn hundredths(size: f64) -> i64 {
    /// Without it a drawn size such as 3.175 would lie on a step of the rounding, and noise would part like features.
    const OFFSET: f64 = 0.137;
    (size * 100.0 + OFFSET).round() as i64
}

type Place = GeomWithData<[f64; 3], FeatureId>;

/// Among one group of like features.
struct Search<'a> {
    features: &'a Table<FeatureId, Feature>,
    /// The direction of the first, if all are parallel.
    up: Option<Vector>,
    /// Those that are in no pattern yet.
    left: RTree<Place>,
    tolerance: f64,
}

impl Search<'_> {
    fn origin(&self, id: FeatureId) -> Point {
        stance(&self.features[id], self.up).origin
    }

    /// Whether a step between like features was drawn. One that runs partly along them joins two that were cut from
    /// opposite faces, unless both look the same way.
    fn is_in_step(&self, from: FeatureId, to: FeatureId) -> bool {
        let [from, to] = [from, to].map(|id| stance(&self.features[id], self.up));
        let step = unit(to.origin - from.origin).unwrap_or_default();
        from.direction.dot(&to.direction) > 0.0
            || perpendicular(&step, &from.direction)
            || parallel(&step, &from.direction)
    }

    /// The feature at a place whose axis is parallel to a direction.
    fn at(&self, place: Point, direction: &Vector) -> Option<FeatureId> {
        let near = self.left.locate_within_distance(place.into(), self.tolerance.powi(2));
        near.map(|found| found.data).filter(|&id| parallel(&self.features[id].frame.z, direction)).min()
    }

    /// The whole circles about a round part's own axis, if they take all of a group that is off that axis. Its designer
    /// drew those, even where some of their members also make a row or a grid.
    fn bolt_circles(&self, group: &[FeatureId], axis: &Axis) -> Option<Vec<Pattern>> {
        /// More are a perforation, whose lattice happens to have the axis in its middle.
        const MOST_CIRCLES: usize = 6;
        let mut rings = Vec::<(Uv, Vec<FeatureId>)>::new();
        for &id in group.iter().filter(|&&id| axis.distance(&self.origin(id)) > self.tolerance) {
            let place = Uv::new(axis.distance(&self.origin(id)), axis.height(&self.origin(id)));
            match rings.iter().position(|(known, _)| (known - place).norm() <= self.tolerance) {
                Some(index) => rings[index].1.push(id),
                None if rings.len() < MOST_CIRCLES => rings.push((place, vec![id])),
                None => return None,
            }
        }
        let circle = |(_, mut ring): (Uv, Vec<FeatureId>)| {
            let seed = ring[0];
            let step = |id: FeatureId| self.origin(id) - self.origin(seed);
            ring.sort_by(|&a, &b| step(a).norm().total_cmp(&step(b).norm()));
            let [_, ahead, behind, ..] = ring[..] else { return None };
            let is_whole = |pitch: f64| ring.len() as f64 * pitch > TAU - CLOSING_ERROR;
            self.circle(seed, step(ahead), step(behind)).filter(|circle| {
                circle.members.len() == ring.len()
                    && matches!(circle.layout, Layout::Circular { pitch, .. } if is_whole(pitch))
            })
        };
        rings.into_iter().map(circle).collect::<Option<Vec<_>>>().filter(|circles| !circles.is_empty())
    }

    fn largest_through(&self, seed: FeatureId) -> Option<Pattern> {
        /// As many as surround one feature in a grid. The steps to these are the only ones tried.
        const NEIGHBOURS: usize = 8;
        /// In tolerances. After a shorter step the same feature could be found again, and the row would never end.
        const SHORTEST_STEP: f64 = 4.0;
        let near = self.left.nearest_neighbor_iter(self.origin(seed).into()).take(NEIGHBOURS + 1);
        let steps: Vec<_> = near
            .map(|found| self.origin(found.data) - self.origin(seed))
            .filter(|step| step.norm() > SHORTEST_STEP * self.tolerance)
            .collect();
        let mut found = Vec::new();
        for (index, &first) in steps.iter().enumerate() {
            let row = self.row(seed, first);
            for &second in &steps[index + 1..] {
                if row.len() > 1 && perpendicular(&first.normalize(), &second.normalize()) {
                    found.push(self.grid(&row, [first, second]));
                }
                if let Some(circle) = self.circle(seed, first, second) {
                    found.push(circle);
                }
            }
            found.push(Pattern { members: row, layout: Layout::Linear { step: first } });
            // Nothing beats a pattern that takes them all, unless it is a circle of four that is also a grid.
            if found.iter().any(|pattern| pattern.members.len() == self.left.size() && pattern.members.len() > 4) {
                break;
            }
        }
        // Of two that are as large, a circle gives way: four features on a square are a grid, unless
        // they are about the part's axis.
        let is_circular = |pattern: &Pattern| matches!(pattern.layout, Layout::Circular { .. });
        let largest = found.into_iter().min_by_key(|pattern| (Reverse(pattern.members.len()), is_circular(pattern)));
        largest.filter(|pattern| pattern.members.len() >= FEWEST_MEMBERS)
    }

    /// The features at whole steps from the seed, both ways, as far as there is no gap.
    fn row(&self, seed: FeatureId, step: Vector) -> Vec<FeatureId> {
        let direction = self.features[seed].frame.z;
        let run = |step: Vector| {
            std::iter::successors(Some(seed), move |&last| {
                self.at(self.origin(last) + step, &direction).filter(|&next| self.is_in_step(last, next))
            })
        };
        let mut row: Vec<_> = run(-step).skip(1).collect();
        row.reverse();
        row.extend(run(step));
        row
    }

    /// The row with all of its whole copies along the second step.
    fn grid(&self, row: &[FeatureId], steps: [Vector; 2]) -> Pattern {
        let shifted = |row: &Vec<FeatureId>, step: Vector| {
            row.iter()
                .map(|&id| {
                    self.at(self.origin(id) + step, &self.features[id].frame.z)
                        .filter(|&next| self.is_in_step(id, next))
                })
                .collect()
        };
        let run = |step: Vector| std::iter::successors(Some(row.to_vec()), move |last| shifted(last, step));
        let mut rows: Vec<_> = run(-steps[1]).skip(1).collect();
        rows.reverse();
        rows.extend(run(steps[1]));
        Pattern {
            members: rows.concat(),
            layout: if rows.len() > 1 {
                Layout::Grid { steps, columns: row.len() }
            } else {
                Layout::Linear { step: steps[0] }
            },
        }
    }

    /// The circle on which the seed has these two neighbours: a whole one, or an arc of at least four.
    fn circle(&self, seed: FeatureId, ahead: Vector, behind: Vector) -> Option<Pattern> {
        /// Radians. With less of a bend at the seed, the three are a row.
        const SMALLEST_PITCH: f64 = 0.005;
        /// The share of one pitch by which a turn may fall short and still have room for another member.
        const PITCH_SHORTFALL: f64 = 0.01;
        let normal = unit(ahead.cross(&behind))?;
        let pitch = angle_between(&ahead, &-behind);
        if (ahead.norm() - behind.norm()).abs() > self.tolerance || pitch < SMALLEST_PITCH {
            return None;
        }
        // A pitch that nearly divides the turn is made to, so that its error does not add up.
        let count = (TAU / pitch).round();
        let pitch = if (count * pitch - TAU).abs() < CLOSING_ERROR { TAU / count } else { pitch };
        let radius = ahead.norm() / (2.0 * (pitch / 2.0).sin());
        let axis = Axis::new(self.origin(seed) + unit(ahead + behind)? * radius, normal);
        let turned = |steps: f64| {
            let turn = Rotation3::from_axis_angle(&Unit::new_unchecked(normal), steps * pitch);
            self.at(axis.origin + turn * (self.origin(seed) - axis.origin), &(turn * self.features[seed].frame.z))
        };
        let most = (TAU / pitch + PITCH_SHORTFALL) as usize;
        let forward: Vec<_> = (0..most).map_while(|steps| turned(steps as f64)).collect();
        let mut members: Vec<_> = (1..=most - forward.len()).map_while(|steps| turned(-(steps as f64))).collect();
        members.reverse();
        members.extend(forward);
        let is_whole = members.len() as f64 * pitch > TAU - CLOSING_ERROR;
        // Any three at equal distances are on some arc.
        (is_whole || members.len() > FEWEST_MEMBERS)
            .then_some(Pattern { members, layout: Layout::Circular { axis, radius, pitch } })
    }
}

#[cfg(test)]
mod tests {
    use sidecad_base::units::number;
    use sidecad_builder::{Outline, Part};

    use super::*;
    use crate::Options;
    use crate::testing::recognised;

    /// Each hole is x, y and a diameter.
    #[track_caller]
    fn check(holes: &[[f64; 3]], expected: &[&str]) {
        check_in(Part::block(100.0, 60.0, 20.0), holes, expected);
    }

    #[track_caller]
    fn check_in(mut part: Part, holes: &[[f64; 3]], expected: &[&str]) {
        for &[x, y, diameter] in holes {
            part.pierce(part.top(), &Outline::circle([x, y], diameter), part.bottom());
        }
        let text = |Pattern { members, layout }: &Pattern| match *layout {
            Layout::Linear { step } => format!("{} in a row, {} apart", members.len(), number(step.norm(), 3)),
            Layout::Grid { steps, columns } => {
                let [along, across] = steps.map(|step| number(step.norm(), 3));
                format!("{columns} × {} in a grid of {along} × {across}", members.len() / columns)
            }
            Layout::Circular { radius, pitch, .. } => {
                format!("{} on R{}, {}° apart", members.len(), number(radius, 3), number(pitch.to_degrees(), 3))
            }
        };
        assert_eq!(Vec::from_iter(recognised(&part, &Options::default()).patterns.iter().map(text)), expected);
    }

    #[test]
    fn holes_from_opposite_faces_make_no_slanted_grid() {
        let mut part = Part::block(100.0, 60.0, 20.0);
        for x in [20.0, 50.0, 80.0] {
            part.sink(part.top(), &Outline::circle([x, 20.0], 4.0), 5.0);
            part.sink(part.bottom(), &Outline::circle([x, 40.0], 4.0), 5.0);
        }
        check_in(part, &[], &["3 in a row, 30 apart"; 2]);
    }

    fn grid(xs: &[f64], ys: &[f64]) -> Vec<[f64; 3]> {
        ys.iter().flat_map(|&y| xs.iter().map(move |&x| [x, y, 4.0])).collect()
    }

    fn arc(count: u32, degrees: f64) -> Vec<[f64; 3]> {
        let angles = (0..count).map(|index| (f64::from(index) * degrees).to_radians());
        angles.map(|angle| [50.0 + 20.0 * angle.cos(), 30.0 + 20.0 * angle.sin(), 4.0]).collect()
    }

    #[test]
    fn rows_and_grids() {
        check(&grid(&[10.0, 25.0, 40.0, 55.0], &[30.0]), &["4 in a row, 15 apart"]);
        check(&grid(&[10.0, 25.0, 40.0], &[10.0, 30.0]), &["3 × 2 in a grid of 15 × 20"]);
    }

    #[test]
    fn whole_circles_and_arcs() {
        check(&arc(6, 60.0), &["6 on R20, 60° apart"]);
        check(&arc(3, 120.0), &["3 on R20, 120° apart"]);
        check(&arc(4, 35.0), &["4 on R20, 35° apart"]);
    }

    #[test]
    fn four_on_a_square_are_a_grid() {
        check(&grid(&[10.0, 30.0], &[10.0, 30.0]), &["2 × 2 in a grid of 20 × 20"]);
    }

    #[test]
    fn a_round_part_has_bolt_circles_about_its_axis() {
        let flange = || Part::extruded(&Outline::circle([50.0, 30.0], 120.0), 20.0);
        check_in(flange(), &arc(4, 90.0), &["4 on R20, 90° apart"]);
        let outer = arc(6, 60.0).into_iter().map(|[x, y, size]| [2.0 * x - 50.0, 2.0 * y - 30.0, size]);
        let both = Vec::from_iter(arc(6, 60.0).into_iter().chain(outer));
        check_in(flange(), &both, &["6 on R20, 60° apart", "6 on R40, 60° apart"]);
    }

    #[test]
    fn a_grid_on_a_round_part_stays_one() {
        let flange = || Part::extruded(&Outline::circle([50.0, 30.0], 120.0), 20.0);
        check_in(flange(), &grid(&[30.0, 70.0], &[20.0, 40.0]), &["2 × 2 in a grid of 20 × 40"]);
        check_in(flange(), &grid(&[20.0, 40.0], &[10.0, 30.0]), &["2 × 2 in a grid of 20 × 20"]);
        let lattice = grid(&[20.0, 40.0, 60.0, 80.0], &[0.0, 20.0, 40.0, 60.0]);
        check_in(flange(), &lattice, &["4 × 4 in a grid of 20 × 20"]);
    }

    #[test]
    fn too_few_uneven_or_unlike_holes_are_no_pattern() {
        check(&grid(&[10.0, 25.0], &[30.0]), &[]);
        check(&arc(3, 35.0), &[]);
        check(&grid(&[10.0, 25.0, 40.1], &[30.0]), &[]);
        check(&[[10.0, 30.0, 4.0], [25.0, 30.0, 4.1], [40.0, 30.0, 4.0]], &[]);
    }
}
