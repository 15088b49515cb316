//! The first run: what to open, and a short tour.

use egui::Ui;

use crate::ui::command::{Command, ViewId};
use crate::ui::request::{Dialog, Request, Scene};
use crate::ui::strings::{tr, trf};
use crate::ui::{kit, opening};

const RECENT_SHOWN: usize = 4;

#[derive(Default)]
pub struct Welcome {
    /// The stop of the tour, once it has begun.
    stop: Option<usize>,
}

/// Each with the view that it is about.
fn stops() -> [(ViewId, &'static str, &'static str); 4] {
    [
        (
            ViewId::ANNOTATE,
            tr("Read"),
            tr(
                "Under each word stand its part of speech and its class. Grey is the machine's suggestion, and amber with a question mark is where it is unsure.",
            ),
        ),
        (
            ViewId::ANNOTATE,
            tr("Correct"),
            tr(
                "Tab goes to the next doubt. The bars on the right say why, and a digit picks one. Enter accepts the sentence. Every key is saved at once, and Ctrl+Z undoes it.",
            ),
        ),
        (
            ViewId::WORDS,
            tr("Answer"),
            tr(
                "The Words view asks about the words that matter most. It says how many tags an answer will change before you give it.",
            ),
        ),
        (
            ViewId::INDUCTION,
            tr("Grow"),
            tr(
                "The Induction view leads you through a round on the next corpus, and measures what your time has bought. F1 lists all the keys.",
            ),
        ),
    ]
}

impl Dialog for Welcome {
    fn title(&self) -> String {
        tr("Welcome to Zhupi").to_owned()
    }

    fn width(&self) -> f32 {
        620.0
    }

    fn is_docked(&self) -> bool {
        self.stop.is_some()
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
        match self.stop {
            Some(stop) => self.tour(ui, scene, stop),
            None => self.choices(ui, scene),
        }
    }
}

impl Welcome {
    #[cfg(test)]
    pub fn touring() -> Self {
        Self { stop: Some(0) }
    }

    fn choices(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
        ui.label(tr(
            "Zhupi proposes words, parts of speech, classes and the senses of symbols. You correct them, and it learns.",
        ));
        ui.add_space(8.0);

        let asked = scene.requests.len();
        let (wants_tour, wants_sample) = (
            kit::primary(ui, tr("Tour the sample")).clicked(),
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

    fn tour(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, stop: usize) -> bool {
        let stops = stops();
        let (_, title, text) = stops[stop];
        let next = stops.get(stop + 1).map(|next| next.0);
        let mut is_over = false;

        ui.horizontal(|ui| {
            kit::title(ui, &format!("{} / {}   {title}", stop + 1, stops.len()));
            let label = if next.is_some() { tr("Next") } else { tr("Begin") };
            if kit::primary(ui, label).clicked() || super::pressed(ui, egui::Key::Enter) {
                self.stop = Some(stop + 1);
                is_over = next.is_none();
                scene.requests.extend(next.map(|view| Request::Run(Command::View(view))));
            }
            is_over |= next.is_some() && ui.button(tr("Skip the tour")).clicked();
        });
        ui.label(text);
        !is_over
    }
}
