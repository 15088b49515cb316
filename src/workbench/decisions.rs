//! The user's decisions about what is under the cursor.

use anyhow::{Context, Result, ensure};

use super::edits::newly_reviewed;
use super::{Cursor, Move, Workbench};
use crate::corpus::{Key, Layer, Sentence, Shape, Stamp, Status, TagId, Target};
use crate::project::{Change, Edit};
use crate::text::fold;

const REMEMBERED_OUTCOMES: usize = 200;

impl Workbench {
    /// Changes the sentence under the cursor, as it is shown, in one undoable step.
    pub(super) fn edit_here(
        &mut self,
        label: &str,
        change: impl FnOnce(&mut Sentence, Target, Stamp) -> Result<()>,
    ) -> Result<()> {
        let Cursor { key, target } = self.here()?;
        let before = self.shown(key)?.sentence.clone();
        let mut after = before.clone();
        change(&mut after, target, self.project.stamp())?;
        let reviewed = newly_reviewed(Some(&before), &after);
        let kept: Vec<bool> = reviewed
            .iter()
            .filter_map(|&target| Some(after.decision(target)?.status == Status::Accepted))
            .collect();
        self.commit(&Edit::new(
            label,
            [Change::Sentence { key, before: Some(before), after: Some(after) }],
        ))?;
        self.outcomes.extend(kept);
        self.outcomes.drain(..self.outcomes.len().saturating_sub(REMEMBERED_OUTCOMES));
        Ok(())
    }

    pub(super) fn choose(&mut self, tag: TagId) -> Result<()> {
        let cursor = self.here()?;
        let earlier =
            self.shown(cursor.key)?.sentence.decision(cursor.target).map(|decision| decision.tag);
        self.edit_here("choose a tag", |sentence, target, stamp| {
            ensure!(
                sentence.tag_set(target).is_some(),
                "a word boundary has no tags: split or join"
            );
            sentence.choose(target, tag, stamp);
            if earlier != Some(tag) {
                clear_dependants(sentence, target);
            }
            Ok(())
        })?;

        let sentence = &self.shown(cursor.key)?.sentence;
        let word = sentence.slice(sentence.span(cursor.target).unwrap_or_default());
        self.deed = sentence.tag_set(cursor.target).map(|set| super::Deed::Tagged(set, tag, word));
        if earlier != Some(tag) {
            self.find_alike(cursor)?;
        }
        self.advance_review().map(drop)
    }

    pub(super) fn choose_rank(&mut self, rank: usize) -> Result<()> {
        let tag = self.inspection()?.and_then(|inspection| inspection.choices.get(rank).copied());
        self.choose(tag.context("there is no such candidate")?)
    }

    pub(super) fn accept(&mut self) -> Result<()> {
        self.edit_here("accept", |sentence, target, stamp| {
            sentence.accept(target, stamp);
            Ok(())
        })?;
        if self.advance_review()? { Ok(()) } else { self.step(Move::Stops(1)) }
    }

    pub(super) fn accept_sentence(&mut self) -> Result<()> {
        let layers = self.layers();
        self.edit_here("accept a sentence", |sentence, _, stamp| {
            sentence.accept_all(&layers, stamp);
            Ok(())
        })?;
        if self.advance_review()? { Ok(()) } else { self.step(Move::Sentences(1)) }
    }

    /// Removes the span, or says that the word has no tag.
    pub(super) fn remove(&mut self) -> Result<()> {
        let layer = self.here()?.target.layer;
        if layer.shape == Shape::Tag {
            let none = self.none_tag(layer)?;
            return self.choose(none);
        }

        self.edit_here("remove a span", |sentence, target, stamp| {
            sentence.reject_span(target, stamp)
        })?;
        self.advance_review().map(drop)
    }

    /// The new words are tagged, and the rest of the sentence is left as it is.
    pub(super) fn recut(
        &mut self,
        label: &str,
        cut: impl FnOnce(&mut Sentence, usize, Stamp) -> Result<()>,
    ) -> Result<()> {
        self.edit_here(label, |sentence, target, stamp| cut(sentence, target.at, stamp))?;
        let cursor = self.here()?;
        self.find_alike(Cursor { target: Target::new(cursor.target.at, Layer::WORD), ..cursor })
    }

    pub(super) fn flag(&mut self, note: Option<String>) -> Result<()> {
        self.edit_here("flag", |sentence, _, _| {
            sentence.note = note;
            Ok(())
        })?;
        self.leave_open()
    }

    pub(super) fn split_sentence(&mut self) -> Result<()> {
        let Cursor { key, target } = self.here()?;
        let before = self.shown(key)?.sentence.clone();
        let (mut first, at) =
            (before.clone(), before.token_at(target.at).map_or(target.at, |token| token.start));
        let second = first.split_off(at)?;

        // A mended text may have outgrown the keys that lie before the next sentence.
        let next = self
            .outline
            .summaries()
            .get(self.outline.place(key) + 1)
            .map_or(Key::MAX, |summary| summary.key);
        let end = self
            .project
            .catalog
            .document_of(key)
            .map_or(next, |document| document.keys.end.min(next));
        let second_key =
            if key + (at as Key) < end { key + at as Key } else { key + (end - key) / 2 };
        ensure!(second_key > key, "this sentence cannot be split again");
        let changes = [
            Change::Sentence { key, before: Some(before), after: Some(first) },
            Change::Sentence { key: second_key, before: None, after: Some(second) },
        ];
        self.commit(&Edit::new("split a sentence", changes))?;
        self.go(Cursor { key: second_key, target: Target::new(0, target.layer) })
    }

    pub(super) fn join_sentences(&mut self) -> Result<()> {
        let key = self.here()?.key;
        let next =
            self.outline.summaries().get(self.outline.place(key) + 1).map(|summary| summary.key);
        let document = self.project.catalog.document_of(key);
        let next = next
            .filter(|next| document.is_some_and(|document| document.keys.contains(next)))
            .context("this is the last sentence of its file")?;
        let (first, second) =
            (self.shown(key)?.sentence.clone(), self.shown(next)?.sentence.clone());
        ensure!(
            first.reading.is_some() == second.reading.is_some(),
            "only one of the two has a corrected reading; remove it first"
        );
        let mut joined = first.clone();
        joined.append(second.clone());
        let changes = [
            Change::Sentence { key: next, before: Some(second), after: None },
            Change::Sentence { key, before: Some(first), after: Some(joined) },
        ];
        self.commit(&Edit::new("join sentences", changes))
    }
}

/// Empties the suggestions that a correction bears on: the word's class after its POS, and the same word further on.
fn clear_dependants(sentence: &mut Sentence, target: Target) {
    let Some(index) = sentence.token_index(target.at).filter(|_| target.layer.shape == Shape::Tag)
    else {
        return;
    };
    let text: Vec<char> = fold(&sentence.text).chars().collect();
    let word = &text[sentence.tokens[index].span()];
    for token in sentence.tokens[index..].iter_mut().filter(|token| text[token.span()] == *word) {
        token.retain_tags(|layer, decision| {
            layer < target.layer || decision.is_reviewed() || decision.from_file
        });
    }
}
