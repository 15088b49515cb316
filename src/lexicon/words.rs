//! The table of words. Each gets an id when it is first met, and is looked up in the lexicons once.
//!
//! All threads share the table. Models keep what they work out of a word under the same id.

use std::sync::atomic::{AtomicUsize, Ordering};

use papaya::LocalGuard;
use rustc_hash::FxBuildHasher;

use super::{Entry, Lexicon};
use crate::text::hash;

/// Text with endless new words must not grow the table without bound. Later words get no id.
pub const MOST_WORDS: usize = 400_000;

/// It holds only for the table that gave it out. What is stored goes by the word's hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WordId(u32);

/// What the lexicons say of a word.
#[derive(Clone, Copy, Debug)]
pub struct Known {
    pub id: Option<WordId>,
    pub entry: Option<Entry>,
    /// The hash of the entry's POS: 0 if it has none, and 1 if there is no entry.
    pub pos_key: u64,
}

#[derive(Default)]
pub struct WordTable {
    /// By the hash of the folded word.
    words: papaya::HashMap<u64, Known, FxBuildHasher>,
    ids_given: AtomicUsize,
}

/// The table, held open for the words of one sentence.
pub struct Lookup<'a> {
    lexicon: &'a Lexicon,
    guard: LocalGuard<'a>,
}

impl WordId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Lexicon {
    pub fn has_ids_of(&self, other: &Self) -> bool {
        std::sync::Arc::ptr_eq(&self.table, &other.table)
    }

    pub fn lookup(&self) -> Lookup<'_> {
        Lookup { lexicon: self, guard: self.table.words.guard() }
    }
}

impl Lookup<'_> {
    /// For a folded word, given its hash.
    #[inline]
    pub fn known(&self, word: &[char], key: u64) -> Known {
        match self.lexicon.table.words.get(&key, &self.guard) {
            Some(known) => *known,
            None => self.add(word, key),
        }
    }

    #[cold]
    fn add(&self, word: &[char], key: u64) -> Known {
        let table = &self.lexicon.table;
        let entry = self.lexicon.ask_each_list(word);
        let pos_key = entry.map_or(1, |entry| hash::of_str(entry.pos));

        let next = table.ids_given.fetch_add(1, Ordering::Relaxed);
        let id = (next < MOST_WORDS).then_some(WordId(next as u32));
        let known = Known { id, entry, pos_key };
        // Where two threads meet a word together, both take the id of the first.
        if id.is_some() { *table.words.get_or_insert(key, known, &self.guard) } else { known }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_keeps_its_id_and_a_full_table_still_answers() {
        let lexicon = Lexicon::default();
        let known = |word: &str| {
            lexicon.lookup().known(&word.chars().collect::<Vec<_>>(), hash::of_str(word))
        };
        let first = known("音乐").id;
        assert!(first.is_some() && first != known("科学").id);

        lexicon.table.ids_given.store(MOST_WORDS, Ordering::Relaxed);
        assert_eq!(known("音乐").id, first);
        assert_eq!((known("讨论").id, known("讨论").entry.unwrap().pos), (None, "v"));
    }
}
