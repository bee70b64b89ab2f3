//! The press brake's visit.

use super::plan::{Notes, Setup};
use super::shop::MachineKind;
use super::{Failure, Planner};
use crate::features::flat::FlatPattern;

pub fn bending(planner: &Planner, flat: &FlatPattern, notes: &mut Notes) -> Result<Option<Setup>, Failure> {
    let features: Vec<_> = flat.bends.iter().filter_map(|bend| bend.feature).collect();
    let _ = planner.station_for(MachineKind::PressBrake, "press brake", &features, notes);
    notes
        .unmade
        .extend(features.iter().map(|&index| planner.unmade(index, Vec::new(), "bends are not planned".into())));
    Ok(None)
}
