//! Keyword-in-context rows: a digit tags one, and a button changes all that are ticked.

use egui::{Key, Ui};
use strum::VariantArray;

use crate::corpus::{Schema, SetId, Shape, Status};
use crate::learning;
use crate::project::search::{Hit, MOST_HITS, Query};
use crate::ui::command::{Command, DIGITS, ViewId, control};
use crate::ui::dialogs::Picker;
use crate::ui::request::{Request, Scene};
use crate::ui::strings::{count, layer_name, layer_options, tr, trf};
use crate::ui::table::{Cell, Column, Sorting, Table, Width};
use crate::ui::theme::Palette;
use crate::ui::view::{Listing, View};
use crate::ui::widgets::{self, choice, command_button, field, or_none, tag_options};
use crate::ui::{fonts, kit, labels};
use crate::workbench::{Action, Bulk, Cursor, SortBy, Workbench};

/// What a click on each column's head sorts by, after that of the ticks.
const SORTS: [SortBy; 5] = [SortBy::Left, SortBy::Word, SortBy::Right, SortBy::Tags, SortBy::Place];

pub const VIEW: Listing =
    Listing::of::<Concordance>(ViewId::CONCORDANCE, &[control(Key::Num2), control(Key::F)]);

#[derive(Default)]
struct Concordance {
    draft: Query,
    /// The query of the hits on screen, which another view may have started.
    searched: Option<Query>,
    /// Whether the filters were set by "more like this", and not by the user.
    is_prefilled: bool,
    /// The row that the list last scrolled to.
    followed: usize,
    /// Whether a digit is awaited, to say where to split.
    is_splitting: bool,
    shows_context: bool,
    wants_focus: bool,
    /// The last deed that was seen. Any other ends the wait for a digit.
    was_changed: Option<crate::workbench::Deed>,
}

impl View for Concordance {
    fn enter(&mut self) {
        self.wants_focus = true;
    }

    fn begin_split(&mut self) -> bool {
        self.is_splitting = !self.is_splitting;
        true
    }

    fn digit(&self, rank: usize) -> Option<Request> {
        self.is_splitting.then(|| Request::Act(Action::Bulk(Bulk::Split(rank + 1))))
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        if self.was_changed != scene.bench.deed {
            (self.was_changed, self.is_splitting) = (scene.bench.deed.clone(), false);
        }
        if self.searched != scene.bench.concordance.query {
            self.searched.clone_from(&scene.bench.concordance.query);
            self.draft = self.searched.clone().unwrap_or_default();
            self.is_prefilled = scene.bench.concordance.proposal.is_some();
        }

        take_keys(ui, scene);
        kit::toolbar(ui, "query", |ui| self.query(ui, scene));

        if self.shows_context {
            egui::Panel::bottom("context").exact_size(130.0).show(ui, |ui| self.context(ui, scene));
        }
        kit::page(ui, |ui| {
            if self.searched.is_none() {
                kit::title(
                    ui,
                    tr(
                        "Search for a word in either script, or leave the field empty and search by tag or status.",
                    ),
                );
                kit::section(ui, tr("For several words in a row, use Sequence, or type CQL:"));
                ui.monospace(r#"[pos="v"] []{0,2} [sem="B.*"]"#);
                return;
            }
            ui.horizontal_wrapped(|ui| self.actions(ui, scene));
            if self.is_splitting {
                ui.horizontal_wrapped(|ui| {
                    ui.colored_label(
                        Palette::of(ui).accent,
                        tr("Press the number of characters to keep before the split."),
                    );
                    for length in (1..=9)
                        .filter(|length| ui.button(length.to_string()).clicked())
                        .collect::<Vec<_>>()
                    {
                        scene.act(Action::Bulk(Bulk::Split(length)));
                    }
                });
            } else {
                ui.horizontal_wrapped(|ui| digits(ui, scene));
                kit::note(
                    ui,
                    tr(
                        "Up, Down: choose a row  ·  a digit tags it  ·  Space: tick or untick it  ·  Enter: show it in the text",
                    ),
                );
            }
            self.hits(ui, scene);
        });
    }
}

impl Concordance {
    /// The chosen row's sentence, with the one before it and the one after.
    fn context(&self, ui: &mut Ui, scene: &Scene<'_>) {
        let (bench, palette) = (&*scene.bench, Palette::of(ui));
        let Some((hit, _)) = bench.concordance.hits.get(bench.concordance.selected) else { return };
        let (place, document) =
            (bench.outline.place(hit.key), bench.project.catalog.document_of(hit.key));
        let text_at = |place: usize| {
            let key = bench.outline.summaries().get(place)?.key;
            bench
                .project
                .store
                .sentence(key)
                .ok()
                .flatten()
                .filter(|_| document.is_some_and(|document| document.keys.contains(&key)))
        };

        let [before, own, after] = [place.wrapping_sub(1), place, place + 1]
            .map(|place| text_at(place).unwrap_or_default());
        let font = fonts::for_text(&own.text, kit::TEXT);
        let mut job = egui::text::LayoutJob::default();
        for (text, color) in [
            (before.text, palette.pencil),
            (own.slice(0..hit.span.start), palette.ink),
            (own.slice(hit.span.clone()), palette.vermilion),
            (own.slice(hit.span.end..usize::MAX), palette.ink),
            (after.text, palette.pencil),
        ] {
            job.append(&text, 0.0, egui::TextFormat::simple(font.clone(), color));
        }
        egui::ScrollArea::vertical()
            .auto_shrink(false)
            .show(ui, |ui| ui.add(egui::Label::new(job).wrap().selectable(true)));
    }

