//! Softmax regression on the encoder's vectors.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::verdict::softmax;
use crate::matrix::{dot, product, rows_of};
use crate::progress::{Cancelled, Progress};

const BATCH: usize = 256;
/// Adam's two rates of forgetting.
const MEMORY: [f32; 2] = [0.9, 0.999];
/// The bias's column holds this, so that small steps can still carry a rare tag's bias far enough.
const BIAS_REACH: f32 = 10.0;

type Truths = SmallVec<[(usize, f32); 2]>;

pub struct Case<T = Vec<f32>> {
    pub numbers: T,
    /// Any of these tags is right. Each comes with how likely it is beforehand.
    pub truths: Truths,
    pub weight: f32,
}

impl<T> Case<T> {
    /// The label, shared out among the right tags by what `belief` says of each.
    pub fn target(&self, belief: impl Fn(usize) -> f32) -> Truths {
        const LEAST_BELIEF: f32 = 1e-9;

        let share = |&(tag, prior): &(usize, f32)| (tag, prior * (belief(tag) + LEAST_BELIEF));
        let shares: Truths = self.truths.iter().map(share).collect();
        let total: f32 = shares.iter().map(|share| share.1).sum();
        shares.into_iter().map(|(tag, share)| (tag, share / total)).collect()
    }
}

#[derive(Clone, Copy)]
pub struct Plan {
    pub steps: usize,
    /// In these first steps a label is shared out without the model's own opinion.
    pub even_steps: usize,
    /// This many numbers at the end of a case keep their size. A rare flag would be blown up by scaling.
    pub flags: usize,
    pub rate: f32,
    /// The pull of each weight towards zero.
    pub decay: f32,
    /// The share of the numbers that are hidden at each step.
    pub dropout: f32,
}

impl Plan {
    pub fn steps_for(passes: usize, cases: usize) -> usize {
        passes * cases / BATCH
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Regression {
    /// A row of weights for each tag, on the numbers as they come.
    weights: Vec<f32>,
    biases: Vec<f32>,
}

/// Each number's mean, and one over its standard deviation.
struct Moments {
    means: Vec<f32>,
    scales: Vec<f32>,
}

impl Moments {
    fn of(cases: &[&Case], width: usize) -> Self {
        let mut means = vec![0.0; width];
        let mut squares = vec![0.0; width];
        let share = (cases.len() as f32).recip();
        for case in cases {
            for ((mean, square), value) in means.iter_mut().zip(&mut squares).zip(&case.numbers) {
                *mean += value * share;
                *square += value * value * share;
            }
        }

        let scale = |(mean, square): (&f32, f32)| (square - mean * mean).max(1e-4).sqrt().recip();
        Self { scales: means.iter().zip(squares).map(scale).collect(), means }
    }

    /// Appends the numbers, centred and scaled, and then the bias's column.
    fn push_row(
        &self,
        numbers: &[f32],
        dropout: f32,
        random: &mut fastrand::Rng,
        out: &mut Vec<f32>,
    ) {
        let start = out.len();
        let moments = self.means.iter().zip(&self.scales);
        out.extend(
            numbers.iter().zip(moments).map(|(value, (mean, scale))| (value - mean) * scale),
        );

        if dropout > 0.0 {
            let mut draws = vec![0; numbers.len()];
            random.fill(&mut draws);
            let hidden_below = (dropout * 256.0) as u8;
            for (value, draw) in out[start..].iter_mut().zip(draws) {
                *value *= f32::from(u8::from(draw >= hidden_below)) / (1.0 - dropout);
            }
        }
        out.push(BIAS_REACH);
    }
}

fn gradients(weights: &[f32], inputs: &[f32], batch: &[&Case], is_even: bool) -> Vec<f32> {
    let width = inputs.len() / batch.len();
    let tags = weights.len() / width;
    let inputs = rows_of(inputs, width);

    let mut errors = product(inputs, rows_of(weights, width).transposed());
    for (row, case) in errors.chunks_mut(tags).zip(batch) {
        softmax(row, 1.0);
        for (tag, share) in case.target(|tag| if is_even { 1.0 } else { row[tag] }) {
            row[tag] -= share;
        }
        for error in row {
            *error *= case.weight / batch.len() as f32;
        }
    }
    product(rows_of(&errors, tags).transposed(), inputs)
}

impl Regression {
    /// By Adam, on numbers that are first centred and scaled. There must be a case.
    pub fn fit(
        cases: &[&Case],
        tags: usize,
        plan: Plan,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let width = cases[0].numbers.len();
        let mut moments = Moments::of(cases, width);
        moments.scales[width - plan.flags..].fill(1.0);

        let mut weights = vec![0.0; tags * (width + 1)];
        let mut drifts = weights.clone();
        let mut squares = weights.clone();

        let mut random = fastrand::Rng::with_seed(1);
        let mut inputs = Vec::new();
        for step in 1..=plan.steps {
            progress.advance(0)?;
            let batch: Vec<&Case> =
                (0..BATCH.min(cases.len())).map(|_| cases[random.usize(..cases.len())]).collect();
            inputs.clear();
            for case in &batch {
                moments.push_row(&case.numbers, plan.dropout, &mut random, &mut inputs);
            }
            let gradients = gradients(&weights, &inputs, &batch, step <= plan.even_steps);

            let [drift_left, square_left] = MEMORY.map(|memory| 1.0 - memory.powi(step as i32));
            let to_go = 1.0 - step as f32 / (plan.steps + 1) as f32;
            let rate = plan.rate * (square_left.sqrt() / drift_left) * to_go;
            let states = weights.iter_mut().zip(&mut drifts).zip(&mut squares);
            for (((weight, drift), square), gradient) in states.zip(gradients) {
                let gradient = gradient + plan.decay * *weight;
                *drift += (1.0 - MEMORY[0]) * (gradient - *drift);
                *square += (1.0 - MEMORY[1]) * (gradient * gradient - *square);
                *weight -= rate * *drift / (square.sqrt() + 1e-4);
            }
        }

        let mut fitted = Self { weights: Vec::new(), biases: Vec::new() };
        for row in weights.chunks(width + 1) {
            let unscaled: Vec<f32> = row.iter().zip(&moments.scales).map(|(a, b)| a * b).collect();
            fitted.biases.push(row[width] * BIAS_REACH - dot(&unscaled, &moments.means));
            fitted.weights.extend(unscaled);
        }
        Ok(fitted)
    }

    /// A tag that is newer than the fit scores 0.
    pub fn score(&self, numbers: &[f32], tag: usize) -> f32 {
        let row = self.weights.chunks(numbers.len()).nth(tag);
        row.map_or(0.0, |row| dot(row, numbers) + self.biases[tag])
    }

    pub fn scores(&self, numbers: &[f32]) -> Vec<f32> {
        (0..self.biases.len()).map(|tag| self.score(numbers, tag)).collect()
    }
}
