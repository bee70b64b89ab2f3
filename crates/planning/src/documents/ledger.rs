//! A plan's costs in whole cents. They are rounded here and nowhere else, so every document adds up to one total.

use std::fmt;
use std::iter::{Sum, once};
use std::ops::Add;

use serde::{Serialize, Serializer};

use crate::plan::{Plan, Setup};

/// A whole number of cents. It is kept as a float, which adds those exactly and cannot overflow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Money(f64);

/// All is for the batch, and in the plan's order.
#[derive(Debug, Serialize)]
pub struct Ledger {
    pub material: Money,
    pub setups: Vec<SetupAccount>,
    /// The sums of the set-ups' own.
    pub setting: Money,
    pub running: Money,
    pub total: Money,
}

#[derive(Debug, Serialize)]
pub struct SetupAccount {
    pub charges: Vec<Money>,
    pub operations: Vec<Money>,
    /// The sum of the charges, that of the operations, and that of both.
    pub setting: Money,
    pub running: Money,
    pub total: Money,
}

/// One part's share of a [`Ledger`]'s sums.
#[derive(Debug, Serialize)]
pub struct Each {
    pub material: Money,
    pub setting: Money,
    pub running: Money,
    pub total: Money,
}

impl Ledger {
    pub fn of(plan: &Plan) -> Self {
        let total = Money::nearest(plan.cost());
        let costs = Vec::from_iter(once(plan.material_cost).chain(plan.setups.iter().flat_map(costs_of)));
        let mut rounded = total.shared_as(&costs).into_iter();
        let material = rounded.next().unwrap_or(Money::ZERO);
        let setups = Vec::from_iter(plan.setups.iter().map(|setup| SetupAccount::taken_from(&mut rounded, setup)));
        let setting = setups.iter().map(|setup| setup.setting).sum();
        let running = setups.iter().map(|setup| setup.running).sum();
        Self { material, setups, setting, running, total }
    }

    pub fn each(&self, quantity: u32) -> Each {
        let share = |sum: Money| sum.amount() / f64::from(quantity);
        let total = Money::nearest(share(self.total));
        let rounded = total.shared_as(&[self.material, self.setting, self.running].map(share));
        Each { material: rounded[0], setting: rounded[1], running: rounded[2], total }
    }
}

fn costs_of(setup: &Setup) -> impl Iterator<Item = f64> {
    setup.charges.iter().map(|charge| charge.cost).chain(setup.operations.iter().map(|operation| operation.cost))
}

impl SetupAccount {
    /// `rounded` goes on with the set-up's costs, as [`costs_of`] lists them.
    fn taken_from(rounded: &mut impl Iterator<Item = Money>, setup: &Setup) -> Self {
        let charges = Vec::from_iter(rounded.take(setup.charges.len()));
        let operations = Vec::from_iter(rounded.take(setup.operations.len()));
        let [setting, running] = [&charges, &operations].map(|costs| costs.iter().copied().sum::<Money>());
        Self { charges, operations, setting, running, total: setting + running }
    }
}

impl Money {
    pub const ZERO: Self = Self(0.0);

    /// By way of its digits, so that half a cent goes the same way as on the routing sheet.
    pub fn nearest(amount: f64) -> Self {
        Self(format!("{amount:.2}").replace('.', "").parse().unwrap_or_default())
    }

    pub fn amount(self) -> f64 {
        self.0 / 100.0
    }

    /// Rounds the amounts that this is the sum of. Those with the largest fractions of a cent go up, as many as it
    /// takes to reach the sum, and the others go down.
    fn shared_as(self, amounts: &[f64]) -> Vec<Self> {
        let cents = Vec::from_iter(amounts.iter().map(|amount| 100.0 * amount));
        let mut shares = Vec::from_iter(cents.iter().map(|cents| Self(cents.floor())));
        let missing = self.0 - shares.iter().copied().sum::<Self>().0;
        let mut places = Vec::from_iter(0..cents.len());
        places.sort_by(|&a, &b| cents[b].fract().total_cmp(&cents[a].fract()));
        for place in places.into_iter().take(missing as usize) {
            shares[place].0 += 1.0;
        }
        shares
    }
}

impl Add for Money {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sum for Money {
    fn sum<Amounts: Iterator<Item = Self>>(amounts: Amounts) -> Self {
        amounts.fold(Self::ZERO, Self::add)
    }
}

impl fmt::Display for Money {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:.2}", self.amount())
    }
}

impl Serialize for Money {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
