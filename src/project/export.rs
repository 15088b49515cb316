//! Writing a project's sentences out.

use std::io::Write;
use std::ops::{ControlFlow, Range};
use std::path::Path;

use anyhow::{Result, ensure};
use rayon::prelude::*;

use super::{Project, Store};
use crate::corpus::{Key, Schema, Sentence};
use crate::files;
use crate::formats::{Format, Style, Writer};
use crate::progress::Progress;
use crate::tagging::{Engine, Request};

pub struct Export {
    pub style: Style,
    pub ranges: Vec<Range<Key>>,
    pub schema: Schema,
    /// Reviewed decisions only, and only the sentences that have some.
    pub accepted: bool,
    /// Brings the suggestions up to date on the way out.
    pub tagger: Option<(Engine, Request)>,
    /// The files that the project was imported from, which are not written over.
    pub sources: Vec<std::path::PathBuf>,
}

impl Project {
    pub fn export(&self, style: Style, corpus: Option<&str>, accepted: bool) -> Result<Export> {
        self.catalog.check_corpus(corpus)?;
        let sources = self
            .catalog
            .documents
            .iter()
            .filter_map(|document| document.path.as_ref())
            .map(Into::into)
            .collect();
        Ok(Export {
            sources,
            style,
            ranges: self.catalog.ranges(corpus),
            schema: self.schema.clone(),
            accepted,
            tagger: None,
        })
    }
}

impl Export {
    /// Returns what the user should know of the result.
    pub fn write(
        &self,
        store: &Store,
        out: &mut dyn Write,
        progress: &Progress,
    ) -> Result<Vec<String>> {
        self.write_as(self.style, false, store, out, progress)
    }

    fn write_as(
        &self,
        style: Style,
        line_each: bool,
        store: &Store,
        out: &mut dyn Write,
        progress: &Progress,
    ) -> Result<Vec<String>> {
        let (mut writer, mut is_empty) = (Writer::new(out, style), true);
        store.for_each_batch(&self.ranges, progress, |batch| {
            let prepare = |(_, mut sentence): (Key, Sentence)| {
                self.schema.drop_removed(&mut sentence);
                if line_each || self.accepted {
                    sentence.after = "\n".into();
                }
                if self.accepted {
                    // A corrected reading is a person's decision too, but only one format has a place for it.
                    let has_reading = sentence.reading.is_some() && style.format == Format::JSONL;
                    return (has_reading || sentence.has_reviewed())
                        .then(|| sentence.reviewed_only());
                }
                Some(sentence)
            };

            let mut sentences: Vec<Sentence> = batch.into_par_iter().filter_map(prepare).collect();
            if let Some((engine, request)) = self.tagger.as_ref().filter(|_| !self.accepted) {
                engine.suggest_all(&mut sentences, *request);
            }
            is_empty &= sentences.is_empty();
            writer.write(&sentences, &[], &self.schema)?;
            Ok(ControlFlow::Continue(()))
        })?;
        let reason = if self.accepted {
            "the export is empty: nothing has been reviewed"
        } else {
            "the export is empty"
        };
        Ok(writer
            .finish(&self.schema)?
            .into_iter()
            .chain(is_empty.then(|| reason.to_owned()))
            .collect())
    }

    /// Replaces the file only once all of it is written. brat is two files, `.ann` and `.txt`.
    pub fn save(&self, store: &Store, path: &Path, progress: &Progress) -> Result<Vec<String>> {
        let is_brat = self.style.format == Format::BRAT;
        let paths = if is_brat {
            vec![path.with_extension("ann"), path.with_extension("txt")]
        } else {
            vec![path.to_owned()]
        };
        for path in &paths {
            ensure!(
                !super::file::is_sqlite(path),
                "{} is a project; an export would destroy it",
                path.display()
            );
            ensure!(
                !self.sources.iter().any(|source| files::is_same(source, path)),
                "{} is a file that this project was imported from; choose another name, or force it with `zhupi export --force`",
                path.display()
            );
        }

        // The user named only one of the two, and the other may be their source.
        if let [annotations, text] = &paths[..] {
            ensure!(
                annotations.exists() || !text.exists(),
                "brat would replace {}; choose another name",
                text.display()
            );
        }

        let mut notes = Vec::new();
        files::replace(&paths[0], |out| {
            notes = self.write(store, out, progress)?;
            let text = Style { format: Format::TEXT, ..self.style };
            paths[1..].iter().try_for_each(|path| {
                files::replace(path, |out| {
                    self.write_as(text, true, store, out, progress).map(drop)
                })
            })
        })?;
        Ok(notes)
    }
}
