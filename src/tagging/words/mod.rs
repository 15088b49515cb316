//! Word boundaries: Chen and Liu's chunks with Luo's covering model, and the learned segmenter.

mod chunks;
mod compounds;
mod covering;
mod learned;
mod longest;
mod paper;
mod short;
mod units;
mod vocabulary;

use std::ops::Range;

pub use chunks::Rule;
pub use longest::longest_then_fewest;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub use self::covering::{Case, Covering};
use self::learned::Survey;
use self::vocabulary::Vocabulary;
use super::evidence::Evidence;
use super::learner::{Learner, Lesson, Tuning};
use super::model::SetUp;
use super::rows::Memo;
use super::verdict::Detail;
use super::{
    Ballot, Example, Fitting, Model, Models, On, Proposal, Request, Resources, Seen, Suggester,
    sequence,
};
use crate::corpus::{Layer, Status, Target, Token};
use crate::progress::Cancelled;
use crate::text::{Folded, Kind};

/// For each gap, from before the first character to after the last: cut, joined, or open.
type Gaps = Vec<Option<bool>>;

const TUNING: Tuning = Tuning { rate: 0.15, hint_rate: 0.05, dropout: 0.15, binary: true };
/// A survey takes about 75 bytes a character.
const MOST_SURVEYED_CHARS: usize = 2_000_000;

#[derive(Clone, Serialize, Deserialize)]
pub struct WordModel {
    vocabulary: Vocabulary,
    covering: Covering,
    learner: Learner,
    /// By the character's code.
    #[serde(skip)]
    characters: Memo<learned::CharacterRow>,
}

impl Model for WordModel {
    fn fit(
        fitting @ &Fitting { examples, resources, progress, .. }: &Fitting<'_>,
    ) -> Result<Self, Cancelled> {
        let fold = |index: usize| vocabulary::fold_of(index, examples.len());
        let mut vocabulary = Vocabulary::default();
        for (index, example) in examples.iter().enumerate() {
            for word in 0..example.words.len() {
                vocabulary.count(example, word, fold(index));
            }
        }
        let covering = Covering::fit(examples, &mut vocabulary, &resources.settings.words);

        let survey = |index: usize| {
            Survey::new(resources, &vocabulary, examples[index].seen(), Some(fold(index)))
        };
        let kept: Vec<Survey<'_>> =
            (0..surveys_to_keep(examples)).into_par_iter().map(survey).collect();
        let present = |index: usize, lesson: Lesson<'_>| {
            let example = examples[index];
            let show =
                |_, evidence: &Evidence, truth| lesson(evidence, truth, example.origin.weight());
            match kept.get(index) {
                Some(kept) => kept.present(&example.sentence.tokens, show),
                None => survey(index).present(&example.sentence.tokens, show),
            }
        };

        let mut learner = Learner::new(2, TUNING);
        learner.fit_with_probe(
            examples.len(),
            sequence::passes(examples),
            progress,
            fitting.has_vectors(),
            present,
        )?;
        Ok(Self { vocabulary, covering, learner: learner.packed(), characters: Memo::default() })
    }

    fn teach(&mut self, resources: &Resources, example: &Example<'_>, targets: &[Target]) {
        let (tokens, indices) = (&example.sentence.tokens, example.indices(targets));
        self.characters.forget();
        for &index in indices.iter() {
            self.vocabulary.count(example, index, vocabulary::EVERY_FOLD);
        }
        Survey::new(resources, &self.vocabulary, example.seen(), None).present(
            tokens,
            |gap, evidence, truth| {
                let mut touching = indices
                    .iter()
                    .map(|&index| &tokens[index])
                    .filter(|t| (t.start..=t.end).contains(&gap))
                    .peekable();
                if touching.peek().is_some() {
                    self.learner.teach(
                        evidence,
                        truth,
                        touching.any(|token| token.word.status == Status::Corrected),
                    );
                }
            },
        );
    }

    fn is_outdated_by(_: Layer, old: SetUp<'_>, new: SetUp<'_>) -> bool {
        old.1.words != new.1.words
    }

    fn has_derived_from(old: &Resources, new: &Resources) -> bool {
        let thesaurus =
            |resources: &Resources| resources.first_grown().thesaurus.map(std::sync::Arc::as_ptr);
        old.settings.words != new.settings.words || thesaurus(old) != thesaurus(new)
    }

    fn forget_derived(&mut self) {
        self.covering.forget_vectors();
    }
}

