//! `csv`: a token a row, made to survive a spreadsheet.

use std::borrow::Cow;

use anyhow::{Context, Result, anyhow, ensure};

use super::record::{COLUMN_LAYERS, Record};
use super::sink::Sink;
use super::spec::{Spec, Start};
use super::{cells, json, json_spans};
use crate::corpus::{Layer, Schema, Sentence, Shape};
use crate::text::{Input, fold};

pub const SPEC: Spec = Spec {
    name: "csv",
    extension: "csv",
    detect,
    read,
    write,
    header,
    declares_layers: true,
    // Without the mark, Excel takes UTF-8 for the system's code page.
    wants_mark: true,
    ..Spec::USUAL
};

/// Each column's name, then the other names that it is read under.
const COLUMNS: [&[&str]; 12] = [
    &["sentence", "sent_id", "sentence_id", "句号"],
    &["start"],
    &["end"],
    &["form", "word", "token", "词", "词语"],
    &["pos", "词性"],
    &["sem", "class", "义类"],
    &["senses"],
    &["word_status"],
    &["pos_status"],
    &["sem_status"],
    &["annotators"],
    &["text", "文本", "句子"],
];
const SENTENCE: usize = 0;
const START: usize = 1;
const END: usize = 2;
const FORM: usize = 3;
const POS: usize = 4;
const SEM: usize = 5;
const SENSES: usize = 6;
const STATUSES: usize = 7;
const ANNOTATORS: usize = 10;
const TEXT: usize = 11;
/// The word status of a row that is only a stretch of text.
const UNDECIDED: &str = "undecided";

/// An added layer of tags has two columns, named with these and its own name.
const TAG_PREFIX: &str = "tag:";
const STATUS_PREFIX: &str = "status:";
/// The spans of all layers, on a sentence's first row.
const SPANS: &str = "zhupi_spans";

/// The usual columns, then the spans, then the tag and status of each added layer.
type Row = Vec<String>;
const SPANS_PLACE: usize = COLUMNS.len();

struct Header {
    /// The names of the added layers.
    layers: Vec<String>,
    delimiter: u8,
    /// How many lines stand above it.
    line: usize,
    /// Where each cell of a [`Row`] is in the file.
    places: Vec<Option<usize>>,
    width: usize,
    /// The names of the columns that mean nothing here.
    pub unread: Vec<String>,
    /// Whether a space follows each delimiter, in which case white space round a cell is no part of it.
    is_spaced: bool,
}

impl Header {
    /// Whether the row could hardly be running text.
    pub fn is_unmistakable(&self) -> bool {
        let is_name = |name: &String| name.len() <= 24 && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        self.width > 1
            || (self.line == 0 && !self.is_spaced && !self.unread.is_empty() && self.unread.iter().all(is_name))
    }
}

fn detect(start: &Start<'_>) -> bool {
    start.has_extension(".csv") || find_header(start.head).is_some_and(|header| header.is_unmistakable())
}

/// The header row, which may stand under a title.
fn find_header(head: &str) -> Option<Header> {
    let head: String = head.chars().take(4000).collect();
    head.replace("\r\n", "\n").split(['\n', '\r']).take(10).enumerate().find_map(|(line, text)| {
        let header = |delimiter: u8| {
            let written: Vec<&str> =
                text.split(char::from(delimiter)).map(|cell| cell.trim().trim_matches('"').trim()).collect();
            let cells: Vec<String> = written.iter().map(|cell| fold(cell).to_lowercase().replace(' ', "_")).collect();
            let mut places = COLUMNS.map(|names| cells.iter().position(|cell| names.contains(&cell.as_str()))).to_vec();

            let place_of = |name: &str| written.iter().position(|cell| *cell == name);
            let layers: Vec<&str> = written.iter().filter_map(|cell| cell.strip_prefix(TAG_PREFIX)).collect();
            places.push(place_of(SPANS));
            for name in &layers {
                places.extend([TAG_PREFIX, STATUS_PREFIX].map(|prefix| place_of(&format!("{prefix}{name}"))));
            }
            Header {
                layers: layers.into_iter().map(cells::unescape).collect(),
                delimiter,
                line,
                places: places.clone(),
                is_spaced: text.contains(&format!("{} ", char::from(delimiter))),
                width: places.iter().flatten().count(),
                unread: (0..)
                    .zip(cells)
                    .filter(|(place, cell)| !cell.is_empty() && !places.contains(&Some(*place)))
                    .map(|pair| pair.1)
                    .collect(),
            }
        };
        let headers = [b'|', b'\t', b';', b','].into_iter().map(header);
        headers.filter(|header| header.places[FORM].or(header.places[TEXT]).is_some()).max_by_key(|header| header.width)
    })
}

