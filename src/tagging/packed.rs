//! Fitted weights in flat tables, laid out so that scoring seldom branches or misses the cache.

use serde::{Deserialize, Serialize};

use super::evidence::Feature;
use super::perfect_hash::PerfectHash;
use super::weights::Row;

/// Smaller weights decide nothing, and are most of the weights.
const LEAST_WEIGHT: f32 = 0.08;
/// Sparse rows hold their weights as multiples of this, up to 16 either way.
const GRAIN: f32 = 1.0 / 2048.0;
const MOST_BLOCKS: usize = 3;
/// The low bits of a value: how many blocks its row has, or 0 for a dense row.
const LENGTH_BITS: u32 = 2;
const FEATURES_AT_ONCE: usize = 32;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[repr(align(8))]
struct Slot {
    /// The low half of the key, which tells the feature from others that land here.
    mark: u32,
    value: u32,
}

/// Four weights of a sparse row. Unused ones are zero.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[repr(align(16))]
struct Block {
    tags: [u16; 4],
    weights: [i16; 4],
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Packed {
    index: PerfectHash,
    slots: Vec<Slot>,
    /// For each slot: how settled the feature was when the fit ended. Only teaching reads it.
    stiffness: Vec<f32>,
    blocks: Vec<Block>,
    dense: Vec<f32>,
    tags: usize,
    /// With two tags, a value is the bits of the second tag's weight.
    binary: bool,
}

impl Packed {
    pub fn new(rows: impl Iterator<Item = (u64, Row)>, tags: usize, binary: bool) -> Self {
        let significant = |(key, row): (u64, Row)| {
            let weights: Vec<(u16, f32)> =
                row.weights().into_iter().filter(|entry| entry.1.abs() >= LEAST_WEIGHT).collect();
            (!weights.is_empty()).then(|| (key, weights, row.stiffness()))
        };

        let mut rows: Vec<_> = rows.filter_map(significant).collect();
        // The most used rows go first, and so lie together.
        rows.sort_by(|a, b| b.2.total_cmp(&a.2).then(a.0.cmp(&b.0)));
        let index = PerfectHash::new(rows.iter().map(|row| row.0).collect());
        let (slots, stiffness) = (vec![Slot::default(); index.places()], vec![0.0; index.places()]);
        // No dense row starts at 0, so that a value of 0 can mean no row.
        let mut packed =
            Self { index, slots, stiffness, blocks: Vec::new(), dense: vec![0.0], tags, binary };
        for (key, weights, stiffness) in rows {
            let place = packed.index.place(key);
            packed.slots[place] = Slot { mark: key as u32, value: packed.store(&weights) };
            packed.stiffness[place] = stiffness;
        }
        packed
    }

    fn store(&mut self, weights: &[(u16, f32)]) -> u32 {
        if self.binary {
            return weights[0].1.to_bits();
        }
        if weights.len() > MOST_BLOCKS * 4 {
            let start = self.dense.len();
            self.dense.resize(start + self.tags, 0.0);
            for &(tag, weight) in weights.iter() {
                self.dense[start + usize::from(tag)] = weight;
            }
            return (start as u32) << LENGTH_BITS;
        }

        let start = self.blocks.len();
        for four in weights.chunks(4) {
            // Unused weights go to different tags, so that adding one need not wait for the last.
            let unused = |index: usize| (((start * 4 + index) % self.tags) as u16, 0.0);
            let entry = |index: usize| four.get(index).copied().unwrap_or(unused(index));
            self.blocks.push(Block {
                tags: std::array::from_fn(|index| entry(index).0),
                weights: std::array::from_fn(|index| (entry(index).1 / GRAIN).round() as i16),
            });
        }
        (start as u32) << LENGTH_BITS | (self.blocks.len() - start) as u32
    }

    pub fn stiffness(&self, key: u64) -> f32 {
        let place = self.index.place(key);
        self.slots
            .get(place)
            .filter(|slot| slot.mark == key as u32)
            .map_or(0.0, |_| self.stiffness[place])
    }

