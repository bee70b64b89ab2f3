//! Tables of what a drawing asks, and of what became of the tolerances of the revision before.

use super::print::{self, table};
use crate::server::proto::{AnnotationSet, CalloutCandidate, CalloutStatus, DrawingCallout, Fate, FollowedCallout};

fn faces(faces: &[u64]) -> String {
    if faces.is_empty() { "the part".into() } else { print::faces(faces, 6) }
}

fn candidates(callout: &DrawingCallout) -> String {
    const MOST_SHOWN: usize = 8;
    let one = |(number, candidate): (usize, &CalloutCandidate)| match callout.candidates.len() {
        1 => faces(&candidate.faces),
        _ => format!("{number}: {}", faces(&candidate.faces)),
    };
    let mut shown = Vec::from_iter((1..).zip(&callout.candidates).take(MOST_SHOWN).map(one));
    if callout.candidates.len() > MOST_SHOWN {
        shown.push("…".into());
    }
    shown.join(", ")
}

/// Those that are open or have a remark; the others are among the annotations.
pub fn describe(set: &AnnotationSet) -> Vec<String> {
    let mut parts = Vec::new();
    if let Some(drawing) = &set.drawing {
        let stored = drawing.callouts.iter().filter(|it| it.status() == CalloutStatus::Stored).count();
        let titled = [("", &drawing.number), ("revision ", &drawing.revision)];
        let title = String::from_iter(
            titled.iter().filter(|(_, text)| !text.is_empty()).map(|(word, text)| format!(", {word}{text}")),
        );
        let mut text = print::printable(&format!(
            "Drawing {}{title}: {stored} of {} callouts stored",
            drawing.name,
            drawing.callouts.len()
        ));
        text.extend(drawing.warnings.iter().map(|warning| format!("\nWarning: {warning}")));
        let row = |it: &DrawingCallout| {
            let status = print::enum_words(it.status().as_str_name(), "CALLOUT_STATUS_");
            [it.id.clone(), it.words.replace('\n', " "), status, candidates(it), it.remark.clone()]
        };
        let rows = Vec::from_iter(drawing.callouts.iter().filter(|it| it.open || !it.remark.is_empty()).map(row));
        if !rows.is_empty() {
            text += &format!("\n{}", table(["Id", "On the drawing", "Status", "Candidates", "Why"], rows).trim_end());
        }
        parts.push(text);
    }
    if let Some(following) = &set.following {
        let row = |it: &FollowedCallout| {
            let is_reviewed = it.fate() == Fate::NeedsReview && !it.open;
            let fate =
                if is_reviewed { "reviewed".into() } else { print::enum_words(it.fate().as_str_name(), "FATE_") };
            let on = match (&it.faces[..], &it.former_faces[..]) {
                ([], []) if it.proposal.is_empty() => String::new(),
                ([], former @ [_, ..]) => format!("was on {}", faces(former)),
                (own, _) => faces(own),
            };
            let proposal = if it.open && !it.proposal.is_empty() {
                format!("; {} is proposed", it.proposal)
            } else {
                String::new()
            };
            [
                if it.open { it.id.clone() } else { String::new() },
                it.text.clone(),
                fate,
                on,
                format!("{}{proposal}", it.cause),
            ]
        };
        let heading = print::printable(&format!("From {}", following.from));
        parts.push(table(["Id", &heading, "Fate", "On", "Why"], following.callouts.iter().map(row)).trim_end().into());
    }
    parts
}

pub fn open_count(set: &AnnotationSet) -> usize {
    let drawn = set.drawing.iter().flat_map(|it| &it.callouts).filter(|it| it.open);
    drawn.count() + set.following.iter().flat_map(|it| &it.callouts).filter(|it| it.open).count()
}
