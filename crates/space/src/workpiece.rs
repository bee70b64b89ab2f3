//! The facts about a body's logical faces that every rule reads, each worked out once.

use std::cell::OnceCell;
use std::rc::Rc;

use sidecad_base::cancel::Cancel;
use sidecad_brep::geometry::{Aabb, Axis, Point, Span, Surface, Vector, least, parallel, tolerance};
use sidecad_brep::model::{Body, Face, Loop, NodeId, Side, Solid, Table};

use crate::facets::Facets;
use crate::link::Link;
use crate::plain::Change;

/// A body as the rules see it. Its faces are logical ones: the nodes of the body's face graph.
pub struct Workpiece<'a> {
    pub body: &'a Body,
    pub solid: Rc<Solid<'a>>,
    pub cancel: &'a Cancel,
    /// Millimetres within which two sizes are the same.
    pub tolerance: f64,
    /// Of the faces as they were drawn.
    facts: Rc<Table<NodeId, FaceFacts>>,
    /// None but in the plain view.
    pub(crate) changes: Table<NodeId, Option<Box<Change>>>,
    /// For each face, the first that lies on the same surface with the air on the same side.
    class_of: Table<NodeId, NodeId>,
    /// For each such first face, all those of its class.
    classes: Table<NodeId, Vec<NodeId>>,
    facets: OnceCell<Facets>,
}

#[derive(Default)]
pub(crate) struct FaceFacts {
    /// Those of the outer loops come first.
    links: Vec<Link>,
    area: OnceCell<f64>,
    inner_sample: OnceCell<Sample>,
    samples: OnceCell<Vec<Sample>>,
    spread_samples: OnceCell<Vec<Sample>>,
    probes: OnceCell<Vec<Sample>>,
    corner_normals: OnceCell<Vec<[Vector; 3]>>,
}

/// A point of a face, and the direction into the air there.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub point: Point,
    pub normal: Vector,
}

impl<'a> Workpiece<'a> {
    pub fn new(body: &'a Body, cancel: &'a Cancel) -> Self {
        let facts: Table<NodeId, _> =
            body.graph.nodes.map(|node| FaceFacts { links: Link::all(&node.loops), ..Default::default() });
        let mut work = Self {
            body,
            solid: Rc::new(Solid::new(body)),
            cancel,
            // Each of the two ends of a size may be off by the body's tolerance.
            tolerance: (2.0 * body.tolerance).min(tolerance::SIZE),
            class_of: Table::default(),
            classes: Table::default(),
            changes: facts.map(|_| None),
            facts: Rc::new(facts),
            facets: OnceCell::new(),
        };
        work.sort_into_classes();
        work
    }

    /// Another view of the body, with nothing changed yet.
    pub(crate) fn sharing_facts(&self) -> Self {
        Self {
            solid: self.solid.clone(),
            facts: self.facts.clone(),
            changes: self.facts.map(|_| None),
            class_of: self.class_of.clone(),
            classes: self.classes.clone(),
            facets: OnceCell::new(),
            ..*self
        }
    }

    /// Sorts the faces by a number that equal surfaces share, so that only near neighbours need comparing. The number
    /// is the surface's distance from a probe.
    pub(crate) fn sort_into_classes(&mut self) {
        /// In diagonals of the body. From the very centre, the two halves of a symmetric part would be equally far.
        const PROBE_OFFSET: Vector = Vector::new(0.137, 0.291, 0.413);
        /// In diagonals of the body: how far a slight tilt between two copies of a surface moves them at the probe.
        const TILT_ALLOWANCE: f64 = 1e-5;
        self.class_of = self.nodes().collect();
        self.classes = self.facts.map(|_| Vec::new());
        let size = Aabb::of(self.body.vertices.iter().copied()).diagonal();
        let probe = self.solid.centre() + PROBE_OFFSET * size;
        let window = self.tolerance + TILT_ALLOWANCE * size;
        let key = |node: NodeId| match self.surface(node) {
            Surface::Plane(frame) => Some(frame.local(&probe).z * self.face(node).sign()),
            Surface::Cylinder { frame, radius } => Some(frame.axis().distance(&probe) + radius),
            surface => surface.frame().map(|frame| (frame.origin - probe).norm()),
        };
        let mut keyed: Vec<_> = self.nodes().filter_map(|node| Some((key(node)?, node))).collect();
        keyed.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        let mut firsts = Vec::<(f64, NodeId)>::new();
        for (key, node) in keyed {
            let Sample { point, normal } = self.boundary_sample(node);
            let is_same_surface = |other: NodeId| {
                self.surface(other).coincides(self.surface(node), &point, self.tolerance)
                    && self.face(other).normal_at(&point).dot(&normal) > 0.0
            };
            let near = firsts.iter().rev().take_while(|(other_key, _)| key - other_key <= window);
            match near.map(|&(_, first)| first).find(|&first| is_same_surface(first)) {
                Some(first) => self.class_of[node] = first,
                None => firsts.push((key, node)),
            }
        }
        for node in self.nodes() {
            self.classes[self.class_of[node]].push(node);
        }
    }

