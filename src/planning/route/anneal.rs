//! Ruin and recreate under simulated annealing: take some jobs out, put each back where it costs least, and choose
//! all ways afresh for the new order.

use std::ops::Range;

use fastrand::Rng;

use super::bits::Bits;
use super::draft::Draft;
use super::instance::{Cost, Instance, Station, Way};
use super::search::{Best, Clock};

pub fn knob(index: usize) -> f64 {
    static KNOBS: std::sync::LazyLock<Vec<f64>> = std::sync::LazyLock::new(|| {
        let mut k = vec![0.15, 0.01, 12.0, 0.3, 3.0, 3.0, 2.0, 2.0, 20.0, 1.3, 0.5, 0.0, 0.0];
        for p in std::env::var("K").unwrap_or_default().split_whitespace() {
            let (a, b) = p.split_once('=').unwrap();
            k[a.parse::<usize>().unwrap()] = b.parse().unwrap();
        }
        k
    });
    KNOBS[index]
}

pub struct Annealer<'a> {
    instance: &'a Instance<'a>,
    random: Rng,
    draft: Draft<'a>,
    /// The jobs that are out of the draft.
    removed: Vec<usize>,
    current: Best,
    /// The present cooling, in steps.
    cooling: Range<u64>,
    coolings: u32,
    /// The cost of a typical large change, which temperatures are shares of.
    unit: f64,
    hottest: f64,
}

impl<'a> Annealer<'a> {
    pub fn new(instance: &'a Instance<'a>, seed: u64) -> Self {
        Self {
            instance,
            random: Rng::with_seed(seed),
            draft: Draft::new(instance),
            removed: Vec::new(),
            current: Best { cost: instance.cost(&instance.start), route: instance.start.clone() },
            cooling: 0..0,
            coolings: 0,
            unit: 0.0,
            hottest: 0.0,
        }
    }

    /// Goes on for about this many steps.
    pub fn advance(&mut self, steps: u64, best: &mut Best, clock: &Clock) {
        let end = self.draft.steps + steps;
        while self.draft.steps < end && !clock.is_up() {
            if self.draft.steps >= self.cooling.end {
                self.reheat(best);
            }
            let cooled =
                (self.draft.steps - self.cooling.start) as f64 / (self.cooling.end - self.cooling.start) as f64;
            let temperature = self.unit * self.hottest * (knob(1) / self.hottest).powf(cooled);
            let ceiling = self.current.cost + (temperature * -(1.0 - self.random.f64()).ln()) as Cost;
            if let Some(cost) = self.attempt(ceiling) {
                self.current.cost = cost;
                std::mem::swap(&mut self.current.route, &mut self.draft.route);
                best.offer(cost, &self.current.route);
            }
        }
    }

    /// Starts a longer cooling than the last: by turns a mild one from the best route, and a hot one from anywhere.
    fn reheat(&mut self, best: &Best) {
        let instance = self.instance;
        let changes = best.route.windows(2).map(|pair| instance.change(pair[0].at, pair[1].at));
        self.unit = changes.fold(instance.setup + instance.tool, Cost::max) as f64;
        self.coolings += 1;
        if self.coolings % 2 == 1 {
            self.current = best.clone();
            self.hottest = knob(0) * knob(10);
        } else {
            self.hottest = knob(0);
        }
        let length = knob(8) * 1e6 * knob(9).powi(self.coolings.min(30) as i32);
        self.cooling = self.draft.steps..self.draft.steps + length as u64;
    }

    /// Drafts a neighbour of the current route, and gives its cost if that is at most `ceiling`.
    fn attempt(&mut self, ceiling: Cost) -> Option<Cost> {
        self.draft.route.clone_from(&self.current.route);
        self.draft.steps += 50 + 3 * self.draft.route.len() as u64;
        self.removed.clear();
        let kind = self.random.f64() * (knob(4) + knob(5) + knob(6) + knob(7));
        if kind < knob(4) {
            self.remove_strings();
        } else if kind < knob(4) + knob(5) {
            self.open_station()?;
        } else if kind < knob(4) + knob(5) + knob(6) {
            self.remove_runs();
        } else {
            self.move_run();
        }
        self.random.shuffle(&mut self.removed);
        if !self.removed.iter().all(|&job| self.draft.insert(job, None, &mut self.random)) {
            return None;
        }
        let drafted = self.instance.cost(&self.draft.route);
        if drafted > ceiling + (self.unit * knob(3)) as Cost {
            return None;
        }
        if drafted == self.current.cost && self.random.f64() < knob(11) {
            return Some(drafted);
        }
        let cost = self.draft.least_cost();
        if cost < drafted && cost <= ceiling {
            self.draft.take_least();
        }
        (cost <= ceiling).then_some(cost)
    }

