//! The one table of the window. Its columns clip, its numbers align, and its heads sort.
//!
//! A caller describes each visible row as plain cells, and is told what was clicked.

use std::cmp::Ordering;

use egui::text::{LayoutJob, TextWrapping};
use egui::{Align, Align2, Color32, Sense, Ui, WidgetInfo};
use egui_extras::{TableBuilder, TableRow};

use super::figure::ems;
use super::request::Scene;
use super::strings::{count, tr};
use super::theme::Palette;
use super::{fonts, kit, labels, widgets};
use crate::corpus::SetId;
use crate::learning;

pub const ROW_HEIGHT: f32 = 28.0;
const HEAD_HEIGHT: f32 = 22.0;
const CELL_MARGIN: f32 = 4.0;
const SCROLL_BAR: f32 = 12.0;
const SORT_MARKS: [&str; 2] = ["↑", "↓"];

/// A table of figures shows this many rows, until the user asks for more.
const FIRST_ROWS: usize = 20;
const MOST_ROWS: usize = 200;
const WIDEST_COLUMN: f32 = 320.0;

#[derive(Clone, Copy)]
pub enum Width {
    Points(f32),
    /// So many parts of what the others leave.
    Parts(f32),
}

pub struct Column {
    title: String,
    width: Width,
    align: Align,
}

#[derive(Clone, Default)]
pub struct Cell {
    text: String,
    size: Option<f32>,
    color: Option<Color32>,
    tint: Option<Color32>,
    /// Makes it a check box, which `text` only names.
    tick: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sorting {
    pub column: usize,
    pub is_falling: bool,
}

#[derive(Default)]
pub struct Table<'a> {
    pub name: &'a str,
    pub columns: Vec<Column>,
    pub rows: usize,
    pub selected: Option<usize>,
    /// Whether to bring the selected row into view.
    pub follows: bool,
    pub sorting: Option<Sorting>,
    /// Whether it is as tall as its rows, and scrolls with the page.
    pub is_whole: bool,
    /// For each row, whether a section starts there. A table with sections has rules in place of stripes.
    pub sections: Vec<bool>,
}

#[derive(Default)]
pub struct Clicked {
    pub row: Option<usize>,
    pub is_double: bool,
    pub tick: Option<usize>,
    pub head: Option<usize>,
}

impl Column {
    pub fn left(title: &str, width: Width) -> Self {
        Self { title: title.to_owned(), width, align: Align::Min }
    }

    /// For numbers, and for text of which the end matters most.
    pub fn right(title: &str, width: Width) -> Self {
        Self { align: Align::Max, ..Self::left(title, width) }
    }

    pub fn centred(title: &str, width: Width) -> Self {
        Self { align: Align::Center, ..Self::left(title, width) }
    }
}

impl Cell {
    pub fn new(text: impl AsRef<str>) -> Self {
        Self { text: text.as_ref().replace(['\n', '\r'], " "), ..Self::default() }
    }

    /// A piece of the user's text.
    pub fn text(text: impl AsRef<str>) -> Self {
        Self { size: Some(kit::TEXT), ..Self::new(text) }
    }

    pub fn tick(is_ticked: bool, name: String) -> Self {
        Self { tick: Some(is_ticked), ..Self::new(name) }
    }

    pub fn color(self, color: Color32) -> Self {
        Self { color: Some(color), ..self }
    }

    pub fn tint(self, tint: Option<Color32>) -> Self {
        Self { tint, ..self }
    }

    /// Returns whether any of it is cut off.
    fn paint(&self, ui: &Ui, align: Align) -> bool {
        let place = ui.max_rect().shrink2(egui::vec2(CELL_MARGIN, 0.0));
        let color = self.color.unwrap_or(Palette::of(ui).ink);
        let font = fonts::for_text(&self.text, self.size.unwrap_or(kit::BODY));

        let mut job = LayoutJob::simple_singleline(self.text.clone(), font, color);
        if align != Align::Max {
            job.wrap = TextWrapping::truncate_at_width(place.width());
        }
        let galley = ui.painter().layout_job(job);
        let is_cut = galley.elided || galley.size().x > place.width();
        let rect = Align2([align, Align::Center]).align_size_within_rect(galley.size(), place);

        if let Some(tint) = self.tint {
            let pill = rect.expand2(egui::vec2(CELL_MARGIN, 0.0));
            ui.painter().rect_filled(pill, kit::CORNER, tint);
        }
        ui.painter().galley(rect.min.round(), galley, color);
        is_cut
    }
}

