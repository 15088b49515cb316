//! The left panel: corpora and their files, what to show, and the review queue.

use egui::{Button, RichText, Ui};

use strum::VariantArray;

use crate::corpus::Catalog;
use crate::ui::command::Command;
use crate::ui::dialogs::{Import, Prompt};
use crate::ui::kit::section;
use crate::ui::request::Scene;
use crate::ui::strings::{layer_options, tr};
use crate::ui::widgets::{choice, command_button, or_none};
use crate::workbench::{Action, Filter, Order, Review};

const MOST_LISTED_FILES: usize = 200;

pub fn show(ui: &mut Ui, scene: &mut Scene<'_>) {
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        section(ui, tr("Corpora"));
        corpus_row(ui, scene, None);
        for (place, name) in scene.bench.project.catalog.corpora.clone().into_iter().enumerate() {
            ui.push_id(place, |ui| corpus_row(ui, scene, Some((place, name))));
        }
        ui.horizontal_wrapped(|ui| {
            command_button(ui, scene, tr("New…"), Command::NewCorpus);
            command_button(ui, scene, tr("Import…"), Command::Import);
        });
        section(ui, tr("Show"));
        for &filter in Filter::VARIANTS {
            if ui.radio(scene.bench.outline.filter == filter, tr(filter.name())).clicked() {
                scene.act(Action::Show(scene.bench.outline.corpus.clone(), filter));
            }
        }
        section(ui, tr("Review queue"));
        let mut layer = scene.bench.reviewing.layer;
        if choice(
            ui,
            tr("Layer to review"),
            &mut layer,
            or_none(tr("all layers"), layer_options(&scene.bench.project.schema)),
        ) {
            let order =
                scene.bench.reviewing.active.map_or(Order::LeastSure, |review| review.order);
            scene.act(Action::Review(Some(Review { order, layer })));
        }
        command_button(ui, scene, tr("Least sure first"), Command::Review(Order::LeastSure));
        command_button(ui, scene, tr("At random"), Command::Review(Order::Random));
    });
}

/// A row with a `…` menu at its right end.
fn row_with_menu(ui: &mut Ui, name: &str, row: impl FnOnce(&mut Ui), menu: impl FnOnce(&mut Ui)) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.allocate_ui_with_layout(
            egui::vec2(ui.available_width() - 34.0, 22.0),
            egui::Layout::top_down_justified(egui::Align::Min),
            row,
        );
        if !name.is_empty() {
            let (button, _) = egui::containers::menu::MenuButton::from_button(
                Button::new("…").frame_when_inactive(false),
            )
            .ui(ui, menu);
            button.accessible_name(format!("{}: {name}", tr("Options")));
        }
    });
}

fn corpus_row(ui: &mut Ui, scene: &mut Scene<'_>, corpus: Option<(usize, String)>) {
    let name = corpus.as_ref().map(|(_, name)| name.as_str());
    let (outline, mut is_clicked) = (&scene.bench.outline, false);
    let (is_shown, filter) = (outline.corpus.as_deref() == name, outline.filter);
    let done = outline
        .done(name)
        .share()
        .map_or(String::new(), |share| format!("{}%", (share * 100.0).floor()));
    let button = Button::selectable(is_shown, name.unwrap_or(tr("all corpora")))
        .right_text(RichText::new(done).small().weak())
        .truncate();
    row_with_menu(
        ui,
        name.unwrap_or(""),
        |ui| is_clicked = ui.add(button).clicked(),
        |ui| {
            for (place, name) in corpus.iter() {
                corpus_menu(ui, scene, *place, name);
            }
        },
    );
    if is_clicked {
        scene.act(Action::Show(name.map(str::to_owned), filter));
    }

    let documents = scene
        .bench
        .project
        .catalog
        .documents
        .iter()
        .enumerate()
        .filter(|(_, document)| is_shown && Some(document.corpus.as_str()) == name);
    let documents: Vec<_> = documents
        .take(MOST_LISTED_FILES)
        .map(|(place, document)| (place, document.name.clone(), document.keys.start))
        .collect();
    for (place, name, key) in documents {
        let (button, mut is_clicked) = (
            Button::selectable(
                scene.bench.outline.file == Some(key),
                RichText::new(format!("   {name}")).small(),
            )
            .truncate(),
            false,
        );
        ui.push_id(place, |ui| {
            row_with_menu(
                ui,
                &name,
                |ui| is_clicked = ui.add(button).clicked(),
                |ui| document_menu(ui, scene, place),
            )
        });
        if is_clicked {
            scene.act(Action::ShowFile(key));
        }
    }
}

fn change(scene: &mut Scene<'_>, label: &'static str, change: impl FnOnce(&mut Catalog)) {
    let mut catalog = scene.bench.project.catalog.clone();
    change(&mut catalog);
    scene.act(Action::SetCatalog(label, catalog));
}

fn corpus_menu(ui: &mut Ui, scene: &mut Scene<'_>, place: usize, name: &str) {
    let catalog = &scene.bench.project.catalog;
    let (count, is_empty) = (catalog.corpora.len(), catalog.ranges(Some(name)).is_empty());
    if ui.button(tr("Rename…")).clicked() {
        scene.open(Prompt::corpus(Some(name.to_owned())));
    }

    for (label, other) in [(tr("Move up"), place.wrapping_sub(1)), (tr("Move down"), place + 1)] {
        if ui.add_enabled(other < count, Button::new(label)).clicked() {
            change(scene, "reorder the corpora", |catalog| catalog.corpora.swap(place, other));
        }
    }
    if ui
        .add_enabled(is_empty, Button::new(tr("Remove")))
        .on_disabled_hover_text(tr("Move or remove its files first."))
        .clicked()
    {
        change(scene, "remove a corpus", |catalog| drop(catalog.corpora.remove(place)));
    }
}

fn document_menu(ui: &mut Ui, scene: &mut Scene<'_>, place: usize) {
    let catalog = scene.bench.project.catalog.clone();
    let unused = catalog.unused_name();
    for corpus in catalog
        .corpora
        .iter()
        .chain([&unused])
        .filter(|corpus| **corpus != catalog.documents[place].corpus)
    {
        if ui.button(crate::ui::strings::trf("Move to {}", &[corpus])).clicked() {
            change(scene, "move a file", |catalog| {
                catalog.corpora.extend((*corpus == unused).then(|| unused.clone()));
                catalog.documents[place].corpus.clone_from(corpus);
            });
        }
    }

    if ui.button(tr("Read this file in another encoding…")).clicked() {
        let dialog = Import::again(scene.bench, catalog.documents[place].keys.start);
        if let Some(dialog) = scene.check(dialog) {
            scene.open(dialog);
        }
    }
    if ui.button(tr("Remove from the project")).clicked() {
        change(scene, "remove a file", |catalog| drop(catalog.documents.remove(place)));
    }
}
