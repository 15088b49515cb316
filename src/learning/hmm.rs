//! Luo's baseline: a hidden Markov model over parts of speech, which picks the likelier of two ways to cut.

use rustc_hash::FxHashMap;

use crate::corpus::{Layer, TagId};
use crate::tagging::{Example, Tally};

/// Added to the count of each pair of tags, and given to a word that was never seen.
const UNSEEN: f32 = 0.5;

#[derive(Default)]
pub struct Hmm {
    tags: Tally,
    by_word: FxHashMap<u64, Tally>,
    after: FxHashMap<TagId, Tally>,
}

impl Hmm {
    /// `None` where no part of speech has been reviewed.
    pub fn fit(examples: &[&Example<'_>]) -> Option<Self> {
        let mut hmm = Self::default();
        for example in examples {
            let tags = example.truths(Layer::POS);
            for (index, word) in example.words.iter().enumerate() {
                let Some(tag) = tags[index] else { continue };
                hmm.tags.add(tag, 1.0);
                hmm.by_word.entry(word.key).or_default().add(tag, 1.0);
                if let Some(before) = index.checked_sub(1).and_then(|before| tags[before]) {
                    hmm.after.entry(before).or_default().add(tag, 1.0);
                }
            }
        }
        hmm.tags.top().map(|_| hmm)
    }

    /// The log probability of these words with their best tags, by Viterbi.
    pub fn likelihood(&self, words: &[u64]) -> f32 {
        let transition = |before: Option<TagId>, tag: TagId| {
            let followers = before.and_then(|before| self.after.get(&before)).unwrap_or(&self.tags);
            ((followers.count(tag) + UNSEEN)
                / (followers.total() + UNSEEN * self.tags.len() as f32))
                .ln()
        };

        let mut paths: Vec<(Option<TagId>, f32)> = vec![(None, 0.0)];
        for word in words {
            let counts: Vec<(TagId, f32)> = match self.by_word.get(word) {
                Some(tally) => tally.iter().collect(),
                None => self
                    .tags
                    .iter()
                    .map(|(tag, count)| (tag, UNSEEN * count / self.tags.total()))
                    .collect(),
            };

            let extend = |(tag, count): (TagId, f32)| {
                let best = paths
                    .iter()
                    .map(|&(before, score)| score + transition(before, tag))
                    .fold(f32::MIN, f32::max);
                (Some(tag), best + (count / self.tags.count(tag)).ln())
            };
            paths = counts.into_iter().map(extend).collect();
        }
        paths.iter().map(|path| path.1).fold(f32::MIN, f32::max)
    }
}
