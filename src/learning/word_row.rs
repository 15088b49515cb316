//! One word's line in a census: its counts, some of its places, and what to ask about it.

use smallvec::SmallVec;
use smol_str::SmolStr;

use super::questions::{Asking, Question, Subject, Usage};
use crate::corpus::{Key, Layer, TagId};
use crate::tagging::semantic::Entry;
use crate::tagging::{Ballot, Engine};
use crate::text::{Folded, hash};

const CONTEXTS: usize = 6;
/// An answer also teaches the model about words like it, the more so the less was known. In uses.
const TAUGHT_ABOUT_OTHERS: f32 = 0.5;

#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub key: Key,
    pub at: usize,
    /// The hash of the characters on each side, by which contexts are kept varied.
    surroundings: u64,
}

#[derive(Clone, Debug, Default)]
pub struct Row {
    /// As it was first written.
    pub word: SmolStr,
    pub key: u64,
    /// One for each corpus.
    pub counts: SmallVec<[u32; 4]>,
    /// For each corpus: the uses whose class is unreviewed, and does not follow from their form or POS.
    pub open: SmallVec<[u32; 4]>,
    pub places: SmallVec<[Place; 1]>,
    pub entry: Entry,
    /// Whether it is a string that looks like a word, and that no lexicon has.
    pub is_new: bool,
    /// Whether it now stands as several words.
    pub is_in_pieces: bool,
    pub usage: Usage,
    pub asking: Asking,
}

fn in_corpus(counts: &[u32], corpus: Option<usize>) -> usize {
    corpus.map_or_else(|| counts.iter().sum(), |corpus| counts.get(corpus).copied().unwrap_or(0))
        as usize
}

pub(super) fn add_to(counts: &mut SmallVec<[u32; 4]>, corpus: usize, count: u32) {
    counts.resize(counts.len().max(corpus + 1), 0);
    counts[corpus] += count;
}

impl Row {
    pub fn count(&self, corpus: Option<usize>) -> usize {
        in_corpus(&self.counts, corpus)
    }

    pub fn open(&self, corpus: Option<usize>) -> usize {
        in_corpus(&self.open, corpus)
    }

    /// How many of a corpus's tags an answer to its question is expected to change.
    pub fn worth(&self, corpus: Option<usize>) -> f32 {
        self.at_rate(self.asking.rate, corpus)
    }

    /// The same for an answer that only gives its classes, as one in a file does.
    pub fn worth_of_classes(&self, corpus: Option<usize>) -> f32 {
        self.at_rate(self.asking.class_rate, corpus)
    }

    fn at_rate(&self, rate: f32, corpus: Option<usize>) -> f32 {
        let is_taught = self.asking.question == Question::Class && self.open(corpus) > 0;
        rate * (self.count(corpus) as f32 + if is_taught { TAUGHT_ABOUT_OTHERS } else { 0.0 })
    }

    pub fn look_up(&mut self, engine: &Engine, layer: Layer) {
        self.entry = engine.entry(layer, &self.word, self.usage.pos.top());
        let subject = Subject {
            entry: &self.entry,
            key: self.key,
            length: self.word.chars().count(),
            is_in_pieces: self.is_in_pieces,
        };
        self.asking = self.usage.asking(&subject, self.open(None), engine.resources.grown(layer));

        // The entry goes by the word's form, which says nothing of a name.
        if self.asking.name.is_some() {
            self.entry.classes = self.asking.classes.to_vec();
        }
    }

    /// The candidates for an answer, among which are all the classes in use.
    pub fn ballot(&self, engine: &Engine, layer: Layer) -> Ballot {
        let with_share = |&class: &TagId| (class, self.usage.share_by_pos(class));
        let in_use: Vec<_> = self.asking.classes.iter().map(with_share).collect();
        engine.entry_ballot(layer, &self.word, self.usage.pos.top(), &in_use)
    }

    pub(super) fn note(
        &mut self,
        corpus: usize,
        key: Key,
        text: &Folded,
        span: std::ops::Range<usize>,
    ) {
        if self.word.is_empty() {
            self.word = text.written[span.clone()].iter().copied().collect();
        }
        add_to(&mut self.counts, corpus, 1);

        if self.places.len() < CONTEXTS {
            let side = |at: usize| text.chars.get(at).map_or(0, |&c| u64::from(c));
            self.add_place(Place {
                key,
                at: span.start,
                surroundings: hash::mix(side(span.start.wrapping_sub(1)) << 32, side(span.end)),
            });
        }
    }

    fn add_place(&mut self, place: Place) {
        let is_fresh = self
            .places
            .iter()
            .all(|other| other.surroundings != place.surroundings && other.key != place.key);
        if is_fresh && self.places.len() < CONTEXTS {
            self.places.push(place);
        }
    }

    pub(super) fn absorb(&mut self, later: Self) {
        if self.word.is_empty() {
            *self = later;
            return;
        }

        for (own, more) in [(&mut self.counts, &later.counts), (&mut self.open, &later.open)] {
            for (corpus, &count) in more.iter().enumerate() {
                add_to(own, corpus, count);
            }
        }
        for place in later.places {
            self.add_place(place);
        }
        self.usage.absorb(&later.usage);
    }
}
