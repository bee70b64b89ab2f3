//! What a revision takes over from the one before.

use std::sync::Arc;

use sidecad_annotations::{Binder, Layer, Topic};
use sidecad_compare::{Fate, Followed};

use super::stored::Revision;
use crate::service::annotations::{Inherited, Sources, followed_annotation};
use crate::service::{CompareSettings, Compared, Result, Service};
use crate::store::ModelId;

/// The annotations of the revision before, on the faces of the new one.
#[derive(Default)]
pub struct Inheritance {
    carried: Layer,
    from: String,
    inherited: Vec<Inherited>,
}

impl Inheritance {
    pub fn is_empty(&self) -> bool {
        self.inherited.is_empty()
    }

    pub fn lay(&self, layer: &mut Layer, sources: &mut Sources) {
        sources.lay_inherited(layer, self.from.clone(), self.inherited.clone(), self.carried.clone());
    }
}

impl Service {
    pub(super) async fn inheritance(&self, from: &Revision, file: ModelId) -> Result<Inheritance> {
        let (layer, (theirs, _)) = tokio::try_join!(self.layer(from.id), self.sources(from.id))?;
        let mut all =
            Inheritance { from: from.name(), inherited: theirs.unsettled(&layer, &from.name()), ..Default::default() };
        let drawn = theirs.of_drawings(&layer);
        for is_drawn in [true, false] {
            let mut part = Layer::clone(&layer);
            part.remove(|scope, callout| drawn.at(scope).contains(callout) != is_drawn);
            if !part.is_empty() {
                let compared = self.compare_shapes([from.file, file], CompareSettings::usual([None; 2])).await?;
                let (carried, followed) = self.carry_annotations(compared, part.into()).await?;
                all.inherited.extend(followed.into_iter().map(|followed| Inherited { followed, is_drawn }));
                all.carried.merge(&carried);
            }
        }
        let (old, new) = tokio::try_join!(self.model(from.file), self.model(file))?;
        let cause = || format!("the file of {} has it, and this one has none", from.name());
        if old.pmi.is_semantic() && !new.pmi.is_semantic() {
            all.inherited.push(Inherited::loose("PMI".into(), cause(), false));
        }
        let is_annotated = layer.groups().iter().flat_map(|it| it.callouts).any(|it| it.topic() == Topic::Material);
        if let Some(material) = old.pmi.materials.first().filter(|_| new.pmi.materials.is_empty() && !is_annotated) {
            let mut row = Inherited::loose(format!("material: {}", material.what), cause(), false);
            row.followed.callout = Some((Topic::Material, material.what.clone()));
            row.followed.proposal.clone_from(&row.followed.callout);
            all.inherited.push(row);
        }
        all.inherited.sort_by_key(|it| it.followed.fate);
        Ok(all)
    }

    /// What becomes of the reference's annotations on the target, and those of them that are carried.
    pub(in crate::service) async fn carry_annotations(
        &self,
        compared: Arc<Compared>,
        layer: Arc<Layer>,
    ) -> Result<(Layer, Vec<Followed>)> {
        let follow = move |cancel: &_| {
            let models = compared.subjects.each_ref().map(|subject| &*subject.model);
            let mut followed = sidecad_compare::follow(models, &compared.comparison, &layer, cancel)?;
            let (mut carried, features) = (Layer::default(), Vec::new());
            for one in followed.iter_mut().filter(|one| one.fate == Fate::Carried) {
                let annotation = followed_annotation(one);
                let mut binder = Binder::new(models[1], &features, cancel);
                match binder.add(&annotation) {
                    Ok(()) => carried.merge(&binder.finish()),
                    Err(error) => {
                        (one.fate, one.cause, one.proposal) = (Fate::NeedsReview, error.fault.to_string(), None)
                    }
                }
                cancel.check()?;
            }
            Ok((carried, followed))
        };
        self.workers.run(follow).await
    }
}
