//! Drawing one sentence, and taking its clicks.

use egui::text::{LayoutJob, TextFormat, TextWrapping};
use egui::{
    Align2, Color32, FontId, Pos2, Rect, Response, Sense, Shape, Stroke, StrokeKind, Ui,
    WidgetInfo, pos2, vec2,
};

use super::layout::{Bracket, GUTTER, Layout, Metrics};
use super::picture::{Setting, tag_text};
use crate::corpus::{self, Decision, Key, Layer, Status, Target};
use crate::learning::queue::is_doubtful;
use crate::text::Offsets;
use crate::ui::command::Command;
use crate::ui::request::Scene;
use crate::ui::strings::{layer_name, tr, trf};
use crate::ui::theme::Palette;
use crate::ui::widgets::menu_item;
use crate::workbench::{Action, Cursor, Shown};

pub struct SentenceView<'a> {
    pub key: Key,
    pub shown: &'a Shown,
    pub setting: &'a Setting,
    pub layout: &'a Layout,
    pub origin: Pos2,
    pub metrics: Metrics,
    pub palette: Palette,
}

impl SentenceView<'_> {
    fn placed(&self, rect: Rect) -> Rect {
        rect.translate(self.origin.to_vec2())
    }

    pub fn show(&self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let Self { palette, metrics, layout, .. } = *self;
        let (sentence, text) = (&self.shown.sentence, Offsets::new(&self.shown.sentence.text));
        let whole = Rect::from_min_size(self.origin, vec2(metrics.width, layout.height));
        let cursor =
            scene.bench.cursor.filter(|cursor| cursor.key == self.key).map(|cursor| cursor.target);
        if cursor.is_some() {
            ui.painter().rect_filled(whole, 0.0, palette.current);
        }
        ui.painter().hline(
            whole.x_range(),
            whole.bottom() - 0.5,
            Stroke::new(1.0, palette.rule.gamma_multiply(0.6)),
        );
        self.gutter(ui, scene);
        let selection = scene.bench.selection.clone().filter(|_| cursor.is_some());
        for (token, word) in sentence.tokens.iter().zip(&layout.words) {
            if selection.as_ref().is_some_and(|selection| selection.contains(&token.start)) {
                ui.painter().rect_filled(
                    self.placed(*word).expand2(vec2(4.0, 0.0)),
                    0.0,
                    palette.selection,
                );
            }
        }

        if let Some(target) = cursor {
            self.mark_cursor(ui, target);
            self.mark_voters(ui, scene);
        }
        for index in (0..sentence.tokens.len())
            .filter(|&index| ui.is_rect_visible(self.placed(layout.column(index))))
            .collect::<Vec<_>>()
        {
            self.word(ui, scene, index, text.slice(sentence.tokens[index].span()));
        }

        for bracket in &layout.brackets {
            self.bracket(ui, scene, bracket, text.slice(bracket.target.at..bracket.target.end));
        }
        self.senses(ui, scene, &text);

        self.open_bars(ui, scene);

        if let Some(reading) = self.shown.reading(&scene.bench.engine) {
            let color = if sentence.reading.is_some() { palette.vermilion } else { palette.pencil };
            self.remark(ui, layout.reading, &trf("reads: {}", &[&reading]), color);
        }
        if let Some(note) = &self.setting.note {
            self.remark(ui, layout.note, &format!("⚑ {note}"), palette.vermilion);
        }
    }

    fn open_bars(&self, ui: &mut Ui, scene: &mut Scene<'_>) {
        for ((target, figure), place) in self.setting.bars.iter().zip(&self.layout.bars) {
            let id = ui.scope_id().with((self.key, target, "bars"));
            let Some(spot) = figure.paint(ui, self.placed(*place), id) else { continue };

            let ballots = self.shown.ballots(&scene.bench.engine, scene.bench.method());
            let chosen = ballots
                .iter()
                .find(|open| open.0 == *target)
                .and_then(|open| open.1.candidates.get(spot)?.tag);
            scene.act(Action::go(self.key, *target));
            scene
                .requests
                .extend(chosen.map(|tag| crate::ui::request::Request::Act(Action::Choose(tag))));
        }
    }

    fn word(&self, ui: &mut Ui, scene: &mut Scene<'_>, index: usize, form: &str) {
        let (token, word) =
            (&self.shown.sentence.tokens[index], self.placed(self.layout.words[index]));
        let font = self.setting.font.clone();
        match self.layout.wrapped.iter().find(|wrapped| wrapped.0 == index) {
            None => self.centred(ui, word, form, TextFormat::simple(font, self.palette.ink)),
            Some((_, lines)) => {
                for (row, line) in lines.iter().enumerate() {
                    let start = word.left_top()
                        + vec2(0.0, (row as f32 + 0.5) * self.metrics.word_height());
                    let text = self.shown.sentence.slice(line.clone());
                    ui.painter().text(
                        start,
                        Align2::LEFT_CENTER,
                        text,
                        font.clone(),
                        self.palette.ink,
                    );
                }
            }
        }
        self.underline(ui, word, &token.word);

        // In this order, or the drag would take the clicks too.
        self.select_by_dragging(ui, scene, index, word);
        self.decision(ui, scene, Target::new(token.start, Layer::WORD), form, word, word);
        for (row, &layer) in self.layout.rows.iter().enumerate() {
            let place = self.placed(self.layout.tag(index, row));
            self.decision(ui, scene, Target::new(token.start, layer), form, place, place);
        }
    }

    /// A drag from this word selects the words up to the pointer, to be copied or, on letting go, labelled.
    fn select_by_dragging(&self, ui: &Ui, scene: &mut Scene<'_>, from: usize, word: Rect) {
        let mut layers = [scene.bench.word_layer].into_iter().chain(scene.bench.layers());
        let layer = layers.find(|layer| layer.shape == corpus::Shape::Span);
        let response = ui.interact(word, ui.scope_id().with((self.key, from, "drag")), Sense::DRAG);
        let Some(pointer) = response
            .interact_pointer_pos()
            .filter(|_| ui.input(|input| input.pointer.is_decidedly_dragging()))
        else {
            return;
        };

        let distance =
            |index: &usize| self.placed(self.layout.column(*index)).distance_to_pos(pointer);
        let to = (0..self.layout.words.len())
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or(from);
        let tokens = &self.shown.sentence.tokens;
        let range = tokens[from.min(to)].start..tokens[from.max(to)].end;
        let Some(layer) = layer else { return scene.act(Action::Select(self.key, range)) };
        scene.act(Action::go(self.key, Target::over(range, layer)));
        if response.drag_stopped() {
            scene.run(Command::Pick);
        }
    }

    /// A bracket has a foot at each end of its span, and none where the span goes on to another line.
    fn bracket(&self, ui: &mut Ui, scene: &mut Scene<'_>, bracket: &Bracket, form: &str) {
        const FOOT: f32 = 4.0;
        let rect = self.placed(bracket.rect);
        let Some(decision) =
            self.shown.sentence.decision(bracket.target).filter(|_| ui.is_rect_visible(rect))
        else {
            return;
        };

        let (label, feet) = rect.split_top_bottom_at_y(rect.bottom() - FOOT);
        let mut points = vec![feet.left_top(), feet.right_top()];
        points.splice(..0, bracket.ends[0].then(|| feet.left_bottom()));
        points.extend(bracket.ends[1].then(|| feet.right_bottom()));
        let stroke = Stroke::new(1.3, self.palette.for_decision(decision));
        ui.painter().add(if decision.is_reviewed() {
            Shape::line(points, stroke)
        } else {
            Shape::Vec(Shape::dashed_line(&points, stroke, 4.0, 2.0))
        });

        // The parts of a span on several lines would otherwise share their ids.
        let line = bracket.rect.top() as i32;
        ui.scope_builder(egui::UiBuilder::new().id_salt((self.key, bracket.target, line)), |ui| {
            self.decision(ui, scene, bracket.target, form, label, rect);
        });
    }

    fn senses(&self, ui: &mut Ui, scene: &mut Scene<'_>, text: &Offsets<'_>) {
        let Self { palette, metrics, layout, .. } = *self;
        let sentence = &self.shown.sentence;
        let strips = self.shown.strips(&scene.bench.engine, scene.bench.method());
        for ((symbol, rects), strip) in sentence.symbols.iter().zip(&layout.symbols).zip(strips) {
            let [in_word, sense] = rects.map(|rect| self.placed(rect));
            if !ui.is_rect_visible(in_word.union(sense)) {
                continue;
            }

            let color =
                symbol.sense.map_or(palette.pencil, |decision| palette.for_decision(&decision));
            ui.painter().rect_stroke(
                in_word.shrink2(vec2(0.0, 3.0)),
                3.0,
                Stroke::new(1.0, color.gamma_multiply(0.55)),
                StrokeKind::Middle,
            );
            let (label, bars) = sense.split_top_bottom_at_y(sense.top() + metrics.tag_height());
            self.strip(ui, bars, strip, color);
            let (target, form) =
                (Target::new(symbol.at, Layer::SENSE), text.slice(symbol.at..symbol.at + 1));
            self.decision(ui, scene, target, form, label.shrink2(vec2(1.0, 0.0)), sense);
            self.respond(
                ui.interact(in_word, ui.scope_id().with((self.key, symbol.at)), Sense::CLICK),
                scene,
                target,
                || form.to_owned(),
            );
        }
    }

    fn gutter(&self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let (number, middle) = (
            scene.bench.outline.place(self.key) + 1,
            self.origin.y + 9.0 + self.metrics.text * 0.72,
        );
        let size = if number < 100_000 { 11.0 } else { 8.5 };
        ui.painter().text(
            pos2(self.origin.x + GUTTER - 30.0, middle),
            Align2::RIGHT_CENTER,
            number,
            FontId::proportional(size),
            self.palette.pencil,
        );
        let centre = pos2(self.origin.x + GUTTER - 18.0, middle);
        let response = ui.interact(
            Rect::from_center_size(centre, vec2(22.0, 26.0)),
            ui.scope_id().with(self.key),
            Sense::CLICK,
        );
        response.widget_info(|| {
            WidgetInfo::labeled(egui::Role::Button, true, trf("Accept sentence {}", &[&number]))
        });
        let mut shown = self
            .shown
            .sentence
            .decisions()
            .filter(|(target, _)| scene.bench.outline.layers.contains(target.layer));
        let is_done = shown.all(|(_, decision)| decision.is_reviewed());
        if is_done || response.hovered() {
            let tick =
                [vec2(-5.0, 0.0), vec2(-1.5, 4.0), vec2(5.0, -5.0)].map(|offset| centre + offset);
            ui.painter().line(
                tick.to_vec(),
                Stroke::new(1.8, if is_done { self.palette.ink } else { self.palette.accent }),
            );
        } else {
            ui.painter().circle_stroke(
                centre,
                5.0,
                Stroke::new(1.0, self.palette.pencil.gamma_multiply(0.6)),
            );
        }

        if response.on_hover_text(tr("Accept the sentence")).clicked() {
            scene.act(Action::go(self.key, Target::new(0, scene.bench.word_layer)));
            scene.act(Action::AcceptSentence);
        }
    }

    fn mark_cursor(&self, ui: &Ui, target: Target) {
        let (about, own) = self.layout.rects_of(&self.shown.sentence, target);
        for &rect in about.iter().chain(&own) {
            ui.painter().rect_filled(self.placed(rect), 4.0, self.palette.selection);
        }
        for rect in own {
            ui.painter().rect_stroke(
                self.placed(rect),
                4.0,
                Stroke::new(1.5, self.palette.accent),
                StrokeKind::Middle,
            );
        }
    }

    /// A stroke over each word that voted most, in the colour of its bar in the inspector.
    fn mark_voters(&self, ui: &Ui, scene: &mut Scene<'_>) {
        let Some(inspection) = scene.bench.inspection().ok().flatten() else { return };
        for (span, is_for) in inspection.voting_words() {
            let Some(index) = self.shown.sentence.token_index(span.start) else { continue };
            let token = &self.shown.sentence.tokens[index];
            let word = self.placed(self.layout.words[index]);

            // A symbol's voters are characters, which may be only a part of a word.
            let x = |at: usize| {
                let share = (at.min(token.end) - token.start) as f32 / token.span().len() as f32;
                egui::lerp(word.x_range(), share)
            };
            let stroke = Rect::from_x_y_ranges(
                x(span.start) + 1.0..=x(span.end) - 1.0,
                word.top() - 2.0..=word.top() + 1.0,
            );
            ui.painter().rect_filled(stroke, 1.5, self.palette.series[usize::from(!is_for)]);

            let name = if is_for { tr("{} voted for it") } else { tr("{} voted against it") };
            let name = name.replace("{}", &self.shown.sentence.slice(span.clone()));
            let id = ui.scope_id().with((self.key, span.start, "voter"));
            let response = ui.interact(stroke, id, Sense::hover());
            response.widget_info(|| WidgetInfo::labeled(egui::Role::Label, true, &name));
            response.on_hover_text(name);
        }
    }

    fn centred(&self, ui: &Ui, rect: Rect, text: &str, format: TextFormat) {
        let mut job = LayoutJob::single_section(text.to_owned(), format);
        job.wrap = TextWrapping::truncate_at_width(rect.width() + 2.0);
        let galley = ui.painter().layout_job(job);
        ui.painter().galley(
            (rect.center() - galley.size() / 2.0).round(),
            galley,
            self.palette.ink,
        );
    }

    /// A boundary is dashed while suggested, solid once accepted, and heavy once corrected.
    fn underline(&self, ui: &Ui, word: Rect, decision: &Decision) {
        let (ends, color) = (
            [word.left_bottom(), word.right_bottom()].map(|end| end.round() - vec2(0.0, 0.5)),
            self.palette.for_decision(decision),
        );
        ui.painter().add(match decision.status {
            Status::Suggested if is_doubtful(decision) => {
                Shape::Vec(Shape::dotted_line(&ends, color, 4.5, 1.3))
            }
            Status::Suggested => Shape::Vec(Shape::dashed_line(
                &ends,
                Stroke::new(1.0, color.gamma_multiply(0.55)),
                3.0,
                2.0,
            )),
            Status::Accepted => {
                Shape::line_segment(ends, Stroke::new(1.0, color.gamma_multiply(0.55)))
            }
            Status::Corrected => Shape::line_segment(ends, Stroke::new(2.5, color)),
        });
    }

    /// A tag is grey while suggested, has a question mark while doubtful, and is ringed once corrected.
    fn decision(
        &self,
        ui: &mut Ui,
        scene: &mut Scene<'_>,
        target: Target,
        form: &str,
        rect: Rect,
        clickable: Rect,
    ) {
        let sentence = &self.shown.sentence;
        let decision = sentence.decision(target);
        let tag = sentence
            .tag_set(target)
            .zip(decision)
            .and_then(|(set, decision)| scene.bench.project.schema.set(set).get(decision.tag));
        let (code, name) = tag.map_or(Default::default(), |tag| {
            (tag.code.clone(), format!("{} {}", tag.chinese, tag.english).trim().to_owned())
        });

        match decision.zip(sentence.tag_set(target)).filter(|_| tag.is_some()) {
            Some((decision, set)) => self.tag(ui, rect, &scene.bench.project.schema, set, decision),
            None if target.layer.shape != corpus::Shape::Cuts => self.centred(
                ui,
                rect,
                "·",
                TextFormat::simple(FontId::proportional(self.metrics.tag), self.palette.pencil),
            ),
            None => {}
        }

        let status = decision.map_or("", |decision| tr(decision.status.name()));
        let response = ui.interact(clickable, ui.scope_id().with((self.key, target)), Sense::CLICK);
        let response = if name.is_empty() {
            response
        } else {
            response.on_hover_text(format!("{code}  {name}"))
        };
        let layer = layer_name(&scene.bench.project.schema, target.layer);
        self.respond(response, scene, target, || {
            [form, &layer, &code, status]
                .into_iter()
                .filter(|part| !part.is_empty())
                .collect::<Vec<_>>()
                .join(" ")
        });
    }

    fn tag(
        &self,
        ui: &Ui,
        rect: Rect,
        schema: &corpus::Schema,
        set: corpus::SetId,
        decision: &Decision,
    ) {
        let (color, text) = (self.palette.for_decision(decision), tag_text(schema, set, decision));
        let width = (crate::ui::figure::ems(&text) * self.metrics.tag + 6.0).min(rect.width());
        let pill = Rect::from_center_size(rect.center(), vec2(width, rect.height()));

        if let Some(tint) = crate::ui::labels::tint(schema, set, decision.tag) {
            ui.painter().rect_filled(pill, 4.0, tint);
        }
        ui.painter().text(
            rect.center().round(),
            Align2::CENTER_CENTER,
            text,
            FontId::proportional(self.metrics.tag),
            color,
        );
        if decision.status == Status::Corrected {
            ui.painter().rect_stroke(
                pill.expand2(vec2(1.0, 0.0)),
                6.0,
                Stroke::new(1.2, color),
                StrokeKind::Inside,
            );
        }
    }

    fn respond(
        &self,
        response: Response,
        scene: &mut Scene<'_>,
        target: Target,
        label: impl Fn() -> String,
    ) {
        let cursor = Cursor { key: self.key, target };
        response.widget_info(|| {
            WidgetInfo::selected(
                egui::Role::Button,
                true,
                scene.bench.cursor == Some(cursor),
                label(),
            )
        });
        if response.clicked() || response.secondary_clicked() {
            scene.act(Action::Go(cursor));
        }

        if response.double_clicked() && target.layer.shape != corpus::Shape::Cuts {
            scene.run(Command::Pick);
        }
        response.context_menu(|ui| {
            let of_layer = match target.layer.shape {
                corpus::Shape::Cuts | corpus::Shape::Tag => Command::AddToLexicon,
                corpus::Shape::Symbol => Command::AlwaysReadSo,
                corpus::Shape::Span => Command::RemoveSpan,
            };

            let commands = [
                Command::Pick,
                Command::Accept,
                Command::ShowUses,
                Command::Split,
                Command::Join,
                Command::JoinWithPrevious,
                of_layer,
                Command::SplitSentence,
                Command::JoinSentences,
                Command::Flag,
                Command::NoteWord,
                Command::TakeBack(false),
                Command::Mend,
                Command::CorrectReading,
                Command::Copy,
                Command::SaveFigure,
            ];
            for command in commands {
                menu_item(ui, scene, command);
            }
        });
    }

    fn strip(&self, ui: &Ui, rect: Rect, scores: &[f32], color: Color32) {
        let step = (rect.width() * 0.8 / scores.len().max(1) as f32).min(5.0);
        for (index, &score) in scores.iter().enumerate() {
            let left = rect.center().x + (index as f32 - scores.len() as f32 / 2.0) * step;
            let bar = Rect::from_min_max(
                pos2(left, rect.bottom() - 3.0 - score * 8.0),
                pos2(left + step - 1.0, rect.bottom() - 2.0),
            );
            ui.painter().rect_filled(
                bar,
                0.0,
                if scores.iter().all(|&other| other <= score) {
                    color
                } else {
                    self.palette.pencil.gamma_multiply(0.55)
                },
            );
        }
    }

    fn remark(&self, ui: &mut Ui, rect: Rect, text: &str, color: Color32) {
        let (rect, line_height) = (self.placed(rect), self.metrics.tag_height() + 3.0);
        let format = TextFormat {
            line_height: Some(line_height),
            ..TextFormat::simple(FontId::proportional(self.metrics.tag + 1.0), color)
        };

        let mut job = LayoutJob::single_section(text.replace('\n', " "), format);
        job.wrap = TextWrapping {
            max_width: rect.width(),
            max_rows: (rect.height() / line_height).round() as usize,
            ..TextWrapping::default()
        };

        let galley = ui.painter().layout_job(job);
        let response = ui.interact(
            rect,
            ui.scope_id().with((self.key, rect.top() as i32, color)),
            Sense::hover(),
        );
        response.widget_info(|| WidgetInfo::labeled(egui::Role::Label, true, text));
        if galley.elided {
            response.on_hover_text(text);
        }
        ui.painter().galley(rect.min, galley, color);
    }
}
