//! From a toleranced part to a process plan, after Ding 2022.
//!
//! Features become [`cuts`], each cut gets one of the shop's [`schemes`], and each step of that its [`options`]. The
//! steps form a precedence [`graph`], through which the [`route`] solver finds the cheapest way.

pub mod bending;
mod brake;
mod choices;
mod cuts;
pub mod documents;
mod fuzzy;
mod graph;
mod holding;
mod options;
mod outline;
pub mod plan;
mod planner;
mod relations;
pub mod route;
mod routing;
mod schemes;
mod sheet;
pub mod shop;
mod site;
mod stations;
mod stock;
mod times;
mod tooling;
mod warnings;
mod wording;
mod work;

use foldhash::HashSet;

pub use choices::{Choice, Choices, Precedent};
pub use plan::Plan;
pub use stock::Given;

use crate::annotations::Requirements;
use crate::cancel::{Cancel, Cancelled};
use crate::features::{PartClass, Recognition};
use crate::geometry::Vector;
use crate::model::{Body, NodeId};
use graph::Graph;
use plan::{Blank, Cycle, Evaluation, Notes, Precedence, Setup};
use planner::Planner;
use route::{Limits, Problem, Route, Unsolvable};
use routing::Treating;
use shop::Shop;
use stock::Stock;

/// All that a plan is made from.
pub struct Brief<'a> {
    /// With its index in the model.
    pub body: (usize, &'a Body),
    pub found: &'a Recognition,
    pub requirements: &'a Requirements,
    pub shop: &'a Shop,
    pub quantity: u32,
    /// In place of the part's own.
    pub material: Option<&'a str>,
    pub stock: Option<Given<'a>>,
    pub choices: &'a Choices,
    pub limits: Limits,
}

#[derive(Debug)]
pub enum Failure {
    Refused(String),
    TooLarge(String),
    Cancelled,
}

impl From<Cancelled> for Failure {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

/// What the machining starts from.
enum Start<'a> {
    Stock(Stock<'a>),
    /// A sheet that has been cut and bent.
    Formed(Blank, Vec<Setup>),
}

/// A plan but for its route.
struct Draft<'a> {
    planner: &'a Planner<'a>,
    start: Start<'a>,
    /// The faces that are there before any machining.
    supplied: HashSet<NodeId>,
    graph: Graph<'a>,
    treating: Option<Treating>,
    problem: Problem,
    notes: Notes,
}

/// The cheapest plan that is found within the limits. `on_better` sees the plans on the way.
pub fn plan(brief: &Brief, cancel: &Cancel, mut on_better: Option<&mut dyn FnMut(Plan)>) -> Result<Plan, Failure> {
    let mut notes = Notes::default();
    let mut planner = Planner::new(brief, cancel, &mut notes).map_err(Failure::Refused)?;
    let (start, wanted) = if brief.found.class == PartClass::Sheet {
        if brief.stock.is_some() {
            return Err(Failure::Refused(
                "sheet metal is cut from sheet; to use this stock, plan it as machined".into(),
            ));
        }
        let sheet::Forming { blank, setups, machined } = sheet::form(&mut planner, &mut notes)?;
        (Start::Formed(blank, setups), machined)
    } else {
        let stock = Stock::new(&planner.site, brief.stock, &brief.shop.stock).map_err(Failure::Refused)?;
        planner.load(&stock);
        warnings::of_walls(&planner, &mut notes)?;
        let wanted = work::to_be_cut(&planner, &stock, brief.stock.is_some(), &mut notes);
        (Start::Stock(stock), wanted)
    };
    let to_cut: HashSet<_> = wanted.iter().flat_map(|(_, nodes)| nodes).copied().collect();
    let stock = if let Start::Stock(stock) = &start { Some(stock) } else { None };
    let unformed: HashSet<_> = notes.unmade.iter().flat_map(|unmade| &unmade.faces).collect();
    let is_supplied = |node: &NodeId| match stock {
        Some(stock) => brief.stock.is_some() && stock.cover(&planner.site, *node) == Some(0.0),
        None => !to_cut.contains(node) && !unformed.contains(&planner.site.work.face(*node).origin.entity),
    };
    let supplied = planner.site.work.nodes().filter(is_supplied).collect();
    let works = work::of(&planner, wanted, stock, &mut notes)?;
    stock.filter(|_| brief.stock.is_some()).inspect(|stock| warnings::of_grip(&planner, stock, &works, &mut notes));
    let treating = planner.treating(&mut notes);
    let graph =
        Graph::new(&planner, &works, treating.as_ref().and(planner.treatment).map(|treatment| treatment.after_stage))?;
    let problem = routing::problem(&planner, &graph, treating.as_ref());
    let draft = Draft { planner: &planner, start, supplied, graph, treating, problem, notes };
    let report = |route: &Route| on_better.iter_mut().for_each(|on_better| on_better(draft.along(route)));
    match route::solve(&draft.problem, brief.limits, cancel, report) {
        Ok(route) => Ok(draft.along(&route)),
        Err(Unsolvable::Cancelled) => Err(Failure::Cancelled),
        Err(Unsolvable::TooLarge(cause)) => Err(Failure::TooLarge(cause)),
        Err(other) => Err(Failure::Refused(other.explain(|element| format!("step {element}")))),
    }
}

