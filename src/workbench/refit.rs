//! Keeping the models up with the user: at once by teaching, and in full in the background.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use super::jobs::Finish;
use super::{JobKind, Workbench};
use crate::corpus::{Key, Layer};
use crate::learning::induction::Goal;
use crate::learning::{Training, queue};
use crate::project::Summary;
use crate::project::rounds::lessons_of;
use crate::tagging::{Engine, Models};

/// A refit waits for a pause this long, or for this many edits.
const PAUSE: Duration = Duration::from_secs(2);
const MOST_PENDING_EDITS: usize = 40;
/// The window's refits take an even sample of the accepted text past this, which bounds its memory.
const MOST_TRAINING_CHARS: usize = 1_000_000;
/// After an automatic refit, this much text from the cursor on is re-tagged and queued for review.
const MOST_SWEPT_CHARS: usize = 400_000;
const MOST_QUEUED: usize = 200_000;

pub struct Learning {
    /// The layers whose accepted decisions have changed since the last fit began.
    stale: BTreeSet<Layer>,
    /// When the last edit was made, while a refit is owed.
    owed_since: Option<Instant>,
    pending_edits: usize,

    has_unsaved_models: bool,
}

impl Learning {
    /// Even current models are owed a pass over the text, which builds the review queue.
    pub fn new(stale: Vec<Layer>) -> Self {
        Self {
            stale: stale.into_iter().collect(),
            owed_since: Some(Instant::now()),
            pending_edits: MOST_PENDING_EDITS,

            has_unsaved_models: false,
        }
    }

    /// Asks for new suggestions and a new queue, whether or not any model needs fitting.
    pub fn owe_pass(&mut self) {
        self.owed_since = Some(Instant::now());
    }

    pub fn count_edit(&mut self) {
        self.pending_edits += 1;
        self.has_unsaved_models = true;
    }

    /// Has the refit start without waiting for a pause.
    pub fn hurry(&mut self) {
        self.pending_edits = MOST_PENDING_EDITS;
    }

    pub fn note(&mut self, layers: impl IntoIterator<Item = Layer>) {
        for layer in layers {
            self.stale.insert(layer);
            self.owe_pass();
        }
    }
}

impl Workbench {
    fn is_fitting(&self) -> bool {
        self.jobs.is_running(JobKind::Refit) || self.jobs.is_running(JobKind::Induce)
    }

    /// How long until a refit starts by itself, if one is owed.
    pub fn refit_due_in(&self) -> Option<Duration> {
        let since = self
            .learning
            .owed_since
            .filter(|_| !self.is_fitting() && !self.jobs.is_running(JobKind::Import))?;
        Some(if self.learning.pending_edits >= MOST_PENDING_EDITS {
            Duration::ZERO
        } else {
            PAUSE.saturating_sub(since.elapsed())
        })
    }

    pub(super) fn refit_if_due(&mut self) -> Result<()> {
        if self.refit_due_in() == Some(Duration::ZERO) { self.refit(false) } else { Ok(()) }
    }

    /// The sentences with reviewed decisions. Past the limit, all that have corrections and an even sample of the rest.
    pub(super) fn training_keys(&self) -> Vec<Key> {
        let accepted = || self.outline.summaries().iter().filter(|summary| summary.reviewed > 0);
        let step = accepted()
            .map(|summary| summary.length as usize)
            .sum::<usize>()
            .div_ceil(MOST_TRAINING_CHARS)
            .max(1);
        accepted()
            .enumerate()
            .filter(|(index, summary)| index % step == 0 || summary.has_corrections)
            .map(|(_, summary)| summary.key)
            .collect()
    }

    /// Marks the start of a fit, and returns the layers that it must cover.
    fn begin_fit(&mut self) -> Vec<Layer> {
        let learning = &mut self.learning;
        (learning.owed_since, learning.pending_edits) = (None, 0);
        self.taught.begin_fit();
        learning.stale.iter().copied().collect()
    }

    pub(super) fn retrain(&mut self) -> Result<()> {
        ensure!(!self.jobs.is_running(JobKind::Induce), "already inducing");
        self.jobs.stop(JobKind::Refit);
        self.release_file_tags()?;
        self.learning.note(self.project.schema.layers());
        self.refit(true)
    }

    fn release_file_tags(&mut self) -> Result<()> {
        let release = self.project.releasing_file_tags()?;
        if !release.changes.is_empty() {
            self.commit(&release)?;
            self.tell(
                "The suggestions that came with files are replaced. Ctrl+Z brings them back.",
            );
        }
        Ok(())
    }

