//! The size and the plain name of something that is no feature.

use sidecad_brep::geometry::{Frame, Point, Span, Vector, least, perpendicular};

use super::phrases::rough;
use super::scene::{Scene, SideFace};
use super::successors::Form;
use crate::subject::REFERENCE;

/// A lump is a rib if it is so many times as long as wide, and a pad if so many times as wide as thick.
const SLENDER: f64 = 4.0;
/// A lump with more than this share of the part's length and width is no lug.
const LARGE: f64 = 0.5;

/// The box around some faces, along the part's axes or along their own.
pub struct Lump {
    /// The longest first.
    pub sides: [f64; 3],
    pub centre: Point,
    pub is_large: bool,
    /// Of a cylinder that is as wide as the box both ways, with its length.
    round: Option<[f64; 2]>,
    is_ring: bool,
    faces: Vec<SideFace>,
}

impl Lump {
    pub fn of(scene: &Scene, faces: &[SideFace]) -> Self {
        Self::around(scene, faces, &[])
    }

    pub fn around(scene: &Scene, faces: &[SideFace], points: &[Point]) -> Self {
        /// A box along the faces' own axes is taken if it has less than this share of the other's volume.
        const TIGHTER: f64 = 0.8;
        let spans = |frame: &Frame| {
            [frame.x, frame.y, frame.z].map(|axis| {
                scene.extent(faces, &axis).join(Span::of(points.iter().map(|point| point.coords.dot(&axis))))
            })
        };
        let room =
            |spans: &[Span; 3]| spans.iter().map(|span| span.length() + scene.tolerances.length).product::<f64>();
        let (mut frame, mut tight) = (scene.axes, spans(&scene.axes));
        if let Some(own) = own_axes(scene, faces)
            && let theirs = spans(&own)
            && room(&theirs) < TIGHTER * room(&tight)
        {
            (frame, tight) = (own, theirs);
        }
        let axes = [frame.x, frame.y, frame.z];
        let centre = Point::from(axes.iter().zip(tight).map(|(axis, span)| axis * span.middle()).sum::<Vector>());
        let lengths = tight.map(Span::length);
        let mut sides = lengths;
        sides.sort_by(|a, b| b.total_cmp(a));
        let mut whole = scene.spans[REFERENCE].map(Span::length);
        whole.sort_by(|a, b| b.total_cmp(a));
        let round = faces.iter().find_map(|&face| {
            let (direction, radius) = Form::of(scene, face).outside_cylinder()?;
            let along = least(0..3, |&axis| -axes[axis].dot(&direction).abs())?;
            (0..3)
                .all(|axis| axis == along || scene.is_same(lengths[axis], 2.0 * radius))
                .then_some([2.0 * radius, lengths[along]])
        });
        let side = faces.first().map_or(REFERENCE, |face| face.0);
        let is_large = sides[0] > LARGE * whole[0] && sides[1] > LARGE * whole[1];
        let is_ring = round.is_some() && !scene.bodies[side].solid.contains(&(scene.homeward[side] * centre));
        Self { sides, centre, is_large, round, is_ring, faces: faces.into() }
    }

    /// Whether its faces enclose material, and not air: on the whole they look away from its middle.
    pub fn is_material(&self, scene: &Scene) -> bool {
        self.faces.iter().map(|face| cone(scene, face, &self.centre)).sum::<f64>() >= 0.0
    }

    /// What it is called, if it is material. A pad lies on one of its broad sides, and a rib shows both.
    pub fn noun(&self, scene: &Scene) -> &'static str {
        let [length, width, thickness] = self.sides;
        let is_bare = || {
            self.faces.iter().map(|&(side, node)| scene.bodies[side].area(node)).sum::<f64>() >= 2.0 * length * width
        };
        match self.round {
            Some(_) if self.is_ring => "collar",
            Some(_) => "boss",
            None if self.is_large => "material",
            None if length > SLENDER * width => "rib",
            None if width > SLENDER * thickness && is_bare() => "rib",
            None if width > SLENDER * thickness => "pad",
            None => "lug",
        }
    }

    /// `12 × 5 × 2`, or `Ø22 × 2`.
    pub fn size(&self, scene: &Scene) -> String {
        let figure = |length: &f64| rough(*length, scene.units);
        match &self.round {
            Some([diameter, length]) => format!("Ø{} × {}", figure(diameter), figure(length)),
            None => {
                Vec::from_iter(self.sides.iter().filter(|&&it| it > scene.tolerances.length).map(figure)).join(" × ")
            }
        }
    }
}

/// About three times the volume between a face and a point: negative if the face looks toward the point.
fn cone(scene: &Scene, &(side, node): &SideFace, apex: &Point) -> f64 {
    let (samples, apex) = (&scene.bodies[side].face(node).samples, scene.homeward[side] * apex);
    scene.bodies[side].area(node) * samples.iter().map(|it| it.normal.dot(&(it.point - apex))).sum::<f64>()
        / samples.len() as f64
}

/// Those of the largest face that has a direction, and of the largest that is square to it.
fn own_axes(scene: &Scene, faces: &[SideFace]) -> Option<Frame> {
    let perimeter = |&(side, node): &SideFace| scene.bodies[side].face(node).outer_perimeter;
    let directed =
        faces.iter().map(|face| (Form::of(scene, *face).direction, perimeter(face))).filter(|(it, _)| it.norm() > 0.5);
    let directed = Vec::from_iter(directed);
    let &(z, _) = least(&directed, |(_, perimeter)| -perimeter)?;
    let square = least(directed.iter().filter(|(it, _)| perpendicular(it, &z)), |(_, perimeter)| -perimeter);
    let of_part = least([scene.axes.x, scene.axes.y, scene.axes.z], |axis| axis.dot(&z).abs())?;
    Some(Frame::new(Point::origin(), z, square.map_or(of_part, |&(x, _)| x)))
}
