//! Word lists and the thesaurus.

mod general;
mod morphology;
mod thesaurus;
mod trie;
mod word_list;

use std::sync::Arc;

pub use general::{Entry, UNKNOWN_COST};
pub use morphology::{MORPHOLOGY, Role};
pub use thesaurus::Thesaurus;
pub use trie::{Lengths, Trie};
pub use word_list::WordList;

use crate::text::Folded;

/// The general lexicon, or the list that replaces it, and the user's own words.
#[derive(Clone, Default)]
pub struct Lexicon {
    pub replacement: Option<Arc<WordList>>,
    pub user: Arc<WordList>,
}

impl Lexicon {
    /// For each character, the words of the general lexicon (or its replacement) that start there.
    pub fn general_matches(&self, text: &Folded) -> Vec<Lengths> {
        match &self.replacement {
            Some(list) => list.matches(&text.chars),
            None => general::matches(&text.chars),
        }
    }

    /// The same for the general lexicon and the user's words together.
    pub fn matches(&self, text: &Folded) -> Vec<Lengths> {
        let mut found = self.general_matches(text);
        for (general, user) in found.iter_mut().zip(self.user.matches(&text.chars)) {
            *general |= user;
        }
        found
    }

    /// What is known of a folded word, given its hash.
    pub fn entry(&self, word: &[char], hash: u64) -> Option<Entry> {
        let general = || match &self.replacement {
            Some(list) => list.entry(word),
            None => general::entry(word, hash),
        };
        match self.user.entry(word) {
            Some(own) if own.pos.is_empty() => Some(Entry { pos: general().map_or("", |entry| entry.pos), ..own }),
            own => own.or_else(general),
        }
    }
}
