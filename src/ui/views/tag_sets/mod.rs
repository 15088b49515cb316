//! The Tag sets view: the layers on the left, and the chosen one's tags under their major classes.

mod dialogs;
mod patterns;

use anyhow::{Context, Result};
use egui::Ui;

use self::dialogs::{AddLayer, EditTag, RemoveTag, SetScope};
use crate::corpus::{Layer, Schema, SetId, Shape, Tag, TagId};
use crate::project::LayerChange;
use crate::project::search::Query;
use crate::text::fold;
use crate::ui::command::{ViewId, control};
use crate::ui::dialogs::Prompt;
use crate::ui::kit::{self, section};
use crate::ui::labels::{self, MAJOR_CLASSES};
use crate::ui::request::{Request, Scene};
use crate::ui::strings::{count, layer_name, tr, trf};
use crate::ui::table::{Cell, Column, Sorting, Table, Width};
use crate::ui::theme::Palette;
use crate::ui::view::{Listing, View};
use crate::ui::widgets::{self, field};
use crate::workbench::{Action, Workbench};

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
}

#[derive(Clone, Copy)]
enum Line {
    /// With its letter and its name.
    Major(&'static (&'static str, &'static str)),
    Tag(TagId),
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

    fn major_of(&self, tag: &Tag) -> Option<&'static (&'static str, &'static str)> {
        let is_of_cilin = self.set == SetId::CLASSES && tag.built_in;
        MAJOR_CLASSES.iter().find(|major| is_of_cilin && tag.origin.starts_with(major.0))
    }

    fn lines(&self, bench: &Workbench) -> Vec<Line> {
        const OWN: (&str, &str) = ("", "your own");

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

        let mut lines = Vec::new();
        for run in tags.chunk_by(|a, b| self.major_of(a.1) == self.major_of(b.1)) {
            let own = (!lines.is_empty()).then_some(&OWN);
            lines.extend(self.major_of(run[0].1).or(own).map(Line::Major));
            lines.extend(run.iter().map(|(id, _)| Line::Tag(*id)));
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
            ui.label(tr(&scope.to_string()));
            if ui.button(tr("Scope…")).clicked() {
                scene.open(SetScope::new(layer, scope));
            }
        });
    }

    fn row(&self, bench: &Workbench, line: Line, palette: Palette) -> (String, Vec<Cell>) {
        let schema = &bench.project.schema;
        let (id, tag) = match line {
            Line::Tag(id) => (id, schema.set(self.set).get(id).cloned().unwrap_or_default()),
            Line::Major((letter, name)) => {
                let cells = [*letter, tr(name), "", "", "", ""]
                    .map(|text| Cell::text(text).color(palette.accent));
                return (format!("{letter} {}", tr(name)), cells.to_vec());
            }
        };

        let uses =
            self.uses(bench, id).map_or(["…", "…"].map(String::from), |uses| uses.map(count));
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
