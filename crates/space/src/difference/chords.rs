//! The lines, one through each square of a quadtree, and the stretches of them that are in one body alone.

use std::ops::Range;

use foldhash::HashMap;
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::{Aabb, Axis, Point, Span, Surface, Uv, least, ray_meets_analytic, refine_hit};
use sidecad_brep::model::FaceId;

use super::skins::{SkinFace, Skins, Triangle};
use crate::facets::{area_vector, sides};

/// A square is halved while its side is over this many of the pitch that a face in it asks for.
const COARSEST: f64 = std::f64::consts::SQRT_2;
/// A square with a fine face in it has at least so many lines across. A region goes on beyond its changed faces, and
/// would be lost there between wide lines.
const GRADING: f64 = 8.0;
/// In sags: how far apart two bodies' triangles may be where their faces are one.
const MESH_NOISE: f64 = 3.0;
/// In sags: beside a longer chord, a free-form face's triangles are near enough, and spare the search of the face.
const THIN: f64 = 40.0;
/// In pitches: how far apart along their lines two neighbouring chords of one slanting layer may be.
const STEEPEST: f64 = 2.0;

/// A stretch of a line that is in one body alone.
pub(super) struct Chord {
    /// The body that has the material.
    pub side: usize,
    /// Of the line, in the view.
    pub place: Uv,
    /// The side of the square that it stands for.
    pub pitch: f64,
    pub ends: [Crossing; 2],
}

#[derive(Clone, Copy)]
pub(super) struct Crossing {
    pub along: f64,
    pub face: SkinFace,
    /// Between the line and the face's normal: negative where it enters the body.
    pub cosine: f64,
    piece: FaceId,
}

impl Chord {
    pub fn span(&self) -> Span {
        Span::new(self.ends[0].along, self.ends[1].along)
    }

    /// Square to the end that it meets more steeply.
    pub fn thickness(&self) -> f64 {
        self.span().length() * self.ends[0].cosine.abs().max(self.ends[1].cosine.abs())
    }

    fn touches(&self, other: &Self) -> bool {
        let has_same_ends = self.ends.map(|end| end.face) == other.ends.map(|end| end.face);
        let reach = if has_same_ends { self.pitch.max(other.pitch) } else { self.pitch.min(other.pitch) };
        self.side == other.side && self.span().overlap(other.span()) > -STEEPEST * reach
    }
}

enum Square {
    /// With the chords of its line.
    Whole(Range<usize>),
    /// Bit 0 of a quarter's index is its column, and bit 1 its row.
    Quartered(Box<[Square; 4]>),
}

/// All chords, and the pairs of them that lie side by side.
pub(super) fn run(skins: &Skins, cancel: &Cancel) -> Result<(Vec<Chord>, Vec<[usize; 2]>), Cancelled> {
    let bounds = Aabb::of(skins.triangles.iter().flat_map(|triangle| triangle.corners));
    let mut lines = Lines { skins, cancel, chords: Vec::new(), joints: Vec::new(), hints: HashMap::default() };
    if bounds.is_finite() {
        let all = Vec::from_iter(skins.triangles.iter().map(Shadow::of));
        let side = (bounds.max - bounds.min).xy().max();
        lines.cover(bounds.centre().xy().coords, side, side, &Vec::from_iter(&all))?;
    }
    Ok((lines.chords, lines.joints))
}

/// Where a square's line is. At the middles, a narrow face along a row or a diagonal would be met by too many or too few.
fn scattered(centre: Uv, side: f64) -> Uv {
    /// Steps that are far from every simple fraction, and so spread evenly.
    const STEPS: [f64; 2] = [0.618_033_988_749_895, 0.414_213_562_373_095];
    centre + Uv::from_fn(|axis, _| (centre[1 - axis] / side * STEPS[axis]).rem_euclid(1.0) - 0.5) * side
}

/// A triangle as the lines see it.
struct Shadow<'a> {
    triangle: &'a Triangle,
    bounds: [Span; 2],
    /// For each side, its inward normal and how far along that the side is.
    sides: [(Uv, f64); 3],
}

