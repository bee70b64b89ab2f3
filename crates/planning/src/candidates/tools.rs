//! Which tools fit a pass, and in which sizes.
//!
//! A tool that is sized by a figure which the cut does not have, as a drill is by a diameter, does not fit.

use sidecad_annotations::iso286;
use sidecad_brep::geometry::{Span, tolerance};

use super::pass::Pass;
use crate::access::Reach;
use crate::choices::names;
use crate::cuts::{Bottom, Geometry, NECK};
use crate::job::Job;
use crate::setups::Assignment;
use crate::shop::{Shape, Shop, Sizes, Tool, ToolKind};

/// Degrees by which a form tool's angle may differ from the part's.
const SAME_ANGLE: f64 = 1.0;
/// Degrees: the point of a drill that leaves a flat bottom, and of one that leaves little for the next step there.
const FLAT_POINT: f64 = 180.0;
const NEARLY_FLAT_POINT: f64 = 170.0;
/// Millimetres: the narrowest bores that an inside threading bar and a grinding wheel get into.
const THREADING_BORE: f64 = 12.0;
const GRINDING_BORE: f64 = 8.0;
/// A cutter that opens a hole by circling is at most this share of it.
const HELIX: f64 = 0.9;
/// Millimetres. A wider drill pushes so hard that a mill opens a hole with it only to at least this share of its diameter.
const HEAVY_DRILL: f64 = 25.0;
const WORTH_DRILLING: f64 = 0.5;
/// A thread mill is at most this share of its hole, so that it can withdraw from the thread.
const THREAD_MILL: f64 = 0.8;
/// A roughing cutter is at most this many times as wide as the corner that a later step finishes.
const ROUGHING_CORNER: f64 = 3.0;
/// Millimetres by which a drill or a reamer may cut over its own size.
const OVERSIZE: f64 = 0.05;
/// In a fine hole, it may instead cut over by the tolerance divided by this.
const OVERSIZE_PARTS: f64 = 3.0;
/// Millimetres: the most that a drill may differ from a hole with no limits, however coarse its grade.
const DRILL_DEVIATION: f64 = 0.06;
/// Millimetres by which a reamer may differ from such a hole, however fine its grade.
const REAMER_DEVIATION: f64 = 0.005;
/// Millimetres by which a broach or a saw may differ from its slot or socket.
const WIDTH_DEVIATION: f64 = 0.03;
/// How many sizes are tried. Smaller tools are slower, and pay only where another feature needs them anyway.
const CUTTERS_TRIED: usize = 4;
/// The same of boring bars, blades and form cutters.
const SPECIAL_TOOLS_TRIED: usize = 2;

/// The sizes of a tool that do a pass, the largest first. A tool that comes in no sizes gives one `None` if it does.
pub fn fitting_sizes(pass: &Pass, tool: &Tool) -> Vec<Option<f64>> {
    if !suits(pass, tool) {
        return Vec::new();
    }
    let Some(sizes) = tool.sizes.as_ref().filter(|_| tool.kind.has_size()) else { return vec![None] };
    let fitting = sizes_that_get_in(pass, tool.kind, sizes).into_iter().flatten().map(Some);
    fitting.filter(|&size| reach_needed(pass, tool, size).is_some()).collect()
}

/// The cutting length that a tool needs in the first holder that lets it reach, and what the cut itself needs of that.
pub fn reach_needed(pass: &Pass, tool: &Tool, size: Option<f64>) -> Option<(f64, f64)> {
    let Some(size) = size else { return Some((0.0, 0.0)) };
    let reach = match tool.kind {
        ToolKind::Broach | ToolKind::SlittingSaw => {
            let depth = pass.approach.reach.depth;
            return (depth <= size * tool.reach).then_some((depth, depth));
        }
        // It only has to get to the mouth.
        ToolKind::SpotDrill => pass.approach.reach.less(pass.cut.depth?),
        ToolKind::GroovingTool => Reach::of_depth(pass.cut.recess?.depth),
        _ => pass.approach.reach,
    };
    let holders = pass.holders.iter().enumerate().filter(|(_, holder)| tool.goes_in(holder, size));
    let needed = holders
        .map(|(index, _)| reach.in_holder(index))
        .find(|needed| *needed <= size * tool.reach + tolerance::SIZE)?;
    Some((needed, reach.depth))
}

