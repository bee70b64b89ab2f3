//! The work of a route as the replay takes it: visits to machines, and one task for each line of the routing sheet.

use std::rc::Rc;

use sidecad_brep::geometry::{Point, Vector, aligned};
use sidecad_brep::model::NodeId;
use sidecad_space::{Mount, Sweep};

use crate::candidates::Work;
use crate::choices::Proposal;
use crate::cuts::{Bottom, Geometry};
use crate::holding::Grip;
use crate::job::Job;
use crate::part::Place;
use crate::plan::Operation;
use crate::setups::Assignment;
use crate::shop::{Holder, Shape, Step, ToolKind};

#[derive(Clone)]
pub enum Stop<'a> {
    Machining(Visit<'a>),
    /// The heat treatment, with the solver's index for it, or any work on the whole part in a plan that is edited.
    Elsewhere(usize),
}

/// The tasks that are to be done with the part held one way on one machine.
#[derive(Clone)]
pub struct Visit<'a> {
    /// An index into the shop's list.
    pub machine: usize,
    pub up: Vector,
    pub tasks: Vec<Task<'a>>,
}

#[derive(Clone)]
pub struct Task<'a> {
    /// It has no minutes until the task has been done, unless a planner gave them.
    pub operation: Operation,
    pub origin: Origin,
    /// What it does of the solver's route. It is empty for a task that the replay adds.
    pub assignments: Vec<Assignment<'a>>,
    pub nodes: Vec<NodeId>,
    pub sweeps: Vec<Rc<Sweep>>,
    /// Of a tool that stands out of a holder.
    pub tool: Option<HeldTool>,
    /// Its tool's index in the shop's list, with the size. None for work that cuts nothing.
    pub cutter: Option<(usize, Option<f64>)>,
    pub work: Work,
    /// What a task that the replay adds leaves on its faces.
    pub leave: f64,
    /// The volume that it was chosen for.
    pub expected: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// A line of the route.
    Routed,
    /// One that stops at the jaws, and of which the rest is done from the other side.
    FirstHalf,
    SecondHalf,
    /// It takes what no line of the route does, as far as the fixture lets it.
    Clearing,
    /// It brings a bar to length at an end that has no face.
    Facing,
    PartingOff,
    /// A planner has added it.
    Added,
}

#[derive(Clone, Copy)]
pub struct HeldTool {
    /// In the shop's list.
    pub index: usize,
    pub diameter: f64,
    /// The cutting length that it has, and what the cut needs of that.
    pub length: f64,
    pub depth: f64,
}

impl HeldTool {
    /// In each holder that takes it, in the shop's order.
    pub fn mounts<'a>(self, job: &Job<'a>) -> impl Iterator<Item = (&'a Holder, Mount)> + use<'a> {
        let tool = &job.shop.tools[self.index];
        let holders = job.shop.holders.iter().filter(move |holder| tool.goes_in(holder, self.diameter));
        holders.map(move |it| (it, Mount { stick_out: self.length + it.shank, holder_radius: it.diameter / 2.0 }))
    }
}

