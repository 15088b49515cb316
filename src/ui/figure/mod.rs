//! A chart as plain marks, so that the window, an SVG file and a PNG file all show the same thing.

mod bars;
mod charts;

use std::fmt::Write;

use anyhow::{Context, Result};
pub use bars::{Caption, bars, percent, reasons, small_bars, voter_name};
pub use charts::{accumulated, band, flow, lines, matrix};
use egui::{Align, Align2, Color32, FontId, Pos2, Rect, Sense, Stroke, Ui, Vec2, WidgetInfo};
use resvg::{tiny_skia, usvg};

use super::dialogs::Files;
use super::request::{Request, Scene};
use super::strings::tr;
use super::theme::Palette;
use crate::learning::Table;
use crate::text::escape_xml;

/// The first of these that is installed draws the text of a saved figure.
const FONT_FAMILIES: &str = "'Noto Sans CJK TC', 'PingFang TC', 'Microsoft JhengHei', 'WenQuanYi Zen Hei', 'DejaVu Sans', sans-serif";

enum Mark {
    Box(Rect, Color32),
    Line(Vec<Pos2>, Stroke),
    /// A convex shape.
    Area(Vec<Pos2>, Color32),
    /// In the window, a text is cut to its `room`. A saved figure grows until all of it fits.
    Text {
        at: Pos2,
        align: Align,
        text: String,
        size: f32,
        color: Color32,
        room: f32,
    },
}

pub struct Figure {
    size: Vec2,
    palette: Palette,
    marks: Vec<Mark>,
    /// The parts that can be clicked, each with its name for a screen reader.
    spots: Vec<(Rect, String)>,
}

/// Roughly how wide a text is, in multiples of its size. A saved figure has no fonts to ask.
pub fn ems(text: &str) -> f32 {
    const EMS_IN_A_COLUMN: f32 = 0.53;
    unicode_width::UnicodeWidthStr::width(text) as f32 * EMS_IN_A_COLUMN
}

