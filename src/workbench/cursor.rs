//! Where the user is, and how they move.

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::{Filter, Move, Workbench};
use crate::corpus::{Key, Layer, Sentence, Shape, Target, Token};
use crate::learning::queue;

const PLACE: &str = "place";
/// Tab gives up after this many sentences with nothing doubtful, so that a key press stays quick.
const MOST_SENTENCES_SOUGHT: usize = 300;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Cursor {
    pub key: Key,
    pub target: Target,
}

/// Where the arrows stop, in order. A word that is only a symbol is one stop, on its sense.
/// On a span layer they stop at each word, where a span may start, and at each span.
fn stops(sentence: &Sentence, word_layer: Layer, shown: &[Layer]) -> Vec<Target> {
    let mut stops = Vec::new();
    if word_layer.shape == Shape::Span {
        stops.extend(sentence.tokens.iter().map(|token| Target::over(token.span(), word_layer)));
        stops.extend(sentence.targets(word_layer));
    } else {
        for &layer in shown.iter().filter(|layer| layer.shape == Shape::Symbol) {
            stops.extend(sentence.targets(layer));
        }

        let has_symbols = !stops.is_empty();
        let is_symbol = |token: &&Token| {
            has_symbols && token.span().len() == 1 && sentence.symbol_at(token.start).is_some()
        };
        stops.extend(
            sentence
                .tokens
                .iter()
                .filter(|token| !is_symbol(token))
                .map(|token| Target::new(token.start, word_layer)),
        );
    }
    stops.sort_by_key(|stop| (stop.at, stop.layer.shape, stop.end, stop.nth));
    stops.dedup();
    stops
}

impl Workbench {
    fn stops(&mut self, key: Key) -> Result<Vec<Target>> {
        Ok(stops(&self.shown(key)?.sentence, self.word_layer, &self.layers()))
    }

    pub(super) fn here(&self) -> Result<Cursor> {
        self.cursor.context("there is no sentence here")
    }

    pub(super) fn go(&mut self, cursor: Cursor) -> Result<()> {
        let shown = self.shown(cursor.key)?;
        if self.outline.row_of(cursor.key).is_none() {
            let corpus = &self
                .project
                .catalog
                .document_of(cursor.key)
                .context("this sentence's file has been removed")?
                .corpus;
            for listed in self.outline.corpus.iter_mut() {
                listed.clone_from(corpus);
            }
            (self.outline.filter, self.outline.file) = (Filter::All, None);
            self.outline.list(&self.project.catalog);
        }

        let (sentence, layers, mut wanted) = (&shown.sentence, self.layers(), cursor.target);
        if !layers.contains(&self.word_layer) {
            self.word_layer =
                layers.iter().copied().rfind(|layer| layer.is_of_words()).unwrap_or(Layer::WORD);
        }
        if !layers.contains(&wanted.layer) {
            wanted = Target::new(wanted.at, self.word_layer);
        }
        let is_stretch = wanted.layer.shape == Shape::Span && sentence.span(wanted).is_some();
        let on_target =
            if is_stretch { Some(wanted) } else { sentence.target_at(wanted.at, wanted.layer) };
        let target = on_target
            .or_else(|| stops(sentence, self.word_layer, &layers).first().copied())
            .unwrap_or(wanted);

        if target.layer.shape != Shape::Symbol {
            self.word_layer = target.layer;
        }
        if self.cursor != Some(Cursor { key: cursor.key, target }) {
            (self.selection, self.is_at_start) = (None, false);
        }
        self.cursor = Some(Cursor { key: cursor.key, target });
        self.release_all_but(cursor.key);
        Ok(())
    }

    fn go_to_row(&mut self, row: usize, at_end: bool) -> Result<()> {
        let Some(&key) = self.outline.rows.get(row) else { return Ok(()) };
        let stops = self.stops(key)?;
        let target = if at_end { stops.last() } else { stops.first() };
        self.go(Cursor {
            key,
            target: target.copied().unwrap_or(Target::new(0, self.word_layer)),
        })?;
        self.is_at_start = !at_end;
        Ok(())
    }

    /// Puts the cursor on something that exists, after the text under it may have changed.
    pub(super) fn settle_cursor(&mut self) -> Result<()> {
        match self.cursor {
            Some(cursor) if self.outline.row_of(cursor.key).is_some() => self.go(cursor),
            cursor => {
                self.cursor = None;
                let earlier = cursor
                    .map_or(0, |cursor| self.outline.rows.partition_point(|&key| key < cursor.key));
                self.go_to_row(earlier.saturating_sub(1), false)
            }
        }
    }

    pub(super) fn show(&mut self, corpus: Option<String>, filter: Filter) -> Result<()> {
        // A change of filter keeps to the file, and a choice of corpus leaves it.
        self.outline
            .file
            .take_if(|_| filter == self.outline.filter || corpus != self.outline.corpus);
        (self.outline.corpus, self.outline.filter) = (corpus, filter);
        self.outline.list(&self.project.catalog);
        self.list_words()?;
        self.cursor.take_if(|cursor| {
            filter == Filter::LeastSure || self.outline.row_of(cursor.key).is_none()
        });
        self.settle_cursor()
    }

    pub(super) fn show_file(&mut self, key: Key) -> Result<()> {
        self.outline.file =
            self.project.catalog.document_of(key).map(|document| document.keys.start);
        self.outline.list(&self.project.catalog);
        self.cursor.take_if(|cursor| self.outline.row_of(cursor.key).is_none());
        self.settle_cursor()
    }

    pub(super) fn set_layer(&mut self, layer: Layer) -> Result<()> {
        let cursor = self.here()?;
        self.go(Cursor { target: Target::new(cursor.target.at, layer), ..cursor })
    }

