//! Semantic classes: Lua's PICK and TAG, and the learned tagger.

mod column;
mod company;
mod counts;
mod decoders;
mod dictionary;
mod entry;
mod guesser;
mod joint;
mod learned;
mod likeness;
mod lua;
mod row;
mod senses;
mod signs;

use std::sync::{Arc, OnceLock};

pub use column::PICKED;
pub use company::{Company, company};
pub use counts::Counts;
use counts::Estimates;
pub use dictionary::Dictionary;
pub use entry::{Basis, Entry};
pub use joint::Pool;
pub use likeness::Likeness;
pub use lua::Lua;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use self::guesser::{Guesser, Known};
use self::learned::{Occasion, SemanticObserver};
use super::context::{Induced, Uses};
use super::learner::{Learner, Tuning};
use super::model::SetUp;
use super::rows::Memo;
use super::word::Shape;
use super::{
    Ballot, Example, Fitting, Keep, Model, Models, On, Origin, Proposal, Request, Resources, Seen,
    Suggester, Tally, Verdict, sequence,
};
use crate::corpus::Ranking;
use crate::corpus::{Layer, Sentence, TagId, Target};
use crate::progress::Cancelled;
use crate::text::hash;

const TUNING: Tuning = Tuning { rate: 0.25, hint_rate: 0.1, dropout: 0.15, binary: false };
/// The examples hold few of a thesaurus's words, so they must not soon change how far it is trusted.
const HINT_RATE_BESIDE_THESAURUS: f32 = 0.02;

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
    /// For the learned method: what each word's company says of its class.
    pub company: Company,
    /// For the learned method: how the words of each class are used in raw text.
    pub induced: Arc<Induced>,
}

impl Lessons {
    /// The layer that induction grows.
    pub const LAYER: Layer = Layer::SEM;

    pub fn is_empty(&self) -> bool {
        self.counts.total == 0.0
            && self.repairs.is_empty()
            && self.profiles.is_empty()
            && self.examples.is_empty()
            && self.company.is_empty()
            && self.induced.is_empty()
    }

