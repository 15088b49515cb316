//! Keyword-in-context rows, and one action for all that are ticked.

use egui::{Align2, FontId, Key, Rect, Sense, Ui, WidgetInfo, pos2, vec2};

use crate::ui::kit;
use crate::ui::view::{Listing, View};
use strum::VariantArray;

use crate::corpus::{Schema, SetId, Shape, Status};
use crate::learning::Table;
use crate::project::search::{Hit, MOST_HITS, Query};
use crate::ui::command::{Command, ViewId, control};
use crate::ui::dialogs::Picker;
use crate::ui::labels;
use crate::ui::request::{Request, Scene};
use crate::ui::strings::{count, layer_name, layer_options, tr, trf};
use crate::ui::theme::Palette;
use crate::ui::widgets::{self, choice, command_button, field, or_none, tag_options};
use crate::workbench::{Action, Bulk, Cursor, SortBy};

pub const VIEW: Listing =
    Listing::of::<Concordance>(ViewId::CONCORDANCE, &[control(Key::Num2), control(Key::F)]);

#[derive(Default)]
struct Concordance {
    draft: Query,
    /// The query of the hits on screen, which another view may have started.
    searched: Option<Query>,
    /// Whether the filters were set by "more like this", and not by the user.
    is_prefilled: bool,
    /// The row that the keys act on.
    selected: usize,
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
            (self.selected, self.is_prefilled) = (0, scene.bench.concordance.proposal.is_some());
        }

        let has_moved = self.take_keys(ui, scene);
        egui::Panel::top("query").show(ui, |ui| {
            ui.add_space(6.0);
            ui.horizontal_wrapped(|ui| self.query(ui, scene));
            ui.add_space(4.0);
        });

        if self.shows_context {
            egui::Panel::bottom("context").exact_size(130.0).show(ui, |ui| self.context(ui, scene));
        }
        kit::page(ui, |ui| {
            if self.searched.is_none() {
                ui.weak(tr(
                    "Search for a word in either script, or leave the field empty and search by tag or status.",
                ));
                ui.weak(tr("For several words in a row, use Sequence, or type CQL:"));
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
                ui.weak(tr("Up, Down: choose a row  ·  Space: tick or untick it  ·  Enter: show it in the text"));
            }
            ui.separator();
            let (count, followed) =
                (scene.bench.concordance.hits.len(), has_moved.then_some(self.selected));
            widgets::rows_following(ui, "hits", count, followed, |ui, index| {
                row(ui, scene, index, index == self.selected)
            });
        });
    }
}

impl Concordance {
    /// The chosen row's sentence, with the one before it and the one after.
    fn context(&self, ui: &mut Ui, scene: &Scene<'_>) {
        let (bench, palette) = (&*scene.bench, Palette::of(ui));
        let Some((hit, _)) = bench.concordance.hits.get(self.selected) else { return };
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
        let mut job = egui::text::LayoutJob::default();
        for (text, color) in [
            (before.text, palette.pencil),
            (own.slice(0..hit.span.start), palette.ink),
            (own.slice(hit.span.clone()), palette.vermilion),
            (own.slice(hit.span.end..usize::MAX), palette.ink),
            (after.text, palette.pencil),
        ] {
            job.append(&text, 0.0, egui::TextFormat::simple(FontId::proportional(17.0), color));
        }
        egui::ScrollArea::vertical()
            .auto_shrink(false)
            .show(ui, |ui| ui.add(egui::Label::new(job).wrap().selectable(true)));
    }

