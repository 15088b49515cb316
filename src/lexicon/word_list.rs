//! A user's list of words: one a line, jieba's `word freq pos`, or a table with a header.

use std::sync::Mutex;

use super::general::{self, LOG_TOTAL, RARE_COST};
use super::table::{self, Header};
use super::{Entry, Lengths, Thesaurus, Trie};
use crate::text::fold;

/// A listed word with no frequency counts as a fairly common one.
const DEFAULT_COST: f32 = 10.0;

const FREQUENCY_NAMES: [&str; 7] = ["freq", "frequency", "count", "weight", "词频", "频率", "次数"];
const POS_NAMES: [&str; 4] = ["pos", "tag", "词性", "词类"];
const OTHER_NAMES: [&str; 7] = ["id", "note", "notes", "gloss", "pinyin", "备注", "拼音"];

/// A word, its frequency and its POS.
type Row = (String, Option<f32>, String);

/// Takes a frequency and a POS, in either order, off the end. As in jieba, what is left may hold spaces.
fn bare_row(mut fields: Vec<&str>) -> Option<Row> {
    let (mut frequency, mut pos) = (None, "");
    while let [.., before, last] = fields[..] {
        let is_tag = last.is_ascii() && last.starts_with(|c: char| c.is_ascii_alphabetic());
        // In `Green Leaf` and `New York 20` there is no tag.
        let goes_on = before.ends_with(|c: char| c.is_ascii_alphabetic())
            && last.starts_with(char::is_uppercase)
            && !last.chars().all(char::is_uppercase);
        match last.parse::<u64>() {
            Ok(count) if frequency.is_none() => frequency = Some(count as f32),
            Err(_) if is_tag && pos.is_empty() && !goes_on => pos = last,
            _ => break,
        }
        fields.pop();
    }

    // Chinese has no spaces inside a word, so such a line is running text.
    let is_spaced_chinese = fields.windows(2).any(|pair| {
        !pair[0].ends_with(|c: char| c.is_ascii()) && !pair[1].starts_with(|c: char| c.is_ascii())
    });
    (!is_spaced_chinese).then(|| (fields.join(" "), frequency, pos.to_owned()))
}

fn table_row(cells: &[String], header: &Header) -> Option<Row> {
    let cell = |names| header.places(names).next().and_then(|place| cells.get(place));
    let frequency = cell(&FREQUENCY_NAMES)
        .and_then(|cell| cell.parse().ok())
        .filter(|count: &f32| *count >= 0.0);
    Some((
        cells.get(header.word)?.clone(),
        frequency,
        cell(&POS_NAMES).cloned().unwrap_or_default(),
    ))
}

#[derive(Default)]
pub struct WordList {
    words: Trie<Entry>,
    /// Whether any of them holds a space.
    pub has_phrases: bool,
}

impl WordList {
    /// Reads a list, and reports the lines that it had to leave out.
    pub fn parse(text: &str) -> (Self, Vec<String>) {
        let (mut list, mut problems) = (Self::default(), Vec::new());
        let (names, mut header) = ([&FREQUENCY_NAMES[..], &POS_NAMES, &OTHER_NAMES].concat(), None);

        for (number, line) in (1..).zip(text.lines()) {
            let fields: Vec<&str> = line.split_whitespace().collect();
            if fields.first().is_none_or(|first| *first == "#") {
                continue;
            }

            // A project's lists stand end to end, so a header holds only while its delimiter does.
            let cells = table::cells(line).filter(|cells| cells[0].len() > 1 || cells.len() > 2);
            let spaced: Vec<String> = fields.iter().map(|field| field.to_string()).collect();
            if let Some(found) = Header::read(cells.as_ref().unwrap_or(&spaced), &names) {
                header = Some(found).filter(|_| cells.is_some());
                continue;
            }
            header = header.filter(|_| cells.is_some());

            let is_data = |cell: &String| cell.is_ascii();
            let row = match (&cells, &header) {
                (Some(cells), Some(header)) => table_row(cells, header),
                (Some(cells), None) if !cells[0].is_ascii() && cells[1..].iter().all(is_data) => {
                    bare_row(
                        cells.iter().map(String::as_str).filter(|cell| !cell.is_empty()).collect(),
                    )
                }
                _ => bare_row(fields),
            };

            let added = row
                .filter(|row| !row.0.is_empty())
                .ok_or("expected a word, then at most a frequency and a POS".to_owned());
            problems.extend(
                added
                    .and_then(|row| list.add(row))
                    .err()
                    .map(|problem| format!("line {number}: {problem}")),
            );
        }
        (list, problems)
    }

