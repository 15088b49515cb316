//! The four steps of a round, and what they have bought.

use egui::{RichText, Ui};

use crate::learning::growth::Growth;
use crate::learning::{Finding, Proportion};
use crate::ui::command::{Command, ViewId};
use crate::ui::figure;
use crate::ui::request::Scene;
use crate::ui::strings::{count, tr, trf};
use crate::ui::theme::Palette;
use crate::ui::widgets::command_button;
use crate::workbench::{Action, Filter, JobKind};

pub struct Guide {
    sample_size: usize,
}

impl Default for Guide {
    fn default() -> Self {
        Self { sample_size: 100 }
    }
}

fn step(ui: &mut Ui, title: &str, explanation: &str, contents: impl FnOnce(&mut Ui)) {
    egui::Frame::new().fill(Palette::of(ui).panel).inner_margin(10).corner_radius(4).show(
        ui,
        |ui| {
            ui.set_min_size(egui::vec2(ui.available_width(), 150.0));
            ui.with_layout(egui::Layout::top_down(egui::Align::Min), |ui| {
                ui.label(RichText::new(title).size(17.0));
                ui.label(RichText::new(explanation).small().weak());
                contents(ui);
            });
        },
    );
}

/// Every view then shows this corpus.
fn turn_to(scene: &mut Scene<'_>, corpus: &str) {
    scene.act(Action::Show(Some(corpus.to_owned()), Filter::All));
}

impl Guide {
    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let Some(corpus) = scene.bench.growing() else {
            ui.label(tr("Import some text, and this view leads you through growing it into a tagged corpus."));
            return command_button(ui, scene, tr("Import…"), Command::Import);
        };

        ui.horizontal_wrapped(|ui| {
            ui.heading(tr("Grow corpus"));
            for name in scene.bench.project.catalog.corpora.clone() {
                if ui.selectable_label(name == corpus, RichText::new(&name).size(17.0)).clicked() {
                    turn_to(scene, &name);
                }
            }
        });
        ui.columns(4, |columns| {
            tag(&mut columns[0], scene, &corpus);
            answer(&mut columns[1], scene, &corpus);
            self.check(&mut columns[2], scene, &corpus);
            retrain(&mut columns[3], scene, &corpus);
        });

        if let Some(growth) =
            scene.bench.growth.iter().find(|growth| growth.corpus == corpus).cloned()
        {
            gain(ui, scene, &growth);
        }
        crate::ui::offers::show(ui, scene);
    }

    fn check(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, corpus: &str) {
        let explanation = tr(
            "Accept or correct words drawn at random. Only they can tell how good the corpus is.",
        );
        step(ui, tr("3  Check"), explanation, |ui| {
            if let Some(sample) =
                scene.bench.reviewing.sample.as_ref().filter(|sample| sample.hits.total > 0)
            {
                ui.label(trf(
                    "{} of {} checked words were right: {}",
                    &[&sample.hits.hits, &sample.hits.total, &sample.hits],
                ));
            }
            ui.horizontal(|ui| {
                ui.add(egui::DragValue::new(&mut self.sample_size).range(1..=5000))
                    .labelled_by(ui.label(tr("words")).id)
            });

            if ui.button(tr("Check a random sample")).clicked() {
                turn_to(scene, corpus);
                scene.act(Action::CheckSample(self.sample_size));
                scene.run(Command::View(ViewId::ANNOTATE));
            }
        });
    }
}

fn tag(ui: &mut Ui, scene: &mut Scene<'_>, corpus: &str) {
    step(
        ui,
        tr("1  Tag"),
        tr("The machine does this by itself, from all that you have accepted so far."),
        |ui| {
            match scene.bench.standing(Some(corpus)) {
                Some(standing) => ui.label(trf("{} words are tagged.", &[&count(standing.words)])),
                None => ui.weak(tr("Counting the words…")),
            };

            if crate::ui::offers::has_any(scene.bench) {
                ui.small(tr("It does better with what is offered below."));
            }
        },
    );
}

fn answer(ui: &mut Ui, scene: &mut Scene<'_>, corpus: &str) {
    step(
        ui,
        tr("2  Answer"),
        tr("Say which classes the common words can have. One answer settles every use."),
        |ui| {
            if let Some(standing) = scene.bench.standing(Some(corpus)) {
                ui.label(trf(
                    "{} answers settle {} of {} words.",
                    &[&standing.answers, &count(standing.settled), &count(standing.words)],
                ));
                ui.small(match standing.should_stop_answering() {
                    true => tr("More answers will gain little. Go on with the round").to_owned(),
                    false => trf(
                        "The next is expected to put about {} right.",
                        &[&standing.next_worth.round()],
                    ),
                });
            }

            if ui.button(tr("Answer words")).clicked() {
                turn_to(scene, corpus);
                scene.run(Command::View(ViewId::WORDS));
            }
        },
    );
}

fn retrain(ui: &mut Ui, scene: &mut Scene<'_>, corpus: &str) {
    step(
        ui,
        tr("4  Retrain"),
        tr(
            "Carries your work through every corpus, and measures what it bought. Accepted decisions never change.",
        ),
        |ui| {
            ui.add_enabled_ui(!scene.bench.jobs.is_running(JobKind::Induce), |ui| {
                command_button(ui, scene, tr("Retrain and measure"), Command::Induce)
            });

            let next = scene
                .bench
                .project
                .catalog
                .corpora
                .iter()
                .skip_while(|name| *name != corpus)
                .nth(1)
                .cloned();
            if let Some(next) = next
                && ui.button(trf("Go on to {}", &[&next])).clicked()
            {
                turn_to(scene, &next);
            }
        },
    );
}

fn gain(ui: &mut Ui, scene: &mut Scene<'_>, growth: &Growth) {
    ui.add_space(8.0);
    let Proportion { hits, total } = growth.put_right;
    ui.strong(trf(
        "Your answers put right {} of the {} unreviewed words that they are about.",
        &[&count(hits), &count(total)],
    ));

    let (Some(first), Some(last)) = (growth.curve.first(), growth.curve.last()) else {
        ui.label(tr("Check a random sample, and retrain, to learn how good the corpus is."));
        return;
    };
    let (paired, finding) = (growth.paired, growth.paired.finding());
    ui.label(trf(
        "{} is about {} right, from {} words checked at random. With no answers it was {}.",
        &[&growth.corpus, &last.1, &last.1.total, &first.1],
    ));
    ui.horizontal_wrapped(|ui| {
        ui.label(trf(
            "Of those, {} were mended and {} broken: {}.",
            &[&paired.mended, &paired.broken, &tr(finding.into())],
        ));
        if finding == Finding::TooFew {
            ui.weak(tr("Step 3 checks more."));
        }
    });

    let steps: Vec<String> = growth.curve.iter().map(|point| point.0.to_string()).collect();
    let line = |name: &str, value: fn(Proportion) -> Option<f64>| {
        (
            name.to_owned(),
            growth
                .curve
                .iter()
                .map(|point| value(point.1).map(|share| share as f32 * 100.0))
                .collect(),
        )
    };
    let series = [
        line(tr("% right"), Proportion::share),
        line(tr("top of the 95% interval"), |right| Some(right.interval()?.1)),
        line(tr("bottom of it"), |right| Some(right.interval()?.0)),
    ];
    let curve = figure::lines(&steps, &series, ui.available_width().min(560.0), Palette::of(ui));
    curve.show(ui, scene, tr("Checked words right, by the number of answers"), || growth.table());
}
