//! Puts what is typed, drawn and inherited into one layer.
//!
//! What a caller types holds over a drawing, and a revision's own drawing over what it inherits.

use std::collections::{BTreeMap, BTreeSet};

use sidecad_annotations::{Callout, Layer, Scope, Topic};
use sidecad_compare::{Fate, Followed};
use sidecad_drawing::{Item, Verdict};

use super::sources::{
    Inherited, Sources, StoredDrawing, callout_id, contender, is_stored, read_callout, rival, scopes,
};

/// Of the inherited callouts that a drawing has a say on.
enum Clash<'a> {
    /// It asks another of the kind there, or a fit for a thread, or a thread for a fit.
    With(&'a Callout),
    /// It asks the same thread, and only of other faces.
    Elsewhere,
}

impl Sources {
    /// Stores what a person has typed or accepted, which answers whatever asked another of its kind there.
    pub fn lay_typed(&mut self, layer: &mut Layer, typed: &Layer) {
        layer.merge(typed);
        self.drawn.remove(|scope, own| rival(typed, &[scope], own).is_some_and(|it| it != own));
        let items = self.items().filter(|item| self.is_answered(item, typed)).map(callout_id);
        let followed = self.followed().into_iter().filter(|it| it.followed.fate == Fate::NeedsReview);
        let reviewed = followed.filter(|it| it.is_answered(typed)).map(|it| callout_id(&it.followed));
        let ids = Vec::from_iter(items.chain(reviewed));
        self.answered.extend(ids);
    }

    /// Stores a proposal on some of its candidates. If those are as many as it is for, it leaves the others.
    pub fn lay_accepted(&mut self, layer: &mut Layer, accepted: &Layer, id: &str, is_drawn: bool) {
        let item = self.items().find(|item| callout_id(item) == id);
        let whole = item.filter(|item| self.is_met(item, accepted, |_| true));
        let places = BTreeSet::from_iter(whole.into_iter().flat_map(|item| self.places(item)));
        let is_withdrawn = |scope, own: &Callout| places.contains(&(scope, own.to_string()));
        layer.remove(|scope, own| is_withdrawn(scope, own) && self.drawn.at(scope).contains(own));
        self.drawn.remove(is_withdrawn);
        self.lay_typed(layer, accepted);
        if is_drawn {
            self.drawn.merge(accepted);
        }
    }

    /// Under all that the revision has of its own.
    pub fn lay_inherited(&mut self, layer: &mut Layer, from: String, inherited: Vec<Inherited>, carried: Layer) {
        (self.inherited_from, self.inherited, self.displaced) = (from, inherited, carried);
        self.lay_drawing(layer, self.drawing.clone());
    }

    /// Puts a drawing in the place of any before it. With none, what was inherited holds again.
    pub fn lay_drawing(&mut self, layer: &mut Layer, drawing: Option<StoredDrawing>) {
        let mut accepted = std::mem::take(&mut self.drawn);
        accepted.remove(|scope, own| !layer.at(scope).contains(own));
        layer.remove(|scope, own| accepted.at(scope).contains(own));
        let above = std::mem::replace(layer, std::mem::take(&mut self.displaced));
        layer.merge(&above);

        // What was accepted stays only where the very same is proposed again.
        let proposal = |item: &Item| (item.verdict != Verdict::Sure).then(|| callout_id(&(&item.words, &item.targets)));
        let before = BTreeSet::from_iter(self.items().filter_map(proposal));
        self.drawing = drawing;
        let again = self.items().filter(|item| proposal(item).is_some_and(|it| before.contains(&it)));
        let again = BTreeSet::from_iter(again.flat_map(|item| self.places(item)));
        accepted.remove(|scope, own| !again.contains(&(scope, own.to_string())));

        if let Some(asked) = self.asked() {
            let (mut carried, mut sure, mut displaced) = (self.carried(), asked.clone(), layer.clone());
            // What a person has put back over this very demand is theirs.
            let reviews = self.followed().into_iter().map(|it| it.followed);
            for review in reviews.filter(|it| self.answered.contains(&callout_id(it))) {
                for scope in scopes(review.body, &review.faces) {
                    if above.at(scope).iter().any(|own| own.to_string() == review.text) {
                        carried.remove(&(scope, review.text.clone()));
                    }
                }
            }
            displaced.remove(|scope, own| {
                let is_drawn = carried.get(&(scope, own.to_string()));
                !is_drawn.is_some_and(|&is_drawn| is_drawn || clash(asked, &[scope], own).is_some())
            });
            layer.remove(|scope, own| displaced.at(scope).contains(own));
            let dismissed = self.items().filter(|item| self.dismissed.contains(&callout_id(item)));
            let dismissed = BTreeSet::from_iter(dismissed.flat_map(|item| self.places(item)));
            sure.remove(|scope, own| {
                let rivals = if matches!(scope, Scope::Face(..)) { vec![scope] } else { scopes(self.body(), &[]) };
                contender(layer, &rivals, own).is_some() || dismissed.contains(&(scope, own.to_string()))
            });
            accepted.merge(&sure);
            self.displaced = displaced;
        }
        layer.merge(&accepted);
        self.drawn = accepted;
    }

