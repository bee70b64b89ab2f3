//! The stock that a shop can buy.

use serde::Deserialize;
use sidecad_base::units::Units;
use sidecad_features::StockForm;

use super::materials::Material;

/// Millimetres by which a part's size may differ from a listed one, as 9.5 does from 3/8 inch, and still be drawn to it.
const SAME_SIZE: f64 = 0.03;

/// One form in a series of sizes. Each size comes in each thickness.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Series {
    pub form: StockForm,
    pub(super) sizes: Vec<f64>,
    #[serde(default)]
    pub(super) thicknesses: Vec<f64>,
    #[serde(default)]
    inches: bool,
    #[serde(default)]
    only_at_size: bool,
    /// The names of the shop's materials that it comes in; empty for all.
    #[serde(default)]
    pub(super) materials: Vec<String>,
    /// What its own surface holds.
    pub grade: u8,
    pub roughness: f64,
    markup: Option<f64>,
    price: Option<f64>,
}

/// One measure of the stock for a part.
#[derive(Clone, Copy)]
pub enum Wanted {
    /// The part's own, so that those faces need no cut.
    Exactly(f64),
    AtLeast(f64),
}

impl Series {
    pub fn comes_in(&self, material: &Material) -> bool {
        self.materials.is_empty() || self.materials.contains(&material.name)
    }

    /// Of a kilogram.
    pub fn price_in(&self, material: &Material) -> f64 {
        self.price.unwrap_or(material.price * self.markup.unwrap_or(1.0))
    }

    pub fn size(&self, wanted: Wanted) -> Option<f64> {
        self.least_of(&self.sizes, wanted)
    }

    pub fn thickness(&self, wanted: Wanted) -> Option<f64> {
        self.least_of(&self.thicknesses, wanted)
    }

    fn least_of(&self, listed: &[f64], wanted: Wanted) -> Option<f64> {
        let suits = |&size: &f64| match wanted {
            Wanted::Exactly(own) => (size - own).abs() <= SAME_SIZE,
            Wanted::AtLeast(least) => !self.only_at_size && size >= least - SAME_SIZE,
        };
        listed.iter().map(|&size| Units::new(self.inches).to_millimetres(size)).filter(suits).reduce(f64::min)
    }
}
