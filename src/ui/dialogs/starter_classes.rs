//! Asking whether a thesaurus with a tag set of its own is to stand alone.

use egui::Ui;

use crate::tagging::Settings;
use crate::ui::request::{Dialog, Scene};
use crate::ui::strings::tr;
use crate::workbench::Action;

pub struct StarterClasses;

impl Dialog for StarterClasses {
    fn title(&self) -> String {
        tr("This thesaurus has classes of its own").to_owned()
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
        ui.label(tr(
            "Zhupi can suggest its classes alone, or mix them with the built-in ones. Either way, the classes that you have reviewed stay as they are.",
        ));
        ui.add_space(8.0);

        let mut is_mixed = None;
        ui.horizontal(|ui| {
            let alone = ui.add(egui::Button::new(tr("Use its classes alone")).selected(true));
            if alone.clicked() || super::pressed(ui, egui::Key::Enter) {
                is_mixed = Some(false);
            }
            if ui.button(tr("Mix them with the built-in ones")).clicked() {
                is_mixed = Some(true);
            }
        });

        let settings = &scene.bench.project.settings;
        if let Some(mixes_classes) = is_mixed.filter(|&chosen| chosen != settings.mixes_classes) {
            let settings = Settings { mixes_classes, ..settings.clone() };
            scene.act(Action::SetSettings(Box::new(settings)));
        }
        is_mixed.is_none()
    }
}
