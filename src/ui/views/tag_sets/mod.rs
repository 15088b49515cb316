//! The Tag sets view: the layers on the left, and the chosen one's tags under their major classes.

mod dialogs;
mod patterns;

use anyhow::{Context, Result};
use egui::Ui;

use self::dialogs::{AddLayer, EditTag, RemoveTag, SetScope};
use crate::corpus::{Layer, Schema, Scope, SetId, Shape, Tag, TagId};
use crate::project::LayerChange;
use crate::project::search::Query;
use crate::text::fold;
use crate::ui::command::{ViewId, control};
use crate::ui::dialogs::Prompt;
use crate::ui::kit::{self, section};
use crate::ui::labels;
use crate::ui::request::{Request, Scene};
use crate::ui::strings::{count, layer_name, tr, trf};
use crate::ui::table::{Cell, Column, Sorting, Table, Width};
use crate::ui::theme::Palette;
use crate::ui::view::{Listing, View};
use crate::ui::widgets::{self, field};
use crate::workbench::{Action, JobKind, Workbench};

pub const VIEW: Listing = Listing::of::<TagSets>(ViewId("Tag sets"), &[control(egui::Key::Num5)]);

/// The columns of the reviewed and the suggested uses.
const COUNTS: [usize; 2] = [3, 4];

struct TagSets {
    set: SetId,
    sought: String,
    /// The tag that the buttons act on.
    chosen: Option<TagId>,
    /// By one of the counts. With none, the tags stand in the set's order.
    sorting: Option<Sorting>,
    patterns: patterns::Patterns,
    has_counted: bool,
    /// Whether a refit was running in the last frame. The counts are taken again when it ends.
    was_fitting: bool,
}

#[derive(Clone, Copy)]
enum Line {
    /// The parent that this tag has at this level.
    Parent(TagId, usize),
    /// Above tags with no parents that follow others.
    Own,
    Tag(TagId),
}

/// Sorts tags under their parents, with A9 before A10. Those with none come last, in their own order.
fn lineage(tag: &Tag) -> (bool, Vec<(usize, &str)>) {
    let own = Some(&tag.code).filter(|_| !tag.parents.is_empty());
    let codes = tag.parents.iter().chain(own).map(|code| (code.len(), code.as_str()));
    (tag.parents.is_empty(), codes.collect())
}

fn written(uses: Option<[usize; 2]>) -> [String; 2] {
    uses.map_or(["…", "…"].map(String::from), |uses| uses.map(count))
}

fn heading(code: &str, name: &str, uses: [String; 2], palette: Palette) -> (String, Vec<Cell>) {
    let [chinese, english] = if name.is_ascii() { ["", name] } else { [name, ""] };
    let cells = [code, chinese, english, &uses[0], &uses[1], ""]
        .map(|text| Cell::new(text).color(palette.accent));
    (format!("{code} {name} {} {}", uses[0], uses[1]), cells.to_vec())
}

impl Default for TagSets {
    fn default() -> Self {
        Self {
            set: SetId::CLASSES,
            sought: String::new(),
            chosen: None,
            sorting: None,
            patterns: patterns::Patterns::default(),
            has_counted: false,
            was_fitting: false,
        }
    }
}

fn changed(
    scene: &Scene<'_>,
    label: &'static str,
    change: impl FnOnce(&mut Schema) -> Result<()>,
) -> Result<Request> {
    let mut schema = scene.bench.project.schema.clone();
    change(&mut schema)?;
    Ok(Request::Act(Action::SetSchema(label, Box::new(schema))))
}

fn send(
    scene: &mut Scene<'_>,
    label: &'static str,
    change: impl FnOnce(&mut Schema) -> Result<()>,
) {
    let request = changed(scene, label, change);
    scene.requests.push(request.unwrap_or_else(Request::Fail));
}

impl View for TagSets {
    fn enter(&mut self) {
        self.has_counted = false;
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let is_fitting = scene.bench.jobs.is_running(JobKind::Refit);
        self.has_counted &= is_fitting || !self.was_fitting;
        self.was_fitting = is_fitting;
        if !std::mem::replace(&mut self.has_counted, true) {
            scene.act(Action::CountTags);
        }
        let schema = scene.bench.project.schema.clone();
        if !schema.set_ids().contains(&self.set) {
            self.set = SetId::CLASSES;
        }

        egui::Panel::left("sets").default_size(220.0).show(ui, |ui| {
            egui::ScrollArea::vertical().show(ui, |ui| {
                section(ui, tr("Layers"));
                for layer in schema.layers().into_iter().filter(|layer| layer.shape != Shape::Cuts)
                {
                    ui.push_id(layer, |ui| self.layer_rows(ui, scene, &schema, layer));
                }

                ui.separator();
                for (label, shape) in [
                    (tr("Add a layer of word tags…"), Shape::Tag),
                    (tr("Add a layer of spans…"), Shape::Span),
                ] {
                    if ui.button(label).clicked() {
                        scene.open(AddLayer::new(shape));
                    }
                }
                if ui.button(tr("Add a symbol…")).clicked() {
                    scene.open(Prompt::new(
                        tr("The symbol, such as ~"),
                        String::new(),
                        |text, scene| {
                            let symbol = text
                                .chars()
                                .next()
                                .filter(|_| text.chars().count() == 1)
                                .context("type one character")?;
                            changed(scene, "add a symbol", |schema| {
                                schema.find_or_add_symbol(symbol).map(drop)
                            })
                        },
                    ));
                }
            })
        });

        if let SetId::Senses(kind) = self.set {
            widgets::right_panel(ui, "patterns", 340.0).show(ui, |ui| {
                egui::ScrollArea::vertical()
                    .show(ui, |ui| self.patterns.show(ui, scene, &schema, kind));
            });
        }
        kit::page(ui, |ui| {
            let lines = self.lines(scene.bench);
            let is_listed = |&id: &TagId| lines.iter().any(|line| line.tag() == Some(id));
            self.chosen = self.chosen.filter(is_listed).or(lines.iter().find_map(Line::tag));

            ui.horizontal_wrapped(|ui| self.buttons(ui, scene, &schema));
            self.scope(ui, scene, &schema);
            ui.add_space(kit::GAP / 2.0);
            self.table(ui, scene, &schema, &lines);
        });
    }
}

