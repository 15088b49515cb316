//! The general lexicon: jieba's dictionary, with its tags mapped and its long compounds taken apart, our own list of
//! Taiwanese and recent words, and CC-CEDICT for the words that both lack.

use std::sync::LazyLock;

use jieba_rs::Jieba;

use super::gloss::{self, Gloss};
use super::{Lengths, MORPHOLOGY, Role, Trie};
use crate::text::Kind;

/// The logarithm of the sum of jieba's frequencies.
pub(super) const LOG_TOTAL: f32 = 17.9;
/// The cost of a character that is no word.
pub const UNKNOWN_COST: f32 = 16.0;
/// A word that only a dictionary without frequencies has counts as a rare one.
pub(super) const RARE_COST: f32 = 14.0;
/// The head of a phrase costs at least this much less than the phrase.
const PHRASE_GAP: f32 = 2.0;
/// The longest of CC-CEDICT's entries that are words and not phrases.
const LONGEST_GLOSSED: usize = 4;

static JIEBA: LazyLock<Jieba> = LazyLock::new(Jieba::new);

/// A word of our own list counts as at least this common.
const OWN_COST: f32 = 12.0;

/// Each with its POS, which outranks jieba's.
static OWN: LazyLock<Trie<&'static str>> = LazyLock::new(|| {
    let mut words = Trie::default();
    for line in include_str!("../../assets/starter/lexicon.txt")
        .lines()
        .filter(|line| !line.starts_with('#'))
    {
        let Some((pos, rest)) = line.split_once(' ') else { continue };
        for word in rest.split_whitespace() {
            words.entry(&crate::text::fold(word).chars().collect::<Vec<_>>(), || pos);
        }
    }
    words
});

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry {
    /// The negative logarithm of the word's probability.
    pub cost: f32,
    /// Where the word falls into short words, counted from its start.
    pub seams: Lengths,
    /// A Peking University tag, or what a user's list says; empty if unknown.
    pub pos: &'static str,
}

pub fn matches(chars: &[char]) -> Vec<Lengths> {
    let mut text = String::with_capacity(chars.len() * 3);
    text.extend(chars);
    let mut found = vec![Lengths::default(); chars.len()];
    for token in JIEBA.cut_all(&text) {
        // jieba also returns runs of ASCII, which are no entries.
        if !chars[token.start].is_ascii() {
            found[token.start].insert(token.end - token.start);
        }
    }

    for (start, lengths) in found.iter_mut().enumerate() {
        OWN.prefixes(&chars[start..], |length, _| lengths.insert(length));
    }
    add_glossed(chars, &mut found);
    found
}

/// Asks CC-CEDICT only where a character is left with no word, and is not one that commonly stands alone.
fn add_glossed(chars: &[char], found: &mut [Lengths]) {
    let (mut covered_to, mut asked_to, mut text) = (0, 0, String::new());
    for at in 0..chars.len() {
        if found[at].longest() > 1 {
            covered_to = covered_to.max(at + found[at].longest());
        }
        if at < covered_to
            || Kind::of(chars[at]) != Kind::Han
            || MORPHOLOGY.is(chars[at], Role::FrequentSingle)
        {
            continue;
        }

        for start in asked_to.max(at.saturating_sub(LONGEST_GLOSSED - 2))..=at {
            text.clear();
            text.extend(
                chars[start..].iter().take(LONGEST_GLOSSED).take_while(|&&c| Kind::of(c).is_han()),
            );
            found[start]
                .insert(Some(gloss::longest_at(&text)).filter(|&length| length > 1).unwrap_or(0));
        }
        asked_to = at + 1;
    }
}

pub fn has(word: &str) -> bool {
    JIEBA.has_word(word)
}

/// Whether a rare entry of some other dictionary is, by the standard of short words, several.
pub fn is_phrase(word: &[char]) -> bool {
    !seams(word, Entry { cost: RARE_COST, seams: Lengths::default(), pos: "" }).is_empty()
}

