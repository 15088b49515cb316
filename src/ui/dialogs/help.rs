//! The legend, the glossary and the credits.

use egui::{RichText, Ui};

use crate::ui::labels::{MAJOR_CLASSES, major_tint};
use crate::ui::request::{Dialog, Scene};
use crate::ui::strings::tr;
use crate::ui::theme::Palette;

pub enum Help {
    Legend,
    Glossary,
    About,
}

impl Dialog for Help {
    fn title(&self) -> String {
        match self {
            Self::Legend => tr("What the marks mean"),
            Self::Glossary => tr("Glossary"),
            Self::About => tr("About Zhupi"),
        }
        .to_owned()
    }

    fn width(&self) -> f32 {
        640.0
    }

    fn show(&mut self, ui: &mut Ui, _: &mut Scene<'_>) -> bool {
        match self {
            Self::Legend => legend(ui),
            Self::Glossary => glossary(ui),
            Self::About => about(ui),
        }
        ui.add_space(8.0);
        !ui.button(tr("Close")).clicked()
    }
}

fn explained(ui: &mut Ui, term: RichText, meaning: &str) {
    ui.horizontal_top(|ui| {
        ui.allocate_ui(egui::vec2(130.0, 20.0), |ui| {
            ui.set_min_width(130.0);
            ui.label(term);
        });
        ui.add(egui::Label::new(meaning).wrap());
    });
}

fn legend(ui: &mut Ui) {
    let palette = Palette::of(ui);
    for (sample, color, meaning) in [
        ("文教", palette.pencil, tr("Grey, under a dashed line: the machine suggests it.")),
        (
            "文教?",
            palette.doubt,
            tr(
                "Amber with a question mark, or a dotted line: the machine is unsure. Tab stops here.",
            ),
        ),
        (
            "文教",
            palette.ink,
            tr(
                "Ink, under a solid line: a person accepted it. A tick in the margin says so of the whole sentence.",
            ),
        ),
        (
            "(文教)",
            palette.vermilion,
            tr("Red and ringed: a person corrected it. Retraining never changes ink or red."),
        ),
        (
            "▔▔",
            palette.accent,
            tr(
                "A stroke over a word: it voted most for the suggestion under the cursor. Orange is against.",
            ),
        ),
        ("date*", palette.pencil, tr("Starred among the bars: a rule excludes this sense.")),
        ("⚑", palette.vermilion, tr("A flag on the sentence, or a note on one of its words.")),
    ] {
        explained(ui, RichText::new(sample).color(color), meaning);
    }

    ui.add_space(8.0);
    ui.label(tr("A class is tinted by its major class:"));
    ui.horizontal_wrapped(|ui| {
        for (letter, name) in MAJOR_CLASSES {
            let text = RichText::new(format!(" {letter} {} ", tr(name)));
            ui.add(
                egui::Label::new(text.background_color(major_tint(letter).unwrap_or_default()))
                    .extend(),
            );
        }
    });
}

fn glossary(ui: &mut Ui) {
    for (term, meaning) in [
        (
            tr("class"),
            tr(
                "One of CILIN's 95 groups of meanings, or of five more for numerals, places, names, marks and the rest.",
            ),
        ),
        (
            tr("seed"),
            tr(
                "The first corpus, A, which a person tags with care. The machine carries its lessons to B and C.",
            ),
        ),
        (
            tr("answer"),
            tr(
                "A person's word on which classes a word can have. It changes suggestions everywhere, and counts in no score.",
            ),
        ),
        ("PICK", tr("Lua's first step: it lists up to three likely classes for each word.")),
        (
            "TAG",
            tr(
                "Lua's second step: it chooses among those, by the classes of the words beside them.",
            ),
        ),
        (
            tr("learned, paper"),
            tr(
                "The two methods: Zhupi's own, which learns from each correction, and the published one.",
            ),
        ),
        (
            tr("held out"),
            tr("Accepted sentences that are kept from training, so that they can test it."),
        ),
        (
            tr("outside"),
            tr("A score on held-out sentences. This is the one that says how new text will fare."),
        ),
        (tr("inside"), tr("A score on the sentences that were trained on. It always flatters.")),
        (
            tr("round"),
            tr("Tagging one corpus, learning from it, and checking whether that helped."),
        ),
        ("Z", tr("All the corpora after the seed, taken together in a last round.")),
    ] {
        explained(ui, RichText::new(term).strong(), meaning);
    }
}

fn about(ui: &mut Ui) {
    ui.strong(concat!(
        "Zhupi 朱批 ",
        env!("CARGO_PKG_VERSION"),
        "  ·  ",
        env!("CARGO_PKG_LICENSE")
    ));
    for paragraph in [
        tr(
            "The methods follow papers by Lua Kim Teng; by Hwang, Yu and Wu; by Luo, Sun and Tsou; and by Chen and Liu. The manual cites them in full.",
        ),
        tr(
            "The classes are those of CILIN (同義詞詞林), by Mei Jiaju and others, which is not included.",
        ),
        tr(
            "Glosses and pinyin are from CC-CEDICT (CC BY-SA 4.0). The general lexicon is jieba's (MIT), and the conversion between scripts is OpenCC's (Apache 2.0).",
        ),
        tr("The starter thesaurus, the starter examples and the sample are model-labelled."),
    ] {
        ui.add_space(4.0);
        ui.label(paragraph);
    }
}
