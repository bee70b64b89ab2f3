//! Carries one revision's annotations to the next, through the face map.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use sidecad_annotations::{Callout, Layer, SIZE_SLACK, Thread, Topic, diameter, first_face};
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_base::units::number;
use sidecad_brep::geometry::{Axis, Span, Surface, parallel};
use sidecad_brep::model::pmi::{Dimension, DimensionKind};
use sidecad_brep::model::{Body, Face, Model, NodeId, Solid};

use crate::change::Status;
use crate::comparison::Comparison;
use crate::subject::BodyFace;

/// Millimetres by which a size may differ and be the same. The finest fits are a few times as wide.
pub const SAME_SIZE: f64 = 0.002;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fate {
    #[default]
    NeedsReview,
    Lost,
    Carried,
}

/// What became of a callout on some faces, or with none on the whole part. It is stored, so fields may only be added.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Followed {
    /// As people read it.
    pub text: String,
    /// As a layer stores it. None for what was on no faces, and is known only by its words.
    pub callout: Option<(Topic, String)>,
    pub fate: Fate,
    pub former_faces: Vec<u64>,
    /// Of the new model, as are `faces`.
    pub body: Option<usize>,
    pub faces: Vec<u64>,
    pub cause: String,
    /// What would go on the new faces, if anything suits them.
    pub proposal: Option<(Topic, String)>,
}

struct Follower<'a> {
    models: [&'a Model; 2],
    comparison: &'a Comparison,
    became: BTreeMap<BodyFace, Vec<BodyFace>>,
}

/// What needs review comes first.
pub fn follow(
    models: [&Model; 2],
    comparison: &Comparison,
    layer: &Layer,
    cancel: &Cancel,
) -> Result<Vec<Followed>, Cancelled> {
    let mut became = BTreeMap::<_, Vec<_>>::new();
    for &[old, new] in &comparison.face_map {
        became.entry(old).or_default().push(new);
    }
    let follower = Follower { models, comparison, became };
    let mut all = Vec::new();
    for group in layer.groups() {
        let nodes = group.body.map(|index| {
            let (body, entities) = (&models[0].bodies[index], BTreeSet::from_iter(&group.faces));
            let own = body.faces.entries().filter(|(_, face)| entities.contains(&face.origin.entity));
            BTreeSet::from_iter(own.map(|(id, _)| (index, body.graph.node_of[id])))
        });
        for callout in group.callouts {
            cancel.check()?;
            match &nodes {
                Some(nodes) if !nodes.is_empty() => {
                    all.extend(nodes.iter().flat_map(|&old| follower.on_face(old, callout)))
                }
                _ => all.push(follower.on_whole(group.body, callout)),
            }
        }
    }
    all.extend(follower.new_like_holes(&all));
    Ok(joined(all))
}

/// One for all the faces on which a callout fared alike.
fn joined(all: Vec<Followed>) -> Vec<Followed> {
    let mut joined = BTreeMap::<_, Followed>::new();
    for one in all {
        let key =
            (one.fate, one.callout.clone(), one.text.clone(), one.body, one.cause.clone(), one.former_faces.is_empty());
        let known = joined.entry(key).or_insert_with(|| Followed {
            former_faces: Vec::new(),
            faces: Vec::new(),
            ..one.clone()
        });
        known.former_faces.extend(one.former_faces);
        known.faces.extend(one.faces);
    }
    for faces in joined.values_mut().flat_map(|it| [&mut it.former_faces, &mut it.faces]) {
        faces.sort_unstable();
        faces.dedup();
    }
    joined.into_values().collect()
}

fn stored(callout: &Callout) -> (Topic, String) {
    (callout.topic(), callout.value())
}

fn plane(face: &Face) -> Option<Axis> {
    if let Surface::Plane(frame) = &face.surface { Some(frame.axis()) } else { None }
}

fn wall_length(body: &Body, node: NodeId) -> Option<f64> {
    let (direction, solid) = (first_face(body, node).surface.axis()?.direction, Solid::new(body));
    Some(body.graph.faces_of([node]).map(|id| solid.extent(id, &direction)).fold(Span::EMPTY, Span::join).length())
}

