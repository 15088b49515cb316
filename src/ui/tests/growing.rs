//! Growing a layer other than the classes, and tags with parents.

use egui::{Key, Modifiers};

use super::Window;
use crate::corpus::{Layer, SetId, Status, Target};
use crate::project::Slot;
use crate::workbench::{Action, Cursor};

const CILIN: &str = "Hh01A01= 打球 踢 打\nHh02A01= 演奏 打\nFa01A01= 敲 打\nBp01A01= 球 籃球\n";

fn with_third_level() -> (Window, Layer) {
    let mut window = Window::over(&[("A", "他/r/_ 打/v/_ 籃球/n/_\n她/r/_ 打/v/_ 球/n/_")]);
    window.add_layer("Add a layer of word tags…", "fine", "");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cilin.txt");
    std::fs::write(&path, CILIN).unwrap();

    let bench = window.bench();
    let layer = bench.project.schema.find_layer("fine").unwrap();
    bench.perform(Action::Use(Slot::thesaurus(layer), path)).unwrap();
    window.refit();
    (window, layer)
}

impl Window {
    /// Gives 打 in the first sentence this tag.
    fn give(&mut self, layer: Layer, code: &str) {
        let bench = self.bench();
        let tag = bench.project.schema.set(SetId::Of(layer)).find(code).unwrap();
        let Cursor { key, .. } = bench.cursor.unwrap();
        bench.perform(Action::go(key, Target::new(1, layer))).unwrap();
        bench.perform(Action::Choose(tag)).unwrap();
    }

    fn reviewed_on(&mut self, layer: Layer) -> Option<String> {
        let bench = self.bench();
        let decision = *bench.row(0).tokens[1].decision(layer)?;
        let code = bench.project.schema.code(SetId::Of(layer), decision.tag);
        (decision.status != Status::Suggested).then(|| code.to_owned())
    }
}

#[test]
fn a_finer_tag_brings_its_class_and_goes_when_the_class_changes() {
    let (mut window, fine) = with_third_level();
    window.give(fine, "Hh02");
    assert_eq!(window.reviewed_on(Layer::SEM).as_deref(), Some("Hh"));

    window.give(Layer::SEM, "Fa");
    assert_eq!(window.reviewed_on(fine), None);
    window.chord(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.reviewed_on(fine).as_deref(), Some("Hh02"));
}

#[test]
fn the_sentence_in_hand_gains_a_new_layers_tags() {
    let (mut window, fine) = with_third_level();
    assert!(window.bench().row(0).tokens[2].tag(fine).is_some());
}

#[test]
fn merging_its_class_into_another_keeps_a_finer_tag() {
    let (mut window, fine) = with_third_level();
    window.give(fine, "Hh02");

    let classes = window.bench().project.schema.classes().clone();
    let merge = Action::RemoveTag(SetId::CLASSES, classes.find("Hh").unwrap(), classes.find("Hj"));
    window.bench().perform(merge).unwrap();
    assert_eq!(window.reviewed_on(Layer::SEM).as_deref(), Some("Hj"));
    assert_eq!(window.reviewed_on(fine).as_deref(), Some("Hh02"));
}

#[test]
fn the_words_view_answers_on_the_layer_chosen_and_returns_when_that_is_undone() {
    let (mut window, fine) = with_third_level();
    window.chord(Modifiers::COMMAND, Key::Num7);
    window.click("Layer to grow");
    window.click("fine");
    window.click("Part of a word, or a class");
    window.answer("籃球");

    window.expect(&["Enter: it can be Bp01 球"]);
    window.press(&[Key::Enter]);
    let answers = window.bench().project.answers.clone();
    assert_eq!([fine, Layer::SEM].map(|layer| answers.on(layer).len()), [1, 0]);

    window.chord(Modifiers::COMMAND, Key::Z);
    window.chord(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.bench().grown, Layer::SEM);
}

#[test]
fn a_thesaurus_brings_examples_and_its_tags_stand_in_order() {
    let mut window = Window::over(&[("A", "他打球。")]);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("usas.tsv");
    std::fs::write(&path, "lemma\tpos\tsemantic_tags\n開\tverb\tA10\n拿\tverb\tA9\n").unwrap();
    window.add_layer("Add a layer of word tags…", "usas", "");
    let layer = window.bench().project.schema.find_layer("usas").unwrap();
    window.bench().perform(Action::Use(Slot::thesaurus(layer), path)).unwrap();

    let tags = window.bench().project.schema.set(SetId::Of(layer)).clone();
    assert_eq!(tags.get(tags.find("A9").unwrap()).unwrap().examples, "拿");
    window.chord(Modifiers::COMMAND, Key::Num5);
    window.click("usas  (2)");
    assert!(window.top_of("A9:") < window.top_of("A10:"));
}

#[test]
fn a_parent_counts_all_that_is_under_it() {
    let mut window = Window::over(&[("A", "他/r/Aa 是/v/Ja 學生/n/Ae")]);
    window.chord(Modifiers::COMMAND, Key::Num5);
    window.expect(&["A people 2 0"]);
}
