//! What a comparison needs of a body, worked out once: numbers that no re-export, split or conversion alters.

use std::sync::OnceLock;

use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::{Aabb, BoxTree, Point, Surface, Vector};
use sidecad_brep::model::{Body, NodeId, Side, Solid, Table};
use sidecad_space::{Sample, Workpiece};

/// How many datums are kept. A pose is scored by trying each of one body's against each of the other's.
const MOST_DATUMS: usize = 24;
/// How many points stand for the inside of a free-form face.
const MOST_INSIDE: usize = 48;
/// Millimetres of area for each of perimeter. A face with less is a sliver, under about twice this wide.
const SLIVER: f64 = 0.02;
/// Twice a boundary's vector area over its squared length. With less, the face closes on itself and looks nowhere.
const LEAST_VECTOR_AREA: f64 = 1e-3;
/// The share by which the length of one boundary differs from one export to the next.
const PERIMETER_NOISE: f64 = 1e-5;

pub struct BodyMeasures {
    pub(crate) faces: Table<NodeId, FaceMeasures>,
    /// The faces by rising outer perimeter.
    pub(crate) by_perimeter: Vec<NodeId>,
    /// The planes and the round faces with the most area behind them, one for each surface, the largest first.
    pub(crate) datums: Vec<NodeId>,
    /// Of the box around the body.
    pub(crate) diagonal: f64,
    centres: BoxTree<NodeId>,
    volume: OnceLock<Option<f64>>,
}

/// A logical face, by its outer boundary, which holes in it leave alone.
pub struct FaceMeasures {
    pub outer_perimeter: f64,
    /// Of its holes and islands.
    pub inner_perimeter: f64,
    /// Of the boundary as a wire.
    pub centre: Point,
    pub datum: Datum,
    /// On the surface: one well inside, then some along the boundary, and on a free-form face some all over.
    pub samples: Vec<Sample>,
    pub bounds: Aabb,
    /// Whether an exporter may cut it up, drop it or heal it into a neighbour: it is free-form, or a sliver.
    pub varies_by_export: bool,
}

/// What a face can fix as a datum.
#[derive(Clone, Copy, Debug)]
pub enum Datum {
    /// With its normal into the air.
    Plane(Vector),
    /// With a point on it; the sense of the direction means nothing.
    Axis(Point, Vector),
    /// The face's centre. With the mean normal, which is zero on a closed face.
    Centre(Vector),
}

impl Datum {
    pub fn direction(self) -> Vector {
        let (Self::Plane(direction) | Self::Axis(_, direction) | Self::Centre(direction)) = self;
        direction
    }

    pub fn is_same_type(self, other: Self) -> bool {
        std::mem::discriminant(&self) == std::mem::discriminant(&other)
    }
}

impl BodyMeasures {
    pub fn of(body: &Body, cancel: &Cancel) -> Result<Self, Cancelled> {
        let work = Workpiece::new(body, cancel);
        let measure = |node| cancel.check().map(|()| FaceMeasures::of(&work, node));
        let faces: Table<NodeId, FaceMeasures> = work.nodes().map(measure).collect::<Result<_, _>>()?;
        let mut by_perimeter: Vec<_> = faces.ids().collect();
        by_perimeter.sort_by(|&a, &b| faces[a].outer_perimeter.total_cmp(&faces[b].outer_perimeter));
        Ok(Self {
            by_perimeter,
            datums: largest_datums(&work, &faces),
            diagonal: faces.iter().fold(Aabb::EMPTY, |all, face| all.join(&face.bounds)).diagonal(),
            centres: BoxTree::new(faces.entries().map(|(node, face)| (Aabb::around(face.centre, 0.0), node))),
            faces,
            volume: OnceLock::new(),
        })
    }

    /// Of the body that these are the measures of; none if that is open. Only parts that differ are asked for it.
    pub(crate) fn volume(&self, solid: &Solid) -> Option<f64> {
        *self.volume.get_or_init(|| solid.body.is_closed().then(|| solid.volume()).filter(|volume| *volume > 0.0))
    }

    /// The faces whose outer perimeter is that of a face of another body.
    pub(crate) fn with_perimeter_of(&self, face: &FaceMeasures, tolerance: f64) -> &[NodeId] {
        let slack = face.perimeter_slack(tolerance);
        let first = |length: f64| self.by_perimeter.partition_point(|&node| self.faces[node].outer_perimeter < length);
        &self.by_perimeter[first(face.outer_perimeter - slack)..first(face.outer_perimeter + slack)]
    }

    /// Those of them whose centre is at a place.
    pub(crate) fn like_at(&self, place: Point, face: &FaceMeasures, tolerance: f64) -> impl Iterator<Item = NodeId> {
        let near = self.centres.intersecting(Aabb::around(place, tolerance)).copied();
        near.filter(move |&node| {
            (self.faces[node].outer_perimeter - face.outer_perimeter).abs() <= face.perimeter_slack(tolerance)
        })
    }

