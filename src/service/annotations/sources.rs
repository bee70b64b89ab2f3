//! Where annotations came from, if not from a caller: a drawing, or the revision before. With what those left open.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use sidecad_annotations::{Callout, Layer, Scope, Topic};
use sidecad_compare::{Fate, Followed};
use sidecad_drawing::{Item, Reading, Verdict};

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Sources {
    pub drawing: Option<StoredDrawing>,
    /// The name of the revision that `followed` came from.
    pub followed_from: String,
    pub followed: Vec<Followed>,
    /// What its drawing asks, or that of the revision from which it took its annotations. A new drawing replaces these.
    pub drawn: BTreeSet<(Topic, String)>,
    /// The ids of callouts.
    pub dismissed: BTreeSet<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct StoredDrawing {
    pub name: String,
    /// The hash of its file.
    pub id: String,
    pub reading: Reading,
}

/// What has become of a drawing's callout.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    Stored,
    Settled,
    /// With how it was read. One that was sure has been removed since.
    Open(Verdict),
}

impl Standing {
    /// What there is to say of an item that stands so.
    pub fn remark(self, item: &Item) -> &str {
        match (self, item.verdict) {
            (Self::Open(Verdict::Sure), _) => "it was stored, and has been removed",
            (Self::Open(_), _) | (Self::Stored, Verdict::Sure) => &item.remark,
            (Self::Stored | Self::Settled, _) => "",
        }
    }
}

/// Stays the same for as long as the callout does.
pub fn callout_id(callout: &impl Serialize) -> String {
    blake3::hash(serde_json::json!(callout).to_string().as_bytes()).to_hex()[..12].into()
}

pub fn read_callout((topic, value): &(Topic, String)) -> Option<Callout> {
    Callout::read(value, Some(*topic)).ok()
}

/// Whether each of some faces has a callout that passes; with none, whether the whole part has.
fn all_have(layer: &Layer, body: Option<usize>, faces: &[u64], passes: impl Fn(&Callout) -> bool) -> bool {
    let has = |scope| layer.at(scope).iter().any(&passes);
    match body {
        Some(body) if !faces.is_empty() => faces.iter().all(|&face| has(Scope::Face(body, face))),
        _ => has(Scope::Everywhere) || body.is_some_and(|body| has(Scope::Body(body))),
    }
}

pub fn is_stored(layer: &Layer, body: Option<usize>, faces: &[u64], callout: &Callout) -> bool {
    all_have(layer, body, faces, |own| own == callout)
}

impl Sources {
    pub fn standing(&self, item: &Item, layer: &Layer) -> Standing {
        let body = self.drawing.as_ref().and_then(|drawing| drawing.reading.body);
        let callout = item.callout();
        let are_met = |passes: &dyn Fn(&Callout) -> bool| {
            item.targets.iter().filter(|target| all_have(layer, body, &target.faces, passes)).count() >= item.wanted
        };
        // With no candidates, a person may have typed it in on whichever faces it is for.
        let is_anywhere =
            |callout: &Callout| layer.groups().iter().any(|it| !it.faces.is_empty() && it.callouts.contains(callout));
        match callout {
            Some(callout) if are_met(&|own| *own == callout) => Standing::Stored,
            // A contradiction stands until a person has looked at it.
            Some(callout)
                if item.verdict != Verdict::Contradicts
                    && are_met(&|own| own.key() == callout.key())
                    && item.targets.len() == item.wanted =>
            {
                Standing::Settled
            }
            Some(callout)
                if item.targets.is_empty() && callout.topic() == Topic::Dimension && is_anywhere(&callout) =>
            {
                Standing::Settled
            }
            _ if self.dismissed.contains(&callout_id(item)) => Standing::Settled,
            _ => Standing::Open(item.verdict),
        }
    }

    pub fn needs_review(&self, followed: &Followed, layer: &Layer) -> bool {
        let is_replaced =
            |callout: Callout| all_have(layer, followed.body, &followed.faces, |own| own.key() == callout.key());
        followed.fate == Fate::NeedsReview
            && !self.dismissed.contains(&callout_id(followed))
            && !read_callout(&followed.callout).is_some_and(is_replaced)
    }

