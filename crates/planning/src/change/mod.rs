//! What a revision does to the making of a part: two plans for one shop and one quantity, set side by side.
//!
//! In each pair, the reference comes first and the target second.

mod operations;

use std::collections::BTreeMap;
use std::sync::LazyLock;

pub use operations::FaceSuccessors;
use regex_lite::Regex;
use sidecad_annotations::{Callout, Requirements};
use sidecad_base::roles::ROLES;
use sidecad_base::units::{Units, number};

use crate::documents::Money;
use crate::plan::{Plan, WarningKind};
use crate::shop::Shop;
use crate::wording::{capitalised, count_prefix, signed};

/// A hyphen that stands for a minus, before an axis or a figure.
static MINUS: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"([ (/])-([XYZ]\b|\d)").expect("the pattern is sound"));

pub struct RoutingChange {
    /// For people, a line to each entry.
    pub summary: Vec<String>,
    pub sides: [RoutingSide; 2],
}

pub struct RoutingSide {
    /// Both are empty where there is no plan.
    pub material: String,
    pub stock: String,
    /// Or why there are none.
    pub figures: Result<RoutingFigures, String>,
}

/// Cost and minutes are for one part, with its share of the set-ups.
#[derive(Clone, Copy)]
pub struct RoutingFigures {
    pub cost: f64,
    pub minutes: f64,
    pub setups: usize,
}

/// What keeps an annotation that one side merely lacks from looking like a saving.
#[derive(Default)]
pub struct Footing {
    /// For each side, the material to plan it in, in place of its own.
    pub materials: [Option<String>; 2],
    remarks: Vec<String>,
}

impl Footing {
    /// `given` is the caller's material. A side that has no one body to plan has no requirements.
    pub fn of(shop: &Shop, given: Option<&str>, asked: [Option<&Requirements>; 2]) -> Self {
        let mut footing = Self { materials: [given; 2].map(|name| name.map(Into::into)), remarks: Vec::new() };
        let [Some(old), Some(new)] = asked else { return footing };
        for (side, (own, other)) in [(old, new), (new, old)].into_iter().enumerate() {
            let role = ROLES[side];
            // A material that the shop does not know would be planned in its default, which is no change to that.
            if given.is_none()
                && let Some(name) = known_material(shop, own)
                && known_material(shop, other).is_none()
            {
                footing.materials[1 - side] = Some(name.into());
                footing.remarks.push(match &other.material {
                    None => format!("Only the {role} names a material, so both are planned in {name}"),
                    Some(unknown) => format!(
                        "The shop does not know the {}'s material, {unknown}, so both are planned in {name}; no change \
                         of material is in the price",
                        ROLES[1 - side]
                    ),
                });
            }
            if asks_more_than_material(own) && !asks_more_than_material(other) {
                footing.remarks.push(format!(
                    "Only the {role} has tolerances or finishes, so some of the difference may be their price"
                ));
            }
        }
        footing
    }

    /// For two that were found to be the same. Their plans may still differ a little if they lie differently in their
    /// files, which must not be read as the price of a change.
    pub fn note_sameness(&mut self) {
        if self.remarks.is_empty() {
            self.remarks.push(
                "The part is the same within the tolerances, so any difference comes from the planning alone".into(),
            );
        }
    }
}

fn known_material<'a>(shop: &Shop, asked: &'a Requirements) -> Option<&'a str> {
    asked.material.as_deref().filter(|name| shop.material(name).is_ok())
}

fn asks_more_than_material(asked: &Requirements) -> bool {
    !asked.faces.is_empty() || asked.callouts.iter().any(|callout| !matches!(callout, Callout::Material(_)))
}

impl RoutingChange {
    /// Each side has its plan, or the cause of its having none.
    pub fn between(plans: &[Result<Plan, String>; 2], footing: &Footing, faces: &FaceSuccessors, units: Units) -> Self {
        let sides = plans.each_ref().map(RoutingSide::of);
        let summary = match (plans, &sides[0].figures, &sides[1].figures) {
            ([Ok(old), Ok(new)], Ok(before), Ok(after)) => {
                let plans = [old, new];
                let mut lines = figures(plans, [*before, *after]);
                lines.extend(footing.remarks.iter().cloned());
                lines.extend(doubts(plans));
                lines.extend(start(plans, units));
                lines.push(setups(plans));
                if units != Units::MILLIMETRES {
                    lines.push(format!("The stock is in {}, but the operations are in millimetres", units.plural));
                }
                lines.extend(operations::changes(plans, faces));
                lines
            }
            _ => {
                let mut lines = without_difference(plans, &sides);
                if units != Units::MILLIMETRES {
                    lines.push("Any sizes in the routing are in millimetres".into());
                }
                lines
            }
        };
        Self { summary: summary.iter().map(|line| with_true_minus(line)).collect(), sides }
    }
}

/// A plan writes sides as they are typed, such as `-Z`.
fn with_true_minus(line: &str) -> String {
    MINUS.replace_all(line, "${1}−${2}").into_owned()
}

impl RoutingSide {
    fn of(plan: &Result<Plan, String>) -> Self {
        match plan {
            Ok(plan) => {
                Self { material: plan.material.name.clone(), stock: plan.stock.title(), figures: figures_of(plan) }
            }
            Err(cause) => Self { material: String::new(), stock: String::new(), figures: Err(cause.clone()) },
        }
    }
}

/// The price of a route that leaves something unmade is not the part's.
fn figures_of(plan: &Plan) -> Result<RoutingFigures, String> {
    let quantity = f64::from(plan.quantity);
    match &plan.notes.unmade[..] {
        [] => Ok(RoutingFigures {
            cost: plan.cost() / quantity,
            minutes: plan.minutes() / quantity,
            setups: plan.setups.len(),
        }),
        [only] => Err(format!("the route does not make the whole part: {}", only.cause)),
        [first, rest @ ..] => {
            Err(format!("the route does not make the whole part: {} (and {} more)", first.cause, rest.len()))
        }
    }
}

