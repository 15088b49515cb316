//! Several people's projects compared, and their disagreements settled by key.

use egui::{Key, Modifiers, Ui};

use crate::corpus::SetId;
use crate::ui::command::{Command, ViewId, control};
use crate::ui::kit::{self, section};
use crate::ui::labels;
use crate::ui::request::{Request, Scene};
use crate::ui::strings::{layer_name, tr, trf};
use crate::ui::table;
use crate::ui::view::{Listing, View};
use crate::ui::widgets::{self, command_button};
use crate::workbench::{Action, Cursor};

pub const VIEW: Listing = Listing::of::<Agreement>(ViewId::AGREEMENT, &[control(Key::Num6)]);

#[derive(Default)]
struct Agreement {
    selected: usize,
}

impl View for Agreement {
    fn digit(&self, person: usize) -> Option<Request> {
        Some(Request::Act(Action::Settle(self.selected, person)))
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        kit::toolbar(ui, "agreement", |ui| {
            if kit::primary(ui, tr("Compare with other projects…")).clicked() {
                scene.run(Command::Compare);
            }
            command_button(ui, scene, tr("Merge other projects in…"), Command::Merge);
        });

        kit::page(ui, |ui| {
            let Some(found) = &scene.bench.agreement else {
                kit::title(ui, tr("Compare this project with other people's on the same text."));
                kit::note(
                    ui,
                    tr(
                        "You will see how far you agree on each layer, and can settle each disagreement with a digit.",
                    ),
                );
                return;
            };
            let (table, count) = (found.table.clone(), found.disagreements.len());
            if found.unmatched > 0 {
                ui.weak(trf(
                    "{} of their sentences are not in this project, and were not compared.",
                    &[&found.unmatched],
                ));
            }
            table::figures(ui, scene, &table, false);
            section(
                ui,
                &trf(
                    "{} disagreements. Up and Down move, and a digit takes that person's answer.",
                    &[&count],
                ),
            );
            let pressed =
                |key| isize::from(ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)));
            let step = pressed(Key::ArrowDown) - pressed(Key::ArrowUp);
            self.selected = self.selected.saturating_add_signed(step).min(count.saturating_sub(1));
            widgets::rows(ui, "disagreements", count, |ui, index| {
                if step != 0 && index == self.selected {
                    ui.scroll_to_rect(ui.max_rect().expand(60.0), None);
                }
                self.row(ui, scene, index);
            });
        });
    }
}

impl Agreement {
    fn row(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, index: usize) {
        let Some((dispute, names)) = scene
            .bench
            .agreement
            .as_ref()
            .map(|found| (found.disagreements[index].clone(), found.names.clone()))
        else {
            return;
        };

        let cursor = Cursor { key: dispute.key, target: dispute.target };
        let layer = layer_name(&scene.bench.project.schema, dispute.target.layer);
        ui.allocate_ui(egui::vec2(480.0, 26.0), |ui| {
            ui.set_width(480.0);
            let response = widgets::excerpt(
                ui,
                scene,
                cursor,
                dispute.span.clone(),
                &layer,
                index == self.selected,
            );
            if response.double_clicked() {
                scene.requests.push(Request::Jump(cursor));
            } else if response.clicked() {
                self.selected = index;
            }
        });

        for (person, (answer, name)) in dispute.answers.iter().zip(names).enumerate() {
            let Some(answer) = answer else { continue };
            let answer = labels::of_code(
                &scene.bench.project.schema,
                SetId::Of(dispute.target.layer),
                answer,
            );
            if ui.button(format!("{}  {name}: {answer}", person + 1)).clicked() {
                scene.act(Action::Settle(index, person));
            }
        }
    }
}
