//! A sentence with its tags and bars, set for the window or as a figure.

use std::ops::Range;

use egui::{Align, Rect, Vec2};

use super::layout::{Contents, GUTTER, Layout, Metrics};
use crate::corpus::{Decision, Schema, Sentence, SetId, Shape, Target};
use crate::learning::queue::is_doubtful;
use crate::ui::figure::{self, Figure, ems};
use crate::ui::labels;
use crate::ui::theme::{LIGHT, Palette};
use crate::workbench::{Shown, Workbench};

const FIGURE_WIDTH: f32 = 900.0;
const FIGURE_TEXT: f32 = 22.0;

pub struct Setting {
    pub layout: Layout,
    /// One for each of the layout's bars.
    pub bars: Vec<(Target, Figure)>,
    pub note: Option<String>,
    /// That of the sentence's script.
    pub font: egui::FontId,
}

/// A tag as it stands in the text.
pub fn tag_text(schema: &Schema, set: SetId, decision: &Decision) -> String {
    labels::short(schema, set, decision.tag) + if is_doubtful(decision) { "?" } else { "" }
}

/// A symbol is shown in its context, and marked, since its neighbours may be symbols too.
fn title(sentence: &Sentence, target: Target, span: Range<usize>) -> String {
    const CONTEXT: usize = 3;
    if target.layer.shape != Shape::Symbol {
        return sentence.slice(span);
    }

    let before = sentence.slice(span.start.saturating_sub(CONTEXT)..span.start);
    let after = sentence.slice(span.end..span.end + CONTEXT);
    format!("{before}[{}]{after}", sentence.slice(span))
}

impl Setting {
    /// With a palette, the ballots are open.
    pub fn new(
        shown: &Shown,
        bench: &Workbench,
        metrics: Metrics,
        open: Option<Palette>,
        measure: &dyn Fn(&str) -> f32,
    ) -> Self {
        let (sentence, schema, layers) = (&shown.sentence, &bench.project.schema, bench.layers());

        // Every word has room for a short tag and its question mark, so that most corrections move nothing.
        let mut tag_widths = vec![metrics.tag * 2.5; sentence.tokens.len()];
        for (width, token) in tag_widths.iter_mut().zip(&sentence.tokens) {
            for (layer, decision) in token.tags().filter(|(layer, _)| layers.contains(layer)) {
                *width = width.max(
                    (ems(&labels::short(schema, SetId::Of(layer), decision.tag)) + 0.5)
                        * metrics.tag,
                );
            }
        }

        let mut bars = Vec::new();
        if let Some(palette) = open {
            for (target, ballot) in shown
                .ballots(&bench.engine, bench.method())
                .iter()
                .filter(|open| layers.contains(&open.0.layer))
            {
                let (Some(set), Some(span)) = (sentence.tag_set(*target), sentence.span(*target))
                else {
                    continue;
                };
                let about = title(sentence, *target, span);
                bars.push((
                    *target,
                    figure::small_bars(
                        &about,
                        ballot,
                        |tag| labels::short(schema, set, tag),
                        palette,
                    ),
                ));
            }
        }

        let note = sentence.all_notes();
        let contents = Contents {
            layers: &layers,
            reading: shown.reading(&bench.engine),
            note: note.as_deref(),
            tag_widths,
            bars: bars.iter().map(|(target, figure)| (target.at, figure.size())).collect(),
        };
        Self {
            layout: Layout::new(sentence, &contents, metrics, measure),
            bars,
            note,
            font: crate::ui::fonts::for_text(&sentence.text, metrics.text),
        }
    }
}

/// On light paper, whatever the theme.
pub fn picture(shown: &Shown, bench: &Workbench) -> Figure {
    let (sentence, schema) = (&shown.sentence, &bench.project.schema);
    let metrics = Metrics::new(FIGURE_TEXT, FIGURE_WIDTH);
    let Setting { layout, bars, .. } =
        Setting::new(shown, bench, metrics, Some(LIGHT), &|text| ems(text) * FIGURE_TEXT);

    let mut figure = Figure::new(Vec2::new(FIGURE_WIDTH - GUTTER, layout.reading.top()), LIGHT);
    let placed = |rect: Rect| rect.translate(Vec2::new(-GUTTER, 0.0));
    let tag = |figure: &mut Figure, rect: Rect, set: SetId, decision: &Decision| {
        figure.text(
            placed(rect).center(),
            Align::Center,
            tag_text(schema, set, decision),
            metrics.tag,
            LIGHT.for_decision(decision),
        );
    };

    for (index, token) in sentence.tokens.iter().enumerate() {
        let word = placed(layout.words[index]);
        let wrapped = layout.wrapped.iter().find(|wrapped| wrapped.0 == index);
        for (row, line) in
            wrapped.map_or(vec![token.span()], |wrapped| wrapped.1.clone()).into_iter().enumerate()
        {
            let middle =
                word.center_top() + Vec2::new(0.0, (row as f32 + 0.5) * metrics.word_height());
            figure.text(middle, Align::Center, sentence.slice(line), FIGURE_TEXT, LIGHT.ink);
        }
        figure.line([word.left_bottom(), word.right_bottom()], 1.0, LIGHT.rule);

        for (row, &layer) in layout.rows.iter().enumerate() {
            if let Some(decision) = token.decision(layer) {
                tag(&mut figure, layout.tag(index, row), SetId::Of(layer), decision);
            }
        }
    }

    for bracket in &layout.brackets {
        let (Some(decision), rect) = (sentence.decision(bracket.target), placed(bracket.rect))
        else {
            continue;
        };
        figure.line([rect.left_bottom(), rect.right_bottom()], 1.3, LIGHT.for_decision(decision));
        tag(&mut figure, bracket.rect, SetId::Of(bracket.target.layer), decision);
    }
    for (symbol, [_, place]) in sentence.symbols.iter().zip(&layout.symbols) {
        if let Some(decision) = &symbol.sense {
            tag(&mut figure, *place, SetId::Senses(symbol.kind), decision);
        }
    }

    for ((_, bars), place) in bars.into_iter().zip(&layout.bars) {
        figure.include(bars, placed(*place).min.to_vec2());
    }
    figure
}
