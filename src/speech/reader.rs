//! Walks a sentence, copying its text and reading out what is not text.

use std::ops::Range;

use super::Piece;
use crate::corpus::{Schema, Sentence, SetId, Tag};
use crate::text::{Folded, Script};

/// The amount being read, which may be a range.
#[derive(Default)]
pub struct Opening {
    /// Where its reading starts.
    pub piece: usize,
    /// Where its last number ends in the text.
    pub reaches: usize,
}

pub struct Reader<'a> {
    pub text: Folded,
    pub script: Script,
    /// The sense of each character that is a symbol.
    senses: Vec<Option<&'a Tag>>,
    /// The same for each sign, and for the last digit of each number.
    signs: Vec<Option<&'a Tag>>,
    /// Where the last group of a telephone number ended.
    pub dialled_to: Option<usize>,
    pub pieces: Vec<Piece>,
    pub opening: Opening,
}

impl<'a> Reader<'a> {
    pub fn new(sentence: &Sentence, schema: &'a Schema, script: Script) -> Self {
        let text = Folded::new(&sentence.text);
        let (mut senses, mut signs) = (vec![None; text.len()], vec![None; text.len()]);
        for symbol in &sentence.symbols {
            let tag = symbol
                .sense
                .and_then(|sense| schema.set(SetId::Senses(symbol.kind)).get(sense.tag));
            let is_sign = schema.symbols.get(symbol.kind).is_some_and(|kind| kind.is_sign)
                && tag.is_some_and(|tag| tag.reading.is_empty());
            let list = if is_sign || text.chars[symbol.at].is_ascii_digit() {
                &mut signs
            } else {
                &mut senses
            };
            list[symbol.at] = tag;
        }
        Self {
            text,
            script,
            senses,
            signs,
            dialled_to: None,
            pieces: Vec::new(),
            opening: Opening::default(),
        }
    }

    pub fn read(mut self) -> Vec<Piece> {
        let mut at = 0;
        while at < self.text.len() {
            at = match self.senses[at] {
                _ if self.is_digit(at) => self.read_number(at),
                Some(sense) => self.read_symbol(at, sense),
                None => self.read_money(at).unwrap_or_else(|| self.read_other(at)),
            };
        }
        self.pieces
    }

    fn read_number(&mut self, at: usize) -> usize {
        let special = [
            Self::read_chain,
            Self::read_dotted_date,
            Self::read_money,
            Self::read_shorthand,
            Self::read_digit_date,
        ];
        special.iter().find_map(|read| read(self, at)).unwrap_or_else(|| self.read_quantity(at))
    }

    /// The sense of a sign, or of the number whose last digit this is. Empty where none was decided.
    pub fn sign(&self, at: usize) -> &'a str {
        self.signs.get(at).copied().flatten().map_or("", |tag| &tag.origin)
    }

    pub fn say(&mut self, words: impl Into<String>) {
        self.pieces.push(Piece::Spoken(words.into()));
    }

    pub fn copy(&mut self, span: Range<usize>) {
        let written = self.text.as_written(span);
        match self.pieces.last_mut() {
            Some(Piece::Written(earlier)) => *earlier += &written,
            _ => self.pieces.push(Piece::Written(written)),
        }
    }

    fn pause(&mut self, is_long: bool) {
        if !matches!(self.pieces.last(), Some(Piece::Pause { .. })) {
            self.pieces.push(Piece::Pause { is_long });
        }
    }

    pub fn char(&self, at: usize) -> char {
        self.text.chars.get(at).copied().unwrap_or('\0')
    }

    pub fn is_digit(&self, at: usize) -> bool {
        self.char(at).is_ascii_digit()
    }

    /// The name that the symbol's sense was created with. A sense with a reading of its own has no other part to play.
    pub fn sense(&self, at: usize) -> &'a str {
        self.senses
            .get(at)
            .copied()
            .flatten()
            .filter(|tag| tag.reading.is_empty())
            .map_or("", |tag| &tag.origin)
    }

    /// The first place from `at` on that is not a space.
    pub fn skip_spaces(&self, at: usize) -> usize {
        (at..).find(|&index| self.char(index) != ' ').unwrap_or(at)
    }

    /// The place of the last character before `at` that is not a space.
    pub fn previous(&self, at: usize) -> usize {
        (0..at).rev().find(|&index| self.char(index) != ' ').unwrap_or(usize::MAX)
    }

    /// The length of the first of these space-separated words that stands at `at`.
    pub fn word_at(&self, at: usize, words: &str) -> Option<usize> {
        let stands = |word: &&str| (at..).zip(word.chars()).all(|(index, c)| self.char(index) == c);
        words.split(' ').find(stands).map(|word| word.chars().count())
    }

    /// Whether one of these space-separated words stands within `reach` characters before `at`.
    pub fn follows(&self, at: usize, reach: usize, words: &str) -> bool {
        let before = self.text.slice(at.saturating_sub(reach)..at);
        words.split(' ').any(|word| before.contains(word))
    }

    fn read_symbol(&mut self, at: usize, tag: &Tag) -> usize {
        let next = self.skip_spaces(at + 1);
        let after_number = self.number_end(next);
        let is_traditional = self.script == Script::Traditional;
        let words = match self.sense(at) {
            _ if !tag.reading.is_empty() => {
                self.pieces.push(Piece::Written(tag.reading.clone()));
                return at + 1;
            }
            "interval" if is_traditional => "至",
            "interval" => "到",
            "versus" => "比",
            "minus" => "减",
            "per" => "每",
            "path" => "斜线",
            "fraction" => "除以",
            "figure" if self.word_at(after_number, "室 房").is_some() => "杠",
            "figure" if is_traditional || self.follows(at, 8, "图 表 例 式 第 题 附件") => {
                "之"
            }
            "figure" => "杠",
            "negative" => {
                // The unit of -25~-15℃ stands after the second number.
                let second = after_number + 1 + usize::from(self.char(after_number + 1) == '-');
                let after_number = if self.joins_range(after_number) {
                    self.number_end(second)
                } else {
                    after_number
                };
                let is_temperature =
                    self.word_at(self.skip_spaces(after_number), "℃ °C 摄氏度").is_some()
                        || (self.char(after_number) == '度' && self.follows(at, 20, "温"));
                if is_temperature && !self.follows(at, 2, "零下") { "零下" } else { "负" }
            }
            // The paper gives these the longer pause.
            sense => {
                self.pause(matches!(sense, "version" | "other" | "punctuation" | "expression"));
                return at + 1;
            }
        };
        self.say(words);
        at + 1
    }
}
