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
    /// Text with no words, POS or classes yet is counted as it would be tagged.
    pub fn census(
        &self,
        catalog: &Catalog,
        engine: &Engine,
        layer: Layer,
        request: Request,
        most_chars: usize,
        progress: &Progress,
    ) -> Result<Census> {
        let is_untagged = |sentence: &Sentence| {
            let lacks = |layer| sentence.tokens.iter().all(|token| token.tag(layer).is_none());
            !sentence.is_cut() || lacks(Layer::POS) || lacks(layer)
        };
        let mut count = Count::default();

        for (corpus, name) in catalog.corpora.iter().enumerate() {
            let mut chars = 0;
            self.for_each_batch(&catalog.ranges(Some(name)), progress, |mut batch| {
                let untagged = batch
                    .iter_mut()
                    .map(|(_, sentence)| sentence)
                    .filter(|sentence| is_untagged(sentence));
                engine.suggest_all(untagged, Request { keep: Keep::All, ..request });
                count.add(engine.resources.grown(layer), corpus, &batch);

                chars +=
                    batch.iter().map(|(_, sentence)| sentence.text.chars().count()).sum::<usize>();
                Ok(if chars < most_chars {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                })
            })?;
        }
        Ok(count.finish(engine, layer, catalog.corpora.clone()))
    }
}
