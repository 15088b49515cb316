//! One row a word, and beside it what is needed to say which classes the word can have.

use egui::{Align2, FontId, Key, RichText, Sense, Ui, WidgetInfo, pos2, vec2};
use strum::VariantArray;

use crate::corpus::{Layer, SetId, TagId, Target};
use crate::learning::Table;
use crate::learning::census::{Place, Row};
use crate::tagging::Candidate;
use crate::tagging::semantic::Basis;
use crate::text::Script;
use crate::ui::command::{Command, DIGITS, ViewId, control};
use crate::ui::dialogs::Picker;
use crate::ui::figure::{self, Caption};
use crate::ui::kit::{self, section};
use crate::ui::labels;
use crate::ui::request::{Request, Scene};
use crate::ui::strings::{count, tr, trf};
use crate::ui::theme::Palette;
use crate::ui::view::{Listing, View};
use crate::ui::widgets::{self, choice, command_button, field, or_none, presses};
use crate::workbench::{Action, Cursor, WordAction, WordDetail, WordOrder};

pub const VIEW: Listing = Listing::of::<Words>(ViewId::WORDS, &[control(Key::Num7)]);

const ROWS_IN_A_PAGE: usize = 10;
const BASES: [Basis; 5] =
    [Basis::Answer, Basis::Accepted, Basis::Thesaurus, Basis::Starter, Basis::Guess];
/// Where each column starts, as a share of the list's width: the word, its count, its classes, how sure, the source.
const COLUMNS: [f32; 5] = [0.05, 0.27, 0.4, 0.67, 0.81];

#[derive(Default)]
struct Words {
    has_asked_for_count: bool,
    /// The row that the list last scrolled to.
    followed: usize,
    /// Whether the Split key has just been pressed.
    is_asked_to_split: bool,
    /// The word for which a digit is awaited, to say where to split it.
    splitting: Option<u64>,
}

fn act(scene: &mut Scene<'_>, action: WordAction) {
    scene.act(Action::Words(action));
}

impl View for Words {
    fn enter(&mut self) {
        self.has_asked_for_count = false;
    }

    fn begin_split(&mut self) -> bool {
        self.is_asked_to_split = true;
        true
    }

    fn digit(&self, rank: usize) -> Option<crate::ui::request::Request> {
        self.splitting
            .map(|_| crate::ui::request::Request::Act(Action::Words(WordAction::Split(rank + 1))))
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        if !std::mem::replace(&mut self.has_asked_for_count, true) {
            act(scene, WordAction::Count);
        }
        let detail = scene.bench.words.detail.clone();
        self.splitting.take_if(|word| detail.as_ref().is_none_or(|detail| detail.row.key != *word));
        if let Some(detail) = &detail {
            match (std::mem::take(&mut self.is_asked_to_split), detail.row.word.chars().count()) {
                (true, 2) => act(scene, WordAction::Split(1)),
                (true, 3..) => self.splitting = self.splitting.xor(Some(detail.row.key)),
                _ => {}
            }
            take_keys(ui, scene, detail);
        }

        egui::Panel::top("word listing").show(ui, |ui| {
            ui.add_space(6.0);
            ui.horizontal_wrapped(|ui| controls(ui, scene));
            ui.add_space(4.0);
        });
        egui::Panel::bottom("word standing").show(ui, |ui| match self.splitting {
            Some(_) => drop(ui.colored_label(
                Palette::of(ui).accent,
                tr("Press the number of characters to keep before the split."),
            )),
            None => standing(ui, scene),
        });
        widgets::right_panel(ui, "word", ui.available_width()).show(ui, |ui| {
            // Or the panel would shrink while the words are being counted.
            ui.take_available_width();
            if let Some(detail) = &detail {
                egui::ScrollArea::vertical()
                    .auto_shrink(false)
                    .show(ui, |ui| entry(ui, scene, detail));
            }
        });
        kit::page(ui, |ui| self.list(ui, scene));
    }
}

impl Words {
    fn list(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let words = &scene.bench.words;
        if words.rows.is_empty() {
            ui.weak(if words.census.is_some() {
                tr("There are no such words.")
            } else {
                tr("Counting the words…")
            });
            return;
        }

        let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 18.0), Sense::hover());
        for (start, name) in COLUMNS.into_iter().zip([
            tr("word"),
            tr("times"),
            tr("class"),
            tr("sure"),
            tr("source"),
        ]) {
            let place = pos2(rect.left() + rect.width() * start, rect.center().y);
            ui.painter().text(
                place,
                Align2::LEFT_CENTER,
                name,
                FontId::proportional(12.0),
                Palette::of(ui).pencil,
            );
        }

        let followed = (std::mem::replace(&mut self.followed, words.selected) != words.selected)
            .then_some(words.selected);
        widgets::rows_following(ui, "words", words.rows.len(), followed, |ui, index| {
            row(ui, scene, index)
        });
    }
}

