//! Reading and writing rows. A background job has a store of its own.

use std::ops::{ControlFlow, Range};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use rusqlite::{Connection, OptionalExtension, Transaction, TransactionBehavior};
use serde::de::DeserializeOwned;

use super::file::RESCUE;
use super::row::Row;
use super::{Slot, Summary, checksum, file};
use crate::corpus::{Key, Layer, Sentence};
use crate::progress::Progress;
use crate::tagging::{Engine, Request};
use crate::text::hash;

/// Background writes go in transactions this small, so that a key press never waits long for one.
const BATCH: usize = 200;

/// The name of a row of which each grown layer has its own. That of the classes is as in format 2.
pub(super) fn row_of(name: &str, layer: Layer) -> String {
    if layer == Layer::default() { name.to_owned() } else { format!("{name} of {}", layer.index()) }
}

pub struct Store {
    pub(super) connection: Connection,
    pub(super) path: PathBuf,
    /// Declared after the connection, so that the file is guarded until it is closed.
    _held: crate::files::Listed,
}

impl Store {
    pub(super) fn new(connection: Connection, path: &Path) -> Self {
        Self {
            connection,
            path: path.to_owned(),
            _held: crate::files::Listed::as_open_project(path),
        }
    }

    /// A second connection to an open project.
    /// What it writes is only suggestions or not yet in use, so it need not wait for the disk.
    /// It also tidies the log sooner than the first would, which keeps that work away from key presses.
    pub fn beside(path: &Path) -> Result<Self> {
        let connection = file::connect(path)?;
        connection.execute_batch("PRAGMA synchronous = NORMAL; PRAGMA wal_autocheckpoint = 500")?;
        Ok(Self::new(connection, path))
    }

    pub(super) fn damaged(&self, what: impl std::fmt::Display) -> String {
        format!("{} is damaged: {what} cannot be read; {RESCUE}", self.path.display())
    }

    /// A sentence as its owner would know it: by its number in the margin, and by its first words if they can be read.
    pub(super) fn name_of(&self, key: Key) -> String {
        let query = "SELECT (SELECT count(*) + 1 FROM summaries WHERE key < ?1), (SELECT substr(words, 1, 24) FROM summaries WHERE key = ?1)";
        match self.connection.query_row(query, [key], |row| <(i64, Option<String>)>::try_from(row))
        {
            Ok((number, words)) => {
                format!("sentence {number} ({}…)", words.unwrap_or_default().replace(' ', ""))
            }
            Err(_) => format!("the sentence at offset {key}"),
        }
    }

    /// Runs `write` in one transaction: all of it is saved, or none.
    pub(super) fn write<T>(&self, write: impl FnOnce() -> Result<T>) -> Result<T> {
        let attempt = || -> Result<T> {
            let transaction =
                Transaction::new_unchecked(&self.connection, TransactionBehavior::Immediate)?;
            let result = write()?;
            transaction.commit()?;
            Ok(result)
        };
        attempt().with_context(|| format!("cannot save to {}", self.path.display()))
    }

    pub fn value(&self, name: &str) -> Result<Option<Vec<u8>>> {
        let found =
            self.connection
                .query_row("SELECT value FROM state WHERE name = ?1", [name], |row| row.get(0));
        let Some(sealed): Option<Vec<u8>> = found.optional().with_context(|| self.damaged(name))?
        else {
            return Ok(None);
        };
        Ok(Some(
            checksum::opened(hash::of_str(name), &sealed)
                .with_context(|| self.damaged(name))?
                .to_vec(),
        ))
    }

    pub fn set_value(&self, name: &str, value: &[u8]) -> Result<()> {
        let value = checksum::sealed(hash::of_str(name), value.to_vec());
        let saved = self
            .connection
            .prepare_cached("INSERT OR REPLACE INTO state VALUES (?1, ?2)")?
            .execute((name, value));
        saved.map(drop).with_context(|| format!("cannot save to {}", self.path.display()))
    }

