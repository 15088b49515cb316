//! The encoder's vote: logistic regression on its vectors, weighed against the learner on decisions that neither saw.

use serde::{Deserialize, Serialize};

use super::regression::{Case, Plan, Regression};
use super::verdict::{arg_max, highest};
use crate::encoder::Sight;
use crate::progress::{Cancelled, Progress};

const STEPS: std::ops::RangeInclusive<usize> = 150..=1000;
const PASSES: usize = 10;
const RATE: f32 = 0.004;
const DROPOUT: f32 = 0.3;
/// The pull of each weight towards zero.
const DECAY: f32 = 0.003;
/// A tag that the probe has never seen may still be right, so its vote against any tag is bounded.
const FLOOR: f32 = 0.01;

/// The probe votes only if it raises the log likelihood of the held-out decisions by this much in all.
const LEAST_GAIN: f32 = 2.0;
const WEIGHTS: [f32; 9] = [0.0, 0.15, 0.3, 0.45, 0.6, 0.8, 1.0, 1.4, 2.0];
const SHARPNESSES: [f32; 10] = [0.25, 0.33, 0.4, 0.47, 0.55, 0.63, 0.72, 0.85, 1.0, 1.2];

/// The two opinions of one held-out decision.
pub struct Opinions {
    pub learner: Vec<f32>,
    pub probe: Vec<f32>,
    pub truth: usize,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Probe {
    /// The fingerprint of the encoder whose vectors it reads.
    encoder: u64,
    regression: Regression,
    /// Beside the learner's scores, which count 1.
    weight: f32,
    /// What the summed scores are multiplied by: where the two pick the same tag, and where they do not.
    sharpness: [f32; 2],
}

/// `None` where there are no cases. The last `flags` numbers of each are not from the encoder.
pub fn fit(
    cases: &[&Case],
    tags: usize,
    flags: usize,
    progress: &Progress,
) -> Result<Option<Regression>, Cancelled> {
    if cases.is_empty() {
        return Ok(None);
    }
    let plan = Plan {
        steps: Plan::steps_for(PASSES, cases.len()).clamp(*STEPS.start(), *STEPS.end()),
        even_steps: 0,
        flags,
        rate: RATE,
        decay: DECAY,
        dropout: DROPOUT,
    };
    Regression::fit(cases, tags, plan, progress).map(Some)
}

/// For each tag, the logarithm of its probability over the floor, which is never below zero.
pub fn votes(regression: &Regression, numbers: &[f32]) -> Vec<f32> {
    let mut scores = regression.scores(numbers);
    super::verdict::softmax(&mut scores, 1.0);
    scores.into_iter().map(|share| (share / FLOOR).ln_1p()).collect()
}

/// The best sharpness for these decisions at this weight, with the log likelihood that it gives them.
fn sharpest(held: &[&Opinions], weight: f32) -> (f32, f32) {
    let mut likelihoods = [0.0; SHARPNESSES.len()];
    for Opinions { learner, probe, truth } in held {
        let scores: Vec<f32> =
            learner.iter().zip(probe).map(|(own, vote)| own + weight * vote).collect();
        let best = highest(&scores);
        for (likelihood, sharpness) in likelihoods.iter_mut().zip(SHARPNESSES) {
            let total: f32 = scores.iter().map(|score| ((score - best) * sharpness).exp()).sum();
            *likelihood += ((scores[*truth] - best) * sharpness - total.ln()).max(-10.0);
        }
    }
    (SHARPNESSES[arg_max(&likelihoods)], highest(&likelihoods))
}

impl Probe {
    /// `None` where the held-out decisions show no gain from it.
    pub fn weighed(encoder: u64, regression: Regression, held: &[Opinions]) -> Option<Self> {
        const FEWEST_FOR_OWN_SHARPNESS: usize = 30;
        let all: Vec<&Opinions> = held.iter().collect();
        let fits = WEIGHTS.map(|weight| sharpest(&all, weight));
        let best = arg_max(&fits.map(|fit| fit.1));
        if fits[best].1 < fits[0].1 + LEAST_GAIN {
            return None;
        }

        let (agreed, disputed): (Vec<_>, Vec<_>) =
            all.iter().partition(|held| arg_max(&held.learner) == arg_max(&held.probe));
        let sharpness = [agreed, disputed].map(|part| {
            if part.len() < FEWEST_FOR_OWN_SHARPNESS {
                fits[best].0
            } else {
                sharpest(&part, WEIGHTS[best]).0
            }
        });
        Some(Self { encoder, regression, weight: WEIGHTS[best], sharpness })
    }

    /// Adds its votes to the learner's scores, and returns the sharpness for the sum.
    /// It abstains on another encoder's vectors.
    pub fn vote(&self, sight: &Sight, scores: &mut [f32]) -> Option<f32> {
        if sight.vectors.encoder != self.encoder {
            return None;
        }

        let votes = votes(&self.regression, &sight.numbers());

        let is_disputed = arg_max(&votes) != arg_max(scores);
        // With two tags, the learner keeps the first one's score at zero.
        let base = if scores.len() == 2 { votes[0] } else { 0.0 };
        for (score, vote) in scores.iter_mut().zip(votes) {
            *score += self.weight * (vote - base);
        }
        Some(self.sharpness[usize::from(is_disputed)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cases() -> Vec<Case> {
        (0..60)
            .map(|index| Case {
                numbers: vec![(index % 2) as f32 + 5.0, index as f32 / 60.0],
                truths: [(index % 2, 1.0)].into_iter().collect(),
                weight: 1.0,
            })
            .collect()
    }

    #[test]
    fn the_probe_votes_where_it_helps_and_abstains_where_it_does_not() {
        let cases = cases();
        let regression =
            fit(&cases.iter().collect::<Vec<_>>(), 2, 0, &Progress::default()).unwrap().unwrap();
        assert_eq!([0, 1].map(|index| arg_max(&votes(&regression, &cases[index].numbers))), [0, 1]);

        let held = |is_right: bool| -> Vec<Opinions> {
            let vote = |truth: usize| {
                if is_right == (truth == 0) { vec![3.0, 0.0] } else { vec![0.0, 3.0] }
            };
            cases
                .iter()
                .map(|case| Opinions {
                    learner: vec![0.0; 2],
                    probe: vote(case.truths[0].0),
                    truth: case.truths[0].0,
                })
                .collect()
        };
        assert!(Probe::weighed(0, regression.clone(), &held(true)).is_some());
        assert!(Probe::weighed(0, regression, &held(false)).is_none());
    }
}