    fn step_layer(&mut self, count: isize) -> Result<()> {
        let mut layers = self.layers();
        layers.retain(|layer| layer.shape != Shape::Symbol);
        let place = layers.iter().position(|&layer| layer == self.word_layer).unwrap_or(0) as isize;
        self.set_layer(layers[(place + count).rem_euclid(layers.len() as isize) as usize])
    }

    fn move_span_end(&mut self, count: isize) -> Result<()> {
        let Cursor { key, target } = self.here()?;
        let tokens = &self.shown(key)?.sentence.tokens;
        let ends = tokens.iter().map(|token| token.end).filter(|&end| end > target.at);
        let end = match count {
            ..0 => ends.rev().filter(|&end| end < target.end).nth(count.unsigned_abs() - 1),
            _ => ends.filter(|&end| end > target.end).nth(count.unsigned_abs().saturating_sub(1)),
        };
        self.go(Cursor {
            key,
            target: end.map_or(target, |end| Target::over(target.at..end, target.layer)),
        })
    }

    pub(super) fn step(&mut self, step: Move) -> Result<()> {
        let cursor = self.here()?;
        let row = self.outline.row_of(cursor.key).unwrap_or(0);
        match step {
            Move::Sentences(count) => self.go_to_row(
                row.saturating_add_signed(count).min(self.outline.rows.len().saturating_sub(1)),
                false,
            ),
            Move::Layers(count) => self.step_layer(count),
            Move::SpanEnd(count) => self.move_span_end(count),
            Move::Number(number) => {
                let summaries = self.outline.summaries();
                let summary = summaries.get(number.wrapping_sub(1));
                let key = summary
                    .with_context(|| {
                        format!("the sentences are numbered from 1 to {}", summaries.len())
                    })?
                    .key;
                self.go(Cursor { key, target: Target::new(0, self.word_layer) })?;
                self.is_at_start = true;
                Ok(())
            }
            Move::Stops(count) => {
                let stops = self.stops(cursor.key)?;
                let here = stops
                    .iter()
                    .position(|stop| *stop == cursor.target)
                    .or(stops.iter().position(|stop| stop.at >= cursor.target.at));
                match here.and_then(|here| stops.get(here.checked_add_signed(count)?)) {
                    Some(&target) => self.go(Cursor { target, ..cursor }),
                    None => self.go_to_row(row.wrapping_add_signed(count.signum()), count < 0),
                }
            }
            Move::Doubtful(forward) => {
                let is_doubtful = |sentence: &Sentence, target| {
                    sentence.decision(target).is_some_and(queue::is_doubtful)
                };
                if !self.seek(forward, MOST_SENTENCES_SOUGHT, is_doubtful)? {
                    self.tell("Nothing doubtful nearby.");
                }

                let is_open = self
                    .outline
                    .summary(cursor.key)
                    .is_some_and(|summary| !summary.is_done(self.outline.layers));
                if is_open && self.here()?.key != cursor.key {
                    self.deed = Some(super::Deed::Left(self.outline.place(cursor.key) + 1));
                }
                Ok(())
            }
        }
    }

    /// Moves to the nearest open decision that `wanted` lets through, and says whether there was one.
    pub(super) fn seek(
        &mut self,
        forward: bool,
        most_sentences: usize,
        wanted: impl Fn(&Sentence, Target) -> bool,
    ) -> Result<bool> {
        let cursor = self.here()?;
        let (mut row, mut looked_at) = (self.outline.row_of(cursor.key).unwrap_or(0), 0);
        let is_at_start =
            std::mem::take(&mut self.is_at_start) && forward && self.reviewing.active.is_none();
        let layers = self.layers();
        while let Some(&key) = self.outline.rows.get(row).filter(|_| looked_at < most_sentences) {
            if self.outline.summary(key).is_some_and(|summary| summary.is_open(self.outline.layers))
            {
                let shown = self.shown(key)?;
                let is_onward = |target: &Target| {
                    key != cursor.key
                        || is_at_start
                        || (*target != cursor.target && (*target > cursor.target) == forward)
                };
                let found = queue::open_targets(&self.engine, &shown.sentence, &layers)
                    .into_iter()
                    .filter(is_onward)
                    .filter(|&target| wanted(&shown.sentence, target));
                if let Some(target) = if forward { found.min() } else { found.max() } {
                    return self.go(Cursor { key, target }).map(|()| true);
                }
                looked_at += 1;
            }
            row = row.wrapping_add_signed(if forward { 1 } else { -1 });
        }
        Ok(false)
    }

    pub(super) fn restore_cursor(&mut self) -> Result<()> {
        let saved = self
            .project
            .store
            .value(PLACE)?
            .and_then(|bytes| serde_json::from_slice::<(Option<String>, Cursor)>(&bytes).ok());
        let (corpus, cursor) = saved.unzip();
        self.outline.corpus = corpus.flatten().filter(|name| self.project.catalog.has_corpus(name));
        self.outline.list(&self.project.catalog);
        self.cursor = cursor;
        self.settle_cursor()?;
        self.saved_cursor = self.cursor;
        Ok(())
    }

    pub fn has_unsaved_cursor(&self) -> bool {
        self.cursor != self.saved_cursor
    }

    pub fn save_cursor(&mut self) -> Result<()> {
        match std::mem::replace(&mut self.saved_cursor, self.cursor) {
            earlier if earlier == self.cursor => Ok(()),
            _ => self
                .project
                .store
                .set_value(PLACE, &serde_json::to_vec(&(&self.outline.corpus, self.cursor))?),
        }
    }
}
