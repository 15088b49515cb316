//! `conllu`.
//! What Zhupi has no layer for (comments, other columns, ranges, empty nodes) rides along under a `conllu` key.

use std::fmt::Write;
use std::ops::Range;

use anyhow::{Context, Result, anyhow, ensure};
use serde::{Deserialize, Serialize};

use super::cells::{self, escape, unescape};
use super::record::{COLUMN_LAYERS, Record};
use super::sink::Sink;
use super::spec::{Spec, Start};
use super::{json, json_spans};
use crate::corpus::{Extra, Layer, Sentence, Shape, Token};
use crate::text::{Input, Kind};

pub const SPEC: Spec =
    Spec { name: "conllu", extension: "conllu", detect, read, write, ..Spec::USUAL };

const NONE: &str = "_";
/// In MISC, before the name of an added layer.
const TAG_PREFIX: &str = "Tag.";
const OWN_KEYS: [&str; 7] =
    ["Class", "Senses", "Status", "Annotator", "POS", "Undecided", "SpaceAfter"];

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Carried {
    /// For a token, its ten columns as they were. For a sentence, nothing.
    columns: Vec<String>,
    /// Comments, ranges and empty nodes that stood before the token or the sentence.
    before: Vec<String>,
    /// For a sentence, the empty nodes after its last token.
    after: Vec<String>,
}

impl Carried {
    fn of(extra: &Extra) -> Self {
        let carried = json::unpack(extra)
            .remove("conllu")
            .and_then(|value| serde_json::from_value::<Self>(value).ok());
        let is_sound = |carried: &Self| {
            let mut lines = carried.columns.iter().chain(&carried.before).chain(&carried.after);
            matches!(carried.columns.len(), 0 | 10..)
                && lines.all(|line| !line.contains(['\n', '\r']))
        };
        carried.filter(is_sound).unwrap_or_default()
    }

    fn pack(self) -> Extra {
        let is_empty = self.columns.is_empty() && self.before.is_empty() && self.after.is_empty();
        serde_json::to_value(self)
            .ok()
            .filter(|_| !is_empty)
            .and_then(|value| json::pack_one("conllu", value))
    }
}

fn detect(start: &Start<'_>) -> bool {
    let is_row = |line: &&str| {
        line.split('\t').count() == 10 && line.starts_with(|c: char| c.is_ascii_digit())
    };
    start.has_extension(".conllu")
        || start.first_line().starts_with("# sent_id")
        || start.lines.iter().find(|line| !line.starts_with('#')).is_some_and(is_row)
}

fn read(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
    let mut block: Vec<(usize, String)> = Vec::new();
    loop {
        let line = input.next_line()?;
        if let Some(line) = line.as_ref().filter(|line| !line.trim().is_empty()) {
            if block.is_empty() {
                sink.line = input.line;
            }
            block.push((input.line, line.clone()));
            continue;
        }

        if block.iter().any(|(_, line)| !line.starts_with('#') || line.starts_with("# text")) {
            let mut at_fault = block[0].0;
            let parsed = parse(&block, &mut at_fault, sink);
            sink.emit(parsed, |cause| anyhow!("{}, line {at_fault}: {cause:#}", input.name))?;
            block.clear();
        }
        if line.is_none() {
            return Ok(());
        }
    }
}

fn comment<'a>(line: &'a str, key: &str) -> Option<&'a str> {
    Some(
        line.strip_prefix('#')?
            .trim_start()
            .strip_prefix(key)?
            .trim_start()
            .strip_prefix('=')?
            .trim(),
    )
}

fn misc<'a>(columns: &[&'a str], key: &str) -> Option<&'a str> {
    columns[9].trim_end().split('|').find_map(|item| item.strip_prefix(key)?.strip_prefix('='))
}

