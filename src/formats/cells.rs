//! The cells that `conllu` and `csv` share: a row's senses, and who reviewed what.

use std::ops::Range;

use anyhow::{Context, Result};

use super::json;
use super::record::{COLUMN_LAYERS, Record};
use super::sink::Sink;
use crate::corpus::{Decision, Layer, Sentence, Status, Token};

/// Percent-encodes what would end a field, since a label may hold anything.
pub fn escape(label: &str) -> String {
    let encoded = |c: char| c.to_string().bytes().map(|byte| format!("%{byte:02X}")).collect();
    label
        .chars()
        .map(|c| {
            if "%|,:=".contains(c) || c.is_whitespace() || c.is_control() {
                encoded(c)
            } else {
                c.to_string()
            }
        })
        .collect()
}

pub fn unescape(field: &str) -> String {
    let mut parts = field.split('%');
    let mut bytes = parts.next().unwrap_or("").as_bytes().to_vec();
    for part in parts {
        match part.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok()) {
            Some(byte) => bytes.extend([byte].iter().chain(&part.as_bytes()[2..])),
            None => bytes.extend(b"%".iter().chain(part.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// `status[:annotator]`, or nothing where the export does not say.
pub fn review(record: &Record<'_>, decision: &Decision) -> String {
    let marks = record
        .statuses
        .then(|| decision.status.name())
        .into_iter()
        .chain(record.annotator(decision));
    marks.map(escape).collect::<Vec<_>>().join(":")
}

/// `label[:status[:annotator]]`.
pub fn reviewed_label(record: &Record<'_>, label: &str, decision: &Decision) -> String {
    format!("{}:{}", escape(label), review(record, decision)).trim_end_matches(':').to_owned()
}

/// Gives the token a tag, with a cell that [`review`] wrote.
pub fn parse_tag(
    token: &mut Token,
    layer: Layer,
    label: &str,
    review: &str,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let (status, annotator) = review.split_once(':').unwrap_or((review, ""));
    sink.tag(token, layer, &unescape(label), parse_status(status)?, &unescape(annotator))
}

pub fn parse_status(cell: &str) -> Result<Option<Status>> {
    Some(cell.trim()).filter(|name| !name.is_empty()).map(Status::parse).transpose()
}

/// Who reviewed a token's word, POS and class, as a comma-separated list of escaped names; empty if nobody did.
pub fn annotators(record: &Record<'_>, token: &Token) -> String {
    let name =
        |layer| token.decision(layer).and_then(|decision| record.annotator(decision)).map(escape);
    COLUMN_LAYERS
        .map(|layer| name(layer).unwrap_or_default())
        .join(",")
        .trim_end_matches(',')
        .to_owned()
}

/// A word with its POS and class. `statuses` are those of all three, and `names` is what [`annotators`] wrote.
pub fn parse_token(
    span: Range<usize>,
    labels: [&str; 2],
    statuses: [&str; 3],
    names: &str,
    sink: &mut Sink<'_>,
) -> Result<Token> {
    let mut names = names.split(',').map(unescape);
    let mut token = Token::new(span, sink.word(parse_status(statuses[0])?));
    sink.credit(&mut token.word, &names.next().unwrap_or_default())?;
    for ((layer, label), status) in COLUMN_LAYERS[1..].iter().zip(labels).zip(&statuses[1..]) {
        sink.tag(
            &mut token,
            *layer,
            label,
            parse_status(status)?,
            &names.next().unwrap_or_default(),
        )?;
    }
    Ok(token)
}

/// `offset:sense[:status[:annotator]]` for each symbol, with commas between them.
pub fn senses(record: &Record<'_>, span: Range<usize>) -> String {
    let start = span.start;
    let items = record.senses(span).map(|(symbol, decision, sense)| {
        format!("{}:{}", symbol.at - start, reviewed_label(record, sense, decision))
    });
    items.collect::<Vec<_>>().join(",")
}

/// Adds the cell's symbols to the sentence. Their offsets count from `start`.
pub fn parse_senses(
    cell: &str,
    start: usize,
    chars: &[char],
    sink: &mut Sink<'_>,
    sentence: &mut Sentence,
) -> Result<()> {
    for item in cell.split(',').filter(|item| !item.is_empty()) {
        let fields: Vec<String> = item.split(':').map(unescape).collect();
        let offset = fields[0].parse::<u32>().ok().filter(|_| fields.len() >= 2);
        let offset =
            offset.with_context(|| format!("`{}` is not offset:sense", json::excerpt(item)))?;
        let status = fields.get(2).map(|name| Status::parse(name)).transpose()?;
        let mut symbol =
            sink.symbol(chars, start.saturating_add(offset as usize), &fields[1], status)?;
        symbol.sense.iter_mut().try_for_each(|decision| {
            sink.credit(decision, fields.get(3).map_or("", String::as_str))
        })?;
        sentence.symbols.push(symbol);
    }
    Ok(())
}