fn header(schema: &Schema, added: &[Layer]) -> String {
    let mut names = COLUMNS.map(|names| names[0].to_owned()).to_vec();
    names.extend(added.iter().any(|layer| layer.shape == Shape::Span).then(|| SPANS.to_owned()));
    for &layer in added.iter().filter(|layer| layer.shape == Shape::Tag) {
        let name = cells::escape(&schema.layer(layer).name).replace(';', "%3B").replace('"', "%22");
        names.extend([TAG_PREFIX, STATUS_PREFIX].map(|prefix| format!("{prefix}{name}")));
    }
    names.join(",") + "\r\n"
}

/// Puts an apostrophe before what a spreadsheet would run as a formula, or turn into a date or another number.
pub fn guard_cell(text: &str) -> Cow<'_, str> {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\'', '\t', '\r', '\n']);
    let is_numeric = text.starts_with(|c: char| c.is_ascii_digit())
        && text.chars().all(|c| c.is_ascii_digit() || "/-:.,%Ee".contains(c));
    let is_plain_count = text.len() < 12 && text.parse::<u64>().is_ok_and(|number| number.to_string() == text);
    if is_formula || (is_numeric && !is_plain_count) { format!("'{text}").into() } else { text.into() }
}

pub fn unguard_cell(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| guard_cell(rest).len() > rest.len()).unwrap_or(cell)
}

fn read(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
    if input.head().trim().is_empty() {
        return Ok(());
    }
    let name = input.name.clone();
    let header = find_header(input.head())
        .with_context(|| format!("{name}, line 1: no header row with a `form` or `text` column"))?;
    if !header.unread.is_empty() {
        sink.warn(format!("these columns are not read: {}", header.unread.join(", ")));
    }
    for _ in 0..=header.line {
        input.next_line()?;
    }
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .trim(if header.is_spaced { csv::Trim::All } else { csv::Trim::None })
        .delimiter(header.delimiter)
        .from_reader(input);
    let mut group: Vec<(usize, Row)> = Vec::new();
    let mut flush = |group: &mut Vec<(usize, Row)>| {
        let Some(mut at_fault) = group.first().map(|row| row.0) else { return Ok(()) };
        let parsed = parse(&std::mem::take(group), &header, &mut at_fault, sink);
        sink.emit(parsed, |cause| anyhow!("{name}, line {at_fault}: {cause:#}"))
    };
    for (line, record) in (header.line + 2..).zip(reader.records()) {
        let record = record.with_context(|| format!("{name}, line {line}"))?;
        let line = record.position().map_or(line, |position| line.max(header.line + 1 + position.line() as usize));
        let mut row: Row = header
            .places
            .iter()
            .map(|place| unguard_cell(place.and_then(|place| record.get(place)).unwrap_or("")).to_owned())
            .collect();
        row[SENTENCE] = fold(&row[SENTENCE]);
        let is_blank = row.iter().all(|cell| cell.trim().is_empty());
        let starts_anew = match group.last() {
            Some((_, last)) if header.places[SENTENCE].is_some() => {
                !is_blank && !row[SENTENCE].trim().is_empty() && last[SENTENCE].trim() != row[SENTENCE].trim()
            }
            Some((_, last)) if header.places[TEXT].is_none() => {
                is_blank || matches!(last[FORM].as_str(), "。" | "！" | "？")
            }
            _ => {
                !row[TEXT].is_empty()
                    && (header.places[FORM].is_none() || group.first().is_some_and(|first| first.1[TEXT] != row[TEXT]))
            }
        };
        if starts_anew {
            flush(&mut group)?;
        }
        if !is_blank {
            if let Some((_, last)) = group.last().filter(|_| row[SENTENCE].trim().is_empty()) {
                row[SENTENCE].clone_from(&last[SENTENCE]);
            }
            group.push((line, row));
        }
    }
    flush(&mut group)
}

