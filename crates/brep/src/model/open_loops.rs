//! Closes the loops that a file leaves open by writing an edge backwards, or by sharing one loop among several bounds.

use foldhash::{HashMap, HashSet};
use sidecad_base::cancel::{Cancel, Cancelled};

use super::arc_sides::{TurnedArc, choose_sides};
use super::{Body, Coedge, Diagnostic, Edge, EdgeId, FaceId, Table, VertexId, chain};
use crate::geometry::{Point, Range, TrimmedCurve, recover_curve};

/// The widest gap between one edge of a loop and the next, in tolerances. Past it, the edges are taken to be out of order.
const MAX_LOOP_GAP: f64 = 10.0;

/// For each face and vertex, how many more edges of the face's open loops leave the vertex than arrive at it.
type Surplus = HashMap<(FaceId, VertexId), i32>;

/// What was backward.
#[derive(PartialEq)]
enum Turn {
    /// One face's use of an edge.
    Use,
    /// The edge, in both its faces.
    Edge,
}

/// Whether each edge of a loop starts where the one before it ends.
pub fn is_chained(
    coedges: &[Coedge],
    edges: &Table<EdgeId, Edge>,
    vertices: &Table<VertexId, Point>,
    tolerance: f64,
) -> bool {
    let meet = |(a, b): (&Coedge, &Coedge)| {
        let (end, start) = (a.ends(edges)[1], b.ends(edges)[0]);
        end == start || (vertices[end] - vertices[start]).norm() < MAX_LOOP_GAP * tolerance
    };
    coedges.iter().zip(coedges.iter().cycle().skip(1)).all(meet)
}

/// `written` has the file's own curve of each edge that was recovered. Each edge that is turned has a diagnostic.
pub fn close_loops(
    body: &mut Body,
    written: &HashMap<EdgeId, TrimmedCurve>,
    cancel: &Cancel,
) -> Result<Vec<Diagnostic>, Cancelled> {
    let mut loose = take_open_loops(body);
    let mut surplus = Surplus::default();
    for (face, coedges) in &loose {
        for coedge in coedges {
            count_ends(&mut surplus, *face, coedge.ends(&body.edges), 1);
        }
    }
    let (mut turned, mut arcs) = (Vec::new(), Vec::new());
    for (face, coedges) in &mut loose {
        for coedge in coedges {
            let Some(turn) = turn_if_backward(body, *face, coedge, &mut surplus) else { continue };
            turned.push(coedge.edge);
            if turn == Turn::Edge
                && let Some(rest) = rest_of_curve(body, coedge.edge, written)
            {
                arcs.push(TurnedArc::new(coedge.edge, rest));
            }
        }
    }
    for (face, coedges) in loose {
        let loops = chain(&coedges, |coedge| coedge.ends(&body.edges));
        body.faces[face].loops.extend(loops);
    }
    let rests = HashSet::from_iter(choose_sides(body, arcs, cancel)?);
    let diagnostic = |edge: EdgeId| {
        let entity = body.edges[edge].entity;
        let repair = if rests.contains(&edge) { "is read as the rest of its curve" } else { "is turned" };
        Diagnostic::about(entity, format!("#{entity}: the edge runs against its loop, and {repair}"))
    };
    Ok(turned.into_iter().map(diagnostic).collect())
}

/// Removes the open loops, and gives their edges for each face that had any.
fn take_open_loops(body: &mut Body) -> Vec<(FaceId, Vec<Coedge>)> {
    let mut loose = Vec::new();
    for face in body.faces.ids() {
        let is_open = |coedges: &mut Vec<_>| !is_chained(coedges, &body.edges, &body.vertices, body.tolerance);
        let coedges: Vec<_> = body.faces[face].loops.extract_if(.., is_open).flatten().collect();
        if !coedges.is_empty() {
            loose.push((face, coedges));
        }
    }
    loose
}

fn count_ends(surplus: &mut Surplus, face: FaceId, [start, end]: [VertexId; 2], times: i32) {
    *surplus.entry((face, start)).or_default() += times;
    *surplus.entry((face, end)).or_default() -= times;
}

/// A backward edge starts where another starts, and ends where another ends. That may be true of its neighbours too,
/// so the face across it must bear it out.
fn turn_if_backward(body: &mut Body, face: FaceId, coedge: &mut Coedge, surplus: &mut Surplus) -> Option<Turn> {
    let is_backward = |surplus: &Surplus, face, [start, end]: [VertexId; 2]| {
        surplus.get(&(face, start)) == Some(&2) && surplus.get(&(face, end)) == Some(&-2)
    };
    let ends @ [start, end] = coedge.ends(&body.edges);
    let edge = &mut body.edges[coedge.edge];
    let &(other, other_forward) = edge.uses.iter().flatten().find(|(user, _)| *user != face)?;
    if !is_backward(surplus, face, ends) {
        return None;
    }
    if other_forward == coedge.forward {
        coedge.forward = !coedge.forward;
        edge.uses[usize::from(edge.uses[0] == Some((other, other_forward)))] = Some((face, coedge.forward));
        count_ends(surplus, face, ends, -2);
        Some(Turn::Use)
    } else if is_backward(surplus, other, [end, start]) {
        edge.vertices.reverse();
        edge.curve = edge.curve.clone().reversed();
        count_ends(surplus, face, ends, -2);
        count_ends(surplus, other, [end, start], -2);
        Some(Turn::Edge)
    } else {
        None
    }
}

