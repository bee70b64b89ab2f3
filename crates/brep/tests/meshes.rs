//! Meshes of bodies whose edges come close to each other, or touch.

use sidecad_base::cancel::Cancel;
use sidecad_brep::model::{Body, FaceId, Fineness, Mesh, Solid, mesh, mesh_faces};
use sidecad_builder::{Outline, Part};

/// The fraction of an arc's length that chords of 45° lack.
const CHORD_LOSS: f64 = 0.03;

fn pierced(outline: &Outline, holes: &[Outline]) -> Body {
    let mut part = Part::extruded(outline, 5.0);
    for hole in holes {
        part.pierce(part.top(), hole, part.bottom());
    }
    part.body()
}

fn area(mesh: &Mesh, face: FaceId) -> f64 {
    let own = mesh.triangles.iter().zip(&mesh.faces).filter(|(_, owner)| **owner == face);
    let corners = own.map(|(triangle, _)| triangle.map(|corner| mesh.points[corner as usize]));
    corners.map(|[a, b, c]| (b - a).cross(&(c - a)).norm() / 2.0).sum()
}

/// At several finenesses the mesh is closed, and each face has its area but for what chords cut off.
#[track_caller]
fn check(body: &Body) {
    let solid = Solid::new(body);
    for (sag, angle) in [(0.0, 0.0), (0.0, 8.0), (0.01, 30.0), (0.5, 45.0)] {
        let fineness = Fineness::for_display(body, sag, angle);
        let mesh = mesh(body, fineness, &Cancel::default()).unwrap();
        assert!(mesh.watertight, "{fineness:?}");
        for (id, face) in body.faces.entries() {
            let perimeter: f64 = face.coedges().map(|coedge| body.edges[coedge.edge].curve.length()).sum();
            let (found, exact) = (area(&mesh, id), solid.area(id));
            assert!(
                (found - exact).abs() < perimeter * fineness.sag + CHORD_LOSS * exact,
                "{fineness:?}: {found}, not {exact}"
            );
        }
    }
}

#[test]
fn holes_that_touch_the_outline_or_each_other_stay_holes() {
    let plate = Outline::rectangle([0.0, 0.0], [60.0, 40.0], 0.0);
    let square = |x, y| Outline::rectangle([x, y], [10.0, 10.0], 0.0);
    check(&pierced(&plate, &[square(0.0, 15.0)]));
    check(&pierced(&plate, &[square(0.0, 0.0), square(10.0, 0.0)]));
    check(&pierced(&plate, &[square(0.0, 0.0), square(10.0, 10.0)]));
    check(&pierced(&plate, &[Outline::circle([25.0, 0.0], 10.0), Outline::circle([15.0, 0.0], 10.0)]));
}

#[test]
fn holes_may_touch_a_round_rim_although_their_chords_then_always_cross() {
    let holes = [0.3, 1.7, 4.0].map(|angle: f64| Outline::circle([35.0 * angle.cos(), 35.0 * angle.sin()], 30.0));
    check(&pierced(&Outline::circle([0.0, 0.0], 100.0), &holes));
}

#[test]
fn a_small_hole_beyond_a_chord_of_the_rim_is_not_a_post() {
    for angle in (0..20).map(|step| f64::from(step) * 0.05) {
        let hole = Outline::circle([49.85 * angle.cos(), 49.85 * angle.sin()], 0.1);
        let body = pierced(&Outline::circle([0.0, 0.0], 100.0), &[hole]);
        check(&body);
        // Seen from above, the whole of a true mesh's upper face is turned toward the eye.
        let mesh = mesh(&body, Fineness::for_display(&body, 0.5, 45.0), &Cancel::default()).unwrap();
        let corners = mesh.triangles.iter().map(|triangle| triangle.map(|corner| mesh.points[corner as usize]));
        let mut upper = corners.filter(|corners| corners.iter().all(|corner| corner.z > 4.0));
        assert!(upper.all(|[a, b, c]| (b - a).cross(&(c - a)).z >= 0.0), "{angle}");
    }
}

#[test]
fn chosen_faces_are_meshed_as_in_the_whole_body_and_in_rising_order() {
    let body = pierced(&Outline::rectangle([0.0, 0.0], [60.0, 40.0], 4.0), &[Outline::circle([0.0, 0.0], 10.0)]);
    let (fineness, cancel) = (Fineness::for_display(&body, 0.0, 0.0), Cancel::default());
    let whole = mesh(&body, fineness, &cancel).unwrap();
    let some = mesh_faces(&body, [5, 0, 5].map(FaceId), |_, _| false, fineness, &cancel).unwrap();
    assert!(!some.watertight && some.faces.is_sorted());
    for face in body.faces.ids() {
        assert_eq!(area(&some, face), if [0, 5].contains(&face.0) { area(&whole, face) } else { 0.0 });
    }
}