fn digit_classes(detail: &WordDetail) -> impl Iterator<Item = (Key, TagId)> {
    DIGITS.into_iter().zip(detail.ballot.candidates.iter().filter_map(|candidate| candidate.tag))
}

fn take_keys(ui: &Ui, scene: &mut Scene<'_>, detail: &WordDetail) {
    let selected = scene.bench.words.selected;
    let down = presses(ui, Key::ArrowDown) + ROWS_IN_A_PAGE * presses(ui, Key::PageDown);
    let up = presses(ui, Key::ArrowUp) + ROWS_IN_A_PAGE * presses(ui, Key::PageUp);
    if down != up {
        act(scene, WordAction::Select((selected + down).saturating_sub(up)));
    }

    for (_, class) in digit_classes(detail).filter(|(key, _)| presses(ui, *key) % 2 == 1) {
        act(scene, WordAction::Tick(class));
    }
    if presses(ui, Key::Enter) > 0 {
        act(scene, WordAction::Answer);
    }

    if presses(ui, Key::Questionmark) + presses(ui, Key::Slash) > 0 {
        act(scene, WordAction::NotKnown);
    }
    if presses(ui, Key::T) > 0 {
        // The letter must not land in the picker's field.
        ui.input_mut(|input| input.events.retain(|event| !matches!(event, egui::Event::Text(_))));
        scene.open(Picker::for_answer(&detail.row.word));
    }

    if presses(ui, Key::L) > 0 {
        act(scene, WordAction::Add(detail.row.word.to_string()));
        act(scene, WordAction::Select(selected + 1));
    }
    for (key, step) in [(Key::J, 1), (Key::B, -1)] {
        if presses(ui, key) > 0
            && let Some(word) = joined(scene, &detail.row, step)
        {
            act(scene, WordAction::Add(word));
        }
    }
}

fn controls(ui: &mut Ui, scene: &mut Scene<'_>) {
    widgets::corpus_choice(ui, scene);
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
    field(ui, &mut listing.sought, tr("Part of a word, or a class"), 190.0);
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
    ui.add_space(4.0);
    ui.horizontal_wrapped(|ui| {
        if let Some(standing) = scene.bench.standing(scene.bench.outline.corpus.as_deref()) {
            ui.strong(trf(
                "{} answers settle {} of {} words.",
                &[&standing.answers, &count(standing.settled), &count(standing.words)],
            ));
            if standing.should_stop_answering() {
                command_button(
                    ui,
                    scene,
                    tr("More answers will gain little. Go on with the round"),
                    Command::View(ViewId::INDUCTION),
                );
            }
        }
        ui.weak(tr("Digits tick  ·  Enter answers  ·  ? does not know  ·  T finds another class"));
    });
}

fn row(ui: &mut Ui, scene: &mut Scene<'_>, index: usize) {
    let (bench, palette) = (&*scene.bench, Palette::of(ui));
    let Some(row) = bench.words.census.as_ref().map(|census| &census.rows[bench.words.rows[index]])
    else {
        return;
    };
    let name = |&class: &TagId| labels::short(&bench.project.schema, SetId::CLASSES, class);

    let answer = bench.project.answers.get(row.key);
    let source =
        if row.is_new && answer.is_none() { tr("new") } else { tr(row.entry.basis.into()) };
    let cells = [
        row.word.to_string(),
        count(row.count(bench.corpus_of_words())),
        row.entry.classes.iter().map(name).collect::<Vec<_>>().join(", "),
        format!("{:.0}%", row.entry.confidence * 100.0),
        source.to_owned(),
    ];

    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 28.0), Sense::CLICK);
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Button, true, cells.join(" ")));
    if index == bench.words.selected || response.hovered() {
        ui.painter().rect_filled(
            rect,
            3.0,
            palette.selection.gamma_multiply(if index == bench.words.selected { 1.0 } else { 0.4 }),
        );
    }

    let mark = answer.map_or("", |answer| if answer.classes.is_empty() { "?" } else { "✓" });
    ui.painter().text(
        rect.left_center() + vec2(4.0, 0.0),
        Align2::LEFT_CENTER,
        mark,
        FontId::proportional(14.0),
        palette.vermilion,
    );
    for (column, text) in cells.into_iter().enumerate() {
        let edge = |column: usize| rect.left() + rect.width() * COLUMNS.get(column).unwrap_or(&1.0);
        let (size, color) = if column == 0 {
            (18.0, palette.ink)
        } else {
            (13.0, if column == 2 { palette.ink } else { palette.pencil })
        };

        let mut job =
            egui::text::LayoutJob::simple_singleline(text, FontId::proportional(size), color);
        job.wrap =
            egui::text::TextWrapping::truncate_at_width(edge(column + 1) - edge(column) - 6.0);
        let galley = ui.painter().layout_job(job);
        ui.painter().galley(
            pos2(edge(column), rect.center().y - galley.size().y / 2.0),
            galley,
            color,
        );
    }

    if response.clicked() {
        act(scene, WordAction::Select(index));
    }
}

