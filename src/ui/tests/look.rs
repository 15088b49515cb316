//! The bars, the tables, and what each view shows when it opens.

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::Window;
use crate::corpus::{Layer, Status};
use crate::ui::figure::percent;
use crate::workbench::tests::bench;

impl Window {
    pub(super) fn top_of(&self, label: &str) -> f32 {
        self.harness.query_all_by_label_contains(label).next().unwrap().rect().top()
    }
}

#[test]
fn on_every_layer_the_winners_bar_is_the_confidence_that_stands_beside_it() {
    let mut window = Window::over(&[("A", "花市從三月起開放，演奏的曲子是３／３２拍。")]);
    let sentence = window.bench().row(0);
    let bench = window.bench();

    for (target, decision) in sentence.decisions().filter(|(target, _)| target.layer != Layer::WORD)
    {
        let ballot = bench.engine.explain(&sentence, target, bench.method()).pop().unwrap();
        assert!(
            (ballot.bar_lengths()[0] - decision.confidence().unwrap()).abs() < 2e-3,
            "{target:?}"
        );
    }

    window.click("開放 class");
    let cursor = window.bench().cursor.unwrap();
    let sure = percent(sentence.decision(cursor.target).unwrap().confidence().unwrap());
    window.expect(&[&format!("suggested, {sure} sure"), "What spoke most, for and against"]);
    assert!(!window.shows("accumulated"));
}

#[test]
fn a_folded_candidate_keeps_its_digit_and_the_words_that_voted_are_marked() {
    let mut window = Window::over(&[("A", "演奏的曲子是３／３２拍。")]);
    window.click("／ sense");
    window.expect(&["拍 voted for it", "「拍」 for meter"]);

    let inspection = window.bench().inspection().unwrap().unwrap();
    assert!(inspection.ballots[0].candidates[4].chance.unwrap() < 0.01);
    window.press(&[Key::Num5]);
    let sense = window.bench().row(0).symbols[0].sense.unwrap();
    assert_eq!((sense.tag, sense.status), (inspection.choices[4], Status::Corrected));
}

#[test]
fn the_inspector_gives_each_reading_with_the_usual_one_first() {
    let window = Window::over(&[("A", "說/v/Hi")]);
    assert!(window.top_of("shuō") < window.top_of("shuì"));
}

#[test]
fn study_opens_on_the_commonest_words_and_a_head_sorts_its_table() {
    let mut window = Window::over(&[("A", "貓/n/Bi 的/u/Kd"), ("B", "音樂/n/_ 的/u/_ 音樂/n/_")]);
    window.chord(Modifiers::COMMAND, Key::Num8);
    assert!(window.top_of("音樂 2 0") < window.top_of("貓 1 1") && !window.shows("的 2"));

    window.harness.query_all_by_label("column: reviewed").next().unwrap().click();
    window.settle();
    assert!(window.top_of("音樂 2 0") > window.top_of("貓 1 1"));
    window.click("貓 1 1");
    window.expect(&["1 of 1 ticked"]);
}

#[test]
fn errors_opens_on_its_plain_figure_and_works_out_the_rest_when_asked() {
    let lines: Vec<String> = (0..20).map(|number| format!("我/r/A 吃/v/B {number}/m/D")).collect();
    let (folder, bench) = bench(true, &[("A", &lines.join("\n"))]);
    let mut window = Window::on(bench, folder);
    window.chord(Modifiers::COMMAND, Key::Num3);
    window.expect(&["100.0%", "of 12 accepted tags that training had not seen"]);

    let evaluation = window.bench().evaluation.clone().unwrap();
    assert!(evaluation.paper_tables.get().is_none() && evaluation.slips.get().is_none());
    window.click_unseen("Work out the papers' tables");
    assert!(!evaluation.paper_tables.get().unwrap().is_empty());
}

#[test]
fn tag_sets_has_each_button_once_and_the_classes_under_their_major_ones() {
    let mut window = Window::over(&[("A", "貓/n/Bi")]);
    window.chord(Modifiers::COMMAND, Key::Num5);
    assert_eq!(window.harness.query_all_by_label_contains("Merge or remove").count(), 1);
    assert!(
        window.top_of("A people") < window.top_of("Aa: 0")
            && window.top_of("An: 0") < window.top_of("B things")
    );
}

#[test]
fn the_concordances_columns_never_overlap_and_their_heads_sort() {
    let mut window = Window::over(&[("A", "乙/n/Bi 音樂/n/Dk\n丁/n/Bi 音樂/n/Dk")]);
    window.chord(Modifiers::COMMAND, Key::F);
    window.answer("音樂");
    let head = |name: &str| window.harness.get_by_label(&format!("column: {name}")).rect();
    let heads = ["before it", "word", "after it", "tags", "place", "status"].map(head);
    assert!(heads.windows(2).all(|pair| pair[0].right() <= pair[1].left() + 0.5));

    window.click("column: before it");
    assert_eq!(window.bench().concordance.hits[0].0.left, "丁");
}

#[test]
fn the_tour_covers_nothing_and_goes_to_the_view_that_it_speaks_of() {
    let mut window = Window::over(&[("A", "貓/n/Bi")]);
    window.harness.state_mut().dialog = Some(Box::new(crate::ui::dialogs::Welcome::touring()));
    window.settle();
    assert!(window.top_of("1 / 4") > window.top_of("Tab: next doubtful item"));

    window.press(&[Key::Enter, Key::Enter]);
    window.expect(&["3 / 4", "Export the answers…"]);
}
