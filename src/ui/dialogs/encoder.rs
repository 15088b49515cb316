//! Choosing a pretrained encoder, with what it will cost.

use egui::Ui;

use super::{Files, confirm};
use crate::encoder::hub;
use crate::ui::request::{Dialog, Request, Scene};
use crate::ui::strings::{count, tr, trf};
use crate::ui::widgets::field;
use crate::workbench::{Action, Preferences, Workbench};

const NONE: &str = "none";

pub struct EncoderChoice {
    name: String,
    mirror: String,
    /// Of the project's text and the starter examples.
    chars: usize,
    is_downloaded: [bool; hub::KNOWN.len()],
}

impl EncoderChoice {
    pub fn new(bench: &Workbench, preferences: &Preferences) -> Self {
        let own: usize =
            bench.outline.summaries().iter().map(|summary| summary.length as usize).sum();
        let starter = crate::learning::to_encode(&bench.engine.resources, &[]);
        let own_encoder = bench.project.settings.encoder.as_deref();
        Self {
            name: own_encoder.unwrap_or(hub::RECOMMENDED.name).to_owned(),
            mirror: preferences.mirror.clone(),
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
            "An encoder reads each sentence, and votes on every layer. It runs on this machine, in the background, and no text is sent anywhere.",
        ));
        ui.radio_value(&mut self.name, NONE.to_owned(), tr("No encoder"));
        for (known, is_downloaded) in hub::KNOWN.iter().zip(self.is_downloaded) {
            let label = match known.name == hub::RECOMMENDED.name {
                true => trf("{} (recommended)", &[&known.name]),
                false => known.name.to_owned(),
            };
            ui.radio_value(&mut self.name, known.name.to_owned(), label);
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
                        "About {} min on two idle cores, for this project's {} characters.",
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

        if ui.button(tr("Choose a folder…")).clicked() {
            scene.open(Files::open(tr("Open the model's config.json"), use_folder));
        }

        ui.add_space(6.0);
        ui.label(tr("If Hugging Face cannot be reached from here, the address of a mirror:"));
        field(ui, &mut self.mirror, tr("Address of a mirror"), f32::INFINITY);

        let outcome = confirm(ui, tr("OK"));
        if outcome == Some(true) {
            let preferences =
                Preferences { mirror: self.mirror.clone(), ..scene.preferences.clone() };
            let name = self.name.trim().to_owned();
            scene.act(Action::UseEncoder { name, mirror: preferences.mirror() });
            scene.requests.push(Request::Prefer(preferences));
        }
        outcome.is_none()
    }
}

/// The system's dialog picks files, so any file of the model stands for its folder.
fn use_folder(paths: Vec<std::path::PathBuf>) -> Request {
    let folder = paths[0].ancestors().find(|path| path.is_dir()).unwrap_or(&paths[0]);
    Request::Act(Action::UseEncoder { name: folder.to_string_lossy().into_owned(), mirror: None })
}
