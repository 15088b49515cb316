//! Semantic classes: Lua's PICK and TAG, and the learned tagger.

mod column;
mod counts;
mod decoders;
mod dictionary;
mod learned;
mod lua;

use std::sync::{Arc, OnceLock};

pub use column::PICKED;
pub use counts::Counts;
use counts::Estimates;
pub use dictionary::Dictionary;
pub use lua::Lua;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use self::learned::SemanticObserver;
use super::learner::{Learner, Tuning};
use super::model::SetUp;
use super::{
    Ballot, Example, Fitting, Keep, Model, Models, On, Origin, Proposal, Request, Resources, Seen, Suggester, Tally,
    sequence,
};
use crate::corpus::{Layer, Sentence, TagId, Target};
use crate::progress::Cancelled;

const TUNING: Tuning = Tuning { rate: 0.25, hint_rate: 0.1, dropout: 0.15, binary: false };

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
    /// The layer that induction grows.
    pub const LAYER: Layer = Layer::SEM;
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

impl Model for SemanticModel {
    fn fit(&Fitting { examples, resources, lessons, progress, .. }: &Fitting<'_>) -> Result<Self, Cancelled> {
        let mut accepted = Counts::default();
        for example in examples {
            for index in 0..example.words.len() {
                accepted.add_reviewed(example, index);
            }
        }
        let mut learner = Learner::new(resources.schema.classes().size(), TUNING);
        let model = Self { accepted, lessons: lessons.clone(), learner: learner.clone(), estimates: OnceLock::new() };

        let mut fit = |examples: &[&Example<'_>], passes: usize| {
            learner.fit(examples.len(), passes, progress, |index, lesson| {
                let (example, pos) = (examples[index], examples[index].tags(Layer::POS));
                sequence::present(
                    &SemanticObserver::new(&model, resources, &example.words, &pos, Some(example)),
                    example,
                    Layer::SEM,
                    lesson,
                );
            })
        };
        // The machine's own tags only give the weights a start, and accepted ones have the last word.
        let (guessed, accepted): (Vec<_>, Vec<_>) =
            examples.iter().partition(|example| example.origin == Origin::Machine);
        fit(&guessed, 1)?;
        fit(&accepted, sequence::passes(&accepted))?;
        Ok(Self { learner: learner.packed(), ..model })
    }

    fn teach(&mut self, resources: &Resources, example: &Example<'_>, targets: &[Target]) {
        let indices = &example.indices(targets);
        self.learner.grow(resources.schema.classes().size());
        for &index in indices.iter() {
            self.accepted.add_reviewed(example, index);
        }
        let pos = example.tags(Layer::POS);
        let observer = SemanticObserver::new(self, resources, &example.words, &pos, None);
        for (evidence, truth, is_correction) in sequence::reviewed(&observer, example, Layer::SEM, indices) {
            self.learner.teach(&evidence, truth, is_correction);
        }
        self.forget_derived();
    }

    fn is_outdated_by(_: Layer, old: SetUp<'_>, new: SetUp<'_>) -> bool {
        old.0.pos() != new.0.pos() || old.0.classes() != new.0.classes() || old.1.word_classes != new.1.word_classes
    }

    fn has_derived_from(_: &Resources, _: &Resources) -> bool {
        true
    }

    fn forget_derived(&mut self) {
        self.estimates = OnceLock::new();
    }
}

impl Models {
    pub fn semantic(&self) -> &SemanticModel {
        self.get(Layer::SEM).expect("every fit covers the built-in layers")
    }

    pub fn semantic_mut(&mut self) -> &mut SemanticModel {
        self.get_mut(Layer::SEM).expect("every fit covers the built-in layers")
    }
}

impl SemanticModel {
    /// `None` while there are no examples to go by.
    fn of(on: On<'_>) -> Option<&Self> {
        on.model::<Self>().filter(|model| model.has_examples())
    }

    pub fn lessons(&self) -> &Arc<Lessons> {
        &self.lessons
    }

    /// Changes what Lua's tagger goes by. The learner sees new lessons only when it is fitted again.
    pub fn set_lessons(&mut self, lessons: Arc<Lessons>) {
        self.lessons = lessons;
        self.forget_derived();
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
}

pub struct Learned;

impl Suggester for Learned {
    fn lists(&self, on: On<'_>, seen: Seen<'_>, index: usize, tag: TagId) -> bool {
        PickAndTag.lists(on, seen, index, tag)
    }
    fn propose(&self, on: On<'_>, seen: Seen<'_>, request: Request) -> Proposal {
        let Some(model) = SemanticModel::of(on) else { return Proposal::Nothing };
        let pos = seen.kept(Layer::POS, Keep::All);
        let observer = SemanticObserver::new(model, on.resources, seen.words, &pos, None);
        Proposal::Tags(sequence::decode(&model.learner, &observer, &seen.kept(on.layer, request.keep), request.detail))
    }

    fn explain(&self, on: On<'_>, example: &Example<'_>, target: Target) -> Vec<Ballot> {
        let Some(model) = SemanticModel::of(on) else { return Vec::new() };
        let pos = example.tags(Layer::POS);
        let observer = SemanticObserver::new(model, on.resources, &example.words, &pos, None);
        sequence::ballots(&model.learner, &observer, example, target, on.resources)
    }
}

pub struct PickAndTag;

impl Suggester for PickAndTag {
    fn lists(&self, on: On<'_>, seen: Seen<'_>, index: usize, tag: TagId) -> bool {
        let pos = seen.sentence.tokens[index].tag(Layer::POS);
        let picks = on.models.semantic().lua(on.resources).pick(&seen.words[index], pos, PICKED);
        picks.iter().any(|pick| pick.in_dictionary && pick.class == tag)
    }
    fn propose(&self, on: On<'_>, seen: Seen<'_>, request: Request) -> Proposal {
        let Some(model) = SemanticModel::of(on) else { return Proposal::Nothing };
        let (pos, given) = (seen.kept(Layer::POS, Keep::All), seen.kept(on.layer, request.keep));
        Proposal::Tags(model.lua(on.resources).tag(seen.words, &pos, &given, request.detail))
    }

    fn explain(&self, on: On<'_>, example: &Example<'_>, target: Target) -> Vec<Ballot> {
        let Some((model, index)) = SemanticModel::of(on).zip(example.sentence.token_index(target.at)) else {
            return Vec::new();
        };
        model.lua(on.resources).explain(example, index, on.resources.schema.classes())
    }
}
