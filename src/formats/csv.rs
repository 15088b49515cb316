//! `csv`: a token a row, made to survive a spreadsheet.

use std::borrow::Cow;

use anyhow::{Context, Result, anyhow, ensure};

use super::record::{COLUMN_LAYERS, Record};
use super::sink::Sink;
use super::spec::{Spec, Start};
use super::table_header::{
    self, ANNOTATORS, COLUMNS, END, FORM, Header, POS, SEM, SENSES, SENTENCE, SPANS, SPANS_PLACE,
    START, STATUS_PREFIX, STATUSES, TAG_PREFIX, TEXT,
};
use super::{cells, chunks, json, json_spans};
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

/// The word status of a row that is only a stretch of text.
const UNDECIDED: &str = "undecided";

/// Our columns in their order. When read, the row's BIO tag and its other cells follow.
type Row = Vec<String>;

fn detect(start: &Start<'_>) -> bool {
    let is_named = start.has_extension(".csv") || start.has_extension(".tsv");
    start.has_extension(".csv")
        || table_header::find(start.head, None)
            .is_some_and(|header| is_named || header.is_unmistakable())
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
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@'])
        || text.starts_with(['\'', '\t', '\r', '\n']);
    let is_numeric = text.starts_with(|c: char| c.is_ascii_digit())
        && text.chars().all(|c| c.is_ascii_digit() || "/-:.,%Ee".contains(c));
    let is_plain_count =
        text.len() < 12 && text.parse::<u64>().is_ok_and(|number| number.to_string() == text);
    if is_formula || (is_numeric && !is_plain_count) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

pub fn unguard_cell(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| guard_cell(rest).len() > rest.len()).unwrap_or(cell)
}