/// For an edge that was turned, the other way between its vertices, if its curve is closed.
fn rest_of_curve(body: &Body, id: EdgeId, written: &HashMap<EdgeId, TrimmedCurve>) -> Option<TrimmedCurve> {
    let edge = &body.edges[id];
    let TrimmedCurve { basis, from, to } = written.get(&id).cloned().unwrap_or_else(|| edge.curve.clone().reversed());
    if !matches!(basis.range(body.tolerance), Range::Periodic(_)) {
        return None;
    }
    let points = edge.vertices.map(|vertex| body.vertices[vertex]);
    let rest = TrimmedCurve::between(basis, points, from < to, false, body.tolerance);
    Some(recover_curve(&rest, body.tolerance).unwrap_or(rest))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::geometry::{Curve, Frame, Surface};
    use crate::model::{BodyBuilder, FaceOrigin, Fineness, RawFace, Solid, mesh};

    const ARC: usize = 1;

    /// Builds a sector of a disc of radius 2 that has no thickness: two faces between a line, an arc and a line. Edges
    /// in `exchanged` have their vertices the wrong way round, and `write` makes the upper face's bounds of its loop.
    /// The arc is written in the sense of its circle if `forward`. Returns the diagnostics.
    #[track_caller]
    fn check_sector(
        quarters: f64,
        exchanged: &[usize],
        forward: bool,
        write: impl Fn(Vec<Coedge>) -> Vec<Vec<Coedge>>,
    ) -> Vec<String> {
        let (sin, cos) = (quarters * PI / 2.0).sin_cos();
        let mut builder = BodyBuilder::new(1e-3);
        let corners =
            [(0.0, 0.0), (2.0, 0.0), (2.0 * cos, 2.0 * sin)].map(|(x, y)| builder.add_vertex(Point::new(x, y, 0.0)));
        let mut upper = Vec::new();
        for side in 0..3 {
            let mut vertices = [corners[side], corners[(side + 1) % 3]];
            if exchanged.contains(&side) {
                vertices.reverse();
            }
            let points @ [start, end] = vertices.map(|vertex| builder.point(vertex));
            let circle = Curve::Circle { frame: Frame::WORLD, radius: 2.0 };
            let curve = match side {
                ARC => TrimmedCurve::between(circle, points, forward, false, 1e-3),
                _ => TrimmedCurve::straight(start, end),
            };
            upper.push(Coedge { edge: builder.add_edge(0, curve, vertices), forward: true });
        }
        let mut lower = upper.clone();
        Coedge::reverse_all(&mut lower);
        for (flipped, loops) in [(false, write(upper)), (true, vec![lower])] {
            let origin = FaceOrigin { entity: 0, shell: 0, index: 0 };
            builder.add_face(RawFace { origin, surface: Surface::Plane(Frame::WORLD), flipped, loops });
        }
        let (body, repairs) = builder.finish(0, String::new(), true, &Cancel::default()).unwrap().unwrap();
        assert!((body.edges[EdgeId(ARC as u32)].curve.length() - quarters * PI).abs() < 1e-9);
        for face in body.faces.ids() {
            assert_eq!(body.faces[face].loops.len(), 1);
            assert!((Solid::new(&body).area(face) - quarters * PI).abs() < 1e-9);
        }
        assert!(mesh(&body, Fineness::PROBE, &Cancel::default()).unwrap().watertight);
        repairs.into_iter().map(|repair| repair.message).collect()
    }

    #[track_caller]
    fn check(exchanged: &[usize], write: impl Fn(Vec<Coedge>) -> Vec<Vec<Coedge>>) {
        check_sector(1.0, exchanged, true, write);
    }

    #[test]
    fn a_backward_arc_goes_the_way_that_bounds_its_faces_whether_short_or_long() {
        for quarters in [1.0, 2.0, 3.0] {
            for (forward, repair) in [(false, "is turned"), (true, "is read as the rest of its curve")] {
                let repairs = check_sector(quarters, &[ARC], forward, |coedges| vec![coedges]);
                assert_eq!(repairs, [format!("#0: the edge runs against its loop, and {repair}")]);
            }
        }
    }

    #[test]
    fn an_edge_whose_vertices_are_exchanged_is_turned_and_an_arc_becomes_the_rest_of_its_circle() {
        for side in 0..3 {
            check(&[side], |coedges| vec![coedges]);
        }
    }

    #[test]
    fn an_edge_that_one_face_uses_backwards_keeps_its_curve() {
        for side in 0..3 {
            check(&[], |mut coedges| {
                coedges[side].forward = false;
                vec![coedges]
            });
        }
    }

    #[test]
    fn a_loop_that_is_shared_among_bounds_is_joined() {
        check(&[], |coedges| coedges.chunks(2).map(Vec::from).collect());
    }
}