impl Draft<'_> {
    fn along(&self, route: &Route) -> Plan {
        let (planner, mut notes) = (self.planner, self.notes.clone());
        let machining = routing::setups(
            planner,
            &self.graph,
            (&self.problem, route),
            self.treating.as_ref(),
            &self.supplied,
            &mut notes,
        );
        let first = machining.iter().find_map(|setup| setup.direction).unwrap_or(planner.site.frame.z);
        let (stock, mut setups) = self.opening(&first, &mut notes);
        let opening = setups.iter().map(|setup| setup.operations.len()).sum();
        setups.extend(machining.into_iter().chain(planner.finishing(&mut notes)));
        let mut count = 0;
        for operation in setups.iter_mut().flat_map(|setup| &mut setup.operations) {
            operation.number = number(count);
            count += 1;
        }
        let mut numbers = vec![0; route.steps.len()];
        route.steps.iter().enumerate().for_each(|(place, step)| numbers[step.operation] = number(opening + place));
        let cycles: Vec<_> = (self.graph.cycles.iter())
            .map(|(elements, rule)| Cycle {
                operations: elements.iter().map(|&element| numbers[element]).collect(),
                broken_rule: rule.reason(),
            })
            .collect();
        cycles.iter().for_each(|cycle| notes.warn(warnings::of_cycle(cycle)));
        Plan {
            material: planner.material.name.clone(),
            quantity: planner.quantity,
            currency: planner.shop.currency.clone(),
            material_cost: stock.mass * planner.material.price * f64::from(planner.quantity),
            stock,
            setups,
            schemes: self.evaluations(),
            notes,
            precedences: self.precedences(&numbers, opening, count),
            cycles,
            gap: route.cost - route.lower_bound,
            proven: route.proven,
        }
    }

    /// The stock, and the work that comes before any machining.
    fn opening(&self, first: &Vector, notes: &mut Notes) -> (Blank, Vec<Setup>) {
        match &self.start {
            Start::Formed(blank, setups) => (blank.clone(), setups.clone()),
            Start::Stock(stock) => {
                let blank = Blank {
                    form: stock.form(),
                    size: stock.size(first).into(),
                    mass: self.planner.mass(stock.volume(first)),
                };
                let sawing = stock.sawn_area(first).and_then(|area| self.planner.sawing(&blank, area, notes));
                (blank, Vec::from_iter(sawing))
            }
        }
    }

    fn evaluations(&self) -> Vec<Evaluation> {
        let firsts = self
            .graph
            .elements
            .iter()
            .filter(|element| std::ptr::eq(element.step, &element.sample().1.scheme.steps[0]));
        let evaluation = |element: &graph::Element| {
            let (cut, chosen) = element.sample();
            Evaluation {
                features: element.ids(self.planner),
                shape: cut.shape.name(),
                grade: chosen.need.grade,
                roughness: chosen.need.roughness,
                scheme: chosen.scheme.name.clone(),
                candidates: chosen.scores.clone(),
            }
        };
        firsts.map(evaluation).collect()
    }

    /// The graph's edges, with those of the `opening` operations before it and of the rest of `count` after it.
    fn precedences(&self, numbers: &[u32], opening: usize, count: usize) -> Vec<Precedence> {
        let edge = |before, after, reason: &str| Precedence { before, after, reason: reason.into() };
        let (edges, closing) = (&self.graph.edges, opening + numbers.len());
        let (leaders, followers): (HashSet<_>, HashSet<_>) = edges.keys().copied().unzip();
        let mut all: Vec<_> = edges
            .iter()
            .map(|(&(before, after), rule)| edge(numbers[before], numbers[after], &rule.reason()))
            .collect();
        for (element, &own) in numbers.iter().enumerate() {
            all.extend(
                (opening > 0 && !followers.contains(&element))
                    .then(|| edge(number(opening - 1), own, "the blank comes first")),
            );
            all.extend(
                (closing < count && !leaders.contains(&element))
                    .then(|| edge(own, number(closing), "all cutting comes first")),
            );
        }
        let in_line = |place: &usize| *place < opening || *place > closing || numbers.is_empty();
        all.extend(
            (1..count)
                .filter(in_line)
                .map(|place| edge(number(place - 1), number(place), "the order of work on the whole part")),
        );
        all.sort_by_key(|edge| (edge.before, edge.after));
        all
    }
}

/// Operations are numbered in tens, so that a planner can put others between them.
fn number(place: usize) -> u32 {
    10 * (place as u32 + 1)
}
