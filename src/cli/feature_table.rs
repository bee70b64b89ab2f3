//! Features for people, with like ones counted.

use std::collections::HashMap;

use sidecad_base::units::{Units, number};

use super::print::{self, enum_words, table};
use crate::server::proto::body_report::Stock;
use crate::server::proto::pattern::Layout;
use crate::server::proto::{BodyReport, Evidence, Feature, MadeFrom, Pattern, RecogniseResponse, Vector3};

/// Each pattern under the id of its first feature, in whose row it is shown.
type Patterns<'a> = HashMap<&'a str, &'a Pattern>;

pub fn describe(reply: &RecogniseResponse, units: Units) -> String {
    let patterns: Patterns =
        reply.patterns.iter().filter_map(|pattern| Some((pattern.features.first()?.as_str(), pattern))).collect();
    let by_body: HashMap<_, _> =
        reply.features.chunk_by(|a, b| a.body == b.body).map(|features| (features[0].body, features)).collect();
    let section = |body: &BodyReport| {
        let features = by_body.get(&body.body).copied().unwrap_or_default();
        let rows = group_alike(features).into_iter().map(|group| row(&group, &patterns, units));
        heading(body, reply.bodies.len() > 1, units)
            + &made_from(body)
            + "\n"
            + &table(["Feature", "Sizes", "Pattern", "Faces"], rows)
    };
    reply.bodies.iter().map(section).collect::<Vec<_>>().join("\n") + &explained_faces(reply)
}

fn explained_faces(reply: &RecogniseResponse) -> String {
    let total: usize = reply.bodies.iter().map(|body| body.face_count as usize).sum();
    let guessed: usize = reply.bodies.iter().map(|body| body.guessed_face_count as usize).sum();
    let explained = total - guessed - reply.unexplained_faces.len();
    // Rounded down, so that 100% means all.
    let share = number((1000 * explained / total.max(1)) as f64 / 10.0, 1);
    let mut text = format!("\nExplained: {explained} of {total} faces ({share}%)\n");
    if guessed > 0 {
        let guesses = reply.features.iter().filter(|feature| feature.evidence() == Evidence::Guessed);
        let faces: Vec<_> = guesses.flat_map(|feature| &feature.faces).copied().collect();
        text += &format!("Guessed at: {}\n", print::faces(&faces, 40));
    }
    if !reply.unexplained_faces.is_empty() {
        text += &format!("Not explained: {}\n", print::faces(&reply.unexplained_faces, 40));
    }
    text
}

fn heading(body: &BodyReport, numbered: bool, units: Units) -> String {
    let stock = match body.stock {
        Some(Stock::Bar(bar)) => format!("bar Ø{} × {}", units.length(bar.diameter), units.length(bar.length)),
        Some(Stock::Block(block)) => {
            format!("block {}", units.size(block.size.map_or([0.0; 3], |size| [size.x, size.y, size.z])))
        }
        None => String::new(),
    };
    let name = Some(print::printable(&body.part)).filter(|name| !name.is_empty()).unwrap_or("Unnamed part".into());
    let number = if numbered { format!(" (body {})", body.body) } else { String::new() };
    let uses = if body.instance_count > 1 { format!(", used {} times", body.instance_count) } else { String::new() };
    format!(
        "{name}{number}: {}, {stock} {}{uses}\n",
        enum_words(body.part_class().as_str_name(), "PART_CLASS_").replace(' ', "-"),
        units.name
    )
}

/// Each reading, with its other sizes and how many faces it leaves to machine.
fn made_from(body: &BodyReport) -> String {
    let reading = |stock: &MadeFrom| {
        let left = match stock.faces_to_machine.len() {
            0 => None,
            1 => Some("1 face to machine".to_owned()),
            count => Some(format!("{count} faces to machine")),
        };
        let sizes = stock.sizes.iter().filter(|size| !size.in_title).map(|size| size.text.clone());
        [stock.title.clone()].into_iter().chain(sizes).chain(left).collect::<Vec<_>>().join(", ")
    };
    let lead = |index| if index == 0 { "Made from" } else { "       or" };
    body.made_from.iter().enumerate().map(|(index, stock)| format!("{} {}\n", lead(index), reading(stock))).collect()
}

/// Features that read the same, in the order in which each group first appears. A user's own kind is kept apart from
/// a built-in one of the same name.
fn group_alike(features: &[Feature]) -> Vec<Vec<&Feature>> {
    let mut groups = Vec::<Vec<_>>::new();
    let mut indices = HashMap::new();
    for feature in features {
        let index = *indices.entry((feature.custom, &feature.title, sizes(feature))).or_insert(groups.len());
        if index == groups.len() {
            groups.push(Vec::new());
        }
        groups[index].push(feature);
    }
    groups
}

fn row(group: &[&Feature], patterns: &Patterns, units: Units) -> [String; 4] {
    const MOST_PATTERNS: usize = 3;
    let patterns = group.iter().filter_map(|feature| patterns.get(feature.id.as_str()));
    let layouts: Vec<_> = patterns.take(MOST_PATTERNS).map(|pattern| layout(pattern, units)).collect();
    let faces: Vec<_> = group.iter().flat_map(|feature| &feature.faces).copied().collect();
    [format!("{} × {}", group.len(), group[0].title), sizes(group[0]), layouts.join("; "), print::faces(&faces, 3)]
}

fn sizes(feature: &Feature) -> String {
    let others = feature.sizes.iter().filter(|size| !size.in_title);
    others.map(|size| size.text.as_str()).collect::<Vec<_>>().join(", ")
}

fn layout(pattern: &Pattern, units: Units) -> String {
    let pitch = |step: Option<Vector3>| units.length(step.map_or(0.0, |step| step.x.hypot(step.y).hypot(step.z)));
    match pattern.layout {
        Some(Layout::Linear(row)) => format!("row of {} at {}", pattern.features.len(), pitch(row.step)),
        Some(Layout::Grid(grid)) => {
            format!("{} × {} grid at {} × {}", grid.columns, grid.rows, pitch(grid.column_step), pitch(grid.row_step))
        }
        Some(Layout::Circular(circle)) => {
            format!("{} on Ø{} at {}°", pattern.features.len(), units.length(circle.diameter), number(circle.pitch, 2))
        }
        None => String::new(),
    }
}
