//! The only reader of PDF.
//!
//! The library cannot be interrupted, and unpacks a stream however large it is. Whoever passes it a stranger's file must
//! do so in a process that can be stopped.

use hayro_interpret::font::{Glyph as FontGlyph, GlyphRun};
use hayro_interpret::hayro_cmap::BfString;
use hayro_interpret::hayro_syntax::{LoadPdfError, Pdf};
use hayro_interpret::{
    BlendMode, ClipPath, Context, Device, DrawMode, DrawProps, Image, ImageDrawProps, InterpreterCache,
    InterpreterSettings, Paint, SoftMask, TransformExt, interpret_page,
};
use kurbo::{Affine, BezPath, PathEl, Point, Shape, Size, Vec2};
use serde::{Deserialize, Serialize};

use crate::page::{Glyph, Page, Stroke};

pub const LARGEST_FILE: usize = 16 << 20;
pub const MOST_PAGES: usize = 20;
/// In all pages together.
const MOST_POINTS: usize = 1_000_000;
const MOST_GLYPHS: usize = 50_000;

/// A scan is a picture over this share of its page, with at most a stamp or a frame.
const SCANNED_SHARE: f64 = 0.4;
const MOST_STROKES_OF_A_STAMP: usize = 30;

const MILLIMETRES_A_POINT: f64 = sidecad_annotations::INCH / 72.0;
/// Millimetres between a curve and the lines that stand for it.
const FLATNESS: f64 = 0.01;
/// The library gives every font this many units to its em.
const UNITS_AN_EM: f64 = 1000.0;

#[derive(Debug, PartialEq, thiserror::Error, Serialize, Deserialize)]
pub enum PdfError {
    #[error("the drawing is not a PDF file")]
    Foreign,
    #[error("the drawing is a damaged PDF file; export it again")]
    Damaged,
    #[error("the drawing needs a password; export it without one")]
    Locked,
    #[error("the drawing is a scan or a picture, with no text; export a PDF from the CAD system")]
    Scan,
    #[error("the drawing has no text, as when its letters are drawn as lines; export it with TrueType fonts")]
    NoText,
    #[error("the drawing is past the limit of {0}")]
    PastLimit(String),
    #[error("the drawing has no page {0}")]
    NoSuchPage(usize),
}

/// What can be told of a file without reading it.
pub fn check(file: &[u8]) -> Result<(), PdfError> {
    /// Readers allow this many bytes before the header.
    const HEAD: usize = 1024;
    if file.len() > LARGEST_FILE {
        Err(PdfError::PastLimit(format!("{} MiB", LARGEST_FILE >> 20)))
    } else if file[..file.len().min(HEAD)].windows(5).any(|bytes| bytes == b"%PDF-") {
        Ok(())
    } else {
        Err(PdfError::Foreign)
    }
}

fn open(file: Vec<u8>) -> Result<Pdf, PdfError> {
    check(&file)?;
    // The library would read what there is of a file that was cut short, and callouts would be missed in silence.
    if !file.windows(5).rev().take(4096).any(|bytes| bytes == b"%%EOF") {
        return Err(PdfError::Damaged);
    }
    let pdf = Pdf::new(file).map_err(|error| match error {
        LoadPdfError::Decryption(_) => PdfError::Locked,
        LoadPdfError::Invalid => PdfError::Damaged,
    })?;
    match pdf.pages().len() {
        0 => Err(PdfError::Damaged),
        1..=MOST_PAGES => Ok(pdf),
        _ => Err(PdfError::PastLimit(format!("{MOST_PAGES} pages"))),
    }
}

pub fn pages(file: Vec<u8>) -> Result<Vec<Page>, PdfError> {
    let pdf = open(file)?;
    let cache = InterpreterCache::new();
    let mut plotter = Plotter::default();
    let mut pages = Vec::new();
    for page in pdf.pages().iter() {
        let (width, height) = page.render_dimensions();
        plotter.page.size = Size::new(width.into(), height.into()) * MILLIMETRES_A_POINT;
        let to_paper = Affine::scale(MILLIMETRES_A_POINT) * page.initial_transform(false).to_kurbo();
        let paper = plotter.page.size.to_rect();
        let mut context = Context::new(to_paper, paper, &cache, pdf.xref(), InterpreterSettings::default());
        interpret_page(page, &mut context, &mut plotter);
        if plotter.points > MOST_POINTS || plotter.glyphs > MOST_GLYPHS {
            return Err(PdfError::PastLimit(format!("{MOST_POINTS} points of lines and {MOST_GLYPHS} letters")));
        }
        let page = std::mem::take(&mut plotter.page);
        let is_scan = std::mem::take(&mut plotter.pictured) > SCANNED_SHARE * page.size.area()
            && page.strokes.len() < MOST_STROKES_OF_A_STAMP;
        pages.push(if is_scan { Page { size: page.size, is_scan, ..Page::default() } } else { page });
    }
    if pages.iter().flat_map(|page| &page.glyphs).any(|glyph| glyph.letter.is_alphanumeric()) {
        Ok(pages)
    } else if pages.iter().any(|page| page.is_scan) {
        Err(PdfError::Scan)
    } else if plotter.points > 0 {
        Err(PdfError::NoText)
    } else {
        Err(PdfError::Damaged)
    }
}

