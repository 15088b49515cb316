//! Choosing what to export, and how.

use egui::Ui;

use super::{Dialog, Files, confirm};
use crate::formats::{Format, Style};
use crate::text::Encoding;
use crate::ui::request::{Request, Scene};
use crate::ui::strings::{tr, trf};
use crate::ui::widgets::{choice, or_none};
use crate::workbench::{Action, ExportRequest};

pub struct Export {
    style: Style,
    corpus: Option<String>,
    accepted: bool,
}

impl Default for Export {
    fn default() -> Self {
        Self {
            style: Style {
                format: Format::JSONL,
                encoding: Encoding::Utf8,
                statuses: true,
                predictions: true,
            },
            corpus: None,
            accepted: false,
        }
    }
}

impl Dialog for Export {
    fn title(&self) -> String {
        tr("Export…").to_owned()
    }

    fn width(&self) -> f32 {
        440.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
        ui.horizontal(|ui| {
            let corpora =
                scene.bench.project.catalog.corpora.iter().map(|name| (name.clone(), name.clone()));
            choice(ui, tr("Corpus"), &mut self.corpus, or_none(tr("all corpora"), corpora));
            choice(
                ui,
                tr("Format"),
                &mut self.style.format,
                Format::writable().map(|format| (format, format.name.to_owned())),
            );
            choice(
                ui,
                tr("Encoding"),
                &mut self.style.encoding,
                Encoding::ALL.map(|encoding| (encoding, encoding.to_string())),
            );
        });
        ui.checkbox(&mut self.accepted, tr("Reviewed decisions only"));
        if self.style.format.has_predictions {
            ui.checkbox(&mut self.style.predictions, tr("Write suggestions as predictions"));
        }
        ui.weak(self.style.format.leaves_out.map_or(
            tr("This format keeps words, tags, senses and review status.").to_owned(),
            |what| trf("This format leaves out {}.", &[&tr(what)]),
        ));
        let outcome = confirm(ui, tr("Export"));
        if outcome == Some(true) {
            let (style, corpus, accepted) = (self.style, self.corpus.clone(), self.accepted);
            let name = format!(
                "{}.{}",
                corpus.as_deref().unwrap_or("corpus").replace(['/', '\\'], "-"),
                style.format.extension
            );
            scene.open(Files::save(tr("Export to"), &name, move |path| {
                Request::Act(Action::Export(ExportRequest { path, style, corpus, accepted }))
            }));
        }
        outcome.is_none()
    }
}
