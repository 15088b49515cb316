//! The rounds of induction, what each changed, and the check of a random sample.

use egui::Ui;

use crate::corpus::{Layer, Target};
use crate::learning::induction;
use crate::ui::command::{Command, ViewId, control};
use crate::ui::figure;
use crate::ui::request::{Request, Scene};
use crate::ui::strings::{tr, trf};
use crate::ui::theme::Palette;
use crate::ui::view::{Listing, View};
use crate::ui::widgets::{self, command_button, section};
use crate::workbench::{Action, Cursor, JobKind};

pub const VIEW: Listing = Listing::of::<Induction>(ViewId::INDUCTION, &[control(egui::Key::Num4)]);

struct Induction {
    selected: usize,
    sample_size: usize,
}

impl Default for Induction {
    fn default() -> Self {
        Self { selected: 1, sample_size: 200 }
    }
}

impl View for Induction {
    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        widgets::page(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                ui.add_enabled_ui(!scene.bench.jobs.is_running(JobKind::Induce), |ui| command_button(ui, scene, tr("Run the loop"), Command::Induce));
                ui.weak(trf("Carries the accepted classes through the corpora in order, by the {} method. Accepted decisions never change.", &[&tr(scene.bench.method().name())]));
            });
            let rounds = &scene.bench.rounds;
            let corpora = &scene.bench.project.catalog.corpora;
            let planned = corpora.iter().map(String::as_str).chain((corpora.len() > 2).then_some("Z"));
            let names: Vec<&str> = if rounds.is_empty() {
                planned.collect()
            } else {
                rounds.iter().map(|round| round.corpus.as_str()).collect()
            };
            let (flow, table) = (
                figure::flow(&names, rounds, self.selected, ui.available_width(), Palette::of(ui)),
                induction::table(rounds),
            );
            self.selected = flow.show(ui, scene, tr("Rounds of induction"), || table.clone()).unwrap_or(self.selected);
            ui.columns(2, |columns| {
                egui::ScrollArea::vertical().id_salt("figures").show(&mut columns[0], |ui| {
                    curve(ui, scene);
                    self.sample(ui, scene);
                });
                self.changes(&mut columns[1], scene);
            });
        });
    }
}

impl Induction {
    fn sample(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        section(ui, tr("Hit rate of the corpus"));
        ui.horizontal(|ui| {
            if ui.button(tr("Check a random sample")).clicked() {
                scene.act(Action::CheckSample(self.sample_size));
                scene.run(Command::View(ViewId::ANNOTATE));
            }
            ui.add(egui::DragValue::new(&mut self.sample_size).range(1..=5000)).labelled_by(ui.label(tr("words")).id);
        });
        match scene.bench.reviewing.sample.as_ref().filter(|sample| sample.hits.total > 0) {
            Some(sample) => ui.strong(trf("{} of {} checked words were right: {}", &[&sample.hits.hits, &sample.hits.total, &sample.hits])),
            None => ui.weak(tr("You accept or correct each word drawn. The share that was right estimates the hit rate of the unreviewed words.")),
        };
    }

    fn changes(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let Some(round) = scene.bench.rounds.get(self.selected).filter(|_| self.selected > 0) else { return };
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
            let (change, classes) =
                (&scene.bench.rounds[self.selected].changes[index], scene.bench.project.schema.classes());
            let cursor = Cursor { key: change.key, target: Target::new(change.at, Layer::SEM) };
            let (span, remark) = (
                change.at..change.at + change.form.chars().count(),
                format!("{} → {}", classes.code(change.from), classes.code(change.to)),
            );
            if widgets::excerpt(ui, scene, cursor, span, &remark, false).clicked() {
                scene.requests.push(Request::Jump(cursor));
            }
        });
        if is_undone {
            scene.act(Action::UndoRound(self.selected));
        }
    }
}

fn curve(ui: &mut Ui, scene: &mut Scene<'_>) {
    let rounds = &scene.bench.rounds;
    if rounds.is_empty() {
        return;
    }
    let steps: Vec<String> = rounds.iter().map(|round| round.corpus.clone()).collect();
    let line = |name: &str, value: fn(&induction::Round) -> Option<f64>| {
        (name.to_owned(), rounds.iter().map(|round| value(round).map(|share| share as f32 * 100.0)).collect())
    };
    let series = [
        line(tr("held-out hit rate"), |round| round.held_out.share()),
        line(tr("top of the 95% interval"), |round| round.held_out.interval().map(|ends| ends.1)),
        line(tr("bottom of it"), |round| round.held_out.interval().map(|ends| ends.0)),
    ];
    let table = induction::table(rounds);
    figure::lines(&steps, &series, ui.available_width() - 24.0, Palette::of(ui)).show(
        ui,
        scene,
        tr("Learning curve, round by round"),
        || table,
    );
}