    /// Empty where there is none.
    pub fn text(&self, slot: Slot) -> Result<String> {
        String::from_utf8(self.value(&slot.row())?.unwrap_or_default())
            .with_context(|| self.damaged(slot.row()))
    }

    pub(super) fn json<T: DeserializeOwned>(&self, slot: Slot) -> Result<T> {
        serde_json::from_str(&self.text(slot)?).with_context(|| self.damaged(slot.row()))
    }

    fn decode(&self, key: Key, body: &[u8]) -> Result<Sentence> {
        let sentence = checksum::decode::<Sentence>(key as u64, body).filter(Sentence::is_sound);
        sentence.with_context(|| self.damaged(self.name_of(key)))
    }

    fn body(&self, key: Key) -> Result<Option<Vec<u8>>> {
        Ok(self
            .connection
            .prepare_cached("SELECT body FROM sentences WHERE key = ?1")?
            .query_row([key], |row| row.get(0))
            .optional()?)
    }

    pub fn sentence(&self, key: Key) -> Result<Option<Sentence>> {
        self.body(key)?.map(|body| self.decode(key, &body)).transpose()
    }

    /// Those of the keys that still exist.
    pub fn sentences(&self, keys: impl IntoIterator<Item = Key>) -> Result<Vec<(Key, Sentence)>> {
        keys.into_iter()
            .filter_map(|key| {
                self.sentence(key).map(|found| found.map(|sentence| (key, sentence))).transpose()
            })
            .collect()
    }

