//! Saving what can still be read of a damaged project, and saying what went wrong in plain words.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use rusqlite::{Connection, ErrorCode};

use super::row::Row;
use super::{Change, Edit, Project, Slot, Store, checksum, file};
use crate::corpus::{Catalog, Key, Sentence};
use crate::text::hash;

/// The error and its causes, with SQLite's own codes and wording left out.
pub fn in_plain_words(error: &anyhow::Error) -> String {
    let mut parts = Vec::new();
    for cause in error.chain() {
        let Some(database) = cause.downcast_ref::<rusqlite::Error>() else {
            parts.push(cause.to_string());
            continue;
        };

        let words = match database.sqlite_error_code() {
            Some(ErrorCode::DiskFull) => "the disk is full",
            Some(ErrorCode::ReadOnly | ErrorCode::PermissionDenied) => {
                "the file or its folder is read-only"
            }
            Some(
                ErrorCode::DatabaseBusy
                | ErrorCode::DatabaseLocked
                | ErrorCode::FileLockingProtocolFailed,
            ) => "another program is holding the file",
            Some(ErrorCode::CannotOpen) => "the file or its folder is missing, or may not be used",
            Some(ErrorCode::SystemIoFailure) => {
                "the disk could not be read or written; it may be full or unplugged"
            }
            Some(ErrorCode::OutOfMemory) => "there is not enough memory",
            Some(ErrorCode::TooBig) => "the change is too large to store",
            _ => "the project file is damaged; `zhupi rescue` saves the rest",
        };
        parts.push(words.to_owned());
        break;
    }
    parts.join(": ")
}

/// The rows of a query as far as they can be read, from each end, so that one broken page hides little.
fn readable<T>(
    connection: &Connection,
    query: &str,
    read: fn(&rusqlite::Row<'_>) -> rusqlite::Result<T>,
) -> Vec<T> {
    let mut found = Vec::new();
    for order in ["ASC", "DESC"] {
        let Ok(mut statement) = connection.prepare(&format!("{query} ORDER BY rowid {order}"))
        else {
            break;
        };
        let Ok(mut rows) = statement.query([]) else { break };
        loop {
            match rows.next() {
                Ok(Some(row)) => found.extend(read(row).ok()),
                Ok(None) => return found,
                Err(_) => break,
            }
        }
    }
    found
}

/// Leaves the damaged file as it is, and returns the report.
pub fn rescue(damaged: &Path, new: &Path) -> Result<Vec<String>> {
    ensure!(damaged.is_file(), "there is no {}", damaged.display());
    let has_log = crate::files::with_suffix(damaged, "-wal").exists();
    let old = Store::new(
        if has_log { file::connect(damaged) } else { file::connect_alone(damaged) }?,
        damaged,
    );

    let mut report = Vec::new();
    let mut values: Vec<(String, Vec<u8>)> = Vec::new();
    for (name, sealed) in
        readable::<(String, Vec<u8>)>(&old.connection, "SELECT name, value FROM state", |row| {
            row.try_into()
        })
    {
        match checksum::opened(hash::of_str(&name), &sealed) {
            Some(value) if values.iter().all(|known| known.0 != name) => {
                values.push((name, value.to_vec()))
            }
            Some(_) => {}
            None => report.push(format!("the {name} could not be read")),
        }
    }

    let mut steps: Vec<(i64, String, String, i64, String, Vec<u8>)> =
        readable(&old.connection, "SELECT id, state, who, at, label, edit FROM history", |row| {
            row.try_into()
        });
    steps.sort();
    steps.dedup();
    let edits: Vec<Edit> = steps
        .iter()
        .filter(|step| step.1 == "done")
        .filter_map(|step| checksum::decode(0, &step.5))
        .collect();
    replace_missing(&mut values, &edits)?;
    file::create(
        new,
        &values.iter().map(|(name, value)| (name.as_str(), value.clone())).collect::<Vec<_>>(),
    )?;

    let rescued = Store::beside(new)?;
    rescued.write(|| {
        for step in steps.into_iter().filter(|step| checksum::opened(0, &step.5).is_some()) {
            rescued
                .connection
                .execute("INSERT OR IGNORE INTO history VALUES (?1, ?2, ?3, ?4, ?5, ?6)", step)?;
        }
        copy_sentences(&old, &rescued, &edits, &mut report)
    })?;
    drop(rescued);

    Project::open_for_reading(new)?;
    Ok(report)
}

/// What a project cannot open without is taken from its history, or made afresh.
fn replace_missing(values: &mut Vec<(String, Vec<u8>)>, edits: &[Edit]) -> Result<()> {
    let last_schema = edits.iter().rev().find_map(Edit::stored_schema).map(str::to_owned);

    let mut everything = Catalog::default();
    let (name, corpus) = ("rescued".to_owned(), "A".to_owned());
    let end = values
        .iter()
        .find(|value| value.0 == "next key")
        .and_then(|value| value.1.clone().try_into().ok())
        .map_or(i64::MAX, Key::from_le_bytes);
    everything.add_document(crate::corpus::Document {
        name,
        corpus,
        encoding: Default::default(),
        path: None,
        keys: 0..end,
        fingerprint: 0,
    })?;

    let settings = serde_json::to_string(&crate::tagging::Settings::default())?;
    for (slot, spare) in [
        (Slot::Schema, last_schema),
        (Slot::Catalog, Some(serde_json::to_string(&everything)?)),
        (Slot::Settings, Some(settings)),
    ] {
        if values.iter().all(|value| value.0 != slot.name()) {
            values.push((
                slot.name().to_owned(),
                spare
                    .context("its tag sets cannot be read, so nothing can be saved; use a backup")?
                    .into_bytes(),
            ));
        }
    }
    Ok(())
}

fn copy_sentences(
    old: &Store,
    rescued: &Store,
    edits: &[Edit],
    report: &mut Vec<String>,
) -> Result<()> {
    let listed = ["sentences", "summaries"].map(|table| {
        readable::<(Key,)>(&old.connection, &format!("SELECT key FROM {table}"), |row| {
            row.try_into()
        })
    });
    let last_edited = |wanted: Key| -> Option<Sentence> {
        edits.iter().rev().flat_map(|edit| &edit.changes).find_map(|change| match change {
            Change::Sentence { key, after, .. } if *key == wanted => Some(after.clone()),
            _ => None,
        })?
    };

    let mut saved = 0;
    for (key,) in listed.into_iter().flatten().collect::<BTreeSet<_>>() {
        match old.sentence(key).ok().flatten().or_else(|| last_edited(key)) {
            Some(sentence) => saved += rescued.put(&Row::new(key, &sentence)?).map(|()| 1)?,
            None => report.push(format!("{} is lost", old.name_of(key))),
        }
    }
    report.push(format!("{saved} sentences are saved in {}", rescued.path.display()));
    Ok(())
}
