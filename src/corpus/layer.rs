//! A layer is data: a name, a tag set, and one of four shapes.

use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::{Scope, TagSet};

/// What a layer's decisions are made about.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Hash,
    PartialOrd,
    Ord,
    Serialize,
    Deserialize,
    strum::IntoStaticStr,
)]
#[strum(serialize_all = "lowercase")]
pub enum Shape {
    /// Cuts between characters. A project has one such layer, and its decisions are the tokens themselves.
    Cuts,
    /// A tag on a word.
    #[default]
    Tag,
    /// A tag on a symbol. A project has one such layer, with a tag set for each kind of symbol.
    Symbol,
    /// A labelled stretch of text, which may nest, overlap and ignore word boundaries.
    Span,
}

/// A place in the project's list of layers. It carries its shape, so that a sentence can be read without the schema.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Layer {
    id: u8,
    pub shape: Shape,
}

impl Layer {
    /// Removed layers keep their places, and count.
    pub const MOST: usize = u64::BITS as usize;

    pub const WORD: Self = Self::at(0, Shape::Cuts);
    pub const POS: Self = Self::at(1, Shape::Tag);
    pub const SEM: Self = Self::at(2, Shape::Tag);
    pub const SENSE: Self = Self::at(3, Shape::Symbol);

    pub const fn at(index: usize, shape: Shape) -> Self {
        Self { id: index as u8, shape }
    }

    pub fn index(self) -> usize {
        self.id.into()
    }

    /// Whether each word has one decision on this layer.
    pub fn is_of_words(self) -> bool {
        matches!(self.shape, Shape::Cuts | Shape::Tag)
    }

    /// Whether the machine goes by `other` when it decides this layer.
    pub fn rests_on(self, other: Self) -> bool {
        self.shape != Shape::Symbol && other.is_of_words() && other < self
    }
}

/// The classes are the layer that is grown, unless another is named.
impl Default for Layer {
    fn default() -> Self {
        Self::SEM
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct LayerInfo {
    /// In files and on the command line.
    pub name: SmolStr,
    /// In the window.
    pub title: SmolStr,
    pub shape: Shape,
    /// The kind of model that serves it, and with that its methods. Empty for the shared learner.
    pub model: SmolStr,
    pub tags: TagSet,
    pub scope: Scope,
    /// The layer whose tags are the nearest parents of this one's, as a class is of CILIN's third level.
    pub refines: Option<Layer>,
    /// A built-in layer keeps its name in files, and cannot be removed.
    pub built_in: bool,
    /// A hidden layer is still tagged and exported, but is neither shown nor reviewed.
    pub hidden: bool,
    pub removed: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct LayerSet(u64);

impl LayerSet {
    pub const EVERY: Self = Self(u64::MAX);

    fn bit(layer: Layer) -> u64 {
        1u64.checked_shl(layer.id.into()).unwrap_or(0)
    }

    pub fn contains(self, layer: Layer) -> bool {
        self.0 & Self::bit(layer) != 0
    }

    pub fn set(&mut self, layer: Layer, is_in: bool) {
        self.0 = if is_in { self.0 | Self::bit(layer) } else { self.0 & !Self::bit(layer) };
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl FromIterator<Layer> for LayerSet {
    fn from_iter<T: IntoIterator<Item = Layer>>(layers: T) -> Self {
        Self(layers.into_iter().fold(0, |bits, layer| bits | Self::bit(layer)))
    }
}
