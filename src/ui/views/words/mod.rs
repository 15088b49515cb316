//! The Words view: the words worth asking about, and beside them the question about the one in hand.

mod classes;
mod groups;

use egui::{Key, RichText, Ui};
use strum::VariantArray;

use crate::corpus::TagId;
use crate::lexicon::readings;
use crate::tagging::semantic::Basis;
use crate::ui::command::{Command, ViewId, control};
use crate::ui::request::{Request, Scene};
use crate::ui::strings::{count, tr};
use crate::ui::table::{Cell, Column, Sorting, Table, Width};
use crate::ui::theme::Palette;
use crate::ui::view::{Listing, View};
use crate::ui::widgets::{self, choice, command_button, field, or_none, presses};
use crate::ui::{fonts, kit, labels};
use crate::workbench::{Action, WordAction, WordOrder, Workbench};

pub const VIEW: Listing = Listing::of::<Words>(ViewId::WORDS, &[control(Key::Num7)]);

const ROWS_IN_A_PAGE: usize = 10;
const BASES: [Basis; 5] =
    [Basis::Answer, Basis::Accepted, Basis::Thesaurus, Basis::Starter, Basis::Guess];
/// The columns whose heads sort the list.
const SORTS: [(usize, WordOrder); 3] =
    [(2, WordOrder::Count), (3, WordOrder::Worth), (5, WordOrder::Class)];
/// The list's share of the window, and the width from which it has room for each word's classes.
const LIST_SHARE: f32 = 0.42;
const WIDE_LIST: f32 = 440.0;

#[derive(Default)]
struct Words {
    has_asked_for_count: bool,
    /// The row that the list last scrolled to.
    followed: usize,
    groups: groups::Groups,
    /// Whether the Split key has just been pressed.
    is_asked_to_split: bool,
    /// The word for which a digit is awaited, to say where to split it.
    splitting: Option<u64>,
}

fn act(scene: &mut Scene<'_>, action: WordAction) {
    scene.act(Action::Words(action));
}

/// Whether a letter was pressed. It must not land in a field that it opens.
fn takes_letter(ui: &Ui, key: Key) -> bool {
    let is_pressed = presses(ui, key) > 0;
    if is_pressed {
        ui.input_mut(|input| input.events.retain(|event| !matches!(event, egui::Event::Text(_))));
    }
    is_pressed
}

fn is_skipped(ui: &Ui) -> bool {
    presses(ui, Key::Questionmark) + presses(ui, Key::Slash) > 0
}

impl View for Words {
    fn enter(&mut self) {
        self.has_asked_for_count = false;
    }

    fn begin_split(&mut self) -> bool {
        self.is_asked_to_split = true;
        true
    }

    fn digit(&self, rank: usize) -> Option<Request> {
        self.splitting.map(|_| Request::Act(Action::Words(WordAction::Split(rank + 1))))
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        if scene.bench.grouped.as_ref().is_some_and(|grouped| grouped.is_alone) {
            self.is_asked_to_split = false;
            return kit::page(ui, |ui| self.groups.show(ui, scene));
        }
        if !std::mem::replace(&mut self.has_asked_for_count, true) {
            act(scene, WordAction::Count);
        } else if scene.bench.words.wants_groups {
            act(scene, WordAction::ShowGroups(true));
        }
        self.take_keys(ui, scene);

        kit::toolbar(ui, "word listing", |ui| controls(ui, scene));
        egui::Panel::bottom("word standing").show(ui, |ui| match self.splitting {
            Some(_) => drop(ui.colored_label(
                Palette::of(ui).accent,
                tr("Press the number of characters to keep before the split."),
            )),
            None => standing(ui, scene),
        });

        let list = egui::Panel::left("word list").exact_size(ui.available_width() * LIST_SHARE);
        list.resizable(false).show(ui, |ui| self.list(ui, scene));
        kit::page(ui, |ui| match scene.bench.words.detail.clone() {
            Some(_) if scene.bench.grouped.is_some() => self.groups.show(ui, scene),
            Some(detail) if !scene.bench.words.wants_groups => classes::show(ui, scene, &detail),
            _ => {}
        });
    }
}

impl Words {
    fn take_keys(&mut self, ui: &Ui, scene: &mut Scene<'_>) {
        let is_asked_to_split = std::mem::take(&mut self.is_asked_to_split);
        let Some(detail) = scene.bench.words.detail.clone() else { return };
        self.splitting.take_if(|word| detail.row.key != *word);
        match detail.row.word.chars().count() {
            2 if is_asked_to_split => act(scene, WordAction::Split(1)),
            3.. if is_asked_to_split => self.splitting = self.splitting.xor(Some(detail.row.key)),
            _ => {}
        }

        // Among groups, the arrows are theirs.
        let has_groups = scene.bench.grouped.is_some();
        let steps = |arrow, page| {
            ROWS_IN_A_PAGE * presses(ui, page) + if has_groups { 0 } else { presses(ui, arrow) }
        };
        let down = steps(Key::ArrowDown, Key::PageDown);
        let up = steps(Key::ArrowUp, Key::PageUp);
        if down != up {
            act(scene, WordAction::Select((scene.bench.words.selected + down).saturating_sub(up)));
        }
        if presses(ui, Key::G) > 0 {
            act(scene, WordAction::ShowGroups(!has_groups));
        }
    }

