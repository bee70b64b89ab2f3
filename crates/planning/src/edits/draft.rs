//! A plan while it is edited: one list of lines, each of which knows where it is done.

use foldhash::HashMap;
use sidecad_base::cancel::Cancelled;

use super::edit::{ADDED, Addition, Edit, EditKind, Mention, UnfitEdit};
use crate::assembly::{self, Assembly, NUMBER_STEP};
use crate::choices::Added;
use crate::coating::COAT;
use crate::plan::{Operation, Plan, Setup, Unmade, Warning, WarningKind};
use crate::replay::{Replay, Stop, Task, Visit};
use crate::setups::Routing;
use crate::shop::{MachineKind, ToolKind};
use crate::{candidates, work_centres};

pub struct Draft<'r> {
    assembly: &'r Assembly<'r>,
    /// With the set-ups as they were, to which the lines refer.
    pub plan: Plan,
    lines: Vec<Line<'r>>,
}

struct Line<'r> {
    /// An index among the plan's set-ups.
    setup: usize,
    work: Work<'r>,
}

enum Work<'r> {
    /// It is replayed.
    Cut(Box<Task<'r>>),
    Other(Box<Operation>),
}

impl Line<'_> {
    fn operation(&self) -> &Operation {
        match &self.work {
            Work::Cut(task) => &task.operation,
            Work::Other(operation) => operation,
        }
    }

    fn operation_mut(&mut self) -> &mut Operation {
        match &mut self.work {
            Work::Cut(task) => &mut task.operation,
            Work::Other(operation) => operation,
        }
    }
}

impl<'r> Draft<'r> {
    pub fn new(assembly: &'r Assembly<'r>, plan: Plan, replay: Option<&Replay<'r>>) -> Self {
        let mut tasks = replay.into_iter().flat_map(Replay::visits).flat_map(|done| &done.visit.tasks);
        let mut lines = Vec::new();
        for (index, setup) in plan.setups.iter().enumerate() {
            for operation in &setup.operations {
                let task = setup.direction.and_then(|_| tasks.next().cloned().map(Box::new));
                let mut line =
                    Line { setup: index, work: task.map_or_else(|| Work::Other(operation.clone().into()), Work::Cut) };
                line.operation_mut().number = operation.number;
                line.operation_mut().removed_volume = operation.removed_volume;
                lines.push(line);
            }
        }
        Self { assembly, plan, lines }
    }

    /// Makes an edit, and lists it among the plan's.
    pub fn make(&mut self, edit: &Edit) -> Result<Result<(), UnfitEdit>, Cancelled> {
        let job = &self.assembly.start.job;
        let is_retimed = matches!(edit.change, EditKind::Retime { .. });
        if is_retimed && edit.is_carried && job.choices.precedents.material != job.material.name {
            return Ok(Err(UnfitEdit::OtherMaterial));
        }
        let mut edit = edit.clone();
        let mut places = Vec::new();
        let is_addition = matches!(edit.change, EditKind::Add { .. });
        for mention in edit.change.mentions_mut() {
            let machine = mention.work_centre.clone();
            match self.find(mention, edit.is_carried, is_addition) {
                Ok(_) if is_retimed && !machine.is_empty() && machine != mention.work_centre => {
                    return Ok(Err(UnfitEdit::OtherMachine(machine)));
                }
                Ok(place) => places.push(place),
                Err(cause) => return Ok(Err(cause)),
            }
        }
        let made = match (&edit.change, &places[..]) {
            (EditKind::Add { addition, .. }, &[after]) => self.add(after, addition),
            (EditKind::Move { .. }, &[Some(place), after]) => self.shift(place, after),
            (EditKind::Remove { .. }, &[Some(place)]) => self.remove(place),
            (&EditKind::Retime { minutes, .. }, &[Some(place)]) => {
                self.retime(place, minutes);
                Ok(())
            }
            (EditKind::ChangeTool { tool, .. }, &[Some(place)]) => self.change_tool(place, tool)?,
            _ => Err(UnfitEdit::NoOperation(0)),
        };
        Ok(made.map(|()| self.plan.edits.push(edit)))
    }

