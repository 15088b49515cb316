//! A model's `config.json`: its sizes, and whether it is a network that can be run.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::hub::RECOMMENDED;

#[derive(Clone, Deserialize)]
pub struct Config {
    model_type: String,
    hidden_act: String,
    pub hidden_size: usize,
    pub intermediate_size: usize,
    pub num_attention_heads: usize,
    num_hidden_layers: usize,
    pub max_position_embeddings: usize,
    pub type_vocab_size: usize,
    pub vocab_size: usize,
    pub layer_norm_eps: Option<f32>,
    position_embedding_type: Option<String>,
}

impl Config {
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join("config.json");
        let text = std::fs::read_to_string(&path)
            .with_context(|| format!("cannot read {}", path.display()))?;
        let mut value: serde_json::Value =
            serde_json::from_str(&text).with_context(|| format!("{} is broken", path.display()))?;

        let fields = value.as_object_mut().context("config.json holds no object")?;
        let kind = fields.entry("model_type").or_insert("bert".into());
        ensure!(
            ["bert", "roberta", "xlm-roberta"].iter().any(|known| kind == known),
            "its architecture is {kind}, and only BERT's is supported; \
             choose a BERT or RoBERTa model, such as {}",
            RECOMMENDED.name
        );

        let config: Self = serde_json::from_value(value)
            .with_context(|| format!("{} does not describe a BERT model", path.display()))?;
        config.check()?;
        Ok(config)
    }

    fn check(&self) -> Result<()> {
        ensure!(
            self.hidden_act.starts_with("gelu"),
            "its activation is {}, and only GELU is supported",
            self.hidden_act
        );
        ensure!(
            self.position_embedding_type.as_deref().is_none_or(|kind| kind == "absolute"),
            "only absolute positions are supported"
        );

        let sizes = [
            self.hidden_size,
            self.intermediate_size,
            self.num_hidden_layers,
            self.type_vocab_size,
        ];
        ensure!(
            !sizes.contains(&0)
                && self.max_position_embeddings >= 16
                && self.hidden_size.is_multiple_of(self.num_attention_heads),
            "its sizes do not fit together"
        );
        Ok(())
    }

    /// The vectors are those of the last of these: layer 10 of 12.
    pub fn layers_run(&self) -> usize {
        self.num_hidden_layers - self.num_hidden_layers / 6
    }

    /// RoBERTa counts its positions from after the padding piece.
    pub fn first_position(&self) -> usize {
        if self.model_type == "bert" { 0 } else { 2 }
    }
}