fn parse(rows: &[(usize, Row)], header: &Header, at_fault: &mut usize, sink: &mut Sink<'_>) -> Result<Sentence> {
    let (has_offsets, has_text) = (header.places[START].is_some(), header.places[TEXT].is_some());
    let written = rows.iter().map(|(_, row)| &row[TEXT]).find(|text| !text.is_empty());
    let mut sentence =
        Sentence::new(written.cloned().unwrap_or_else(|| rows.iter().map(|(_, row)| row[FORM].trim()).collect()));
    let is_numbered = || rows[0].1[SENTENCE].trim().parse::<usize>().is_ok();
    ensure!(!sentence.text.is_empty() || is_numbered(), "the row has no word and no text");
    ensure!(
        written.is_some() || !has_text || rows[0].1[START].trim().parse().map_or(true, |start: f64| start == 0.0),
        "this row starts a sentence, but not at offset 0; check its `sentence` cell"
    );
    let chars: Vec<char> = sentence.text.chars().collect();
    for (line, row) in rows.iter().filter(|(_, row)| !row[SPANS_PLACE].trim().is_empty()) {
        *at_fault = *line;
        ensure!(json_spans::parse(&row[SPANS_PLACE], &mut sentence, sink)?, "the `{SPANS}` cell holds no spans");
    }

    let mut reached = 0;
    for (line, row) in rows.iter().filter(|(_, row)| !row[FORM].trim().is_empty() || !row[START].trim().is_empty()) {
        *at_fault = *line;
        let span = if has_offsets && written.is_some() {
            let number = |column: usize| {
                json::offset(row[column].trim().parse::<f64>().ok().map(Into::into).as_ref(), COLUMNS[column][0])
            };
            let (start, end) = (number(START)?, number(END)?);
            ensure!(
                start < end && end <= chars.len(),
                "token {start}..{end} is out of range: the text has {} characters",
                chars.len()
            );
            ensure!(start >= reached, "token {start}..{end} overlaps the one before it");
            if !row[FORM].is_empty() {
                sink.check_form(&row[FORM], &chars, start..end);
            }
            start..end
        } else {
            let form: Vec<char> = row[FORM].trim().chars().collect();
            let start = reached + chars[reached..].iter().take_while(|c| c.is_whitespace()).count();
            ensure!(
                chars[start..].starts_with(&form),
                "`{}` is not the next word of the text",
                json::excerpt(&row[FORM])
            );
            start..start + form.len()
        };
        reached = span.end;
        cells::parse_senses(row[SENSES].trim(), span.start, &chars, sink, &mut sentence)?;
        if !row[STATUSES].trim().eq_ignore_ascii_case(UNDECIDED) {
            let [pos, class] = [POS, SEM].map(|column| cells::unescape(row[column].trim()));
            let statuses = std::array::from_fn(|index| row[STATUSES + index].as_str());
            let mut token = cells::parse_token(span, [&pos, &class], statuses, row[ANNOTATORS].trim(), sink)?;
            for (name, pair) in header.layers.iter().zip(row[SPANS_PLACE + 1..].chunks(2)) {
                let layer = sink.schema.find_or_add_layer(name, Shape::Tag)?;
                cells::parse_tag(&mut token, layer, pair[0].trim(), pair[1].trim(), sink)?;
            }
            sentence.tokens.push(token);
        }
    }
    Ok(sentence)
}

/// A cell is trimmed on reading, so a label with white space at an end is escaped.
fn label_cell(label: Option<&str>) -> String {
    let label = label.unwrap_or("");
    if label.trim() != label || cells::unescape(label) != label { cells::escape(label) } else { label.to_owned() }
}

fn write(record: &Record<'_>, out: &mut String) -> Result<()> {
    let has_spans = record.added_of(Shape::Span).next().is_some();
    let first_added = SPANS_PLACE + usize::from(has_spans);
    let blank = vec![String::new(); first_added + 2 * record.added_of(Shape::Tag).count()];

    let mut rows: Vec<Row> = Vec::new();
    for (span, token) in record.rows() {
        let mut row = blank.clone();
        (row[START], row[END]) = (span.start.to_string(), span.end.to_string());
        (row[FORM], row[SENSES]) = (record.text.slice(span.clone()).to_owned(), cells::senses(record, span));
        match token {
            None => row[STATUSES] = UNDECIDED.to_owned(),
            Some(token) => {
                (row[POS], row[SEM]) =
                    (label_cell(record.label(token, Layer::POS)), label_cell(record.label(token, Layer::SEM)));
                for (cell, layer) in row[STATUSES..].iter_mut().zip(COLUMN_LAYERS).filter(|_| record.statuses) {
                    token.decision(layer).map_or("", |decision| decision.status.name()).clone_into(cell);
                }
                row[ANNOTATORS] = cells::annotators(record, token);
                for (pair, layer) in row[first_added..].chunks_mut(2).zip(record.added_of(Shape::Tag)) {
                    pair[0] = label_cell(record.label(token, layer));
                    pair[1] = token.decision(layer).map(|decision| cells::review(record, decision)).unwrap_or_default();
                }
            }
        }
        rows.push(row);
    }
    rows.resize(rows.len().max(1), blank);
    rows[0][TEXT].clone_from(&record.sentence.text);
    if let Some(spans) = json_spans::object(record) {
        rows[0][SPANS_PLACE] = spans;
    }
    let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    for row in &mut rows {
        row[SENTENCE] = record.place.number.to_string();
        writer.write_record(row.iter().map(|cell| guard_cell(cell).into_owned()))?;
    }
    out.push_str(&String::from_utf8(writer.into_inner()?)?);
    Ok(())
}