    /// The line that is meant, by which the mention is filled in. None stands for the start of the plan. An addition
    /// whose operation a revision lacks is still needed, and follows the last work of that machine.
    fn find(&self, mention: &mut Mention, is_carried: bool, is_addition: bool) -> Result<Option<usize>, UnfitEdit> {
        if mention.number == 0 {
            return Ok(None);
        }
        let mention_of = |line: &Line| Mention::of(line.operation(), &self.plan.setups[line.setup].work_centre);
        let all = Vec::from_iter(self.lines.iter().map(mention_of));
        let has_number = |own: &Mention| own.number == mention.number;
        let place = if is_carried || !mention.step.is_empty() {
            let last = all.iter().rposition(|own| is_carried && is_addition && own.work_centre == mention.work_centre);
            mention.find_among(&all, !is_carried).or_else(|cause| last.ok_or(cause))?
        } else {
            all.iter().position(has_number).ok_or(UnfitEdit::NoOperation(mention.number))?
        };
        mention.clone_from(&all[place]);
        Ok(Some(place))
    }

    fn retime(&mut self, place: usize, minutes: f64) {
        let operation = self.lines[place].operation_mut();
        operation.minutes = minutes;
        operation.is_retimed = true;
        operation.edited = true;
    }

    /// The replay shows what a roughing cut would have taken. It cannot see that a tap or a reamer is missing, or the
    /// hole that they follow, and knows nothing of the other work centres.
    fn remove(&mut self, place: usize) -> Result<(), UnfitEdit> {
        use MachineKind::{Bench, Inspection, Saw};
        if self.lines.len() == 1 {
            return Err(UnfitEdit::NothingLeft);
        }
        let line = self.lines.remove(place);
        let Operation { number, description, features, faces, tool, step, .. } = line.operation().clone();
        let is_needed = match &line.work {
            Work::Cut(_) if step == Added::PART_OFF => true,
            Work::Cut(task) => !task.assignments.is_empty() && (task.is_final() || tool.kind == ToolKind::Drill.name()),
            Work::Other(_) => {
                let is_spare = matches!(self.plan.setups[line.setup].machine_kind, Some(Saw | Bench | Inspection));
                !faces.is_empty() || step != ADDED && !is_spare
            }
        };
        if is_needed {
            let cause = format!("operation {number} is removed, and no other does its work: {description}");
            self.plan.notes.unmade.push(Unmade {
                feature: features.first().cloned().unwrap_or_default(),
                faces,
                cause,
            });
        }
        self.plan.precedences.retain(|edge| edge.before != number && edge.after != number);
        Ok(())
    }

    /// It joins the set-up that it comes to, if that has its machine and its side.
    fn shift(&mut self, place: usize, after: Option<usize>) -> Result<(), UnfitEdit> {
        if after == Some(place) {
            return Err(UnfitEdit::AfterItself(self.lines[place].operation().number));
        }
        let mut line = self.lines.remove(place);
        let place = after.map_or(0, |after| if after < place { after + 1 } else { after });
        let own = &self.plan.setups[line.setup];
        let beside = self.lines[place.saturating_sub(1)..].iter().take(if place > 0 { 2 } else { 1 });
        let is_alike = |other: &Setup| (&other.work_centre, other.direction) == (&own.work_centre, own.direction);
        line.setup =
            beside.map(|other| other.setup).find(|&other| is_alike(&self.plan.setups[other])).unwrap_or(line.setup);
        self.insert(place, line);
        Ok(())
    }

