//! A chart as plain marks, so that the window, an SVG file and a PNG file all show the same thing.

mod charts;

use std::fmt::Write;

use anyhow::{Context, Result};
pub use charts::{Caption, accumulated, bars, flow, lines, matrix};
use egui::{Align, Align2, Color32, FontId, Pos2, Rect, Sense, Stroke, Ui, Vec2, WidgetInfo};
use resvg::{tiny_skia, usvg};

use super::dialogs::Files;
use super::request::{Request, Scene};
use super::strings::tr;
use super::theme::Palette;
use crate::learning::Table;
use crate::text::escape_xml;

/// The first of these that is installed draws the text of a saved figure.
const FONT_FAMILIES: &str =
    "'Noto Sans CJK TC', 'PingFang TC', 'Microsoft JhengHei', 'WenQuanYi Zen Hei', 'DejaVu Sans', sans-serif";

enum Mark {
    Box(Rect, Color32),
    Line(Vec<Pos2>, Stroke),
    Text { at: Pos2, align: Align, text: String, size: f32, color: Color32 },
}

pub struct Figure {
    size: Vec2,
    palette: Palette,
    marks: Vec<Mark>,
    /// The parts that can be clicked, each with its name for a screen reader.
    spots: Vec<(Rect, String)>,
}

impl Figure {
    fn new(size: Vec2, palette: Palette) -> Self {
        Self { size, palette, marks: Vec::new(), spots: Vec::new() }
    }

    /// `at` is on the text's middle line.
    fn text(&mut self, at: Pos2, align: Align, text: impl Into<String>, size: f32, color: Color32) {
        self.marks.push(Mark::Text { at, align, text: text.into(), size, color });
    }

    fn line(&mut self, points: impl Into<Vec<Pos2>>, width: f32, color: Color32) {
        self.marks.push(Mark::Line(points.into(), Stroke::new(width, color)));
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
            let button =
                egui::Button::new(egui::RichText::new(tr("save")).small().color(self.palette.accent)).frame(false);
            let (menu, _) = egui::containers::menu::MenuButton::from_button(button)
                .ui(ui, |ui| self.save_menu(ui, scene, title, table));
            menu.accessible_name(format!("{}: {title}", tr("save")));
        });
        let (frame, response) = ui.allocate_exact_size(self.size, Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(egui::Role::Image, true, title));
        let (offset, mut clicked) = (frame.min.to_vec2(), None);
        for (index, (spot, name)) in self.spots.iter().enumerate() {
            let response = ui.interact(spot.translate(offset), response.id.with(index), Sense::click());
            response.widget_info(|| WidgetInfo::labeled(egui::Role::Button, true, name));
            if response.hovered() || response.has_focus() {
                ui.painter().rect_filled(response.rect, 3.0, self.palette.selection);
            }
            clicked = clicked.or(response.on_hover_text(name).clicked().then_some(index));
        }
        let painter = ui.painter();
        for mark in self.marks.iter().filter(|_| ui.is_rect_visible(frame)) {
            match mark {
                Mark::Box(rect, color) => _ = painter.rect_filled(rect.translate(offset), 2.0, *color),
                Mark::Line(points, stroke) => {
                    _ = painter.line(points.iter().map(|point| *point + offset).collect(), *stroke)
                }
                Mark::Text { at, align, text, size, color } => {
                    _ = painter.text(
                        *at + offset,
                        Align2([*align, Align::Center]),
                        text,
                        FontId::proportional(*size),
                        *color,
                    )
                }
            }
        }
        clicked
    }

    fn save_menu(&self, ui: &mut Ui, scene: &mut Scene<'_>, title: &str, table: impl FnOnce() -> Table) {
        for (label, extension) in [(tr("Save as SVG"), "svg"), (tr("Save as PNG"), "png")] {
            if ui.button(label).clicked() {
                let svg = self.to_svg(title);
                let bytes = if extension == "svg" {
                    Ok(svg.into_bytes())
                } else {
                    rasterise(&svg, 2.0).and_then(|picture| Ok(picture.encode_png()?))
                };
                if let Some(bytes) = scene.check(bytes) {
                    scene.open(Files::save(label, &format!("figure.{extension}"), move |path| {
                        Request::Write(path, bytes)
                    }));
                }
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
        let (width, height) =
            (self.size.x.max(charts::ems(title) * TITLE_SIZE) + MARGIN * 2.0, self.size.y + TOP + MARGIN);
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
        };
        for mark in self.marks.iter().chain([&heading]) {
            _ = match mark {
                Mark::Box(r, color) => writeln!(
                    svg,
                    r#"<rect x="{}" y="{}" width="{}" height="{}" rx="2" fill="{}"/>"#,
                    r.min.x,
                    r.min.y,
                    r.width(),
                    r.height(),
                    hex(*color)
                ),
                Mark::Line(points, stroke) => {
                    let points: Vec<String> =
                        points.iter().map(|point| format!("{:.1},{:.1}", point.x, point.y)).collect();
                    writeln!(
                        svg,
                        r#"<polyline points="{}" fill="none" stroke="{}" stroke-width="{}"/>"#,
                        points.join(" "),
                        hex(stroke.color),
                        stroke.width
                    )
                }
                Mark::Text { at, align, text, size, color } => {
                    let (anchor, baseline) =
                        (["start", "middle", "end"][(align.to_factor() * 2.0) as usize], at.y + size * 0.36);
                    writeln!(
                        svg,
                        r#"<text x="{}" y="{baseline}" font-size="{size}" text-anchor="{anchor}" fill="{}">{}</text>"#,
                        at.x,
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
    let fonts = usvg::FontdbResolver::system();
    let tree = usvg::Tree::from_str(
        svg,
        &usvg::Options::default(),
        &usvg::Resolvers { font: &fonts, ..usvg::Resolvers::default() },
    )?;
    let size = tree.size();
    let mut picture = tiny_skia::Pixmap::new((size.width() * scale) as u32, (size.height() * scale) as u32)
        .context("the figure is empty")?;
    resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut picture.as_mut());
    Ok(picture)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tagging::{Ballot, Candidate, Voter};

    #[test]
    fn markup_in_a_label_stays_text_and_the_picture_has_the_bar() {
        let ballot = Ballot::count("", vec![Candidate::named("<b>&")], vec![Voter::token("\u{1}", vec![1.0])]);
        let svg = bars(&ballot, |_| Default::default(), 300.0, crate::ui::theme::LIGHT).to_svg("a < b");
        assert!(svg.contains(">&lt;b&gt;&amp;</text>") && svg.contains(">a &lt; b</text>"));
        let accent = crate::ui::theme::LIGHT.accent;
        assert!(
            rasterise(&svg, 1.0)
                .unwrap()
                .pixels()
                .iter()
                .any(|pixel| (pixel.red(), pixel.blue()) == (accent.r(), accent.b()))
        );
    }
}
