//! `columns`: a character, a word or a sentence a line, with other columns beside it and no header.

use anyhow::{Result, anyhow, ensure};
use rustc_hash::FxHashSet;
use serde_json::Value;

use super::chunks::{self, Step};
use super::json::{self, Object};
use super::roles::{Role, Roles};
use super::sink::Sink;
use super::spec::{Spec, Start, is_markup};
use crate::corpus::{Layer, Sentence, Token};
use crate::text::{Input, Kind};

pub const SPEC: Spec = Spec {
    name: "columns",
    detect: |start| Layout::guess(start).is_some(),
    read,
    ..Spec::READ_ONLY
};

/// A column whose cells are longer than this on average holds sentences, and not words.
const LONGEST_MEAN_WORD: f32 = 4.5;
/// The share of the rows that must fit a guess, since real files have stray ones.
const MOST: f32 = 0.9;
const LINES_SAMPLED: usize = 2000;
/// The label of a stretch whose tags give none.
const UNNAMED: &str = "span";

#[derive(Clone, Copy)]
enum Separator {
    Mark(char),
    Spaces,
    /// An id, a space, and a text with spaces of its own.
    FirstSpace,
}

impl Separator {
    fn cells(self, line: &str) -> Vec<&str> {
        match self {
            Self::Mark(mark) => {
                line.trim_end_matches([' ', mark]).split(mark).map(str::trim_ascii).collect()
            }
            // A space can itself be the character that is tagged.
            Self::Spaces => line
                .starts_with("  ")
                .then_some("")
                .into_iter()
                .chain(line.split_ascii_whitespace())
                .collect(),
            Self::FirstSpace => line.trim().splitn(2, ' ').collect(),
        }
    }
}

struct Layout {
    separator: Separator,
    roles: Roles,
    /// Whether each row is one character, and so no word.
    is_by_character: bool,
}

/// Whether the line only divides sentences or documents.
fn is_divider(line: &str) -> bool {
    line.trim().is_empty() || is_markup(line) || line.starts_with("-DOCSTART-")
}

fn is_comment(line: &str) -> bool {
    line.starts_with("# ") && line.contains('=')
}

fn share<T>(items: &[T], holds: impl Fn(&T) -> bool) -> f32 {
    items.iter().filter(|item| holds(item)).count() as f32 / items.len().max(1) as f32
}

fn has_han(text: &str) -> bool {
    text.chars().any(|c| Kind::of(c).is_han())
}

fn sample(head: &str) -> Vec<&str> {
    head.split(['\n', '\r'])
        .filter(|line| !is_divider(line) && !is_comment(line))
        .take(LINES_SAMPLED)
        .collect()
}

impl Layout {
    fn guess(start: &Start<'_>) -> Option<Self> {
        let lines = sample(start.head);
        let is_vertical = start.lines.iter().any(|line| line.trim() == "</s>");
        let separators =
            [Separator::Mark('\t'), Separator::Spaces, Separator::Mark('|'), Separator::FirstSpace];
        separators.into_iter().find_map(|separator| Self::fitting(&lines, separator, is_vertical))
    }

    fn fitting(lines: &[&str], separator: Separator, is_vertical: bool) -> Option<Self> {
        let rows: Vec<Vec<&str>> = lines.iter().map(|line| separator.cells(line)).collect();
        let width = rows.get(rows.len() / 2)?.len();
        if rows.len() < 2 || share(&rows, |row| row.len() == width) < MOST || width > 32 {
            return None;
        }

        let column = |place: usize| {
            rows.iter().filter_map(|row| row.get(place).copied()).collect::<Vec<&str>>()
        };
        let columns: Vec<Vec<&str>> = (0..width).map(column).collect();
        let length = |cells: &[&str]| {
            cells.iter().map(|cell| cell.chars().count()).sum::<usize>() as f32 / cells.len() as f32
        };
        let is_chinese = |cells: &[&str]| share(cells, |cell| has_han(cell)) > 0.3;

        let mut roles = vec![Role::Keep; width];
        let is_word = |cells: &Vec<&str>| is_chinese(cells) && length(cells) <= LONGEST_MEAN_WORD;
        let is_text = |cells: &Vec<&str>| {
            is_chinese(cells) && !is_word(cells) && tag_role(cells, false).is_none()
        };
        if let Some(text) = columns.iter().position(is_text) {
            roles[text] = Role::Text;
            let is_id = |cell: &&str| {
                cell.len() > 5
                    && cell.contains(|c: char| c.is_ascii_digit())
                    && cell.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
            };

            let is_table = match separator {
                Separator::Mark('\t') => columns
                    .iter()
                    .any(|cells| !is_text(cells) && share(cells, |cell| !cell.is_empty()) >= MOST),
                Separator::Spaces => false,
                _ => share(&columns[0], is_id) >= MOST,
            };
            return is_table.then(|| Self {
                separator,
                roles: Roles::new(roles),
                is_by_character: false,
            });
        }

        let form = columns.iter().position(is_word)?;
        let is_by_character = share(&columns[form], |cell| cell.chars().count() <= 1) >= MOST;
        roles[form] = Role::Form;
        for (place, cells) in columns.iter().enumerate().skip(form + 1) {
            let role = tag_role(cells, is_by_character).unwrap_or_default();
            let is_class =
                share(cells, |cell| matches!(cell.as_bytes(), [b'A'..=b'U', b'a'..=b'r'])) >= MOST;
            roles[place] = match role {
                Role::Pos
                    if roles.contains(&Role::Pos) && is_class && !roles.contains(&Role::Sem) =>
                {
                    Role::Sem
                }
                Role::Pos | Role::Cuts if roles.contains(&role) => Role::Keep,
                _ => role,
            };
        }

        let is_tagged = roles.iter().any(|role| !matches!(role, Role::Form | Role::Keep));
        (is_tagged || is_vertical).then(|| Self {
            separator,
            roles: Roles::new(roles),
            is_by_character,
        })
    }

