//! Project format 1, as release 1 stored it, and its migration to format 2.
//!
//! The types here are read field by field and must never change.

use std::sync::Arc;

use anyhow::{Context, Result};
use rusqlite::Connection;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::{Value, json};
use smol_str::SmolStr;

use super::row::Row;
use super::{Slot, checksum};
use crate::corpus::{self, Decision, Extra, Key, Layer, Schema, Symbol, TagId, Target};
use crate::learning::{Proportion, induction};
use crate::tagging::Counts;
use crate::tagging::Tally;
use crate::text::hash;

#[derive(Deserialize)]
struct Token {
    start: usize,
    end: usize,
    word: Decision,
    pos: Option<Decision>,
    sem: Option<Decision>,
    extra: Extra,
}

#[derive(Deserialize)]
struct Sentence {
    text: String,
    after: SmolStr,
    tokens: Vec<Token>,
    symbols: Vec<Symbol>,
    note: Option<String>,
    extra: Extra,
}

#[derive(Deserialize)]
#[expect(clippy::large_enum_variant, reason = "nearly every change is the large kind")]
enum Change {
    Sentence { key: Key, before: Option<Sentence>, after: Option<Sentence> },
    Value { slot: Slot, before: String, after: String },
}

#[derive(Deserialize)]
struct Edit {
    label: String,
    changes: Vec<Change>,
}

#[derive(Deserialize)]
struct Lessons {
    counts: Counts,
    repairs: FxHashMap<u64, Vec<TagId>>,
    profiles: FxHashMap<u64, [Tally; 3]>,
    examples: Vec<Sentence>,
}

#[derive(Deserialize)]
struct Round {
    corpus: String,
    coverage: Proportion,
    agreement: Proportion,
    held_out: Proportion,
    rolled_back: bool,
    passes: usize,
    changes: Vec<induction::Changed>,
    lessons: Lessons,
}

pub fn migrate(connection: &Connection) -> Result<()> {
    migrate_sentences(connection)?;
    migrate_history(connection)?;
    migrate_state(connection)
}

fn ids(connection: &Connection, query: &str) -> Result<Vec<i64>> {
    Ok(connection.prepare(query)?.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?)
}

fn blob(connection: &Connection, query: &str, id: i64) -> Result<Vec<u8>> {
    Ok(connection.prepare_cached(query)?.query_row([id], |row| row.get(0))?)
}

/// What cannot be read is left as it is, and is reported as damaged when it is next needed.
fn migrate_sentences(connection: &Connection) -> Result<()> {
    for key in ids(connection, "SELECT key FROM sentences")? {
        let body = blob(connection, "SELECT body FROM sentences WHERE key = ?1", key)?;
        if let Some(sentence) =
            postcard::from_bytes(&body).ok().map(sentence).filter(corpus::Sentence::is_sound)
        {
            Row::new(key, &sentence)?.put(connection)?;
        }
    }
    Ok(())
}

fn migrate_history(connection: &Connection) -> Result<()> {
    for id in ids(connection, "SELECT id FROM history")? {
        let stored = blob(connection, "SELECT edit FROM history WHERE id = ?1", id)?;
        let Ok(Edit { label, changes }) = postcard::from_bytes(&stored) else { continue };
        let edit =
            super::Edit { label, changes: changes.into_iter().map(change).collect::<Result<_>>()? };
        connection
            .prepare_cached("UPDATE history SET edit = ?1 WHERE id = ?2")?
            .execute((edit.stored()?, id))?;
    }
    Ok(())
}

