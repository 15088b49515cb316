//! The list of views.

mod agreement;
mod concordance;
mod errors;
mod gain;
mod guide;
mod induction;
mod query_form;
mod study;
mod tag_sets;
mod words;

use std::sync::LazyLock;

use super::annotate;
use super::command::{COMMANDS, Command, Entry, ViewId};
use super::view::{Listing, View};

/// In the order of their tabs.
const LISTED: &[Listing] = &[
    annotate::VIEW,
    words::VIEW,
    concordance::VIEW,
    study::VIEW,
    errors::VIEW,
    induction::VIEW,
    tag_sets::VIEW,
    agreement::VIEW,
];

/// Every command, those that open a view included.
pub fn commands() -> &'static [Entry] {
    static ALL: LazyLock<Vec<Entry>> = LazyLock::new(|| {
        LISTED.iter().map(|listing| &listing.entry).chain(COMMANDS).copied().collect()
    });
    &ALL
}

/// The state of each view.
pub struct Views(Vec<Box<dyn View>>);

impl Default for Views {
    fn default() -> Self {
        Self(LISTED.iter().map(|listing| (listing.new)()).collect())
    }
}

impl Views {
    pub fn get(&mut self, id: ViewId) -> &mut dyn View {
        let place = LISTED.iter().position(|listing| listing.entry.command == Command::View(id));
        self.0[place.unwrap_or(0)].as_mut()
    }
}
