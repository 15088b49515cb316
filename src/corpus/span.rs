//! A labelled stretch of a sentence.
//!
//! It is stored field by field in project files. A new field belongs on the sentence, which has room.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{Decision, Extra, Layer};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Span {
    pub start: usize,
    pub end: usize,
    pub layer: Layer,
    pub label: Decision,
    pub extra: Extra,
}

impl Span {
    pub fn new(range: Range<usize>, layer: Layer, label: Decision) -> Self {
        Self { start: range.start, end: range.end, layer, label, extra: None }
    }

    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    pub fn covers_exactly(&self, range: &Range<usize>, layer: Layer) -> bool {
        self.layer == layer && self.range() == *range
    }

    /// Spans are kept by their start, an outer one before those inside it.
    pub(super) fn order(&self) -> impl Ord + use<> {
        (self.start, std::cmp::Reverse(self.end), self.layer)
    }
}