    /// For roles that the user has named.
    fn with_roles(head: &str, roles: Roles) -> Self {
        let lines = sample(head);
        let mark = ['\t', '|', ',']
            .into_iter()
            .find(|&mark| share(&lines, |line| line.contains(mark)) >= MOST);
        let spaces = if roles.place(Role::Text) == Some(1) {
            Separator::FirstSpace
        } else {
            Separator::Spaces
        };
        let separator = mark.map_or(spaces, Separator::Mark);

        let is_one = |line: &&str| {
            separator
                .cells(line)
                .get(roles.place(Role::Form).unwrap_or(0))
                .is_some_and(|form| form.chars().count() <= 1)
        };
        Self { separator, roles, is_by_character: share(&lines, is_one) >= MOST }
    }
}

/// What a column of tags holds, by the look of its cells.
pub fn tag_role(cells: &[&str], is_by_character: bool) -> Option<Role> {
    let chunks: Vec<(Step, &str)> = cells.iter().filter_map(|cell| chunks::split(cell)).collect();
    if chunks.len() as f32 >= cells.len() as f32 * MOST {
        let has_outside = chunks.iter().any(|chunk| chunk.0 == Step::Outside);
        return Some(if is_by_character && !has_outside { Role::Cuts } else { Role::Spans });
    }

    // Glosses and transcriptions are Latin too, but they are long and seldom recur.
    let is_tag = |cell: &&str| {
        cell.is_ascii()
            && cell.starts_with(|c: char| c.is_ascii_alphabetic())
            && !cell.contains(' ')
    };
    let distinct: FxHashSet<&str> = cells.iter().copied().collect();
    let are_tags = distinct.len() * 2 <= cells.len()
        || (distinct.len() < 40
            && share(cells, |cell| cell.len() <= 2 || cell.starts_with(char::is_uppercase)) >= 0.7);
    (share(cells, is_tag) >= 0.7 && are_tags).then_some(Role::Pos)
}

fn read(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
    let start = Start::new(input.head(), "");
    let layout = sink
        .options
        .columns
        .map(|roles| Layout::with_roles(start.head, roles))
        .or_else(|| Layout::guess(&start));
    let layout = layout.ok_or_else(|| {
        anyhow!("{}: the columns cannot be told apart; name them with --columns", input.name)
    })?;
    let Layout { roles, separator, .. } = layout;
    ensure!(
        roles.place(Role::Form).or(roles.place(Role::Text)).is_some(),
        "one column must be the form or the text"
    );
    sink.roles = Some(roles);

    if roles.place(Role::Form).is_none() {
        return sink.each_line(input, |line, _| parse_text(&separator.cells(line), roles));
    }

    let is_escaped = start.lines.iter().any(|line| is_markup(line));
    let is_divided =
        roles.place(Role::Sentence).is_some() || start.head.trim().lines().any(is_divider);
    let mut rows: Vec<Vec<String>> = Vec::new();
    loop {
        let line = input.next_line()?;
        let content = line.as_deref().unwrap_or("");
        if is_comment(content) || (is_markup(content) && !ends_unit(content)) {
            continue;
        }

        let plain = |cell: &str| {
            quick_xml::escape::unescape(cell)
                .ok()
                .filter(|_| is_escaped)
                .map_or(cell.to_owned(), Into::into)
        };
        let row: Option<Vec<String>> = (!is_divider(content))
            .then(|| separator.cells(content).into_iter().map(plain).collect());
        let starts_anew = row.as_ref().zip(rows.last()).is_none_or(|(row, last)| {
            let has_stopped =
                !is_divided && matches!(cell(last, roles, Role::Form), "。" | "！" | "？");
            has_stopped || cell(row, roles, Role::Sentence) != cell(last, roles, Role::Sentence)
        });

        if starts_anew {
            if !rows.is_empty() {
                let (parsed, first) =
                    (parse_rows(&std::mem::take(&mut rows), &layout, sink), sink.line);
                sink.emit(parsed, |cause| {
                    anyhow!("{}, the sentence at line {first}: {cause:#}", input.name)
                })?;
            }
            sink.line = input.line;
        }
        rows.extend(row);
        if line.is_none() {
            return Ok(());
        }
    }
}