/// As the routing sheet has it. Operations whose tools have one name need no change between them.
pub fn name(pass: &Pass, tool: &Tool, size: Option<f64>) -> String {
    if let (ToolKind::Tap, Some(thread)) = (tool.kind, &pass.cut.thread) {
        return format!("{} {}", tool.name, thread.designation);
    }
    // In a spindle, a boring bar is set to the one diameter that it cuts.
    let size = if tool.kind == ToolKind::BoringBar && !pass.approach.is_turned { pass.cut.diameter } else { size };
    size.map_or_else(|| tool.name.clone(), |size| tool.name_in(size))
}

/// The index and the size of the tool that is typed as a plan names it. A tap is named by its thread.
pub fn named_tool(shop: &Shop, typed: &str) -> Option<(usize, Option<f64>)> {
    let figure = typed
        .trim()
        .trim_end_matches("mm")
        .trim_end()
        .rsplit(|letter: char| !letter.is_ascii_digit() && letter != '.')
        .next();
    let figure = figure.and_then(|figure| figure.parse::<f64>().ok());
    shop.tools.iter().enumerate().find_map(|(index, tool)| {
        let Some(sizes) = tool.sizes.as_ref().filter(|_| tool.kind.has_size()) else {
            return names(typed, &tool.name).then_some((index, None));
        };
        let is_called = names(typed, &tool.name) || tool.number.is_some_and(|it| names(typed, &format!("T{it}")));
        let size = match sizes {
            Sizes::List(only) if only.len() == 1 && is_called => only[0],
            _ => sizes.near(figure?, tolerance::SIZE).filter(|&size| names(typed, &tool.name_in(size)))?,
        };
        Some((index, Some(size)))
    })
}

/// The name of another tool for a step, if it is of a kind for that, and of the size where it leaves its own.
pub fn name_if_able(
    job: &Job,
    Assignment { element, candidate, .. }: Assignment,
    tool: &Tool,
    size: Option<f64>,
) -> Option<String> {
    use ToolKind::{BallMill, Drill, EndMill, FaceMill};
    let (cut, step) = (element.cut(), element.step());
    let pass = Pass {
        cut,
        approach: &candidate.approach,
        step,
        requirement: &element.method().requirement,
        pilot: None,
        volume: candidate.volume,
        takes_bulk: candidate.takes_bulk,
        holders: &job.shop.holders,
    };
    let is_round = matches!(candidate.approach.geometry, Geometry::Round(_));
    let fits = |size: f64| match tool.kind {
        FaceMill | EndMill | BallMill => !is_round || size <= candidate.approach.room,
        Drill if !step.cuts_to_size() => cut.diameter.is_some_and(|diameter| {
            Span::new(step.leave[0], step.leave[1]).grown(tolerance::NOISE).holds((diameter - size) / 2.0)
        }),
        kind if kind.leaves_own_size() => fitting_sizes(&pass, tool).contains(&Some(size)),
        _ => fitting_sizes(&pass, tool).into_iter().flatten().any(|largest| size <= largest),
    };
    let runs = super::machines::runs(job.shop.machines[candidate.machine].kind, tool.kind);
    (step.tools.contains(&tool.kind) && runs && suits(&pass, tool) && size.is_none_or(fits))
        .then(|| name(&pass, tool, size))
}