fn shortened(text: &str, room: f32) -> String {
    if ems(text) <= room {
        return text.to_owned();
    }
    let mut used = ems("…");
    let fits = |c: &char| {
        used += ems(&c.to_string());
        used <= room
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

/// Writes the picture as PNG if the path asks for that, and otherwise as SVG.
pub fn writing(svg: String, path: std::path::PathBuf) -> Request {
    let is_png = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("png"));
    let bytes = if is_png {
        rasterise(&svg, 2.0).and_then(|picture| Ok(picture.encode_png()?))
    } else {
        Ok(svg.into_bytes())
    };
    bytes.map_or_else(Request::Fail, |bytes| Request::Write(path, bytes))
}

impl Figure {
    pub fn new(size: Vec2, palette: Palette) -> Self {
        Self { size, palette, marks: Vec::new(), spots: Vec::new() }
    }

    pub fn size(&self) -> Vec2 {
        self.size
    }

    /// `at` is on the text's middle line.
    pub fn text(
        &mut self,
        at: Pos2,
        align: Align,
        text: impl Into<String>,
        size: f32,
        color: Color32,
    ) {
        self.marks.push(Mark::Text {
            at,
            align,
            text: text.into(),
            size,
            color,
            room: f32::INFINITY,
        });
    }

    /// Limits the width of the text that was added last.
    fn fit(&mut self, width: f32) {
        if let Some(Mark::Text { room, size, .. }) = self.marks.last_mut() {
            *room = width.max(*size * 2.0);
        }
    }

    pub fn line(&mut self, points: impl Into<Vec<Pos2>>, width: f32, color: Color32) {
        self.marks.push(Mark::Line(points.into(), Stroke::new(width, color)));
    }

    pub fn include(&mut self, other: Self, offset: Vec2) {
        for mut mark in other.marks {
            match &mut mark {
                Mark::Box(rect, _) => *rect = rect.translate(offset),
                Mark::Line(points, _) | Mark::Area(points, _) => {
                    *points = points.iter().map(|point| *point + offset).collect()
                }
                Mark::Text { at, .. } => *at += offset,
            }
            self.marks.push(mark);
        }
    }

    /// How many times wider the figure must be for every label to be whole.
    fn stretch(&self) -> f32 {
        let need = |mark: &Mark| match mark {
            Mark::Text { text, size, room, .. } => ems(text) * size / room,
            _ => 0.0,
        };
        self.marks.iter().map(need).fold(1.0, f32::max)
    }

    /// Draws the figure under its title and a menu that saves it. Returns the spot that was clicked.
    pub fn show(
        &self,
        ui: &mut Ui,
        scene: &mut Scene<'_>,
        title: &str,
        table: impl FnOnce() -> Table,
    ) -> Option<usize> {
        ui.add_space(6.0);
        ui.horizontal(|ui| {
            ui.label(egui::RichText::new(title).small().color(self.palette.pencil));
            let button = egui::Button::new(
                egui::RichText::new(tr("save")).small().color(self.palette.accent),
            )
            .frame(false);
            let (menu, _) = egui::containers::menu::MenuButton::from_button(button)
                .ui(ui, |ui| self.save_menu(ui, scene, title, table));
            menu.accessible_name(format!("{}: {title}", tr("save")));
        });
        let (frame, response) = ui.allocate_exact_size(self.size, Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(egui::Role::Image, true, title));
        self.paint(ui, frame, response.id)
    }

    /// Draws the figure alone. Returns the spot that was clicked.
    pub fn paint(&self, ui: &Ui, frame: Rect, id: egui::Id) -> Option<usize> {
        let (offset, mut clicked) = (frame.min.to_vec2(), None);
        for (index, (spot, name)) in self.spots.iter().enumerate() {
            let response = ui.interact(spot.translate(offset), id.with(index), Sense::click());
            response.widget_info(|| WidgetInfo::labeled(egui::Role::Button, true, name));
            if response.hovered() || response.has_focus() {
                ui.painter().rect_filled(response.rect, 3.0, self.palette.selection);
            }
            clicked = clicked.or(response.on_hover_text(name).clicked().then_some(index));
        }

        let painter = ui.painter();
        for mark in self.marks.iter().filter(|_| ui.is_rect_visible(frame)) {
            match mark {
                Mark::Box(rect, color) => {
                    _ = painter.rect_filled(rect.translate(offset), 2.0, *color)
                }
                Mark::Line(points, stroke) => {
                    _ = painter.line(points.iter().map(|point| *point + offset).collect(), *stroke)
                }
                Mark::Area(points, color) => {
                    let points = points.iter().map(|point| *point + offset).collect();
                    painter.add(egui::Shape::convex_polygon(points, *color, Stroke::NONE));
                }
                Mark::Text { at, align, text, size, color, room } => {
                    _ = painter.text(
                        *at + offset,
                        Align2([*align, Align::Center]),
                        shortened(text, room / size),
                        FontId::proportional(*size),
                        *color,
                    )
                }
            }
        }
        clicked
    }

    fn save_menu(
        &self,
        ui: &mut Ui,
        scene: &mut Scene<'_>,
        title: &str,
        table: impl FnOnce() -> Table,
    ) {
        for (label, extension) in [(tr("Save as SVG"), "svg"), (tr("Save as PNG"), "png")] {
            if ui.button(label).clicked() {
                let svg = self.to_svg(title);
                scene.open(Files::save(label, &format!("figure.{extension}"), move |path| {
                    writing(svg, path)
                }));
            }
        }
        if ui.button(tr("Save as CSV")).clicked() {
            super::widgets::save_csv(&table(), scene);
        }
    }

    pub fn to_svg(&self, title: &str) -> String {
        const MARGIN: f32 = 12.0;
        const TOP: f32 = 36.0;
        const TITLE_SIZE: f32 = 13.0;
        let hex = |color: Color32| format!("#{:02x}{:02x}{:02x}", color.r(), color.g(), color.b());
        let stretch = self.stretch();
        let listed = |points: &[Pos2]| {
            let written =
                points.iter().map(|point| format!("{:.1},{:.1}", point.x * stretch, point.y));
            written.collect::<Vec<_>>().join(" ")
        };
        let (width, height) = (
            (self.size.x * stretch).max(ems(title) * TITLE_SIZE) + MARGIN * 2.0,
            self.size.y + TOP + MARGIN,
        );
        let mut svg = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="{FONT_FAMILIES}">"#
        );
        _ = writeln!(
            svg,
            r#"<rect width="100%" height="100%" fill="{}"/><g transform="translate({MARGIN} {TOP})">"#,
            hex(self.palette.paper)
        );
        let heading = Mark::Text {
            at: Pos2::new(0.0, -TOP / 2.0),
            align: Align::Min,
            text: title.to_owned(),
            size: TITLE_SIZE,
            color: self.palette.ink,
            room: f32::INFINITY,
        };

        for mark in self.marks.iter().chain([&heading]) {
            _ = match mark {
                Mark::Box(r, color) => writeln!(
                    svg,
                    r#"<rect x="{}" y="{}" width="{}" height="{}" rx="2" fill="{}"/>"#,
                    r.min.x * stretch,
                    r.min.y,
                    r.width() * stretch,
                    r.height(),
                    hex(*color)
                ),
                Mark::Line(points, stroke) => writeln!(
                    svg,
                    r#"<polyline points="{}" fill="none" stroke="{}" stroke-width="{}"/>"#,
                    listed(points),
                    hex(stroke.color),
                    stroke.width
                ),
                Mark::Area(points, color) => {
                    writeln!(
                        svg,
                        r#"<polygon points="{}" fill="{}"/>"#,
                        listed(points),
                        hex(*color)
                    )
                }
                Mark::Text { at, align, text, size, color, .. } => {
                    let (anchor, baseline) = (
                        ["start", "middle", "end"][(align.to_factor() * 2.0) as usize],
                        at.y + size * 0.36,
                    );
                    writeln!(
                        svg,
                        r#"<text x="{}" y="{baseline}" font-size="{size}" text-anchor="{anchor}" fill="{}">{}</text>"#,
                        at.x * stretch,
                        hex(*color),
                        escape_xml(text)
                    )
                }
            };
        }
        svg + "</g></svg>\n"
    }
}