/// In vertical text, other elements stand inside a sentence.
fn ends_unit(line: &str) -> bool {
    let name = line
        .trim()
        .trim_start_matches(['<', '/'])
        .split([' ', '>'])
        .next()
        .unwrap_or("")
        .to_lowercase();
    ["s", "sentence", "p", "u", "text", "doc"].contains(&name.as_str())
}

fn cell(row: &[String], roles: Roles, role: Role) -> &str {
    roles.place(role).and_then(|place| row.get(place)).map_or("", String::as_str)
}

/// The cells that have no role, by the number of their column.
fn kept(row: &[impl AsRef<str>], roles: Roles) -> crate::corpus::Extra {
    let is_kept =
        |(place, cell): &(usize, &str)| roles.of(*place) == Role::Keep && !cell.is_empty();
    let cells = row.iter().map(AsRef::as_ref).enumerate().filter(is_kept);
    json::pack_columns(
        cells.map(|(place, cell)| ((place + 1).to_string(), Value::from(cell))).collect::<Object>(),
    )
}

fn parse_text(row: &[&str], roles: Roles) -> Result<Sentence> {
    let text =
        roles.place(Role::Text).and_then(|place| row.get(place)).filter(|text| !text.is_empty());
    let text = text
        .ok_or_else(|| anyhow!("the line has no text column; --from text reads each line whole"))?;
    Ok(Sentence { extra: kept(row, roles), ..Sentence::new(*text) })
}

fn parse_rows(rows: &[Vec<String>], layout: &Layout, sink: &mut Sink<'_>) -> Result<Sentence> {
    let (roles, mut sentence, mut ranges) = (layout.roles, Sentence::new(""), Vec::new());
    for row in rows {
        let form =
            Some(cell(row, roles, Role::Form)).filter(|form| !form.is_empty()).unwrap_or(" ");
        let needed = roles.all().iter().rposition(|&role| role != Role::Keep).unwrap_or(0) + 1;
        ensure!(
            row.len() >= needed,
            "`{}` has {} of the {needed} columns",
            json::excerpt(&row.join(" ")),
            row.len()
        );

        let start = ranges.last().map_or(0, |last: &std::ops::Range<usize>| last.end);
        ranges.push(start..start + form.chars().count());
        sentence.text.push_str(form);
    }
    let stretches = |place: usize| {
        chunks::stretches(ranges.iter().cloned().zip(rows.iter().map(|row| row[place].as_str())))
    };

    let is_tagged = roles.place(Role::Pos).or(roles.place(Role::Sem)).is_some();
    let words = match roles.place(Role::Cuts) {
        Some(place) => stretches(place)?,
        None if layout.is_by_character && !is_tagged => Vec::new(),
        None => ranges.iter().map(|range| (range.clone(), "")).collect(),
    };
    for (range, label) in words {
        let row = &rows[ranges.partition_point(|other| other.start < range.start)];
        let given =
            |role: Role| Some(cell(row, roles, role)).filter(|tag| !matches!(*tag, "" | "_"));

        let mut token = Token::new(range, sink.word(None));
        sink.tag(&mut token, Layer::POS, given(Role::Pos).unwrap_or(label), None, "")?;
        sink.tag(&mut token, Layer::SEM, given(Role::Sem).unwrap_or(""), None, "")?;
        token.extra = kept(row, roles);
        sentence.tokens.push(token);
    }

    for place in (0..roles.all().len()).filter(|&place| roles.of(place) == Role::Spans) {
        for (range, label) in stretches(place)? {
            sentence.spans.push(sink.span(
                range,
                None,
                if label.is_empty() { UNNAMED } else { label },
                None,
            )?);
        }
    }
    sink.close_spans(&mut sentence);
    Ok(sentence)
}
