//! The whole plan along a route: its set-ups as they were replayed, with the work before and after them.

use std::cmp::Ordering;
use std::ops::Range;

use foldhash::{HashMap, HashSet};
use sidecad_base::cancel::Cancelled;
use sidecad_brep::model::NodeId;
use sidecad_route::Route;

use crate::job::Job;
use crate::plan::{
    Cycle, Evaluation, Plan, Precedence, Remarks, Setup, Simulation, Tooling, Toolpath, Warning, WarningKind,
};
use crate::precedence::Element;
use crate::replay::{Done, DoneVisit, Record, Replay, Replayer};
use crate::setups::{self, Ban, Routing};
use crate::start::Start;
use crate::wording::side_name;
use crate::{charges, edm, work_centres};

/// Operations are numbered in tens, so that others can be put between them by hand.
pub const NUMBER_STEP: u32 = 10;

/// All of a plan but its route.
pub struct Assembly<'a> {
    pub start: &'a Start<'a>,
    /// The faces of the edges that are broken at the bench.
    pub by_hand: &'a [NodeId],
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
    /// What a shop would pay to be rid of its shallow grips, and of the walls that it cuts half from each side.
    pub handicap: f64,
    /// From which it can be made again: the solver's answer, and the bans of its problem.
    pub order: Route,
    pub bans: Vec<Ban>,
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
    /// Whether it is verified, or would be but for what no route mends, such as gaps in the model.
    pub fn is_whole(&self) -> bool {
        self.plan.is_verified() || self.plan.notes.unmade.is_empty() && self.trouble == 0
    }

    pub fn with_record(self, replay: Option<Replay>) -> Self {
        Self { record: replay.map(Record::of), ..self }
    }

    /// A plan that can be run beats one that cannot, whatever it costs. The better is the less.
    pub fn rank(&self, other: &Self) -> Ordering {
        let faults = |it: &Self| (!it.plan.is_verified(), it.trouble, it.plan.notes.unmade.len());
        faults(self).cmp(&faults(other)).then(self.handicapped_cost().total_cmp(&other.handicapped_cost()))
    }

    pub fn handicapped_cost(&self) -> f64 {
        self.plan.cost() + self.handicap
    }
}

/// Where the lines of a route stand among all the operations of a plan.
struct Numbering {
    /// The operation's number for each of the solver's steps, but for those that would cut only air.
    of_step: HashMap<usize, u32>,
    /// The places of the route's lines, counted from zero.
    routed: Range<usize>,
    count: usize,
}

impl Numbering {
    /// `first` operations come before the route's.
    fn new(stops: &[Done], first: usize, count: usize) -> Self {
        let (mut of_step, mut place) = (HashMap::default(), first);
        for stop in stops {
            match stop {
                Done::Elsewhere(step) => {
                    of_step.insert(*step, number(place));
                    place += 1;
                }
                Done::Machining(done) => {
                    let numbers = Vec::from_iter((place..place + done.results.len()).map(number));
                    for (task, &own) in done.visit.tasks.iter().zip(&numbers) {
                        task.steps().for_each(|step| _ = of_step.entry(step).or_insert(own));
                    }
                    place += numbers.len();
                }
            }
        }
        Self { of_step, routed: first..place, count }
    }
}

impl<'a> Assembly<'a> {
    pub fn rehearse<'r>(&self, routing: &'r Routing<'r>, route: Route) -> Result<Rehearsal<'r>, Cancelled>
    where
        'a: 'r,
    {
        let lines = setups::lines(routing, &route);
        let replay = self.replayer.as_ref().map(|replayer| replayer.rehearse(routing, &lines)).transpose()?;
        let outlook = self.concluded(self.outline(routing, &route, replay.as_ref()), routing, &route, replay.as_ref());
        Ok(Rehearsal { outlook, routing, route, replay })
    }

