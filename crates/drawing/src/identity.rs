//! Whether a drawing is of this part at all.

use kurbo::{Point, Vec2};
use sidecad_base::cancel::{Cancel, Cancelled};

use crate::callouts::figure;
use crate::model::{Sites, View};
use crate::paper::{Dimension, Paper};

/// The share of a sheet's dimensions that must be of the part's views. The others may be of details.
const LEAST_SHARE: f64 = 0.3;
/// Millimetres on paper.
const SLACK: f64 = 0.5;

/// A size that is written on the sheet, in the drawing's unit.
pub struct Figure {
    pub value: f64,
    dimension: Option<Dimension>,
}

pub fn figures(paper: &Paper, cancel: &Cancel) -> Result<Vec<Figure>, Cancelled> {
    let mut figures = Vec::new();
    for block in &paper.blocks {
        cancel.check()?;
        let values = Vec::from_iter(block.0.iter().filter_map(|line| figure(&line.words)));
        let is_length = !values.is_empty() && !block.0[0].words.contains('°');
        let mut dimension = is_length.then(|| paper.pointer(block).dimension).flatten();
        figures.extend(values.into_iter().map(|value| Figure { value, dimension: dimension.take() }));
    }
    Ok(figures)
}

pub fn is_among<'a>(figures: impl IntoIterator<Item = &'a Figure>, unit: f64, size: f64) -> bool {
    figures.into_iter().any(|figure| (figure.value * unit - size).abs() < 0.06 + 0.002 * size)
}

/// Whether a dimension is within a view's reach, and drawn to its scale.
fn measures(view: &View, dimension: &Dimension, size: f64) -> bool {
    let ([first, second], along) = (dimension.tips, dimension.along());
    let reach = Vec2::new(along.x.abs(), along.y.abs()).dot(view.bounds.size().to_vec2()) / 2.0;
    let is_within = |tip: Point| along.dot(tip - view.bounds.center()).abs() < reach + SLACK;
    is_within(first) && is_within(second) && (first.distance(second) - size * view.scale).abs() < SLACK
}

/// What says that a page is of a part, the weakest first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    #[default]
    Nothing,
    /// It gives the part's two largest sizes, as another's may.
    Sizes,
    Views,
}

/// A view alone is none: any circle is a washer at some scale. `unit` is the millimetres in the drawing's own.
pub fn evidence(figures: &[Figure], views: &[Vec<View>], unit: f64, sites: &Sites) -> Evidence {
    let views = || views.iter().flatten();
    let dimensions = Vec::from_iter(figures.iter().filter_map(|it| Some((it.dimension?, it.value * unit))));
    let mut overall = Vec::from_iter(sites.overall_sizes().take(3));
    overall.sort_by(|a, b| b.total_cmp(a));
    overall.dedup_by(|a, b| *b - *a < 0.1);
    let is_given = |size: &f64| is_among(figures, unit, *size);
    let is_measured = |size| is_among(figures.iter().filter(|it| it.dimension.is_some()), unit, size);
    let mut to_scale = views().filter(|view| dimensions.iter().any(|(it, size)| measures(view, it, *size)));
    let of_views = dimensions.iter().filter(|(it, size)| views().any(|view| measures(view, it, *size))).count();
    // The end of a shaft is as that of a longer one.
    let has_length = overall.first().is_some_and(|longest| {
        is_given(longest) || to_scale.any(|view| view.bounds.size().max_side() > 0.95 * longest * view.scale)
    });
    let is_shown = match dimensions.len() {
        0 => views().any(|view| view.is_more_than_a_box),
        count => of_views as f64 >= LEAST_SHARE * count as f64 && has_length,
    };
    match overall.first_chunk::<2>() {
        _ if is_shown => Evidence::Views,
        Some(largest) if largest.iter().all(is_given) && (dimensions.is_empty() || is_measured(largest[0])) => {
            Evidence::Sizes
        }
        _ => Evidence::Nothing,
    }
}
