//! Where each method goes wrong on held-out accepted sentences, and where the annotator may have.

use std::collections::BTreeMap;

use egui::Ui;

use crate::ui::kit;
use crate::ui::table;
use crate::ui::view::{Listing, View};
use strum::VariantArray;

use crate::corpus::{Layer, Schema, SetId, Shape};
use crate::learning::evaluation::{Evaluation, Part};
use crate::learning::trial::{Cause, Judged, Trial, hidden_from};
use crate::learning::{Table, model_tables};
use crate::tagging::{Ballot, Method, Request as Tagging};
use crate::ui::command::{Command, ViewId, control};
use crate::ui::figure;
use crate::ui::labels;
use crate::ui::request::{Request, Scene};
use crate::ui::strings::{count, layer_name, layer_options, tr, trf};
use crate::ui::theme::Palette;
use crate::ui::widgets;
use crate::workbench::{Action, Cursor, JobKind};

pub const VIEW: Listing = Listing::of::<Errors>(ViewId::ERRORS, &[control(egui::Key::Num3)]);

/// With fewer accepted sentences, the view does not measure unasked.
const FEWEST_SENTENCES: usize = 20;

/// Which decisions the list on the right holds.
#[derive(Clone, Default, PartialEq)]
enum Listed {
    #[default]
    Wrong,
    Confused(String, String),
    OfTag(String),
    ByCause(Cause),
    Slips,
}

struct Errors {
    layer: Layer,
    method: Method,
    listed: Listed,
    /// The level of parents that the matrix counts by, 0 being the widest.
    level: Option<usize>,
    /// A decision from the list, and the ballot of the model that had not seen it.
    selected: Option<(Cursor, Option<Ballot>)>,
    has_asked: bool,
}

impl Default for Errors {
    fn default() -> Self {
        Self {
            layer: Layer::default(),
            method: Method::Learned,
            listed: Listed::Wrong,
            level: None,
            selected: None,
            has_asked: false,
        }
    }
}

impl View for Errors {
    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let evaluation = scene.bench.evaluation.clone();
        if !std::mem::replace(&mut self.has_asked, true)
            && evaluation.is_none()
            && !is_busy(scene)
            && accepted(scene) >= FEWEST_SENTENCES
        {
            scene.run(Command::Evaluate);
        }

        kit::toolbar(ui, "errors", |ui| {
            let before = (self.layer, self.method);
            for (layer, name) in layer_options(&scene.bench.project.schema) {
                ui.selectable_value(&mut self.layer, layer, name);
            }
            ui.separator();
            for method in Method::ALL {
                ui.selectable_value(&mut self.method, method, tr(method.name()));
            }
            if before != (self.layer, self.method) {
                self.listed = Listed::Wrong;
                self.selected = None;
            }

            ui.separator();
            let label = if evaluation.is_some() { tr("Measure again") } else { tr("Measure") };
            if ui.add_enabled_ui(!is_busy(scene), |ui| kit::primary(ui, label)).inner.clicked() {
                scene.run(Command::Evaluate);
            }
        });

        let Some(evaluation) = evaluation else {
            return kit::page(ui, |ui| introduce(ui, scene));
        };
        widgets::right_panel(ui, "cases", 500.0).show(ui, |ui| self.cases(ui, scene, &evaluation));
        kit::page(ui, |ui| {
            let width = ui.available_width() - 12.0;
            egui::ScrollArea::both()
                .id_salt("error figures")
                .auto_shrink(false)
                .show(ui, |ui| self.figures(ui, scene, &evaluation, width));
        });
    }
}

fn is_busy(scene: &Scene<'_>) -> bool {
    scene.bench.jobs.is_running(JobKind::Evaluate)
}

fn accepted(scene: &Scene<'_>) -> usize {
    scene.bench.outline.summaries().iter().filter(|summary| summary.reviewed > 0).count()
}

