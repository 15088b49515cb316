//! The spread and collocates of a word or class, and what sets two corpora apart.

use egui::{Key, Ui};

use crate::corpus::TagId;
use crate::corpus::cql::{Cql, exactly};
use crate::project::study::{Finding, Question};
use crate::ui::command::{ViewId, control};
use crate::ui::kit;
use crate::ui::request::{Request, Scene};
use crate::ui::strings::tr;
use crate::ui::table;
use crate::ui::view::{Listing, View};
use crate::ui::widgets::{self, choice, field, or_none, tag_options};
use crate::workbench::Action;

pub const VIEW: Listing = Listing::of::<Study>(ViewId("Study"), &[control(Key::Num8)]);

/// About as much as a table takes.
const TABLE_WIDTH: f32 = 400.0;

#[derive(Default)]
struct Study {
    word: String,
    class: Option<TagId>,
    corpora: [String; 2],
    wants_focus: bool,
    /// What the tables answer. `None` until the view has asked for its overview.
    asked: Option<Question>,
}

impl View for Study {
    fn enter(&mut self) {
        self.wants_focus = true;
        // The counts may have changed since.
        self.asked.take_if(|asked| *asked == Question::Overview);
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        if self.asked.is_none() {
            self.ask(scene, Question::Overview);
        }
        kit::toolbar(ui, "study", |ui| {
            self.ask_about_word(ui, scene);
            ui.separator();
            self.ask_about_corpora(ui, scene);
        });

        kit::page(ui, |ui| {
            kit::note(ui, self.advice());
            let Some(findings) = scene.bench.study.clone() else {
                return drop(ui.weak(tr("Counting the words…")));
            };

            let in_a_row = ((ui.available_width() / TABLE_WIDTH) as usize).max(1);
            egui::ScrollArea::both().id_salt("findings").auto_shrink(false).show(ui, |ui| {
                for findings in findings.chunks(in_a_row) {
                    ui.horizontal_top(|ui| {
                        findings.iter().for_each(|finding| show(ui, scene, finding))
                    });
                }
            });
        });
    }
}

fn show(ui: &mut Ui, scene: &mut Scene<'_>, finding: &Finding) {
    if let Some(row) = ui.vertical(|ui| table::figures(ui, scene, &finding.table, true)).inner {
        let (query, corpus) = finding.searches[row].clone();
        scene.requests.push(Request::Search(query, corpus));
    }
    ui.add_space(kit::GAP * 4.0);
}

impl Study {
    fn ask(&mut self, scene: &mut Scene<'_>, question: Question) {
        self.asked = Some(question.clone());
        scene.act(Action::Study(question));
    }

    fn advice(&self) -> &'static str {
        match self.asked {
            Some(Question::Around(_)) => {
                tr("logDice is 14 for words that never occur apart, and one less for each halving.")
            }
            Some(Question::Contrast(..)) => {
                tr("A log-likelihood over 10.83 is unlikely to be chance (p < 0.001).")
            }
            _ => tr(
                "Name a word or a class to see where it occurs and which words keep it company, or choose two corpora to see what sets them apart. Each row leads to its sentences.",
            ),
        }
    }

    fn ask_about_word(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let text = field(ui, &mut self.word, tr("Word or query"), 150.0);
        if std::mem::take(&mut self.wants_focus) {
            widgets::focus_and_select(&text, &self.word);
        }

        let is_entered = text.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        let word = self.word.trim();
        if (kit::primary(ui, tr("Study it")).clicked() || is_entered) && !word.is_empty() {
            let query = if Cql::is_meant(word) { word.to_owned() } else { exactly("word", word) };
            self.class = None;
            self.ask(scene, Question::Around(query));
        }

        let classes = scene.bench.project.schema.classes();
        if choice(
            ui,
            tr("Class to study"),
            &mut self.class,
            or_none(tr("or a class"), tag_options(classes)),
        ) && let Some(query) = self.class.map(|class| exactly("sem", classes.code(class)))
        {
            self.word.clear();
            self.ask(scene, Question::Around(query));
        }
    }

    fn ask_about_corpora(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let all = &scene.bench.project.catalog.corpora;
        for (side, (corpus, name)) in
            self.corpora.iter_mut().zip([tr("First corpus"), tr("Second corpus")]).enumerate()
        {
            if !all.contains(corpus) {
                *corpus = all.get(side).or(all.first()).cloned().unwrap_or_default();
            }
            choice(ui, name, corpus, all.iter().map(|name| (name.clone(), name.clone())));
        }

        if ui.button(tr("Contrast them")).clicked() {
            let [first, second] = self.corpora.clone();
            self.ask(scene, Question::Contrast(first, second));
        }
    }
}
