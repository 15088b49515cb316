//! The model of a grown layer: Lua's PICK and TAG, and the learned tagger.
//!
//! The semantic classes are the first such layer, and have given their name to the tags of any other.

mod column;
mod company;
mod decoders;
mod dictionary;
mod entry;
mod estimates;
mod guesser;
mod hints;
mod joint;
mod learned;
mod likeness;
mod lua;
mod row;
mod senses;
mod signs;

use std::sync::{Arc, LazyLock, OnceLock};

pub use column::PICKED;
pub use company::company;
pub use dictionary::Dictionary;
pub use entry::{Basis, Entry};
pub use joint::Pool;
pub use likeness::Likeness;
pub use lua::Lua;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use self::estimates::Estimates;
use self::guesser::{Guesser, Known};
use self::learned::{Occasion, SemanticObserver};
use super::bounds::Coverage;
use super::context::Uses;
use super::learner::{Learner, Tuning};
use super::model::SetUp;
use super::rows::Memo;
use super::word::Shape;
use super::{
    Ballot, Counts, Engine, Example, Fitting, Grown, Keep, Lessons, Model, On, Origin, Proposal,
    Request, Resources, Seen, Suggester, Tally, Verdict, Word, sequence,
};
use crate::corpus::{Layer, Ranking, TagId, Target};
use crate::progress::Cancelled;
use crate::text::hash;

const TUNING: Tuning = Tuning { rate: 0.25, hint_rate: 0.1, dropout: 0.15, binary: false };
/// The examples hold few of a thesaurus's words, so they must not soon change how far it is trusted.
const HINT_RATE_BESIDE_THESAURUS: f32 = 0.02;

#[derive(Clone, Serialize, Deserialize)]
pub struct SemanticModel {
    layer: Layer,
    coverage: Coverage,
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
        let grown = resources.grown(layer);
        let mut accepted = Counts::default();
        let mut own = FxHashMap::default();
        let mut coverage = Coverage::default();
        for example in examples {
            coverage.note(example, layer);
            for index in 0..example.words.len() {
                count(&mut accepted, &mut own, example, index, layer);
            }
        }
        let (guesser, held_out) =
            Guesser::fit(grown, lessons, &own_words(grown, &accepted, &own), progress)?;

        let hint_rate = if grown.thesauri().next().is_some() {
            HINT_RATE_BESIDE_THESAURUS
        } else {
            TUNING.hint_rate
        };
        let mut learner = Learner::new(grown.classes().size(), Tuning { hint_rate, ..TUNING });
        let rests_on_starter = examples.iter().any(|example| example.origin == Origin::Starter);
        let users: Vec<_> =
            examples.iter().copied().filter(|example| example.origin == Origin::User).collect();
        let model = Self {
            layer,
            coverage,
            accepted,
            own,
            reviewed: Uses::of(&users, layer, resources),
            examples: Arc::new(Uses::of(senses, layer, resources)),
            has_tagged_marks: users.iter().any(|example| has_tagged_mark(example, layer)),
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
                            grown,
                            example.seen(),
                            &pos,
                            Occasion::Training(example, &held_out),
                        ),
                        example,
                        layer,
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
        let layer = self.layer;
        let grown = resources.grown(layer);
        let mut indices = example.indices(targets);
        indices.retain(|&index| {
            let class = example.sentence.tokens[index].tag(layer);
            class.is_none_or(|class| !grown.dictionary.is_set_aside(class))
        });

        self.has_tagged_marks |= has_tagged_mark(example, layer);
        self.coverage.note(example, layer);
        self.learner.grow(grown.classes().size());
        for &index in &indices {
            count(&mut self.accepted, &mut self.own, example, index, layer);
            self.reviewed.add(example, index, layer, resources);
        }

