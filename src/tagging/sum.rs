//! The part of a word's scores that does not depend on its sentence, summed once.

use super::evidence::Evidence;
use super::learner::Learner;
use super::verdict::Detail;
use crate::corpus::TagId;

pub struct Sum {
    /// Of the allowed tags in their order, or of all tags if none is ruled out.
    scores: Box<[f32]>,
    allowed: Box<[TagId]>,
}

impl Sum {
    pub fn of(learner: &Learner, evidence: &Evidence) -> Self {
        let mut scores = Vec::new();
        learner.decide(evidence, None, Detail::Winner, &mut scores);
        let score = |tag: TagId| scores.get(tag.index()).copied().unwrap_or(f32::NEG_INFINITY);

        let scores = match &evidence.allowed[..] {
            [] => scores.into(),
            allowed => allowed.iter().copied().map(score).collect(),
        };
        Self { scores, allowed: evidence.allowed[..].into() }
    }

    /// The one tag that the word can have.
    pub fn only(&self) -> Option<TagId> {
        let (&first, rest) = self.allowed.split_first()?;
        (self.scores[0].is_finite() && rest.iter().all(|&other| other == first)).then_some(first)
    }

    /// Starts a word's scores and its evidence from here.
    #[inline]
    pub fn start(&self, tags: usize, scores: &mut Vec<f32>, evidence: &mut Evidence) {
        scores.clear();
        if self.allowed.is_empty() {
            return scores.extend_from_slice(&self.scores);
        }

        scores.resize(tags, 0.0);
        for (tag, own) in self.allowed.iter().zip(&self.scores) {
            if let Some(score) = scores.get_mut(tag.index()) {
                *score = *own;
            }
        }
        evidence.allowed.extend_from_slice(&self.allowed);
    }
}
