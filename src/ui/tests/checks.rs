//! A round's checks, and the one estimate that they give.

use egui::{Key, Modifiers};

use super::Window;
use crate::project::Project;
use crate::workbench::Workbench;

/// Corpus B has 8 tags that an answer has changed, and 8 others. The cursor is on the first check.
fn checking() -> Window {
    let text: Vec<String> =
        (0..8).map(|number| format!("部落格{number}\n音樂{number}的")).collect();
    let mut window = Window::over(&[("A", "貓/n/Bi"), ("B", &text.join("\n")), ("C", "天空")]);
    window.chord(Modifiers::COMMAND, Key::Num4);
    window.click("Answer words");
    window.click("部落格 8");
    window.press(&[Key::T]);
    window.answer("Bi");
    window.press(&[Key::Enter]);
    window.refit();
    window.expect(&["Words answered in this round: 1. Tags changed: 8 in B."]);

    window.chord(Modifiers::COMMAND, Key::Num4);
    window.click("Check a random sample");
    window.expect(&["Check 1 of 16"]);
    window
}

#[test]
fn a_round_ends_in_a_verdict_that_is_kept_and_belongs_to_its_corpus() {
    let mut window = checking();
    window.press(&[Key::Space; 16]);
    window.expect(&[
        "better",
        "8 were mended and 0 broken",
        "That is +50.0 points",
        "From 16 checks",
    ]);

    window.click("Go on to C");
    assert!(!window.shows("mended") && !window.shows("From 16 checks"));

    let Window { harness, folder } = window;
    drop(harness);
    let bench = Workbench::open(Project::open(&folder.path().join("test.zhupi"), "mei").unwrap());
    assert_eq!(bench.unwrap().sample("B").unwrap().estimate().changed.paired.mended, 8);
}

#[test]
fn the_estimate_follows_a_later_correction_a_split_and_every_undo() {
    let mut window = checking();
    window.press(&[Key::Space; 16]);
    let right = |window: &mut Window| {
        let estimate = window.bench().sample("B").unwrap().estimate();
        (estimate.left.right + estimate.changed.right, estimate.checked())
    };
    assert_eq!(right(&mut window), (16, 16));

    window.press(&[Key::Escape, Key::Home, Key::T]);
    window.answer("Hk");
    window.press(&[Key::ArrowDown, Key::S]);
    assert_eq!(right(&mut window), (14, 16));

    for _ in 0..18 {
        window.chord(Modifiers::COMMAND, Key::Z);
    }
    assert_eq!(right(&mut window), (0, 0));
    window.chord(Modifiers::COMMAND, Key::Num4);
    window.expect(&["Check the 16 that are left"]);
    assert!(!window.shows("are right"));
}

#[test]
fn skipped_words_are_reported_with_what_they_leave_open() {
    let mut window = checking();
    window.press(&[Key::Space; 4]);
    window.press(&[Key::N; 12]);
    window.expect(&["25%–100%", "4 words were checked and 12 skipped", "too few checked to tell"]);

    window.click("Go back to the skipped words");
    window.expect(&["Check 5 of 16"]);
}
