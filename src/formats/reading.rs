//! Opening a file of any format and handing its sentences on one at a time.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::sink::{Choices, Sink};
use super::spec::Start;
use super::{FORMATS, Format, plain};
use crate::corpus::{Schema, Sentence, Stamp, Status};
use crate::text::{Encoding, Input};

#[derive(Clone, Copy, Debug, Default)]
pub struct ReadOptions {
    pub format: Option<Format>,
    pub encoding: Option<Encoding>,
    /// The status of a decision that the file gives none for.
    pub unmarked: Status,
    pub stamp: Stamp,
    /// Whether to join the lines of hard-wrapped paragraphs.
    pub join_lines: bool,
    /// Whether to close up running text that was set with spaces between its characters.
    pub drop_spaces: bool,
    /// Whether another tool's labels become spans alone, and not also words with a class.
    pub spans_only: bool,
}

pub struct Source {
    pub input: Input,
    pub format: Format,
    /// Whether this is text whose paragraphs seem to be broken at a fixed width.
    pub looks_wrapped: bool,
    pub path: Option<PathBuf>,
    options: ReadOptions,
    warnings: Vec<String>,
}

fn detect(input: &Input, options: ReadOptions) -> Format {
    let start = Start::new(input.head(), &input.name);
    let found = FORMATS.iter().copied().find(|format| (format.detect)(&start)).unwrap_or(Format::TEXT);
    // Text with a space after every character looks segmented.
    if found == Format::SEGMENTED && options.drop_spaces { Format::TEXT } else { found }
}

impl Source {
    pub fn open(path: &Path, options: ReadOptions) -> Result<Self> {
        let is_brat =
            options.format.map_or(path.extension().is_some_and(|end| end == "ann"), |format| format == Format::BRAT);
        let (path, format) =
            if is_brat { (path.with_extension("ann"), Some(Format::BRAT)) } else { (path.to_owned(), options.format) };
        let source = Self::new(Input::open(&path, options.encoding)?, ReadOptions { format, ..options });
        Ok(Self { path: Some(path), ..source })
    }

    pub fn new(input: Input, options: ReadOptions) -> Self {
        let format = options.format.unwrap_or_else(|| detect(&input, options));
        let looks_wrapped = format == Format::TEXT && plain::looks_wrapped(input.head());
        Self { input, format, looks_wrapped, path: None, options, warnings: Vec::new() }
    }

    /// Reads to the end, adding to the schema the labels that it lacks.
    pub fn read(
        &mut self,
        schema: &mut Schema,
        mut receive: impl FnMut(Sentence, &Schema) -> Result<()>,
    ) -> Result<()> {
        let ReadOptions { encoding, unmarked, stamp, join_lines, drop_spaces, spans_only, .. } = self.options;
        let choices =
            Choices { path: self.path.clone(), encoding, unmarked, stamp, join_lines, drop_spaces, spans_only };
        let mut sink = Sink::new(schema, choices, &mut receive);
        let outcome = (self.format.read)(&mut self.input, &mut sink);
        self.warnings = sink.into_warnings();
        outcome
    }

    pub fn read_all(&mut self, schema: &mut Schema) -> Result<Vec<Sentence>> {
        let mut sentences = Vec::new();
        self.read(schema, |sentence, _| {
            sentences.push(sentence);
            Ok(())
        })?;
        Ok(sentences)
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.input.warnings();
        warnings.extend(self.warnings.iter().map(|warning| format!("{}: {warning}", self.input.name)));
        if self.looks_wrapped && !self.options.join_lines {
            warnings
                .push(format!("{}: paragraphs seem to be hard-wrapped; --join-lines would join them", self.input.name));
        }
        warnings
    }
}
