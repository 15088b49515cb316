//! The user's decisions: each is saved at once, taught to the models, and can be undone.

use std::rc::Rc;

use anyhow::{Context, Result, ensure};

use super::{Cursor, JobKind, Move, Shown, Workbench};
use crate::corpus::{Decision, Key, Layer, Sentence, Stamp, Status, TagId, Target};
use crate::project::{Change, Edit, Overrides, Project, Slot};
use crate::tagging::{Keep, Request};
use crate::text::fold;

const REMEMBERED_OUTCOMES: usize = 200;
/// A larger edit is left to the refit, since teaching it would hold up the window.
const MOST_SENTENCES_TAUGHT: usize = 50;

/// The reviewed decisions of `after` that `before` did not have.
pub(super) fn newly_reviewed(before: Option<&Sentence>, after: &Sentence) -> Vec<Target> {
    let was_so = |target, decision: &Decision| {
        before.is_some_and(|before| {
            before.span(target) == after.span(target)
                && before.decision(target).and_then(Decision::truth) == Some(decision.tag)
        })
    };
    after
        .decisions()
        .filter(|(target, decision)| decision.is_reviewed() && !was_so(*target, decision))
        .map(|(target, _)| target)
        .collect()
}

impl Workbench {
    /// Runs a write to the project, and notes whether the disk took it.
    pub(super) fn writing<T>(&mut self, write: impl FnOnce(&mut Project) -> Result<T>) -> Result<T> {
        let result = write(&mut self.project);
        self.unsaved = result.as_ref().err().map(|error| format!("{error:#}"));
        result
    }

    /// An import works on a copy of the tag sets, which would overwrite any change made meanwhile.
    pub(super) fn ensure_not_importing(&self) -> Result<()> {
        ensure!(!self.jobs.is_running(JobKind::Import), "wait for the import to end, or cancel it");
        Ok(())
    }

    pub(super) fn commit(&mut self, edit: &Edit) -> Result<()> {
        if edit.touches(Slot::Schema) {
            self.ensure_not_importing()?;
        }
        self.writing(|project| project.commit(edit))?;
        self.absorb(edit)
    }

    pub(super) fn set_value(&mut self, label: &str, slot: Slot, value: &impl serde::Serialize) -> Result<()> {
        self.commit(&Edit::new(label, [self.project.change(slot, value)?]))
    }

    /// Brings everything in memory into line with an edit that is on the disk.
    pub(super) fn absorb(&mut self, edit: &Edit) -> Result<()> {
        let resources_changed = [Slot::Schema, Slot::Settings, Slot::Thesaurus, Slot::Lexicon, Slot::Words]
            .into_iter()
            .any(|slot| edit.touches(slot));
        if resources_changed {
            let resources = self.project.resources(&Overrides::default())?;
            self.learning
                .note(resources.layers_changed_from(&self.engine.resources.schema, &self.engine.resources.settings));
            self.learning.owe_pass();
            self.engine.set_resources(resources);
        }
        if [Slot::Catalog, Slot::Thesaurus, Slot::Lexicon, Slot::Words].into_iter().any(|slot| edit.touches(slot)) {
            self.learning.note(Layer::ALL);
        }
        for change in &edit.changes {
            let Change::Sentence { key, before, after } = change else { continue };
            self.outline.update(&self.project.catalog, *key, after.as_ref());
            self.shown.remove(key);
            if let Some(before) = before {
                self.learning.note(newly_reviewed(after.as_ref(), before).into_iter().map(|target| target.layer));
            }
            if let Some(after) = after {
                let targets = newly_reviewed(before.as_ref(), after);
                self.learning.note(targets.iter().map(|target| target.layer));
                if edit.changes.len() <= MOST_SENTENCES_TAUGHT {
                    self.teach(after, targets);
                }
            }
        }
        if edit.touches(Slot::Catalog) {
            self.outline.reload(&self.project)?;
        }
        if resources_changed {
            self.shown.clear();
        }
        self.refresh();
        // The sentence in hand stays as it was saved, whatever the model has just learned.
        if let Some((key, sentence)) = edit.changes.iter().find_map(|change| match change {
            Change::Sentence { key, after: Some(after), .. }
                if self.cursor.is_some_and(|cursor| cursor.key == *key) =>
            {
                Some((*key, after))
            }
            _ => None,
        }) {
            self.hold(key, sentence.clone());
        }
        self.settle_cursor()
    }

    fn hold(&mut self, key: Key, mut sentence: Sentence) {
        self.fill(&mut sentence);
        self.shown.insert(key, Rc::new(Shown::new(sentence)));
    }

    /// Suggests only where nothing stands.
    pub(super) fn fill(&self, sentence: &mut Sentence) {
        self.engine.suggest(sentence, Request { keep: Keep::All, ..self.request() });
    }

    /// Changes the sentence under the cursor, as it is shown, in one undoable step.
    fn edit_here(
        &mut self,
        label: &str,
        change: impl FnOnce(&mut Sentence, Target, Stamp) -> Result<()>,
    ) -> Result<()> {
        let Cursor { key, target } = self.here()?;
        let before = self.shown(key)?.sentence.clone();
        let mut after = before.clone();
        change(&mut after, target, self.project.stamp())?;
        let reviewed = newly_reviewed(Some(&before), &after);
        let kept: Vec<bool> =
            reviewed.iter().filter_map(|&target| Some(after.decision(target)?.status == Status::Accepted)).collect();
        self.commit(&Edit::new(label, [Change::Sentence { key, before: Some(before), after: Some(after) }]))?;
        self.outcomes.extend(kept);
        self.outcomes.drain(..self.outcomes.len().saturating_sub(REMEMBERED_OUTCOMES));
        Ok(())
    }

