//! The window, driven by keys and clicks through egui_kittest. No display, GPU or font is needed.

mod annotate;
mod checks;
mod day;
mod growing;
mod layers;
mod look;
mod questions;
mod scopes;
mod tables;
mod views;
mod words;

use egui::{Key, Modifiers};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

use super::app::App;
use crate::workbench::{Language, Preferences, Workbench, tests::bench};

struct Window {
    harness: Harness<'static, App>,
    folder: tempfile::TempDir,
}

impl Window {
    fn over(corpora: &[(&str, &str)]) -> Self {
        let (folder, bench) = bench(false, corpora);
        Self::on(bench, folder)
    }

    fn on(bench: Workbench, folder: tempfile::TempDir) -> Self {
        let app = App::new(
            bench,
            Preferences { language: Some(Language::English), ..Preferences::default() },
            None,
            "mei".to_owned(),
        );
        let harness = Harness::builder()
            .with_size([1280.0, 720.0])
            .allow_missing_glyphs()
            .build_ui_state(|ui, app: &mut App| app.show(ui), app);
        let mut window = Self { harness, folder };
        window.settle();
        window
    }

    /// Lets jobs and frames finish. Every control on screen must then have a name.
    fn settle(&mut self) {
        self.harness.run_steps(2);
        self.bench().wait();
        self.harness.run_steps(2);
        self.bench().wait();
        self.harness.run_steps(2);
        self.harness.check_accessibility();
    }

    fn bench(&mut self) -> &mut Workbench {
        &mut self.harness.state_mut().bench
    }

    fn press(&mut self, keys: &[Key]) {
        for &key in keys.iter() {
            self.chord(Modifiers::NONE, key);
        }
    }

    fn chord(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.settle();
    }

    fn write(&mut self, text: &str) {
        self.harness.event(egui::Event::Text(text.to_owned()));
        self.settle();
    }

    fn answer(&mut self, text: &str) {
        self.write(text);
        self.press(&[Key::Enter]);
    }

    /// Clicks the last control with exactly this label, or else with a label that holds it.
    fn click(&mut self, label: &str) {
        let exact = self.harness.query_all_by_label(label).last();
        exact
            .or_else(|| self.harness.query_all_by_label_contains(label).last())
            .unwrap_or_else(|| panic!("no `{label}`"))
            .click();
        self.settle();
    }

    /// The same for a control that would have to be scrolled to.
    fn click_unseen(&mut self, label: &str) {
        self.harness.get_by_label(label).click_accesskit();
        self.settle();
    }

    fn shows(&self, label: &str) -> bool {
        self.harness.query_all_by_label_contains(label).next().is_some()
    }

    fn labels(&self) -> Vec<String> {
        self.harness
            .query_all_by_label_contains("")
            .filter_map(|node| node.accesskit_node().label())
            .collect()
    }

    #[track_caller]
    fn expect(&self, labels: &[&str]) {
        for label in labels.iter() {
            assert!(self.shows(label), "no `{label}` in {:?}", self.labels());
        }
    }

    fn class(&mut self, row: usize, word: &str) -> String {
        crate::testing::class_of(&self.bench().row(row), word, &self.bench().project.schema)
    }

    /// Has the refit happen now, which would otherwise wait for a pause.
    fn refit(&mut self) {
        self.chord(Modifiers::SHIFT, Key::F5);
    }

    fn path(&self, name: &str) -> String {
        self.folder.path().join(name).to_string_lossy().into_owned()
    }
}
