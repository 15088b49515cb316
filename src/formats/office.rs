//! The text of Word and Excel files.

use std::io::Cursor;

use anyhow::Result;
use calamine::{Data, Reader, Xlsx};

use super::markup::{Piece, Pieces};

/// Text that is not the document's own: deleted, field codes, pronunciation guides, and the copy kept for old programs.
const NOT_TEXT: [&str; 6] = ["del", "movefrom", "instrtext", "rt", "fallback", "ppr"];

/// A line for each paragraph of `word/document.xml`.
pub fn paragraphs(xml: &str) -> Result<String> {
    let (mut pieces, mut text) = (Pieces::new(xml), String::new());
    while let Some(piece) = pieces.next_piece()? {
        if pieces.is_inside(&NOT_TEXT) {
            continue;
        }

        match piece {
            Piece::Text(run) if pieces.is_inside(&["t"]) => text.push_str(&run),
            Piece::End(name) => match name.as_str() {
                "p" | "br" | "cr" => text.push('\n'),
                "tab" => text.push('\t'),
                "nobreakhyphen" => text.push('-'),
                _ => {}
            },
            _ => {}
        }
    }
    Ok(text)
}

/// Each sheet that has cells, by name, as rows with tabs between their cells.
pub fn sheets(workbook: Cursor<Vec<u8>>) -> Result<Vec<(String, String)>> {
    let mut workbook = Xlsx::new(workbook)?;
    let is_table = |sheet: &&calamine::Sheet| sheet.typ == calamine::SheetType::WorkSheet;
    let names: Vec<String> = workbook
        .sheets_metadata()
        .iter()
        .filter(is_table)
        .map(|sheet| sheet.name.clone())
        .collect();

    let mut sheets = Vec::new();
    for name in names {
        // Cell by cell, since a sheet as a grid takes memory for every empty cell before its last one.
        let mut cells = workbook.worksheet_cells_reader(&name)?;
        let (mut text, mut reached) = (String::new(), None);
        while let Some(cell) = cells.next_cell()? {
            let ((row, column), value) =
                (cell.get_position(), Data::from(cell.get_value().clone()).to_string());
            if value.is_empty() {
                continue;
            }

            let (last_row, last_column) = reached.replace((row, column)).unwrap_or((row, 0));
            let tabs = if row == last_row { column.saturating_sub(last_column) } else { column };
            text += &"\n".repeat(row.saturating_sub(last_row).min(2) as usize);
            text += &"\t".repeat(tabs.min(MOST_COLUMNS) as usize);
            text += &quoted(&value);
        }
        sheets.extend((!text.is_empty()).then_some((name, text)));
    }
    Ok(sheets)
}

/// A stray cell far to the right must not pad every row.
const MOST_COLUMNS: u32 = 256;

fn quoted(cell: &str) -> String {
    if cell.starts_with('"') || cell.contains(['\t', '\n', '\r']) {
        format!("\"{}\"", cell.replace('"', "\"\""))
    } else {
        cell.to_owned()
    }
}
