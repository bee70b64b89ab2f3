//! Where annotations came from, if not from a caller: a drawing, or the revision before. With what those left open.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use sidecad_annotations::{Callout, Layer, Scope, Topic};
use sidecad_compare::{Fate, Followed};
use sidecad_drawing::{Item, Reading, Verdict};

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Sources {
    pub drawing: Option<StoredDrawing>,
    /// The name of the revision that `inherited` came from.
    pub inherited_from: String,
    /// As the comparison had it; `followed` also hears the drawing.
    pub inherited: Vec<Inherited>,
    /// The annotations that its drawing stored, or that were accepted from it. A new drawing replaces these.
    pub drawn: Layer,
    /// Those that were inherited, and have given way to its drawing.
    pub displaced: Layer,
    /// The ids of callouts. An answer, which is an annotation of the same kind there, counts for as long as it stays.
    pub dismissed: BTreeSet<String>,
    pub answered: BTreeSet<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct StoredDrawing {
    pub name: String,
    /// The hash of its file.
    pub id: String,
    pub reading: Reading,
    /// What it surely asks.
    pub sure: Layer,
}

/// A callout of the revision before.
#[derive(Clone, Serialize, Deserialize)]
pub struct Inherited {
    pub followed: Followed,
    /// Whether it came from a drawing, so that a new one takes its place.
    pub is_drawn: bool,
}

/// What has become of a drawing's callout.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    Stored,
    Settled,
    /// With how it was read. One that was sure has been removed since, or has given way to what was typed.
    Open(Verdict),
}

/// Stays the same for as long as the callout does.
pub fn callout_id(callout: &impl Serialize) -> String {
    blake3::hash(serde_json::json!(callout).to_string().as_bytes()).to_hex()[..12].into()
}

pub fn read_callout((topic, value): &(Topic, String)) -> Option<Callout> {
    Callout::read(value, Some(*topic)).ok()
}

/// With no faces, both scopes that may stand for the whole part.
pub(super) fn scopes(body: Option<usize>, faces: &[u64]) -> Vec<Scope> {
    match body {
        Some(body) if !faces.is_empty() => faces.iter().map(|&face| Scope::Face(body, face)).collect(),
        _ => [Scope::Everywhere].into_iter().chain(body.map(Scope::Body)).collect(),
    }
}

/// Whether each of some faces has a callout that passes; with none, whether the whole part has.
pub(super) fn all_have(layer: &Layer, body: Option<usize>, faces: &[u64], passes: impl Fn(&Callout) -> bool) -> bool {
    let mut have = scopes(body, faces).into_iter().map(|scope| layer.at(scope).iter().any(&passes));
    if faces.is_empty() { have.any(|it| it) } else { have.all(|it| it) }
}

pub fn is_stored(layer: &Layer, body: Option<usize>, faces: &[u64], callout: &Callout) -> bool {
    all_have(layer, body, faces, |own| own == callout)
}

/// A callout of the same kind in any of some scopes.
pub(super) fn rival<'a>(layer: &'a Layer, scopes: &[Scope], callout: &Callout) -> Option<&'a Callout> {
    scopes.iter().flat_map(|&scope| layer.at(scope)).find(|own| own.key() == callout.key())
}

/// Likewise, or a fit where it is a thread, or a thread where it is a fit.
pub(super) fn contender<'a>(layer: &'a Layer, scopes: &[Scope], callout: &Callout) -> Option<&'a Callout> {
    scopes.iter().flat_map(|&scope| layer.at(scope)).find(|own| {
        own.key() == callout.key()
            || matches!(
                (own.topic(), callout.topic()),
                (Topic::Thread, Topic::Dimension) | (Topic::Dimension, Topic::Thread)
            )
    })
}

impl Inherited {
    /// One that has no faces on the new revision, and nothing to accept.
    pub fn loose(text: String, cause: String, is_drawn: bool) -> Self {
        Self { followed: Followed { text, cause, ..Followed::default() }, is_drawn }
    }

    /// Whether its faces have a callout of its kind.
    pub(super) fn is_answered(&self, layer: &Layer) -> bool {
        let Followed { callout, body, faces, .. } = &self.followed;
        callout
            .as_ref()
            .and_then(read_callout)
            .is_some_and(|own| all_have(layer, *body, faces, |it| it.key() == own.key()))
    }
}

impl Sources {
    pub(super) fn items(&self) -> impl Iterator<Item = &Item> {
        self.drawing.iter().flat_map(|drawing| &drawing.reading.items)
    }

    pub(super) fn body(&self) -> Option<usize> {
        self.drawing.as_ref().and_then(|drawing| drawing.reading.body)
    }

    /// Whether as many of an item's candidates as it is for have a callout that passes.
    pub(super) fn is_met(&self, item: &Item, layer: &Layer, passes: impl Fn(&Callout) -> bool) -> bool {
        item.targets.iter().filter(|it| all_have(layer, self.body(), &it.faces, &passes)).count() >= item.wanted
    }

