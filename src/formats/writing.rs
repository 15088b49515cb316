//! Writing sentences in any format and encoding.

use std::io::Write;
use std::ops::Range;

use anyhow::{Context, Result, anyhow};
use rayon::prelude::*;

use super::{Format, brat, conllu, csv, doccano, jsonl, label_studio, segmented, sinica, slash, webanno};
use crate::corpus::{Decision, Layer, Rankings, Schema, Sentence, SetId, Symbol, Token};
use crate::text::{Encoding, Offsets, Utf16};

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub format: Format,
    pub encoding: Encoding,
    /// Whether to say who reviewed what. `export` does, and `tag` does not.
    pub statuses: bool,
}

/// One sentence with all that a format needs to write it.
pub(super) struct Record<'a> {
    pub sentence: &'a Sentence,
    pub text: Offsets<'a>,
    pub schema: &'a Schema,
    pub rankings: Option<&'a Rankings>,
    pub statuses: bool,
    pub place: Place,
}

/// Where a sentence stands in a document that has a sentence a line.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// From 1.
    pub number: usize,
    pub chars_before: usize,
    pub units_before: Utf16,
}

pub struct Writer<'a> {
    out: &'a mut dyn Write,
    style: Style,
    next: Place,
    /// Sentences left out because the format cannot show their undecided text.
    skipped: usize,
}

impl<'a> Writer<'a> {
    pub fn new(out: &'a mut dyn Write, style: Style) -> Result<Self> {
        let mut writer =
            Self { out, style, next: Place { number: 1, chars_before: 0, units_before: Utf16(0) }, skipped: 0 };
        // Without the mark, Excel takes UTF-8 for the system's code page.
        if style.encoding.is_utf16() || (style.format, style.encoding) == (Format::Csv, Encoding::Utf8) {
            writer.write_text("\u{feff}")?;
        }
        writer.write_text(&match style.format {
            Format::Csv => csv::header(),
            Format::LabelStudio => "[".to_owned(),
            Format::Webanno => webanno::HEADER.to_owned(),
            _ => String::new(),
        })?;
        Ok(writer)
    }

    fn write_text(&mut self, text: &str) -> Result<()> {
        let mut bytes = Vec::new();
        self.style.encoding.encode(text, &mut bytes).map_err(|c| anyhow!("{} has no {c}", self.style.encoding))?;
        Ok(self.out.write_all(&bytes)?)
    }

    /// `rankings` has one entry for each sentence, or none when scores are not wanted.
    pub fn write(&mut self, sentences: &[Sentence], rankings: &[Rankings], schema: &Schema) -> Result<()> {
        let style = self.style;
        let mut placed = Vec::with_capacity(sentences.len());
        for (index, sentence) in sentences.iter().enumerate() {
            if style.format.needs_every_word() && (sentence.tokens.is_empty() || !sentence.is_cut()) {
                self.skipped += 1;
                continue;
            }
            placed.push((sentence, rankings.get(index), self.next));
            self.next.number += 1;
            if matches!(style.format, Format::Brat | Format::Webanno) {
                self.next.chars_before += sentence.text.chars().count() + 1;
                self.next.units_before.0 += sentence.text.encode_utf16().count() + 1;
            }
        }
        let render = |(sentence, rankings, place): (&Sentence, _, Place)| {
            let record = Record {
                sentence,
                text: Offsets::new(&sentence.text),
                schema,
                rankings,
                statuses: style.statuses,
                place,
            };
            record.render(style).with_context(|| format!("sentence {}", place.number))
        };
        let rendered: Vec<Result<Vec<u8>>> = placed.into_par_iter().map(render).collect();
        rendered.into_iter().try_for_each(|bytes| Ok(self.out.write_all(&bytes?)?))
    }

    /// Returns what the user should know of the result.
    pub fn finish(mut self) -> Result<Vec<String>> {
        if self.style.format == Format::LabelStudio {
            self.write_text("\n]\n")?;
        }
        self.out.flush()?;
        let name = self.style.format.name();
        let left_out = self.style.format.leaves_out().map(|what| format!("{name} leaves out {what}"));
        let skipped = (self.skipped > 0)
            .then(|| format!("{} sentences were left out: {name} cannot show undecided text", self.skipped));
        Ok(left_out.into_iter().chain(skipped).collect())
    }
}

