//! How one face meets another.

use sidecad_brep::model::{Convexity, EdgeId, Loop, NodeId, Side};

/// A neighbouring face, and one of the edges that the two share. Two faces have one link for each convexity
/// with which they meet, however many edges that takes.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub node: NodeId,
    pub convexity: Convexity,
    /// Whether the edge is on the first face's outer loop, and not around an opening in it.
    pub outer: bool,
    pub edge: EdgeId,
}

impl Link {
    /// None at the free edge of an open shell.
    pub fn of(side: &Side, outer: bool) -> Option<Self> {
        Some(Self { node: side.neighbour?, convexity: side.convexity, outer, edge: side.coedge.edge })
    }

    /// Those of a face with these loops, the outer ones first.
    pub(crate) fn all(loops: &[Loop]) -> Vec<Self> {
        let sides = loops.iter().flat_map(|boundary| boundary.sides.iter().map(|side| (side, boundary.outer)));
        let mut links: Vec<_> = sides.filter_map(|(side, outer)| Self::of(side, outer)).collect();
        links.sort_by_key(|link| (!link.outer, link.node, link.convexity));
        links.dedup_by_key(|link| (link.outer, link.node, link.convexity));
        links
    }

    #[inline]
    pub fn is_convex(&self) -> bool {
        self.convexity == Convexity::Convex
    }

    #[inline]
    pub fn is_concave(&self) -> bool {
        self.convexity == Convexity::Concave
    }

    #[inline]
    pub fn is_smooth(&self) -> bool {
        self.convexity == Convexity::Smooth
    }
}
