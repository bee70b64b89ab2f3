//! The version of the rules, and the test that it is raised when their answers change.

/// Raised whenever a change to the rules changes what they find, so that what was stored from them is made again.
pub const VERSION: u32 = 7;

#[cfg(test)]
mod tests {
    use sidecad_base::cancel::Cancel;

    use super::VERSION;
    use crate::testing::fixture;
    use crate::{Feature, Options, Recognition, Stock, recognise};

    /// Its first line is the version. Each of the others is a fixture's name and the digest of its answer.
    const RECORD: &str = include_str!("version.txt");

    /// In hundredths. The offset keeps drawn sizes such as 3.175 off the steps of the rounding, where the last digits
    /// of one machine's arithmetic would decide.
    fn rounded(value: f64) -> i64 {
        (value * 100.0 + 0.137).round() as i64
    }

    /// Frames and directions are left out: on a symmetric feature, rounding errors choose among equal ones.
    fn feature_line(feature: &Feature, recognition: &Recognition) -> String {
        let mut roles = Vec::from_iter(feature.faces.iter().map(|(_, role)| format!("{role:?}")));
        roles.sort_unstable();
        let traits = Vec::from_iter(feature.traits.iter().map(|class| class.name()));
        let sizes = Vec::from_iter(feature.sizes.iter().map(|size| (size.name.name(), rounded(size.value))));
        let parent = feature.parent.map(|parent| recognition.features[parent].kind.name());
        let counts = [feature.approaches.len(), feature.meets.len(), feature.alternatives.len()];
        let (kind, profile) = (feature.kind.name(), feature.profile.name());
        format!(
            "{kind} {profile} {:?} {traits:?} {} {sizes:?} {roles:?} {parent:?} {counts:?}",
            feature.evidence, feature.through
        )
    }

    fn digest(recognition: &Recognition) -> String {
        let stock = match recognition.stock {
            Stock::Block(block) => Vec::from_iter(block.size.iter().copied().map(rounded)),
            Stock::Bar { diameter, length, .. } => vec![rounded(diameter), rounded(length)],
        };
        let mut lines = vec![format!("{:?} {stock:?} {}", recognition.class, recognition.unexplained.len())];
        lines.extend(recognition.features.iter().map(|feature| feature_line(feature, recognition)));
        lines.extend(recognition.patterns.iter().map(|pattern| format!("pattern of {}", pattern.members.len())));
        lines.extend(recognition.made_from.iter().map(|it| format!("{:?} {}", it.form, it.to_machine.len())));
        lines.sort_unstable();
        blake3::hash(lines.join("\n").as_bytes()).to_hex()[..16].into()
    }

    #[test]
    fn answers_change_only_with_the_version() {
        let mut lines = RECORD.lines();
        let recorded_version: u32 = lines.next().unwrap().parse().unwrap();
        let mut record = format!("{VERSION}\n");
        let mut changed = Vec::new();
        for (name, recorded) in lines.map(|line| line.split_once(' ').unwrap_or((line, ""))) {
            let found = digest(&recognise(&fixture(name), &Options::default(), &[], &Cancel::default()).unwrap());
            record += &format!("{name} {found}\n");
            if found != recorded {
                changed.push(name);
            }
        }
        assert_eq!(recorded_version, VERSION, "put this in crates/features/src/version.txt:\n{record}");
        assert!(
            changed.is_empty(),
            "the answers for {changed:?} have changed. Raise VERSION, unless it is only those fixtures that are new or \
             edited. The record would be:\n{record}"
        );
    }
}
