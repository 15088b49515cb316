//! What a model has worked out of each word, kept under the word's id and shared by all threads.
//!
//! Rows are filled as words are met. They hold for one state of the model and one set of resources,
//! so teaching forgets them all, a copy of the model starts with none, and other resources get new ones.

use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use super::Resources;
use crate::lexicon::{MOST_WORDS, WordId};

const PAGE: usize = 256;

pub struct Rows<T> {
    /// That of the resources.
    serial: u64,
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
        let serial = resources.serial;
        let current = |rows: &Option<Arc<Rows<T>>>| rows.clone().filter(|own| own.serial == serial);
        if let Some(rows) = current(&self.0.read().unwrap_or_else(PoisonError::into_inner)) {
            return rows;
        }

        let mut kept = self.0.write().unwrap_or_else(PoisonError::into_inner);
        let rows = current(&kept).unwrap_or_else(|| {
            let pages = (0..MOST_WORDS.div_ceil(PAGE)).map(|_| OnceLock::new()).collect();
            Arc::new(Rows { serial, pages })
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
