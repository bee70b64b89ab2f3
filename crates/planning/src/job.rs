//! What every stage of planning knows: the part, the shop, the batch and the caller's choices.

use std::fmt::Display;
use std::rc::Rc;

use sidecad_brep::geometry::Vector;
use sidecad_brep::model::{NodeId, Table};
use sidecad_features::flat::BendRule;
use sidecad_features::{Feature, FeatureId, Kind, Recognition};
use sidecad_space::Workpiece;

use crate::access::Access;
use crate::choices::{Choices, Precedent};
use crate::failure::Refusal;
use crate::input::PlanInput;
use crate::part::FinishedPart;
use crate::plan::{Order, PlannedMaterial, Remarks, StockForm, Unmade, Warning, WarningKind};
use crate::shop::{Asked, ChosenMaterial, Machine, MachineKind, Material, Series, Shop, Treatment, UnknownMaterial};

/// A batch of one part, to be made in one shop.
#[derive(Clone)]
pub struct Job<'a> {
    pub part: FinishedPart<'a>,
    pub shop: &'a Shop,
    pub material: &'a Material,
    /// What the plan says of the material, with its density.
    pub planned_material: PlannedMaterial,
    pub treatment: Option<&'a Treatment>,
    pub quantity: u32,
    pub choices: &'a Choices,
    /// What callers know each feature by; empty for a patch of unexplained faces.
    pub public_ids: Table<FeatureId, String>,
    /// What a machine must have room for, along the axes of the part's frame. It is zero until there is a blank.
    pub envelope: Vector,
    /// How the bends of a sheet were developed. It is empty until there is a blank.
    pub bends: Vec<BendRule>,
    /// What holds for every route.
    pub remarks: Remarks,
}

impl<'a> Job<'a> {
    pub fn new(input: &PlanInput<'a>, work: &Rc<Workpiece<'a>>, recognition: &'a Recognition) -> Result<Self, Refusal> {
        let PlanInput { body: (index, body), requirements, shop, quantity, choices, .. } = *input;
        let mut remarks = Remarks::default();
        let public_ids = recognition.features.map(|feature: &Feature| {
            if feature.kind == Kind::Unexplained { String::new() } else { feature.public_id(index, body) }
        });
        let (material, planned_material) = material(input)?;
        if let Some(notice) = &planned_material.notice {
            remarks.assume(notice.clone());
        }
        for label in requirements.missing_datums() {
            remarks.assume(format!("no face is datum {label}, so nothing waits for it"));
        }
        if !body.is_closed() {
            remarks.assume("the body has gaps, through which a tool may seem to reach".into());
        }
        let treatment =
            requirements.heat_treatment.as_ref().and_then(|note| treatment(shop, note, material, &mut remarks));
        let part = FinishedPart::new(work.clone(), recognition, requirements);
        let (envelope, bends) = (Vector::zeros(), Vec::new());
        Ok(Self {
            part,
            shop,
            material,
            planned_material,
            treatment,
            quantity,
            choices,
            public_ids,
            envelope,
            bends,
            remarks,
        })
    }

    pub fn with_envelope(&self, envelope: Vector) -> Self {
        Self { envelope, ..self.clone() }
    }

    /// The series in which a form is sold in the job's material.
    pub fn catalogue(&self, form: StockForm) -> impl Iterator<Item = &'a Series> + use<'a> {
        let material = self.material;
        self.shop.catalogue.iter().filter(move |series| series.form == form && series.comes_in(material))
    }

    /// `price` is of a kilogram.
    pub fn order(&self, form: StockForm, sizes: &[f64], price: f64) -> Order {
        let density = self.planned_material.density;
        Order { form, name: Order::name_of(form, sizes), sizes: sizes.into(), wall: None, price, density }
    }