    fn hits(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        const WIDE: f32 = 820.0;
        let found = &scene.bench.concordance;
        let longest = found.hits.iter().map(|(hit, _)| hit.form.chars().count()).max().unwrap_or(0);

        let mut columns = vec![
            Column::left("", Width::Points(24.0)),
            Column::right(tr("before it"), Width::Parts(1.0)),
            Column::centred(
                tr("word"),
                Width::Points((longest.clamp(2, 9) + 1) as f32 * kit::TEXT),
            ),
            Column::left(tr("after it"), Width::Parts(1.0)),
            Column::left(tr("tags"), Width::Parts(0.7)),
        ];
        if ui.available_width() > WIDE {
            columns.push(Column::left(tr("place"), Width::Points(72.0)));
            columns.push(Column::left(tr("status"), Width::Points(84.0)));
        }

        let sorted = SORTS.iter().position(|&sort| sort == found.sort);
        let table = Table {
            name: "hits",
            columns,
            rows: found.hits.len(),
            selected: Some(found.selected),
            follows: std::mem::replace(&mut self.followed, found.selected) != found.selected,
            sorting: sorted.map(|place| Sorting { column: place + 1, is_falling: false }),
            ..Table::default()
        };
        let palette = Palette::of(ui);
        let clicked = table.show(ui, |index| row(scene.bench, index, palette));

        let found = &mut scene.bench.concordance;
        if let Some(&sort) = clicked.head.and_then(|column| SORTS.get(column.wrapping_sub(1))) {
            found.sort_by(sort);
        }
        if let Some(index) = clicked.tick {
            found.hits[index].1 ^= true;
        }
        found.selected = clicked.row.unwrap_or(found.selected);
        if clicked.is_double {
            show_in_text(scene);
        }
    }

    fn query(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let (query, schema) = (&mut self.draft, &scene.bench.project.schema);
        let text = field(ui, &mut query.text, tr("Word to search for"), 240.0);
        if std::mem::take(&mut self.wants_focus) {
            widgets::focus_and_select(&text, &query.text);
            if std::mem::take(&mut self.is_prefilled) {
                *query = Query { text: std::mem::take(&mut query.text), ..Query::default() };
            }
        }

        let mut is_asked = text.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        is_asked |=
            kit::button(ui, tr("Search"), scene.bench.concordance.proposal.is_none()).clicked();
        if ui.button(tr("Sequence…")).clicked() {
            scene.requests.push(Request::Dialog(Box::<super::query_form::QueryForm>::default()));
        }
        is_asked |= ui.checkbox(&mut query.is_part, tr("part of a word")).changed();
        is_asked |= ui.checkbox(&mut query.is_expression, tr("regular expression")).changed();
        ui.weak(tr("Layer"));
        is_asked |= choice(ui, tr("Layer"), &mut query.layer, layer_options(schema));
        is_asked |= tag_filters(ui, schema, query);
        is_asked |= choice(
            ui,
            tr("any status"),
            &mut query.status,
            or_none(
                tr("any status"),
                Status::VARIANTS.iter().map(|&status| (status, tr(status.name()).to_owned())),
            ),
        );
        is_asked |= ui.checkbox(&mut query.disputed, tr("the methods disagree")).changed();
        is_asked |= widgets::corpus_choice(ui, scene);
        if is_asked {
            scene.act(Action::Search(Query { other_than: None, ..query.clone() }));
        }
    }