    /// A rehearsal's replay, with what it left over cleared.
    pub fn cleared<'r>(&self, Rehearsal { routing, replay, .. }: Rehearsal<'r>) -> Result<Option<Replay<'r>>, Cancelled>
    where
        'a: 'r,
    {
        self.replayer.as_ref().zip(replay).map(|(replayer, replay)| replayer.complete(routing, replay)).transpose()
    }

    pub fn complete<'r>(&self, rehearsal: Rehearsal<'r>) -> Result<Assembled, Cancelled>
    where
        'a: 'r,
    {
        let (routing, route) = (rehearsal.routing, rehearsal.route.clone());
        let replay = self.cleared(rehearsal)?;
        let plan = self.outline(routing, &route, replay.as_ref());
        Ok(self.concluded(plan, routing, &route, replay.as_ref()).with_record(replay))
    }

    /// The plan along a route, numbered and priced, but without what its replay has found.
    pub fn outline(&self, routing: &Routing, route: &Route, replay: Option<&Replay>) -> Plan {
        let job = routing.job;
        let mut remarks = self.remarks.clone();
        // Where nothing is machined, the only step is the heat treatment's.
        let unreplayed = Vec::from_iter(route.steps.iter().map(|step| Done::Elsewhere(step.operation)));
        let stops = replay.map_or(&unreplayed, |replay| &replay.stops);
        let parting = self.replayer.as_ref().filter(|_| replay.is_some_and(Replay::parts_off));
        let (stock, mut setups) = self.start.blank(parting.and_then(Replayer::parted_length));
        let first_routed = setups.iter().map(|setup| setup.operations.len()).sum();
        let treatment = routing.treatment.as_ref().map(|treatment| &treatment.setup);
        setups.extend(priced(job, stops, |_| treatment.cloned().unwrap_or_default()));
        // A price for deburring and inspecting a part of which nothing is made would pass for the part's.
        if !setups.is_empty() || remarks.unmade.is_empty() {
            let worked = setups.iter().flat_map(|setup| &setup.operations).flat_map(|it| &it.faces).copied().collect();
            setups.extend(work_centres::finishing(job, &worked, self.by_hand, &mut remarks));
        }
        let numbering = Numbering::new(stops, first_routed, number_operations(&mut setups));
        let added = added_changes(job, stops, route, routing) + repeated_tools(job, stops);
        Plan {
            material: job.planned_material.clone(),
            quantity: job.quantity,
            currency: job.shop.currency.clone(),
            process: "",
            history: None,
            routes: Vec::new(),
            material_cost: stock.mass * stock.price * f64::from(job.quantity),
            stock,
            bends: job.bends.clone(),
            setups,
            schemes: evaluations(routing),
            notes: remarks,
            precedences: precedences(routing, &numbering),
            cycles: cycles(routing, &numbering),
            simulation: Simulation { is_sound: true, ..Simulation::default() },
            gap: route.cost - route.lower_bound + added,
            proven: route.proven && added == 0.0,
            keeps_sharp_corners: job.choices.keeps_sharp_corners,
            edits: Vec::new(),
        }
    }

    /// Adds the findings of a plan's replay.
    pub fn concluded(&self, mut plan: Plan, routing: &Routing, route: &Route, replay: Option<&Replay>) -> Assembled {
        let (job, mut trouble) = (routing.job, 0);
        if let Some((replayer, replay)) = self.replayer.as_ref().zip(replay) {
            let visits = plan.setups.iter().filter(|setup| setup.direction.is_some());
            let numbers = Vec::from_iter(visits.map(|it| it.operations.iter().map(|it| it.number).collect()));
            plan.simulation = replayer.findings(replay, &numbers, &mut plan.notes);
            edm::announce(job, replay, &mut plan);
            let unheld = replay.visits().filter(|done| done.grip.is_none()).count();
            let is_split = added_changes(job, &replay.stops, route, routing) > 0.0;
            trouble = unheld + plan.simulation.collisions.len() + usize::from(is_split);
        }
        self.start.add_findings(&mut plan.simulation);
        for cycle in &plan.cycles {
            plan.notes.warn(cycle_warning(cycle));
        }
        Assembled {
            plan,
            record: None,
            trouble,
            lacks_features: !self.remarks.unmade.is_empty(),
            handicap: charges::of_compromises(&self.start.job, replay.map_or(0, Replay::compromises)),
            order: route.clone(),
            bans: routing.bans.clone(),
        }
    }
}

/// What the set-ups cost that the replay has added to the solver's.
fn added_changes(job: &Job, stops: &[Done], route: &Route, routing: &Routing) -> f64 {
    let choices = route.steps.iter().map(|&step| routing.problem.choice(step));
    let placements = Vec::from_iter(choices.map(|choice| (choice.machine, choice.direction)));
    let added = stops.len().saturating_sub(placements.chunk_by(|a, b| a == b).count());
    let [_, setup, _] = charges::of_changes(job);
    added as f64 * setup
}

