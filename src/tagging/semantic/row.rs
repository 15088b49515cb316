//! What the class model works out of a word once: its counts, its guess, and its sum for each POS.

use std::sync::{Arc, OnceLock};

use crate::corpus::{Ranking, TagId};
use crate::tagging::context::Senses;
use crate::tagging::sum::Sum;
use crate::tagging::tally::Shares;

#[derive(Default)]
pub struct Row {
    pub facts: OnceLock<Facts>,
    pub guess: OnceLock<Arc<Ranking>>,
    /// Whether CC-CEDICT has a name that is written so.
    pub is_also_a_name: OnceLock<bool>,
    first_pos: OnceLock<Box<Link>>,
}

#[derive(Clone)]
pub struct Facts {
    /// Whether the learner has been kept from the user's decisions on this word.
    pub is_held_back: bool,
    /// Whether an example may have it. Otherwise no feature that names it has a weight.
    pub is_met: bool,
    pub shares: Shares,
    /// In the user's own decisions, where starter examples would otherwise outnumber them.
    pub users_shares: Shares,
    /// The best guess without context, which stands in for a neighbour's class before it is decided.
    pub likeliest: Option<TagId>,
}

/// What a contest needs to know of the word, beside its uses.
#[derive(Clone, Default)]
pub struct Meanings {
    pub senses: Senses,
    pub belief: f32,
    pub is_listed: bool,
    /// Whether induction and the starter's examples have a say.
    pub hears_others: bool,
}

/// The word with one part of speech.
pub struct WithPos {
    pub sum: Sum,
    pub meanings: Meanings,
    pub is_contested: bool,
}

/// Most words have one POS and few have more than three, so they stand in a list that only grows.
struct Link {
    pos: Option<TagId>,
    own: WithPos,
    next: OnceLock<Box<Link>>,
}

impl Row {
    #[inline]
    pub fn with_pos(&self, pos: Option<TagId>, work_out: impl Fn() -> WithPos) -> &WithPos {
        let mut place = &self.first_pos;
        loop {
            let link = place
                .get_or_init(|| Box::new(Link { pos, own: work_out(), next: OnceLock::new() }));
            if link.pos == pos {
                return &link.own;
            }
            place = &link.next;
        }
    }
}
