//! A layer for a few words, and coding their uses in the Concordance.

use egui::{Key, Modifiers};

use super::Window;
use crate::corpus::{Layer, Scope, SetId, Shape};
use crate::project::LayerChange;
use crate::workbench::Action;

const TEXT: &str =
    "他/r/_ 打/v/_ 球/n/_\n他/r/_ 打/v/_ 主意/n/_\n她/r/_ 打/v/_ 球/n/_\n天/n/_ 亮/v/_ 。/w/_";

fn with_layer(scope: Scope) -> (Window, Layer) {
    let mut window = Window::over(&[("A", TEXT)]);
    let tags = ["literal", "figurative"].map(String::from).to_vec();
    let change = LayerChange::Add { name: "use".into(), shape: Shape::Tag, tags, scope };
    window.bench().perform(Action::ChangeLayer(change)).unwrap();
    let layer = window.bench().project.schema.find_layer("use").unwrap();

    window.chord(Modifiers::COMMAND, Key::F);
    window.answer("打");
    window.click("Layer");
    window.click("use");
    (window, layer)
}

impl Window {
    /// Each word that has a tag on the layer, with a star if that is reviewed.
    fn tagged(&mut self, layer: Layer) -> Vec<String> {
        self.refit();
        let mut found = Vec::new();
        for row in 0..self.bench().outline.rows.len() {
            let sentence = self.bench().row(row);
            for token in &sentence.tokens {
                let Some(decision) = token.decision(layer) else { continue };
                let code = self.bench().project.schema.code(SetId::Of(layer), decision.tag);
                let star = if decision.is_reviewed() { "*" } else { "" };
                found.push(format!("{} {code}{star}", sentence.slice(token.span())));
            }
        }
        found
    }
}

#[test]
fn digits_code_the_rows_in_turn_and_the_layer_stays_with_that_word() {
    let (mut window, layer) = with_layer(Scope::Used);
    window.press(&[Key::Num1, Key::Num2]);
    window.expect(&["1 of 3 ticked"]);
    assert_eq!(window.tagged(layer), ["打 literal*", "打 figurative*", "打 literal"]);

    // Neither Enter nor the queue reaches the other words.
    window.press(&[Key::Escape, Key::End, Key::Enter]);
    assert_eq!(window.tagged(layer).len(), 3);
    let sentence = window.bench().row(3);
    assert_eq!(window.bench().engine.targets_in_scope(&sentence, layer), []);
}

#[test]
fn delete_says_that_a_word_has_no_tag() {
    let (mut window, layer) = with_layer(Scope::Used);
    window.press(&[Key::Num1, Key::Delete]);
    assert_eq!(window.tagged(layer)[..2], ["打 literal*", "打 none*"]);
}

#[test]
fn a_scope_is_changed_in_tag_sets_and_a_bad_query_is_refused() {
    let (mut window, layer) = with_layer(Scope::of_words("打，天"));
    window.press(&[Key::Num1]);
    assert_eq!(window.tagged(layer).last().unwrap(), "天 literal");

    window.chord(Modifiers::COMMAND, Key::Num5);
    window.click("use  (2)");
    window.click("Scope…");
    window.click("such as [pos");
    window.answer(r#"[use="literal"]"#);
    window.expect(&["only the words and the layers before this one"]);

    window.click("such as [pos");
    window.chord(Modifiers::COMMAND, Key::A);
    window.answer(r#"[pos="v"]"#);
    assert_eq!(window.tagged(layer)[2..], ["打 literal", "亮 literal"]);
}

#[test]
fn a_layer_is_for_all_words_once_whole_sentences_have_been_tagged() {
    let mut window = Window::over(&[(
        "A",
        "我/r/_ 你/r/_ 他/r/_ 她/r/_\n來/v/_ 去/v/_ 走/v/_ 跑/v/_\n山/n/_ 水/n/_",
    )]);
    window.add_layer("Add a layer of word tags…", "mood", "plain");
    let layer = window.bench().word_layer;

    for count in 1..=8 {
        assert_eq!(window.tagged(layer).len(), count - 1);
        window.press(&[Key::Num1, Key::ArrowRight]);
    }
    assert_eq!(window.tagged(layer)[8..], ["山 plain", "水 plain"]);
}

#[test]
fn the_other_rows_show_what_a_refit_suggests() {
    let (mut window, layer) = with_layer(Scope::Used);
    window.press(&[Key::Num1]);
    window.refit();

    let hits = &window.bench().concordance.hits;
    assert!(hits.iter().all(|(hit, _)| hit.tags.iter().any(|(set, _)| set.layer() == layer)));
}

#[test]
fn rows_are_not_ticked_again_after_a_pass() {
    let (mut window, _) = with_layer(Scope::Used);
    window.press(&[Key::Space]);
    window.click("Set use…");
    window.answer("literal");
    window.expect(&["0 of 3 ticked"]);

    window.press(&[Key::Space]);
    window.chord(Modifiers::COMMAND, Key::Z);
    window.expect(&["1 of 3 ticked"]);
}

#[test]
fn a_words_uses_are_grouped_on_the_users_own_layer_too() {
    let (mut window, layer) = with_layer(Scope::Used);
    window.press(&[Key::Enter]);
    window.chord(Modifiers::SHIFT, Key::G);
    window.expect(&["use  ·  all corpora  ·  3 uses to answer for", "2  figurative"]);

    window.press(&[Key::Num2]);
    assert!(window.tagged(layer).iter().all(|found| found.starts_with("打 figurative")));
    assert_eq!(window.tagged(layer).len(), 3);
}
