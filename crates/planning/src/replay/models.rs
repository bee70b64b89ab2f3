//! The stock after each set-up, with its fixture, as meshes. They are made only of the plan that is given.

use std::sync::Arc;

use sidecad_base::cancel::Cancelled;
use sidecad_brep::model::{FaceId, Mesh};
use sidecad_space::{Chips, Facets, Layout, Stock, Sweep};

use super::{Done, Replay};
use crate::part::FinishedPart;
use crate::plan::{Plan, StockModel};

/// About how many lines the lattice has. A mesh has about five triangles for each.
const LINES: usize = 24_000;

/// What each machining set-up of a replay took, and what held it.
pub struct Record(Vec<(Vec<Sweep>, Mesh)>);

impl Record {
    pub fn of(replay: Replay) -> Self {
        let visits =
            replay.stops.into_iter().filter_map(|it| if let Done::Machining(it) = it { Some(it) } else { None });
        let visits = visits.map(|done| {
            let fixture = done.grip.map(|grip| joined(grip.solids.mesh, grip.yielding.mesh)).unwrap_or_default();
            (done.results.into_iter().flat_map(|outcome| outcome.sweeps).collect(), fixture)
        });
        Self(visits.collect())
    }

    /// Gives each of the plan's machining set-ups its model.
    pub fn add_models(self, plan: &mut Plan, part: &FinishedPart, blank: &Facets) -> Result<(), Cancelled> {
        let mut stock = Stock::new(blank, part.work.facets(), &part.frame, LINES, Layout::Lattice);
        let setups = plan.setups.iter_mut().filter(|setup| setup.direction.is_some());
        for (setup, (sweeps, fixture)) in setups.zip(self.0) {
            let earlier = stock.clone();
            for sweep in &sweeps {
                stock.cut(sweep, &mut Chips::default(), part.work.cancel)?;
            }
            setup.model = Some(Arc::new(StockModel { stock: stock.mesh(&earlier), fixture }));
        }
        Ok(())
    }
}

fn joined(mut first: Mesh, second: Mesh) -> Mesh {
    let (points, solids) = (first.points.len() as u32, first.faces.last().map_or(0, |last| last.0 + 1));
    first.points.extend(second.points);
    first.triangles.extend(second.triangles.iter().map(|triangle| triangle.map(|corner| corner + points)));
    first.faces.extend(second.faces.iter().map(|solid| FaceId(solid.0 + solids)));
    first
}
