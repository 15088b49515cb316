//! Where a guided round stands: which corpus is being grown, and what the work on it has settled.

use anyhow::Result;

use super::{JobKind, Workbench};
use crate::corpus::{Answers, Layer, SetId};
use crate::learning::induction::Round;
use crate::project::LayerChange;
use crate::tagging::semantic::Basis;

/// Once the best question is expected to change fewer tags than this, reviewing tokens pays as well.
const LEAST_WORTH: f32 = 1.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Standing {
    /// Running words, punctuation aside.
    pub words: usize,
    /// The tags that the best question is expected to change.
    pub next_worth: f32,
    /// The different words whose class is only guessed at.
    pub guessed: usize,
}

impl Standing {
    pub fn should_stop_answering(&self) -> bool {
        self.next_worth < LEAST_WORTH
    }
}

impl Workbench {
    /// Those of the layer that is being grown, as are its answers and rounds.
    pub fn grown_set(&self) -> SetId {
        SetId::Of(self.grown)
    }

    pub fn answers(&self) -> &Answers {
        self.project.answers.on(self.grown)
    }

    pub fn rounds(&self) -> &[Round] {
        self.rounds.get(&self.grown).map_or(&[], Vec::as_slice)
    }

    /// Makes this the layer that Words, Induction and the checks are about.
    pub(super) fn grow(&mut self, layer: Layer) -> Result<()> {
        if !self.project.schema.is_grown(layer) {
            self.commit(&self.project.layer_edit(&LayerChange::Grow(layer))?)?;
            self.learning.hurry();
        }
        self.turn_to(layer)
    }

    /// Drops all that was worked out for the layer before.
    pub(super) fn turn_to(&mut self, layer: Layer) -> Result<()> {
        if std::mem::replace(&mut self.grown, layer) == layer {
            return Ok(());
        }
        for kind in [JobKind::Census, JobKind::CountChanges, JobKind::Draw, JobKind::Baseline] {
            self.jobs.abandon(kind);
        }
        self.stop_grouping();
        self.checking.changed = None;
        if self.checking.active.take().is_some() {
            self.reviewing.active = None;
        }

        self.words = Default::default();
        self.count_words(true)
    }

    /// The corpus on screen, or else the first after the seed that has text.
    pub fn growing(&self) -> Option<String> {
        let catalog = &self.project.catalog;
        let filled: Vec<&String> =
            catalog.corpora.iter().filter(|name| !catalog.ranges(Some(name)).is_empty()).collect();
        self.outline
            .corpus
            .clone()
            .or_else(|| filled.get(1).or(filled.first()).map(|name| name.to_string()))
    }

    /// `None` until the words have been counted.
    pub fn standing(&self, corpus: Option<&str>) -> Option<Standing> {
        let census = self.words.census.as_ref()?;
        let (corpus, mut standing) = (census.place_of(corpus), Standing::default());

        for row in census.rows.iter().filter(|row| !row.is_in_pieces && row.count(corpus) > 0) {
            standing.words += row.count(corpus);
            standing.guessed +=
                usize::from(row.entry.basis == Basis::Guess && row.open(corpus) > 0);
        }
        standing.next_worth = census.rows.iter().map(|row| row.worth(corpus)).fold(0.0, f32::max);
        Some(standing)
    }
}
