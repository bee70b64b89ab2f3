//! The routing sheet, for people.

use sidecad_base::units::{Units, number};

use crate::cli::print::{self, printable, table};
use crate::server::proto::{PlanOperation, PlanResponse, PlanRoute, PlanSetup, PlanToolpath, UnmadeFeature};

/// With `why`, each operation has its reason below it.
pub fn describe(plan: &PlanResponse, units: Units, why: bool) -> String {
    let text = |lines: Vec<String>| lines.iter().map(|line| printable(line) + "\n").collect::<String>();
    format!("{}\n{}\n{}", text(title_block(plan, units)), operations(plan, why), text(totals_and_remarks(plan)))
}

fn title_block(plan: &PlanResponse, units: Units) -> Vec<String> {
    let stock = plan.stock.clone().unwrap_or_default();
    let size = <[f64; 3]>::from(stock.size.unwrap_or_default());
    let title = if units == Units::INCHES { stock.title_in_inches } else { stock.title };
    // An old approved plan has no title.
    let stock = match stock.form.as_str() {
        _ if !title.is_empty() && units == Units::INCHES => format!("{title} (in)"),
        _ if !title.is_empty() => title,
        "bar" => format!("bar Ø{} × {} {}", units.length(size[0]), units.length(size[2]), units.name),
        form => format!("{} {} {}", form.replace('_', " "), units.size(size), units.name),
    };
    let name = [&plan.part_number, &plan.part_name]
        .into_iter()
        .find(|name| !name.is_empty())
        .map_or("Unnamed part", String::as_str);
    let revision = if plan.revision.is_empty() { String::new() } else { format!(", revision {}", plan.revision) };
    let mut lines = vec![format!("{name}{revision}: {} off, from {} {stock}", plan.quantity, plan.material)];
    if !plan.material_notice.is_empty() {
        lines.push(format!("CHECK THE MATERIAL: {}", plan.material_notice));
    } else if !plan.given_material.is_empty() && plan.given_material != plan.material {
        lines.push(format!("Material: {}, at {} g/cm³", plan.given_material, number(plan.density, 2)));
    }
    if !plan.edits.is_empty() {
        lines.push("+ as a planner has edited it".into());
    }
    lines.extend(plan.reused_from.iter().map(|source| {
        format!(
            "* as in the approved plan of {}, which is {}% alike",
            source.part_number,
            number(100.0 * source.similarity, 0)
        )
    }));
    lines
}

fn totals_and_remarks(plan: &PlanResponse) -> Vec<String> {
    let mut lines = unmade(&plan.unmade);
    lines.extend((!plan.verdict.is_empty()).then(|| plan.verdict.clone()));
    lines.push(format!(
        "Batch: {} min, {:.2} {}, of which material {:.2}",
        number(plan.minutes, 0),
        plan.cost,
        plan.currency,
        plan.material_cost
    ));
    if plan.quantity > 1 {
        let quantity = f64::from(plan.quantity);
        lines.push(format!(
            "Each:  {} min, {:.2} {}",
            number(plan.minutes / quantity, 1),
            plan.cost / quantity,
            plan.currency
        ));
    }
    if !plan.schemes.is_empty() && plan.edits.is_empty() && plan.lower_bound > 0.0 {
        let order = if plan.proven_optimal {
            "No other order of these operations costs less".into()
        } else {
            format!("Another order of these operations may save up to {:.2}", plan.cost - plan.lower_bound)
        };
        lines.push(format!("{order}."));
    }
    let others = Vec::from_iter(plan.routes.iter().filter(|route| !route.chosen));
    let alike =
        others.chunk_by(|a, b| a.cost.or(b.cost).is_none() && (&a.stock, &a.objection) == (&b.stock, &b.objection));
    lines.extend(alike.map(|routes| other_routes(routes, &plan.currency)));
    let warnings = plan.warnings.iter().filter(|warning| warning.message != plan.material_notice);
    lines.extend(warnings.map(|warning| format!("Warning: {}{}", warning.message, at_faces(&warning.faces))));
    lines
}

