//! A task with another tool than the plan chose for it.

use std::rc::Rc;

use sidecad_base::cancel::Cancelled;
use sidecad_base::units::number;
use sidecad_space::{Cutter, Milling};

use super::Replayer;
use super::sweeps::tip_of;
use super::task::{HeldTool, Origin, Task};
use crate::candidates::{self, Candidate};
use crate::plan::Tooling;
use crate::setups::Assignment;

impl Replayer<'_> {
    /// Or else why the tool cannot do it. A cutter that is only too wide is left for the replay to show up.
    pub fn retooled<'r>(
        &self,
        task: &Task<'r>,
        index: usize,
        size: Option<f64>,
    ) -> Result<Result<Task<'r>, String>, Cancelled> {
        let (job, tool) = (self.job, &self.job.shop.tools[index]);
        let mut tooling = Tooling::of(tool, size);
        let depth = task.tool.map_or(0.0, |held| held.depth);
        if size.is_some() && tooling.reach < depth {
            return Ok(Err(format!("it cuts {} deep, and {} is needed", number(tooling.reach, 1), number(depth, 1))));
        }
        let mut sweeps = Vec::new();
        for &assignment in &task.assignments {
            let Some(name) = candidates::name_if_able(job, assignment, tool, size) else {
                return Ok(Err("it is of the wrong kind or size".into()));
            };
            let leaves_corners = assignment.candidate.approach.is_drawn_sharp && assignment.element.is_last();
            let most = job.shop.rules.sharp_corner_radius.filter(|&radius| leaves_corners && radius > 0.0);
            if let Some(most) = most.filter(|most| size > Some(2.0 * most) && size > assignment.candidate.size) {
                return Ok(Err(format!("it leaves more in a sharp corner than the shop's R{}", number(most, 2))));
            }
            let candidate = &Candidate { tool: index, size, ..assignment.candidate.clone() };
            sweeps.extend(self.sweeps.of(job, Assignment { candidate, ..assignment }, task.direction())?);
            tooling.name = name;
        }
        if task.assignments.is_empty() {
            let is_like = task.origin == Origin::Clearing && tool.kind.name() == task.operation.tool.kind;
            let Some(size) = size.filter(|_| is_like) else {
                return Ok(Err("only another cutter of the same kind can take its place".into()));
            };
            let cutter = Cutter { radius: size / 2.0, tip: tip_of(tool.kind) };
            let milling = Milling::new(&task.nodes, task.direction(), cutter, task.leave);
            sweeps.push(Rc::new(self.sweeps.sweeper.milled(milling)?));
        }
        let mut retooled = Task { sweeps, cutter: Some((index, size)), ..task.clone() };
        retooled.tool =
            task.tool.zip(size).map(|(held, diameter)| HeldTool { index, diameter, length: tooling.reach, ..held });
        retooled.operation.tool = tooling;
        retooled.operation.reason = "A planner has chosen its tool.".into();
        Ok(Ok(retooled))
    }
}
