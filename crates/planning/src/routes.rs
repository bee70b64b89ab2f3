//! Sets the processes' routes side by side. Each is estimated without a replay; the likeliest are then searched and
//! replayed, until no other could be cheaper.

use foldhash::HashSet;
use sidecad_brep::model::NodeId;
use sidecad_route::Limits;

use crate::assembly::Assembled;
use crate::choices::Choice;
use crate::failure::{Failure, Refusal};
use crate::job::Job;
use crate::machining::{self, Features};
use crate::plan::{PricedRoute, Setup};
use crate::processes::{self, Objection, Offer, Readings};
use crate::search::{self, USUAL_SEARCH};
use crate::setups::Routing;
use crate::start::Start;
use crate::{PlanInput, charges, precedence, work_centres};

/// Millions of the solver's steps for an estimate.
const WORK_OF_ESTIMATE: u64 = 2;
/// A replay adds fixtures and clearing, but may also drop some work. It is not expected to cost less than this share
/// of its estimate.
const LEAST_OF_ESTIMATE: f64 = 0.95;
const MOST_REPLAYED: usize = 3;

/// One process, from one blank.
pub struct Route<'a> {
    pub process: &'static str,
    pub start: Start<'a>,
    /// As they are made when the part is begun from its first side.
    pub features: Features<'a>,
    estimate: f64,
    /// The same for routes whose cutters leave the same blank, and so the same machining.
    blank: usize,
}

/// The route that is taken with its plan, and all that were weighed.
pub struct Chosen<'a> {
    pub route: Route<'a>,
    pub assembled: Assembled,
    pub priced: Vec<PricedRoute>,
}

/// The least comes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Standing {
    unmade_faces: usize,
    passes_over_pins: bool,
    departs_from_approved: bool,
}

pub fn choose<'a>(input: &PlanInput<'a>, readings: &Readings<'a>) -> Result<Chosen<'a>, Failure> {
    let (mut routes, mut priced) = (Vec::<Route>::new(), Vec::new());
    for (process, offer) in offers(input, readings)? {
        match offer {
            Ok(start) => routes.push(Route::estimated(process, start, &routes)?),
            Err(Objection { stock, cause }) => {
                priced.push(PricedRoute { process, stock, objection: Some(cause), ..PricedRoute::default() });
            }
        }
    }
    routes.sort_by(|a, b| a.standing().cmp(&b.standing()).then(a.estimate.total_cmp(&b.estimate)));
    let mut best = None::<(Route, Assembled, usize)>;
    let mut replayed = Vec::<(usize, f64, usize)>::new();
    for mut route in routes {
        let twin = replayed.iter().find(|(blank, ..)| *blank == route.blank);
        if let Some(&(_, estimate, place)) = twin {
            priced.push(route.as_twin_of(&priced[place], estimate));
            continue;
        }
        let rival = best.as_ref().map(|(known, assembled, _)| (known, assembled));
        if rival.is_some_and(|(known, assembled)| replayed.len() >= MOST_REPLAYED || !route.may_beat(known, assembled))
        {
            priced.push(route.as_estimated());
            continue;
        }
        replayed.push((route.blank, route.estimate, priced.len()));
        route.start.warn_of_thin_walls()?;
        let limits = if input.limits.work.is_some() { input.limits } else { USUAL_SEARCH };
        let assembled = search::best(&mut route.start, &mut route.features, limits)?;
        priced.push(route.as_replayed(&assembled));
        if rival.is_none_or(|(known, plan)| route.beats(&assembled, known, plan)) {
            best = Some((route, assembled, priced.len() - 1));
        }
    }
    let Some((route, assembled, place)) = best else { return Err(Refusal::NoProcess(objections(&priced)).into()) };
    priced[place].is_chosen = true;
    priced.sort_by(|a, b| {
        let order = |it: &PricedRoute| (!it.is_chosen, it.objection.is_some());
        order(a).cmp(&order(b)).then(a.cost.unwrap_or(f64::INFINITY).total_cmp(&b.cost.unwrap_or(f64::INFINITY)))
    });
    Ok(Chosen { route, assembled, priced })
}

