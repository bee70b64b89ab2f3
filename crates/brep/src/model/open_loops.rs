//! Closes the loops that a file leaves open by writing an edge backwards, or by sharing one loop among several bounds.

use foldhash::HashMap;

use super::{Body, Coedge, Edge, EdgeId, FaceId, Table, VertexId, chain};
use crate::geometry::{Point, TrimmedCurve, recover_curve};

/// The widest gap between one edge of a loop and the next, in tolerances. Past it, the edges are taken to be out of order.
const MAX_LOOP_GAP: f64 = 10.0;

/// For each face and vertex, how many more edges of the face's open loops leave the vertex than arrive at it.
type Surplus = HashMap<(FaceId, VertexId), i32>;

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

/// `written` has the file's own curve of each edge that was recovered.
pub fn close_loops(body: &mut Body, written: &HashMap<EdgeId, TrimmedCurve>) {
    let mut loose = take_open_loops(body);
    let mut surplus = Surplus::default();
    for (face, coedges) in &loose {
        for coedge in coedges {
            count_ends(&mut surplus, *face, coedge.ends(&body.edges), 1);
        }
    }
    for (face, coedges) in &mut loose {
        for coedge in coedges {
            turn_if_backward(body, *face, coedge, &mut surplus, written);
        }
    }
    for (face, coedges) in loose {
        let loops = chain(&coedges, |coedge| coedge.ends(&body.edges));
        body.faces[face].loops.extend(loops);
    }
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
fn turn_if_backward(
    body: &mut Body,
    face: FaceId,
    coedge: &mut Coedge,
    surplus: &mut Surplus,
    written: &HashMap<EdgeId, TrimmedCurve>,
) {
    let is_backward = |surplus: &Surplus, face, [start, end]: [VertexId; 2]| {
        surplus.get(&(face, start)) == Some(&2) && surplus.get(&(face, end)) == Some(&-2)
    };
    let ends @ [start, end] = coedge.ends(&body.edges);
    let edge = &mut body.edges[coedge.edge];
    let Some(&(other, other_forward)) = edge.uses.iter().flatten().find(|(user, _)| *user != face) else { return };
    if !is_backward(surplus, face, ends) {
        return;
    }
    if other_forward == coedge.forward {
        // Only this face's use of the edge is wrong.
        coedge.forward = !coedge.forward;
        edge.uses[usize::from(edge.uses[0] == Some((other, other_forward)))] = Some((face, coedge.forward));
        count_ends(surplus, face, ends, -2);
    } else if is_backward(surplus, other, [end, start]) {
        // The edge's own vertices are exchanged. On a closed curve, that made it the rest of the curve.
        edge.vertices.reverse();
        let TrimmedCurve { basis, from, to } = written.get(&coedge.edge).unwrap_or(&edge.curve).clone();
        let points = edge.vertices.map(|vertex| body.vertices[vertex]);
        let curve = TrimmedCurve::between(basis, points, from < to, false, body.tolerance);
        edge.curve = recover_curve(&curve, body.tolerance).unwrap_or(curve);
        count_ends(surplus, face, ends, -2);
        count_ends(surplus, other, [end, start], -2);
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use sidecad_base::cancel::Cancel;

    use super::*;
    use crate::geometry::{Curve, Frame, Surface};
    use crate::model::{BodyBuilder, FaceOrigin, Fineness, RawFace, Solid, mesh};

    const ARC: usize = 1;

    /// Builds a quarter of a disc of radius 2 that has no thickness: two faces between a line, an arc and a line. Edges
    /// in `exchanged` have their vertices the wrong way round, and `write` makes the upper face's bounds of its loop.
    #[track_caller]
    fn check(exchanged: &[usize], write: impl Fn(Vec<Coedge>) -> Vec<Vec<Coedge>>) {
        let mut builder = BodyBuilder::new(1e-3);
        let corners = [(0.0, 0.0), (2.0, 0.0), (0.0, 2.0)].map(|(x, y)| builder.add_vertex(Point::new(x, y, 0.0)));
        let mut upper = Vec::new();
        for side in 0..3 {
            let mut vertices = [corners[side], corners[(side + 1) % 3]];
            if exchanged.contains(&side) {
                vertices.reverse();
            }
            let points @ [start, end] = vertices.map(|vertex| builder.point(vertex));
            let circle = Curve::Circle { frame: Frame::WORLD, radius: 2.0 };
            let curve = match side {
                ARC => TrimmedCurve::between(circle, points, true, false, 1e-3),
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
        let body = builder.finish(0, String::new(), true, &Cancel::default()).unwrap().unwrap();
        assert!((body.edges[EdgeId(ARC as u32)].curve.length() - PI).abs() < 1e-9);
        for face in body.faces.ids() {
            assert_eq!(body.faces[face].loops.len(), 1);
            assert!((Solid::new(&body).area(face) - PI).abs() < 1e-9);
        }
        assert!(mesh(&body, Fineness::PROBE, &Cancel::default()).unwrap().watertight);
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
