//! A lexicon that ranks each word's classes by its part of speech, as USAS's do.

/// A part of speech, coarse enough that a lexicon's names and a tagger's codes can be compared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Part {
    Noun,
    Name,
    Verb,
    Adjective,
    Adverb,
    Preposition,
    Conjunction,
    Measure,
    Numeral,
    Pronoun,
    Particle,
    Locative,
    #[default]
    Unknown,
}

impl Part {
    /// Each with its names in USAS and Universal Dependencies, and its Peking codes.
    pub const NAMES: [(Self, &str); 12] = [
        (Self::Noun, "noun n t s an j"),
        (Self::Name, "pnoun propn nr ns nt nz"),
        (Self::Verb, "verb aux v vn vd"),
        (Self::Adjective, "adj a b z"),
        (Self::Adverb, "adv d ad"),
        (Self::Preposition, "prep adp p"),
        (Self::Conjunction, "conj cconj sconj c"),
        (Self::Measure, "msr q"),
        (Self::Numeral, "num m"),
        (Self::Pronoun, "pron det r"),
        (Self::Particle, "part mark u y"),
        (Self::Locative, "loc f"),
    ];

    /// Whether its words carry a meaning of their own. With no POS to go by, any word may.
    pub fn is_content(self) -> bool {
        matches!(self, Self::Noun | Self::Name | Self::Verb | Self::Adjective | Self::Unknown)
    }

    pub fn named(name: &str) -> Self {
        let has_name = |names: &str| names.split(' ').any(|own| own.eq_ignore_ascii_case(name));
        Self::NAMES.iter().find(|(_, names)| has_name(names)).map_or(Self::Unknown, |found| found.0)
    }
}

/// One class of one row of the lexicon.
#[derive(Clone, Copy, Debug)]
pub struct Rank {
    /// The hash of the folded word.
    pub word: u64,
    pub group: usize,
    pub part: Part,
    /// From 1, for the likeliest.
    pub place: usize,
}

/// A USAS code without the marks after it, or `None` for anything else.
fn bare_code(tag: &str) -> Option<&str> {
    let number = tag.strip_prefix(|c: char| c.is_ascii_uppercase())?;
    let marks = number.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let is_code = number.starts_with(|c: char| c.is_ascii_digit())
        && marks.chars().all(|c| c.is_ascii_lowercase() || "+-%@".contains(c));
    is_code.then(|| tag[..tag.len() - marks.len()].trim_end_matches('.'))
}

/// The classes in a cell, the likeliest first.
///
/// Marks of polarity, gender and rarity (`A5.1+`, `S2mf`) are dropped, since they would split a class
/// into dozens. `I3.1/S2` is in both fields, and is tagged with the first, which is the main one.
pub fn classes(cell: &str) -> Vec<&str> {
    let mut classes = Vec::new();
    for tag in cell.split_whitespace() {
        let class = tag.split('/').next().and_then(bare_code).unwrap_or(tag);
        if !classes.contains(&class) {
            classes.push(class);
        }
    }
    classes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_and_second_fields_are_dropped_and_other_labels_stay_whole() {
        assert_eq!(classes("A5.1+++ I3.1/S2mf A5.1- I2. H5@"), ["A5.1", "I3.1", "I2", "H5"]);
        assert_eq!(classes("FOOD a/b B2B"), ["FOOD", "a/b", "B2B"]);
    }

    #[test]
    fn a_lexicons_name_and_a_taggers_code_meet() {
        assert_eq!(["pnoun", "PROPN", "ns"].map(Part::named), [Part::Name; 3]);
        assert_eq!(Part::named("fw"), Part::Unknown);
    }
}
