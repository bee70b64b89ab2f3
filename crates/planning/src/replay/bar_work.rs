//! Bar work that no feature asks for: facing an end that is not flat, and parting a small part off its bar.

use std::f64::consts::FRAC_PI_4;
use std::rc::Rc;

use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Axis, Span, Vector, aligned, least};
use sidecad_space::{Chips, Ringing, Stock, Sweep};

use super::Replayer;
use super::task::{Origin, Stop, Task, Visit};
use crate::candidates::Work;
use crate::choices::Added;
use crate::plan::{Operation, Tooling};
use crate::shop::{FixtureKind, MachineKind, Step, ToolKind};
use crate::stock::StockShape;

/// Millimetres. Less stock than this before an end goes with its other cuts.
const LEAST_FACED: f64 = 0.2;
/// Millimetres that the blade leaves on the back of the part, for the next set-up to finish.
const PARTING_LEAVES: f64 = 0.3;
/// Millimetres. A narrower blade wanders in a bar.
const NARROWEST_BLADE: f64 = 2.0;

impl<'a> Replayer<'a> {
    /// Begins the first visit to a lathe from each end with facing, where no feature has that end faced.
    pub(super) fn add_facing(&self, stops: &mut [Stop]) {
        let job = self.job;
        let Some(own) = job.part.turning_axis.filter(|_| self.start.stock().is_some()) else { return };
        let Some(index) = job.shop.tools.iter().position(|tool| tool.kind == ToolKind::TurningTool) else { return };
        let tool = &job.shop.tools[index];
        for axis in [own, own.reversed()] {
            let end = axis.direction;
            let visits =
                stops.iter_mut().filter_map(|stop| if let Stop::Machining(it) = stop { Some(it) } else { None });
            let visits = Vec::from_iter(visits);
            let is_faced = visits.iter().flat_map(|visit| &visit.tasks).any(|task| task.faces(job, &end));
            let is_on_lathe = |visit: &&mut Visit| {
                job.shop.machines[visit.machine].kind == MachineKind::Lathe && aligned(&visit.up, &end)
            };
            let Some(visit) = visits.into_iter().find(is_on_lathe).filter(|_| !is_faced) else { continue };
            let (machine, start) = (&job.shop.machines[visit.machine], axis.origin.coords.dot(&end));
            let heights = Span::new(job.part.top(&end) - start, self.sweeps.sweeper.blank.extent(&end).high - start);
            let added = Added {
                features: &[],
                step: Added::FACE,
                machine: &machine.code,
                tool: &tool.name,
                tool_kind: tool.kind,
                side_up: end,
            };
            if heights.length() > LEAST_FACED && job.choices.allow_added(job.shop, &added) {
                let operation = Operation {
                    step: Added::FACE.into(),
                    description: "Face the stock to the part's length".into(),
                    tool: Tooling::of(tool, None),
                    reason: "The part has no flat face at this end.".into(),
                    ..Operation::default()
                };
                let diameter = self.sweeps.sweeper.blank.extent(&job.part.frame.x).length();
                let sweep = self.disc(axis, diameter, Span::new(heights.low, heights.high + 1.0));
                visit.tasks.insert(0, lathe_task(operation, Origin::Facing, end, sweep, (index, None), diameter));
            }
        }
    }