    /// Those of a layer's callouts that came from a drawing, this revision's or an earlier one's.
    pub fn of_drawings(&self, layer: &Layer) -> Layer {
        let (carried, mut drawn) = (self.carried(), layer.clone());
        drawn.remove(|scope, own| {
            !self.drawn.at(scope).contains(own) && carried.get(&(scope, own.to_string())) != Some(&true)
        });
        drawn
    }

    /// What was inherited, with the fates that the revision's own drawing gives it.
    pub fn followed(&self) -> Vec<Inherited> {
        let Some(asked) = self.asked() else { return self.inherited.clone() };
        let revised = |inherited: &Inherited| {
            let Inherited { followed, is_drawn } = inherited.clone();
            // What an earlier drawing left open, this one asks anew or not at all.
            let Some(own) = followed.callout.as_ref().and_then(read_callout) else {
                return (!is_drawn).then(|| inherited.clone());
            };
            let is_typed = !is_drawn && followed.fate == Fate::Carried;
            let (fate, cause) = match clash(asked, &scopes(followed.body, &followed.faces), &own) {
                _ if followed.fate == Fate::Lost => return Some(inherited.clone()),
                Some(Clash::With(other)) if is_typed => {
                    (Fate::NeedsReview, format!("it was typed, and the new drawing asks `{other}`"))
                }
                Some(Clash::With(other)) => (Fate::Lost, format!("the new drawing asks `{other}`")),
                Some(Clash::Elsewhere) if is_typed => {
                    (Fate::NeedsReview, "it was typed, and the new drawing asks it of other faces".into())
                }
                _ if is_drawn && !is_stored(asked, followed.body, &followed.faces, &own) => {
                    (Fate::Lost, "the new drawing does not surely ask it there".into())
                }
                _ => return Some(inherited.clone()),
            };
            let proposal = followed.proposal.filter(|_| fate != Fate::Lost);
            Some(Inherited { followed: Followed { fate, cause, proposal, ..followed }, is_drawn })
        };
        let mut all = Vec::from_iter(self.inherited.iter().filter_map(revised));
        all.sort_by_key(|it| it.followed.fate);
        all
    }

    /// None unless there is a drawing that is this part's.
    fn asked(&self) -> Option<&Layer> {
        self.drawing.as_ref().filter(|it| !it.reading.is_in_doubt).map(|it| &it.sure)
    }

    /// Each callout that was carried, by its place and its text, and whether it came from a drawing.
    fn carried(&self) -> BTreeMap<(Scope, String), bool> {
        let mut all = BTreeMap::new();
        for Inherited { followed, is_drawn } in self.inherited.iter().filter(|it| it.followed.fate == Fate::Carried) {
            all.extend(
                scopes(followed.body, &followed.faces).into_iter().map(|it| ((it, followed.text.clone()), *is_drawn)),
            );
        }
        all
    }

    /// Likewise an item on each of its candidates.
    fn places(&self, item: &Item) -> Vec<(Scope, String)> {
        let text = item.callout().map(|callout| callout.to_string()).unwrap_or_default();
        item.targets.iter().flat_map(|it| scopes(self.body(), &it.faces)).map(|scope| (scope, text.clone())).collect()
    }
}

fn clash<'a>(asked: &'a Layer, scopes: &[Scope], own: &Callout) -> Option<Clash<'a>> {
    let is_thread = own.topic() == Topic::Thread;
    let unasked = Vec::from_iter(scopes.iter().copied().filter(|&scope| !asked.at(scope).contains(own)));
    let has_size = |it: &Callout| matches!((it, own), (Callout::Thread(a), Callout::Thread(b)) if a.has_size_of(b));
    match contender(asked, &unasked, own) {
        Some(other) => Some(Clash::With(other)),
        None if is_thread && !unasked.is_empty() => {
            asked.groups().iter().flat_map(|it| it.callouts).any(has_size).then_some(Clash::Elsewhere)
        }
        None => None,
    }
}
