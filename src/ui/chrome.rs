//! What surrounds every view: the menus, the status bar, notices, and the warning about fonts.

use std::path::Path;

use anyhow::{Context as _, Result, ensure};
use egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};
use egui::{Align, Context, Layout, Panel, RichText, Ui};

use super::command::{COMMANDS, Command, Menu};
use super::dialogs::Files;
use super::request::{Request, Scene, View};
use super::strings::{count, tr, trf};
use super::theme::Palette;
use super::widgets::menu_item;
use crate::project::Slot;
use crate::workbench::{Action, Language, Notice, Preferences, Theme};

pub fn menu_bar(ui: &mut Ui, scene: &mut Scene<'_>, view: View) {
    Panel::top("menus").show(ui, |ui| {
        egui::MenuBar::new().ui(ui, |ui| {
            for menu in Menu::ALL {
                ui.menu_button(tr(menu.name()), |ui| {
                    COMMANDS
                        .iter()
                        .filter(|entry| entry.menu == menu)
                        .for_each(|entry| menu_item(ui, scene, entry.command));
                    match menu {
                        Menu::File => drop(ui.menu_button(tr("Recent projects"), |ui| recent(ui, scene))),
                        Menu::View => appearance(ui, scene),
                        _ => {}
                    }
                });
            }
            ui.add_space(40.0);
            ui.spacing_mut().button_padding.x = 10.0;
            for entry in COMMANDS {
                if let Command::View(tab) = entry.command
                    && ui.selectable_label(tab == view, tr(entry.label)).on_hover_text(entry.keys_text()).clicked()
                {
                    scene.run(entry.command);
                }
            }
        });
    });
}

fn recent(ui: &mut Ui, scene: &mut Scene<'_>) {
    for path in &scene.preferences.recent {
        if ui
            .button(path.file_stem().unwrap_or_default().to_string_lossy())
            .on_hover_text(path.to_string_lossy())
            .clicked()
        {
            scene.requests.push(Request::Open(vec![path.clone()]));
        }
    }
}

fn appearance(ui: &mut Ui, scene: &mut Scene<'_>) {
    ui.separator();
    ui.menu_button(tr("Theme"), |ui| {
        for (theme, name) in
            [(None, tr("As the system")), (Some(Theme::Light), tr("Light")), (Some(Theme::Dark), tr("Dark"))]
        {
            if ui.radio(scene.preferences.theme == theme, name).clicked() {
                scene.prefer(|preferences| preferences.theme = theme);
            }
        }
    });
    ui.menu_button(tr("Language"), |ui| {
        let languages =
            [(Language::English, "English"), (Language::Traditional, "繁體中文"), (Language::Simplified, "简体中文")];
        for (language, name) in
            [(None, tr("As the system"))].into_iter().chain(languages.map(|(language, name)| (Some(language), name)))
        {
            if ui.radio(scene.preferences.language == language, name).clicked() {
                scene.prefer(|preferences| preferences.language = language);
            }
        }
    });
}

pub fn status_bar(ui: &mut Ui, scene: &mut Scene<'_>) {
    Panel::bottom("status").show(ui, |ui| {
        ui.horizontal(|ui| {
            ui.style_mut().override_text_style = Some(egui::TextStyle::Small);
            let bench = &*scene.bench;
            let mut commands = Vec::new();
            if let Some(document) = bench.cursor.and_then(|cursor| bench.project.catalog.document_of(cursor.key)) {
                commands.extend(
                    ui.link(document.encoding.name())
                        .on_hover_text(tr("Read this file in another encoding…"))
                        .clicked()
                        .then_some(Command::Reread),
                );
                ui.separator();
            }
            let done = bench.outline.done(bench.outline.corpus.as_deref());
            ui.label(trf("{} of {} sentences reviewed", &[&count(done.hits), &count(done.total)]));
            let kept = bench.suggestions_kept();
            if let Some(share) = kept.share() {
                ui.separator();
                ui.label(trf("{}% of the last {} suggestions kept", &[&(share * 100.0).round(), &kept.total]));
            }
            ui.separator();
            match &bench.unsaved {
                Some(cause) => ui
                    .colored_label(Palette::of(ui).vermilion, tr("The last change was NOT saved"))
                    .on_hover_text(cause),
                None => ui.label(tr("saved")).on_hover_text(bench.project.path().to_string_lossy()),
            };
            if bench.engine.resources.thesaurus.is_none() && !bench.project.schema.blank {
                ui.separator();
                commands.extend(
                    ui.link(tr("starter thesaurus only"))
                        .on_hover_text(tr("Load a thesaurus…"))
                        .clicked()
                        .then_some(Command::Use(Slot::Thesaurus)),
                );
            }
            commands.into_iter().for_each(|command| scene.run(command));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| jobs(ui, scene));
        });
    });
}

