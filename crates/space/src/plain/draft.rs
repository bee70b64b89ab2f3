//! Finds the directions in which a part was drawn from its mould, and stands its drafted walls upright.
//!
//! ```text
//!        ↑ pull
//!     ╱┆      ┆╲
//!    ╱ ┆      ┆ ╲      A wall stands upright on its foot, where a boss is widest and a cavity narrowest.
//!   ●  ┆      ┆  ●     Walls that lean both ways from a parting line have their feet on it, and become one.
//! ```

use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Axis, Frame, Span, Surface, Vector, aligned, parallel, perpendicular, tolerance};
use sidecad_brep::model::{Face, NodeId, Table};

use crate::link::Link;
use crate::walls::STEEPEST_DRAFT;
use crate::workpiece::{FaceFacts, Workpiece};

/// The sines, from about 0.2°, by which a drafted wall looks toward its pull.
const LEAN: Span = Span { low: 0.004, high: STEEPEST_DRAFT };

#[derive(Clone, Copy, Debug)]
pub struct Draft {
    /// The way that the wall opens.
    pub pull: Vector,
    /// Radians.
    pub angle: f64,
    /// Of its foot, along the pull from the origin of coordinates.
    pub level: f64,
}

pub(crate) struct Undrafted {
    pub draft: Draft,
    /// On the upright surface.
    pub face: Face,
    pub facts: FaceFacts,
}