/// Those of the process that the caller names, or else of all.
fn offers<'a>(input: &PlanInput<'a>, readings: &Readings<'a>) -> Result<Vec<(&'static str, Offer<'a>)>, Failure> {
    let named = input.choices.route.trim().to_lowercase();
    if !named.is_empty() && processes::ALL.iter().all(|process| process.name() != named) {
        let known = processes::ALL.map(|process| process.name()).join(", ");
        return Err(Refusal::UnknownProcess { typed: input.choices.route.clone(), known }.into());
    }
    let is_wanted = |name: &str| {
        if named.is_empty() { !(input.is_machined && processes::cuts_profile(name)) } else { name == named }
    };
    let mut offers = Vec::new();
    if let Some((stock, job)) = input.stock.zip(readings.sheet.as_ref().or(readings.solid.as_ref())) {
        let (name, start) = processes::from_given(job, stock).map_err(Refusal::from)?;
        offers.extend(is_wanted(name).then_some((name, Ok(start))));
        return Ok(offers);
    }
    for process in processes::ALL.into_iter().filter(|process| is_wanted(process.name())) {
        offers.extend(process.offers(readings)?.into_iter().map(|offer| (process.name(), offer)));
    }
    // A bent part that no machine cuts still gets its plan, which says so.
    if let Some(job) = readings.sheet.as_ref().filter(|_| named.is_empty() && offers.iter().all(|(_, it)| it.is_err()))
    {
        let causes = Vec::from_iter(offers.iter().filter_map(|(_, it)| Some(it.as_ref().err()?.cause.as_str())));
        offers.push((processes::LASER, Ok(processes::sheet(job, |_| Err(causes.join("; ")))?)));
    }
    Ok(offers)
}

fn objections(priced: &[PricedRoute]) -> String {
    let causes = Vec::from_iter(priced.iter().filter_map(|route| route.objection.as_deref()));
    if causes.is_empty() { "it is not for a body of this shape, from this stock".into() } else { causes.join("; ") }
}

impl<'a> Route<'a> {
    fn estimated(process: &'static str, start: Start<'a>, others: &[Self]) -> Result<Self, Failure> {
        let job = &start.job;
        let twin = others.iter().find(|other| other.has_blank_of(&start));
        let blank = twin.map_or(others.len(), |twin| twin.blank);
        let (features, machining) = match twin {
            Some(twin) => (twin.features.clone(), twin.estimate - twin.start.cost()),
            None => {
                let features = machining::plan_features(&start)?;
                let cost = machining_cost(&start, &features)? + finishing_cost(job, &start, &features.by_hand);
                (features, cost)
            }
        };
        Ok(Self { process, estimate: start.cost() + machining, start, features, blank })
    }

    fn has_blank_of(&self, other: &Start) -> bool {
        let nodes = |start: &Start| Vec::<NodeId>::from_iter(start.to_cut.iter().flat_map(|it| it.nodes.clone()));
        let shape = |start: &Start| (start.blank.form, start.blank.size, start.blank.wall);
        shape(&self.start) == shape(other) && nodes(&self.start) == nodes(other)
    }

    fn standing(&self) -> Standing {
        let job = &self.start.job;
        let unmade = self.start.remarks.unmade.iter().chain(&self.features.remarks.unmade);
        let is_heeded = |pin: &Choice| {
            let mut machined = self.features.plans.iter().flat_map(|plan| plan.all_ids());
            machined.any(|id| pin.is_for(&job.public_ids[id]))
                || self.start.setups.iter().any(|it| pin.names_machine(&it.work_centre))
        };
        let approved = &job.choices.precedents.processes;
        Standing {
            unmade_faces: unmade.map(|it| it.faces.len().max(1)).sum(),
            passes_over_pins: !job.choices.pins.iter().all(is_heeded),
            departs_from_approved: !approved.is_empty() && approved.iter().all(|name| name != self.process),
        }
    }

