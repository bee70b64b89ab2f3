//! A route that is being edited.

use std::ops::Range;

use fastrand::Rng;

use super::instance::{Cost, Instance, NEVER, Station, Way};

pub struct Draft<'a> {
    instance: &'a Instance<'a>,
    pub route: Vec<Way>,
    /// By way: the least cost of the route up to and with it.
    reached: Vec<Cost>,
    /// The least of those at the step before, by set-up, by tool and by station.
    least: [Vec<Cost>; 3],
    pub steps: u64,
}

impl<'a> Draft<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let least = std::array::from_fn(|_| vec![NEVER; instance.stations.len()]);
        Self { instance, route: instance.start.clone(), reached: vec![0; instance.ways.len()], least, steps: 0 }
    }

    /// The places where a task can stand.
    fn window(&self, task: usize) -> Range<usize> {
        let task = &self.instance.tasks[task];
        let first = self.route.iter().rposition(|way| task.earlier.has(way.task as usize)).map_or(0, |it| it + 1);
        let last = self.route.iter().position(|way| task.later.has(way.task as usize)).unwrap_or(self.route.len());
        first..last + 1
    }

    /// Adds a job in the place and the way that cost least; `only` fixes the way. False if there is no place.
    pub fn insert(&mut self, job: usize, only: Option<&Way>, random: &mut Rng) -> bool {
        let instance = self.instance;
        let (mut least, mut chosen) = (NEVER, None);
        let tasks = only.map_or(instance.jobs[job].tasks.clone(), |way| way.task as usize..way.task as usize + 1);
        for task in tasks {
            let window = self.window(task);
            self.steps += 10 + self.route.len() as u64 / 2;
            if window.is_empty() {
                continue;
            }
            let single = only.map(|way| way.id as usize..way.id as usize + 1);
            let machines = single.as_ref().map_or(&instance.tasks[task].machines[..], std::slice::from_ref);
            // Of equal places the first wins, so the scan starts anywhere.
            let start = random.usize(window.clone());
            for place in (start..window.end).chain(window.start..start) {
                let before = place.checked_sub(1).map(|it| self.route[it].at);
                let after = self.route.get(place).map(|way| way.at);
                let saved = before.zip(after).map_or(0, |(before, after)| instance.change(before, after));
                self.steps += 2 + machines.len() as u64;
                for ways in machines.iter().map(|ways| &instance.ways[ways.clone()]) {
                    let machine = ways[0].at.machine;
                    let travel = before.map_or(0, |it| instance.travel(it.machine, machine))
                        + after.map_or(0, |it| instance.travel(machine, it.machine));
                    let floor = travel - saved;
                    for way in ways {
                        if floor + way.cost >= least {
                            break;
                        }
                        self.steps += 2;
                        let added = way.cost - saved
                            + before.map_or(0, |it| instance.change(it, way.at))
                            + after.map_or(0, |it| instance.change(way.at, it));
                        if added < least {
                            (least, chosen) = (added, Some((place, *way)));
                        }
                    }
                }
            }
        }
        chosen.map(|(place, way)| self.route.insert(place, way)).is_some()
    }

    /// The least cost of this order of tasks, over all their ways: a shortest path, found in time linear in the ways.
    pub fn least_cost(&mut self) -> Cost {
        let instance = self.instance;
        let keys = |at: Station| [at.setup, at.tool, at.id].map(|key| key as usize);
        let (mut machines, mut next_machines, mut previous) = (Vec::new(), Vec::new(), &instance.ways[..0]);
        for task in self.route.iter().map(|way| instance.task(way)) {
            for ways in task.machines.iter().map(|ways| &instance.ways[ways.clone()]) {
                let machine = ways[0].at.machine;
                let from = |&(other, cost): &(u32, Cost)| {
                    cost + if other == machine {
                        instance.setup + instance.tool
                    } else {
                        instance.travel(other, machine)
                    }
                };
                let (anyhow, mut least_here) = (machines.iter().map(from).min().unwrap_or(0), NEVER);
                for way in ways {
                    let [setup, tool, station] = keys(way.at);
                    let kept = (self.least[0][setup] + instance.tool).min(self.least[1][tool] + instance.setup);
                    let cost = way.cost + anyhow.min(kept).min(self.least[2][station]);
                    self.reached[way.id as usize] = cost;
                    least_here = least_here.min(cost);
                }
                next_machines.push((machine, least_here));
            }
            for way in previous {
                self.least.iter_mut().zip(keys(way.at)).for_each(|(least, key)| least[key] = NEVER);
            }
            previous = &instance.ways[task.ways.clone()];
            for way in previous {
                let cost = self.reached[way.id as usize];
                self.least.iter_mut().zip(keys(way.at)).for_each(|(least, key)| least[key] = least[key].min(cost));
            }
            self.steps += (8 + 3 * previous.len() + machines.len() * next_machines.len()) as u64;
            std::mem::swap(&mut machines, &mut next_machines);
            next_machines.clear();
        }
        for way in previous {
            self.least.iter_mut().zip(keys(way.at)).for_each(|(least, key)| least[key] = NEVER);
        }
        machines.iter().map(|&(_, cost)| cost).min().unwrap_or(0)
    }

    /// Takes the ways that the last call of `least_cost` found.
    pub fn take_least(&mut self) {
        let (instance, mut next) = (self.instance, None);
        for way in self.route.iter_mut().rev() {
            let ways = &instance.ways[instance.task(way).ways.clone()];
            let cost = |it: &&Way| self.reached[it.id as usize] + next.map_or(0, |next| instance.change(it.at, next));
            *way = *std::iter::once(&*way).chain(ways).min_by_key(cost).unwrap_or(way);
            next = Some(way.at);
            self.steps += 2 + ways.len() as u64;
        }
    }
}
