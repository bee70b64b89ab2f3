//! Where annotations came from, if not from a caller: a drawing, or the revision before. With what those left open.
//!
//! What a caller types holds over a drawing, and a revision's own drawing over what it inherits. Whatever gives way is
//! open until a person has settled it.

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
    pub inherited: Vec<Inherited>,
    /// The annotations that came from its drawing, or from that of an earlier revision. A new drawing replaces these.
    pub drawn: Layer,
    /// The ids of the callouts that a person has dismissed, or has answered with an annotation.
    pub settled: BTreeSet<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct StoredDrawing {
    pub name: String,
    /// The hash of its file.
    pub id: String,
    pub reading: Reading,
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
fn scopes(body: Option<usize>, faces: &[u64]) -> Vec<Scope> {
    match body {
        Some(body) if !faces.is_empty() => faces.iter().map(|&face| Scope::Face(body, face)).collect(),
        _ => [Scope::Everywhere].into_iter().chain(body.map(Scope::Body)).collect(),
    }
}

/// Whether each of some faces has a callout that passes; with none, whether the whole part has.
fn all_have(layer: &Layer, body: Option<usize>, faces: &[u64], passes: impl Fn(&Callout) -> bool) -> bool {
    let mut have = scopes(body, faces).into_iter().map(|scope| layer.at(scope).iter().any(&passes));
    if faces.is_empty() { have.any(|it| it) } else { have.all(|it| it) }
}

pub fn is_stored(layer: &Layer, body: Option<usize>, faces: &[u64], callout: &Callout) -> bool {
    all_have(layer, body, faces, |own| own == callout)
}

/// A callout of the same kind in any of some scopes.
fn rival<'a>(layer: &'a Layer, scopes: &[Scope], callout: &Callout) -> Option<&'a Callout> {
    scopes.iter().flat_map(|&scope| layer.at(scope)).find(|own| own.key() == callout.key())
}

impl Inherited {
    /// One that has no faces on the new revision, and nothing to accept.
    pub fn loose(text: String, cause: String) -> Self {
        Self { followed: Followed { text, cause, ..Followed::default() }, is_drawn: true }
    }
}

impl Sources {
    fn items(&self) -> impl Iterator<Item = &Item> {
        self.drawing.iter().flat_map(|drawing| &drawing.reading.items)
    }

    fn body(&self) -> Option<usize> {
        self.drawing.as_ref().and_then(|drawing| drawing.reading.body)
    }

    /// Whether as many of an item's candidates as it is for have a callout that passes.
    fn is_met(&self, item: &Item, layer: &Layer, passes: impl Fn(&Callout) -> bool) -> bool {
        item.targets.iter().filter(|it| all_have(layer, self.body(), &it.faces, &passes)).count() >= item.wanted
    }

