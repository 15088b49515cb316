//! A BERT network, less its top layers, which serve its training task more than a word's sense.
//!
//! Many sequences stand end to end in one matrix, a row for each piece, so they need no padding.
//! Only attention looks across rows, and it keeps within each sequence.

use anyhow::{Result, anyhow};
use rten_simd::{SimdOp, SimdUnaryOp};
use rten_vecmath::{Gelu, Normalize, NormalizeOptions, Softmax, Sum, SumSquareSub};

use super::config::Config;
use super::linear::{Linear, Scratch};
use super::weights::WeightFile;
use crate::matrix::{Matrix, multiply_into, rows_of};

const WORDS: &str = "embeddings.word_embeddings.weight";
const POSITIONS: &str = "embeddings.position_embeddings.weight";
const SEGMENTS: &str = "embeddings.token_type_embeddings.weight";
const USUAL_EPSILON: f32 = 1e-12;

struct Norm {
    scales: Vec<f32>,
    biases: Vec<f32>,
    epsilon: f32,
}

struct Block {
    /// The queries, keys and values side by side, so that one product gives all three.
    attention: Linear,
    mixed: Linear,
    mixed_norm: Norm,
    wide: Linear,
    narrow: Linear,
    narrow_norm: Norm,
}

pub struct Bert {
    config: Config,
    /// The table of pieces is half of a multilingual model, so its rows are read when needed.
    file: WeightFile,
    /// With the first segment's embedding added.
    positions: Vec<f32>,
    norm: Norm,
    blocks: Vec<Block>,
}

struct Loader<'a> {
    config: &'a Config,
    file: &'a WeightFile,
    most_steps: u8,
}

impl Loader<'_> {
    fn norm(&self, name: &str) -> Result<Norm> {
        let part = |part| self.file.tensor(&format!("{name}.{part}"), &[self.config.hidden_size]);
        Ok(Norm {
            scales: part("LayerNorm.weight")?,
            biases: part("LayerNorm.bias")?,
            epsilon: self.config.layer_norm_eps.unwrap_or(USUAL_EPSILON),
        })
    }

    /// One layer that gives the outputs of all the named ones, side by side.
    fn linear(&self, prefix: &str, names: &[&str], shape: [usize; 2]) -> Result<Linear> {
        let mut weights = Vec::new();
        let mut biases = Vec::new();
        for name in names {
            weights.extend(self.file.tensor(&format!("{prefix}.{name}.weight"), &shape)?);
            biases.extend(self.file.tensor(&format!("{prefix}.{name}.bias"), &shape[..1])?);
        }
        Ok(Linear::new(&weights, biases, self.most_steps))
    }

    fn block(&self, layer: usize) -> Result<Block> {
        let width = self.config.hidden_size;
        let inner = self.config.intermediate_size;
        let prefix = format!("encoder.layer.{layer}");
        let projections = ["attention.self.query", "attention.self.key", "attention.self.value"];
        Ok(Block {
            attention: self.linear(&prefix, &projections, [width, width])?,
            mixed: self.linear(&prefix, &["attention.output.dense"], [width, width])?,
            mixed_norm: self.norm(&format!("{prefix}.attention.output"))?,
            wide: self.linear(&prefix, &["intermediate.dense"], [inner, width])?,
            narrow: self.linear(&prefix, &["output.dense"], [width, inner])?,
            narrow_norm: self.norm(&format!("{prefix}.output"))?,
        })
    }
}

fn add(sums: &mut [f32], values: &[f32]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += value;
    }
}

impl Norm {
    /// Adds `change` to `state`, and then normalises each row.
    fn add_and_apply(&self, state: &mut [f32], change: &[f32]) {
        let width = self.scales.len();
        for (row, change) in state.chunks_mut(width).zip(change.chunks(width)) {
            add(row, change);
            let mean = Sum::new(row).dispatch() / width as f32;
            let variance = SumSquareSub::new(row, mean).dispatch() / width as f32;
            let options = NormalizeOptions {
                pre_scale_bias: mean,
                scale: (variance + self.epsilon).sqrt().recip(),
                element_scale: Some(&self.scales),
                bias: 0.0,
                element_bias: Some(&self.biases),
            };
            Normalize::new_mut(row, options).dispatch();
        }
    }
}

