//! The built-in job shop. A shop that leaves out its fixtures, labour, cutting data or catalogue has these.

use std::sync::LazyLock;

use serde::Deserialize;

use super::{CuttingData, Fixture, Labour, Machine, Series};

/// Its file.
pub const JOB_SHOP: &str = concat!(
    include_str!("job-shop.toml"),
    include_str!("fixtures.toml"),
    include_str!("cutting.toml"),
    include_str!("catalogue.toml")
);

#[derive(Deserialize)]
pub struct Usual {
    pub machines: Vec<Machine>,
    fixtures: Vec<Fixture>,
    labour: Labour,
    pub cutting: CuttingData,
    catalogue: Vec<Series>,
}

pub static USUAL: LazyLock<Usual> = LazyLock::new(|| toml::from_str(JOB_SHOP).expect("the built-in shop is sound"));

pub fn fixtures() -> Vec<Fixture> {
    USUAL.fixtures.clone()
}

pub fn labour() -> Labour {
    USUAL.labour.clone()
}

pub fn cutting() -> CuttingData {
    USUAL.cutting.clone()
}

pub fn catalogue() -> Vec<Series> {
    USUAL.catalogue.clone()
}
