//! A tag on each word, for any layer that has no model of its own: sentiment, register and the like.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::bounds::Coverage;
use super::context::{Grounds, Uses, doubt};
use super::evidence::{Evidence, Source};
use super::learner::{Learner, Tuning};
use super::sequence::{self, Observer, neighbour, tag_at};
use super::tally::tag_key;
use super::{
    Ballot, Example, Fitting, Model, On, Proposal, Request, Resources, Seen, Suggester, Tally,
    Verdict, word,
};
use crate::corpus::{Layer, NONE_CODE, SetId, Shape, TagId, Target};
use crate::progress::Cancelled;

const TUNING: Tuning = Tuning { rate: 0.25, hint_rate: 0.1, dropout: 0.15, binary: false };
/// What a word's own accepted tags count for before anything is learned, in log odds.
const ACCEPTED_PRIOR: f32 = 2.5;
/// A word two places away says half as much as a neighbour.
const FAR: f32 = 0.5;
/// Each of a word's characters is a weaker sign than the word.
const INSIDE: f32 = 0.5;
const MOST_CHARACTERS: usize = 6;

#[derive(Clone, Serialize, Deserialize)]
pub struct TagModel {
    by_word: FxHashMap<u64, Tally>,
    coverage: Coverage,
    reviewed: Uses,
    learner: Learner,
}

struct TagObserver<'a> {
    by_word: &'a FxHashMap<u64, Tally>,
    reviewed: &'a Uses,
    layer: Layer,
    is_for_all: bool,
    /// The layers of tags that this one rests on.
    earlier: Vec<Layer>,
    seen: Seen<'a>,
    /// The example itself while it is being learned from.
    training: Option<&'a Example<'a>>,
}

impl TagModel {
    /// `None` while there are no examples to go by.
    fn of(on: On<'_>) -> Option<&Self> {
        on.model::<Self>().filter(|model| !model.by_word.is_empty())
    }

    fn count(&mut self, example: &Example<'_>, index: usize, layer: Layer) {
        if let Some((tag, count)) = example.own_count(index, layer) {
            self.by_word.entry(example.words[index].key).or_default().add(tag, count);
        }
    }

    /// The scope that the examples show.
    fn used_on(&self, on: On<'_>, seen: Seen<'_>) -> Option<Vec<bool>> {
        let none = on.resources.schema.set(SetId::Of(on.layer)).find(NONE_CODE);
        let has_had_tag = |word: &word::Word| {
            let tally = self.by_word.get(&word.key);
            tally.is_some_and(|tally| tally.iter().any(|(tag, _)| Some(tag) != none))
        };
        (!self.coverage.is_for_all()).then(|| seen.words.iter().map(has_had_tag).collect())
    }

    fn observer<'a>(
        &'a self,
        resources: &Resources,
        layer: Layer,
        seen: Seen<'a>,
    ) -> TagObserver<'a> {
        let mut earlier = resources.schema.layers_of(Shape::Tag);
        earlier.retain(|&other| layer.rests_on(other));
        TagObserver {
            by_word: &self.by_word,
            reviewed: &self.reviewed,
            layer,
            is_for_all: self.coverage.is_for_all(),
            earlier,
            seen,
            training: None,
        }
    }
}

impl Model for TagModel {
    fn fit(
        fitting @ &Fitting { layer, examples, resources, progress, .. }: &Fitting<'_>,
    ) -> Result<Self, Cancelled> {
        let mut learner = Learner::new(resources.schema.set(SetId::Of(layer)).size(), TUNING);
        let reviewed = Uses::of(examples, layer, resources);
        let mut model = Self {
            by_word: FxHashMap::default(),
            coverage: Coverage::default(),
            reviewed,
            learner: learner.clone(),
        };
        for example in examples {
            model.coverage.note(example, layer);
            for index in 0..example.words.len() {
                model.count(example, index, layer);
            }
        }

        learner.fit_with_probe(
            examples.len(),
            sequence::passes(examples),
            progress,
            fitting.has_vectors(),
            |index, lesson| {
                let example = examples[index];
                let observer = TagObserver {
                    training: Some(example),
                    ..model.observer(resources, layer, example.seen())
                };
                sequence::present(&observer, example, layer, lesson);
            },
        )?;
        Ok(Self { learner: learner.packed(), ..model })
    }

    fn teach(&mut self, resources: &Resources, example: &Example<'_>, targets: &[Target]) {
        let Some(&Target { layer, .. }) = targets.first() else { return };
        let indices = example.indices(targets);
        self.learner.grow(resources.schema.set(SetId::Of(layer)).size());
        self.coverage.note(example, layer);
        for &index in &indices {
            self.count(example, index, layer);
            self.reviewed.add(example, index, layer, resources);
        }

        let observer = self.observer(resources, layer, example.seen());
        for (evidence, truth, is_correction) in
            sequence::reviewed(&observer, example, layer, &indices)
        {
            self.learner.teach(&evidence, truth, is_correction);
        }
    }
}

