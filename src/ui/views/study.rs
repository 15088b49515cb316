//! The spread and collocates of a word or class, and what sets two corpora apart.

use egui::{Key, Ui};

use crate::corpus::TagId;
use crate::corpus::cql::{Cql, exactly};
use crate::project::study::Question;
use crate::ui::command::{ViewId, control};
use crate::ui::kit;
use crate::ui::request::{Request, Scene};
use crate::ui::strings::tr;
use crate::ui::table;
use crate::ui::view::{Listing, View};
use crate::ui::widgets::{self, choice, field, or_none, tag_options};
use crate::workbench::Action;

pub const VIEW: Listing = Listing::of::<Study>(ViewId("Study"), &[control(Key::Num8)]);

#[derive(Default)]
struct Study {
    word: String,
    class: Option<TagId>,
    corpora: [String; 2],
    wants_focus: bool,
}

impl View for Study {
    fn enter(&mut self) {
        self.wants_focus = true;
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        egui::Panel::top("study").show(ui, |ui| {
            ui.add_space(6.0);
            ui.horizontal_wrapped(|ui| {
                self.ask_about_word(ui, scene);
                ui.separator();
                self.ask_about_corpora(ui, scene);
            });
            ui.add_space(4.0);
        });

        kit::page(ui, |ui| {
            let Some(findings) = scene.bench.study.clone() else {
                ui.label(tr(
                    "Name a word or a class to see where it occurs and which words keep it company, or choose two corpora to see what sets them apart. Each row leads to its sentences.",
                ));
                return;
            };

            egui::ScrollArea::both().id_salt("findings").auto_shrink(false).show(ui, |ui| {
                ui.weak(tr(
                    "logDice is 14 for words that never occur apart, and one less for each halving. A log-likelihood over 10.83 is unlikely to be chance (p < 0.001).",
                ));
                ui.horizontal_top(|ui| {
                    for finding in findings.iter() {
                        if let Some(row) = ui.vertical(|ui| table::figures(ui, scene, &finding.table, true)).inner {
                            let (query, corpus) = finding.searches[row].clone();
                            scene.requests.push(Request::Search(query, corpus));
                        }
                        ui.add_space(30.0);
                    }
                });
            });
        });
    }
}

impl Study {
    fn ask_about_word(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let text = field(ui, &mut self.word, tr("Word or query"), 150.0);
        if std::mem::take(&mut self.wants_focus) {
            widgets::focus_and_select(&text, &self.word);
        }

        let is_entered = text.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        let word = self.word.trim();
        if (ui.button(tr("Study it")).clicked() || is_entered) && !word.is_empty() {
            self.class = None;
            scene.act(Action::Study(Question::Around(if Cql::is_meant(word) {
                word.to_owned()
            } else {
                exactly("word", word)
            })));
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
            scene.act(Action::Study(Question::Around(query)));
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
            scene.act(Action::Study(Question::Contrast(first, second)));
        }
    }
}
