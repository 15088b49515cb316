//! What the Words view asks, and what its default answer does.

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::Window;
use crate::corpus::{Layer, SetId};
use crate::learning::questions::Question;
use crate::testing::words;

impl Window {
    fn ask_about(&mut self, word: &str) {
        self.chord(Modifiers::COMMAND, Key::Num7);
        self.click("Part of a word, or a class");
        self.answer(word);
    }

    fn listed(&mut self) -> Vec<(String, Question)> {
        let words = &self.bench().words;
        let rows = words.rows.iter().map(|&row| &words.census.as_ref().unwrap().rows[row]);
        rows.map(|row| (row.word.to_string(), row.asking.question)).collect()
    }

    fn ticked(&mut self) -> Vec<String> {
        let bench = self.bench();
        let code = |&class| bench.project.schema.code(SetId::CLASSES, class).to_owned();
        bench.words.ticked.iter().map(code).collect()
    }

    fn pos(&mut self, row: usize, word: &str) -> String {
        let sentence = self.bench().row(row);
        let token = sentence.tokens.iter().find(|token| sentence.slice(token.span()) == word);
        let pos = token.unwrap_or_else(|| panic!("{}", words(&sentence))).tag(Layer::POS).unwrap();
        self.bench().project.schema.code(SetId::POS, pos).to_owned()
    }
}

#[test]
fn the_default_answer_keeps_every_class_in_use_and_says_what_another_would_change() {
    let text = "他/r/Aa 因為/p/Kb 病/n/Dl 請假/v/Hj\n因為/c/_ 下雨/v/_\n因為/c/_ 太/d/_ 累/a/_";
    let mut window = Window::over(&[("A", text)]);
    assert_eq!(window.class(2, "因為"), "Kc");

    window.ask_about("因為");
    assert_eq!(window.ticked(), ["Kc", "Kb"]);
    window.expect(&["Tags that this changes: 0"]);
    window.press(&[Key::Enter]);
    window.refit();
    assert_eq!([1, 2].map(|row| window.class(row, "因為")), ["Kc", "Kc"]);

    window.press(&[Key::T]);
    window.answer("Kb");
    window.expect(&["Tags that this changes: 2"]);
}

#[test]
fn common_function_words_come_after_a_rare_word_that_is_only_guessed_at() {
    let plain = vec!["這也不是他的，我在學校。"; 30].join("\n");
    let seed = "這/r/Ed 也/d/Ka 不/d/Ka 是/v/Ja 他/r/Aa 的/u/Kd";
    let mut window = Window::over(&[
        ("A", seed),
        ("B", &format!("{plain}\n稜線很長。\n他走上稜線。\n稜線上有風。")),
    ]);
    window.chord(Modifiers::COMMAND, Key::Num7);

    let listed = window.listed();
    let place = |word: &str| listed.iter().position(|row| row.0 == word).unwrap_or(usize::MAX);
    assert!(
        ["也", "不", "是", "的", "在"].iter().all(|word| place(word) > place("稜線")),
        "{listed:?}"
    );
}

#[test]
fn a_word_that_is_mostly_a_name_is_offered_as_one_and_its_pos_follows() {
    let text = format!(
        "{}\n海棠/n/_ 開/v/_ 了/u/_\n種/v/_ 海棠/n/_\n那棵海棠很高。",
        ["海棠/nr/_ 說/v/_"; 10].join("\n")
    );
    let mut window = Window::over(&[("A", &text)]);
    window.ask_about("海棠");
    assert_eq!((window.listed()[0].1, window.ticked()), (Question::Name, vec!["Nr".to_owned()]));
    window.expect(&["Is it a name?", "海棠 13 人名"]);

    window.press(&[Key::Enter]);
    assert_eq!([window.pos(12, "海棠"), window.class(12, "海棠")], ["nr", "Nr"]);
    window.chord(Modifiers::COMMAND, Key::Z);
    window.refit();
    assert!(window.bench().answers().is_empty());
}

#[test]
fn person_place_and_organisation_have_keys_of_their_own() {
    let mut window = Window::over(&[("A", "文蛤很多。\n他喜歡文蛤。")]);
    for (key, pos, class) in [(Key::O, "nt", "Dm"), (Key::P, "ns", "Nd"), (Key::N, "nr", "Nr")] {
        window.chord(Modifiers::COMMAND, Key::Num7);
        if window.listed()[0].0 != "文蛤" || window.listed().len() > 1 {
            window.ask_about("文蛤");
        }
        window.press(&[key, Key::Enter]);
        assert_eq!([window.pos(1, "文蛤"), window.class(1, "文蛤")], [pos, class]);
    }

    // The word list still calls it an organisation, but the latest answer does not.
    window.press(&[Key::T]);
    window.answer("Bi");
    window.press(&[Key::Enter]);
    assert_eq!([window.pos(1, "文蛤"), window.class(1, "文蛤")], ["n", "Bi"]);
}

