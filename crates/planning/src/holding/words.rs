//! A grip as the routing sheet says it, with the faces that it holds and that the part rests on.

use sidecad_base::units::number;
use sidecad_brep::geometry::{aligned, least, parallel, perpendicular};
use sidecad_brep::model::NodeId;

use super::{Clamping, Grip};
use crate::plan::Holding;
use crate::shop::FixtureKind;
use crate::wording::side_name;

/// More faces than this are called the outline.
const MOST_NAMED: usize = 2;

impl Clamping<'_, '_> {
    pub fn describe(&self, grip: &Grip) -> Holding {
        let (held, seat, name) = (self.held_faces(grip), self.seat(grip), &grip.fixture.name);
        let on = match &held[..] {
            [] if grip.contacts.is_empty() => "the stock".into(),
            few if (1..=MOST_NAMED).contains(&few.len()) => {
                let mut names = Vec::from_iter(few.iter().map(|&it| self.name(it)));
                names.dedup();
                names.join(" and ")
            }
            _ if grip.fixture.kind == FixtureKind::Chuck => "the outside".into(),
            _ => "the finished outline".into(),
        };
        let mut phrases = vec![match grip.fixture.kind {
            FixtureKind::Centres => format!("Between the {name}"),
            FixtureKind::Flat => format!("On the {name}"),
            FixtureKind::BarFeed => format!("In the {name}"),
            FixtureKind::Clamps if self.has_wire() => format!("Under the {name}, on rails that leave the wire free"),
            FixtureKind::Clamps => format!("Under the {name}"),
            FixtureKind::Mandrel => format!("On the {name} in {on}"),
            FixtureKind::Screws => format!("On the {name}, with screws through its holes"),
            FixtureKind::Vice | FixtureKind::SoftJaws | FixtureKind::Chuck | FixtureKind::Tailstock => {
                format!("In the {name} on {on}, {} deep", number(grip.depth, if grip.depth < 10.0 { 1 } else { 0 }))
            }
        }];
        let frame = &self.job.part.frame;
        if perpendicular(&grip.axis, &self.up) {
            phrases.push("lying on its side".into());
        } else if !parallel(&grip.axis, &self.up)
            || ![frame.x, frame.y, frame.z].iter().any(|it| parallel(it, &self.up))
        {
            phrases.push("tilted".into());
        }
        if grip.is_drawn_out {
            phrases.push("drawn out so that each cut is close to it".into());
        }
        phrases.extend(grip.tailstock.map(|tailstock| format!("with the {}", tailstock.name)));
        phrases.extend(seat.map(|node| format!("against {}", self.name(node))));
        Holding {
            words: phrases.join(", "),
            fixture: name.clone(),
            locating: self.job.face_numbers(seat),
            clamped: self.job.face_numbers(held),
            zero: Some(self.zero()),
        }
    }

    fn held_faces(&self, grip: &Grip) -> Vec<NodeId> {
        let work = &self.job.part.work;
        let faces =
            grip.contacts.iter().filter_map(|point| work.facets().nearest(point, 2.0 * self.bearing_tolerance()));
        let nodes = faces.map(|(face, _)| work.body.graph.node_of[face]).filter(|node| self.kept.contains(node));
        let mut nodes: Vec<_> = nodes.collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    /// The finished plane that it rests on: a datum if there is one, and else the largest.
    fn seat(&self, grip: &Grip) -> Option<NodeId> {
        let work = &self.job.part.work;
        let is_seat = |&node: &NodeId| {
            let plane = work.plane(node).filter(|plane| aligned(&plane.direction, &-grip.axis));
            plane.is_some_and(|plane| grip.seat.holds(plane.origin.coords.dot(&grip.axis)))
        };
        let seats = work.nodes().filter(|node| self.kept.contains(node)).filter(is_seat);
        least(seats, |&node| if self.datum(node).is_some() { f64::NEG_INFINITY } else { -work.area(node) })
    }

    fn datum(&self, node: NodeId) -> Option<&str> {
        let mut datums = self.job.part.requirements.datums.iter();
        datums.find(|datum| datum.nodes.contains(&node)).map(|datum| datum.label.as_str())
    }

    fn name(&self, node: NodeId) -> String {
        let part = &self.job.part;
        let face = match (part.work.plane(node), part.work.cylinder(node)) {
            (Some(plane), _) => format!("the {} face", side_name(&plane.direction)),
            (_, Some((_, radius))) => format!("Ø{}", number(2.0 * radius, 2)),
            _ => "the finished outline".into(),
        };
        self.datum(node).map_or(face, |label| format!("datum {label}"))
    }
}
