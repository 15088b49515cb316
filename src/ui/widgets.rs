//! Small pieces that several panels share.

use egui::text::{CCursor, CCursorRange};
use egui::{Button, ComboBox, Response, RichText, TextEdit, Ui};

use super::command::Command;
use super::dialogs::Files;
use super::request::{Request, Scene};
use super::strings::{tag_name, tr, trf};
use super::theme::Palette;
use super::{fonts, kit};
use crate::corpus::{Schema, SetId, TagId, TagSet};
use crate::learning::Table;
use crate::lexicon::readings::{self, Reading};
use crate::workbench::Cursor;

/// A button with a short label, whose tooltip is the command's own label and keys.
pub fn command_button(ui: &mut Ui, scene: &mut Scene<'_>, text: &str, command: Command) {
    let tooltip = command
        .entry(scene.commands)
        .map(|entry| format!("{}   {}", tr(entry.label), entry.keys_text()))
        .unwrap_or_default();
    if ui.button(text).on_hover_text(tooltip).clicked() {
        scene.run(command);
    }
}

pub fn menu_item(ui: &mut Ui, scene: &mut Scene<'_>, command: Command) {
    if let Some(entry) = command.entry(scene.commands)
        && ui.add(Button::new(tr(entry.label)).shortcut_text(entry.keys_text())).clicked()
    {
        scene.run(command);
    }
}

/// A panel at the right, which leaves the middle at least half of a narrow window.
pub fn right_panel(ui: &Ui, name: &'static str, width: f32) -> egui::Panel {
    let most = ui.available_width() * 0.5;
    egui::Panel::right(name)
        .default_size(width.min(most * 0.86))
        .size_range(240f32.min(most)..=most)
}

/// A one-line field whose hint is also its name for a screen reader.
pub fn field(ui: &mut Ui, text: &mut String, name: &str, width: f32) -> Response {
    ui.add(TextEdit::singleline(text).hint_text(name.to_owned()).desired_width(width))
        .accessible_name(name)
}

/// Gives a field the keyboard with its text selected, so that typing replaces it.
pub fn focus_and_select(field: &Response, text: &str) {
    field.request_focus();
    let mut state = TextEdit::load_state(&field.ctx, field.id).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::two(
        CCursor::new(0),
        CCursor::new(text.chars().count()),
    )));
    state.store(&field.ctx, field.id);
}

/// How often a plain key was pressed, while no control or dialog has the keyboard.
pub fn presses(ui: &Ui, key: egui::Key) -> usize {
    let is_elsewhere =
        ui.memory(|memory| memory.focused().is_some() || memory.top_modal_layer().is_some());
    if is_elsewhere || egui::Popup::is_any_open(ui.ctx()) {
        return 0;
    }
    ui.input_mut(|input| input.count_and_consume_key(egui::Modifiers::NONE, key))
}

/// Chooses the corpus that every view shows. Returns whether it changed.
pub fn corpus_choice(ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
    let mut corpus = scene.bench.outline.corpus.clone();
    let corpora =
        scene.bench.project.catalog.corpora.iter().map(|name| (name.clone(), name.clone()));
    let has_changed = choice(ui, tr("Corpus"), &mut corpus, or_none(tr("all corpora"), corpora));
    if has_changed {
        scene.act(crate::workbench::Action::Show(corpus, scene.bench.outline.filter));
    }
    has_changed
}

/// A reading and its first senses, as one line.
pub fn reading_line(reading: &Reading) -> String {
    const SENSES: usize = 4;

    let taiwan = reading.taiwan.iter().map(|own| format!(" ({})", trf("in Taiwan {}", &[own])));
    let senses = reading.senses[..reading.senses.len().min(SENSES)].join("; ");
    format!("{}{}  ·  {senses}", reading.pinyin, taiwan.collect::<String>())
}

/// Chooses the layer that is being grown, if the project has more than one that can be.
pub fn grown_choice(ui: &mut Ui, scene: &mut Scene<'_>) {
    let schema = &scene.bench.project.schema;
    let mut layers = schema.shown_layers();
    layers.retain(|&layer| schema.can_grow(layer) || layer == scene.bench.grown);
    if layers.iter().all(|&layer| layer == scene.bench.grown) {
        return;
    }

    let mut chosen = scene.bench.grown;
    let options = layers
        .into_iter()
        .map(|layer| (layer, super::strings::layer_name(schema, layer).to_owned()));
    ui.weak(tr("Layer"));
    if choice(ui, tr("Layer to grow"), &mut chosen, options) {
        scene.act(crate::workbench::Action::Words(crate::workbench::WordAction::Grow(chosen)));
    }
    if chosen != Default::default() {
        thesaurus_button(ui, scene, chosen);
    }
}

pub fn thesaurus_button(ui: &mut Ui, scene: &mut Scene<'_>, layer: crate::corpus::Layer) {
    let slot = crate::project::Slot::thesaurus(layer);
    if ui.button(tr("Its thesaurus…")).clicked() {
        let used = move |mut paths: Vec<_>| {
            Request::Act(crate::workbench::Action::Use(slot, paths.swap_remove(0)))
        };
        let name = super::strings::layer_name(&scene.bench.project.schema, layer);
        let title = trf("A thesaurus for {}", &[&name]);
        scene.open(super::dialogs::Files::open(&title, used));
    }
}

