//! A word's readings as a person is to see them: each with its own senses, and the usual one first.
//!
//! CC-CEDICT lists a word's entries by the alphabet, so 說 starts with shuì. It has no counts, but a
//! usual reading is the one that the HSK teaches earliest, and after that the one with most senses.

use std::cmp::Reverse;
use std::sync::LazyLock;

use chinese_dictionary::WordEntry;
use regex::{Captures, Regex};

use super::gloss::{self, is_proper};
use crate::text::fold;

/// A sense that starts so says nothing of the meaning.
const POINTERS: [&str; 6] = ["variant of", "old variant", "see ", "CL:", "also pr", "used in "];

/// Common characters whose usual reading the dictionary gives no level, or a later one than another's.
const USUAL: [(&str, &str); 6] = [
    ("行", "xing2"),
    ("重", "zhong4"),
    ("相", "xiang1"),
    ("空", "kong1"),
    ("数", "shu4"),
    ("么", "me5"),
];

static TAIWAN: LazyLock<Regex> = LazyLock::new(|| pattern(r"^Taiwan pr\. \[([^\]]+)\]$"));
/// `個|个[ge4]`, `好[hao3]` or `[ge4]`.
static REFERENCE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"([^\s|\[(]+\|)?([^\s|\[(]*)\[([A-Za-z: ,·-]+[1-5][^\]]*)\]"));
static BOTH_SCRIPTS: LazyLock<Regex> = LazyLock::new(|| pattern(r"(\p{Han}+)\|\p{Han}+"));
static MEASURE_WORDS: LazyLock<Regex> = LazyLock::new(|| pattern(r" ?\(CL:[^)]*\)"));

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is valid")
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reading {
    pub pinyin: String,
    /// Where Taiwan's differs.
    pub taiwan: Option<String>,
    pub senses: Vec<String>,
}

/// `lu:4` as `lǜ`.
fn with_tone_mark(syllable: &str) -> String {
    const MARKED: [(char, &str); 6] =
        [('a', "āáǎà"), ('e', "ēéěè"), ('i', "īíǐì"), ('o', "ōóǒò"), ('u', "ūúǔù"), ('ü', "ǖǘǚǜ")];

    let tone = syllable.chars().last().and_then(|last| last.to_digit(10)).unwrap_or(0) as usize;
    let bare = syllable.trim_end_matches(|c: char| c.is_ascii_digit()).replace("u:", "ü");
    let place = bare.find(['a', 'e']).or(bare.find("ou")).or(bare.rfind(['i', 'o', 'u', 'ü']));

    let mark = |(at, c): (usize, char)| {
        let forms = MARKED.iter().find(|vowel| vowel.0 == c).filter(|_| Some(at) == place);
        forms.and_then(|vowel| vowel.1.chars().nth(tone.checked_sub(1)?)).unwrap_or(c)
    };
    bare.char_indices().map(mark).collect()
}

fn with_tone_marks(numbered: &str) -> String {
    numbered.split(' ').map(with_tone_mark).collect::<Vec<_>>().join(" ")
}

/// A sense without the dictionary's markup.
fn plain(sense: &str) -> String {
    let named = |found: &Captures<'_>| match (found.get(1), &found[2]) {
        (Some(traditional), _) => traditional.as_str().trim_end_matches('|').to_owned(),
        (None, "") => with_tone_marks(&found[3]),
        (None, word) => word.to_owned(),
    };
    let sense = MEASURE_WORDS.replace_all(sense, "");
    BOTH_SCRIPTS.replace_all(&REFERENCE.replace_all(&sense, named), "$1").trim().to_owned()
}

fn senses_of(entry: &WordEntry) -> impl Iterator<Item = String> {
    let is_meaning = |sense: &&String| {
        !TAIWAN.is_match(sense) && !POINTERS.iter().any(|pointer| sense.starts_with(pointer))
    };
    entry.english.iter().filter(is_meaning).map(|sense| plain(sense))
}

/// The earliest level at which each of the two HSK lists that tell readings apart teaches this one.
fn levels(entry: &WordEntry) -> [usize; 2] {
    let lists = [&entry.hsk.proficiency_standard_2021, &entry.hsk.hsk_exam_syllabus_2025];
    lists.map(|levels| levels.iter().map(|&level| level as usize).min().unwrap_or(usize::MAX))
}

/// For a word as it is written, in either script.
pub fn of(word: &str) -> Vec<Reading> {
    let folded = fold(word);
    if !gloss::has(&folded) {
        return Vec::new();
    }

    // 乾 and 幹 fold alike, and neither has the other's readings.
    let mut entries = chinese_dictionary::query_by_simplified(&folded);
    if word != folded && entries.iter().any(|entry| entry.traditional == word) {
        entries.retain(|entry| entry.traditional == word);
    }
    entries.sort_by_cached_key(|entry| {
        let senses = senses_of(entry).count();
        let is_usual = USUAL.contains(&(&entry.simplified, &entry.pinyin_numbers));
        let is_variant = entry.traditional != word;
        (senses == 0, is_proper(entry), !is_usual, levels(entry), is_variant, Reverse(senses))
    });

    let mut readings: Vec<Reading> = Vec::new();
    for entry in entries {
        let pinyin = with_tone_marks(&entry.pinyin_numbers);
        let place =
            readings.iter().position(|reading| reading.pinyin == pinyin).unwrap_or_else(|| {
                readings.push(Reading { pinyin, ..Reading::default() });
                readings.len() - 1
            });

        let reading = &mut readings[place];
        let taiwan = entry.english.iter().find_map(|sense| TAIWAN.captures(sense));
        reading.taiwan = reading.taiwan.take().or(taiwan.map(|found| with_tone_marks(&found[1])));
        reading.senses.extend(senses_of(entry));
    }

    let with_senses = readings.iter().filter(|reading| !reading.senses.is_empty()).count();
    readings.truncate(with_senses.max(1));
    readings
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_reading_comes_first() {
        let words = "說 要 上 個 的 了 都 和 還 看 好 會 大 行 為 地方 東西 告訴 幹 说";
        let firsts: Vec<String> = words.split(' ').map(|word| of(word).remove(0).pinyin).collect();
        assert_eq!(
            firsts.join(", "),
            "shuō, yào, shàng, gè, de, le, dōu, hé, hái, kàn, hǎo, huì, dà, xíng, wèi, dì fang, \
             dōng xi, gào su, gàn, shuō"
        );
    }

    #[test]
    fn each_reading_has_its_own_senses_and_taiwans_is_given() {
        let has =
            |reading: &Reading, sense: &str| reading.senses.iter().any(|own| own.contains(sense));
        let [usual, other] = &of("說")[..] else { panic!() };
        assert!(has(usual, "to speak") && !has(other, "to speak") && has(other, "to persuade"));

        assert_eq!(of("年")[0].senses[0], "year");
        assert_eq!(of("垃圾")[0].taiwan.as_deref(), Some("lè sè"));
    }

    #[test]
    fn markup_is_taken_out_of_a_sense() {
        assert_eq!(plain("abbr. for 臺灣|台湾[Tai2 wan1] (CL:個|个[ge4])"), "abbr. for 臺灣");
        assert_eq!(plain("same as 好[hao3] (pr. [lu:4 xiu1 de5])"), "same as 好 (pr. lǜ xiū de)");
        assert_eq!(plain("in 閩南|闽南 [sic]"), "in 閩南 [sic]");
    }
}