    /// Whether its faces have another callout of its kind; with no candidates, whether any have this one.
    pub(super) fn is_answered(&self, item: &Item, layer: &Layer) -> bool {
        item.callout().is_some_and(|own| match item.targets.len() {
            0 => layer.groups().iter().any(|it| !it.faces.is_empty() && it.callouts.contains(&own)),
            count => count == item.wanted && self.is_met(item, layer, |it| it.key() == own.key() && *it != own),
        })
    }

    fn is_settled(&self, id: &String, is_answered: impl FnOnce() -> bool) -> bool {
        self.dismissed.contains(id) || self.answered.contains(id) && is_answered()
    }

    pub fn standing(&self, item: &Item, layer: &Layer) -> Standing {
        if item.callout().is_some_and(|callout| self.is_met(item, layer, |own| *own == callout)) {
            Standing::Stored
        } else if item.verdict == Verdict::Covered
            || self.is_settled(&callout_id(item), || self.is_answered(item, layer))
        {
            Standing::Settled
        } else {
            Standing::Open(item.verdict)
        }
    }

    /// Why an item is open, or what was changed in storing it.
    pub fn remark(&self, item: &Item, layer: &Layer) -> String {
        match (self.standing(item, layer), item.verdict) {
            (Standing::Open(_), Verdict::Sure) => {
                let scopes = scopes(self.body(), &item.targets[0].faces);
                match item.callout().and_then(|own| contender(layer, &scopes, &own).filter(|typed| **typed != own)) {
                    Some(typed) => format!("`{typed}` was typed there, and holds"),
                    None => "it was stored, and has been removed".into(),
                }
            }
            (Standing::Open(_), _) | (Standing::Stored, Verdict::Sure) => item.remark.clone(),
            (Standing::Stored | Standing::Settled, _) => String::new(),
        }
    }

    pub fn needs_review(&self, inherited: &Inherited, layer: &Layer) -> bool {
        inherited.followed.fate == Fate::NeedsReview
            && !self.is_settled(&callout_id(&inherited.followed), || inherited.is_answered(layer))
    }

    /// What is still open, as the next revision gets it. `name` is this revision's.
    pub fn unsettled(&self, layer: &Layer, name: &str) -> Vec<Inherited> {
        let open = self.items().filter(|item| matches!(self.standing(item, layer), Standing::Open(_)));
        let drawn = open.map(|it| (it.callout().map_or_else(|| it.one_line(), |own| own.to_string()), true));
        let unreviewed = self.followed().into_iter().filter(|it| self.needs_review(it, layer));
        let all = BTreeSet::from_iter(drawn.chain(unreviewed.map(|it| (it.followed.text, it.is_drawn))));
        let cause = format!("it was still open in {name}; annotate its faces, and dismiss this");
        all.into_iter().map(|(text, is_drawn)| Inherited::loose(text, cause.clone(), is_drawn)).collect()
    }

    /// The callouts of a body that a plan would lack.
    pub fn open(&self, layer: &Layer, body: usize) -> Vec<Open> {
        let is_its = |own: Option<usize>| own.is_none_or(|own| own == body);
        let drawn =
            self.items().filter(|it| is_its(self.body()) && matches!(self.standing(it, layer), Standing::Open(_)));
        let drawn = drawn.map(|item| Open {
            subject: format!("the drawing's `{}`", item.one_line()),
            cause: self.remark(item, layer),
            faces: item.targets.iter().flat_map(|target| target.faces.clone()).collect(),
        });
        let followed =
            self.followed().into_iter().filter(|it| is_its(it.followed.body) && self.needs_review(it, layer));
        let unreviewed = followed.map(|Inherited { followed: Followed { text, cause, faces, .. }, .. }| Open {
            subject: format!("{}'s `{text}`", self.inherited_from),
            cause,
            faces,
        });
        drawn.chain(unreviewed).collect()
    }

    /// Those about the drawing as a whole, if it is this body's.
    pub fn drawing_warnings(&self, body: usize) -> impl Iterator<Item = &String> {
        let own = self.drawing.iter().filter(move |it| it.reading.body.is_none_or(|own| own == body));
        own.flat_map(|it| &it.reading.warnings)
    }

    /// What a plan of a body must warn of, each with the faces that it may be about.
    pub fn warnings(&self, layer: &Layer, body: usize) -> Vec<(String, Vec<u64>)> {
        let of_drawing = self.drawing_warnings(body).map(|it| (format!("the drawing: {it}"), Vec::new()));
        let warning = |Open { subject, cause, faces }| (format!("{subject} is not planned for: {cause}"), faces);
        of_drawing.chain(self.open(layer, body).into_iter().map(warning)).collect()
    }
}

/// A callout that is not among the annotations, and that nobody has settled.
pub struct Open {
    /// As in "the drawing's `M6`".
    pub subject: String,
    pub cause: String,
    pub faces: Vec<u64>,
}