impl Sorting {
    /// What a click on a head makes of the sorting so far.
    pub fn after(earlier: Option<Self>, column: usize, falls_first: bool) -> Self {
        let same = earlier.filter(|earlier| earlier.column == column);
        Self { column, is_falling: same.map_or(falls_first, |same| !same.is_falling) }
    }

    pub fn applied(self, rising: Ordering) -> Ordering {
        if self.is_falling { rising.reverse() } else { rising }
    }
}

impl Table<'_> {
    fn widths(&self, ui: &Ui) -> Vec<f32> {
        let mut free = ui.available_width() - SCROLL_BAR;
        let mut parts = 0.0;
        for column in &self.columns {
            free -= ui.spacing().item_spacing.x;
            match column.width {
                Width::Points(points) => free -= points,
                Width::Parts(own) => parts += own,
            }
        }

        let width = |column: &Column| match column.width {
            Width::Points(points) => points,
            Width::Parts(own) => (free * own / parts).max(ROW_HEIGHT),
        };
        self.columns.iter().map(width).collect()
    }

    /// `row` gives what a screen reader is to call the row, and its cells.
    pub fn show(&self, ui: &mut Ui, mut row: impl FnMut(usize) -> (String, Vec<Cell>)) -> Clicked {
        let mut clicked = Clicked::default();
        let pencil = Palette::of(ui).pencil;

        ui.push_id(self.name, |ui| {
            ui.spacing_mut().item_spacing = egui::vec2(CELL_MARGIN, 0.0);
            let widths = self.widths(ui);
            let mut builder = TableBuilder::new(ui)
                .striped(self.sections.is_empty())
                .sense(Sense::CLICK)
                .vscroll(!self.is_whole)
                .min_scrolled_height(ROW_HEIGHT)
                .auto_shrink([self.is_whole; 2])
                .animate_scrolling(false)
                .cell_layout(egui::Layout::left_to_right(Align::Center));
            for width in widths {
                builder = builder.column(egui_extras::Column::exact(width).clip(true));
            }
            if let Some(selected) = self.selected.filter(|_| self.follows) {
                builder = builder.scroll_to_row(selected, None);
            }

            let headed =
                builder.header(HEAD_HEIGHT, |heads| clicked.head = self.heads(heads, pencil));
            let mut line = |index: usize, line: TableRow<'_, '_>| {
                let (name, cells) = row(index);
                self.line(line, index, &name, &cells, &mut clicked);
            };
            headed.body(|mut body| match self.is_whole {
                true => (0..self.rows).for_each(|at| body.row(ROW_HEIGHT, |own| line(at, own))),
                false => body.rows(ROW_HEIGHT, self.rows, |own| line(own.index(), own)),
            });
        });
        clicked
    }

    fn heads(&self, mut heads: TableRow<'_, '_>, color: Color32) -> Option<usize> {
        let mut clicked = None;
        for (place, column) in self.columns.iter().enumerate() {
            let sorting = self.sorting.filter(|sorting| sorting.column == place);
            let mark = sorting.map_or("", |sorting| SORT_MARKS[usize::from(sorting.is_falling)]);
            let text = format!("{}{mark}", column.title);
            let head = Cell { size: Some(kit::SMALL), ..Cell::new(text).color(color) };

            let (_, response) = heads.col(|ui| _ = head.paint(ui, column.align));
            let name = || format!("{}: {}", tr("column"), column.title);
            response.widget_info(|| WidgetInfo::labeled(egui::Role::Button, true, name()));
            clicked = clicked.or(response.clicked().then_some(place));
        }
        clicked
    }

    fn line(
        &self,
        mut line: TableRow<'_, '_>,
        index: usize,
        name: &str,
        cells: &[Cell],
        clicked: &mut Clicked,
    ) {
        line.set_selected(self.selected == Some(index));
        line.set_overline(self.sections.get(index) == Some(&true));
        let named = cells.iter().position(|cell| cell.tick.is_none());

        for (place, (cell, column)) in cells.iter().zip(&self.columns).enumerate() {
            let mut is_cut = false;
            let (_, mut response) = line.col(|ui| match cell.tick {
                Some(mut is_ticked) => {
                    let tick = ui.checkbox(&mut is_ticked, "").accessible_name(&cell.text);
                    clicked.tick = clicked.tick.or(tick.changed().then_some(index));
                }
                None => is_cut = cell.paint(ui, column.align),
            });

            let label = match cell.tick {
                _ if named == Some(place) => name,
                None if !cell.text.trim().is_empty() => &cell.text,
                _ => "–",
            };
            response.widget_info(|| WidgetInfo::labeled(egui::Role::Button, true, label));
            if is_cut {
                response = response.on_hover_text(&cell.text);
            }
            if response.clicked() {
                clicked.row = Some(index);
                clicked.is_double = response.double_clicked();
            }
        }
    }
}