    /// `known` has come earlier, so its standing is no worse.
    fn may_beat(&self, known: &Self, assembled: &Assembled) -> bool {
        let (own, rival) = (self.standing(), known.standing());
        if own.unmade_faces > 0 {
            return false;
        }
        !assembled.is_whole() || own == rival && LEAST_OF_ESTIMATE * self.estimate < assembled.handicapped_cost()
    }

    fn beats(&self, own: &Assembled, known: &Self, rival: &Assembled) -> bool {
        let order = |route: &Self, it: &Assembled| (!it.is_whole(), route.standing());
        order(self, own).cmp(&order(known, rival)).then(own.rank(rival)).is_lt()
    }

    fn as_estimated(&self) -> PricedRoute {
        let mut unmade = self.start.remarks.unmade.iter().chain(&self.features.remarks.unmade);
        let objection = unmade.next().map(|unmade| unmade.cause.clone());
        let cost = Some(self.estimate).filter(|_| objection.is_none());
        PricedRoute {
            process: self.process,
            stock: self.start.blank.name.clone(),
            cost,
            objection,
            ..PricedRoute::default()
        }
    }

    /// By the replay of a route with the same blank, and how far that was from its estimate.
    fn as_twin_of(&self, twin: &PricedRoute, its_estimate: f64) -> PricedRoute {
        let own = self.as_estimated();
        let cost = own.cost.zip(twin.cost).map(|(own, replayed)| own + replayed - its_estimate);
        PricedRoute { cost, objection: own.objection.clone().or_else(|| twin.objection.clone()), ..own }
    }

    fn as_replayed(&self, assembled: &Assembled) -> PricedRoute {
        let plan = &assembled.plan;
        let objection = match plan.notes.unmade.first() {
            Some(unmade) => Some(unmade.cause.clone()),
            None if !plan.is_verified() => Some("it is not verified".into()),
            None if assembled.handicap > 0.0 => {
                Some("it needs a shallow grip, or cuts walls half from each side".into())
            }
            None => None,
        };
        let cost = plan.notes.unmade.is_empty().then(|| plan.cost());
        PricedRoute { cost, objection, is_replayed: true, ..self.as_estimated() }
    }
}

/// By the solver's own figures, with the first set-up, which those leave out.
fn machining_cost(start: &Start, features: &Features) -> Result<f64, Failure> {
    let job = &start.job;
    let treatment = work_centres::heat_treatment(job, &mut Default::default());
    let furnace = treatment.as_ref().map_or(0.0, |treatment| treatment.setup.operations[0].cost);
    let graph = precedence::graph(job, start.stock(), &features.plans, treatment.as_ref().map(|it| it.after_stage))?;
    let problem = Routing::new(job, graph, treatment).problem;
    let limits = Limits { work: Some(WORK_OF_ESTIMATE), ..USUAL_SEARCH };
    let first = if features.plans.is_empty() { 0.0 } else { charges::of_changes(job).iter().sum() };
    Ok(first + furnace + sidecad_route::solve(&problem, limits, job.part.work.cancel, |_| {})?.cost)
}

fn finishing_cost(job: &Job, start: &Start, by_hand: &[NodeId]) -> f64 {
    let machined = job.face_numbers(start.to_cut.iter().flat_map(|faces| faces.nodes.iter().copied()));
    let cut = start.setups.iter().flat_map(|setup| &setup.operations).flat_map(|it| it.faces.iter().copied());
    let worked = HashSet::from_iter(cut.chain(machined));
    work_centres::finishing(job, &worked, by_hand, &mut Default::default()).iter().map(Setup::cost).sum()
}
