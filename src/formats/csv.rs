//! `csv`: a token a row, made to survive a spreadsheet.

use std::borrow::Cow;

use anyhow::{Context, Result, anyhow, ensure};

use super::reading::Sink;
use super::writing::Record;
use super::{json, senses};
use crate::corpus::{Layer, Sentence, SetId, Status, Token};
use crate::text::{Input, fold};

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

type Row = [String; COLUMNS.len()];

pub struct Header {
    delimiter: u8,
    /// How many lines stand above it.
    line: usize,
    places: [Option<usize>; COLUMNS.len()],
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

/// The header row, which may stand under a title.
pub fn find_header(head: &str) -> Option<Header> {
    let head: String = head.chars().take(4000).collect();
    head.replace("\r\n", "\n").split(['\n', '\r']).take(10).enumerate().find_map(|(line, text)| {
        let header = |delimiter: u8| {
            let name = |cell: &str| fold(cell.trim().trim_matches('"').trim()).to_lowercase().replace(' ', "_");
            let cells: Vec<String> = text.split(char::from(delimiter)).map(name).collect();
            let places = COLUMNS.map(|names| cells.iter().position(|cell| names.contains(&cell.as_str())));
            Header {
                delimiter,
                line,
                places,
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

pub fn header() -> String {
    COLUMNS.map(|names| names[0]).join(",") + "\r\n"
}

/// Puts an apostrophe before what a spreadsheet would run as a formula, or turn into a date or another number.
pub fn guard_cell(text: &str) -> Cow<'_, str> {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\'', '\t', '\r', '\n']);
    let is_numeric = text.starts_with(|c: char| c.is_ascii_digit())
        && text.chars().all(|c| c.is_ascii_digit() || "/-:.,%Ee".contains(c));
    let is_plain_count = text.len() < 12 && text.parse::<u64>().is_ok_and(|number| number.to_string() == text);
    if is_formula || (is_numeric && !is_plain_count) { format!("'{text}").into() } else { text.into() }
}

fn unguard(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| guard_cell(rest).len() > rest.len()).unwrap_or(cell)
}

pub fn read(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
    if input.head().trim().is_empty() {
        return Ok(());
    }
    let name = input.name.clone();
    let header = find_header(input.head())
        .with_context(|| format!("{name}, line 1: no header row with a `form` or `text` column"))?;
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
        let mut row: Row =
            header.places.map(|place| unguard(place.and_then(|place| record.get(place)).unwrap_or("")).to_owned());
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
        senses::parse(row[SENSES].trim(), span.start, &chars, sink, &mut sentence)?;
        if !row[STATUSES].trim().eq_ignore_ascii_case(UNDECIDED) {
            let status = |layer: Layer| {
                Some(row[STATUSES + layer as usize].trim())
                    .filter(|name| !name.is_empty())
                    .map(Status::parse)
                    .transpose()
            };
            let mut token = Token::new(span, sink.word(status(Layer::Word)?));
            token.pos = sink.decision(SetId::Pos, &senses::unescape(row[POS].trim()), status(Layer::Pos)?)?;
            token.sem = sink.decision(SetId::Classes, &senses::unescape(row[SEM].trim()), status(Layer::Sem)?)?;
            sink.credit_all(&mut token, row[ANNOTATORS].trim())?;
            sentence.tokens.push(token);
        }
    }
    Ok(sentence)
}

/// A cell is trimmed on reading, so a label with white space at an end is escaped.
fn label_cell(label: Option<&str>) -> String {
    let label = label.unwrap_or("");
    if label.trim() != label || senses::unescape(label) != label { senses::escape(label) } else { label.to_owned() }
}

pub fn write(record: &Record<'_>, out: &mut String) -> Result<()> {
    let mut rows: Vec<Row> = Vec::new();
    for (span, token) in record.rows() {
        let mut row = Row::default();
        (row[START], row[END]) = (span.start.to_string(), span.end.to_string());
        (row[FORM], row[SENSES]) = (record.text.slice(span.clone()).to_owned(), senses::write(record, span));
        match token {
            None => row[STATUSES] = UNDECIDED.to_owned(),
            Some(token) => {
                (row[POS], row[SEM]) =
                    (label_cell(record.label(token, Layer::Pos)), label_cell(record.label(token, Layer::Sem)));
                for layer in Layer::OF_TOKENS.into_iter().filter(|_| record.statuses) {
                    row[STATUSES + layer as usize] =
                        token.decision(layer).map_or("", |decision| decision.status.name()).to_owned();
                }
                row[ANNOTATORS] = record.annotators(token);
            }
        }
        rows.push(row);
    }
    rows.resize_with(rows.len().max(1), Row::default);
    rows[0][TEXT].clone_from(&record.sentence.text);
    let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    for row in &mut rows {
        row[SENTENCE] = record.place.number.to_string();
        writer.write_record(row.iter().map(|cell| guard_cell(cell).into_owned()))?;
    }
    out.push_str(&String::from_utf8(writer.into_inner()?)?);
    Ok(())
}