fn migrate_state(connection: &Connection) -> Result<()> {
    // Models can always be fitted again.
    connection.execute("DELETE FROM state WHERE name IN ('models', 'models revision')", [])?;

    let mut query = connection.prepare("SELECT name, value FROM state")?;
    let values: Vec<(String, Vec<u8>)> =
        query.query_map([], |row| row.try_into())?.collect::<Result<_, _>>()?;
    for (name, old) in values {
        let new = match name.as_str() {
            "schema" => schema(&String::from_utf8(old)?)?.into_bytes(),
            "place" => place(&old).unwrap_or_default(),
            "rounds" => rounds(&old)?,
            _ => old,
        };
        let sealed = checksum::sealed(hash::of_str(&name), new);
        connection.execute("UPDATE state SET value = ?1 WHERE name = ?2", (sealed, name))?;
    }
    Ok(())
}

fn sentence(old: Sentence) -> corpus::Sentence {
    let token = |old: Token| {
        let mut token = corpus::Token::new(old.start..old.end, old.word);
        token.set(Layer::POS, old.pos);
        token.set(Layer::SEM, old.sem);
        token.extra = old.extra;
        token
    };
    let Sentence { text, after, tokens, symbols, note, extra } = old;
    let tokens = tokens.into_iter().map(token).collect();
    corpus::Sentence { text, after, tokens, symbols, note, extra, ..corpus::Sentence::default() }
}

fn change(old: Change) -> Result<super::Change> {
    Ok(match old {
        Change::Sentence { key, before, after } => super::Change::Sentence {
            key,
            before: before.map(sentence),
            after: after.map(sentence),
        },
        Change::Value { slot: slot @ Slot::Schema, before, after } => {
            super::Change::Value { slot, before: schema(&before)?, after: schema(&after)? }
        }
        Change::Value { slot, before, after } => super::Change::Value { slot, before, after },
    })
}

/// The two tag sets move into the list of layers.
fn schema(old: &str) -> Result<String> {
    let convert = || -> Option<Schema> {
        let mut schema: Value = serde_json::from_str(old).ok()?;
        let mut layers = serde_json::to_value(Schema::blank()).ok()?["layers"].take();
        layers.as_array_mut()?.truncate(Layer::SENSE.index() + 1);
        for (layer, key) in [(Layer::POS, "pos"), (Layer::SEM, "classes")] {
            layers[layer.index()]["tags"] = schema.get_mut(key)?.take();
        }
        schema["layers"] = layers;
        let mut schema: Schema = serde_json::from_value(schema).ok()?;
        schema.add_signs();
        Some(schema)
    };
    Ok(serde_json::to_string(&convert().context("its tag sets are damaged")?)?)
}

/// The corpus on screen and the cursor, whose layer went by its name.
fn place(old: &[u8]) -> Option<Vec<u8>> {
    let (corpus, cursor): (Value, Value) = serde_json::from_slice(old).ok()?;
    let layers =
        [("Word", Layer::WORD), ("Pos", Layer::POS), ("Sem", Layer::SEM), ("Sense", Layer::SENSE)];
    let (_, layer) = layers.into_iter().find(|(name, _)| cursor["target"]["layer"] == *name)?;
    let target = Target::new(cursor["target"]["at"].as_u64()? as usize, layer);
    serde_json::to_vec(&json!([corpus, {"key": cursor["key"], "target": target}])).ok()
}

fn rounds(old: &[u8]) -> Result<Vec<u8>> {
    let round = |old: Round| {
        let Round { corpus, coverage, agreement, held_out, rolled_back, passes, changes, lessons } =
            old;
        let Lessons { counts, repairs, profiles, examples } = lessons;
        let examples = examples.into_iter().map(sentence).collect();
        let lessons = Arc::new(crate::tagging::Lessons {
            counts,
            repairs,
            profiles,
            examples,
            ..Default::default()
        });
        induction::Round {
            corpus,
            coverage,
            agreement,
            held_out,
            rolled_back,
            passes,
            changes,
            lessons,
            ..Default::default()
        }
    };
    let old: Vec<Round> = postcard::from_bytes(old).unwrap_or_default();
    Ok(postcard::to_stdvec(&old.into_iter().map(round).collect::<Vec<_>>())?)
}
