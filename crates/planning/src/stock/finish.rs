//! Whether a surface that is rolled, sawn or flame-cut is good enough to be left on the part.

use sidecad_annotations::{Callout, FaceRequirements, GeneralTolerance, GeometricTolerance, iso286};
use sidecad_base::units::number;
use sidecad_brep::geometry::tolerance::NOISE;
use sidecad_brep::model::NodeId;
use sidecad_brep::model::pmi::{Dimension, DimensionKind};

use crate::job::Job;
use crate::part::FinishedPart;
use crate::shop::{Machine, Series, Shop};

/// Millimetres: the size at which a grade is read, where its callout gives none.
const USUAL_SIZE: f64 = 30.0;

/// The finest that such a surface holds.
#[derive(Clone, Copy)]
pub struct Finish {
    grade: u8,
    roughness: f64,
    zone: f64,
    sizing: Sizing,
}

#[derive(Clone, Copy)]
enum Sizing {
    /// It comes at its nominal size or up to its grade's band under that, and nobody can move it.
    Bought,
    /// It can be aimed at the middle of any limits that are this far apart.
    Cut { band: f64 },
}

impl Finish {
    pub fn as_sold(shop: &Shop, series: &Series) -> Self {
        Self { grade: series.grade, roughness: series.roughness, zone: shop.rules.sheet_zone, sizing: Sizing::Bought }
    }

    /// Of a sheet's edges and bends.
    pub fn of_sheet(shop: &Shop) -> Self {
        let (grade, zone) = (shop.rules.sheet_grade, shop.rules.sheet_zone);
        Self { grade, roughness: shop.defaults.roughness, zone, sizing: Sizing::Cut { band: 0.0 } }
    }

    /// Of a saw or a profile cutter.
    pub fn as_cut(shop: &Shop, machine: &Machine) -> Self {
        let usual = Self::of_sheet(shop);
        Self {
            roughness: machine.roughness.unwrap_or(usual.roughness),
            zone: usual.zone.max(machine.holds),
            sizing: Sizing::Cut { band: machine.holds },
            ..usual
        }
    }

    /// Whether it holds what is asked of the whole part.
    pub fn suits_part(&self, part: &FinishedPart) -> bool {
        let asked = part.requirements;
        asked.roughness.is_none_or(|roughness| roughness >= self.roughness) && self.holds_zones(&asked.tolerances)
    }

    /// Whether it holds what is asked of these faces themselves, and of those that are measured from them.
    pub fn suits_faces(&self, part: &FinishedPart, nodes: impl IntoIterator<Item = NodeId>) -> bool {
        let asked = part.requirements;
        let is_good_datum = |node: NodeId| {
            let labels = Vec::from_iter(asked.datums.iter().filter(|it| it.nodes.contains(&node)).map(|it| &it.label));
            let tolerances = asked.faces.values().flat_map(|face| &face.tolerances).chain(&asked.tolerances);
            labels.is_empty()
                || self.holds_zones(tolerances.filter(|it| it.datums.iter().any(|it| labels.contains(&it))))
        };
        nodes.into_iter().all(|node| is_good_datum(node) && asked.faces.get(&node).is_none_or(|face| self.holds(face)))
    }

    pub fn suits(&self, part: &FinishedPart, nodes: impl IntoIterator<Item = NodeId>) -> bool {
        self.suits_part(part) && self.suits_faces(part, nodes)
    }

    fn holds(&self, face: &FaceRequirements) -> bool {
        face.thread.is_none()
            && face.grade.is_none_or(|grade| grade >= self.grade)
            && face.roughness.is_none_or(|roughness| roughness >= self.roughness)
            && self.holds_zones(&face.tolerances)
            && face.callouts.iter().all(|callout| match callout {
                Callout::Dimension(size) if size.kind != DimensionKind::Angle => self.holds_limits(size),
                _ => true,
            })
    }

    fn holds_zones<'a>(&self, tolerances: impl IntoIterator<Item = &'a GeometricTolerance>) -> bool {
        tolerances.into_iter().all(|tolerance| tolerance.value <= 0.0 || tolerance.value >= self.zone)
    }

    fn holds_limits(&self, size: &Dimension) -> bool {
        let band_of = |grade| iso286::band(grade, size.nominal.unwrap_or(USUAL_SIZE));
        match (self.sizing, size.deviations()) {
            (Sizing::Bought, [lower, upper]) => {
                lower.is_none_or(|lower| lower <= NOISE - band_of(self.grade)) && upper.is_none_or(|upper| upper >= 0.0)
            }
            (Sizing::Cut { band }, [Some(lower), Some(upper)]) => upper - lower >= band - NOISE,
            (Sizing::Cut { band }, _) => size.grade().is_none_or(|grade| band_of(grade) >= band),
        }
    }

    /// Why a machine cannot hold the general tolerance of a size, which is ISO 2768-m where the drawing names none.
    pub fn too_coarse(job: &Job, machine: &Machine, size: f64) -> Option<String> {
        let band = job.part.requirements.general_tolerance.unwrap_or(GeneralTolerance::Medium).band(size);
        let [own, asked] = [machine.holds, band].map(|band| number(band / 2.0, 2));
        (machine.holds > band).then(|| format!("{} holds ±{own}, and this size has ±{asked}", machine.code))
    }
}