/// What is known before anything has been measured.
fn introduce(ui: &mut Ui, scene: &Scene<'_>) {
    let ink = Palette::of(ui).ink;
    kit::title(ui, tr("Where does the machine go wrong?"));
    kit::headline(
        ui,
        &count(accepted(scene)),
        ink,
        tr("sentences have accepted decisions. With fewer than a hundred, the figures are rough."),
    );
    if let errors @ 1.. = scene.bench.errors_queued() {
        kit::headline(
            ui,
            &count(errors),
            ink,
            tr("of the suggestions in the review queue are wrong, by the machine's own estimate."),
        );
    }

    ui.add_space(kit::GAP);
    ui.label(tr("Measure fits both methods on four in five of the accepted sentences, and judges them on the fifth."));
    if is_busy(scene) {
        ui.colored_label(Palette::of(ui).accent, tr("Measuring…"));
    }
}

/// A button that has a further part worked out.
fn offer(ui: &mut Ui, scene: &mut Scene<'_>, label: &str, part: Part) {
    ui.add_space(kit::GAP);
    if ui.add_enabled(!is_busy(scene), egui::Button::new(label)).clicked() {
        scene.act(Action::EvaluateFurther(part));
    }
}

fn learning_curve(
    ui: &mut Ui,
    scene: &mut Scene<'_>,
    evaluation: &Evaluation,
    names: Vec<String>,
    width: f32,
) {
    let Some(curve) = evaluation.curve.get() else {
        return offer(ui, scene, tr("Draw the learning curve"), Part::Curve);
    };

    let steps: Vec<String> = curve.iter().map(|point| point.0.to_string()).collect();
    let line = |(place, name): (usize, String)| {
        let scores = curve.iter().map(|point| point.1[place].map(|share| share as f32 * 100.0));
        (name, scores.collect())
    };
    let lines: Vec<_> = names.into_iter().enumerate().map(line).collect();
    let title = tr("Learning curve: held-out score by training sentences");
    figure::lines(&steps, &lines, width.min(560.0), Palette::of(ui))
        .show(ui, scene, title, || evaluation.curve_table());
}

impl Errors {
    /// The row or column of the matrix that a label counts in.
    fn group(&self, label: String, schema: &Schema) -> String {
        let tags = schema.set(SetId::Of(self.layer));
        let tag = tags.find(&label).and_then(|id| tags.get(id));
        tag.zip(self.level).map_or(label, |(tag, level)| tag.at_level(level).to_owned())
    }

    fn name(&self, label: &str, schema: &Schema) -> String {
        let set = SetId::Of(self.layer);
        match self.level.filter(|_| schema.set(set).find(label).is_none()) {
            Some(_) => format!("{label} {}", labels::group_name(schema, set, label)),
            None => labels::of_code(schema, set, label),
        }
    }

    /// Returns whether the level changed.
    fn choose_level(&mut self, ui: &mut Ui, schema: &Schema) -> bool {
        let depth = schema.set(SetId::Of(self.layer)).depth();
        let mut is_folded = self.level.is_some();
        if depth > 0 && ui.checkbox(&mut is_folded, tr("Fold to major classes")).changed() {
            self.level = is_folded.then_some(0);
            return true;
        }

        let levels = (0..depth).map(|level| (Some(level), trf("level {}", &[&(level + 1)])));
        is_folded && depth > 1 && widgets::choice(ui, tr("Level"), &mut self.level, levels)
    }

    fn confusions(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, trial: &Trial, width: f32) {
        const COMMONEST: usize = 6;
        let schema = &scene.bench.project.schema;
        let mut counts = BTreeMap::new();
        for ((truth, said), count) in trial.confusion(self.layer, schema) {
            *counts.entry((self.group(truth, schema), self.group(said, schema))).or_default() +=
                count;
        }

        let mut commonest: Vec<(&(String, String), &usize)> =
            counts.iter().filter(|((truth, said), _)| truth != said).collect();
        commonest.sort_by_key(|confusion| std::cmp::Reverse(confusion.1));
        kit::section(ui, tr("The commonest confusions"));
        for ((truth, said), count) in commonest.into_iter().take(COMMONEST) {
            let listed = Listed::Confused(truth.clone(), said.clone());
            let cases =
                trial.on(self.layer).filter(|judged| self.is_in(&listed, judged, schema)).take(4);
            let mut words: Vec<String> = cases
                .filter_map(|judged| {
                    Some(
                        scene
                            .bench
                            .project
                            .store
                            .sentence(judged.key)
                            .ok()??
                            .slice(judged.span.clone()),
                    )
                })
                .collect();
            words.dedup();

            let sentence = trf(
                "{} was taken for {} {} times: {}",
                &[&self.name(truth, schema), &self.name(said, schema), count, &words.join("、")],
            );
            if ui.link(sentence).clicked() {
                self.listed = listed;
            }
        }

        ui.add_space(kit::GAP);
        if self.choose_level(ui, schema) {
            self.listed = Listed::Wrong;
        }
        let (matrix, pairs) =
            figure::matrix(&counts, |label| self.name(label, schema), width, Palette::of(ui));
        let rows = counts
            .iter()
            .map(|((truth, said), &n)| vec![truth.as_str().into(), said.as_str().into(), n.into()]);
        let cells = || Table::new("confusion", "", &["accepted", "suggested", "count"], rows);
        if let Some(spot) = matrix.show(
            ui,
            scene,
            tr("Confusions: accepted down the side, suggested across"),
            cells,
        ) {
            self.listed = Listed::Confused(pairs[spot].0.clone(), pairs[spot].1.clone());
        }
    }

