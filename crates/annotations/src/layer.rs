//! A model's annotations, as they are stored.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sidecad_base::stored::{Envelope, ReadError};

use crate::callout::{Callout, Topic, lay_over};
use crate::error::CalloutError;

/// What callouts are on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scope {
    Everywhere,
    Body(usize),
    /// A body's index and a face's entity. All faces of a logical face have the same callouts.
    Face(usize, u64),
}

/// The callouts in each scope. No list is empty, and each is sorted by key.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(into = "Stored", try_from = "Stored")]
pub struct Layer(BTreeMap<Scope, Vec<Callout>>);

/// Faces of one body that have the same callouts; with no faces, the body; with no body either, the whole model.
pub struct Group<'a> {
    pub body: Option<usize>,
    pub faces: Vec<u64>,
    pub callouts: &'a [Callout],
}

/// Why stored annotations cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum LayerError {
    #[error(transparent)]
    Document(#[from] ReadError),
    #[error(transparent)]
    Callout(#[from] CalloutError),
}

const ENVELOPE: Envelope = Envelope::flat(1);

#[derive(Serialize, Deserialize)]
struct Stored {
    #[serde(default)]
    groups: Vec<StoredGroup>,
}

#[derive(Serialize, Deserialize)]
struct StoredGroup {
    body: Option<usize>,
    faces: Vec<u64>,
    /// As they display, in millimetres.
    callouts: Vec<(Topic, String)>,
}

impl Layer {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each new callout replaces those in its scope that have the same key. A datum's label leaves the faces that had
    /// it, and what is asked of the whole model replaces what was asked of single bodies.
    pub fn merge(&mut self, above: &Self) {
        let mut new_datums = foldhash::HashSet::default();
        for (scope, callouts) in &above.0 {
            new_datums.extend(callouts.iter().filter_map(Callout::datum_label).map(|label| (scope.body(), label)));
        }
        let everywhere = above.at(Scope::Everywhere);
        self.remove(|scope, callout| match callout.datum_label() {
            Some(label) => new_datums.contains(&(scope.body(), label)),
            None => matches!(scope, Scope::Body(_)) && everywhere.iter().any(|new| new.key() == callout.key()),
        });
        for (&scope, callouts) in &above.0 {
            self.lay_over(scope, callouts);
        }
    }

    pub(crate) fn lay_over(&mut self, scope: Scope, callouts: &[Callout]) {
        lay_over(self.0.entry(scope).or_default(), callouts);
    }

    pub fn remove(&mut self, unwanted: impl Fn(Scope, &Callout) -> bool) {
        self.0.retain(|&scope, callouts| {
            callouts.retain(|callout| !unwanted(scope, callout));
            !callouts.is_empty()
        });
    }

    pub fn at(&self, scope: Scope) -> &[Callout] {
        self.0.get(&scope).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn on_faces(&self, body: usize) -> impl Iterator<Item = (u64, &[Callout])> {
        let faces = self.0.range(Scope::Face(body, 0)..=Scope::Face(body, u64::MAX));
        faces.filter_map(|(scope, callouts)| Some((scope.face()?, callouts.as_slice())))
    }

    pub fn groups(&self) -> Vec<Group<'_>> {
        let mut groups = Vec::<Group>::new();
        let mut indices = foldhash::HashMap::default();
        for (&scope, callouts) in &self.0 {
            let texts: Vec<_> = callouts.iter().map(Callout::to_string).collect();
            let index = *indices.entry((scope.body(), scope.face().is_some(), texts)).or_insert(groups.len());
            if index == groups.len() {
                groups.push(Group { body: scope.body(), faces: Vec::new(), callouts });
            }
            groups[index].faces.extend(scope.face());
        }
        groups
    }

    pub fn to_json(&self) -> Vec<u8> {
        ENVELOPE.write(self).expect("numbers and strings are valid JSON")
    }

    pub fn from_json(bytes: &[u8]) -> Result<Self, LayerError> {
        Ok(ENVELOPE.read::<Stored>(bytes)?.try_into()?)
    }

    /// An estimate, which counts each callout twice to allow for its strings.
    pub fn heap_bytes(&self) -> usize {
        self.0.values().map(|callouts| size_of::<(Scope, Vec<Callout>)>() + 2 * size_of_val(&**callouts)).sum()
    }
}

impl From<Layer> for Stored {
    fn from(layer: Layer) -> Self {
        let group = |Group { body, faces, callouts }| StoredGroup {
            body,
            faces,
            callouts: callouts.iter().map(|callout| (callout.topic(), callout.value())).collect(),
        };
        Self { groups: layer.groups().into_iter().map(group).collect() }
    }
}

impl TryFrom<Stored> for Layer {
    type Error = CalloutError;

    fn try_from(Stored { groups }: Stored) -> Result<Self, CalloutError> {
        let mut layer = Self::default();
        for StoredGroup { body, faces, callouts } in groups {
            let callouts = callouts.iter().map(|(topic, text)| Callout::read(text, Some(*topic)));
            let callouts = callouts.collect::<Result<Vec<_>, _>>()?;
            match body {
                Some(body) if !faces.is_empty() => {
                    layer.0.extend(faces.into_iter().map(|face| (Scope::Face(body, face), callouts.clone())));
                }
                _ => {
                    layer.0.insert(body.map_or(Scope::Everywhere, Scope::Body), callouts);
                }
            }
        }
        Ok(layer)
    }
}

impl Scope {
    fn body(self) -> Option<usize> {
        match self {
            Self::Everywhere => None,
            Self::Body(body) | Self::Face(body, _) => Some(body),
        }
    }

    fn face(self) -> Option<u64> {
        match self {
            Self::Everywhere | Self::Body(_) => None,
            Self::Face(_, face) => Some(face),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Scope::{Body, Everywhere, Face};
    use super::*;

    type Rows<'a> = &'a [(Scope, &'a str)];

    fn layer(rows: Rows) -> Layer {
        let mut layer = Layer::default();
        for &(scope, text) in rows {
            layer.lay_over(scope, &[Callout::read(text, None).unwrap()]);
        }
        layer
    }

    #[track_caller]
    fn check(below: Rows, above: Rows, expected: Rows) {
        let mut merged = layer(below);
        merged.merge(&layer(above));
        assert_eq!(merged, layer(expected));
        assert_eq!(Layer::from_json(&merged.to_json()).unwrap(), merged);
    }

    #[test]
    fn a_callout_replaces_only_those_with_its_key() {
        let face = Face(0, 7);
        check(
            &[(face, "Ra 3.2"), (face, "flatness 0.1"), (face, "parallelism 0.2 A")],
            &[(face, "flatness 0.05")],
            &[(face, "Ra 3.2"), (face, "flatness 0.05"), (face, "parallelism 0.2 A")],
        );
    }

    #[test]
    fn a_datum_moves_within_its_body() {
        check(
            &[(Face(0, 7), "datum A"), (Face(1, 8), "datum A")],
            &[(Face(0, 9), "datum A")],
            &[(Face(0, 9), "datum A"), (Face(1, 8), "datum A")],
        );
    }

    #[test]
    fn what_is_asked_of_the_model_replaces_that_of_bodies_but_not_of_faces() {
        check(
            &[(Body(1), "Ra 6.3"), (Face(1, 8), "Ra 0.8")],
            &[(Everywhere, "Ra 3.2")],
            &[(Everywhere, "Ra 3.2"), (Face(1, 8), "Ra 0.8")],
        );
    }

    #[test]
    fn the_released_format_is_kept_and_a_later_one_is_refused() {
        let stored = br#"{"format":1,"groups":[{"body":0,"faces":[7,9],"callouts":[["thread","M6x1"]]}]}"#;
        assert_eq!(Layer::from_json(stored).unwrap(), layer(&[(Face(0, 7), "M6"), (Face(0, 9), "M6")]));
        assert_eq!(Layer::from_json(stored).unwrap().to_json(), stored);
        let later = Layer::from_json(br#"{"format":2}"#);
        assert!(matches!(later, Err(LayerError::Document(ReadError::OtherFormat { found: 2, .. }))));
    }
}
