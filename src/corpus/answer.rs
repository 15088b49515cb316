//! What a person has said about a word, apart from any sentence.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::{Stamp, TagId, TagSet};
use crate::text::{fold, hash};

/// Which classes a word can have. It changes suggestions, and is never itself a reviewed decision.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Answer {
    /// As the person saw it.
    pub word: SmolStr,
    /// Empty for "asked, not known".
    pub classes: Vec<TagId>,
    pub stamp: Stamp,
    /// Later answers have higher numbers.
    pub order: usize,
}

/// By the hash of the folded word, so that an answer holds in both scripts.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Answers(FxHashMap<u64, Answer>);

impl Answer {
    pub fn key(&self) -> u64 {
        hash::of_str(&fold(&self.word))
    }

    /// Its classes after the merges and removals in the tag set.
    pub fn classes_in<'a>(&'a self, set: &'a TagSet) -> impl Iterator<Item = TagId> + 'a {
        self.classes.iter().filter_map(|&class| set.resolve(class))
    }
}

impl Answers {
    pub fn get(&self, word: u64) -> Option<&Answer> {
        self.0.get(&word)
    }

    pub fn set(&mut self, word: u64, answer: Option<Answer>) {
        match answer {
            Some(answer) => self.0.insert(word, answer),
            None => self.0.remove(&word),
        };
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn next_order(&self) -> usize {
        self.0.values().map(|answer| answer.order + 1).max().unwrap_or(0)
    }

    /// The earliest first.
    pub fn in_order(&self) -> Vec<&Answer> {
        let mut answers: Vec<&Answer> = self.0.values().collect();
        answers.sort_by_key(|answer| (answer.order, &answer.word));
        answers
    }
}

impl FromIterator<Answer> for Answers {
    fn from_iter<T: IntoIterator<Item = Answer>>(answers: T) -> Self {
        Self(answers.into_iter().map(|answer| (answer.key(), answer)).collect())
    }
}
