//! Parts of speech: the word's most frequent tag, and the learned tagger.

use std::borrow::Cow;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::evidence::{Evidence, Source};
use super::learner::{Learner, Tuning};
use super::rows::{Memo, Rows};
use super::sequence::{self, Observer, neighbour, tag_at};
use super::sum::Sum;
use super::tally::Shares;
use super::verdict::Verdict;
use super::word::Shape;
use super::{
    Ballot, Candidate, Example, Fitting, Model, On, Proposal, Request, Resources, Seen, Suggester,
    Tally, Voter, Word,
};
use crate::corpus::{Layer, TagId, Target};
use crate::lexicon::MORPHOLOGY;
use crate::progress::Cancelled;
use crate::text::Folded;

const TUNING: Tuning = Tuning { rate: 0.2, hint_rate: 0.1, dropout: 0.15, binary: false };

/// A word seen this often with one tag is tagged without its context.
const SETTLED_AFTER: f32 = 8.0;

// What each hint counts for before anything is learned, in log odds.
/// The word's own accepted tags.
const ACCEPTED_PRIOR: f32 = 2.0;
/// A word that has always had one tag.
const SETTLED_PRIOR: f32 = 10.0;
/// For a new word, the tags of words of its shape and length.
const ALIKE_PRIOR: f32 = 3.0;
/// A mark is a mark, however seldom marks are new.
const MARK_PRIOR: f32 = 8.0;
/// The general lexicon follows another standard, so it counts least.
const LEXICON_PRIOR: f32 = 1.5;

#[derive(Clone, Serialize, Deserialize)]
pub struct PosModel {
    by_word: FxHashMap<u64, Tally>,
    /// The tags of each outline of word, counting a word once: the best guess for a new one.
    by_outline: FxHashMap<u64, Tally>,
    learner: Learner,
    #[serde(skip)]
    memo: Memo<Row>,
}

/// Where a word stands from the one that is being tagged, for each of its summed parts.
const AROUND: [isize; 4] = [-1, 1, -2, 2];

/// What is worked out of a word once.
#[derive(Default)]
struct Row {
    counted: OnceLock<Counted>,
    sum: OnceLock<Sum>,
    /// What it adds to a word beside it, for each place. Most words add nothing.
    around: OnceLock<[Option<Box<[f32]>>; 4]>,
}

#[derive(Clone)]
struct Counted {
    shares: Shares,
    /// Whether any example has it. Otherwise no feature that names it has a weight.
    is_met: bool,
}

struct PosObserver<'a> {
    model: &'a PosModel,
    resources: &'a Resources,
    text: &'a Folded,
    words: &'a [Word],
    /// Each word's counts, and its row. In training there are no rows.
    known: Vec<(Cow<'a, Counted>, Option<&'a Row>)>,
}

impl Model for PosModel {
    fn fit(
        fitting @ &Fitting { layer, examples, resources, progress, .. }: &Fitting<'_>,
    ) -> Result<Self, Cancelled> {
        let mut learner = Learner::new(resources.schema.pos().size(), TUNING);
        let mut model = Self {
            by_word: FxHashMap::default(),
            by_outline: FxHashMap::default(),
            learner: learner.clone(),
            memo: Memo::default(),
        };
        for example in examples {
            for index in 0..example.words.len() {
                model.count(example, index);
            }
        }

        learner.fit_with_probe(
            examples.len(),
            sequence::passes(examples),
            progress,
            fitting.has_vectors(),
            |index, lesson| {
                let example = examples[index];
                let own = |index| example.own_count(index, layer);
                sequence::present(
                    &model.observer(resources, example.seen(), None, own),
                    example,
                    layer,
                    lesson,
                );
            },
        )?;
        Ok(Self { learner: learner.packed(), ..model })
    }

    fn teach(&mut self, resources: &Resources, example: &Example<'_>, targets: &[Target]) {
        let indices = example.indices(targets);
        self.learner.grow(resources.schema.pos().size());
        for &index in &indices {
            self.count(example, index);
        }

        self.memo.forget();
        let observer = self.observer(resources, example.seen(), None, |_| None);
        for (evidence, truth, is_correction) in
            sequence::reviewed(&observer, example, Layer::POS, &indices)
        {
            self.learner.teach(&evidence, truth, is_correction);
        }
    }
}