    /// The one figure that most people came for.
    fn plain_figure(&self, ui: &mut Ui, trial: &Trial) {
        let Some(score) = trial.score(self.layer) else {
            return kit::title(
                ui,
                tr("The held-out sentences have no accepted decision on this layer."),
            );
        };

        let held = count(trial.truths(self.layer));
        let meaning = match self.layer.shape {
            Shape::Cuts | Shape::Span => {
                trf("is the F1 on {} accepted items that training had not seen.", &[&held])
            }
            Shape::Tag | Shape::Symbol => trf(
                "of {} accepted tags that training had not seen were suggested rightly, with the earlier layers given.",
                &[&held],
            ),
        };
        kit::headline(ui, &format!("{:.1}%", score * 100.0), Palette::of(ui).ink, &meaning);
    }

    fn figures(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, evaluation: &Evaluation, width: f32) {
        let trial = &evaluation.outside[self.method as usize];
        ui.set_max_width(width);
        self.plain_figure(ui, trial);
        self.confusions(ui, scene, trial, width);

        let schema = &scene.bench.project.schema;
        let names: Vec<String> =
            evaluation.layers.iter().map(|(layer, _)| layer_name(schema, *layer)).collect();
        let mut summary = evaluation.summary();
        for (row, name) in summary.rows.iter_mut().zip(&names) {
            row[0] = name.as_str().into();
        }
        if let Some(row) = table::figures(ui, scene, &summary, true) {
            self.layer = evaluation.layers[row].0;
            self.listed = Listed::Wrong;
        }
        kit::note(
            ui,
            tr(
                "Outside: on the fifth of the sentences that training left out. Inside: on those that it saw.",
            ),
        );

        if self.layer.shape == Shape::Tag
            && let Some(row) = table::figures(ui, scene, &evaluation.causes(self.layer), true)
        {
            self.listed = Listed::ByCause(Cause::VARIANTS[row]);
        }
        if self.layer.shape != Shape::Cuts {
            let by_class = trial.by_class(self.layer, &scene.bench.project.schema);
            if let Some(row) = table::figures(ui, scene, &by_class, true) {
                self.listed = Listed::OfTag(by_class.rows[row][0].to_string());
            }
        }

        learning_curve(ui, scene, evaluation, names, width);
        if scene.bench.project.schema.layer(self.layer).built_in {
            self.paper_tables(ui, scene, evaluation);
        }
    }

    fn paper_tables(&self, ui: &mut Ui, scene: &mut Scene<'_>, evaluation: &Evaluation) {
        let Some(tables) = evaluation.paper_tables.get() else {
            return offer(ui, scene, tr("Work out the papers' tables"), Part::PaperTables);
        };
        for (_, own) in tables.iter().filter(|(layer, _)| *layer == self.layer) {
            table::figures(ui, scene, own, false);
        }

        ui.add_space(kit::GAP);
        ui.horizontal_wrapped(|ui| {
            let names = ["P(S|P)", "P(S|W)", "P(S|S)", "P(P|W)", "P(P|P)"];
            for (index, name) in names.into_iter().enumerate() {
                if self.layer.shape == Shape::Tag && ui.button(format!("{name} CSV")).clicked() {
                    widgets::save_csv(
                        &model_tables::probabilities(&scene.bench.engine)[index],
                        scene,
                    );
                }
            }
        });
    }

