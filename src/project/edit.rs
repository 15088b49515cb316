//! An edit is a value that can be applied and inverted.
//! Undo, crash safety and the audit trail all come from storing it.
//!
//! These types are stored field by field in project files: changing one needs a migration.

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use rusqlite::OptionalExtension;
use serde::{Deserialize, Serialize};

use super::row::Row;
use super::{Project, checksum};
use crate::corpus::{Answer, Asked, Catalog, Key, Layer, Schema, Sentence};
use crate::learning::Table;
use crate::tagging::Settings;

/// A value of which the project has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Slot {
    Schema,
    Catalog,
    Settings,
    Thesaurus,
    Lexicon,
    Words,
    /// Of a layer other than the classes.
    #[strum(serialize = "thesaurus")]
    ThesaurusOf(Layer),
}

impl Slot {
    pub fn thesaurus(layer: Layer) -> Self {
        if layer == Layer::default() { Self::Thesaurus } else { Self::ThesaurusOf(layer) }
    }

    /// If it is a thesaurus.
    pub fn layer(self) -> Option<Layer> {
        match self {
            Self::Thesaurus => Some(Layer::default()),
            Self::ThesaurusOf(layer) => Some(layer),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The name of its row in the file.
    pub(super) fn row(self) -> String {
        super::store::row_of(self.name(), self.layer().unwrap_or_default())
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[expect(clippy::large_enum_variant, reason = "nearly every change is the large kind")]
pub enum Change {
    Sentence {
        key: Key,
        before: Option<Sentence>,
        after: Option<Sentence>,
    },
    Value {
        slot: Slot,
        before: String,
        after: String,
    },
    Answer {
        word: Asked,
        before: Option<Answer>,
        after: Option<Answer>,
    },
    /// A part of a value, from this byte on. The catalog and the word list are long, and change a little at a time.
    Splice {
        slot: Slot,
        at: usize,
        before: String,
        after: String,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Edit {
    pub label: String,
    pub changes: Vec<Change>,
}

impl Edit {
    pub fn new(label: impl Into<String>, changes: impl IntoIterator<Item = Change>) -> Self {
        let differs = |change: &Change| match change {
            Change::Sentence { before, after, .. } => before != after,
            Change::Value { before, after, .. } | Change::Splice { before, after, .. } => {
                before != after
            }
            Change::Answer { before, after, .. } => before != after,
        };
        Self { label: label.into(), changes: changes.into_iter().filter(differs).collect() }
    }

    /// It belongs to no row in particular, since merging copies it to another project.
    pub(super) fn stored(&self) -> postcard::Result<Vec<u8>> {
        checksum::encode(0, self)
    }

    fn inverted(self) -> Self {
        let invert = |change| match change {
            Change::Sentence { key, before, after } => {
                Change::Sentence { key, before: after, after: before }
            }
            Change::Value { slot, before, after } => {
                Change::Value { slot, before: after, after: before }
            }
            Change::Splice { slot, at, before, after } => {
                Change::Splice { slot, at, before: after, after: before }
            }
            Change::Answer { word, before, after } => {
                Change::Answer { word, before: after, after: before }
            }
        };
        Self { label: self.label, changes: self.changes.into_iter().rev().map(invert).collect() }
    }

    pub fn answered_words(&self) -> impl Iterator<Item = &Asked> {
        self.changes.iter().filter_map(|change| {
            if let Change::Answer { word, .. } = change { Some(word) } else { None }
        })
    }

    /// The schema that it leaves, as JSON, if it changes that.
    pub(super) fn stored_schema(&self) -> Option<&str> {
        self.changes.iter().rev().find_map(|change| match change {
            Change::Value { slot: Slot::Schema, after, .. } => Some(after.as_str()),
            _ => None,
        })
    }

    pub fn schema(&self) -> Result<Option<Schema>> {
        Ok(self.stored_schema().map(serde_json::from_str).transpose()?)
    }

    /// The layers whose thesauri it changes.
    pub fn thesaurus_layers(&self) -> impl Iterator<Item = Layer> {
        self.changes.iter().filter_map(|change| change.slot()?.layer())
    }

    pub fn touches(&self, slot: Slot) -> bool {
        self.changes.iter().any(|change| change.slot() == Some(slot))
    }
}

impl Change {
    fn slot(&self) -> Option<Slot> {
        match self {
            Self::Value { slot, .. } | Self::Splice { slot, .. } => Some(*slot),
            Self::Sentence { .. } | Self::Answer { .. } => None,
        }
    }

    /// The value of its slot afterwards.
    fn applied_to(&self, mut value: String) -> Result<String> {
        match self {
            Self::Value { after, .. } => value.clone_from(after),
            Self::Splice { slot, at, before, after } => {
                ensure!(
                    value.get(*at..at + before.len()) == Some(before),
                    "the {} has changed meanwhile",
                    slot.name()
                );
                value.replace_range(*at..at + before.len(), after);
            }
            Self::Sentence { .. } | Self::Answer { .. } => {}
        }
        Ok(value)
    }
}

impl Project {
    pub fn text_change(&self, slot: Slot, after: String) -> Result<Change> {
        let before = self.store.text(slot)?;
        // The schema also changes outside edits, as ids are reserved, so a part of it has no fixed place.
        if slot == Slot::Schema {
            return Ok(Change::Value { slot, before, after });
        }

        let at = before.floor_char_boundary(
            before.bytes().zip(after.bytes()).take_while(|(a, b)| a == b).count(),
        );
        let (old, new) = (&before[at..], &after[at..]);
        let shared: usize = old
            .chars()
            .rev()
            .zip(new.chars().rev())
            .take_while(|(a, b)| a == b)
            .map(|(c, _)| c.len_utf8())
            .sum();
        Ok(Change::Splice {
            slot,
            at,
            before: old[..old.len() - shared].to_owned(),
            after: new[..new.len() - shared].to_owned(),
        })
    }

    /// The keys of the files that only the undone edits have, which nothing can bring back once those are abandoned.
    fn keys_only_undone(&self) -> Result<Vec<Range<Key>>> {
        let mut query = self
            .store
            .connection
            .prepare_cached("SELECT edit FROM history WHERE state = 'undone' ORDER BY id")?;
        let undone: Vec<Vec<u8>> =
            query.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?;
        if undone.is_empty() {
            return Ok(Vec::new());
        }

        let (mut text, mut ranges) = (self.store.text(Slot::Catalog)?, Vec::new());
        for edit in undone.iter().map_while(|stored| checksum::decode::<Edit>(0, stored)) {
            for change in edit.changes.iter().filter(|change| change.slot() == Some(Slot::Catalog))
            {
                text = change.applied_to(text)?;
                let later = serde_json::from_str::<Catalog>(&text)?.ranges(None);
                ranges.extend(
                    later.into_iter().filter(|keys| self.catalog.document_of(keys.start).is_none()),
                );
            }
        }
        Ok(ranges)
    }

    /// Rows past the last file that was ever admitted belong to an import that did not end.
    pub(super) fn drop_interrupted_imports(&self) -> Result<()> {
        match self.store.value(ADMITTED)?.and_then(|bytes| bytes.try_into().ok()) {
            Some(end) => self.store.write(|| self.store.delete(Key::from_le_bytes(end)..Key::MAX)),
            None => self.store.set_value(ADMITTED, &self.store.next_key()?.to_le_bytes()),
        }
    }

    /// For the schema, the catalog or the settings.
    pub fn change(&self, slot: Slot, after: &impl Serialize) -> Result<Change> {
        self.text_change(slot, serde_json::to_string(after)?)
    }

    /// Applies and records the edit in one transaction. When this returns, the edit is on the disk.
    pub fn commit(&mut self, edit: &Edit) -> Result<()> {
        if edit.changes.is_empty() {
            return Ok(());
        }
        let (who, at, stored) = (self.annotator.clone(), self.stamp().when, edit.stored()?);
        let unreachable = self.keys_only_undone()?;
        self.apply(edit, |connection| {
            for keys in unreachable {
                for table in ["sentences", "summaries"] {
                    connection.execute(
                        &format!("DELETE FROM {table} WHERE key >= ?1 AND key < ?2"),
                        [keys.start, keys.end],
                    )?;
                }
            }

            // Undone edits can no longer be redone, but stay in the trail.
            connection
                .prepare_cached("UPDATE history SET state = 'abandoned' WHERE state = 'undone'")?
                .execute([])?;
            let insert =
                "INSERT INTO history (state, who, at, label, edit) VALUES ('done', ?1, ?2, ?3, ?4)";
            connection.prepare_cached(insert)?.execute((who, at, &edit.label, stored))
        })
    }

    /// Takes back the last edit, and returns what that did. `None` if there is nothing to undo.
    pub fn undo(&mut self) -> Result<Option<Edit>> {
        self.replay(
            "SELECT id, edit FROM history WHERE state = 'done' ORDER BY id DESC LIMIT 1",
            "undone",
            Edit::inverted,
        )
    }

    pub fn redo(&mut self) -> Result<Option<Edit>> {
        self.replay(
            "SELECT id, edit FROM history WHERE state = 'undone' ORDER BY id LIMIT 1",
            "done",
            |edit| edit,
        )
    }

    fn replay(&mut self, query: &str, state: &str, turn: fn(Edit) -> Edit) -> Result<Option<Edit>> {
        let found = self
            .store
            .connection
            .query_row(query, [], |row| Ok((row.get::<_, i64>(0)?, row.get::<_, Vec<u8>>(1)?)));
        let Some((id, stored)) = found.optional()? else { return Ok(None) };
        let edit = turn(
            checksum::decode(0, &stored)
                .with_context(|| format!("step {id} of the history is damaged"))?,
        );
        self.apply(&edit, |connection| {
            connection.execute("UPDATE history SET state = ?1 WHERE id = ?2", (state, id))
        })?;
        Ok(Some(edit))
    }

    fn apply(
        &mut self,
        edit: &Edit,
        record: impl FnOnce(&rusqlite::Connection) -> rusqlite::Result<usize>,
    ) -> Result<()> {
        let (mut schema, mut catalog, mut settings): (
            Option<Schema>,
            Option<Catalog>,
            Option<Settings>,
        ) = (None, None, None);
        let store = &self.store;
        store.write(|| {
            for change in &edit.changes {
                match change {
                    Change::Sentence { key, after: Some(sentence), .. } => {
                        store.put(&Row::new(*key, sentence)?)?
                    }
                    Change::Sentence { key, after: None, .. } => store.delete(*key..key + 1)?,
                    Change::Answer { word, after, .. } => store.put_answer(word, after.as_ref())?,
                    Change::Value { slot: Slot::Schema, after, .. } => {
                        let schema = schema.insert(serde_json::from_str(after)?);
                        schema.reserve_ids_of(&self.schema);
                        store.set_value(Slot::Schema.name(), &serde_json::to_vec(schema)?)?;
                    }
                    Change::Value { slot, .. } | Change::Splice { slot, .. } => {
                        let after = &change.applied_to(store.text(*slot)?)?;
                        match slot {
                            Slot::Catalog => {
                                catalog = Some(serde_json::from_str(after)?);
                                store.set_value(ADMITTED, &store.next_key()?.to_le_bytes())?;
                            }
                            Slot::Settings => settings = Some(serde_json::from_str(after)?),
                            _ => {}
                        }
                        store.set_value(&slot.row(), after.as_bytes())?;
                    }
                }
            }
            record(&store.connection)?;
            store.set_value(REVISION, &(self.revision()? + 1).to_le_bytes())
        })?;

        // Only now, so that a failed write leaves the memory as the disk is.
        if let Some(schema) = schema {
            self.schema = schema;
        }
        if let Some(catalog) = catalog {
            self.catalog = catalog;
        }

        if let Some(settings) = settings {
            self.settings = settings;
        }
        for change in &edit.changes {
            if let Change::Answer { word, after, .. } = change {
                std::sync::Arc::make_mut(&mut self.answers).set(word, after.clone());
            }
        }
        Ok(())
    }

    /// Goes up with every edit, undo and redo. Stored models note it, to know when they are out of date.
    pub fn revision(&self) -> Result<u64> {
        Ok(self
            .store
            .value(REVISION)?
            .and_then(|bytes| bytes.try_into().ok())
            .map_or(0, u64::from_le_bytes))
    }

    pub fn history(&self) -> Result<Table> {
        let query =
            "SELECT datetime(at, 'unixepoch'), who, label, state FROM history ORDER BY at, id";
        let row = |row: &rusqlite::Row<'_>| {
            (0..4).map(|column| row.get(column).map(crate::learning::Cell::Text)).collect()
        };
        let rows: Vec<_> =
            self.store.connection.prepare(query)?.query_map([], row)?.collect::<Result<_, _>>()?;
        Ok(Table::new("history", "History", &["time (UTC)", "annotator", "edit", "state"], rows))
    }
}

const REVISION: &str = "revision";
const ADMITTED: &str = "admitted to";
