//! The diameter that a shop drills for each thread.

use std::collections::BTreeMap;

use serde::Deserialize;
use sidecad_annotations::Thread;

/// Millimetres within which a hole has a tap drill's size.
const SAME_DRILL: f64 = 0.02;
/// Millimetres within which it has a minor diameter, which is rounded to two decimals at worst. With more, Ø2 would
/// pass for that of M2.5.
const SAME_MINOR: f64 = 0.005;

#[derive(Debug, Default, Deserialize)]
#[serde(from = "BTreeMap<String, f64>")]
pub struct TapDrills(Vec<TapDrill>);

#[derive(Debug)]
struct TapDrill {
    name: String,
    /// None if the name is no metric or unified thread, as `G1/4` is not.
    thread: Option<Thread>,
    diameter: f64,
}

impl From<BTreeMap<String, f64>> for TapDrills {
    fn from(table: BTreeMap<String, f64>) -> Self {
        Self(table.into_iter().map(|(name, diameter)| TapDrill { thread: name.parse().ok(), name, diameter }).collect())
    }
}

impl TapDrills {
    /// The shop's own figure, or the usual one if it has none from which the thread can be made.
    pub fn drill_for(&self, thread: &Thread) -> f64 {
        let listed = self.0.iter().filter(|drill| drill.thread.as_ref().is_some_and(|own| own.has_size_of(thread)));
        let is_sound = |diameter: &f64| (thread.minor_diameter()..thread.diameter).contains(diameter);
        listed.map(|drill| drill.diameter).find(is_sound).unwrap_or(thread.tap_drill())
    }

    /// The name of the thread that is drilled at this diameter.
    pub fn drilled_at(&self, diameter: f64) -> Option<&str> {
        self.0.iter().find(|drill| (drill.diameter - diameter).abs() < SAME_DRILL).map(|drill| drill.name.as_str())
    }

    /// The name of the thread whose bolt is turned to this diameter.
    pub fn turned_to(&self, diameter: f64) -> Option<&str> {
        let is_same =
            |thread: &Thread| thread.mean_bolt_diameter().is_some_and(|own| (own - diameter).abs() <= SAME_MINOR);
        self.0.iter().find(|drill| drill.thread.as_ref().is_some_and(is_same)).map(|drill| drill.name.as_str())
    }

    /// The name of the thread whose nut, or else whose bolt, has this minor diameter. Some CAD systems draw a nut's
    /// midway between its limits, as Ø2.529 for M3.
    pub fn with_minor_diameter(&self, diameter: f64) -> Option<&str> {
        let is_same = |own: f64| (own - diameter).abs() <= SAME_MINOR;
        let is_of_nut = |thread: &Thread| {
            let least = thread.minor_diameter();
            is_same(least) || thread.largest_minor_diameter().is_some_and(|most| is_same(least.midpoint(most)))
        };
        let is_of_bolt = |thread: &Thread| is_same(thread.root_diameter());
        let nut = self.0.iter().find(|drill| drill.thread.as_ref().is_some_and(is_of_nut));
        let bolt = self.0.iter().find(|drill| drill.thread.as_ref().is_some_and(is_of_bolt));
        nut.or(bolt).map(|drill| drill.name.as_str())
    }
}
