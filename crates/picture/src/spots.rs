//! Where each region of a raster shows best, which is where a leader should end.

use std::collections::BTreeMap;

/// A sample of a region.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    pub column: usize,
    pub row: usize,
    /// The steps, across and down, to the nearest sample of another region.
    pub clearance: u32,
}

/// For each region that shows, the sample that is farthest inside it. The paper, which is 0, has none.
pub fn clearest(regions: &[u32], width: usize) -> BTreeMap<u32, Spot> {
    let clearances = clearances(regions, width);
    let mut tied = BTreeMap::<u32, Vec<Spot>>::new();
    for (row, samples) in regions.chunks(width).enumerate() {
        let mut start = 0;
        for run in samples.chunk_by(|a, b| a == b) {
            let own = &clearances[row * width + start..][..run.len()];
            let clearance = own.iter().copied().max().unwrap_or_default();
            let best = tied.entry(run[0]).or_default();
            if best.first().is_some_and(|known| known.clearance < clearance) {
                best.clear();
            }
            if best.first().is_none_or(|known| known.clearance == clearance) {
                let columns = (start..).zip(own).filter(|&(_, &own)| own == clearance);
                best.extend(columns.map(|(column, _)| Spot { column, row, clearance }));
            }
            start += run.len();
        }
    }
    tied.remove(&0);
    // All along a strip the clearance is the same, and its middle says best which face is meant.
    tied.into_iter().map(|(region, spots)| (region, spots[spots.len() / 2])).collect()
}

/// In two passes: from the top left, and back. The raster's edge counts as another region.
fn clearances(regions: &[u32], width: usize) -> Vec<u32> {
    let mut clearances = vec![1; regions.len()];
    let inner = width..regions.len().saturating_sub(width);
    for index in inner.clone() {
        let region = regions[index];
        if region != 0 && [index - 1, index + 1, index - width, index + width].iter().all(|&it| regions[it] == region) {
            clearances[index] = 1 + clearances[index - 1].min(clearances[index - width]);
        }
    }
    for index in inner.rev() {
        if clearances[index] > 1 {
            clearances[index] = clearances[index].min(1 + clearances[index + 1].min(clearances[index + width]));
        }
    }
    clearances
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spot_is_in_the_widest_part_of_its_region_and_in_the_middle_of_a_strip() {
        let rows = ["000000000", "011111110", "012222210", "011111110", "011100000", "011100000", "000000000"];
        let regions = Vec::from_iter(rows.concat().chars().filter_map(|digit| digit.to_digit(10)));
        let expected = [(1, Spot { column: 2, row: 4, clearance: 2 }), (2, Spot { column: 4, row: 2, clearance: 1 })];
        assert_eq!(clearest(&regions, 9), BTreeMap::from(expected));
    }
}
