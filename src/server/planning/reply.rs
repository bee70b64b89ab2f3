//! A plan as the protocol has it.

use sidecad_base::units::Units;
use sidecad_brep::geometry::Vector;
use sidecad_brep::model::Diagnostic;
use sidecad_planning::documents::{Ledger, Money, SetupAccount};
use sidecad_planning::plan::{Charge, Evaluation, Operation, PricedRoute, Setup, Simulation, Spot, Toolpath};
use sidecad_planning::shop::MachineKind;

use crate::server::convert::tidy;
use crate::server::proto::*;
use crate::service::planning::Planned;

pub fn of(
    Planned { model, body, heading, source, mut plan, fingerprint, basis, documents }: Planned,
    remarks: &[Diagnostic],
) -> PlanResponse {
    for remark in remarks {
        plan.notes.assume(remark.message.clone());
    }
    let (minutes, cost) = (plan.minutes(), plan.cost());
    let ledger = Ledger::of(&plan);
    PlanResponse {
        fingerprint,
        basis,
        rounded_material_cost: Some(ledger.material.amount()),
        verified: plan.is_verified(),
        verdict: plan.verdict(),
        simulation: Some(simulation(plan.simulation)),
        model_id: model.to_string(),
        body: body as u32,
        part_number: heading.part_number,
        revision: heading.revision,
        part_name: heading.part_name,
        shop: heading.shop,
        material: plan.material.name,
        given_material: plan.material.given.unwrap_or_default(),
        density: tidy(plan.material.density),
        material_notice: plan.material.notice.unwrap_or_default(),
        bends: plan.bends.into_iter().map(Into::into).collect(),
        quantity: plan.quantity,
        stock: Some(PlanStock {
            form: plan.stock.form.name().into(),
            size: Some(Vector::from(plan.stock.size).into()),
            mass: tidy(plan.stock.mass),
            wall: tidy(plan.stock.wall.unwrap_or_default()),
            title: plan.stock.title(),
            title_in_inches: plan.stock.title_in(Units::INCHES),
            price: tidy(plan.stock.price),
        }),
        setups: (1..)
            .zip(plan.setups)
            .zip(ledger.setups)
            .map(|((number, own), account)| setup(number, own, account))
            .collect(),
        schemes: plan.schemes.into_iter().map(scheme).collect(),
        unmade: (plan.notes.unmade.into_iter())
            .map(|unmade| UnmadeFeature { feature_id: unmade.feature, faces: unmade.faces, cause: unmade.cause })
            .collect(),
        as_supplied: plan.notes.as_supplied,
        warnings: (plan.notes.warnings.into_iter())
            .map(|warning| PlanWarning {
                kind: warning.kind.name().into(),
                message: warning.message,
                feature_ids: warning.features,
                faces: warning.faces,
            })
            .collect(),
        precedences: (plan.precedences.into_iter())
            .map(|edge| Precedence { before: edge.before, after: edge.after, reason: edge.reason })
            .collect(),
        cycles: (plan.cycles.into_iter())
            .map(|cycle| PrecedenceCycle { operations: cycle.operations, broken_rule: cycle.broken_rule })
            .collect(),
        minutes: tidy(minutes),
        cost: tidy(cost),
        material_cost: tidy(plan.material_cost),
        lower_bound: tidy(cost - plan.gap),
        proven_optimal: plan.proven,
        currency: plan.currency,
        reused_from: source.map(|source| PlanSource {
            model_id: source.model.to_string(),
            body: source.body as u32,
            part_number: source.part_number,
            similarity: tidy(source.similarity),
        }),
        csv: documents.csv,
        traveller: documents.traveller,
        dot: documents.dot,
        sharp_corners: plan.keeps_sharp_corners,
        estimate: documents.estimate,
        routes: plan.routes.into_iter().map(route).collect(),
        edits: plan.edits.into_iter().map(super::edits::message).collect(),
    }
}

fn route(PricedRoute { process, stock, cost, is_replayed, is_chosen, objection }: PricedRoute) -> PlanRoute {
    let (process, objection) = (process.into(), objection.unwrap_or_default());
    PlanRoute { process, stock, cost: cost.map(tidy), replayed: is_replayed, chosen: is_chosen, objection }
}

