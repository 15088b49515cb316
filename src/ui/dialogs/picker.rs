//! Finding any tag by its code, either name, or an example word.

use anyhow::{Context, Result};
use egui::{Button, RichText, Ui};

use super::{Dialog, SearchList};
use crate::corpus::{Layer, SetId, Shape, Tag, TagId, Target};
use crate::text::{Script, fold};
use crate::ui::request::Scene;
use crate::ui::strings::{tr, trf};
use crate::workbench::{Action, Bulk, GroupAction, Workbench};

pub struct Picker {
    set: SetId,
    /// The word under the cursor. `None` when the tag is for the concordance's ticked hits.
    word: Option<String>,
    /// What choosing a tag does.
    action: fn(SetId, TagId) -> Action,
    script: Script,
    /// The machine's candidates, which come first.
    ranked: Vec<TagId>,
    list: SearchList,
}

impl Picker {
    pub fn at_cursor(bench: &mut Workbench) -> Result<Self> {
        // A boundary has no tags, so the word's last tag is meant.
        if bench.cursor.is_some_and(|cursor| cursor.target.layer.shape == Shape::Cuts) {
            let layer = bench.layers().into_iter().rfind(|layer| layer.shape == Shape::Tag);
            bench.perform(Action::Layer(layer.context("no layer of tags is shown")?))?;
        }

        let inspection = bench.inspection()?.context("there is no sentence here")?;
        let (sentence, target): (_, Target) =
            (&inspection.shown.sentence, inspection.cursor.target);
        Ok(Self {
            set: sentence.tag_set(target).context("there is no word here")?,
            word: sentence.span(target).map(|span| sentence.slice(span)),
            action: |_, tag| Action::Choose(tag),
            script: Script::of(&sentence.text).unwrap_or_default(),
            ranked: inspection.choices.clone(),
            list: SearchList::default(),
        })
    }

    pub fn for_hits(set: SetId) -> Self {
        let action = |set, tag| Action::Bulk(Bulk::Tag(set, tag));
        Self {
            set,
            word: None,
            action,
            script: Script::Traditional,
            ranked: Vec::new(),
            list: SearchList::default(),
        }
    }

    /// Ticks a class in the Words view.
    pub fn for_answer(set: SetId, word: &str) -> Self {
        let action = |_, class| Action::Words(crate::workbench::WordAction::Tick(class));
        Self { word: Some(word.to_owned()), action, ..Self::for_hits(set) }
    }

    /// Tags the use in hand among a word's groups.
    pub fn for_group(word: &str, layer: Layer) -> Self {
        let action = |_, tag| Action::Groups(GroupAction::Give(tag));
        Self { word: Some(word.to_owned()), action, ..Self::for_hits(SetId::Of(layer)) }
    }

    /// Lower is better, and `None` is no match.
    fn rank(&self, bench: &Workbench, id: TagId, tag: &Tag) -> Option<usize> {
        let typed = self.list.query.trim();
        let (query, code) = (fold(typed).to_lowercase(), tag.code.to_lowercase());
        let tests = [
            typed == tag.code,
            query == code,
            code.starts_with(&query),
            tag.english
                .to_lowercase()
                .split(|c: char| !c.is_alphanumeric())
                .any(|word| word.starts_with(&query)),
            fold(&tag.chinese).contains(&query),
            fold(&tag.examples).split(' ').any(|example| example == query)
                || bench.is_listed(self.set.layer(), typed, id),
            fold(&format!("{} {}", tag.english, tag.examples)).to_lowercase().contains(&query),
        ];
        tests.iter().position(|&passes| passes)
    }

    fn choose(&self, scene: &mut Scene<'_>, tag: TagId) {
        scene.act((self.action)(self.set, tag));
    }

    fn row(
        &self,
        ui: &mut Ui,
        scene: &mut Scene<'_>,
        id: TagId,
        tag: &Tag,
        is_selected: bool,
    ) -> egui::Response {
        let layer = self.set.layer();
        let word = self.word.as_deref();
        let synonyms = word
            .map(|word| scene.bench.synonyms(layer, word, id, self.script))
            .filter(|synonyms| !synonyms.is_empty());
        let mut hint = synonyms.map_or_else(
            || tag.examples.chars().take(20).collect(),
            |synonyms| format!("≈ {synonyms}"),
        );
        if let Some(example) =
            word.and_then(|word| scene.bench.example(layer, word, id, self.script))
        {
            hint = format!("{example}\n{hint}").trim_end().to_owned();
        }

        let mut text = egui::text::LayoutJob::default();
        let names = RichText::new(format!("{}   {}  {}", tag.code, tag.chinese, tag.english));
        for part in [
            names,
            RichText::new(if hint.is_empty() { hint } else { format!("\n{hint}") }).small().weak(),
        ] {
            part.append_to(&mut text, ui.style(), egui::FontSelection::Default, egui::Align::Min);
        }

        let button = Button::selectable(is_selected, text).right_text("").wrap();
        // On other layers a word's tags are set by an answer.
        let Some(word) = word.filter(|_| self.set == SetId::CLASSES) else { return ui.add(button) };
        let row = ui.horizontal(|ui| {
            let (mut is_listed, name) = (
                scene.bench.is_listed(self.set.layer(), word, id),
                trf("The dictionary lists {} under {}", &[&word, &tag.code]),
            );
            if ui.checkbox(&mut is_listed, "").accessible_name(&name).on_hover_text(name).changed()
            {
                scene.act(Action::SetWordClass(id, is_listed));
            }
            ui.add_sized([ui.available_width() - 10.0, 24.0], button)
        });
        row.inner
    }
}

impl Dialog for Picker {
    fn title(&self) -> String {
        self.word
            .as_ref()
            .map_or(tr("Tag the ticked hits").to_owned(), |word| trf("Tag {}", &[word]))
    }

    fn width(&self) -> f32 {
        350.0
    }

    fn is_beside(&self) -> bool {
        true
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
        let is_entered = self.list.field(ui, tr("Code, name or example word"));
        let place =
            |id: TagId| self.ranked.iter().position(|&ranked| ranked == id).unwrap_or(usize::MAX);
        let tags = scene.bench.project.schema.set(self.set).iter();
        let mut found: Vec<_> = tags
            .filter_map(|(id, tag)| {
                Some(((self.rank(scene.bench, id, tag)?, place(id)), id, tag.clone()))
            })
            .collect();
        found.sort_by_key(|entry| entry.0);
        found.truncate(200);
        let mut list = std::mem::take(&mut self.list);
        let chosen = list.list(ui, found.len(), is_entered, |ui, index, is_selected| {
            self.row(ui, scene, found[index].1, &found[index].2, is_selected)
        });
        self.list = list;
        if let Some(index) = chosen {
            self.choose(scene, found[index].1);
            return false;
        }

        // Only where the user is building a tag set does Enter make a tag; elsewhere that would be a slip of the
        // finger.
        let code = self.list.query.trim();
        let is_new =
            !code.is_empty() && scene.bench.project.schema.set(self.set).find(code).is_none();
        let schema = &scene.bench.project.schema;
        let is_building = schema.blank || !schema.layer(self.set.layer()).built_in;
        if is_new
            && (ui.button(trf("Add {} as a new tag", &[&code])).clicked()
                || (is_entered && is_building))
        {
            let mut schema = scene.bench.project.schema.clone();
            if let Some(tag) = scene.check(schema.set_mut(self.set).find_or_add(code)) {
                scene.act(Action::SetSchema("add a tag", Box::new(schema)));
                self.choose(scene, tag);
            }
            return false;
        }
        true
    }
}
