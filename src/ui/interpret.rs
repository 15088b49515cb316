//! What each command means in the current state of the window.

use anyhow::{Context, Result};

use super::app::App;
use super::command::{Command, ViewId};
use super::dialogs::{self, Files, Prompt};
use super::request::{Dialog, Request};
use super::strings::tr;
use crate::corpus::Shape;
use crate::tagging::Method;
use crate::workbench::{Action, Cursor, GroupAction, Move, Preferences, Review};

const WORDS_IN_A_LEAP: isize = 5;

fn open(dialog: impl Dialog + 'static) -> Request {
    Request::Dialog(Box::new(dialog))
}

impl App {
    /// `None` where changing the view was all that there was to do.
    pub(super) fn interpret(&mut self, command: Command) -> Result<Option<Request>> {
        let label = command.entry(super::views::commands()).map_or("", |entry| tr(entry.label));

        // Nothing is changed unseen: the first press only brings it into view.
        if command.edits() && !self.views.get(self.view).shows_cursor(self.bench.cursor) {
            return Ok(None);
        }
        if let Command::Candidate(rank) = command
            && let Some(request) = self.views.get(self.view).digit(rank)
        {
            return Ok(Some(request));
        }
        if command == Command::Split && self.views.get(self.view).begin_split() {
            return Ok(None);
        }

        let preferences = self.preferences.clone();
        Ok(Some(match command {
            Command::NewProject { blank } => {
                open(Files::save(label, "project.zhupi", move |path| Request::Create(path, blank)))
            }
            Command::Open => open(Files::open(label, Request::Open)),
            Command::Import => open(Files::open_with(label, |paths, bench| {
                open(dialogs::Import::new(paths, false, bench))
            })),
            Command::Reread => open(dialogs::Import::again(&self.bench, self.here()?.key)?),
            Command::Export => open(dialogs::Export::default()),
            Command::Restore => open(dialogs::Restore::new(&self.bench)),
            Command::SaveAs => open(Files::save(label, "project.zhupi", Request::SaveAs)),
            Command::Use(slot) => open(Files::open(label, move |mut paths| {
                Request::Act(Action::Use(slot, paths.swap_remove(0)))
            })),
            Command::Teach => open(Files::open(label, |mut paths| {
                Request::Act(Action::Teach(paths.swap_remove(0)))
            })),
            Command::ExportAnswers => {
                let table = self.bench.project.answers_as_thesaurus(self.bench.grown).into_bytes();
                open(Files::save(label, "answers.tsv", move |path| Request::Write(path, table)))
            }
            Command::NewCorpus => open(Prompt::corpus(None)),
            Command::Compare => {
                self.view = ViewId::AGREEMENT;
                open(Files::open(label, |paths| Request::Act(Action::Compare(paths))))
            }
            Command::Merge => {
                // That is where any conflicts will be listed.
                self.view = ViewId::AGREEMENT;
                open(Files::open(label, |paths| Request::Act(Action::Merge(paths))))
            }
            Command::GoTo => {
                self.view = ViewId::ANNOTATE;
                open(Prompt::sentence_number())
            }
            Command::Pick => open(dialogs::Picker::at_cursor(&mut self.bench)?),
            Command::Flag => {
                let note = self.bench.shown(self.here()?.key)?.sentence.note.clone();
                open(Prompt::note(note))
            }
            Command::NoteWord => {
                let (cursor, shown) = (self.here()?, self.bench.shown(self.here()?.key)?);
                let note = shown
                    .sentence
                    .token_at(cursor.target.at)
                    .and_then(|token| shown.sentence.notes_on(token).next());
                open(Prompt::of_text(tr("Note on the word…"), note.unwrap_or(""), Action::NoteWord))
            }
            Command::Mend => open(Prompt::of_text(
                label,
                &self.bench.shown(self.here()?.key)?.sentence.text,
                Action::Mend,
            )),
            Command::CorrectReading => {
                let shown = self.bench.shown(self.here()?.key)?;
                let reading = shown.reading(&self.bench.engine).unwrap_or(&shown.sentence.text);
                open(Prompt::of_text(label, reading, Action::CorrectReading))
            }
            Command::SaveFigure => {
                let (shown, bench) = (self.bench.shown(self.here()?.key)?, &self.bench);
                let svg =
                    super::annotate::picture(&shown, bench).to_svg(&shown.sentence.slice(0..40));
                open(Files::save(label, "sentence.svg", move |path| {
                    super::figure::writing(svg, path)
                }))
            }
            Command::ToggleBars => {
                Request::Prefer(Preferences { opens_bars: !preferences.opens_bars, ..preferences })
            }
            Command::ToggleInspector => Request::Prefer(Preferences {
                shows_inspector: !preferences.shows_inspector,
                ..preferences
            }),
            Command::Welcome => open(dialogs::Welcome::default()),
            Command::Legend => open(dialogs::Help::Legend),
            Command::Glossary => open(dialogs::Help::Glossary),
            Command::About => open(dialogs::Help::About),
            Command::View(view) => {
                // The Words view is wanted whole, and not one word's groups.
                self.bench.grouped.take_if(|grouped| grouped.is_alone);
                self.views.get(view).enter();
                self.view = view;
                return Ok(None);
            }
            Command::StopReview if self.view != ViewId::ANNOTATE => {
                self.view = ViewId::ANNOTATE;
                return Ok(None);
            }
            Command::TextSize(step) => {
                let text_size = (self.preferences.text_size + f32::from(step)).clamp(14.0, 48.0);
                Request::Prefer(Preferences { text_size, ..preferences })
            }
            Command::Settings => open(dialogs::Settings::new(&self.bench)),
            Command::Encoder => open(dialogs::EncoderChoice::new(&self.bench, &self.preferences)),
            Command::LookUp => open(dialogs::LookUp::default()),
            Command::Annotator => open(Prompt::annotator(&self.preferences)),
            Command::Palette => open(dialogs::Palette::default()),
            Command::Keys => open(dialogs::KeySheet),
            _ => return Ok(self.action(command)?.map(Request::Act)),
        }))
    }

