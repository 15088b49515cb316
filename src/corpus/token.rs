//! A word with its tags, and a symbol with its sense.
//!
//! These types are stored field by field in project files. A new field belongs on the sentence, which has room.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::{Decision, Layer, Shape, TagId};

/// What a file said that Zhupi has no field for, as the text of a JSON object.
pub type Extra = Option<Box<str>>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Token {
    pub start: usize,
    pub end: usize,
    pub word: Decision,
    /// In the order of the layers.
    tags: SmallVec<[(Layer, Decision); 2]>,
    pub extra: Extra,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Symbol {
    pub at: usize,
    /// A place in the schema's list of symbols.
    pub kind: usize,
    pub sense: Option<Decision>,
    pub extra: Extra,
}

impl Token {
    pub fn new(span: Range<usize>, word: Decision) -> Self {
        Self { start: span.start, end: span.end, word, ..Self::default() }
    }

    pub fn span(&self) -> Range<usize> {
        self.start..self.end
    }

    pub fn decision(&self, layer: Layer) -> Option<&Decision> {
        if layer.shape == Shape::Cuts {
            return Some(&self.word);
        }
        self.tags.iter().find(|(own, _)| *own == layer).map(|(_, decision)| decision)
    }

    /// Sets or clears the word's tag on a layer.
    pub fn set(&mut self, layer: Layer, decision: Option<Decision>) {
        let place = self.tags.iter().position(|(own, _)| *own >= layer).unwrap_or(self.tags.len());
        let is_there = self.tags.get(place).is_some_and(|(own, _)| *own == layer);
        match decision {
            Some(decision) if is_there => self.tags[place].1 = decision,
            Some(decision) => self.tags.insert(place, (layer, decision)),
            None if is_there => _ = self.tags.remove(place),
            None => {}
        }
    }

    pub fn tag(&self, layer: Layer) -> Option<TagId> {
        self.decision(layer).map(|decision| decision.tag)
    }

    pub fn truth(&self, layer: Layer) -> Option<TagId> {
        self.decision(layer)?.truth()
    }

    pub fn tags(&self) -> impl Iterator<Item = (Layer, &Decision)> {
        self.tags.iter().map(|(layer, decision)| (*layer, decision))
    }

    /// Keeps the tags that `keep` lets through, which may also change them.
    pub fn retain_tags(&mut self, mut keep: impl FnMut(Layer, &mut Decision) -> bool) {
        self.tags.retain(|(layer, decision)| keep(*layer, decision));
    }

    /// The word's boundaries, then its tags.
    pub fn decisions(&self) -> impl Iterator<Item = (Layer, &Decision)> {
        std::iter::once((Layer::WORD, &self.word)).chain(self.tags())
    }

    pub fn has_reviewed(&self) -> bool {
        self.decisions().any(|(_, decision)| decision.is_reviewed())
    }
}
