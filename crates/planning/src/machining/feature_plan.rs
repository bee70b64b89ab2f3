//! All that is done to one feature, and the words for what is cut.

use std::collections::BTreeSet;

use sidecad_annotations::Callout;
use sidecad_base::units::number;
use sidecad_brep::model::pmi::Limits;
use sidecad_features::FeatureId;

use crate::cuts::Cut;
use crate::part::{Division, FinishedPart, Handling};
use crate::schemes::Method;
use crate::shop::Shape;
use crate::wording::feature_name;

/// A feature's cuts, before they have their methods.
pub struct Divided {
    pub id: FeatureId,
    pub others: Vec<FeatureId>,
    pub cuts: Vec<Cut>,
}

pub struct FeaturePlan<'a> {
    pub id: FeatureId,
    /// Of the outline, the rest of the features that its one cut makes.
    pub others: Vec<FeatureId>,
    /// The main one first.
    pub cuts: Vec<PlannedCut<'a>>,
}

pub struct PlannedCut<'a> {
    pub cut: Cut,
    pub method: Method<'a>,
}

impl FeaturePlan<'_> {
    pub fn all_ids(&self) -> impl Iterator<Item = FeatureId> {
        self.others.iter().copied().chain([self.id])
    }

    pub fn main_cut(&self) -> &Cut {
        &self.cuts[0].cut
    }

    pub fn is_outline(&self) -> bool {
        !self.others.is_empty()
    }

    /// What one of its cuts makes, such as `through hole Ø6.6 × 16`.
    pub fn subject(&self, part: &FinishedPart, cut: &Cut) -> String {
        if self.is_outline() {
            return "the outline".into();
        }
        if let (Some(thread), Some(depth)) = (&cut.thread, cut.depth) {
            return format!("{} × {} deep", thread.designation, number(depth, 2));
        }
        let feature = part.feature(self.id);
        let division = Handling::of(feature).division;
        let whole = feature_name(feature);
        let sized = |noun: &str| match cut.diameter.zip(cut.depth) {
            Some((diameter, depth)) => format!("{noun} Ø{} × {}", number(diameter, 3), number(depth, 2)),
            None => noun.into(),
        };
        let is_whole_feature = division == Division::Uniform(cut.shape);
        match cut.shape {
            _ if cut.is_rest => format!("the tight places of {whole}"),
            _ if cut.is_corners => format!("the sharp corners of {whole}"),
            Shape::Outside if cut.axis.is_some() => sized("diameter") + &format!(" for {whole}"),
            Shape::Hole if !feature.is_hole() && self.cuts.len() > 1 && cut.nodes == self.cuts[1].cut.nodes => {
                sized("hole") + &format!(" for {whole}")
            }
            Shape::Bore if cut.after.is_empty() => sized("bore"),
            Shape::Hole if division == Division::SeatedHole => sized("hole"),
            Shape::Hole => sized(&feature.kind.name_in_plans().replace('_', " ")),
            Shape::Bore => sized("counterbore"),
            Shape::Chamfer | Shape::Surface if is_whole_feature => whole,
            Shape::Chamfer => format!("mouth of {whole}"),
            Shape::Surface => format!("slopes of {whole}"),
            Shape::Undercut if division == Division::Groove => whole,
            Shape::Undercut => format!("undercut of {whole}"),
            Shape::Plane | Shape::Profile | Shape::Thread | Shape::Outside | Shape::Groove => whole,
            Shape::Teeth | Shape::Keyway | Shape::Socket | Shape::Slit | Shape::Lettering => whole,
        }
    }
}

impl PlannedCut<'_> {
    /// What the drawing asks of its faces, for the step that brings them to size. A size with no limits asks nothing.
    pub fn callouts(&self, part: &FinishedPart) -> String {
        let callouts = part.asked_of(self.cut.nodes.iter().copied()).flat_map(|face| &face.callouts);
        let asks = |callout: &&Callout| !matches!(callout, Callout::Dimension(size) if size.limits == Limits::None);
        let texts: BTreeSet<_> =
            callouts.filter(asks).map(ToString::to_string).filter(|text| !text.is_empty()).collect();
        // A thread's subject is its callout.
        if self.cut.thread.is_some() { String::new() } else { Vec::from_iter(texts).join("; ") }
    }
}
