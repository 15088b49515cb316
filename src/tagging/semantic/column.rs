//! What PICK hands to TAG and to the other decoders.

use smallvec::SmallVec;

use crate::corpus::TagId;

/// How many classes PICK keeps.
pub const PICKED: usize = 7;

#[derive(Clone, Copy, Debug, Default)]
pub struct Pick {
    pub class: TagId,
    pub in_dictionary: bool,
    /// P(S|P).
    pub given_pos: f32,
    /// P(S|W).
    pub given_word: f32,
}

pub type Picks = SmallVec<[Pick; PICKED + 1]>;

/// One word's candidates for TAG, each with its P(S|W). There is always at least one.
#[derive(Clone, Copy, Default)]
pub struct Column {
    pub classes: [TagId; PICKED],
    pub given_word: [f32; PICKED],
    count: u8,
}

impl Column {
    pub fn of(picks: &[Pick]) -> Self {
        let pick = |index: usize| picks.get(index).copied().unwrap_or_default();
        let (classes, given_word) = (
            std::array::from_fn(|index| pick(index).class),
            std::array::from_fn(|index| pick(index).given_word),
        );
        Self { classes, given_word, count: picks.len().max(1) as u8 }
    }

    pub fn count(&self) -> usize {
        self.count.into()
    }

    pub fn classes(&self) -> &[TagId] {
        &self.classes[..self.count()]
    }
}
