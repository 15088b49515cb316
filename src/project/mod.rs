//! The SQLite project file: its sentences, its history, and what goes in and out of it.

mod answers;
mod backups;
mod census;
pub mod checks;
mod checksum;
mod edit;
mod export;
mod file;
mod format_1;
mod import;
mod layers;
mod log;
mod merge;
mod models;
mod rescue;
pub mod rounds;
mod row;
pub mod search;
mod store;
pub mod study;
mod summary;
#[cfg(test)]
mod tests;
mod thesauri;
pub mod uses;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
pub use backups::{backup_folder, backups_in};
pub use edit::{Change, Edit, Slot};
pub use import::Import;
pub use layers::LayerChange;
pub use models::{Overrides, check_resource};
pub use rescue::{in_plain_words, rescue};
pub use store::Store;
pub use summary::Summary;

use crate::corpus::{AnswerBook, Catalog, Schema, Stamp};
use crate::tagging::Settings;

pub struct Project {
    pub store: Store,
    pub schema: Schema,
    pub catalog: Catalog,
    pub settings: Settings,
    pub answers: Arc<AnswerBook>,
    /// What the user should be told on opening it.
    pub warnings: Vec<String>,
    /// The name that new decisions carry.
    annotator: String,
    stamp_id: u16,
    /// Declared after the store, so that it is released only once the file is closed.
    _lock: Option<file::Lock>,
}

impl Project {
    pub fn create(path: &Path, blank: bool, annotator: &str) -> Result<Self> {
        let schema = if blank { Schema::blank() } else { Schema::built_in() };
        let values = [
            (Slot::Schema, serde_json::to_vec(&schema)?),
            (Slot::Catalog, serde_json::to_vec(&Catalog::default())?),
            (Slot::Settings, serde_json::to_vec(&Settings::default())?),
        ];
        file::create(path, &values.map(|(slot, value)| (slot.name(), value)))?;
        Self::open(path, annotator)
    }

    /// Opens for writing, which one process may do at a time.
    pub fn open(path: &Path, annotator: &str) -> Result<Self> {
        let warning = log::set_aside_if_foreign(path);
        let (connection, lock) = file::open_for_writing(path)?;
        let mut project = Self::load(Store::new(connection, path), Some(lock))?;
        project.set_annotator(annotator)?;
        project.drop_interrupted_imports()?;
        project.warnings = warning.into_iter().chain(project.store.folder_warning()?).collect();
        project.store.fold_in_log()?;
        Ok(project)
    }

    /// Opens as the file stands now, which is safe while another process writes.
    pub fn open_for_reading(path: &Path) -> Result<Self> {
        let warnings = log::set_aside_if_foreign(path).into_iter().collect();
        Ok(Self { warnings, ..Self::load(Store::new(file::open_for_reading(path)?, path), None)? })
    }

    fn load(store: Store, lock: Option<file::Lock>) -> Result<Self> {
        let (schema, catalog, settings) =
            (store.json(Slot::Schema)?, store.json(Slot::Catalog)?, store.json(Slot::Settings)?);
        Ok(Self {
            warnings: Vec::new(),
            answers: Arc::new(store.answers()?),
            store,
            schema,
            catalog,
            settings,
            annotator: String::new(),
            stamp_id: 0,
            _lock: lock,
        })
    }

    pub fn path(&self) -> PathBuf {
        self.store.path.clone()
    }

    pub fn set_annotator(&mut self, name: &str) -> Result<()> {
        let mut schema = self.schema.clone();
        self.stamp_id = schema.find_or_add_person(name)?;
        if schema != self.schema {
            self.store.set_value(Slot::Schema.name(), &serde_json::to_vec(&schema)?)?;
        }
        (self.schema, self.annotator) = (schema, name.to_owned());
        Ok(())
    }

    pub fn stamp(&self) -> Stamp {
        Stamp::now(self.stamp_id)
    }

    /// Writes a complete copy, history and all, in place of any file that is there.
    pub fn copy_to(&self, path: &Path) -> Result<()> {
        file::copy(&self.store.connection, path)
            .with_context(|| format!("cannot write {}", path.display()))
    }

    pub fn is_project_file(path: &Path) -> bool {
        file::is_sqlite(path) || path.extension().is_some_and(|extension| extension == "zhupi")
    }
}