/// Several share a line if they have no price, for one cause.
fn other_routes(routes: &[&PlanRoute], currency: &str) -> String {
    let PlanRoute { stock, cost, replayed, objection, .. } = routes[0];
    let process = Vec::from_iter(routes.iter().map(|route| route.process.as_str())).join(" or ");
    let price = cost
        .map(|cost| if *replayed { format!("{cost:.2} {currency}") } else { format!("about {cost:.0} {currency}") });
    let remarks = Vec::from_iter(price.into_iter().chain([objection.clone()]).filter(|remark| !remark.is_empty()));
    format!("{} {process} from {stock}: {}", if cost.is_some() { "Or by" } else { "Not by" }, remarks.join(", but "))
}

fn at_faces(faces: &[u64]) -> String {
    if faces.is_empty() { String::new() } else { format!(" ({})", print::faces(faces, 4)) }
}

/// One line for each cause.
fn unmade(unmade: &[UnmadeFeature]) -> Vec<String> {
    let mut sorted: Vec<_> = unmade.iter().collect();
    sorted.sort_by_key(|item| &item.cause);
    let line = |alike: &[&UnmadeFeature]| {
        let more = if alike.len() > 1 { format!(" and {} more", alike.len() - 1) } else { String::new() };
        let subject =
            if alike[0].feature_id.is_empty() { String::new() } else { format!("{}{more}: ", alike[0].feature_id) };
        format!(
            "NOT MADE: {subject}{}{}",
            alike[0].cause,
            at_faces(&alike.iter().flat_map(|item| &item.faces).copied().collect::<Vec<_>>())
        )
    };
    sorted.chunk_by(|a, b| a.cause == b.cause).map(line).collect()
}

/// The operations are one table, so that the columns line up. Each set-up's heading then goes above its rows.
fn operations(plan: &PlanResponse, why: bool) -> String {
    let all = plan.setups.iter().flat_map(|setup| &setup.operations);
    let rows = all.map(|operation| {
        let mark = if operation.edited {
            "+"
        } else if operation.reused {
            "*"
        } else {
            ""
        };
        let place = format!("{:>4}{mark}", operation.number);
        let number = operation.tool_number.map(|number| format!("T{number} ")).unwrap_or_default();
        let volume = operation.removed_volume;
        let removed = if volume > 0.0 { format!("{volume:>9.0$}", usize::from(volume < 10.0)) } else { String::new() };
        let minutes = format!("{:>8.2}", operation.minutes);
        [place, operation.description.clone(), number + &operation.tool, minutes, removed, holder(operation)]
    });
    let table = table(["  Op", "Operation", "Tool", "Min each", "  Cut mm³", "Holder"], rows);
    let mut rows = table.lines().map(String::from);
    let mut lines = Vec::from_iter(rows.next());
    for setup in &plan.setups {
        lines.push(printable(&heading(setup)));
        if why && !setup.charges.is_empty() {
            let charges = setup.charges.iter().map(|it| format!("{} {:.2}", it.name, it.cost));
            lines.push(printable(&format!("        For the batch: {}.", Vec::from_iter(charges).join(", "))));
        }
        for operation in &setup.operations {
            lines.extend(rows.next());
            if why {
                lines.push(format!("        {}", printable(&operation.reason)));
                lines.extend(
                    operation.path.iter().filter(|path| path.feed > 0.0).map(|path| format!("        {}", moves(path))),
                );
            }
        }
    }
    lines.join("\n") + "\n"
}

fn moves(path: &PlanToolpath) -> String {
    format!(
        "{:.0} rpm, {:.0} mm/min: {:.0} mm in the cut in {:.2} min, {:.0} mm in the air in {:.2} min, {} entries.",
        path.rpm, path.feed, path.cut_length, path.cutting_minutes, path.air_length, path.air_minutes, path.entries
    )
}

fn holder(PlanOperation { holder, stick_out, .. }: &PlanOperation) -> String {
    if holder.is_empty() { String::new() } else { format!("{holder}, {} out", number(*stick_out, 1)) }
}

fn heading(setup: &PlanSetup) -> String {
    let side = if setup.side.is_empty() { String::new() } else { format!(", {}", setup.side) };
    let holding = if setup.holding.is_empty() { String::new() } else { format!(". {}", setup.holding) };
    let days = setup.subcontract_days.map(|days| format!(", subcontracted: {days} days")).unwrap_or_default();
    format!("{} ({}){days}{side}{holding}", setup.work_centre, setup.machine)
}
