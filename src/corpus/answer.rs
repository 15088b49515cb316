//! What a person has said about a word, apart from any sentence.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::{Layer, Shape, Stamp, TagId, TagSet};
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

/// The answers on every layer.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct AnswerBook(BTreeMap<Layer, Answers>);

/// What an answer is about. It is stored as a string, which for the classes is the word alone, as in format 2.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub struct Asked {
    pub layer: Layer,
    /// Folded. It never begins with white space.
    pub word: String,
}

impl From<Asked> for String {
    fn from(Asked { layer, word }: Asked) -> Self {
        if layer == Layer::default() { word } else { format!("\t{}\t{word}", layer.index()) }
    }
}

impl From<String> for Asked {
    fn from(stored: String) -> Self {
        let on_layer = || {
            let (index, word) = stored.strip_prefix('\t')?.split_once('\t')?;
            Some(Self { layer: Layer::at(index.parse().ok()?, Shape::Tag), word: word.to_owned() })
        };
        on_layer().unwrap_or_else(|| Self { layer: Layer::default(), word: stored.clone() })
    }
}

impl Asked {
    pub fn key(&self) -> u64 {
        hash::of_str(&self.word)
    }
}

impl AnswerBook {
    pub fn on(&self, layer: Layer) -> &Answers {
        static NONE: LazyLock<Answers> = LazyLock::new(Answers::default);
        self.0.get(&layer).unwrap_or(&NONE)
    }

    pub fn set(&mut self, asked: &Asked, answer: Option<Answer>) {
        self.0.entry(asked.layer).or_default().set(asked.key(), answer);
    }
}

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

    fn set(&mut self, word: u64, answer: Option<Answer>) {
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

impl FromIterator<(Layer, Answer)> for AnswerBook {
    fn from_iter<T: IntoIterator<Item = (Layer, Answer)>>(answers: T) -> Self {
        let mut book = Self::default();
        for (layer, answer) in answers {
            book.0.entry(layer).or_default().set(answer.key(), Some(answer));
        }
        book
    }
}
