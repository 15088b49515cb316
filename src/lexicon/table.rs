//! The rows of a word list or thesaurus that is a table, and the header that says which column is which.

use crate::text::fold;

const DELIMITERS: [char; 4] = ['\t', ',', ';', '，'];
const WORD_NAMES: [&str; 10] =
    ["word", "words", "term", "form", "token", "lemma", "词", "词语", "词条", "词汇"];

/// The cells of a line, if it has a delimiter. A quoted cell may hold one.
pub fn cells(line: &str) -> Option<Vec<String>> {
    let mut is_quoted = false;
    let bare: Vec<char> = line
        .chars()
        .filter(|&c| {
            is_quoted ^= c == '"';
            !is_quoted
        })
        .collect();
    let delimiter = DELIMITERS.into_iter().find(|delimiter| bare.contains(delimiter))?;

    let mut is_quoted = false;
    let parts = line.split(|c: char| {
        is_quoted ^= c == '"';
        c == delimiter && !is_quoted
    });
    Some(parts.map(|cell| cell.trim().trim_matches('"').trim().to_owned()).collect())
}

pub struct Header {
    names: Vec<String>,
    pub word: usize,
}

impl Header {
    /// A header names the words' column. One of `others` too, or else 詞 could be an entry like any other.
    pub fn read(cells: &[String], others: &[&str]) -> Option<Self> {
        let names: Vec<String> =
            cells.iter().map(|cell| fold(&cell.to_lowercase()).replace(' ', "_")).collect();
        let word = names.iter().position(|name| WORD_NAMES.contains(&name.as_str()))?;

        let header = Self { names, word };
        let is_header = header.places(others).next().is_some();
        is_header.then_some(header)
    }

    /// The columns with one of these names, which may be numbered, as in `class2`.
    pub fn places<'a>(&'a self, names: &'a [&str]) -> impl Iterator<Item = usize> + 'a {
        let is_named = |name: &String| {
            names.contains(&name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_'))
        };
        (0..self.names.len()).filter(move |&place| is_named(&self.names[place]))
    }
}
