//! Adding, renaming, describing, merging and removing layers, tags, senses, symbols and patterns.

use anyhow::{Context, Result};
use egui::Ui;

use crate::corpus::{Layer, Pattern, Schema, SetId, Shape, Tag, TagId};
use crate::project::LayerChange;
use crate::text::fold;
use crate::ui::command::{ViewId, control};
use crate::ui::dialogs::{Prompt, confirm};
use crate::ui::kit::{self, section};
use crate::ui::request::{Dialog, Request, Scene};
use crate::ui::strings::{count, layer_name, tr, trf};
use crate::ui::view::{Listing, View};
use crate::ui::widgets::{self, choice, field, or_none, tag_options};
use crate::workbench::Action;

pub const VIEW: Listing = Listing::of::<TagSets>(ViewId("Tag sets"), &[control(egui::Key::Num5)]);

struct TagSets {
    set: SetId,
    sought: String,
    pattern: String,
    pattern_sense: TagId,
    has_counted: bool,
}

impl Default for TagSets {
    fn default() -> Self {
        Self {
            set: SetId::CLASSES,
            sought: String::new(),
            pattern: String::new(),
            pattern_sense: TagId::default(),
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
                        scene.open(AddLayer { shape, name: String::new(), tags: String::new() });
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
                egui::ScrollArea::vertical().show(ui, |ui| self.patterns(ui, scene, &schema, kind));
            });
        }
        kit::page(ui, |ui| {
            ui.horizontal(|ui| {
                field(ui, &mut self.sought, tr("Code, name or example word"), 220.0);
                if ui.button(tr("Add a tag…")).clicked() {
                    scene.open(EditTag {
                        set: self.set,
                        id: None,
                        tag: Tag::default(),
                        error: None,
                    });
                }
            });

            let sought = fold(self.sought.trim()).to_lowercase();
            let is_sought = |tag: &Tag| {
                sought.is_empty()
                    || [tag.code.as_str(), &tag.chinese, &tag.english, &tag.examples]
                        .iter()
                        .any(|text| fold(text).to_lowercase().contains(&sought))
            };
            egui::ScrollArea::both()
                .id_salt(("tags", schema.set_name(self.set)))
                .auto_shrink(false)
                .show(ui, |ui| {
                    egui::Grid::new("tags").striped(true).spacing([14.0, 4.0]).show(ui, |ui| {
                        for (id, tag) in
                            schema.set(self.set).iter().filter(|(_, tag)| is_sought(tag))
                        {
                            self.tag_row(ui, scene, id, tag);
                        }
                    });
                });
        });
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

    fn tag_row(&self, ui: &mut Ui, scene: &mut Scene<'_>, id: TagId, tag: &Tag) {
        ui.strong(tag.code.as_str());
        for name in [&tag.chinese, &tag.english] {
            ui.label(name);
        }

        let uses = scene
            .bench
            .tag_counts
            .as_ref()
            .map(|counts| counts.get(&(self.set, id)).copied().unwrap_or_default());
        let link = ui.link(uses.map_or("…".to_owned(), |uses| count(uses[0] + uses[1])));
        let parts = trf(
            "{}: {} reviewed, {} suggested",
            &[&tag.code, &uses.unwrap_or_default()[0], &uses.unwrap_or_default()[1]],
        );
        if link.accessible_name(&parts).on_hover_text(parts).clicked() {
            scene
                .requests
                .push(Request::Search(crate::project::search::Query::for_tag(self.set, id), None));
        }

        if ui.small_button(tr("Edit…")).accessible_name(trf("Edit {}", &[&tag.code])).clicked() {
            scene.open(EditTag { set: self.set, id: Some(id), tag: tag.clone(), error: None });
        }
        if ui
            .small_button(tr("Merge or remove…"))
            .accessible_name(trf("Merge or remove {}", &[&tag.code]))
            .clicked()
        {
            let uses = scene.bench.uses_of(self.set, id);
            if let Some(uses) = scene.check(uses) {
                scene.open(RemoveTag {
                    set: self.set,
                    id,
                    code: tag.code.to_string(),
                    uses,
                    successor: None,
                })
            }
        }
        ui.weak(&tag.examples);
        ui.end_row();
    }

    fn patterns(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, schema: &Schema, kind: usize) {
        let Some(symbol) = schema.symbols.get(kind) else { return };
        section(ui, tr("Written as"));
        ui.label(
            symbol
                .forms
                .chars()
                .chain(symbol.lone_forms.chars())
                .flat_map(|form| [form, ' ', ' '])
                .collect::<String>(),
        );
        section(ui, tr("Pattern table: searched before anything else"));
        for (index, pattern) in symbol.patterns.iter().enumerate() {
            ui.horizontal(|ui| {
                if ui
                    .small_button("×")
                    .accessible_name(trf("Remove {}", &[&pattern.text]))
                    .clicked()
                {
                    send(scene, "remove a pattern", |schema| {
                        schema.symbols[kind].patterns.remove(index);
                        Ok(())
                    });
                }
                let sense = symbol
                    .senses
                    .find_origin(&pattern.sense)
                    .map_or("?", |sense| symbol.senses.code(sense));
                ui.label(format!("{}  →  {sense}", pattern.text));
            });
        }
        ui.horizontal_wrapped(|ui| {
            field(ui, &mut self.pattern, tr("Pattern"), 90.0);
            choice(
                ui,
                tr("Sense of the pattern"),
                &mut self.pattern_sense,
                symbol.senses.iter().map(|(id, tag)| (id, tag.code.to_string())),
            );
            if ui.button(tr("Add")).clicked() {
                let (text, sense) = (
                    std::mem::take(&mut self.pattern).trim().to_owned(),
                    symbol.senses.resolve(self.pattern_sense),
                );
                send(scene, "add a pattern", |schema| {
                    anyhow::ensure!(
                        text.chars().any(|c| schema.symbol_kind(c) == Some(kind)),
                        "the pattern must hold the symbol"
                    );
                    let sense = symbol.senses.code(sense.context("choose a sense first")?).into();
                    schema.symbols[kind].set_pattern(Pattern { text, sense });
                    Ok(())
                });
            }
        });
        section(ui, tr("Rule layer"));
        for (index, rule) in symbol.rules.iter().enumerate() {
            ui.horizontal(|ui| {
                if ui
                    .small_button("×")
                    .accessible_name(trf("Remove {}", &[&tr(&rule.reason)]))
                    .clicked()
                {
                    send(scene, "remove a rule", |schema| {
                        schema.symbols[kind].rules.remove(index);
                        Ok(())
                    });
                }
                ui.add(
                    egui::Label::new(format!("{}: {}", rule.excludes.join(", "), tr(&rule.reason)))
                        .wrap(),
                );
            });
        }
    }
}

