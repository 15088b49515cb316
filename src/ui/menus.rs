//! The menu bar, with a tab for each view.

use egui::{Panel, Ui};
use strum::VariantArray;

use super::command::{Command, Menu, ViewId};
use super::request::{Request, Scene};
use super::strings::tr;
use super::widgets::menu_item;
use crate::workbench::{Language, Theme};

pub fn show(ui: &mut Ui, scene: &mut Scene<'_>, view: ViewId) {
    Panel::top("menus").show(ui, |ui| {
        egui::MenuBar::new().ui(ui, |ui| {
            for &menu in Menu::VARIANTS {
                ui.menu_button(tr(menu.name()), |ui| {
                    for entry in scene.commands.iter().filter(|entry| entry.menu == menu) {
                        menu_item(ui, scene, entry.command);
                    }
                    match menu {
                        Menu::File => drop(ui.menu_button(tr("Recent projects"), |ui| recent(ui, scene))),
                        Menu::View => appearance(ui, scene),
                        _ => {}
                    }
                });
            }
            ui.add_space(40.0);
            ui.spacing_mut().button_padding.x = 10.0;
            for entry in scene.commands {
                if let Command::View(tab) = entry.command
                    && ui.selectable_label(tab == view, tr(entry.label)).on_hover_text(entry.keys_text()).clicked()
                {
                    scene.run(entry.command);
                }
            }
        });
    });
}

fn recent(ui: &mut Ui, scene: &mut Scene<'_>) {
    for path in &scene.preferences.recent {
        if ui
            .button(path.file_stem().unwrap_or_default().to_string_lossy())
            .on_hover_text(path.to_string_lossy())
            .clicked()
        {
            scene.requests.push(Request::Open(vec![path.clone()]));
        }
    }
}

fn appearance(ui: &mut Ui, scene: &mut Scene<'_>) {
    ui.separator();
    ui.menu_button(tr("Theme"), |ui| {
        for (theme, name) in
            [(None, tr("As the system")), (Some(Theme::Light), tr("Light")), (Some(Theme::Dark), tr("Dark"))]
        {
            if ui.radio(scene.preferences.theme == theme, name).clicked() {
                scene.prefer(|preferences| preferences.theme = theme);
            }
        }
    });
    ui.menu_button(tr("Language"), |ui| {
        let languages =
            [(Language::English, "English"), (Language::Traditional, "繁體中文"), (Language::Simplified, "简体中文")];
        for (language, name) in
            [(None, tr("As the system"))].into_iter().chain(languages.map(|(language, name)| (Some(language), name)))
        {
            if ui.radio(scene.preferences.language == language, name).clicked() {
                scene.prefer(|preferences| preferences.language = language);
            }
        }
    });
}
