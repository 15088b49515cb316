//! Induction with no encoder: softmax regression on a use's surroundings.
//!
//! Nearly every feature here has a say on nearly every tag, so the weights are one dense table,
//! unlike the learner's.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::surroundings::Surroundings;
use crate::corpus::TagId;
use crate::matrix::{add_scaled, dot, signed_bytes};
use crate::progress::{Cancelled, Progress};
use crate::tagging::regression::Case;
use crate::tagging::verdict::softmax;

/// The commonest features get rows, as many as fit in this many weights.
const MOST_WEIGHTS: usize = 4_000_000;
const FEWEST_OCCURRENCES: u32 = 3;
const PASSES: usize = 3;
const RATE: f32 = 1.6;
const DROPOUT: f32 = 0.2;
/// Keeps a feature's first gradients from making full-sized steps.
const DAMPING: f32 = 0.05;

#[derive(Clone, Serialize, Deserialize)]
pub struct NeighbourWeights {
    tags: usize,
    /// For each feature: its row, and what one step of that row is worth.
    rows: FxHashMap<u32, (u32, f32)>,
    #[serde(with = "signed_bytes")]
    steps: Vec<i8>,
}

fn common_features(cases: &[Case<Surroundings>], most: usize) -> FxHashMap<u32, usize> {
    let mut counts: FxHashMap<u32, u32> = FxHashMap::default();
    for (feature, _) in cases.iter().flat_map(|case| case.numbers.features()) {
        *counts.entry(*feature).or_default() += 1;
    }

    let mut common: Vec<(u32, u32)> =
        counts.into_iter().filter(|(_, count)| *count >= FEWEST_OCCURRENCES).collect();
    common.sort_unstable_by_key(|&(feature, count)| (std::cmp::Reverse(count), feature));
    common.into_iter().take(most).enumerate().map(|(row, (feature, _))| (feature, row)).collect()
}

/// The logarithm of how much of the labels each tag has.
fn log_frequencies(cases: &[Case<Surroundings>], tags: usize) -> Vec<f32> {
    let mut counts = vec![1.0f32; tags];
    for case in cases {
        for (tag, share) in case.target(|_| 1.0) {
            counts[tag] += share * case.weight;
        }
    }
    counts.into_iter().map(f32::ln).collect()
}

impl NeighbourWeights {
    /// By AdaGrad. The tags' frequencies are given to the fit and not kept, so that a vote says
    /// only how much likelier the surroundings make a tag.
    pub fn fit(
        cases: &[Case<Surroundings>],
        tags: usize,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let rows = common_features(cases, MOST_WEIGHTS / tags);
        let frequencies = log_frequencies(cases, tags);
        let mut weights = vec![0.0; rows.len() * tags];
        let mut squares = vec![DAMPING; rows.len()];

        let mut random = fastrand::Rng::with_seed(1);
        let mut order: Vec<&Case<Surroundings>> = cases.iter().collect();
        let mut present = Vec::new();
        let mut errors = Vec::new();
        for pass in 0..PASSES {
            random.shuffle(&mut order);
            for case in &order {
                progress.advance(0)?;
                present.clear();
                for (feature, value) in case.numbers.features() {
                    let row = rows.get(feature).filter(|_| random.f32() >= DROPOUT);
                    present.extend(row.map(|&row| (row, value / (1.0 - DROPOUT))));
                }

                errors.clone_from(&frequencies);
                for &(row, value) in &present {
                    add_scaled(&mut errors, &weights[row * tags..][..tags], value);
                }
                let odds = |tag: usize| (errors[tag] - frequencies[tag]).clamp(-20.0, 20.0).exp();
                let target = case.target(|tag| if pass == 0 { 1.0 } else { odds(tag) });
                softmax(&mut errors, 1.0);
                for (tag, share) in target {
                    errors[tag] -= share;
                }

                let size = dot(&errors, &errors);
                for &(row, value) in &present {
                    let gradient = value * case.weight;
                    squares[row] += gradient * gradient * size;
                    let step = -RATE * gradient / squares[row].sqrt();
                    add_scaled(&mut weights[row * tags..][..tags], &errors, step);
                }
            }
        }
        Ok(Self::in_bytes(&rows, &weights, tags))
    }

    fn in_bytes(rows: &FxHashMap<u32, usize>, weights: &[f32], tags: usize) -> Self {
        let (steps, scales): (Vec<_>, Vec<_>) =
            weights.chunks(tags).map(signed_bytes::scaled).unzip();
        let rows = rows.iter().map(|(&feature, &row)| (feature, (row as u32, scales[row])));
        Self { tags, rows: rows.collect(), steps: steps.concat() }
    }

    /// A tag that is newer than the fit gets no vote.
    pub fn votes(&self, surroundings: &Surroundings, tags: &[TagId]) -> Vec<f32> {
        let mut votes = vec![0.0; tags.len()];
        for (feature, value) in surroundings.features() {
            let Some(&(row, scale)) = self.rows.get(feature) else { continue };
            let steps = &self.steps[row as usize * self.tags..][..self.tags];
            for (vote, tag) in votes.iter_mut().zip(tags) {
                *vote += steps.get(tag.index()).map_or(0.0, |&step| step.into()) * scale * value;
            }
        }
        votes
    }
}