    /// Whether the learner must be fitted again before these count.
    pub fn need_a_fit(&self) -> bool {
        !(self.profiles.is_empty() && self.examples.is_empty())
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct SemanticModel {
    /// Of the starter examples and the user's together.
    accepted: Counts,
    /// The classes of each word in the user's own decisions.
    own: FxHashMap<u64, Tally>,
    reviewed: Uses,
    /// The starter's examples of senses.
    examples: Arc<Uses>,
    rests_on_starter: bool,
    has_tagged_marks: bool,
    guesser: Guesser,
    lessons: Arc<Lessons>,
    learner: Learner,
    #[serde(skip)]
    estimates: OnceLock<Estimates>,
    #[serde(skip)]
    memo: Memo<row::Row>,
}

impl Model for SemanticModel {
    fn fit(
        fitting @ &Fitting { layer, examples, senses, resources, lessons, progress }: &Fitting<'_>,
    ) -> Result<Self, Cancelled> {
        let (mut accepted, mut own) = (Counts::default(), FxHashMap::default());
        for example in examples {
            for index in 0..example.words.len() {
                count(&mut accepted, &mut own, example, index);
            }
        }
        let (guesser, held_out) =
            Guesser::fit(resources, lessons, &own_words(resources, &accepted, &own), progress)?;

        let hint_rate = if resources.thesauri().next().is_some() {
            HINT_RATE_BESIDE_THESAURUS
        } else {
            TUNING.hint_rate
        };
        let mut learner =
            Learner::new(resources.schema.classes().size(), Tuning { hint_rate, ..TUNING });
        let rests_on_starter = examples.iter().any(|example| example.origin == Origin::Starter);
        let users: Vec<_> =
            examples.iter().copied().filter(|example| example.origin == Origin::User).collect();
        let model = Self {
            accepted,
            own,
            reviewed: Uses::of(&users, layer, resources),
            examples: Arc::new(Uses::of(senses, layer, resources)),
            has_tagged_marks: users.iter().any(|example| has_tagged_mark(example)),
            rests_on_starter,
            guesser,
            lessons: lessons.clone(),
            learner: learner.clone(),
            estimates: OnceLock::new(),
            memo: Memo::default(),
        };

        let mut fit = |examples: &[&Example<'_>], passes: usize, has_vectors: bool| {
            learner.fit_with_probe(
                examples.len(),
                passes,
                progress,
                has_vectors,
                |index, lesson| {
                    let (example, pos) = (examples[index], examples[index].tags(Layer::POS));
                    sequence::present(
                        &SemanticObserver::new(
                            &model,
                            resources,
                            example.seen(),
                            &pos,
                            Occasion::Training(example, &held_out),
                        ),
                        example,
                        Layer::SEM,
                        lesson,
                    );
                },
            )
        };

        // The machine's own tags only give the weights a start, and accepted ones have the last word.
        let (guessed, accepted): (Vec<_>, Vec<_>) =
            examples.iter().partition(|example| example.origin == Origin::Machine);
        fit(&guessed, 1, false)?;
        fit(&accepted, sequence::passes(&accepted), fitting.has_vectors())?;
        Ok(Self { learner: learner.packed(), ..model })
    }

    fn teach(&mut self, resources: &Resources, example: &Example<'_>, targets: &[Target]) {
        let mut indices = example.indices(targets);
        indices.retain(|&index| {
            let class = example.sentence.tokens[index].tag(Layer::SEM);
            class.is_none_or(|class| !resources.dictionary.is_set_aside(class))
        });
        let indices = &indices;

        self.has_tagged_marks |= has_tagged_mark(example);
        self.learner.grow(resources.schema.classes().size());
        for &index in indices {
            count(&mut self.accepted, &mut self.own, example, index);
            self.reviewed.add(example, index, Layer::SEM, resources);
        }

        let pos = example.tags(Layer::POS);
        let observer =
            SemanticObserver::new(self, resources, example.seen(), &pos, Occasion::Showing);
        for (evidence, truth, is_correction) in
            sequence::reviewed(&observer, example, Layer::SEM, indices)
        {
            self.learner.teach(&evidence, truth, is_correction);
        }
        self.forget_derived();
    }

    fn is_outdated_by(_: Layer, old: SetUp<'_>, new: SetUp<'_>) -> bool {
        old.0.pos() != new.0.pos()
            || old.0.classes() != new.0.classes()
            || old.1.word_classes != new.1.word_classes
            || old.1.mixes_classes != new.1.mixes_classes
    }

    fn has_derived_from(_: &Resources, _: &Resources) -> bool {
        true
    }

    fn forget_derived(&mut self) {
        self.estimates = OnceLock::new();
        self.memo.forget();
    }
}

fn has_tagged_mark(example: &Example<'_>) -> bool {
    let mut words = example.words.iter().zip(&example.sentence.tokens);
    words.any(|(word, token)| word.shape == Shape::Punctuation && token.truth(Layer::SEM).is_some())
}

fn count(all: &mut Counts, own: &mut FxHashMap<u64, Tally>, example: &Example<'_>, index: usize) {
    all.add_reviewed(example, index);
    if let Some(class) =
        example.sentence.tokens[index].truth(Layer::SEM).filter(|_| example.origin == Origin::User)
    {
        own.entry(example.words[index].key).or_default().add(class, 1.0);
    }
}

/// The words that the user has answered for or tagged.
fn own_words(resources: &Resources, accepted: &Counts, own: &FxHashMap<u64, Tally>) -> Vec<Known> {
    let mut words = Vec::new();
    for (key, tally) in own.iter().filter(|(key, _)| resources.answered(**key).is_empty()) {
        let classes = tally.iter().map(|(class, count)| (class, count / tally.total())).collect();
        words.push(Known { word: accepted.by_word[key].form.chars().collect(), classes });
    }
    for answer in
        resources.answers.in_order().into_iter().filter(|answer| !answer.classes.is_empty())
    {
        words.push(Known::evenly(&answer.word, &resources.answered(answer.key())));
    }

    words.sort_by_cached_key(|known| hash::of_chars(&known.word));
    words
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
        on.model::<Self>().filter(|model| model.has_examples() || !on.resources.answered_nothing())
    }

    /// The learned method can also go by a thesaurus alone.
    fn of_learned(on: On<'_>) -> Option<&Self> {
        let can_use_it =
            |model: &&Self| on.resources.thesaurus.is_some() && model.learner.has_tags();
        Self::of(on).or_else(|| on.model::<Self>().filter(can_use_it))
    }

    /// What the word's form, gloss and company say.
    fn guess(&self, resources: &Resources, key: u64, word: &[char]) -> Arc<Ranking> {
        let guess = || Arc::new(self.guesser.guess(resources, &self.lessons, word));
        let id = resources.lexicon.lookup().known(word, key).id;
        self.memo
            .rows(resources)
            .of(id)
            .map_or_else(guess, |row| row.guess.get_or_init(guess).clone())
    }

    /// Lua's tagger for one sentence. By a setting, the entry of a word that no dictionary has stands in for one.
    fn lua_for<'a>(&'a self, resources: &'a Resources, seen: Seen<'_>) -> Lua<'a> {
        let mut lua = self.lua(resources);
        for word in seen.words.iter().filter(|word| {
            resources.settings.semantic.entries && self.basis(resources, word.key) == Basis::Guess
        }) {
            lua.guesses.extend(
                self.guess(resources, word.key, &seen.text.chars[word.span()])
                    .first()
                    .map(|best| (word.key, best.0)),
            );
        }
        lua
    }

    pub fn lessons(&self) -> &Arc<Lessons> {
        &self.lessons
    }

    /// Those that [need a fit](Lessons::need_a_fit) count only after the next one, and the rest at once.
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
            resources,
            guesses: Vec::new(),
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
        let Some(model) = SemanticModel::of_learned(on) else { return Proposal::Nothing };
        let pos = seen.kept(Layer::POS, Keep::All);
        let given = seen.kept(on.layer, request.keep);
        let rows = model.memo.rows(on.resources);
        let observer =
            SemanticObserver::new(model, on.resources, seen, &pos, Occasion::Tagging(&rows));
        let mut verdicts =
            sequence::decode(&model.learner, &observer, on, seen, &given, request.detail);

        for (index, verdict) in verdicts.iter_mut().enumerate() {
            if given[index].is_none() && observer.leaves_blank(index, verdict.tag) {
                *verdict = Verdict::blank();
            } else if verdict.confidence.is_some() {
                verdict.discount(observer.soundness(index, verdict.tag));
            }
        }
        Proposal::Tags(verdicts)
    }

    fn explain(&self, on: On<'_>, example: &Example<'_>, target: Target) -> Vec<Ballot> {
        let Some(model) = SemanticModel::of_learned(on) else { return Vec::new() };
        let pos = example.tags(Layer::POS);
        let observer =
            SemanticObserver::new(model, on.resources, example.seen(), &pos, Occasion::Showing);
        let mut ballots =
            sequence::ballots(&model.learner, &observer, example, target, on.resources);

        let index = example.sentence.token_index(target.at);
        for (ballot, index) in ballots.iter_mut().zip(index) {
            let winner = ballot.winner().and_then(|winner| winner.tag).unwrap_or_default();
            ballot.discount(observer.soundness(index, winner));
        }
        ballots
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
        Proposal::Tags(model.lua_for(on.resources, seen).tag(
            seen.words,
            &pos,
            &given,
            request.detail,
        ))
    }

    fn explain(&self, on: On<'_>, example: &Example<'_>, target: Target) -> Vec<Ballot> {
        let Some((model, index)) =
            SemanticModel::of(on).zip(example.sentence.token_index(target.at))
        else {
            return Vec::new();
        };
        model.lua_for(on.resources, example.seen()).explain(
            example,
            index,
            on.resources.schema.classes(),
        )
    }
}