    /// At another work centre than the operation before it, it waits until that one's set-up is over.
    fn add(&mut self, after: Option<usize>, addition: &Addition) -> Result<(), UnfitEdit> {
        let (job, code) = (&self.assembly.start.job, addition.work_centre.trim());
        let operation = Operation {
            step: ADDED.into(),
            description: addition.description.clone(),
            minutes: addition.minutes,
            bought_in: addition.cost * f64::from(job.quantity),
            reason: "A planner has added it.".into(),
            is_retimed: true,
            ..Operation::default()
        };
        let (before, place) = (self.lines[after.unwrap_or(0)].setup, after.map_or(0, |after| after + 1));
        if code.is_empty() || code.eq_ignore_ascii_case(&self.plan.setups[before].work_centre) {
            let work = if self.plan.setups[before].direction.is_some() {
                Work::Cut(Task::cutting_nothing(operation).into())
            } else {
                Work::Other(operation.into())
            };
            self.insert(place, Line { setup: before, work });
            return Ok(());
        }
        let machine = job.shop.machines.iter().find(|machine| machine.code.eq_ignore_ascii_case(code));
        let machine = machine.ok_or_else(|| UnfitEdit::NoWorkCentre(code.into()))?;
        let rest = self.lines[place..].iter().take_while(|line| after.is_some() && line.setup == before).count();
        self.plan.setups.push(work_centres::in_passing(job, machine, operation.clone()));
        self.insert(place + rest, Line { setup: self.plan.setups.len() - 1, work: Work::Other(operation.into()) });
        Ok(())
    }

    fn change_tool(&mut self, place: usize, name: &str) -> Result<Result<(), UnfitEdit>, Cancelled> {
        let (job, line) = (&self.assembly.start.job, &mut self.lines[place]);
        let operation = line.operation().number;
        let (Work::Cut(task), Some(replayer)) = (&mut line.work, &self.assembly.replayer) else {
            return Ok(Err(UnfitEdit::NoTool(operation)));
        };
        let Some((tool, size)) = candidates::named_tool(job.shop, name) else {
            return Ok(Err(UnfitEdit::UnknownTool(name.into())));
        };
        Ok(match replayer.retooled(task, tool, size)? {
            Ok(retooled) => {
                **task = retooled;
                task.operation.edited = true;
                Ok(())
            }
            Err(cause) => Err(UnfitEdit::WrongTool { tool: name.into(), operation, cause }),
        })
    }

    /// Gives it a number between its neighbours'. Where there is none, the later ones move up.
    fn insert(&mut self, place: usize, mut line: Line<'r>) {
        let number_at = |lines: &[Line], place: usize| lines.get(place).map(|line| line.operation().number);
        let before = place.checked_sub(1).and_then(|place| number_at(&self.lines, place)).unwrap_or(0);
        let next = number_at(&self.lines, place).unwrap_or(before + NUMBER_STEP);
        let room = if next - before < 2 { NUMBER_STEP } else { 0 };
        let (old, new) = (line.operation().number, before + (next + room - before).min(NUMBER_STEP) / 2);
        let renumbered = |number: u32| {
            if number == old {
                new
            } else if number >= next {
                number + room
            } else {
                number
            }
        };
        line.operation_mut().edited = true;
        self.lines.insert(place, line);
        for operation in self.lines.iter_mut().map(Line::operation_mut) {
            operation.number = renumbered(operation.number);
        }
        renumber_rules(&mut self.plan, renumbered);
    }

