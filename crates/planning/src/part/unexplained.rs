//! Faces that no feature explains can still be milled, since cuts are found from faces alone. Each patch of them
//! stands in for a feature that has no id.

use foldhash::HashSet;
use sidecad_brep::geometry::{Axis, Frame};
use sidecad_features::{Feature, Kind, PartClass, Recognition, Role};
use sidecad_space::Workpiece;

/// A larger patch is lettering, a knurl or a mesh, whose plan would be slow and of no use.
const MOST_FACES: usize = 100;

/// A machined part's features with its patches after them, if it has any.
pub fn as_features(work: &Workpiece, recognition: &Recognition) -> Option<Recognition> {
    if recognition.unexplained.is_empty() || recognition.class == PartClass::Sheet {
        return None;
    }
    let mut left = HashSet::from_iter(recognition.unexplained.iter().copied());
    let mut features = recognition.features.clone();
    let mut unexplained = Vec::new();
    for &seed in &recognition.unexplained {
        if !left.contains(&seed) {
            continue;
        }
        let patch = work.flood([seed], |_, link| left.contains(&link.node));
        for node in &patch {
            left.remove(node);
        }
        if patch.len() > MOST_FACES {
            unexplained.extend(patch);
        } else {
            let inner = work.inner_sample(seed);
            features.push(
                Feature::new(Kind::Unexplained, Frame::along(Axis::new(inner.point, inner.normal)))
                    .with(Role::Wall, patch),
            );
        }
    }
    let Recognition { class, stock, .. } = *recognition;
    Some(Recognition {
        class,
        stock,
        features,
        unexplained,
        made_from: recognition.made_from.clone(),
        patterns: Vec::new(),
        diagnostics: Vec::new(),
    })
}
