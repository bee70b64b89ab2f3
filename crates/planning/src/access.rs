//! The finished part as the shop's tools meet it: how long one must be, and how wide it may be.
//!
//! These figures choose the tools. They know nothing of the stock or the fixture, which the replay answers for.

use sidecad_brep::geometry::{Point, Vector, tolerance};
use sidecad_brep::model::NodeId;

use crate::part::FinishedPart;
use crate::shop::{Holder, MOST_HOLDERS, Rules, Tool, ToolKind};

/// Millimetres. No cutter is wider, so a wider gap is no limit.
const WIDEST_GAP: f64 = 100.0;
/// Millimetres between the points of an edge at which a holder is tried.
const EDGE_STEP: f64 = 2.0;
/// Millimetres: the sizes in which the room for a spot drill is measured, the largest first.
const POINT_SIZES: [f64; 10] = [20.0, 16.0, 12.0, 10.0, 8.0, 6.0, 4.0, 3.0, 2.0, 1.0];
/// And the heights over a hole's mouth at which it is.
const POINT_HEIGHTS: [f64; 7] = [0.2, 0.5, 1.0, 1.5, 2.5, 5.0, 10.0];

#[derive(Clone, Copy)]
pub struct Access<'a> {
    pub part: &'a FinishedPart<'a>,
    pub rules: &'a Rules,
    pub holders: &'a [Holder],
    pub tools: &'a [Tool],
    /// Whether no corner that is drawn sharp may be left with a radius.
    pub keeps_sharp_corners: bool,
}

/// The cutting length that a tool needs.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    /// For the cut itself.
    pub depth: f64,
    /// So that each of the shop's holders clears the part too.
    by_holder: [f64; MOST_HOLDERS],
}

impl Reach {
    /// Of a tool that no holder hinders.
    pub fn of_depth(depth: f64) -> Self {
        Self { depth, by_holder: [depth; MOST_HOLDERS] }
    }

    pub fn in_holder(&self, index: usize) -> f64 {
        self.by_holder[index]
    }

    /// For a tool that stops short by some length.
    pub fn less(self, length: f64) -> Self {
        let shorter = |reach: f64| (reach - length).max(0.0);
        Self { depth: shorter(self.depth), by_holder: self.by_holder.map(shorter) }
    }

    pub fn least(&self) -> f64 {
        self.by_holder.into_iter().fold(f64::INFINITY, f64::min)
    }
}

impl Access<'_> {
    /// For a cut of some depth, with the tool's tip at each of these points.
    pub fn reach(&self, tips: &[Point], direction: Vector, depth: f64) -> Reach {
        let map = self.part.work.height_map(direction);
        let needed =
            |holder: &Holder| map.stick_out(tips, holder.diameter / 2.0, depth + holder.shank).0 - holder.shank;
        Reach { depth, by_holder: std::array::from_fn(|index| self.holders.get(index).map_or(f64::INFINITY, needed)) }
    }

    /// The same with the tip anywhere along the edges of some faces.
    pub fn reach_along(&self, nodes: &[NodeId], direction: Vector, depth: f64) -> Reach {
        let work = &self.part.work;
        let below_top = self.part.top(&direction) - work.extent(nodes.iter().copied(), &direction).low;
        let is_hindered = self.holders.iter().any(|holder| below_top > depth + holder.shank);
        self.reach(&if is_hindered { work.edge_points(nodes, EDGE_STEP) } else { Vec::new() }, direction, depth)
    }

    /// The largest diameter of a right-angled point that enters a hole's mouth, until it is `radius` wide there.
    pub fn room_for_point(&self, mouth: Point, direction: Vector, radius: f64) -> f64 {
        let map = self.part.work.height_map(direction);
        let is_clear =
            |size: f64, height: f64| map.is_clear(&(mouth + direction * height), (radius + height).min(size / 2.0));
        let fits = |&size: &f64| POINT_HEIGHTS.into_iter().all(|height| is_clear(size, height));
        POINT_SIZES.into_iter().find(fits).unwrap_or(0.0)
    }

    /// Whether some end mill of at most this diameter cuts so deep.
    pub fn has_end_mill(&self, diameter: f64, depth: f64) -> bool {
        let mut mills = self.tools.iter().filter(|tool| tool.kind == ToolKind::EndMill);
        mills.any(|tool| {
            let size = tool.sizes.as_ref().and_then(|sizes| sizes.at_most(diameter + tolerance::SIZE));
            size.is_some_and(|size| size * tool.reach + tolerance::SIZE >= depth)
        })
    }

    /// The narrowest gap in front of some walls, which no cutter may exceed. Infinite where nothing is opposite them.
    pub fn room(&self, walls: impl IntoIterator<Item = NodeId>) -> f64 {
        let opposites = walls.into_iter().filter_map(|node| self.part.work.across_from(node, WIDEST_GAP));
        opposites.map(|opposite| opposite.distance).fold(f64::INFINITY, f64::min)
    }
}
