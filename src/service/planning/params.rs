//! What a caller asks of a plan.

use bytes::Bytes;
use serde::{Deserialize, Serialize};
use sidecad_annotations::Annotation;
use sidecad_features::Process;
use sidecad_features::flat::GivenAllowances;
use sidecad_planning::{Choices, Edit, EditKind, Models};

use crate::service::{Error, Result};
use crate::store::ModelId;

const MOST_SECONDS: f64 = 600.0;
const MOST_PARTS: u32 = 10_000_000;
const MOST_CHOICES: usize = 1000;
const MOST_EDITS: usize = 200;
/// Bytes.
const LONGEST_DESCRIPTION: usize = 500;
/// Minutes or money, for each part.
const LARGEST_FIGURE: f64 = 1e9;

pub struct PlanParams {
    pub model: ModelId,
    pub body: Option<u32>,
    pub shop: String,
    /// In place of the stored shop, unless it is empty.
    pub shop_file: Bytes,
    pub quantity: u32,
    pub material: Option<String>,
    /// None lets the planner choose.
    pub stock: Option<StockChoice>,
    pub process: Option<Process>,
    /// Seconds; zero for the usual search.
    pub time_limit: f64,
    pub choices: Choices,
    /// Once they are checked, they are among the choices.
    pub allowances: GivenAllowances,
    /// Over the stored ones, for this plan alone.
    pub annotations: Vec<Annotation>,
    /// Likewise, under those, unless it is empty.
    pub drawing: Bytes,
    /// Whether to start from the approved plan of a similar part.
    pub reuse: bool,
    /// The only model and body to start from.
    pub reuse_from: Option<(ModelId, usize)>,
    /// Empty for the part's own.
    pub part_number: String,
    pub revision: String,
    pub documents: Documents<bool>,
    /// A traveller gets those that its pictures need, whatever this says.
    pub models: Models,
    /// Of the plan that is meant; empty for any.
    pub fingerprint: String,
    /// Stands for all of the above that decides the plan.
    pub hash: blake3::Hash,
}

#[derive(Clone, Copy)]
pub enum StockChoice {
    Block([f64; 3]),
    Bar { diameter: f64, length: f64 },
    Casting(ModelId),
}

/// For each document of a plan, whether it is wanted, or its text.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Documents<T> {
    pub csv: T,
    pub traveller: T,
    pub dot: T,
    pub estimate: T,
}

impl Documents<bool> {
    pub fn is_any(self) -> bool {
        self.csv || self.traveller || self.dot || self.estimate
    }
}

impl PlanParams {
    /// One part in the default shop, with nothing chosen for it.
    pub(super) fn usual(model: ModelId) -> Self {
        Self {
            model,
            body: None,
            shop: String::new(),
            shop_file: Bytes::new(),
            quantity: 1,
            material: None,
            stock: None,
            process: None,
            time_limit: 0.0,
            choices: Choices::default(),
            allowances: GivenAllowances::default(),
            annotations: Vec::new(),
            drawing: Bytes::new(),
            reuse: false,
            reuse_from: None,
            part_number: String::new(),
            revision: String::new(),
            documents: Documents::default(),
            models: Models::None,
            fingerprint: String::new(),
            // Only a plan with a time limit is kept by its hash.
            hash: blake3::hash(&[]),
        }
    }

    pub(super) fn name_if_unnamed(&mut self, number: String, revision: String) {
        for (given, own) in [(&mut self.part_number, number), (&mut self.revision, revision)] {
            if given.is_empty() {
                *given = own;
            }
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        let is_size = |size: &f64| (0.01..1e6).contains(size);
        let sound_stock = match self.stock {
            Some(StockChoice::Block(sizes)) => sizes.iter().all(is_size),
            Some(StockChoice::Bar { diameter, length }) => [diameter, length].iter().all(is_size),
            Some(StockChoice::Casting(_)) | None => true,
        };
        check_quantity(self.quantity)?;
        let Choices { pins, forbidden, machines_down, edits, .. } = &self.choices;
        if !(0.0..=MOST_SECONDS).contains(&self.time_limit) {
            Err(Error::BadRequest(format!("the time limit is from 0 to {MOST_SECONDS} seconds")))
        } else if !sound_stock {
            Err(Error::BadRequest("the stock's sizes must be from 0.01 to 1,000,000 mm".into()))
        } else if pins.len() + forbidden.len() + machines_down.len() > MOST_CHOICES {
            Err(Error::PastLimit(format!("there are more choices than the limit of {MOST_CHOICES}")))
        } else if self.time_limit > 0.0 && !edits.is_empty() {
            Err(Error::BadRequest(
                "a search with a time limit numbers its operations anew, so it takes no edits".into(),
            ))
        } else {
            check_edits(edits)
        }
    }
}

pub(super) fn check_quantity(quantity: u32) -> Result<()> {
    if quantity > MOST_PARTS {
        return Err(Error::PastLimit(format!("the batch is larger than the limit of {MOST_PARTS} parts")));
    }
    Ok(())
}

pub(super) fn check_edits(edits: &[Edit]) -> Result<()> {
    if edits.len() > MOST_EDITS {
        return Err(Error::PastLimit(format!("there are more edits than the limit of {MOST_EDITS}")));
    }
    for (number, edit) in (1..).zip(edits) {
        let (figures, description) = match &edit.change {
            EditKind::Retime { minutes, .. } => ([*minutes, 0.0], None),
            EditKind::Add { addition, .. } => ([addition.minutes, addition.cost], Some(addition.description.trim())),
            EditKind::Remove { .. } | EditKind::ChangeTool { .. } | EditKind::Move { .. } => continue,
        };
        if !figures.iter().all(|figure| (0.0..=LARGEST_FIGURE).contains(figure)) {
            return Err(Error::BadRequest(format!("edit {number}: minutes and costs are from 0 to 1,000,000,000")));
        }
        if description.is_some_and(|text| text.is_empty() || text.len() > LONGEST_DESCRIPTION) {
            return Err(Error::BadRequest(format!(
                "edit {number}: say what is to be done, in up to {LONGEST_DESCRIPTION} bytes"
            )));
        }
    }
    Ok(())
}
