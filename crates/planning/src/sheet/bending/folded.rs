//! The partly folded sheet in space. The flat is its middle surface at z = 0, with the viewer above.

use nalgebra::{Isometry3, Translation3, UnitQuaternion};
use sidecad_brep::geometry::{Aabb, Point, Span, Uv, Vector, encloses};
use sidecad_features::flat::{FlatPattern, Hinge};

/// In thicknesses: how far an edge must stand out on both sides of a wall's middle surface to pass through it.
const PIERCING_DEPTH: f64 = 0.25;

pub struct Folded<'a> {
    flat: &'a FlatPattern,
    /// By bend: the share of its angle that it has turned through.
    shares: &'a [f64],
    /// By hinge: the motion of what it carries.
    motions: Vec<Isometry3<f64>>,
}

fn lift(place: Uv, height: f64) -> Point {
    place.push(height).into()
}

impl<'a> Folded<'a> {
    pub fn new(flat: &'a FlatPattern, shares: &'a [f64]) -> Self {
        let mut folded = Self { flat, shares, motions: Vec::new() };
        for hinge in &flat.linkage.hinges {
            folded.motions.push(folded.along(hinge, 1.0));
        }
        folded
    }

    fn motion(&self, carrier: Option<usize>) -> Isometry3<f64> {
        carrier.map_or_else(Isometry3::identity, |hinge| self.motions[hinge])
    }

    /// The motion of the sheet at this `part` of the way round a hinge's arc.
    fn along(&self, hinge: &Hinge, part: f64) -> Isometry3<f64> {
        let (bend, share) = (&self.flat.bends[hinge.bend], self.shares[hinge.bend]);
        let (outward, inward) = (hinge.outward().push(0.0), self.inward(hinge));
        let centre = lift(hinge.ends[0], 0.0) - outward * (share * bend.allowance / 2.0)
            + inward * (bend.radius + self.flat.thickness / 2.0);
        let turn = UnitQuaternion::from_scaled_axis(outward.cross(&inward) * (part * share * bend.angle));
        let consumed = Translation3::from(-outward * (part * share * bend.allowance));
        self.motion(hinge.carrier) * Isometry3::rotation_wrt_point(turn, centre) * consumed
    }

    fn inward(&self, hinge: &Hinge) -> Vector {
        if self.flat.bends[hinge.bend].up { Vector::z() } else { -Vector::z() }
    }

    /// The motion that puts a hinge under the punch, whose tip is at the origin with y along it and z up.
    pub fn on_brake(&self, hinge: &Hinge) -> Isometry3<f64> {
        let (outward, inward) = (hinge.outward().push(0.0), self.inward(hinge));
        let axes = UnitQuaternion::from_basis_unchecked(&[outward, inward.cross(&outward), inward]);
        let tip = lift(hinge.ends[0], 0.0) + inward * (self.flat.thickness / 2.0);
        (self.along(hinge, 0.5) * Isometry3::from_parts(tip.coords.into(), axes)).inverse()
    }

    /// Both skins of every wall as seen along the brake, but only what lies within `slab` along it.
    pub fn silhouette(&self, on_brake: &Isometry3<f64>, slab: Span) -> Vec<[Uv; 2]> {
        let (mut lines, mut cuts) = (Vec::new(), [Vec::new(), Vec::new()]);
        for wall in &self.flat.linkage.walls {
            let motion = on_brake * self.motion(wall.carrier);
            let skin = (motion * Vector::z()).xz() * (self.flat.thickness / 2.0);
            let mut add = |[a, b]: [Uv; 2]| lines.extend([[a + skin, b + skin], [a - skin, b - skin]]);
            for [a, b] in wall.edges.iter().map(|edge| edge.map(|end| motion * lift(end, 0.0))) {
                let at = |y: f64| a.lerp(&b, (y - a.y) / (b.y - a.y)).coords.xz();
                if a.y.max(b.y) > slab.low && a.y.min(b.y) < slab.high {
                    add([a, b].map(|end| if slab.holds(end.y) { end.coords.xz() } else { at(slab.clamp(end.y)) }));
                }
                for (cuts, y) in cuts.iter_mut().zip([slab.low, slab.high]).filter(|(_, y)| (a.y > *y) != (b.y > *y)) {
                    cuts.push(at(y));
                }
            }
            // Each face of the slab cuts the wall in lines, which run between alternate crossings of the wall's edges.
            for cuts in &mut cuts {
                cuts.sort_by(|a, b| a.perp(&skin).total_cmp(&b.perp(&skin)));
                cuts.chunks_exact(2).for_each(|pair| add([pair[0], pair[1]]));
                cuts.clear();
            }
        }
        lines
    }

    /// The pairs of walls in which an edge of the first passes through the second.
    pub fn clashes(&self) -> Vec<[usize; 2]> {
        let walls = &self.flat.linkage.walls;
        let depth = PIERCING_DEPTH * self.flat.thickness;
        let motions: Vec<_> = walls.iter().map(|wall| self.motion(wall.carrier)).collect();
        let corners = |wall: usize| walls[wall].edges.iter().flatten().map(|&end| lift(end, 0.0));
        let boxes: Vec<_> = (0..walls.len()).map(|wall| Aabb::of(corners(wall).map(|it| motions[wall] * it))).collect();
        let pierces = |&[first, second]: &[usize; 2]| {
            let motion = motions[second].inv_mul(&motions[first]);
            walls[first].edges.iter().map(|edge| edge.map(|end| motion * lift(end, 0.0))).any(|[a, b]| {
                let crosses = a.z.min(b.z) < -depth && a.z.max(b.z) > depth;
                crosses && encloses(walls[second].edges.iter().copied(), a.lerp(&b, a.z / (a.z - b.z)).coords.xy())
            })
        };
        let pairs = (0..walls.len()).flat_map(|first| (0..walls.len()).map(move |second| [first, second]));
        let meet = |a: &Aabb, b: &Aabb| (0..3).all(|axis| a.min[axis] <= b.max[axis] && b.min[axis] <= a.max[axis]);
        pairs
            .filter(|&[first, second]| first != second && meet(&boxes[first], &boxes[second]))
            .filter(pierces)
            .collect()
    }
}
