//! The words of accepted text.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::lexicon::{Lengths, Trie};
use crate::tagging::Example;
use crate::text::hash;

/// A set of the sixteen stretches that the training text is divided into.
pub type Folds = u16;
pub const EVERY_FOLD: Folds = Folds::MAX;

/// Stretches, not alternate sentences, because a new word tends to recur within its article.
pub fn fold_of(index: usize, examples: usize) -> Folds {
    1 << (index * Folds::BITS as usize / examples)
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Known {
    pub count: u32,
    /// How often the same characters stood as several words.
    pub split_count: u32,
    folds: Folds,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Vocabulary {
    pub words: Trie<Known>,
    bigrams: FxHashMap<u64, u32>,
    total: u32,
}

impl Known {
    /// In training, a word counts as known only from other stretches, or the learner would never meet a new one.
    pub fn is_known_outside(&self, fold: Option<Folds>) -> bool {
        self.folds & !fold.unwrap_or(0) != 0
    }
}

impl Vocabulary {
    pub fn count(&mut self, example: &Example<'_>, index: usize, folds: Folds) {
        let (tokens, word) = (&example.sentence.tokens, example.words[index]);
        if !tokens[index].word.is_reviewed() || word.length > Lengths::MAX {
            return;
        }

        if let Some(known) = self.words.entry(&example.text.chars[word.span()], Known::default) {
            known.count += 1;
            known.folds |= folds;
        }
        self.total += 1;
        if index > 0 && tokens[index - 1].word.is_reviewed() {
            *self.bigrams.entry(pair_key(example.words[index - 1].key, word.key)).or_default() += 1;
        }
    }

    pub fn frequency(&self, word: &[char]) -> u32 {
        self.words.get(word).map_or(0, |known| known.count)
    }

    /// P(word), smoothed towards `prior`, which counts for as much as a modest corpus.
    pub fn probability(&self, word: &[char], prior: f32) -> f32 {
        const PRIOR_WORDS: f32 = 20_000.0;
        (self.frequency(word) as f32 + prior * PRIOR_WORDS) / (self.total as f32 + PRIOR_WORDS)
    }

    /// P(word | previous), smoothed towards the word's own probability.
    pub fn probability_after(&self, previous: &[char], word: &[char], alone: f32) -> f32 {
        const SMOOTHING: f32 = 20.0;
        let together = self
            .bigrams
            .get(&pair_key(hash::of_chars(previous), hash::of_chars(word)))
            .copied()
            .unwrap_or(0);
        (together as f32 + SMOOTHING * alone) / (self.frequency(previous) as f32 + SMOOTHING)
    }
}

fn pair_key(first: u64, second: u64) -> u64 {
    hash::mix(first.rotate_left(1), second)
}
