//! The right panel: why the machine suggests what it does, and the buttons that change it.

use egui::{RichText, Ui};

use crate::corpus::{SetId, Shape, Status};
use crate::learning::Table;
use crate::tagging::settings::Variant;
use crate::tagging::{Ballot, Candidate, Method, Settings};
use crate::ui::command::Command;
use crate::ui::dialogs::variant_controls;
use crate::ui::figure::{self, Caption};
use crate::ui::kit::section;
use crate::ui::labels;
use crate::ui::request::Scene;
use crate::ui::strings::{layer_options, tr, trf};
use crate::ui::theme::Palette;
use crate::ui::widgets::{command_button, marked_line};
use crate::workbench::{Action, Inspection};

#[derive(Default)]
pub struct Inspector {
    /// A second variant of Hwang's method, shown beside the first.
    compared: Option<Variant>,
}

impl Inspector {
    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        ui.add_space(4.0);
        ui.horizontal(|ui| {
            ui.label(RichText::new(tr("Why")).small().weak());
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                for method in Method::ALL.into_iter().rev() {
                    if ui
                        .selectable_label(scene.bench.method() == method, tr(method.name()))
                        .clicked()
                        && scene.bench.method() != method
                    {
                        scene.run(Command::SwitchMethod);
                    }
                }
            });
        });

        let Some(inspection) = scene.bench.inspection().ok().flatten() else { return };
        heading(ui, scene, &inspection);
        buttons(ui, scene, &inspection);
        egui::ScrollArea::vertical()
            .auto_shrink(false)
            .show(ui, |ui| self.ballots(ui, scene, &inspection));
    }

    fn ballots(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, inspection: &Inspection) {
        let target = inspection.cursor.target;
        let has_variants =
            scene.bench.engine.suggester(target.layer, scene.bench.method()).has_variants();
        if target.layer.shape == Shape::Cuts {
            split_points(ui, scene, inspection);
        }

        match (inspection.ballots.first(), self.compared.filter(|_| has_variants)) {
            (Some(first), Some(variant)) => {
                let second = scene.bench.engine.explain_variant(
                    &inspection.shown.sentence,
                    target.at,
                    variant,
                );
                ui.columns(2, |columns| {
                    bars(&mut columns[0], scene, inspection, first, tr("this variant"));
                    bars(
                        &mut columns[1],
                        scene,
                        inspection,
                        &second.unwrap_or_default(),
                        tr("the other variant"),
                    );
                });
            }
            (Some(_), None) => {
                for ballot in &inspection.ballots {
                    bars(ui, scene, inspection, ballot, tr(&ballot.title));
                }
            }
            (None, _) if target.layer.shape == Shape::Cuts => {}
            (None, _) => first_tags(ui, scene, inspection),
        }

        if let Some(ballot) = inspection.ballots.last() {
            voters(ui, scene, ballot, inspection.shown.sentence.tag_set(target));
        }
        precedents(ui, scene, inspection);
        if let Some(span) =
            inspection.shown.sentence.span(target).filter(|_| target.layer.is_of_words())
        {
            let sentence = &inspection.shown.sentence;
            ui.add_space(6.0);
            crate::ui::widgets::word_facts(
                ui,
                scene,
                &sentence.slice(span),
                crate::text::Script::of(&sentence.text).unwrap_or_default(),
            );
        }

        if !inspection.usages.is_empty() {
            section(ui, tr("Used like this"));
        }
        for usage in &inspection.usages {
            let cursor = crate::workbench::Cursor { key: usage.key, target: usage.target };
            let code = labels::full(&scene.bench.project.schema, usage.set, usage.tag);
            if crate::ui::widgets::excerpt(ui, scene, cursor, usage.span.clone(), &code, false)
                .clicked()
            {
                scene.requests.push(crate::ui::request::Request::Jump(cursor));
            }
        }

        if has_variants {
            self.variants(ui, scene);
        }
    }

    fn variants(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        section(ui, tr("Variant"));
        let (mut variant, mut is_compared) =
            (scene.bench.project.settings.symbols, self.compared.is_some());
        if ui.checkbox(&mut is_compared, tr("Compare with another variant")).changed() {
            self.compared = is_compared.then_some(Variant::BASELINE);
        }
        ui.columns(2, |columns| {
            columns[0].push_id(0, |ui| variant_controls(ui, &mut variant));
            for other in self.compared.iter_mut() {
                columns[1].push_id(1, |ui| variant_controls(ui, other));
            }
        });

        if variant != scene.bench.project.settings.symbols {
            scene.act(Action::SetSettings(Box::new(Settings {
                symbols: variant,
                ..scene.bench.project.settings.clone()
            })));
        }
    }
}

