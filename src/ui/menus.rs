//! The menu bar, with a tab for each view.

use egui::{Panel, Ui};
use strum::VariantArray;

use super::command::{Command, Menu, ViewId};
use super::request::{Request, Scene};
use super::strings::tr;
use super::widgets::menu_item;
use crate::workbench::{Action, ClassLabels, Language, Theme};

/// In a narrower window, the tabs have a row of their own.
const ONE_ROW_WIDTH: f32 = 1120.0;

/// `can_retrace` says whether there is a place to go back to, and one to go forward to.
pub fn show(ui: &mut Ui, scene: &mut Scene<'_>, view: ViewId, can_retrace: [bool; 2]) {
    let is_wide = ui.available_width() >= ONE_ROW_WIDTH;
    Panel::top("menus").show(ui, |ui| {
        egui::MenuBar::new().ui(ui, |ui| {
            for &menu in Menu::VARIANTS {
                ui.menu_button(tr(menu.name()), |ui| {
                    let room = ui.ctx().content_rect().height() - 50.0;
                    egui::ScrollArea::vertical()
                        .max_height(room)
                        .min_scrolled_height(room)
                        .show(ui, |ui| items(ui, scene, menu));
                });
            }

            ui.add_space(12.0);
            for (is_forward, arrow, name) in [(false, "←", tr("Back")), (true, "→", tr("Forward"))]
            {
                let button =
                    ui.add_enabled(can_retrace[usize::from(is_forward)], egui::Button::new(arrow));
                if button.accessible_name(name).on_hover_text(name).clicked() {
                    scene.run(Command::Retrace(is_forward));
                }
            }

            if is_wide {
                ui.add_space(12.0);
                tabs(ui, scene, view);
            }
        });
        if !is_wide {
            ui.horizontal_wrapped(|ui| tabs(ui, scene, view));
        }
    });
}

fn items(ui: &mut Ui, scene: &mut Scene<'_>, menu: Menu) {
    for entry in scene.commands.iter().filter(|entry| entry.menu == menu) {
        menu_item(ui, scene, entry.command);
    }
    match menu {
        Menu::File => drop(ui.menu_button(tr("Recent projects"), |ui| recent(ui, scene))),
        Menu::View => appearance(ui, scene),
        _ => {}
    }
}

fn tabs(ui: &mut Ui, scene: &mut Scene<'_>, view: ViewId) {
    ui.spacing_mut().button_padding.x = 7.0;
    ui.spacing_mut().item_spacing.x = 4.0;
    for entry in scene.commands {
        if let Command::View(tab) = entry.command
            && ui
                .selectable_label(tab == view, tr(entry.label))
                .on_hover_text(entry.keys_text())
                .clicked()
        {
            scene.run(entry.command);
        }
    }
}

fn layers(ui: &mut Ui, scene: &mut Scene<'_>) {
    let schema = scene.bench.project.schema.clone();
    for layer in
        schema.layers().into_iter().filter(|layer| layer.shape != crate::corpus::Shape::Cuts)
    {
        let mut is_shown = !schema.layer(layer).hidden;
        if ui.checkbox(&mut is_shown, super::strings::layer_name(&schema, layer)).changed() {
            scene.act(Action::ChangeLayer(crate::project::LayerChange::Hide(layer, !is_shown)));
        }
    }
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
    ui.menu_button(tr("Layers"), |ui| layers(ui, scene));
    ui.menu_button(tr("Show classes by"), |ui| {
        for (style, name) in [
            (ClassLabels::Chinese, tr("Chinese name")),
            (ClassLabels::English, tr("English name")),
            (ClassLabels::Code, tr("Code")),
        ] {
            if ui.radio(scene.preferences.class_labels == style, name).clicked() {
                scene.prefer(|preferences| preferences.class_labels = style);
            }
        }
    });
    ui.menu_button(tr("Theme"), |ui| {
        for (theme, name) in [
            (None, tr("As the system")),
            (Some(Theme::Light), tr("Light")),
            (Some(Theme::Dark), tr("Dark")),
        ] {
            if ui.radio(scene.preferences.theme == theme, name).clicked() {
                scene.prefer(|preferences| preferences.theme = theme);
            }
        }
    });
    ui.menu_button(tr("Language"), |ui| {
        let languages = [
            (Language::English, "English"),
            (Language::Traditional, "繁體中文"),
            (Language::Simplified, "简体中文"),
        ];
        for (language, name) in [(None, tr("As the system"))]
            .into_iter()
            .chain(languages.map(|(language, name)| (Some(language), name)))
        {
            if ui.radio(scene.preferences.language == language, name).clicked() {
                scene.prefer(|preferences| preferences.language = language);
            }
        }
    });
}
