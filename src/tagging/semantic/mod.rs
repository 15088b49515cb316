//! Semantic classes: Lua's PICK and TAG, and the learned tagger.

mod counts;
mod decoders;
mod dictionary;
mod learned;
mod lua;

use std::sync::{Arc, OnceLock};

pub use counts::Counts;
use counts::Estimates;
pub use dictionary::Dictionary;
pub use lua::{Lua, PICKED};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use self::learned::SemanticObserver;
use super::learner::{Learner, Tuning};
use super::verdict::{Detail, Verdict};
use super::{Ballot, Example, Method, Resources, Tally, Word, sequence};
use crate::corpus::{Layer, Sentence, TagId};
use crate::progress::{Cancelled, Progress};

/// What induction took from the unreviewed corpora. It outlives refits, and never counts as truth.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Lessons {
    /// Lua's tables, estimated from the machine's tags.
    pub counts: Counts,
    /// The classes that repairing added to the dictionary.
    pub repairs: FxHashMap<u64, Vec<TagId>>,
    /// For the learned method: the parts of speech before, of and after each word, over the whole corpus.
    pub profiles: FxHashMap<u64, [Tally; 3]>,
    /// For the learned method: sentences whose confident suggestions are marked as accepted.
    pub examples: Vec<Sentence>,
}

impl Lessons {
    pub fn is_empty(&self) -> bool {
        self.counts.total == 0.0 && self.repairs.is_empty() && self.profiles.is_empty() && self.examples.is_empty()
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct SemanticModel {
    accepted: Counts,
    lessons: Arc<Lessons>,
    learner: Learner,
    #[serde(skip)]
    estimates: OnceLock<Estimates>,
}

impl SemanticModel {
    /// Lua's tables alone, with a learner that knows nothing yet.
    fn counted(examples: &[&Example<'_>], resources: &Resources, lessons: Arc<Lessons>) -> Self {
        let mut accepted = Counts::default();
        for example in examples {
            (0..example.words.len()).for_each(|index| accepted.add_reviewed(example, index));
        }
        let tuning = Tuning { rate: 0.25, hint_rate: 0.1, dropout: 0.15, binary: false };
        Self {
            accepted,
            lessons,
            learner: Learner::new(resources.schema.classes.size(), tuning),
            estimates: OnceLock::new(),
        }
    }

    pub fn fit(
        examples: &[&Example<'_>],
        resources: &Resources,
        lessons: Arc<Lessons>,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let model = Self::counted(examples, resources, lessons);
        let mut learner = model.learner.clone();
        let mut fit = |examples: &[&Example<'_>], passes: usize| {
            learner.fit(examples.len(), passes, progress, |index, lesson| {
                let (example, pos) = (examples[index], examples[index].tags(Layer::Pos));
                sequence::present(
                    &SemanticObserver::new(&model, resources, &example.words, &pos, Some(example)),
                    example,
                    Layer::Sem,
                    lesson,
                );
            })
        };
        // The machine's own tags only give the weights a start, and accepted ones have the last word.
        let (guessed, accepted): (Vec<_>, Vec<_>) =
            examples.iter().partition(|example| example.origin == super::Origin::Machine);
        fit(&guessed, 1)?;
        fit(&accepted, sequence::passes(&accepted))?;
        Ok(Self { learner: learner.packed(), ..model })
    }

    pub fn teach(&mut self, resources: &Resources, example: &Example<'_>, indices: &[usize]) {
        self.learner.grow(resources.schema.classes.size());
        indices.iter().for_each(|&index| self.accepted.add_reviewed(example, index));
        let pos = example.tags(Layer::Pos);
        let observer = SemanticObserver::new(self, resources, &example.words, &pos, None);
        for (evidence, truth, is_correction) in sequence::reviewed(&observer, example, Layer::Sem, indices) {
            self.learner.teach(&evidence, truth, is_correction);
        }
        self.forget_derived();
    }

    pub fn lessons(&self) -> &Arc<Lessons> {
        &self.lessons
    }

    /// Changes what Lua's tagger goes by. The learner sees new lessons only when it is fitted again.
    pub fn set_lessons(&mut self, lessons: Arc<Lessons>) {
        self.lessons = lessons;
        self.forget_derived();
    }

    /// Drops what was worked out from the counts and the settings.
    pub fn forget_derived(&mut self) {
        self.estimates = OnceLock::new();
    }

    pub fn has_examples(&self) -> bool {
        self.accepted.total > 0.0
    }

    /// The counts of accepted and induced tags together.
    pub fn all_counts(&self) -> Counts {
        self.accepted.plus(&self.lessons.counts)
    }

    pub fn lua<'a>(&'a self, resources: &'a Resources) -> Lua<'a> {
        let estimate = || Estimates::new(&[&self.accepted, &self.lessons.counts], resources);
        Lua {
            dictionary: &resources.dictionary,
            accepted: &self.accepted,
            lessons: &self.lessons,
            estimates: self.estimates.get_or_init(estimate),
            settings: resources.settings.semantic,
        }
    }

    /// Empty when there are no examples to go by.
    pub fn tag(
        &self,
        resources: &Resources,
        words: &[Word],
        pos: &[Option<TagId>],
        given: &[Option<TagId>],
        method: Method,
        detail: Detail,
    ) -> Vec<Verdict> {
        match method {
            _ if !self.has_examples() => Vec::new(),
            Method::Learned => sequence::decode(
                &self.learner,
                &SemanticObserver::new(self, resources, words, pos, None),
                given,
                detail,
            ),
            Method::Paper => self.lua(resources).tag(words, pos, given, detail),
        }
    }

    pub fn explain(&self, resources: &Resources, example: &Example<'_>, index: usize, method: Method) -> Vec<Ballot> {
        let (set, pos) = (&resources.schema.classes, example.tags(Layer::Pos));
        match method {
            _ if !self.has_examples() => Vec::new(),
            Method::Learned => {
                let observer = SemanticObserver::new(self, resources, &example.words, &pos, None);
                vec![sequence::ballot(&self.learner, &observer, example, Layer::Sem, index, set)]
            }
            Method::Paper => self.lua(resources).explain(example, index, set),
        }
    }
}