fn precedents(ui: &mut Ui, scene: &Scene<'_>, inspection: &Inspection) {
    let Some(ballot) = inspection.ballots.last().filter(|ballot| !ballot.precedents.is_empty())
    else {
        return;
    };
    let set = SetId::Of(inspection.cursor.target.layer);

    section(ui, tr("Reviewed uses that decided"));
    for precedent in &ballot.precedents {
        let tag = labels::full(&scene.bench.project.schema, set, precedent.tag);
        let line = marked_line(ui, &tag, precedent.excerpt.clone().map(String::from));
        ui.add(egui::Label::new(line).wrap());
    }
}

fn heading(ui: &mut Ui, scene: &mut Scene<'_>, inspection: &Inspection) {
    let (sentence, target, palette) =
        (&inspection.shown.sentence, inspection.cursor.target, Palette::of(ui));
    let about = if target.layer.shape == Shape::Span {
        sentence.span(target)
    } else {
        sentence.token_at(target.at).map(|token| token.span())
    };
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for (layer, name) in layer_options(&scene.bench.project.schema) {
            if sentence.target_at(target.at, layer).is_some()
                && ui.selectable_label(layer == target.layer, name).clicked()
            {
                scene.act(Action::Layer(layer));
            }
        }
    });
    ui.add(
        egui::Label::new(RichText::new(sentence.slice(about.unwrap_or_default())).size(22.0))
            .truncate(),
    );

    let Some(decision) = sentence.decision(target) else { return drop(ui.weak(tr("undecided"))) };
    let schema = &scene.bench.project.schema;
    let code =
        |tag| sentence.tag_set(target).map_or(String::new(), |set| labels::full(schema, set, tag));
    let state = match (
        decision.status,
        decision.confidence(),
        schema.person(decision.stamp.who).unwrap_or("?"),
    ) {
        (Status::Suggested, Some(confidence), _) => {
            trf("suggested, {}% sure", &[&(confidence * 100.0).floor()])
        }
        (Status::Suggested, None, _) => tr("suggested by the file").to_owned(),
        (Status::Accepted, _, who) => trf("accepted by {}", &[&who]),
        (Status::Corrected, _, who) => match decision.machine {
            Some(machine) => trf("corrected by {}; the machine said {}", &[&who, &code(machine)]),
            None => trf("corrected by {}", &[&who]),
        },
    };
    ui.add(
        egui::Label::new(
            RichText::new(format!("{}  {state}", code(decision.tag)).trim())
                .color(palette.for_decision(decision)),
        )
        .truncate(),
    );
}

fn buttons(ui: &mut Ui, scene: &mut Scene<'_>, inspection: &Inspection) {
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        command_button(ui, scene, tr("Accept"), Command::Accept);
        let (pick, split, join) = (
            (tr("Other tag…"), Command::Pick),
            (tr("Split"), Command::Split),
            (tr("Join"), Command::Join),
        );
        let uses = (tr("Uses"), Command::ShowUses);
        let others = match inspection.cursor.target.layer.shape {
            Shape::Cuts => vec![(tr("Add to the lexicon"), Command::AddToLexicon), split, join],
            Shape::Tag if scene.bench.project.schema.has_scope(inspection.cursor.target.layer) => {
                vec![pick, (tr("No tag"), Command::RemoveSpan), uses]
            }
            Shape::Tag => vec![pick, split, join, uses],
            Shape::Symbol => vec![pick, (tr("Always read so"), Command::AlwaysReadSo)],
            Shape::Span => vec![pick, (tr("Remove"), Command::RemoveSpan)],
        };
        for (label, command) in others {
            command_button(ui, scene, label, command);
        }
    });
}

