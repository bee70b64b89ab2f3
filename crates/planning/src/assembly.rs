//! The whole plan along a route: its set-ups as they were replayed, with the work before and after them.

use std::cmp::Ordering;
use std::ops::Range;

use foldhash::{HashMap, HashSet};
use sidecad_base::cancel::Cancelled;
use sidecad_route::Route;

use crate::job::Job;
use crate::plan::{Cycle, Evaluation, Plan, Precedence, Remarks, Setup, Simulation, Warning, WarningKind};
use crate::precedence::Element;
use crate::replay::{Done, DoneVisit, Record, Replay, Replayer};
use crate::setups::{self, Ban, Routing};
use crate::start::Start;
use crate::wording::side_name;
use crate::work_centres;

/// Operations are numbered in tens, so that others can be put between them by hand.
const NUMBER_STEP: u32 = 10;

/// All of a plan but its route.
pub struct Assembly<'a> {
    pub start: &'a Start<'a>,
    pub remarks: Remarks,
    /// None for a sheet that is not machined.
    pub replayer: Option<Replayer<'a>>,
}

pub struct Assembled {
    pub plan: Plan,
    pub record: Option<Record>,
    /// How many of its set-ups are not held, and of its operations collide.
    pub trouble: usize,
    /// Whether some features have no operations at all, which no other route would mend.
    pub lacks_features: bool,
    /// How many walls it cuts half from each side, which leaves a line on each.
    pub halved: usize,
    /// Whether the solver has proven its route, so that a longer search would find no other.
    pub is_exhausted: bool,
}

/// A route that has been cut once, before anything is done about what it leaves.
pub struct Rehearsal<'r> {
    pub routing: &'r Routing<'r>,
    route: Route,
    replay: Option<Replay<'r>>,
    /// The plan as it would be if it left nothing.
    pub outlook: Assembled,
}

impl Rehearsal<'_> {
    /// The choices that the next route should do without.
    pub fn bans(&self) -> &[Ban] {
        self.replay.as_ref().map_or(&[], |replay| &replay.bans)
    }
}

impl Assembled {
    /// A plan that can be run beats one that cannot, whatever it costs. The better is the less.
    pub fn rank(&self, other: &Self) -> Ordering {
        let faults = |it: &Self| (!it.plan.is_verified(), it.trouble, it.plan.notes.unmade.len(), it.halved);
        faults(self).cmp(&faults(other)).then(self.plan.cost().total_cmp(&other.plan.cost()))
    }
}

/// Where the lines of a route stand among all the operations of a plan.
struct Numbering {
    /// The operation's number for each of the solver's steps, but for those that would cut only air.
    of_step: HashMap<usize, u32>,
    /// The numbers of each visit's operations.
    of_visit: Vec<Vec<u32>>,
    /// The places of the route's lines, counted from zero.
    routed: Range<usize>,
    count: usize,
}

impl Numbering {
    /// `first` operations come before the route's.
    fn new(stops: &[Done], first: usize, count: usize) -> Self {
        let (mut of_step, mut of_visit, mut place) = (HashMap::default(), Vec::new(), first);
        for stop in stops {
            match stop {
                Done::Treatment(step) => {
                    of_step.insert(*step, number(place));
                    place += 1;
                }
                Done::Machining(done) => {
                    let numbers = Vec::from_iter((place..place + done.results.len()).map(number));
                    for (task, &own) in done.visit.tasks.iter().zip(&numbers) {
                        task.steps().for_each(|step| _ = of_step.entry(step).or_insert(own));
                    }
                    place += numbers.len();
                    of_visit.push(numbers);
                }
            }
        }
        Self { of_step, of_visit, routed: first..place, count }
    }
}

impl<'a> Assembly<'a> {
    pub fn rehearse<'r>(&self, routing: &'r Routing<'r>, route: Route) -> Result<Rehearsal<'r>, Cancelled>
    where
        'a: 'r,
    {
        let lines = setups::lines(routing, &route);
        let replay = self.replayer.as_ref().map(|replayer| replayer.rehearse(routing, &lines)).transpose()?;
        Ok(Rehearsal { outlook: self.along(routing, &route, replay.as_ref()), routing, route, replay })
    }

