//! The pictures as the page has them: a PNG, with balloons and axes that are drawn as SVG and so stay sharp in print.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde::Serialize;
use sidecad_picture::{PairedView, Picture};

/// An axis that is shorter than this in a view points at the eye, and is left out.
const END_ON: f64 = 0.1;

#[derive(Serialize)]
pub struct View {
    width: usize,
    height: usize,
    axes: Vec<Axis>,
    figures: [Figure; 2],
}

/// It is 1 long if it lies across the view, and y is down.
#[derive(Serialize)]
struct Axis {
    name: char,
    x: f64,
    y: f64,
    length: f64,
}

#[derive(Serialize)]
struct Figure {
    /// In Base64.
    png: String,
    balloons: Vec<Balloon>,
}

#[derive(Serialize)]
struct Balloon {
    number: usize,
    centre: [f64; 2],
    radius: f64,
    spot: [f64; 2],
    is_hidden: bool,
}

impl View {
    pub fn of(PairedView { size: [width, height], axes, pictures }: &PairedView) -> Self {
        let axes = "XYZ".chars().zip(axes).map(|(name, it)| Axis { name, x: it.x, y: -it.y, length: it.xy().norm() });
        let axes = axes.filter(|axis| axis.length > END_ON).collect();
        Self { width: *width, height: *height, axes, figures: pictures.each_ref().map(Figure::of) }
    }
}

impl Figure {
    fn of(picture: &Picture) -> Self {
        let balloon = |&sidecad_picture::Balloon { pointer, centre, radius }| Balloon {
            number: pointer.number,
            centre: centre.into(),
            radius,
            spot: pointer.spot.into(),
            is_hidden: pointer.is_hidden,
        };
        Self { png: BASE64_STANDARD.encode(&picture.png), balloons: picture.balloons.iter().map(balloon).collect() }
    }
}