impl Line {
    fn tag(&self) -> Option<TagId> {
        if let Self::Tag(id) = self { Some(*id) } else { None }
    }
}

impl TagSets {
    fn layer_rows(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, schema: &Schema, layer: Layer) {
        let (info, name) = (schema.layer(layer), layer_name(schema, layer));
        let mut offer = |ui: &mut Ui, set: SetId, name: &str| {
            ui.selectable_value(
                &mut self.set,
                set,
                format!("{name}  ({})", schema.set(set).iter().count()),
            );
        };

        ui.horizontal(|ui| {
            let (mut is_shown, label) = (!info.hidden, trf("Show {}", &[&name]));
            if ui.checkbox(&mut is_shown, "").accessible_name(&label).on_hover_text(label).changed()
            {
                scene.act(Action::ChangeLayer(LayerChange::Hide(layer, !is_shown)));
            }
            if layer.shape == Shape::Symbol {
                ui.label(&name);
            } else {
                offer(ui, SetId::Of(layer), &name);
            }

            let menu = ui.menu_button("…", |ui| {
                if ui.button(tr("Rename…")).clicked() {
                    scene.open(Prompt::new(
                        tr("Name of the layer"),
                        name.clone(),
                        move |name, _| {
                            Ok(Request::Act(Action::ChangeLayer(LayerChange::Rename(
                                layer,
                                name.to_owned(),
                            ))))
                        },
                    ));
                }
                if !info.built_in && ui.button(tr("Remove the layer")).clicked() {
                    scene.act(Action::ChangeLayer(LayerChange::Remove(layer)));
                }
            });
            menu.response.accessible_name(format!("{}: {name}", tr("Options")));
        });

        if layer.shape == Shape::Symbol {
            ui.indent("symbols", |ui| {
                for set in schema
                    .sets_of(layer)
                    .into_iter()
                    .filter(|&set| !schema.set_name(set).is_empty())
                {
                    offer(ui, set, tr(schema.set_name(set)));
                }
            });
        }
    }

    fn uses(&self, bench: &Workbench, id: TagId) -> Option<[usize; 2]> {
        Some(bench.tag_counts.as_ref()?.get(&(self.set, id)).copied().unwrap_or_default())
    }

    /// Of all the tags under a parent, and of the parent itself if it is one.
    fn uses_under(&self, bench: &Workbench, code: &str) -> Option<[usize; 2]> {
        let tags = bench.project.schema.set(self.set).iter();
        let under =
            tags.filter(|(_, tag)| tag.code == code || tag.parents.iter().any(|own| own == code));
        let mut sums = [0, 0];
        for (id, _) in under {
            let uses = self.uses(bench, id)?;
            sums = [sums[0] + uses[0], sums[1] + uses[1]];
        }
        Some(sums)
    }

    fn lines(&self, bench: &Workbench) -> Vec<Line> {
        let sought = fold(self.sought.trim()).to_lowercase();
        let is_sought = |(_, tag): &(TagId, &Tag)| {
            let texts = [tag.code.as_str(), &tag.chinese, &tag.english, &tag.examples];
            texts.iter().any(|text| fold(text).to_lowercase().contains(&sought))
        };
        let mut tags: Vec<_> =
            bench.project.schema.set(self.set).iter().filter(is_sought).collect();

        if let Some(sorting) = self.sorting {
            let uses = |id| self.uses(bench, id).map(|uses| uses[sorting.column - COUNTS[0]]);
            tags.sort_by(|a, b| sorting.applied(uses(a.0).cmp(&uses(b.0))));
            return tags.into_iter().map(|(id, _)| Line::Tag(id)).collect();
        }

        // A thesaurus need not bring its tags in the order of their parents.
        tags.sort_by_cached_key(|&(_, tag)| lineage(tag));
        let mut lines = Vec::new();
        let mut open: &[_] = &[];
        for (id, tag) in tags {
            let shared = open.iter().zip(&tag.parents).take_while(|(a, b)| a == b).count();
            lines.extend((shared..tag.parents.len()).map(|level| Line::Parent(id, level)));
            lines.extend((tag.parents.is_empty() && !open.is_empty()).then_some(Line::Own));
            lines.push(Line::Tag(id));
            open = &tag.parents;
        }
        lines
    }

