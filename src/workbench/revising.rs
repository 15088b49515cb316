//! Second thoughts about a sentence: its text, its reading, notes on its words, and decisions taken back.

use std::ops::Range;

use anyhow::{Context, Result, ensure};

use super::{Cursor, Deed, Workbench};
use crate::corpus::{Key, Shape, Target};

impl Workbench {
    pub(super) fn select(&mut self, key: Key, range: Range<usize>) -> Result<()> {
        self.go(Cursor { key, target: Target::new(range.start, self.word_layer) })?;
        self.selection = Some(range);
        Ok(())
    }

    /// The selected words, or else the sentence.
    pub fn copy(&mut self) -> Result<String> {
        let Cursor { key, target } = self.here()?;
        let range = self
            .selection
            .clone()
            .or((target.layer.shape == Shape::Span).then_some(target.at..target.end));
        let text = self.shown(key)?.sentence.slice(range.unwrap_or(0..usize::MAX));

        self.deed = Some(Deed::Copied(text.chars().count()));
        Ok(text)
    }

    pub(super) fn mend(&mut self, text: &str) -> Result<()> {
        ensure!(!text.is_empty(), "a sentence cannot be empty");
        if self.shown(self.here()?.key)?.sentence.text.trim() == text {
            return Ok(());
        }

        let schema = self.project.schema.clone();
        self.edit_here("mend the text", |sentence, _, _| {
            sentence.mend(text)?;
            schema.mark_symbols(sentence, &text.chars().collect::<Vec<_>>());
            Ok(())
        })
    }

    pub(super) fn note_word(&mut self, note: String) -> Result<()> {
        self.edit_here("note a word", |sentence, target, _| {
            let word = sentence.token_at(target.at).context("there is no word here")?.span();
            sentence.word_notes.retain(|(at, _)| !word.contains(at));
            sentence.word_notes.extend((!note.is_empty()).then_some((word.start, note)));
            sentence.word_notes.sort();
            Ok(())
        })
    }

    pub(super) fn correct_reading(&mut self, reading: String) -> Result<()> {
        self.edit_here("correct a reading", |sentence, _, _| {
            sentence.reading = (!reading.is_empty()).then_some(reading);
            Ok(())
        })
    }

    pub(super) fn take_back(&mut self, is_whole: bool) -> Result<()> {
        self.edit_here("take back", |sentence, here, _| {
            let reviewed = sentence.decisions().filter(|(target, decision)| {
                decision.is_reviewed() && (is_whole || *target == here)
            });
            let targets: Vec<Target> = reviewed.map(|(target, _)| target).collect();
            ensure!(!targets.is_empty(), "nothing here has been accepted or corrected");

            for target in targets {
                sentence.take_back(target);
            }
            Ok(())
        })
    }
}