    #[inline]
    pub fn add_to(&self, features: &[Feature], scores: &mut [f32]) {
        if self.slots.is_empty() {
            return;
        }
        for features in features.chunks(FEATURES_AT_ONCE) {
            let values = self.values(features);
            let found = values.into_iter().zip(features.iter().map(|feature| feature.value));
            if self.binary {
                scores[1] +=
                    found.map(|(value, factor)| f32::from_bits(value) * factor).sum::<f32>();
            } else {
                self.add_rows(found, scores);
            }
        }
    }

    /// Each feature's value, or 0. Memory is read in a short loop of its own, so that the cache misses overlap.
    #[inline(always)]
    fn values(&self, features: &[Feature]) -> [u32; FEATURES_AT_ONCE] {
        let mut found = [0; FEATURES_AT_ONCE];
        for (place, feature) in found.iter_mut().zip(features) {
            *place = self.index.place(feature.key) as u32;
        }

        for (found, feature) in found.iter_mut().zip(features) {
            let slot = self.slots[*found as usize];
            *found =
                std::hint::select_unpredictable(slot.mark == feature.key as u32, slot.value, 0);
        }
        found
    }

    /// The rows are listed with no branch on what is found, then fetched together, and only then added.
    #[inline(always)]
    fn add_rows(&self, found: impl Iterator<Item = (u32, f32)>, scores: &mut [f32]) {
        let (mut dense, mut dense_count) = ([(0, 0.0); FEATURES_AT_ONCE], 0);
        let (mut sparse, mut sparse_count) = ([(0, 0.0); FEATURES_AT_ONCE * MOST_BLOCKS], 0);
        for (value, factor) in found {
            let (start, length) = (value >> LENGTH_BITS, value % (1 << LENGTH_BITS));
            dense[dense_count] = (start, factor);
            dense_count += usize::from((length == 0) & (value != 0));
            for (listed, offset) in
                sparse[sparse_count..sparse_count + MOST_BLOCKS].iter_mut().zip(0..)
            {
                *listed = (start + offset, factor * GRAIN);
            }
            sparse_count += length as usize;
        }

        let sparse = &sparse[..sparse_count];
        // Reading a little of each block stands in for a prefetch.
        std::hint::black_box(
            sparse.iter().fold(0, |any, &(place, _)| any | self.blocks[place as usize].tags[0]),
        );
        for &(start, factor) in &dense[..dense_count] {
            let weights = &self.dense[start as usize..][..self.tags];
            for (score, weight) in scores.iter_mut().zip(weights) {
                *score += weight * factor;
            }
        }

        for &(place, factor) in sparse {
            let Block { tags, weights } = self.blocks[place as usize];
            for (tag, weight) in
                tags.into_iter().zip(weights.map(|weight| f32::from(weight) * factor))
            {
                scores[usize::from(tag)] += weight;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tagging::evidence::Source;
    use crate::text::hash::mix;

    #[test]
    fn sparse_and_dense_rows_score_as_they_did_before_packing() {
        let row = |number: u64| {
            let mut row = Row::new(0);
            for tag in 0..=number % 20 {
                row.step(tag as u16, 1.0, (number + tag + 10) as f32 / 50.0, 20);
            }
            row
        };
        let packed = Packed::new((0..500).map(|number| (mix(0, number), row(number))), 20, false);
        for number in 0..600 {
            let (mut expected, mut scores) = ([0.0; 20], [0.0; 20]);
            for row in (number < 500).then(|| row(number)).iter() {
                row.add_to(&mut expected, 0.5);
            }
            packed.add_to(
                &[Feature { key: mix(0, number), value: 0.5, source: Source::Prior }],
                &mut scores,
            );
            if (number % 20) < MOST_BLOCKS as u64 * 4 {
                expected = expected.map(|half| (half * 2.0 / GRAIN).round() * GRAIN / 2.0);
            }
            assert_eq!(scores, expected, "{number}");
        }
    }
}
