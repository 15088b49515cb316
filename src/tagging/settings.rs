//! The choices that the papers leave open. The defaults are in `assets/settings.ron`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::Method;
use crate::corpus::TagId;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    /// The method of the window. The command line has a flag for it.
    pub method: Method,
    pub words: WordSettings,
    pub semantic: SemanticSettings,
    pub symbols: Variant,
    /// The classes that the user gave to (true) or took from (false) a folded word.
    #[serde(default)]
    pub word_classes: BTreeMap<String, Vec<(TagId, bool)>>,
    /// The name or folder of a pretrained encoder.
    #[serde(default)]
    pub encoder: Option<String>,
    /// Whether the built-in classes are still suggested beside a thesaurus with a tag set of its own.
    #[serde(default)]
    pub mixes_classes: bool,
}

impl Default for Settings {
    fn default() -> Self {
        static DEFAULT: LazyLock<Settings> = LazyLock::new(|| {
            ron::from_str(include_str!("../../assets/settings.ron"))
                .expect("assets/settings.ron is valid")
        });
        DEFAULT.clone()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct WordSettings {
    /// Whether a determinative-measure compound that only a rule made is written as one token.
    pub keep_compounds: bool,
    pub last_rule: LastRule,
    pub term_frequency: TermFrequency,
    pub inverse_frequency: InverseFrequency,
    pub h: f32,
    /// Context words seen fewer times than this give way to their thesaurus codes.
    pub rare_below: u32,
    /// Past this ratio between the two forms, the majority form always wins.
    pub majority_above: f32,
    #[serde(default)]
    pub polysemy: Polysemy,
    /// How many words on each side make the context.
    #[serde(default = "papers_reach")]
    pub reach: usize,
}

fn papers_reach() -> usize {
    3
}

/// Luo's three ways with a context word that has several classes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Polysemy {
    Discarded,
    /// Each of its codes gets the word's whole count.
    Repeated,
    /// Its codes share the count.
    #[default]
    Shared,
}

/// The two forms of Chen and Liu's rule 6.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum LastRule {
    Bigram,
    SummedFrequency,
}

/// Luo's equations 2, 5, 6 and 12.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum TermFrequency {
    Raw,
    LogPlusOne,
    Log,
    Balanced,
}

/// Luo's equations 3 and 7.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum InverseFrequency {
    Classic,
    Spread,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SemanticSettings {
    /// How many of PICK's seven go on to TAG.
    pub candidates: usize,
    pub unseen_count: f32,
    pub decoder: Decoder,
    pub seed: u64,
    /// Re-tagging stops when this share of tags agrees with the pass before.
    pub agreement: f32,
    pub most_passes: usize,
    /// Whether PICK takes a word's entry for its dictionary class where it has none. The paper does not.
    #[serde(default)]
    pub entries: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Decoder {
    Tag,
    Viterbi,
    Genetic,
}

/// One combination of Hwang's schemes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Variant {
    pub model: SymbolModelKind,
    pub scoring: Scoring,
    pub location: Location,
    pub unit: Unit,
    pub rules: bool,
    pub weights: bool,
    pub patterns: bool,
    pub alternative: bool,
    pub unknown_count: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SymbolModelKind {
    Voting,
    Unigram,
    Bigram,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Scoring {
    Preference,
    WinnerTakeAll,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Location {
    Individual,
    Chunk,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Unit {
    Character,
    Word,
}

impl Variant {
    /// What the paper calls its baseline: words, by chunk, with nothing added.
    pub const BASELINE: Self = Self {
        model: SymbolModelKind::Voting,
        scoring: Scoring::Preference,
        location: Location::Chunk,
        unit: Unit::Word,
        rules: false,
        weights: false,
        patterns: false,
        alternative: false,
        unknown_count: 0.5,
    };
}
