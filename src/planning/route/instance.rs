//! A problem in the form that the searches want: whole-number costs, dense indices, copies merged.

use std::collections::BTreeMap;
use std::hash::Hash;
use std::ops::Range;

use foldhash::HashMap;

use super::bits::Bits;
use super::{Choice, Problem, Route, Step, symmetry};

/// Costs are scaled by a power of ten and rounded, so that sums and ties are exact.
pub type Cost = i64;

/// Above any route's cost, and safe to add a few times.
pub const NEVER: Cost = Cost::MAX / 8;

/// No route costs more than this once scaled, so every cost is exact as a float too.
const SCALED_CEILING: f64 = 1e15;

/// A machine with a direction and a tool.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Station {
    pub machine: u32,
    /// Names the machine and the direction together.
    pub setup: u32,
    /// Names the machine and the tool together.
    pub tool: u32,
    pub id: u32,
}

/// One way to do a task.
#[derive(Clone, Copy, Debug)]
pub struct Way {
    pub id: u32,
    pub task: u32,
    pub at: Station,
    pub cost: Cost,
}

/// An operation together with its copies.
pub struct Task {
    pub job: usize,
    /// By machine, and the cheapest first on each.
    pub ways: Range<usize>,
    /// The same, one range a machine.
    pub machines: Vec<Range<usize>>,
    /// The tasks that it must follow directly.
    pub after: Vec<usize>,
    /// Those that it must follow directly or through tasks that have no alternative, and the converse.
    pub earlier: Bits,
    pub later: Bits,
    operations: Vec<usize>,
}

/// Exactly one of a job's tasks is done.
pub struct Job {
    pub tasks: Range<usize>,
    pub ways: Range<usize>,
}

pub struct Instance<'a> {
    problem: &'a Problem,
    /// The tasks that have no alternative stand in a valid order.
    pub tasks: Vec<Task>,
    pub jobs: Vec<Job>,
    pub ways: Vec<Way>,
    /// With the problem's own numbers for each.
    pub stations: Vec<(Station, Choice)>,
    pub setup: Cost,
    pub tool: Cost,
    pub machines: usize,
    /// The whole cost of going from one machine to another, row by row.
    moves: Vec<Cost>,
    /// Whether dropping a step never makes a route dearer. Machine pairs can break this, and dominance needs it.
    pub is_metric: bool,
    /// A valid route.
    pub start: Vec<Way>,
    /// Every route's cost is a multiple of this.
    grain: Cost,
    scale: f64,
}

/// Gives each distinct key the next number.
pub struct Numbering<Key>(HashMap<Key, usize>);

impl<Key> Default for Numbering<Key> {
    fn default() -> Self {
        Self(HashMap::default())
    }
}

impl<Key: Hash + Eq> Numbering<Key> {
    pub fn of(&mut self, key: Key) -> usize {
        let next = self.0.len();
        *self.0.entry(key).or_insert(next)
    }
}

impl<'a> Instance<'a> {
    /// `order` is a valid order of one operation from each of `jobs`.
    pub fn new(problem: &'a Problem, jobs: &[Vec<usize>], order: &[usize]) -> Self {
        let dearest = |costs: &mut dyn Iterator<Item = f64>| costs.fold(0.0, f64::max);
        let step = dearest(&mut problem.choices().map(|it| it.cost)) + 3.0 * dearest(&mut problem.changes.costs());
        let scale = 10f64.powi((SCALED_CEILING / (step * order.len() as f64)).log10().floor().min(22.0) as i32);
        let mut instance = Self {
            problem,
            tasks: Vec::new(),
            jobs: Vec::new(),
            ways: Vec::new(),
            stations: Vec::new(),
            setup: 0,
            tool: 0,
            machines: 0,
            moves: Vec::new(),
            is_metric: true,
            start: Vec::new(),
            grain: 1,
            scale,
        };
        let options = instance.number_stations();
        instance.price_changes();
        instance.gather_tasks(jobs, order, &options);
        instance.close_precedences();
        let costs = instance.ways.iter().map(|way| way.cost).chain(instance.moves.iter().copied());
        instance.grain = costs.chain([instance.setup, instance.tool]).fold(0, common_divisor).max(1);
        instance
    }

    fn scaled(&self, cost: f64) -> Cost {
        (cost * self.scale).round() as Cost
    }

