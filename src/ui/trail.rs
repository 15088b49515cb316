//! Where the user has been, for Back and Forward.

use super::command::ViewId;
use crate::corpus::Key;
use crate::workbench::{Action, Cursor, Filter, Workbench};

const MOST_PLACES: usize = 200;

#[derive(Clone, PartialEq)]
pub struct Place {
    pub view: ViewId,
    corpus: Option<String>,
    filter: Filter,
    file: Option<Key>,
    cursor: Option<Cursor>,
    row: Option<usize>,
}

#[derive(Default)]
pub struct Trail {
    pub back: Vec<Place>,
    pub forward: Vec<Place>,
}

impl Place {
    pub fn of(view: ViewId, bench: &Workbench) -> Self {
        let (outline, cursor) = (&bench.outline, bench.cursor);
        let row = cursor.and_then(|cursor| outline.row_of(cursor.key));
        Self {
            view,
            corpus: outline.corpus.clone(),
            filter: outline.filter,
            file: outline.file,
            cursor,
            row,
        }
    }

    /// A step to the next word or sentence is no jump.
    fn is_far_from(&self, other: &Self) -> bool {
        (self.view, &self.corpus, self.filter, self.file)
            != (other.view, &other.corpus, other.filter, other.file)
            || self.row.zip(other.row).is_some_and(|(own, other)| own.abs_diff(other) > 1)
    }

    /// As far as it still exists.
    pub fn restore(&self, bench: &mut Workbench) -> anyhow::Result<()> {
        let corpus = self.corpus.clone().filter(|name| bench.project.catalog.has_corpus(name));
        bench.perform(Action::Show(corpus, self.filter))?;
        if let Some(file) = self.file {
            bench.perform(Action::ShowFile(file))?;
        }

        let cursor = self.cursor.filter(|cursor| bench.outline.summary(cursor.key).is_some());
        cursor.map_or(Ok(()), |cursor| bench.perform(Action::Go(cursor)))
    }
}

impl Trail {
    pub fn note(&mut self, left: Place, reached: &Place, is_jump: bool) {
        if left.is_far_from(reached) || (is_jump && left != *reached) {
            self.forward.clear();
            self.back.push(left);
            self.back.drain(..self.back.len().saturating_sub(MOST_PLACES));
        }
    }

    pub fn step(&mut self, here: Place, is_forward: bool) -> Option<Place> {
        let (from, to) = if is_forward {
            (&mut self.forward, &mut self.back)
        } else {
            (&mut self.back, &mut self.forward)
        };
        let place = from.pop()?;
        to.push(here);
        Some(place)
    }
}
