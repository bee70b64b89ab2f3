//! The operations that a revision adds, removes and changes, with like ones counted.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use foldhash::HashMap;
use regex_lite::Regex;

use crate::plan::Plan;
use crate::wording::{count_prefix, signed};
use crate::work_centres::{DEBURR, INSPECT};

/// The rest, which take the least time, are summed up in one line.
const MOST_LINES: usize = 12;
/// Work that is otherwise the same has changed if its time differs by both this many minutes and this share.
const NOTABLE_MINUTES: f64 = 0.1;
const NOTABLE_SHARE: f64 = 0.1;
/// Steps on the whole part whose words only measure it or its stock, and so differ after almost any edit.
const MEASURING_STEPS: [&str; 4] = [DEBURR, INSPECT, "saw", "cut"];

/// A side as `side_name` writes it. It is in the file's own coordinates, which the two files need not share.
static SIDE: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(,? from)? ([+-][XYZ]\b|\(-?[\d.]+, -?[\d.]+, -?[\d.]+\))").expect("the pattern is sound")
});

/// For each face of the reference, those that it became. All go by their entity numbers.
pub type FaceSuccessors = HashMap<u64, Vec<u64>>;

/// The operations of one plan that read the same but for their counts and their sides.
#[derive(Default)]
struct Work<'a> {
    description: String,
    step: &'a str,
    count: usize,
    /// For each part.
    minutes: f64,
    tools: BTreeSet<&'a str>,
    faces: BTreeSet<u64>,
}

impl<'a> Work<'a> {
    fn all_of(plan: &'a Plan) -> BTreeMap<String, Self> {
        let mut all = BTreeMap::<_, Self>::new();
        for operation in plan.operations() {
            let of_one = operation.description.replacen(&count_prefix(operation.count), "", 1);
            let description = SIDE.replace_all(&of_one, "").into_owned();
            let first = Self { description: description.clone(), step: &operation.step, ..Self::default() };
            let work = all.entry(description).or_insert(first);
            work.count += operation.count.max(1);
            work.minutes += operation.minutes;
            work.tools.extend(Some(operation.tool.name.as_str()).filter(|name| !name.is_empty()));
            work.faces.extend(&operation.faces);
        }
        all
    }

    fn counted(&self) -> String {
        count_prefix(self.count) + &self.description
    }

    /// How surely it became another: by the faces that they share, or else as the same step on the whole part, or as the
    /// same work in other sizes.
    fn likeness(&self, later: &Self, successors: &FaceSuccessors) -> usize {
        if self.step != later.step {
            return 0;
        }
        let became = self.faces.iter().filter_map(|face| successors.get(face)).flatten();
        let shared = became.filter(|face| later.faces.contains(face)).count();
        let [own_words, later_words] = [self, later].map(|it| it.description.replace(|c: char| !c.is_alphabetic(), ""));
        let is_resized = own_words == later_words && self.count == later.count && self.tools == later.tools;
        shared + usize::from(is_resized || self.faces.is_empty() && later.faces.is_empty())
    }
}

/// What became of some work, unless that is too little to mention.
fn difference(old: &Work, new: &Work) -> Option<String> {
    let is_retimed = (new.minutes - old.minutes).abs() > NOTABLE_MINUTES.max(NOTABLE_SHARE * old.minutes);
    let tools = [old, new].map(|work| Vec::from_iter(work.tools.iter().copied()).join(" and "));
    if old.description != new.description {
        let is_only_measured = new.faces.is_empty() && MEASURING_STEPS.contains(&new.step);
        (is_retimed || !is_only_measured).then(|| format!("{} → {}", old.counted(), new.counted()))
    } else if old.count != new.count {
        Some(format!("{}, count {} → {}", new.description, old.count, new.count))
    } else if tools[0] != tools[1] {
        Some(format!("{}, with {} → {}", new.counted(), tools[0], tools[1]))
    } else {
        is_retimed.then(|| format!("{}, only in its time", new.counted()))
    }
}

/// A line for each, those that matter most to the time first.
pub fn changes(plans: [&Plan; 2], successors: &FaceSuccessors) -> Vec<String> {
    let [before, mut after] = plans.map(Work::all_of);
    let (mut pairs, mut unpaired) = (Vec::new(), Vec::new());
    for (description, old) in before {
        match after.remove(&description) {
            Some(new) => pairs.push((old, new)),
            None => unpaired.push(old),
        }
    }
    // Each is a text, and the minutes that a part gains by it.
    let mut changes = Vec::new();
    for old in unpaired {
        let likenesses = after.values().map(|new| (old.likeness(new, successors), new.description.clone()));
        let likest = likenesses.filter(|&(likeness, _)| likeness > 0).max();
        match likest.and_then(|(_, description)| after.remove(&description)) {
            Some(new) => pairs.push((old, new)),
            None => changes.push((format!("Operation removed: {}", old.counted()), -old.minutes)),
        }
    }
    changes.extend(after.values().map(|new| (format!("Operation added: {}", new.counted()), new.minutes)));
    for (old, new) in &pairs {
        changes.extend(difference(old, new).map(|it| (format!("Operation changed: {it}"), new.minutes - old.minutes)));
    }
    if changes.is_empty() {
        return vec!["Operations: none is added, removed or much changed".into()];
    }
    changes.sort_by(|(_, a), (_, b)| b.abs().total_cmp(&a.abs()));
    if changes.len() > MOST_LINES {
        let rest = changes.split_off(MOST_LINES - 1);
        changes.push((format!("{} more operations differ", rest.len()), rest.iter().map(|(_, it)| it).sum()));
    }
    let line = |(text, minutes): (String, f64)| match signed(minutes, 2) {
        Some(minutes) => format!("{text} ({minutes} min)"),
        None => text,
    };
    changes.into_iter().map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(step: &str, sides: [(&str, f64); 2], expected: Option<&str>) {
        let [old, new] =
            sides.map(|(text, minutes)| Work { description: text.into(), step, count: 1, minutes, ..Work::default() });
        assert_eq!(difference(&old, &new).as_deref(), expected);
    }

    #[test]
    fn other_words_are_a_change_unless_they_only_measure_the_part() {
        check(
            "heat treat",
            [("Harden: 45 HRC", 9.0), ("Harden: 58 HRC", 9.0)],
            Some("Harden: 45 HRC → Harden: 58 HRC"),
        );
        check("coat", [("Anodise", 1.0), ("Hard anodise", 1.0)], Some("Anodise → Hard anodise"));
        check(DEBURR, [("Deburr 500 mm of edges", 2.0), ("Deburr 510 mm of edges", 2.01)], None);
    }

    #[test]
    fn work_that_only_takes_longer_says_so() {
        check("mill", [("Mill pocket", 2.0), ("Mill pocket", 3.0)], Some("Mill pocket, only in its time"));
    }
}
