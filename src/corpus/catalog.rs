//! Which files a project holds, and which corpus each belongs to.

use std::ops::Range;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use crate::text::Encoding;

/// A sentence's id: where its text starts among all the text ever imported.
/// Keys therefore sort in import order, and a split always finds a free one.
pub type Key = i64;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Document {
    pub name: String,
    pub corpus: String,
    pub encoding: Encoding,
    /// Where the file was, so that it can be read again in another encoding.
    pub path: Option<String>,
    pub keys: Range<Key>,
    /// A hash of the text, by which a second import of it is noticed.
    pub fingerprint: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Catalog {
    /// In the order that induction takes them.
    pub corpora: Vec<String>,
    /// In import order.
    pub documents: Vec<Document>,
}

impl Catalog {
    /// The first of A, B, C and so on that is no corpus yet. Z is left to induction.
    pub fn unused_name(&self) -> String {
        let mut names = ('A'..='Y')
            .map(String::from)
            .chain((26..=self.corpora.len() + 26).map(|number| number.to_string()));
        names.find(|name| !self.has_corpus(name)).unwrap_or_default()
    }

    pub fn add_corpus(&mut self, name: &str) -> Result<()> {
        ensure!(!name.trim().is_empty(), "a corpus needs a name");
        ensure!(!self.has_corpus(name), "there is already a corpus named {name}");
        self.corpora.push(name.to_owned());
        Ok(())
    }

    pub fn has_corpus(&self, name: &str) -> bool {
        self.corpora.iter().any(|corpus| corpus == name)
    }

    /// For a name that a person typed. `None` is all corpora.
    pub fn check_corpus(&self, name: Option<&str>) -> Result<()> {
        let Some(name) = name else { return Ok(()) };
        ensure!(
            self.has_corpus(name),
            "there is no corpus {name}; the project has: {}",
            self.corpora.join(", ")
        );
        Ok(())
    }

    pub fn rename_corpus(&mut self, old: &str, new: &str) -> Result<()> {
        ensure!(!new.trim().is_empty(), "a corpus needs a name");
        ensure!(old == new || !self.has_corpus(new), "there is already a corpus named {new}");
        let names = self
            .corpora
            .iter_mut()
            .chain(self.documents.iter_mut().map(|document| &mut document.corpus));
        for name in names.filter(|name| *name == old) {
            *name = new.to_owned();
        }
        Ok(())
    }

    pub fn add_document(&mut self, document: Document) -> Result<()> {
        if !self.has_corpus(&document.corpus) {
            self.add_corpus(&document.corpus)?;
        }
        self.documents.push(document);
        Ok(())
    }

    pub fn document_of(&self, key: Key) -> Option<&Document> {
        let index = self.documents.partition_point(|document| document.keys.end <= key);
        self.documents.get(index).filter(|document| document.keys.contains(&key))
    }

    /// The keys of one corpus, or of all, in import order.
    pub fn ranges(&self, corpus: Option<&str>) -> Vec<Range<Key>> {
        let chosen = self
            .documents
            .iter()
            .filter(|document| corpus.is_none_or(|name| document.corpus == name));
        chosen.map(|document| document.keys.clone()).collect()
    }
}