pub fn rasterise(svg: &str, scale: f32) -> Result<tiny_skia::Pixmap> {
    let mut options = usvg::Options::default();
    options.fontdb_mut().load_system_fonts();
    let tree = usvg::Tree::from_str(svg, &options)?;
    let size = tree.size();
    let mut picture =
        tiny_skia::Pixmap::new((size.width() * scale) as u32, (size.height() * scale) as u32)
            .context("the figure is empty")?;
    resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut picture.as_mut());
    Ok(picture)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tagging::{Ballot, Candidate, Voter};

    #[test]
    fn a_saved_figure_has_whole_labels_and_the_best_of_negative_scores_has_the_longest_bar() {
        let names = ["a label that is far too long for its place", "b"];
        let ballot = Ballot::count(
            "",
            names.map(Candidate::named).to_vec(),
            vec![Voter::named("x", vec![-1.0, -4.0])],
        );
        let figure = bars(&ballot, |_| Default::default(), 200.0, crate::ui::theme::LIGHT);
        assert!(figure.to_svg("").contains(names[0]) && figure.stretch() > 2.0);

        let widths = figure.marks.iter().filter_map(|mark| {
            if let Mark::Box(rect, _) = mark { Some(rect.width().round()) } else { None }
        });
        assert_eq!(widths.collect::<Vec<_>>(), [50.0, 5.0]);
    }

    #[test]
    fn markup_in_a_label_stays_text_and_the_picture_has_the_bar() {
        let ballot = Ballot::count(
            "",
            vec![Candidate::named("<b>&")],
            vec![Voter::named("\u{1}", vec![1.0])],
        );
        let svg =
            bars(&ballot, |_| Default::default(), 300.0, crate::ui::theme::LIGHT).to_svg("a < b");
        assert!(svg.contains(">&lt;b&gt;&amp;</text>") && svg.contains(">a &lt; b</text>"));
        let accent = crate::ui::theme::LIGHT.series[0];
        assert!(rasterise(&svg, 1.0).unwrap().pixels().iter().any(|pixel| (
            pixel.red(),
            pixel.blue()
        ) == (
            accent.r(),
            accent.b()
        )));
    }
}
