use egui::{Key, Modifiers};

use super::Window;
use crate::project::Project;
use crate::testing::words;
use crate::text::Encoding;
use crate::workbench::Workbench;

#[test]
fn a_sentence_shows_its_words_tags_senses_and_reading() {
    let window = Window::over(&[("A", "演奏的曲子是３／３２拍。")]);
    window.expect(&[
        "曲子 word suggested",
        "曲子 POS n suggested",
        "曲子 class Dk suggested",
        "／ sense meter suggested",
        "reads: 演奏的曲子是三十二分之三拍。",
    ]);
}

#[test]
fn the_inspector_shows_hwangs_bars_and_luas_two_ballots() {
    let mut window = Window::over(&[("A", "演奏的曲子是３／３２拍。")]);
    window.click("paper");
    window.click("／ sense");
    window.expect(&["meter music time", "date*", "score, accumulated voter by voter"]);
    window.click("曲子 class");
    window.expect(&["PICK", "TAG"]);
    let ballots = &window.bench().inspection().unwrap().unwrap().ballots.clone();
    assert_eq!(ballots.iter().map(|ballot| ballot.candidates.len()).collect::<Vec<_>>(), [7, 3]);
}

#[test]
fn the_keyboard_alone_tags_cuts_accepts_and_undoes() {
    let mut window = Window::over(&[("A", "科學家喜歡音樂，還剩3/4。\n第二句。")]);
    window.press(&[Key::T]);
    window.answer("relig");
    window.expect(&["科學家 class Hk corrected"]);
    window.press(&[Key::P, Key::T]);
    window.answer("nz");
    window.expect(&["科學家 POS nz corrected"]);
    window.press(&[Key::S, Key::Num2, Key::ArrowRight, Key::J]);
    assert!(words(&window.bench().row(0)).starts_with("科學 家喜歡 音樂 ，"));
    window.press(&[Key::ArrowRight; 3]);
    window.chord(Modifiers::SHIFT, Key::S);
    assert_eq!(window.bench().row(1).text, "還剩3/4。");
    window.press(&[Key::ArrowDown, Key::ArrowLeft, Key::ArrowLeft, Key::Num2]);
    assert_eq!(
        window.bench().row(1).symbols[0].sense.unwrap().status,
        crate::corpus::Status::Corrected
    );
    window.press(&[Key::ArrowUp]);
    window.chord(Modifiers::SHIFT, Key::J);
    window.press(&[Key::Enter]);
    window.expect(&["1 of 2 sentences reviewed", "音樂 class Dk accepted"]);
    for _ in 0..8 {
        window.chord(Modifiers::COMMAND, Key::Z);
    }
    assert!(!window.bench().row(0).has_reviewed());
    window.chord(Modifiers::COMMAND, Key::Y);
    window.expect(&["科學家 class Hk corrected"]);
}

#[test]
fn the_mouse_alone_does_the_same() {
    let mut window = Window::over(&[("A", "科學家還剩3/4。")]);
    window.click("/ sense");
    window.click("version product");
    window.click("科學家 word");
    window.click("2  科學｜家");
    window.expect(&["/ sense version corrected", "科學 word corrected"]);
    window.click("Join");
    window.click("Accept sentence 1");
    window.expect(&["科學家 word corrected", "1 of 1 sentences reviewed"]);
    window.click("Edit");
    window.click("Undo");
    window.expect(&["0 of 1 sentences reviewed"]);
}

#[test]
fn single_keys_are_off_in_a_text_field_and_while_composing() {
    let mut window = Window::over(&[("A", "我們喜歡音樂。")]);
    window.press(&[Key::F, Key::J, Key::S]);
    window.answer("ask");
    window.harness.event(egui::Event::Ime(egui::ImeEvent::Preedit {
        text: "ㄨ".into(),
        active_range_chars: None,
    }));
    window.press(&[Key::J, Key::Enter]);
    let sentence = window.bench().row(0);
    assert_eq!((sentence.note.as_deref(), sentence.has_reviewed()), (Some("ask"), false));
}