    fn actions(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let found = &mut scene.bench.concordance;
        let (ticked, total) = (found.ticked().count(), found.hits.len());
        let mut are_all = ticked == total;
        let label = trf(
            "{} of {} ticked",
            &[
                &count(ticked),
                &format!("{}{}", count(total), if total == MOST_HITS { "+" } else { "" }),
            ],
        );
        if ui.checkbox(&mut are_all, label).changed() {
            for hit in found.hits.iter_mut() {
                hit.1 = are_all;
            }
        }

        ui.checkbox(&mut self.shows_context, tr("more context"));

        let proposal = found.proposal;
        let layer = found.query.as_ref().map_or(self.draft.layer, |query| query.layer);
        let own_set = found
            .ticked()
            .flat_map(|hit| &hit.tags)
            .map(|tag| tag.0)
            .next()
            .filter(|_| !layer.is_of_words());
        ui.separator();
        ui.add_enabled_ui(ticked > 0, |ui| {
            if let Some(proposal) = proposal {
                let schema = &scene.bench.project.schema;
                let what = match proposal {
                    Bulk::Tag(set, tag) => labels::full(schema, set, tag),
                    Bulk::JoinAndTag(set, tag) => {
                        format!("{} + {}", tr("Join"), labels::full(schema, set, tag))
                    }
                    Bulk::Split(_) => tr("Split").to_owned(),
                    Bulk::Join | Bulk::Accept => tr("Join").to_owned(),
                };
                if kit::primary(ui, &trf("Ctrl+Enter: the same for these ({})", &[&what])).clicked()
                {
                    scene.run(Command::ApplyToAlike);
                }
            }

            // Words can be given a tag on any layer, or be made spans.
            let of_words = scene
                .bench
                .layers()
                .into_iter()
                .filter(|other| matches!(other.shape, Shape::Tag | Shape::Span));
            for set in own_set.map_or_else(|| of_words.map(SetId::Of).collect(), |set| vec![set]) {
                if ui
                    .button(trf(
                        "Set {}…",
                        &[&layer_name(&scene.bench.project.schema, set.layer())],
                    ))
                    .clicked()
                {
                    scene.open(Picker::for_hits(set));
                }
            }
            if ui.button(tr("Accept")).clicked() {
                scene.act(Action::Bulk(Bulk::Accept));
            }

            if layer.is_of_words() {
                if ui.button(tr("Join")).clicked() {
                    scene.act(Action::Bulk(Bulk::Join));
                }
                command_button(ui, scene, tr("Split"), Command::Split);
            }

            if ui.button("CSV").clicked() {
                let row = |hit: &Hit| {
                    [hit.left.as_str(), &hit.form, &hit.right, &tags(scene, hit), hit.status.name()]
                        .map(Into::into)
                        .to_vec()
                };
                let table = learning::Table::new(
                    "concordance",
                    "",
                    &["left", "word", "right", "tags", "status"],
                    scene.bench.concordance.ticked().map(row),
                );
                widgets::save_csv(&table, scene);
            }
        });
    }
}

/// A list for each layer whose tags the hits have. Returns whether one changed.
fn tag_filters(ui: &mut Ui, schema: &Schema, query: &mut Query) -> bool {
    let mut layers = schema.shown_layers();
    layers.retain(|&layer| {
        if query.layer.is_of_words() { layer.shape == Shape::Tag } else { layer == query.layer }
    });

    let (mut has_changed, earlier) = (false, std::mem::take(&mut query.tags));
    for layer in layers {
        let mut options = Vec::new();
        for set in schema.sets_of(layer) {
            let symbol = if layer.shape == Shape::Symbol {
                format!("{}  ", tr(schema.set_name(set)))
            } else {
                String::new()
            };
            options.extend(
                tag_options(schema.set(set))
                    .map(|(id, name)| ((set, id), format!("{symbol}{name}"))),
            );
        }

        let mut chosen = earlier.iter().copied().find(|(set, _)| set.layer() == layer);
        let any = trf("any {}", &[&layer_name(schema, layer)]);
        has_changed |= choice(ui, &any, &mut chosen, or_none(&any, options));
        query.tags.extend(chosen);
    }
    has_changed
}

fn tags(scene: &Scene<'_>, hit: &Hit) -> String {
    hit.tags
        .iter()
        .map(|&(set, tag)| scene.bench.project.schema.code(set, tag))
        .collect::<Vec<_>>()
        .join("  ")
}

fn show_in_text(scene: &mut Scene<'_>) {
    let found = &scene.bench.concordance;
    if let Some((hit, _)) = found.hits.get(found.selected) {
        scene.requests.push(Request::Jump(Cursor { key: hit.key, target: hit.target }));
    }
}

fn take_keys(ui: &Ui, scene: &mut Scene<'_>) {
    let presses = |key| widgets::presses(ui, key);
    let found = &mut scene.bench.concordance;
    let moved = (found.selected + presses(Key::ArrowDown)).saturating_sub(presses(Key::ArrowUp));
    let row = moved.min(found.hits.len().saturating_sub(1));
    found.selected = row;

    let Some((_, is_ticked)) = found.hits.get_mut(row) else { return };
    *is_ticked ^= presses(Key::Space) % 2 == 1;

    let tags = found.digits.iter().flat_map(|(_, tags)| tags);
    if let Some((_, &tag)) = DIGITS.into_iter().zip(tags).find(|(key, _)| presses(*key) > 0) {
        scene.act(Action::TagHit(row, Some(tag)));
    }
    if presses(Key::Delete) > 0 {
        scene.act(Action::TagHit(row, None));
    }
    if presses(Key::Enter) > 0 {
        show_in_text(scene);
    }
}

fn digits(ui: &mut Ui, scene: &mut Scene<'_>) {
    let Some((set, tags)) = scene.bench.concordance.digits.clone() else { return };
    let row = scene.bench.concordance.selected;
    let schema = &scene.bench.project.schema;
    let has_none = schema.has_scope(set.layer());

    ui.weak(layer_name(schema, set.layer()));
    if let Some(tag) = widgets::digit_buttons(ui, schema, set, &tags) {
        scene.act(Action::TagHit(row, Some(tag)));
    }
    if has_none && ui.button(tr("Delete: no tag")).clicked() {
        scene.act(Action::TagHit(row, None));
    }
}

fn row(bench: &Workbench, index: usize, palette: Palette) -> (String, Vec<Cell>) {
    let (hit, is_ticked) = &bench.concordance.hits[index];
    let line = format!("{}[{}]{}", hit.left, hit.form, hit.right);
    let color = [palette.pencil, palette.ink, palette.vermilion][hit.status as usize];
    let corpus = bench.project.catalog.document_of(hit.key).map_or("", |file| &file.corpus);

    // The tag that is being worked on comes first, since the last may be cut off.
    let mut tags = hit.tags.clone();
    tags.sort_by_key(|(set, _)| set.layer() != hit.target.layer);
    let name = |&(set, tag): &(SetId, _)| labels::full(&bench.project.schema, set, tag);

    let cells = vec![
        Cell::tick(*is_ticked, format!("{}: {line}", tr("Tick"))),
        Cell::text(&hit.left),
        Cell::text(&hit.form).color(palette.accent),
        Cell::text(&hit.right),
        Cell::new(tags.iter().map(name).collect::<Vec<_>>().join("  ·  ")).color(color),
        Cell::new(format!("{corpus} {}", bench.outline.place(hit.key) + 1)).color(palette.pencil),
        Cell::new(tr(hit.status.name())).color(color),
    ];
    (line, cells)
}