/// How many of the examples are surveyed once for all passes. The rest are surveyed in each.
fn surveys_to_keep(examples: &[&Example<'_>]) -> usize {
    let mut chars = 0;
    for (count, example) in examples.iter().enumerate() {
        chars += example.text.len();
        if chars > MOST_SURVEYED_CHARS {
            return count;
        }
    }
    examples.len()
}

impl Models {
    pub fn words(&self) -> &WordModel {
        self.get(Layer::WORD).expect("every fit covers the built-in layers")
    }
}

impl WordModel {
    pub fn has_examples(&self) -> bool {
        self.vocabulary.words.len() > 0
    }

    /// Each choice that Chen and Liu's rules make in a text: the word and the rule that picked it.
    pub fn rulings(&self, resources: &Resources, text: &Folded) -> Vec<(Range<usize>, Rule)> {
        paper::rulings(self, resources, text)
    }
}

pub struct Learned;

impl Suggester for Learned {
    fn propose(&self, on: On<'_>, seen: Seen<'_>, request: Request) -> Proposal {
        let (model, gaps) =
            (on.models.words(), settled_gaps(seen.text, seen.sentence.tokens.iter()));
        let survey = Survey::new(on.resources, &model.vocabulary, seen, None);
        words_between(
            seen.text,
            &survey.cut(
                &model.learner,
                &model.characters.rows(on.resources),
                &gaps,
                request.detail,
            ),
            &gaps,
            request.detail,
        )
    }

    fn explain(&self, on: On<'_>, example: &Example<'_>, target: Target) -> Vec<Ballot> {
        let (model, Some(index)) = (on.models.words(), example.sentence.token_index(target.at))
        else {
            return Vec::new();
        };
        Survey::new(on.resources, &model.vocabulary, example.seen(), None).explain(
            &model.learner,
            example,
            index,
        )
    }
}

pub struct ChenAndLiu;

impl Suggester for ChenAndLiu {
    fn propose(&self, on: On<'_>, seen: Seen<'_>, request: Request) -> Proposal {
        let gaps = settled_gaps(seen.text, seen.sentence.tokens.iter());
        words_between(
            seen.text,
            &paper::cut(on.models.words(), on.resources, seen.text, &gaps),
            &gaps,
            request.detail,
        )
    }

    fn explain(&self, on: On<'_>, example: &Example<'_>, target: Target) -> Vec<Ballot> {
        let Some(index) = example.sentence.token_index(target.at) else { return Vec::new() };
        paper::explain(on.models.words(), on.resources, example, index)
    }
}

/// The words that the cuts make. A word is as sure as all of its gaps together.
fn words_between(text: &Folded, decided: &[(bool, f32)], gaps: &Gaps, detail: Detail) -> Proposal {
    let mut words = Vec::with_capacity(text.len() * 2 / 3 + 1);
    let (mut start, mut confidence) = (0, 1.0);
    for (end, (&(is_cut, sure), settled)) in decided.iter().zip(gaps).enumerate().skip(1) {
        confidence *= sure;
        if settled.unwrap_or(is_cut) {
            // White space that a combining mark clings to still belongs to no token.
            start += text.kinds[start..end].iter().take_while(|&&kind| kind == Kind::Space).count();
            if start < end {
                words.push((start..end, (detail > Detail::Winner).then_some(confidence)));
            }
            (start, confidence) = (end, sure);
        }
    }
    Proposal::Words(words)
}

/// The gaps that white space, grapheme clusters and these tokens leave no choice about.
fn settled_gaps<'a>(text: &Folded, tokens: impl Iterator<Item = &'a Token>) -> Gaps {
    let natural = |at: usize| match at {
        _ if at == 0 || at == text.len() => Some(true),
        _ if text.kinds[at - 1] == Kind::Space || text.kinds[at] == Kind::Space => Some(true),
        _ => text.glued[at].then_some(false),
    };

    let mut gaps: Gaps = (0..=text.len()).map(natural).collect();
    for token in tokens {
        gaps[token.start + 1..token.end].fill(Some(false));
        (gaps[token.start], gaps[token.end]) = (Some(true), Some(true));
    }
    gaps
}
