//! What a set-up costs beside its operations. All of it is for the batch.

use crate::job::Job;
use crate::plan::{Charge, Setup};
use crate::shop::{Fixture, Machine};

fn add(job: &Job, setup: &mut Setup, name: &str, minutes: f64, bought_in: f64) {
    let minutes = minutes * setup.setup_factor;
    if minutes > 0.0 || bought_in > 0.0 {
        let cost = job.shop.changes.cost(minutes) + bought_in;
        setup.charges.push(Charge { name: name.into(), minutes, cost });
        setup.change_minutes += minutes;
        setup.change_cost += cost;
    }
}

/// Of bringing the batch to a machine.
pub fn add_move(job: &Job, machine: &Machine, setup: &mut Setup) {
    add(job, setup, "moving", job.shop.changes.machine.minutes(job.quantity), 0.0);
    add(job, setup, "subcontractor's lot charge", 0.0, machine.subcontract.map_or(0.0, |it| it.lot));
}

/// Of making a machine ready with so many tools, and loading each part.
pub fn add_setting(job: &Job, machine: &Machine, tools: usize, setup: &mut Setup) {
    let (changes, labour) = (&job.shop.changes, &job.shop.labour);
    add(job, setup, "programming", labour.programming(machine.kind) * setup.operations.len() as f64, 0.0);
    add(job, setup, "setting up", changes.setup.batch, 0.0);
    add(job, setup, "setting tools", changes.tool.batch * tools as f64, 0.0);
    let cycle: f64 = setup.operations.iter().map(|operation| operation.minutes).sum();
    add(job, setup, "first-off", labour.first_off + cycle.min(labour.proving), 0.0);
    add(job, setup, "loading", changes.setup.part * f64::from(job.quantity), 0.0);
}

pub fn add_fixture(job: &Job, fixture: &Fixture, setup: &mut Setup) {
    add(job, setup, &fixture.name, fixture.minutes.minutes(job.quantity), fixture.cost);
}

/// What the route solver counts for a change of machine, of set-up and of tool.
pub fn of_changes(job: &Job) -> [f64; 3] {
    let changes = &job.shop.changes;
    let [machine, setup, tool] = [changes.machine, changes.setup, changes.tool].map(|it| it.minutes(job.quantity));
    [machine, setup + job.shop.labour.first_off, tool].map(|minutes| changes.cost(minutes))
}

/// Not a charge, but what so many compromises weigh against a plan: each of the first two, about as much as another
/// set-up with its jaws and tools.
pub fn of_compromises(job: &Job, count: usize) -> f64 {
    let [_, bare_setup, _] = of_changes(job);
    3.0 * bare_setup * count.min(2) as f64
}

/// What the solver counts for an operation that takes so many minutes on each part.
pub fn of_operation(job: &Job, machine: &Machine, minutes: f64) -> f64 {
    let once = job.shop.labour.programming(machine.kind) + minutes.min(job.shop.labour.proving);
    machine.cost(minutes * f64::from(job.quantity)) + job.shop.changes.cost(once * machine.setup_factor)
}
