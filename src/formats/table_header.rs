//! The header row of a table, and which column is which.

use super::roles::{Role, Roles};
use super::{cells, chunks};
use crate::text::fold;

/// Each column's name, then the other names that it is read under.
pub const COLUMNS: [&[&str]; 12] = [
    &["sentence", "sent_id", "sentence_id", "句号", "sentence_#"],
    &["start"],
    &["end"],
    &["form", "word", "token", "词", "词语"],
    &["pos", "词性"],
    &["sem", "class", "义类"],
    &["senses"],
    &["word_status"],
    &["pos_status"],
    &["sem_status"],
    &["annotators"],
    &["text", "文本", "句子"],
];
pub const SENTENCE: usize = 0;
pub const START: usize = 1;
pub const END: usize = 2;
pub const FORM: usize = 3;
pub const POS: usize = 4;
pub const SEM: usize = 5;
pub const SENSES: usize = 6;
pub const STATUSES: usize = 7;
pub const ANNOTATORS: usize = 10;
pub const TEXT: usize = 11;
/// After those come the spans, then the tag and status of each added layer.
pub const SPANS_PLACE: usize = COLUMNS.len();

/// An added layer of tags has two columns, named with these and its own name.
pub const TAG_PREFIX: &str = "tag:";
pub const STATUS_PREFIX: &str = "status:";
/// The spans of all layers, on a sentence's first row.
pub const SPANS: &str = "zhupi_spans";

/// Where there is no column of words or of `text`, the first of these holds the text.
const OTHER_TEXT_NAMES: [&str; 22] = [
    "sentence",
    "text_a",
    "sentence1",
    "sentence_a",
    "content",
    "review",
    "comment",
    "transcript",
    "transcription",
    "utterance",
    "body",
    "message",
    "question",
    "query",
    "title",
    "内容",
    "正文",
    "评论",
    "语料",
    "例句",
    "原文",
    "文字",
];
const ROLES: [(Role, usize); 5] = [
    (Role::Sentence, SENTENCE),
    (Role::Form, FORM),
    (Role::Pos, POS),
    (Role::Sem, SEM),
    (Role::Text, TEXT),
];
const MOST_TITLE_LINES: usize = 10;
const CHARS_LOOKED_AT: usize = 20_000;

pub struct Header {
    /// As written.
    pub names: Vec<String>,
    /// The names of the added layers.
    pub layers: Vec<String>,
    pub delimiter: u8,
    /// How many lines stand above it.
    pub line: usize,
    /// Where each of our columns is in the file.
    pub places: Vec<Option<usize>>,
    /// The column of BIO tags.
    pub chunks: Option<usize>,
    /// Whether a space follows each delimiter, in which case white space round a cell is no part of it.
    pub is_spaced: bool,
}

impl Header {
    fn read(text: &str, line: usize, delimiter: u8) -> Self {
        let names: Vec<String> = text
            .split(char::from(delimiter))
            .map(|cell| cell.trim().trim_matches('"').trim().to_owned())
            .collect();
        let folded: Vec<String> =
            names.iter().map(|cell| fold(cell).to_lowercase().replace(' ', "_")).collect();
        let mut places = COLUMNS
            .map(|known| folded.iter().position(|cell| known.contains(&cell.as_str())))
            .to_vec();
        if places[FORM].or(places[TEXT]).is_none() {
            places[TEXT] = OTHER_TEXT_NAMES
                .iter()
                .find_map(|name| folded.iter().position(|cell| cell == name));
        }

        // Where a row is a sentence, its id and class are only kept.
        if places[FORM].or(places[START]).is_none() {
            (places[SENTENCE], places[POS], places[SEM]) = (None, None, None);
        }

        let place_of = |name: &str| names.iter().position(|cell| cell == name);
        let layers: Vec<&str> =
            names.iter().filter_map(|cell| cell.strip_prefix(TAG_PREFIX)).collect();
        places.push(place_of(SPANS));
        for name in &layers {
            places.extend(
                [TAG_PREFIX, STATUS_PREFIX].map(|prefix| place_of(&format!("{prefix}{name}"))),
            );
        }

        let layers = layers.into_iter().map(cells::unescape).collect();
        let is_spaced = text.contains(&format!("{} ", char::from(delimiter)));
        Self { names, layers, delimiter, line, places, chunks: None, is_spaced }
    }

    fn width(&self) -> usize {
        self.places.iter().flatten().count()
    }

    /// The columns that mean nothing here, with their places.
    pub fn others(&self) -> impl Iterator<Item = (usize, &str)> {
        let all = self.names.iter().map(String::as_str).enumerate();
        all.filter(|(place, name)| {
            !name.is_empty() && !self.places.contains(&Some(*place)) && self.chunks != Some(*place)
        })
    }

    /// Whether the row could hardly be running text.
    pub fn is_unmistakable(&self) -> bool {
        let is_name = |name: &str| {
            let is_short_cell = self.delimiter == b'\t' && name.chars().count() <= 8;
            is_short_cell
                || (name.len() <= 24
                    && name.chars().all(|c| c.is_ascii_alphanumeric() || "_ ".contains(c)))
        };
        let has_others = self.others().next().is_some();
        self.width() > 1
            || (self.line == 0
                && !self.is_spaced
                && has_others
                && self.others().all(|other| is_name(other.1)))
    }

    pub fn roles(&self) -> Roles {
        let role = |place: usize| {
            let known = ROLES
                .iter()
                .find(|(_, column)| self.places[*column] == Some(place))
                .map(|known| known.0);
            known.or((self.chunks == Some(place)).then_some(Role::Spans)).unwrap_or_default()
        };
        Roles::new((0..self.names.len()).map(role))
    }

    fn give_roles(&mut self, roles: Roles) {
        for (role, column) in ROLES {
            self.places[column] = roles.place(role);
        }
        self.chunks = roles.place(Role::Spans);
    }

    fn find_chunks(&mut self, rows: &[&str]) {
        let holds_chunks = |place: &usize| {
            let cells =
                rows.iter().filter_map(|row| row.split(char::from(self.delimiter)).nth(*place));
            let tags: Vec<_> = cells.map(|cell| chunks::split(cell.trim())).collect();
            tags.iter().flatten().count() * 10 >= tags.len() * 8
                && tags.iter().flatten().any(|tag| !tag.1.is_empty())
        };
        let found = self.others().map(|other| other.0).find(holds_chunks);
        self.chunks = found.filter(|_| self.places[FORM].is_some());
    }
}

/// The header row, which may stand under a title. With `roles`, its names need not be known ones.
pub fn find(head: &str, roles: Option<Roles>) -> Option<Header> {
    let head = head.chars().take(CHARS_LOOKED_AT).collect::<String>().replace("\r\n", "\n");
    let lines: Vec<&str> = head.split(['\n', '\r']).collect();
    let readings = |line: usize| {
        [b'|', b'\t', b';', b',']
            .map(|delimiter| Header::read(lines[line], line, delimiter))
            .into_iter()
    };

    let known = (0..lines.len().min(MOST_TITLE_LINES)).find_map(|line| {
        let usable =
            readings(line).filter(|header| header.places[FORM].or(header.places[TEXT]).is_some());
        usable.max_by_key(Header::width)
    });
    let mut header =
        known.or_else(|| roles.and(readings(0).max_by_key(|header| header.names.len())))?;

    match roles {
        Some(roles) => header.give_roles(roles),
        None => header.find_chunks(&lines[header.line + 1..]),
    }
    Some(header)
}
