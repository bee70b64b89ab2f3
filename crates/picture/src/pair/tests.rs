use nalgebra::Affine3;
use sidecad_brep::geometry::{Point, Uv};
use sidecad_brep::model::{FaceId, Mesh, NodeId, Table};

use super::*;
use crate::{Colour, Subject};

const GREY: Colour = [200; 3];
const RED: Colour = [200, 0, 0];
const BLUE: Colour = [0, 0, 200];

/// Cubes about the origin, with these half sizes. Each has six faces: −X, +X, −Y, +Y, −Z and +Z.
fn cubes(halves: &[f64]) -> Mesh {
    let mut mesh = Mesh { points: Vec::new(), triangles: Vec::new(), faces: Vec::new(), watertight: false };
    for face in 0..6 * halves.len() {
        let (axis, sign, first) = (face % 6 / 2, [-1.0, 1.0][face % 2], mesh.points.len() as u32);
        for (across, along) in [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)] {
            let mut corner = [sign, across, along];
            corner.rotate_right(axis);
            mesh.points.push(Point::from(corner) * halves[face / 6]);
        }
        mesh.triangles.extend([[first, first + 1, first + 2], [first, first + 2, first + 3]]);
        mesh.faces.extend([FaceId(face as u32); 2]);
    }
    mesh
}

/// Each of the marked faces is an item on both sides, with its own number.
fn drawn(halves: [&[f64]; 2], marked: &[(u32, Colour)]) -> Vec<PairedView> {
    let meshes = halves.map(cubes);
    let nodes: Table<FaceId, NodeId> = (0..12).map(NodeId).collect();
    let colour = |node: &NodeId| marked.iter().find(|(face, _)| *face == node.0).map_or(GREY, |it| it.1);
    let item =
        |&(face, _): &(u32, _)| Item { number: face as usize, faces: vec![(0, NodeId(face))], point: Point::origin() };
    let sides = meshes.each_ref().map(|mesh| Side {
        subjects: vec![Subject {
            logical_faces: &nodes,
            mesh,
            places: vec![Affine3::identity()],
            colours: nodes.map(colour),
        }],
        items: marked.iter().map(item).collect(),
    });
    draw_pair(&sides, &Frame::WORLD, &Cancel::default()).unwrap()
}

/// The colour at any place of a picture.
fn colours(picture: &Picture) -> impl Fn(Uv) -> Colour {
    let mut reader = png::Decoder::new(std::io::Cursor::new(&picture.png)).read_info().unwrap();
    let (width, height) = (reader.info().width as usize, reader.info().height as usize);
    let mut bytes = vec![0; 3 * width * height];
    reader.next_frame(&mut bytes).unwrap();
    move |at| [0, 1, 2].map(|channel| bytes[3 * (at.y as usize * width + at.x as usize) + channel])
}

#[test]
fn each_balloon_points_at_its_own_face_and_opposite_faces_get_a_view_each() {
    let views = drawn([&[10.0], &[8.0]], &[(4, RED), (5, BLUE)]);
    let mut numbers = Vec::new();
    for picture in views.iter().flat_map(|view| &view.pictures) {
        let [Balloon { pointer, centre, .. }] = picture.balloons[..] else { panic!("{:?}", picture.balloons) };
        let colour_at = colours(picture);
        let own = if pointer.number == 4 { RED } else { BLUE };
        assert_eq!(colour_at(pointer.spot).map(|channel| channel > 0), own.map(|channel| channel > 0));
        assert!(!pointer.is_hidden && colour_at(centre) == [255; 3]);
        numbers.push(pointer.number);
    }
    assert_eq!(numbers, [5, 5, 4, 4]);
}

#[test]
fn a_face_inside_gets_a_hidden_balloon_and_shows_through() {
    let views = drawn([&[10.0, 4.0], &[10.0, 4.0]], &[(11, RED)]);
    for picture in &views[0].pictures {
        let [Balloon { pointer, .. }] = picture.balloons[..] else { panic!("{:?}", picture.balloons) };
        let [red, green, _] = colours(picture)(pointer.spot);
        assert!(pointer.is_hidden && red > green && green > 0);
    }
}

#[test]
fn both_sides_have_one_scale() {
    for PairedView { size: [width, height], pictures, .. } in drawn([&[10.0], &[5.0]], &[]) {
        let [large, small] = pictures.each_ref().map(|picture| {
            let colour_at = colours(picture);
            (0..width).filter(|&column| colour_at(Uv::new(column as f64, height as f64 / 2.0)) != [255; 3]).count()
        });
        assert!(small > 100 && large.abs_diff(2 * small) <= 4, "{large} and {small}");
    }
}
