//! The sparse linear learner that all layers share: online logistic regression with AdaGrad and dropout.

mod with_probe;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::evidence::{Evidence, Source};
use super::packed::Packed;
use super::probe::Probe;
use super::verdict::{Detail, Verdict, arg_max, softmax};
use super::weights::{Cell, Row};
use super::{Ballot, Candidate, Voter};
use crate::corpus::{TagId, TagSet};
use crate::progress::{Cancelled, Progress};
use crate::text::Folded;

/// Gradients below this change nothing worth storing.
const NEGLIGIBLE: f32 = 0.004;
const MOST_CALIBRATION_SENTENCES: usize = 400;
/// A correction is repeated until the model is this sure of it.
const TAUGHT: f32 = 0.7;
const MOST_REPEATS: usize = 40;
/// More than any tag can lead by.
const RULED_OUT: f32 = 1000.0;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Tuning {
    pub rate: f32,
    pub hint_rate: f32,
    /// The share of features hidden at each step, so that no one of them is leant on.
    pub dropout: f32,
    /// Two tags need one weight between them.
    pub binary: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Learner {
    fitted: Arc<Packed>,
    /// The weights during a fit. After it, what teaching has added to the fitted ones.
    rows: FxHashMap<u64, Row>,
    /// What has been learned on top of each hint's prior.
    trust: FxHashMap<u64, Cell>,
    tags: usize,
    /// Scores are multiplied by this before they become probabilities.
    sharpness: f32,
    tuning: Tuning,
    probe: Option<Arc<Probe>>,
}

/// Receives one decision: its evidence, the right tag, and its weight.
pub type Lesson<'a> = &'a mut dyn FnMut(&Evidence, TagId, f32);

impl Learner {
    pub fn new(tags: usize, tuning: Tuning) -> Self {
        Self {
            fitted: Arc::default(),
            rows: FxHashMap::default(),
            trust: FxHashMap::default(),
            tags,
            sharpness: 1.0,
            tuning,
            probe: None,
        }
    }

    pub fn tags(&self) -> usize {
        self.tags
    }

    pub fn has_tags(&self) -> bool {
        self.tags > 0
    }

    /// Makes room for tags that were added since the fit.
    pub fn grow(&mut self, tags: usize) {
        self.tags = self.tags.max(tags);
    }

    /// Returns the sharpness that turns these scores into probabilities.
    #[inline]
    pub fn score(&self, evidence: &Evidence, scores: &mut Vec<f32>) -> f32 {
        scores.clear();
        scores.resize(self.tags, 0.0);
        self.add(evidence, scores)
    }

    #[inline]
    fn add(&self, evidence: &Evidence, scores: &mut [f32]) -> f32 {
        self.fitted.add_to(&evidence.features, scores);
        for feature in if self.rows.is_empty() { &[][..] } else { &evidence.features } {
            if let Some(row) = self.rows.get(&feature.key) {
                row.add_to(scores, feature.value);
            }
        }

        for hint in &evidence.hints {
            if let Some(score) = scores.get_mut(hint.tag.index()) {
                *score += hint.value
                    * (hint.prior + self.trust.get(&hint.key).map_or(0.0, |cell| cell.weight));
            }
        }

        let vote = self.probe.as_ref().zip(evidence.sight.as_ref());
        vote.and_then(|(probe, sight)| probe.vote(sight, scores)).unwrap_or(self.sharpness)
    }

    /// Adds the evidence to scores that have been started, and rules out the tags that it does not allow.
    #[inline]
    pub fn finish(&self, evidence: &Evidence, scores: &mut [f32]) -> f32 {
        let sharpness = self.add(evidence, scores);
        if !evidence.allowed.is_empty() {
            let allowed = evidence
                .allowed
                .iter()
                .filter_map(|tag| Some((tag.index(), *scores.get(tag.index())?)));
            let kept: smallvec::SmallVec<[_; 8]> = allowed.collect();
            scores.iter_mut().for_each(|score| *score -= RULED_OUT);
            for (place, score) in kept {
                scores[place] = score;
            }
        }
        sharpness
    }

    /// Each tag's probability. Returns the sharpness that made them from the scores.
    pub fn shares(&self, evidence: &Evidence, shares: &mut Vec<f32>) -> f32 {
        shares.clear();
        shares.resize(self.tags, 0.0);
        let sharpness = self.finish(evidence, shares);
        softmax(shares, sharpness);
        sharpness
    }

    /// The winner, or the given tag where the decision is already made. `scores` is scratch space.
    #[inline]
    pub fn decide(
        &self,
        evidence: &Evidence,
        given: Option<TagId>,
        detail: Detail,
        scores: &mut Vec<f32>,
    ) -> Verdict {
        scores.clear();
        scores.resize(self.tags, 0.0);
        let sharpness = self.finish(evidence, scores);
        Verdict::of_scores(scores, sharpness, given, detail)
    }

    /// The ballot over a tag set, whose winner is that of [`Self::decide`].
    pub fn ballot(
        &self,
        title: &str,
        evidence: &Evidence,
        set: &TagSet,
        text: &Folded,
        token: impl Fn(i8) -> Range<usize>,
    ) -> Ballot {
        let mut candidates = Candidate::all_of(set);
        for candidate in candidates
            .iter_mut()
            .filter(|candidate| candidate.tag.is_some_and(|tag| !evidence.allows(tag)))
        {
            candidate.excluded = Some(evidence.limit.to_owned());
        }
        let voters = self.voters(evidence, set.size(), text, token);
        Ballot::count(title, candidates, voters).with_chances(self.sharpness_on(evidence))
    }

    /// What turns the scores of this evidence into probabilities.
    pub fn sharpness_on(&self, evidence: &Evidence) -> f32 {
        self.score(evidence, &mut Vec::new())
    }

    /// The same scores, split by voter. `token` finds the token at a distance.
    pub fn voters(
        &self,
        evidence: &Evidence,
        tags: usize,
        text: &Folded,
        token: impl Fn(i8) -> Range<usize>,
    ) -> Vec<Voter> {
        let mut parts: BTreeMap<Source, Evidence> = BTreeMap::new();
        for feature in evidence.features.iter() {
            parts.entry(feature.source).or_default().features.push(*feature);
        }

        for hint in evidence.hints.iter() {
            parts.entry(hint.source).or_default().hints.push(*hint);
        }
        let voter = |(source, part): (Source, Evidence)| {
            let mut scores = Vec::new();
            self.score(&part, &mut scores);
            scores.resize(tags, 0.0);
            match source {
                Source::At(distance) => match token(distance) {
                    span if span.is_empty() => Voter::named("sentence edge", scores),
                    span => Voter::token(text, span, scores),
                },
                _ => Voter::named(source.name().unwrap_or_default(), scores),
            }
        };

        let mut seen = Vec::new();
        self.score(&Evidence { sight: evidence.sight.clone(), ..Evidence::default() }, &mut seen);
        seen.resize(tags, 0.0);
        parts
            .into_iter()
            .map(voter)
            .chain([Voter::named("encoder", seen)])
            .filter(|voter| voter.scores.iter().any(|&score| score != 0.0))
            .collect()
    }

    /// One step towards `truth`, `urgency` times the usual size. Returns the probability that it had before.
    fn learn(
        &mut self,
        evidence: &Evidence,
        truth: TagId,
        weight: f32,
        urgency: f32,
        gradients: &mut Vec<f32>,
    ) -> f32 {
        self.score(evidence, gradients);
        softmax(gradients, 1.0);
        let Some(&probability) = gradients.get(truth.index()) else { return 1.0 };
        if 1.0 - probability < NEGLIGIBLE {
            return probability;
        }
        gradients[truth.index()] -= 1.0;
        for gradient in gradients.iter_mut() {
            *gradient *= -weight;
        }

        let first = usize::from(self.tuning.binary);
        let moved = (first..self.tags).filter(|&tag| gradients[tag].abs() >= NEGLIGIBLE * weight);
        let moved: smallvec::SmallVec<[u16; 32]> = moved.map(|tag| tag as u16).collect();
        let first_cell = if self.tuning.binary { 1 } else { truth.0 };
        for feature in &evidence.features {
            let row = self.rows.entry(feature.key).or_insert_with(|| Row::new(first_cell));
            // A feature that the fit has settled moves little, so a correction falls on those particular to its case.
            let rate =
                urgency * self.tuning.rate / (1.0 + self.fitted.stiffness(feature.key)).sqrt();
            for &tag in &moved {
                row.step(tag, gradients[usize::from(tag)] * feature.value, rate, self.tags);
            }
        }

        // Hints that share a key are one feature, whose gradient is their sum.
        let mut sums: smallvec::SmallVec<[(u64, f32); 16]> = smallvec::SmallVec::new();
        for hint in &evidence.hints {
            let gradient = gradients.get(hint.tag.index()).unwrap_or(&0.0) * hint.value;
            match sums.iter_mut().find(|sum| sum.0 == hint.key) {
                Some(sum) => sum.1 += gradient,
                None => sums.push((hint.key, gradient)),
            }
        }
        for (key, gradient) in sums {
            self.trust.entry(key).or_default().step(gradient, self.tuning.hint_rate);
        }
        probability
    }

    /// Learns from a single reviewed decision. A correction is pressed, harder each time, until it holds.
    pub fn teach(&mut self, evidence: &Evidence, truth: TagId, is_correction: bool) {
        let mut scratch = Vec::new();
        let repeats = if is_correction { MOST_REPEATS } else { 1 };
        (0..repeats).any(|repeat| {
            self.learn(evidence, truth, 1.0, 1.0 + repeat as f32 / 4.0, &mut scratch) >= TAUGHT
        });
    }

    /// Fits the weights. `present` shows the decisions of one of the `sentences`.
    ///
    /// A tenth of the sentences is kept back until the sharpness has been measured on it, and is learned last.
    pub fn fit(
        &mut self,
        sentences: usize,
        passes: usize,
        progress: &Progress,
        present: impl Fn(usize, Lesson<'_>),
    ) -> Result<(), Cancelled> {
        let mut random = fastrand::Rng::with_seed(1);
        let mut order: Vec<usize> = (0..sentences).collect();
        random.shuffle(&mut order);
        let held = order[..(sentences / 10).min(MOST_CALIBRATION_SENTENCES)].to_vec();
        let early_passes = passes / 2;
        progress.expect(sentences * passes);
        let (mut thinned, mut scratch) = (Evidence::default(), Vec::new());
        for pass in 0..passes {
            if pass == early_passes {
                self.calibrate(&held, &present);
                // What was kept back catches up on the passes that it missed.
                order.extend(&held);
            }

            let shown = if pass < early_passes { &mut order[held.len()..] } else { &mut order[..] };
            random.shuffle(shown);
            for &sentence in &*shown {
                present(sentence, &mut |evidence, truth, weight| {
                    self.thin(evidence, &mut thinned, &mut random);
                    self.learn(&thinned, truth, weight, 1.0, &mut scratch);
                });
                progress.advance(1)?;
            }
        }
        Ok(())
    }

    /// Goes on from a fit with a few more cases. A learner that has had no fit is fitted on them.
    pub fn refine(
        &mut self,
        cases: usize,
        passes: usize,
        progress: &Progress,
        present: impl Fn(usize, Lesson<'_>),
    ) -> Result<(), Cancelled> {
        let sharpness = self.sharpness;
        self.fit(cases, passes, progress, present)?;
        if cases < MOST_CALIBRATION_SENTENCES {
            self.sharpness = sharpness;
        }
        Ok(())
    }

    /// Dropout: a copy of the evidence with some features hidden, and the rest made louder to match.
    fn thin(&self, evidence: &Evidence, thinned: &mut Evidence, random: &mut fastrand::Rng) {
        let kept = 1.0 - self.tuning.dropout;
        thinned.clear();
        thinned.hints.extend(&evidence.hints);
        thinned.features.extend(evidence.features.iter().filter(|_| random.f32() < kept));
        for feature in &mut thinned.features {
            feature.value /= kept;
        }
    }

    /// Ends fitting, and lays the weights out for speed.
    pub fn packed(mut self) -> Self {
        self.fitted = Arc::new(Packed::new(
            std::mem::take(&mut self.rows).into_iter(),
            self.tags,
            self.tuning.binary,
        ));
        self
    }

    /// Picks the sharpness that gives unseen decisions the highest likelihood.
    fn calibrate(&mut self, held: &[usize], present: impl Fn(usize, Lesson<'_>)) {
        const CHOICES: [f32; 9] = [0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.15, 1.3];
        // A few imagined decisions in favour of 1 keep a tiny sample from choosing an extreme.
        let mut likelihoods = CHOICES.map(|sharpness| -8.0 * sharpness.ln().powi(2));
        let mut scores = Vec::new();
        for &sentence in held {
            present(sentence, &mut |evidence, truth, weight| {
                // The machine's own tags say nothing about how often it is wrong.
                if weight < super::Origin::Starter.weight() {
                    return;
                }
                self.score(evidence, &mut scores);
                for (likelihood, sharpness) in likelihoods.iter_mut().zip(CHOICES) {
                    let mut probabilities = scores.clone();
                    softmax(&mut probabilities, sharpness);
                    *likelihood +=
                        probabilities.get(truth.index()).map_or(0.0, |p| p.max(1e-6).ln());
                }
            });
        }
        self.sharpness = CHOICES[arg_max(&likelihoods)];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TUNING: Tuning = Tuning { rate: 0.3, hint_rate: 0.1, dropout: 0.0, binary: false };

    fn word(key: u64) -> Evidence {
        let mut evidence = Evidence::default();
        evidence.add(Source::Prior, "bias", []);
        evidence.add(Source::At(0), "word", [key]);
        evidence
    }

    fn winner(learner: &Learner, evidence: &Evidence) -> TagId {
        learner.decide(evidence, None, Detail::Winner, &mut Vec::new()).tag
    }

    #[test]
    fn an_untrained_learner_follows_its_hints() {
        let mut evidence = word(1);
        evidence.hint(Source::Dictionary, "listed", [], (TagId(1), 1.0), 3f32.ln());
        let verdict =
            Learner::new(2, TUNING).decide(&evidence, None, Detail::Confidence, &mut Vec::new());
        assert_eq!(verdict.tag, TagId(1));
        assert!((verdict.confidence.unwrap() - 0.75).abs() < 1e-6);
    }

    #[test]
    fn a_hint_for_both_tags_learns_nothing_even_with_another_between_its_votes() {
        let mut evidence = Evidence::default();
        evidence.hint(Source::Dictionary, "listed", [], (TagId(0), 1.0), 1.0);
        evidence.hint(Source::Pos, "fits", [], (TagId(0), 1.0), 0.0);
        evidence.hint(Source::Dictionary, "listed", [], (TagId(1), 1.0), 1.0);

        let mut learner = Learner::new(2, TUNING);
        learner.teach(&evidence, TagId(0), false);
        let trust = |place: usize| learner.trust[&evidence.hints[place].key].weight;
        assert!(trust(0) == 0.0 && trust(1) > 0.0);
    }

    #[test]
    fn one_correction_overturns_a_fitted_answer_and_the_voters_still_add_up() {
        let mut learner = Learner::new(30, TUNING);
        let present = |index: usize, lesson: Lesson<'_>| {
            lesson(&word(index as u64 % 20), TagId::at(index % 20), 1.0)
        };
        learner.fit(200, 6, &Progress::default(), present).unwrap();
        let mut learner = learner.packed();
        assert_eq!(winner(&learner, &word(7)), TagId(7));
        learner.grow(31);
        learner.teach(&word(7), TagId(30), true);
        assert_eq!((winner(&learner, &word(7)), winner(&learner, &word(8))), (TagId(30), TagId(8)));
        let mut scores = Vec::new();
        learner.score(&word(7), &mut scores);
        let summed: f32 = learner
            .voters(&word(7), 31, &Folded::new(""), |_| 0..0)
            .iter()
            .map(|voter| voter.scores[30])
            .sum();
        assert!((summed - scores[30]).abs() < 1e-5);
    }
}
