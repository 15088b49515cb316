//! A user's list of words: one a line, or jieba's `word freq pos`.

use std::sync::Mutex;

use super::general::{self, LOG_TOTAL, RARE_COST};
use super::{Entry, Lengths, Thesaurus, Trie};
use crate::text::fold;

/// A listed word with no frequency counts as a fairly common one.
const DEFAULT_COST: f32 = 10.0;

#[derive(Default)]
pub struct WordList {
    words: Trie<Entry>,
}

impl WordList {
    /// Reads a list, and reports the lines that it had to leave out.
    pub fn parse(text: &str) -> (Self, Vec<String>) {
        let (mut list, mut problems) = (Self::default(), Vec::new());
        for (number, line) in (1..).zip(text.lines()) {
            let mut fields = line.split_whitespace();
            let Some(word) = fields.next().filter(|word| *word != "#") else { continue };
            let (numbers, tags): (Vec<&str>, Vec<&str>) = fields.partition(|field| field.parse::<u64>().is_ok());
            let word: Vec<char> = fold(word).chars().collect();
            if numbers.len() > 1 || tags.len() > 1 || tags.first().is_some_and(|tag| !tag.is_ascii()) {
                problems.push(format!("line {number}: expected a word, then at most a frequency and a POS"));
            } else if word.len() > Lengths::MAX {
                problems.push(format!("line {number}: a word may not exceed {} characters", Lengths::MAX));
            } else {
                let frequency = numbers.first().and_then(|field| field.parse::<f32>().ok());
                let cost = frequency.map_or(DEFAULT_COST, |count| (LOG_TOTAL - (count + 1.0).ln()).max(1.0));
                let pos = tags.first().map_or("", |tag| intern(tag));
                list.words.entry(&word, || Entry { cost, seams: Lengths::default(), pos });
            }
        }
        (list, problems)
    }

    /// The words of these thesauri that the general lexicon lacks.
    pub fn of_thesauri<'a>(thesauri: impl Iterator<Item = &'a Thesaurus>) -> Self {
        // CILIN's longer entries are mostly phrases. A table of the user's own means every word that it has.
        const LONGEST_OF_CILIN: usize = 3;

        let mut list = Self::default();
        for thesaurus in thesauri {
            let (longest, cost) =
                if thesaurus.is_cilin { (LONGEST_OF_CILIN, RARE_COST) } else { (Lengths::MAX, DEFAULT_COST) };
            for group in thesaurus.groups() {
                let pos = match thesaurus.class(group).as_bytes() {
                    _ if !thesaurus.is_cilin => "",
                    b"Ma" => continue,
                    b"Nd" => "ns",
                    [b'A' | b'B' | b'D', _] => "n",
                    [b'F'..=b'J', _] => "v",
                    _ => "",
                };

                let words = group.words.iter().filter(|(word, _)| (2..=longest).contains(&word.chars().count()));
                for word in words.map(|(word, _)| fold(word)).filter(|word| !thesaurus.is_cilin || !general::has(word))
                {
                    list.words.entry(&word.chars().collect::<Vec<_>>(), || Entry {
                        cost,
                        seams: Lengths::default(),
                        pos,
                    });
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
    static TAGS: Mutex<std::collections::BTreeSet<&'static str>> = Mutex::new(std::collections::BTreeSet::new());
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
    fn both_layouts_are_read_in_either_script_and_a_bad_line_is_reported() {
        let (list, problems) = WordList::parse("雲端\n朱批 30 nz\n這 不是 詞\n");
        assert_eq!(list.entry(&['朱', '批']).unwrap().pos, "nz");
        assert!(list.matches(&['云', '端'])[0].contains(2));
        assert!(problems.len() == 1 && problems[0].starts_with("line 3"));
    }
}