/// What it costs to change back to a tool for an operation that the replay has added, which some order may avoid.
fn repeated_tools(job: &Job, stops: &[Done]) -> f64 {
    let visits = stops.iter().filter_map(|stop| if let Done::Machining(done) = stop { Some(done) } else { None });
    let repeats = visits.map(|done| {
        let runs = Vec::from_iter(done.visit.tasks.chunk_by(|a, b| a.operation.tool.name == b.operation.tool.name));
        let (added, own): (Vec<&[_]>, _) = runs.iter().partition(|run| run.iter().all(|it| it.assignments.is_empty()));
        let mut loaded = HashSet::from_iter(own.iter().map(|run| &run[0].operation.tool.name));
        added.iter().filter(|run| !loaded.insert(&run[0].operation.tool.name)).count()
    });
    repeats.sum::<usize>() as f64 * job.shop.changes.cost(job.shop.changes.tool.minutes(job.quantity))
}

/// Each visit with its charges, and with its changes of tool in its operations. `elsewhere` gives the other stops.
pub fn priced(job: &Job, stops: &[Done], elsewhere: impl Fn(usize) -> Setup) -> Vec<Setup> {
    let mut previous = None::<&DoneVisit>;
    let setup = |stop| match stop {
        &Done::Elsewhere(index) => {
            previous = None;
            elsewhere(index)
        }
        Done::Machining(done) => {
            let on_same_machine = previous.replace(done).filter(|last| last.visit.machine == done.visit.machine);
            machining(job, done, on_same_machine)
        }
    };
    stops.iter().map(setup).collect()
}

/// `previous` is the visit before it, if that was to the same machine. Its tools are then set already.
fn machining(job: &Job, done: &DoneVisit, previous: Option<&DoneVisit>) -> Setup {
    let machine = &job.shop.machines[done.visit.machine];
    let as_set =
        |tool: &Tooling| (tool.name.clone(), tool.holder.as_ref().map(|it| it.name.clone()), tool.stick_out.to_bits());
    let mut set = HashSet::from_iter(previous.iter().flat_map(|it| &it.results).map(|it| as_set(&it.operation.tool)));
    let (mut operations, mut in_spindle, mut new_tools) = (Vec::new(), None, 0);
    for mut operation in done.results.iter().map(|outcome| outcome.operation.clone()) {
        let tool = as_set(&operation.tool);
        if !operation.tool.name.is_empty() && in_spindle.replace(tool.clone()).as_ref() != Some(&tool) {
            new_tools += usize::from(set.insert(tool));
            if let Some(path) = operation.path {
                operation
                    .follow(Toolpath { tool_change_minutes: job.shop.changes.tool.part, ..path }, machine.run_factor);
            }
        }
        operations.push(operation);
    }
    let mut setup = Setup {
        side: side_name(&done.visit.up),
        direction: Some(done.visit.up),
        holding: done.holding.clone(),
        ..work_centres::priced(job, machine, operations)
    };
    if previous.is_none() {
        charges::add_move(job, machine, &mut setup);
    }
    charges::add_setting(job, machine, new_tools, &mut setup);
    for fixture in done.grip.iter().flat_map(|grip| grip.fixtures()) {
        charges::add_fixture(job, fixture, &mut setup);
    }
    setup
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
    let edge =
        |before, after, reason: &str, is_binding| Precedence { before, after, reason: reason.into(), is_binding };
    let edges = routing.graph.edges.iter();
    let mut all: Vec<_> = edges
        .filter_map(|((before, after), rule)| {
            Some(edge(*of_step.get(before)?, *of_step.get(after)?, &rule.reason(), rule.is_binding()))
        })
        .collect();
    let (leaders, followers): (HashSet<_>, HashSet<_>) = all.iter().map(|edge| (edge.before, edge.after)).unzip();
    for own in routed.clone().map(number) {
        if routed.start > 0 && !followers.contains(&own) {
            all.push(edge(number(routed.start - 1), own, "the blank comes first", true));
        }
        if routed.end < *count && !leaders.contains(&own) {
            all.push(edge(own, number(routed.end), "all cutting comes first", false));
        }
    }
    let unrouted = (1..*count).filter(|&place| place < routed.start || place > routed.end || routed.is_empty());
    all.extend(unrouted.map(|place| {
        edge(number(place - 1), number(place), "the order of work on the whole part", place < routed.start)
    }));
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