    /// Ends the first visit with parting off, if it is the only one on that side and the shop can feed this bar.
    pub(super) fn add_parting(&self, stops: &mut [Stop]) {
        let job = self.job;
        let Some((Stop::Machining(first), later)) = stops.split_first_mut() else { return };
        let (Some((axis, diameter)), Some((index, width))) = (self.bar(), self.blade()) else { return };
        let machine = &job.shop.machines[first.machine];
        let mut feeds =
            job.shop.fixtures.iter().filter(|it| it.kind == FixtureKind::BarFeed && it.on.contains(&machine.kind));
        let has_room = |grip: f64| job.shop.stock.chuck_grip > width + 2.0 * grip;
        let comes_back = later.iter().any(|stop| matches!(stop, Stop::Machining(it) if aligned(&it.up, &first.up)));
        let blade = &job.shop.tools[index];
        let tool = Tooling::of(blade, Some(width));
        let added = Added {
            features: &[],
            step: Added::PART_OFF,
            machine: &machine.code,
            tool: &tool.name,
            tool_kind: blade.kind,
            side_up: first.up,
        };
        if comes_back
            || !aligned(&first.up, &axis.direction)
            || !feeds.any(|feed| feed.opens_to(diameter) && has_room(feed.grip))
            || !job.choices.allow_added(job.shop, &added)
        {
            return;
        }
        let back = self.back(&axis);
        let operation = Operation {
            step: Added::PART_OFF.into(),
            description: format!("Part off, leaving {PARTING_LEAVES}"),
            tool: Tooling { reach_needed: diameter / 2.0, ..tool },
            reason: "The bar feeds through the spindle, so no length is sawn.".into(),
            ..Operation::default()
        };
        let sweep = self.disc(axis, diameter, Span::new(back - width, back));
        first.tasks.push(lathe_task(operation, Origin::PartingOff, first.up, sweep, (index, Some(width)), diameter));
    }

    /// The axis toward the end that is cut first, and the diameter, of a bar that is not the caller's own piece.
    fn bar(&self) -> Option<(Axis, f64)> {
        let stock = self.start.stock().filter(|stock| !stock.is_supplied)?;
        let StockShape::Bar(bar) = &stock.shape else { return None };
        Some((Axis::new(bar.frame.origin, self.job.part.first_up), bar.diameter()))
    }

    /// The narrowest that gets to the middle of the bar: its index in the shop's list, and its width.
    fn blade(&self) -> Option<(usize, f64)> {
        let (_, diameter) = self.bar()?;
        let blades = self.job.shop.tools.iter().enumerate().filter(|(_, tool)| tool.kind == ToolKind::GroovingTool);
        let able = blades.flat_map(|(index, tool)| {
            let widths = tool.sizes.iter().flat_map(|sizes| sizes.downward(f64::INFINITY));
            widths
                .filter(move |&it| it >= NARROWEST_BLADE && it * tool.reach >= diameter / 2.0)
                .map(move |it| (index, it))
        });
        least(able, |&(_, width)| width)
    }

    /// The height of the blade's near side.
    fn back(&self, axis: &Axis) -> f64 {
        -self.job.part.top(&-axis.direction) - axis.origin.coords.dot(&axis.direction) - PARTING_LEAVES
    }

    fn disc(&self, axis: Axis, diameter: f64, heights: Span) -> Sweep {
        let heights = heights.grown(-self.job.part.work.facets().tolerance);
        self.sweeps.sweeper.ringed(Ringing {
            axis,
            radii: Span::new(0.0, diameter),
            heights,
            tool_radius: 0.0,
            orbit: None,
            boss: None,
        })
    }

    /// Takes away the bar that stays in the collet.
    pub(super) fn drop_bar(&self, stock: &mut Stock) -> Result<Sweep, Cancelled> {
        let (axis, diameter) = self.bar().unwrap_or((self.job.part.frame.axis(), 0.0));
        let back = self.back(&axis);
        let sweep = self.disc(axis, diameter, Span::new(back - self.job.envelope.z, back));
        stock.cut(&sweep, &mut Chips::default(), self.job.part.work.cancel)?;
        Ok(sweep)
    }

    /// How much of a bar each part takes, with its blade's cut.
    pub fn parted_length(&self) -> Option<f64> {
        let (part, (_, width)) = (&self.job.part, self.blade()?);
        Some(self.sweeps.sweeper.blank.extent(&part.first_up).high + part.top(&-part.first_up) + PARTING_LEAVES + width)
    }
}

/// A tool that crosses the end of a bar of some diameter.
fn lathe_task<'a>(
    operation: Operation,
    origin: Origin,
    end: Vector,
    sweep: Sweep,
    cutter: (usize, Option<f64>),
    diameter: f64,
) -> Task<'a> {
    let floor_area = FRAC_PI_4 * diameter * diameter;
    Task {
        origin,
        sweeps: vec![Rc::new(sweep)],
        cutter: Some(cutter),
        work: Work { features: 1.0, diameter, floor_area, is_turned: true, ..Work::default() },
        ..Task::cutting_nothing(Operation { stage: Step::ROUGHING, approach: Some(end), ..operation })
    }
}
