//! Asking for one line of text.

use anyhow::{Context, Result};
use egui::Ui;

use super::{Dialog, confirm, focused_field};
use crate::text::fold;
use crate::ui::request::{Request, Scene};
use crate::ui::strings::tr;
use crate::workbench::{Action, Move, Preferences};

type Answer = Box<dyn Fn(&str, &Scene<'_>) -> Result<Request>>;

pub struct Prompt {
    title: &'static str,
    text: String,
    answer: Answer,
    error: Option<String>,
    is_long: bool,
    /// A second button, and what it does.
    other: Option<(&'static str, Action)>,
}

impl Prompt {
    pub fn new(
        title: &'static str,
        text: String,
        answer: impl Fn(&str, &Scene<'_>) -> Result<Request> + 'static,
    ) -> Self {
        Self { title, text, answer: Box::new(answer), error: None, is_long: false, other: None }
    }

    /// Names a new corpus, or renames this one.
    pub fn corpus(old: Option<String>) -> Self {
        Self::new(tr("Name of the corpus"), old.clone().unwrap_or_default(), move |name, scene| {
            let mut catalog = scene.bench.project.catalog.clone();
            match &old {
                Some(old) => catalog.rename_corpus(old, name)?,
                None => catalog.add_corpus(name)?,
            }
            Ok(Request::Act(Action::SetCatalog(
                if old.is_some() { "rename a corpus" } else { "add a corpus" },
                catalog,
            )))
        })
    }

    pub fn note(note: Option<String>) -> Self {
        let other = note.is_some().then(|| (tr("Remove the flag"), Action::Flag(None)));
        Self {
            other,
            ..Self::new(tr("Note"), note.unwrap_or_default(), |note, _| {
                Ok(Request::Act(Action::Flag(Some(note.to_owned()))))
            })
        }
    }

    /// For a text that an action takes as it is.
    pub fn of_text(title: &'static str, text: &str, action: fn(String) -> Action) -> Self {
        let prompt = Self::new(title, text.to_owned(), move |text, _| {
            Ok(Request::Act(action(text.to_owned())))
        });
        Self { is_long: true, ..prompt }
    }

    pub fn sentence_number() -> Self {
        Self::new(tr("Number of the sentence"), String::new(), |number, _| {
            let number = fold(number).parse().ok().context("type a whole number")?;
            Ok(Request::Act(Action::Move(Move::Number(number))))
        })
    }

    pub fn annotator(preferences: &Preferences) -> Self {
        Self::new(
            tr("The name that your decisions carry"),
            preferences.annotator(),
            |name, scene| {
                Ok(Request::Prefer(Preferences {
                    annotator: name.to_owned(),
                    ..scene.preferences.clone()
                }))
            },
        )
    }
}

impl Dialog for Prompt {
    fn title(&self) -> String {
        self.title.to_owned()
    }

    fn width(&self) -> f32 {
        if self.is_long { 760.0 } else { 400.0 }
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
        focused_field(ui, &mut self.text, self.title);
        for error in self.error.iter() {
            ui.colored_label(ui.visuals().error_fg_color, tr(error));
        }
        let outcome = confirm(ui, tr("OK"));
        if let Some((_, action)) = self.other.take_if(|(label, _)| ui.button(*label).clicked()) {
            scene.act(action);
            return false;
        }

        match outcome
            .map(|is_confirmed| is_confirmed.then(|| (self.answer)(self.text.trim(), scene)))
        {
            Some(Some(Ok(request))) => scene.requests.push(request),
            Some(Some(Err(error))) => {
                self.error = Some(format!("{error:#}"));
                return true;
            }
            Some(None) => {}
            None => return true,
        }
        false
    }
}