    /// Returns whether another row was chosen.
    fn take_keys(&mut self, ui: &Ui, scene: &mut Scene<'_>) -> bool {
        let presses = |key| widgets::presses(ui, key);
        let (hits, before) = (&mut scene.bench.concordance.hits, self.selected);
        self.selected = (before + presses(Key::ArrowDown))
            .saturating_sub(presses(Key::ArrowUp))
            .min(hits.len().saturating_sub(1));
        if let Some((hit, is_ticked)) = hits.get_mut(self.selected) {
            *is_ticked ^= presses(Key::Space) % 2 == 1;
            if presses(Key::Enter) > 0 {
                scene.requests.push(Request::Jump(Cursor { key: hit.key, target: hit.target }));
            }
        }
        self.selected != before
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
        is_asked |= ui.button(tr("Search")).clicked();
        if ui.button(tr("Sequence…")).clicked() {
            scene.requests.push(Request::Dialog(Box::<super::query_form::QueryForm>::default()));
        }
        is_asked |= ui.checkbox(&mut query.is_part, tr("part of a word")).changed();
        is_asked |= ui.checkbox(&mut query.is_expression, tr("regular expression")).changed();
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

        let mut sort = found.sort;
        let sorts = [
            (SortBy::Place, tr("in reading order")),
            (SortBy::Left, tr("by left context")),
            (SortBy::Word, tr("by word")),
            (SortBy::Right, tr("by right context")),
        ];
        if choice(ui, tr("Sort"), &mut sort, sorts.map(|(sort, name)| (sort, name.to_owned()))) {
            found.sort_by(sort);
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
                command_button(
                    ui,
                    scene,
                    &trf("Ctrl+Enter: the same for these ({})", &[&what]),
                    Command::ApplyToAlike,
                );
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
                let table = Table::new(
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

fn row(ui: &mut Ui, scene: &mut Scene<'_>, index: usize, is_selected: bool) {
    let (hit, is_ticked) = &mut scene.bench.concordance.hits[index];
    let line = format!("{}[{}]{}", hit.left, hit.form, hit.right);
    ui.checkbox(is_ticked, "").accessible_name(format!("{}: {line}", tr("Tick")));
    let (hit, palette) = (&scene.bench.concordance.hits[index].0, Palette::of(ui));
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 28.0), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Button, true, &line));
    // Only the row that the keys act on is fully lit.
    if is_selected || response.has_focus() {
        ui.painter().rect_filled(rect, 3.0, palette.selection);
    } else if response.hovered() {
        ui.painter().rect_filled(rect, 3.0, palette.selection.gamma_multiply(0.4));
    } else if index % 2 == 1 {
        ui.painter().rect_filled(rect, 3.0, palette.current);
    }

    let is_wide = rect.width() > 760.0;
    let (text_area, notes) =
        rect.split_left_right_at_x(rect.right() - if is_wide { 290.0 } else { 140.0 });
    let (painter, font, middle) =
        (ui.painter_at(text_area), FontId::proportional(18.0), rect.center().y);
    let start = text_area.left() + (text_area.width() * 0.42).min(310.0);
    painter.text(
        pos2(start - 8.0, middle),
        Align2::RIGHT_CENTER,
        hit.left.replace('\n', " "),
        font.clone(),
        palette.ink,
    );
    let word: Rect = painter.text(
        pos2(start, middle),
        Align2::LEFT_CENTER,
        &hit.form,
        font.clone(),
        palette.accent,
    );
    painter.hline(word.x_range(), rect.bottom() - 2.0, egui::Stroke::new(1.0, palette.accent));
    painter.text(
        pos2(word.right() + 8.0, middle),
        Align2::LEFT_CENTER,
        hit.right.replace('\n', " "),
        font,
        palette.ink,
    );
    let color = [palette.pencil, palette.ink, palette.vermilion][hit.status as usize];
    let corpus =
        scene.bench.project.catalog.document_of(hit.key).map_or("", |document| &document.corpus);
    let place = format!("{corpus} {}", scene.bench.outline.place(hit.key) + 1);
    let names: Vec<String> = hit
        .tags
        .iter()
        .map(|&(set, tag)| labels::full(&scene.bench.project.schema, set, tag))
        .collect();
    let columns =
        [(8.0, names.join("  ")), (146.0, tr(hit.status.name()).to_owned()), (226.0, place)];
    for (x, text) in columns.into_iter().take(if is_wide { 3 } else { 1 }) {
        ui.painter().text(
            pos2(notes.left() + x, middle),
            Align2::LEFT_CENTER,
            text,
            FontId::proportional(13.0),
            color,
        );
    }
    if response.clicked() {
        scene.requests.push(Request::Jump(Cursor { key: hit.key, target: hit.target }));
    }
}
