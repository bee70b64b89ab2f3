//! Whether a surface that is rolled, sawn or flame-cut is good enough to be left on the part.

use sidecad_annotations::{GeneralTolerance, GeometricTolerance};
use sidecad_base::units::number;
use sidecad_brep::model::NodeId;

use crate::job::Job;
use crate::part::FinishedPart;
use crate::shop::{Machine, Series, Shop};

/// The finest that such a surface holds.
#[derive(Clone, Copy)]
pub struct Finish {
    grade: u8,
    roughness: f64,
    zone: f64,
}

impl Finish {
    pub fn as_sold(shop: &Shop, series: &Series) -> Self {
        Self { grade: series.grade, roughness: series.roughness, zone: shop.rules.sheet_zone }
    }

    /// Of a sheet's edges and bends.
    pub fn of_sheet(shop: &Shop) -> Self {
        Self { grade: shop.rules.sheet_grade, roughness: shop.defaults.roughness, zone: shop.rules.sheet_zone }
    }

    /// Of a saw or a profile cutter.
    pub fn as_cut(shop: &Shop, machine: &Machine) -> Self {
        let usual = Self::of_sheet(shop);
        Self { roughness: machine.roughness.unwrap_or(usual.roughness), zone: usual.zone.max(machine.holds), ..usual }
    }

    /// Whether it holds what is asked of the whole part.
    pub fn suits_part(&self, part: &FinishedPart) -> bool {
        self.holds(part.requirements.roughness, &part.requirements.tolerances)
    }

    /// Whether it holds what is asked of these faces themselves.
    pub fn suits_faces(&self, part: &FinishedPart, nodes: impl IntoIterator<Item = NodeId>) -> bool {
        part.asked_of(nodes).all(|face| {
            face.thread.is_none()
                && face.grade.is_none_or(|grade| grade >= self.grade)
                && self.holds(face.roughness, &face.tolerances)
        })
    }

    pub fn suits(&self, part: &FinishedPart, nodes: impl IntoIterator<Item = NodeId>) -> bool {
        self.suits_part(part) && self.suits_faces(part, nodes)
    }

    fn holds(&self, roughness: Option<f64>, tolerances: &[GeometricTolerance]) -> bool {
        roughness.is_none_or(|roughness| roughness >= self.roughness)
            && tolerances.iter().all(|tolerance| tolerance.value <= 0.0 || tolerance.value >= self.zone)
    }

    /// Why a machine cannot hold the general tolerance of a size, which is ISO 2768-m where the drawing names none.
    pub fn too_coarse(job: &Job, machine: &Machine, size: f64) -> Option<String> {
        let band = job.part.requirements.general_tolerance.unwrap_or(GeneralTolerance::Medium).band(size);
        let [own, asked] = [machine.holds, band].map(|band| number(band / 2.0, 2));
        (machine.holds > band).then(|| format!("{} holds ±{own}, and this size has ±{asked}", machine.code))
    }
}
