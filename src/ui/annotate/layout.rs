//! Where each word, tag and sense of a sentence goes. It depends on the text alone, so nothing moves when a tag changes.

use egui::{Rect, pos2, vec2};

use crate::corpus::{Layer, Sentence, Target};
use crate::text::{Offsets, is_closing, is_opening};

pub const GUTTER: f32 = 64.0;
const PADDING: f32 = 9.0;

/// Sizes that follow from the text size.
#[derive(Clone, Copy)]
pub struct Metrics {
    pub text: f32,
    pub tag: f32,
    pub width: f32,
}

impl Metrics {
    pub fn new(text: f32, width: f32) -> Self {
        Self { text, tag: (text * 0.56).max(11.0).round(), width }
    }

    fn word_height(self) -> f32 {
        (self.text * 1.45).round()
    }

    pub fn tag_height(self) -> f32 {
        (self.tag * 1.35).round()
    }

    fn sense_size(self) -> egui::Vec2 {
        vec2(self.tag * 5.8, self.tag_height() + 12.0)
    }
}

/// Relative to the sentence's top left corner.
pub struct Layout {
    /// For each token: the word, its POS and its class.
    pub tokens: Vec<[Rect; 3]>,
    /// For each symbol: where it stands in its word, and its sense with the strip of bars.
    pub symbols: Vec<[Rect; 2]>,
    pub reading: Rect,
    pub note: Rect,
    pub height: f32,
}

impl Layout {
    /// `measure` gives the width of a piece of the text.
    pub fn new(sentence: &Sentence, has_reading: bool, metrics: Metrics, measure: impl Fn(&str) -> f32) -> Self {
        let (text, right) = (Offsets::new(&sentence.text), (metrics.width - 22.0).max(GUTTER + 80.0));
        let (gap, sense) = ((metrics.text * 0.3).round(), metrics.sense_size());
        let forms: Vec<&str> = sentence.tokens.iter().map(|token| text.slice(token.span())).collect();
        let widths: Vec<f32> =
            forms.iter().map(|form| measure(form).max(metrics.tag * 1.9).min(right - GUTTER)).collect();
        let mut layout = Self {
            tokens: Vec::new(),
            symbols: Vec::new(),
            reading: Rect::NOTHING,
            note: Rect::NOTHING,
            height: PADDING,
        };
        let mut symbols = sentence.symbols.iter().peekable();
        for line in line_breaks(&forms, &widths, gap, right - GUTTER) {
            let (mut x, top) = (GUTTER, layout.height);
            let below = top + metrics.word_height() + metrics.tag_height() * 2.0 + 2.0;
            let (mut sense_at, mut bottom) = (pos2(GUTTER, below), below);
            for index in line {
                let word = Rect::from_min_size(pos2(x, top), vec2(widths[index], metrics.word_height()));
                let tag = |row: f32| {
                    Rect::from_min_size(
                        word.left_bottom() + vec2(-2.0, 2.0 + row * metrics.tag_height()),
                        vec2(word.width() + 4.0, metrics.tag_height()),
                    )
                };
                layout.tokens.push([word, tag(0.0), tag(1.0)]);
                let token = &sentence.tokens[index];
                while let Some(symbol) = symbols.next_if(|symbol| symbol.at < token.end) {
                    let edge = |at: usize| {
                        word.center().x - measure(forms[index]).min(word.width()) / 2.0
                            + measure(text.slice(token.start..at))
                    };
                    let in_word = Rect::from_x_y_ranges(
                        edge(symbol.at).min(word.right())..=edge(symbol.at + 1).min(word.right()),
                        word.y_range(),
                    );
                    sense_at.x = sense_at.x.max((in_word.center().x - sense.x / 2.0).min(right - sense.x));
                    if sense_at.x + sense.x > right + 1.0 {
                        sense_at = pos2(GUTTER, sense_at.y + sense.y);
                    }
                    layout.symbols.push([in_word, Rect::from_min_size(sense_at, sense)]);
                    (sense_at.x, bottom) = (sense_at.x + sense.x, sense_at.y + sense.y);
                }
                x += widths[index] + gap;
            }
            layout.height = bottom + 5.0;
        }
        // Numbers take more characters to say than to write.
        let spoken =
            text.end() + sentence.text.chars().filter(|c| c.is_numeric()).count() / 2 + sentence.symbols.len() + 4;
        let reading_lines =
            if has_reading { (spoken as f32 * (metrics.tag + 1.0) / (right - GUTTER)).ceil() } else { 0.0 };
        for (place, lines) in
            [(&mut layout.reading, reading_lines), (&mut layout.note, f32::from(sentence.note.is_some()))]
        {
            *place = Rect::from_min_size(
                pos2(GUTTER, layout.height),
                vec2(right - GUTTER, lines * (metrics.tag_height() + 3.0)),
            );
            layout.height = place.bottom();
        }
        layout.height = (layout.height + PADDING - 3.0).max(metrics.word_height() + PADDING * 2.0);
        layout
    }

    pub fn rect_of(&self, sentence: &Sentence, target: Target) -> Option<Rect> {
        match target.layer {
            Layer::Sense => {
                self.symbols.get(sentence.symbol_index(target.at)?).map(|[in_word, sense]| in_word.union(*sense))
            }
            _ => self.tokens.get(sentence.token_index(target.at)?).map(|[word, _, class]| word.union(*class)),
        }
    }
}

/// The words of each line. No line starts with closing punctuation or ends with opening, unless it has no other choice.
fn line_breaks(forms: &[&str], widths: &[f32], gap: f32, room: f32) -> Vec<std::ops::Range<usize>> {
    let (mut lines, mut start) = (Vec::new(), 0);
    while start < forms.len() {
        let mut used = -gap;
        let overflows = |&index: &usize| {
            used += gap + widths[index];
            used > room && index > start
        };
        let full = (start..forms.len()).find(overflows).unwrap_or(forms.len());
        let may_break = |&at: &usize| {
            at == forms.len() || (!forms[at].starts_with(is_closing) && !forms[at - 1].ends_with(is_opening))
        };
        let end = (start + 1..=full).rev().find(may_break).unwrap_or(full);
        lines.push(start..end);
        start = end;
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn closing_punctuation_takes_its_word_to_the_next_line() {
        assert_eq!(line_breaks(&["甲", "乙", "丙", "。", "丁"], &[10.0; 5], 0.0, 30.0), [0..2, 2..5]);
        assert_eq!(line_breaks(&["甲", "乙", "「", "丙"], &[10.0; 4], 0.0, 30.0), [0..2, 2..4]);
    }
}