fn parse(block: &[(usize, String)], at_fault: &mut usize, sink: &mut Sink<'_>) -> Result<Sentence> {
    let (mut text, mut exact, mut carried) = (None, None, Carried::default());
    let (mut rows, mut waiting, mut sentence) = (Vec::new(), Vec::new(), Sentence::new(""));
    for (number, line) in block {
        *at_fault = *number;
        if let Some(quoted) = comment(line, "text_json") {
            exact = Some(
                serde_json::from_str::<String>(quoted)
                    .context("`text_json` is not a JSON string")?,
            );
        } else if let Some(plain) = comment(line, "text") {
            text = Some(plain.to_owned());
        } else if line.starts_with('#') {
            if !json_spans::parse(comment(line, "spans").unwrap_or(""), &mut sentence, sink)? {
                carried.before.push(line.trim_end().to_owned());
            }
        } else {
            let columns: Vec<&str> = line.split('\t').collect();
            ensure!(
                columns.len() >= 10,
                "expected 10 columns separated by tabs, found {}",
                columns.len()
            );
            ensure!(
                columns[0].split(['-', '.']).all(|part| part.parse::<u32>().is_ok()),
                "`{}` is not a word id",
                json::excerpt(columns[0])
            );
            if columns[0].contains(['-', '.']) {
                waiting.push(line.clone())
            } else {
                rows.push((*number, columns, std::mem::take(&mut waiting)))
            }
        }
    }
    carried.after = waiting;
    let forms: Vec<&[&str]> = rows.iter().map(|row| row.1.as_slice()).collect();
    // The words of a multiword token need not spell the text, and then the words are the text.
    let has_ranges = rows
        .iter()
        .flat_map(|row| &row.2)
        .any(|line| line.split('\t').next().is_some_and(|id| id.contains('-')));
    let text = exact
        .or(text)
        .filter(|text| !has_ranges || align(text, &forms).is_ok())
        .unwrap_or_else(|| spell(&forms));
    let spans = align(&text, &forms).map_err(|index| {
        *at_fault = rows[index].0;
        anyhow!("`{}` is not the next word of the sentence's text", json::excerpt(forms[index][1]))
    })?;

    let chars: Vec<char> = text.chars().collect();
    (sentence.text, sentence.extra) = (text, carried.pack());
    for ((number, columns, before), span) in rows.into_iter().zip(spans) {
        *at_fault = number;
        cells::parse_senses(
            misc(&columns, "Senses").unwrap_or(""),
            span.start,
            &chars,
            sink,
            &mut sentence,
        )?;
        if misc(&columns, "Undecided").is_none() {
            sentence.tokens.push(parse_token(&columns, before, span, sink)?);
        }
    }
    Ok(sentence)
}

/// With no `# text`, a space is kept only between two words of another script: old files mark none in Chinese.
fn spell(rows: &[&[&str]]) -> String {
    let is_latin = |c: char| Kind::of(c).is_alphanumeric();
    let mut text = String::new();
    for (index, columns) in rows.iter().enumerate() {
        let may_space = index > 0 && misc(rows[index - 1], "SpaceAfter") != Some("No");
        if may_space && text.ends_with(is_latin) && columns[1].starts_with(is_latin) {
            text.push(' ');
        }
        text.push_str(columns[1]);
    }
    text
}

/// Each form's span in the text, or the index of the first that is not there.
fn align(text: &str, rows: &[&[&str]]) -> Result<Vec<Range<usize>>, usize> {
    let (mut rest, mut at) = (text, 0);
    let span = |(index, columns): (usize, &&[&str])| {
        let (form, trimmed) = (columns[1].trim(), rest.trim_start());
        let start = at + rest[..rest.len() - trimmed.len()].chars().count();
        (rest, at) = (
            trimmed.strip_prefix(form).filter(|_| !form.is_empty()).ok_or(index)?,
            start + form.chars().count(),
        );
        Ok(start..at)
    };
    rows.iter().enumerate().map(span).collect()
}

fn parse_token(
    columns: &[&str],
    before: Vec<String>,
    span: Range<usize>,
    sink: &mut Sink<'_>,
) -> Result<Token> {
    let mut statuses = misc(columns, "Status").unwrap_or("").split(',');
    let statuses = COLUMN_LAYERS.map(|_| statuses.next().unwrap_or(""));
    let in_column = [columns[4], columns[3]].into_iter().find(|tag| *tag != NONE).unwrap_or("");
    let pos = misc(columns, "POS").map_or(in_column.to_owned(), unescape);
    let class = unescape(misc(columns, "Class").unwrap_or(""));
    let mut token = cells::parse_token(
        span,
        [&pos, &class],
        statuses,
        misc(columns, "Annotator").unwrap_or(""),
        sink,
    )?;

    for (name, cell) in columns[9].trim_end().split('|').filter_map(added_tag) {
        let layer = sink.schema.find_or_add_layer(&unescape(name), Shape::Tag)?;
        let (label, review) = cell.split_once(':').unwrap_or((cell, ""));
        cells::parse_tag(&mut token, layer, label, review, sink)?;
    }

    let mut kept: Vec<String> = columns.iter().map(|column| column.to_string()).collect();
    let is_foreign = |item: &&str| {
        *item != NONE
            && added_tag(item).is_none()
            && !OWN_KEYS.contains(&item.split('=').next().unwrap_or(""))
    };
    kept[9] = columns[9].trim_end().split('|').filter(is_foreign).collect::<Vec<_>>().join("|");
    let says_more = kept.len() > 10
        || !kept[9].is_empty()
        || [2, 3, 5, 6, 7, 8].into_iter().any(|column| columns[column] != NONE);
    token.extra = Carried {
        columns: if says_more || !before.is_empty() { kept } else { Vec::new() },
        before,
        after: Vec::new(),
    }
    .pack();
    Ok(token)
}

/// The layer's name and the cell, if this item of MISC is a tag on an added layer.
fn added_tag(item: &str) -> Option<(&str, &str)> {
    item.strip_prefix(TAG_PREFIX)?.split_once('=')
}

