//! Choosing files. The system's dialog is asked, and this one stands in, since a missing portal looks just like Cancel.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use egui::Ui;

use super::{Dialog, confirm, focused_field};
use crate::ui::request::{Request, Scene};
use crate::ui::strings::{tr, trf};
use crate::workbench::Workbench;

/// Nobody cancels a dialog sooner than this, so a quicker refusal means that there was none.
const QUICKEST_CANCEL: Duration = Duration::from_millis(800);

type Then = Box<dyn FnOnce(Vec<PathBuf>, &Workbench) -> Request>;

pub struct Files {
    title: String,
    /// The name to suggest when saving; `None` when opening.
    suggested: Option<String>,
    then: Option<Then>,
    typed: String,
    folder: PathBuf,
    /// Each with whether it is a folder.
    entries: Vec<(String, bool)>,
    system: Option<Receiver<Option<Vec<PathBuf>>>>,
    /// Whether the window lost the focus while waiting, which shows that the system's dialog did appear.
    system_appeared: bool,
    opened: Instant,
    /// A file that the user has been told exists.
    warned_of: Option<PathBuf>,
}

impl Files {
    pub fn open(title: &str, then: impl FnOnce(Vec<PathBuf>) -> Request + 'static) -> Self {
        Self::open_with(title, |paths, _| then(paths))
    }

    pub fn open_with(
        title: &str,
        then: impl FnOnce(Vec<PathBuf>, &Workbench) -> Request + 'static,
    ) -> Self {
        Self::new(title, None, Box::new(then))
    }

    pub fn save(title: &str, name: &str, then: impl FnOnce(PathBuf) -> Request + 'static) -> Self {
        Self::new(title, Some(name.to_owned()), Box::new(|mut paths, _| then(paths.swap_remove(0))))
    }

    fn new(title: &str, suggested: Option<String>, then: Then) -> Self {
        let (sender, receiver) = channel();
        let (dialog, name) = (rfd::FileDialog::new().set_title(title), suggested.clone());
        // Tests must not raise dialogs on the desktop of whoever runs them.
        if !cfg!(test) {
            std::thread::spawn(move || {
                // The answer is not wanted if this dialog has been used or closed meanwhile.
                _ = sender.send(match name {
                    Some(name) => dialog.set_file_name(name).save_file().map(|path| vec![path]),
                    None => dialog.pick_files(),
                });
            });
        }

        let (title, then, system) = (title.to_owned(), Some(then), Some(receiver));
        let mut files = Self {
            title,
            suggested,
            then,
            typed: String::new(),
            folder: PathBuf::new(),
            entries: Vec::new(),
            system,
            system_appeared: false,
            opened: Instant::now(),
            warned_of: None,
        };
        files.enter(std::env::current_dir().ok().or_else(dirs::home_dir).unwrap_or_default());
        files
    }

    fn enter(&mut self, folder: PathBuf) {
        self.folder = folder.canonicalize().unwrap_or(folder);
        let entries = std::fs::read_dir(&self.folder).into_iter().flatten().flatten();
        self.entries = entries
            .map(|entry| (entry.file_name().to_string_lossy().into_owned(), entry.path().is_dir()))
            .filter(|entry| !entry.0.starts_with('.'))
            .collect();
        self.entries.push(("..".to_owned(), true));
        self.entries.sort_by_key(|(name, is_folder)| (!is_folder, name.to_lowercase()));
        self.typed.clear();
    }

    fn finish(&mut self, paths: Vec<PathBuf>, scene: &mut Scene<'_>) -> bool {
        scene.requests.extend(
            self.then.take().filter(|_| !paths.is_empty()).map(|then| then(paths, scene.bench)),
        );
        false
    }

    /// `Some` once the system's dialog has settled the matter; empty if it was cancelled.
    fn system_answer(&mut self, ui: &Ui) -> Option<Vec<PathBuf>> {
        self.system_appeared |= self.system.is_some() && ui.input(|input| !input.focused);
        match self.system.as_ref()?.try_recv() {
            Err(std::sync::mpsc::TryRecvError::Empty) => {
                ui.ctx().request_repaint_after(Duration::from_millis(100))
            }
            Ok(Some(paths)) => return Some(paths),
            Ok(None) if self.system_appeared && self.opened.elapsed() > QUICKEST_CANCEL => {
                return Some(Vec::new());
            }
            _ => self.system = None,
        }
        None
    }

    fn typed_path(&self) -> PathBuf {
        let typed = Some(self.typed.trim())
            .filter(|typed| !typed.is_empty())
            .or(self.suggested.as_deref())
            .unwrap_or("");
        let at_home =
            typed.strip_prefix("~/").zip(dirs::home_dir()).map(|(rest, home)| home.join(rest));
        let path = at_home.unwrap_or_else(|| self.folder.join(typed));
        let extension = self.suggested.as_deref().and_then(|name| Path::new(name).extension());
        extension
            .filter(|_| path.extension().is_none() && !path.is_dir())
            .map_or(path.clone(), |extension| path.with_extension(extension))
    }
}

impl Dialog for Files {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
        if let Some(paths) = self.system_answer(ui) {
            return self.finish(paths, scene);
        }
        ui.weak(self.folder.to_string_lossy());
        focused_field(
            ui,
            &mut self.typed,
            self.suggested.as_deref().unwrap_or(tr("File name or path")),
        );
        let (mut clicked, mut is_double) = (None, false);
        ui.allocate_ui(egui::vec2(ui.available_width(), 300.0), |ui| {
            crate::ui::widgets::rows(ui, "entries", self.entries.len(), |ui, index| {
                let (name, is_folder) = &self.entries[index];
                let response = ui.selectable_label(
                    *name == self.typed,
                    format!("{name}{}", if *is_folder { "/" } else { "" }),
                );
                (clicked, is_double) = (
                    clicked.or(response.clicked().then_some(index)),
                    is_double || (response.double_clicked() && !is_folder),
                );
            });
        });

        match clicked.map(|index| self.entries[index].clone()) {
            Some((name, true)) => self.enter(self.folder.join(name)),
            Some((name, false)) => self.typed = name,
            None => {}
        }
        let (path, is_saving) = (self.typed_path(), self.suggested.is_some());
        let is_warned = self.warned_of.as_ref() == Some(&path);
        if is_warned {
            let warning = if is_saving {
                trf("{} exists. Save again to replace it.", &[&path.display()])
            } else {
                trf("There is no {}.", &[&path.display()])
            };
            ui.colored_label(ui.visuals().error_fg_color, warning);
        }

        if !is_saving && ui.button(tr("Take this whole folder")).clicked() {
            return self.finish(vec![self.folder.clone()], scene);
        }
        match confirm(ui, if is_saving { tr("Save") } else { tr("Open") })
            .or(is_double.then_some(true))
        {
            Some(true) if path.is_dir() => self.enter(path),
            Some(true) if path.exists() == is_saving && !(is_saving && is_warned) => {
                self.warned_of = Some(path)
            }
            Some(true) => return self.finish(vec![path], scene),
            Some(false) => return false,
            None => {}
        }
        true
    }
}
