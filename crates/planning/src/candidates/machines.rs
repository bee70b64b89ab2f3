//! Which machines run a tool, and how the part must lie in them.

use sidecad_annotations::GeneralTolerance;
use sidecad_brep::geometry::{Axis, Vector, aligned, parallel, perpendicular, tolerance};

use super::pass::Pass;
use crate::cuts::{Geometry, free_ends};
use crate::part::FinishedPart;
use crate::shop::{Machine, MachineKind, ToolKind};

/// The sides of the part that can be up, or out of the chuck, while a machine does a pass with a kind of tool.
pub fn sides_up(part: &FinishedPart, pass: &Pass, machine: &Machine, tool: ToolKind) -> Vec<Vector> {
    if !runs(machine.kind, tool) || machine.kind == MachineKind::Drill && !is_for_drill_press(part, pass, machine) {
        return Vec::new();
    }
    let Pass { cut, approach, .. } = *pass;
    let mut sides = within_axes(part, pass, machine, tool);
    // No tilt gets at the side that the part is held by. A hole may break out there, since it is cut from inside.
    if !matches!(approach.geometry, Geometry::Round(_)) {
        sides.retain(|up| {
            aligned(up, &approach.direction) || !cut.nodes.iter().any(|&node| part.is_underneath(node, up))
        });
    }
    sides
}

/// A plain hole or its countersink, square to a side of the part, whose place may be found by a rule or a stop.
fn is_for_drill_press(part: &FinishedPart, Pass { cut, approach, requirement, .. }: &Pass, machine: &Machine) -> bool {
    let is_hole = matches!(approach.geometry, Geometry::Round(_)) || cut.countersink(&part.work).is_some();
    let is_fine = part.requirements.general_tolerance.is_some_and(GeneralTolerance::is_fine);
    let is_square = part.turning_axis.is_some() || part.sides().iter().any(|side| aligned(side, &approach.direction));
    is_hole && is_square && !is_fine && !requirement.has_zone_below(machine.holds)
}

pub(super) fn runs(machine: MachineKind, tool: ToolKind) -> bool {
    use ToolKind::*;
    match tool {
        Wheel => matches!(machine, MachineKind::SurfaceGrinder | MachineKind::CylindricalGrinder),
        Hone => machine == MachineKind::Honing,
        Wire => machine == MachineKind::WireEdm,
        Electrode => machine == MachineKind::SinkerEdm,
        Hob | ShaperCutter => machine == MachineKind::GearCutter,
        SlittingSaw => machine == MachineKind::Mill,
        Broach => machine == MachineKind::Broach,
        SpotDrill | Drill | Reamer | Tap | ChamferMill => {
            matches!(machine, MachineKind::Mill | MachineKind::Lathe | MachineKind::Drill)
        }
        FaceMill | EndMill | BallMill | SlotCutter | ThreadMill | BoringBar | TurningTool | GroovingTool
        | RecessingTool | ThreadingTool | Knurl | RotaryBroach | Engraver => {
            matches!(machine, MachineKind::Mill | MachineKind::Lathe)
        }
    }
}

/// The sides up from which the machine's axes bring a tool along the approach.
fn within_axes(part: &FinishedPart, pass: &Pass, machine: &Machine, tool: ToolKind) -> Vec<Vector> {
    let direction = pass.approach.direction;
    if pass.approach.is_turned {
        return if machine.spins_part() { vec![direction] } else { Vec::new() };
    }
    if machine.spins_part() {
        let is_driven = machine.kind == MachineKind::Lathe && machine.axes > 2 && tool != ToolKind::BoringBar;
        return match part.turning_axis {
            Some(axis) if is_driven => with_driven_tool(part, pass, &axis),
            _ => Vec::new(),
        };
    }
    match (machine.kind, machine.axes) {
        // The table tilts the part as far as its side.
        (MachineKind::Mill, 5) => {
            [part.first_up, -part.first_up].into_iter().filter(|up| up.dot(&direction) > -tolerance::ANGLE).collect()
        }
        // The part is held by one end, and indexed about its length.
        (MachineKind::Mill, 4) => {
            let length = part.turning_axis.map_or(part.frame.x, |axis| axis.direction);
            if perpendicular(&length, &direction) { vec![length, -length] } else { Vec::new() }
        }
        _ => vec![direction],
    }
}

/// A lathe's driven tools work along its axis, and square to it.
fn with_driven_tool(part: &FinishedPart, pass: &Pass, axis: &Axis) -> Vec<Vector> {
    let direction = pass.approach.direction;
    if parallel(&direction, &axis.direction) {
        vec![direction]
    } else if perpendicular(&direction, &axis.direction) {
        free_ends(part, axis, axis.height(&part.work.inner_sample(pass.cut.nodes[0]).point))
    } else {
        Vec::new()
    }
}
