//! What the window needs to know of every sentence without loading it.

use serde::{Deserialize, Serialize};

use crate::corpus::{Key, Layer, LayerSet, Sentence, Status};
use crate::learning::queue;
use crate::text::{Folded, Kind};

/// Stored field by field in project files: changing it needs a migration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    #[serde(skip)]
    pub key: Key,
    pub length: u32,
    pub reviewed: u32,
    /// The layers on which some decision is only suggested. Text that is not cut into words counts as such.
    pub suggested: LayerSet,
    /// The layers on which nothing is left for the machine to say, empty tags included.
    pub settled: LayerSet,
    pub has_corrections: bool,
    pub is_flagged: bool,
    /// The layers on which a suggestion came with a file.
    pub from_file: LayerSet,
    /// Of its least sure suggestion.
    pub doubt: f32,
}

impl Summary {
    pub fn of(key: Key, sentence: &Sentence) -> Self {
        let mut summary = Self {
            key,
            length: sentence.text.chars().count() as u32,
            reviewed: sentence.reviewed_layers().count() as u32,
            has_corrections: !sentence.rejected.is_empty() || sentence.reading.is_some(),
            is_flagged: sentence.note.is_some() || !sentence.word_notes.is_empty(),
            ..Self::default()
        };
        summary.suggested.set(Layer::WORD, !sentence.is_cut());
        for (target, decision) in sentence.decisions() {
            if !decision.is_reviewed() {
                summary.suggested.set(target.layer, true);
            }

            if decision.from_file {
                summary.from_file.set(target.layer, true);
            }
            summary.has_corrections |= decision.status == Status::Corrected;
            summary.doubt = summary.doubt.max(queue::doubt(Some(decision)));
        }
        Self { settled: filled_layers(sentence).without(summary.suggested), ..summary }
    }

    /// Whether anything on these layers is left for the machine to say.
    pub fn is_open(&self, layers: LayerSet) -> bool {
        !layers.without(self.settled).is_empty()
    }

    pub fn has_suggestions(&self, layers: LayerSet) -> bool {
        !self.suggested.and(layers).is_empty()
    }

    pub fn is_done(&self, layers: LayerSet) -> bool {
        self.reviewed > 0 && !self.has_suggestions(layers)
    }
}

/// The layers that have no empty place in the sentence.
fn filled_layers(sentence: &Sentence) -> LayerSet {
    let mut filled = LayerSet::EVERY;
    for token in &sentence.tokens {
        filled = filled.and(token.decisions().map(|(layer, _)| layer).collect());
    }
    if !sentence.is_cut() {
        filled = LayerSet::default();
    }

    filled.set(Layer::SENSE, sentence.symbols.iter().all(|symbol| symbol.sense.is_some()));
    for &layer in &sentence.complete {
        filled.set(layer, true);
    }
    filled
}

/// The folded text with a space on each side of every word, for searching. Uncut text has one at every gap.
pub fn spaced_words(sentence: &Sentence) -> String {
    let (text, mut words) =
        (Folded::new(&sentence.text), String::with_capacity(sentence.text.len() * 3 / 2));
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
