use egui::{Key, Modifiers};

use super::Window;
use crate::corpus::Layer;
use crate::workbench::{Workbench, tests::bench};

#[test]
fn the_queue_goes_to_the_least_sure_and_moves_on_after_each_key() {
    let mut window = Window::over(&[("A", "我們喜歡音樂。\n他把鑫犇淼放進了罍。")]);
    window.press(&[Key::Q]);
    let first = window.bench().cursor.unwrap();
    assert_eq!(first.key, window.bench().outline.rows[1]);
    window.press(&[Key::Space]);
    assert!(window.bench().row(1).decision(first.target).unwrap().is_reviewed());
    let second = window.bench().cursor;
    window.press(&[Key::N]);
    assert!(second != Some(first) && second != window.bench().cursor);
    window.press(&[Key::Escape]);
    assert_eq!(window.bench().reviewing.active, None);
}

#[test]
fn the_concordance_retags_the_ticked_hits_in_one_step() {
    let mut window = Window::over(&[("A", "我們喜歡音樂。\n他在听音乐。\n音樂停了。")]);
    window.chord(Modifiers::COMMAND, Key::F);
    window.answer("音乐");
    window.click("Tick: [音樂]停了");
    window.click("Set class…");
    window.answer("Hh");
    let corrected = |bench: &Workbench| {
        bench.outline.summaries().iter().map(|summary| summary.has_corrections).collect::<Vec<_>>()
    };
    assert_eq!(corrected(window.bench()), [true, true, false]);
    window.chord(Modifiers::COMMAND, Key::Z);
    assert_eq!(corrected(window.bench()), [false; 3]);
}

#[test]
fn more_like_this_is_one_key_away() {
    let mut window = Window::over(&[("A", "音樂很美。\n他在听音乐。\n音樂停了。")]);
    window.press(&[Key::T]);
    window.answer("Hh");
    window.expect(&["M: 2 more like"]);
    window.press(&[Key::M]);
    window.chord(Modifiers::COMMAND, Key::Enter);
    window.expect(&["音乐 class Hh"]);
    assert!(window.bench().outline.summaries().iter().all(|summary| summary.reviewed == 2));
}

#[test]
fn a_cell_of_the_matrix_leads_to_its_sentence_and_the_matrix_saves() {
    let mut lines: Vec<String> =
        (0..10).map(|number| format!("我/r/A 吃/v/B 飯/n/C {number}/m/D")).collect();
    lines[9] = "我/r/A 吃/v/C 飯/n/C".into();
    let (folder, bench) = bench(true, &[("A", &lines.join("\n"))]);
    let mut window = Window::on(bench, folder);
    window.press(&[Key::F7]);
    window.click("save: Confusions");
    window.click("Save as SVG");
    let path = window.path("matrix.svg");
    window.answer(&path);
    assert!(std::fs::read_to_string(path).unwrap().contains(">B</text>"));
    window.click("C taken for B: 1");
    window.click("我[吃]飯");
    window.click("Show in the text");
    let cursor = window.bench().cursor.unwrap();
    assert_eq!(
        (window.bench().outline.place(cursor.key), cursor.target.at, cursor.target.layer),
        (9, 1, Layer::SEM)
    );
}

#[test]
fn a_tag_is_renamed_and_removing_it_shows_its_count() {
    let mut window = Window::over(&[("A", "還剩3/‹fraction›4")]);
    window.chord(Modifiers::COMMAND, Key::Num5);
    window.click("slash");
    window.click("fraction: 1 reviewed");
    window.click("Edit fraction");
    window.click("Code");
    window.answer("s");
    window.click("Merge or remove…");
    window.expect(&["It is used in 1 reviewed decisions"]);
    window.click("Remove");
    assert!(!window.bench().row(0).has_reviewed() && !window.shows("Edit fractions"));
}