impl PosModel {
    /// `None` while there are no examples to go by.
    fn of(on: On<'_>) -> Option<&Self> {
        on.model::<Self>().filter(|model| !model.by_word.is_empty())
    }

    fn count(&mut self, example: &Example<'_>, index: usize) {
        let (word, Some((tag, count))) =
            (example.words[index], example.own_count(index, Layer::POS))
        else {
            return;
        };
        if !self.by_word.contains_key(&word.key) {
            self.by_outline.entry(word.outline()).or_default().add(tag, count);
        }
        self.by_word.entry(word.key).or_default().add(tag, count);
    }

    fn observer<'a>(
        &'a self,
        resources: &'a Resources,
        Seen { text, words, .. }: Seen<'a>,
        rows: Option<&'a Rows<Row>>,
        own: impl Fn(usize) -> Option<(TagId, f32)>,
    ) -> PosObserver<'a> {
        let known = |(index, word): (usize, &Word)| {
            let count = || {
                let tally = self.by_word.get(&word.key);
                let shares = tally.map(|tally| tally.shares(own(index))).unwrap_or_default();
                Counted { shares, is_met: tally.is_some() }
            };
            match rows.and_then(|rows| rows.of(word.id)) {
                Some(row) => (Cow::Borrowed(row.counted.get_or_init(count)), Some(row)),
                None => (Cow::Owned(count()), None),
            }
        };
        let known = words.iter().enumerate().map(known).collect();
        PosObserver { model: self, resources, text, words, known }
    }

    /// The best counts that there are for a word, and where they come from.
    fn most_frequent(
        &self,
        resources: &Resources,
        text: &Folded,
        word: &Word,
    ) -> (&'static str, Tally) {
        let mut tally = Tally::default();
        if let Some(tag) = resources.given_pos(word, text) {
            tally.add(tag, 1.0);
            return ("your words", tally);
        }
        if let Some(tally) = self.by_word.get(&word.key) {
            return ("accepted text", tally.clone());
        }
        if let Some(tag) = resources.listed_pos(word) {
            tally.add(tag, 1.0);
            return ("lexicon", tally);
        }

        match self.by_outline.get(&word.outline()) {
            Some(alike) => tally = alike.clone(),
            None => {
                for other in self.by_outline.values() {
                    tally.add_all(other);
                }
            }
        }
        ("words of its shape", tally)
    }
}

pub struct Learned;

impl Suggester for Learned {
    fn propose(&self, on: On<'_>, seen: Seen<'_>, request: Request) -> Proposal {
        let Some(model) = PosModel::of(on) else { return Proposal::Nothing };
        let rows = model.memo.rows(on.resources);
        let observer = model.observer(on.resources, seen, Some(&rows), |_| None);
        Proposal::Tags(sequence::decode(
            &model.learner,
            &observer,
            on,
            seen,
            &seen.kept(on.layer, request.keep),
            request.detail,
        ))
    }

    fn explain(&self, on: On<'_>, example: &Example<'_>, target: Target) -> Vec<Ballot> {
        let Some(model) = PosModel::of(on) else { return Vec::new() };
        let observer = model.observer(on.resources, example.seen(), None, |_| None);
        sequence::ballots(&model.learner, &observer, example, target, on.resources)
    }
}

/// No paper covers parts of speech, so this baseline stands in for one.
pub struct MostFrequent;

impl Suggester for MostFrequent {
    fn propose(&self, on: On<'_>, seen: Seen<'_>, request: Request) -> Proposal {
        let Some(model) = PosModel::of(on) else { return Proposal::Nothing };
        let verdict = |(word, given): (&Word, Option<TagId>)| {
            let (_, tally) = model.most_frequent(on.resources, seen.text, word);
            Verdict::among(given.or(tally.top()).unwrap_or_default(), tally.iter(), request.detail)
        };
        Proposal::Tags(
            seen.words.iter().zip(seen.kept(on.layer, request.keep)).map(verdict).collect(),
        )
    }

