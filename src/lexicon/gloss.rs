//! CC-CEDICT: a word's English senses and measure words, as evidence for the taggers.

use chinese_dictionary::WordEntry;
use serde::{Deserialize, Serialize};

use super::gloss_cache;
pub use super::gloss_cache::save as save_cache;
use crate::text::hash;

/// Senses that point to another entry, or tell how to say the word, and so say nothing of its meaning.
const POINTERS: [&str; 9] = [
    "variant of",
    "old variant",
    "see ",
    "CL:",
    "also pr",
    "Taiwan pr",
    "also written",
    "used in ",
    "surname ",
];

/// Loads the whole dictionary on another thread, so that the first look-up seldom waits for it.
pub fn warm_up() {
    static ONCE: std::sync::Once = std::sync::Once::new();
    // With no thread to be had, the first look-up loads it.
    ONCE.call_once(|| {
        drop(std::thread::Builder::new().spawn(|| chinese_dictionary::query_by_simplified("中")))
    });
}

/// The length of the longest entry that the folded text starts with, or 0. This needs only the small index.
pub fn longest_at(text: &str) -> usize {
    let tokens = chinese_dictionary::tokenize(text);
    tokens
        .first()
        .filter(|first| text.starts_with(**first))
        .map_or(0, |first| first.chars().count())
}

pub fn has(word: &str) -> bool {
    longest_at(word) == word.chars().count()
}

/// All the entries of one word.
#[derive(Default)]
pub struct Gloss(Vec<Item<'static>>);

/// As much of an entry as the taggers use.
#[derive(Serialize, Deserialize)]
struct Item<'a> {
    is_proper: bool,
    #[serde(borrow)]
    english: Vec<&'a str>,
    measure_words: Vec<&'a str>,
}

impl Item<'static> {
    fn of(entry: &'static WordEntry) -> Self {
        Self {
            is_proper: is_proper(entry),
            english: entry.english.iter().map(String::as_str).collect(),
            measure_words: entry.measure_words.iter().map(|own| own.simplified.as_str()).collect(),
        }
    }
}

pub(super) fn is_proper(entry: &WordEntry) -> bool {
    entry.pinyin_numbers.starts_with(char::is_uppercase)
}

impl Gloss {
    pub fn of(folded: &str) -> Self {
        let key = hash::of_str(folded);
        if let Some(items) = gloss_cache::get(key).and_then(|kept| postcard::from_bytes(kept).ok())
        {
            return Self(items);
        }
        if !has(folded) {
            return Self::default();
        }

        let entries = chinese_dictionary::query_by_simplified(folded);
        let mut items: Vec<Item<'_>> = entries.into_iter().map(Item::of).collect();
        items.sort_by_key(|item| item.is_proper);
        gloss_cache::add(key, || postcard::to_stdvec(&items).ok());
        Self(items)
    }

    /// Those of the common word come before those of a name that is written the same.
    pub fn senses(&self) -> impl Iterator<Item = &'static str> + '_ {
        let senses = self
            .0
            .iter()
            .flat_map(|entry| &entry.english)
            .flat_map(|sense| sense.split(';'))
            .map(str::trim);
        senses.filter(|sense| !POINTERS.iter().any(|pointer| sense.starts_with(pointer)))
    }

    pub fn has_name(&self) -> bool {
        self.0.iter().any(|entry| entry.is_proper)
    }

    pub fn measure_words(&self) -> impl Iterator<Item = &'static str> + '_ {
        self.0.iter().flat_map(|entry| &entry.measure_words).copied()
    }

    /// The Peking University tag that the wording of the first sense suggests, or nothing.
    pub fn part_of_speech(&self) -> &'static str {
        const PLACES: [&str; 9] = [
            "city", "county", "district", "township", "town ", "province", "island", "river",
            "capital",
        ];
        let (Some(entry), Some(first)) = (self.0.first(), self.senses().next()) else { return "" };
        let all = entry.english.join(" ").to_lowercase();

        match entry.is_proper {
            true if all.contains("(1") || all.contains("(c. ") => "nr",
            true if PLACES.iter().any(|kind| all.contains(kind)) => "ns",
            true => "nz",
            false if all.contains("(idiom") => "i",
            false if without_brackets(first).starts_with("to ") => "v",
            false if !entry.measure_words.is_empty() => "n",
            false => "",
        }
    }
}

/// A sense less its remarks, in lower case.
pub fn without_brackets(sense: &str) -> String {
    let (mut bare, mut depth) = (String::new(), 0usize);
    for c in sense.chars() {
        match c {
            '(' | '[' => depth += 1,
            ')' | ']' => depth = depth.saturating_sub(1),
            _ if depth == 0 => bare.push(c.to_ascii_lowercase()),
            _ => {}
        }
    }
    bare.trim().to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_taiwanese_word_has_its_gloss_and_a_longer_string_has_none() {
        assert!(Gloss::of("部落格").senses().any(|sense| without_brackets(sense) == "blog"));
        assert_eq!(
            (Gloss::of("台南").part_of_speech(), Gloss::of("讨论").part_of_speech()),
            ("ns", "v")
        );
        assert_eq!((longest_at("部落格里"), Gloss::of("部落格里").senses().next()), (3, None));
    }
}
