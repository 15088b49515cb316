//! What a word shows of its class with no sentence round it: its characters, its parts and its gloss.

use crate::lexicon::gloss::{Gloss, without_brackets};
use crate::tagging::Grown;
use crate::tagging::evidence::{Evidence, Source};
use crate::text::{Kind, hash};

/// A character anywhere in a word says less than in its own place.
const ANYWHERE: f32 = 0.6;
const MOST_CHARACTERS: usize = 8;
/// Later senses are rarer ones.
const MOST_SENSES: usize = 10;
/// A long sense describes a thing, and its later words wander from it.
const MOST_WORDS_OF_A_SENSE: usize = 12;
/// A part's class is a vote for the same class, before anything is learned. In log odds.
const PART_PRIOR: f32 = 0.5;
const EMPTY_WORDS: [&str; 10] = ["a", "an", "the", "to", "and", "or", "s", "etc", "e", "g"];

pub fn observe(grown: Grown<'_>, word: &[char], evidence: &mut Evidence) {
    let text: String = word.iter().collect();
    let pos = hash::of_str(
        grown.lexicon.entry(word, hash::of_chars(word)).map_or("?", |entry| entry.pos),
    );

    evidence.clear();
    observe_characters(word, pos, evidence);
    observe_parts(grown, word, pos, evidence);
    observe_gloss(&Gloss::of(&text), evidence);
}

fn observe_characters(word: &[char], pos: u64, evidence: &mut Evidence) {
    let (first, last, length) = (word[0], word[word.len() - 1], word.len().min(5) as u64);
    let repeats =
        word.windows(2).take(4).fold(0, |bits, pair| bits * 2 + u64::from(pair[0] == pair[1]));

    evidence.add(
        Source::Prior,
        "outline",
        [length, repeats, Kind::of(first) as u64, Kind::of(last) as u64],
    );
    evidence.add(Source::Lexicon, "pos", [pos, length]);
    evidence.add(Source::Characters, "first", [first.into()]);
    evidence.add(Source::Characters, "last", [last.into()]);
    evidence.add_faint(Source::Characters, "last, length", [last.into(), length], ANYWHERE);
    evidence.add_faint(Source::Characters, "first, pos", [first.into(), pos], ANYWHERE);
    evidence.add_faint(Source::Characters, "last, pos", [last.into(), pos], ANYWHERE);
    for &c in word.iter().take(MOST_CHARACTERS) {
        evidence.add_faint(Source::Characters, "holds", [c.into()], ANYWHERE);
    }

    for pair in word.windows(2).take(MOST_CHARACTERS) {
        // A word of two characters speaks here for the longer ones that hold it, and they for it.
        evidence.add_faint(Source::Characters, "pair", [hash::of_chars(pair)], ANYWHERE);
    }
}

/// The classes of the longest listed words that this one starts and ends with.
fn observe_parts(grown: Grown<'_>, word: &[char], pos: u64, evidence: &mut Evidence) {
    for (side, is_last) in [(0, false), (1, true)] {
        let part =
            |length: usize| if is_last { &word[word.len() - length..] } else { &word[..length] };
        let listed = |length: usize| {
            Some((length, grown.dictionary.listings(hash::of_chars(part(length)))?))
        };
        let Some((length, listings)) = (1..word.len().min(MOST_CHARACTERS)).rev().find_map(listed)
        else {
            continue;
        };

        let (size, share) = (length.min(2) as u64, (listings.classes.len() as f32).sqrt().recip());
        for listing in &listings.classes {
            evidence.add_faint(Source::Parts, "class", [side, size, listing.class.0.into()], share);
        }
        for listing in &listings.classes {
            evidence.hint(
                Source::Parts,
                "same class",
                [side, size, pos],
                (listing.class, share),
                PART_PRIOR,
            );
        }
    }
}

fn observe_gloss(gloss: &Gloss, evidence: &mut Evidence) {
    let senses: Vec<&str> = gloss.senses().take(MOST_SENSES).collect();
    let start = evidence.features.len();

    for (place, sense) in senses.iter().enumerate() {
        // Many senses share out the say of a few.
        let value = if place == 0 { 1.0 } else { 1.1 / (senses.len() as f32).sqrt() };
        let bare = without_brackets(sense);
        let is_verb = u64::from(bare.starts_with("to "));
        let words = english_words(&bare);

        evidence.add_faint(Source::Gloss, "sense", [hash::of_str(&bare)], value);
        evidence.add_faint(Source::Gloss, "verb", [is_verb, place.min(1) as u64], value / 2.0);
        if let Some(head) = if is_verb == 1 {
            words.first()
        } else {
            words.iter().take_while(|word| **word != "of").last()
        } {
            evidence.add_faint(Source::Gloss, "head", [hash::of_str(head), is_verb], value);
            let ending = &head[head.len().saturating_sub(3)..];
            evidence.add_faint(
                Source::Gloss,
                "ending",
                [hash::of_str(ending), is_verb],
                value / 2.0,
            );
        }
        for word in english_words(&sense.to_ascii_lowercase()) {
            evidence.add_faint(Source::Gloss, "word", [hash::of_str(stem(word))], value * 0.8);
        }
    }
    for measure in gloss.measure_words() {
        evidence.add_faint(Source::Gloss, "measure", [hash::of_str(measure)], ANYWHERE);
    }

    // A word that several senses repeat counts once.
    let mut added = evidence.features.split_off(start);
    added.sort_by(|a, b| a.key.cmp(&b.key).then(b.value.total_cmp(&a.value)));
    added.dedup_by_key(|feature| feature.key);
    evidence.features.append(&mut added);
}

fn english_words(sense: &str) -> Vec<&str> {
    let words = sense.split(|c: char| !c.is_ascii_alphabetic());
    words
        .filter(|word| !word.is_empty() && !EMPTY_WORDS.contains(word))
        .take(MOST_WORDS_OF_A_SENSE)
        .collect()
}

/// Enough of an English word to make "develop" and "development" alike.
fn stem(word: &str) -> &str {
    let bare =
        ["ing", "ed", "ly", "es", "s", "e"].iter().find_map(|ending| word.strip_suffix(ending));
    let bare = bare.filter(|bare| bare.len() >= 3).unwrap_or(word);
    &bare[..bare.len().min(6)]
}