    pub fn heap_bytes(&self) -> usize {
        let face_bytes = |face: &FaceMeasures| size_of::<FaceMeasures>() + size_of_val(&*face.samples);
        self.centres.heap_bytes() + self.faces.iter().map(face_bytes).sum::<usize>()
    }
}

fn largest_datums(work: &Workpiece, faces: &Table<NodeId, FaceMeasures>) -> Vec<NodeId> {
    // A round face counts as a quarter of the square that has its perimeter.
    let area = |&node: &NodeId| {
        if work.plane(node).is_some() { work.area(node) } else { (faces[node].outer_perimeter / 8.0).powi(2) }
    };
    let stands_for_surface =
        |&node: &NodeId| work.faces_on_surface(node)[0] == node && !matches!(faces[node].datum, Datum::Centre(_));
    let with_area = |node| (node, work.faces_on_surface(node).iter().map(area).sum::<f64>());
    let mut datums: Vec<_> = work.nodes().filter(stands_for_surface).map(with_area).collect();
    datums.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    datums.into_iter().take(MOST_DATUMS).map(|(node, _)| node).collect()
}

/// Integrals along some of a face's edges, about some point.
#[derive(Default)]
struct Boundary {
    length: f64,
    moment: Vector,
    twice_vector_area: Vector,
}

impl Boundary {
    fn of<'a>(body: &Body, sides: impl Iterator<Item = &'a Side>, about: Point) -> Self {
        let mut sums = Self::default();
        for side in sides {
            let sense = if side.coedge.forward { 1.0 } else { -1.0 };
            for (point, step) in body.edges[side.coedge.edge].curve.quadrature_points() {
                sums.length += step.norm();
                sums.moment += (point - about) * step.norm();
                sums.twice_vector_area += (point - about).cross(&step) * sense;
            }
        }
        sums
    }
}

impl FaceMeasures {
    fn of(work: &Workpiece, node: NodeId) -> Self {
        let surface = work.surface(node);
        let inner = work.inner_sample(node);
        let face = &work.body.graph.nodes[node];
        let Boundary { length, moment, twice_vector_area } = Boundary::of(work.body, face.outer_sides(), inner.point);
        let openings = face.loops.iter().filter(|ring| !ring.outer).flat_map(|ring| &ring.sides);
        let samples = samples(work, node, inner);
        let datum = match (work.plane(node), work.own_axis(node).filter(|_| surface.is_analytic())) {
            (Some(plane), _) => Datum::Plane(plane.direction),
            (None, Some(axis)) => Datum::Axis(axis.origin, axis.direction),
            (None, None) => {
                Datum::Centre(twice_vector_area.try_normalize(LEAST_VECTOR_AREA * length * length).unwrap_or_default())
            }
        };
        let bounds = Aabb::of(work.outline(node).chain(samples.iter().map(|sample| sample.point)));
        let centre = if length > 0.0 {
            inner.point + moment / length
        } else {
            surface.frame().map_or(bounds.centre(), |frame| frame.origin)
        };
        // The band of a cylinder has no vector area either, but it has two loops.
        let is_sliver = twice_vector_area.norm() / 2.0 < SLIVER * length && face.loops.len() == 1;
        // The trees that hold these measures need finite numbers, which a broken face may not give.
        let is_finite = centre.iter().all(|value| value.is_finite());
        Self {
            outer_perimeter: if is_finite { length } else { 0.0 },
            inner_perimeter: Boundary::of(work.body, openings, inner.point).length,
            centre: if is_finite { centre } else { Point::origin() },
            datum,
            samples,
            bounds,
            varies_by_export: !surface.is_analytic() || is_sliver,
        }
    }

    /// The sample that is well inside the face.
    pub fn inner(&self) -> &Sample {
        &self.samples[0]
    }

    /// A rectangle whose length and width are both out by the tolerance has a perimeter that is out by four times that.
    pub fn perimeter_slack(&self, tolerance: f64) -> f64 {
        4.0 * tolerance + PERIMETER_NOISE * self.outer_perimeter
    }
}

fn samples(work: &Workpiece, node: NodeId, inner: Sample) -> Vec<Sample> {
    let surface = work.surface(node);
    let mut points: Vec<_> = work.samples(node).iter().map(|sample| sample.point).collect();
    let is_ruled = matches!(surface, Surface::Plane(_) | Surface::Cylinder { .. } | Surface::Cone { .. });
    // A free-form face may bulge inside an unchanged boundary, and a whole ball or ring has no boundary.
    if !is_ruled && (!surface.is_analytic() || points.is_empty()) {
        let inside: Vec<_> = work.body.graph.faces_of([node]).flat_map(|face| work.solid.spread_points(face)).collect();
        points.extend(inside.iter().step_by(inside.len().div_ceil(MOST_INSIDE).max(1)));
    }
    // An edge may lie off its face by as much as the file is loose, which is no difference of shape.
    let on_surface = points.iter().map(|point| work.sample(node, surface.point(surface.project(point, None))));
    [inner].into_iter().chain(on_surface).collect()
}
