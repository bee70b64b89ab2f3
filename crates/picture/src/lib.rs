//! Pictures of a model, drawn without a GPU.

mod canvas;
mod image;

use canvas::{Canvas, Paint};
pub use image::Colour;
use nalgebra::Affine3;
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::{Aabb, Frame, Point, Vector, unit};
use sidecad_brep::model::{FaceId, Mesh, NodeId, Table};

/// Toward the eye of the view from above, in the part's frame. The three differ, so that a cube's edges do not line up.
const EYE: Vector = Vector::new(0.42, -0.62, 0.66);
/// Toward the light, in a view's coordinates: from over the viewer's left shoulder.
const LIGHT: Vector = Vector::new(-0.3, 0.5, 0.812);
/// The brightness of a face that the light only grazes.
const AMBIENT: f64 = 0.5;

/// A body at each of its places, with a colour for each face.
pub struct Subject<'a> {
    /// A line is drawn between faces that differ in this.
    pub logical_faces: &'a Table<FaceId, NodeId>,
    pub mesh: &'a Mesh,
    pub places: Vec<Affine3<f64>>,
    pub colours: Table<FaceId, Colour>,
}

/// What a picture points out.
#[derive(Clone, Copy, Default)]
pub struct Marks {
    /// A work zero. It shows through the stock, but not from below, where it would seem to lie on the underside.
    pub zero: Option<Point>,
    /// The faces of this colour get a band of it round them.
    pub stressed: Option<Colour>,
    /// Whether the model's axes stand under each view.
    pub axes: bool,
}

#[derive(Clone, Copy)]
enum View {
    Above,
    Below,
    /// From above, at the opposite corner.
    Behind,
}

impl View {
    /// The view's coordinates: x to the right, y up and z toward the eye.
    fn camera(self, frame: &Frame) -> Frame {
        let (around, sign) = match self {
            Self::Above => (1.0, 1.0),
            Self::Below => (-1.0, -1.0),
            Self::Behind => (-1.0, 1.0),
        };
        let eye = ((frame.x * EYE.x + frame.y * EYE.y) * around + frame.z * EYE.z * sign).normalize();
        Frame::new(frame.origin, eye, (frame.z * sign).cross(&eye))
    }

    /// The model's X, Y and Z in those coordinates.
    fn axes(self, frame: &Frame) -> [Vector; 3] {
        let camera = self.camera(frame);
        [0, 1, 2].map(|axis| Vector::new(camera.x[axis], camera.y[axis], camera.z[axis]))
    }
}

/// A PNG of two views from opposite corners of `frame`, which show every side between them, above a legend.
pub fn draw(
    subjects: &[Subject],
    frame: &Frame,
    legend: &[(String, Colour)],
    width: u32,
    cancel: &Cancel,
) -> Result<Vec<u8>, Cancelled> {
    draw_marked(subjects, frame, Marks::default(), legend, width, cancel)
}

/// The same with marks.
pub fn draw_marked(
    subjects: &[Subject],
    frame: &Frame,
    marks: Marks,
    legend: &[(String, Colour)],
    width: u32,
    cancel: &Cancel,
) -> Result<Vec<u8>, Cancelled> {
    let scene = Scene { subjects, fitted: subjects.len(), marks };
    draw_views(scene, frame, &[View::Above, View::Below], legend, width as usize, cancel)
}

/// The first of those views alone.
pub fn thumbnail(subjects: &[Subject], frame: &Frame, width: u32, cancel: &Cancel) -> Result<Vec<u8>, Cancelled> {
    let scene = Scene { subjects, fitted: subjects.len(), marks: Marks::default() };
    draw_views(scene, frame, &[View::Above], &[], width as usize, cancel)
}

