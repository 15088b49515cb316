//! The frame loop, and the one place that handles requests.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context as _, Result};
use egui::{Context, Ui};

use super::command::{Command, ViewId};
use super::keys::Keys;
use super::request::{Dialog, Request, Scene};
use super::toasts::Toasts;
use super::views::{self, Views};
use super::{dialogs, fonts, menus, opening, status_bar, strings, theme};
use crate::project::Project;
use crate::workbench::{Action, Language, Notice, Preferences, Theme, Workbench};

/// The place is saved once the cursor has rested this long.
const CURSOR_REST: f64 = 1.0;

pub struct App {
    pub bench: Workbench,
    pub preferences: Preferences,
    /// `None` keeps the preferences in memory.
    preferences_path: Option<PathBuf>,
    annotator: String,
    pub view: ViewId,
    pub views: Views,
    pub dialog: Option<Box<dyn Dialog>>,
    pub toasts: Toasts,
    keys: Keys,
    /// Whether the context has been told of the current project and preferences.
    is_set_up: bool,
    loaded_font: Option<PathBuf>,
    cursor_moved_at: Option<f64>,
}

impl App {
    pub fn new(
        bench: Workbench,
        preferences: Preferences,
        preferences_path: Option<PathBuf>,
        annotator: String,
    ) -> Self {
        let (views, toasts, keys) = Default::default();
        Self {
            bench,
            preferences,
            preferences_path,
            annotator,
            view: ViewId::ANNOTATE,
            views,
            dialog: None,
            toasts,
            keys,
            is_set_up: false,
            loaded_font: None,
            cursor_moved_at: None,
        }
    }

    fn set_up(&mut self, context: &Context) -> Result<()> {
        self.is_set_up = true;
        theme::install(context);
        context.set_theme(match self.preferences.theme {
            Some(Theme::Light) => egui::ThemePreference::Light,
            Some(Theme::Dark) => egui::ThemePreference::Dark,
            None => egui::ThemePreference::System,
        });
        context.options_mut(|options| options.fallback_theme = egui::Theme::Light);
        context.request_discard("this pass began in the old style, which would flash");
        let of_system = || strings::language_of_locale(&sys_locale::get_locale().unwrap_or_default());
        strings::set_language(self.preferences.language.unwrap_or_else(of_system));
        let waker = context.clone();
        self.bench.jobs.wake = Some(Arc::new(move || waker.request_repaint()));
        let path = self.bench.project.path();
        context.send_viewport_cmd(egui::ViewportCommand::Title(format!(
            "{} – Zhupi",
            path.file_stem().unwrap_or_default().display()
        )));
        self.preferences.remember(&path);
        self.preferences_path.iter().try_for_each(|path| self.preferences.save(path))?;
        if let Some(font) = self.preferences.font.clone().filter(|font| Some(font) != self.loaded_font.as_ref()) {
            self.loaded_font = Some(font.clone());
            fonts::add_font(context, &font)?;
        }
        Ok(())
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let context = ui.ctx().clone();
        if !self.is_set_up
            && let Err(error) = self.set_up(&context)
        {
            self.bench.report(&error);
        }
        self.bench.poll();
        while self.dialog.is_none()
            && let Some(command) = self.keys.next(&context, views::commands(), self.view, self.views.get(self.view))
        {
            self.handle(&context, Request::Run(command));
            context.request_repaint();
        }
        let dropped: Vec<PathBuf> =
            context.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
        let mut requests: Vec<Request> = (!dropped.is_empty()).then_some(Request::Open(dropped)).into_iter().collect();
        let scene = &mut Scene {
            bench: &mut self.bench,
            preferences: &self.preferences,
            commands: views::commands(),
            requests: &mut requests,
        };
        if !fonts::font_warning(ui, scene) {
            // Chinese labels would be boxes.
            strings::set_language(Language::English);
        }
        menus::show(ui, scene, self.view);
        status_bar::show(ui, scene);
        self.views.get(self.view).show(ui, scene);
        if self.dialog.take_if(|dialog| !dialogs::show(dialog.as_mut(), &context, scene)).is_some() {
            context.memory_mut(|memory| memory.stop_text_input());
            context.request_repaint();
        }
        for request in requests {
            self.handle(&context, request);
            context.request_repaint();
        }
        self.keep_time(&context);
        self.toasts.show(&context, std::mem::take(&mut self.bench.notices));
    }

