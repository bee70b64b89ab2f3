//! Parts for tests, with a drawing's requirements and the built-in shop.

use std::rc::Rc;
use std::time::Duration;

use sidecad_annotations::{Datum, FaceRequirements, GeometricTolerance, Requirements, ToleranceKind};
use sidecad_base::cancel::Cancel;
use sidecad_brep::model::{Body, NodeId};
use sidecad_builder::{Outline, Part};
use sidecad_features::{Feature, Kind, Options, Process, Recognition};
use sidecad_route::Limits;
use sidecad_space::Workpiece;

use crate::job::Job;
use crate::shop::{JOB_SHOP, Shop};
use crate::wording::side_name;
use crate::{Choices, Failure, Plan, PlanInput, SuppliedStock};

/// All that a [`PlanInput`] borrows.
pub struct Case {
    pub body: Body,
    pub recognition: Recognition,
    pub requirements: Requirements,
    pub shop: Shop,
    pub choices: Choices,
    pub material: &'static str,
    pub stock: Option<SuppliedStock<'static>>,
    pub quantity: u32,
    pub is_machined: bool,
}

impl Case {
    /// The shop has no catalogue, so that the part is machined all over from a block or a bar.
    pub fn new(part: &Part) -> Self {
        let body = part.body();
        let options = Options { process: Some(Process::Machined), ..Options::default() };
        let mut shop = Shop::read(JOB_SHOP.as_bytes()).unwrap();
        shop.catalogue.clear();
        Self {
            recognition: sidecad_features::recognise(&body, &options, &[], &Cancel::default()).unwrap(),
            body,
            requirements: Requirements::default(),
            shop,
            choices: Choices::default(),
            material: "steel",
            stock: None,
            quantity: 1,
            is_machined: true,
        }
    }

    /// In the built-in shop as it stands.
    pub fn as_found(part: &Part) -> Self {
        Self { shop: Shop::read(JOB_SHOP.as_bytes()).unwrap(), ..Self::new(part) }
    }

    pub fn feature(&self, kind: &Kind) -> &Feature {
        let feature = self.recognition.features.iter().find(|feature| feature.kind == *kind);
        feature.unwrap_or_else(|| panic!("the part has no {kind}"))
    }

    /// The first face of the first feature of a kind.
    pub fn face_of(&self, kind: &Kind) -> NodeId {
        self.feature(kind).nodes().next().unwrap()
    }

    /// The side of a block, or the end of a bar, that has a name such as `+Z`.
    pub fn side(&self, name: &str) -> NodeId {
        let mut sides = self.recognition.features.iter().filter(|feature| feature.kind == Kind::Face);
        sides.find(|side| side_name(&side.frame.z) == name).and_then(|side| side.nodes().next()).unwrap()
    }

    pub fn asked_of(&mut self, node: NodeId) -> &mut FaceRequirements {
        self.requirements.faces.entry(node).or_default()
    }

    /// Makes a face a datum, and gives another a tolerance of position from it.
    pub fn locate(&mut self, node: NodeId, label: &str, datum: NodeId) {
        self.requirements.datums.push(Datum { label: label.into(), nodes: vec![datum] });
        // A datum's label is a callout, so its face is among those of which something is asked.
        self.asked_of(datum);
        let tolerance = GeometricTolerance { kind: ToleranceKind::Position, value: 0.2, datums: vec![label.into()] };
        self.asked_of(node).tolerances.push(tolerance);
    }

    fn input(&self) -> PlanInput<'_> {
        PlanInput {
            body: (0, &self.body),
            found: &self.recognition,
            as_solid: None,
            is_machined: self.is_machined,
            requirements: &self.requirements,
            shop: &self.shop,
            quantity: self.quantity,
            material: Some(self.material),
            stock: self.stock,
            choices: &self.choices,
            models: crate::Models::None,
            limits: Limits { time: Duration::from_secs(60), work: Some(1) },
        }
    }

    /// Runs a test on the job, before it has any stock.
    pub fn with_job<T>(&self, test: impl FnOnce(&Job) -> T) -> T {
        let cancel = Cancel::default();
        let work = Rc::new(Workpiece::new(&self.body, &cancel));
        test(&Job::new(&self.input(), &work, &self.recognition).unwrap())
    }

    pub fn plan(&self) -> Result<Plan, Failure> {
        crate::plan(&self.input(), &Cancel::default(), None)
    }
}

/// 100 × 60 × 20.
pub fn block() -> Part {
    Part::block(100.0, 60.0, 20.0)
}

/// The block, with a hole through its middle.
pub fn drilled(diameter: f64) -> Part {
    let mut part = block();
    part.pierce(part.top(), &Outline::circle([50.0, 30.0], diameter), part.bottom());
    part
}

/// The block, with a pocket of 40 × 20 × 8 in its top whose corners have this radius.
pub fn pocketed(radius: f64) -> Part {
    let mut part = block();
    part.sink(part.top(), &Outline::rectangle([50.0, 30.0], [40.0, 20.0], radius), 8.0);
    part
}

/// The block, with a round feature in the middle of its top. Each corner is a radius and a depth.
pub fn bored(corners: &[[f64; 2]]) -> Part {
    let mut part = block();
    let path: Vec<_> = corners.iter().map(|&[radius, depth]| [radius, -depth, 0.0]).collect();
    let is_through = corners.last().is_some_and(|&[_, depth]| depth == 20.0);
    part.revolve(part.top(), [50.0, 30.0], &path, is_through.then(|| part.bottom()));
    part
}

/// Ø30 below and Ø20 above, each of half the length.
pub fn shaft(length: f64) -> Part {
    let half = length / 2.0;
    Part::turned(&Outline::polygon(&[
        [0.0, 0.0],
        [15.0, 0.0],
        [15.0, half],
        [10.0, half],
        [10.0, length],
        [0.0, length],
    ]))
}
