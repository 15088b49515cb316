//! Modal dialogs. While one is open, keys belong to it.

mod encoder;
mod export;
mod files;
mod help;
mod import;
mod palette;
mod picker;
mod prompt;
mod restore;
mod settings;
mod starter_classes;
mod welcome;

use egui::{Context, Key, Modifiers, Ui};
pub use encoder::EncoderChoice;
pub use export::Export;
pub use files::Files;
pub use help::Help;
pub use import::Import;
pub use palette::{KeySheet, Palette};
pub use picker::Picker;
pub use prompt::Prompt;
pub use restore::Restore;
pub use settings::{LookUp, Settings, variant_controls};
pub use starter_classes::StarterClasses;
pub use welcome::Welcome;

use super::request::{Dialog, Scene};
use super::strings::tr;

const SHORT_SCREEN: f32 = 600.0;
const FRAME_AND_TITLE: f32 = 76.0;

pub fn show(dialog: &mut dyn Dialog, context: &Context, scene: &mut Scene<'_>) -> bool {
    let id = egui::Id::unique(("dialog", dialog.title()));
    // Held by its top edge, so that it stays still as its list grows and shrinks.
    let screen = context.content_rect().size();
    let top = if screen.y < SHORT_SCREEN { 8.0 } else { 56.0 };
    let (anchor, shade) = if dialog.is_beside() {
        (egui::Align2::RIGHT_TOP, 0)
    } else {
        (egui::Align2::CENTER_TOP, 50)
    };
    let area = egui::Modal::default_area(id).anchor(anchor, [0.0, top]).fade_in(false);
    let modal = egui::Modal::new(id)
        .area(area)
        .frame(egui::Frame::popup(&context.global_style()).inner_margin(16))
        .backdrop_color(egui::Color32::from_black_alpha(shade));
    let response = modal.show(context, |ui| {
        ui.set_width(dialog.width().min(screen.x * if dialog.is_beside() { 0.4 } else { 0.92 }));
        ui.heading(dialog.title().trim_end_matches('…'));
        ui.add_space(6.0);
        let room = screen.y - top - FRAME_AND_TITLE;
        egui::ScrollArea::vertical()
            .max_height(room)
            .min_scrolled_height(room)
            .show(ui, |ui| dialog.show(ui, scene))
            .inner
    });
    response.inner && !response.should_close()
}

/// Returns whether it stays open.
pub fn dock(dialog: &mut dyn Dialog, ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
    let fill = super::theme::Palette::of(ui).selection;
    let frame = egui::Frame::new().fill(fill).inner_margin(egui::Margin::symmetric(18, 8));
    let strip = egui::Panel::bottom("docked dialog").frame(frame).resizable(false);
    strip.show(ui, |ui| dialog.show(ui, scene)).inner && !pressed(ui, Key::Escape)
}

fn pressed(ui: &Ui, key: Key) -> bool {
    ui.input_mut(|input| input.consume_key(Modifiers::NONE, key))
}

/// The row of buttons at the foot. `Some(true)` for the main one or Enter, and `Some(false)` for Cancel.
pub fn confirm(ui: &mut Ui, label: &str) -> Option<bool> {
    ui.add_space(8.0);
    let (yes, no) = ui
        .horizontal(|ui| {
            (super::kit::primary(ui, label).clicked(), ui.button(tr("Cancel")).clicked())
        })
        .inner;
    // Enter on a focused control belongs to that control. A text field has let go of the focus by now.
    let is_free =
        ui.memory(|memory| memory.focused().is_none()) && !egui::Popup::is_any_open(ui.ctx());
    if no { Some(false) } else { (yes || (is_free && pressed(ui, Key::Enter))).then_some(true) }
}

/// A field that has the keyboard from the start, and gets it back whenever nothing else has it.
pub fn focused_field(ui: &mut Ui, text: &mut String, name: &str) -> egui::Response {
    let id = ui.scope_id().with("main field");
    if ui.memory(|memory| memory.focused().is_none()) {
        ui.memory_mut(|memory| memory.request_focus(id));
    }
    ui.add(
        egui::TextEdit::singleline(text)
            .id(id)
            .hint_text(name.to_owned())
            .desired_width(f32::INFINITY),
    )
    .accessible_name(name)
}

/// A search field over a list, moved through with the arrows and chosen from with Enter or a click.
#[derive(Default)]
struct SearchList {
    query: String,
    selected: usize,
    has_moved: bool,
}

impl SearchList {
    /// Returns whether Enter was pressed.
    fn field(&mut self, ui: &mut Ui, name: &str) -> bool {
        let step =
            isize::from(pressed(ui, Key::ArrowDown)) - isize::from(pressed(ui, Key::ArrowUp));
        (self.selected, self.has_moved) = (self.selected.saturating_add_signed(step), step != 0);
        let response = focused_field(ui, &mut self.query, name);
        if response.changed() {
            (self.selected, self.has_moved) = (0, true);
        }
        response.lost_focus() && pressed(ui, Key::Enter)
    }

    fn list(
        &mut self,
        ui: &mut Ui,
        count: usize,
        is_entered: bool,
        mut row: impl FnMut(&mut Ui, usize, bool) -> egui::Response,
    ) -> Option<usize> {
        self.selected = self.selected.min(count.saturating_sub(1));
        let mut chosen = (is_entered && count > 0).then_some(self.selected);
        let height = (ui.ctx().content_rect().height() - 2.0 * FRAME_AND_TITLE).min(400.0);
        egui::ScrollArea::vertical()
            .max_height(height)
            .min_scrolled_height(height)
            .auto_shrink([false, true])
            .show(ui, |ui| {
                ui.with_layout(egui::Layout::top_down_justified(egui::Align::Min), |ui| {
                    for index in 0..count {
                        let response = row(ui, index, index == self.selected);
                        if index == self.selected && self.has_moved {
                            response
                                .scroll_to_me_animation(None, egui::style::ScrollAnimation::none());
                        }
                        chosen = chosen.or(response.clicked().then_some(index));
                    }
                });
            });
        chosen
    }
}
