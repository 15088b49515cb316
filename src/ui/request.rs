//! What a panel can ask for.

use std::path::PathBuf;

use super::command::{Command, Entry};
use crate::workbench::{Action, Cursor, ImportRequest, Preferences, Workbench};

pub trait Dialog {
    fn title(&self) -> String;

    /// Returns whether the dialog stays open.
    fn show(&mut self, ui: &mut egui::Ui, scene: &mut Scene<'_>) -> bool;

    /// Whether it stands at the side, so that the text can still be read.
    fn is_beside(&self) -> bool {
        false
    }

    /// Whether it takes a strip of its own at the foot of the window, and so covers nothing.
    fn is_docked(&self) -> bool {
        false
    }

    fn width(&self) -> f32 {
        560.0
    }
}

pub enum Request {
    Act(Action),
    Run(Command),
    Dialog(Box<dyn Dialog>),
    /// Shows a place in the Annotate view.
    Jump(Cursor),
    /// Shows the hits of a search, in one corpus or all.
    Search(crate::project::search::Query, Option<String>),
    /// Projects or text files.
    Open(Vec<PathBuf>),
    OpenAsNew(ImportRequest),
    /// At this path, and whether it is blank.
    Create(PathBuf, bool),
    SaveAs(PathBuf),
    /// Copies this backup to that path, and opens the copy.
    Restore(PathBuf, PathBuf),
    Write(PathBuf, Vec<u8>),
    Prefer(Preferences),
    Fail(anyhow::Error),
}

/// What a panel is given: the state to draw, and a place to put its requests.
pub struct Scene<'a> {
    pub bench: &'a mut Workbench,
    pub preferences: &'a Preferences,
    pub commands: &'static [Entry],
    pub requests: &'a mut Vec<Request>,
}

impl Scene<'_> {
    pub fn act(&mut self, action: Action) {
        self.requests.push(Request::Act(action));
    }

    pub fn run(&mut self, command: Command) {
        self.requests.push(Request::Run(command));
    }

    pub fn open(&mut self, dialog: impl Dialog + 'static) {
        self.requests.push(Request::Dialog(Box::new(dialog)));
    }

    pub fn prefer(&mut self, change: impl FnOnce(&mut Preferences)) {
        let mut preferences = self.preferences.clone();
        change(&mut preferences);
        self.requests.push(Request::Prefer(preferences));
    }

    /// The value, or `None` once the error is on its way to being shown.
    pub fn check<T>(&mut self, result: anyhow::Result<T>) -> Option<T> {
        result.map_err(|error| self.requests.push(Request::Fail(error))).ok()
    }
}