    pub fn complete<'r>(&self, Rehearsal { routing, route, replay, .. }: Rehearsal<'r>) -> Result<Assembled, Cancelled>
    where
        'a: 'r,
    {
        let replay = self.replayer.as_ref().zip(replay).map(|(it, replay)| it.complete(routing, replay)).transpose()?;
        let assembled = self.along(routing, &route, replay.as_ref());
        Ok(Assembled { record: replay.map(Record::of), ..assembled })
    }

    fn along(&self, routing: &Routing, route: &Route, replay: Option<&Replay>) -> Assembled {
        let job = routing.job;
        let mut remarks = self.remarks.clone();
        // Where nothing is machined, the only step is the heat treatment's.
        let unreplayed = Vec::from_iter(route.steps.iter().map(|step| Done::Treatment(step.operation)));
        let stops = replay.map_or(&unreplayed, |replay| &replay.stops);
        let replayed = self.replayer.as_ref().zip(replay);

        let parted_length = replayed.filter(|(_, replay)| replay.parts_off()).and_then(|(it, _)| it.parted_length());
        let (stock, mut setups) = self.start.blank(job, parted_length, &mut remarks);
        let first_routed = setups.iter().map(|setup| setup.operations.len()).sum();
        setups.extend(priced(routing, stops));
        // A price for deburring and inspecting a part of which nothing is made would pass for the part's.
        if !setups.is_empty() || remarks.unmade.is_empty() {
            setups.extend(work_centres::finishing(job, &mut remarks));
        }
        let numbering = Numbering::new(stops, first_routed, number_operations(&mut setups));
        let mut simulation = match replayed {
            Some((replayer, replay)) => replayer.findings(replay, &numbering.of_visit, &mut remarks),
            None => Simulation { is_sound: true, ..Simulation::default() },
        };
        self.start.add_findings(&mut simulation);
        let cycles = cycles(routing, &numbering);
        for cycle in &cycles {
            remarks.warn(cycle_warning(cycle));
        }
        let added = added_changes(job, stops, route, routing);
        let unheld = replay.into_iter().flat_map(Replay::visits).filter(|done| done.grip.is_none()).count();
        let trouble = unheld + simulation.collisions.len() + usize::from(added > 0.0);
        let added = added + repeated_tools(job, stops);
        let plan = Plan {
            material: job.planned_material.clone(),
            quantity: job.quantity,
            currency: job.shop.currency.clone(),
            material_cost: stock.mass * job.material.price * f64::from(job.quantity),
            stock,
            bends: job.bends.clone(),
            setups,
            schemes: evaluations(routing),
            notes: remarks,
            precedences: precedences(routing, &numbering),
            cycles,
            simulation,
            gap: route.cost - route.lower_bound + added,
            proven: route.proven && added == 0.0,
        };
        Assembled {
            plan,
            record: None,
            trouble,
            lacks_features: !self.remarks.unmade.is_empty(),
            halved: replay.map_or(0, Replay::halved),
            is_exhausted: route.proven,
        }
    }
}

/// What the set-ups cost that the replay has added to the solver's.
fn added_changes(job: &Job, stops: &[Done], route: &Route, routing: &Routing) -> f64 {
    let choices = route.steps.iter().map(|&step| routing.problem.choice(step));
    let placements = Vec::from_iter(choices.map(|choice| (choice.machine, choice.direction)));
    let added = stops.len().saturating_sub(placements.chunk_by(|a, b| a == b).count());
    added as f64 * job.shop.changes.cost(job.shop.changes.setup.minutes(job.quantity))
}

/// What it costs to change back to a tool for an operation that the replay has added, which some order may avoid.
fn repeated_tools(job: &Job, stops: &[Done]) -> f64 {
    let visits = stops.iter().filter_map(|stop| if let Done::Machining(done) = stop { Some(done) } else { None });
    let repeats = visits.map(|done| {
        let runs = Vec::from_iter(done.visit.tasks.chunk_by(|a, b| a.operation.tool.name == b.operation.tool.name));
        let uses = |name: &str| runs.iter().filter(|run| run[0].operation.tool.name == name).count();
        let added = runs.iter().filter(|run| run.iter().all(|task| task.assignments.is_empty()));
        added.filter(|run| uses(&run[0].operation.tool.name) > 1).count()
    });
    repeats.sum::<usize>() as f64 * job.shop.changes.cost(job.shop.changes.tool.minutes(job.quantity))
}

