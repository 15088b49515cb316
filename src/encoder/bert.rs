//! The lower two thirds of a BERT network. Its middle layers say more of a word's sense than its last ones.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use candle_core::{CpuStorage, D, Device, InplaceOp2, Layout, Tensor};
use candle_nn::ops::{layer_norm, softmax_last_dim};
use serde::Deserialize;

use super::weights::WeightFile;

const WORDS: &str = "embeddings.word_embeddings.weight";

#[derive(Clone, Deserialize)]
pub struct Config {
    model_type: String,
    hidden_act: String,
    pub hidden_size: usize,
    intermediate_size: usize,
    num_attention_heads: usize,
    num_hidden_layers: usize,
    max_position_embeddings: usize,
    type_vocab_size: usize,
    vocab_size: usize,
    layer_norm_eps: Option<f32>,
    position_embedding_type: Option<String>,
}

impl Config {
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join("config.json");
        let text = std::fs::read_to_string(&path)
            .with_context(|| format!("cannot read {}", path.display()))?;
        let mut value: serde_json::Value =
            serde_json::from_str(&text).with_context(|| format!("{} is broken", path.display()))?;
        let kind = value
            .as_object_mut()
            .context("config.json holds no object")?
            .entry("model_type")
            .or_insert("bert".into());
        ensure!(
            ["bert", "roberta", "xlm-roberta"].iter().any(|known| kind == known),
            "its architecture is {kind}, and only BERT's is supported"
        );

        let config: Self = serde_json::from_value(value)
            .with_context(|| format!("{} does not describe a BERT model", path.display()))?;
        ensure!(
            config.hidden_act.starts_with("gelu"),
            "its activation is {}, and only GELU is supported",
            config.hidden_act
        );
        ensure!(
            config.position_embedding_type.as_deref().is_none_or(|kind| kind == "absolute"),
            "only absolute positions are supported"
        );
        let has_room = config.max_position_embeddings >= 16
            && config.num_hidden_layers > 0
            && config.type_vocab_size > 0;
        ensure!(
            has_room
                && config.hidden_size > 0
                && config.hidden_size.is_multiple_of(config.num_attention_heads),
            "its sizes do not fit together"
        );
        Ok(config)
    }

    /// The vectors are the mean of the last two of these: layers 7 and 8 of 12.
    fn layers_run(&self) -> usize {
        self.num_hidden_layers.saturating_mul(2).div_ceil(3)
    }

    /// RoBERTa counts its positions from after the padding piece.
    fn first_position(&self) -> usize {
        if self.model_type == "bert" { 0 } else { 2 }
    }
}

/// A weight and its bias.
struct Pair(Tensor, Tensor);

struct Block {
    /// The queries, keys and values side by side, so that one product gives all three.
    attention: Pair,
    mixed: Pair,
    mixed_norm: Pair,
    wide: Pair,
    narrow: Pair,
    narrow_norm: Pair,
}

pub struct Bert {
    config: Config,
    /// The table of pieces is half of a multilingual model, so its rows are read as they are needed.
    file: WeightFile,
    /// With the first segment's embedding added.
    positions: Tensor,
    norm: Pair,
    blocks: Vec<Block>,
}

impl Bert {
    pub fn check(config: &Config, file: &WeightFile) -> Result<()> {
        file.check(WORDS, &[config.vocab_size, config.hidden_size])?;
        let last = format!("encoder.layer.{}.output.dense.weight", config.layers_run() - 1);
        file.check(&last, &[config.hidden_size, config.intermediate_size]).map(drop)
    }

    pub fn load(config: &Config, file: WeightFile) -> Result<Self> {
        let (width, inner) = (config.hidden_size, config.intermediate_size);
        let pair = |name: &str, shape: &[usize]| -> Result<Pair> {
            Ok(Pair(
                file.tensor(&format!("{name}.weight"), shape)?,
                file.tensor(&format!("{name}.bias"), &shape[..1])?,
            ))
        };
        let block = |layer: usize| -> Result<Block> {
            let pair =
                |name: &str, shape: &[usize]| pair(&format!("encoder.layer.{layer}.{name}"), shape);
            let [query, key, value] = ["query", "key", "value"]
                .map(|name| pair(&format!("attention.self.{name}"), &[width, width]));
            let (query, key, value) = (query?, key?, value?);
            Ok(Block {
                attention: Pair(
                    Tensor::cat(&[query.0, key.0, value.0], 0)?,
                    Tensor::cat(&[query.1, key.1, value.1], 0)?,
                )
                .turned()?,
                mixed: pair("attention.output.dense", &[width, width])?.turned()?,
                mixed_norm: pair("attention.output.LayerNorm", &[width])?,
                wide: pair("intermediate.dense", &[inner, width])?.turned()?,
                narrow: pair("output.dense", &[width, inner])?.turned()?,
                narrow_norm: pair("output.LayerNorm", &[width])?,
            })
        };

        let positions = file.tensor(
            "embeddings.position_embeddings.weight",
            &[config.max_position_embeddings, width],
        )?;
        let segment = file.rows(
            "embeddings.token_type_embeddings.weight",
            [config.type_vocab_size, width],
            &[0],
        )?;
        let (norm, blocks) = (
            pair("embeddings.LayerNorm", &[width])?,
            (0..config.layers_run()).map(block).collect::<Result<_>>()?,
        );
        Ok(Self {
            config: config.clone(),
            positions: positions.broadcast_add(&segment)?,
            norm,
            blocks,
            file,
        })
    }

