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
use super::trail::{Place, Trail};
use super::views::{self, Views};
use super::{dialogs, fonts, menus, opening, status_bar, strings, theme};
use crate::project::Project;
use crate::workbench::{Action, Language, Move, Notice, Preferences, Theme, Workbench};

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
    trail: Trail,
    /// Whether the context has been told of the current project and preferences.
    is_set_up: bool,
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
            trail: Trail::default(),
            is_set_up: false,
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
        let of_system =
            || strings::language_of_locale(&sys_locale::get_locale().unwrap_or_default());
        strings::set_language(self.preferences.language.unwrap_or_else(of_system));
        fonts::install(context, strings::language());
        super::labels::set_style(self.preferences.class_labels);
        context.set_zoom_factor(self.preferences.zoom.clamp(0.5, 3.0));

        let waker = context.clone();
        self.bench.jobs.wake = Some(Arc::new(move || waker.request_repaint()));
        let path = self.bench.project.path();
        context.send_viewport_cmd(egui::ViewportCommand::Title(format!(
            "{} – Zhupi",
            path.file_stem().unwrap_or_default().display()
        )));
        self.preferences.remember(&path);
        self.preferences_path.iter().try_for_each(|path| self.preferences.save(path))?;
        self.preferences.font.iter().try_for_each(|font| fonts::add_font(context, font))
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let context = ui.ctx().clone();
        if !self.is_set_up {
            if let Err(error) = self.set_up(&context) {
                self.bench.report(&error);
            }
            // The style and the fonts hold from the next pass on.
            return context.request_repaint();
        }
        self.bench.poll();
        if self.dialog.is_none() && std::mem::take(&mut self.bench.asks_about_classes) {
            self.dialog = Some(Box::new(dialogs::StarterClasses));
        }
        if std::mem::take(&mut self.bench.checking.has_ended) {
            self.handle(&context, Request::Run(Command::View(ViewId::INDUCTION)));
        }
        while self.dialog.is_none()
            && let Some(command) =
                self.keys.next(&context, views::commands(), self.view, self.views.get(self.view))
        {
            self.handle(&context, Request::Run(command));
            context.request_repaint();
        }

        let dropped: Vec<PathBuf> = context.input(|input| {
            input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect()
        });
        let mut requests: Vec<Request> =
            (!dropped.is_empty()).then_some(Request::Open(dropped)).into_iter().collect();
        for (button, is_forward) in
            [(egui::PointerButton::Extra1, false), (egui::PointerButton::Extra2, true)]
        {
            let is_pressed = context.input(|input| input.pointer.button_pressed(button));
            requests.extend(is_pressed.then_some(Request::Run(Command::Retrace(is_forward))));
        }

        let can_retrace = [!self.trail.back.is_empty(), !self.trail.forward.is_empty()];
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
        menus::show(ui, scene, self.view, can_retrace);
        status_bar::show(ui, scene);
        let docked =
            self.dialog.take_if(|own| own.is_docked() && !dialogs::dock(own.as_mut(), ui, scene));
        self.views.get(self.view).show(ui, scene);
        let floating = self
            .dialog
            .take_if(|own| !own.is_docked() && !dialogs::show(own.as_mut(), &context, scene));
        if docked.or(floating).is_some() {
            context.memory_mut(|memory| memory.stop_text_input());
            context.request_repaint();
        }

        for request in requests {
            self.handle(&context, request);
            context.request_repaint();
        }
        self.keep_time(&context);
        self.note_window(&context);
        self.toasts.show(&context, std::mem::take(&mut self.bench.notices));
    }

    /// They are saved when the window closes.
    fn note_window(&mut self, context: &Context) {
        if self.is_set_up && context.cumulative_frame_nr() > 1 {
            self.preferences.zoom = context.zoom_factor();
            self.preferences.window =
                Some((context.content_rect().size() * context.zoom_factor()).into());
        }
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
            } else if let Err(error) =
                self.cursor_moved_at.take().map_or(Ok(()), |_| self.bench.save_cursor())
            {
                self.bench.report(&error);
            }
        }
    }

    pub fn handle(&mut self, context: &Context, request: Request) {
        let (before, project) = (Place::of(self.view, &self.bench), self.bench.project.path());
        let is_retracing = matches!(request, Request::Run(Command::Retrace(_)));
        let is_jump =
            matches!(request, Request::Jump(_) | Request::Run(Command::Move(Move::Doubtful(_))));
        if let Err(error) = self.carry_out(context, request) {
            self.bench.report(&error);
        }

        if !is_retracing && project == self.bench.project.path() {
            self.trail.note(before, &Place::of(self.view, &self.bench), is_jump);
        }
    }

    fn carry_out(&mut self, context: &Context, request: Request) -> Result<()> {
        match request {
            Request::Act(action) => self.bench.perform(action)?,
            Request::Run(Command::Quit) => context.send_viewport_cmd(egui::ViewportCommand::Close),
            Request::Run(Command::Retrace(is_forward)) => {
                if let Some(place) = self.trail.step(Place::of(self.view, &self.bench), is_forward)
                {
                    self.view = place.view;
                    context.memory_mut(|memory| memory.stop_text_input());
                    place.restore(&mut self.bench)?;
                }
            }
            Request::Run(Command::Copy) => context.copy_text(self.bench.copy()?),
            Request::Run(Command::ToggleCorpora) => {
                self.preferences.shows_corpora =
                    Some(!super::annotate::shows_corpora(&self.preferences, context));
            }
            Request::Search(query, corpus) => {
                self.bench.perform(Action::Show(corpus, self.bench.outline.filter))?;
                self.bench.perform(Action::Search(query))?;
                self.view = ViewId::CONCORDANCE;
            }
            Request::Run(Command::FocusControls) => {
                context.memory_mut(|memory| match memory.focused() {
                    Some(id) => memory.surrender_focus(id),
                    None => memory.move_focus(egui::FocusDirection::Next),
                })
            }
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
                match paths
                    .iter()
                    .find(|path| !self.is_open(path))
                    .filter(|path| Project::is_project_file(path))
                {
                    Some(project) => self.switch_to(opening::open(project, &self.annotator)?)?,
                    None if paths.iter().all(|path| self.is_open(path)) => {}
                    None => {
                        self.dialog = Some(Box::new(dialogs::Import::new(paths, true, &self.bench)))
                    }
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
                self.bench
                    .notices
                    .push(Notice { text: format!("{} ✓", path.display()), is_error: false });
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

    fn switch_to(&mut self, mut bench: Workbench) -> Result<()> {
        bench.take_downloads(&mut self.bench);
        (self.view, self.views, self.is_set_up) = (ViewId::ANNOTATE, Views::default(), false);
        self.trail = Trail::default();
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
            std::fs::remove_file(&old).with_context(|| {
                format!("saved, but the old copy at {} is still there", old.display())
            })?;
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
        if let Err(error) =
            self.preferences_path.iter().try_for_each(|path| self.preferences.save(path))
        {
            eprintln!("zhupi: the window's size is not saved: {error:#}");
        }
        if let Err(error) = self.bench.close() {
            eprintln!(
                "zhupi: every decision is saved, but the place and the models are not: {error:#}"
            );
        }
    }
}
