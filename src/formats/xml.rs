//! `xml`: TEI, LCMC and the like, by their sentence and word elements.

use anyhow::{Result, anyhow, ensure};

use super::markup::{Piece, Pieces};
use super::sink::Sink;
use super::spec::{Spec, Start};
use super::{paragraph, sinica, slash};
use crate::corpus::{Layer, Sentence, Token};
use crate::text::Input;

pub const SPEC: Spec = Spec { name: "xml", extension: "xml", detect, read, ..Spec::READ_ONLY };

const HEADERS: [&str; 7] = ["teiheader", "header", "cesheader", "metadata", "meta", "note", "del"];
const SENTENCES: [&str; 3] = ["s", "sent", "sentence"];
const PARAGRAPHS: [&str; 12] =
    ["p", "para", "paragraph", "u", "l", "ab", "head", "item", "cell", "text", "content", "body"];
const WORDS: [&str; 7] = ["w", "c", "pc", "word", "tok", "token", "punc"];
const NAMES: [&str; 5] = ["persname", "placename", "orgname", "name", "ne"];
/// The attributes that may hold each thing, the likeliest first.
const POS: [&str; 9] = ["pos", "xpos", "upos", "postag", "tag", "ana", "msd", "cat", "type"];
const CLASS: [&str; 2] = ["sem", "semtag"];
const FORM: [&str; 4] = ["form", "cont", "word", "text"];

fn detect(start: &Start<'_>) -> bool {
    let opening = start.first_line().to_lowercase();
    let is_named = start.has_extension(".xml") && opening.starts_with('<');
    is_named
        || ["<?xml", "<!doctype", "<corpus", "<tei", "<text", "<doc", "<s>", "<s "]
            .iter()
            .any(|mark| opening.starts_with(mark))
}

fn attribute<'a>(attributes: &'a [(String, String)], names: &[&str]) -> &'a str {
    let value = |name: &&str| attributes.iter().find(|attribute| attribute.0 == *name);
    names.iter().find_map(value).map_or("", |attribute| attribute.1.trim_start_matches('#'))
}

/// What has been read since the last sentence or paragraph began or ended.
#[derive(Default)]
struct Unit {
    sentence: Sentence,
    length: usize,
    /// Text outside words, not yet added.
    loose: String,
    word_attributes: Vec<(String, String)>,
    form: String,
    open_names: Vec<(usize, String)>,
}

impl Unit {
    fn push(&mut self, text: &str) {
        self.length += text.chars().count();
        self.sentence.text.push_str(text);
    }

    /// Between elements, white space is only the file's layout.
    fn take_loose(&mut self) {
        let loose = paragraph::collapsed(&std::mem::take(&mut self.loose));
        self.push(&loose);
    }

    fn end_word(&mut self, sink: &mut Sink<'_>) -> Result<()> {
        let (attributes, written) =
            (std::mem::take(&mut self.word_attributes), paragraph::collapsed(&self.form));
        let form = if written.is_empty() { attribute(&attributes, &FORM) } else { &written };
        self.form.clear();
        if form.is_empty() {
            return Ok(());
        }

        let start = self.length;
        self.push(form);
        let mut token = Token::new(start..self.length, sink.word(None));
        sink.tag(&mut token, Layer::POS, attribute(&attributes, &POS), None, "")?;
        sink.tag(&mut token, Layer::SEM, attribute(&attributes, &CLASS), None, "")?;
        self.sentence.tokens.push(token);
        Ok(())
    }

    fn end_name(&mut self, sink: &mut Sink<'_>) -> Result<()> {
        self.take_loose();
        if let Some((start, label)) = self.open_names.pop().filter(|name| name.0 < self.length) {
            self.sentence.spans.push(sink.span(start..self.length, None, &label, None)?);
        }
        Ok(())
    }

    /// Returns whether there was anything to hand on.
    fn flush(&mut self, is_sentence: bool, name: &str, sink: &mut Sink<'_>) -> Result<bool> {
        // Tags written inline need the spaces between their words.
        let inline = if self.length == 0 { self.loose.trim().to_owned() } else { String::new() };
        self.take_loose();
        let (mut sentence, line) = (std::mem::take(self).sentence, sink.line);
        let place = |cause: anyhow::Error| anyhow!("{name}, line {line}: {cause:#}");
        let are_all = |is_tagged: fn(&str) -> bool| {
            !inline.is_empty() && inline.split_whitespace().all(is_tagged)
        };

        let parsed = if sentence.text.is_empty() {
            return Ok(false);
        } else if are_all(slash::looks_tagged) {
            slash::parse(&inline, slash::Notation::of(&inline), sink)
        } else if are_all(sinica::looks_tagged) {
            sinica::parse(&inline, sink)
        } else if is_sentence || !sentence.tokens.is_empty() || !sentence.spans.is_empty() {
            sentence.after = "\n".into();
            sink.close_spans(&mut sentence);
            Ok(sentence)
        } else {
            return paragraph::emit(&sentence.text, name, sink).map(|()| true);
        };
        sink.emit(parsed, place).map(|()| true)
    }
}

fn read(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
    let xml = input.rest()?;
    let (mut pieces, mut unit, mut found) = (Pieces::new(&xml), Unit::default(), false);
    let is_in_unit =
        |pieces: &Pieces<'_>| pieces.is_inside(&SENTENCES) || pieces.is_inside(&PARAGRAPHS);
    let is_unit = |name: &str| SENTENCES.contains(&name) || PARAGRAPHS.contains(&name);

    loop {
        let was_in_word = pieces.is_inside(&WORDS);
        let piece = pieces.next_piece();
        sink.line = pieces.line();
        let Some(piece) =
            piece.map_err(|cause| anyhow!("{}, line {}: {cause:#}", input.name, sink.line))?
        else {
            break;
        };

        match piece {
            _ if pieces.is_inside(&HEADERS) => {}
            Piece::Text(text) if was_in_word => unit.form.push_str(&text),
            Piece::Text(text) if is_in_unit(&pieces) => unit.loose.push_str(&text),
            Piece::Text(text) if !text.trim().is_empty() => {
                sink.warn(format!("the text of <{}> is left out", pieces.innermost()));
            }
            Piece::End(_) if was_in_word && !pieces.is_inside(&WORDS) => unit.end_word(sink)?,
            _ if was_in_word => {}
            Piece::Start(name, attributes) if WORDS.contains(&name.as_str()) => {
                unit.take_loose();
                unit.word_attributes = attributes;
            }
            Piece::Start(name, attributes)
                if NAMES.contains(&name.as_str()) && is_in_unit(&pieces) =>
            {
                unit.take_loose();
                let kind = Some(attribute(&attributes, &["type"])).filter(|kind| !kind.is_empty());
                unit.open_names
                    .push((unit.length, kind.map_or(name.replace("name", "Name"), str::to_owned)));
            }
            Piece::End(name) if NAMES.contains(&name.as_str()) => unit.end_name(sink)?,
            Piece::Start(name, _) if is_unit(&name) => {
                found |= unit.flush(false, &input.name, sink)?
            }
            Piece::End(name) if is_unit(&name) => {
                found |= unit.flush(SENTENCES.contains(&name.as_str()), &input.name, sink)?
            }
            _ => {}
        }
    }

    found |= unit.flush(false, &input.name, sink)?;
    ensure!(
        found,
        "{}: the XML has no text in <s>, <sentence>, <p>, <w> or their like",
        input.name
    );
    Ok(())
}
