//! A sentence's vectors, a byte for each number, and the part of them that speaks of one decision.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::matrix::signed_bytes;

/// Parts of speech past this many share flags.
const FLAGS: usize = 64;
/// One flag must be heard among hundreds of numbers of size 1.
const RAISED: f32 = 8.0;

#[derive(Debug, Serialize, Deserialize)]
pub struct Vectors {
    /// The fingerprint of the encoder that made them.
    pub encoder: u64,
    width: usize,
    /// For each character: what one step of its bytes is worth.
    scales: Vec<f32>,
    #[serde(with = "signed_bytes")]
    values: Vec<i8>,
}

#[derive(Clone, Debug)]
pub enum Focus {
    /// The mean over its characters.
    Word(Range<usize>),
    /// The same, and a flag for the number of the word's part of speech.
    TaggedWord(Range<usize>, Option<usize>),
    /// The symbol, and each neighbour.
    Symbol(usize),
    /// The characters on each side of the gap before this one.
    Gap(usize),
    /// The mean, and how each end differs from what lies outside it.
    Stretch(Range<usize>),
}

/// What the encoder has to say of one decision. The numbers are worked out only if they are asked for.
#[derive(Clone, Debug)]
pub struct Sight {
    pub vectors: Arc<Vectors>,
    pub focus: Focus,
}

impl Vectors {
    /// `rows` has `width` numbers for each character.
    pub(super) fn new(encoder: u64, width: usize, rows: &[f32]) -> Self {
        let (values, scales): (Vec<_>, Vec<_>) =
            rows.chunks(width).map(signed_bytes::scaled).unzip();
        Self { encoder, width, scales, values: values.concat() }
    }

    pub fn len(&self) -> usize {
        self.scales.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.values.len()
    }

    pub(super) fn is_sound(&self) -> bool {
        self.width.checked_mul(self.len()) == Some(self.values.len())
    }

    /// A weighted sum of characters' vectors. A place outside the sentence adds nothing.
    fn sum(&self, parts: impl IntoIterator<Item = (usize, f32)>) -> Vec<f32> {
        let mut sum = vec![0.0; self.width];
        for (at, weight) in parts.into_iter().filter(|(at, _)| *at < self.len()) {
            let factor = weight * self.scales[at];
            for (total, &value) in sum.iter_mut().zip(&self.values[at * self.width..]) {
                *total += f32::from(value) * factor;
            }
        }
        sum
    }

    pub fn mean(&self, range: Range<usize>) -> Vec<f32> {
        let share = (range.len() as f32).recip();
        self.sum(range.map(|at| (at, share)))
    }
}

impl Sight {
    pub fn of(vectors: Option<&Arc<Vectors>>, focus: Focus) -> Option<Self> {
        vectors.map(|vectors| Self { vectors: vectors.clone(), focus })
    }

    /// How many of its numbers, at the end, are flags.
    pub fn flags(&self) -> usize {
        if matches!(self.focus, Focus::TaggedWord(..)) { FLAGS } else { 0 }
    }

    pub fn numbers(&self) -> Vec<f32> {
        let vectors = &self.vectors;
        let one = |at: usize| vectors.sum([(at, 1.0)]);
        let step = |inside: usize, outside: usize| vectors.sum([(inside, 1.0), (outside, -1.0)]);

        match self.focus.clone() {
            Focus::Word(range) => vectors.mean(range),
            Focus::TaggedWord(range, pos) => {
                let flag =
                    |flag| if pos.is_some_and(|pos| pos % FLAGS == flag) { RAISED } else { 0.0 };
                vectors.mean(range).into_iter().chain((0..FLAGS).map(flag)).collect()
            }
            Focus::Symbol(at) => [one(at.wrapping_sub(1)), one(at), one(at + 1)].concat(),
            Focus::Gap(at) => [one(at.wrapping_sub(1)), one(at)].concat(),
            Focus::Stretch(Range { start, end }) => {
                [vectors.mean(start..end), step(start, start.wrapping_sub(1)), step(end - 1, end)]
                    .concat()
            }
        }
    }
}
