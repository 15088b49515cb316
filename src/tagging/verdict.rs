//! A tagger's answer for one decision, in as much detail as was asked for.

use super::context::doubt::Calibration;
use crate::corpus::{Ranking, TagId};

const RANKED: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Winner,
    Confidence,
    Ranking,
}

#[derive(Debug, Default)]
pub struct Verdict {
    pub tag: TagId,
    pub confidence: Option<f32>,
    pub ranking: Ranking,
}

impl Verdict {
    pub fn bare(tag: TagId) -> Self {
        Self { tag, ..Self::default() }
    }

    /// For a word that gets no tag. No tag set has this id.
    pub fn blank() -> Self {
        Self::bare(TagId(u16::MAX))
    }

    pub fn is_blank(&self) -> bool {
        self.tag == TagId(u16::MAX)
    }

    /// The winner, or the given tag, among probabilities for the whole tag set.
    pub fn of_shares(shares: &[f32], given: Option<TagId>, detail: Detail) -> Self {
        Self::among(given.unwrap_or_else(|| TagId::at(arg_max(shares))), by_tag(shares), detail)
    }

    /// The same among scores, which this may turn into probabilities.
    #[inline]
    pub fn of_scores(
        scores: &mut [f32],
        sharpness: f32,
        given: Option<TagId>,
        detail: Detail,
    ) -> Self {
        let tag = given.unwrap_or_else(|| TagId::at(arg_max(scores)));
        if detail > Detail::Winner {
            softmax(scores, sharpness);
        }
        Self::among(tag, by_tag(scores), detail)
    }

    /// Allows for the chance that what the model learned from is itself wrong.
    pub fn discount(&mut self, reliability: f32) {
        self.confidence = self.confidence.map(|confidence| confidence * reliability);
        for (_, share) in &mut self.ranking {
            *share *= reliability;
        }
    }

    /// The other candidates keep their proportions to the doubt.
    #[inline]
    pub fn calibrated(mut self, calibration: Calibration) -> Self {
        if let Some(before) = self.confidence.filter(|_| calibration != Calibration::default()) {
            let after = calibration.apply(before);
            let doubt_grew = (1.0 - after) / (1.0 - before).max(f32::MIN_POSITIVE);
            for (tag, share) in &mut self.ranking {
                *share = if *tag == self.tag { after } else { (*share * doubt_grew).min(after) };
            }
            self.confidence = Some(after);
        }
        self
    }

    /// The verdict for `tag`, given scores that are in proportion to probabilities.
    #[inline]
    pub fn among(
        tag: TagId,
        scores: impl Iterator<Item = (TagId, f32)> + Clone,
        detail: Detail,
    ) -> Self {
        if detail == Detail::Winner {
            return Self::bare(tag);
        }

        let total = scores.clone().map(|entry| entry.1).sum::<f32>().max(f32::MIN_POSITIVE);
        let shares = scores.map(move |(tag, score)| (tag, score / total));
        let confidence = shares.clone().find(|entry| entry.0 == tag).map_or(0.0, |entry| entry.1);
        let mut ranking = Vec::new();
        if detail == Detail::Ranking {
            ranking.extend(shares.filter(|entry| entry.1 > 0.0));
            ranking.sort_by(|a: &(TagId, f32), b| b.1.total_cmp(&a.1));
            let worth_listing = ranking.iter().take_while(|entry| entry.1 >= 0.001).count();
            ranking.truncate(worth_listing.clamp(2, RANKED));
        }
        Self { tag, confidence: Some(confidence), ranking }
    }
}

/// The place of the highest score; the first of equals.
#[inline]
pub fn arg_max(scores: &[f32]) -> usize {
    let best = highest(scores);
    scores.iter().position(|&score| score == best).unwrap_or(0)
}

/// Eight running maxima, which the compiler keeps in vector registers.
#[inline]
pub fn highest(scores: &[f32]) -> f32 {
    let higher = |a: f32, b: f32| if b > a { b } else { a };
    let (eights, rest) = scores.as_chunks::<8>();
    let lanes = eights.iter().fold([f32::NEG_INFINITY; 8], |lanes, eight| {
        std::array::from_fn(|lane| higher(lanes[lane], eight[lane]))
    });
    rest.iter().copied().fold(lanes.into_iter().fold(f32::NEG_INFINITY, higher), higher)
}

pub fn by_tag(scores: &[f32]) -> impl Iterator<Item = (TagId, f32)> + Clone {
    scores.iter().enumerate().map(|(index, &score)| (TagId::at(index), score))
}

/// Turns scores into probabilities.
pub fn softmax(scores: &mut [f32], sharpness: f32) {
    let best = highest(scores);
    let mut total = 0.0;
    for score in scores.iter_mut() {
        let gap = (*score - best) * sharpness;
        // Most tags are far behind, and the exponential is the dearest step of learning.
        *score = if gap < -14.0 { 0.0 } else { gap.exp() };
        total += *score;
    }
    for score in scores.iter_mut() {
        *score /= total;
    }
}
