//! `sinica`: `詞(Na)` with features such as `[+fw]`, and on import the Sinica Corpus XML.

use anyhow::{Context, Result, anyhow, ensure};
use quick_xml::events::Event;

use super::record::Record;
use super::sink::Sink;
use super::spec::Spec;
use super::{json, segmented};
use crate::corpus::{Layer, Sentence};
use crate::text::Input;

pub const SPEC: Spec = Spec {
    name: "sinica",
    detect: |start| is_xml(start.first_line()) || start.is_tagged(looks_tagged),
    read,
    write,
    leaves_out: Some("white space, classes, senses and review status"),
    holds: &[],
    needs_every_word: true,
    ..Spec::USUAL
};

const MAX_XML_DEPTH: usize = 100;

/// The word, its tag and its features, which stand after the closing bracket or before it.
fn split(token: &str) -> Option<(&str, &str, &str)> {
    let close = token.rfind(')')?;
    let open = token[..close].rfind('(')?;
    let (inside, after) = (&token[open + 1..close], &token[close + 1..]);
    let (tag, within) = inside.split_at(inside.find('[').unwrap_or(inside.len()));
    (after.is_empty() || after.starts_with('[')).then_some((
        &token[..open],
        tag,
        if after.is_empty() { within } else { after },
    ))
}

fn is_xml(line: &str) -> bool {
    ["<?xml", "<!DOCTYPE", "<corpus"].iter().any(|opening| line.starts_with(opening))
}

fn looks_tagged(token: &str) -> bool {
    split(token).is_some_and(|(word, tag, _)| {
        !word.is_empty()
            && (word == "，" || !word.contains('，'))
            && tag.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
            && !tag.starts_with(|c: char| c.is_ascii_digit())
    })
}

fn read(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
    if input.head().trim_start().starts_with('<') && !input.head().trim_start().starts_with("<(") {
        return read_xml(input, sink);
    }
    while let Some(line) = input.next_filled_line()? {
        // CKIP's tagger draws a rule between sentences.
        if !line.trim().chars().all(|c| matches!(c, '*' | '-')) {
            let parsed = parse(&line, sink);
            sink.emit(parsed, |cause| input.fault(cause))?;
        }
    }
    Ok(())
}

fn parse(line: &str, sink: &mut Sink<'_>) -> Result<Sentence> {
    let mut sentence = Sentence::new("");
    let is_numbering = |token: &&str| token.strip_suffix('.').is_some_and(|number| number.parse::<u32>().is_ok());
    for token in line.split_whitespace().skip_while(is_numbering) {
        let (word, tag, features) =
            split(token).with_context(|| format!("`{}` is not word(POS)", json::excerpt(token)))?;
        // A tag with no word before it was given to white space.
        if !word.is_empty() {
            sink.push_word(&mut sentence, word, tag, "")?;
            if let Some(token) = sentence.tokens.last_mut().filter(|_| !features.is_empty()) {
                token.extra = json::pack_one("features", features.into());
            }
        }
    }
    Ok(sentence)
}

/// Only character references and XML's five own entities are expanded.
fn read_xml(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
    let xml = input.rest()?;
    let mut reader = quick_xml::Reader::from_str(&xml);
    let (mut depth, mut found) = (0, false);
    let mut open: Option<String> = None;
    loop {
        let event = reader.read_event();
        let fault = |cause: anyhow::Error| {
            let line = 1 + xml.bytes().take(reader.buffer_position() as usize).filter(|&byte| byte == b'\n').count();
            anyhow!("{}, line {line}: {cause:#}", input.name)
        };
        match event.map_err(|error| fault(error.into()))? {
            Event::Start(_) if depth == MAX_XML_DEPTH => {
                return Err(fault(anyhow!("XML may not nest deeper than {MAX_XML_DEPTH}")));
            }
            Event::Start(element) => {
                depth += 1;
                open = open.or((element.local_name().as_ref() as &str == "sentence").then(String::new));
            }
            Event::Text(text) => {
                for line in open.iter_mut() {
                    line.push_str(&text);
                }
            }
            Event::CData(text) => {
                for line in open.iter_mut() {
                    line.push_str(&text);
                }
            }
            Event::GeneralRef(name) if open.is_some() => {
                let reference = format!("&{};", &*name);
                let expanded = quick_xml::escape::unescape(&reference);
                let expanded =
                    expanded.map_err(|_| fault(anyhow!("the entity {} is not expanded", json::excerpt(&reference))))?;
                for line in open.iter_mut() {
                    line.push_str(&expanded);
                }
            }
            Event::End(element) => {
                depth = depth.saturating_sub(1);
                if let Some(line) = open
                    .take_if(|_| element.local_name().as_ref() as &str == "sentence")
                    .filter(|line| !line.trim().is_empty())
                {
                    found = true;
                    let parsed = parse(&line, sink);
                    sink.emit(parsed, fault)?;
                }
            }
            Event::Eof if depth > 0 => return Err(fault(anyhow!("the XML ends in the middle of an element"))),
            Event::Eof if !found => return Err(fault(anyhow!("no <sentence> element: this is not Sinica Corpus XML"))),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

fn write(record: &Record<'_>, out: &mut String) -> Result<()> {
    for token in &record.sentence.tokens {
        let tag = record.label(token, Layer::POS).unwrap_or("");
        ensure!(
            !tag.contains(|c: char| "()[".contains(c) || c.is_whitespace()),
            "the sinica format cannot hold the tag `{tag}`"
        );
        let extra = json::unpack(&token.extra);
        let features =
            extra.get("features").and_then(|features| features.as_str()).filter(|text| text.starts_with('['));
        out.extend([
            &segmented::unbroken(record.form(token)),
            "(",
            tag,
            ")",
            &segmented::unbroken(features.unwrap_or("")),
            "\u{3000}",
        ]);
    }
    out.pop();
    out.push('\n');
    Ok(())
}
