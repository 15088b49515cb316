//! `slash`: `詞/pos` or `詞/pos/Class`, with People's Daily's line ids and `[…]nt` groups.

use anyhow::{Context, Result, ensure};
use serde_json::{Map, Value, json};

use super::record::Record;
use super::sink::Sink;
use super::spec::Spec;
use super::{json, segmented};
use crate::corpus::{Layer, Sentence, Shape, Span};
use crate::text::Input;

pub const SPEC: Spec = Spec {
    name: "slash",
    detect: |start| start.is_tagged(looks_tagged),
    read,
    write,
    leaves_out: Some("white space, senses, review status, and spans that cut a word or cross another"),
    holds: &[Shape::Span],
    needs_every_word: true,
    ..Spec::USUAL
};

const NO_TAG: &str = "_";

fn is_tag(text: &str) -> bool {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-$]".contains(c);
    text == NO_TAG
        || (text.len() <= 24 && text.starts_with(|c: char| c.is_ascii_alphabetic()) && text.chars().all(is_plain))
}

/// A web address on a line of its own is not a tagged word.
pub fn looks_tagged(token: &str) -> bool {
    !token.contains("://")
        && token.rsplit_once('/').is_some_and(|(word, tag)| {
            !word.is_empty() && is_tag(tag) && !(word.chars().count() > 3 && word.contains(['，', '。']))
        })
}

fn read(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
    // A word may hold slashes of its own, so the file as a whole says how many tags follow one.
    let sample: Vec<&str> = input.head().split_whitespace().take(2000).collect();
    let with_two =
        sample.iter().filter(|token| token.rsplit_once('/').is_some_and(|(rest, _)| looks_tagged(rest))).count();
    let has_classes = with_two * 2 > sample.len();
    sink.each_line(input, |line, sink| parse(line, has_classes, sink))
}

fn is_line_id(word: &str) -> bool {
    word.split('-').map(str::len).eq([8, 2, 3, 3]) && word.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-')
}

fn split_tag(token: &str) -> Option<(&str, &str)> {
    token.rsplit_once('/').filter(|(word, tag)| !word.is_empty() && !tag.is_empty())
}

/// A tag, and the labels of the groups that close after it, the innermost first.
fn split_groups(tag: &str) -> (&str, Vec<&str>) {
    match tag.split_once(']').filter(|(own, _)| !own.is_empty()) {
        Some((own, labels)) => (own, labels.split(']').collect()),
        None => (tag, Vec::new()),
    }
}

pub fn parse(line: &str, has_classes: bool, sink: &mut Sink<'_>) -> Result<Sentence> {
    let (mut sentence, mut extra, mut groups) = (Sentence::new(""), Map::new(), Vec::new());
    let mut open_groups = Vec::new();
    // A word may start with a bracket of its own, so only as many open a group as the line goes on to close.
    let mut unopened: usize =
        line.split_whitespace().filter_map(split_tag).map(|(_, tag)| split_groups(tag).1.len()).sum();

    for (index, token) in line.split_whitespace().enumerate() {
        let (mut word, tag) =
            split_tag(token).with_context(|| format!("`{}` is not word/pos", json::excerpt(token)))?;
        if index == 0 && is_line_id(word) {
            extra.insert("id".into(), word.into());
            continue;
        }
        let (mut pos, closed_groups) = split_groups(tag);
        let mut sem = NO_TAG;
        // In a file that mixes the two forms, a Chinese word cannot end in a slash and a tag.
        let second = split_tag(word).filter(|(rest, tag)| {
            has_classes || (is_tag(tag) && rest.ends_with(|c| c > '\u{2fff}') && pos.starts_with(char::is_uppercase))
        });
        if let Some(inner) = second {
            (sem, word, pos) = (pos, inner.0, inner.1);
        }
        let start = sentence.tokens.last().map_or(0, |token| token.end);
        while let Some(bare) = word.strip_prefix('[').filter(|bare| !bare.is_empty() && unopened > 0) {
            open_groups.push(start);
            (word, unopened) = (bare, unopened - 1);
        }
        let [pos, sem] = [pos, sem].map(|tag| if tag == NO_TAG { "" } else { tag });
        sink.push_word(&mut sentence, word, pos, sem)?;
        let end = start + word.chars().count();
        for label in closed_groups {
            let Some(first) = open_groups.pop() else { break };
            groups.push(json!({"start": first, "end": end, "label": label}));
            if !label.is_empty() {
                sentence.spans.push(sink.span(first..end, None, label, None)?);
            }
        }
    }

    sink.close_spans(&mut sentence);
    if !groups.is_empty() {
        extra.insert("groups".into(), Value::Array(groups));
    }
    Ok(Sentence { extra: json::pack(extra), ..sentence })
}

/// The spans that brackets can show: on word boundaries, and nested or apart. An outer one comes first.
fn groups<'a>(record: &'a Record<'_>) -> Vec<(&'a Span, &'a str)> {
    let token = |at: usize| record.sentence.token_at(at);
    let mut groups: Vec<(&Span, &str)> = Vec::new();
    for (span, label) in record.spans() {
        let is_aligned = token(span.start).is_some_and(|first| first.start == span.start)
            && token(span.end - 1).is_some_and(|last| last.end == span.end);
        if is_aligned && groups.iter().all(|(earlier, _)| earlier.end <= span.start || earlier.end >= span.end) {
            groups.push((span, label));
        }
    }
    groups
}

fn write(record: &Record<'_>, out: &mut String) -> Result<()> {
    // Every line has as many tags as every other, or a reader could not tell `I/O/nx` from `詞/n/Dk`.
    let layers = if record.schema.classes().size() > 0 { &[Layer::POS, Layer::SEM][..] } else { &[Layer::POS] };
    let groups = groups(record);
    for token in &record.sentence.tokens {
        out.extend(groups.iter().filter(|(span, _)| span.start == token.start).map(|_| '['));
        *out += &segmented::unbroken(record.form(token));
        for &layer in layers {
            let tag = record.label(token, layer).unwrap_or(NO_TAG);
            ensure!(
                !tag.contains(|c: char| c == '/' || c.is_whitespace()),
                "the slash format cannot hold the tag `{tag}`"
            );
            out.extend(["/", tag]);
        }
        for (_, label) in groups.iter().rev().filter(|(span, _)| span.end == token.end) {
            let is_writable = !label.contains(|c: char| "/]".contains(c) || c.is_whitespace());
            ensure!(is_writable, "the slash format cannot hold the label `{label}`");
            out.extend(["]", label]);
        }
        out.push(' ');
    }
    out.pop();
    out.push('\n');
    Ok(())
}