    fn add(&mut self, (word, frequency, pos): Row) -> Result<(), String> {
        let word: Vec<char> = fold(&word).chars().collect();
        if word.len() > Lengths::MAX {
            return Err(format!("a word may not exceed {} characters", Lengths::MAX));
        }

        self.has_phrases |= word.contains(&' ');
        let cost =
            frequency.map_or(DEFAULT_COST, |count| (LOG_TOTAL - (count + 1.0).ln()).max(1.0));
        let entry = self.words.entry(&word, || Entry { cost, seams: Lengths::default(), pos: "" });
        // A project's lists stand end to end, and the latest has the last word.
        if let Some(entry) = entry.filter(|_| !pos.is_empty()) {
            entry.pos = intern(&pos);
        }
        Ok(())
    }

    /// The words of these thesauri that the general lexicon lacks.
    pub fn of_thesauri<'a>(thesauri: impl Iterator<Item = &'a Thesaurus>) -> Self {
        // The longer entries of CILIN and of a ranked lexicon are mostly phrases.
        // A table of the user's own means every word that it has.
        const LONGEST_OF_CILIN: usize = 3;

        let mut list = Self::default();
        for thesaurus in thesauri {
            let has_phrases = thesaurus.is_cilin || !thesaurus.ranks.is_empty();
            let (longest, cost) = if has_phrases {
                (LONGEST_OF_CILIN, RARE_COST)
            } else {
                (Lengths::MAX, DEFAULT_COST)
            };
            for group in thesaurus.groups() {
                let pos = match thesaurus.class(group).as_bytes() {
                    _ if !thesaurus.is_cilin => "",
                    b"Ma" => continue,
                    b"Nd" => "ns",
                    [b'A' | b'B' | b'D', _] => "n",
                    [b'F'..=b'J', _] => "v",
                    _ => "",
                };

                let words = group
                    .words
                    .iter()
                    .filter(|(word, _)| (2..=longest).contains(&word.chars().count()));
                for word in words.map(|(word, _)| fold(word)) {
                    let chars: Vec<char> = word.chars().collect();
                    if !has_phrases || !(general::has(&word) || general::is_phrase(&chars)) {
                        list.words.entry(&chars, || Entry { cost, seams: Lengths::default(), pos });
                    }
                }
            }
        }
        list
    }

    pub fn len(&self) -> usize {
        self.words.len()
    }

    pub fn matches(&self, text: &[char]) -> Vec<Lengths> {
        self.words.matches(text, |_| true)
    }

    pub fn entry(&self, word: &[char]) -> Option<Entry> {
        self.words.get(word).copied()
    }
}

/// Keeps each distinct tag for the life of the process, so that an [`Entry`] stays `Copy`.
fn intern(tag: &str) -> &'static str {
    static TAGS: Mutex<std::collections::BTreeSet<&'static str>> =
        Mutex::new(std::collections::BTreeSet::new());
    let Ok(mut tags) = TAGS.lock() else { return "" };
    tags.get(tag).copied().unwrap_or_else(|| {
        let kept: &'static str = String::leak(tag.to_owned());
        tags.insert(kept);
        kept
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_phrase_of_cilins_is_no_word_but_one_in_the_users_own_table_is() {
        let phrase: Vec<char> = "多年来".chars().collect();
        let is_listed = |text: &str| {
            let thesaurus = Thesaurus::parse(text).unwrap().0;
            WordList::of_thesauri([&thesaurus].into_iter()).entry(&phrase).is_some()
        };
        assert_eq!([is_listed("Ca09A01= 多年来"), is_listed("多年来,time")], [false, true]);
    }

    #[test]
    fn a_header_names_the_columns_and_a_phrase_may_hold_a_space() {
        let (list, problems) = WordList::parse(
            "pos,word,freq\nn,慢充桩,85\nGreen Leaf认证 2000 nz\nNew York\n晴岚台,3,ns\n",
        );
        let pos = |word: &str| list.entry(&fold(word).chars().collect::<Vec<_>>()).unwrap().pos;
        assert_eq!(
            ["慢充桩", "Green Leaf认证", "New York", "晴岚台"].map(pos),
            ["n", "nz", "", "ns"]
        );
        assert_eq!((list.len(), problems.len()), (4, 0));
    }

    #[test]
    fn both_layouts_are_read_in_either_script_and_a_bad_line_is_reported() {
        let (list, problems) = WordList::parse("雲端\n朱批 30 nz\n這 不是 詞\n");
        assert_eq!(list.entry(&['朱', '批']).unwrap().pos, "nz");
        assert!(list.matches(&['云', '端'])[0].contains(2));
        assert!(problems.len() == 1 && problems[0].starts_with("line 3"));
    }
}