    pub fn access(&self) -> Access<'_> {
        let rules = &self.shop.rules;
        let keeps_sharp_corners = self.choices.keeps_sharp_corners || rules.sharp_corner_radius == Some(0.0);
        Access { part: &self.part, rules, holders: &self.shop.holders, tools: &self.shop.tools, keeps_sharp_corners }
    }

    /// Whether a machine is up, and large enough.
    pub fn can_use(&self, machine: &Machine) -> bool {
        machine.has_room_for(self.envelope) && !self.choices.is_down(&machine.code)
    }

    /// Whether the stock fits under a mill's spindle with this side up.
    pub fn has_headroom(&self, machine: &Machine, up: &Vector) -> bool {
        let [_, _, height] = machine.travels;
        machine.kind != MachineKind::Mill || self.part.frame.local_vector(up).abs().dot(&self.envelope) <= height
    }

    /// The operations of an approved plan that are to be repeated on a face.
    pub fn precedents(&self, node: NodeId) -> &'a [Precedent] {
        self.choices.precedents.common.get(&node).map_or(&[], Vec::as_slice)
    }

    /// As a plan names faces: by their entity numbers.
    pub fn face_numbers(&self, nodes: impl IntoIterator<Item = NodeId>) -> Vec<u64> {
        let body = self.part.work.body;
        body.entities(body.graph.faces_of(nodes))
    }

    /// As a plan names features. Patches of unexplained faces are left out.
    pub fn ids_of(&self, features: impl IntoIterator<Item = FeatureId>) -> Vec<String> {
        features.into_iter().map(|feature| self.public_ids[feature].clone()).filter(|id| !id.is_empty()).collect()
    }

    /// The report of a feature that is not made, on account of some of its faces.
    pub fn unmade_at(&self, id: FeatureId, nodes: impl IntoIterator<Item = NodeId>, cause: impl Display) -> Unmade {
        let feature = self.part.feature(id);
        // A patch has no id to find it by, so all of its faces are named.
        if feature.kind == Kind::Unexplained {
            let cause = format!("no feature explains these faces, and {cause}");
            return Unmade { feature: String::new(), faces: self.face_numbers(feature.nodes()), cause };
        }
        Unmade { feature: self.public_ids[id].clone(), faces: self.face_numbers(nodes), cause: cause.to_string() }
    }

    /// The same on account of the whole feature.
    pub fn unmade(&self, id: FeatureId, cause: impl Display) -> Unmade {
        self.unmade_at(id, self.part.feature(id).nodes(), cause)
    }

    pub fn report_unexplained(&self, nodes: &[NodeId], remarks: &mut Remarks) {
        if !nodes.is_empty() {
            remarks.unmade.push(Unmade {
                feature: String::new(),
                faces: self.face_numbers(nodes.iter().copied()),
                cause: "no feature explains these faces, so nothing is planned for them".into(),
            });
        }
    }

    /// A warning about some faces, and the features that they belong to.
    pub fn warning(
        &self,
        kind: WarningKind,
        message: String,
        nodes: impl IntoIterator<Item = NodeId> + Clone,
    ) -> Warning {
        let features = self.owners_of(nodes.clone());
        Warning { features, faces: self.face_numbers(nodes), ..Warning::general(kind, message) }
    }

    /// The ids of the features that some faces belong to.
    pub fn owners_of(&self, nodes: impl IntoIterator<Item = NodeId>) -> Vec<String> {
        let mut owners: Vec<_> = nodes.into_iter().filter_map(|node| self.part.owners[node]).collect();
        owners.sort_unstable();
        owners.dedup();
        self.ids_of(owners)
    }
}

/// The caller's material, or else the drawing's, or else the shop's default with a notice.
fn material<'a>(input: &PlanInput<'a>) -> Result<(&'a Material, PlannedMaterial), UnknownMaterial> {
    let shop = input.shop;
    let given = input.material.or(input.requirements.material.as_deref());
    let ChosenMaterial { material, density, doubts } = match input.material {
        Some(name) => shop.material(name)?,
        None => shop.material_of_part(given)?,
    };
    let notice = Some(doubts.join("; ")).filter(|notice| !notice.is_empty());
    Ok((material, PlannedMaterial { name: material.name.clone(), given: given.map(Into::into), density, notice }))
}

/// None if the note asks for none, or for one that the shop lacks. Either is said.
fn treatment<'a>(shop: &'a Shop, note: &str, material: &Material, remarks: &mut Remarks) -> Option<&'a Treatment> {
    match shop.treatment(note, material) {
        Asked::Treatment(treatment) => return Some(treatment),
        Asked::Nothing => remarks.assume(format!("`{note}` asks the shop for no heat treatment, so none is planned")),
        Asked::Unknown => remarks.cannot(format!("the shop has no treatment of {} for `{note}`", material.name)),
    }
    None
}