#[test]
fn a_string_in_pieces_is_asked_about_as_a_word() {
    let mut window = Window::over(&[("A", "他們愛吃蒜焗蟹。\n蒜焗蟹很貴。\n這道蒜焗蟹不錯。")]);
    window.chord(Modifiers::COMMAND, Key::Num7);
    window.click("蒜焗蟹 3");
    window.expect(&["Is it a word?", "Tags that this changes: 3"]);

    window.press(&[Key::Enter]);
    assert_eq!(words(&window.bench().row(1)), "蒜焗蟹 很 貴 。");
}

#[test]
fn neither_the_list_nor_the_candidates_move_under_the_hand() {
    let mut window =
        Window::over(&[("A", "文蛤和部落格。\n稜線、直球、文蛤和魚塭。\n魚塭旁的稜線。")]);
    window.chord(Modifiers::COMMAND, Key::Num7);
    let before = window.listed();

    let mut tops = Vec::new();
    for _ in 0..3 {
        tops.push(window.harness.get_by_label_contains("save: Digits tick").rect().top());
        window.press(&[Key::Enter]);
        window.refit();
    }
    let words =
        |listed: &[(String, Question)]| listed.iter().map(|row| row.0.clone()).collect::<Vec<_>>();
    assert_eq!(words(&window.listed()[..before.len()]), words(&before));
    assert_eq!((tops[1], tops[2], window.bench().words.selected), (tops[0], tops[0], 3));
}

#[test]
fn the_first_question_keeps_its_digits_through_a_refit() {
    let mut window = Window::over(&[("A", "稜線、直球、文蛤和魚塭。\n魚塭旁的稜線。")]);
    window.chord(Modifiers::COMMAND, Key::Num7);
    let before = window.bench().words.detail.clone().unwrap();

    window.refit();
    assert!(std::rc::Rc::ptr_eq(&before, window.bench().words.detail.as_ref().unwrap()));
}

#[test]
fn an_answer_keeps_whole_a_word_that_no_lexicon_has() {
    let mut window = Window::over(&[("A", "浪菁/n/_ 很/d/_ 貴/a/_")]);
    window.ask_about("浪菁");
    window.press(&[Key::Enter]);
    let lexicon = window.bench().engine.resources.lexicon.clone();
    assert!(lexicon.user().entry(&['浪', '菁']).is_some());
}

#[test]
fn the_inspector_says_that_an_answer_ruled_the_rival_out() {
    let mut window = Window::over(&[("A", "他被保送。")]);
    window.ask_about("保送");
    window.press(&[Key::T]);
    window.answer("Hh");
    window.press(&[Key::Enter]);

    window.chord(Modifiers::COMMAND, Key::Num1);
    window.click("保送 class");
    window.expect(&["is ruled out: not in the answer about this word"]);
    assert!(!window.shows("What spoke most"));
}

#[test]
fn a_digit_answers_for_a_group_by_reviewing_one_use_and_the_group_follows() {
    let flowers = (1..=4).map(|day| format!("山上/s/_ 的/u/_ 櫻花/n/_ 開放/v/_ 了/u/_ {day}/m/_"));
    let doors = (1..=5).map(|day| format!("圖書館/n/_ 照常/d/_ 開放/v/_ 到/v/_ {day}/m/_ 點/q/_"));
    let mut window = Window::over(&[("A", &flowers.chain(doors).collect::<Vec<_>>().join("\n"))]);
    window.click("開放 class");
    window.chord(Modifiers::SHIFT, Key::G);
    window.expect(&["9 uses to answer for", "group of 5", "group of 4"]);

    window.press(&[Key::T]);
    window.answer("Hc");
    window.press(&[Key::T]);
    window.answer("Ib");
    let classes: Vec<String> = (0..9).map(|row| window.class(row, "開放")).collect();
    assert_eq!(classes, [vec!["Ib"; 4], vec!["Hc"; 5]].concat());
    let reviewed = |window: &mut Window| {
        (0..9).filter(|&row| window.bench().row(row).has_truth(Layer::SEM)).count()
    };
    assert_eq!(reviewed(&mut window), 2);

    // An open group is reviewed use by use.
    window.press(&[Key::ArrowRight, Key::ArrowDown, Key::Enter, Key::Num1]);
    assert_eq!(
        (reviewed(&mut window), window.bench().grouped.as_ref().unwrap().opened),
        (4, Some(3))
    );
    window.chord(Modifiers::COMMAND, Key::Z);
    assert_eq!(reviewed(&mut window), 3);
}
