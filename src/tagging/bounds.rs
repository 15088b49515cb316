//! A layer's scope, made ready to be asked of each sentence.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::word::Shape;
use super::{Example, Seen};
use crate::corpus::cql::Cql;
use crate::corpus::{Layer, Schema, Scope};
use crate::text::{fold, hash};

/// A sentence is tagged throughout if this share of its words are.
const THROUGHOUT: f32 = 0.8;
/// A layer with no scope is for all words once such sentences hold this many different ones.
const WORDS_THAT_SHOW_IT: usize = 8;

/// The first few words of the sentences that are tagged throughout.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Coverage(FxHashSet<u64>);

impl Coverage {
    pub fn is_for_all(&self) -> bool {
        self.0.len() >= WORDS_THAT_SHOW_IT
    }

    pub fn note(&mut self, example: &Example<'_>, layer: Layer) {
        if self.is_for_all() {
            return;
        }

        let words = example.words.iter().zip(&example.sentence.tokens);
        let words = words.filter(|(word, _)| word.shape != Shape::Punctuation);
        let tagged = words.clone().filter(|(_, token)| token.truth(layer).is_some());

        let count = tagged.clone().count();
        // A word that stands alone says nothing of the words round it.
        if count > 1 && count as f32 >= THROUGHOUT * words.count() as f32 {
            self.0.extend(tagged.map(|(word, _)| word.key));
        }
    }
}

pub enum Bounds {
    All,
    Words(FxHashSet<u64>),
    Query(Cql),
}

impl Bounds {
    /// `None` where the layer's examples are to say.
    pub fn of(scope: &Scope, schema: &Schema) -> Option<Self> {
        match scope {
            Scope::Used => None,
            Scope::All => Some(Self::All),
            Scope::Words(words) => {
                Some(Self::Words(words.iter().map(|word| hash::of_str(&fold(word))).collect()))
            }
            // Edits refuse a bad query. One that is here all the same must not keep the project shut.
            Scope::Query(query) => Cql::parse(query, schema).ok().map(Self::Query),
        }
    }

    /// Whether each word of the sentence is inside.
    pub fn hold(&self, seen: Seen<'_>, schema: &Schema) -> Vec<bool> {
        match self {
            Self::All => vec![true; seen.words.len()],
            Self::Words(keys) => seen.words.iter().map(|word| keys.contains(&word.key)).collect(),
            Self::Query(query) => {
                let mut inside = vec![false; seen.words.len()];
                for found in query.matches(seen.sentence, seen.text, schema) {
                    inside[found].fill(true);
                }
                inside
            }
        }
    }
}
