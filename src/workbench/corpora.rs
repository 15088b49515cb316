//! Files in and out of the open project.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::jobs::Finish;
use super::{Cursor, Filter, JobKind, Workbench};
use crate::corpus::{Key, Target};
use crate::formats::{ReadOptions, Source, Style};
use crate::progress::Cancelled;
use crate::project::{Edit, Import, Slot};
use crate::text::Input;

const MOST_LISTED_NOTES: usize = 8;

#[derive(Clone, Debug)]
pub struct ImportRequest {
    pub paths: Vec<PathBuf>,
    pub corpus: String,
    pub options: ReadOptions,
    /// The first key of the document that this one is a new reading of.
    pub replacing: Option<Key>,
}

#[derive(Clone, Debug)]
pub struct ExportRequest {
    pub path: PathBuf,
    pub style: Style,
    pub corpus: Option<String>,
    pub accepted: bool,
}

impl Workbench {
    pub(super) fn import(&mut self, request: ImportRequest) -> Result<()> {
        let (mut schema, engine, tagging) =
            (self.project.schema.clone(), self.engine.clone(), self.request());
        let options = ReadOptions { stamp: self.project.stamp(), ..request.options };
        self.start(JobKind::Import, move |store, progress| {
            let import =
                Import { corpus: &request.corpus, tagger: Some((&engine, tagging)), progress };
            let (mut staged, mut warnings, mut errors) = (Vec::new(), Vec::new(), Vec::new());
            let mut summaries = Vec::new();
            for path in crate::files::expand(&request.paths) {
                let read = Source::open(&path, options).and_then(|mut source| {
                    let file = store.stage(&mut source, &mut schema, &import)?;
                    summaries.push(format!("{}\n{}", source.summary(), source.contents(&schema)));
                    Ok((file, source.warnings()))
                });
                match read {
                    Ok((file, notes)) => {
                        staged.push(file);
                        warnings.extend(notes);
                    }
                    Err(error) if error.is::<Cancelled>() => return Err(error),
                    Err(error) => errors.push(error),
                }
            }
            Ok(Box::new(move |workbench: &mut Self| {
                for error in errors.iter() {
                    workbench.report(error);
                }
                let Some(first) = staged
                    .iter()
                    .find(|file| file.sentences > 0)
                    .or(staged.first())
                    .map(|file| file.document.keys.start)
                else {
                    return Ok(());
                };
                let (edit, notes) = workbench
                    .writing(|project| project.admit(staged, &schema, request.replacing))?;
                workbench.absorb(&edit)?;
                workbench.tell_all(warnings.into_iter().chain(notes).chain(summaries).collect());
                if workbench.outline.summary(first).is_none() {
                    return Ok(());
                }
                workbench.show(Some(request.corpus), Filter::All)?;
                workbench.go(Cursor { key: first, target: Target::new(0, workbench.word_layer) })
            }) as Finish)
        })
    }

    fn tell_all(&mut self, mut notes: Vec<String>) {
        if notes.len() > MOST_LISTED_NOTES {
            let left_out = notes.drain(MOST_LISTED_NOTES - 2..notes.len() - 1).count();
            notes.insert(MOST_LISTED_NOTES - 2, format!("… (+{left_out})"));
        }
        if !notes.is_empty() {
            self.tell(notes.join("\n"));
        }
    }

    pub(super) fn export(&mut self, request: ExportRequest) -> Result<()> {
        let mut export =
            self.project.export(request.style, request.corpus.as_deref(), request.accepted)?;
        export.tagger = Some((self.engine.clone(), self.request()));
        self.start(JobKind::Export, move |store, progress| {
            let mut notes = export.save(store, &request.path, progress)?;
            notes.insert(0, format!("{} ✓", request.path.display()));
            Ok(Box::new(move |workbench: &mut Self| {
                workbench.tell_all(notes);
                Ok(())
            }) as Finish)
        })
    }

    pub(super) fn teach_file(&mut self, path: &Path) -> Result<()> {
        let mut input = Input::open(path, None)?;
        let text = input.rest_as_lines()?;
        let (edit, notes) = self.project.teaching(self.grown, &input.name, &text)?;
        self.begin_round()?;
        self.commit(&edit)?;
        self.tell_all(input.warnings().into_iter().chain(notes).collect());
        Ok(())
    }

    pub(super) fn use_resource(&mut self, slot: Slot, path: &Path) -> Result<()> {
        let mut input = crate::lexicon::open_list(path)?;
        let text = input.rest_as_lines()?;
        let (changes, notes) = self.project.resource_changes(slot, &input.name, &text)?;
        self.commit(&Edit::new(format!("use {}", slot.name()), changes))?;
        self.asks_about_classes = slot == Slot::Thesaurus
            && !self.project.schema.blank
            && self.engine.resources.first_grown().dictionary.is_whole_tag_set();
        self.tell_all(input.warnings().into_iter().chain(notes).collect());
        if matches!(slot, Slot::ThesaurusOf(_)) {
            self.tell("A sentence now counts as reviewed once this layer is too. Hide the layer to leave it out.");
        }
        Ok(())
    }
}
