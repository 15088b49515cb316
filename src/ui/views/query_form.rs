//! A form that writes a query in CQL, for those who do not know it.

use egui::Ui;

use crate::corpus::{Layer, Schema, SetId, Shape, TagId};
use crate::project::search::Query;
use crate::ui::dialogs::confirm;
use crate::ui::request::{Dialog, Request, Scene};
use crate::ui::strings::{layer_name, tr, trf};
use crate::ui::widgets::{choice, field, or_none, tag_options};

#[derive(Clone, Default)]
struct Step {
    word: String,
    /// What may stand before the letters typed, and after them.
    ends: [&'static str; 2],
    tags: std::collections::BTreeMap<Layer, Option<TagId>>,
    repeats: &'static str,
}

pub struct QueryForm(Vec<Step>);

impl Default for QueryForm {
    fn default() -> Self {
        Self(vec![Step::default(); 2])
    }
}

impl Step {
    fn written(&self, schema: &Schema) -> String {
        let plain = |text: &str| regex::escape(text.trim()).replace('"', "\\\"");
        let mut tests = Vec::new();
        if !self.word.trim().is_empty() {
            tests.push(format!("word=\"{}{}{}\"", self.ends[0], plain(&self.word), self.ends[1]));
        }

        for (&layer, tag) in &self.tags {
            tests.extend(tag.map(|tag| {
                format!(
                    "{}=\"{}\"",
                    schema.layer(layer).name,
                    plain(schema.code(SetId::Of(layer), tag))
                )
            }));
        }
        format!("[{}]{}", tests.join(" & "), self.repeats)
    }

    fn show(&mut self, ui: &mut Ui, schema: &Schema, number: usize) {
        let named = |name: &str| format!("{name} {number}");
        let ends = [
            (["", ""], tr("is")),
            (["", ".*"], tr("starts with")),
            ([".*", ""], tr("ends with")),
            ([".*", ".*"], tr("holds")),
        ];
        ui.label(trf("Word {}", &[&number]));
        choice(
            ui,
            &named(tr("Match")),
            &mut self.ends,
            ends.map(|(ends, name)| (ends, name.to_owned())),
        );
        field(ui, &mut self.word, &named(tr("word")), 80.0);

        for layer in schema.shown_layers().into_iter().filter(|layer| layer.shape == Shape::Tag) {
            let any = trf("any {}", &[&layer_name(schema, layer)]);
            choice(
                ui,
                &named(&any),
                self.tags.entry(layer).or_default(),
                or_none(&any, tag_options(schema.set(SetId::Of(layer)))),
            );
        }

        let repeats = [
            ("", tr("once")),
            ("?", tr("perhaps")),
            ("+", tr("once or more")),
            ("{0,3}", tr("up to three times")),
        ];
        choice(
            ui,
            &named(tr("Repeats")),
            &mut self.repeats,
            repeats.map(|(mark, name)| (mark, name.to_owned())),
        );
    }
}

impl Dialog for QueryForm {
    fn title(&self) -> String {
        tr("Sequence…").to_owned()
    }

    fn width(&self) -> f32 {
        780.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
        let schema = &scene.bench.project.schema;
        for (number, step) in (1..).zip(&mut self.0) {
            ui.horizontal_wrapped(|ui| step.show(ui, schema, number));
        }
        ui.horizontal(|ui| {
            if ui.button(tr("One word more")).clicked() {
                self.0.push(Step::default());
            }
            if ui.add_enabled(self.0.len() > 1, egui::Button::new(tr("One word less"))).clicked() {
                self.0.pop();
            }
        });

        let text = self.0.iter().map(|step| step.written(schema)).collect::<Vec<_>>().join(" ");
        ui.add_space(6.0);
        ui.monospace(&text);

        let outcome = confirm(ui, tr("Search"));
        if outcome == Some(true) {
            scene.requests.push(Request::Search(
                Query { text, ..Query::default() },
                scene.bench.outline.corpus.clone(),
            ));
        }
        outcome.is_none()
    }
}
