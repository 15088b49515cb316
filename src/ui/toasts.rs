//! Notices that float over the window.

use egui::{Context, RichText};

use super::strings::tr;
use super::theme::Palette;
use crate::workbench::Notice;

/// Notices float over the corner, so that the text does not move. Each has the time at which it goes.
#[derive(Default)]
pub struct Toasts(Vec<(Notice, f64)>);

impl Toasts {
    const MOST_SHOWN: usize = 4;

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn show(&mut self, context: &Context, new: Vec<Notice>) {
        let now = context.input(|input| input.time);
        for notice in new {
            // A long message has something to be read or copied, and stays until it is closed.
            let until = if notice.text.len() > 70 { f64::INFINITY } else { now + 5.0 };
            self.0.retain(|(shown, _)| *shown != notice);
            self.0.push((notice, until));
        }
        self.0.retain(|(_, until)| *until > now);
        if let Some(soonest) =
            self.0.iter().map(|toast| toast.1).filter(|until| until.is_finite()).reduce(f64::min)
        {
            context.request_repaint_after_secs((soonest - now) as f32);
        }

        let area = egui::Area::new(egui::Id::unique("notices"))
            .anchor(egui::Align2::CENTER_BOTTOM, [0.0, -70.0])
            .order(egui::Order::Tooltip);
        let mut closed = None;
        area.show(context, |ui| {
            for (index, (notice, _)) in self.0.iter().enumerate().rev().take(Self::MOST_SHOWN).rev()
            {
                let color =
                    if notice.is_error { Palette::of(ui).vermilion } else { Palette::of(ui).ink };
                egui::Frame::popup(ui.style()).inner_margin(10).show(ui, |ui| {
                    ui.set_max_width(620.0);
                    ui.horizontal_top(|ui| {
                        closed = closed.or(ui
                            .small_button("×")
                            .accessible_name(tr("Close"))
                            .clicked()
                            .then_some(index));
                        ui.add(
                            egui::Label::new(RichText::new(tr(&notice.text)).color(color))
                                .wrap()
                                .selectable(true),
                        );
                    });
                });
            }
        });
        if let Some(index) = closed {
            self.0.remove(index);
        }
    }
}
