//! A table of figures, for the terminal, a spreadsheet, a script or the window.

use anyhow::Result;
use serde_json::{Value, json};

use super::Proportion;
use crate::formats::guard_cell;
use crate::tagging::{Ballot, Candidate};

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Text(String),
    Count(usize),
    /// A number, and how many decimals to show.
    Number(f64, usize),
    Empty,
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    /// The table's key in JSON output, which stays the same when its title is reworded.
    pub id: String,
    pub title: String,
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

impl Cell {
    pub fn percent(share: Option<f64>) -> Self {
        share.map_or(Self::Empty, |share| Self::Number(share * 100.0, 1))
    }

    fn to_json(&self) -> Value {
        match self {
            Self::Text(text) => json!(text),
            Self::Count(count) => json!(count),
            Self::Number(..) => json!(self.to_string().parse::<f64>().ok()),
            Self::Empty => Value::Null,
        }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::Count(count)
    }
}

impl From<Proportion> for Cell {
    fn from(proportion: Proportion) -> Self {
        Self::percent(proportion.share())
    }
}

impl std::fmt::Display for Cell {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Text(text) => out.write_str(text),
            Self::Count(count) => write!(out, "{count}"),
            Self::Number(number, decimals) => write!(out, "{number:.decimals$}"),
            Self::Empty => Ok(()),
        }
    }
}

impl Table {
    pub fn new(
        id: &str,
        title: &str,
        columns: &[&str],
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) -> Self {
        let columns = columns.iter().map(|column| column.to_string()).collect();
        Self {
            id: id.to_owned(),
            title: title.to_owned(),
            columns,
            rows: rows.into_iter().collect(),
        }
    }

    /// A row for each voter and a column for each candidate, the winner first and the excluded starred.
    pub fn of_ballot(subject: &str, ballot: &Ballot) -> Self {
        let label = |candidate: &Candidate| {
            format!("{}{}", candidate.label, if candidate.excluded.is_some() { "*" } else { "" })
        };
        let columns =
            ["voter".to_owned()].into_iter().chain(ballot.candidates.iter().map(label)).collect();
        let row = |name: &str, scores: &[f32]| {
            [name.into()]
                .into_iter()
                .chain(scores.iter().map(|&score| Cell::Number(score.into(), 2)))
                .collect()
        };

        let totals: Vec<f32> = ballot.candidates.iter().map(|candidate| candidate.total).collect();
        let rows = ballot
            .voters
            .iter()
            .map(|voter| row(&voter.name, &voter.scores))
            .chain([row("total", &totals)])
            .collect();
        let reasons = ballot.candidates.iter().filter_map(|candidate| {
            Some(format!("\n  * {}: {}", candidate.label, candidate.excluded.as_ref()?))
        });
        let remark =
            ballot.remark.as_ref().map(|remark| format!(" ({remark})")).unwrap_or_default();
        Self {
            id: "ballot".to_owned(),
            title: format!("{subject}: {}{remark}{}", ballot.title, reasons.collect::<String>()),
            columns,
            rows,
        }
    }

    pub fn of_precedents(ballot: &Ballot, set: &crate::corpus::TagSet) -> Self {
        let row = |precedent: &crate::tagging::context::Precedent| {
            let [before, word, after] = &precedent.excerpt;
            vec![set.code(precedent.tag).into(), Cell::Text(format!("{before}[{word}]{after}"))]
        };
        let rows = ballot.precedents.iter().map(row);
        Self::new("precedents", "Reviewed uses that decided", &["tag", "use"], rows)
    }

    /// With a byte-order mark, for Excel.
    pub fn to_csv(&self) -> Result<Vec<u8>> {
        let mut writer = csv::WriterBuilder::new()
            .terminator(csv::Terminator::CRLF)
            .from_writer("\u{feff}".as_bytes().to_vec());
        writer.write_record(self.columns.iter().map(|column| guard_cell(column).into_owned()))?;
        for row in &self.rows {
            writer.write_record(row.iter().map(|cell| match cell {
                Cell::Text(text) => guard_cell(text).into_owned(),
                other => other.to_string(),
            }))?;
        }
        Ok(writer.into_inner()?)
    }

    /// A list of objects, one a row.
    pub fn to_json(&self) -> Value {
        let object = |row: &Vec<Cell>| {
            Value::Object(self.columns.iter().cloned().zip(row.iter().map(Cell::to_json)).collect())
        };
        self.rows.iter().map(object).collect()
    }
}

impl std::fmt::Display for Table {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let width = |text: &str| unicode_width::UnicodeWidthStr::width(text);
        let body = self.rows.iter().map(|row| {
            row.iter().map(|cell| cell.to_string().replace(char::is_control, " ")).collect()
        });
        let lines: Vec<Vec<String>> = [self.columns.clone()].into_iter().chain(body).collect();
        let widths: Vec<usize> = (0..self.columns.len())
            .map(|column| lines.iter().map(|line| width(&line[column])).max().unwrap_or(0))
            .collect();
        let is_text: Vec<bool> = (0..widths.len())
            .map(|column| self.rows.iter().any(|row| matches!(row[column], Cell::Text(_))))
            .collect();
        writeln!(out, "{}", self.title)?;
        for line in &lines {
            let pad = |(column, text): (usize, &String)| {
                let padding = " ".repeat(widths[column] - width(text));
                if is_text[column] {
                    format!("  {text}{padding}")
                } else {
                    format!("  {padding}{text}")
                }
            };
            writeln!(out, "{}", line.iter().enumerate().map(pad).collect::<String>().trim_end())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_in_a_spreadsheet_and_numbers_stay_numbers() {
        let table =
            Table::new("t", "", &["word", "score"], [vec!["=1+1".into(), Cell::Number(-0.5, 1)]]);
        assert_eq!(
            String::from_utf8(table.to_csv().unwrap()).unwrap(),
            "\u{feff}word,score\r\n'=1+1,-0.5\r\n"
        );
    }
}