/// The first subject from two sides above, with as much of the others as is around it.
pub fn draw_in_place(
    subjects: &[Subject],
    frame: &Frame,
    marks: Marks,
    legend: &[(String, Colour)],
    width: u32,
    cancel: &Cancel,
) -> Result<Vec<u8>, Cancelled> {
    let scene = Scene { subjects, fitted: 1, marks };
    draw_views(scene, frame, &[View::Above, View::Behind], legend, width as usize, cancel)
}

struct Scene<'a> {
    subjects: &'a [Subject<'a>],
    /// The views are fitted to so many of the first subjects.
    fitted: usize,
    marks: Marks,
}

/// Side by side, each four fifths as high as it is wide.
fn draw_views(
    Scene { subjects, fitted, marks }: Scene,
    frame: &Frame,
    views: &[View],
    legend: &[(String, Colour)],
    width: usize,
    cancel: &Cancel,
) -> Result<Vec<u8>, Cancelled> {
    /// In diagonals of the fitted subjects: how much is shown around them, where there are others.
    const SURROUNDINGS: f64 = 0.15;
    let placed = |count| subjects.iter().take(count).flat_map(|it| it.places.iter().map(move |place| (it, place)));
    let mut canvas = Canvas::new(width, width / views.len() * 4 / 5);
    for (column, view) in views.iter().enumerate() {
        let camera = view.camera(frame);
        let mut bounds = Aabb::EMPTY;
        for (subject, place) in placed(fitted) {
            cancel.check()?;
            bounds = bounds.join(&Aabb::of(subject.points_in(&camera, place)));
        }
        if fitted < subjects.len() {
            bounds = bounds.grown(SURROUNDINGS * bounds.diagonal());
        }
        let to_canvas = canvas.fit(column, views.len(), &bounds);
        // Each logical face of each instance is a region, and so gets an outline.
        let mut first_region = 1;
        for (subject, place) in placed(subjects.len()) {
            cancel.check()?;
            let points: Vec<_> = subject.points_in(&camera, place).collect();
            subject.paint(&mut canvas, &points, &to_canvas, first_region, marks.stressed);
            // The mask leaves room to add a body's nodes without overflow.
            first_region = first_region.wrapping_add(subject.logical_faces.len() as u32) & (u32::MAX >> 1);
        }
        if let Some(zero) = marks.zero.filter(|_| !matches!(view, View::Below)) {
            canvas.mark_zero(to_canvas(Point::from(camera.local(&zero))));
        }
    }
    if let Some(colour) = marks.stressed {
        canvas.ring_stressed(colour);
    }
    let mut image = canvas.to_image();
    if marks.axes {
        image.add_axes(&Vec::from_iter(views.iter().map(|view| view.axes(frame))));
    }
    image.add_legend(legend);
    Ok(image.to_png())
}

impl Subject<'_> {
    /// The mesh's points at one place, in a view's coordinates.
    fn points_in(&self, camera: &Frame, place: &Affine3<f64>) -> impl Iterator<Item = Point> {
        self.mesh.points.iter().map(move |point| Point::from(camera.local(&(place * point))))
    }

    fn paint(
        &self,
        canvas: &mut Canvas,
        points: &[Point],
        to_canvas: impl Fn(Point) -> Point,
        first_region: u32,
        stressed: Option<Colour>,
    ) {
        for (triangle, &face) in self.mesh.triangles.iter().zip(&self.mesh.faces) {
            let [a, b, c] = triangle.map(|corner| points[corner as usize]);
            let Some(normal) = unit((b - a).cross(&(c - a))) else { continue };
            // Both sides are lit alike, so a mirrored instance or the back of an open sheet needs no care.
            let brightness = AMBIENT + (1.0 - AMBIENT) * normal.dot(&LIGHT).abs();
            let colour = self.colours[face].map(|channel| (f64::from(channel) * brightness) as u8);
            let region = first_region + self.logical_faces[face].0;
            let is_stressed = stressed == Some(self.colours[face]);
            canvas.fill([a, b, c].map(&to_canvas), Paint { colour, region, is_stressed });
        }
    }
}