struct AddLayer {
    shape: Shape,
    name: String,
    tags: String,
}

impl Dialog for AddLayer {
    fn title(&self) -> String {
        if self.shape == Shape::Span {
            tr("Add a layer of spans…")
        } else {
            tr("Add a layer of word tags…")
        }
        .to_owned()
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
        crate::ui::dialogs::focused_field(ui, &mut self.name, tr("Name of the layer"));
        field(
            ui,
            &mut self.tags,
            tr("Its tags, with spaces or commas between them"),
            f32::INFINITY,
        );

        let outcome = confirm(ui, tr("Add"));
        if outcome == Some(true) {
            let tags = self
                .tags
                .split([' ', '\u{3000}', ',', '，', '、'])
                .filter(|tag| !tag.is_empty())
                .map(str::to_owned);
            let change = LayerChange::Add {
                name: self.name.trim().to_owned(),
                shape: self.shape,
                tags: tags.collect(),
            };
            scene.act(Action::ChangeLayer(change));
        }
        outcome.is_none()
    }
}

struct EditTag {
    set: SetId,
    /// `None` for a new tag.
    id: Option<TagId>,
    tag: Tag,
    error: Option<String>,
}

impl Dialog for EditTag {
    fn title(&self) -> String {
        if self.id.is_some() { tr("Edit the tag") } else { tr("Add a tag…") }.to_owned()
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
        let (Tag { code, chinese, english, examples, reading, .. }, is_sense) =
            (&mut self.tag, matches!(self.set, SetId::Senses(_)));
        let mut typed = code.to_string();
        let mut fields = vec![
            (tr("Code"), &mut typed),
            (tr("Chinese name"), chinese),
            (tr("English name"), english),
            (if is_sense { tr("Cue words") } else { tr("Example words") }, examples),
        ];
        fields.extend(is_sense.then_some((tr("Read aloud as"), reading)));
        egui::Grid::new("fields").show(ui, |ui| {
            for (name, text) in fields {
                ui.weak(name);
                ui.add_sized([420.0, 22.0], egui::TextEdit::singleline(text)).accessible_name(name);
                ui.end_row();
            }
        });
        *code = typed.into();
        for error in self.error.iter() {
            ui.colored_label(ui.visuals().error_fg_color, tr(error));
        }

        match confirm(ui, tr("OK")) {
            Some(true) => {}
            outcome => return outcome.is_none(),
        }
        let request = changed(scene, "edit a tag", |schema| {
            let (set, tag) = (
                schema.set_mut(self.set),
                Tag { code: self.tag.code.trim().into(), ..self.tag.clone() },
            );
            anyhow::ensure!(
                self.id.is_some() || set.find(&tag.code).is_none(),
                "`{}` is already a tag",
                tag.code
            );
            let id = self.id.map_or_else(|| set.find_or_add(&tag.code), Ok)?;
            set.describe(id, tag)
        });
        self.error = request
            .map(|request| scene.requests.push(request))
            .err()
            .map(|error| format!("{error:#}"));
        self.error.is_some()
    }
}

struct RemoveTag {
    set: SetId,
    id: TagId,
    code: String,
    /// Reviewed and suggested.
    uses: [usize; 2],
    successor: Option<TagId>,
}

impl Dialog for RemoveTag {
    fn title(&self) -> String {
        trf("Merge or remove {}", &[&self.code])
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
        ui.label(trf(
            "It is used in {} reviewed decisions and {} suggestions. Where should they go?",
            &[&count(self.uses[0]), &count(self.uses[1])],
        ));
        let others = tag_options(scene.bench.project.schema.set(self.set))
            .filter(|option| option.0 != self.id);
        choice(
            ui,
            tr("Tag to merge into"),
            &mut self.successor,
            or_none(tr("nowhere: leave them undecided"), others),
        );
        let outcome =
            confirm(ui, if self.successor.is_some() { tr("Merge") } else { tr("Remove") });
        if outcome == Some(true) {
            scene.act(Action::RemoveTag(self.set, self.id, self.successor));
        }
        outcome.is_none()
    }
}