/// A word's readings with their senses, and the listed words that are most like it.
pub fn word_facts(ui: &mut Ui, scene: &Scene<'_>, word: &str, script: crate::text::Script) {
    for reading in readings::of(word) {
        ui.add(egui::Label::new(reading_line(&reading)).wrap());
    }

    let schema = &scene.bench.project.schema;
    let like = |(other, class): &(String, TagId)| {
        format!(
            "{}\u{a0}({})",
            script.write(&crate::text::fold(other)),
            super::labels::short(schema, SetId::CLASSES, *class)
        )
    };

    let like: Vec<String> = scene.bench.like_words(word).iter().map(like).collect();
    if !like.is_empty() {
        ui.add(
            egui::Label::new(
                RichText::new(format!("{}  {}", tr("like it:"), like.join("  ·  "))).small().weak(),
            )
            .wrap(),
        );
    }
}

/// A button for each tag that a digit gives. Returns the one that was clicked.
pub fn digit_buttons(ui: &mut Ui, schema: &Schema, set: SetId, tags: &[TagId]) -> Option<TagId> {
    let mut clicked = None;
    for (digit, &tag) in (1..).zip(tags) {
        let button = Button::new(format!("{digit}  {}", super::labels::full(schema, set, tag)));
        let tint = super::labels::tint(schema, set, tag);
        if ui.add(if let Some(tint) = tint { button.fill(tint) } else { button }).clicked() {
            clicked = Some(tag);
        }
    }
    clicked
}

/// A drop-down list. Returns whether the value changed.
pub fn choice<T: PartialEq + Clone>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    options: impl IntoIterator<Item = (T, String)>,
) -> bool {
    let (options, before): (Vec<(T, String)>, T) = (options.into_iter().collect(), value.clone());
    let selected =
        options.iter().find(|option| option.0 == *value).map_or("", |option| &option.1).to_owned();
    let list =
        ComboBox::from_id_salt(name).selected_text(selected).height(420.0).show_ui(ui, |ui| {
            for (option, label) in options {
                ui.selectable_value(value, option, label);
            }
        });
    list.response.accessible_name(name).on_hover_text(name);
    *value != before
}

/// The options of a list that may also have none chosen.
pub fn or_none<T>(
    none: &str,
    options: impl IntoIterator<Item = (T, String)>,
) -> impl Iterator<Item = (Option<T>, String)> {
    [(None, none.to_owned())]
        .into_iter()
        .chain(options.into_iter().map(|(option, label)| (Some(option), label)))
}

pub fn tag_options(set: &TagSet) -> impl Iterator<Item = (TagId, String)> {
    set.iter().map(|(id, tag)| (id, format!("{}  {}", tag.code, tag_name(tag))))
}

pub fn save_csv(table: &Table, scene: &mut Scene<'_>) {
    if let Some(bytes) = scene.check(table.to_csv()) {
        scene.open(Files::save(tr("Save as CSV"), &format!("{}.csv", table.id), move |path| {
            Request::Write(path, bytes)
        }));
    }
}

/// A place in its sentence, as a row that can be clicked. `span` is marked.
pub fn excerpt(
    ui: &mut Ui,
    scene: &mut Scene<'_>,
    cursor: Cursor,
    span: std::ops::Range<usize>,
    remark: &str,
    is_selected: bool,
) -> Response {
    let sentence =
        scene.bench.project.store.sentence(cursor.key).ok().flatten().unwrap_or_default();
    let parts = [span.start.saturating_sub(10)..span.start, span.clone(), span.end..span.end + 10];
    let job = marked_line(ui, remark, parts.map(|part| sentence.slice(part)));
    ui.add(Button::selectable(is_selected, job).truncate())
}

/// A remark, and then a word between what stands before and after it.
pub fn marked_line(
    ui: &Ui,
    remark: &str,
    [before, word, after]: [String; 3],
) -> egui::text::LayoutJob {
    let palette = Palette::of(ui);
    let font = fonts::for_text(&format!("{before}{word}{after}"), kit::BODY + 1.0);
    let mut job = egui::text::LayoutJob::default();
    let parts = [
        (format!("{remark}    "), palette.pencil),
        (before, palette.ink),
        (format!("[{word}]"), palette.vermilion),
        (after, palette.ink),
    ];
    for (text, color) in parts {
        job.append(
            &text.replace('\n', " "),
            0.0,
            egui::TextFormat {
                valign: egui::Align::Center,
                ..egui::TextFormat::simple(font.clone(), color)
            },
        );
    }
    job
}

/// A scrolling list that draws only its visible rows.
pub fn rows(ui: &mut Ui, name: &str, count: usize, row: impl FnMut(&mut Ui, usize)) {
    rows_following(ui, name, count, None, row);
}

/// The same, scrolled so that the `followed` row is in view.
pub fn rows_following(
    ui: &mut Ui,
    name: &str,
    count: usize,
    followed: Option<usize>,
    mut row: impl FnMut(&mut Ui, usize),
) {
    const HEIGHT: f32 = 28.0;
    egui::ScrollArea::vertical().id_salt(name).auto_shrink(false).show_rows(
        ui,
        HEIGHT,
        count,
        |ui, visible| {
            if let Some(index) = followed {
                let down =
                    (index as f32 - visible.start as f32) * (HEIGHT + ui.spacing().item_spacing.y);
                let place = ui.cursor().min + egui::vec2(0.0, down);
                ui.scroll_to_rect(
                    egui::Rect::from_min_size(place, egui::Vec2::splat(HEIGHT)),
                    None,
                );
            }

            for index in visible {
                let layout = egui::Layout::left_to_right(egui::Align::Center);
                ui.push_id(index, |ui| {
                    ui.allocate_ui_with_layout(
                        egui::vec2(ui.available_width(), HEIGHT),
                        layout,
                        |ui| {
                            ui.set_min_height(HEIGHT);
                            row(ui, index);
                        },
                    )
                });
            }
        },
    );
}
