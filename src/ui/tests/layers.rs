use egui::{Key, Modifiers};

use super::Window;

impl Window {
    /// Leaves the cursor on the new layer.
    pub(super) fn add_layer(&mut self, button: &str, name: &str, tags: &str) {
        self.chord(Modifiers::COMMAND, Key::Num5);
        self.click(button);
        self.write(name);
        self.click("Its tags");
        self.answer(tags);
        self.press(&[Key::Escape, Key::V]);
    }
}

#[test]
fn a_layer_of_word_tags_is_added_learned_searched_hidden_and_removed() {
    let mut window = Window::over(&[("A", "開心就好。\n他很開心。")]);
    window.add_layer("Add a layer of word tags…", "mood", "plain，glad");
    window.press(&[Key::Num2, Key::ArrowRight, Key::Num1]);
    window.expect(&["開心 mood glad corrected", "開心 mood glad suggested"]);

    window.chord(Modifiers::COMMAND, Key::F);
    window.answer("開心");
    window.expect(&["any mood", "Set mood…", "2 of 2 ticked"]);

    window.chord(Modifiers::COMMAND, Key::Num5);
    window.click("Show mood");
    window.press(&[Key::Escape]);
    assert!(!window.shows("開心 mood"));

    window.chord(Modifiers::COMMAND, Key::Num5);
    window.click("Options: mood");
    window.click("Remove the layer");
    assert_eq!(window.bench().row(0).tokens[0].tags().count(), 2);

    window.press(&[Key::Escape]);
    window.chord(Modifiers::COMMAND, Key::Z);
    window.chord(Modifiers::COMMAND, Key::Z);
    window.expect(&["開心 mood glad corrected"]);
}

#[test]
fn spans_are_selected_by_key_nest_are_suggested_and_stay_removed() {
    let mut window = Window::over(&[("A", "北京大學開學了。\n他在北京大學。")]);
    window.add_layer("Add a layer of spans…", "name", "ORG LOC");
    window.press(&[Key::T]);
    window.answer("LOC");
    window.chord(Modifiers::SHIFT, Key::ArrowRight);
    window.press(&[Key::T]);
    window.answer("ORG");
    window.expect(&[
        "北京 name LOC corrected",
        "北京大學 name ORG corrected",
        "北京大學 name ORG suggested",
    ]);

    window.click("北京大學 name ORG suggested");
    window.expect(&["no span"]);
    window.press(&[Key::Delete]);
    window.chord(Modifiers::SHIFT, Key::F5);
    assert!(!window.shows("北京大學 name ORG suggested"));
}

#[test]
fn a_drag_over_words_asks_for_their_label() {
    use egui_kittest::kittest::Queryable;
    let mut window = Window::over(&[("A", "他在北京大學。")]);
    window.add_layer("Add a layer of spans…", "name", "ORG");
    let [from, to] = ["北京 word", "大學 word"]
        .map(|label| window.harness.get_by_label_contains(label).rect().center());

    window.harness.hover_at(from);
    window.harness.drag_at(from);
    window.settle();
    window.harness.hover_at(to);
    window.settle();
    window.harness.drop_at(to);
    window.settle();
    window.answer("ORG");
    window.expect(&["北京大學 name ORG corrected"]);
}