fn own(word: &[char]) -> Option<Entry> {
    let pos = OWN.get(word)?;
    Some(Entry {
        cost: look_up(word).map_or(OWN_COST, |entry| entry.cost.min(OWN_COST)),
        seams: Lengths::default(),
        pos,
    })
}

fn glossed(word: &[char]) -> Option<Entry> {
    let text: String = word.iter().collect();
    let is_word = (2..=LONGEST_GLOSSED).contains(&word.len())
        && word.iter().all(|&c| Kind::of(c).is_han())
        && gloss::has(&text);
    is_word.then(|| Entry {
        cost: RARE_COST,
        seams: Lengths::default(),
        pos: Gloss::of(&text).part_of_speech(),
    })
}

/// This is slow, and the table of words asks once for each.
pub fn entry(word: &[char]) -> Option<Entry> {
    let found = own(word).or_else(|| look_up(word)).or_else(|| glossed(word));
    found.map(|entry| Entry { seams: seams(word, entry), ..entry })
}

fn look_up(word: &[char]) -> Option<Entry> {
    let text: String = word.iter().collect();
    if !JIEBA.has_word(&text) {
        return None;
    }
    let pos = match JIEBA.tag(&text, false).as_slice() {
        [only] if only.tag.starts_with("nr") && !could_be_name(word) => "",
        [only] => peking_tag(only.tag),
        _ => "",
    };
    Some(Entry {
        cost: LOG_TOTAL - (JIEBA.suggest_freq(&text) as f32).ln(),
        seams: Lengths::default(),
        pos,
    })
}

/// jieba calls many ordinary nouns names.
fn could_be_name(word: &[char]) -> bool {
    let is_given = |rest: &[char]| rest.iter().all(|&c| MORPHOLOGY.is(c, Role::GivenName));
    let is_foreign = word.iter().filter(|&&c| MORPHOLOGY.is(c, Role::Transliteration)).count() * 3
        >= word.len() * 2;
    let has_surname = MORPHOLOGY.is(word[0], Role::Surname)
        || !MORPHOLOGY.prefixes(word, Role::CompoundSurname).is_empty();
    has_surname || is_foreign || is_given(word)
}

fn peking_tag(jieba_tag: &str) -> &'static str {
    const SHARED: [&str; 31] = [
        "n", "nr", "ns", "nt", "nz", "t", "s", "f", "m", "q", "b", "r", "v", "vn", "vd", "a", "ad",
        "an", "z", "d", "p", "c", "u", "y", "e", "o", "i", "l", "j", "h", "k",
    ];
    let find = |tag: &str| SHARED.into_iter().find(|shared| *shared == tag);
    match jieba_tag {
        "nrt" | "nrfg" => "nr",
        "eng" => "nx",
        "zg" | "g" | "x" => "",
        // The rest (`uj`, `ul`, `ng`, `vg` and so on) refine the tag of their first letter.
        _ => find(jieba_tag).or_else(|| find(jieba_tag.get(..1)?)).unwrap_or(""),
    }
}

