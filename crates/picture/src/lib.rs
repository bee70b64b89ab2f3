//! Pictures of a model, drawn without a GPU.

mod balloons;
mod canvas;
mod image;
mod pair;
mod spots;
mod subject;
mod view;

pub use balloons::{Balloon, Pointer};
use canvas::Canvas;
pub use image::Colour;
pub use pair::{Item, PairedView, Picture, Side, draw_pair};
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::{Aabb, Frame, Point};
pub use subject::Subject;
use view::{View, axes_in};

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
        let mut first_region = 1;
        for (subject, place) in placed(subjects.len()) {
            cancel.check()?;
            let points: Vec<_> = subject.points_in(&camera, place).collect();
            subject.paint(&mut canvas, &points, &to_canvas, first_region, marks.stressed, |_| true);
            first_region = subject.region_after(first_region);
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
        image.add_axes(&Vec::from_iter(views.iter().map(|view| axes_in(&view.camera(frame)))));
    }
    image.add_legend(legend);
    Ok(image.to_png())
}