/// Whatever their length.
fn sizes_that_get_in(pass: &Pass, kind: ToolKind, sizes: &Sizes) -> Option<Vec<f64>> {
    use ToolKind::*;
    let Pass { cut, approach, step, .. } = *pass;
    let [least_left, most_left] = step.leave;
    let up_to = |limit: f64, count| sizes.downward(limit + tolerance::SIZE).take(count).collect::<Vec<_>>();
    Some(match kind {
        Drill | Reamer if !step.cuts_to_size() => {
            let diameter = cut.diameter?;
            let mut pilots = up_to(diameter - 2.0 * least_left, 1);
            pilots.retain(|pilot| diameter - pilot <= 2.0 * most_left);
            pilots.retain(|&pilot| {
                approach.is_turned || pilot <= HEAVY_DRILL || cut.depth >= Some(WORTH_DRILLING * pilot)
            });
            pilots
        }
        Drill | Reamer | Tap | Hone => vec![size_of_hole(pass, kind, sizes)?],
        SpotDrill => up_to(approach.mouth_room.max(approach.room), 1),
        ChamferMill | FaceMill => up_to(f64::INFINITY, CUTTERS_TRIED),
        BoringBar => up_to(pass.pilot.map_or(approach.room, |pilot| approach.room.min(pilot)), SPECIAL_TOOLS_TRIED),
        GroovingTool => up_to(cut.recess?.width, SPECIAL_TOOLS_TRIED),
        ThreadMill => up_to(THREAD_MILL * approach.room, SPECIAL_TOOLS_TRIED),
        SlotCutter | RecessingTool => {
            let depth = cut.recess?.depth;
            let mut heads = up_to(approach.room, SPECIAL_TOOLS_TRIED);
            heads.retain(|head| head * (1.0 - NECK) / 2.0 >= depth);
            heads
        }
        EndMill | BallMill => up_to(largest_mill(pass)?, CUTTERS_TRIED),
        Broach | RotaryBroach | SlittingSaw => vec![sizes.near(approach.room, WIDTH_DEVIATION)?],
        Engraver => up_to(f64::INFINITY, 1),
        TurningTool | ThreadingTool | Wheel | Wire | Electrode | Hob | ShaperCutter | Knurl => return None,
    })
}

/// The size of a tool that makes a hole of its own diameter.
fn size_of_hole(pass: &Pass, kind: ToolKind, sizes: &Sizes) -> Option<f64> {
    let diameter = pass.cut.diameter?;
    let Some(limits) = pass.cut.limits else {
        let half_band = iso286::band(pass.requirement.grade, diameter) / 2.0;
        let deviation = match kind {
            ToolKind::Drill => half_band.min(DRILL_DEVIATION),
            ToolKind::Reamer => half_band.max(REAMER_DEVIATION),
            _ => tolerance::SIZE,
        };
        return sizes.near(diameter, deviation + tolerance::NOISE);
    };
    let oversize = if kind == ToolKind::Hone { 0.0 } else { OVERSIZE.min(limits.length() / OVERSIZE_PARTS) };
    let limits = Span::new(limits.low, limits.high - oversize).grown(tolerance::NOISE);
    let nearest = [limits.clamp(diameter), limits.middle()].map(|size| sizes.near(size, limits.length() / 2.0));
    nearest.into_iter().flatten().find(|&size| limits.holds(size))
}

fn largest_mill(&Pass { cut, approach, step, .. }: &Pass) -> Option<f64> {
    if matches!(approach.geometry, Geometry::Round(_)) {
        return Some(HELIX * cut.diameter?);
    }
    if step.cuts_to_size() {
        return Some(approach.largest_cutter());
    }
    // A later step takes out what a roughing cutter leaves in the corners. No cutter gets into a sharp one anyway.
    let corner =
        if approach.corner_diameter > 0.0 { ROUGHING_CORNER * approach.corner_diameter } else { f64::INFINITY };
    Some(corner.min(approach.room - 2.0 * step.leave[0]))
}