    pub fn standing(&self, item: &Item, layer: &Layer) -> Standing {
        if item.callout().is_some_and(|callout| self.is_met(item, layer, |own| *own == callout)) {
            Standing::Stored
        } else if item.verdict == Verdict::Covered || self.settled.contains(&callout_id(item)) {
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
                match item.callout().and_then(|own| rival(layer, &scopes, &own).filter(|typed| **typed != own)) {
                    Some(typed) => format!("`{typed}` was typed there, and holds"),
                    None => "it was stored, and has been removed".into(),
                }
            }
            (Standing::Open(_), _) | (Standing::Stored, Verdict::Sure) => item.remark.clone(),
            (Standing::Stored | Standing::Settled, _) => String::new(),
        }
    }

    pub fn needs_review(&self, followed: &Followed) -> bool {
        followed.fate == Fate::NeedsReview && !self.settled.contains(&callout_id(followed))
    }

    /// What is still open, as the next revision gets it. `name` is this revision's.
    pub fn unsettled(&self, layer: &Layer, name: &str) -> Vec<Inherited> {
        let open = self.items().filter(|item| matches!(self.standing(item, layer), Standing::Open(_)));
        let drawn = open.map(|it| (it.callout().map_or_else(|| it.one_line(), |own| own.to_string()), true));
        let unreviewed = self.inherited.iter().filter(|it| self.needs_review(&it.followed));
        let all = BTreeSet::from_iter(drawn.chain(unreviewed.map(|it| (it.followed.text.clone(), it.is_drawn))));
        let cause = format!("it was still open in {name}; annotate its faces, and dismiss this");
        all.into_iter()
            .map(|(text, is_drawn)| Inherited { is_drawn, ..Inherited::loose(text, cause.clone()) })
            .collect()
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
        let followed = self.inherited.iter().map(|it| &it.followed);
        let unreviewed = followed.filter(|it| is_its(it.body) && self.needs_review(it)).map(|it| Open {
            subject: format!("{}'s `{}`", self.inherited_from, it.text),
            cause: it.cause.clone(),
            faces: it.faces.clone(),
        });
        drawn.chain(unreviewed).collect()
    }

    /// What a plan of a body must warn of, each with the faces that it may be about.
    pub fn warnings(&self, layer: &Layer, body: usize) -> Vec<(String, Vec<u64>)> {
        let own = self.drawing.iter().filter(|it| it.reading.body.is_none_or(|own| own == body));
        let of_drawing = own.flat_map(|it| &it.reading.warnings).map(|it| (format!("the drawing: {it}"), Vec::new()));
        let warning = |Open { subject, cause, faces }| (format!("{subject} is not planned for: {cause}"), faces);
        of_drawing.chain(self.open(layer, body).into_iter().map(warning)).collect()
    }

    /// Stores what a person has typed or accepted, which settles whatever asked another of its kind there.
    pub fn lay_typed(&mut self, layer: &mut Layer, typed: &Layer) {
        layer.merge(typed);
        self.drawn.remove(|scope, own| rival(typed, &[scope], own).is_some());
        let is_answered = |item: &&Item| {
            item.callout().is_some_and(|own| match item.targets.len() {
                0 => typed.groups().iter().any(|it| !it.faces.is_empty() && it.callouts.contains(&own)),
                count => count == item.wanted && self.is_met(item, typed, |it| it.key() == own.key() && *it != own),
            })
        };
        let is_reviewed = |it: &&Followed| {
            let callout = it.callout.as_ref().and_then(read_callout);
            callout.is_some_and(|own| all_have(typed, it.body, &it.faces, |typed| typed.key() == own.key()))
        };
        let followed = self.inherited.iter().map(|it| &it.followed).filter(|it| it.fate == Fate::NeedsReview);
        let of_items = self.items().filter(is_answered).map(callout_id);
        let ids = Vec::from_iter(of_items.chain(followed.filter(is_reviewed).map(callout_id)));
        self.settled.extend(ids);
    }

    /// Puts a drawing in the place of any before it. `sure` is what it surely asks.
    pub fn lay_drawing(&mut self, layer: &mut Layer, drawing: Option<StoredDrawing>, mut sure: Layer) {
        self.drawing = drawing;
        // What was accepted stays, where this drawing proposes the same for the same faces.
        let mut kept = std::mem::take(&mut self.drawn);
        kept.remove(|scope, own| !layer.at(scope).contains(own));
        layer.remove(|scope, own| kept.at(scope).contains(own));
        let proposals = self.items().filter(|it| it.verdict != Verdict::Sure && it.callout.is_some());
        let proposed = BTreeSet::from_iter(proposals.flat_map(|item| {
            let all = item.targets.iter().flat_map(|target| scopes(self.body(), &target.faces));
            all.map(|scope| (scope, item.callout.clone()))
        }));
        kept.remove(|scope, own| !proposed.contains(&(scope, Some((own.topic(), own.value())))));

        let carried = self.inherited.iter().map(|it| &it.followed).filter(|it| it.fate == Fate::Carried);
        let carried = BTreeSet::from_iter(
            carried.flat_map(|it| scopes(it.body, &it.faces).into_iter().map(|scope| (scope, it.text.clone()))),
        );
        sure.remove(|scope, own| {
            let rivals = if matches!(scope, Scope::Face(..)) { vec![scope] } else { scopes(self.body(), &[]) };
            rival(layer, &rivals, own).is_some_and(|it| it == own || !carried.contains(&(scope, it.to_string())))
        });
        kept.merge(&sure);
        layer.merge(&kept);
        self.drawn = kept;
        self.revise_fates(layer);
    }

    /// After a drawing has been laid over what was inherited.
    fn revise_fates(&mut self, layer: &Layer) {
        // What an earlier drawing left open, this one asks anew or not at all.
        self.inherited.retain(|it| !it.is_drawn || it.followed.callout.is_some());
        for Inherited { followed, is_drawn } in self.inherited.iter_mut().filter(|it| it.followed.fate != Fate::Lost) {
            let Some(own) = followed.callout.as_ref().and_then(read_callout) else { continue };
            let asked = rival(&self.drawn, &scopes(followed.body, &followed.faces), &own);
            (followed.fate, followed.cause) = match asked {
                _ if is_stored(layer, followed.body, &followed.faces, &own) => continue,
                Some(other) if *is_drawn => (Fate::Lost, format!("the new drawing asks `{other}`")),
                Some(other) => (Fate::NeedsReview, format!("it was typed, and the new drawing asks `{other}`")),
                None if *is_drawn => (Fate::Lost, "the new drawing does not ask it".into()),
                None => continue,
            };
            followed.proposal.take_if(|_| *is_drawn);
        }
    }
}

/// A callout that is not among the annotations, and that nobody has settled.
pub struct Open {
    /// As in "the drawing's `M6`".
    pub subject: String,
    pub cause: String,
    pub faces: Vec<u64>,
}
