//! `slash`: `詞/pos` or `詞/pos/Class`, with People's Daily's line ids and `[…]nt` groups.

use anyhow::{Context, Result, ensure};
use serde_json::{Map, Value, json};

use super::reading::Sink;
use super::writing::Record;
use super::{json, segmented};
use crate::corpus::{Layer, Sentence};
use crate::text::Input;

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

pub fn read(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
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

pub fn parse(line: &str, has_classes: bool, sink: &mut Sink<'_>) -> Result<Sentence> {
    let (mut sentence, mut extra, mut groups) = (Sentence::new(""), Map::new(), Vec::new());
    let mut group_start = None;
    let closes_group = |token: &str| split_tag(token).is_some_and(|(_, tag)| tag.find(']').is_some_and(|at| at > 0));
    let last_close =
        line.split_whitespace().enumerate().filter(|(_, token)| closes_group(token)).last().map(|(index, _)| index);
    for (index, token) in line.split_whitespace().enumerate() {
        let (mut word, mut pos) =
            split_tag(token).with_context(|| format!("`{}` is not word/pos", json::excerpt(token)))?;
        if index == 0 && is_line_id(word) {
            extra.insert("id".into(), word.into());
            continue;
        }
        let group = pos.split_once(']').filter(|_| closes_group(token)).map(|(tag, label)| (pos = tag, label).1);
        let mut sem = NO_TAG;
        // In a file that mixes the two forms, a Chinese word cannot end in a slash and a tag.
        let second = split_tag(word).filter(|(rest, tag)| {
            has_classes || (is_tag(tag) && rest.ends_with(|c| c > '\u{2fff}') && pos.starts_with(char::is_uppercase))
        });
        if let Some(inner) = second {
            (sem, word, pos) = (pos, inner.0, inner.1);
        }
        let start = sentence.tokens.last().map_or(0, |token| token.end);
        if let Some(bare) =
            word.strip_prefix('[').filter(|bare| !bare.is_empty() && last_close.is_some_and(|last| last >= index))
        {
            (word, group_start) = (bare, Some(start));
        }
        let [pos, sem] = [pos, sem].map(|tag| if tag == NO_TAG { "" } else { tag });
        sink.push_word(&mut sentence, word, pos, sem)?;
        if let (Some(label), Some(first)) = (group, group_start) {
            groups.push(json!({"start": first, "end": start + word.chars().count(), "label": label}));
        }
    }
    if !groups.is_empty() {
        extra.insert("groups".into(), Value::Array(groups));
    }
    Ok(Sentence { extra: json::pack(extra), ..sentence })
}

pub fn write(record: &Record<'_>, out: &mut String) -> Result<()> {
    // Every line has as many tags as every other, or a reader could not tell `I/O/nx` from `詞/n/Dk`.
    let layers = if record.schema.classes.size() > 0 { &[Layer::Pos, Layer::Sem][..] } else { &[Layer::Pos] };
    for token in &record.sentence.tokens {
        *out += &segmented::unbroken(record.form(token));
        for &layer in layers {
            let tag = record.label(token, layer).unwrap_or(NO_TAG);
            ensure!(
                !tag.contains(|c: char| c == '/' || c.is_whitespace()),
                "the slash format cannot hold the tag `{tag}`"
            );
            out.extend(["/", tag]);
        }
        out.push(' ');
    }
    out.pop();
    out.push('\n');
    Ok(())
}
