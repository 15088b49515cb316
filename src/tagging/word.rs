//! What the taggers need to know of a word, worked out once.

use crate::corpus::Token;
use crate::lexicon::{Lexicon, WordId};
use crate::text::{Folded, Kind, hash};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Han,
    Number,
    /// A number and then other characters, as in a date.
    Counted,
    Latin,
    Punctuation,
}

#[derive(Clone, Copy, Debug)]
pub struct Word {
    /// The hash of the folded form.
    pub key: u64,
    pub id: Option<WordId>,
    pub start: usize,
    pub length: usize,
    pub first: char,
    pub last: char,
    /// The hashes of its first two and last two characters.
    pub head: u64,
    pub tail: u64,
    pub shape: Shape,
    /// The hash of the lexicon's POS: 0 if it has none, and 1 if the word is not there.
    pub listed_pos: u64,
}

impl Word {
    pub const BLANK: Self = Self {
        key: 0,
        id: None,
        start: 0,
        length: 0,
        first: '\0',
        last: '\0',
        head: 0,
        tail: 0,
        shape: Shape::Han,
        listed_pos: 0,
    };

    pub fn all(text: &Folded, tokens: &[Token], lexicon: &Lexicon) -> Vec<Self> {
        let lookup = lexicon.lookup();
        let word = |token: &Token| {
            let chars = &text.chars[token.span()];
            let key = hash::of_chars(chars);
            let known = lookup.known(chars, key);
            Self {
                key,
                id: known.id,
                start: token.start,
                length: chars.len(),
                first: chars[0],
                last: chars[chars.len() - 1],
                head: hash::of_chars(&chars[..chars.len().min(2)]),
                tail: hash::of_chars(&chars[chars.len().saturating_sub(2)..]),
                shape: shape(&text.kinds[token.span()]),
                listed_pos: known.pos_key,
            }
        };
        tokens.iter().map(word).collect()
    }

    pub fn span(&self) -> std::ops::Range<usize> {
        self.start..self.start + self.length
    }

    /// The shape and rough length, as part of a feature.
    pub fn outline(&self) -> u64 {
        // A mark of many code points, such as a compound emoji, is still a mark.
        let longest = if self.shape == Shape::Punctuation { 2 } else { 5 };
        self.shape as u64 * 8 + self.length.min(longest) as u64
    }
}

fn shape(kinds: &[Kind]) -> Shape {
    let is_number = |kind: &Kind| matches!(kind, Kind::Digit | Kind::Numeral);
    match (kinds.contains(&Kind::Han), kinds.iter().any(is_number)) {
        (true, true) if is_number(&kinds[0]) => Shape::Counted,
        (true, _) => Shape::Han,
        _ if kinds.contains(&Kind::Letter) => Shape::Latin,
        (_, true) => Shape::Number,
        _ => Shape::Punctuation,
    }
}
