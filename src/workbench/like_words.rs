//! The listed words that are most like a given one, and the index that finds them.

use anyhow::Result;

use super::jobs::Finish;
use super::{JobKind, Workbench};
use crate::corpus::TagId;

impl Workbench {
    /// The listed words that are most like this one, each with its likeliest class. Empty until they have been indexed.
    pub fn like_words(&self, word: &str) -> Vec<(String, TagId)> {
        const LIKE_WORDS: usize = 5;
        let dictionary = &self.engine.resources.first_grown().dictionary;
        let nearest =
            self.likeness.as_ref().map(|index| index.nearest(word, LIKE_WORDS)).unwrap_or_default();
        let listed = |key: u64| {
            dictionary
                .listings(key)
                .and_then(|found| Some((found.written.to_string(), found.classes.first()?.class)))
        };
        nearest.into_iter().filter_map(listed).collect()
    }

    pub(super) fn index_like_words(&mut self) -> Result<()> {
        let dictionary = self.engine.resources.first_grown().dictionary.clone();
        self.jobs.abandon(JobKind::Index);
        self.start(JobKind::Index, move |_, _| {
            let index = crate::tagging::semantic::Likeness::new(&dictionary);
            Ok(Box::new(move |workbench: &mut Self| {
                workbench.likeness = Some(index);
                Ok(())
            }) as Finish)
        })
    }
}
