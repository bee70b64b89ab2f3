//! The finished pixels: axes and a legend are written on them, and they become a PNG.

use std::convert::Infallible;

use embedded_graphics::mono_font::MonoTextStyle;
use embedded_graphics::mono_font::iso_8859_1::FONT_10X20;
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::{
    DrawTarget, Drawable, OriginDimensions, Pixel, Point as Dot, Primitive, RgbColor, Size,
};
use embedded_graphics::primitives::{Line, PrimitiveStyle, Rectangle};
use embedded_graphics::text::{Baseline, Text};
use sidecad_brep::geometry::Vector;

/// Red, green and blue.
pub type Colour = [u8; 3];

pub const PAPER: Colour = [255; 3];
pub const INK: Colour = [40; 3];

// The legend's layout, in pixels.
const LINE_HEIGHT: usize = 28;
const LEFT_MARGIN: usize = 16;
const SWATCH_SIZE: u32 = 18;
/// From the left of a swatch to its label.
const LABEL_OFFSET: usize = 24;
const LETTER_WIDTH: usize = FONT_10X20.character_size.width as usize;
/// From the end of a label to the next swatch.
const ENTRY_GAP: usize = 20;

/// Pixels: the length of an axis that lies across the view, and how far beyond its end the middle of its letter is.
const AXIS_LENGTH: f64 = 24.0;
const LETTER_OFFSET: f64 = 10.0;
/// The square that the axes need, in pixels.
const AXES_SIZE: usize = 2 * (AXIS_LENGTH + 2.0 * LETTER_OFFSET) as usize;

fn rgb([red, green, blue]: Colour) -> Rgb888 {
    Rgb888::new(red, green, blue)
}

pub struct Image {
    pub width: usize,
    /// Row by row from the top.
    pub pixels: Vec<Colour>,
}

impl Image {
    /// Adds a strip below, with the model's X, Y and Z under each view, as they lie in that view's coordinates.
    pub fn add_axes(&mut self, views: &[[Vector; 3]]) {
        let top = self.pixels.len() / self.width;
        self.pixels.resize(self.width * (top + AXES_SIZE), PAPER);
        let style = MonoTextStyle::new(&FONT_10X20, rgb(INK));
        for (column, axes) in views.iter().enumerate() {
            let middle = self.width * (2 * column + 1) / (2 * views.len());
            let origin = Dot::new(middle as i32, (top + AXES_SIZE / 2) as i32);
            for (axis, letter) in axes.iter().zip(["X", "Y", "Z"]) {
                let at = |length: f64| origin + Dot::new((axis.x * length) as i32, (-axis.y * length) as i32);
                let line = Line::new(origin, at(AXIS_LENGTH));
                let Ok(()) = line.into_styled(PrimitiveStyle::with_stroke(rgb(INK), 2)).draw(self);
                let corner = at(AXIS_LENGTH + LETTER_OFFSET / axis.xy().norm().max(f64::EPSILON))
                    - FONT_10X20.character_size / 2;
                let Ok(_) = Text::with_baseline(letter, corner, style, Baseline::Top).draw(self);
            }
        }
    }

    /// Adds as many lines below as the swatches and their labels need.
    pub fn add_legend(&mut self, legend: &[(String, Colour)]) {
        let style = MonoTextStyle::new(&FONT_10X20, rgb(INK));
        // As if at the end of a line, so that the first entry starts a new one.
        let mut left = self.width;
        let mut top = 0;
        for (label, colour) in legend {
            let entry_width = LABEL_OFFSET + LETTER_WIDTH * label.chars().count() + ENTRY_GAP;
            if left + entry_width > self.width {
                left = LEFT_MARGIN;
                top = self.pixels.len() / self.width;
                self.pixels.resize(self.width * (top + LINE_HEIGHT), PAPER);
            }
            let corner = Dot::new(left as i32, top as i32);
            let Ok(()) = self.fill_solid(&Rectangle::new(corner, Size::new_equal(SWATCH_SIZE)), rgb(*colour));
            let Ok(_) =
                Text::with_baseline(label, corner + Dot::new(LABEL_OFFSET as i32, 0), style, Baseline::Top).draw(self);
            left += entry_width;
        }
    }

    /// Lets what is drawn in another image of the same size show faintly through this one.
    pub fn show_through(&mut self, behind: &Self) {
        for (pixel, hidden) in self.pixels.iter_mut().zip(&behind.pixels).filter(|(_, hidden)| **hidden != PAPER) {
            *pixel = [0, 1, 2].map(|channel| pixel[channel].midpoint(hidden[channel]));
        }
    }

    pub fn to_png(&self) -> Vec<u8> {
        self.encode().expect("a picture of a stated size encodes into memory")
    }

    fn encode(&self) -> Result<Vec<u8>, png::EncodingError> {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, self.size().width, self.size().height);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()?;
        Ok(file)
    }
}

impl OriginDimensions for Image {
    fn size(&self) -> Size {
        Size::new(self.width as u32, (self.pixels.len() / self.width) as u32)
    }
}

impl DrawTarget for Image {
    type Color = Rgb888;
    type Error = Infallible;

    fn draw_iter<Pixels: IntoIterator<Item = Pixel<Rgb888>>>(&mut self, pixels: Pixels) -> Result<(), Infallible> {
        for Pixel(Dot { x, y }, colour) in pixels.into_iter().filter(|Pixel(dot, _)| (dot.x as usize) < self.width) {
            if let Some(pixel) = self.pixels.get_mut(y as usize * self.width + x as usize) {
                *pixel = [colour.r(), colour.g(), colour.b()];
            }
        }
        Ok(())
    }
}