    fn scan(
        &self,
        query: &str,
        ranges: &[Range<Key>],
        mut visit: impl FnMut(Key, &[u8]) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let mut statement = self
            .connection
            .prepare_cached(&format!("{query} WHERE key >= ?1 AND key < ?2 ORDER BY key"))?;
        for range in ranges {
            let mut rows = statement.query([range.start, range.end])?;
            while let Some(row) = rows.next().with_context(|| self.damaged("a row"))? {
                if visit(row.get(0)?, row.get_ref(1)?.as_bytes()?)?.is_break() {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// Visits the sentences in order, a few thousand at a time.
    pub fn for_each_batch(
        &self,
        ranges: &[Range<Key>],
        progress: &Progress,
        mut visit: impl FnMut(Vec<(Key, Sentence)>) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        progress.expect(ranges.iter().map(|range| (range.end - range.start) as usize).sum());
        let (mut batch, mut bytes) = (Vec::new(), 0);
        self.scan("SELECT key, body FROM sentences", ranges, |key, body| {
            let sentence = self.decode(key, body)?;
            progress.advance(sentence.text.chars().count() + 2)?;
            batch.push((key, sentence));
            bytes += body.len();
            if bytes < 1 << 20 {
                return Ok(ControlFlow::Continue(()));
            }
            bytes = 0;
            visit(std::mem::take(&mut batch))
        })?;
        if batch.is_empty() { Ok(()) } else { visit(batch).map(drop) }
    }

    pub fn all(&self, ranges: &[Range<Key>]) -> Result<Vec<(Key, Sentence)>> {
        let mut all = Vec::new();
        self.for_each_batch(ranges, &Progress::default(), |batch| {
            all.extend(batch);
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(all)
    }

    pub fn summaries(&self, ranges: &[Range<Key>]) -> Result<Vec<Summary>> {
        let mut summaries = Vec::new();
        self.scan("SELECT key, counts FROM summaries", ranges, |key, counts| {
            summaries.push(Summary {
                key,
                ..checksum::decode(key as u64, counts).with_context(|| self.damaged("a summary"))?
            });
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(summaries)
    }

    /// Visits each sentence's folded words, with a space on each side of every one.
    pub(super) fn scan_words(
        &self,
        ranges: &[Range<Key>],
        visit: impl FnMut(Key, &[u8]) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        self.scan("SELECT key, words FROM summaries", ranges, visit)
    }

    /// Every sentence with a reviewed decision.
    pub fn accepted(&self, ranges: &[Range<Key>]) -> Result<Vec<(Key, Sentence)>> {
        self.sentences(
            self.summaries(ranges)?
                .iter()
                .filter(|summary| summary.reviewed > 0)
                .map(|summary| summary.key),
        )
    }

    /// The sentences that a person has had a say in how to read aloud.
    pub fn with_readings(&self, ranges: &[Range<Key>]) -> Result<Vec<(Key, Sentence)>> {
        let summaries = self.summaries(ranges)?;
        let touched =
            summaries.iter().filter(|summary| summary.reviewed > 0 || summary.has_corrections);
        let mut sentences = self.sentences(touched.map(|summary| summary.key))?;
        sentences.retain(|(_, sentence)| {
            sentence.reading.is_some() || sentence.has_truth(crate::corpus::Layer::SENSE)
        });
        Ok(sentences)
    }

    pub(super) fn put(&self, row: &Row) -> Result<()> {
        row.put(&self.connection)
    }

    pub(super) fn delete(&self, keys: Range<Key>) -> Result<()> {
        for table in ["sentences", "summaries"] {
            self.connection.execute(
                &format!("DELETE FROM {table} WHERE key >= ?1 AND key < ?2"),
                [keys.start, keys.end],
            )?;
        }
        Ok(())
    }

    /// Stores new suggestions for these sentences, and shows each batch to `visit`.
    /// A sentence that was edited meanwhile is left as its editor saved it.
    pub fn retag(
        &self,
        keys: &[Key],
        engine: &Engine,
        request: Request,
        progress: &Progress,
        mut visit: impl FnMut(Key, &Sentence),
    ) -> Result<()> {
        progress.expect(keys.len());
        for keys in keys.chunks(BATCH) {
            let stored = self.sentences(keys.iter().copied())?;
            let mut fresh: Vec<Sentence> = stored.iter().map(|(_, old)| old.clone()).collect();
            engine.suggest_all(&mut fresh, request);
            let compare = |((key, old), sentence): ((Key, Sentence), Sentence)| {
                let change = if sentence == old {
                    None
                } else {
                    Some((checksum::encode(key as u64, &old)?, Row::new(key, &sentence)?))
                };
                Ok((key, sentence, change))
            };

            let retagged: Vec<_> =
                stored.into_par_iter().zip(fresh).map(compare).collect::<Result<_>>()?;
            self.write(|| {
                let mut changes = retagged.iter().filter_map(|(_, _, change)| change.as_ref());
                changes.try_for_each(|(old, row)| {
                    if self.body(row.key)?.as_ref() == Some(old) { self.put(row) } else { Ok(()) }
                })
            })?;

            for (key, sentence, _) in retagged.iter() {
                visit(*key, sentence);
            }
            progress.advance(keys.len())?;
        }
        Ok(())
    }

    /// Stores sentences after all others, and returns the keys that they took. No catalog names them yet.
    pub(super) fn append(&self, sentences: &[Sentence]) -> Result<Range<Key>> {
        let start = self.next_key()?;
        let mut end = start;
        // Joining two sentences takes in the white space between them, so that has keys too.
        let mut keyed = Vec::with_capacity(sentences.len());
        for sentence in sentences {
            keyed.push((end, sentence));
            end += (sentence.text.chars().count() + sentence.after.chars().count() + 1) as Key;
        }

        let rows: Vec<Row> = keyed
            .into_par_iter()
            .map(|(key, sentence)| Row::new(key, sentence))
            .collect::<Result<_>>()?;
        self.set_value("next key", &end.to_le_bytes())?;
        rows.chunks(BATCH)
            .try_for_each(|rows| self.write(|| rows.iter().try_for_each(|row| self.put(row))))?;
        Ok(start..end)
    }

    pub(super) fn next_key(&self) -> Result<Key> {
        let bytes = self.value("next key")?.unwrap_or_else(|| vec![0; 8]);
        ensure!(bytes.len() == 8, self.damaged("the next key"));
        Ok(Key::from_le_bytes(std::array::from_fn(|index| bytes[index])))
    }
}
