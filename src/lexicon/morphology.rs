//! Closed lists of characters and words that the word rules need.

use std::sync::LazyLock;

use serde::Deserialize;

use super::Trie;
use crate::text::fold;

#[derive(Deserialize)]
struct Lists {
    demonstratives: String,
    specifiers: String,
    quantifiers: String,
    measures: String,
    post_measures: String,
    compound_surnames: String,
    bound_morphemes: String,
    frequent_singles: String,
    surnames: String,
    given_name_characters: String,
    transliteration_characters: String,
    suffixes: String,
    prefixes: String,
    determinative_measure_rules: Vec<Vec<Role>>,
    reduplications: Vec<String>,
}

/// What a character or a short word can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum Role {
    Demonstrative,
    Specifier,
    Quantifier,
    Measure,
    PostMeasure,
    CompoundSurname,
    Bound,
    FrequentSingle,
    Surname,
    GivenName,
    Transliteration,
    Suffix,
    Prefix,
    /// Any run of digits or numerals; it has no list.
    Number,
}

impl Role {
    pub fn bit(self) -> u16 {
        1 << self as u16
    }
}

pub struct Morphology {
    /// The roles of each one-character word, as bits, by code point.
    singles: Vec<u16>,
    /// The roles that the words starting with each character have between them.
    initials: Vec<u16>,
    words: Trie<u16>,
    /// Each rule is a sequence of roles.
    pub determinative_measure_rules: Vec<Vec<Role>>,
    /// `A` and `B` stand for characters, anything else for itself.
    pub reduplications: Vec<Vec<char>>,
}

pub static MORPHOLOGY: LazyLock<Morphology> = LazyLock::new(|| {
    let lists: Lists = ron::from_str(include_str!("../../assets/morphology.ron"))
        .expect("assets/morphology.ron is valid");
    let mut morphology = Morphology {
        singles: vec![0; 0xa000],
        initials: vec![0; 0xa000],
        words: Trie::default(),
        determinative_measure_rules: lists.determinative_measure_rules,
        reduplications: lists.reduplications.iter().map(|shape| shape.chars().collect()).collect(),
    };

    for (list, role) in [
        (lists.demonstratives, Role::Demonstrative),
        (lists.specifiers, Role::Specifier),
        (lists.quantifiers, Role::Quantifier),
        (lists.measures, Role::Measure),
        (lists.post_measures, Role::PostMeasure),
        (lists.compound_surnames, Role::CompoundSurname),
    ] {
        for word in fold(&list).split_whitespace() {
            morphology.add(&word.chars().collect::<Vec<_>>(), role);
        }
    }

    for (list, role) in [
        (lists.bound_morphemes, Role::Bound),
        (lists.frequent_singles, Role::FrequentSingle),
        (lists.surnames, Role::Surname),
        (lists.given_name_characters, Role::GivenName),
        (lists.transliteration_characters, Role::Transliteration),
        (lists.suffixes, Role::Suffix),
        (lists.prefixes, Role::Prefix),
    ] {
        for c in fold(&list).chars().filter(|c| !c.is_whitespace()) {
            morphology.add(&[c], role);
        }
    }
    morphology
});

impl Morphology {
    fn add(&mut self, word: &[char], role: Role) {
        let first = word[0] as usize;
        if first < self.singles.len() {
            self.initials[first] |= role.bit();
            self.singles[first] |= if word.len() == 1 { role.bit() } else { 0 };
        }
        if let Some(roles) = self.words.entry(word, u16::default) {
            *roles |= role.bit();
        }
    }

    /// The roles of a character on its own, as bits.
    pub fn roles(&self, c: char) -> u16 {
        self.singles.get(c as usize).copied().unwrap_or(0)
    }

    pub fn is(&self, c: char, role: Role) -> bool {
        self.roles(c) & role.bit() != 0
    }

    /// The roles of all the words that start with a character, as bits.
    pub fn initial_roles(&self, c: char) -> u16 {
        self.initials.get(c as usize).copied().unwrap_or(0)
    }

    /// The lengths of the words in this role that `text` starts with.
    pub fn prefixes(&self, text: &[char], role: Role) -> super::Lengths {
        let mut found = super::Lengths::default();
        if text.first().is_some_and(|&c| self.initial_roles(c) & role.bit() != 0) {
            self.words.prefixes(text, |length, roles| {
                found.insert(if roles & role.bit() != 0 { length } else { 0 })
            });
        }
        found
    }
}