impl Observer for TagObserver<'_> {
    fn grounds(&self, index: usize) -> Grounds<'_> {
        let reviewed = self.reviewed.get(self.seen.words[index].key);
        let is_left_to_uses = reviewed.is_some_and(|uses| uses.has_fresh_correction());
        Grounds { reviewed, is_left_to_uses, ..Grounds::default() }
    }

    fn observe(&self, index: usize, tags: &[Option<TagId>], evidence: &mut Evidence) {
        let Seen { sentence, text, words, .. } = self.seen;
        let [before2, before, word, after, after2] =
            [-2, -1, 0, 1, 2].map(|distance| neighbour(words, index, distance));

        evidence.add(Source::Prior, "bias", []);
        evidence.add(Source::At(0), "word", [word.key]);
        evidence.add(Source::At(-1), "before", [before.key]);
        evidence.add(Source::At(1), "after", [after.key]);
        evidence.add(Source::At(-1), "left pair", [before.key, word.key]);
        evidence.add(Source::At(1), "right pair", [word.key, after.key]);
        evidence.add_faint(Source::At(-2), "before2", [before2.key], FAR);
        evidence.add_faint(Source::At(2), "after2", [after2.key], FAR);
        // Outside the scope no word has a tag, whatever was said of it on the way here.
        if self.is_for_all {
            evidence.add(Source::Neighbours, "tag before", [tag_at(tags, index, -1)]);
        }

        evidence.add(Source::Characters, "outline", [word.outline()]);
        evidence.add(Source::Characters, "last", [word.last.into()]);
        for &c in text.chars[word.span()].iter().take(MOST_CHARACTERS) {
            evidence.add_faint(Source::Characters, "holds", [c.into()], INSIDE);
        }

        for &layer in &self.earlier {
            let tag = |index: usize| {
                tag_key(sentence.tokens.get(index).and_then(|token| token.tag(layer)))
            };
            let (id, own) = (layer.index() as u64, tag(index));
            evidence.add(Source::OtherLayers, "own", [id, own]);
            evidence.add_faint(
                Source::OtherLayers,
                "left",
                [id, tag(index.wrapping_sub(1)), own],
                FAR,
            );
            evidence.add_faint(Source::OtherLayers, "right", [id, own, tag(index + 1)], FAR);
        }

        let own = self.training.and_then(|example| example.own_count(index, self.layer));
        let shares = self.by_word.get(&word.key).map(|tally| tally.shares(own)).unwrap_or_default();
        for &share in &shares.best {
            evidence.hint(Source::Accepted, "share", [shares.support()], share, ACCEPTED_PRIOR);
        }
    }
}

pub struct Learned;

impl Suggester for Learned {
    fn scope(&self, on: On<'_>, seen: Seen<'_>) -> Option<Vec<bool>> {
        match on.resources.bounds.get(&on.layer) {
            Some(bounds) => Some(bounds.hold(seen, &on.resources.schema)),
            None => TagModel::of(on)?.used_on(on, seen),
        }
    }

    fn propose(&self, on: On<'_>, seen: Seen<'_>, request: Request) -> Proposal {
        let Some(model) = TagModel::of(on) else { return Proposal::Nothing };
        let scope = self.scope(on, seen);
        if scope.as_ref().is_some_and(|scope| !scope.contains(&true)) {
            return Proposal::Nothing;
        }

        let observer = model.observer(on.resources, on.layer, seen);
        let given = seen.kept(on.layer, request.keep);
        let mut verdicts =
            sequence::decode(&model.learner, &observer, on, seen, &given, request.detail);
        for (verdict, token) in verdicts.iter_mut().zip(&seen.sentence.tokens) {
            verdict.discount(doubt::footing(token, on.layer));
        }
        for (verdict, _) in verdicts.iter_mut().zip(scope.iter().flatten()).filter(|pair| !pair.1) {
            *verdict = Verdict::blank();
        }
        Proposal::Tags(verdicts)
    }

    fn explain(&self, on: On<'_>, example: &Example<'_>, target: Target) -> Vec<Ballot> {
        let Some(model) = TagModel::of(on) else { return Vec::new() };
        let scope = self.scope(on, example.seen()).zip(example.sentence.token_index(target.at));
        if scope.is_some_and(|(scope, index)| !scope[index]) {
            return Vec::new();
        }

        let observer = model.observer(on.resources, on.layer, example.seen());
        let mut ballots =
            sequence::ballots(&model.learner, &observer, example, target, on.resources);
        for (ballot, token) in ballots.iter_mut().zip(example.sentence.token_at(target.at)) {
            ballot.discount(doubt::footing(token, on.layer));
        }
        ballots
    }
}
