//! A layer's scope, made ready to be asked of each sentence.

use rustc_hash::FxHashSet;

use super::Seen;
use crate::corpus::cql::Cql;
use crate::corpus::{Schema, Scope};
use crate::text::{fold, hash};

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
