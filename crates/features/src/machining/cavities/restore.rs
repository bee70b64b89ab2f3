//! Puts together the pieces of a feature that others have cut apart, in rounds of merging pairs.
//!
//! ```text
//!   ════╡ pocket ╞════      one slot
//! ```

use sidecad_base::cancel::Cancelled;
use sidecad_brep::model::Table;
use sidecad_space::Budget;

use super::candidates::FaceGroup;
use super::cavity::Cavity;
use super::merge::{may_merge, merged, merit};
use crate::findings::Findings;
use crate::machining::context::Context;

/// A round can merge any number of pieces, so further ones are needed only for pieces that fit once others have merged.
const MOST_ROUNDS: usize = 5;
/// The budget for each face of the body, in quick tests of a pair. It allows some twenty trial merges a face.
const BUDGET_PER_FACE: usize = 8000;
/// What a trial merge costs, in quick tests.
const MERGE_COST: usize = 400;

sidecad_brep::ids! {
    /// One of the groups that restoring begins with, and the cavity that it grows into.
    PieceId
}

/// Two pieces that could be one.
struct Proposal {
    pair: [PieceId; 2],
    union: Cavity,
    merit: f64,
}

struct Restoration<'a> {
    context: &'a Context<'a>,
    /// None for a piece that has been merged into another.
    cavities: Table<PieceId, Option<Cavity>>,
    /// Whether the last round of merging touched a piece. A pair of which it touched neither need not be tried again.
    changed: Table<PieceId, bool>,
    budget: Budget,
}

pub fn restore(context: &Context, groups: Vec<FaceGroup>, findings: &mut Findings) -> Result<Vec<Cavity>, Cancelled> {
    let mut cavities = Table::<PieceId, Option<Cavity>>::default();
    let mut pieces = Vec::new();
    for group in groups {
        context.work.cancel.check()?;
        let cavity = Cavity::new(context, group);
        let is_piece = may_be_piece(context, &cavity);
        let id = cavities.push(Some(cavity));
        if is_piece {
            pieces.push(id);
        }
    }
    let (changed, budget) = (cavities.map(|_| true), context.work.budget(BUDGET_PER_FACE));
    let mut restoration = Restoration { context, cavities, changed, budget };
    for _ in 0..MOST_ROUNDS {
        let proposals = restoration.propose(&pieces)?;
        restoration.apply(proposals);
        if restoration.budget.is_spent() {
            findings.note("the search for features that others cut apart passed its budget; some are listed in pieces");
            break;
        }
        if !restoration.changed.iter().any(|&changed| changed) {
            break;
        }
    }
    let mut cavities = restoration.cavities;
    Ok(cavities.ids().filter_map(|piece| cavities[piece].take()).collect())
}

/// A cavity that touches nothing but the stock's faces has not been cut by another.
fn may_be_piece(context: &Context, cavity: &Cavity) -> bool {
    /// A cavity with more surfaces is far from any template, and slow to interpret again with each partner.
    const MOST_SURFACES: usize = 24;
    let (work, group) = (context.work, &cavity.group);
    let mut neighbours = group.nodes.iter().flat_map(|&node| work.outer_links(node)).map(|link| link.node);
    cavity.surface_count() <= MOST_SURFACES
        && neighbours.any(|node| !group.nodes.contains(&node) && !context.envelope.has_side(work, node))
}

impl Restoration<'_> {
    /// The merges that are possible among these pieces, the strongest first, as far as the budget goes.
    fn propose(&self, pieces: &[PieceId]) -> Result<Vec<Proposal>, Cancelled> {
        let (context, work) = (self.context, self.context.work);
        let mut proposals = Vec::new();
        for (index, &a) in pieces.iter().enumerate() {
            work.cancel.check()?;
            for &b in pieces[..index].iter().filter(|&&b| self.changed[a] || self.changed[b]) {
                if let (Some(first), Some(second)) = (&self.cavities[a], &self.cavities[b])
                    && self.budget.spend(1)
                    && may_merge(work, first, second)
                    && self.budget.spend(MERGE_COST)
                    && let Some(union) = merged(context, first, second)
                {
                    proposals.push(Proposal { pair: [a, b], merit: merit(context, first, second, &union), union });
                }
            }
            if self.budget.is_spent() {
                break;
            }
        }
        proposals.sort_by(|a, b| b.merit.total_cmp(&a.merit));
        Ok(proposals)
    }

    /// Makes the merges in turn. One whose pieces an earlier merge has changed is tried again with what they became.
    fn apply(&mut self, proposals: Vec<Proposal>) {
        self.changed = self.cavities.map(|_| false);
        let mut merged_into = self.cavities.map(|_| None);
        for Proposal { pair, union, .. } in proposals {
            let is_stale = pair.iter().any(|&piece| self.changed[piece]);
            let [a, b] = pair.map(|mut piece| {
                while let Some(next) = merged_into[piece] {
                    piece = next;
                }
                piece
            });
            let Some(union) = (if is_stale { self.merge_again(a, b) } else { Some(union) }) else { continue };
            self.cavities[a] = Some(union);
            self.cavities[b] = None;
            merged_into[b] = Some(a);
            self.changed[a] = true;
            self.changed[b] = true;
        }
    }

    fn merge_again(&self, a: PieceId, b: PieceId) -> Option<Cavity> {
        let (first, second) = (self.cavities[a].as_ref()?, self.cavities[b].as_ref()?);
        if a != b && may_merge(self.context.work, first, second) { merged(self.context, first, second) } else { None }
    }
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use crate::testing::check;

    /// A block of 100 × 60, as nine prisms. Each row of heights runs along x, over widths of 40, 20 and 40.
    fn grid(heights: [[f64; 3]; 3]) -> Part {
        let (columns, rows) = ([(20.0, 40.0), (50.0, 20.0), (80.0, 40.0)], [(12.5, 25.0), (30.0, 10.0), (47.5, 25.0)]);
        let mut prisms = Vec::new();
        for ((y, width), heights) in rows.into_iter().zip(heights) {
            for ((x, length), height) in columns.into_iter().zip(heights) {
                prisms.push((Outline::rectangle([x, y], [length, width], 0.0), height));
            }
        }
        Part::stepped(&prisms)
    }

    #[test]
    fn a_slot_that_a_deeper_one_crosses_is_one_slot() {
        let part = grid([[20.0, 10.0, 20.0], [15.0, 10.0, 15.0], [20.0, 10.0, 20.0]]);
        let shallow = "rectangular through slot: length 100, width 10, depth 5";
        check(&part, &[shallow, "rectangular through slot: length 60, width 20, depth 10"]);
    }

    #[test]
    fn slots_in_line_with_material_between_them_are_two() {
        let part = grid([[20.0; 3], [15.0, 20.0, 15.0], [20.0; 3]]);
        check(&part, &["2 × rectangular blind slot: length 40, width 10, depth 5"]);
    }
}