#[test]
fn a_disagreement_is_settled_by_a_digit() {
    let (theirs, other) = bench(true, &[("A", "中/f/_ 將/d/_ 到/v/Hf")]);
    drop(other);
    let mut window = Window::over(&[("A", "中將/n/Ae 到/v/Kb")]);
    window.chord(Modifiers::COMMAND, Key::K);
    window.answer("compare");
    window.answer(&theirs.path().join("test.zhupi").to_string_lossy());
    window.expect(&["2 disagreements", "Cohen's kappa", "Kb 中介"]);
    window.press(&[Key::Num2, Key::Num2]);
    window.press(&[Key::Escape]);
    window.expect(&["將 word corrected", "到 class Hf corrected"]);
}

#[test]
fn the_other_dialogs_open_with_named_controls_and_close() {
    let mut window = Window::over(&[("A", "還剩3/4。")]);
    for (command, sign) in [
        ("keys", "Next doubtful item"),
        ("settings", "candidates for TAG"),
        ("look up", "Hwang, Table 5"),
    ] {
        window.chord(Modifiers::COMMAND, Key::K);
        window.answer(command);
        window.expect(&[sign]);
        window.press(&[Key::Escape]);
        assert!(!window.shows(sign));
    }
}

#[test]
fn hits_are_unticked_by_key_and_the_next_search_starts_afresh() {
    let mut window = Window::over(&[("A", "音樂很美。\n他在听音乐。\n音樂停了。")]);
    window.press(&[Key::T]);
    window.answer("Hh");
    window.press(&[Key::M, Key::ArrowDown, Key::Space]);
    window.chord(Modifiers::COMMAND, Key::Enter);
    let reviewed: Vec<_> =
        window.bench().outline.summaries().iter().map(|summary| summary.reviewed).collect();
    assert_eq!(reviewed, [2, 2, 0]);
    window.chord(Modifiers::COMMAND, Key::F);
    window.answer("音乐");
    window.expect(&["3 of 3 ticked"]);
    window.press(&[Key::ArrowDown, Key::Enter]);
    assert_eq!(window.bench().cursor.unwrap().key, window.bench().outline.rows[1]);
    window.press(&[Key::G]);
    window.answer("３");
    assert_eq!(window.bench().cursor.unwrap().key, window.bench().outline.rows[2]);
}

#[test]
fn the_encoder_is_offered_until_it_is_on_and_a_folder_will_do() {
    let model = crate::encoder::tests::tiny_model("我們討論");
    let mut window = Window::over(&[("B", "我們討論。")]);
    window.click("Induction");
    window.expect(&["412 MB", "Get the encoder", "pip is not installed", "From a file…"]);
    assert!(!window.shows("Get CILIN"));

    window.click("From a mirror or folder…");
    window.expect(&["bert-base-chinese (recommended)", "Address of a mirror"]);
    window.click("Choose a folder…");
    window.answer(&model.path().join("config.json").to_string_lossy());
    assert_eq!(window.bench().project.settings.encoder.as_deref(), model.path().to_str());
    assert!(!window.shows("Get the encoder"));
}

#[test]
fn a_thesaurus_with_its_own_tag_set_asks_whether_to_stand_alone() {
    let mut window = Window::over(&[("B", "我們討論。")]);
    let row =
        |number: u32| format!("{}\tOWN{}\n", char::from_u32(0x4e00 + number).unwrap(), number % 12);
    std::fs::write(window.path("own.tsv"), (0..240).map(row).collect::<String>()).unwrap();
    let path = window.path("own.tsv").into();
    window
        .bench()
        .perform(crate::workbench::Action::Use(crate::project::Slot::Thesaurus, path))
        .unwrap();
    window.settle();

    window.expect(&["Use its classes alone"]);
    assert!(!window.bench().engine.resources.first_grown().dictionary.has_starter());
    window.click("Mix them with the built-in ones");
    assert!(window.bench().engine.resources.first_grown().dictionary.has_starter());
}

#[test]
fn the_inspector_shows_the_reviewed_use_that_decided() {
    let mut window = Window::over(&[
        ("B", "打/_/_ 球/_/_ 很/_/_ 好玩/_/_"),
        ("A", "打/v/Hh 球/n/Bp 很/d/Ka 累/a/Ib"),
    ]);
    // The ballot under the cursor was made before the first refit.
    window.press(&[Key::ArrowRight, Key::ArrowLeft]);
    window.expect(&["Reviewed uses that decided", "[打]球很累"]);
}
