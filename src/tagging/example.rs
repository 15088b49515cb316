//! A sentence prepared for training.

use std::sync::Arc;

use super::{Keep, Resources, Word};
use crate::corpus::{Layer, Sentence, TagId, Target};
use crate::encoder::{Focus, Sight, Vectors};
use crate::text::Folded;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Starter,
    User,
    /// Confident suggestions that induction took from a later corpus.
    Machine,
}

impl Origin {
    /// How many times a decision is counted in the tables, where one of the user's outweighs a few of the starter's.
    pub fn count(self) -> f32 {
        if self == Self::User { 1.0 } else { 0.25 }
    }

    /// How hard a decision pulls on the learner's weights.
    pub fn weight(self) -> f32 {
        match self {
            Self::User => 1.0,
            Self::Starter => 0.8,
            Self::Machine => 0.2,
        }
    }
}

pub struct Example<'a> {
    pub sentence: &'a Sentence,
    pub origin: Origin,
    pub text: Folded,
    /// One for each token.
    pub words: Vec<Word>,
    /// The encoder's, if there is one and it has read the sentence.
    pub vectors: Option<Arc<Vectors>>,
}

impl<'a> Example<'a> {
    pub fn new(sentence: &'a Sentence, origin: Origin, resources: &Resources) -> Self {
        Self {
            vectors: resources.vectors(&sentence.text),
            ..Self::without_vectors(sentence, origin, resources)
        }
    }

    /// Vectors take a hundred times the memory of their text, so a large set of examples cannot all have them.
    pub fn without_vectors(sentence: &'a Sentence, origin: Origin, resources: &Resources) -> Self {
        let text = Folded::new(&sentence.text);
        let words = Word::all(&text, &sentence.tokens, &resources.lexicon);
        Self { sentence, origin, text, words, vectors: None }
    }

    pub fn seen(&self) -> Seen<'_> {
        Seen {
            sentence: self.sentence,
            text: &self.text,
            words: &self.words,
            vectors: self.vectors.as_ref(),
        }
    }

    /// Each token's tag, reviewed or not.
    pub fn tags(&self, layer: Layer) -> Vec<Option<TagId>> {
        self.seen().kept(layer, Keep::All)
    }

    /// The indices of the tokens at these addresses.
    pub fn indices(&self, targets: &[Target]) -> Vec<usize> {
        targets.iter().filter_map(|target| self.sentence.token_index(target.at)).collect()
    }

    pub fn truths(&self, layer: Layer) -> Vec<Option<TagId>> {
        self.sentence.tokens.iter().map(|token| token.truth(layer)).collect()
    }

    /// What the token at `index` itself added to the tables.
    pub fn own_count(&self, index: usize, layer: Layer) -> Option<(TagId, f32)> {
        let tag =
            self.sentence.tokens[index].truth(layer).filter(|_| self.origin != Origin::Machine)?;
        Some((tag, self.origin.count()))
    }
}

/// A sentence as a method sees it.
#[derive(Clone, Copy)]
pub struct Seen<'a> {
    pub sentence: &'a Sentence,
    pub text: &'a Folded,
    /// One for each token, once the sentence has been cut.
    pub words: &'a [Word],
    pub vectors: Option<&'a Arc<Vectors>>,
}

impl Seen<'_> {
    pub fn sight_of_word(&self, index: usize, layer: Layer) -> Option<Sight> {
        let span = self.words[index].span();
        let pos = self.sentence.tokens[index].tag(Layer::POS).map(TagId::index);
        let focus = if layer.rests_on(Layer::POS) {
            Focus::TaggedWord(span, pos)
        } else {
            Focus::Word(span)
        };
        Sight::of(self.vectors, focus)
    }

    /// Each token's tag, where it is to stay.
    pub fn kept(&self, layer: Layer, keep: Keep) -> Vec<Option<TagId>> {
        let decisions = self.sentence.tokens.iter().map(|token| token.decision(layer));
        decisions
            .map(|decision| {
                decision.filter(|decision| keep.holds(decision)).map(|decision| decision.tag)
            })
            .collect()
    }
}