impl<'a> Shadow<'a> {
    fn of(triangle: &'a Triangle) -> Self {
        let sense = area_vector(triangle.corners).z.signum();
        let side = |[from, to]: [Point; 2]| {
            let inward = Uv::new(from.y - to.y, to.x - from.x) * sense;
            // The middle is the same for both triangles of a side, so no line passes between them.
            (inward, inward.dot(&((from.coords + to.coords).xy() / 2.0)))
        };
        let bounds = [0, 1].map(|axis| Span::of(triangle.corners.map(|corner| corner[axis])));
        Self { triangle, bounds, sides: sides(triangle.corners).map(side) }
    }

    /// Whether it meets the square that reaches so far from a centre.
    #[inline]
    fn meets(&self, centre: Uv, reach: f64) -> bool {
        self.bounds[0].grown(reach).holds(centre.x)
            && self.bounds[1].grown(reach).holds(centre.y)
            && self.sides.iter().all(|(inward, at)| inward.dot(&centre) + reach * inward.abs().sum() > *at)
    }
}

struct Lines<'a> {
    skins: &'a Skins<'a>,
    cancel: &'a Cancel,
    chords: Vec<Chord>,
    joints: Vec<[usize; 2]>,
    /// Where each free-form face was last crossed, which is near to where it will be next.
    hints: HashMap<(usize, FaceId), Uv>,
}

