//! The command palette and the key sheet.

use egui::{Button, Ui};

use super::{Dialog, SearchList};
use crate::text::fold;
use crate::ui::command::{Entry, Menu};
use crate::ui::kit::section;
use crate::ui::request::Scene;
use crate::ui::strings::tr;

#[derive(Default)]
pub struct Palette(SearchList);

impl Dialog for Palette {
    fn title(&self) -> String {
        tr("Command palette…").to_owned()
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
        let is_entered = self.0.field(ui, tr("Type part of a command"));
        let query = fold(&self.0.query).to_lowercase();
        // The English label is searched too, so that no command needs typed Chinese.
        let fits = |entry: &&Entry| {
            query.split_whitespace().all(|word| {
                fold(&format!("{} {}", entry.label, tr(entry.label))).to_lowercase().contains(word)
            })
        };

        let mut found: Vec<&Entry> = scene.commands.iter().filter(fits).collect();
        found.sort_by_key(|entry| !entry.label.to_lowercase().starts_with(&query));
        let row = |ui: &mut Ui, index: usize, is_selected| {
            ui.add(
                Button::selectable(is_selected, tr(found[index].label))
                    .shortcut_text(found[index].keys_text()),
            )
        };
        let chosen = self.0.list(ui, found.len(), is_entered, row);
        if let Some(index) = chosen {
            scene.run(found[index].command);
        }
        chosen.is_none()
    }
}

pub struct KeySheet;

impl Dialog for KeySheet {
    fn title(&self) -> String {
        tr("Keys").to_owned()
    }

    fn width(&self) -> f32 {
        860.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
        ui.label(tr(
            "Digits pick a candidate. On a word boundary, a digit splits the word after that many characters.",
        ));
        let height = ui.ctx().content_rect().height() - 220.0;
        egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(
            ui,
            |ui| {
                ui.columns(2, |columns| {
                    for (menu, column) in [
                        (Menu::Edit, 0),
                        (Menu::Go, 1),
                        (Menu::Train, 0),
                        (Menu::View, 1),
                        (Menu::File, 0),
                        (Menu::Help, 1),
                    ] {
                        section(&mut columns[column], tr(menu.name()));
                        egui::Grid::new(menu.name())
                            .min_col_width(140.0)
                            .min_row_height(16.0)
                            .spacing([8.0, 2.0])
                            .show(&mut columns[column], |ui| {
                                for entry in scene
                                    .commands
                                    .iter()
                                    .filter(|entry| entry.menu == menu && !entry.keys.is_empty())
                                {
                                    ui.colored_label(
                                        crate::ui::theme::Palette::of(ui).accent,
                                        entry.keys_text(),
                                    );
                                    ui.label(tr(entry.label));
                                    ui.end_row();
                                }
                            });
                    }
                });
            },
        );
        !ui.button(tr("Close")).clicked()
    }
}