    fn list(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let words = &scene.bench.words;
        ui.add_space(kit::GAP / 2.0);
        if words.rows.is_empty() {
            let is_counted = words.census.is_some();
            ui.weak(if is_counted {
                tr("There are no such words.")
            } else {
                tr("Counting the words…")
            });
            return;
        }

        let mut columns = vec![
            Column::left("", Width::Points(20.0)),
            Column::left(tr("word"), Width::Parts(1.0)),
            Column::right(tr("uses"), Width::Points(50.0)),
            Column::right(tr("likely wrong"), Width::Points(92.0)),
        ];
        if ui.available_width() > WIDE_LIST {
            columns.push(Column::left(tr("question"), Width::Points(92.0)));
            columns.push(Column::left(tr("class"), Width::Parts(1.3)));
        }

        let sorted = SORTS.iter().find(|sort| sort.1 == words.listing.order);
        let table = Table {
            name: "words",
            columns,
            rows: words.rows.len(),
            selected: Some(words.selected),
            follows: std::mem::replace(&mut self.followed, words.selected) != words.selected,
            sorting: sorted
                .map(|&(column, order)| Sorting { column, is_falling: order != WordOrder::Class }),
            ..Table::default()
        };
        let palette = Palette::of(ui);
        let clicked = table.show(ui, |index| row(scene.bench, index, palette));

        if let Some(&(_, order)) = SORTS.iter().find(|sort| Some(sort.0) == clicked.head) {
            let mut listing = scene.bench.words.listing.clone();
            listing.order = order;
            act(scene, WordAction::List(listing));
        }
        if let Some(index) = clicked.row {
            act(scene, WordAction::Select(index));
        }
    }
}

fn controls(ui: &mut Ui, scene: &mut Scene<'_>) {
    widgets::corpus_choice(ui, scene);
    widgets::grown_choice(ui, scene);
    let mut listing = scene.bench.words.listing.clone();
    choice(
        ui,
        tr("Sort"),
        &mut listing.order,
        WordOrder::VARIANTS.iter().map(|&order| (order, tr(order.into()).to_owned())),
    );
    choice(
        ui,
        tr("any source"),
        &mut listing.basis,
        or_none(tr("any source"), BASES.map(|basis| (basis, tr(basis.into()).to_owned()))),
    );
    if field(ui, &mut listing.sought, tr("Part of a word, or a class"), 190.0).lost_focus() {
        // The Enter that ends the typing is no answer.
        ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter));
    }
    if listing != scene.bench.words.listing {
        act(scene, WordAction::List(listing));
    }

    if ui.button("CSV").clicked()
        && let Some(census) = &scene.bench.words.census
    {
        let table = census.table(
            &scene.bench.engine,
            &scene.bench.words.rows,
            scene.bench.corpus_of_words(),
        );
        widgets::save_csv(&table, scene);
    }
    command_button(ui, scene, tr("Export the answers…"), Command::ExportAnswers);
    if scene.bench.words.is_partial {
        ui.weak(tr("These counts are of the start of each corpus. The rest is being counted."));
    }
}

fn standing(ui: &mut Ui, scene: &mut Scene<'_>) {
    ui.add_space(kit::GAP / 2.0);
    let Some(corpus) = scene.bench.growing() else { return };
    let standing = scene.bench.standing(scene.bench.outline.corpus.as_deref());

    // One line, so that the list above it never moves.
    ui.horizontal(|ui| {
        if standing.is_some_and(|standing| standing.should_stop_answering()) {
            command_button(ui, scene, tr("Go on with the round"), Command::View(ViewId::INDUCTION));
        }
        let said =
            [super::gain::changes(scene.bench, &corpus), standing.map(super::guide::prospect)];
        let said: Vec<String> = said.into_iter().flatten().collect();
        ui.add(egui::Label::new(said.join("  ")).truncate());
    });
}

fn row(bench: &Workbench, index: usize, palette: Palette) -> (String, Vec<Cell>) {
    let words = &bench.words;
    let Some(row) = words.census.as_ref().map(|census| &census.rows[words.rows[index]]) else {
        return Default::default();
    };
    let corpus = bench.corpus_of_words();
    let answer = bench.answers().get(row.key);
    let mark = match answer {
        Some(answer) if answer.classes.is_empty() => "?",
        Some(_) => "✓",
        None if words.is_joined(row) || row.count(None) == 0 => "–",
        None => "",
    };

    let name = |&class: &TagId| labels::short(&bench.project.schema, bench.grown_set(), class);
    let classes = row.asking.classes.iter().map(name).collect::<Vec<_>>().join(", ");
    let uses = count(row.count(corpus));
    let question = tr(row.asking.question.into());
    let worth = match row.worth(corpus) {
        0.0 => String::new(),
        ..0.5 => "<1".to_owned(),
        worth => count(worth.round() as usize),
    };

    let cells = vec![
        Cell::new(mark).color(palette.vermilion),
        Cell::text(&row.word),
        Cell::new(&uses).color(palette.pencil),
        Cell::new(worth),
        Cell::new(question).color(palette.pencil),
        Cell::new(&classes),
    ];
    (format!("{} {uses} {classes}: {question}", row.word), cells)
}

/// The word and its usual reading, on one line whatever its length, so that nothing below it shifts.
fn heading(ui: &mut Ui, word: &str) {
    ui.horizontal(|ui| {
        ui.label(RichText::new(word).font(fonts::for_text(word, kit::HEADLINE)));
        if let Some(usual) = readings::of(word).first() {
            ui.add(egui::Label::new(widgets::reading_line(usual)).truncate());
        }
    });
}