impl Follower<'_> {
    fn face(&self, side: usize, (body, node): BodyFace) -> &Face {
        first_face(&self.models[side].bodies[body], node)
    }

    fn diameter(&self, side: usize, (body, node): BodyFace) -> Option<f64> {
        diameter(&self.models[side].bodies[body], node)
    }

    fn entities(&self, side: usize, (body, node): BodyFace) -> Vec<u64> {
        let body = &self.models[side].bodies[body];
        body.entities(body.graph.faces_of([node]))
    }

    fn on_whole(&self, body: Option<usize>, callout: &Callout) -> Followed {
        let is_lone = self.models.iter().all(|model| model.bodies.len() == 1);
        let counterpart = |old| self.comparison.face_map.iter().find(|[from, _]| from.0 == old).map(|[_, to]| to.0);
        let new_body = body.and_then(|old| counterpart(old).or(is_lone.then_some(0)));
        let (fate, cause) = if body.is_some() && new_body.is_none() {
            (Fate::Lost, "its body is gone")
        } else if self.comparison.registration.comparable {
            (Fate::Carried, "")
        } else {
            (Fate::NeedsReview, "the new shape is not comparable with the old")
        };
        Followed {
            text: callout.to_string(),
            callout: Some(stored(callout)),
            fate,
            former_faces: Vec::new(),
            body: new_body,
            faces: Vec::new(),
            cause: cause.into(),
            proposal: (fate != Fate::Lost).then(|| stored(callout)),
        }
    }

    fn on_face(&self, old: BodyFace, callout: &Callout) -> Vec<Followed> {
        let lost = Followed {
            text: callout.to_string(),
            callout: Some(stored(callout)),
            fate: Fate::Lost,
            former_faces: self.entities(0, old),
            cause: "its face is gone".into(),
            ..Followed::default()
        };
        if !self.comparison.registration.comparable {
            let cause = "the new shape is not comparable with the old; annotate its faces, and dismiss this".into();
            return vec![Followed { fate: Fate::NeedsReview, callout: None, cause, ..lost }];
        }
        let Some(counterparts) = self.became.get(&old) else { return vec![lost] };
        let follow = |&new: &BodyFace| {
            let (fate, cause, proposal) = match self.doubt([old, new], callout) {
                None => (Fate::Carried, String::new(), Some(callout.clone())),
                Some((cause, proposal)) => (Fate::NeedsReview, cause, proposal),
            };
            let proposal = proposal.as_ref().map(stored);
            Followed { fate, body: Some(new.0), faces: self.entities(1, new), cause, proposal, ..lost.clone() }
        };
        counterparts.iter().map(follow).collect()
    }

    /// Why a callout may not hold of the face that its own became, and what might.
    fn doubt(&self, [old, new]: [BodyFace; 2], callout: &Callout) -> Option<(String, Option<Callout>)> {
        let faces = [self.face(0, old), self.face(1, new)];
        let resized = |size: f64| match callout {
            Callout::Dimension(own) => {
                let size = if own.kind == DimensionKind::Radius { size / 2.0 } else { size };
                Some(Callout::Dimension(Dimension { nominal: Some((size * 1e3).round() / 1e3), ..own.clone() }))
            }
            Callout::Thread(thread) => thread.suits(size).then(|| callout.clone()),
            _ => Some(callout.clone()),
        };
        if std::mem::discriminant(&faces[0].surface) != std::mem::discriminant(&faces[1].surface) {
            return Some(("its face has another form".into(), None));
        }
        match (callout, [self.diameter(0, old), self.diameter(1, new)]) {
            (Callout::Dimension(_) | Callout::Thread(_), [Some(was), Some(is)]) if (was - is).abs() > SAME_SIZE => {
                return Some((format!("Ø{} became Ø{}", number(was, 3), number(is, 3)), resized(is)));
            }
            (Callout::Thread(thread @ Thread { depth: Some(depth), .. }), _) => {
                let [was, is] =
                    [(0, old), (1, new)].map(|(side, it)| wall_length(&self.models[side].bodies[it.0], it.1));
                if let Some(is) = is.filter(|&is| is < *depth && Some(is + SAME_SIZE) < was) {
                    let shortened = Callout::Thread(thread.clone().with_depth(None));
                    return Some((format!("its wall is now {} long", number(is, 3)), Some(shortened)));
                }
            }
            (Callout::Dimension(Dimension { nominal: Some(size), .. }), [None, None]) => {
                match self.length_now([old, new], *size) {
                    Some(Some(now)) if (now - size).abs() > SAME_SIZE => {
                        return Some((format!("{} became {}", number(*size, 3), number(now, 3)), resized(now)));
                    }
                    Some(Some(_)) => {}
                    Some(None) => return Some(("the face that it is measured to is gone".into(), None)),
                    None if self.comparison.is_identical() => {}
                    None => return Some(("what it is measured to is not known".into(), Some(callout.clone()))),
                }
            }
            _ => {}
        }
        self.is_pose_in_doubt().then(|| ("the two line up in more than one way".into(), Some(callout.clone())))
    }

    /// What has become of a length from a flat face. None if no face was at that length, and no length if they are gone.
    fn length_now(&self, [old, new]: [BodyFace; 2], size: f64) -> Option<Option<f64>> {
        let apart = |side: usize, from: BodyFace, to: BodyFace| {
            let (from, to) = (plane(self.face(side, from))?, plane(self.face(side, to))?);
            parallel(&from.direction, &to.direction).then(|| from.height(&to.origin).abs())
        };
        // A model may be drawn anywhere within its limits.
        let others = self.models[0].bodies[old.0].graph.nodes.ids().map(|node| (old.0, node));
        let ends = others
            .filter_map(|other| Some((other, apart(0, old, other).filter(|was| (was - size).abs() < SIZE_SLACK)?)));
        let ends = Some(Vec::from_iter(ends)).filter(|ends| !ends.is_empty())?;
        let lengths = ends.iter().flat_map(|(other, was)| {
            self.became.get(other).into_iter().flatten().filter_map(move |&end| Some(size + apart(1, new, end)? - was))
        });
        Some(lengths.max_by(|a, b| (a - size).abs().total_cmp(&(b - size).abs())))
    }

    /// A symmetric part that was changed and also moved in its file may have been changed at either end.
    fn is_pose_in_doubt(&self) -> bool {
        let registration = &self.comparison.registration;
        let is_turned = !registration.pose.matrix().fixed_view::<3, 3>(0, 0).is_identity(1e-6);
        is_turned && !registration.equals.is_empty() && !self.comparison.is_identical()
    }

    /// A hole that is added to a tapped pattern would otherwise be left plain in silence.
    fn new_like_holes(&self, followed: &[Followed]) -> Vec<Followed> {
        let added = self.comparison.changes.iter().filter(|change| change.status == Status::Added);
        let ends = added.filter_map(|change| change.ends[1].as_ref()).filter(|end| end.kind.is_hole());
        let mut tapped = Vec::new();
        for like in
            followed.iter().filter(|it| it.fate == Fate::Carried && matches!(it.callout, Some((Topic::Thread, _))))
        {
            let Some(body) = like.body.map(|body| &self.models[1].bodies[body]) else { continue };
            let own = body.faces.entries().find(|(_, it)| it.flipped && like.faces.first() == Some(&it.origin.entity));
            tapped.extend(own.and_then(|(id, _)| diameter(body, body.graph.node_of[id])).map(|size| (size, like)));
        }
        let walls = ends.flat_map(|end| end.nodes.iter().map(|&node| (end.body, node)));
        let like = |wall: BodyFace| {
            let own = self.diameter(1, wall)?;
            let (_, like) = tapped.iter().find(|(size, _)| (size - own).abs() < SAME_SIZE)?;
            Some(Followed {
                fate: Fate::NeedsReview,
                body: Some(wall.0),
                faces: self.entities(1, wall),
                cause: "a new hole has the size of those that have it".into(),
                ..(*like).clone()
            })
        };
        walls.filter_map(like).collect()
    }
}