    fn explain(&self, on: On<'_>, example: &Example<'_>, target: Target) -> Vec<Ballot> {
        let Some((model, index)) = PosModel::of(on).zip(example.sentence.token_index(target.at))
        else {
            return Vec::new();
        };
        let (source, tally) =
            model.most_frequent(on.resources, &example.text, &example.words[index]);
        let set = on.resources.schema.pos();
        let (candidates, shares) = tally
            .iter()
            .map(|(tag, count)| (Candidate::of_tag(set, tag), count / tally.total()))
            .unzip();
        let ballot =
            Ballot::count("most frequent tag", candidates, vec![Voter::named(source, shares)]);
        vec![ballot.best(sequence::SHOWN_CANDIDATES)]
    }
}

/// The evidence of a word that stands at one of the places [`AROUND`] the one being tagged.
fn observe_neighbour(word: &Word, distance: isize, evidence: &mut Evidence) {
    match distance {
        -1 => evidence.add(Source::At(-1), "before", [word.key]),
        1 => evidence.add(Source::At(1), "after", [word.key]),
        -2 => evidence.add(Source::At(-2), "before2", [word.key]),
        _ => evidence.add(Source::At(2), "after2", [word.key]),
    }
}

impl Observer for PosObserver<'_> {
    fn observe(&self, index: usize, tags: &[Option<TagId>], evidence: &mut Evidence) {
        self.observe_word(index, evidence);
        if !self.is_settled(index) {
            for distance in AROUND {
                observe_neighbour(neighbour(self.words, index, distance), distance, evidence);
            }
            self.observe_sequence(index, tags, evidence);
            self.observe_form(index, evidence);
        }
    }

    fn sum(&self, index: usize) -> Option<&Sum> {
        Some(self.known[index].1?.sum.get_or_init(|| {
            let mut evidence = Evidence::default();
            self.observe_word(index, &mut evidence);
            if !self.is_settled(index) {
                self.observe_form(index, &mut evidence);
            }
            Sum::of(&self.model.learner, &evidence)
        }))
    }

    fn observe_context(&self, index: usize, tags: &[Option<TagId>], evidence: &mut Evidence) {
        if self.is_settled(index) {
            return;
        }
        for distance in AROUND.into_iter().filter(|&distance| self.row(index, distance).is_none()) {
            observe_neighbour(neighbour(self.words, index, distance), distance, evidence);
        }
        self.observe_sequence(index, tags, evidence);
    }

    fn neighbours(&self, index: usize) -> [Option<&[f32]>; 4] {
        if self.is_settled(index) {
            return [None; 4];
        }

        std::array::from_fn(|place| {
            let word = neighbour(self.words, index, AROUND[place]);
            let summed = |distance: isize| {
                let mut evidence = Evidence::default();
                let mut scores = Vec::new();
                observe_neighbour(word, distance, &mut evidence);
                self.model.learner.score(&evidence, &mut scores);
                scores.iter().any(|&score| score != 0.0).then(|| scores.into())
            };
            self.row(index, AROUND[place])?.around.get_or_init(|| AROUND.map(summed))[place]
                .as_deref()
        })
    }

    fn is_contested(&self, _: usize) -> bool {
        false
    }
}