fn jobs(ui: &mut Ui, scene: &mut Scene<'_>) {
    for job in &scene.bench.jobs.running {
        let name = tr(job.kind.name());
        if ui.small_button(tr("Cancel")).accessible_name(format!("{}: {name}", tr("Cancel"))).clicked() {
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

/// Returns whether Chinese can be drawn. The warning is in English, which always can.
pub fn font_warning(ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
    if ui.ctx().fonts_mut(|fonts| fonts.has_glyphs(&egui::FontId::proportional(14.0), "中文")) {
        return true;
    }
    Panel::top("font").show(ui, |ui| {
        ui.horizontal_wrapped(|ui| {
            let advice = "No Chinese font was found. Install Noto Sans CJK (Debian and Ubuntu: fonts-noto-cjk; Fedora: google-noto-sans-cjk-fonts) and start again.";
            ui.colored_label(Palette::of(ui).vermilion, advice);
            if ui.button("Pick a font file…").clicked() {
                let preferences = scene.preferences.clone();
                scene.open(Files::open("Pick a font file", move |mut paths| Request::Prefer(Preferences { font: paths.pop(), ..preferences })));
            }
        });
    });
    false
}

pub fn add_font(context: &Context, path: &Path) -> Result<()> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    // egui panics on a file that is no font, so another parser looks first.
    let mut check = resvg::usvg::fontdb::Database::new();
    check.load_font_data(bytes.clone());
    ensure!(!check.is_empty(), "{} is not a TrueType or OpenType font", path.display());
    let family = InsertFontFamily { family: egui::FontFamily::Proportional, priority: FontPriority::Lowest };
    context.add_font(FontInsert::new(&path.to_string_lossy(), egui::FontData::from_owned(bytes), vec![family]));
    Ok(())
}

/// Notices float over the corner, so that the text does not move. Each has the time at which it goes.
#[derive(Default)]
pub struct Toasts(Vec<(Notice, f64)>);

impl Toasts {
    const MOST_SHOWN: usize = 4;

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn show(&mut self, context: &Context, new: Vec<Notice>) {
        let now = context.input(|input| input.time);
        for notice in new {
            // A long message has something to be read or copied, and stays until it is closed.
            let until = if notice.text.len() > 70 { f64::INFINITY } else { now + 5.0 };
            self.0.retain(|(shown, _)| *shown != notice);
            self.0.push((notice, until));
        }
        self.0.retain(|(_, until)| *until > now);
        if let Some(soonest) = self.0.iter().map(|toast| toast.1).filter(|until| until.is_finite()).reduce(f64::min) {
            context.request_repaint_after_secs((soonest - now) as f32);
        }
        let area = egui::Area::new(egui::Id::unique("notices"))
            .anchor(egui::Align2::CENTER_BOTTOM, [0.0, -70.0])
            .order(egui::Order::Tooltip);
        let mut closed = None;
        area.show(context, |ui| {
            for (index, (notice, _)) in self.0.iter().enumerate().rev().take(Self::MOST_SHOWN).rev() {
                let color = if notice.is_error { Palette::of(ui).vermilion } else { Palette::of(ui).ink };
                egui::Frame::popup(ui.style()).inner_margin(10).show(ui, |ui| {
                    ui.set_max_width(620.0);
                    ui.horizontal_top(|ui| {
                        closed =
                            closed.or(ui.small_button("×").accessible_name(tr("Close")).clicked().then_some(index));
                        ui.add(egui::Label::new(RichText::new(tr(&notice.text)).color(color)).wrap().selectable(true));
                    });
                });
            }
        });
        closed.into_iter().for_each(|index| drop(self.0.remove(index)));
    }
}