    fn is_in(&self, listed: &Listed, judged: &Judged, schema: &Schema) -> bool {
        let labels = || (judged.label(judged.truth, schema), judged.label(judged.said, schema));
        (judged.target.layer == self.layer || *listed == Listed::Slips)
            && match listed {
                Listed::Wrong | Listed::Slips => !judged.is_right(),
                Listed::Confused(truth, said) => {
                    self.group(labels().0, schema) == *truth
                        && self.group(labels().1, schema) == *said
                }
                Listed::OfTag(tag) => {
                    !judged.is_right() && (labels().0 == *tag || labels().1 == *tag)
                }
                Listed::ByCause(cause) => judged.cause == Some(*cause),
            }
    }

    fn cases(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, evaluation: &Evaluation) {
        ui.add_space(6.0);
        let source = if self.listed == Listed::Slips {
            evaluation.slips.get().map_or(&[][..], Vec::as_slice)
        } else {
            &evaluation.outside[self.method as usize].judged
        };

        let mut cases: Vec<&Judged> = source
            .iter()
            .filter(|judged| self.is_in(&self.listed, judged, &scene.bench.project.schema))
            .collect();
        cases.sort_by_key(|judged| {
            judged
                .cause
                .filter(|_| self.listed == Listed::Wrong)
                .map_or(usize::MAX, |cause| cause as usize)
        });
        ui.horizontal_wrapped(|ui| {
            ui.selectable_value(&mut self.listed, Listed::Wrong, tr("The machine's errors"));
            ui.selectable_value(&mut self.listed, Listed::Slips, tr("Possible slips"))
                .on_hover_text(tr(
                    "Accepted decisions that a model fitted without them strongly doubts",
                ));
            ui.weak(trf("{} listed", &[&cases.len()]));
        });

        if self.listed == Listed::Slips && evaluation.slips.get().is_none() {
            return offer(ui, scene, tr("Look for slips"), Part::Slips);
        }
        if let Some((cursor, ballot)) = &self.selected {
            if ui.button(tr("Show in the text")).clicked() {
                scene.requests.push(Request::Jump(*cursor));
            }
            if let Some(ballot) = ballot {
                let bars = figure::bars(
                    &ballot.clone().best(5),
                    |_| Default::default(),
                    ui.available_width() - 6.0,
                    Palette::of(ui),
                );
                bars.show(
                    ui,
                    scene,
                    tr("The scores of the model that had not seen this sentence"),
                    || Table::of_ballot("", ballot),
                );
            }
        }
        ui.separator();
        ui.small(tr("accepted → suggested"));
        widgets::rows(ui, "cases", cases.len(), |ui, index| {
            let (judged, schema) = (cases[index], &scene.bench.project.schema);
            let cursor = Cursor { key: judged.key, target: judged.target };
            let name = |tag| {
                labels::of_code(schema, SetId::Of(judged.target.layer), &judged.label(tag, schema))
            };
            let mut remark = format!("{} → {}", name(judged.truth), name(judged.said));
            if self.listed == Listed::Slips {
                remark = format!("{}: {remark}", layer_name(schema, judged.target.layer));
            }

            let is_selected = self.selected.as_ref().is_some_and(|selected| selected.0 == cursor);
            let response =
                widgets::excerpt(ui, scene, cursor, judged.span.clone(), &remark, is_selected)
                    .on_hover_text(judged.cause.map_or("", |cause| tr(cause.name())));
            if response.clicked() && (is_selected || self.listed == Listed::Slips) {
                scene.requests.push(Request::Jump(cursor));
            } else if response.clicked() {
                self.selected = Some((cursor, self.ballot(scene, evaluation, cursor)));
            }
        });
    }

    fn ballot(&self, scene: &Scene<'_>, evaluation: &Evaluation, cursor: Cursor) -> Option<Ballot> {
        let engine = &evaluation.engine;
        let sentence = scene.bench.project.store.sentence(cursor.key).ok()??;
        let mut hidden = hidden_from(&sentence, cursor.target.layer);
        engine.suggest(&mut hidden, Tagging::new(self.method));
        engine.explain(&hidden, cursor.target, self.method).pop()
    }
}