/// Each with the changes of machine, set-up and tool that lead to it and through it.
fn priced(routing: &Routing, stops: &[Done]) -> Vec<Setup> {
    let job = routing.job;
    let changes = &job.shop.changes;
    let [to_machine, to_setup, to_tool] =
        [changes.machine, changes.setup, changes.tool].map(|it| it.minutes(job.quantity));
    let mut previous = None;
    let setup = |stop| match stop {
        &Done::Treatment(_) => {
            previous = None;
            let change_minutes = to_machine + to_setup + to_tool;
            let setup = routing.treatment.as_ref().map(|treatment| treatment.setup.clone()).unwrap_or_default();
            Setup { change_minutes, change_cost: changes.cost(change_minutes), ..setup }
        }
        Done::Machining(done) => {
            let fixtures = || done.grip.iter().flat_map(|grip| grip.fixtures());
            let mut change_minutes = to_setup + fixtures().map(|it| it.minutes.minutes(job.quantity)).sum::<f64>();
            for tool in done.results.iter().map(|outcome| &outcome.operation.tool) {
                let next =
                    (done.visit.machine, (&tool.name, tool.holder.as_ref().map(|holder| &holder.name), tool.stick_out));
                change_minutes += match previous.replace(next) {
                    Some(last) if last == next => 0.0,
                    Some((machine, _)) if machine == next.0 => to_tool,
                    _ => to_machine + to_tool,
                };
            }
            let change_cost = changes.cost(change_minutes) + fixtures().map(|fixture| fixture.cost).sum::<f64>();
            Setup { change_minutes, change_cost, ..machining(job, done) }
        }
    };
    stops.iter().map(setup).collect()
}

fn machining(job: &Job, done: &DoneVisit) -> Setup {
    let operations = done.results.iter().map(|outcome| outcome.operation.clone()).collect();
    Setup {
        side: side_name(&done.visit.up),
        direction: Some(done.visit.up),
        holding: done.holding.clone(),
        ..work_centres::setup_on(job, &job.shop.machines[done.visit.machine], 0.0, operations)
    }
}

fn cycles(routing: &Routing, numbering: &Numbering) -> Vec<Cycle> {
    let cycles = routing.graph.cycles.iter().map(|cycle| Cycle {
        operations: cycle.elements.iter().filter_map(|element| numbering.of_step.get(element).copied()).collect(),
        broken_rule: cycle.left_out.reason(),
    });
    cycles.collect()
}

fn evaluations(routing: &Routing) -> Vec<Evaluation> {
    let evaluation = |element: &Element| {
        let method = element.method();
        Evaluation {
            features: routing.job.ids_of(element.features.iter().flat_map(|feature| feature.all_ids())),
            shape: element.cut().shape.name(),
            grade: method.requirement.grade,
            roughness: method.requirement.roughness,
            scheme: method.scheme.name.clone(),
            candidates: method.scores.clone(),
        }
    };
    routing.graph.elements.iter().filter(|element| element.is_first()).map(evaluation).collect()
}

/// The graph's edges, and those that tie it to the operations before and after the route.
fn precedences(routing: &Routing, Numbering { of_step, routed, count, .. }: &Numbering) -> Vec<Precedence> {
    let edge = |before, after, reason: &str| Precedence { before, after, reason: reason.into() };
    let edges = routing.graph.edges.iter();
    let mut all: Vec<_> = edges
        .filter_map(|((before, after), rule)| Some(edge(*of_step.get(before)?, *of_step.get(after)?, &rule.reason())))
        .collect();
    let (leaders, followers): (HashSet<_>, HashSet<_>) = all.iter().map(|edge| (edge.before, edge.after)).unzip();
    for own in routed.clone().map(number) {
        if routed.start > 0 && !followers.contains(&own) {
            all.push(edge(number(routed.start - 1), own, "the blank comes first"));
        }
        if routed.end < *count && !leaders.contains(&own) {
            all.push(edge(own, number(routed.end), "all cutting comes first"));
        }
    }
    let unrouted = (1..*count).filter(|&place| place < routed.start || place > routed.end || routed.is_empty());
    all.extend(unrouted.map(|place| edge(number(place - 1), number(place), "the order of work on the whole part")));
    all.sort_by_key(|edge| (edge.before, edge.after));
    all.dedup_by_key(|edge| (edge.before, edge.after));
    all
}

fn number(place: usize) -> u32 {
    NUMBER_STEP * (place as u32 + 1)
}

/// Gives how many there are.
fn number_operations(setups: &mut [Setup]) -> usize {
    let mut count = 0;
    for operation in setups.iter_mut().flat_map(|setup| &mut setup.operations) {
        operation.number = number(count);
        count += 1;
    }
    count
}

fn cycle_warning(Cycle { operations, broken_rule }: &Cycle) -> Warning {
    let members: Vec<_> = operations.iter().map(u32::to_string).collect();
    let message = format!(
        "operations {} must each come before the next, in a cycle; `{broken_rule}` is left out",
        members.join(", ")
    );
    Warning::general(WarningKind::Cycle, message)
}
