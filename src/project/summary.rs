//! What the window needs to know of every sentence without loading it.

use serde::{Deserialize, Serialize};

use crate::corpus::{Key, Sentence, Status};
use crate::learning::queue;
use crate::text::{Folded, Kind};

/// Stored field by field in project files: changing it needs a migration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    #[serde(skip)]
    pub key: Key,
    pub length: u32,
    pub reviewed: u32,
    /// Whether some decision is only suggested, or some text is not cut into words.
    pub has_suggestions: bool,
    /// Whether anything is left for the machine to say, empty tags included.
    pub is_open: bool,
    pub has_corrections: bool,
    pub is_flagged: bool,
    /// Of its least sure suggestion.
    pub doubt: f32,
}

impl Summary {
    pub fn of(key: Key, sentence: &Sentence) -> Self {
        let is_uncut = !sentence.is_cut();
        let mut summary = Self {
            key,
            length: sentence.text.chars().count() as u32,
            has_suggestions: is_uncut,
            is_open: is_uncut || queue::open_targets(sentence).next().is_some(),
            is_flagged: sentence.note.is_some(),
            ..Self::default()
        };
        for (_, decision) in sentence.decisions() {
            summary.reviewed += u32::from(decision.is_reviewed());
            summary.has_suggestions |= !decision.is_reviewed();
            summary.has_corrections |= decision.status == Status::Corrected;
            summary.doubt = summary.doubt.max(queue::doubt(Some(decision)));
        }
        summary
    }

    pub fn is_done(&self) -> bool {
        self.reviewed > 0 && !self.has_suggestions
    }
}

/// The folded text with a space on each side of every word, for searching. Uncut text has one at every gap.
pub fn spaced_words(sentence: &Sentence) -> String {
    let (text, mut words) = (Folded::new(&sentence.text), String::with_capacity(sentence.text.len() * 3 / 2));
    let mut tokens = sentence.tokens.iter().peekable();
    for at in (0..text.len()).filter(|&at| text.kinds[at] != Kind::Space) {
        while tokens.next_if(|token| token.end <= at).is_some() {}
        if tokens.peek().is_none_or(|token| token.start >= at) {
            words.push(' ');
        }
        words.push(text.chars[at]);
    }
    words + " "
}