    pub(super) fn choose(&mut self, tag: TagId) -> Result<()> {
        let cursor = self.here()?;
        let earlier = self.shown(cursor.key)?.sentence.decision(cursor.target).map(|decision| decision.tag);
        self.edit_here("choose a tag", |sentence, target, stamp| {
            ensure!(sentence.tag_set(target).is_some(), "a word boundary has no tags: split or join");
            sentence.choose(target, tag, stamp);
            if earlier != Some(tag) {
                clear_dependants(sentence, target);
            }
            Ok(())
        })?;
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
        self.edit_here("accept a sentence", |sentence, _, stamp| {
            sentence.accept_all(stamp);
            Ok(())
        })?;
        if self.advance_review()? { Ok(()) } else { self.step(Move::Sentences(1)) }
    }

    /// The new words are tagged, and the rest of the sentence is left as it is.
    pub(super) fn recut(
        &mut self,
        label: &str,
        cut: impl FnOnce(&mut Sentence, usize, Stamp) -> Result<()>,
    ) -> Result<()> {
        self.edit_here(label, |sentence, target, stamp| cut(sentence, target.at, stamp))?;
        let cursor = self.here()?;
        self.find_alike(Cursor { target: Target { layer: Layer::Word, ..cursor.target }, ..cursor })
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
        let (mut first, at) = (before.clone(), before.token_at(target.at).map_or(target.at, |token| token.start));
        let (second, second_key) = (first.split_off(at)?, key + at as Key);
        let changes = [
            Change::Sentence { key, before: Some(before), after: Some(first) },
            Change::Sentence { key: second_key, before: None, after: Some(second) },
        ];
        self.commit(&Edit::new("split a sentence", changes))?;
        self.go(Cursor { key: second_key, target: Target { at: 0, ..target } })
    }

    pub(super) fn join_sentences(&mut self) -> Result<()> {
        let key = self.here()?.key;
        let next = self.outline.summaries().get(self.outline.place(key) + 1).map(|summary| summary.key);
        let document = self.project.catalog.document_of(key);
        let next = next
            .filter(|next| document.is_some_and(|document| document.keys.contains(next)))
            .context("this is the last sentence of its file")?;
        let (first, second) = (self.shown(key)?.sentence.clone(), self.shown(next)?.sentence.clone());
        let mut joined = first.clone();
        joined.append(second.clone());
        let changes = [
            Change::Sentence { key: next, before: Some(second), after: None },
            Change::Sentence { key, before: Some(first), after: Some(joined) },
        ];
        self.commit(&Edit::new("join sentences", changes))
    }

    /// Undoes or redoes, and shows the place.
    pub(super) fn replay(&mut self, is_undo: bool) -> Result<()> {
        self.ensure_not_importing()?;
        let Some(edit) = self.writing(|project| if is_undo { project.undo() } else { project.redo() })? else {
            self.tell(if is_undo { "Nothing to undo." } else { "Nothing to redo." });
            return Ok(());
        };
        self.alike = None;
        self.absorb(&edit)?;
        // A change to one sentence shows itself under the cursor, and any other needs a word.
        if !matches!(edit.changes[..], [Change::Sentence { .. }]) {
            self.tell(format!("{} {}", if is_undo { "↶" } else { "↷" }, edit.label));
        }
        let changed = edit.changes.iter().find_map(|change| match change {
            Change::Sentence { key, before, after: Some(after) } => Some((*key, before, after)),
            _ => None,
        });
        if let Some((key, before, after)) = changed {
            let differs = |(target, decision): &(Target, &Decision)| {
                before
                    .as_ref()
                    .and_then(|b| b.decision(*target))
                    .is_none_or(|old| old.status != decision.status || (old.is_reviewed() && old.tag != decision.tag))
            };
            let is_corrected = |target: &Target| {
                [before.as_ref(), Some(after)]
                    .into_iter()
                    .flatten()
                    .any(|s| s.decision(*target).is_some_and(|d| d.status == Status::Corrected))
            };
            let targets: Vec<Target> = after.decisions().filter(differs).map(|(target, _)| target).collect();
            let first = Target { at: targets.first().map_or(0, |target| target.at), layer: self.word_layer };
            // On the word layer the digits split, which an undo must not spring on the user.
            let is_tag = |target: &Target| target.layer != Layer::Word;
            let corrected = targets.iter().copied().find(is_corrected);
            let target = corrected.filter(is_tag).unwrap_or(Target { at: corrected.unwrap_or(first).at, ..first });
            self.hold(key, after.clone());
            self.go(Cursor { key, target })?;
            if is_undo && let ([_], Some(before)) = (&edit.changes[..], before) {
                self.outcomes.truncate(self.outcomes.len().saturating_sub(newly_reviewed(Some(after), before).len()));
            }
        }
        self.search_again()
    }
}

/// Empties the suggestions that a correction bears on: the word's class after its POS, and the same word further on.
fn clear_dependants(sentence: &mut Sentence, target: Target) {
    let Some(index) = sentence.token_index(target.at).filter(|_| target.layer != Layer::Sense) else { return };
    let text: Vec<char> = fold(&sentence.text).chars().collect();
    let word = &text[sentence.tokens[index].span()];
    for token in sentence.tokens[index..].iter_mut().filter(|token| text[token.span()] == *word) {
        for layer in [Layer::Pos, Layer::Sem].into_iter().filter(|&layer| layer >= target.layer) {
            token.slot(layer).take_if(|decision| !decision.is_reviewed() && !decision.from_file);
        }
    }
}
