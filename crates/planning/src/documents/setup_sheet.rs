//! What one set-up's sheet shows besides the plan's own words: its pictures, its tool list and its checks.

use serde::Serialize;
use sidecad_base::cancel::Cancelled;

use super::pictures::{Camera, Picture};
use crate::plan::{Setup, Tooling};
use crate::shop::MachineKind;

#[derive(Serialize)]
pub struct SetupSheet<'a> {
    /// Whether it machines the stock, and so starts a page.
    is_machining: bool,
    has_speeds: bool,
    minutes_each: f64,
    stock_picture: Option<Picture>,
    roles_picture: Option<Picture>,
    /// One for each operation of a press brake, whose bends may all read the same.
    bend_pictures: Vec<Option<Picture>>,
    tools: Vec<ListedTool<'a>>,
    checks: Vec<Check<'a>>,
}

/// A tool as it is set. The same cutter with another stick-out is a second one.
#[derive(Serialize)]
struct ListedTool<'a> {
    tool: &'a Tooling,
    operations: Vec<u32>,
}

#[derive(Serialize)]
struct Check<'a> {
    /// The operation's number.
    after: u32,
    description: &'a str,
    demand: &'a str,
    picture: Option<Picture>,
}

impl<'a> SetupSheet<'a> {
    pub fn new(setup: &'a Setup, camera: &Camera) -> Result<Self, Cancelled> {
        let holds_by_part = !setup.holding.locating.is_empty() || !setup.holding.clamped.is_empty();
        let mut paths = setup.operations.iter().filter_map(|operation| operation.path);
        let is_bending = setup.machine_kind == Some(MachineKind::PressBrake);
        let bends = setup.operations.iter().filter(|_| is_bending);
        // The stock's picture, or the bends', show what is worked on already.
        let needs_roles = holds_by_part || setup.model.is_none() && !is_bending;
        Ok(Self {
            is_machining: setup.direction.is_some(),
            has_speeds: paths.any(|path| path.rpm > 0.0 || path.feed > 0.0),
            minutes_each: setup.operations.iter().map(|operation| operation.minutes).sum(),
            stock_picture: setup.model.as_ref().map(|model| camera.stock(setup, model)).transpose()?,
            roles_picture: if needs_roles { camera.roles(setup)? } else { None },
            bend_pictures: bends.map(|bend| camera.faces(&bend.faces, None)).collect::<Result<_, _>>()?,
            tools: tools(setup),
            checks: checks(setup, camera)?,
        })
    }
}

/// In the order of their first use.
fn tools(setup: &Setup) -> Vec<ListedTool<'_>> {
    fn as_set(tool: &Tooling) -> (&str, Option<&str>, f64) {
        (&tool.name, tool.holder.as_ref().map(|holder| holder.name.as_str()), tool.stick_out)
    }
    let mut list = Vec::<ListedTool>::new();
    for operation in setup.operations.iter().filter(|operation| !operation.tool.name.is_empty()) {
        match list.iter_mut().find(|listed| as_set(listed.tool) == as_set(&operation.tool)) {
            Some(listed) => listed.operations.push(operation.number),
            None => list.push(ListedTool { tool: &operation.tool, operations: vec![operation.number] }),
        }
    }
    list
}

fn checks<'a>(setup: &'a Setup, camera: &Camera) -> Result<Vec<Check<'a>>, Cancelled> {
    let mut checks = Vec::new();
    for operation in setup.operations.iter().filter(|operation| !operation.inspect.is_empty()) {
        checks.push(Check {
            after: operation.number,
            description: &operation.description,
            demand: &operation.inspect,
            picture: camera.faces(&operation.faces, Some(setup))?,
        });
    }
    Ok(checks)
}
