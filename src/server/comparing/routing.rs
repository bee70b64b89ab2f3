//! The change in routing and cost as the protocol has it.

use sidecad_planning::change;

use crate::server::convert::tidy;
use crate::server::proto::{RoutingChange, RoutingOptions, RoutingSide};
use crate::service::planning::{Routing, RoutingParams};

impl From<RoutingOptions> for RoutingParams {
    fn from(RoutingOptions { shop, quantity, material }: RoutingOptions) -> Self {
        Self { shop, quantity, material: Some(material).filter(|name| !name.is_empty()) }
    }
}

impl From<&Routing> for RoutingChange {
    fn from(Routing { shop, currency, quantity, change }: &Routing) -> Self {
        let [reference, target] = change.sides.each_ref().map(|side| Some(side.into()));
        let summary = change.summary.clone();
        Self { summary, reference, target, currency: currency.clone(), shop: shop.clone(), quantity: *quantity }
    }
}

impl From<&change::RoutingSide> for RoutingSide {
    fn from(change::RoutingSide { material, stock, figures }: &change::RoutingSide) -> Self {
        let side = Self { material: material.clone(), stock: stock.clone(), ..Self::default() };
        match figures {
            Ok(figures) => Self {
                cost: Some(tidy(figures.cost)),
                minutes: Some(tidy(figures.minutes)),
                setups: Some(figures.setups as u32),
                ..side
            },
            Err(cause) => Self { cause: cause.clone(), ..side },
        }
    }
}
