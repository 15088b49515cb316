//! Saving an edit, bringing the window's state into line with it, and undoing it.

use anyhow::{Result, ensure};

use super::lessons::Step;
use super::{Cursor, Deed, JobKind, Workbench};
use crate::corpus::{Asked, Decision, Key, Layer, Sentence, Shape, Status, Target};
use crate::project::{Change, Edit, Overrides, Project, Slot};
use crate::tagging::{Keep, Request};
use crate::text::{fold, hash};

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
    let fresh = after
        .decisions()
        .filter(|(target, decision)| decision.is_reviewed() && !was_so(*target, decision));
    let mut targets: Vec<Target> = fresh.map(|(target, _)| target).collect();

    // That a span is absent is a decision too.
    let rejected = after
        .rejected
        .iter()
        .filter(|span| before.is_none_or(|before| !before.rejected.contains(span)));
    targets.extend(rejected.map(|span| Target::over(span.range(), span.layer)));
    let completed = after
        .complete
        .iter()
        .filter(|layer| before.is_none_or(|before| !before.complete.contains(layer)));
    targets.extend(completed.map(|&layer| Target::new(0, layer)));
    targets
}

impl Workbench {
    /// Runs a write to the project, and notes whether the disk took it.
    pub(super) fn writing<T>(
        &mut self,
        write: impl FnOnce(&mut Project) -> Result<T>,
    ) -> Result<T> {
        let result = write(&mut self.project);
        self.unsaved = result.as_ref().err().map(crate::project::in_plain_words);
        result
    }

    /// An import works on a copy of the tag sets, which would overwrite any change made meanwhile.
    pub(super) fn ensure_not_importing(&self) -> Result<()> {
        ensure!(!self.jobs.is_running(JobKind::Import), "wait for the import to end, or cancel it");
        Ok(())
    }

    pub(super) fn commit(&mut self, edit: &Edit) -> Result<()> {
        if edit.changes.is_empty() {
            return Ok(());
        }
        if edit.touches(Slot::Schema) {
            self.ensure_not_importing()?;
        }

        // Merging two classes changes what is above a finer tag, in the same edit as the sentences.
        let later = edit.schema()?;
        let schema = later.as_ref().unwrap_or(&self.project.schema);
        let mut edit = edit.clone();
        for change in &mut edit.changes {
            if let Change::Sentence { before, after: Some(after), .. } = change {
                schema.reconcile(before.as_ref(), after);
            }
        }
        for layer in self.project.schema.grown_layers() {
            edit.changes.extend(self.widened_answers(&edit, layer));
        }

        let edit = &edit;
        self.writing(|project| project.commit(edit))?;
        self.deed = Some(Deed::Edit(edit.label.clone()));
        self.absorb(edit)
    }

    /// A correction to a class that the word's answer lacks adds that class to it, or the correction could not carry.
    fn widened_answers(&self, edit: &Edit, layer: Layer) -> Vec<Change> {
        let mut widened = std::collections::BTreeMap::new();
        for change in edit
            .changes
            .iter()
            .filter(|_| !self.project.answers.on(layer).is_empty() && !edit.touches(Slot::Schema))
        {
            let Change::Sentence { before, after: Some(after), .. } = change else { continue };
            for target in newly_reviewed(before.as_ref(), after)
                .into_iter()
                .filter(|target| target.layer == layer)
            {
                let word = fold(&after.slice(after.span(target).unwrap_or_default()));
                let Some(decision) =
                    after.decision(target).filter(|decision| decision.status == Status::Corrected)
                else {
                    continue;
                };

                let answered = self.engine.resources.grown(layer).answered(hash::of_str(&word));
                if !answered.is_empty() && !answered.contains(&decision.tag) {
                    widened.insert(word, [answered, vec![decision.tag]].concat());
                }
            }
        }
        self.project.answer_changes(layer, widened)
    }

    pub(super) fn set_value(
        &mut self,
        label: &str,
        slot: Slot,
        value: &impl serde::Serialize,
    ) -> Result<()> {
        self.commit(&Edit::new(label, [self.project.change(slot, value)?]))
    }

    /// Brings everything in memory into line with an edit that is on the disk.
    pub(super) fn absorb(&mut self, edit: &Edit) -> Result<()> {
        if edit.changes.is_empty() { Ok(()) } else { self.follow(edit, false) }
    }