/// Whether this kind of tool leaves this kind of surface.
fn suits(pass: &Pass, tool: &Tool) -> bool {
    let approach = pass.approach;
    if let Some(thread) = &pass.cut.thread {
        return match tool.kind {
            ToolKind::Tap => thread.is_internal,
            ToolKind::ThreadMill => !approach.is_turned,
            ToolKind::ThreadingTool => approach.is_turned && approach.room >= THREADING_BORE,
            _ => false,
        };
    }
    match (pass.cut.shape, tool.kind) {
        (Shape::Teeth, ToolKind::Knurl) => approach.is_turned,
        (Shape::Teeth, _) if approach.is_turned => false,
        (Shape::Teeth, ToolKind::Hob) => !pass.cut.is_enclosed && approach.room.min(approach.mouth_room) >= tool.width,
        (Shape::Teeth, ToolKind::ShaperCutter) => approach.room >= tool.width && approach.mouth_room >= approach.room,
        (Shape::Keyway, ToolKind::Broach)
        | (Shape::Socket, ToolKind::RotaryBroach)
        | (Shape::Slit, ToolKind::SlittingSaw)
        | (Shape::Lettering, ToolKind::Engraver) => true,
        (Shape::Teeth | Shape::Keyway | Shape::Socket | Shape::Slit | Shape::Lettering, _) => false,
        _ => suits_plain_cut(pass, tool),
    }
}

fn suits_plain_cut(&Pass { cut, approach, step, .. }: &Pass, tool: &Tool) -> bool {
    use Geometry::*;
    use ToolKind::*;
    let (is_turned, geometry) = (approach.is_turned, approach.geometry);
    let is_milled = !is_turned;
    let is_outside = approach.room.is_infinite();
    let is_round = matches!(geometry, Round(_));
    let is_hidden = matches!(geometry, Hidden { .. });
    let needs_ball = matches!(geometry, Bevel { .. } | Sculpted { has_sharp_foot: false });
    let fits_recess = cut.recess.is_some_and(|recess| tool.width <= recess.width);
    match tool.kind {
        Electrode => is_milled && !is_hidden,
        Wire => approach.is_through,
        Wheel if is_round => is_turned && cut.diameter.is_some_and(|diameter| diameter >= GRINDING_BORE),
        Wheel if is_turned => is_outside,
        Wheel | FaceMill => is_milled && geometry == OpenFloor,
        Drill => matches!(geometry, Round(bottom) if leaves_bottom(tool, bottom, step.cuts_to_size())),
        SpotDrill | Reamer | Hone => is_round,
        BoringBar => is_round || is_turned && !is_outside && !is_hidden,
        TurningTool => is_turned && is_outside && !is_hidden,
        GroovingTool => is_turned && cut.shape == Shape::Groove,
        RecessingTool => is_turned && !is_outside && fits_recess && geometry == Hidden { dovetail_angle: None },
        SlotCutter => {
            is_milled && fits_recess && matches!(geometry, Hidden { dovetail_angle } if has_angle(tool, dovetail_angle))
        }
        ChamferMill => {
            is_milled && matches!(geometry, Bevel { included_angle } if has_angle(tool, Some(included_angle)))
        }
        BallMill => is_milled && needs_ball,
        // It can rough a slope in steps, but not finish one.
        EndMill if needs_ball => is_milled && !step.cuts_to_size(),
        EndMill => is_milled && !is_hidden && geometry != Round(Bottom::DrillPoint),
        Tap | ThreadMill | ThreadingTool | Hob | ShaperCutter | Knurl | Broach | RotaryBroach | SlittingSaw
        | Engraver => false,
    }
}

fn leaves_bottom(drill: &Tool, bottom: Bottom, cuts_to_size: bool) -> bool {
    let flat_enough = if cuts_to_size { FLAT_POINT } else { NEARLY_FLAT_POINT };
    match bottom {
        Bottom::Open => true,
        Bottom::Flat => drill.angle.is_some_and(|point| point >= flat_enough),
        Bottom::DrillPoint => drill.angle.is_some_and(|point| point < FLAT_POINT),
    }
}

/// Whether a tool has this angle, or has none where none is wanted.
fn has_angle(tool: &Tool, wanted: Option<f64>) -> bool {
    match (tool.angle, wanted) {
        (Some(own), Some(wanted)) => (own - wanted).abs() <= SAME_ANGLE,
        (own, wanted) => own == wanted,
    }
}
