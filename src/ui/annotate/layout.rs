//! Where each word, tag, sense, span and open ballot of a sentence goes.

use std::ops::Range;

use egui::{Rangef, Rect, pos2, vec2};

use super::brackets;
use crate::corpus::{Layer, Sentence, Shape, Target};
use crate::text::{Offsets, is_closing, is_opening};
use crate::ui::figure::ems;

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

    pub fn word_height(self) -> f32 {
        (self.text * 1.45).round()
    }

    pub fn tag_height(self) -> f32 {
        (self.tag * 1.35).round()
    }

    fn sense_size(self) -> egui::Vec2 {
        vec2(self.tag * 5.8, self.tag_height() + 12.0)
    }
}

/// The part of a span that lies on one line.
pub struct Bracket {
    pub target: Target,
    /// Its label's room, with the bracket along the bottom edge.
    pub rect: Rect,
    /// Whether the span starts, and whether it ends, on this line.
    pub ends: [bool; 2],
}

/// Relative to the sentence's top left corner.
pub struct Layout {
    /// The layers of tags, in the order of their rows under the words.
    pub rows: Vec<Layer>,
    /// One for each token.
    pub words: Vec<Rect>,
    /// For each symbol: where it stands in its word, and its sense with the strip of bars.
    pub symbols: Vec<[Rect; 2]>,
    pub brackets: Vec<Bracket>,
    /// For each word that is too long for a line: its index, and the stretch on each of its lines.
    pub wrapped: Vec<(usize, Vec<Range<usize>>)>,
    /// The place of each open ballot.
    pub bars: Vec<Rect>,
    pub reading: Rect,
    pub note: Rect,
    pub height: f32,
    metrics: Metrics,
}

/// What a sentence has besides its text.
pub struct Contents<'a> {
    pub layers: &'a [Layer],
    pub reading: Option<&'a str>,
    pub note: Option<&'a str>,
    /// The width that the longest tag of each word needs.
    pub tag_widths: Vec<f32>,
    /// The offset and size of each open ballot, in order.
    pub bars: Vec<(usize, egui::Vec2)>,
}

/// A layout while its lines are being added.
struct Setter<'a> {
    layout: Layout,
    sentence: &'a Sentence,
    text: Offsets<'a>,
    layers: &'a [Layer],
    right: f32,
    /// Gives the width of a piece of the text.
    measure: &'a dyn Fn(&str) -> f32,
}

impl Layout {
    pub fn new(
        sentence: &Sentence,
        contents: &Contents<'_>,
        metrics: Metrics,
        measure: &dyn Fn(&str) -> f32,
    ) -> Self {
        let layers = contents.layers;
        let layout = Self {
            rows: layers.iter().copied().filter(|layer| layer.shape == Shape::Tag).collect(),
            words: Vec::new(),
            symbols: Vec::new(),
            brackets: Vec::new(),
            wrapped: Vec::new(),
            bars: Vec::new(),
            reading: Rect::NOTHING,
            note: Rect::NOTHING,
            height: PADDING,
            metrics,
        };
        let right = (metrics.width - 22.0).max(GUTTER + 80.0);
        let mut setter =
            Setter { layout, sentence, text: Offsets::new(&sentence.text), layers, right, measure };

        let gap = (metrics.text * 0.3).round();
        let forms: Vec<&str> =
            sentence.tokens.iter().map(|token| setter.text.slice(token.span())).collect();
        let widths: Vec<f32> = forms
            .iter()
            .zip(&contents.tag_widths)
            .map(|(form, &tags)| measure(form).max(tags).min(right - GUTTER))
            .collect();
        for line in line_breaks(&forms, &widths, gap, right - GUTTER) {
            setter.add_words(&widths[line.clone()], gap);
            setter.add_brackets(line.clone());
            setter.add_senses(line.clone());
            setter.add_bars(line, &contents.bars);
        }

        setter.add_remarks(contents);
        setter.layout
    }

    /// The place of a token's tag in this row.
    pub fn tag(&self, token: usize, row: usize) -> Rect {
        let (word, height) = (self.words[token], self.metrics.tag_height());
        Rect::from_min_size(
            word.left_bottom() + vec2(-2.0, 2.0 + row as f32 * height),
            vec2(word.width() + 4.0, height),
        )
    }

    /// A word with all its tags.
    pub fn column(&self, token: usize) -> Rect {
        let word = self.words[token].expand2(vec2(2.0, 0.0));
        self.rows.len().checked_sub(1).map_or(word, |last| word.union(self.tag(token, last)))
    }

