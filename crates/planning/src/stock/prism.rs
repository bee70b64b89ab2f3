//! Stock that has one section all along an axis: a bar, a rolled section, or a plate's outline through its thickness.

use std::f64::consts::FRAC_PI_6;

use sidecad_brep::geometry::{Axis, Frame, Point, Span, Uv, Vector, aligned, parallel};
use sidecad_space::{Outline, Polygon, Sample};

use super::AT_SIZE;

/// The sides of the polygon that stands for a round bar.
const BAR_SIDES: u32 = 180;
/// A face that leans less than this, as a sine, runs along the axis.
const LEAN: f64 = 0.01;

#[derive(Clone)]
pub struct Prism {
    /// z is along it.
    pub frame: Frame,
    pub outline: Outline,
    /// The planes of its back and its front, looking outward, in the frame's coordinates.
    ends: [Axis; 2],
}

impl Prism {
    /// With square ends, at these heights in its frame.
    pub fn new(frame: Frame, outline: Outline, heights: Span) -> Self {
        let end = |height: f64, outward: Vector| Axis::new(Point::new(0.0, 0.0, height), outward);
        Self { frame, outline, ends: [end(heights.low, -Vector::z()), end(heights.high, Vector::z())] }
    }

    /// A round section. With a bore it is a tube's.
    pub fn round(diameter: f64, bore: Option<f64>) -> Outline {
        let circle = |diameter: f64| Polygon::regular(BAR_SIDES, diameter / 2.0, 0.0);
        Outline { outside: circle(diameter), holes: Vec::from_iter(bore.map(circle)) }
    }

    /// With a flat toward x.
    pub fn hexagon(across_flats: f64) -> Outline {
        Outline::solid(Polygon::regular(6, across_flats / 2.0 / FRAC_PI_6.cos(), FRAC_PI_6))
    }

    /// Cuts one of its ends off along a plane that looks outward.
    pub fn end_at(&mut self, plane: Axis) {
        let local = Axis::new(self.frame.local(&plane.origin).into(), self.frame.local_vector(&plane.direction));
        self.ends[usize::from(local.direction.z > 0.0)] = local;
    }

    /// From its back to its front, at a place of its section.
    pub fn heights_at(&self, place: Uv) -> Span {
        let [low, high] = self.ends.map(|Axis { origin, direction }| {
            origin.z - (place - origin.coords.xy()).dot(&direction.xy()) / direction.z
        });
        Span::new(low, high)
    }

    /// Along a direction, from the origin of coordinates.
    pub fn extent(&self, direction: &Vector) -> Span {
        Span::of(self.outline.outside.corners().iter().flat_map(|&corner| {
            let Span { low, high } = self.heights_at(corner);
            [low, high].map(|height| self.frame.point(corner.x, corner.y, height).coords.dot(direction))
        }))
    }

    /// Of the circle about its axis that holds it.
    pub fn diameter(&self) -> f64 {
        2.0 * Span::of(self.outline.outside.corners().iter().map(Uv::norm)).high
    }

    pub fn volume(&self) -> f64 {
        self.outline.area() * self.heights_at(self.outline.centroid()).length()
    }

    pub(super) fn opening_at(&self, axis: &Axis) -> Option<f64> {
        let place = self.frame.local(&axis.origin).xy();
        let hole = self.outline.holes.iter().find(|hole| hole.contains(place))?;
        parallel(&axis.direction, &self.frame.z).then(|| hole.distance(place))
    }

    /// Zero only on a face that runs with its skin. Its sides are chords, which may be `sag` off a curved face.
    pub(super) fn depth_of(&self, Sample { point, normal }: &Sample, sag: f64) -> f64 {
        let (place, normal) = (self.frame.local(point), self.frame.local_vector(normal));
        let to_side = self.outline.distance(place.xy());
        let to_ends = self.ends.map(|end| -end.height(&place.into()));
        let is_on_end =
            self.ends.iter().zip(to_ends).any(|(end, depth)| depth < AT_SIZE && aligned(&end.direction, &normal));
        if is_on_end || normal.z.abs() < LEAN && to_side < sag.max(AT_SIZE) {
            return 0.0;
        }
        to_side.min(to_ends[0]).min(to_ends[1]).max(2.0 * AT_SIZE)
    }
}