fn read(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
    if input.head().trim().is_empty() {
        return Ok(());
    }
    let name = input.name.clone();
    let header = table_header::find(input.head(), sink.options.columns).with_context(|| {
        format!("{name}, line 1: no header row with a `form` or `text` column; --columns says what each one holds")
    })?;
    sink.roles = Some(header.roles());
    let others: Vec<&str> = header.others().map(|other| other.1).collect();
    if !others.is_empty() {
        sink.warn(format!(
            "these columns are not read as tags, and are kept as they are: {}",
            others.join(", ")
        ));
    }

    for _ in 0..=header.line {
        input.next_line()?;
    }
    let is_quoted = header.delimiter != b'\t' || !has_bare_quotes(input.head(), header.names.len());
    let is_parted =
        header.places[SENTENCE].or(header.places[TEXT]).is_none() && has_blank_lines(input.head());
    // The parser passes over blank lines, so they are given a cell.
    let body: Box<dyn std::io::Read + '_> = if is_parted {
        let text = input.rest_as_lines()?;
        let lines: Vec<&str> =
            text.lines().map(|line| if line.is_empty() { " " } else { line }).collect();
        Box::new(std::io::Cursor::new(lines.join("\n")))
    } else {
        Box::new(input)
    };

    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .quoting(is_quoted)
        .trim(if header.is_spaced { csv::Trim::All } else { csv::Trim::None })
        .delimiter(header.delimiter)
        .from_reader(body);
    let mut group: Vec<(usize, Row)> = Vec::new();
    let mut flush = |group: &mut Vec<(usize, Row)>| {
        let Some(mut at_fault) = group.first().map(|row| row.0) else { return Ok(()) };
        sink.line = at_fault;
        let parsed = parse(&std::mem::take(group), &header, &mut at_fault, sink);
        sink.emit(parsed, |cause| anyhow!("{name}, line {at_fault}: {cause:#}"))
    };

    for (line, record) in (header.line + 2..).zip(reader.records()) {
        let record = record.with_context(|| format!("{name}, line {line}"))?;
        let line = record
            .position()
            .map_or(line, |position| line.max(header.line + 1 + position.line() as usize));
        let mut row: Row = header
            .places
            .iter()
            .map(|place| {
                unguard_cell(place.and_then(|place| record.get(place)).unwrap_or("")).to_owned()
            })
            .collect();
        row[SENTENCE] = fold(&row[SENTENCE]);
        let is_blank = row.iter().all(|cell| cell.trim().is_empty());
        row.push(header.chunks.and_then(|place| record.get(place)).unwrap_or("").trim().to_owned());
        row.extend(header.others().map(|(place, _)| record.get(place).unwrap_or("").to_owned()));
        let starts_anew = match group.last() {
            Some((_, last)) if header.places[SENTENCE].is_some() => {
                !is_blank
                    && !row[SENTENCE].trim().is_empty()
                    && last[SENTENCE].trim() != row[SENTENCE].trim()
            }
            Some((_, last)) if header.places[TEXT].is_none() => {
                is_blank || (!is_parted && matches!(last[FORM].as_str(), "。" | "！" | "？"))
            }
            _ => {
                !row[TEXT].is_empty()
                    && (header.places[FORM].is_none()
                        || group.first().is_some_and(|first| first.1[TEXT] != row[TEXT]))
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

/// Whether a cell opens a quotation that it does not close as CSV would, on a line that has all its cells.
fn has_bare_quotes(head: &str, width: usize) -> bool {
    let is_bare = |cell: &str| cell.starts_with('"') && (cell.len() == 1 || !cell.ends_with('"'));
    let is_whole = |line: &&str| line.split('\t').count() == width;
    let mut lines = head.lines().peekable();
    while let Some(line) = lines.next() {
        if is_whole(&line)
            && line.split('\t').any(is_bare)
            && lines.peek().is_none_or(is_whole)
            && width > 1
        {
            return true;
        }
    }
    false
}

/// Whether some rows have a blank line after them. Where every row has, the lines only end twice.
fn has_blank_lines(head: &str) -> bool {
    let blank = head.trim().lines().filter(|line| line.trim().is_empty()).count();
    blank > 0 && blank * 2 + 1 < head.trim().lines().count()
}

/// The row's cells in the columns that mean nothing here.
fn kept(row: &Row, header: &Header) -> crate::corpus::Extra {
    let cells =
        header.others().zip(&row[header.places.len() + 1..]).filter(|(_, cell)| !cell.is_empty());
    json::pack_columns(
        cells.map(|((_, name), cell)| (name.to_owned(), cell.as_str().into())).collect(),
    )
}

fn parse(
    rows: &[(usize, Row)],
    header: &Header,
    at_fault: &mut usize,
    sink: &mut Sink<'_>,
) -> Result<Sentence> {
    let (has_offsets, has_text) = (header.places[START].is_some(), header.places[TEXT].is_some());
    let written = rows.iter().map(|(_, row)| &row[TEXT]).find(|text| !text.is_empty());
    let mut sentence = Sentence::new(
        written.cloned().unwrap_or_else(|| rows.iter().map(|(_, row)| row[FORM].trim()).collect()),
    );
    let is_numbered = || rows[0].1[SENTENCE].trim().parse::<usize>().is_ok();
    ensure!(!sentence.text.is_empty() || is_numbered(), "the row has no word and no text");
    ensure!(
        written.is_some()
            || !has_text
            || rows[0].1[START].trim().parse().map_or(true, |start: f64| start == 0.0),
        "this row starts a sentence, but not at offset 0; check its `sentence` cell"
    );
    let chars: Vec<char> = sentence.text.chars().collect();
    for (line, row) in rows.iter().filter(|(_, row)| !row[SPANS_PLACE].trim().is_empty()) {
        *at_fault = *line;
        ensure!(
            json_spans::parse(&row[SPANS_PLACE], &mut sentence, sink)?,
            "the `{SPANS}` cell holds no spans"
        );
    }

    if header.places[FORM].is_none() {
        sentence.extra = kept(&rows[0].1, header);
    }

    let (mut reached, mut chunk_tags) = (0, Vec::new());
    for (line, row) in
        rows.iter().filter(|(_, row)| !row[FORM].trim().is_empty() || !row[START].trim().is_empty())
    {
        *at_fault = *line;
        let span = if has_offsets && written.is_some() {
            let number = |column: usize| {
                json::offset(
                    row[column].trim().parse::<f64>().ok().map(Into::into).as_ref(),
                    COLUMNS[column][0],
                )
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
        chunk_tags.push((span.clone(), row[header.places.len()].as_str()));
        cells::parse_senses(row[SENSES].trim(), span.start, &chars, sink, &mut sentence)?;
        if !row[STATUSES].trim().eq_ignore_ascii_case(UNDECIDED) {
            let [pos, class] = [POS, SEM].map(|column| cells::unescape(row[column].trim()));
            let statuses = std::array::from_fn(|index| row[STATUSES + index].as_str());
            let mut token =
                cells::parse_token(span, [&pos, &class], statuses, row[ANNOTATORS].trim(), sink)?;
            for (name, pair) in header.layers.iter().zip(row[SPANS_PLACE + 1..].chunks(2)) {
                let layer = sink.schema.find_or_add_layer(name, Shape::Tag)?;
                cells::parse_tag(&mut token, layer, pair[0].trim(), pair[1].trim(), sink)?;
            }
            token.extra = kept(row, header);
            sentence.tokens.push(token);
        }
    }

    if header.chunks.is_some() {
        for (range, label) in chunks::stretches(chunk_tags)? {
            sentence.spans.push(sink.span(range, None, label, None)?);
        }
        sink.close_spans(&mut sentence);
    }
    Ok(sentence)
}

/// A cell is trimmed on reading, so a label with white space at an end is escaped.
fn label_cell(label: Option<&str>) -> String {
    let label = label.unwrap_or("");
    if label.trim() != label || cells::unescape(label) != label {
        cells::escape(label)
    } else {
        label.to_owned()
    }
}

fn write(record: &Record<'_>, out: &mut String) -> Result<()> {
    let has_spans = record.added_of(Shape::Span).next().is_some();
    let first_added = SPANS_PLACE + usize::from(has_spans);
    let blank = vec![String::new(); first_added + 2 * record.added_of(Shape::Tag).count()];

    let mut rows: Vec<Row> = Vec::new();
    for (span, token) in record.rows() {
        let mut row = blank.clone();
        (row[START], row[END]) = (span.start.to_string(), span.end.to_string());
        (row[FORM], row[SENSES]) =
            (record.text.slice(span.clone()).to_owned(), cells::senses(record, span));
        match token {
            None => row[STATUSES] = UNDECIDED.to_owned(),
            Some(token) => {
                (row[POS], row[SEM]) = (
                    label_cell(record.label(token, Layer::POS)),
                    label_cell(record.label(token, Layer::SEM)),
                );
                for (cell, layer) in
                    row[STATUSES..].iter_mut().zip(COLUMN_LAYERS).filter(|_| record.statuses)
                {
                    token
                        .decision(layer)
                        .map_or("", |decision| decision.status.name())
                        .clone_into(cell);
                }
                row[ANNOTATORS] = cells::annotators(record, token);
                for (pair, layer) in
                    row[first_added..].chunks_mut(2).zip(record.added_of(Shape::Tag))
                {
                    pair[0] = label_cell(record.label(token, layer));
                    pair[1] = token
                        .decision(layer)
                        .map(|decision| cells::review(record, decision))
                        .unwrap_or_default();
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

    let mut writer =
        csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    for row in &mut rows {
        row[SENTENCE] = record.place.number.to_string();
        writer.write_record(row.iter().map(|cell| guard_cell(cell).into_owned()))?;
    }
    out.push_str(&String::from_utf8(writer.into_inner()?)?);
    Ok(())
}
