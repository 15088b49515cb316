//! Word boundaries: Chen and Liu's chunks with Luo's covering model, and the learned segmenter.

mod chunks;
mod compounds;
mod covering;
mod learned;
mod longest;
mod paper;
mod short;
mod units;
mod vocabulary;

use std::ops::Range;

pub use chunks::Rule;
pub use longest::longest_then_fewest;
use serde::{Deserialize, Serialize};

use self::covering::Covering;
use self::learned::Survey;
use self::vocabulary::Vocabulary;
use super::learner::{Learner, Tuning};
use super::verdict::Detail;
use super::{Ballot, Example, Method, Resources, sequence};
use crate::corpus::{Status, Token};
use crate::progress::{Cancelled, Progress};
use crate::text::{Folded, Kind};

/// For each gap, from before the first character to after the last: cut, joined, or open.
type Gaps = Vec<Option<bool>>;

#[derive(Clone, Serialize, Deserialize)]
pub struct WordModel {
    vocabulary: Vocabulary,
    covering: Covering,
    learner: Learner,
}

impl WordModel {
    pub fn fit(examples: &[&Example<'_>], resources: &Resources, progress: &Progress) -> Result<Self, Cancelled> {
        let fold = |index: usize| vocabulary::fold_of(index, examples.len());
        let mut vocabulary = Vocabulary::default();
        for (index, example) in examples.iter().enumerate() {
            (0..example.words.len()).for_each(|word| vocabulary.count(example, word, fold(index)));
        }
        let covering = Covering::fit(examples, &mut vocabulary, &resources.settings.words);
        let tuning = Tuning { rate: 0.15, hint_rate: 0.05, dropout: 0.15, binary: true };
        let mut learner = Learner::new(2, tuning);
        learner.fit(examples.len(), sequence::passes(examples), progress, |index, lesson| {
            let example = examples[index];
            let survey = Survey::new(resources, &vocabulary, &example.text, Some(fold(index)));
            survey.present(&example.sentence.tokens, |_, evidence, truth| {
                lesson(evidence, truth, example.origin.weight())
            });
        })?;
        Ok(Self { vocabulary, covering, learner: learner.packed() })
    }

    pub fn has_examples(&self) -> bool {
        self.vocabulary.words.len() > 0
    }

    /// Learns from the tokens at these indices.
    pub fn teach(&mut self, resources: &Resources, example: &Example<'_>, indices: &[usize]) {
        let tokens = &example.sentence.tokens;
        indices.iter().for_each(|&index| self.vocabulary.count(example, index, vocabulary::EVERY_FOLD));
        Survey::new(resources, &self.vocabulary, &example.text, None).present(tokens, |gap, evidence, truth| {
            let mut touching =
                indices.iter().map(|&index| &tokens[index]).filter(|t| (t.start..=t.end).contains(&gap)).peekable();
            if touching.peek().is_some() {
                self.learner.teach(evidence, truth, touching.any(|token| token.word.status == Status::Corrected));
            }
        });
    }

    /// The span and confidence of every word. The `kept` tokens come out as they are.
    pub fn cut(
        &self,
        resources: &Resources,
        text: &Folded,
        kept: &[Token],
        method: Method,
        detail: Detail,
    ) -> Vec<(Range<usize>, Option<f32>)> {
        let gaps = settled_gaps(text, kept.iter());
        let decided = match method {
            Method::Learned => Survey::new(resources, &self.vocabulary, text, None).cut(&self.learner, &gaps, detail),
            Method::Paper => paper::cut(self, resources, text, &gaps),
        };
        let mut words = Vec::with_capacity(text.len() * 2 / 3 + 1);
        let (mut start, mut confidence) = (0, 1.0);
        for (end, (&(is_cut, sure), settled)) in decided.iter().zip(gaps).enumerate().skip(1) {
            confidence *= sure;
            if settled.unwrap_or(is_cut) {
                // White space that a combining mark clings to still belongs to no token.
                start += text.kinds[start..end].iter().take_while(|&&kind| kind == Kind::Space).count();
                if start < end {
                    words.push((start..end, (detail > Detail::Winner).then_some(confidence)));
                }
                (start, confidence) = (end, sure);
            }
        }
        words
    }

    pub fn explain(&self, resources: &Resources, example: &Example<'_>, index: usize, method: Method) -> Vec<Ballot> {
        match method {
            Method::Learned => {
                Survey::new(resources, &self.vocabulary, &example.text, None).explain(&self.learner, example, index)
            }
            Method::Paper => paper::explain(self, resources, example, index),
        }
    }

    /// Each choice that Chen and Liu's rules make in a text: the word and the rule that picked it.
    pub fn rulings(&self, resources: &Resources, text: &Folded) -> Vec<(Range<usize>, Rule)> {
        paper::rulings(self, resources, text)
    }

    /// Drops what was worked out from the thesaurus and the settings.
    pub fn forget_derived(&mut self) {
        self.covering.forget_vectors();
    }
}

/// The gaps that white space, grapheme clusters and these tokens leave no choice about.
fn settled_gaps<'a>(text: &Folded, tokens: impl Iterator<Item = &'a Token>) -> Gaps {
    let natural = |at: usize| match at {
        _ if at == 0 || at == text.len() => Some(true),
        _ if text.kinds[at - 1] == Kind::Space || text.kinds[at] == Kind::Space => Some(true),
        _ => text.glued[at].then_some(false),
    };
    let mut gaps: Gaps = (0..=text.len()).map(natural).collect();
    for token in tokens {
        gaps[token.start + 1..token.end].fill(Some(false));
        (gaps[token.start], gaps[token.end]) = (Some(true), Some(true));
    }
    gaps
}
