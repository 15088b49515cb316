//! A guided round, then the rounds of induction and what each changed.

use egui::Ui;

use super::guide::Guide;
use crate::corpus::Target;
use crate::learning::induction;
use crate::ui::command::{ViewId, control};
use crate::ui::figure;
use crate::ui::kit;
use crate::ui::request::{Request, Scene};
use crate::ui::strings::{tr, trf};
use crate::ui::theme::Palette;
use crate::ui::view::{Listing, View};
use crate::ui::widgets;
use crate::workbench::{Action, Cursor, WordAction};

pub const VIEW: Listing = Listing::of::<Induction>(ViewId::INDUCTION, &[control(egui::Key::Num4)]);

#[derive(Default)]
struct Induction {
    guide: Guide,
    /// `None` for the first round after the seed.
    selected: Option<usize>,
    has_asked_for_count: bool,
}

impl View for Induction {
    fn enter(&mut self) {
        self.has_asked_for_count = false;
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        if !std::mem::replace(&mut self.has_asked_for_count, true) {
            scene.act(Action::Words(WordAction::Count));
        }

        kit::page(ui, |ui| {
            egui::ScrollArea::vertical().id_salt("induction").auto_shrink(false).show(ui, |ui| {
                self.guide.show(ui, scene);
                self.rounds(ui, scene);
            });
        });
    }
}

impl Induction {
    fn selected(&self) -> usize {
        self.selected.unwrap_or(1)
    }

    fn rounds(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let rounds = scene.bench.rounds();
        if rounds.is_empty() {
            return;
        }

        ui.add_space(kit::GAP * 2.0);
        kit::title(ui, tr("What the last retraining took from raw text"));
        kit::note(
            ui,
            tr(
                "It learns from the unreviewed text, one corpus a round. Z is all the corpora after the seed, taken together. A round is rolled back only if the words reviewed in its corpus show it to be worse.",
            ),
        );

        let flow =
            figure::flow(rounds, self.selected(), ui.available_width() - 14.0, Palette::of(ui));
        let table = induction::table(rounds);
        self.selected = flow.show(ui, scene, tr("Rounds of induction"), || table).or(self.selected);
        ui.allocate_ui(egui::vec2(ui.available_width(), 340.0), |ui| self.changes(ui, scene));
    }

    fn changes(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let Some(round) = scene.bench.rounds().get(self.selected()).filter(|_| self.selected() > 0)
        else {
            return;
        };
        let (count, mut is_undone) = (round.changes.len(), false);
        ui.add_space(6.0);
        ui.horizontal(|ui| {
            ui.strong(if round.rolled_back {
                trf("What round {} would have changed", &[&round.corpus])
            } else {
                trf("What round {} changed", &[&round.corpus])
            });
            is_undone = ui.button(tr("Undo from this round on")).clicked();
        });
        ui.small(tr("before → after, in every corpus: a round's lessons hold for them all"));
        widgets::rows(ui, "changes", count, |ui, index| {
            let (change, schema) = (
                &scene.bench.rounds()[self.selected()].changes[index],
                &scene.bench.project.schema,
            );
            let name = |class| crate::ui::labels::full(schema, scene.bench.grown_set(), class);
            let cursor =
                Cursor { key: change.key, target: Target::new(change.at, scene.bench.grown) };
            let (span, remark) = (
                change.at..change.at + change.form.chars().count(),
                format!("{} → {}", name(change.from), name(change.to)),
            );
            if widgets::excerpt(ui, scene, cursor, span, &remark, false).clicked() {
                scene.requests.push(Request::Jump(cursor));
            }
        });
        if is_undone {
            scene.act(Action::UndoRound(self.selected()));
        }
    }
}
