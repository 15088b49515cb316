//! The line at the foot of the window: progress, saving, and running jobs.

use egui::{Align, Layout, Panel, Ui};

use super::command::{Command, ViewId};
use super::request::{Request, Scene};
use super::strings::{count, tr, trf};
use super::theme::Palette;
use crate::workbench::{Action, Bulk, Deed, Workbench};

/// What the last action did.
fn deed(bench: &Workbench) -> Option<String> {
    let undoable = |what: &str| trf("{}; Ctrl+Z undoes", &[&what]);
    let name = |set, tag| super::labels::full(&bench.project.schema, set, tag);
    Some(match bench.deed.as_ref()? {
        Deed::Edit(label) => undoable(tr(label)),
        Deed::Undone(label) => trf("Undone: {}", &[&tr(label)]),
        Deed::Redone(label) => trf("Redone: {}", &[&tr(label)]),
        Deed::Tagged(set, tag, word) => undoable(&trf("{} for {}", &[&name(*set, *tag), word])),
        Deed::Bulk(Bulk::Tag(set, tag) | Bulk::JoinAndTag(set, tag), done) => {
            undoable(&trf("{} for {} more", &[&name(*set, *tag), done]))
        }
        Deed::Bulk(Bulk::Accept, done) => undoable(&trf("{} accepted", &[done])),
        Deed::Bulk(Bulk::Join, done) => undoable(&trf("{} joined", &[done])),
        Deed::Bulk(Bulk::Split(_), done) => undoable(&trf("{} split", &[done])),
        Deed::Copied(length) => trf("{} characters copied", &[length]),
        Deed::Left(number) => {
            trf("Left sentence {}, which is not accepted; Alt+← goes back", &[number])
        }
    })
}

/// A narrower bar leaves out what can wait.
const FULL_WIDTH: f32 = 1000.0;
const DEED_WIDTH: f32 = 300.0;

pub fn show(ui: &mut Ui, scene: &mut Scene<'_>) {
    Panel::bottom("status").show(ui, |ui| {
        ui.horizontal(|ui| {
            ui.style_mut().override_text_style = Some(egui::TextStyle::Small);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                jobs(ui, scene);
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| state(ui, scene));
            });
        });
    });
}

/// It has the room that the jobs leave.
fn state(ui: &mut Ui, scene: &mut Scene<'_>) {
    ui.shrink_clip_rect(ui.available_rect_before_wrap().expand2(egui::vec2(0.0, 10.0)));
    let width = ui.available_width();
    let is_wide = width >= FULL_WIDTH + if scene.bench.deed.is_some() { DEED_WIDTH } else { 0.0 };

    source(ui, scene);
    saving(ui, scene.bench);
    ui.separator();
    if let Some(deed) = deed(scene.bench) {
        ui.colored_label(Palette::of(ui).accent, deed);
        ui.separator();
    }
    if width >= FULL_WIDTH || scene.bench.deed.is_none() {
        progress(ui, scene.bench, is_wide);
    }
    if is_wide {
        thesaurus(ui, scene);
    }
}

/// The file, line and encoding of the sentence at the cursor.
fn source(ui: &mut Ui, scene: &mut Scene<'_>) {
    const LONGEST_NAME: usize = 28;
    let Some(cursor) = scene.bench.cursor else { return };
    let Some(document) = scene.bench.project.catalog.document_of(cursor.key) else { return };

    let name: String = document.name.chars().take(LONGEST_NAME).collect();
    let place = scene
        .bench
        .line_of(cursor.key)
        .map_or(name.clone(), |line| trf("{}, line {}", &[&name, &line]));
    ui.label(place).on_hover_text(document.path.as_ref().unwrap_or(&document.name));
    if ui
        .link(document.encoding.name())
        .on_hover_text(tr("Read this file in another encoding…"))
        .clicked()
    {
        scene.run(Command::Reread);
    }
    ui.separator();
}

fn progress(ui: &mut Ui, bench: &Workbench, is_wide: bool) {
    let done = bench.outline.done(bench.outline.corpus.as_deref());
    ui.label(trf("{} of {} sentences reviewed", &[&count(done.hits), &count(done.total)]));
    ui.separator();

    let kept = bench.suggestions_kept();
    if let Some(share) = kept.share().filter(|_| is_wide) {
        let percent = (share * 100.0).round();
        ui.label(trf("{}% of the last {} suggestions kept", &[&percent, &kept.total]))
            .on_hover_text(tr("Cuts, parts of speech, classes and senses all count."));
        ui.separator();
    }
}

fn saving(ui: &mut Ui, bench: &Workbench) {
    match &bench.unsaved {
        Some(cause) => ui
            .colored_label(Palette::of(ui).vermilion, tr("The last change was NOT saved"))
            .on_hover_text(cause),
        None => ui.label(tr("saved")).on_hover_text(bench.project.path().to_string_lossy()),
    };
}

fn thesaurus(ui: &mut Ui, scene: &mut Scene<'_>) {
    if scene.bench.engine.resources.first_grown().thesaurus.is_some()
        || scene.bench.project.schema.blank
    {
        return;
    }

    let advice = tr(
        "The starter thesaurus is model-labelled, and nearly one content word in four gets another class than CILIN's. Click to see how to get CILIN.",
    );
    if ui.link(tr("starter thesaurus only")).on_hover_text(advice).clicked() {
        scene.run(Command::View(ViewId::INDUCTION));
    }
}

fn jobs(ui: &mut Ui, scene: &mut Scene<'_>) {
    for job in &scene.bench.jobs.running {
        let name = tr(job.kind.name());
        if ui
            .small_button(tr("Cancel"))
            .accessible_name(format!("{}: {name}", tr("Cancel")))
            .clicked()
        {
            scene.requests.push(Request::Act(Action::Cancel(job.kind)));
        }
        ui.add(
            egui::ProgressBar::new(job.progress.fraction())
                .desired_width(90.0)
                .desired_height(6.0)
                .fill(Palette::of(ui).accent),
        )
        .accessible_name(name);
        ui.label(if ["", job.kind.name()].contains(&job.progress.stage()) {
            name.to_owned()
        } else {
            format!("{name}: {}", tr(job.progress.stage()))
        });
    }
}