    /// What the decision at the target is about, and where it is itself shown. Either may be missing.
    pub fn rects_of(&self, sentence: &Sentence, target: Target) -> (Vec<Rect>, Vec<Rect>) {
        let token = sentence.token_index(target.at);
        match (target.layer.shape, token) {
            (Shape::Symbol, _) => {
                let rects =
                    sentence.symbol_index(target.at).and_then(|index| self.symbols.get(index));
                rects.into_iter().map(|&[in_word, sense]| (in_word, sense)).unzip()
            }
            (Shape::Span, _) => {
                let tokens = sentence.tokens.iter().zip(&self.words);
                let inside =
                    tokens.filter(|(token, _)| token.start < target.end && target.at < token.end);
                let brackets = self.brackets.iter().filter(|bracket| bracket.target == target);
                (
                    inside.map(|(_, word)| word.expand2(vec2(4.0, 0.0))).collect(),
                    brackets.map(|bracket| bracket.rect).collect(),
                )
            }
            (_, Some(token)) => {
                let row = self.rows.iter().position(|&layer| layer == target.layer);
                (
                    vec![self.column(token)],
                    vec![row.map_or(self.words[token], |row| self.tag(token, row))],
                )
            }
            (_, None) => Default::default(),
        }
    }
}

impl Setter<'_> {
    fn add_words(&mut self, widths: &[f32], gap: f32) {
        let mut x = GUTTER;
        for &width in widths {
            let (index, layout) = (self.layout.words.len(), &self.layout);
            let lines = self.wrap(self.sentence.tokens[index].span(), width);
            let size = vec2(width, layout.metrics.word_height() * lines.len() as f32);

            self.layout.words.push(Rect::from_min_size(pos2(x, self.layout.height), size));
            self.layout.wrapped.extend((lines.len() > 1).then_some((index, lines)));
            x += width + gap;
        }
    }

    fn wrap(&self, word: Range<usize>, width: f32) -> Vec<Range<usize>> {
        let (mut lines, mut start, mut used) = (Vec::new(), word.start, 0.0);
        let is_long = (self.measure)(self.text.slice(word.clone())) > width;
        for at in word.clone().filter(|_| is_long) {
            let own = (self.measure)(self.text.slice(at..at + 1));
            if used + own > width && at > start {
                lines.push(start..at);
                (start, used) = (at, 0.0);
            }
            used += own;
        }
        lines.push(start..word.end);
        lines
    }

    /// Where one character of a token stands.
    fn character(&self, index: usize, at: usize) -> Rect {
        let word = self.layout.words[index];
        let lines = self
            .layout
            .wrapped
            .iter()
            .find(|wrapped| wrapped.0 == index)
            .map_or(&[][..], |wrapped| &wrapped.1);
        let Some(row) = lines.iter().position(|line| line.contains(&at)) else {
            return Rect::from_x_y_ranges(
                self.edge(index, at)..=self.edge(index, at + 1),
                word.y_range(),
            );
        };

        let [left, right] = [at, at + 1]
            .map(|end| word.left() + (self.measure)(self.text.slice(lines[row].start..end)));
        let height = self.layout.metrics.word_height();
        Rect::from_min_size(
            pos2(left, word.top() + row as f32 * height),
            vec2(right - left, height),
        )
    }

    /// Puts each open ballot under the line, as near to its word as there is room.
    fn add_bars(&mut self, line: Range<usize>, bars: &[(usize, egui::Vec2)]) {
        const GAP: f32 = 8.0;
        let (end, mut place) =
            (self.sentence.tokens[line.end - 1].end, pos2(GUTTER, self.layout.height));
        for &(at, size) in bars[self.layout.bars.len()..].iter().take_while(|bars| bars.0 < end) {
            let under = self
                .sentence
                .token_index(at)
                .map_or(GUTTER, |index| self.character(index, at).left() - GAP);
            place.x = place.x.max(under.min(self.right - size.x));
            if place.x + size.x > self.right + 1.0 && place.x > GUTTER {
                place = pos2(GUTTER, self.layout.height);
            }

            self.layout.bars.push(Rect::from_min_size(place, size));
            self.layout.height = self.layout.height.max(place.y + size.y + GAP);
            place.x += size.x + GAP;
        }
    }

    /// Where the gap before `at` falls in a token.
    fn edge(&self, index: usize, at: usize) -> f32 {
        let (token, word) = (&self.sentence.tokens[index], self.layout.words[index]);
        let left =
            word.center().x - (self.measure)(self.text.slice(token.span())).min(word.width()) / 2.0;
        (left + (self.measure)(self.text.slice(token.start..at.min(token.end)))).min(word.right())
    }

    /// Puts the brackets over the line's words, which move down to make room.
    fn add_brackets(&mut self, line: Range<usize>) {
        let tokens = &self.sentence.tokens;
        let (mut pieces, mut extents) = (Vec::new(), Vec::new());
        for (target, span) in
            self.sentence.addressed_spans().filter(|(_, span)| self.layers.contains(&span.layer))
        {
            let mut inside = line
                .clone()
                .filter(|&index| tokens[index].start < span.end && span.start < tokens[index].end);
            let Some(first) = inside.next() else { continue };
            let last = inside.next_back().unwrap_or(first);

            let starts_here = first == 0 || tokens[first - 1].end <= span.start;
            let ends_here = tokens.get(last + 1).is_none_or(|next| next.start >= span.end);
            pieces.push((target, [starts_here, ends_here]));
            extents.push(Rangef::new(self.edge(first, span.start), self.edge(last, span.end)));
        }

        let (levels, step) = (brackets::levels(&extents), self.layout.metrics.tag_height() + 4.0);
        let room = levels.iter().max().map_or(0.0, |&highest| (highest + 1) as f32 * step);
        for (((target, ends), extent), level) in pieces.into_iter().zip(extents).zip(levels) {
            let bottom = self.layout.height + room - level as f32 * step;
            self.layout.brackets.push(Bracket {
                target,
                rect: Rect::from_x_y_ranges(extent, bottom - step..=bottom),
                ends,
            });
        }
        for word in &mut self.layout.words[line] {
            *word = word.translate(vec2(0.0, room));
        }
    }

    /// Puts each symbol's sense under the tags, as near to the symbol as there is room.
    fn add_senses(&mut self, line: Range<usize>) {
        let size = self.layout.metrics.sense_size();
        let below = self.layout.column(line.start).bottom();
        let (mut place, mut bottom) = (pos2(GUTTER, below), below);
        let is_shown = self.layers.iter().any(|layer| layer.shape == Shape::Symbol);

        for index in line.filter(|_| is_shown) {
            let end = self.sentence.tokens[index].end;
            for symbol in self.sentence.symbols[self.layout.symbols.len()..]
                .iter()
                .take_while(|symbol| symbol.at < end)
            {
                let in_word = self.character(index, symbol.at);
                place.x = place.x.max((in_word.center().x - size.x / 2.0).min(self.right - size.x));
                if place.x + size.x > self.right + 1.0 {
                    place = pos2(GUTTER, place.y + size.y);
                }

                self.layout.symbols.push([in_word, Rect::from_min_size(place, size)]);
                (place.x, bottom) = (place.x + size.x, place.y + size.y);
            }
        }
        self.layout.height = bottom + 5.0;
    }

    fn add_remarks(&mut self, contents: &Contents<'_>) {
        let (layout, width) = (&mut self.layout, self.right - GUTTER);
        let metrics = layout.metrics;
        // Both have a few words before them.
        let lines = |text: Option<&str>| {
            text.map_or(0.0, |text| ((ems(text) + 4.0) * (metrics.tag + 1.0) / width).ceil())
        };

        for (place, lines) in [
            (&mut layout.reading, lines(contents.reading)),
            (&mut layout.note, lines(contents.note)),
        ] {
            *place = Rect::from_min_size(
                pos2(GUTTER, layout.height),
                vec2(width, lines * (metrics.tag_height() + 3.0)),
            );
            layout.height = place.bottom();
        }

        layout.height = (layout.height + PADDING - 3.0).max(metrics.word_height() + PADDING * 2.0);
    }
}

/// The words of each line. No line starts with closing punctuation or ends with opening, unless it has no other choice.
fn line_breaks(forms: &[&str], widths: &[f32], gap: f32, room: f32) -> Vec<Range<usize>> {
    let (mut lines, mut start) = (Vec::new(), 0);
    while start < forms.len() {
        let mut used = -gap;
        let overflows = |&index: &usize| {
            used += gap + widths[index];
            used > room && index > start
        };

        let full = (start..forms.len()).find(overflows).unwrap_or(forms.len());
        let may_break = |&at: &usize| {
            at == forms.len()
                || (!forms[at].starts_with(is_closing) && !forms[at - 1].ends_with(is_opening))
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
        assert_eq!(
            line_breaks(&["甲", "乙", "丙", "。", "丁"], &[10.0; 5], 0.0, 30.0),
            [0..2, 2..5]
        );
        assert_eq!(line_breaks(&["甲", "乙", "「", "丙"], &[10.0; 4], 0.0, 30.0), [0..2, 2..4]);
    }
}
