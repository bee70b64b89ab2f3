//! The stock after each set-up, with its fixture, as meshes. They are made only of the plan that is given.

use std::sync::Arc;

use foldhash::HashSet;
use sidecad_base::cancel::Cancelled;
use sidecad_brep::model::{FaceId, Mesh};
use sidecad_space::{Chips, Facets, Layout, Stock, Sweep};

use super::history::Chronicle;
use super::{Done, Replay};
use crate::Models;
use crate::part::FinishedPart;
use crate::plan::{Plan, StockModel};

/// About how many lines the lattice has. A mesh has about five triangles for each.
const LINES: usize = 24_000;

/// Millimetres that the stock must stand off the part to count as left over, and within which it lies on a face.
const STANDS_OFF: f64 = 0.1;
const LIES_ON: f64 = 3.0;

/// For each machining set-up of a replay, what each operation took, and what held the part.
pub struct Record(Vec<(Vec<Vec<Sweep>>, Mesh)>);

impl Record {
    pub fn of(replay: Replay) -> Self {
        let visits =
            replay.stops.into_iter().filter_map(|it| if let Done::Machining(it) = it { Some(it) } else { None });
        let visits = visits.map(|done| {
            let fixture = done.grip.map(|grip| joined(grip.solids.mesh, grip.yielding.mesh)).unwrap_or_default();
            (done.results.into_iter().map(|outcome| outcome.sweeps).collect(), fixture)
        });
        Self(visits.collect())
    }

    /// Gives each of the plan's machining set-ups its model, and the plan its history if that is wanted.
    pub fn add_models(
        self,
        plan: &mut Plan,
        part: &FinishedPart,
        blank: &Facets,
        wanted: Models,
    ) -> Result<(), Cancelled> {
        let mut stock = Stock::new(blank, part.work.facets(), &part.frame, LINES, Layout::Lattice);
        let mut chronicle = (wanted == Models::ByOperation).then(Chronicle::default);
        let mut note = |number: u32, stock: &Stock| {
            if let Some(chronicle) = &mut chronicle {
                chronicle.note(number, stock);
            }
        };
        note(0, &stock);
        let setups = plan.setups.iter_mut().filter(|setup| setup.direction.is_some());
        for (setup, (cuts, fixture)) in setups.zip(self.0) {
            let earlier = stock.clone();
            for (operation, sweeps) in setup.operations.iter().zip(cuts) {
                let mut chips = Chips::default();
                for sweep in &sweeps {
                    stock.cut(sweep, &mut chips, part.work.cancel)?;
                }
                if chips.volume > 0.0 {
                    note(operation.number, &stock);
                }
            }
            setup.model = Some(Arc::new(StockModel { stock: stock.mesh(&earlier), fixture }));
        }
        if let Some(mut chronicle) = chronicle {
            mark_leftovers(&mut chronicle, &stock, plan, part);
            plan.history = Some(Arc::new(chronicle.finish()));
        }
        Ok(())
    }
}

/// Only the lumps that the plan lists are marked, and so no edge that is broken by hand.
fn mark_leftovers(chronicle: &mut Chronicle, stock: &Stock, plan: &Plan, part: &FinishedPart) {
    let (facets, lumps) = (part.work.facets(), &plan.simulation.leftovers);
    let listed = HashSet::from_iter(lumps.iter().flat_map(|lump| &lump.faces));
    let is_left_over = |point| {
        facets.nearest(&point, LIES_ON).is_none_or(|(face, distance)| {
            distance > STANDS_OFF + facets.tolerance && listed.contains(&part.work.body.faces[face].origin.entity)
        })
    };
    if !lumps.is_empty() {
        chronicle.mark_leftovers(stock, is_left_over);
    }
}

fn joined(mut first: Mesh, second: Mesh) -> Mesh {
    let (points, solids) = (first.points.len() as u32, first.faces.last().map_or(0, |last| last.0 + 1));
    first.points.extend(second.points);
    first.triangles.extend(second.triangles.iter().map(|triangle| triangle.map(|corner| corner + points)));
    first.faces.extend(second.faces.iter().map(|solid| FaceId(solid.0 + solids)));
    first
}
