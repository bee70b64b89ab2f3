//! The stages of the pipeline one by one, for the project's own benchmarks. Not an interface: it may change at will.

pub mod library;
pub mod queries;

use std::hint::black_box;
use std::sync::Arc;

use crate::cancel::Cancel;
use crate::compare::{self, Digest, Subject};
use crate::features;
use crate::model::{self, Fineness, Model};
use crate::step::{self, Limits};

pub struct Loaded(Model);

/// A model with all that the daemon caches for comparing it.
pub struct Cached(Subject);

impl Cached {
    pub fn of(Loaded(model): Loaded) -> Option<Self> {
        let cancel = Cancel::default();
        let features = model
            .bodies
            .iter()
            .map(|body| features::recognise(body, &Default::default(), &[], &cancel).ok().map(Arc::new))
            .collect::<Option<_>>()?;
        let digests =
            model.bodies.iter().map(|body| Digest::of(body, &cancel).ok().map(Arc::new)).collect::<Option<_>>()?;
        Some(Self(Subject { model: Arc::new(model), features, digests }))
    }

    /// Counts the features that are not common.
    pub fn compare(&self, target: &Self) -> Option<usize> {
        let found = compare::compare([&self.0, &target.0], &Default::default(), &Cancel::default()).ok()?;
        Some(found.changes.iter().filter(|change| change.status != compare::Status::Common).count())
    }
}

impl Loaded {
    /// From bytes to the face graph.
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        step::read(bytes, &Limits::default(), &Cancel::default()).map(Self).map_err(|error| error.to_string())
    }

    pub fn faces(&self) -> usize {
        self.0.bodies.iter().map(|body| body.faces.len()).sum()
    }

    /// Areas, volumes, bounds and a point in each face.
    pub fn survey(&self) {
        self.0.bodies.iter().for_each(|body| _ = black_box(model::survey(body, &Cancel::default())));
    }

    /// Recognises every body, and counts the faces that stay unexplained.
    pub fn recognise(&self) -> usize {
        let left = |body| {
            features::recognise(body, &Default::default(), &[], &Cancel::default())
                .map_or(0, |found| body.graph.faces_of(found.unexplained).count())
        };
        self.0.bodies.iter().map(|body: &model::Body| left(body)).sum()
    }

    /// Meshes at the default quality, and counts the closed bodies and those of them whose mesh is watertight.
    pub fn mesh(&self) -> (usize, usize) {
        let closed = self.0.bodies.iter().filter(|body| body.is_closed());
        let watertight = |body: &&model::Body| {
            model::mesh(body, Fineness::for_display(body, 0.0, 0.0), &Cancel::default())
                .is_ok_and(|mesh| mesh.watertight)
        };
        (closed.clone().count(), closed.filter(watertight).count())
    }
}