impl Bert {
    pub fn check(config: &Config, file: &WeightFile) -> Result<()> {
        file.check(WORDS, &[config.vocab_size, config.hidden_size])?;
        let last = format!("encoder.layer.{}.output.dense.weight", config.layers_run() - 1);
        file.check(&last, &[config.hidden_size, config.intermediate_size]).map(drop)
    }

    /// `most_steps` is the size of the largest weight once it is a byte.
    pub fn load(config: &Config, file: WeightFile, most_steps: u8) -> Result<Self> {
        let width = config.hidden_size;
        let mut positions = file.tensor(POSITIONS, &[config.max_position_embeddings, width])?;
        let segment = file.rows(SEGMENTS, [config.type_vocab_size, width], &[0])?;
        for row in positions.chunks_mut(width) {
            add(row, &segment);
        }

        let loader = Loader { config, file: &file, most_steps };
        let norm = loader.norm("embeddings")?;
        let blocks = (0..config.layers_run()).map(|layer| loader.block(layer));
        let blocks = blocks.collect::<Result<_>>()?;
        Ok(Self { config: config.clone(), file, positions, norm, blocks })
    }

    pub fn width(&self) -> usize {
        self.config.hidden_size
    }

    pub fn most_pieces(&self) -> usize {
        self.config.max_position_embeddings - self.config.first_position()
    }

    /// The vectors of all the pieces, end to end.
    pub fn run(&self, sequences: &[Vec<u32>]) -> Result<Vec<f32>> {
        let mut state = self.embed(sequences)?;
        let mut attended = vec![0.0; state.len()];
        let mut projected = Vec::new();
        let mut wide = Vec::new();
        let mut change = Vec::new();
        let scratch = &mut Scratch::default();

        for block in &self.blocks {
            block.attention.apply(&state, &mut projected, scratch)?;
            self.attend(&projected, sequences, &mut attended)?;
            block.mixed.apply(&attended, &mut change, scratch)?;
            block.mixed_norm.add_and_apply(&mut state, &change);

            block.wide.apply(&state, &mut wide, scratch)?;
            Gelu {}.map_mut(&mut wide);
            block.narrow.apply(&wide, &mut change, scratch)?;
            block.narrow_norm.add_and_apply(&mut state, &change);
        }
        Ok(state)
    }

    fn embed(&self, sequences: &[Vec<u32>]) -> Result<Vec<f32>> {
        let width = self.width();
        let mut state =
            self.file.rows(WORDS, [self.config.vocab_size, width], &sequences.concat())?;

        let positions = &self.positions[self.config.first_position() * width..];
        let places: Vec<&[f32]> =
            sequences.iter().map(|pieces| &positions[..pieces.len() * width]).collect();
        self.norm.add_and_apply(&mut state, &places.concat());
        Ok(state)
    }

    /// `projected` has each piece's query, key and value, and each of those has every head's part.
    fn attend(&self, projected: &[f32], sequences: &[Vec<u32>], out: &mut [f32]) -> Result<()> {
        let width = self.width();
        let head_width = width / self.config.num_attention_heads;
        let mut shares = Vec::new();
        let mut mixed = Vec::new();

        let mut first_row = 0;
        for length in sequences.iter().map(Vec::len) {
            shares.resize(length * length, 0.0);
            mixed.resize(length * head_width, 0.0);
            for head in (0..width).step_by(head_width) {
                let part = |part: usize| {
                    let numbers = &projected[(first_row * 3 + part) * width + head..];
                    Matrix::from_slice_with_strides([length, head_width], numbers, [3 * width, 1])
                        .map_err(|cause| anyhow!("{cause}"))
                };
                let scale = (head_width as f32).sqrt().recip();
                multiply_into(&mut shares, part(0)?, part(1)?.transposed(), scale);
                for row in shares.chunks_mut(length) {
                    Softmax::new_mut(row).dispatch();
                }

                multiply_into(&mut mixed, rows_of(&shares, length), part(2)?, 1.0);
                let rows = out[first_row * width..].chunks_mut(width);
                for (row, own) in rows.zip(mixed.chunks(head_width)) {
                    row[head..][..head_width].copy_from_slice(own);
                }
            }
            first_row += length;
        }
        Ok(())
    }
}