    /// Millimetres within which two places are the same, where each is worked out from several faces or from chords,
    /// whose errors add up.
    #[inline]
    pub fn loose_tolerance(&self) -> f64 {
        5.0 * self.tolerance
    }

    #[inline]
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + Clone + use<> {
        self.facts.ids()
    }

    /// The first of the file's faces that make up this one. They share a surface.
    #[inline]
    pub fn face(&self, node: NodeId) -> &Face {
        match self.changes[node].as_ref().and_then(|change| change.undrafted.as_ref()) {
            Some(upright) => &upright.face,
            None => &self.body.faces[self.body.graph.nodes[node].faces[0]],
        }
    }

    /// Where the face's samples are kept.
    fn sampled(&self, node: NodeId) -> &FaceFacts {
        let upright = self.changes[node].as_ref().and_then(|change| change.undrafted.as_ref());
        upright.map_or(&self.facts[node], |upright| &upright.facts)
    }

    #[inline]
    fn neighbourhood(&self, node: NodeId) -> Option<&(Vec<Loop>, Vec<Link>)> {
        self.changes[node].as_ref()?.neighbourhood.as_ref()
    }

    #[inline]
    pub fn loops(&self, node: NodeId) -> &[Loop] {
        self.neighbourhood(node).map_or(&self.body.graph.nodes[node].loops, |(loops, _)| loops)
    }

    pub fn outer_sides(&self, node: NodeId) -> impl Iterator<Item = &Side> + Clone {
        self.loops(node).iter().filter(|ring| ring.outer).flat_map(|ring| &ring.sides)
    }

    #[inline]
    pub fn surface(&self, node: NodeId) -> &Surface {
        &self.face(node).surface
    }

    /// Names the surface that a face lies on: the pieces of one that another feature cut apart share it.
    #[inline]
    pub fn surface_class(&self, node: NodeId) -> NodeId {
        self.class_of[node]
    }

    /// The faces of the same class, this one among them.
    #[inline]
    pub fn faces_on_surface(&self, node: NodeId) -> &[NodeId] {
        &self.classes[self.class_of[node]]
    }

    /// The face's neighbours, with those along its outer loops first.
    #[inline]
    pub fn links(&self, node: NodeId) -> &[Link] {
        self.neighbourhood(node).map_or(&self.facts[node].links, |(_, links)| links)
    }

    #[inline]
    pub fn outer_links(&self, node: NodeId) -> impl Iterator<Item = &Link> + Clone {
        self.links(node).iter().take_while(|link| link.outer)
    }

    /// A planar face's plane, directed into the air.
    #[inline]
    pub fn plane(&self, node: NodeId) -> Option<Axis> {
        let Surface::Plane(frame) = self.surface(node) else { return None };
        Some(Axis::new(frame.origin, frame.z * self.face(node).sign()))
    }

    /// A cylindrical face's axis and radius.
    #[inline]
    pub fn cylinder(&self, node: NodeId) -> Option<(Axis, f64)> {
        let Surface::Cylinder { frame, radius } = self.surface(node) else { return None };
        Some((frame.axis(), *radius))
    }