    /// Asks for a later frame only when something is waiting on the clock.
    fn keep_time(&mut self, context: &Context) {
        if !self.bench.jobs.running.is_empty() {
            context.request_repaint_after(Duration::from_millis(300));
        }
        for wait in [self.bench.refit_due_in(), self.bench.keeping_due_in()].into_iter().flatten() {
            context.request_repaint_after(wait);
        }
        if self.bench.has_unsaved_cursor() {
            let now = context.input(|input| input.time);
            if now - *self.cursor_moved_at.get_or_insert(now) < CURSOR_REST {
                context.request_repaint_after_secs(CURSOR_REST as f32);
            } else if let Err(error) = self.cursor_moved_at.take().map_or(Ok(()), |_| self.bench.save_cursor()) {
                self.bench.report(&error);
            }
        }
    }

    pub fn handle(&mut self, context: &Context, request: Request) {
        if let Err(error) = self.carry_out(context, request) {
            self.bench.report(&error);
        }
    }

    fn carry_out(&mut self, context: &Context, request: Request) -> Result<()> {
        match request {
            Request::Act(action) => self.bench.perform(action)?,
            Request::Run(Command::Quit) => context.send_viewport_cmd(egui::ViewportCommand::Close),
            Request::Run(Command::FocusControls) => context.memory_mut(|memory| match memory.focused() {
                Some(id) => memory.surrender_focus(id),
                None => memory.move_focus(egui::FocusDirection::Next),
            }),
            Request::Run(command) => {
                let view = self.view;
                let request = self.interpret(command)?;
                if self.view != view {
                    context.memory_mut(|memory| memory.stop_text_input());
                }
                request.into_iter().try_for_each(|request| self.carry_out(context, request))?;
            }
            Request::Dialog(dialog) => self.dialog = Some(dialog),
            Request::Jump(cursor) => {
                self.bench.perform(Action::Go(cursor))?;
                self.view = ViewId::ANNOTATE;
                context.memory_mut(|memory| memory.stop_text_input());
            }
            Request::Open(paths) => {
                match paths.iter().find(|path| !self.is_open(path)).filter(|path| Project::is_project_file(path)) {
                    Some(project) => self.switch_to(opening::open(project, &self.annotator)?)?,
                    None if paths.iter().all(|path| self.is_open(path)) => {}
                    None => self.dialog = Some(Box::new(dialogs::Import::new(paths, true, &self.bench))),
                }
            }
            Request::OpenAsNew(import) => {
                let path = opening::project_for(&import)?;
                if !self.is_open(&path) {
                    self.switch_to(opening::import_into(&path, import, &self.annotator)?)?;
                }
            }
            Request::Create(path, blank) => {
                self.switch_to(Workbench::open(Project::create(&path, blank, &self.annotator)?)?)?
            }
            Request::Restore(backup, path) => {
                Project::open_for_reading(&backup)?.copy_to(&path)?;
                self.switch_to(opening::open(&path, &self.annotator)?)?;
            }
            Request::SaveAs(path) => self.save_as(&path)?,
            Request::Write(path, bytes) => {
                anyhow::ensure!(
                    !self.is_open(&path) && !Project::is_project_file(&path),
                    "{} is a project",
                    path.display()
                );
                crate::files::replace_with(&path, &bytes)?;
                self.bench.notices.push(Notice { text: format!("{} ✓", path.display()), is_error: false });
            }
            Request::Prefer(preferences) => {
                if preferences.annotator != self.preferences.annotator {
                    self.annotator = preferences.annotator();
                    self.bench.set_annotator(&self.annotator)?;
                }
                (self.preferences, self.is_set_up) = (preferences, false);
            }
            Request::Fail(error) => return Err(error),
        }
        Ok(())
    }

    fn is_open(&self, path: &Path) -> bool {
        crate::files::is_same(path, &self.bench.project.path())
    }

    fn switch_to(&mut self, bench: Workbench) -> Result<()> {
        (self.view, self.views, self.is_set_up) = (ViewId::ANNOTATE, Views::default(), false);
        std::mem::replace(&mut self.bench, bench).close()
    }

    fn save_as(&mut self, path: &Path) -> Result<()> {
        if self.is_open(path) {
            return Ok(());
        }

        let old = self.bench.project.path();
        self.bench.close()?;
        self.bench.project.copy_to(path)?;
        self.switch_to(opening::open(path, &self.annotator)?)?;
        if opening::is_in_data_folder(&old) {
            std::fs::remove_file(&old)
                .with_context(|| format!("saved, but the old copy at {} is still there", old.display()))?;
        }
        Ok(())
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }
}

impl Drop for App {
    fn drop(&mut self) {
        if let Err(error) = self.bench.close() {
            eprintln!("zhupi: every decision is saved, but the place and the models are not: {error:#}");
        }
    }
}
