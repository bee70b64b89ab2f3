//! Where a set-up's program is measured from.

use sidecad_base::units::number;
use sidecad_brep::geometry::{Span, aligned};

use super::{Clamping, frame_of};
use crate::plan::WorkZero;

/// Millimetres. Less stock than this over the part is not worth a word.
const LEAST_STOCK: f64 = 0.05;

impl Clamping<'_, '_> {
    /// In the middle of the part, and level with its top. Until that is cut, it is found from the stock's.
    pub fn zero(&self) -> WorkZero {
        let (part, up) = (&self.job.part, self.up);
        let (middle, top) = (part.frame.origin, part.top(&up));
        let rows = self.level_axes().next().map(|level| self.rows(&frame_of(up, level))).unwrap_or_default();
        let over = Span::of(rows.iter().map(|row| row.span.high)).high - top;
        let is_on_axis =
            part.turning_axis.is_some_and(|axis| aligned(&axis.direction, &up) || aligned(&axis.direction, &-up));
        let (across, end) =
            if is_on_axis { ("On the axis", "end") } else { ("In the middle of the part's length and width", "top") };
        let under = if over > LEAST_STOCK { format!(", {} under the stock's", number(over, 1)) } else { String::new() };
        WorkZero {
            place: (middle + up * (top - middle.coords.dot(&up))).into(),
            words: format!("{across}, with Z0 at its finished {end}{under}"),
        }
    }
}