fn write(record: &Record<'_>, out: &mut String) -> Result<()> {
    let (text, carried, rows) =
        (&record.sentence.text, Carried::of(&record.sentence.extra), record.rows());
    if !carried.before.iter().any(|line| comment(line, "sent_id").is_some()) {
        _ = writeln!(out, "# sent_id = {}", record.place.number);
    }
    for line in carried.before.iter() {
        _ = writeln!(out, "{line}");
    }

    let on_one_line =
        text.replace(|c: char| c.is_whitespace() && !matches!(c, ' ' | '\u{3000}'), " ");
    _ = writeln!(out, "# text = {}", on_one_line.trim());
    if on_one_line.trim() != text {
        out.push_str("# text_json = ");
        json::push_string(out, text);
        out.push('\n');
    }
    if let Some(spans) = json_spans::object(record) {
        _ = writeln!(out, "# spans = {spans}");
    }

    let rows: Vec<_> = rows
        .into_iter()
        .map(|(span, token)| {
            (span, token, token.map(|t| Carried::of(&t.extra)).unwrap_or_default())
        })
        .collect();
    // Once words have been split or joined, the old ids and the tree over them mean nothing.
    let has_tree = rows.iter().any(|row| row.2.columns.get(6).is_some_and(|head| head != NONE));
    let heads = |columns: &[String]| {
        let enhanced = columns
            .get(8)
            .into_iter()
            .flat_map(|deps| deps.split('|'))
            .filter_map(|dep| dep.split([':', '.']).next());
        enhanced
            .chain(columns.get(6).map(String::as_str))
            .filter_map(|head| head.parse::<usize>().ok())
            .max()
    };

    let is_intact = rows.iter().all(|row| heads(&row.2.columns) <= Some(rows.len()))
        && (1..)
            .zip(&rows)
            .all(|(id, row)| row.2.columns.first().map_or(!has_tree, |old| *old == id.to_string()));
    for (id, (span, token, carried)) in (1..).zip(rows) {
        for line in carried.before.iter().filter(|_| is_intact) {
            _ = writeln!(out, "{line}");
        }

        let mut columns = carried.columns;
        if columns.is_empty() {
            columns = [NONE; 9].into_iter().chain([""]).map(str::to_owned).collect();
        }
        if !is_intact {
            columns[6..9].fill(NONE.to_owned());
        }
        (columns[0], columns[1]) = (id.to_string(), record.text.slice(span.clone()).to_owned());
        let mut items = vec![std::mem::take(&mut columns[9])];
        match token {
            Some(token) => describe(record, token, &mut columns, &mut items),
            None => items.push("Undecided=Yes".into()),
        }
        items.extend(
            Some(cells::senses(record, span.clone()))
                .filter(|list| !list.is_empty())
                .map(|list| format!("Senses={list}")),
        );
        if !record.text.slice(span.end..span.end + 1).starts_with(char::is_whitespace) {
            items.push("SpaceAfter=No".into());
        }
        items.retain(|item| !item.is_empty());
        columns[9] = if items.is_empty() { NONE.to_owned() } else { items.join("|") };
        _ = writeln!(out, "{}", columns.join("\t"));
    }

    for line in carried.after.iter().filter(|_| is_intact) {
        _ = writeln!(out, "{line}");
    }
    out.push('\n');
    Ok(())
}

fn describe(record: &Record<'_>, token: &Token, columns: &mut [String], items: &mut Vec<String>) {
    // The POS goes back to the column that it came from.
    let column = if columns[4] == NONE && columns[3] != NONE { 3 } else { 4 };
    let pos = record.label(token, Layer::POS);
    let fits = pos.filter(|tag| *tag != NONE && !tag.contains(char::is_whitespace));
    columns[column] = fits.unwrap_or(NONE).to_owned();
    if fits.is_none() && (pos.is_some() || columns[3] != NONE) {
        items.push(format!("POS={}", escape(pos.unwrap_or(""))));
    }
    items.extend(record.label(token, Layer::SEM).map(|class| format!("Class={}", escape(class))));
    for layer in record.added_of(Shape::Tag) {
        if let Some((label, decision)) = record.label(token, layer).zip(token.decision(layer)) {
            let (name, cell) =
                (escape(record.layer_name(layer)), cells::reviewed_label(record, label, decision));
            items.push(format!("{TAG_PREFIX}{name}={cell}"));
        }
    }

    if record.statuses {
        let decisions = COLUMN_LAYERS.map(|layer| token.decision(layer));
        items.push(format!(
            "Status={}",
            decisions.map(|decision| decision.map_or("", |d| d.status.name())).join(",")
        ));
        items.extend(
            Some(cells::annotators(record, token))
                .filter(|names| !names.is_empty())
                .map(|names| format!("Annotator={names}")),
        );
    }
}