/// Where a compound falls into short words.
fn seams(word: &[char], whole: Entry) -> Lengths {
    let mut seams = Lengths::default();
    if let Some(length) = determinative_before_measure(word, whole) {
        seams.insert(length);
        return seams;
    }

    // The end of a round number, as in 三十多万.
    if matches!(word, ['多' | '余', '万' | '亿']) {
        seams.insert(1);
        return seams;
    }

    let is_idiom = word.len() == 4 && whole.pos == "i";
    let is_number = word.iter().all(|&c| Kind::of(c) == Kind::Numeral || "第分之".contains(c));
    if word.len() < 3 || word.len() > Lengths::MAX || is_idiom || is_number || whole.pos == "nr" {
        return seams;
    }
    if is_modifier_and_word(word, whole) {
        seams.insert(1);
        return seams;
    }

    // The cheapest way to spell the word with shorter ones that are each more common than it.
    let mut best = vec![(f32::INFINITY, 0); word.len() + 1];
    best[0].0 = 0.0;
    for end in 1..=word.len() {
        for start in (end.saturating_sub(4)..end).filter(|&start| end - start < word.len()) {
            let Some(part) = look_up(&word[start..end]).filter(|part| part.cost < whole.cost + 0.5)
            else {
                continue;
            };
            let fits = match end - start {
                1 => is_free(word[start], part, start == 0),
                4 => {
                    part.pos == "nr"
                        || part.pos == "i"
                        || self::seams(&word[start..end], part).is_empty()
                }
                _ => true,
            };
            if fits && best[start].0 + part.cost < best[end].0 {
                best[end] = (best[start].0 + part.cost, start);
            }
        }
    }

    let is_all_singles = (1..=word.len()).all(|end| best[end].1 + 1 == end);
    if best[word.len()].0.is_finite() && !(is_all_singles && is_glossed(word)) {
        let mut at = best[word.len()].1;
        while at > 0 {
            seams.insert(at);
            at = best[at].1;
        }
    }
    seams
}

fn is_glossed(word: &[char]) -> bool {
    gloss::has(&word.iter().collect::<String>())
}

/// jieba lists common phrases such as 新问题 as words. CC-CEDICT, whose entries are edited, does not.
fn is_modifier_and_word(word: &[char], whole: Entry) -> bool {
    let &[first, ..] = word else { return false };
    let is_modifier =
        || look_up(&[first]).is_some_and(|entry| matches!(entry.pos, "a" | "v" | "b"));
    let is_commoner =
        |part: &[char]| look_up(part).is_some_and(|part| part.cost + PHRASE_GAP < whole.cost);

    word.len() == 3
        && !whole.pos.starts_with("ns")
        && is_modifier()
        && is_commoner(&word[1..])
        && !is_glossed(&word[..2])
        && !is_glossed(word)
}

/// Whether a character stays a word of its own inside a compound: function words do, affixes do not.
fn is_free(c: char, entry: Entry, leads: bool) -> bool {
    let affix = if leads { Role::Prefix } else { Role::Suffix };
    MORPHOLOGY.is(c, Role::FrequentSingle)
        && !MORPHOLOGY.is(c, affix)
        && !matches!(entry.pos, "n" | "m" | "q")
}

/// The length of the numeral in an entry such as 三个, which is two words.
fn determinative_before_measure(word: &[char], whole: Entry) -> Option<usize> {
    let length =
        word.iter().take_while(|&&c| Kind::of(c) == Kind::Numeral || "第几".contains(c)).count();
    let rest = &word[length..];
    let is_date = matches!(rest, ['月' | '日']) && word[0] != '几';
    let is_metric_unit = matches!(word, ['千', '瓦' | '克' | '米' | '卡' | '伏']);
    let is_fixed = is_metric_unit
        || ["一些", "一点", "一样", "十分", "一下", "一度", "一时", "一起"]
            .contains(&word.iter().collect::<String>().as_str());
    let counts = length > 0 && matches!(whole.pos, "m" | "q" | "t") && !is_date && !is_fixed;
    (counts && MORPHOLOGY.prefixes(rest, Role::Measure).contains(rest.len())).then_some(length)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seams_of(word: &str) -> Vec<usize> {
        let chars: Vec<char> = word.chars().collect();
        entry(&chars).unwrap().seams.into_iter().collect()
    }

    #[test]
    fn compounds_fall_apart_but_idioms_names_and_suffixed_words_do_not() {
        assert_eq!(seams_of("北京大学"), [2]);
        assert_eq!(seams_of("三个"), [1]);
        assert_eq!((seams_of("多万"), seams_of("新世纪")), (vec![1], vec![1]));
        for whole in ["一帆风顺", "孙中山", "科学家", "三月", "千瓦", "了不起"] {
            assert_eq!(seams_of(whole), [0; 0], "{whole}");
        }
    }
}