fn simulation(simulation: Simulation) -> PlanSimulation {
    let spot = |Spot { volume, place, faces, operation }| PlanSpot {
        volume: tidy(volume),
        place: Some(Vector::from(place).into()),
        faces,
        operation,
    };
    PlanSimulation {
        leftover_volume: tidy(simulation.leftover_volume),
        gouge_volume: tidy(simulation.gouge_volume),
        collisions: (simulation.collisions.into_iter())
            .map(|collision| PlanCollision {
                operation: collision.operation,
                obstacle: collision.obstacle.name().into(),
                place: Some(Vector::from(collision.place).into()),
                message: collision.message,
            })
            .collect(),
        leftovers: simulation.leftovers.into_iter().map(spot).collect(),
        gouges: simulation.gouges.into_iter().map(spot).collect(),
        resolution: tidy(simulation.resolution),
    }
}

fn setup(number: u32, setup: Setup, account: SetupAccount) -> PlanSetup {
    let charge = |(Charge { name, minutes, cost }, rounded): (Charge, Money)| PlanCharge {
        name,
        minutes: tidy(minutes),
        cost: tidy(cost),
        rounded_cost: Some(rounded.amount()),
    };
    PlanSetup {
        charges: setup.charges.into_iter().zip(account.charges).map(charge).collect(),
        work_zero: setup.holding.zero.as_ref().map(|zero| Vector::from(zero.place).into()),
        work_zero_words: setup.holding.zero.map(|zero| zero.words).unwrap_or_default(),
        subcontract_days: setup.subcontract_days,
        number,
        work_centre: setup.work_centre,
        machine: setup.machine,
        machine_kind: setup.machine_kind.map(MachineKind::name).unwrap_or_default(),
        fixture: setup.holding.fixture,
        side: setup.side,
        direction: setup.direction.map(Into::into),
        holding: setup.holding.words,
        locating_faces: setup.holding.locating,
        holding_faces: setup.holding.clamped,
        change_minutes: tidy(setup.change_minutes),
        change_cost: tidy(setup.change_cost),
        operations: setup.operations.into_iter().zip(account.operations).map(operation).collect(),
    }
}

fn operation((operation, rounded): (Operation, Money)) -> PlanOperation {
    let holder = operation.tool.holder.as_ref();
    PlanOperation {
        holder: holder.map(|holder| holder.name.clone()).unwrap_or_default(),
        holder_diameter: holder.map_or(0.0, |holder| holder.diameter),
        stick_out: tidy(operation.tool.stick_out),
        removed_volume: tidy(operation.removed_volume),
        number: operation.number,
        step: operation.step,
        description: operation.description,
        stage: operation.stage.into(),
        feature_ids: operation.features,
        faces: operation.faces,
        tool: operation.tool.name,
        tool_kind: operation.tool.kind,
        tool_diameter: tidy(operation.tool.diameter),
        tool_reach: tidy(operation.tool.reach),
        reach_needed: tidy(operation.tool.reach_needed),
        approach: operation.approach.map(Into::into),
        minutes: tidy(operation.minutes),
        cost: tidy(operation.cost),
        reason: operation.reason,
        reused: operation.reused,
        scheme: operation.scheme,
        path: operation.path.map(toolpath),
        tool_number: operation.tool.number,
        inspect: operation.inspect,
        edited: operation.edited,
        rounded_cost: Some(rounded.amount()),
    }
}

fn toolpath(path: Toolpath) -> PlanToolpath {
    PlanToolpath {
        rpm: tidy(path.rpm),
        speed: tidy(path.speed),
        feed: tidy(path.feed),
        step_down: tidy(path.step_down),
        step_over: tidy(path.step_over),
        cut_length: tidy(path.cut_length),
        air_length: tidy(path.air_length),
        entries: path.entries,
        cutting_minutes: tidy(path.cutting_minutes),
        air_minutes: tidy(path.air_minutes),
        handling_minutes: tidy(path.handling_minutes),
        tool_change_minutes: tidy(path.tool_change_minutes),
    }
}

fn scheme(evaluation: Evaluation) -> SchemeChoice {
    SchemeChoice {
        feature_ids: evaluation.features,
        shape: evaluation.shape.into(),
        grade: evaluation.grade.into(),
        roughness: evaluation.roughness,
        scheme: evaluation.scheme,
        candidates: (evaluation.candidates.into_iter())
            .map(|score| SchemeScore {
                scheme: score.scheme,
                score: tidy(score.score),
                objection: score.objection.unwrap_or_default(),
            })
            .collect(),
    }
}
