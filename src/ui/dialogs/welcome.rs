//! The first run: what to open, and a short tour.

use egui::Ui;

use crate::ui::command::Command;
use crate::ui::opening;
use crate::ui::request::{Dialog, Request, Scene};
use crate::ui::strings::{tr, trf};

const RECENT_SHOWN: usize = 4;

#[derive(Default)]
pub struct Welcome {
    /// The stop of the tour, once it has begun.
    stop: Option<usize>,
}

fn stops() -> [(&'static str, &'static str); 4] {
    [
        (
            tr("Read"),
            tr(
                "Under each word stand its part of speech and its class. Grey is the machine's suggestion, and amber with a question mark is where it is unsure.",
            ),
        ),
        (
            tr("Correct"),
            tr(
                "Tab goes to the next doubt. The bars on the right say why, and a digit picks one. Enter accepts the sentence. Every key is saved at once, and Ctrl+Z undoes it.",
            ),
        ),
        (
            tr("Answer"),
            tr(
                "The Words view asks about the words that matter most. One answer settles every place where the word occurs.",
            ),
        ),
        (
            tr("Grow"),
            tr(
                "The Induction view leads you through a round on the next corpus, and measures what your time has bought. F1 lists all the keys.",
            ),
        ),
    ]
}

impl Dialog for Welcome {
    fn title(&self) -> String {
        self.stop.map_or(tr("Welcome to Zhupi").to_owned(), |_| tr("A short tour").to_owned())
    }

    fn width(&self) -> f32 {
        if self.stop.is_some() { 350.0 } else { 620.0 }
    }

    fn is_beside(&self) -> bool {
        self.stop.is_some()
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
        match self.stop {
            Some(stop) => self.tour(ui, stop),
            None => self.choices(ui, scene),
        }
    }
}

impl Welcome {
    fn choices(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
        ui.label(tr(
            "Zhupi proposes words, parts of speech, classes and the senses of symbols. You correct them, and it learns.",
        ));
        ui.add_space(8.0);

        let asked = scene.requests.len();
        let (wants_tour, wants_sample) = (
            ui.add(egui::Button::new(tr("Tour the sample")).selected(true)).clicked(),
            ui.button(tr("Open the sample, with no tour")).clicked(),
        );
        if wants_tour || wants_sample {
            let sample = opening::sample(&scene.preferences.annotator());
            scene
                .requests
                .push(sample.map_or_else(Request::Fail, |path| Request::Open(vec![path])));
        }
        if ui.button(tr("Open your own text or project…")).clicked() {
            scene.run(Command::Open);
        }

        let open = scene.bench.project.path();
        for path in scene
            .preferences
            .recent
            .iter()
            .filter(|path| !crate::files::is_same(path, &open))
            .take(RECENT_SHOWN)
        {
            if ui
                .button(trf("Go on with {}", &[&path.file_stem().unwrap_or_default().display()]))
                .clicked()
            {
                scene.requests.push(Request::Open(vec![path.clone()]));
            }
        }

        let has_chosen = scene.requests.len() > asked;

        crate::ui::offers::show(ui, scene);
        self.stop = wants_tour.then_some(0);
        wants_tour || !has_chosen
    }

    fn tour(&mut self, ui: &mut Ui, stop: usize) -> bool {
        let (stops, mut is_over) = (stops(), false);
        ui.strong(format!("{} / {}   {}", stop + 1, stops.len(), stops[stop].0));
        ui.label(stops[stop].1);
        ui.add_space(8.0);

        ui.horizontal(|ui| {
            let is_last = stop + 1 == stops.len();
            let button =
                egui::Button::new(if is_last { tr("Begin") } else { tr("Next") }).selected(true);
            if ui.add(button).clicked() || super::pressed(ui, egui::Key::Enter) {
                (self.stop, is_over) = (Some(stop + 1), is_last);
            }
            is_over |= !is_last && ui.button(tr("Skip the tour")).clicked();
        });
        !is_over
    }
}