    /// The sharpest curvature of a face, positive where it bulges into the air. A torus counts by its tube.
    pub fn curvature(&self, node: NodeId) -> f64 {
        let radius = match self.surface(node) {
            Surface::Plane(_) => return 0.0,
            Surface::Cylinder { radius, .. }
            | Surface::Sphere { radius, .. }
            | Surface::Torus { minor: radius, .. } => *radius,
            Surface::Cone { frame, .. } => frame.axis().distance(&self.boundary_sample(node).point).max(self.tolerance),
            _ => return self.sampled_curvature(node),
        };
        self.face(node).sign() * radius.recip()
    }

    /// Estimates a free-form face's curvature from how its normal turns between each two samples.
    fn sampled_curvature(&self, node: NodeId) -> f64 {
        /// In tolerances. Between samples that are closer, noise would pass for a sharp bend.
        const SHORTEST_CHORD: f64 = 10.0;
        let samples = self.samples(node);
        let pairs = samples
            .iter()
            .enumerate()
            .flat_map(|(index, a)| samples[..index].iter().map(move |b| (a.point - b.point, a.normal - b.normal)));
        let curvatures = pairs
            .filter(|(chord, _)| chord.norm() > SHORTEST_CHORD * self.tolerance)
            .map(|(chord, turn)| turn.dot(&chord) / chord.norm_squared());
        least(curvatures, |curvature| -curvature.abs()).unwrap_or(0.0)
    }

    /// Whether the face curves around the air, as a hole's wall or an inside fillet does.
    #[inline]
    pub fn is_hollow(&self, node: NodeId) -> bool {
        self.curvature(node) < 0.0
    }

    #[inline]
    pub fn area(&self, node: NodeId) -> f64 {
        *self.facts[node]
            .area
            .get_or_init(|| self.body.graph.nodes[node].faces.iter().map(|&face| self.solid.area(face)).sum())
    }

    /// A cheap point of the face: on its boundary.
    pub fn boundary_sample(&self, node: NodeId) -> Sample {
        let on_edge =
            self.body.graph.nodes[node].sides().next().map(|side| self.body.edges[side.coedge.edge].curve.point(0.5));
        self.sample(node, on_edge.unwrap_or_else(|| self.surface(node).point(Default::default())))
    }

    /// The face's normal at a point that lies on it.
    #[inline]
    pub fn sample(&self, node: NodeId, point: Point) -> Sample {
        let face = self.face(node);
        let is_moved = self.draft(node).is_some();
        let point = if is_moved { face.surface.point(face.surface.project(&point, None)) } else { point };
        Sample { point, normal: face.normal_at(&point) }
    }

    /// A point well inside the face.
    pub fn inner_sample(&self, node: NodeId) -> Sample {
        *self.sampled(node).inner_sample.get_or_init(|| {
            let faces = &self.body.graph.nodes[node].faces;
            let point = faces.iter().find_map(|&face| self.solid.inner_point(face));
            point.map_or_else(|| self.boundary_sample(node), |point| self.sample(node, point))
        })
    }

    /// A few points around the face's outer boundary.
    pub fn samples(&self, node: NodeId) -> &[Sample] {
        const MOST_SIDES: usize = 8;
        self.sampled(node).samples.get_or_init(|| {
            let sides = self.body.graph.nodes[node].outer_sides();
            let count = sides.clone().count();
            // A face with only one or two edges, such as a disc, needs more points on each.
            let shares: &[f64] = if count > 2 { &[0.1, 0.5, 0.9] } else { &[0.05, 0.25, 0.45, 0.65, 0.85] };
            let curves =
                sides.step_by(count.div_ceil(MOST_SIDES).max(1)).map(|side| &self.body.edges[side.coedge.edge].curve);
            curves.flat_map(|curve| shares.iter().map(|&share| self.sample(node, curve.point(share)))).collect()
        })
    }

    /// A few points all over the face, the one that is well inside first.
    pub fn spread_samples(&self, node: NodeId) -> &[Sample] {
        const MOST_OTHERS: usize = 5;
        self.sampled(node).spread_samples.get_or_init(|| {
            let faces = self.body.graph.faces_of([node]);
            let points: Vec<_> = faces.flat_map(|face| self.solid.spread_points(face)).collect();
            let spread = points.iter().step_by(points.len().div_ceil(MOST_OTHERS).max(1));
            [self.inner_sample(node)].into_iter().chain(spread.map(|&point| self.sample(node, point))).collect()
        })
    }

