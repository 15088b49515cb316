//! Choosing one of the automatic backups.

use std::path::PathBuf;

use egui::Ui;

use super::Files;
use crate::project::{backup_folder, backups_in};
use crate::ui::kit::section;
use crate::ui::request::{Dialog, Request, Scene};
use crate::ui::strings::tr;
use crate::workbench::Workbench;

/// The backups of each project, the open one's first. Another's are needed when it no longer opens.
pub struct Restore(Vec<(String, Vec<PathBuf>)>);

impl Restore {
    pub fn new(bench: &Workbench) -> Self {
        let own = backup_folder(&bench.project.path());
        let mut folders: Vec<PathBuf> = own
            .parent()
            .into_iter()
            .flat_map(std::fs::read_dir)
            .flatten()
            .flatten()
            .map(|entry| entry.path())
            .collect();
        folders.sort_by_key(|folder| (*folder != own, folder.clone()));

        let name = |folder: &PathBuf| {
            folder
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .rsplit_once('-')
                .map_or(String::new(), |(name, _)| name.to_owned())
        };
        Self(folders.iter().map(|folder| (name(folder), backups_in(folder))).collect())
    }
}

impl Dialog for Restore {
    fn title(&self) -> String {
        tr("Restore a backup…").to_owned()
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
        ui.label(tr(
            "A backup is made in each hour of work, and the last five are kept. Restoring saves one as a project of its own.",
        ));
        let mut chosen = None;
        egui::ScrollArea::vertical().max_height(360.0).show(ui, |ui| {
            for (name, backups) in &self.0 {
                section(ui, name);
                for backup in backups {
                    let date = backup.file_stem().unwrap_or_default().to_string_lossy();
                    if ui.button(date.as_ref()).clicked() {
                        chosen = Some((backup.clone(), format!("{name} {date}.zhupi")));
                    }
                }
            }
        });

        if let Some((backup, name)) = chosen {
            scene.open(Files::save(tr("Save as…"), &name, move |path| {
                Request::Restore(backup, path)
            }));
            return false;
        }
        !ui.button(tr("Close")).clicked()
    }
}
