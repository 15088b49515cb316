//! Bringing a file in. Its sentences are stored first and named in the catalog last, so nothing is half imported.

use anyhow::Result;

use super::{Edit, Project, Slot, Store};
use crate::corpus::{Document, Schema, Sentence};
use crate::formats::Source;
use crate::progress::Progress;
use crate::tagging::{Engine, Request};
use crate::text::hash;

const BATCH_BYTES: usize = 1 << 18;

pub struct Import<'a> {
    pub corpus: &'a str,
    /// Tags the sentences on their way in.
    pub tagger: Option<(&'a Engine, Request)>,
    pub progress: &'a Progress,
}

/// A file whose sentences are stored but not yet part of the project.
pub struct Staged {
    pub document: Document,
    pub sentences: usize,
}

impl Store {
    /// On success, `schema` has the labels that the file added.
    pub fn stage(
        &self,
        source: &mut Source,
        schema: &mut Schema,
        import: &Import<'_>,
    ) -> Result<Staged> {
        let (start, mut grown) = (self.next_key()?, schema.clone());
        let (mut batch, mut bytes, mut count, mut fingerprint) = (Vec::new(), 0, 0, 0);
        let size =
            source.path.as_ref().and_then(|path| path.metadata().ok()).map_or(0, |file| file.len());
        import.progress.expect(size as usize);
        let flush = |batch: &mut Vec<Sentence>| -> Result<()> {
            if let Some((engine, request)) = import.tagger {
                engine.suggest_all(batch.iter_mut(), request);
            }
            self.append(&std::mem::take(batch)).map(drop)
        };

        let read = source.read(&mut grown, |mut sentence, schema| {
            import.progress.advance(sentence.text.len())?;
            let written: Vec<char> = sentence.text.chars().collect();
            schema.mark_symbols(&mut sentence, &written);
            (count, bytes, fingerprint) = (
                count + 1,
                bytes + sentence.text.len(),
                hash::mix(fingerprint, hash::of_chars(&written)),
            );
            batch.push(sentence);
            if bytes >= BATCH_BYTES {
                bytes = 0;
                flush(&mut batch)?;
            }
            Ok(())
        });

        if let Err(error) = read.and_then(|()| flush(&mut batch)) {
            // The rows are unreachable already, so failing to delete them costs only space.
            _ = self.write(|| self.delete(start..i64::MAX));
            return Err(error);
        }
        *schema = grown;
        let name = std::path::Path::new(&source.name)
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        let path = source
            .path
            .as_ref()
            .and_then(|path| std::path::absolute(path).ok())
            .map(|path| path.to_string_lossy().into_owned());
        let (corpus, encoding) = (import.corpus.to_owned(), source.input.encoding);
        Ok(Staged {
            document: Document {
                name,
                corpus,
                encoding,
                path,
                keys: start..self.next_key()?,
                fingerprint,
            },
            sentences: count,
        })
    }

    /// For sentences that come from no file.
    pub fn stage_sentences(
        &self,
        name: &str,
        corpus: &str,
        sentences: &[Sentence],
    ) -> Result<Staged> {
        let fingerprint =
            sentences.iter().fold(0, |sum, sentence| hash::mix(sum, hash::of_str(&sentence.text)));
        let (name, corpus, keys) = (name.to_owned(), corpus.to_owned(), self.append(sentences)?);
        Ok(Staged {
            document: Document {
                name,
                corpus,
                encoding: Default::default(),
                path: None,
                keys,
                fingerprint,
            },
            sentences: sentences.len(),
        })
    }
}

impl Project {
    /// Makes staged files part of the project in one undoable edit, in place of the documents that start at
    /// `replacing`.
    /// Returns the edit, and what the user should be told.
    pub fn admit(
        &mut self,
        staged: Vec<Staged>,
        schema: &Schema,
        replacing: Option<crate::corpus::Key>,
    ) -> Result<(Edit, Vec<String>)> {
        let (mut catalog, mut notes) = (self.catalog.clone(), schema.additions_since(&self.schema));
        catalog.documents.retain(|document| Some(document.keys.start) != replacing);
        let label = format!(
            "import {}",
            staged
                .iter()
                .take(3)
                .map(|file| file.document.name.as_str())
                .collect::<Vec<_>>()
                .join(", ")
        );
        for Staged { document, sentences } in staged {
            if sentences == 0 {
                notes.push(format!("{} has no text", document.name));
                continue;
            }

            if let Some(twin) =
                catalog.documents.iter().find(|other| other.fingerprint == document.fingerprint)
            {
                notes.push(format!(
                    "{} was already imported, as {} in corpus {}; both copies are kept",
                    document.name, twin.name, twin.corpus
                ));
            }
            catalog.add_document(document)?;
        }
        let edit = Edit::new(
            label,
            [self.change(Slot::Schema, schema)?, self.change(Slot::Catalog, &catalog)?],
        );
        self.commit(&edit)?;
        Ok((edit, notes))
    }
}