    /// What is still open, as the next revision gets it: to be reviewed, and on no faces. `name` is this revision's.
    pub fn unsettled(&self, layer: &Layer, name: &str) -> Vec<Followed> {
        let items = self.drawing.iter().flat_map(|drawing| &drawing.reading.items);
        let drawn = items
            .filter(|item| matches!(self.standing(item, layer), Standing::Open(_)))
            .filter_map(|it| it.callout.as_ref());
        let inherited = self.followed.iter().filter(|it| self.needs_review(it, layer)).map(|it| &it.callout);
        let one = |callout: &(Topic, String)| Followed {
            callout: callout.clone(),
            fate: Fate::NeedsReview,
            former_faces: Vec::new(),
            body: None,
            faces: Vec::new(),
            cause: format!("it was still open in {name}; annotate its faces, and dismiss this"),
            proposal: None,
        };
        BTreeSet::from_iter(drawn.chain(inherited)).into_iter().map(one).collect()
    }

    /// For each callout of a body that a plan would lack: a warning, and the faces that it may be for.
    pub fn open(&self, layer: &Layer, body: usize) -> Vec<(String, Vec<u64>)> {
        let mut open = Vec::new();
        if let Some(StoredDrawing { reading, .. }) =
            self.drawing.as_ref().filter(|it| it.reading.body.is_none_or(|own| own == body))
        {
            open.extend(reading.warnings.iter().map(|warning| (format!("the drawing: {warning}"), Vec::new())));
            for item in &reading.items {
                let standing @ Standing::Open(_) = self.standing(item, layer) else { continue };
                let cause = standing.remark(item);
                let faces = item.targets.iter().flat_map(|target| target.faces.clone()).collect();
                open.push((
                    format!("the drawing's `{}` is not planned for: {cause}", item.words.replace('\n', " ")),
                    faces,
                ));
            }
        }
        for followed in
            self.followed.iter().filter(|it| it.body.is_none_or(|own| own == body) && self.needs_review(it, layer))
        {
            let Followed { callout: (_, text), cause, faces, .. } = followed;
            open.push((
                format!("{}'s `{text}` needs review, and is not planned for: {cause}", self.followed_from),
                faces.clone(),
            ));
        }
        open
    }

    /// Puts a drawing in the place of any before it. `sure` is what it surely asks.
    pub fn lay_drawing(&mut self, layer: &mut Layer, drawing: Option<StoredDrawing>, sure: &Layer) {
        let items = || drawing.iter().flat_map(|drawing| &drawing.reading.items);
        // What was accepted from the last drawing stays, where this one leaves the same callout open.
        let unsure =
            BTreeSet::from_iter(items().filter(|it| it.verdict != Verdict::Sure).filter_map(|it| it.callout.as_ref()));
        layer.remove(|_, callout| {
            let own = (callout.topic(), callout.value());
            self.drawn.contains(&own) && !unsure.contains(&own)
        });
        layer.merge(sure);
        // What an earlier drawing left open, this one asks anew or not at all.
        self.followed.retain(|it| {
            it.fate == Fate::Lost || it.proposal.is_some() || !it.faces.is_empty() || !self.drawn.contains(&it.callout)
        });
        for followed in self.followed.iter_mut().filter(|it| it.fate != Fate::Lost && self.drawn.contains(&it.callout))
        {
            let has_its_like =
                |it: Callout| all_have(layer, followed.body, &followed.faces, |own| own.key() == it.key());
            let is_kept = |it: Callout| is_stored(layer, followed.body, &followed.faces, &it);
            let callout = read_callout(&followed.callout);
            if !callout.clone().is_some_and(is_kept) && !unsure.contains(&followed.callout) {
                let cause = if callout.is_some_and(has_its_like) {
                    "the new drawing asks another"
                } else {
                    "the new drawing does not ask it"
                };
                (followed.fate, followed.cause, followed.proposal) = (Fate::Lost, cause.into(), None);
            }
        }
        self.drawn = items().filter_map(|item| item.callout.clone()).collect();
        self.drawing = drawing;
    }
}