    fn remove(&mut self, places: Range<usize>) {
        self.removed.extend(self.draft.route.drain(places).map(|way| self.instance.task(&way).job));
    }

    fn remove_where(&mut self, mut unwanted: impl FnMut(&Way, &mut Rng) -> bool) {
        let gone = self.draft.route.extract_if(.., |way| unwanted(way, &mut self.random));
        self.removed.extend(gone.map(|way| self.instance.task(&way).job));
    }

    fn remove_strings(&mut self) {
        let strings = self.random.usize(1..=3);
        for _ in 0..strings {
            let length = self.random.usize(1..=knob(2) as usize / strings).min(self.draft.route.len());
            let start = self.random.usize(..=self.draft.route.len() - length);
            self.remove(start..start + length);
        }
    }

    /// A test for sharing a machine, a set-up or a tool.
    fn likeness(&mut self) -> fn(Station, Station) -> bool {
        match self.random.u8(..5) {
            0 | 1 if self.instance.machines > 1 => |a, b| a.machine == b.machine,
            0..4 => |a, b| a.setup == b.setup,
            _ => |a, b| a.tool == b.tool,
        }
    }

    /// A whole stretch of the draft on one machine, in one set-up or with one tool.
    fn some_run(&mut self) -> Range<usize> {
        let (alike, mut start, mut chosen) = (self.likeness(), 0, 0..0);
        for (count, run) in (1..).zip(self.draft.route.chunk_by(|a, b| alike(a.at, b.at))) {
            if self.random.usize(..count) == 0 {
                chosen = start..start + run.len();
            }
            start += run.len();
        }
        chosen
    }

    fn remove_runs(&mut self) {
        for _ in 0..self.random.usize(1..=2) {
            let run = self.some_run();
            self.remove(run);
        }
    }

    /// Forces some way on the route, and removes jobs that could then join it.
    fn open_station(&mut self) -> Option<()> {
        let (instance, alike) = (self.instance, self.likeness());
        let job = self.random.usize(..instance.jobs.len());
        let seed = &instance.ways[self.random.usize(instance.jobs[job].ways.clone())];
        let could_join = |way: &Way| {
            instance.ways[instance.jobs[instance.task(way).job].ways.clone()].iter().any(|it| alike(it.at, seed.at))
        };
        self.draft.route.retain(|way| instance.task(way).job != job);
        self.draft.steps += instance.ways.len() as u64 / 2;
        let share = self.random.f64().max(knob(12)) * (4.0 * knob(2) / instance.jobs.len() as f64).min(1.0);
        self.remove_where(|way, random| random.f64() < share && could_join(way));
        self.draft.insert(job, Some(seed), &mut self.random).then_some(())
    }

    /// Moves a run to the end of another, and removes either its own jobs or those passed that the move disorders.
    fn move_run(&mut self) {
        let (instance, run, other) = (self.instance, self.some_run(), self.some_run());
        let place = if self.random.bool() { other.start } else { other.end };
        let (first, second) = match place {
            place if place < run.start => (place..run.start, run),
            place if place > run.end => (run.clone(), run.end..place),
            _ => return self.remove(run),
        };
        let (mut disordered, keep_first) = (Bits::new(instance.tasks.len()), self.random.bool());
        let (kept, checked) =
            if keep_first { (first.clone(), second.clone()) } else { (second.clone(), first.clone()) };
        let kept = Bits::of(instance.tasks.len(), self.draft.route[kept].iter().map(|way| way.task as usize));
        for way in &self.draft.route[checked] {
            if if keep_first { &instance.task(way).earlier } else { &instance.task(way).later }.meets(&kept) {
                disordered.insert(way.task as usize);
            }
        }
        self.draft.route[first.start..second.end].rotate_left(first.len());
        self.remove_where(|way, _| disordered.has(way.task as usize));
    }
}
