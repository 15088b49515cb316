//! Fitted weights in flat tables, laid out so that scoring seldom branches or misses the cache.

use serde::{Deserialize, Serialize};

use super::evidence::Feature;
use super::weights::Row;

/// Smaller weights decide nothing, and are most of the weights.
const LEAST_WEIGHT: f32 = 0.08;
const WAYS: usize = 4;
const MOST_BLOCKS: usize = 3;
/// The low bits of a value: how many blocks its row has, or 0 for a dense row.
const LENGTH_BITS: u32 = 2;

/// A feature is known by 32 bits of its key besides those that chose the bucket. 0 is an empty way.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[repr(align(32))]
struct Bucket {
    marks: [u32; WAYS],
    values: [u32; WAYS],
}

/// Four weights of a sparse row. Unused ones are zero.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Block {
    tags: [u16; 4],
    weights: [f32; 4],
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Packed {
    buckets: Vec<Bucket>,
    /// For each way: how settled the feature was when the fit ended. Only teaching reads it.
    stiffness: Vec<[f32; WAYS]>,
    blocks: Vec<Block>,
    dense: Vec<f32>,
    tags: usize,
    /// With two tags, a value is the bits of the second tag's weight.
    binary: bool,
}

fn mark(key: u64) -> u32 {
    (key as u32).max(1)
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
        let size = rows.len() * 2 / 3 + 1;
        // Place 0 is left unused, so that a value of 0 can mean no row.
        let (blocks, dense) = (vec![Block::default()], vec![0.0]);
        let mut packed = Self {
            buckets: vec![Bucket::default(); size],
            stiffness: vec![[0.0; WAYS]; size],
            blocks,
            dense,
            tags,
            binary,
        };
        for (key, weights, stiffness) in rows {
            let value = packed.store(&weights);
            let mut ways =
                (packed.home(key)..size).chain(0..size).flat_map(|place| (0..WAYS).map(move |way| (place, way)));
            if let Some((place, way)) = ways.find(|&(place, way)| packed.buckets[place].marks[way] == 0) {
                (packed.buckets[place].marks[way], packed.buckets[place].values[way]) = (mark(key), value);
                packed.stiffness[place][way] = stiffness;
            }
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
            weights.iter().for_each(|&(tag, weight)| self.dense[start + usize::from(tag)] = weight);
            return (start as u32) << LENGTH_BITS;
        }
        let start = self.blocks.len();
        for four in weights.chunks(4) {
            let entry = |index: usize| four.get(index).copied().unwrap_or_default();
            self.blocks.push(Block {
                tags: std::array::from_fn(|index| entry(index).0),
                weights: std::array::from_fn(|index| entry(index).1),
            });
        }
        (start as u32) << LENGTH_BITS | (self.blocks.len() - start) as u32
    }

    fn home(&self, key: u64) -> usize {
        (((key >> 32) * self.buckets.len() as u64) >> 32) as usize
    }

    /// The bucket that holds the key or would, and its value or 0.
    #[inline(always)]
    fn find(&self, key: u64) -> (usize, u32) {
        let (mut place, mark) = (self.home(key), mark(key));
        loop {
            let bucket = &self.buckets[place];
            let value = (0..WAYS).fold(0, |value, way| {
                value | (bucket.values[way] & u32::from(bucket.marks[way] == mark).wrapping_neg())
            });
            // One test, which nearly always passes: found, or not full and so not spilled over.
            if value | u32::from(bucket.marks[WAYS - 1] == 0) != 0 {
                return (place, value);
            }
            place = (place + 1) % self.buckets.len();
        }
    }

    pub fn stiffness(&self, key: u64) -> f32 {
        let Some((place, _)) = (!self.buckets.is_empty()).then(|| self.find(key)) else { return 0.0 };
        self.buckets[place]
            .marks
            .iter()
            .position(|&other| other == mark(key))
            .map_or(0.0, |way| self.stiffness[place][way])
    }

    #[inline]
    pub fn add_to(&self, features: &[Feature], scores: &mut [f32]) {
        if self.buckets.is_empty() {
            return;
        }
        if self.binary {
            scores[1] +=
                features.iter().map(|feature| f32::from_bits(self.find(feature.key).1) * feature.value).sum::<f32>();
            return;
        }
        for features in features.chunks(32) {
            // All look-ups come first, so that their cache misses overlap.
            let (mut found, mut count) = ([(0, 0.0); 33], 0);
            for feature in features {
                found[count] = (self.find(feature.key).1, feature.value);
                count += usize::from(found[count].0 != 0);
            }
            for &(value, factor) in &found[..count] {
                let (start, length) = ((value >> LENGTH_BITS) as usize, (value % (1 << LENGTH_BITS)) as usize);
                if length == 0 {
                    scores
                        .iter_mut()
                        .zip(&self.dense[start..start + self.tags])
                        .for_each(|(score, weight)| *score += weight * factor);
                    continue;
                }
                for block in &self.blocks[start..start + length] {
                    block
                        .tags
                        .iter()
                        .zip(block.weights)
                        .for_each(|(&tag, weight)| scores[usize::from(tag)] += weight * factor);
                }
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
            (0..=number % 20).for_each(|tag| row.step(tag as u16, 1.0, (number + tag + 1) as f32, 20));
            row
        };
        let packed = Packed::new((0..500).map(|number| (mix(0, number), row(number))), 20, false);
        for number in 0..600 {
            let (mut expected, mut scores) = ([0.0; 20], [0.0; 20]);
            (number < 500).then(|| row(number)).iter().for_each(|row| row.add_to(&mut expected, 0.5));
            packed.add_to(&[Feature { key: mix(0, number), value: 0.5, source: Source::Prior }], &mut scores);
            assert_eq!(scores, expected);
        }
    }
}
