//! One use of a word, described so that it can be compared with another.

use std::cell::OnceCell;

use serde::{Deserialize, Serialize};

use crate::corpus::{Layer, TagId};
use crate::matrix::{signed_bytes, widely};
use crate::tagging::evidence::{Evidence, Source};
use crate::tagging::tally::tag_key;
use crate::tagging::word::Shape;
use crate::tagging::{Resources, Seen, Word};
use crate::text::hash;

/// The words this near count in their places.
const NEAR: isize = 2;
/// The content words this near count wherever they stand, and at this distance for half.
const TOPIC: isize = 8;
const MOST_CLASSES: usize = 3;
const MOST_CHARACTERS: usize = 4;

// What each thing counts for beside the next word itself.
const OWN_POS: f32 = 1.2;
const SECOND_NEIGHBOUR: f32 = 0.5;
const NEIGHBOURS_TAG: f32 = 0.7;
const NEIGHBOURS_END: f32 = 0.5;
const TOPIC_WORD: f32 = 0.7;

/// A word of a sentence.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub resources: &'a Resources,
    pub seen: Seen<'a>,
    pub index: usize,
}

/// A use that is being decided, in every form that a voter may ask for.
pub struct Query<'a> {
    place: Place<'a>,
    surroundings: OnceCell<Surroundings>,
    pub vector: Option<(u64, Vec<f32>)>,
    pub direction: Option<Direction>,
    pub role: Option<TagId>,
}

/// What stands round a use, without the word itself: sorted features, of length 1 together.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Surroundings(Vec<(u32, f32)>);

/// Which way the encoder's vector of a use points.
#[derive(Clone, Serialize, Deserialize)]
pub struct Direction {
    pub encoder: u64,
    #[serde(with = "signed_bytes")]
    steps: Vec<i8>,
    length: f32,
}

fn is_content(word: &Word) -> bool {
    let is_listed_as = |pos: char| word.listed_pos == hash::of_chars(&[pos]);
    word.shape == Shape::Han && (word.length > 1 || ['n', 'v', 'a'].into_iter().any(is_listed_as))
}

