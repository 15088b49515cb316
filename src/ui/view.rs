//! What a view is. Each lists itself, and the frame round them knows none by its type.

use egui::{KeyboardShortcut, Ui};

use super::command::{Command, Entry, Menu, ViewId};
use super::request::{Request, Scene};

pub trait View {
    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>);

    /// The user has asked for this view by its tab or key.
    fn enter(&mut self) {}

    /// Whether the decision under the cursor can be seen. If not, the view brings it back.
    fn shows_cursor(&mut self, _cursor: Option<crate::workbench::Cursor>) -> bool {
        true
    }

    /// Takes the Split key, after which a digit says where. Returns whether the view has words of its own to split.
    fn begin_split(&mut self) -> bool {
        false
    }

    /// What the digit of this rank, from 0, does here. `None` leaves the key alone.
    fn digit(&self, _rank: usize) -> Option<Request> {
        None
    }
}

pub struct Listing {
    /// Its tab, menu item and keys.
    pub entry: Entry,
    pub new: fn() -> Box<dyn View>,
}

impl Listing {
    pub const fn of<V: View + Default + 'static>(
        id: ViewId,
        keys: &'static [KeyboardShortcut],
    ) -> Self {
        let entry = Entry { command: Command::View(id), menu: Menu::View, label: id.0, keys };
        Self { entry, new: || Box::new(V::default()) }
    }
}
