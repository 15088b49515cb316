//! `sinica`: `詞(Na)` with features such as `[+fw]`, and on import the Sinica Corpus XML.

use anyhow::{Context, Result, anyhow, ensure};

use super::markup::{Piece, Pieces};

use super::record::Record;
use super::sink::Sink;
use super::spec::{Spec, Start};
use super::{json, segmented};
use crate::corpus::{Layer, Sentence};
use crate::text::Input;

pub const SPEC: Spec = Spec {
    name: "sinica",
    detect: |start| is_corpus_xml(start) || start.is_tagged(looks_tagged),
    read,
    write,
    leaves_out: Some("white space, classes, senses and review status"),
    holds: &[],
    needs_every_word: true,
    ..Spec::USUAL
};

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

fn is_corpus_xml(start: &Start<'_>) -> bool {
    let first = start
        .head
        .split_once("<sentence")
        .and_then(|(_, rest)| rest.split_once('>')?.1.split_whitespace().next());
    start.first_line().starts_with('<')
        && first.is_some_and(|word| !word.starts_with('<') && word.contains(')'))
}

pub fn looks_tagged(token: &str) -> bool {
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
    // CKIP's tagger draws a rule between sentences.
    sink.each_line_but(input, |line| line.trim().chars().all(|c| matches!(c, '*' | '-')), parse)
}

pub fn parse(line: &str, sink: &mut Sink<'_>) -> Result<Sentence> {
    let mut sentence = Sentence::new("");
    let is_numbering =
        |token: &&str| token.strip_suffix('.').is_some_and(|number| number.parse::<u32>().is_ok());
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

fn read_xml(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
    let xml = input.rest()?;
    let (mut pieces, mut words, mut found) = (Pieces::new(&xml), String::new(), false);
    loop {
        let (piece, line) = (pieces.next_piece(), pieces.line());
        let fault = |cause: anyhow::Error| anyhow!("{}, line {line}: {cause:#}", input.name);

        match piece.map_err(fault)? {
            Some(Piece::Text(text)) if pieces.is_inside(&["sentence"]) => words.push_str(&text),
            Some(Piece::End(name)) if name == "sentence" && !words.trim().is_empty() => {
                (found, sink.line) = (true, line);
                let parsed = parse(&std::mem::take(&mut words), sink);
                sink.emit(parsed, fault)?;
            }
            None if !found => {
                return Err(fault(anyhow!("no <sentence> element: this is not Sinica Corpus XML")));
            }
            None => return Ok(()),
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
        let features = extra
            .get("features")
            .and_then(|features| features.as_str())
            .filter(|text| text.starts_with('['));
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
