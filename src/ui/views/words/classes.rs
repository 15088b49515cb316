//! Asking which classes a word can have, whether it is a name, and whether it is a word at all.

use egui::{Key, Label, RichText, Ui};

use super::{act, heading, is_skipped, takes_letter};
use crate::corpus::{TagId, Target};
use crate::learning::Table;
use crate::learning::questions::Question;
use crate::learning::word_row::{Place, Row};
use crate::tagging::{Candidate, NameKind};
use crate::text::Script;
use crate::ui::command::DIGITS;
use crate::ui::dialogs::Picker;
use crate::ui::figure::{self, Caption};
use crate::ui::request::{Request, Scene};
use crate::ui::strings::{count, tr, trf};
use crate::ui::theme::Palette;
use crate::ui::widgets::{self, presses};
use crate::ui::{kit, labels};
use crate::workbench::{Cursor, WordAction, WordDetail};

/// From this width, the uses stand beside the bars and not under them.
const ROOM_FOR_TWO_COLUMNS: f32 = 700.0;

pub fn show(ui: &mut Ui, scene: &mut Scene<'_>, detail: &WordDetail) {
    take_keys(ui, scene, detail);
    let row = &detail.row;
    heading(ui, &row.word);
    ui.add(Label::new(RichText::new(counts(scene, row)).small().weak()).truncate());

    ui.add_space(kit::GAP);
    kit::title(
        ui,
        match row.asking.question {
            Question::Class | Question::Senses => tr("Which classes can it have?"),
            Question::Name => tr("Is it a name?"),
            Question::Word => tr("Is it a word?"),
        },
    );
    answer(ui, scene, row);

    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        if ui.available_width() >= ROOM_FOR_TWO_COLUMNS {
            ui.columns(2, |columns| {
                candidates(&mut columns[0], scene, detail);
                in_the_text(&mut columns[1], scene, row);
            });
        } else {
            candidates(ui, scene, detail);
            in_the_text(ui, scene, row);
        }

        kit::section(ui, tr("If it is not a word as it stands, everywhere:"));
        ui.horizontal_wrapped(|ui| recutting(ui, scene, row));
        ui.add_space(kit::GAP);
        let first = row
            .places
            .first()
            .and_then(|place| scene.bench.project.store.sentence(place.key).ok()?);
        let script = first.and_then(|sentence| Script::of(&sentence.text)).unwrap_or_default();
        widgets::word_facts(ui, scene, &row.word, script);
    });
}

fn name_keys(scene: &Scene<'_>) -> Vec<(Key, NameKind, &'static str)> {
    let all = [
        (Key::N, NameKind::Person, tr("N: person")),
        (Key::P, NameKind::Place, tr("P: place")),
        (Key::O, NameKind::Organisation, tr("O: organisation")),
    ];
    let names = scene.bench.engine.resources.grown(scene.bench.grown).names;
    all.into_iter().filter(|key| names.iter().any(|name| name.kind == key.1)).collect()
}

fn digit_classes(detail: &WordDetail) -> impl Iterator<Item = (Key, TagId)> {
    DIGITS.into_iter().zip(detail.ballot.candidates.iter().filter_map(|candidate| candidate.tag))
}

fn take_keys(ui: &Ui, scene: &mut Scene<'_>, detail: &WordDetail) {
    for (_, class) in digit_classes(detail).filter(|(key, _)| presses(ui, *key) % 2 == 1) {
        act(scene, WordAction::Tick(class));
    }
    for (_, kind, _) in name_keys(scene).into_iter().filter(|name| presses(ui, name.0) % 2 == 1) {
        act(scene, WordAction::TickName(kind));
    }
    if takes_letter(ui, Key::T) {
        scene.open(Picker::for_answer(scene.bench.grown_set(), &detail.row.word));
    }

    if presses(ui, Key::Enter) > 0 {
        act(scene, WordAction::Answer);
    }
    if is_skipped(ui) {
        act(scene, WordAction::NotKnown);
    }

    if presses(ui, Key::L) > 0 {
        act(scene, WordAction::Add(detail.row.word.to_string()));
    }
    for (key, step) in [(Key::J, 1), (Key::B, -1)] {
        if presses(ui, key) > 0
            && let Some(word) = joined(scene, &detail.row, step)
        {
            act(scene, WordAction::Add(word));
        }
    }
}

fn counts(scene: &Scene<'_>, row: &Row) -> String {
    let corpora = scene.bench.words.census.iter().flat_map(|census| &census.corpora);
    let in_corpus = |(place, name)| format!("{name} {}", count(row.count(Some(place))));
    let counts: Vec<String> = corpora.enumerate().map(in_corpus).collect();
    let source = if row.is_new { tr("new") } else { tr(row.entry.basis.into()) };
    format!("{}  ·  {source}", counts.join(", "))
}

