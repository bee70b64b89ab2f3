//! The features found so far, and who owns each face.

use sidecad_brep::geometry::Span;
use sidecad_brep::model::{Diagnostic, NodeId, Table};
use sidecad_space::Workpiece;

use crate::{Feature, FeatureId, Kind};

/// The rules add to this in turn. A face belongs to the first feature that takes it, and is free until then.
pub struct Findings<'a> {
    work: &'a Workpiece<'a>,
    /// None where one was withdrawn.
    features: Vec<Option<Feature>>,
    owners: Table<NodeId, Option<usize>>,
    /// The faces that the rules are not to look at yet.
    held: Table<NodeId, bool>,
    diagnostics: Vec<Diagnostic>,
}

/// What is known once every rule has run.
pub struct Finished {
    /// In the order of their kinds.
    pub features: Table<FeatureId, Feature>,
    pub unexplained: Vec<NodeId>,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'a> Findings<'a> {
    pub fn new(work: &'a Workpiece<'a>) -> Self {
        let owners = work.body.graph.nodes.map(|_| None);
        Self { work, features: Vec::new(), held: owners.map(|_| false), owners, diagnostics: Vec::new() }
    }

    pub fn is_free(&self, node: NodeId) -> bool {
        self.owners[node].is_none() && !self.held[node]
    }

    /// Keeps faces from being free until [`Self::release`]. A rule that names them can still take them.
    pub fn hold(&mut self, is_held: impl Fn(NodeId) -> bool) {
        self.held = self.held.ids().map(is_held).collect();
    }

    pub fn release(&mut self) {
        self.hold(|_| false);
    }

    pub fn features(&self) -> impl Iterator<Item = &Feature> {
        self.features.iter().flatten()
    }

    pub fn free(&self) -> Vec<NodeId> {
        self.owners.ids().filter(|&node| self.is_free(node)).collect()
    }

    pub fn owner(&self, node: NodeId) -> Option<&Feature> {
        self.features[self.owners[node]?].as_ref()
    }

    /// Whether the face belongs to a feature of this kind.
    pub fn is_in(&self, node: NodeId, kind: Kind) -> bool {
        self.owner(node).is_some_and(|feature| feature.kind == kind)
    }

    /// Records a feature with those of its faces that no other has, if there are any.
    pub fn add(&mut self, mut feature: Feature) {
        let frame = feature.frame;
        feature.extent = [frame.x, frame.y, frame.z].map(|axis| {
            let span = self.work.extent(feature.nodes(), &axis);
            let origin = frame.origin.coords.dot(&axis);
            if span.length() >= 0.0 { Span::new(span.low - origin, span.high - origin) } else { Span::new(0.0, 0.0) }
        });
        for (node, role) in std::mem::take(&mut feature.faces) {
            if self.owners[node].is_none() {
                self.owners[node] = Some(self.features.len());
                feature.faces.push((node, role));
            }
        }
        feature.faces.sort_by_key(|&(node, _)| node);
        if !feature.faces.is_empty() {
            self.features.push(Some(feature));
        }
    }

    /// Takes back the feature that has a face, and frees all its faces. One of a user's own kind stays as it is.
    pub fn withdraw(&mut self, node: NodeId) -> Option<Feature> {
        let feature = self.features[self.owners[node]?].take_if(|feature| !feature.kind.is_custom())?;
        for node in feature.nodes() {
            self.owners[node] = None;
        }
        Some(feature)
    }

    /// Changes some of the features that the rules found.
    pub fn revise(&mut self, is_wanted: impl Fn(&Feature) -> bool, change: impl Fn(&mut Feature)) {
        let wanted = self.features().filter(|feature| is_wanted(feature));
        for node in Vec::from_iter(wanted.filter_map(|feature| feature.nodes().next())) {
            if let Some(mut feature) = self.withdraw(node) {
                change(&mut feature);
                self.add(feature);
            }
        }
    }

    /// Says that a search was cut short.
    pub fn note(&mut self, message: impl Into<String>) {
        self.diagnostics.push(Diagnostic::about(self.work.body.entity, message));
    }

    pub fn finish(self) -> Finished {
        let unexplained = self.free();
        let mut features: Vec<_> = self.features.into_iter().flatten().collect();
        // A user's own kind has no place in the table, and None sorts first.
        features.sort_by_cached_key(|feature| {
            (Kind::BUILT_IN.iter().position(|kind| *kind == feature.kind), feature.nodes().next())
        });
        Finished { features: features.into(), unexplained, diagnostics: self.diagnostics }
    }
}
