//! What the machining starts from: a piece of stock, or a sheet that has been cut and bent.

use foldhash::HashSet;
use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Vector, aligned};
use sidecad_brep::model::NodeId;

use crate::job::Job;
use crate::machining::{self, FacesToCut};
use crate::part::FinishedPart;
use crate::plan::{Blank, Remarks, Setup, Simulation, Spot};
use crate::sheet::{self, Formed};
use crate::stock::Stock;

/// A job with its blank, and all that is known of it so far.
pub struct Start<'a> {
    pub job: Job<'a>,
    pub blank: Blank,
    /// Those that make the blank.
    pub setups: Vec<Setup>,
    /// A formed sheet has none.
    pub stock: Option<Stock<'a>>,
    /// The faces that are there before any machining.
    pub existing_faces: HashSet<NodeId>,
    pub to_cut: Vec<FacesToCut>,
    pub remarks: Remarks,
    /// Of a sheet: what cutting it square leaves, and no operation takes.
    leftovers: Vec<Spot>,
}

impl<'a> Start<'a> {
    pub fn from_stock(job: &Job<'a>, stock: Stock<'a>, blank: Blank, setups: Vec<Setup>, mut remarks: Remarks) -> Self {
        let mut job = job.with_envelope(stock.size_along(&job.part.frame));
        // A block does not go in a lathe, whatever is made from it.
        if stock.is_block() {
            job.part.turning_axis = None;
        }
        job.part.is_held_by_body = !(stock.is_supplied || stock.is_gripped() && stock.has_grip(&job.part));
        let to_cut = machining::faces_to_cut(&job, &stock, &mut remarks);
        if stock.is_block() && !stock.has_grip(&job.part) && is_all_on_second_side(&job.part, &to_cut) {
            job.part.turn_over();
        }
        let made: HashSet<_> = setups.iter().flat_map(|it| &it.operations).flat_map(|it| &it.features).collect();
        remarks.as_supplied.retain(|feature| !made.contains(feature));
        let existing_faces = stock.faces_at_size(&job.part).into_iter().collect();
        Self { job, blank, setups, stock: Some(stock), existing_faces, to_cut, remarks, leftovers: Vec::new() }
    }

    pub fn from_sheet(job: Job<'a>, formed: Formed, remarks: Remarks) -> Self {
        let Formed { blank, setups, machined, leftovers } = formed;
        let work = &job.part.work;
        let to_cut: HashSet<_> = machined.iter().flat_map(|faces| &faces.nodes).collect();
        let unmade: HashSet<_> = remarks.unmade.iter().flat_map(|unmade| &unmade.faces).collect();
        let exists = |node: &NodeId| !to_cut.contains(node) && !unmade.contains(&work.face(*node).origin.entity);
        let existing_faces = work.nodes().filter(exists).collect();
        Self { job, blank, setups, stock: None, existing_faces, to_cut: machined, remarks, leftovers }
    }

    pub fn stock(&self) -> Option<&Stock<'a>> {
        self.stock.as_ref()
    }

    pub fn is_cast(&self) -> bool {
        self.stock().is_some_and(Stock::is_casting)
    }

    /// Adds a warning of thin walls, unless they come with the blank.
    pub fn warn_of_thin_walls(&mut self) -> Result<(), Cancelled> {
        let is_machined = self.stock.is_some() && !self.to_cut.is_empty();
        if is_machined { machining::warn_of_thin_walls(&self.job, &mut self.remarks) } else { Ok(()) }
    }

    /// The blank, and the set-ups that make it. A part that is parted off takes `parted_length` of its bar, unsawn.
    pub fn blank(&self, parted_length: Option<f64>) -> (Blank, Vec<Setup>) {
        let mut blank = self.blank.clone();
        let Some(length) = parted_length else { return (blank, self.setups.clone()) };
        blank.mass *= length / blank.size[2];
        blank.size[2] = length;
        (blank, Vec::new())
    }

    /// Of the material for the batch, and of making its blanks.
    pub fn cost(&self) -> f64 {
        let is_fed = self.stock().is_some_and(|stock| stock.can_be_fed(self.job.shop));
        let making = if is_fed { 0.0 } else { self.setups.iter().map(Setup::cost).sum() };
        self.blank.mass * self.blank.price * f64::from(self.job.quantity) + making
    }

    /// Adds what a sheet leaves, and whether each of its strokes' clearance is checked.
    pub fn add_findings(&self, simulation: &mut Simulation) {
        let mut operations = self.setups.iter().flat_map(|setup| &setup.operations);
        simulation.is_sound &= !operations.any(sheet::is_unchecked);
        simulation.leftover_volume += self.leftovers.iter().fold(0.0, |sum, spot| sum + spot.volume);
        simulation.leftovers.extend(self.leftovers.iter().cloned());
    }
}

/// Whether some features can be cut only from the second side, and none only from the first. The outline would then
/// take a set-up of its own on the first.
fn is_all_on_second_side(part: &FinishedPart, to_cut: &[FacesToCut]) -> bool {
    let is_needed = |side: Vector| {
        to_cut.iter().any(|faces| {
            let feature = part.feature(faces.feature);
            let is_open_to = |side: Vector| feature.approaches.iter().any(|approach| aligned(approach, &side));
            is_open_to(side) && !is_open_to(-side)
        })
    };
    is_needed(-part.first_up) && !is_needed(part.first_up)
}
