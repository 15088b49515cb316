//! Opening a file of any format and handing its sentences on one at a time.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::containers::{Part, Parts};
use super::sink::{Choices, Sink};
use super::spec::Start;
use super::{FORMATS, Format, Roles, plain, table_header, unclaimed};
use crate::corpus::{Layer, Schema, Sentence, SetId, Stamp, Status, Token};
use crate::text::{Encoding, Input};

#[derive(Clone, Copy, Debug, Default)]
pub struct ReadOptions {
    pub format: Option<Format>,
    pub encoding: Option<Encoding>,
    pub columns: Option<Roles>,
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

/// A file. For an archive, `input` and `format` are those of the member in hand.
pub struct Source {
    pub name: String,
    pub input: Input,
    pub format: Format,
    /// Whether this is text whose paragraphs seem to be broken at a fixed width.
    pub looks_wrapped: bool,
    pub path: Option<PathBuf>,
    /// For a table, what each column was read as.
    pub roles: Option<Roles>,
    options: ReadOptions,
    parts: Parts,
    companion: Option<Vec<u8>>,
    warnings: Vec<String>,
    /// What has been read so far.
    sentences: usize,
    layers: BTreeSet<Layer>,
    readings: Vec<String>,
}

fn detect(input: &Input, options: ReadOptions) -> Format {
    let start = Start::new(input.head(), &input.name);
    match FORMATS.iter().copied().find(|format| (format.detect)(&start)).unwrap_or(Format::TEXT) {
        found if options.columns.is_some() && found != Format::CSV => Format::COLUMNS,
        // Text with a space after every character looks segmented.
        found if found == Format::SEGMENTED && options.drop_spaces => Format::TEXT,
        found => found,
    }
}

/// A part as text, with the text that it annotates and the format that its container implies.
type Decoded = (Input, Option<Vec<u8>>, Option<Format>);

/// In an archive, a member that is no text is left out with a warning.
fn next_text(
    parts: &mut Parts,
    options: ReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Option<Decoded>> {
    while let Some(Part { name, bytes, companion, is_converted, is_sheet, .. }) =
        parts.next_part()?
    {
        match Input::new(
            &name,
            bytes,
            if is_converted { Some(Encoding::Utf8) } else { options.encoding },
        ) {
            Ok(input) => {
                let is_table = is_sheet && table_header::find(input.head(), None).is_some();
                let implied =
                    companion.as_ref().map(|_| Format::BRAT).or(is_table.then_some(Format::CSV));
                return Ok(Some((input, companion, implied)));
            }
            Err(error) if parts.is_archive() => warnings.push(format!("left out: {error:#}")),
            Err(error) => return Err(error),
        }
    }
    Ok(None)
}

impl Source {
    pub fn open(path: &Path, options: ReadOptions) -> Result<Self> {
        let is_brat =
            options.format.map_or(path.extension().is_some_and(|end| end == "ann"), |format| {
                format == Format::BRAT
            });
        let (path, format) = if is_brat {
            (path.with_extension("ann"), Some(Format::BRAT))
        } else {
            (path.to_owned(), options.format)
        };
        let source = Self::of_bytes(
            &path.display().to_string(),
            crate::files::open(&path)?,
            ReadOptions { format, ..options },
        )?;
        Ok(Self { path: Some(path), ..source })
    }

    pub fn of_bytes(
        name: &str,
        bytes: impl Read + Send + 'static,
        options: ReadOptions,
    ) -> Result<Self> {
        let (mut parts, mut warnings) = (Parts::new(name, bytes), Vec::new());
        let first = next_text(&mut parts, options, &mut warnings)?
            .with_context(|| format!("{name} holds no text"))?;
        let (input, companion, implied) = first;

        let mut source =
            Self::new(input, ReadOptions { format: options.format.or(implied), ..options });
        source.warnings.append(&mut warnings);
        Ok(Self { name: name.to_owned(), options, parts, companion, ..source })
    }

    pub fn new(input: Input, options: ReadOptions) -> Self {
        let (name, warnings, readings) = (input.name.clone(), Vec::new(), Vec::new());
        let (parts, layers, format) = (Parts::none(), BTreeSet::new(), Format::TEXT);
        let mut source = Self {
            name,
            input,
            format,
            looks_wrapped: false,
            path: None,
            roles: None,
            options,
            parts,
            companion: None,
            warnings,
            sentences: 0,
            layers,
            readings,
        };
        source.recognise(None);
        source
    }

    fn recognise(&mut self, implied: Option<Format>) {
        let (input, options) = (&self.input, self.options);
        self.format = options.format.or(implied).unwrap_or_else(|| detect(input, options));
        self.looks_wrapped = self.format == Format::TEXT && plain::looks_wrapped(input.head());

        let is_guess =
            options.format.is_none() && [Format::TEXT, Format::SEGMENTED].contains(&self.format);
        let markup = is_guess.then(|| unclaimed::warning(input.head())).flatten();
        let wrapping = (self.looks_wrapped && !options.join_lines)
            .then(|| "paragraphs seem to be hard-wrapped; --join-lines would join them".to_owned());
        self.warnings.extend(
            markup.into_iter().chain(wrapping).map(|warning| format!("{}: {warning}", input.name)),
        );

        let reading = format!("{}, {}", self.format.name, input.encoding);
        if !self.readings.contains(&reading) {
            self.readings.push(reading);
        }
    }

    /// Reads to the end, adding to the schema the labels that it lacks.
    pub fn read(
        &mut self,
        schema: &mut Schema,
        mut receive: impl FnMut(Sentence, &Schema) -> Result<()>,
    ) -> Result<()> {
        loop {
            self.read_part(schema, &mut receive)?;
            let Some((input, companion, implied)) =
                next_text(&mut self.parts, self.options, &mut self.warnings)?
            else {
                return Ok(());
            };

            self.warnings.extend(self.input.warnings());
            (self.input, self.companion) = (input, companion);
            self.recognise(implied);
        }
    }

    fn read_part(
        &mut self,
        schema: &mut Schema,
        receive: &mut dyn FnMut(Sentence, &Schema) -> Result<()>,
    ) -> Result<()> {
        let ReadOptions {
            encoding,
            columns,
            unmarked,
            stamp,
            join_lines,
            drop_spaces,
            spans_only,
            ..
        } = self.options;
        let (path, companion) = (self.path.clone(), self.companion.take());
        let choices = Choices {
            path,
            companion,
            encoding,
            columns,
            unmarked,
            stamp,
            join_lines,
            drop_spaces,
            spans_only,
        };

        let mut count = |sentence: Sentence, schema: &Schema| {
            self.sentences += 1;
            self.layers.extend(sentence.decisions().map(|(target, _)| target.layer));
            receive(sentence, schema)
        };
        let mut sink = Sink::new(schema, choices, &mut count);
        let outcome = (self.format.read)(&mut self.input, &mut sink);
        let outcome = sink.with_faults(outcome);

        self.roles = sink.roles;
        self.warnings.extend(
            sink.into_warnings().iter().map(|warning| format!("{}: {warning}", self.input.name)),
        );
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

    /// What was doubtful, and what was left out.
    pub fn warnings(&self) -> Vec<String> {
        [self.input.warnings(), self.warnings.clone()].concat()
    }

    /// How many sentences have been read, in which formats and encodings.
    pub fn summary(&self) -> String {
        format!("{}: {} sentences ({})", self.name, self.sentences, self.readings.join("; "))
    }

    /// What those sentences hold, and where it came from.
    pub fn contents(&self, schema: &Schema) -> String {
        let layers: Vec<&str> =
            self.layers.iter().map(|&layer| schema.layer(layer).name.as_str()).collect();
        let mut parts = vec![if layers.is_empty() {
            "text alone".to_owned()
        } else {
            format!("layers {}", layers.join(", "))
        }];
        parts.extend(self.roles.map(|roles| format!("columns {roles}")));
        parts.extend(
            (!self.parts.wrappings.is_empty())
                .then(|| format!("out of {}", self.parts.wrappings.join(", "))),
        );
        format!("{}: {}", self.name, parts.join("; "))
    }
}

/// A sentence as it was read, on one short line.
pub fn preview(sentence: &Sentence, schema: &Schema) -> String {
    let word = |token: &Token| {
        let tags = token
            .tags()
            .map(|(layer, decision)| format!("/{}", schema.code(SetId::Of(layer), decision.tag)));
        sentence.slice(token.span()) + &tags.collect::<String>()
    };

    let mut parts: Vec<String> = if sentence.is_cut() {
        sentence.tokens.iter().take(30).map(word).collect()
    } else {
        vec![sentence.slice(0..80)]
    };

    for span in sentence.spans.iter().take(10) {
        parts.push(format!(
            "[{}]{}",
            sentence.slice(span.range()),
            schema.code(SetId::Of(span.layer), span.label.tag)
        ));
    }
    parts.join("  ")
}
