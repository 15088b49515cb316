//! Writing sentences in any format and encoding.

use std::io::Write;

use anyhow::{Context, Result, anyhow};
use rayon::prelude::*;

use super::Format;
use super::record::{Place, Record, is_added};
use crate::corpus::{Layer, Rankings, Schema, Sentence};
use crate::text::{Encoding, Offsets, Utf16};

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub format: Format,
    pub encoding: Encoding,
    /// Whether to say who reviewed what. `export` does, and `tag` does not.
    pub statuses: bool,
    /// Whether suggestions are kept apart from reviewed decisions, in a format that has a place for each.
    pub predictions: bool,
}

pub struct Writer<'a> {
    out: &'a mut dyn Write,
    style: Style,
    next: Place,
    /// Sentences left out because the format cannot show their undecided text.
    skipped: usize,
    /// The added layers that are being written. `None` until the header is out.
    added: Option<Vec<Layer>>,
    /// The names of those that are not.
    unwritten: Vec<String>,
}

impl<'a> Writer<'a> {
    pub fn new(out: &'a mut dyn Write, style: Style) -> Self {
        let next = Place { number: 1, chars_before: 0, units_before: Utf16(0), added_before: 0 };
        Self { out, style, next, skipped: 0, added: None, unwritten: Vec::new() }
    }

    /// Writes the header if it is still due, and returns the added layers to write.
    fn begin(&mut self, schema: &Schema) -> Result<Vec<Layer>> {
        let Style { format, encoding, .. } = self.style;
        let all: Vec<Layer> =
            schema.layers().into_iter().filter(|&layer| is_added(layer)).collect();
        let held: Vec<Layer> =
            all.iter().copied().filter(|layer| format.holds.contains(&layer.shape)).collect();
        if self.added.is_none() {
            if encoding.is_utf16() || (format.wants_mark && encoding == Encoding::Utf8) {
                self.write_text("\u{feff}")?;
            }
            self.write_text(&(format.header)(schema, &held))?;
        }

        let added = self.added.take().filter(|_| format.declares_layers).unwrap_or(held);
        let unwritten = all.into_iter().filter(|layer| !added.contains(layer));
        self.unwritten = unwritten.map(|layer| schema.layer(layer).name.to_string()).collect();
        self.added = Some(added.clone());
        Ok(added)
    }

    fn write_text(&mut self, text: &str) -> Result<()> {
        let mut bytes = Vec::new();
        self.style
            .encoding
            .encode(text, &mut bytes)
            .map_err(|c| anyhow!("{} has no {c}", self.style.encoding))?;
        Ok(self.out.write_all(&bytes)?)
    }

    /// `rankings` has one entry for each sentence, or none when scores are not wanted.
    pub fn write(
        &mut self,
        sentences: &[Sentence],
        rankings: &[Rankings],
        schema: &Schema,
    ) -> Result<()> {
        let (style, added) = (self.style, self.begin(schema)?);
        let mut placed = Vec::with_capacity(sentences.len());
        for (index, sentence) in sentences.iter().enumerate() {
            if style.format.needs_every_word && (sentence.tokens.is_empty() || !sentence.is_cut()) {
                self.skipped += 1;
                continue;
            }
            placed.push((sentence, rankings.get(index), self.next));
            self.next.number += 1;
            if style.format.counts_through {
                self.next.added_before +=
                    sentence.decisions().filter(|(target, _)| is_added(target.layer)).count();
                self.next.chars_before += sentence.text.chars().count() + 1;
                self.next.units_before.0 += sentence.text.encode_utf16().count() + 1;
            }
        }

        let render_one = |(sentence, rankings, place): (&Sentence, _, Place)| {
            let record = Record {
                sentence,
                text: Offsets::new(&sentence.text),
                schema,
                rankings,
                statuses: style.statuses,
                predictions: style.predictions,
                added: &added,
                place,
            };
            render(&record, style).with_context(|| format!("sentence {}", place.number))
        };
        let rendered: Vec<Result<Vec<u8>>> = placed.into_par_iter().map(render_one).collect();
        rendered.into_iter().try_for_each(|bytes| Ok(self.out.write_all(&bytes?)?))
    }

    /// Returns what the user should know of the result.
    pub fn finish(mut self, schema: &Schema) -> Result<Vec<String>> {
        self.begin(schema)?;
        self.write_text(self.style.format.footer)?;
        self.out.flush()?;

        let name = self.style.format.name;
        let left_out = self.style.format.leaves_out.map(|what| format!("{name} leaves out {what}"));
        let unwritten = (!self.unwritten.is_empty())
            .then(|| format!("{name} has no place for: {}", self.unwritten.join(", ")));
        let skipped = (self.skipped > 0).then(|| {
            format!("{} sentences were left out: {name} cannot show undecided text", self.skipped)
        });
        Ok(left_out.into_iter().chain(unwritten).chain(skipped).collect())
    }
}

fn render(record: &Record<'_>, style: Style) -> Result<Vec<u8>> {
    const BYTES_A_TOKEN: usize = 72;
    let sentence = record.sentence;
    let mut out =
        String::with_capacity(sentence.text.len() + sentence.tokens.len() * BYTES_A_TOKEN);
    (style.format.write)(record, &mut out)?;
    if style.encoding == Encoding::Utf8 {
        return Ok(out.into_bytes());
    }

    let mut bytes = Vec::new();
    style.encoding.encode(&out, &mut bytes).map_err(|c| {
        let place = sentence.text.chars().position(|other| other == c);
        let place =
            place.map_or("in a label or note".to_owned(), |at| format!("character {}", at + 1));
        anyhow!(
            "{} has no {c} (U+{:04X}, {place}); UTF-8 has every character",
            style.encoding,
            c as u32
        )
    })?;
    Ok(bytes)
}