impl PosObserver<'_> {
    fn row(&self, index: usize, distance: isize) -> Option<&Row> {
        self.known.get(index.wrapping_add_signed(distance))?.1
    }

    fn is_settled(&self, index: usize) -> bool {
        self.known[index].0.shares.is_settled(SETTLED_AFTER)
    }

    /// The tags that a word can have, which stand in for the tag that it will get.
    fn can_have(&self, index: usize) -> [u64; 2] {
        match self.known.get(index).map(|known| &known.0.shares) {
            Some(shares) if shares.best.is_empty() => [self.words[index].listed_pos, 2],
            Some(shares) => [shares.key(0), if shares.best[0].1 < 0.9 { shares.key(1) } else { 0 }],
            None => [0, 1],
        }
    }

    fn observe_word(&self, index: usize, evidence: &mut Evidence) {
        let word = &self.words[index];
        if let Some(given) = self.resources.given_pos(word, self.text) {
            evidence.allowed.push(given);
            evidence.limit = "you gave this word another";
        }
        if self.is_settled(index) {
            let only = self.known[index].0.shares.best[0];
            evidence.hint(Source::Accepted, "settled", [], only, SETTLED_PRIOR);
        }
        evidence.add(Source::At(0), "word", [word.key]);
    }

    fn observe_sequence(&self, index: usize, tags: &[Option<TagId>], evidence: &mut Evidence) {
        let [before, word, after] =
            [-1, 0, 1].map(|distance| neighbour(self.words, index, distance));
        let [tag_before, tag_before2] = [-1, -2].map(|distance| tag_at(tags, index, distance));
        let [[likely, second], [next, next_second], [next2, _]] =
            [0, 1, 2].map(|distance| self.can_have(index + distance));
        let is_met = self.known[index].0.is_met;

        if is_met {
            evidence.add(Source::At(-1), "left pair", [before.key, word.key]);
            evidence.add(Source::At(1), "right pair", [word.key, after.key]);
        }
        evidence.add(Source::At(-1), "before, can", [before.key, likely, second]);
        evidence.add(Source::At(1), "can, after", [likely, second, after.key]);
        evidence.add(Source::Neighbours, "two tags", [tag_before2, tag_before]);
        if is_met {
            evidence.add(Source::Neighbours, "tag, word", [tag_before, word.key]);
            evidence.add(Source::Neighbours, "word, next", [word.key, next]);
        }
        evidence.add(Source::Neighbours, "round", [tag_before, likely, next]);
        evidence.add(Source::Neighbours, "can, nexts", [likely, next, next2]);
        evidence.add(Source::Neighbours, "next can", [next, next_second]);
        evidence.add(Source::Neighbours, "tag, outline", [tag_before, word.outline()]);
    }

    fn observe_form(&self, index: usize, evidence: &mut Evidence) {
        let word = &self.words[index];
        let own = &self.known[index].0.shares;
        let [likely, second] = self.can_have(index);

        evidence.add(Source::Accepted, "can", [likely, second]);
        evidence.add(Source::Lexicon, "listed", [word.listed_pos, own.support().min(2)]);
        evidence.add(Source::Characters, "first", [word.first.into(), word.outline()]);
        evidence.add(Source::Characters, "last", [word.last.into(), word.outline()]);
        if own.support() <= 2 {
            let roles = [word.first, word.last].map(|c| MORPHOLOGY.roles(c).into());
            evidence.add(Source::Characters, "rare first", [word.first.into()]);
            evidence.add(Source::Characters, "rare last", [word.last.into()]);
            evidence.add(Source::Characters, "head", [word.head]);
            evidence.add(Source::Characters, "tail", [word.tail]);
            evidence.add(
                Source::Characters,
                "first roles",
                [roles[0], word.outline(), word.listed_pos.min(2)],
            );
            evidence.add(
                Source::Characters,
                "last roles",
                [roles[1], word.outline(), word.listed_pos.min(2)],
            );
        }

        for &share in &own.best {
            evidence.hint(Source::Accepted, "share", [own.support()], share, ACCEPTED_PRIOR);
        }
        if own.best.is_empty() {
            let prior = if word.shape == Shape::Punctuation { MARK_PRIOR } else { ALIKE_PRIOR };
            for &share in &self
                .model
                .by_outline
                .get(&word.outline())
                .map(|tally| tally.shares(None))
                .unwrap_or_default()
                .best
            {
                evidence.hint(Source::Shape, "alike", [word.shape as u64], share, prior);
            }
        }
        if let Some(tag) = self.resources.listed_pos(word) {
            evidence.hint(
                Source::Lexicon,
                "agrees",
                [own.support().min(1)],
                (tag, 1.0),
                LEXICON_PRIOR,
            );
        }
    }
}
