//! The faces that a callout can be for.

use std::f64::consts::{PI, TAU};

use foldhash::{HashMap, HashSet};
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::{Axis, Frame, Point, Span, Vector};
use sidecad_brep::model::NodeId;
use sidecad_features::{Feature, Kind, Profile, Recognition, SizeName, Stock};
use sidecad_space::Workpiece;

/// A bore, a shaft or a modelled thread, with all the pieces of its wall.
#[derive(Debug)]
pub struct Round {
    pub nodes: Vec<NodeId>,
    /// The middles of its two ends.
    pub ends: [Point; 2],
    pub direction: Vector,
    pub diameter: f64,
    pub is_internal: bool,
    /// Whether it goes round its axis, which a fillet or the end of a slot does not.
    pub is_whole: bool,
    /// For each end, whether there is air beyond it.
    pub is_open: [bool; 2],
    /// The largest radius of its hole, with any counterbore or countersink.
    pub mouth_radius: f64,
    /// If it is a modelled thread.
    pub pitch: Option<f64>,
    /// Which of the body's patterns it is in.
    pub pattern: Option<usize>,
}

pub struct Flat {
    pub node: NodeId,
    /// Its direction points into the air.
    pub plane: Axis,
}

pub struct Sites<'a> {
    pub work: Workpiece<'a>,
    pub rounds: Vec<Round>,
    pub flats: Vec<Flat>,
    /// The axes along which the part may be drawn: its file's, and its own where those differ.
    pub frames: Vec<Frame>,
}

/// A wall with a keyway or two flats still goes this far round. So do the tips of teeth, in this many pieces or more.
const WHOLE: f64 = 1.1 * PI;
const PIECES_OF_A_RING: usize = 3;

impl Round {
    pub fn length(&self) -> f64 {
        (self.ends[1] - self.ends[0]).norm()
    }

    pub fn is_through(&self) -> bool {
        self.is_open == [true; 2]
    }

    pub fn is_blind(&self) -> bool {
        self.is_internal && !self.is_through()
    }
}

impl<'a> Sites<'a> {
    pub fn new(work: Workpiece<'a>, found: &Recognition, cancel: &Cancel) -> Result<Self, Cancelled> {
        let owners: HashMap<_, _> =
            found.features.entries().flat_map(|(id, it)| it.nodes().map(move |node| (node, id))).collect();
        let patterns: HashMap<_, _> = found
            .patterns
            .iter()
            .zip(0..)
            .flat_map(|(it, index)| it.members.iter().map(move |&id| (id, index)))
            .collect();
        let threads = found.features.iter().filter(|feature| feature.kind == Kind::Thread);
        let mut seen: HashSet<_> = threads.clone().flat_map(Feature::nodes).collect();
        let mut rounds = Vec::from_iter(threads.filter_map(|feature| modelled_thread(&work, feature)));
        for node in work.nodes() {
            cancel.check()?;
            let Some((axis, radius)) = work.cylinder(node).filter(|_| !seen.contains(&node)) else { continue };
            let nodes = work.pieces_around(node, &axis);
            seen.extend(&nodes);
            let mut round = round(&work, nodes, axis, 2.0 * radius, work.is_hollow(node));
            let owner = owners.get(&node);
            if let Some(hole) = owner.map(|&id| &found.features[id]).filter(|it| it.is_hole() && round.is_internal) {
                let rings = hole.nodes().filter_map(|node| work.round_ring(node, &axis));
                round.mouth_radius = rings.map(|ring| ring.radius.high).fold(radius, f64::max);
            }
            rounds.push(Round { pattern: owner.and_then(|id| patterns.get(id)).copied(), ..round });
        }
        let flats = work.nodes().filter_map(|node| Some(Flat { node, plane: work.plane(node)? })).collect();
        let own = match found.stock {
            Stock::Block(block) => block.frame,
            Stock::Bar { axis, .. } => Frame::along(axis),
        };
        let mut frames = vec![Frame::new(Point::origin(), Vector::z(), Vector::x())];
        if own.z.amax().min(own.x.amax()) < 0.9999 {
            frames.push(own);
        }
        Ok(Self { work, rounds, flats, frames })
    }

    /// Along the axes of each frame.
    pub fn overall_sizes(&self) -> impl Iterator<Item = f64> {
        self.frames.iter().flat_map(|it| [it.x, it.y, it.z]).map(|way| self.work.solid.whole_extent(&way).length())
    }
}

fn round(work: &Workpiece, nodes: Vec<NodeId>, axis: Axis, diameter: f64, is_internal: bool) -> Round {
    // One of the two senses, so that like holes compare equal.
    let is_backward = axis.direction.dot(&Vector::new(1.0, TAU, 40.0)) < 0.0;
    let axis = if is_backward { axis.reversed() } else { axis };
    let Span { low, high } = work.extent(nodes.iter().copied(), &axis.direction);
    let ends = [low, high].map(|height| axis.at(height - axis.origin.coords.dot(&axis.direction)));
    let is_whole = nodes.len() >= PIECES_OF_A_RING || work.coverage(&nodes, &axis) > WHOLE;
    // A drill's point ends within its radius.
    let is_open = |end: Point, outward: Vector| {
        let inside = Frame::along(axis).x * diameter / 8.0 - outward * (high - low) / 2.0;
        is_internal && is_whole && work.sees(end + inside, end + inside + outward * (high - low + diameter) / 2.0)
    };
    Round {
        is_open: [is_open(ends[0], -axis.direction), is_open(ends[1], axis.direction)],
        nodes,
        ends,
        direction: axis.direction,
        diameter,
        is_internal,
        is_whole,
        mouth_radius: diameter / 2.0,
        pitch: None,
        pattern: None,
    }
}

fn modelled_thread(work: &Workpiece, feature: &Feature) -> Option<Round> {
    let (diameter, pitch) = (feature.size(SizeName::Diameter)?, feature.size(SizeName::Pitch)?);
    let round =
        round(work, feature.nodes().collect(), feature.frame.axis(), diameter, feature.profile == Profile::Internal);
    // As on a thread that is not modelled, the callout goes on its cylinders; or on its flanks, if its crests are sharp.
    let is_cylinder =
        |&node: &NodeId| work.cylinder(node).is_some_and(|(_, radius)| 2.0 * radius > diameter - 1.45 * pitch);
    let mut nodes = Vec::from_iter(feature.nodes().filter(is_cylinder));
    if nodes.is_empty() {
        nodes.extend(feature.nodes().filter(|&node| !work.surface(node).is_analytic()));
    }
    Some(Round { nodes, pitch: Some(pitch), is_whole: true, ..round }).filter(|round| !round.nodes.is_empty())
}