impl Record<'_> {
    fn render(&self, style: Style) -> Result<Vec<u8>> {
        let mut out = String::with_capacity(self.sentence.text.len() + self.sentence.tokens.len() * 72);
        match style.format {
            Format::Text => out.extend([self.sentence.text.as_str(), self.sentence.after.as_str()]),
            Format::Segmented => segmented::write(self, &mut out),
            Format::Slash => slash::write(self, &mut out)?,
            Format::Sinica => sinica::write(self, &mut out)?,
            Format::Conllu => conllu::write(self, &mut out),
            Format::Jsonl => jsonl::write(self, &mut out),
            Format::Csv => csv::write(self, &mut out)?,
            Format::Brat => brat::write(self, &mut out),
            Format::LabelStudio => label_studio::write(self, &mut out),
            Format::Doccano => doccano::write(self, &mut out),
            Format::Webanno => webanno::write(self, &mut out),
        }
        if style.encoding == Encoding::Utf8 {
            return Ok(out.into_bytes());
        }
        let mut bytes = Vec::new();
        style.encoding.encode(&out, &mut bytes).map_err(|c| {
            let place = self.sentence.text.chars().position(|other| other == c);
            let place = place.map_or("in a label or note".to_owned(), |at| format!("character {}", at + 1));
            anyhow!("{} has no {c} (U+{:04X}, {place}); UTF-8 has every character", style.encoding, c as u32)
        })?;
        Ok(bytes)
    }

    pub fn form(&self, token: &Token) -> &str {
        self.text.slice(token.span())
    }

    pub fn label(&self, token: &Token, layer: Layer) -> Option<&str> {
        let set = if layer == Layer::Pos { SetId::Pos } else { SetId::Classes };
        token.tag(layer).filter(|_| layer != Layer::Word).map(|tag| self.schema.code(set, tag))
    }

    /// The symbols in a span that have a sense, each with its decision and label.
    pub fn senses(&self, span: Range<usize>) -> impl Iterator<Item = (&Symbol, &Decision, &str)> {
        let symbols = &self.sentence.symbols;
        let inside = symbols[symbols.partition_point(|symbol| symbol.at < span.start)..].iter();
        inside.take_while(move |symbol| symbol.at < span.end).filter_map(|symbol| {
            let sense = symbol.sense.as_ref()?;
            Some((symbol, sense, self.schema.code(SetId::Senses(symbol.kind), sense.tag)))
        })
    }

    pub fn annotator(&self, decision: &Decision) -> Option<&str> {
        self.schema.person(decision.stamp.who).filter(|_| self.statuses)
    }

    /// Who reviewed a token's word, POS and class, as a comma-separated list of escaped names; empty if nobody did.
    pub fn annotators(&self, token: &Token) -> String {
        let name =
            |layer| token.decision(layer).and_then(|decision| self.annotator(decision)).map(super::senses::escape);
        Layer::OF_TOKENS.map(|layer| name(layer).unwrap_or_default()).join(",").trim_end_matches(',').to_owned()
    }

    /// The tokens in order, with each undecided stretch between them as a span with no token.
    pub fn rows(&self) -> Vec<(Range<usize>, Option<&Token>)> {
        let mut rows = Vec::new();
        let mut reached = 0;
        for token in self.sentence.tokens.iter().map(Some).chain([None]) {
            let mut start = reached;
            for stretch in
                self.text.slice(reached..token.map_or(self.text.end(), |token| token.start)).split(char::is_whitespace)
            {
                let end = start + stretch.chars().count();
                rows.extend((end > start).then_some((start..end, None)));
                start = end + 1;
            }
            rows.extend(token.map(|token| (token.span(), Some(token))));
            reached = token.map_or(reached, |token| token.end);
        }
        rows
    }
}
