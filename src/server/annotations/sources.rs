//! A drawing's callouts and the tolerances that followed a revision, as the protocol has them.

use sidecad_annotations::Layer;
use sidecad_compare::Followed;
use sidecad_drawing::{Item, Target, Verdict};

use crate::server::proto::*;
use crate::service::annotations::{Inherited, Sources, Standing, StoredDrawing, callout_id, is_stored, read_callout};

pub fn drawing(sources: &Sources, layer: &Layer) -> Option<Drawing> {
    let StoredDrawing { name, id, reading, .. } = sources.drawing.as_ref()?;
    let message = |item: &Item| {
        let (callout, standing) = (item.callout(), sources.standing(item, layer));
        let status = match standing {
            Standing::Stored => CalloutStatus::Stored,
            Standing::Settled | Standing::Open(Verdict::Covered) => CalloutStatus::Settled,
            Standing::Open(Verdict::Sure | Verdict::Proposed) => CalloutStatus::Proposed,
            Standing::Open(Verdict::NoFace) => CalloutStatus::NoFace,
            Standing::Open(Verdict::Contradicts) => CalloutStatus::Contradicts,
            Standing::Open(Verdict::Unread) => CalloutStatus::Unread,
        };
        let candidate = |Target { faces }: &Target| CalloutCandidate {
            stored: callout.as_ref().is_some_and(|callout| is_stored(layer, reading.body, faces, callout)),
            faces: faces.clone(),
        };
        DrawingCallout {
            id: callout_id(item),
            words: item.words.clone(),
            text: callout.as_ref().map(ToString::to_string).unwrap_or_default(),
            status: status.into(),
            candidates: item.targets.iter().map(candidate).collect(),
            wanted: item.wanted as u32,
            remark: sources.remark(item, layer),
            page: item.page as u32,
            r#box: item.bounds.into(),
            open: matches!(standing, Standing::Open(_)),
        }
    };
    Some(Drawing {
        name: name.clone(),
        id: id.clone(),
        number: reading.number.clone(),
        revision: reading.revision.clone(),
        pages: reading.pages.iter().map(|&[width, height]| DrawingPage { width, height }).collect(),
        callouts: reading.items.iter().map(message).collect(),
        body: reading.body.map(|body| body as u32),
        warnings: reading.warnings.clone(),
    })
}

pub fn following(sources: &Sources, layer: &Layer) -> Option<Following> {
    let message = |inherited: &Inherited| {
        let followed = &inherited.followed;
        let Followed { text, fate, former_faces, body, faces, cause, proposal, .. } = followed;
        FollowedCallout {
            id: callout_id(followed),
            text: text.clone(),
            fate: match fate {
                sidecad_compare::Fate::Carried => Fate::Carried,
                sidecad_compare::Fate::NeedsReview => Fate::NeedsReview,
                sidecad_compare::Fate::Lost => Fate::Lost,
            }
            .into(),
            former_faces: former_faces.clone(),
            faces: faces.clone(),
            body: body.map(|body| body as u32),
            cause: cause.clone(),
            proposal: proposal.as_ref().and_then(read_callout).map(|it| it.to_string()).unwrap_or_default(),
            open: sources.needs_review(inherited, layer),
        }
    };
    let callouts = Vec::from_iter(sources.followed().iter().map(message));
    (!callouts.is_empty()).then(|| Following { from: sources.inherited_from.clone(), callouts })
}