impl Workpiece<'_> {
    pub(super) fn find_drafts(&self, may_change: &dyn Fn(NodeId) -> bool) -> Result<Vec<(NodeId, Draft)>, Cancelled> {
        let mut drafts = Vec::new();
        let mut is_settled: Table<NodeId, bool> =
            self.nodes().map(|node| !may_change(node) || self.blend(node).is_some()).collect();
        for (rank, direction) in self.likely_pulls().into_iter().enumerate() {
            for pull in [direction, -direction] {
                let mut is_tried = is_settled.clone();
                for seed in self.nodes() {
                    if is_tried[seed] || self.plane(seed).is_none() || self.lean(seed, &pull).is_none() {
                        continue;
                    }
                    self.cancel.check()?;
                    let walls = self.flood([seed], |_, link| {
                        !is_tried[link.node] && self.lean(link.node, &pull).is_some() && !self.is_level(link, &pull)
                    });
                    let are_drafted = self.are_drafted(&walls, &pull, rank == 0);
                    let level = self.extent(walls.iter().copied(), &pull).low;
                    for wall in walls {
                        is_tried[wall] = true;
                        if let Some(sine) = self.lean(wall, &pull).filter(|_| are_drafted) {
                            is_settled[wall] = true;
                            drafts.push((wall, Draft { pull, angle: sine.asin(), level }));
                        }
                    }
                }
            }
            // A floor leans toward its drafted wall just as the wall does toward it. The likelier pull decides.
            for node in self.nodes() {
                is_settled[node] |= self.plane(node).is_some_and(|plane| parallel(&plane.direction, &direction));
            }
        }
        Ok(drafts)
    }

    /// The normals of the largest planes. The first has the most area square to it, along it or drafted toward it.
    fn likely_pulls(&self) -> Vec<Vector> {
        const MOST_TRIED: usize = 8;
        let planes = || self.nodes().filter_map(|node| Some((node, self.plane(node)?.direction)));
        let leans = |node, normal: &Vector| self.lean(node, normal).or(self.lean(node, &-normal)).is_some();
        if !planes().any(|(node, normal)| {
            self.links(node).iter().any(|link| leans(link.node, &normal) && self.plane(link.node).is_some())
        }) {
            return Vec::new();
        }
        let mut planes: Vec<_> = planes().map(|(node, normal)| (self.area(node), normal)).collect();
        planes.sort_by(|(a, _), (b, _)| b.total_cmp(a));
        let mut pulls = Vec::<(f64, Vector)>::new();
        for &(_, pull) in &planes {
            if pulls.len() < MOST_TRIED && !pulls.iter().any(|(_, known)| parallel(known, &pull)) {
                let suits = |normal: &Vector| parallel(normal, &pull) || normal.dot(&pull).abs() < LEAN.high;
                pulls.push((planes.iter().filter(|(_, normal)| suits(normal)).map(|(area, _)| area).sum(), pull));
            }
        }
        pulls.sort_by(|(a, _), (b, _)| b.total_cmp(a));
        pulls.into_iter().map(|(_, pull)| pull).collect()
    }

    /// The sine by which a plane, or a cone about the pull, looks toward it, if that is as much as draft is.
    fn lean(&self, node: NodeId, pull: &Vector) -> Option<f64> {
        let sine = match self.surface(node) {
            Surface::Plane(frame) => frame.z.dot(pull),
            Surface::Cone { frame, slope } if parallel(&frame.z, pull) => -frame.z.dot(pull) * slope / slope.hypot(1.0),
            _ => return None,
        };
        Some(sine * self.face(node).sign()).filter(|&sine| LEAN.holds(sine))
    }

    /// Whether an edge runs more across the pull than along it.
    fn is_level(&self, link: &Link, pull: &Vector) -> bool {
        /// The sine of 30°.
        const LEVEL: f64 = 0.5;
        let (_, tangent) = self.body.edges[link.edge].curve.eval(0.5);
        tangent.dot(pull).abs() < LEVEL * tangent.norm()
    }

    /// Whether walls that follow each other lean for the sake of a mould. One plane askew is seldom meant so: it takes
    /// three at one angle, or a floor to stand on that is square to the main pull.
    fn are_drafted(&self, walls: &[NodeId], pull: &Vector, is_main_pull: bool) -> bool {
        let links = || walls.iter().flat_map(|&wall| self.outer_links(wall).map(move |link| (wall, link)));
        // A slope above an upright wall is a lead-in.
        let leads_in = |(wall, link): (NodeId, &Link)| {
            self.is_level(link, pull)
                && self.is_upright(link.node, pull)
                && self.extent([link.node], pull).low < self.extent([wall], pull).low - self.tolerance
        };
        let stands_on_floor = |(_, link): (NodeId, &Link)| {
            link.is_concave() && self.plane(link.node).is_some_and(|floor| aligned(&floor.direction, pull))
        };
        let stands_square = |(wall, link): (NodeId, &Link)| {
            let planes = self.plane(wall).zip(self.plane(link.node)).filter(|_| self.lean(link.node, pull).is_none());
            link.is_concave() && planes.is_some_and(|(a, b)| perpendicular(&a.direction, &b.direction))
        };
        let mut sines: Vec<_> = walls.iter().filter_map(|&wall| self.lean(wall, pull)).collect();
        sines.sort_by(f64::total_cmp);
        let has_three_alike = sines.windows(3).any(|three| three[2] - three[0] < tolerance::ANGLE);
        // A wall that runs up into a ceiling is an undercut from the other side, or is itself a sloping floor.
        let is_roofed = |&&wall: &&NodeId| {
            let is_ceiling = |link: &Link| self.normal_span(link.node, pull).high < -LEAN.low;
            self.outer_links(wall).any(|link| link.is_concave() && self.is_level(link, pull) && is_ceiling(link))
        };
        let is_meant = has_three_alike || is_main_pull && links().any(stands_on_floor) && !links().any(stands_square);
        is_meant && 2 * walls.iter().filter(is_roofed).count() <= walls.len() && !links().any(leads_in)
    }

    pub(super) fn stand_upright(&mut self, drafts: Vec<(NodeId, Draft)>) {
        if drafts.is_empty() {
            return;
        }
        for (node, draft) in drafts {
            let face = Face { surface: self.upright_surface(node, &draft), loops: Vec::new(), ..*self.face(node) };
            self.change(node).undrafted = Some(Undrafted { draft, face, facts: FaceFacts::default() });
            for moved in self.links(node).iter().map(|link| link.node).chain([node]).collect::<Vec<_>>() {
                self.change(moved).boundary.take();
            }
        }
        self.sort_into_classes();
    }

    fn upright_surface(&self, node: NodeId, Draft { pull, level, .. }: &Draft) -> Surface {
        if let Surface::Cone { frame, slope } = *self.surface(node) {
            let height = (level - frame.origin.coords.dot(pull)).abs();
            let frame = Frame { origin: frame.axis().at(height), ..frame };
            return Surface::Cylinder { frame, radius: slope * height };
        }
        let sample = self.boundary_sample(node);
        let uphill = pull - sample.normal * sample.normal.dot(pull);
        let foot = sample.point + uphill * (level - sample.point.coords.dot(pull)) / uphill.dot(pull);
        let normal = (sample.normal - pull * sample.normal.dot(pull)).normalize() * self.face(node).sign();
        Surface::Plane(Frame::along(Axis::new(foot, normal)))
    }
}
