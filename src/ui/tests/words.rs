use egui::{Key, Modifiers};

use super::Window;
use crate::testing::words;

#[test]
fn one_answer_settles_every_use_in_both_scripts_and_undo_takes_it_back() {
    let mut window = Window::over(&[("A", "部落格很多。\n她寫部落格。\n这个部落格有名。")]);
    let before = window.class(2, "部落格");
    window.chord(Modifiers::COMMAND, Key::Num7);
    window.click("部落格 3");
    window.expect(&["blog", "like it:", "她寫[部落格]"]);

    window.press(&[Key::T]);
    window.answer("Bi");
    window.press(&[Key::Enter]);
    window.expect(&["部落格 3 動物"]);
    assert_eq!([1, 2].map(|row| window.class(row, "部落格")), ["Bi", "Bi"]);
    assert!(!window.bench().row(1).has_reviewed());

    window.chord(Modifiers::COMMAND, Key::Z);
    window.chord(Modifiers::SHIFT, Key::F5);
    assert_eq!(window.class(2, "部落格"), before);
}

#[test]
fn a_correction_outside_the_answer_widens_it() {
    let mut window = Window::over(&[("A", "部落格很多。\n部落格很好。")]);
    window.chord(Modifiers::COMMAND, Key::Num7);
    window.click("部落格 2");
    window.press(&[Key::Num1, Key::Enter, Key::Escape, Key::T]);
    window.answer("Bi");

    assert_eq!(window.bench().answers().in_order()[0].classes.len(), 2);
    assert_eq!(window.class(1, "部落格"), "Bi");
}

#[test]
fn a_string_in_pieces_is_found_and_one_key_makes_it_a_word() {
    let mut window = Window::over(&[("A", "他們愛吃蒜焗蟹。\n蒜焗蟹很貴。\n這道蒜焗蟹不錯。")]);
    window.chord(Modifiers::COMMAND, Key::Num7);
    window.click("Sort");
    window.click("new words");
    window.expect(&["蒜焗蟹 3"]);

    window.press(&[Key::L]);
    assert_eq!(words(&window.bench().row(1)), "蒜焗蟹 很 貴 。");
}

#[test]
fn a_stray_character_is_asked_about_after_a_rarer_whole_word() {
    let text = "他們住在鱟。\n她到了鱟。\n我喜歡鱟。\n部落格很多。\n文蛤很多。\n文蛤很好。";
    let mut window = Window::over(&[("A", text)]);
    window.chord(Modifiers::COMMAND, Key::Num7);

    let words = &window.bench().words;
    let rows = &words.census.as_ref().unwrap().rows;
    let place = |word: &str| words.rows.iter().position(|&row| rows[row].word == word).unwrap();
    assert!(place("文蛤") < place("鱟"));
}