    pub fn width(&self) -> usize {
        self.config.hidden_size
    }

    pub fn most_pieces(&self) -> usize {
        self.config.max_position_embeddings - self.config.first_position()
    }

    /// The vectors of all the pieces, end to end. The sequences share each product, and so need no padding.
    pub fn run(&self, sequences: &[Vec<u32>]) -> Result<Vec<f32>> {
        let config = &self.config;
        let norm = |input: &Tensor, Pair(weight, bias): &Pair| {
            layer_norm(input, weight, bias, config.layer_norm_eps.unwrap_or(1e-12))
        };

        let places: Vec<u32> = sequences
            .iter()
            .flat_map(|pieces| (0..pieces.len()).map(|at| (at + config.first_position()) as u32))
            .collect();
        let positions = self.positions.index_select(&Tensor::new(places, &Device::Cpu)?, 0)?;
        let pieces =
            self.file.rows(WORDS, [config.vocab_size, config.hidden_size], &sequences.concat())?;

        let mut state = norm(&(pieces + positions)?, &self.norm)?;
        let mut before = state.clone();
        for block in &self.blocks {
            before = state.clone();
            let attended = self.attend(&block.attention.apply(&state, Finish::Bias)?, sequences)?;
            state =
                norm(&(block.mixed.apply(&attended, Finish::Bias)? + state)?, &block.mixed_norm)?;
            let wide = block.wide.apply(&state, Finish::Gelu)?;
            state = norm(&(block.narrow.apply(&wide, Finish::Bias)? + state)?, &block.narrow_norm)?;
        }
        Ok(((before + state)? / 2.0)?.flatten_all()?.to_vec1()?)
    }

    /// Each sequence attends to itself alone.
    fn attend(&self, projected: &Tensor, sequences: &[Vec<u32>]) -> Result<Tensor> {
        let (width, heads) = (self.config.hidden_size, self.config.num_attention_heads);
        let (mut start, mut attended) = (0, Vec::new());
        for length in sequences.iter().map(Vec::len) {
            let own =
                projected.narrow(0, start, length)?.reshape((length, 3, heads, width / heads))?;
            let part =
                |index: usize| own.narrow(1, index, 1)?.squeeze(1)?.transpose(0, 1)?.contiguous();

            let scores = (part(0)?.matmul(&part(1)?.transpose(D::Minus1, D::Minus2)?)?
                / ((width / heads) as f64).sqrt())?;
            attended.push(
                softmax_last_dim(&scores)?
                    .matmul(&part(2)?)?
                    .transpose(0, 1)?
                    .reshape((length, width))?,
            );
            start += length;
        }
        Ok(Tensor::cat(&attended, 0)?)
    }
}

impl Pair {
    /// Laid out as the product reads it.
    fn turned(self) -> Result<Self> {
        Ok(Self(self.0.t()?.contiguous()?, self.1))
    }

    fn apply(&self, input: &Tensor, finish: Finish) -> Result<Tensor> {
        let product = input.matmul(&self.0)?;
        product.inplace_op2(&self.1, &finish)?;
        Ok(product)
    }
}

/// What follows a product, done in its place. As steps of their own, these take as long as the product does.
#[derive(PartialEq)]
enum Finish {
    Bias,
    /// The bias, then GELU.
    Gelu,
}

impl InplaceOp2 for Finish {
    fn name(&self) -> &'static str {
        "bias and activation"
    }

    fn cpu_fwd(
        &self,
        product: &mut CpuStorage,
        _: &Layout,
        bias: &CpuStorage,
        _: &Layout,
    ) -> candle_core::Result<()> {
        let (CpuStorage::F32(product), CpuStorage::F32(bias)) = (product, bias) else {
            candle_core::bail!("expected 32-bit numbers")
        };
        for row in product.chunks_mut(bias.len()) {
            for (value, bias) in row.iter_mut().zip(bias) {
                *value += bias;
            }

            if *self == Self::Gelu {
                for value in row {
                    *value = gelu(*value);
                }
            }
        }
        Ok(())
    }
}

/// By Abramowitz and Stegun's 7.1.28 for erf, which is good to 3e-7 and has no branch or call.
#[inline(always)]
pub(super) fn gelu(value: f32) -> f32 {
    const TERMS: [f32; 6] = [
        0.000_043_063_8,
        0.000_276_567_2,
        0.000_152_014_3,
        0.009_270_527,
        0.042_282_01,
        0.070_523_08,
    ];
    /// Past this erf is 1, and the sixteenth power would overflow.
    const FLAT_FROM: f32 = 6.0;

    let size = (value.abs() * std::f32::consts::FRAC_1_SQRT_2).min(FLAT_FROM);
    let series = TERMS.iter().fold(0.0, |sum, term| (sum + term) * size) + 1.0;
    let power = (0..4).fold(series, |power, _| power * power);
    0.5 * (value + value.abs() * (1.0 - power.recip()))
}
