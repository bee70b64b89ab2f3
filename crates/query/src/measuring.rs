//! Reads an entity's attributes from the body, its features and its annotations.

use sidecad_brep::geometry::{Curve, Span, Surface};
use sidecad_brep::model::{Convexity, NodeId};
use sidecad_space::footprint;

use crate::attributes::{Attribute, tolerance_name};
use crate::expression::{Value, rounded};
use crate::graph::Entity::{self, Edge, Face, Loop, Shell};
use crate::subject::Subject;

impl Subject<'_> {
    /// None where the entity has no such thing, as a plane has no radius.
    pub fn value(&self, attribute: Attribute, entity: Entity, member: u32) -> Option<Value<'_>> {
        let node = NodeId(member);
        let asked = || self.facts.requirements?.faces.get(&node);
        Some(match attribute {
            Attribute::Shape => Value::Text(self.shape(entity, member)),
            Attribute::Hollow => Value::Flag(self.work.is_hollow(node)),
            Attribute::Outer if entity == Shell => Value::Flag(member == 0),
            Attribute::Outer => {
                let (node, place) = self.topology.loops[member as usize];
                Value::Flag(self.work.body.graph.nodes[node].loops[place].outer)
            }
            Attribute::Convexity => Value::Text(self.convexity(entity, member)?),
            Attribute::Kind => Value::Text(self.owner(node).map_or("", |(_, feature)| feature.kind.name())),
            Attribute::Evidence => Value::Text(self.owner(node).map_or("", |(_, feature)| feature.evidence.name())),
            Attribute::Profile => Value::Text(self.owner(node).map_or("", |(_, feature)| feature.profile.name())),
            Attribute::Tolerances => {
                let tolerances = asked().into_iter().flat_map(|face| &face.tolerances);
                Value::List(tolerances.map(|found| Value::Text(tolerance_name(found.kind))).collect())
            }
            Attribute::Datums => {
                let datums = self.facts.requirements?.datums.iter().filter(|datum| datum.nodes.contains(&node));
                Value::List(datums.map(|datum| Value::Text(&datum.label)).collect())
            }
            Attribute::Thread => {
                Value::Text(asked().and_then(|face| face.thread.as_ref()).map_or("", |thread| &thread.designation))
            }
            Attribute::Material => Value::Text(self.facts.requirements?.material.as_deref().unwrap_or_default()),
            // `number` names every attribute, so a new one cannot be forgotten.
            _ => Value::Number(self.number(attribute, entity, member)?),
        })
    }

    pub fn number(&self, attribute: Attribute, entity: Entity, member: u32) -> Option<f64> {
        let (work, node) = (self.work, NodeId(member));
        let count = |of: Entity| self.topology.related(entity, &[member], of).len() as f64;
        let length =
            || self.boundary(entity, member).iter().map(|&edge| work.body.edges[edge].curve.length()).sum::<f64>();
        let side = |index: usize| work.plane(node).map(|plane| footprint(work, &[node], &plane.direction).1[index]);
        let asked = || self.facts.requirements?.faces.get(&node);
        let value = match (attribute, entity) {
            (Attribute::Radius, _) => self.radii(entity, member)?.high,
            (Attribute::Diameter, _) => 2.0 * self.radii(entity, member)?.high,
            (Attribute::SmallDiameter, _) => 2.0 * self.radii(entity, member)?.low,
            (Attribute::Length, Face) => side(0).or_else(|| Some(self.heights(node)?.1.length()))?,
            (Attribute::Length | Attribute::Perimeter, _) => length(),
            (Attribute::Width, _) => side(1)?,
            (Attribute::Area, _) => {
                self.topology.related(entity, &[member], Face).into_iter().map(|face| work.area(NodeId(face))).sum()
            }
            (Attribute::Angle, Face) => {
                let Surface::Cone { slope, .. } = work.surface(node) else { return None };
                2.0 * slope.atan().to_degrees()
            }
            (Attribute::Angle, _) => work.body.graph.turns[self.topology.pieces(member).next()?].abs().to_degrees(),
            (Attribute::Sweep, Face) => self.sweep(node)?.to_degrees(),
            (Attribute::Sweep, _) => (length() / self.radii(entity, member)?.high).to_degrees(),
            (Attribute::Faces, _) => count(Face),
            (Attribute::Loops, _) => count(Loop),
            (Attribute::Edges, _) => count(Edge),
            (Attribute::X, _) => self.centre(entity, member).x,
            (Attribute::Y, _) => self.centre(entity, member).y,
            (Attribute::Z, _) => self.centre(entity, member).z,
            (Attribute::Dx, _) => self.orientation(entity, member)?.direction().x,
            (Attribute::Dy, _) => self.orientation(entity, member)?.direction().y,
            (Attribute::Dz, _) => self.orientation(entity, member)?.direction().z,
            (Attribute::Roughness, _) => {
                asked().and_then(|face| face.roughness).or(self.facts.requirements?.roughness)?
            }
            (Attribute::Grade, _) => asked()?.grade?.into(),
            (Attribute::Tolerance, _) => asked()?.tolerances.iter().map(|found| found.value).reduce(f64::min)?,
            (Attribute::Hollow | Attribute::Outer | Attribute::Tolerances | Attribute::Datums, _)
            | (
                Attribute::Shape | Attribute::Convexity | Attribute::Kind | Attribute::Profile | Attribute::Evidence,
                _,
            )
            | (Attribute::Thread | Attribute::Material, _) => return None,
        };
        value.is_finite().then(|| rounded(value))
    }

    /// The reader has already replaced each spline that is really a plane, a cylinder or the like.
    pub fn shape(&self, entity: Entity, member: u32) -> &'static str {
        match (entity, self.curve(entity, member)) {
            (Face, _) => match self.work.surface(NodeId(member)) {
                Surface::Plane(_) => "plane",
                Surface::Cylinder { .. } => "cylinder",
                Surface::Cone { .. } => "cone",
                Surface::Sphere { .. } => "sphere",
                Surface::Torus { .. } => "torus",
                Surface::Extrusion { .. }
                | Surface::Revolution { .. }
                | Surface::Offset { .. }
                | Surface::Spline(_) => "free",
            },
            (_, Some(Curve::Line(_))) => "line",
            (_, Some(Curve::Circle { .. })) => "circle",
            (_, Some(Curve::Ellipse { .. })) => "ellipse",
            (
                _,
                None | Some(Curve::Hyperbola { .. } | Curve::Parabola { .. } | Curve::Spline(_) | Curve::Composite(_)),
            ) => "free",
        }
    }

    fn radii(&self, entity: Entity, member: u32) -> Option<Span> {
        if entity != Face {
            let Curve::Circle { radius, .. } = self.curve(entity, member)? else { return None };
            return Some(Span::of([*radius]));
        }
        match self.work.surface(NodeId(member)) {
            Surface::Cylinder { radius, .. }
            | Surface::Sphere { radius, .. }
            | Surface::Torus { minor: radius, .. } => Some(Span::of([*radius])),
            Surface::Cone { frame, .. } => Some(self.work.ring(NodeId(member), &frame.axis())?.radius),
            _ => None,
        }
    }

    /// None at the free edge of an open shell.
    fn convexity(&self, entity: Entity, member: u32) -> Option<&'static str> {
        let body = self.work.body;
        let of_edge = |edge| {
            (body.edges[edge].faces().count() == 2).then(|| match body.graph.convexity(edge) {
                Convexity::Convex => "convex",
                Convexity::Concave => "concave",
                Convexity::Smooth => "smooth",
            })
        };
        let words: Vec<_> = self.boundary(entity, member).into_iter().map(of_edge).collect::<Option<_>>()?;
        words.into_iter().reduce(|a, b| if a == b || entity == Edge { a } else { "mixed" })
    }
}
