//! The settings of the papers' methods, and the look-up in Hwang's feature database.

use egui::{DragValue, Ui};

use super::{Dialog, confirm, focused_field};
use crate::learning::model_tables;
use crate::tagging::settings::{
    self, Decoder, InverseFrequency, LastRule, Location, Polysemy, Scoring, SymbolModelKind,
    TermFrequency, Unit, Variant,
};
use crate::ui::kit::section;
use crate::ui::request::Scene;
use crate::ui::strings::tr;
use crate::ui::table;
use crate::ui::widgets;
use crate::workbench::{Action, Workbench};

fn choice<T: PartialEq + Clone, const N: usize>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    options: [(T, &str); N],
) {
    widgets::choice(ui, name, value, options.map(|(option, label)| (option, label.to_owned())));
}

fn number<T: egui::emath::Numeric>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    range: std::ops::RangeInclusive<T>,
    speed: f64,
) {
    ui.horizontal(|ui| {
        ui.add(DragValue::new(value).range(range).speed(speed)).labelled_by(ui.label(name).id)
    });
}

pub fn variant_controls(ui: &mut Ui, variant: &mut Variant) {
    let models = [
        (SymbolModelKind::Voting, tr("voting")),
        (SymbolModelKind::Unigram, tr("unigram")),
        (SymbolModelKind::Bigram, tr("bigram")),
    ];
    choice(ui, tr("Model"), &mut variant.model, models);
    choice(
        ui,
        tr("Scoring"),
        &mut variant.scoring,
        [(Scoring::Preference, tr("preference")), (Scoring::WinnerTakeAll, tr("winner-take-all"))],
    );
    choice(
        ui,
        tr("Location"),
        &mut variant.location,
        [(Location::Individual, tr("individual")), (Location::Chunk, tr("chunk"))],
    );
    choice(
        ui,
        tr("Token unit"),
        &mut variant.unit,
        [(Unit::Character, tr("character")), (Unit::Word, tr("word"))],
    );
    ui.checkbox(&mut variant.rules, tr("rule layer"));
    ui.checkbox(&mut variant.weights, tr("position weights"));
    ui.checkbox(&mut variant.patterns, tr("pattern table"));
    ui.checkbox(&mut variant.alternative, tr("alternative scheme"));
    let mut counts_unknown = variant.unknown_count > 0.0;
    if ui.checkbox(&mut counts_unknown, tr("0.5 for unknown tokens")).changed() {
        variant.unknown_count = if counts_unknown { 0.5 } else { 0.0 };
    }
}

pub struct Settings(settings::Settings);

impl Settings {
    pub fn new(bench: &Workbench) -> Self {
        Self(bench.project.settings.clone())
    }
}

impl Dialog for Settings {
    fn title(&self) -> String {
        tr("Settings of the papers' methods…").to_owned()
    }

    fn width(&self) -> f32 {
        840.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
        let settings::Settings { words, semantic, symbols, .. } = &mut self.0;
        ui.columns(3, |columns| {
            let ui = &mut columns[0];
            section(ui, tr("Words: Chen and Liu"));
            ui.checkbox(
                &mut words.keep_compounds,
                tr("keep determinative-measure compounds whole"),
            );
            choice(
                ui,
                tr("Rule 6"),
                &mut words.last_rule,
                [
                    (LastRule::Bigram, tr("rule 6: bigram")),
                    (LastRule::SummedFrequency, tr("rule 6: summed frequency")),
                ],
            );
            section(ui, tr("Covering ambiguity: Luo, Sun and Tsou"));
            let forms = [
                (TermFrequency::Raw, "TF (2)"),
                (TermFrequency::LogPlusOne, "TF (5)"),
                (TermFrequency::Log, "TF (6)"),
                (TermFrequency::Balanced, "TF (12)"),
            ];
            choice(ui, "TF", &mut words.term_frequency, forms);
            choice(
                ui,
                "IDF",
                &mut words.inverse_frequency,
                [(InverseFrequency::Classic, "IDF (3)"), (InverseFrequency::Spread, "IDF (7)")],
            );
            let ways = [
                (Polysemy::Discarded, tr("words of several classes: left out")),
                (Polysemy::Repeated, tr("words of several classes: counted for each")),
                (Polysemy::Shared, tr("words of several classes: shared out")),
            ];
            choice(ui, tr("Words of several classes"), &mut words.polysemy, ways);
            number(ui, tr("words of context on each side"), &mut words.reach, 1..=7, 0.1);
            number(ui, "h", &mut words.h, 0.1..=10.0, 0.05);
            number(ui, tr("codes for words rarer than"), &mut words.rare_below, 0..=10_000, 1.0);
            number(
                ui,
                tr("majority form when u exceeds"),
                &mut words.majority_above,
                1.0..=1000.0,
                0.5,
            );
            let ui = &mut columns[1];
            section(ui, tr("Classes: Lua"));
            choice(
                ui,
                tr("Decoder"),
                &mut semantic.decoder,
                [
                    (Decoder::Tag, "TAG"),
                    (Decoder::Viterbi, "Viterbi"),
                    (Decoder::Genetic, tr("genetic")),
                ],
            );
            ui.checkbox(&mut semantic.entries, tr("PICK takes an unlisted word's entry"));
            number(ui, tr("candidates for TAG"), &mut semantic.candidates, 2..=7, 0.05);
            number(
                ui,
                tr("count of an unseen event"),
                &mut semantic.unseen_count,
                0.01..=1.0,
                0.01,
            );
            number(
                ui,
                tr("agreement that ends re-tagging"),
                &mut semantic.agreement,
                0.5..=1.0,
                0.002,
            );
            number(ui, tr("most passes of re-tagging"), &mut semantic.most_passes, 1..=20, 0.05);
            number(ui, tr("seed of the genetic tagger"), &mut semantic.seed, 0..=1_000_000, 1.0);
            section(&mut columns[2], tr("Symbols: Hwang, Yu and Wu"));
            variant_controls(&mut columns[2], symbols);
        });

        let outcome = confirm(ui, tr("OK"));
        if outcome == Some(true) {
            scene.act(Action::SetSettings(Box::new(self.0.clone())));
        }
        outcome.is_none()
    }
}

#[derive(Default)]
pub struct LookUp(String);

impl Dialog for LookUp {
    fn title(&self) -> String {
        tr("Look up a token's votes…").to_owned()
    }

    fn width(&self) -> f32 {
        720.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
        focused_field(ui, &mut self.0, tr("A character or word"));
        let tables = model_tables::feature_database(&scene.bench.engine, self.0.trim());
        egui::ScrollArea::vertical().max_height(420.0).min_scrolled_height(420.0).show(ui, |ui| {
            ui.columns(2, |columns| {
                for (ui, table) in columns.iter_mut().zip(&tables) {
                    _ = table::figures(ui, scene, table, false);
                }
            });
        });
        !ui.button(tr("Close")).clicked()
    }
}
