//! What each step of a route sweeps, by its tool and the shape of its cut.

use std::cell::RefCell;
use std::collections::hash_map::Entry;
use std::rc::Rc;

use foldhash::HashMap;
use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Axis, Span, Surface, Vector};
use sidecad_brep::model::NodeId;
use sidecad_space::{Boring, Cutter, Milling, Ringing, Sweep, Sweeper, Tip};

use crate::candidates::Candidate;
use crate::cuts::{Bottom, Cut, Geometry, NECK};
use crate::job::Job;
use crate::setups::Assignment;
use crate::shop::{Shape, Step, Tool, ToolKind};

/// Millimetres: the radius that stands for a surface grinder's wheel, and the most of a spot drill's mark.
const WHEEL_RADIUS: f64 = 15.0;
const SPOT_RADIUS: f64 = 1.5;

/// A step by its index, with a tool, the bits of its size, and whether and from where the part is turned or milled.
type Key = (usize, usize, u64, bool, [i64; 3]);
/// Some faces with the bits of a cutter's radius and of what it leaves, and its direction.
type AddedKey = (Vec<NodeId>, [u64; 2], [i64; 3]);

/// Each is worked out once, however many routes have it.
pub struct Sweeps<'a> {
    pub sweeper: Sweeper<'a>,
    known: RefCell<HashMap<Key, Vec<Rc<Sweep>>>>,
    added: RefCell<HashMap<AddedKey, Rc<Sweep>>>,
}

/// One step of one feature's cut, from a direction.
struct Pass<'a> {
    job: &'a Job<'a>,
    sweeper: &'a Sweeper<'a>,
    cut: &'a Cut,
    step: &'a Step,
    candidate: &'a Candidate,
    tool: &'a Tool,
    direction: Vector,
}

impl<'a> Sweeps<'a> {
    pub fn new(sweeper: Sweeper<'a>) -> Self {
        Self { sweeper, known: RefCell::default(), added: RefCell::default() }
    }

    /// One for each of the step's features.
    pub fn of(&self, job: &Job, assignment: Assignment, direction: Vector) -> Result<Vec<Rc<Sweep>>, Cancelled> {
        let Assignment { index, element, candidate } = assignment;
        let key = (
            index,
            candidate.tool,
            candidate.size.unwrap_or(0.0).to_bits(),
            candidate.approach.is_turned,
            rounded(direction),
        );
        if let Some(known) = self.known.borrow().get(&key) {
            return Ok(known.clone());
        }
        let (sweeper, step, tool) = (&self.sweeper, element.step(), &job.shop.tools[candidate.tool]);
        let is_outline = element.features[0].is_outline();
        let sweep = |cut| Pass { job, sweeper, cut, step, candidate, tool, direction }.sweep(is_outline).map(Rc::new);
        let sweeps = element.cuts().map(sweep).collect::<Result<Vec<_>, _>>()?;
        self.known.borrow_mut().insert(key, sweeps.clone());
        Ok(sweeps)
    }

    /// Of an end mill that the replay adds.
    pub fn roughing(&self, milling: Milling) -> Result<Rc<Sweep>, Cancelled> {
        let key = (
            milling.nodes.to_vec(),
            [milling.cutter.radius, milling.leave].map(f64::to_bits),
            rounded(milling.direction),
        );
        Ok(match self.added.borrow_mut().entry(key) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(place) => place.insert(Rc::new(self.sweeper.milled(milling)?)).clone(),
        })
    }
}

fn rounded(direction: Vector) -> [i64; 3] {
    direction.map(|value| (value * 1e4).round() as i64).into()
}