    fn follow(&mut self, edit: &Edit, is_undo: bool) -> Result<()> {
        self.keeping.note_edit();
        self.learning.note(edit.thesaurus_layers());
        let has_new_sources = edit.thesaurus_layers().next().is_some()
            || [Slot::Schema, Slot::Settings, Slot::Lexicon]
                .into_iter()
                .any(|slot| edit.touches(slot));
        let resources_changed = has_new_sources || edit.touches(Slot::Words);
        if resources_changed {
            // An answer may add a word, and must not wait for the thesauri to be read again.
            let resources = match has_new_sources {
                true => self.project.resources(&Overrides::default())?,
                false => self.project.with_new_words(&self.engine.resources)?,
            };
            self.learning.note(resources.layers_changed_from(
                &self.engine.resources.schema,
                &self.engine.resources.settings,
            ));
            self.learning.owe_pass();
            let has_new_encoder =
                resources.settings.encoder != self.engine.resources.settings.encoder;
            self.engine.set_resources(resources);
            if has_new_encoder {
                self.restart_encoding();
            }
        }

        if [Slot::Catalog, Slot::Thesaurus, Slot::Lexicon, Slot::Words]
            .into_iter()
            .any(|slot| edit.touches(slot))
        {
            self.learning.note(self.project.schema.layers());
            self.words.is_stale = true;
        }
        if edit.touches(Slot::Thesaurus) {
            self.index_like_words()?;
        }

        if !self.project.schema.is_grown(self.grown) {
            self.turn_to(Layer::default())?;
        }

        let answered: Vec<Asked> = edit.answered_words().cloned().collect();
        if !answered.is_empty() {
            self.absorb_answers(&answered);
        }
        let mut step = Step { answered: answered.clone(), ..Step::default() };
        for change in &edit.changes {
            let Change::Sentence { key, before, after } = change else { continue };
            self.outline.update(&self.project.catalog, *key, after.as_ref());
            self.shown.remove(key);
            self.words.is_stale = true;
            if let Some(before) = before {
                self.learning.note(
                    newly_reviewed(after.as_ref(), before).into_iter().map(|target| target.layer),
                );
            }

            if let Some(after) = after {
                let targets = newly_reviewed(before.as_ref(), after);
                self.learning.note(targets.iter().map(|target| target.layer));
                if edit.changes.len() <= MOST_SENTENCES_TAUGHT && !targets.is_empty() {
                    step.sentences.push((after.clone(), targets));
                }
            }
        }

        let key_of = |change: &Change| match change {
            Change::Sentence { key, .. } => Some(*key),
            _ => None,
        };
        self.follow_checks(&edit.changes.iter().filter_map(key_of).collect());

        if is_undo {
            self.unlearn()
        } else {
            self.learn(step)
        }
        if edit.touches(Slot::Catalog) || self.outline.layers != self.layers().into_iter().collect()
        {
            self.outline.reload(&self.project)?;
        }

        if resources_changed || !answered.is_empty() {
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

    pub(super) fn hold(&mut self, key: Key, mut sentence: Sentence) {
        self.fill(&mut sentence);
        self.shown.insert(key, self.for_display(key, sentence));
    }

    /// Suggests only where nothing stands.
    pub(super) fn fill(&self, sentence: &mut Sentence) {
        self.engine.suggest(sentence, Request { keep: Keep::All, ..self.request() });
    }

    /// Undoes or redoes, and shows the place.
    pub(super) fn replay(&mut self, is_undo: bool) -> Result<()> {
        self.ensure_not_importing()?;
        let Some(edit) =
            self.writing(|project| if is_undo { project.undo() } else { project.redo() })?
        else {
            self.tell(if is_undo { "Nothing to undo." } else { "Nothing to redo." });
            return Ok(());
        };
        self.alike = None;
        self.follow(&edit, is_undo)?;
        if let Some(word) = edit.answered_words().next() {
            self.return_to_word(word)?;
        }
        self.follow_groups()?;
        self.deed = Some(if is_undo { Deed::Undone } else { Deed::Redone }(edit.label.clone()));

        let changed = edit.changes.iter().find_map(|change| match change {
            Change::Sentence { key, before, after: Some(after) } => Some((*key, before, after)),
            _ => None,
        });
        if let Some((key, before, after)) = changed {
            let differs = |(target, decision): &(Target, &Decision)| {
                before.as_ref().and_then(|b| b.decision(*target)).is_none_or(|old| {
                    old.status != decision.status || (old.is_reviewed() && old.tag != decision.tag)
                })
            };

            let is_corrected = |target: &Target| {
                [before.as_ref(), Some(after)]
                    .into_iter()
                    .flatten()
                    .any(|s| s.decision(*target).is_some_and(|d| d.status == Status::Corrected))
            };

            let targets: Vec<Target> =
                after.decisions().filter(differs).map(|(target, _)| target).collect();
            let corrected = targets.iter().copied().find(is_corrected);
            let at = corrected.or(targets.first().copied()).map_or(0, |target| target.at);
            // On the word layer the digits split, which an undo must not spring on the user.
            let tagged = corrected.filter(|target| target.layer.shape != Shape::Cuts);
            let target = tagged.unwrap_or(Target::new(at, self.word_layer));
            self.hold(key, after.clone());
            self.go(Cursor { key, target })?;
            if is_undo && let ([_], Some(before)) = (&edit.changes[..], before) {
                self.outcomes.truncate(
                    self.outcomes.len().saturating_sub(newly_reviewed(Some(after), before).len()),
                );
            }
        }
        self.search_again()
    }
}