fn entry(ui: &mut Ui, scene: &mut Scene<'_>, detail: &WordDetail) {
    let row = &detail.row;
    let corpora =
        scene.bench.words.census.iter().flat_map(|census| census.corpora.iter().enumerate());
    let counts: Vec<String> =
        corpora.map(|(place, name)| format!("{name} {}", count(row.count(Some(place))))).collect();

    ui.add_space(6.0);
    ui.horizontal_wrapped(|ui| {
        ui.label(RichText::new(row.word.as_str()).size(26.0));
        ui.weak(format!(
            "{}  ·  {}",
            counts.join(", "),
            trf("{} unreviewed", &[&count(row.open(None))])
        ));
    });
    let first = row
        .places
        .first()
        .and_then(|place| scene.bench.project.store.sentence(place.key).ok().flatten());
    widgets::word_facts(
        ui,
        scene,
        &row.word,
        first.and_then(|sentence| Script::of(&sentence.text)).unwrap_or_default(),
    );

    classes(ui, scene, detail);
    section(ui, tr("In the text"));
    for &Place { key, at, .. } in &row.places {
        let cursor = Cursor { key, target: Target::new(at, Layer::SEM) };
        if widgets::excerpt(ui, scene, cursor, at..at + row.word.chars().count(), "", false)
            .clicked()
        {
            scene.requests.push(Request::Jump(cursor));
        }
    }

    section(ui, tr("If it is not a word as it stands, everywhere:"));
    ui.horizontal_wrapped(|ui| recutting(ui, scene, row));
}

fn classes(ui: &mut Ui, scene: &mut Scene<'_>, detail: &WordDetail) {
    let (schema, ticked) = (&scene.bench.project.schema, &scene.bench.words.ticked);
    let caption = |candidate: &Candidate| {
        let is_current = candidate.tag.is_some_and(|class| ticked.contains(&class));
        let rank = digit_classes(detail).position(|(_, class)| Some(class) == candidate.tag);
        let name = candidate
            .tag
            .map(|class| labels::beside_code(schema, SetId::CLASSES, class))
            .unwrap_or_default();
        Caption {
            key: rank.map_or(String::new(), |rank| (rank + 1).to_string()),
            name: if is_current { format!("✓ {name}") } else { name },
            is_current,
            is_kept: false,
        }
    };

    let bars = figure::bars(&detail.ballot, caption, ui.available_width() - 8.0, Palette::of(ui));
    let answer = trf(
        "Enter: it can be {}",
        &[&ticked
            .iter()
            .map(|&class| labels::full(&scene.bench.project.schema, SetId::CLASSES, class))
            .collect::<Vec<_>>()
            .join(", ")],
    );

    let clicked = bars
        .show(ui, scene, tr("Which classes can it have?"), || Table::of_ballot("", &detail.ballot));
    if let Some(class) = clicked.and_then(|index| detail.ballot.candidates[index].tag) {
        act(scene, WordAction::Tick(class));
    }
    let voters: Vec<String> = detail
        .ballot
        .strongest_voters(4)
        .iter()
        .map(|(voter, margin)| format!("{}\u{a0}{margin:+.1}", tr(&voter.name)))
        .collect();
    ui.label(RichText::new(voters.join("  ·  ")).small().weak());

    ui.horizontal_wrapped(|ui| {
        if ui.add(egui::Button::new(answer).selected(true)).clicked() {
            act(scene, WordAction::Answer);
        }
        if ui.button(tr("?: I do not know")).clicked() {
            act(scene, WordAction::NotKnown);
        }
        if ui.button(tr("T: another class…")).clicked() {
            scene.open(Picker::for_answer(&detail.row.word));
        }
    });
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