impl Place<'_> {
    pub fn word(&self) -> &Word {
        &self.seen.words[self.index]
    }

    /// The class that the word has here by definition, as a name or a preposition does.
    /// Uses that differ in this are as good as different words.
    pub fn role(&self) -> Option<TagId> {
        let pos = self.seen.sentence.tokens[self.index].tag(Layer::POS);
        self.resources.first_grown().dictionary.defined_class(self.word(), pos)
    }

    /// A project with no POS of its own still has the lexicon's.
    fn pos(&self, index: usize) -> u64 {
        match self.seen.sentence.tokens[index].tag(Layer::POS) {
            None => self.seen.words[index].listed_pos,
            tag => tag_key(tag),
        }
    }

    /// The neighbours' classes are the dictionary's, so that they are the same before and after tagging.
    fn add_classes(&self, word: &Word, place: isize, value: f32, evidence: &mut Evidence) {
        let Some(listings) = self.resources.first_grown().dictionary.listings(word.key) else {
            return;
        };
        let classes = &listings.classes[..listings.classes.len().min(MOST_CLASSES)];
        let each = value / (classes.len() as f32).sqrt();
        for listing in classes {
            let parts = [place as u64, listing.class.0.into()];
            evidence.add_faint(Source::Neighbours, "class", parts, each);
        }
    }

    fn add_neighbour(&self, distance: isize, evidence: &mut Evidence) {
        let source = Source::Neighbours;
        let value = if distance.abs() == 1 { 1.0 } else { SECOND_NEIGHBOUR };
        let index = self.index.wrapping_add_signed(distance);
        let place = distance as u64;
        let Some(word) = self.seen.words.get(index) else {
            return evidence.add_faint(source, "edge", [place], value);
        };

        evidence.add_faint(source, "word", [place, word.key], value);
        evidence.add_faint(source, "pos", [place, self.pos(index)], value * NEIGHBOURS_TAG);
        evidence.add_faint(source, "end", [place, word.last.into()], value * NEIGHBOURS_END);
        self.add_classes(word, distance, value * NEIGHBOURS_TAG, evidence);
    }

    fn add_topic(&self, distance: isize, evidence: &mut Evidence) {
        let word = self.seen.words.get(self.index.wrapping_add_signed(distance));
        let Some(word) = word.filter(|word| is_content(word)) else { return };
        let value = 1.0 / (1.0 + distance.abs() as f32 / TOPIC as f32);

        evidence.add_faint(Source::Neighbours, "topic", [word.key], value * TOPIC_WORD);
        for &c in self.seen.text.chars[word.span()].iter().take(MOST_CHARACTERS) {
            evidence.add_faint(Source::Neighbours, "topic holds", [c.into()], value);
        }
        self.add_classes(word, distance.signum() * TOPIC, value, evidence);
    }

    pub fn surroundings(&self) -> Surroundings {
        let mut evidence = Evidence::default();
        evidence.add_faint(Source::Pos, "own pos", [self.pos(self.index)], OWN_POS);
        for distance in (-TOPIC..=TOPIC).filter(|&distance| distance != 0) {
            if distance.abs() <= NEAR {
                self.add_neighbour(distance, &mut evidence);
            }
            self.add_topic(distance, &mut evidence);
        }

        // What occurs twice counts once, where it is nearest.
        let mut features: Vec<(u32, f32)> =
            evidence.features.iter().map(|feature| (feature.key as u32, feature.value)).collect();
        features.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        features.dedup_by_key(|feature| feature.0);

        let length = features.iter().map(|(_, value)| value * value).sum::<f32>().sqrt();
        Surroundings(features.into_iter().map(|(key, value)| (key, value / length)).collect())
    }

    /// With the encoder's fingerprint, if it has read the sentence.
    pub fn vector(&self) -> Option<(u64, Vec<f32>)> {
        self.seen.vectors.map(|vectors| (vectors.encoder, vectors.mean(self.word().span())))
    }
}

impl<'a> Query<'a> {
    pub fn of(place: Place<'a>) -> Self {
        let vector = place.vector();
        let direction = vector.as_ref().map(Direction::new);
        Self { place, surroundings: OnceCell::new(), vector, direction, role: place.role() }
    }

    pub fn word(&self) -> u64 {
        self.place.word().key
    }

    pub fn surroundings(&self) -> &Surroundings {
        self.surroundings.get_or_init(|| self.place.surroundings())
    }
}

impl Surroundings {
    pub fn features(&self) -> &[(u32, f32)] {
        &self.0
    }

    pub fn cosine(&self, other: &Self) -> f32 {
        let (mut own, mut others) = (0, 0);
        let mut sum = 0.0;
        while let (Some(a), Some(b)) = (self.0.get(own), other.0.get(others)) {
            sum += if a.0 == b.0 { a.1 * b.1 } else { 0.0 };
            own += usize::from(a.0 <= b.0);
            others += usize::from(b.0 <= a.0);
        }
        sum
    }
}

fn whole_dot(a: &[i8], b: &[i8]) -> f32 {
    widely(
        #[inline(always)]
        || a.iter().zip(b).map(|(&a, &b)| i32::from(a) * i32::from(b)).sum::<i32>() as f32,
    )
}

impl Direction {
    pub fn new((encoder, vector): &(u64, Vec<f32>)) -> Self {
        let (steps, _) = signed_bytes::scaled(vector);
        let length = whole_dot(&steps, &steps).sqrt().max(1.0);
        Self { encoder: *encoder, steps, length }
    }

    pub fn cosine(&self, other: &Self) -> f32 {
        whole_dot(&self.steps, &other.steps) / (self.length * other.length)
    }
}
