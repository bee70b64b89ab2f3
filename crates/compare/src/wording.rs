//! The labels of a comparison in words.

use sidecad_base::units::Units;
use sidecad_features::SizeName;

use crate::change::{Aspect, Change, ChangedFeature, Difference, Status};
use crate::comparison::{PartChange, RequirementChange};
use crate::registration::Overlap;
use crate::subject::{REFERENCE, Subject, TARGET, is_loose};

/// What a reader must know of a pose that no faces hold.
pub fn doubt(Overlap { share, is_sure }: Overlap, is_redesign: bool) -> String {
    let doubt = if is_sure { "the pose is clear" } else { "other poses fit nearly as well, so check the pictures" };
    let what = if is_redesign { "Redesigned" } else { "Few faces stayed" };
    format!("{what}: lined up by the {}% of material in common; {doubt}", (100.0 * share).round())
}

impl RequirementChange {
    fn latest_side(&self) -> usize {
        if self.nodes[TARGET].is_empty() { REFERENCE } else { TARGET }
    }

    /// Where it is.
    pub fn title(&self, subjects: [&Subject; 2]) -> String {
        const MOST_NAMED: usize = 4;
        let side = self.latest_side();
        let (body, nodes) = (&subjects[side].model.bodies[self.bodies[side]], &self.nodes[side]);
        let faces =
            nodes.iter().take(MOST_NAMED).map(|&node| body.faces[body.graph.nodes[node].faces[0]].origin.entity);
        let faces: String = faces.map(|entity| format!(" #{entity}")).collect();
        match nodes.len() {
            0 => "the part".into(),
            1 => format!("face{faces}"),
            2..=MOST_NAMED => format!("faces{faces}"),
            count => format!("faces{faces} and {} more", count - MOST_NAMED),
        }
    }

    /// What became of it.
    pub fn text(&self, units: Units) -> String {
        match &self.callouts {
            [Some(old), Some(new)] => format!("{} → {}", old.text(units), new.text(units)),
            [Some(old), None] => format!("{} removed", old.text(units)),
            [None, new] => format!("{} added", new.as_ref().map(|new| new.text(units)).unwrap_or_default()),
        }
    }
}

pub fn part_name(subject: &Subject, body: usize) -> String {
    let name = &subject.model.part_of(body).product.name;
    if name.is_empty() { format!("body {body}") } else { name.clone() }
}

/// None for an instance that is where it was.
pub fn part_line(subjects: [&Subject; 2], part: &PartChange, units: Units) -> Option<String> {
    let name = |side: usize| {
        let subject = subjects[side];
        let (body, _) = part.ends[side]?;
        Some(match (is_loose(&subject.model, body), subject.lone_solid()) {
            (true, Some(_)) => "construction surface".into(),
            (true, None) => format!("construction surface in {}", part_name(subject, body)),
            (false, _) => format!("part {}", part_name(subject, body)),
        })
    };
    let moved = part.moved.map(|distance| {
        if units.length(distance) == "0" { "rotated".into() } else { format!("moved by {}", units.length(distance)) }
    });
    let what = match part.status {
        Status::Added => "added".into(),
        Status::Removed => "removed".into(),
        Status::Differed if part.is_mirrored => "mirrored".into(),
        Status::Differed | Status::Common => moved?,
    };
    Some(format!("{} {what}", name(TARGET).or_else(|| name(REFERENCE))?))
}

fn title(subject: &Subject, changed: &ChangedFeature, units: Units) -> String {
    let Some(feature) = changed.feature.map(|index| &subject.features[changed.body].features[index]) else {
        let body = &subject.model.bodies[changed.body];
        let first =
            body.entities(body.graph.faces_of(changed.nodes.iter().copied())).into_iter().min().unwrap_or_default();
        return format!("unexplained faces at #{first}");
    };
    feature.mention(units)
}

impl Change {
    /// The feature as it was, unless only the target has it as one feature.
    fn named<'a>(&self, subjects: [&'a Subject; 2]) -> Option<(&'a Subject, &ChangedFeature)> {
        match &self.ends {
            [Some(ChangedFeature { feature: None, .. }) | None, Some(new)] => Some((subjects[TARGET], new)),
            [old, _] => old.as_ref().map(|old| (subjects[REFERENCE], old)),
        }
    }

    pub fn title(&self, subjects: [&Subject; 2], units: Units) -> String {
        self.named(subjects).map(|(subject, changed)| title(subject, changed, units)).unwrap_or_default()
    }

    /// All those of the feature that its title names.
    pub fn sizes(&self, subjects: [&Subject; 2], units: Units) -> String {
        let feature = self.named(subjects).and_then(|(it, own)| Some(&it.features[own.body].features[own.feature?]));
        Vec::from_iter(feature.into_iter().flat_map(|it| it.sizes_in_order()).map(|size| size.text(units))).join(", ")
    }

    /// What became of it. Nothing, for a common feature.
    pub fn text(&self, units: Units) -> String {
        if self.status == Status::Common {
            return String::new();
        }
        let became = match &self.ends {
            [Some(old), Some(new)] => (old.kind != new.kind).then(|| format!("now {}", new.kind)),
            [Some(_), None] => return "removed".into(),
            [None, _] => return "added".into(),
        };
        // That another kind lacks some of the old one's sizes goes without saying.
        let is_news = |it: &&Difference| became.is_none() || it.values[TARGET].is_some() || it.aspect == Aspect::Shape;
        let differences = self.differences.iter().filter(is_news).map(|difference| difference.text(units));
        became.iter().cloned().chain(differences).collect::<Vec<_>>().join(", ")
    }
}

impl Difference {
    /// Such as `depth 10 → 12` or `moved by 2`.
    pub fn text(&self, units: Units) -> String {
        let [before, after] =
            self.values.map(|value| value.map_or("none".into(), |value| units.figure(value, self.unit)));
        let name = self.aspect.name().replace('_', " ");
        match (&self.aspect, self.values) {
            (Aspect::Position, _) => format!("moved by {after}"),
            (Aspect::Tilt, _) => format!("tilted by {after}"),
            (Aspect::Shape, [_, Some(_)]) => format!("reshaped by {after}"),
            (Aspect::Shape, [_, None]) => "reshaped".into(),
            (Aspect::Size(_), [None, _]) => format!("with {name} {after}"),
            (Aspect::Size(SizeName::Diameter), [_, Some(_)]) => format!("Ø{before} → Ø{after}"),
            (Aspect::Size(_), _) => format!("{name} {before} → {after}"),
        }
    }
}
