//! A symbol's pattern table and its rules.

use anyhow::Context;
use egui::Ui;

use super::send;
use crate::corpus::{Pattern, Schema, TagId};
use crate::ui::kit::section;
use crate::ui::request::Scene;
use crate::ui::strings::{tr, trf};
use crate::ui::widgets::{choice, field};

/// The pattern that is being typed.
#[derive(Default)]
pub struct Patterns {
    pattern: String,
    pattern_sense: TagId,
}

impl Patterns {
    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, schema: &Schema, kind: usize) {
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
