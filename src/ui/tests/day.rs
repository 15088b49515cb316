//! Moving about, having second thoughts, and studying.

use egui::{Key, Modifiers};

use super::Window;
use crate::corpus::{Layer, Status};
use crate::ui::command::ViewId;
use crate::workbench::Action;

const TEXT: &str = "他買了書。\n會議在3/4舉行。\n她買了蘋果。\n我們買了書和筆。";

#[test]
fn back_and_forward_return_to_the_place_and_the_view() {
    let mut window = Window::over(&[("A", TEXT)]);
    let start = window.bench().cursor;
    window.press(&[Key::End]);
    let end = window.bench().cursor;
    window.click("Errors");

    window.chord(Modifiers::ALT, Key::ArrowLeft);
    assert_eq!((window.harness.state().view, window.bench().cursor), (ViewId::ANNOTATE, end));
    window.chord(Modifiers::ALT, Key::ArrowLeft);
    assert_eq!(window.bench().cursor, start);
    window.click("Forward");
    assert_eq!(window.bench().cursor, end);
}

#[test]
fn tab_stops_at_a_doubt_on_the_first_word() {
    let mut window = Window::over(&[("A", "他來了。\n氘氚來了。")]);
    window.press(&[Key::ArrowDown, Key::Tab]);
    let cursor = window.bench().cursor.unwrap();
    assert_eq!((window.bench().outline.row_of(cursor.key), cursor.target.at), (Some(1), 0));
}

#[test]
fn a_correction_says_what_it_did_and_more_like_this_works_twice() {
    let mut window = Window::over(&[("A", "書在這裡。\n他買了書。\n書很貴。")]);
    window.press(&[Key::T]);
    window.answer("Bp");
    window.expect(&["Bp 用品 for 書; Ctrl+Z undoes"]);

    window.press(&[Key::M, Key::Escape, Key::M]);
    window.chord(Modifiers::COMMAND, Key::Enter);
    window.expect(&["Bp 用品 for 2 more; Ctrl+Z undoes"]);
}

#[test]
fn text_is_mended_and_an_acceptance_taken_back_with_undo() {
    let mut window = Window::over(&[("A", TEXT)]);
    window.press(&[Key::Enter, Key::ArrowUp]);
    window.bench().perform(Action::Mend("他買了3本書。".to_owned())).unwrap();
    window.settle();
    let sentence = window.bench().row(0);
    assert_eq!(
        sentence.token_at(5).unwrap().decision(Layer::SEM).unwrap().status,
        Status::Accepted
    );

    window.chord(Modifiers::SHIFT, Key::U);
    assert!(!window.bench().row(0).has_reviewed());
    window.chord(Modifiers::COMMAND, Key::Z);
    window.chord(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.bench().row(0).text, "他買了書。");
    assert_eq!(window.bench().copy().unwrap(), "他買了書。");
}

#[test]
fn a_note_a_reading_and_the_bars_are_shown() {
    let mut window = Window::over(&[("A", TEXT)]);
    window.press(&[Key::ArrowDown, Key::O]);
    window.chord(Modifiers::SHIFT, Key::F);
    window.answer("再查");
    window.bench().perform(Action::CorrectReading("會議在三月四號舉行。".to_owned())).unwrap();
    window.settle();
    window.expect(&["⚑ 會議: 再查", "reads: 會議在三月四號舉行。", "議在3[/]4舉行: date "]);
    assert!(!window.shows("舉行: path"));

    let key = window.bench().cursor.unwrap().key;
    let shown = window.bench().shown(key).unwrap();
    assert!(
        crate::ui::annotate::picture(&shown, window.bench()).to_svg("").contains(">date</text>")
    );
}

#[test]
fn a_collocate_leads_to_its_sentences() {
    let mut window = Window::over(&[("A", TEXT)]);
    window.click("Study");
    window.answer("買");
    let findings = window.bench().study.clone().unwrap();
    let cells = |row: usize| {
        findings[1].table.rows[row].iter().map(ToString::to_string).collect::<Vec<_>>()
    };
    // 買 occurs three times. 了 is beside it in all three: 14 + log2(6 / 6). 書 is in two: 14 + log2(4 / 5).
    assert_eq!([cells(0), cells(1)], [["了", "3", "3", "14.00"], ["書", "2", "2", "13.68"]]);

    window.click("書");
    let forms: Vec<&str> =
        window.bench().concordance.hits.iter().map(|(hit, _)| hit.form.as_str()).collect();
    assert_eq!(forms, ["買 了 書", "買 了 書"]);
}

#[test]
fn the_help_pages_open_and_close() {
    let mut window = Window::over(&[("A", TEXT)]);
    for (item, text) in [
        ("Glossary", "held out"),
        ("About Zhupi", "CC-CEDICT"),
        ("What the marks mean", "D abstract things"),
    ] {
        window.click("Help");
        window.click(item);
        window.expect(&[text]);
        window.press(&[Key::Escape]);
    }
}