    /// `in_full` re-tags the whole project.
    pub fn refit(&mut self, in_full: bool) -> Result<()> {
        let (layers, keys, engine) = (self.begin_fit(), self.training_keys(), self.engine.clone());
        let lessons = lessons_of(&self.rounds);
        let request = self.request();
        let summaries = self.outline.summaries();
        let (before, onward) =
            summaries.split_at(self.cursor.map_or(0, |cursor| self.outline.place(cursor.key)));
        let mut room = if in_full { usize::MAX } else { MOST_SWEPT_CHARS };
        let (mut swept, all, shown) = (Vec::new(), self.project.schema.layers(), self.layers());
        let all_set = all.iter().copied().collect();
        for summary in onward.iter().chain(before).filter(|summary| summary.is_open(all_set)) {
            if room == 0 {
                break;
            }
            room = room.saturating_sub(summary.length as usize);
            swept.push(summary.key);
        }

        let revision = self.project.revision()?;
        self.start(JobKind::Refit, move |store, progress| {
            progress.begin("fitting");
            let Engine { resources, models } = engine;
            let accepted = store.sentences(keys.into_iter().filter(|_| !layers.is_empty()))?;
            let mut training =
                Training::new(&resources, accepted.iter().map(|(_, sentence)| sentence))
                    .with_lessons(lessons);
            if !all.iter().all(|layer| layers.contains(layer)) {
                training = training.updating(&models, &layers);
            }

            let engine = training.fit(progress)?;
            drop((accepted, models));
            progress.begin("tagging");
            let (mut items, mut summaries) = (Vec::new(), Vec::new());
            store.retag(&swept, &engine, request, progress, |key, sentence| {
                summaries.push(Summary::of(key, sentence));
                if items.len() < MOST_QUEUED {
                    items.extend(queue::items(&engine, key, sentence, &shown));
                }
            })?;
            queue::rank(&mut items);
            Ok(Box::new(move |workbench: &mut Self| {
                workbench.reviewing.queue = items;
                workbench.learning.has_unsaved_models |= !layers.is_empty();
                workbench.take_models(engine, revision)?;
                workbench.take_summaries(summaries, revision)?;
                workbench.follow_groups()?;
                workbench.follow_hits()?;
                workbench.encoding.is_owed |= !layers.is_empty();
                workbench.recount_words(&layers)?;
                if in_full {
                    workbench.save_models().and_then(|()| workbench.refresh_all())
                } else {
                    Ok(())
                }
            }) as Finish)
        })
    }

    /// Swaps in models that were fitted at `revision`, and teaches them what has been decided since.
    fn take_models(&mut self, mut fitted: Engine, revision: u64) -> Result<()> {
        if !Arc::ptr_eq(&fitted.resources, &self.engine.resources) {
            fitted.set_resources(self.resources());
        }
        self.taught.catch_up(&mut fitted);
        let schema = &self.project.schema;
        let is_new = |&layer: &Layer| !self.engine.models.serves(schema, layer);
        let has_new_layer = schema.grown_layers().iter().any(is_new);

        let old: Models = std::mem::replace(&mut self.engine, fitted).models;
        std::thread::spawn(move || drop(old));
        if self.project.revision()? == revision {
            self.learning.stale.clear();
        }
        self.refresh();
        // The sentence in hand keeps what it shows, but a layer that had no model showed nothing.
        match self.cursor.filter(|_| has_new_layer) {
            Some(cursor) => {
                let sentence = self.shown(cursor.key)?.sentence.clone();
                self.hold(cursor.key, sentence);
                self.settle_cursor()
            }
            None => Ok(()),
        }
    }

    fn take_summaries(&mut self, summaries: Vec<Summary>, revision: u64) -> Result<()> {
        let is_unedited = self.project.revision()? == revision;
        for summary in summaries {
            let is_same_sentence = |old: &Summary| {
                (old.length, old.reviewed, old.has_corrections, old.is_flagged)
                    == (
                        summary.length,
                        summary.reviewed,
                        summary.has_corrections,
                        summary.is_flagged,
                    )
            };
            if is_unedited || self.outline.summary(summary.key).is_some_and(is_same_sentence) {
                self.outline.set(&self.project.catalog, summary.key, Some(summary));
            }
        }
        Ok(())
    }

    pub(super) fn save_models(&mut self) -> Result<()> {
        if std::mem::take(&mut self.learning.has_unsaved_models) {
            let revision =
                self.learning.stale.is_empty().then(|| self.project.revision()).transpose()?;
            self.project.store.save_models(&self.engine.models, revision)?;
        }
        Ok(())
    }

    pub(super) fn induce(&mut self) -> Result<()> {
        ensure!(!self.jobs.is_running(JobKind::Induce), "already inducing");
        self.jobs.stop(JobKind::Refit);
        self.release_file_tags()?;
        self.begin_round()?;
        self.begin_fit();
        let (resources, keys, corpora, method) =
            (self.resources(), self.training_keys(), self.project.open_corpora()?, self.method());
        let revision = self.project.revision()?;
        let layer = self.grown;
        let goal = Goal { layer, method, earlier: lessons_of(&self.rounds) };

        self.start(JobKind::Induce, move |store, progress| {
            let accepted = store.sentences(keys)?;
            crate::learning::encode_for_training(&resources, &accepted, progress)?;
            let (engine, rounds) =
                store.induce(&resources, &accepted, &corpora, goal, progress)?;
            store.save_models(&engine.models, Some(revision))?;

            Ok(Box::new(move |workbench: &mut Self| {
                workbench.tell(match rounds.iter().any(|round| round.rolled_back) {
                    _ if rounds.is_empty() => {
                        "Retrained. Induction needs a thesaurus or some accepted classes to start from."
                    }
                    true => "Induction is done. A round did worse, and was rolled back.",
                    false => "Induction is done.",
                });
                workbench.rounds.insert(layer, rounds);
                workbench.words.is_stale = true;
                workbench.take_models(engine, revision)?;
                workbench.outline.reload(&workbench.project)?;
                workbench.learning.owe_pass();
                workbench.count_changes()?;
                workbench.settle_cursor()
            }) as Finish)
        })
    }

    /// Suggestions follow from the models, so refitting with the earlier lessons puts them back.
    pub(super) fn undo_round(&mut self, round: usize) -> Result<()> {
        ensure!(!self.jobs.is_running(JobKind::Induce), "already inducing");
        let layer = self.grown;
        let kept: Vec<_> = self.rounds().iter().take(round).cloned().collect();
        self.writing(|project| project.store.save_rounds(layer, &kept))?;
        self.rounds.insert(layer, kept);
        self.retrain()
    }
}
