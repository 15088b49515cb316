//! `slash`: `詞/pos` or `詞/pos/Class`, with People's Daily's line ids and `[…]nt` groups.
//! `詞_pos` and `詞#pos` are read too.

use std::sync::LazyLock;

use anyhow::{Context, Result, ensure};
use regex::Regex;
use serde_json::{Map, Value, json};

use super::record::Record;
use super::sink::Sink;
use super::spec::{Spec, Start, is_markup};
use super::{json, segmented, sense_marks};
use crate::corpus::{Layer, Sentence, Shape, Span, Token};
use crate::text::{Input, Kind, pattern};

pub const SPEC: Spec = Spec {
    name: "slash",
    detect: |start| separator(start).is_some(),
    read,
    write: |record, out| write_words(record, |token| Ok(record.form(token).to_owned()), out),
    leaves_out: Some(
        "white space, senses, review status, and spans that cut a word or cross another",
    ),
    holds: &[Shape::Span],
    needs_every_word: true,
    ..Spec::USUAL
};

const NO_TAG: &str = "_";

fn is_tag(text: &str) -> bool {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-$]".contains(c);
    text == NO_TAG
        || (text.len() <= 24
            && text.starts_with(|c: char| c.is_ascii_alphabetic())
            && text.chars().all(is_plain))
}

pub fn looks_tagged(token: &str) -> bool {
    is_tagged_with(token, '/')
}

/// A web address on a line of its own is not a tagged word.
fn is_tagged_with(token: &str, separator: char) -> bool {
    !token.contains("://")
        && split_tag(token, separator).is_some_and(|(word, tag)| {
            is_tag(tag) && !(word.chars().count() > 3 && word.contains(['，', '。']))
        })
}

/// Names in programs have underscores too, so the other separators count only among Chinese words.
fn separator(start: &Start<'_>) -> Option<char> {
    let is_chinese = start.content().any(|line| line.chars().any(|c| Kind::of(c).is_han()));
    let possible = if is_chinese { &['/', '_', '#'][..] } else { &['/'] };
    possible
        .iter()
        .copied()
        .find(|&separator| start.is_tagged(|token| is_tagged_with(token, separator)))
}

#[derive(Clone, Copy)]
pub struct Notation {
    pub separator: char,
    pub has_classes: bool,
}

impl Notation {
    /// A word may hold slashes of its own, so the text as a whole says how many tags follow one.
    pub fn of(head: &str) -> Self {
        let start = Start::new(head, "");
        let separator = separator(&start).unwrap_or('/');
        let sample: Vec<&str> =
            start.content().flat_map(str::split_whitespace).take(2000).collect();

        let has_two = |token: &&&str| {
            split_tag(token, separator)
                .is_some_and(|(rest, _)| !rest.ends_with(']') && is_tagged_with(rest, separator))
        };
        Self { separator, has_classes: sample.iter().filter(has_two).count() * 2 > sample.len() }
    }
}

fn read(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
    let notation = Notation::of(input.head());
    let is_aside = |line: &str| {
        (is_markup(line) || line.starts_with("# "))
            && !line.split_whitespace().all(|token| is_tagged_with(token, notation.separator))
    };
    sink.each_line_but(input, is_aside, |line, sink| parse(line, notation, sink))
}

fn is_line_id(word: &str) -> bool {
    word.split('-').map(str::len).eq([8, 2, 3, 3])
        && word.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-')
}

fn split_tag(token: &str, separator: char) -> Option<(&str, &str)> {
    // Sinica's tag V_2 holds a separator.
    let searched = token.strip_suffix("V_2").filter(|_| separator == '_').unwrap_or(token);
    let (word, tag) =
        (&token[..searched.rfind(separator)?], &token[searched.rfind(separator)? + 1..]);
    (!word.is_empty() && !tag.is_empty()).then_some((word, tag))
}

/// Writes the 2014 corpus's `詞/n]/nz` as the 1998 corpus's `詞/n]nz`.
fn without_slashes_after_groups(line: &str) -> std::borrow::Cow<'_, str> {
    static CLOSINGS: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"[^\s/]/[A-Za-z0-9]+(\]/?[A-Za-z0-9]*)*\]/[A-Za-z0-9]+"));
    if !line.contains("]/") {
        return line.into();
    }
    CLOSINGS.replace_all(line, |found: &regex::Captures<'_>| {
        let (own, closings) =
            found[0].split_at(found[0].chars().next().map_or(0, char::len_utf8) + 1);
        format!("{own}{}", closings.replace("]/", "]"))
    })
}

/// A tag, and the labels of the groups that close after it, the innermost first.
fn split_groups(tag: &str) -> (&str, Vec<&str>) {
    match tag.split_once(']').filter(|(own, _)| !own.is_empty()) {
        Some((own, labels)) => (own, labels.split(']').collect()),
        None => (tag, Vec::new()),
    }
}

pub fn parse(
    line: &str,
    Notation { separator, has_classes }: Notation,
    sink: &mut Sink<'_>,
) -> Result<Sentence> {
    let line = &*without_slashes_after_groups(line);
    let (mut sentence, mut extra, mut groups) = (Sentence::new(""), Map::new(), Vec::new());
    let mut open_groups = Vec::new();
    // A word may start with a bracket of its own, so only as many open a group as the line goes on to close.
    let mut unopened: usize = line
        .split_whitespace()
        .filter_map(|token| split_tag(token, separator))
        .map(|(_, tag)| split_groups(tag).1.len())
        .sum();

    for (index, token) in line.split_whitespace().enumerate() {
        let (mut word, tag) = split_tag(token, separator)
            .with_context(|| format!("`{}` is not word{separator}pos", json::excerpt(token)))?;
        if index == 0 && is_line_id(word) {
            extra.insert("id".into(), word.into());
            continue;
        }

        let (mut pos, closed_groups) = split_groups(tag);
        let mut sem = NO_TAG;
        // In a file that mixes the two forms, a Chinese word cannot end in a slash and a tag.
        let second = split_tag(word, separator).filter(|(rest, tag)| {
            has_classes
                || (is_tag(tag)
                    && rest.ends_with(|c| c > '\u{2fff}')
                    && pos.starts_with(char::is_uppercase))
        });

        if let Some(inner) = second {
            (sem, word, pos) = (pos, inner.0, inner.1);
        }
        let start = sentence.tokens.last().map_or(0, |token| token.end);
        while let Some(bare) =
            word.strip_prefix('[').filter(|bare| !bare.is_empty() && unopened > 0)
        {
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

    sense_marks::take(&mut sentence, sink)?;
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
        if is_aligned
            && groups
                .iter()
                .all(|(earlier, _)| earlier.end <= span.start || earlier.end >= span.end)
        {
            groups.push((span, label));
        }
    }
    groups
}

pub fn write_words(
    record: &Record<'_>,
    form: impl Fn(&Token) -> Result<String>,
    out: &mut String,
) -> Result<()> {
    // Every line has as many tags as every other, or a reader could not tell `I/O/nx` from `詞/n/Dk`.
    let layers = if record.schema.classes().size() > 0 {
        &[Layer::POS, Layer::SEM][..]
    } else {
        &[Layer::POS]
    };
    let groups = groups(record);
    for token in &record.sentence.tokens {
        out.extend(groups.iter().filter(|(span, _)| span.start == token.start).map(|_| '['));
        *out += &segmented::unbroken(&form(token)?);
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
