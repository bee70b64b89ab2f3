//! Chooses which way round its closed curve a turned edge goes.
//!
//! A file may have the right arc and use it backwards in both faces. Or it may have exchanged the arc's vertices, and
//! so describe the rest of the circle. The loops are open in the same way in both cases, so only the faces' shapes tell.

use foldhash::HashMap;
use sidecad_base::cancel::{Cancel, Cancelled};

use super::domain::{Pole, UvLoop, orient_uv_loops};
use super::{Body, EdgeId, FaceId};
use crate::geometry::{Span, TrimmedCurve, tolerance};

/// A face may be put right only by its second arc, which shows after the first has been passed over.
const MAX_PASSES: usize = 3;
/// A loop with less than this share of its box runs back along itself, as two halves of a circle on one side do.
const NO_AREA: f64 = 1e-6;

/// An edge that has one of its two readings.
pub struct TurnedArc {
    edge: EdgeId,
    other: TrimmedCurve,
    /// Whether the edge has the part of the curve that the file leaves out.
    is_rest: bool,
}

impl TurnedArc {
    /// For an edge that has the file's own part of its curve.
    pub fn new(edge: EdgeId, rest: TrimmedCurve) -> Self {
        Self { edge, other: rest, is_rest: false }
    }

    fn exchange(&mut self, body: &mut Body) {
        std::mem::swap(&mut body.edges[self.edge].curve, &mut self.other);
        self.is_rest = !self.is_rest;
    }
}

/// Gives each arc the reading that leaves its faces fewer faults, or else the shorter. The loops must be closed.
/// Returns the edges that became the rest of their curves.
pub fn choose_sides(body: &mut Body, mut arcs: Vec<TurnedArc>, cancel: &Cancel) -> Result<Vec<EdgeId>, Cancelled> {
    for arc in &mut arcs {
        if arc.other.length() + body.tolerance < body.edges[arc.edge].curve.length() {
            arc.exchange(body);
        }
    }
    let mut known = HashMap::default();
    for _ in 0..MAX_PASSES {
        let mut has_improved = false;
        for arc in &mut arcs {
            cancel.check()?;
            let faces = Vec::from_iter(body.edges[arc.edge].faces());
            let before: usize =
                faces.iter().map(|&face| *known.entry(face).or_insert_with(|| faults(body, face))).sum();
            if before == 0 {
                continue;
            }
            arc.exchange(body);
            let after = Vec::from_iter(faces.iter().map(|&face| faults(body, face)));
            if after.iter().sum::<usize>() < before {
                known.extend(faces.into_iter().zip(after));
                has_improved = true;
            } else {
                arc.exchange(body);
            }
        }
        if !has_improved {
            break;
        }
    }
    Ok(arcs.iter().filter(|arc| arc.is_rest).map(|arc| arc.edge).collect())
}

/// How many of a face's edges leave its surface, and how many of its loops cannot bound it.
fn faults(body: &Body, face: FaceId) -> usize {
    let face = &body.faces[face];
    let middles = face.coedges().map(|coedge| body.edges[coedge.edge].curve.point(0.5));
    let astray = middles.filter(|middle| face.surface.distance(middle) > tolerance::VERTEX_GAP).count();
    let mut loops = Vec::from_iter(face.loops.iter().map(|it| UvLoop::coarse(body, face, it.iter().copied())));
    // A loop that goes round a tube needs a second one to end the face.
    if Pole::all(&face.surface).is_empty() && loops.iter().filter(|it| it.winds()).count() % 2 == 1 {
        return astray + 1;
    }
    orient_uv_loops(&face.surface, &mut loops);
    astray + loops.iter().filter(|it| it.reversed || has_no_area(it)).count()
}

fn has_no_area(uv_loop: &UvLoop) -> bool {
    let [width, height] = [0, 1].map(|axis| Span::of(uv_loop.points.iter().map(|point| point.uv[axis])).length());
    !uv_loop.winds() && uv_loop.area().abs() <= NO_AREA * width * height
}
