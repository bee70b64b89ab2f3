//! How much of the stock each cut removes, as the search estimates it. The replay measures it.

use super::feature_plan::Divided;
use crate::cuts::Cut;
use crate::part::FinishedPart;
use crate::shop::Shape;
use crate::stock::Stock;

/// What comes off a block or a bar, and is in no feature's own volume, is shared by area among the main cuts of the
/// outside. Off a casting, each cut takes what lies over it.
pub fn share_out(part: &FinishedPart, stock: &Stock, features: &mut [Divided]) {
    if stock.is_casting() {
        for cut in features.iter_mut().flat_map(|feature| &mut feature.cuts) {
            let over = volume_over(part, stock, cut);
            cut.volume = if cut.volume > 0.0 { cut.volume.min(over) } else { over };
        }
        return;
    }
    for cut in features.iter_mut().flat_map(|feature| &mut feature.cuts) {
        start_from_opening(stock, cut);
    }
    let known: f64 = features.iter().flat_map(|feature| &feature.cuts).map(|cut| cut.volume).sum();
    let excess = (stock.volume() - part.work.solid.volume() - known).max(0.0);
    let outside: Vec<_> =
        features.iter_mut().map(|feature| &mut feature.cuts[0]).filter(|cut| is_outside(cut)).collect();
    let area: f64 = outside.iter().map(|cut| cut.area).sum();
    for cut in outside {
        cut.volume += excess * cut.area / area.max(f64::MIN_POSITIVE);
    }
}

/// A hole that the stock has begun, as a tube has, is only widened.
fn start_from_opening(stock: &Stock, cut: &mut Cut) {
    let opening = cut.axis.filter(|_| cut.shape == Shape::Hole).and_then(|axis| stock.opening_at(&axis));
    if let Some((opening, radius)) = opening.zip(cut.diameter.map(|diameter| diameter / 2.0)) {
        cut.shape = Shape::Bore;
        cut.radial_stock = Some((radius - opening).max(0.0));
        cut.volume *= 1.0 - (opening / radius).min(1.0).powi(2);
    }
}

fn volume_over(part: &FinishedPart, stock: &Stock, cut: &Cut) -> f64 {
    // Where the casting falls short, there is nothing to remove.
    cut.nodes.iter().map(|&node| part.work.area(node) * stock.allowance_on(part, node).unwrap_or(0.0)).sum()
}

/// A plane or a wall with no volume of its own is on the outside: that of a cavity has the cavity's.
fn is_outside(cut: &Cut) -> bool {
    use Shape::*;
    match cut.shape {
        Outside => true,
        Plane | Profile => cut.volume == 0.0,
        Surface | Chamfer | Undercut | Hole | Bore | Thread | Groove | Teeth | Keyway | Socket | Slit | Lettering => {
            false
        }
    }
}