impl Task<'_> {
    pub fn cutting_nothing(operation: Operation) -> Self {
        Self {
            operation,
            origin: Origin::Added,
            assignments: Vec::new(),
            nodes: Vec::new(),
            sweeps: Vec::new(),
            tool: None,
            cutter: None,
            work: Work { features: 1.0, ..Work::default() },
            leave: 0.0,
            expected: 0.0,
        }
    }

    pub fn is_second_half(&self) -> bool {
        self.origin == Origin::SecondHalf
    }

    pub fn direction(&self) -> Vector {
        self.operation.approach.unwrap_or_default()
    }

    /// The solver's indices for its steps.
    pub fn steps(&self) -> impl Iterator<Item = usize> {
        self.assignments.iter().map(|assignment| assignment.index)
    }

    /// Takes on the faces of a task that it has made needless.
    pub fn take_over(&mut self, other: &Task) {
        let own = &mut self.operation;
        own.features
            .extend(Vec::from_iter(other.operation.features.iter().filter(|it| !own.features.contains(it)).cloned()));
        own.faces.extend(&other.operation.faces);
        own.faces.sort_unstable();
        own.faces.dedup();
        self.nodes.extend(&other.nodes);
    }

    /// Whether it brings its faces to size.
    pub fn is_final(&self) -> bool {
        self.assignments.first().map_or(self.operation.stage > Step::ROUGHING, |it| it.element.step().cuts_to_size())
    }

    /// Whether its drill's point is meant to go on into a floor that is drawn flat.
    pub fn may_enter_floor(&self) -> bool {
        self.assignments.iter().any(|it| it.candidate.approach.geometry == Geometry::Round(Bottom::DrillPoint))
    }

    /// Whether it works on the outside of the stock, where jaws are.
    pub fn is_outside(&self) -> bool {
        self.origin != Origin::Clearing && self.assignments.first().is_none_or(|first| !first.element.cut().is_enclosed)
    }

    /// Whether it cuts walls that part the part from the waste around it.
    pub fn cuts_outline(&self, job: &Job) -> bool {
        self.assignments.iter().any(|it| {
            let is_outer = Place::of(job.part.feature(it.element.features[0].id)).is_outer();
            (is_outer || it.element.features[0].is_outline()) && it.candidate.approach.is_through
        })
    }

    /// Whether it faces the side of the part that looks along a direction.
    pub fn faces(&self, job: &Job, direction: &Vector) -> bool {
        let mut features = self.assignments.iter().map(|it| job.part.feature(it.element.features[0].id));
        features.any(|feature| Place::of(feature) == Place::Side && aligned(&feature.frame.z, direction))
    }

    /// A point of its faces that it cannot make in a grip.
    pub fn blocked_by(&self, grip: &Grip, mount: Option<Mount>) -> Option<Point> {
        self.sweeps.iter().find_map(|sweep| grip.blocks(sweep, mount))
    }

    /// Whether it works inside the end of the work, where a centre would be. With a tailstock that can be drawn back,
    /// tools that only push along the axis do not count.
    pub fn needs_free_end(&self, job: &Job, grip: &Grip) -> bool {
        self.assignments.iter().any(|Assignment { element, candidate, .. }| {
            let is_inside = element.cut().is_enclosed || candidate.approach.room.is_finite();
            let only_pushes = matches!(
                job.shop.tools[candidate.tool].kind,
                ToolKind::SpotDrill | ToolKind::Drill | ToolKind::Reamer | ToolKind::Tap | ToolKind::RotaryBroach
            );
            let is_small = element.cut().shape == Shape::Chamfer;
            is_inside && candidate.approach.is_turned && !((only_pushes || is_small) && grip.tailstock.is_some())
        })
    }

    /// Whether the caller's pins and bans let it be done on a machine, with a side up.
    pub fn is_allowed(&self, job: &Job, machine: usize, side_up: Vector) -> bool {
        self.assignments.iter().all(|Assignment { element, candidate, .. }| {
            let feature = element.features[0].id;
            let proposal = Proposal {
                feature: &job.public_ids[feature],
                kind: &job.part.feature(feature).kind,
                shape: element.cut().shape,
                scheme: &element.method().scheme.name,
                step: element.step(),
                machine: &job.shop.machines[machine].code,
                tool: &candidate.tool_name,
                side_up,
            };
            job.choices.allow(job.shop, &proposal)
        })
    }

    /// Whether what the jaws keep it from can be done with the part turned over: a wall that goes right through, or a
    /// plain diameter, of which nothing is asked that the line between the halves would spoil.
    pub fn can_be_halved(&self, job: &Job, &Visit { machine, ref up, .. }: &Visit) -> bool {
        let can = |&Assignment { element, candidate, .. }: &Assignment| {
            let cut = element.cut();
            !element.method().requirement.is_stated
                && match job.shop.tools[candidate.tool].kind {
                    ToolKind::EndMill => candidate.approach.is_through && !cut.is_enclosed,
                    ToolKind::TurningTool => cut.shape == Shape::Outside && cut.can_be_made_from(&-up),
                    _ => false,
                }
        };
        match self.origin {
            Origin::Routed => {
                aligned(&self.direction(), up) && self.assignments.iter().all(can) && self.is_allowed(job, machine, -up)
            }
            Origin::FirstHalf | Origin::SecondHalf => true,
            Origin::Clearing | Origin::Facing | Origin::PartingOff | Origin::Added => false,
        }
    }
}