/// How the user has asked to see one table of figures.
#[derive(Clone, Copy, Default)]
struct Wishes {
    sorting: Option<Sorting>,
    is_long: bool,
}

fn number(cell: &learning::Cell) -> f64 {
    match *cell {
        learning::Cell::Count(count) => count as f64,
        learning::Cell::Number(number, _) => number,
        _ => f64::NEG_INFINITY,
    }
}

fn compare(a: &learning::Cell, b: &learning::Cell) -> Ordering {
    match (a, b) {
        (learning::Cell::Text(a), learning::Cell::Text(b)) => a.cmp(b),
        _ => number(a).total_cmp(&number(b)),
    }
}

fn is_text(figures: &learning::Table, column: usize) -> bool {
    figures.rows.iter().any(|row| matches!(row[column], learning::Cell::Text(_)))
}

fn written(scene: &Scene<'_>, column: &str, cell: &learning::Cell) -> String {
    match cell {
        learning::Cell::Text(text) if ["word", "corpus"].contains(&column) => text.clone(),
        learning::Cell::Text(text) => {
            labels::of_code(&scene.bench.project.schema, SetId::CLASSES, tr(text))
        }
        learning::Cell::Count(number) => count(*number),
        learning::Cell::Number(..) => cell.to_string(),
        learning::Cell::Empty => "–".to_owned(),
    }
}

/// Each column is as wide as its widest cell.
fn fitted_columns(figures: &learning::Table, rows: &[Vec<String>]) -> Vec<Column> {
    let column = |(place, title): (usize, &String)| {
        let head = (ems(tr(title)) + 1.5) * kit::SMALL;
        let widest =
            rows.iter().map(|row| (ems(&row[place]) + 0.5) * kit::BODY).fold(head, f32::max);
        let width = Width::Points((widest + 3.0 * CELL_MARGIN).min(WIDEST_COLUMN));
        let new = if is_text(figures, place) { Column::left } else { Column::right };
        new(tr(title), width)
    };
    figures.columns.iter().enumerate().map(column).collect()
}

/// A table of figures under its title, with a button that saves it.
/// With `is_linked`, its rows lead somewhere, and the one that was clicked is returned.
pub fn figures(
    ui: &mut Ui,
    scene: &mut Scene<'_>,
    figures: &learning::Table,
    is_linked: bool,
) -> Option<usize> {
    let title = tr(&figures.title);
    ui.add_space(kit::GAP * 1.5);
    ui.horizontal(|ui| {
        ui.label(title);
        if ui.small_button("CSV").accessible_name(format!("CSV: {title}")).clicked() {
            widgets::save_csv(figures, scene);
        }
    });

    let id = egui::Id::unique(("figures", &figures.id, &figures.columns));
    let mut wishes: Wishes = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    let mut order: Vec<usize> = (0..figures.rows.len()).collect();
    if let Some(sorting) = wishes.sorting {
        let cell = |row: usize| &figures.rows[row][sorting.column];
        order.sort_by(|&a, &b| sorting.applied(compare(cell(a), cell(b))));
    }
    order.truncate(if wishes.is_long { MOST_ROWS } else { FIRST_ROWS });

    let write_row = |&row: &usize| {
        let cells = figures.columns.iter().zip(&figures.rows[row]);
        cells.map(|(column, cell)| written(scene, column, cell)).collect()
    };
    let rows: Vec<Vec<String>> = order.iter().map(write_row).collect();
    let table = Table {
        name: &figures.id,
        columns: fitted_columns(figures, &rows),
        rows: rows.len(),
        sorting: wishes.sorting,
        is_whole: true,
        ..Table::default()
    };

    let palette = Palette::of(ui);
    let clicked = table.show(ui, |row| {
        let mut cells: Vec<Cell> = rows[row].iter().map(Cell::new).collect();
        cells[0].color = is_linked.then_some(palette.accent);
        (rows[row].join(" "), cells)
    });

    if let Some(column) = clicked.head {
        wishes.sorting = Some(Sorting::after(wishes.sorting, column, !is_text(figures, column)));
    }
    if figures.rows.len() > rows.len() && wishes.is_long {
        kit::note(ui, tr("The CSV file has the remaining rows."));
    } else if figures.rows.len() > rows.len() {
        wishes.is_long = ui.link(tr("Show more rows")).clicked();
    }
    ui.data_mut(|data| data.insert_temp(id, wishes));
    clicked.row.filter(|_| is_linked).map(|row| order[row])
}
