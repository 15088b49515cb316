//! The four steps of a round, of which the next one has the primary button.

use egui::{RichText, Ui};

use crate::ui::command::{Command, ViewId};
use crate::ui::kit;
use crate::ui::request::Scene;
use crate::ui::strings::{count, tr, trf};
use crate::workbench::{Action, CheckAction, Filter, JobKind, Standing, Workbench};

/// Thirty of them are changed tags, among which 15 mended against 5 broken is a verdict.
const USUAL_SAMPLE: usize = 50;
/// Under this width, the steps stand two and two.
const ROOM_FOR_FOUR_STEPS: f32 = 900.0;
const STEP_HEIGHT: f32 = 150.0;

pub struct Guide {
    sample_size: usize,
    only_content: bool,
}

impl Default for Guide {
    fn default() -> Self {
        Self { sample_size: USUAL_SAMPLE, only_content: true }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Step {
    Tag,
    Answer,
    Retrain,
    Check,
    GoOn,
}

fn next_step(bench: &Workbench, corpus: &str) -> Step {
    let has_answered = bench.course(corpus).is_some_and(|own| bench.answers().len() > own.answers);
    match bench.sample(corpus) {
        Some(sample) if sample.next().is_some() => Step::Check,
        Some(sample) if sample.answers == bench.answers().len() => Step::GoOn,
        _ if !has_answered => Step::Answer,
        _ if bench.rounds().is_empty() => Step::Retrain,
        _ => Step::Check,
    }
}

/// Every view then shows this corpus.
fn turn_to(scene: &mut Scene<'_>, corpus: &str) {
    scene.act(Action::Show(Some(corpus.to_owned()), Filter::All));
}

/// Leads to the words that are to be checked in the growing corpus.
pub fn check(scene: &mut Scene<'_>, action: CheckAction) {
    if let Some(corpus) = scene.bench.growing() {
        turn_to(scene, &corpus);
    }
    scene.act(Action::Check(action));
    scene.run(Command::View(ViewId::ANNOTATE));
}

/// What further answers are likely to gain, and what they have yet to reach.
pub fn prospect(standing: Standing) -> String {
    let guessed = count(standing.guessed);
    match standing.should_stop_answering() {
        true => trf(
            "Each further answer changes one tag at most, on average. {} words are still only guessed at.",
            &[&guessed],
        ),
        false => trf(
            "The best question left should mend about {} tags.",
            &[&standing.next_worth.round()],
        ),
    }
}

impl Guide {
    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let Some(corpus) = scene.bench.growing() else {
            kit::title(
                ui,
                tr(
                    "Import some text, and this view leads you through growing it into a tagged corpus.",
                ),
            );
            if kit::primary(ui, tr("Import…")).clicked() {
                scene.run(Command::Import);
            }
            return;
        };

        let next = next_step(scene.bench, &corpus);
        ui.horizontal_wrapped(|ui| corpora(ui, scene, &corpus, next));
        ui.add_space(kit::GAP / 2.0);

        let in_a_row = if ui.available_width() < ROOM_FOR_FOUR_STEPS { 2 } else { 4 };
        for steps in [Step::Tag, Step::Answer, Step::Retrain, Step::Check].chunks(in_a_row) {
            ui.columns(in_a_row, |columns| {
                for (ui, &step) in columns.iter_mut().zip(steps) {
                    kit::card(ui, |ui| self.step(ui, scene, &corpus, step, step == next));
                }
            });
        }

        super::gain::show(ui, scene, &corpus);
        crate::ui::offers::show(ui, scene);
    }

    fn step(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene<'_>,
        corpus: &str,
        step: Step,
        is_next: bool,
    ) {
        ui.set_min_height(STEP_HEIGHT);
        match step {
            Step::Tag => tag(ui, scene, corpus),
            Step::Answer => answer(ui, scene, corpus, is_next),
            Step::Retrain => retrain(ui, scene, is_next),
            Step::Check | Step::GoOn => self.check(ui, scene, corpus, is_next),
        }
    }

    fn check(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, corpus: &str, is_next: bool) {
        kit::title(ui, tr("4  Check"));
        kit::note(
            ui,
            tr(
                "Accept or correct words drawn at random, most of them from those that the round changed.",
            ),
        );
        ui.horizontal_wrapped(|ui| {
            ui.add(egui::DragValue::new(&mut self.sample_size).range(1..=5000))
                .accessible_name(tr("words"));
            ui.checkbox(&mut self.only_content, tr("content words only"));
        });

        let sample = scene.bench.sample(corpus);
        let waiting = sample.map_or(0, |sample| sample.estimate().waiting());
        let is_current = sample.is_some_and(|own| own.answers == scene.bench.answers().len());
        let has_more = is_current && sample.is_some_and(|sample| sample.has_reserve());
        let draw =
            if sample.is_some() { tr("Check a new sample") } else { tr("Check a random sample") };

        ui.add_enabled_ui(!scene.bench.jobs.is_running(JobKind::Induce), |ui| {
            if waiting > 0
                && kit::button(ui, &trf("Check the {} that are left", &[&waiting]), is_next)
                    .clicked()
            {
                check(scene, CheckAction::GoOn(0));
            }
            if waiting == 0
                && has_more
                && ui.button(trf("Check {} more", &[&self.sample_size])).clicked()
            {
                check(scene, CheckAction::GoOn(self.sample_size));
            }
            if kit::button(ui, draw, is_next && waiting == 0).clicked() {
                check(
                    scene,
                    CheckAction::Draw { size: self.sample_size, only_content: self.only_content },
                );
            }
        });
    }
}

fn corpora(ui: &mut Ui, scene: &mut Scene<'_>, corpus: &str, next: Step) {
    let names = scene.bench.project.catalog.corpora.clone();
    kit::title(ui, tr("Grow corpus"));
    for name in &names {
        if ui.selectable_label(name == corpus, RichText::new(name).size(kit::TEXT)).clicked() {
            turn_to(scene, name);
            scene.run(Command::View(ViewId::INDUCTION));
        }
    }

    crate::ui::widgets::grown_choice(ui, scene);

    let following = names.iter().skip_while(|name| *name != corpus).nth(1);
    if let Some(following) = following.filter(|_| next == Step::GoOn)
        && kit::primary(ui, &trf("Go on to {}", &[following])).clicked()
    {
        turn_to(scene, following);
        scene.run(Command::View(ViewId::INDUCTION));
    }
}

fn tag(ui: &mut Ui, scene: &Scene<'_>, corpus: &str) {
    kit::title(ui, tr("1  Tag"));
    kit::note(ui, tr("The machine does this by itself, from all that you have accepted so far."));
    match scene.bench.standing(Some(corpus)) {
        Some(standing) => ui.label(trf("{} words are tagged.", &[&count(standing.words)])),
        None => ui.weak(tr("Counting the words…")),
    };
    if crate::ui::offers::has_any(scene.bench) {
        kit::note(ui, tr("It does better with what is offered below."));
    }
}

fn answer(ui: &mut Ui, scene: &mut Scene<'_>, corpus: &str, is_next: bool) {
    kit::title(ui, tr("2  Answer"));
    kit::note(
        ui,
        tr(
            "Say what class a word has, which sense where, or that it is a name. Its other uses follow.",
        ),
    );
    if let Some(standing) = scene.bench.standing(Some(corpus)) {
        ui.label(prospect(standing));
    }
    if kit::button(ui, tr("Answer words"), is_next).clicked() {
        turn_to(scene, corpus);
        scene.run(Command::View(ViewId::WORDS));
    }
}

fn retrain(ui: &mut Ui, scene: &mut Scene<'_>, is_next: bool) {
    kit::title(ui, tr("3  Retrain"));
    kit::note(
        ui,
        tr(
            "Carries your work through every corpus, and learns from the raw text. Accepted decisions never change.",
        ),
    );
    let is_running = scene.bench.jobs.is_running(JobKind::Induce);
    ui.add_enabled_ui(!is_running, |ui| {
        let label = if is_running { tr("Retraining…") } else { tr("Retrain (F5)") };
        if kit::button(ui, label, is_next).clicked() {
            scene.run(Command::Induce);
        }
    });
}
