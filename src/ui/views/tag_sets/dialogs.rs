//! The dialogs that add a layer, give it a scope, and edit, merge or remove a tag.

use egui::Ui;

use super::changed;
use crate::corpus::{Layer, Scope, SetId, Shape, Tag, TagId};
use crate::project::LayerChange;
use crate::ui::dialogs::confirm;
use crate::ui::kit;
use crate::ui::request::{Dialog, Scene};
use crate::ui::strings::{count, tr, trf};
use crate::ui::widgets::{choice, field, or_none, tag_options};
use crate::workbench::Action;

#[derive(Clone, Copy, Default, PartialEq)]
enum ScopeKind {
    #[default]
    Used,
    Words,
    Query,
    All,
}

#[derive(Default)]
struct ScopeForm {
    kind: ScopeKind,
    words: String,
    query: String,
}

impl ScopeForm {
    fn of(scope: &Scope) -> Self {
        let empty = Self::default();
        match scope {
            Scope::Used => empty,
            Scope::All => Self { kind: ScopeKind::All, ..empty },
            Scope::Words(words) => Self { kind: ScopeKind::Words, words: words.join(" "), ..empty },
            Scope::Query(query) => Self { kind: ScopeKind::Query, query: query.clone(), ..empty },
        }
    }

    fn scope(&self) -> Scope {
        match self.kind {
            ScopeKind::Used => Scope::Used,
            ScopeKind::Words => Scope::of_words(&self.words),
            ScopeKind::Query => Scope::Query(self.query.trim().to_owned()),
            ScopeKind::All => Scope::All,
        }
    }

    fn show(&mut self, ui: &mut Ui) {
        kit::section(ui, tr("The machine suggests its tags for:"));
        ui.radio_value(&mut self.kind, ScopeKind::Used, tr("the words it is used on"))
            .on_hover_text(tr(
                "Once you have tagged whole sentences, it is taken to be for all words.",
            ));

        let typed = [
            (ScopeKind::Words, tr("these words"), &mut self.words, "打 開"),
            (ScopeKind::Query, tr("the matches of a query"), &mut self.query, r#"[pos="v"]"#),
        ];
        for (kind, label, text, example) in typed {
            ui.horizontal(|ui| {
                ui.radio_value(&mut self.kind, kind, label);
                if field(ui, text, &trf("such as {}", &[&example]), f32::INFINITY).changed() {
                    self.kind = kind;
                }
            });
        }
        ui.radio_value(&mut self.kind, ScopeKind::All, tr("all words"));
    }
}

/// Sends the change if it can be made. Otherwise the dialog stays open with what was typed.
fn try_change(scene: &mut Scene<'_>, change: LayerChange) -> bool {
    let edit = scene.bench.project.layer_edit(&change);
    scene.check(edit).map(|_| scene.act(Action::ChangeLayer(change))).is_some()
}

pub struct SetScope {
    layer: Layer,
    form: ScopeForm,
}

impl SetScope {
    pub fn new(layer: Layer, scope: &Scope) -> Self {
        Self { layer, form: ScopeForm::of(scope) }
    }
}

impl Dialog for SetScope {
    fn title(&self) -> String {
        tr("Scope…").to_owned()
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
        self.form.show(ui);
        match confirm(ui, tr("OK")) {
            Some(true) => !try_change(scene, LayerChange::Scope(self.layer, self.form.scope())),
            outcome => outcome.is_none(),
        }
    }
}

#[derive(Default)]
pub struct AddLayer {
    shape: Shape,
    name: String,
    tags: String,
    scope: ScopeForm,
}

impl AddLayer {
    pub fn new(shape: Shape) -> Self {
        Self { shape, ..Self::default() }
    }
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
        if self.shape == Shape::Tag {
            self.scope.show(ui);
        }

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
                scope: self.scope.scope(),
            };
            return !try_change(scene, change);
        }
        outcome.is_none()
    }
}

pub struct EditTag {
    set: SetId,
    /// `None` for a new tag.
    id: Option<TagId>,
    tag: Tag,
    /// As typed: their codes, the widest first.
    parents: String,
    error: Option<String>,
}

impl EditTag {
    pub fn new(set: SetId, existing: Option<(TagId, &Tag)>) -> Self {
        let (id, tag) = existing.unzip();
        let tag = tag.cloned().unwrap_or_default();
        Self { set, id, parents: tag.parents.join(" "), tag, error: None }
    }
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
        fields.push(if is_sense {
            (tr("Read aloud as"), reading)
        } else {
            (tr("Parents"), &mut self.parents)
        });
        egui::Grid::new("fields").show(ui, |ui| {
            for (name, text) in fields {
                ui.weak(name);
                ui.add_sized([420.0, 22.0], egui::TextEdit::singleline(text)).accessible_name(name);
                ui.end_row();
            }
        });
        *code = typed.into();
        self.tag.parents = self.parents.split_whitespace().map(Into::into).collect();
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

pub struct RemoveTag {
    set: SetId,
    id: TagId,
    code: String,
    /// Reviewed and suggested.
    uses: [usize; 2],
    successor: Option<TagId>,
}

impl RemoveTag {
    pub fn new(scene: &Scene<'_>, set: SetId, id: TagId) -> anyhow::Result<Self> {
        let code = scene.bench.project.schema.code(set, id).to_owned();
        Ok(Self { set, id, code, uses: scene.bench.uses_of(set, id)?, successor: None })
    }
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