    /// The plan with its lines cut and priced, but without the replay's findings.
    pub fn replayed(self, routing: &'r Routing<'r>) -> Result<(Plan, Option<Replay<'r>>), Cancelled> {
        let Self { assembly, mut plan, lines } = self;
        let job = &assembly.start.job;
        let (mut stops, mut elsewhere) = (Vec::new(), Vec::new());
        for run in lines.chunk_by(|a, b| a.setup == b.setup) {
            let setup = &plan.setups[run[0].setup];
            let machine = job.shop.machines.iter().position(|it| it.code == setup.work_centre);
            if let Some((machine, up)) = machine.zip(setup.direction) {
                let tasks = run
                    .iter()
                    .filter_map(|line| if let Work::Cut(task) = &line.work { Some(Task::clone(task)) } else { None });
                stops.push(Stop::Machining(Visit { machine, up, tasks: tasks.collect() }));
            } else {
                let mut operations = run.iter().map(|line| line.operation().clone()).collect();
                if let Some(machine) = machine {
                    operations = work_centres::priced(job, &job.shop.machines[machine], operations).operations;
                }
                stops.push(Stop::Elsewhere(elsewhere.len()));
                elsewhere.push(Setup { operations, ..setup.clone() });
            }
        }
        let replay = assembly.replayer.as_ref().map(|replayer| replayer.as_edited(routing, stops)).transpose()?;
        plan.setups = match &replay {
            Some(replay) => assembly::priced(job, &replay.stops, |index| elsewhere[index].clone()),
            None => elsewhere,
        };
        replay.iter().for_each(|replay| warn_of_heavier_cuts(replay, &mut plan));
        keep_ascending(&mut plan);
        report_broken_order(&mut plan);
        (plan.gap, plan.proven) = (plan.cost(), false);
        Ok((plan, replay))
    }
}

/// Without the roughing before it, a finishing cut still clears its faces, but with feeds that are meant for a skin.
fn warn_of_heavier_cuts(replay: &Replay, plan: &mut Plan) {
    /// Times the planned volume, and cubic millimetres more.
    const HEAVIER: (f64, f64) = (2.0, 50.0);
    for (task, outcome) in replay.visits().flat_map(|done| done.visit.tasks.iter().zip(&done.results)) {
        let [planned, taken] = [&task.operation, &outcome.operation].map(|it| it.removed_volume);
        if task.work.is_finishing && taken > HEAVIER.0 * planned + HEAVIER.1 {
            let message = format!(
                "`{}` now takes {taken:.0} mm³ in place of {planned:.0}, and may not hold its size or finish",
                task.operation.description
            );
            plan.notes.assume(message);
        }
    }
}

/// The replay puts off what a fixture stops, which may then stand among higher numbers.
fn keep_ascending(plan: &mut Plan) {
    let (mut last, mut moved) = (0, HashMap::default());
    for operation in plan.setups.iter_mut().flat_map(|setup| &mut setup.operations) {
        last = operation.number.max(last + 1);
        moved.entry(operation.number).or_insert(last);
        operation.number = last;
    }
    renumber_rules(plan, |number| moved.get(&number).copied().unwrap_or(number));
}

fn renumber_rules(plan: &mut Plan, renumbered: impl Fn(u32) -> u32) {
    let in_edges = plan.precedences.iter_mut().flat_map(|edge| [&mut edge.before, &mut edge.after]);
    for number in in_edges.chain(plan.cycles.iter_mut().flat_map(|cycle| &mut cycle.operations)) {
        *number = renumbered(*number);
    }
}

fn report_broken_order(plan: &mut Plan) {
    let mut causes = Vec::new();
    for setup in &plan.setups {
        for (place, own) in setup.operations.iter().enumerate() {
            let is_cut = |other: &&Operation| other.stage > 0 || other.removed_volume > 0.0;
            let (late, what) = match own.step.as_str() {
                Added::PART_OFF => (setup.operations[place + 1..].iter().find(is_cut), "the part has left the bar"),
                COAT => (plan.operations().filter(|it| it.number > own.number).find(is_cut), "the part is coated"),
                _ => continue,
            };
            causes.extend(late.map(|late| format!("operation {} cuts after {what} in {}", late.number, own.number)));
        }
    }
    causes.into_iter().for_each(|cause| plan.notes.cannot(cause));
    for edge in plan.precedences.iter().filter(|edge| edge.before > edge.after) {
        let message = format!("operation {} now comes before {}, against `{}`", edge.after, edge.before, edge.reason);
        if edge.is_binding {
            plan.notes.cannot(message);
        } else {
            plan.notes.warn(Warning::general(WarningKind::Assumption, message));
        }
    }
}
