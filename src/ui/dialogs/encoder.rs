//! Choosing a pretrained encoder, with what it will cost.

use egui::Ui;

use super::confirm;
use crate::encoder::hub;
use crate::ui::request::{Dialog, Scene};
use crate::ui::strings::{count, tr, trf};
use crate::ui::widgets::field;
use crate::workbench::{Action, Workbench};

const NONE: &str = "none";

pub struct EncoderChoice {
    name: String,
    /// Of the project's text and the starter examples.
    chars: usize,
    is_downloaded: [bool; hub::KNOWN.len()],
}

impl EncoderChoice {
    pub fn new(bench: &Workbench) -> Self {
        let own: usize =
            bench.outline.summaries().iter().map(|summary| summary.length as usize).sum();
        let starter = crate::learning::to_encode(&bench.engine.resources, &[]);
        Self {
            name: bench.project.settings.encoder.clone().unwrap_or_else(|| NONE.to_owned()),
            chars: own
                + starter.iter().map(|sentence| sentence.text.chars().count()).sum::<usize>(),
            is_downloaded: hub::KNOWN.map(|known| hub::locate(known.name).is_ok()),
        }
    }
}

impl Dialog for EncoderChoice {
    fn title(&self) -> String {
        tr("Pretrained encoder…").to_owned()
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
        ui.label(tr(
            "An encoder is a slow second opinion that votes on every layer. It runs on this machine, in the background, and no text is sent anywhere.",
        ));
        ui.radio_value(&mut self.name, NONE.to_owned(), tr("No encoder"));
        for (known, is_downloaded) in hub::KNOWN.iter().zip(self.is_downloaded) {
            ui.radio_value(&mut self.name, known.name.to_owned(), known.name);
            let download = if is_downloaded {
                tr("Already downloaded.").to_owned()
            } else {
                trf("A download of {} MB.", &[&known.megabytes])
            };

            let minutes = self.chars.div_ceil(known.chars_a_second * 60);
            ui.indent(known.name, |ui| {
                ui.weak(format!(
                    "{download} {}",
                    trf(
                        "About {} minutes for this project's {} characters.",
                        &[&minutes, &count(self.chars)]
                    )
                ))
            });
        }

        ui.add_space(6.0);
        ui.label(tr(
            "Or any BERT model in safetensors, by its folder or its name on Hugging Face:",
        ));
        field(ui, &mut self.name, tr("Name or folder of the encoder"), f32::INFINITY);

        let outcome = confirm(ui, tr("OK"));
        if outcome == Some(true) {
            scene.act(Action::UseEncoder(self.name.trim().to_owned()));
        }
        outcome.is_none()
    }
}
