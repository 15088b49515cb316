//! A sentence ready to be written, with its summary.

use anyhow::Result;
use rusqlite::Connection;

use super::checksum;
use super::summary::{Summary, spaced_words};
use crate::corpus::{Key, Sentence};

pub struct Row {
    pub key: Key,
    body: Vec<u8>,
    counts: Vec<u8>,
    words: String,
}

impl Row {
    pub fn new(key: Key, sentence: &Sentence) -> Result<Self> {
        Ok(Self {
            key,
            body: checksum::encode(key as u64, sentence)?,
            counts: checksum::encode(key as u64, &Summary::of(key, sentence))?,
            words: spaced_words(sentence),
        })
    }

    pub fn put(&self, connection: &Connection) -> Result<()> {
        let Self { key, body, counts, words } = self;
        connection
            .prepare_cached("INSERT OR REPLACE INTO sentences VALUES (?1, ?2)")?
            .execute((key, body))?;
        connection
            .prepare_cached("INSERT OR REPLACE INTO summaries VALUES (?1, ?2, ?3)")?
            .execute((key, counts, words))?;
        Ok(())
    }
}