        let pos = example.tags(Layer::POS);
        let observer = SemanticObserver::new(self, grown, example.seen(), &pos, Occasion::Showing);
        for (evidence, truth, is_correction) in
            sequence::reviewed(&observer, example, layer, &indices)
        {
            self.learner.teach(&evidence, truth, is_correction);
        }
        self.forget_derived();
    }

    fn is_outdated_by(layer: Layer, old: SetUp<'_>, new: SetUp<'_>) -> bool {
        let [before, after] = [old, new].map(|(schema, _)| schema.layer(layer));
        old.0.pos() != new.0.pos()
            || before.tags != after.tags
            || before.refines != after.refines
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

fn has_tagged_mark(example: &Example<'_>, layer: Layer) -> bool {
    let mut words = example.words.iter().zip(&example.sentence.tokens);
    words.any(|(word, token)| word.shape == Shape::Punctuation && token.truth(layer).is_some())
}

fn count(
    all: &mut Counts,
    own: &mut FxHashMap<u64, Tally>,
    example: &Example<'_>,
    index: usize,
    layer: Layer,
) {
    all.add_reviewed(example, index, layer);
    let truth = example.sentence.tokens[index].truth(layer);
    if let Some(class) = truth.filter(|_| example.origin == Origin::User) {
        own.entry(example.words[index].key).or_default().add(class, 1.0);
    }
}

/// The words that the user has answered for or tagged.
fn own_words(grown: Grown<'_>, accepted: &Counts, own: &FxHashMap<u64, Tally>) -> Vec<Known> {
    let mut words = Vec::new();
    for (key, tally) in own.iter().filter(|(key, _)| grown.answered(**key).is_empty()) {
        let classes = tally.iter().map(|(class, count)| (class, count / tally.total())).collect();
        words.push(Known { word: accepted.by_word[key].form.chars().collect(), classes });
    }
    for answer in grown.answers.in_order().into_iter().filter(|answer| !answer.classes.is_empty()) {
        words.push(Known::evenly(&answer.word, &grown.answered(answer.key())));
    }

    words.sort_by_cached_key(|known| hash::of_chars(&known.word));
    words
}

impl Engine {
    /// A layer that has only just been grown knows nothing until it is fitted.
    pub fn semantic(&self, layer: Layer) -> &SemanticModel {
        static UNFITTED: LazyLock<SemanticModel> = LazyLock::new(SemanticModel::unfitted);
        self.models.get(layer).unwrap_or(&UNFITTED)
    }

    /// Those that [need a fit](Lessons::need_a_fit) count only after the next one, and the rest at once.
    pub fn set_lessons(&mut self, layer: Layer, lessons: Arc<Lessons>) {
        if let Some(model) = self.models.get_mut::<SemanticModel>(layer) {
            model.lessons = lessons;
            model.forget_derived();
        }
    }
}

impl SemanticModel {
    fn unfitted() -> Self {
        let learner = Learner::new(0, TUNING);
        Self {
            layer: Layer::default(),
            coverage: Coverage::default(),
            accepted: Counts::default(),
            own: FxHashMap::default(),
            reviewed: Uses::default(),
            examples: Arc::default(),
            rests_on_starter: false,
            has_tagged_marks: false,
            guesser: Guesser { learner: learner.clone() },
            lessons: Arc::default(),
            learner,
            estimates: OnceLock::new(),
            memo: Memo::default(),
        }
    }

    /// `None` while there are no examples to go by.
    fn of(on: On<'_>) -> Option<&Self> {
        on.model::<Self>().filter(|model| model.has_examples() || !on.grown().answered_nothing())
    }

    /// The learned method can also go by a thesaurus alone.
    fn of_learned(on: On<'_>) -> Option<&Self> {
        let can_use_it = |model: &&Self| on.grown().thesaurus.is_some() && model.learner.has_tags();
        Self::of(on).or_else(|| on.model::<Self>().filter(can_use_it))
    }

    /// What the word's form, gloss and company say.
    fn guess(&self, grown: Grown<'_>, key: u64, word: &[char]) -> Arc<Ranking> {
        let guess = || Arc::new(self.guesser.guess(grown, &self.lessons, word));
        let id = grown.lexicon.lookup().known(word, key).id;
        self.memo.rows(&grown).of(id).map_or_else(guess, |row| row.guess.get_or_init(guess).clone())
    }

    /// Lua's tagger for one sentence. By a setting, the entry of a word that no dictionary has stands in for one.
    fn lua_for<'a>(&'a self, grown: Grown<'a>, seen: Seen<'_>) -> Lua<'a> {
        let mut lua = self.lua(grown);
        for word in seen.words.iter().filter(|word| {
            grown.settings.semantic.entries && self.basis(grown, word.key) == Basis::Guess
        }) {
            lua.guesses.extend(
                self.guess(grown, word.key, &seen.text.chars[word.span()])
                    .first()
                    .map(|best| (word.key, best.0)),
            );
        }
        lua
    }

    pub fn lessons(&self) -> &Arc<Lessons> {
        &self.lessons
    }

    pub fn has_examples(&self) -> bool {
        self.accepted.total > 0.0
    }

    /// The counts of accepted and induced tags together.
    pub fn all_counts(&self) -> Counts {
        self.accepted.plus(&self.lessons.counts)
    }

    pub fn lua<'a>(&'a self, grown: Grown<'a>) -> Lua<'a> {
        let estimate = || Estimates::new(&[&self.accepted, &self.lessons.counts], grown);
        Lua {
            grown,
            guesses: Vec::new(),
            accepted: &self.accepted,
            lessons: &self.lessons,
            estimates: self.estimates.get_or_init(estimate),
            settings: grown.settings.semantic,
        }
    }
}

