//! The part of a word's scores that does not depend on its sentence, summed once.

use super::evidence::Evidence;
use super::learner::Learner;
use super::verdict::{Detail, by_tag};
use crate::corpus::TagId;

pub struct Sum {
    /// Of the allowed tags in their order, or of all tags if none is ruled out.
    scores: Box<[f32]>,
    allowed: Box<[TagId]>,
    pub top: TagId,
    /// By how much it leads. Infinite where it is the only tag allowed.
    pub margin: f32,
}

impl Sum {
    pub fn of(learner: &Learner, evidence: &Evidence) -> Self {
        let mut scores = Vec::new();
        let top = learner.decide(evidence, None, Detail::Winner, &mut scores).tag;
        let score = |tag: TagId| scores.get(tag.index()).copied().unwrap_or(f32::NEG_INFINITY);

        let rivals = by_tag(&scores).filter(|&(tag, _)| tag != top && evidence.allows(tag));
        let margin = score(top) - rivals.map(|rival| rival.1).fold(f32::NEG_INFINITY, f32::max);
        let scores = match &evidence.allowed[..] {
            [] => scores.into(),
            allowed => allowed.iter().copied().map(score).collect(),
        };
        Self { scores, allowed: evidence.allowed[..].into(), top, margin }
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