/// A page as a picture, with its letters as outlines.
pub fn svg(file: Vec<u8>, index: usize) -> Result<String, PdfError> {
    let pdf = open(file)?;
    let page = pdf.pages().get(index).ok_or(PdfError::NoSuchPage(index))?;
    let on_white = hayro_svg::SvgRenderSettings { bg_color: [u8::MAX; 4] };
    let picture = hayro_svg::convert(page, &hayro_svg::RenderCache::new(), &InterpreterSettings::default(), &on_white);
    let too_large = || PdfError::PastLimit(format!("{} MiB for the picture of a page", LARGEST_FILE >> 20));
    Some(picture).filter(|picture| picture.len() < LARGEST_FILE).ok_or_else(too_large)
}

/// AutoCAD's and Inventor's fonts of symbols, such as AIGDT, have them in the places of small letters.
fn symbol(glyph: &FontGlyph) -> Option<char> {
    let (FontGlyph::Outline(outline), Some(BfString::Char(letter @ 'a'..='z'))) = (glyph, glyph.as_unicode()) else {
        return None;
    };
    outline.font_data()?.postscript_name?.to_lowercase().contains("gdt").then_some(match letter {
        'n' => 'Ø',
        'v' => '⌴',
        'w' => '⌵',
        'x' => '↧',
        _ => char::REPLACEMENT_CHARACTER,
    })
}

/// Notes what is painted.
#[derive(Default)]
struct Plotter {
    page: Page,
    points: usize,
    glyphs: usize,
    /// The area of this page's pictures.
    pictured: f64,
}

impl Plotter {
    /// What is far off the paper is not part of the drawing, and may have any size.
    fn is_near_paper(&self, point: Point) -> bool {
        let Size { width, height } = self.page.size;
        self.page.size.to_rect().inflate(width, height).contains(point)
    }
}

impl<'a> Device<'a> for Plotter {
    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'a>, mode: &DrawMode) {
        let is_filled = matches!(mode, DrawMode::Fill(_) | DrawMode::FillAndStroke(..));
        let is_white = matches!(&props.paint, Paint::Color(colour) if colour.to_rgba().to_rgba8() == [u8::MAX; 4]);
        let path = props.transform * path;
        let is_sane = path.iter().all(|element| match element {
            PathEl::MoveTo(end) | PathEl::LineTo(end) => self.is_near_paper(end),
            PathEl::QuadTo(control, end) => self.is_near_paper(control) && self.is_near_paper(end),
            PathEl::CurveTo(first, second, end) => [first, second, end].iter().all(|&it| self.is_near_paper(it)),
            PathEl::ClosePath => true,
        });
        if is_white && is_filled && is_sane {
            // Text is struck out by painting over it.
            let bounds = path.bounding_box();
            let middle = |glyph: &Glyph| {
                glyph.origin + glyph.advance / 2.0 + glyph.advance.normalize().turn_90() * glyph.em / 3.0
            };
            self.page.glyphs.retain(|glyph| !bounds.contains(middle(glyph)) || !path.contains(middle(glyph)));
        }
        if is_white || !is_sane || self.points > MOST_POINTS {
            return;
        }
        let strokes = &mut self.page.strokes;
        kurbo::flatten(&path, FLATNESS, |element| {
            self.points += 1;
            match (element, strokes.last_mut()) {
                (PathEl::MoveTo(start), _) => strokes.push(Stroke { points: vec![start], is_filled }),
                (PathEl::LineTo(end), Some(stroke)) => stroke.points.push(end),
                (PathEl::ClosePath, Some(stroke)) => stroke.points.push(stroke.points[0]),
                _ => {}
            }
        });
    }

    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, _: &DrawMode) {
        for glyph in run.glyphs() {
            let letters = match glyph.as_unicode() {
                Some(BfString::Char(letter)) => letter.to_string(),
                Some(BfString::String(letters)) => letters,
                None => char::REPLACEMENT_CHARACTER.to_string(),
            };
            let letters = symbol(glyph).map_or(letters, String::from);
            self.glyphs += letters.chars().count().max(1);
            let width = match &**glyph {
                FontGlyph::Outline(outline) => outline.advance_width(),
                FontGlyph::Type3(drawn) => drawn.advance_width(),
            };
            let to_paper = props.transform * glyph.transform();
            let origin = to_paper * Point::ZERO;
            let on_paper = |vector: Vec2| to_paper * vector.to_point() - origin;
            let count = letters.chars().count() as f64;
            let width = width.map(f64::from).filter(|&width| width > 0.0).unwrap_or(UNITS_AN_EM / 2.0);
            let advance = on_paper(Vec2::new(width / count, 0.0));
            let em = advance.normalize().cross(on_paper(Vec2::new(0.0, UNITS_AN_EM))).abs();
            if self.glyphs <= MOST_GLYPHS && self.is_near_paper(origin + advance) && em > 0.0 && em.is_finite() {
                let placed = letters.chars().zip(0..).map(|(letter, index)| Glyph {
                    letter,
                    origin: origin + advance * f64::from(index),
                    advance,
                    em,
                });
                self.page.glyphs.extend(placed);
            }
        }
    }

    fn draw_image(&mut self, image: Image<'a, '_>, props: ImageDrawProps<'a>) {
        self.pictured += props.transform.determinant().abs() * f64::from(image.width()) * f64::from(image.height());
    }

    fn push_clip_path(&mut self, _: &ClipPath) {}

    fn pop_clip(&mut self) {}

    fn push_transparency_group(&mut self, _: f32, _: Option<SoftMask<'a>>, _: BlendMode, _: bool, _: bool) {}

    fn pop_transparency_group(&mut self) {}
}
