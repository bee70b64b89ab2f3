//! The waste that is left, gathered into lumps that hang together.

use foldhash::HashMap;
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::{Point, Vector};
use sidecad_brep::model::FaceId;

use super::Stock;
use crate::facets::Facets;

/// In pitches: the side of the cubes in which waste is gathered. Those that touch are one lump.
const CUBE: f64 = 2.0;
/// Millimetres. A lump's depth is measured up to this.
const DEEPEST: f64 = 3.0;
/// About how many of a lump's points are tested for its depth and its faces.
const MOST_TESTED: usize = 1500;

#[derive(Clone)]
pub struct Lump {
    pub volume: f64,
    /// A point in it, near its middle.
    pub centre: Point,
    /// How far it stands off the part.
    pub depth: f64,
    /// Those that it lies on.
    pub faces: Vec<FaceId>,
    /// Whether it touches the part nowhere, and so falls off.
    pub is_loose: bool,
    /// All through it.
    pub points: Vec<Point>,
}

struct Cube {
    key: [i32; 3],
    volume: f64,
    point: Point,
    /// From there to either end of its stretch of waste.
    reach: Vector,
}

impl Stock {
    /// The largest first.
    pub fn lumps(&self, part: &Facets, cancel: &Cancel) -> Result<Vec<Lump>, Cancelled> {
        let cubes = self.cubes(part, cancel)?;
        let mut left: HashMap<_, _> = cubes.iter().map(|cube| (cube.key, cube)).collect();
        let mut lumps = Vec::new();
        for seed in &cubes {
            cancel.check()?;
            let mut members = Vec::from_iter(left.remove(&seed.key));
            let mut done = 0;
            while let Some(&&Cube { key: [x, y, z], .. }) = members.get(done) {
                done += 1;
                members.extend(
                    (0..27).filter_map(|it| left.remove(&[x + it % 3 - 1, y + it / 3 % 3 - 1, z + it / 9 - 1])),
                );
            }
            if !members.is_empty() {
                lumps.push(self.lump(&members, part));
            }
        }
        lumps.sort_by(|a, b| b.volume.total_cmp(&a.volume));
        Ok(lumps)
    }

    fn cubes(&self, part: &Facets, cancel: &Cancel) -> Result<Vec<Cube>, Cancelled> {
        let grid = &self.grid;
        let (mut cubes, mut known) = (Vec::<Cube>::new(), HashMap::default());
        for (line, stretch) in grid.lines().flat_map(|line| self.waste.on(line).iter().map(move |it| (line, it))) {
            cancel.check()?;
            let is_on_part = |share| part.nearest(&grid.point(line, stretch.at(share)), self.tolerance).is_some();
            if [0.5, 0.15, 0.85].into_iter().all(is_on_part) {
                continue;
            }
            let steps = (stretch.length() / (CUBE * grid.pitch)).ceil().max(1.0);
            for along in (0..steps as u32).map(|step| stretch.at((f64::from(step) + 0.5) / steps)) {
                let key = grid.place(line, along).map(|value| (value / (CUBE * grid.pitch)) as i32).into();
                let index = *known.entry(key).or_insert(cubes.len());
                if index == cubes.len() {
                    let point = grid.point(line, along);
                    let reach = grid.point(line, along + stretch.length() / steps / 2.0) - point;
                    cubes.push(Cube { key, volume: 0.0, point, reach });
                }
                cubes[index].volume += stretch.length() / steps * grid.section();
            }
        }
        Ok(cubes)
    }

    fn lump(&self, cubes: &[&Cube], part: &Facets) -> Lump {
        let volume: f64 = cubes.iter().map(|cube| cube.volume).sum();
        let points: Vec<_> = cubes.iter().map(|cube| cube.point).collect();
        let middle = Point::from(points.iter().map(|point| point.coords).sum::<Vector>() / points.len() as f64);
        let centre = sidecad_brep::geometry::least(points.iter().copied(), |point| (point - middle).norm());
        let (mut depth, mut faces) = (0.0_f64, Vec::new());
        let beside = CUBE * self.grid.pitch;
        for Cube { point, reach, .. } in cubes.iter().step_by(cubes.len().div_ceil(MOST_TESTED)) {
            for place in [*point, point + reach, point - reach] {
                if depth < DEEPEST && part.nearest(&place, depth).is_none() {
                    depth = part.nearest(&place, DEEPEST).map_or(DEEPEST, |(_, distance)| distance);
                }
            }
            faces.extend(part.nearest(point, beside).map(|(face, _)| face));
        }
        faces.sort_by_key(|face| face.0);
        faces.dedup();
        let is_loose = faces.is_empty() && points.iter().all(|point| part.nearest(point, 2.0 * beside).is_none());
        Lump { is_loose, volume, centre: centre.unwrap_or(middle), depth, faces, points }
    }
}