impl Pass<'_> {
    fn sweep(&self, is_outline: bool) -> Result<Sweep, Cancelled> {
        let Self { job, sweeper, cut, candidate, direction, .. } = *self;
        job.part.work.cancel.check()?;
        let axis = cut.axis.map(|axis| if axis.direction.dot(&direction) < 0.0 { axis.reversed() } else { axis });
        let profile = job.part.turned_profile().filter(|_| candidate.approach.is_turned);
        Ok(match (self.tool.kind, axis, profile) {
            (ToolKind::Wire | ToolKind::Electrode, ..) => {
                sweeper.eroded(&cut.nodes, direction, self.tool.kind == ToolKind::Wire)?
            }
            (ToolKind::SlittingSaw, Some(arbor), _) if let Some(slot) = cut.slot => sweeper.slit(
                slot.ends,
                [slot.width, candidate.approach.room],
                arbor,
                cut.diameter.unwrap_or_default() / 2.0,
            ),
            (ToolKind::Broach | ToolKind::RotaryBroach, ..) => sweeper.eroded(&cut.nodes, direction, false)?,
            (ToolKind::Hob | ToolKind::ShaperCutter | ToolKind::Knurl, Some(axis), _) => self.between_teeth(axis),
            (_, Some(axis), _) if matches!(candidate.approach.geometry, Geometry::Round(_)) => self.bored(axis),
            (_, Some(axis), _) if !matches!(cut.shape, Shape::Groove | Shape::Undercut) => self.around_thread(axis),
            (_, _, Some(profile)) => sweeper.turned(profile, &cut.nodes, direction, self.leave()),
            (_, Some(axis), None) => self.recessed(axis),
            (_, None, None) => self.milled(is_outline)?,
        })
    }

    fn leave(&self) -> f64 {
        self.step.leave[0]
    }

    fn tool_radius(&self) -> f64 {
        self.candidate.size.map_or(WHEEL_RADIUS, |size| size / 2.0)
    }

    /// What some of the cut's faces span along an axis, or else all of them if none is of that sort.
    fn heights(&self, axis: &Axis, is_wanted: impl Fn(&Surface) -> bool) -> Span {
        let work = &self.job.part.work;
        let wanted = self.cut.nodes.iter().copied().filter(|&node| is_wanted(work.surface(node)));
        let span = Some(work.extent(wanted, &axis.direction)).filter(|span| span.length() > 0.0);
        let span = span.unwrap_or_else(|| work.extent(self.cut.nodes.iter().copied(), &axis.direction));
        let start = axis.origin.coords.dot(&axis.direction);
        Span::new(span.low - start, span.high - start)
    }

    /// How far the cut's edges are from an axis.
    fn radii(&self, axis: &Axis) -> Span {
        Span::of(
            self.job.part.work.edge_points(&self.cut.nodes, f64::INFINITY).iter().map(|point| axis.distance(point)),
        )
    }

    fn bored(&self, axis: Axis) -> Sweep {
        use ToolKind::*;
        let Self { job, cut, candidate, tool, .. } = *self;
        let work = &job.part.work;
        let mut wall = self.heights(&axis, |surface| !matches!(surface, Surface::Plane(_) | Surface::Cone { .. }));
        let own_radius = cut.diameter.unwrap_or_default() / 2.0;
        let walls = cut.nodes.iter().filter_map(|&node| work.cylinder(node));
        let drawn_radius = walls.map(|(_, radius)| radius).fold(own_radius, f64::min);
        let drawn_point = cut.nodes.iter().find_map(|&node| match work.surface(node) {
            Surface::Cone { slope, .. } => Some(Tip::Cone { rise: slope.abs().recip() }),
            _ => None,
        });
        let own_point = tool.angle.filter(|_| tool.kind == Drill).map_or(Tip::Flat, Tip::pointed);
        let hole = match tool.kind {
            SpotDrill => {
                let radius = self.tool_radius().min(SPOT_RADIUS).min(drawn_radius / 2.0);
                // It marks the mouth of the whole hole.
                wall = Span::of([wall.high.max(wall.low + cut.depth.unwrap_or_default())]);
                Cutter { radius, tip: Tip::pointed(90.0) }
            }
            Tap | ThreadMill | ThreadingTool => {
                if cut.thread.as_ref().is_some_and(|thread| thread.is_partial) {
                    wall.low = wall.high - cut.depth.unwrap_or_default();
                }
                Cutter::flat(own_radius)
            }
            // A drill's point is taken to have the angle that is drawn.
            Drill | Reamer => Cutter { radius: self.tool_radius(), tip: drawn_point.unwrap_or(own_point) },
            _ => Cutter { radius: own_radius - self.leave(), tip: drawn_point.unwrap_or(Tip::Flat) },
        };
        let has_flat_floor = cut.nodes.iter().any(|&node| work.plane(node).is_some());
        let is_pointed = candidate.approach.geometry == Geometry::Round(Bottom::DrillPoint) && tool.kind == Drill;
        self.sweeper.bored(Boring {
            axis,
            hole,
            drawn_radius: if cut.thread.is_some() { drawn_radius.min(self.radii(&axis).high) } else { drawn_radius },
            wall,
            leave: if matches!(tool.kind, Drill | SpotDrill) { 0.0 } else { self.leave() },
            enters_floor: has_flat_floor && is_pointed && drawn_point.is_none(),
            tool_radius: if matches!(tool.kind, EndMill | ThreadMill | SpotDrill) {
                self.tool_radius()
            } else {
                hole.radius
            },
        })
    }

    /// The diameter under an outside thread, or the thread itself.
    fn around_thread(&self, axis: Axis) -> Sweep {
        let crest = self.cut.diameter.unwrap_or_default() / 2.0;
        let floor = if self.cut.thread.is_some() { self.radii(&axis).low } else { crest + self.leave() };
        let is_turned = self.candidate.approach.is_turned;
        let outside = if is_turned { self.job.envelope.norm() } else { floor + 2.0 * self.tool_radius() };
        self.sweeper.ringed(Ringing {
            axis,
            radii: Span::new(floor, outside),
            heights: self.heights(&axis, |_| true),
            tool_radius: self.tool_radius(),
            orbit: (!is_turned).then(|| floor + self.tool_radius()),
            boss: (!is_turned).then_some(crest),
        })
    }

    /// All the waste from the roots of some teeth to beyond their tips. Their cutter is taken to fit them.
    fn between_teeth(&self, axis: Axis) -> Sweep {
        let teeth = self.radii(&axis);
        let radii = if self.cut.is_enclosed {
            Span::new(0.0, teeth.high)
        } else {
            Span::new(teeth.low, teeth.high + teeth.length())
        };
        let heights = self.heights(&axis, |_| true);
        self.sweeper.ringed(Ringing { axis, radii, heights, tool_radius: 0.0, orbit: None, boss: None })
    }

    /// A groove that a slot cutter circles, in a bore or around a boss.
    fn recessed(&self, axis: Axis) -> Sweep {
        let (radii, tool_radius) = (self.radii(&axis), self.tool_radius());
        let boss = (self.cut.shape != Shape::Undercut).then_some(radii.high);
        let (radii, orbit) = if boss.is_none() {
            (Span::new(0.0, radii.high), radii.high - tool_radius)
        } else {
            (Span::new(radii.low, radii.low + 2.0 * tool_radius), radii.low + tool_radius)
        };
        let heights = self.heights(&axis, |_| true);
        self.sweeper.ringed(Ringing { axis, radii, heights, tool_radius: NECK * tool_radius, orbit: Some(orbit), boss })
    }

    fn milled(&self, is_outline: bool) -> Result<Sweep, Cancelled> {
        let Self { sweeper, cut, tool, direction, .. } = *self;
        let tip = match (tool.kind, tool.angle) {
            (ToolKind::ChamferMill, Some(angle)) => Tip::pointed(angle),
            (kind, _) => tip_of(kind),
        };
        let milling = Milling {
            takes_bulk: self.candidate.takes_bulk && !matches!(cut.shape, Shape::Surface | Shape::Chamfer),
            surrounds: is_outline,
            ..Milling::new(&cut.nodes, direction, Cutter { radius: self.tool_radius(), tip }, self.leave())
        };
        Ok(match cut.slot {
            Some(slot) if matches!(tool.kind, ToolKind::SlotCutter | ToolKind::Engraver) => {
                let height = self.heights(&Axis::new(slot.ends[0], direction), |_| true).high;
                sweeper.undercut(slot.ends, direction, [slot.width, height], self.tool_radius())
            }
            Some(slot) => sweeper.along_slot(slot.ends, slot.width, milling),
            None => sweeper.milled(milling)?,
        })
    }
}

/// Of a cutter that has no point.
pub fn tip_of(kind: ToolKind) -> Tip {
    if kind == ToolKind::BallMill { Tip::Ball } else { Tip::Flat }
}