    pub fn facets(&self) -> &Facets {
        self.facets.get_or_init(|| Facets::of_body(self.body, self.cancel))
    }

    /// Points in the air, just off the face's triangles and all over them.
    pub fn probes(&self, node: NodeId) -> &[Sample] {
        self.facts[node].probes.get_or_init(|| self.find_probes(node))
    }

    pub(crate) fn corner_normals(&self, node: NodeId) -> &[[Vector; 3]] {
        self.facts[node].corner_normals.get_or_init(|| self.find_corner_normals(node))
    }

    /// Points along the face's outer boundary.
    #[inline]
    pub fn outline(&self, node: NodeId) -> impl Iterator<Item = Point> + Clone {
        let moved = self.moved_boundary(node).map(|boundary| &boundary.points);
        let sides = moved.is_none().then(|| self.body.graph.nodes[node].outer_sides());
        let drawn = sides.into_iter().flatten().flat_map(|side| self.solid.edge_points(side.coedge.edge));
        moved.into_iter().flatten().chain(drawn).copied()
    }

    /// The vertices of the face's outer boundary.
    pub fn corners(&self, node: NodeId) -> impl Iterator<Item = Point> + Clone {
        let moved = self.moved_boundary(node).map(|boundary| &boundary.corners);
        let sides = moved.is_none().then(|| self.body.graph.nodes[node].outer_sides());
        let drawn = sides.into_iter().flatten().map(|side| &self.body.vertices[side.coedge.ends(&self.body.edges)[0]]);
        moved.into_iter().flatten().chain(drawn).copied()
    }

    /// The span of the face's normals along a direction: zero for a wall, one for a floor.
    pub fn normal_span(&self, node: NodeId, direction: &Vector) -> Span {
        match self.surface(node) {
            Surface::Plane(frame) => Span::of([(frame.z * self.face(node).sign()).dot(direction)]),
            Surface::Cylinder { frame, .. } if parallel(&frame.z, direction) => Span::new(0.0, 0.0),
            Surface::Cylinder { .. } | Surface::Cone { .. } => {
                Span::of(self.samples(node).iter().map(|sample| sample.normal.dot(direction)))
            }
            _ => Span::of(
                self.samples(node).iter().chain([&self.inner_sample(node)]).map(|sample| sample.normal.dot(direction)),
            ),
        }
    }

    /// The span of some faces along a direction, measured from the origin of coordinates.
    pub fn extent(&self, nodes: impl IntoIterator<Item = NodeId>, direction: &Vector) -> Span {
        nodes.into_iter().fold(Span::EMPTY, |span, node| span.join(self.face_extent(node, direction)))
    }
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use crate::testing::{face_at, with_workpiece};

    #[test]
    fn a_class_is_one_surface_with_the_air_on_one_side() {
        let mut part = Part::block(100.0, 60.0, 20.0);
        let square = |x| Outline::rectangle([x, 30.0], [10.0, 10.0], 0.0);
        for (x, depth) in [(15.0, 10.0), (35.0, 10.0), (55.0, 10.1)] {
            part.sink(part.top(), &square(x), depth);
        }
        part.sink(part.bottom(), &Outline::rectangle([75.0, -30.0], [10.0, 10.0], 0.0), 10.0);
        with_workpiece(&part, |work| {
            let floors = [15.0, 35.0].map(|x| face_at(work, [x, 30.0, 10.0]));
            assert_eq!(work.faces_on_surface(floors[0]), floors);
        });
    }

    #[test]
    fn curvature_is_positive_where_a_face_bulges() {
        with_workpiece(&Part::turned(&Outline::rectangle([6.0, 5.0], [4.0, 10.0], 0.0)), |work| {
            let points = [[4.0, 0.0, 5.0], [8.0, 0.0, 5.0], [6.0, 0.0, 0.0]];
            assert_eq!(points.map(|point| work.curvature(face_at(work, point))), [-0.25, 0.125, 0.0]);
        });
    }
}
