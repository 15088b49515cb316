//! What a format must say about itself, and the start of a file by which it is recognised.

use std::collections::BTreeSet;

use anyhow::Result;

use super::record::Record;
use super::sink::Sink;
use crate::corpus::{Layer, Schema, Shape};
use crate::text::Input;

const LINES_LOOKED_AT: usize = 200;

pub struct Spec {
    /// For `--from` and `--to`.
    pub name: &'static str,
    pub extension: &'static str,
    pub detect: fn(&Start<'_>) -> bool,
    pub read: fn(&mut Input, &mut Sink<'_>) -> Result<()>,
    pub write: fn(&Record<'_>, &mut String) -> Result<()>,
    pub is_writable: bool,
    /// What stands before the first sentence, given the added layers that will be written.
    pub header: fn(&Schema, &[Layer]) -> String,
    pub footer: &'static str,
    /// `None` for the formats that give everything back.
    pub leaves_out: Option<&'static str>,
    /// The shapes of the added layers that it has a place for.
    pub holds: &'static [Shape],
    /// Whether the header names the layers, so that none can be added after it.
    pub declares_layers: bool,
    /// Whether it has no way to leave a stretch of text undecided.
    pub needs_every_word: bool,
    /// Whether its offsets count from the start of the document.
    pub counts_through: bool,
    /// Whether UTF-8 needs a byte-order mark to be recognised.
    pub wants_mark: bool,
    /// Whether it has a place for suggestions, apart from annotations.
    pub has_predictions: bool,
}

impl Spec {
    /// What most formats are like. The names and functions are always a format's own.
    pub const USUAL: Self = Self {
        name: "",
        extension: "txt",
        detect: |_| false,
        read: |_, _| anyhow::bail!("this format cannot be read"),
        write: |_, _| anyhow::bail!("this format cannot be written"),
        is_writable: true,
        header: |_, _| String::new(),
        footer: "",
        leaves_out: None,
        holds: &[Shape::Tag, Shape::Span],
        declares_layers: false,
        needs_every_word: false,
        counts_through: false,
        wants_mark: false,
        has_predictions: false,
    };

    pub const READ_ONLY: Self = Self { is_writable: false, ..Self::USUAL };
}

#[derive(Clone, Copy)]
pub struct Format(pub(super) &'static Spec);

impl std::ops::Deref for Format {
    type Target = Spec;

    fn deref(&self) -> &Spec {
        self.0
    }
}

impl PartialEq for Format {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl std::fmt::Debug for Format {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(self.name)
    }
}

/// Whether the line is only an SGML tag or one short element, as treebanks and vertical text have between sentences.
pub fn is_markup(line: &str) -> bool {
    let Some(inner) = line.trim().strip_prefix('<').and_then(|rest| rest.strip_suffix('>')) else {
        return false;
    };
    let is_element = inner.matches('<').count() == 1 && inner.is_ascii() && inner.contains("</");
    inner.starts_with(|c: char| c.is_ascii_alphabetic() || "/?!".contains(c))
        && (!inner.contains('<') || is_element)
}

pub struct Start<'a> {
    pub head: &'a str,
    /// The first lines that are not blank.
    pub lines: Vec<&'a str>,
    /// In lower case.
    name: String,
}

impl<'a> Start<'a> {
    pub fn new(head: &'a str, name: &str) -> Self {
        let lines = head
            .split(['\n', '\r'])
            .filter(|line| !line.trim().is_empty())
            .take(LINES_LOOKED_AT)
            .collect();
        Self { head, lines, name: name.to_lowercase() }
    }

    /// The first lines that are neither markup nor comments.
    pub fn content(&self) -> impl Iterator<Item = &'a str> {
        self.lines.iter().copied().filter(|line| !is_markup(line) && !line.starts_with("# "))
    }

    pub fn first_line(&self) -> &'a str {
        self.lines.first().map_or("", |line| line.trim())
    }

    pub fn has_extension(&self, extension: &str) -> bool {
        self.name.trim_end_matches(".gz").ends_with(extension)
    }

    /// Whether these are the first two characters that are not white space.
    pub fn opens_with(&self, first: char, second: char) -> bool {
        self.head
            .trim_start()
            .strip_prefix(first)
            .is_some_and(|rest| rest.trim_start().starts_with(second))
    }

    /// Most words carry a tag. Where each stands alone on its line, the tags must also recur: 台北(Taipei) is text.
    pub fn is_tagged(&self, looks_tagged: impl Fn(&str) -> bool) -> bool {
        let words_of = |line: &'a str| line.split_whitespace().take(100);
        let words: Vec<&str> = self.content().flat_map(words_of).collect();
        let tagged: Vec<&str> = words.iter().copied().filter(|word| looks_tagged(word)).collect();

        let has_pair =
            |line: &&'a str| words_of(line).filter(|word| looks_tagged(word)).count() > 1;
        let endings: BTreeSet<_> =
            tagged.iter().map(|word| word.rsplit(|c: char| !c.is_ascii()).next()).collect();
        tagged.len() * 3 > words.len() * 2
            && (self.lines.iter().any(has_pair) || endings.len() * 2 <= tagged.len())
    }
}