/// What Enter will say, and how many tags that will change.
fn answer(ui: &mut Ui, scene: &mut Scene<'_>, row: &Row) {
    let ticked = &scene.bench.words.ticked;
    let name =
        |&class: &TagId| labels::full(&scene.bench.project.schema, scene.bench.grown_set(), class);
    let classes = ticked.iter().map(name).collect::<Vec<_>>().join(", ");
    let label = match row.asking.question {
        Question::Word => trf("Enter: it is a word, and can be {}", &[&classes]),
        _ => trf("Enter: it can be {}", &[&classes]),
    };

    let changed = scene.bench.changed_by_ticks();
    let is_unused = |&class: &TagId| row.usage.suggested.count(class) == 0.0;
    let effect = match ticked.len() > 1 && ticked.iter().any(is_unused) {
        true => trf("Tags that this changes: {} or more", &[&count(changed)]),
        false => trf("Tags that this changes: {}", &[&count(changed)]),
    };

    ui.scope(|ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
        if kit::primary(ui, &label).clicked() {
            act(scene, WordAction::Answer);
        }
        let palette = Palette::of(ui);
        ui.colored_label(if changed > 0 { palette.vermilion } else { palette.pencil }, effect);
    });

    ui.horizontal_wrapped(|ui| {
        for (_, kind, label) in name_keys(scene) {
            if ui.button(label).clicked() {
                act(scene, WordAction::TickName(kind));
            }
        }
        if ui.button(tr("T: another class…")).clicked() {
            scene.open(Picker::for_answer(scene.bench.grown_set(), &row.word));
        }
        if ui.button(tr("G: its uses")).clicked() {
            act(scene, WordAction::ShowGroups(true));
        }
        let is_about_cut = row.asking.question == Question::Word;
        if ui
            .button(if is_about_cut { tr("?: no, or not sure") } else { tr("?: I do not know") })
            .clicked()
        {
            act(scene, WordAction::NotKnown);
        }
    });
}

fn candidates(ui: &mut Ui, scene: &mut Scene<'_>, detail: &WordDetail) {
    let caption = |candidate: &Candidate| {
        let Some(class) = candidate.tag else { return Caption::default() };
        let is_current = scene.bench.words.ticked.contains(&class);
        let rank = digit_classes(detail).position(|digit| digit.1 == class);

        let mut name =
            labels::beside_code(&scene.bench.project.schema, scene.bench.grown_set(), class);
        let usage = &detail.row.usage;
        match (usage.suggested.count(class) + usage.reviewed.count(class)) as usize {
            0 => {}
            uses => name += &format!("  ×{}", count(uses)),
        }
        Caption {
            key: rank.map_or(String::new(), |rank| (rank + 1).to_string()),
            name: if is_current { format!("{name}  ✓") } else { name },
            is_current,
            is_kept: true,
        }
    };

    let bars =
        figure::bars(&detail.ballot, caption, ui.available_width() - kit::GAP, Palette::of(ui));
    let title = tr("Digits tick. × counts the uses that have it now");
    let clicked = bars.show(ui, scene, title, || Table::of_ballot("", &detail.ballot));
    if let Some(class) = clicked.and_then(|index| detail.ballot.candidates[index].tag) {
        act(scene, WordAction::Tick(class));
    }
}

fn in_the_text(ui: &mut Ui, scene: &mut Scene<'_>, row: &Row) {
    kit::section(ui, tr("In the text"));
    for &Place { key, at, .. } in &row.places {
        let cursor = Cursor { key, target: Target::new(at, scene.bench.grown) };
        let span = at..at + row.word.chars().count();
        if widgets::excerpt(ui, scene, cursor, span, "", false).clicked() {
            scene.requests.push(Request::Jump(cursor));
        }
    }
}

/// The word together with its commonest neighbour on one side, among the contexts shown.
fn joined(scene: &Scene<'_>, row: &Row, step: isize) -> Option<String> {
    let join = |place: &Place| {
        let sentence = scene.bench.project.store.sentence(place.key).ok()??;
        let own = place.at..place.at + row.word.chars().count();
        let other =
            sentence.token_at(if step < 0 { own.start.checked_sub(1)? } else { own.end })?;
        Some(sentence.slice(own.start.min(other.start)..own.end.max(other.end)))
            .filter(|word| word.chars().all(char::is_alphanumeric))
    };
    let found: Vec<String> = row.places.iter().filter_map(join).collect();
    found
        .iter()
        .rev()
        .max_by_key(|word| found.iter().filter(|other| other == word).count())
        .cloned()
}

fn recutting(ui: &mut Ui, scene: &mut Scene<'_>, row: &Row) {
    if row.is_new && ui.button(trf("L: make {} a word", &[&row.word])).clicked() {
        act(scene, WordAction::Add(row.word.to_string()));
    }
    for (key, step) in [("B", -1), ("J", 1)] {
        if let Some(word) = joined(scene, row, step)
            && ui.button(format!("{key}: {word}")).on_hover_text(tr("Join")).clicked()
        {
            act(scene, WordAction::Add(word));
        }
    }

    for (length, (byte, _)) in
        row.word.char_indices().enumerate().skip(1).take(8).filter(|_| !row.is_in_pieces)
    {
        let key =
            if row.word.chars().count() == 2 { "S: ".to_owned() } else { format!("S {length}: ") };
        if ui
            .button(format!("{key}{}｜{}", &row.word[..byte], &row.word[byte..]))
            .on_hover_text(tr("Split"))
            .clicked()
        {
            act(scene, WordAction::Split(length));
        }
    }
}