impl Lines<'_> {
    /// `widest` is the pitch that the square's surroundings ask for.
    fn cover(&mut self, centre: Uv, side: f64, widest: f64, shadows: &[&Shadow]) -> Result<Square, Cancelled> {
        let finest = shadows.iter().map(|shadow| shadow.triangle.pitch).fold(widest, f64::min);
        if shadows.is_empty() || side <= COARSEST * finest {
            let first = self.chords.len();
            self.run_line(scattered(centre, side), side, shadows);
            return Ok(Square::Whole(first..self.chords.len()));
        }
        self.cancel.check()?;
        let mut within = Vec::with_capacity(shadows.len());
        let mut quarter = |x: f64, y: f64| {
            let centre = centre + Uv::new(x, y) * side / 4.0;
            within.clear();
            within.extend(shadows.iter().filter(|shadow| shadow.meets(centre, side / 4.0)));
            self.cover(centre, side / 2.0, finest.max(side / GRADING).min(widest), &within)
        };
        let quarters = [quarter(-1.0, -1.0)?, quarter(1.0, -1.0)?, quarter(-1.0, 1.0)?, quarter(1.0, 1.0)?];
        for (low, step) in [(0, 1), (2, 1), (0, 2), (1, 2)] {
            self.join(&quarters[low], &quarters[low + step], step);
        }
        Ok(Square::Quartered(quarters.into()))
    }

    /// Joins the chords along the border of two squares. `step` is 1 if they are in a row, and 2 if in a column.
    fn join(&mut self, low: &Square, high: &Square, step: usize) {
        fn part(square: &Square, index: usize) -> &Square {
            match square {
                Square::Whole(_) => square,
                Square::Quartered(quarters) => &quarters[index],
            }
        }
        match (low, high) {
            (Square::Whole(chords), _) | (_, Square::Whole(chords)) if chords.is_empty() => {}
            (Square::Whole(ours), Square::Whole(theirs)) => {
                let pairs = ours.clone().flat_map(|a| theirs.clone().map(move |b| [a, b]));
                self.joints.extend(pairs.filter(|&[a, b]| self.chords[a].touches(&self.chords[b])));
            }
            _ => {
                for across in [0, 3 - step] {
                    self.join(part(low, across + step), part(high, across), step);
                }
            }
        }
    }

    fn run_line(&mut self, place: Uv, pitch: f64, shadows: &[&Shadow]) {
        let met = shadows.iter().filter(|shadow| shadow.meets(place, 0.0));
        let mut crossings = self.without_shared(met.map(|shadow| self.crossing(shadow.triangle, place)).collect());
        let rough = Vec::from_iter(crossings.iter().map(|crossing| crossing.along));
        for (index, crossing) in crossings.iter_mut().enumerate() {
            let mut beside = [index.wrapping_sub(1), index + 1].into_iter().filter_map(|other| rough.get(other));
            let is_thin = beside.any(|other| (other - crossing.along).abs() < THIN * self.skins.sag);
            if (is_thin || self.surface(crossing).is_analytic())
                && let Some(along) = self.on_surface(crossing, place)
            {
                crossing.along = along;
            }
        }
        crossings.sort_by(|a, b| a.along.total_cmp(&b.along));
        let first = self.chords.len();
        // 1 in the second body alone, and -1 in the first alone.
        let mut excess = 0_i32;
        for (index, crossing) in crossings.iter().enumerate() {
            excess += if (crossing.cosine < 0.0) == (crossing.face.0 == 1) { 1 } else { -1 };
            match (excess, crossings.get(index + 1)) {
                (0, _) => {}
                (-1 | 1, Some(&next)) => {
                    self.chords.push(Chord { side: usize::from(excess > 0), place, pitch, ends: [*crossing, next] });
                }
                // The line has slipped between two faces, and does not say where the material is.
                _ => return self.chords.truncate(first),
            }
        }
    }

    fn crossing(&self, triangle: &Triangle, place: Uv) -> Crossing {
        let (normal, corner) = (area_vector(triangle.corners).normalize(), triangle.corners[0]);
        let along = corner.z - normal.xy().dot(&(place - corner.coords.xy())) / normal.z;
        Crossing { along, face: self.skins.face_of(triangle), cosine: normal.z, piece: triangle.face }
    }

    /// Leaves out each two crossings of a surface that both bodies have.
    fn without_shared(&self, mut crossings: Vec<Crossing>) -> Vec<Crossing> {
        let Skins { sag, tolerance, .. } = self.skins;
        crossings.sort_by(|a, b| a.along.total_cmp(&b.along));
        let mut kept = Vec::<Crossing>::new();
        for crossing in crossings {
            let is_same = |other: &Crossing| {
                let sag = if self.is_flat(other) && self.is_flat(&crossing) { 0.0 } else { *sag };
                other.face.0 != crossing.face.0
                    && other.cosine * crossing.cosine > 0.0
                    && !self.skins.has_changed(other.face)
                    && (crossing.along - other.along) * other.cosine.abs() <= tolerance + MESH_NOISE * sag
            };
            match kept.iter().rposition(is_same).filter(|_| !self.skins.has_changed(crossing.face)) {
                Some(index) => _ = kept.remove(index),
                None => kept.push(crossing),
            }
        }
        kept
    }

    fn surface(&self, crossing: &Crossing) -> &'_ Surface {
        &self.skins.operands[crossing.face.0].solid.body.faces[crossing.piece].surface
    }

    fn is_flat(&self, crossing: &Crossing) -> bool {
        matches!(self.surface(crossing), Surface::Plane(_))
    }

    /// Where the line meets the curved surface that a triangle stands for; none if it only grazes that.
    fn on_surface(&mut self, crossing: &Crossing, place: Uv) -> Option<f64> {
        if self.is_flat(crossing) {
            return None;
        }
        let (skins, side) = (self.skins, crossing.face.0);
        let (home, surface) = (&skins.homeward[side], &skins.operands[side].solid.body.faces[crossing.piece].surface);
        let ray = Axis::new(home * skins.view.point(place.x, place.y, crossing.along), home * skins.view.z);
        let is_near = |shift: f64| (shift * crossing.cosine).abs() <= MESH_NOISE * skins.sag;
        // A torus has a formula too, but following it is quicker than solving that.
        let shift = if surface.is_analytic() && !matches!(surface, Surface::Torus { .. }) {
            least(ray_meets_analytic(&ray, surface), |shift| shift.abs()).filter(|&shift| is_near(shift))?
        } else {
            let from = |uv: Uv| refine_hit(&ray, surface, 0.0, uv).filter(|&(shift, _)| is_near(shift));
            let hint = self.hints.get(&(side, crossing.piece)).copied();
            let (shift, uv) = hint.and_then(from).or_else(|| from(surface.project(&ray.origin, hint)))?;
            self.hints.insert((side, crossing.piece), uv);
            shift
        };
        Some(crossing.along + shift)
    }
}
