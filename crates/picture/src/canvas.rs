//! A depth-buffered raster, finer than the picture that it becomes so that edges come out smooth.

use std::f64::consts::TAU;
use std::ops::Range;

use sidecad_brep::geometry::{Aabb, Point, Span, Uv};

use crate::image::{Colour, INK, Image, PAPER};

/// Samples to a pixel, across and down.
pub const SUPERSAMPLING: usize = 2;
/// The fraction of its column's width or height that a view fills. The rest is its margin.
const VIEW_FILL: f64 = 0.92;
/// In samples: the width of the band round a stressed face, and the radius of a work zero's sign.
const BAND_WIDTH: usize = 2 * SUPERSAMPLING;
const ZERO_RADIUS: f64 = 11.0 * SUPERSAMPLING as f64;

#[derive(Clone, Copy)]
pub struct Paint {
    pub colour: Colour,
    /// A line is drawn wherever two regions meet; the paper is 0.
    pub region: u32,
    /// Whether [`Canvas::ring_stressed`] draws a band round it.
    pub is_stressed: bool,
}

#[derive(Clone, Copy)]
struct Sample {
    /// Larger toward the eye.
    depth: f32,
    paint: Paint,
}

/// Its sizes and coordinates are in samples.
pub struct Canvas {
    width: usize,
    height: usize,
    samples: Vec<Sample>,
    /// Nothing is painted outside these columns of samples.
    window: Span,
}

impl Canvas {
    /// For a picture of this many pixels.
    pub fn new(width: usize, height: usize) -> Self {
        let (width, height) = (width * SUPERSAMPLING, height * SUPERSAMPLING);
        let blank = Sample { depth: f32::MIN, paint: Paint { colour: PAPER, region: 0, is_stressed: false } };
        Self { width, height, samples: vec![blank; width * height], window: Span::new(0.0, width as f64) }
    }

    /// The map that fits a box, in a view's coordinates, into one of some columns. Painting is then kept to that.
    pub fn fit(&mut self, column: usize, columns: usize, bounds: &Aabb) -> impl Fn(Point) -> Point + use<> {
        let room = Uv::new(self.width as f64 / columns as f64, self.height as f64);
        self.window = Span::new(room.x * column as f64, room.x * (column + 1) as f64);
        let scale = VIEW_FILL * room.component_div(&(bounds.max - bounds.min).xy()).min();
        let centre = bounds.centre();
        move |point| {
            let offset = (point - centre) * scale;
            Point::new(room.x * (column as f64 + 0.5) + offset.x, room.y / 2.0 - offset.y, offset.z)
        }
    }

    /// Paints a triangle wherever it is nearer than what is there.
    pub fn fill(&mut self, [a, b, c]: [Point; 3], paint: Paint) {
        let normal = (b - a).cross(&(c - a));
        for row in samples_within(Span::of([a.y, b.y, c.y]), self.height) {
            let y = row as f64 + 0.5;
            let sides = [(a, b), (b, c), (c, a)].into_iter().filter(|(from, to)| (from.y > y) != (to.y > y));
            let crossings = sides.map(|(from, to)| from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y));
            for column in samples_within(Span::of(crossings.map(|x| self.window.clamp(x))), self.width) {
                let depth = (a.z - (normal.x * (column as f64 + 0.5 - a.x) + normal.y * (y - a.y)) / normal.z) as f32;
                let sample = &mut self.samples[row * self.width + column];
                if depth > sample.depth {
                    *sample = Sample { depth, paint };
                }
            }
        }
    }

    /// Draws a band round all that shows of the stressed faces, by which even a small hole is found.
    pub fn ring_stressed(&mut self, colour: Colour) {
        let near = |at: usize, count: usize| at.saturating_sub(BAND_WIDTH)..count.min(at + BAND_WIDTH + 1);
        for index in 0..self.samples.len() {
            if !self.samples[index].paint.is_stressed {
                continue;
            }
            for row in near(index / self.width, self.height) {
                let samples = &mut self.samples[row * self.width..][near(index % self.width, self.width)];
                for sample in samples.iter_mut().filter(|sample| !sample.paint.is_stressed) {
                    sample.paint.colour = colour;
                }
            }
        }
    }

    /// Draws the quartered circle of a work zero, in front of everything.
    pub fn mark_zero(&mut self, centre: Point) {
        const SECTORS: u32 = 24;
        let centre = Point::new(centre.x, centre.y, f64::from(f32::MAX));
        let on_rim = |sector: u32| {
            let (sine, cosine) = (TAU * f64::from(sector) / f64::from(SECTORS)).sin_cos();
            Point::new(centre.x + ZERO_RADIUS * cosine, centre.y + ZERO_RADIUS * sine, centre.z)
        };
        for sector in 0..SECTORS {
            let colour = [INK, PAPER][(4 * sector / SECTORS % 2) as usize];
            let paint = Paint { colour, region: u32::MAX, is_stressed: false };
            self.fill([centre, on_rim(sector), on_rim(sector + 1)], paint);
        }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// The region that shows at each sample, row by row.
    pub fn regions(&self) -> Vec<u32> {
        self.samples.iter().map(|sample| sample.paint.region).collect()
    }

    pub fn to_image(&self) -> Image {
        let (width, height) = (self.width / SUPERSAMPLING, self.height / SUPERSAMPLING);
        let mut pixels = Vec::with_capacity(width * height);
        for row in 0..height {
            pixels.extend((0..width).map(|column| self.pixel(column, row)));
        }
        Image { width, pixels }
    }

    /// The mean of a pixel's samples.
    fn pixel(&self, column: usize, row: usize) -> Colour {
        let colours: [_; SUPERSAMPLING * SUPERSAMPLING] = std::array::from_fn(|index| {
            self.outlined(column * SUPERSAMPLING + index % SUPERSAMPLING, row * SUPERSAMPLING + index / SUPERSAMPLING)
        });
        [0, 1, 2].map(|channel| {
            (colours.iter().map(|colour| usize::from(colour[channel])).sum::<usize>() / colours.len()) as u8
        })
    }

    /// A sample's colour, or ink if the sample to its right or below it is of another region.
    fn outlined(&self, column: usize, row: usize) -> Colour {
        let index = row * self.width + column;
        let paint = self.samples[index].paint;
        let mut neighbours = [index + 1, index + self.width].into_iter().filter_map(|next| self.samples.get(next));
        if neighbours.any(|next| next.paint.region != paint.region) { INK } else { paint.colour }
    }
}

/// The rows or columns, of `count`, whose centres are in a span.
fn samples_within(span: Span, count: usize) -> Range<usize> {
    let [first, end] = [span.low, span.high].map(|at| (at - 0.5).ceil().max(0.0) as usize);
    first..end.min(count)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearer_triangle_shows_whichever_is_painted_first() {
        let (near, far) = ([200, 0, 0], [0, 0, 200]);
        for order in [[(1.0, near), (-1.0, far)], [(-1.0, far), (1.0, near)]] {
            let mut canvas = Canvas::new(10, 10);
            for (depth, colour) in order {
                let corners = [(0.0, 0.0), (20.0, 0.0), (0.0, 20.0)].map(|(x, y)| Point::new(x, y, depth));
                canvas.fill(corners, Paint { colour, region: 1, is_stressed: false });
            }
            assert_eq!([canvas.pixel(2, 2), canvas.pixel(8, 8)], [near, PAPER]);
        }
    }
}