#[test]
fn work_moves_with_save_as_and_reopens_at_the_same_place() {
    let mut window = Window::over(&[("A", "第一句。\n我們喜歡音樂。")]);
    window.press(&[Key::Enter, Key::ArrowRight]);
    let (cursor, path) = (window.bench().cursor, window.path("kept.zhupi"));
    window.chord(Modifiers::COMMAND | Modifiers::SHIFT, Key::S);
    window.answer(&path);
    let Window { harness, folder } = window;
    drop(harness);
    let mut window =
        Window::on(Workbench::open(Project::open(path.as_ref(), "mei").unwrap()).unwrap(), folder);
    assert_eq!(window.bench().cursor, cursor);
    window.expect(&["1 of 2 sentences reviewed"]);
}

#[test]
fn corpora_are_made_filled_renamed_reordered_and_exported() {
    let mut window = Window::over(&[("A", "第一句。")]);
    let (file, exported, mut bytes) =
        (window.path("許功蓋.txt"), window.path("out.jsonl"), Vec::new());
    Encoding::Big5.encode("許先生的功課很好，會議在下午舉行。", &mut bytes).unwrap();
    std::fs::write(&file, bytes).unwrap();
    window.click("New…");
    window.answer("B");
    window.chord(Modifiers::COMMAND, Key::I);
    window.answer(&file);
    window.expect(&["許先生的功課很好"]);
    window.click("B");
    window.click("Import");
    window.expect(&["Big5", "功課 word suggested"]);
    window.click("Options: B");
    window.click("Move up");
    window.click("Options: 許功蓋.txt");
    window.click("Move to A");
    window.click("Options: A");
    window.click("Rename…");
    window.answer("1");
    let catalog = window.bench().project.catalog.clone();
    assert_eq!(
        (catalog.corpora, catalog.documents[1].corpus.as_str()),
        (vec!["B".to_owned(), "A1".to_owned()], "A1")
    );
    window.chord(Modifiers::COMMAND, Key::E);
    window.click("Export");
    window.answer(&exported);
    assert!(std::fs::read_to_string(exported).unwrap().contains(r#""form":"功課","pos":"n""#));
}

#[test]
fn corrections_in_a_carry_to_b_and_c_through_induction() {
    for method in ["learned", "paper"] {
        let mut window = Window::over(&[
            ("A", "滑鼠壞了。\n滑鼠很好用。\n滑鼠在桌上。"),
            ("B", "他買了一個滑鼠。"),
            ("C", "这个滑鼠太贵。"),
        ]);
        window.click(method);
        for _ in 0..3 {
            window.press(&[Key::T]);
            window.answer("Bi");
            window.press(&[Key::Enter]);
        }
        let accepted: Vec<_> = (0..3).map(|row| window.bench().row(row)).collect();
        window.press(&[Key::F5]);
        let project = &window.bench().project;
        let stored = project.store.all(&project.catalog.ranges(None)).unwrap();
        assert!(
            stored.iter().all(|(_, sentence)| crate::testing::class_of(
                sentence,
                "滑鼠",
                &project.schema
            ) == "Bi"),
            "{method}"
        );
        assert_eq!(
            stored.into_iter().take(3).map(|(_, sentence)| sentence).collect::<Vec<_>>(),
            accepted
        );
        window.chord(Modifiers::COMMAND, Key::Num4);
        window.expect(&["round A", "round Z", "What round B"]);
        window.click_unseen("Undo from this round on");
        assert_eq!(window.bench().rounds().len(), 1);
    }
}

#[test]
fn a_key_first_brings_a_word_that_was_scrolled_away_into_view() {
    let mut window = Window::over(&[("A", &["我們喜歡音樂。"; 40].join("\n"))]);
    window.click("Position in the text");

    window.press(&[Key::Enter]);
    assert!(!window.bench().row(0).has_reviewed());
    window.press(&[Key::Enter]);
    assert!(window.bench().row(0).has_reviewed());
}
