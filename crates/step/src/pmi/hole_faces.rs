//! Which faces are a hole feature's walls, floors and cone: among those that the file ties to it, or else on its axis.

use sidecad_brep::geometry::{Aabb, Axis, Span, Surface, least, parallel};
use sidecad_brep::model::pmi::Dimension;
use sidecad_brep::model::{Face, FaceId};

use super::hole_definition::{Bore, HoleDefinition};
use super::places::Places;

/// Millimetres by which a face may miss a hole's axis or its limits. Sizes in inches are rounded to half of this.
pub const SLACK: f64 = 0.025;
/// Degrees by which a cone may miss a countersink's limits.
const ANGLE_SLACK: f64 = 0.5;

/// A face that may be part of a hole.
#[derive(Clone, Copy)]
pub struct Site {
    pub body: usize,
    pub face: FaceId,
    /// How far below the hole's mouth it starts; zero for a face that the file ties to the hole.
    pub depth: f64,
}

pub struct HoleFaces {
    /// For each of the definition's bores.
    pub walls: Vec<Vec<Site>>,
    pub cones: Vec<Site>,
    /// Walls of its size further along its axis, past a gap. They may be its own, or another hole's.
    pub beyond: Vec<Site>,
    /// From the mouth into the material, if the faces were found by it.
    pub axis: Option<Axis>,
}

/// Whether a measure is within a size's limits, or between them and its nominal value.
fn fits(size: &Dimension, measured: f64, slack: f64) -> bool {
    let allowed = Span::of(size.deviations().into_iter().flatten().chain([0.0]));
    size.nominal.is_some_and(|nominal| allowed.grown(slack).holds(measured - nominal))
}

