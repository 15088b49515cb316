//! The Annotate view: corpora on the left, the text in the middle, and the reasons on the right.

mod brackets;
mod corpora;
mod inspector;
mod layout;
mod picture;
mod scroller;
mod sentence;

use egui::{Panel, Ui};

pub use self::picture::picture;
use super::command::{Command, ViewId, control};
use super::request::Scene;
use super::strings::{count, layer_name, tr, trf};
use super::theme::Palette;
use super::view::{Listing, View};
use super::widgets::command_button;
use crate::corpus::Shape;
use crate::project::search::MOST_HITS;

pub const VIEW: Listing = Listing::of::<Annotate>(ViewId::ANNOTATE, &[control(egui::Key::Num1)]);

#[derive(Default)]
struct Annotate {
    scroller: scroller::Scroller,
    inspector: inspector::Inspector,
}

impl View for Annotate {
    fn shows_cursor(&mut self, cursor: Option<crate::workbench::Cursor>) -> bool {
        self.scroller.shows(cursor)
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        if shows_corpora(scene.preferences, ui.ctx()) {
            Panel::left("corpora")
                .default_size(176.0)
                .size_range(140.0..=360.0)
                .show(ui, |ui| corpora::show(ui, scene));
        }

        if scene.preferences.shows_inspector {
            super::widgets::right_panel(ui, "why", 372.0)
                .show(ui, |ui| self.inspector.show(ui, scene));
        }
        Panel::bottom("hint").exact_size(32.0).resizable(false).show(ui, |ui| {
            egui::ScrollArea::horizontal()
                .show(ui, |ui| ui.horizontal_centered(|ui| hint(ui, scene)))
        });
        egui::CentralPanel::default().frame(egui::Frame::new().fill(Palette::of(ui).paper)).show(
            ui,
            |ui| {
                if !scene.bench.outline.rows.is_empty() {
                    return self.scroller.show(ui, scene);
                }
                ui.vertical_centered(|ui| {
                    ui.add_space(ui.available_height() / 3.0);
                    ui.weak(if scene.bench.jobs.is_running(crate::workbench::JobKind::Import) {
                        tr("Reading and tagging…")
                    } else {
                        tr("No sentences to show. Drop a text file here, or import one.")
                    });
                    command_button(ui, scene, tr("Import…"), Command::Import);
                });
            },
        );
    }
}

pub fn shows_corpora(preferences: &crate::workbench::Preferences, context: &egui::Context) -> bool {
    const ROOM_FOR_THREE_PANELS: f32 = 960.0;
    preferences.shows_corpora.unwrap_or(context.content_rect().width() >= ROOM_FOR_THREE_PANELS)
}

/// One line that is always there, so that the text above it never moves.
fn hint(ui: &mut Ui, scene: &mut Scene<'_>) {
    if let Some(alike) = &scene.bench.alike {
        let found = alike.hits.len();
        let found = format!("{}{}", count(found), if found == MOST_HITS { "+" } else { "" });
        let word = alike.query.as_ref().map_or("", |query| &query.text);
        command_button(ui, scene, &trf("M: {} more like {}", &[&found, &word]), Command::ShowAlike);
    }

    let reviewing = &scene.bench.reviewing;
    if scene.bench.split_from.is_some() {
        ui.colored_label(
            Palette::of(ui).accent,
            tr("Press the number of characters to keep before the split."),
        );
    } else if let Some(review) = reviewing.active {
        let checked =
            scene.bench.checking.active.as_ref().and_then(|corpus| scene.bench.sample(corpus));
        ui.strong(match checked {
            Some(sample) => {
                let asked = sample.asked().len();
                trf("Check {} of {}", &[&(asked - sample.estimate().waiting() + 1), &asked])
            }
            None => {
                let layer =
                    review.layer.map(|layer| layer_name(&scene.bench.project.schema, layer));
                let progress = trf(
                    "{} done, about {} errors left",
                    &[&reviewing.done, &count(scene.bench.errors_queued())],
                );
                format!(
                    "{} · {} · {progress}",
                    tr(review.order.name()),
                    layer.as_deref().unwrap_or(tr("all layers"))
                )
            }
        });

        for (label, command) in [
            (tr("Space: accept"), Command::Accept),
            (tr("N: skip"), Command::Skip),
            (tr("B: join with the word before"), Command::JoinWithPrevious),
            (tr("F: flag"), Command::Flag),
            (tr("Esc: stop"), Command::StopReview),
        ] {
            command_button(ui, scene, label, command);
        }
    } else {
        let keys = match scene.bench.word_layer.shape {
            Shape::Span => tr(
                "Drag, or Shift+→: select words  ·  1–9 or T: label them  ·  Delete: remove  ·  V: next layer",
            ),
            _ => tr(
                "Tab: next doubtful item  ·  1–9: pick a candidate  ·  Enter: accept the sentence  ·  F1: all keys",
            ),
        };
        ui.add(egui::Label::new(egui::RichText::new(keys).weak()).truncate());
    }
}
