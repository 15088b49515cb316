//! What a model has worked out of each word, kept under the word's id and shared by all threads.
//!
//! Rows are filled as words are met. They hold for one state of the model and one set of resources,
//! so teaching forgets them all, a copy of the model starts with none, and other resources get new ones.

use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use super::Resources;
use crate::lexicon::{Lexicon, MOST_WORDS, WordId};

const PAGE: usize = 256;

pub struct Rows<T> {
    /// That of the resources.
    serial: u64,
    /// The one that gave out the ids.
    lexicon: Lexicon,
    pages: Box<[OnceLock<Box<[T]>>]>,
}

/// A model's rows.
pub struct Memo<T>(RwLock<Option<Arc<Rows<T>>>>);

impl<T: Default> Rows<T> {
    /// `None` past the end of the table.
    #[inline]
    pub fn at(&self, index: usize) -> Option<&T> {
        let new_page = || (0..PAGE).map(|_| T::default()).collect();
        Some(&self.pages.get(index / PAGE)?.get_or_init(new_page)[index % PAGE])
    }

    #[inline]
    pub fn of(&self, id: Option<WordId>) -> Option<&T> {
        self.at(id?.index())
    }
}

impl<T> Memo<T> {
    pub fn rows(&self, resources: &Resources) -> Arc<Rows<T>> {
        let Resources { serial, lexicon, .. } = resources;
        let holds = |own: &Arc<Rows<T>>| own.serial == *serial && own.lexicon.has_ids_of(lexicon);
        let current = |rows: &Option<Arc<Rows<T>>>| rows.clone().filter(holds);
        if let Some(rows) = current(&self.0.read().unwrap_or_else(PoisonError::into_inner)) {
            return rows;
        }

        let mut kept = self.0.write().unwrap_or_else(PoisonError::into_inner);
        let rows = current(&kept).unwrap_or_else(|| {
            let pages = (0..MOST_WORDS.div_ceil(PAGE)).map(|_| OnceLock::new()).collect();
            Arc::new(Rows { serial: *serial, lexicon: lexicon.clone(), pages })
        });
        kept.insert(rows).clone()
    }

    pub fn forget(&mut self) {
        *self = Self::default();
    }
}

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self(RwLock::new(None))
    }
}

impl<T> Clone for Memo<T> {
    fn clone(&self) -> Self {
        Self::default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_kept_only_for_the_same_resources_and_the_same_ids() {
        let memo = Memo::<OnceLock<u8>>::default();
        let mut resources = Resources::built_in().unwrap();
        let first = memo.rows(&resources);
        assert!(Arc::ptr_eq(&first, &memo.rows(&resources.clone())));

        resources.lexicon = Lexicon::default();
        let second = memo.rows(&resources);
        assert!(!Arc::ptr_eq(&first, &second));
        assert!(!Arc::ptr_eq(&second, &memo.rows(&resources.with_answers(Arc::default()))));
    }
}