    /// Gives each operation's least cost at each of its stations.
    fn number_stations(&mut self) -> Vec<BTreeMap<Station, Cost>> {
        let [mut machines, mut setups, mut tools, mut stations] = std::array::from_fn(|_| Numbering::default());
        let mut options = vec![BTreeMap::new(); self.problem.operations.len()];
        for (operation, costs) in self.problem.operations.iter().zip(&mut options) {
            for choice @ &Choice { machine, tool, direction, cost } in &operation.options {
                let station = Station {
                    machine: machines.of([machine, 0, 0]) as u32,
                    setup: setups.of([machine, direction, 0]) as u32,
                    tool: tools.of([machine, 0, tool]) as u32,
                    id: stations.of([machine, direction, tool]) as u32,
                };
                if station.id as usize == self.stations.len() {
                    self.stations.push((station, *choice));
                }
                let least = costs.entry(station).or_insert(NEVER);
                *least = self.scaled(cost).min(*least);
            }
        }
        self.machines = machines.0.len();
        options
    }

    fn price_changes(&mut self) {
        let (changes, count) = (&self.problem.changes, self.machines);
        (self.setup, self.tool) = (self.scaled(changes.setup), self.scaled(changes.tool));
        let mut names = vec![0; count];
        self.stations.iter().for_each(|(station, choice)| names[station.machine as usize] = choice.machine);
        let cost = |from, to| {
            let haul = *changes.machine_pairs.get(&(from, to)).unwrap_or(&changes.machine);
            if from == to { 0 } else { self.scaled(haul) + self.setup + self.tool }
        };
        self.moves = names.iter().flat_map(|&from| names.iter().map(move |&to| cost(from, to))).collect();
        self.is_metric = self.moves.chunks(count).all(|direct| {
            let by_way_of =
                |(first, onward): (&Cost, &[Cost])| onward.iter().zip(direct).all(|(it, d)| first + it >= *d);
            direct.iter().zip(self.moves.chunks(count)).all(by_way_of)
        });
    }

    fn gather_tasks(&mut self, jobs: &[Vec<usize>], order: &[usize], options: &[BTreeMap<Station, Cost>]) {
        let mut job_of = vec![&[][..]; options.len()];
        jobs.iter().for_each(|job| job.iter().for_each(|&member| job_of[member] = job));
        let binding = |(index, operation): (usize, &super::Operation)| {
            let after = Bits::of(options.len(), operation.after.iter().copied());
            after.iter().filter(|&other| !job_of[index].is_empty() && !job_of[other].is_empty()).collect()
        };
        let after: Vec<Vec<usize>> = self.problem.operations.iter().enumerate().map(binding).collect();
        let look = |(index, costs): (usize, &BTreeMap<Station, Cost>)| {
            let least = costs.values().min().copied().unwrap_or(0);
            let extras: Vec<_> = costs.iter().map(|(station, cost)| (station.id, cost - least)).collect();
            if self.is_metric && job_of[index].len() == 1 { Ok(extras) } else { Err(index) }
        };
        let originals = symmetry::originals(&options.iter().enumerate().map(look).collect::<Vec<_>>(), &after);
        let mut copies = vec![Vec::new(); options.len()];
        originals.iter().enumerate().for_each(|(operation, &original)| copies[original].push(operation));

        let mut task_of = vec![0; options.len()];
        for &chosen in order.iter().filter(|&&chosen| originals[chosen] == chosen) {
            let (first_task, first_way) = (self.tasks.len(), self.ways.len());
            // An operation that must follow itself can never be the one that is done.
            for &member in job_of[chosen].iter().filter(|&&member| !after[member].contains(&member)) {
                task_of[member] = self.tasks.len() + 1;
                self.add_task(std::mem::take(&mut copies[member]), options);
            }
            self.start.push(self.ways[self.tasks[task_of[chosen] - 1].ways.start]);
            self.jobs.push(Job { tasks: first_task..self.tasks.len(), ways: first_way..self.ways.len() });
        }
        for task in &mut self.tasks {
            let earlier =
                after[task.operations[0]].iter().filter_map(|&other| task_of[originals[other]].checked_sub(1));
            let rivals = &self.jobs[task.job].tasks;
            task.after = Bits::of(options.len(), earlier.filter(|other| !rivals.contains(other))).iter().collect();
        }
    }