impl Places<'_> {
    pub fn face(&self, site: Site) -> &Face {
        &self.model.bodies[site.body].faces[site.face]
    }

    /// `axis` starts at the mouth, and is given with the part that it is in.
    pub fn hole_faces(&self, hole: &HoleDefinition, tied: &[Site], axis: Option<(usize, Axis)>) -> HoleFaces {
        // The axis should point into the material, but is taken the other way if only that finds the hole.
        let directed = axis.into_iter().flat_map(|(part, axis)| [axis, axis.reversed()].map(|axis| (part, axis)));
        let width = hole.bores.iter().filter_map(|bore| bore.diameter.nominal).fold(0.0, f64::max);
        let has_wall = |sites: &Vec<Site>| sites.iter().any(|&site| self.bore_of(hole, site).is_some());
        let found = directed.map(|(part, axis)| (axis, self.ahead(part, axis, width))).find(|(_, it)| has_wall(it));
        let (axis, mut on_axis) = found.map_or((None, Vec::new()), |(axis, sites)| (Some(axis), sites));
        let mut beyond = on_axis.split_off(axis.map_or(0, |axis| self.unbroken(&on_axis, &axis, width)));
        beyond.retain(|&site| tied.is_empty() && self.bore_of(hole, site).is_some());
        let pick = |is_wanted: &dyn Fn(Site) -> bool| {
            let among = |sites: &[Site]| Vec::from_iter(sites.iter().copied().filter(|&site| is_wanted(site)));
            Some(among(tied)).filter(|found| !found.is_empty()).unwrap_or_else(|| among(&on_axis))
        };
        let walls = (0..hole.bores.len()).map(|bore| pick(&|site| self.bore_of(hole, site) == Some(bore))).collect();
        let mut cones = pick(&|site| self.is_taper(hole, site));
        // Further along the axis may be the like countersink of another hole.
        let nearest = cones.iter().map(|cone| cone.depth).fold(f64::INFINITY, f64::min);
        cones.retain(|cone| cone.depth <= nearest + SLACK);
        HoleFaces { walls, cones, beyond, axis }
    }

    /// How many of the faces, which are in order of depth, come before a gap such as that between a clevis's ears.
    fn unbroken(&self, sites: &[Site], axis: &Axis, width: f64) -> usize {
        // Fillets, chamfers and a clamp's slit make narrower ones.
        let widest_gap = width / 2.0;
        let mut end = sites.first().map_or(0.0, |first| first.depth);
        let goes_on = |site: &&Site| {
            let is_near = site.depth <= end + widest_gap;
            end = end.max(self.depths(**site, axis).high);
            is_near
        };
        sites.iter().take_while(goes_on).count()
    }

    /// How far below the mouth a face starts and ends.
    fn depths(&self, site: Site, axis: &Axis) -> Span {
        let (span, mouth) =
            (self.solid(site.body).extent(site.face, &axis.direction), axis.origin.coords.dot(&axis.direction));
        Span::new(span.low - mouth, span.high - mouth)
    }

    /// Whether any of the faces starts or ends at a depth below the mouth.
    pub fn has_depth(&self, sites: impl Iterator<Item = Site>, axis: &Axis, depth: &Dimension) -> bool {
        let mut ends = sites.map(|site| self.depths(site, axis)).flat_map(|span| [span.low, span.high]);
        ends.any(|end| fits(depth, end, SLACK))
    }

    /// The hollow cylinders about an axis, and the hollow cones that open toward its origin, beyond that origin and
    /// in order of depth.
    fn ahead(&self, part: usize, axis: Axis, width: f64) -> Vec<Site> {
        let mut sites = Vec::new();
        for body in self.model.parts[part].bodies.clone() {
            let solid = self.solid(body);
            let bounds = solid.loose_bounds();
            let reach = (bounds.min - axis.origin).norm() + bounds.diagonal();
            // A wall may be split into faces whose boxes miss the axis, so its width is added.
            let corridor = Aabb::of([axis.origin, axis.at(reach)]).grown(width);
            for face in solid.faces_near(corridor) {
                let Face { surface, flipped, .. } = &self.model.bodies[body].faces[face];
                let frame = match surface {
                    Surface::Cylinder { frame, .. } => frame,
                    Surface::Cone { frame, .. } if frame.z.dot(&axis.direction) < 0.0 => frame,
                    _ => continue,
                };
                if *flipped && frame.axis().is_coaxial(&axis, &axis.origin, SLACK) {
                    let depths = self.depths(Site { body, face, depth: 0.0 }, &axis);
                    if depths.high > SLACK {
                        sites.push(Site { body, face, depth: depths.low.max(0.0) });
                    }
                }
            }
        }
        sites.sort_by(|a, b| a.depth.total_cmp(&b.depth));
        sites
    }

    /// The index of the bore whose wall a face is.
    fn bore_of(&self, hole: &HoleDefinition, site: Site) -> Option<usize> {
        let Face { surface: Surface::Cylinder { radius, .. }, flipped: true, .. } = *self.face(site) else {
            return None;
        };
        let reaches = |bore: &Bore| {
            bore.depth.as_ref().and_then(|depth| depth.nominal).is_none_or(|depth| site.depth < depth - SLACK)
        };
        let bores = hole.bores.iter().enumerate();
        let possible = bores.filter(|(_, bore)| fits(&bore.diameter, 2.0 * radius, SLACK) && reaches(bore));
        let miss = |bore: &Bore| bore.diameter.nominal.map_or(f64::INFINITY, |size| (size - 2.0 * radius).abs());
        least(possible, |(_, bore)| miss(bore)).map(|(index, _)| index)
    }

    /// A drill's point may have a countersink's angle, but is no wider than the drilled hole.
    fn is_taper(&self, hole: &HoleDefinition, site: Site) -> bool {
        let (Some(taper), Surface::Cone { slope, .. }) = (&hole.taper, &self.face(site).surface) else { return false };
        let drilled = hole.bores[0].diameter.nominal.unwrap_or_default();
        fits(&taper.angle, 2.0 * slope.atan().to_degrees(), ANGLE_SLACK)
            && self.cone_radius(site).is_some_and(|radius| radius > drilled / 2.0 + SLACK)
    }

    /// The radius at a cone's wide end.
    fn cone_radius(&self, site: Site) -> Option<f64> {
        let Surface::Cone { frame, slope } = &self.face(site).surface else { return None };
        Some(slope * (self.solid(site.body).extent(site.face, &frame.z).high - frame.origin.coords.dot(&frame.z)))
    }

    /// The faces at which a wall's depth ends, beside it or beyond a fillet: a flat floor, or a cone that narrows.
    pub fn floors(&self, wall: Site) -> Vec<Site> {
        let Surface::Cylinder { frame: own, radius } = self.face(wall).surface else { return Vec::new() };
        let middle = self.solid(wall.body).extent(wall.face, &own.z).middle();
        let centre = own.axis().at(middle - own.origin.coords.dot(&own.z));
        let is_floor = |&site: &Site| match self.face(site).surface {
            // The wall is on the air's side of its floor, and on the material's side of the face around its mouth.
            Surface::Plane(frame) => {
                parallel(&frame.z, &own.z) && (centre - frame.origin).dot(&frame.z) * self.face(site).sign() > 0.0
            }
            Surface::Cone { frame, .. } => {
                frame.axis().is_coaxial(&own.axis(), &centre, SLACK)
                    && self.cone_radius(site).is_some_and(|widest| widest < radius + SLACK)
            }
            _ => false,
        };
        let fillets = self.neighbours(wall).filter(|&site| matches!(self.face(site).surface, Surface::Torus { .. }));
        self.neighbours(wall).chain(fillets.flat_map(|fillet| self.neighbours(fillet))).filter(is_floor).collect()
    }

    fn neighbours(&self, site: Site) -> impl Iterator<Item = Site> {
        let body = &self.model.bodies[site.body];
        let across =
            body.faces[site.face].coedges().filter_map(move |coedge| body.edges[coedge.edge].face_across(site.face));
        across.map(move |face| Site { face, ..site })
    }
}
