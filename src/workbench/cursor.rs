//! Where the user is, and how they move.

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::{Filter, Move, Workbench};
use crate::corpus::{Key, Layer, Sentence, Target};
use crate::learning::queue;

const PLACE: &str = "place";
/// Tab gives up after this many sentences with nothing doubtful, so that a key press stays quick.
const MOST_SENTENCES_SOUGHT: usize = 300;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Cursor {
    pub key: Key,
    pub target: Target,
}

/// The words and symbols in order. A word that is only a symbol is one stop, on its sense.
fn stops(sentence: &Sentence, word_layer: Layer) -> Vec<Target> {
    let words =
        sentence.tokens.iter().filter(|token| token.span().len() > 1 || sentence.symbol_at(token.start).is_none());
    let symbols = sentence.symbols.iter().map(|symbol| Target { at: symbol.at, layer: Layer::Sense });
    let mut stops: Vec<Target> =
        words.map(|token| Target { at: token.start, layer: word_layer }).chain(symbols).collect();
    stops.sort();
    stops
}

impl Workbench {
    pub(super) fn here(&self) -> Result<Cursor> {
        self.cursor.context("there is no sentence here")
    }

    pub(super) fn go(&mut self, cursor: Cursor) -> Result<()> {
        let shown = self.shown(cursor.key)?;
        if self.outline.row_of(cursor.key).is_none() {
            let corpus =
                &self.project.catalog.document_of(cursor.key).context("this sentence's file has been removed")?.corpus;
            self.outline.corpus.iter_mut().for_each(|listed| listed.clone_from(corpus));
            self.outline.filter = Filter::All;
            self.outline.list(&self.project.catalog);
        }
        let on_target = shown.sentence.span(cursor.target).map(|span| Target { at: span.start, ..cursor.target });
        let target =
            on_target.or_else(|| stops(&shown.sentence, self.word_layer).first().copied()).unwrap_or(cursor.target);
        if target.layer != Layer::Sense {
            self.word_layer = target.layer;
        }
        self.cursor = Some(Cursor { key: cursor.key, target });
        Ok(())
    }

    fn go_to_row(&mut self, row: usize, at_end: bool) -> Result<()> {
        let Some(&key) = self.outline.rows.get(row) else { return Ok(()) };
        let stops = stops(&self.shown(key)?.sentence, self.word_layer);
        let target = if at_end { stops.last() } else { stops.first() };
        self.go(Cursor { key, target: target.copied().unwrap_or(Target { at: 0, layer: self.word_layer }) })
    }

    /// Puts the cursor on something that exists, after the text under it may have changed.
    pub(super) fn settle_cursor(&mut self) -> Result<()> {
        match self.cursor.take() {
            Some(cursor) if self.outline.row_of(cursor.key).is_some() => self.go(cursor),
            cursor => {
                let earlier = cursor.map_or(0, |cursor| self.outline.rows.partition_point(|&key| key < cursor.key));
                self.go_to_row(earlier.saturating_sub(1), false)
            }
        }
    }

    pub(super) fn show(&mut self, corpus: Option<String>, filter: Filter) -> Result<()> {
        (self.outline.corpus, self.outline.filter) = (corpus, filter);
        self.outline.list(&self.project.catalog);
        self.cursor.take_if(|cursor| filter == Filter::LeastSure || self.outline.row_of(cursor.key).is_none());
        self.settle_cursor()
    }

    pub(super) fn set_layer(&mut self, layer: Layer) -> Result<()> {
        let cursor = self.here()?;
        self.go(Cursor { target: Target { layer, ..cursor.target }, ..cursor })
    }

    pub(super) fn step(&mut self, step: Move) -> Result<()> {
        let cursor = self.here()?;
        let row = self.outline.row_of(cursor.key).unwrap_or(0);
        match step {
            Move::Sentences(count) => {
                self.go_to_row(row.saturating_add_signed(count).min(self.outline.rows.len().saturating_sub(1)), false)
            }
            Move::Number(number) => {
                let summaries = self.outline.summaries();
                let summary = summaries.get(number.wrapping_sub(1));
                let key =
                    summary.with_context(|| format!("the sentences are numbered from 1 to {}", summaries.len()))?.key;
                self.go(Cursor { key, target: Target { at: 0, layer: self.word_layer } })
            }
            Move::Stops(count) => {
                let stops = stops(&self.shown(cursor.key)?.sentence, self.word_layer);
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
                let is_doubtful =
                    |sentence: &Sentence, target| sentence.decision(target).is_some_and(queue::is_doubtful);
                if !self.seek(forward, MOST_SENTENCES_SOUGHT, is_doubtful)? {
                    self.tell("Nothing doubtful nearby.");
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
        while let Some(&key) = self.outline.rows.get(row).filter(|_| looked_at < most_sentences) {
            if self.outline.summary(key).is_some_and(|summary| summary.is_open) {
                let shown = self.shown(key)?;
                let is_onward = |target: &Target| {
                    key != cursor.key || (*target != cursor.target && (*target > cursor.target) == forward)
                };
                let found = queue::open_targets(&shown.sentence)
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
            _ => self.project.store.set_value(PLACE, &serde_json::to_vec(&(&self.outline.corpus, self.cursor))?),
        }
    }
}
