//! The encoder's vote: logistic regression on its vectors, weighed against the learner on decisions that neither saw.

use candle_core::{Device, Tensor};
use serde::{Deserialize, Serialize};

use super::verdict::{arg_max, highest};
use crate::encoder::Sight;

const BATCH: usize = 256;
const STEPS: std::ops::RangeInclusive<usize> = 150..=1000;
const PASSES: usize = 10;
const RATE: f32 = 0.003;
/// Adam's two rates of forgetting.
const MEMORY: [f32; 2] = [0.9, 0.999];
/// The pull of all weights towards zero, shared out among the cases.
const DECAY: f32 = 100.0;
/// A tag that the probe has never seen may still be right, so its vote against any tag is bounded.
const FLOOR: f32 = 0.01;

/// The probe votes only if it raises the log likelihood of the held-out decisions by this much in all.
const LEAST_GAIN: f32 = 2.0;
const WEIGHTS: [f32; 9] = [0.0, 0.15, 0.3, 0.45, 0.6, 0.8, 1.0, 1.4, 2.0];
const SHARPNESSES: [f32; 10] = [0.25, 0.33, 0.4, 0.47, 0.55, 0.63, 0.72, 0.85, 1.0, 1.2];

pub struct Case {
    pub numbers: Vec<f32>,
    pub truth: usize,
    pub weight: f32,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Regression {
    /// A row of weights for each tag, on the numbers as they come.
    weights: Vec<f32>,
    biases: Vec<f32>,
}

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

impl Regression {
    /// By Adam, on numbers that are first centred and scaled.
    pub fn fit(cases: &[&Case], tags: usize) -> Option<Self> {
        let width = cases.first()?.numbers.len();
        let (means, scales) = moments(cases, width);
        let steps = (PASSES * cases.len() / BATCH).clamp(*STEPS.start(), *STEPS.end());

        // The last column stands for the bias.
        let mut weights = vec![0.0; tags * (width + 1)];
        let (mut drifts, mut squares) = (weights.clone(), weights.clone());
        let mut random = fastrand::Rng::with_seed(1);
        for step in 1..=steps {
            let batch: Vec<&Case> =
                (0..BATCH.min(cases.len())).map(|_| cases[random.usize(..cases.len())]).collect();
            let inputs = batch.iter().flat_map(|case| {
                case.numbers
                    .iter()
                    .zip(means.iter().zip(&scales))
                    .map(|(value, (mean, scale))| (value - mean) * scale)
                    .chain([BIAS_REACH])
            });
            let gradients = gradients(&weights, inputs.collect(), &batch, tags).ok()?;

            let unbiased =
                (1.0 - MEMORY[1].powi(step as i32)).sqrt() / (1.0 - MEMORY[0].powi(step as i32));
            let (rate, decay) = (
                RATE * unbiased * (1.0 - step as f32 / (steps + 1) as f32),
                DECAY / cases.len() as f32,
            );
            for (((weight, drift), square), gradient) in
                weights.iter_mut().zip(&mut drifts).zip(&mut squares).zip(gradients)
            {
                let gradient = gradient + decay * *weight;
                *drift += (1.0 - MEMORY[0]) * (gradient - *drift);
                *square += (1.0 - MEMORY[1]) * (gradient * gradient - *square);
                *weight -= rate * *drift / (square.sqrt() + 1e-4);
            }
        }

        let mut fitted = Self { weights: Vec::new(), biases: Vec::new() };
        for row in weights.chunks(width + 1) {
            let unscaled: Vec<f32> =
                row.iter().zip(&scales).map(|(weight, scale)| weight * scale).collect();
            fitted.biases.push(row[width] * BIAS_REACH - dot(&unscaled, &means));
            fitted.weights.extend(unscaled);
        }
        Some(fitted)
    }

    /// For each tag, the logarithm of its probability over the floor, which is never below zero.
    pub fn votes(&self, numbers: &[f32]) -> Vec<f32> {
        let mut scores: Vec<f32> = self
            .weights
            .chunks(numbers.len())
            .zip(&self.biases)
            .map(|(row, bias)| dot(row, numbers) + bias)
            .collect();
        super::learner::softmax(&mut scores, 1.0);
        scores.into_iter().map(|share| (share / FLOOR).ln_1p()).collect()
    }
}

/// The bias's column holds this, so that small steps can still carry a rare tag's bias far enough.
const BIAS_REACH: f32 = 10.0;

/// Eight running sums, which the compiler keeps in vector registers.
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    let ((a_eights, a_rest), (b_eights, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let lanes = a_eights
        .iter()
        .zip(b_eights)
        .fold([0.0; 8], |sums, (a, b)| std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]));
    lanes.iter().sum::<f32>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f32>()
}

/// Each number's mean, and one over its standard deviation.
fn moments(cases: &[&Case], width: usize) -> (Vec<f32>, Vec<f32>) {
    let (mut means, mut squares, share) =
        (vec![0.0; width], vec![0.0; width], (cases.len() as f32).recip());
    for case in cases {
        for ((mean, square), value) in means.iter_mut().zip(&mut squares).zip(&case.numbers) {
            *mean += value * share;
            *square += value * value * share;
        }
    }

    let scales = means
        .iter()
        .zip(squares)
        .map(|(mean, square): (&f32, f32)| (square - mean * mean).max(1e-4).sqrt().recip())
        .collect();
    (means, scales)
}

fn gradients(
    weights: &[f32],
    inputs: Vec<f32>,
    batch: &[&Case],
    tags: usize,
) -> candle_core::Result<Vec<f32>> {
    let width = weights.len() / tags;
    let inputs = Tensor::from_vec(inputs, (batch.len(), width), &Device::Cpu)?;
    let scores = inputs.matmul(&Tensor::from_slice(weights, (tags, width), &Device::Cpu)?.t()?)?;

    let mut errors: Vec<f32> = scores.flatten_all()?.to_vec1()?;
    for (row, case) in errors.chunks_mut(tags).zip(batch) {
        super::learner::softmax(row, 1.0);
        row[case.truth] -= 1.0;
        for error in row {
            *error *= case.weight / batch.len() as f32;
        }
    }
    Tensor::from_vec(errors, (batch.len(), tags), &Device::Cpu)?
        .t()?
        .matmul(&inputs)?
        .flatten_all()?
        .to_vec1()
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

        let votes = self.regression.votes(&sight.numbers());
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
                truth: index % 2,
                weight: 1.0,
            })
            .collect()
    }

    #[test]
    fn the_probe_votes_where_it_helps_and_abstains_where_it_does_not() {
        let cases = cases();
        let regression = Regression::fit(&cases.iter().collect::<Vec<_>>(), 2).unwrap();
        assert_eq!([0, 1].map(|index| arg_max(&regression.votes(&cases[index].numbers))), [0, 1]);

        let held = |is_right: bool| -> Vec<Opinions> {
            let vote = |truth: usize| {
                if is_right == (truth == 0) { vec![3.0, 0.0] } else { vec![0.0, 3.0] }
            };
            cases
                .iter()
                .map(|case| Opinions {
                    learner: vec![0.0; 2],
                    probe: vote(case.truth),
                    truth: case.truth,
                })
                .collect()
        };
        assert!(Probe::weighed(0, regression.clone(), &held(true)).is_some());
        assert!(Probe::weighed(0, regression, &held(false)).is_none());
    }
}
