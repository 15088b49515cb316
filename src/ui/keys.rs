//! Turning key presses into commands, and knowing when not to.

use egui::{Event, ImeEvent, Key};

use super::command::{Command, Entry, ViewId};
use super::view::View;

#[derive(Default)]
pub struct Keys {
    is_composing: bool,
}

impl Keys {
    /// Takes the next press that is a command out of the input.
    /// Keys are taken one at a time, since one may open a dialog.
    pub fn next(
        &mut self,
        context: &egui::Context,
        commands: &[Entry],
        id: ViewId,
        view: &dyn View,
    ) -> Option<Command> {
        let is_typing = context.text_edit_focused();
        let has_selected_label =
            context.plugin::<egui::text_selection::LabelSelectionState>().lock().has_selection();
        let has_focus = context.memory(|memory| memory.focused().is_some())
            || egui::Popup::is_any_open(context);

        let command = context.input_mut(|input| {
            let (index, command) = input.events.iter().enumerate().find_map(|(index, event)| {
                match event {
                    Event::Ime(ImeEvent::Preedit { text, .. }) => {
                        self.is_composing = !text.is_empty()
                    }
                    Event::Ime(ImeEvent::Commit(_)) => self.is_composing = false,
                    Event::Copy if id == ViewId::ANNOTATE && !is_typing && !has_selected_label => {
                        return Some((index, Command::Copy));
                    }
                    _ => {}
                }
                let Event::Key { key, modifiers, pressed: true, .. } = event else { return None };
                let command = Command::for_keys(*key, *modifiers, commands)?;
                let is_allowed = match command {
                    _ if self.is_composing => false,
                    Command::Undo | Command::Redo | Command::Retrace(_) => !is_typing,
                    Command::Copy => id == ViewId::ANNOTATE && !is_typing,
                    Command::Split => {
                        [ViewId::ANNOTATE, ViewId::WORDS, ViewId::CONCORDANCE].contains(&id)
                            && !has_focus
                    }
                    _ if modifiers.command
                        || matches!(key, Key::F1 | Key::F5 | Key::F6 | Key::F7) =>
                    {
                        true
                    }
                    Command::Candidate(rank) if view.digit(rank).is_some() => !is_typing,
                    Command::StopReview => !has_focus,
                    _ => id == ViewId::ANNOTATE && !has_focus,
                };
                is_allowed.then_some((index, command))
            })?;

            // The letter that the key would type must not land in a field that the command opens.
            let typed = usize::from(matches!(input.events.get(index + 1), Some(Event::Text(_))));
            input.events.drain(index..=index + typed);
            Some(command)
        })?;
        // egui has already read Tab and the arrows as moves of its own focus.
        context.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
        Some(command)
    }
}