    fn edit_chosen(&self, scene: &mut Scene<'_>, schema: &Schema) {
        if let Some(chosen) = self.chosen.and_then(|id| Some((id, schema.set(self.set).get(id)?))) {
            scene.open(EditTag::new(self.set, Some(chosen)));
        }
    }

    fn buttons(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, schema: &Schema) {
        field(ui, &mut self.sought, tr("Code, name or example word"), 200.0);
        if kit::primary(ui, tr("Add a tag…")).clicked() {
            scene.open(EditTag::new(self.set, None));
        }

        let Some(id) = self.chosen else { return };
        let code = schema.code(self.set, id);
        ui.separator();
        if ui.button(trf("Edit {}", &[&code])).clicked() {
            self.edit_chosen(scene, schema);
        }
        if ui.button(tr("Merge or remove…")).clicked()
            && let Some(dialog) = scene.check(RemoveTag::new(scene, self.set, id))
        {
            scene.open(dialog);
        }
        if ui.button(tr("Show its uses")).clicked() {
            scene.requests.push(Request::Search(Query::for_tag(self.set, id), None));
        }
    }

    fn scope(&self, ui: &mut Ui, scene: &mut Scene<'_>, schema: &Schema) {
        let layer = self.set.layer();
        if !schema.has_scope(layer) {
            return;
        }

        let scope = &schema.layer(layer).scope;
        ui.horizontal_wrapped(|ui| {
            ui.weak(tr("The machine suggests its tags for:"));
            let grown = scene.bench.engine.resources.grown(layer);
            ui.label(match scope {
                Scope::Used if grown.dictionary.is_whole_tag_set() && grown.refines().is_none() => {
                    tr("all words").to_owned()
                }
                Scope::Used if grown.thesaurus.is_some() => {
                    tr("the words that are listed or taught").to_owned()
                }
                _ => tr(&scope.to_string()).to_owned(),
            });
            if ui.button(tr("Scope…")).clicked() {
                scene.open(SetScope::new(layer, scope));
            }
            widgets::thesaurus_button(ui, scene, layer);
        });
    }

    fn row(&self, bench: &Workbench, line: Line, palette: Palette) -> (String, Vec<Cell>) {
        let schema = &bench.project.schema;
        let (id, tag) = match line {
            Line::Tag(id) => (id, schema.set(self.set).get(id).cloned().unwrap_or_default()),
            Line::Parent(id, level) => {
                let code = schema.set(self.set).get(id).map_or("", |tag| tag.at_level(level));
                let name = labels::group_name(schema, self.set, code);
                return heading(code, &name, written(self.uses_under(bench, code)), palette);
            }
            Line::Own => return heading("", tr("your own"), Default::default(), palette),
        };

        let uses = written(self.uses(bench, id));
        let name = trf("{}: {} reviewed, {} suggested", &[&tag.code, &uses[0], &uses[1]]);
        let cells = vec![
            Cell::new(&tag.code).tint(labels::tint(schema, self.set, id)),
            Cell::new(&tag.chinese),
            Cell::new(&tag.english),
            Cell::new(&uses[0]),
            Cell::new(&uses[1]).color(palette.pencil),
            Cell::new(&tag.examples).color(palette.pencil),
        ];
        (name, cells)
    }

    fn table(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, schema: &Schema, lines: &[Line]) {
        let codes = schema.set(self.set).iter().map(|(_, tag)| crate::ui::figure::ems(&tag.code));
        let code_width = (codes.fold(2.0, f32::max).min(10.0) + 1.5) * kit::BODY;
        let table = Table {
            name: schema.set_name(self.set),
            columns: vec![
                Column::left(tr("Code"), Width::Points(code_width)),
                Column::left(tr("Chinese name"), Width::Parts(1.0)),
                Column::left(tr("English name"), Width::Parts(1.5)),
                Column::right(tr("reviewed"), Width::Points(72.0)),
                Column::right(tr("suggested"), Width::Points(80.0)),
                Column::left(tr("Example words"), Width::Parts(1.5)),
            ],
            rows: lines.len(),
            selected: lines
                .iter()
                .position(|line| line.tag().is_some() && line.tag() == self.chosen),
            sorting: self.sorting,
            sections: lines.iter().map(|line| line.tag().is_none()).collect(),
            ..Table::default()
        };
        let palette = Palette::of(ui);
        let clicked = table.show(ui, |row| self.row(scene.bench, lines[row], palette));

        if let Some(column) = clicked.head {
            self.sorting =
                COUNTS.contains(&column).then(|| Sorting::after(self.sorting, column, true));
        }
        if let Some(id) = clicked.row.and_then(|row| lines[row].tag()) {
            self.chosen = Some(id);
            if clicked.is_double {
                self.edit_chosen(scene, schema);
            }
        }
    }
}