fn split_points(ui: &mut Ui, scene: &mut Scene<'_>, inspection: &Inspection) {
    let sentence = &inspection.shown.sentence;
    let Some(token) = sentence.token_at(inspection.cursor.target.at) else { return };
    ui.horizontal_wrapped(|ui| {
        for at in sentence.split_points(token).into_iter().take(40) {
            let halves = [at.saturating_sub(4).max(token.start)..at, at..token.end.min(at + 4)]
                .map(|half| sentence.slice(half));
            if ui.button(format!("{}  {}｜{}", at - token.start, halves[0], halves[1])).clicked() {
                scene.act(Action::Split(at));
            }
        }
    });
}

/// With no examples there is no ballot, but the digits still pick.
fn first_tags(ui: &mut Ui, scene: &mut Scene<'_>, inspection: &Inspection) {
    section(ui, tr("The machine has no suggestion here."));
    let Some(set) = inspection.shown.sentence.tag_set(inspection.cursor.target) else { return };
    for (rank, &tag) in inspection.choices.iter().enumerate() {
        let label = labels::full(&scene.bench.project.schema, set, tag);
        if ui.button(format!("{}  {label}", (rank + 1) % 10)).clicked() {
            scene.act(Action::Choose(tag));
        }
    }
}

fn bars(ui: &mut Ui, scene: &mut Scene<'_>, inspection: &Inspection, ballot: &Ballot, title: &str) {
    let (sentence, target) = (&inspection.shown.sentence, inspection.cursor.target);
    let (set, schema) = (sentence.tag_set(target), &scene.bench.project.schema);
    let caption = |candidate: &Candidate| Caption {
        key: inspection
            .choices
            .iter()
            .take(10)
            .position(|&tag| Some(tag) == candidate.tag)
            .map_or(String::new(), |rank| ((rank + 1) % 10).to_string()),
        name: set
            .zip(candidate.tag)
            .map_or(String::new(), |(set, tag)| labels::beside_code(schema, set, tag)),
        is_current: candidate.tag.is_some()
            && candidate.tag == sentence.decision(target).map(|decision| decision.tag),
        ..Caption::default()
    };

    let figure = figure::bars(ballot, caption, ui.available_width() - 6.0, Palette::of(ui));
    let clicked = figure.show(ui, scene, title, || Table::of_ballot("", ballot));
    match clicked.map(|index| ballot.candidates[index].tag) {
        Some(Some(tag)) => scene.act(Action::Choose(tag)),
        Some(None) if target.layer.shape == Shape::Span => scene.act(Action::RemoveSpan),
        _ => {}
    }
    for remark in ballot.remark.iter() {
        ui.label(RichText::new(tr(remark)).small());
    }
}

fn voters(ui: &mut Ui, scene: &mut Scene<'_>, ballot: &Ballot, set: Option<SetId>) {
    let mut named = ballot.clone();
    for candidate in &mut named.candidates {
        if let Some((set, tag)) = set.zip(candidate.tag) {
            candidate.label = labels::full(&scene.bench.project.schema, set, tag);
        }
    }

    let width = ui.available_width() - 6.0;
    let table = || Table::of_ballot("", ballot);
    match &named.candidates[..] {
        // The votes between the two decided nothing.
        [first, Candidate { label, total, excluded: Some(reason), .. }, ..]
            if first.chance.is_some() =>
        {
            let said = (*total > first.total)
                .then(|| trf("{} is ruled out: {}", &[&tr(label), &tr(reason)]));
            ui.weak(said.unwrap_or_default());
        }
        [first, second, ..] if first.chance.is_some() => {
            let names = [first, second].map(|candidate| tr(&candidate.label));
            let figure = figure::reasons(ballot, names, width, Palette::of(ui));
            figure.show(ui, scene, tr("What spoke most, for and against"), table);
        }
        // A paper's bars show the parts of up to three voters themselves.
        [_, _, ..] if ballot.voters.len() > 3 => {
            let figure = figure::accumulated(&named, width, Palette::of(ui));
            figure.show(ui, scene, tr("score, accumulated voter by voter"), table);
        }
        _ => {}
    }
}
