//! What the machining starts from: a piece of stock, or a sheet that has been cut and bent.

use foldhash::HashSet;
use sidecad_brep::model::NodeId;
use sidecad_features::PartClass;

use crate::failure::{Failure, Refusal};
use crate::job::Job;
use crate::machining::{self, FacesToCut};
use crate::plan::{Blank, Remarks, Setup, Simulation, Spot, StockForm};
use crate::sheet::{self, Formed};
use crate::stock::{FaceState, Stock, SuppliedStock, UnfitStock};
use crate::work_centres;

pub struct Start<'a> {
    source: Source<'a>,
    /// The faces that are there before any machining.
    pub existing_faces: HashSet<NodeId>,
}

enum Source<'a> {
    Stock(Stock<'a>),
    Sheet { blank: Blank, setups: Vec<Setup>, leftovers: Vec<Spot> },
}

/// Gives the job its blank, and says which faces are left to machine.
pub fn prepare<'a>(
    job: &mut Job,
    supplied: Option<SuppliedStock<'a>>,
    remarks: &mut Remarks,
) -> Result<(Start<'a>, Vec<FacesToCut>), Failure> {
    let stock = match (job.part.recognition.class == PartClass::Sheet, supplied) {
        (true, None) => return from_sheet(job, remarks),
        (true, Some(_)) => return Err(Refusal::from(UnfitStock::NotSheet).into()),
        (false, None) => Stock::sawn(&job.part, &job.shop.stock),
        (false, Some(supplied)) => Stock::supplied(&job.part, supplied, &job.shop.stock).map_err(Refusal::from)?,
    };
    job.start_from(&stock);
    machining::warn_of_thin_walls(job, remarks)?;
    let to_cut = machining::faces_to_cut(job, &stock, remarks);
    let is_at_size = |&node: &NodeId| stock.state_of(&job.part, node) == FaceState::AtSize;
    let existing_faces = job.part.work.nodes().filter(is_at_size).collect();
    Ok((Start { source: Source::Stock(stock), existing_faces }, to_cut))
}

fn from_sheet<'a>(job: &mut Job, remarks: &mut Remarks) -> Result<(Start<'a>, Vec<FacesToCut>), Failure> {
    let Formed { blank, setups, machined, leftovers } = sheet::form(job, remarks)?;
    let work = &job.part.work;
    let to_cut: HashSet<_> = machined.iter().flat_map(|faces| &faces.nodes).collect();
    let unmade: HashSet<_> = remarks.unmade.iter().flat_map(|unmade| &unmade.faces).collect();
    let exists = |node: &NodeId| !to_cut.contains(node) && !unmade.contains(&work.face(*node).origin.entity);
    let existing_faces = work.nodes().filter(exists).collect();
    Ok((Start { source: Source::Sheet { blank, setups, leftovers }, existing_faces }, machined))
}

impl<'a> Start<'a> {
    pub fn stock(&self) -> Option<&Stock<'a>> {
        match &self.source {
            Source::Stock(stock) => Some(stock),
            Source::Sheet { .. } => None,
        }
    }

    pub fn is_cast(&self) -> bool {
        self.stock().is_some_and(|stock| stock.form() == StockForm::Casting)
    }

    /// The blank, and the set-ups that make it. A part that is parted off takes `parted_length` of its bar.
    pub fn blank(&self, job: &Job, parted_length: Option<f64>, remarks: &mut Remarks) -> (Blank, Vec<Setup>) {
        let stock = match &self.source {
            Source::Sheet { blank, setups, .. } => return (blank.clone(), setups.clone()),
            Source::Stock(stock) => stock,
        };
        let up = &job.part.first_up;
        let mut blank = Blank { form: stock.form(), size: stock.size(up).into(), mass: job.mass(stock.volume(up)) };
        if let Some(length) = parted_length {
            blank.mass *= length / blank.size[2];
            blank.size[2] = length;
            return (blank, Vec::new());
        }
        let sawing = stock.sawn_area(up).and_then(|area| work_centres::sawing(job, &blank, area, remarks));
        (blank, Vec::from_iter(sawing))
    }

    /// Of a sheet: what cutting it square leaves and no operation takes, and whether each stroke's clearance is checked.
    pub fn add_findings(&self, simulation: &mut Simulation) {
        if let Source::Sheet { leftovers, setups, .. } = &self.source {
            let mut operations = setups.iter().flat_map(|setup| &setup.operations);
            simulation.is_sound &= !operations.any(sheet::is_unchecked);
            simulation.leftover_volume += leftovers.iter().fold(0.0, |sum, spot| sum + spot.volume);
            simulation.leftovers.extend(leftovers.iter().cloned());
        }
    }
}
