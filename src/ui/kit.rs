//! The type sizes, spacing, cards and buttons that every view is made of. Tables are in `table`.

use egui::{Button, Color32, Frame, Label, Margin, Response, RichText, Stroke, Ui};

use super::theme::Palette;

/// Remarks, column heads and axes.
pub const SMALL: f32 = 12.5;
pub const BODY: f32 = 14.0;
/// The user's own text in a list. Characters need more room than letters.
pub const TEXT: f32 = 17.0;
pub const TITLE: f32 = 18.0;
/// The word or the figure that a panel is about.
pub const HEADLINE: f32 = 26.0;

pub const GAP: f32 = 8.0;
pub const CORNER: u8 = 5;
const PAGE_MARGIN: Margin = Margin::symmetric(18, 12);
const CARD_MARGIN: i8 = 12;

/// The controls along the top of a view.
pub fn toolbar(ui: &mut Ui, name: &'static str, contents: impl FnOnce(&mut Ui)) {
    egui::Panel::top(name).show(ui, |ui| {
        ui.add_space(GAP * 0.75);
        ui.horizontal_wrapped(contents);
        ui.add_space(GAP * 0.5);
    });
}

/// The central area, on the paper colour.
pub fn page(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    let frame = Frame::new().fill(Palette::of(ui).paper).inner_margin(PAGE_MARGIN);
    egui::CentralPanel::default().frame(frame).show(ui, contents);
}

/// A box as wide as its place.
pub fn card<T>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> T) -> T {
    let palette = Palette::of(ui);
    let frame = Frame::new()
        .fill(palette.panel)
        .stroke(Stroke::new(1.0, palette.rule))
        .inner_margin(CARD_MARGIN)
        .corner_radius(CORNER);

    let filled = |ui: &mut Ui| {
        ui.set_min_width(ui.available_width());
        ui.with_layout(egui::Layout::top_down(egui::Align::Min), contents).inner
    };
    frame.show(ui, filled).inner
}

pub fn title(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text).size(TITLE));
}

pub fn section(ui: &mut Ui, text: &str) {
    ui.add_space(GAP);
    note(ui, text);
}

pub fn note(ui: &mut Ui, text: &str) {
    ui.add(Label::new(RichText::new(text).small().weak()).wrap());
}

/// A figure, with what it counts beside it.
pub fn headline(ui: &mut Ui, figure: &str, color: Color32, meaning: &str) {
    ui.horizontal(|ui| {
        ui.label(RichText::new(figure).size(HEADLINE).color(color));
        ui.add(Label::new(meaning).wrap());
    });
}

/// The first thing to do in a view. There is at most one on screen.
pub fn primary(ui: &mut Ui, text: &str) -> Response {
    let palette = Palette::of(ui);
    let label = RichText::new(text).color(palette.paper);
    ui.add(Button::new(label).fill(palette.accent).corner_radius(CORNER))
}

/// The primary button if it is its turn, and otherwise a plain one.
pub fn button(ui: &mut Ui, text: &str, is_primary: bool) -> Response {
    if is_primary { primary(ui, text) } else { ui.button(text) }
}