    fn add_task(&mut self, operations: Vec<usize>, options: &[BTreeMap<Station, Cost>]) {
        let (task, first) = (self.tasks.len() as u32, self.ways.len());
        let total = |at: &Station| operations.iter().map(|&operation| options[operation][at]).sum::<Cost>();
        let mut ways: Vec<_> = options[operations[0]].keys().map(|at| (*at, total(at))).collect();
        ways.sort_by_key(|&(at, cost)| (at.machine, cost));
        let mut machines = Vec::new();
        for on_one in ways.chunk_by(|a, b| a.0.machine == b.0.machine) {
            let start = self.ways.len();
            self.ways.extend((start as u32..).zip(on_one).map(|(id, &(at, cost))| Way { id, task, at, cost }));
            machines.push(start..self.ways.len());
        }
        self.tasks.push(Task {
            job: self.jobs.len(),
            ways: first..self.ways.len(),
            machines,
            after: Vec::new(),
            earlier: Bits::default(),
            later: Bits::default(),
            operations,
        });
    }

    /// Fills in `earlier` and `later`, and drops from `after` what the rest of it implies.
    fn close_precedences(&mut self) {
        let count = self.tasks.len();
        self.tasks.iter_mut().for_each(|task| task.later = Bits::new(count));
        let (fixed, optional): (Vec<_>, Vec<_>) = (0..count).partition(|&task| self.is_fixed(task));
        for task in fixed.into_iter().chain(optional) {
            let (mut earlier, mut after) = (Bits::new(count), Vec::new());
            for &other in self.tasks[task].after.iter().rev() {
                if !earlier.has(other) {
                    after.push(other);
                    earlier.insert(other);
                    if self.is_fixed(other) {
                        earlier.add(&self.tasks[other].earlier);
                    }
                }
            }
            self.jobs[self.tasks[task].job].tasks.clone().for_each(|rival| earlier.remove(rival));
            earlier.iter().for_each(|other| self.tasks[other].later.insert(task));
            (self.tasks[task].earlier, self.tasks[task].after) = (earlier, after);
        }
    }

    /// Whether the task has no alternative.
    pub fn is_fixed(&self, task: usize) -> bool {
        self.jobs[self.tasks[task].job].tasks.len() == 1
    }

    pub fn task(&self, way: &Way) -> &Task {
        &self.tasks[way.task as usize]
    }

    /// The whole cost of going from one machine to another; nothing for staying.
    pub fn travel(&self, from: u32, to: u32) -> Cost {
        self.moves[from as usize * self.machines + to as usize]
    }

    pub fn change(&self, from: Station, to: Station) -> Cost {
        if from.machine != to.machine {
            return self.travel(from.machine, to.machine);
        }
        self.setup * Cost::from(from.setup != to.setup) + self.tool * Cost::from(from.tool != to.tool)
    }

    pub fn cost(&self, route: &[Way]) -> Cost {
        let changes: Cost = route.windows(2).map(|pair| self.change(pair[0].at, pair[1].at)).sum();
        changes + route.iter().map(|way| way.cost).sum::<Cost>()
    }

    /// The least cost that a route can have, of those from `bound` up.
    pub fn round_up(&self, bound: Cost) -> Cost {
        (bound.max(0) + self.grain - 1) / self.grain * self.grain
    }

    /// The highest bound that leaves room for a route cheaper than `cost`.
    pub fn just_under(&self, cost: Cost) -> Cost {
        cost - self.grain
    }

    /// A route in the problem's own terms.
    pub fn route(&self, ways: &[Way], bound: Cost) -> Route {
        let mut steps = Vec::new();
        for way in ways {
            let place = |choice: &Choice| (choice.machine, choice.tool, choice.direction);
            let wanted = place(&self.stations[way.at.id as usize].1);
            for &operation in &self.task(way).operations {
                let options = self.problem.operations[operation].options.iter().enumerate();
                let best = options.filter(|(_, it)| place(it) == wanted).min_by(|a, b| a.1.cost.total_cmp(&b.1.cost));
                steps.extend(best.map(|(option, _)| Step { operation, option }));
            }
        }
        let (cost, unscaled) = (self.cost(ways), |cost: Cost| cost as f64 / self.scale);
        Route { steps, cost: unscaled(cost), lower_bound: unscaled(bound.min(cost)), proven: bound >= cost }
    }
}

fn common_divisor(a: Cost, b: Cost) -> Cost {
    if b == 0 { a } else { common_divisor(b, a % b) }
}
