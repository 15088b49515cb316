//! Counting a project's words.

use std::ops::ControlFlow;

use anyhow::Result;

use super::Store;
use crate::corpus::{Catalog, Layer, Sentence};
use crate::learning::census::{Census, Count};
use crate::progress::Progress;
use crate::tagging::{Engine, Keep, Request};

impl Store {
    /// Counts at most about `most_chars` of each corpus.
    /// Text with no words or POS yet is counted as it would be tagged.
    pub fn census(
        &self,
        catalog: &Catalog,
        engine: &Engine,
        request: Request,
        most_chars: usize,
        progress: &Progress,
    ) -> Result<Census> {
        let lacks_words = |sentence: &Sentence| {
            !sentence.is_cut()
                || sentence.tokens.iter().all(|token| token.tag(Layer::POS).is_none())
        };
        let mut count = Count::default();

        for (corpus, name) in catalog.corpora.iter().enumerate() {
            let mut chars = 0;
            self.for_each_batch(&catalog.ranges(Some(name)), progress, |mut batch| {
                let untagged = batch
                    .iter_mut()
                    .map(|(_, sentence)| sentence)
                    .filter(|sentence| lacks_words(sentence));
                engine.suggest_all(untagged, Request { keep: Keep::All, ..request });
                count.add(engine, corpus, &batch);

                chars +=
                    batch.iter().map(|(_, sentence)| sentence.text.chars().count()).sum::<usize>();
                Ok(if chars < most_chars {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                })
            })?;
        }
        Ok(count.finish(engine, catalog.corpora.clone()))
    }
}