    fn here(&self) -> Result<Cursor> {
        self.bench.cursor.context("there is no sentence here")
    }

    fn action(&mut self, command: Command) -> Result<Option<Action>> {
        let outline = &self.bench.outline;
        Ok(Some(match command {
            Command::Undo => Action::Undo,
            Command::Redo => Action::Redo,

            Command::Candidate(rank) => Action::ChooseRank(rank),
            Command::Accept => Action::Accept,
            Command::AcceptSentence => Action::AcceptSentence,
            // A longer word has several places to split at, which the digits then choose among.
            Command::Split => {
                let cursor = self.here()?;
                let shown = self.bench.shown(cursor.key)?;
                match shown
                    .sentence
                    .token_at(cursor.target.at)
                    .map(|token| shown.sentence.split_points(token))
                    .unwrap_or_default()[..]
                {
                    [] => anyhow::bail!("this word cannot be split"),
                    [only] => Action::Split(only),
                    _ => Action::AskWhereToSplit,
                }
            }
            Command::Join => Action::Join,
            Command::ToggleSigns => {
                let mut schema = self.bench.project.schema.clone();
                schema.show_signs(!schema.shows_signs())?;
                Action::SetSchema("switch the signs", Box::new(schema))
            }
            Command::TakeBack(is_whole) => Action::TakeBack(is_whole),
            Command::JoinWithPrevious => Action::JoinWithPrevious,
            Command::RemoveSpan => Action::RemoveSpan,
            Command::Stretch(step) if self.bench.word_layer.shape == Shape::Span => {
                Action::Move(Move::SpanEnd(step))
            }
            Command::Stretch(step) => Action::Move(Move::Stops(step * WORDS_IN_A_LEAP)),
            Command::SplitSentence => Action::SplitSentence,
            Command::JoinSentences => Action::JoinSentences,
            Command::AddToLexicon => Action::AddToLexicon,
            Command::AlwaysReadSo => Action::AlwaysReadSo,
            Command::Move(step) => Action::Move(step),
            Command::Layer(layer) => Action::Layer(layer),
            Command::Review(order) => {
                self.view = ViewId::ANNOTATE;
                Action::Review(Some(Review { order, layer: self.bench.reviewing.layer }))
            }
            Command::Skip => Action::Skip,
            Command::StopReview => {
                self.toasts.clear();
                Action::Review(None)
            }
            Command::ShowAlike => {
                self.bench.perform(Action::ShowAlike)?;
                self.view = ViewId::CONCORDANCE;
                return Ok(None);
            }
            Command::ShowUses => {
                self.bench.perform(Action::Groups(GroupAction::AtCursor))?;
                self.view = ViewId::WORDS;
                return Ok(None);
            }
            Command::ApplyToAlike => {
                let proposal =
                    self.bench.concordance.proposal.filter(|_| self.view == ViewId::CONCORDANCE);
                let proposal = proposal.context("first show the cases like a correction")?;
                self.view = ViewId::ANNOTATE;
                Action::Bulk(proposal)
            }
            Command::Show(filter) => Action::Show(outline.corpus.clone(), filter),
            Command::NextCorpus => {
                let corpora = &self.bench.project.catalog.corpora;
                let next = corpora
                    .iter()
                    .position(|name| Some(name) == outline.corpus.as_ref())
                    .map_or(0, |place| place + 1);
                Action::Show(corpora.get(next).cloned(), outline.filter)
            }
            Command::Retrain => Action::Retrain,
            Command::Induce => {
                self.view = ViewId::INDUCTION;
                Action::Induce
            }
            Command::Evaluate => {
                self.view = ViewId::ERRORS;
                Action::Evaluate
            }
            Command::SwitchMethod => {
                let method = Method::ALL[(self.bench.method() as usize + 1) % Method::ALL.len()];
                Action::SetSettings(Box::new(crate::tagging::Settings {
                    method,
                    ..self.bench.project.settings.clone()
                }))
            }
            _ => return Ok(None),
        }))
    }
}