fn without_difference(plans: &[Result<Plan, String>; 2], sides: &[RoutingSide; 2]) -> Vec<String> {
    let mut lines = vec!["No difference in cost or time can be given".to_owned()];
    if let (Err(old), Err(new)) = (&sides[0].figures, &sides[1].figures)
        && old == new
    {
        lines.push(format!("Neither has a price: {old}"));
        return lines;
    }
    for ((role, side), plan) in ROLES.into_iter().zip(sides).zip(plans) {
        match (&side.figures, plan) {
            (Ok(RoutingFigures { cost, minutes, setups }), Ok(plan)) => {
                lines.push(format!(
                    "The {role} in {}: {} {} and {} min a part, in {setups} set-ups",
                    side.material,
                    Money::nearest(*cost),
                    plan.currency,
                    number(*minutes, 1),
                ));
                lines.extend(doubts_of(plan).into_iter().map(|doubt| format!("In the {role}, {doubt}")));
            }
            (Err(cause), _) | (_, Err(cause)) => lines.push(format!("The {role} has no price: {cause}")),
        }
    }
    lines
}

/// `a → b`, or the one where they read the same.
fn from_to([old, new]: [String; 2]) -> String {
    if old == new { old } else { format!("{old} → {new}") }
}

/// With its share of the old cost, unless that is too small to show.
fn cost_difference([old, new]: [f64; 2]) -> String {
    let Some(amount) = signed(new - old, 2) else { return "unchanged".into() };
    match signed(100.0 * (new - old) / old, 1).filter(|_| old > 0.0) {
        Some(percent) => format!("{amount}, {percent}%"),
        None => amount,
    }
}

fn figures(plans: [&Plan; 2], figures: [RoutingFigures; 2]) -> Vec<String> {
    let costs = figures.map(|it| Money::nearest(it.cost));
    let difference = cost_difference(costs.map(Money::amount));
    let running = plans.map(|plan| number(plan.operations().map(|operation| operation.minutes).sum(), 1));
    vec![
        format!("Cost of a part: {} {} ({difference})", from_to(costs.map(|it| it.to_string())), plans[0].currency),
        format!(
            "Time for a part: {} min, of which {} in operations and the rest in setting up",
            from_to(figures.map(|it| number(it.minutes, 1))),
            from_to(running),
        ),
    ]
}

/// Why a price may be wrong.
fn doubts_of(plan: &Plan) -> Vec<String> {
    let mut doubts = Vec::from_iter(plan.material.notice.clone());
    if !plan.is_verified() {
        doubts.push("the route is not verified; its plan says why".into());
    }
    if plan.notes.warnings.iter().any(|warning| warning.kind == WarningKind::OpenCallout) {
        doubts.push("some callouts are still open, and are not in the price".into());
    }
    doubts
}

/// Those of both, each once.
fn doubts(plans: [&Plan; 2]) -> Vec<String> {
    let doubts = plans.map(doubts_of);
    let mut lines = Vec::new();
    for (side, role) in ROLES.into_iter().enumerate() {
        for doubt in &doubts[side] {
            if !doubts[1 - side].contains(doubt) {
                lines.push(format!("In the {role}, {doubt}"));
            } else if side == 0 {
                lines.push(format!("In both, {doubt}"));
            }
        }
    }
    lines
}

/// The stock, and the process if that is another.
fn start(plans: [&Plan; 2], units: Units) -> Vec<String> {
    let stocks = plans.map(|plan| format!("{} {}", plan.material.alloy(), plan.stock.title_in(units)));
    let unchanged = if stocks[0] == stocks[1] { " (unchanged)" } else { "" };
    let mut lines = vec![format!("Stock: {}{unchanged}", from_to(stocks))];
    if plans[0].process != plans[1].process {
        lines.push(format!("Process: {}", from_to(plans.map(|plan| capitalised(plan.process)))));
    }
    lines
}

/// Set-ups are told by their machines, since a side that is +Z in one file may be any in the other.
fn setups(plans: [&Plan; 2]) -> String {
    let mut visits = BTreeMap::<_, [usize; 2]>::new();
    for (side, plan) in plans.into_iter().enumerate() {
        for setup in &plan.setups {
            visits.entry((&setup.work_centre, &setup.machine)).or_default()[side] += 1;
        }
    }
    let mut line = format!("Set-ups: {}", from_to(plans.map(|plan| plan.setups.len().to_string())));
    if visits.values().all(|[old, new]| old == new) {
        line += " (unchanged)";
    }
    for (word, side) in [("gained", 1), ("lost", 0)] {
        let more = visits.iter().filter(|(_, counts)| counts[side] > counts[1 - side]);
        let names = Vec::from_iter(more.map(|((code, machine), counts)| {
            format!("{}{code} ({machine})", count_prefix(counts[side] - counts[1 - side]))
        }));
        if !names.is_empty() {
            line += &format!("; {word} {}", names.join(", "));
        }
    }
    line
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zero_has_no_sign_and_a_minus_is_no_hyphen() {
        let costs = [[100.0, 100.0], [100.0, 100.01], [100.0, 90.0], [0.0, 5.0]];
        assert_eq!(costs.map(cost_difference), ["unchanged", "+0.01", "−10.00, −10.0%", "+5.00"]);
        assert_eq!(
            with_true_minus("AW-6082 from -Z, (-0.6, 0, -0.8), 0/-0.1"),
            "AW-6082 from −Z, (−0.6, 0, −0.8), 0/−0.1"
        );
    }
}