pub struct Learned;

impl Suggester for Learned {
    fn scope(&self, on: On<'_>, seen: Seen<'_>) -> Option<Vec<bool>> {
        let grown = on.grown();
        if let Some(bounds) = grown.bounds.get(&on.layer) {
            return Some(bounds.hold(seen, &grown.schema));
        }

        // A user's layer is about the words that it has been told of, until that is plainly all of them.
        let model = on.model::<SemanticModel>()?;
        let is_for_all = !grown.schema.has_scope(on.layer)
            || grown.dictionary.is_whole_tag_set()
            || model.coverage.is_for_all();
        let is_known = |word: &Word| model.basis(grown, word.key) < Basis::Starter;
        (!is_for_all).then(|| seen.words.iter().map(is_known).collect())
    }

    fn lists(&self, on: On<'_>, seen: Seen<'_>, index: usize, tag: TagId) -> bool {
        PickAndTag.lists(on, seen, index, tag)
    }

    fn propose(&self, on: On<'_>, seen: Seen<'_>, request: Request) -> Proposal {
        let Some(model) = SemanticModel::of_learned(on) else { return Proposal::Nothing };
        let pos = seen.kept(Layer::POS, Keep::All);
        let given = seen.kept(on.layer, request.keep);
        let rows = model.memo.rows(on.resources);
        // A row holds what follows from the word alone, and a finer tag also follows the one above it.
        let occasion = match on.grown().refines() {
            Some(_) => Occasion::Showing,
            None => Occasion::Tagging(&rows),
        };
        let observer = SemanticObserver::new(model, on.grown(), seen, &pos, occasion);
        let scope = self.scope(on, seen);
        let mut verdicts =
            sequence::decode(&model.learner, &observer, on, seen, &given, request.detail);

        for (index, verdict) in verdicts.iter_mut().enumerate() {
            let is_outside = scope.as_ref().is_some_and(|scope| !scope[index]);
            if given[index].is_none() && (is_outside || observer.leaves_blank(index, verdict.tag)) {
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
            SemanticObserver::new(model, on.grown(), example.seen(), &pos, Occasion::Showing);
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
        let Some(model) = on.model::<SemanticModel>() else { return false };
        let picks = model.lua(on.grown()).pick(&seen.words[index], pos, PICKED);
        picks.iter().any(|pick| pick.in_dictionary && pick.class == tag)
    }

    fn propose(&self, on: On<'_>, seen: Seen<'_>, request: Request) -> Proposal {
        let Some(model) = SemanticModel::of(on) else { return Proposal::Nothing };
        let (pos, given) = (seen.kept(Layer::POS, Keep::All), seen.kept(on.layer, request.keep));
        Proposal::Tags(model.lua_for(on.grown(), seen).tag(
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
        model.lua_for(on.grown(), example.seen()).explain(example, index, on.grown().classes())
    }
}
