//! Importing, with a preview of the encoding, the format and the first sentences.

use std::path::PathBuf;

use anyhow::{Context, Result};
use egui::{RichText, Ui};

use super::{Dialog, confirm};
use crate::corpus::{Key, Schema, Status};
use crate::formats::{self, FORMATS, Format, ReadOptions, Role, Roles, Source};
use crate::progress::Cancelled;
use crate::text::Encoding;
use crate::ui::request::{Request, Scene};
use crate::ui::strings::{tr, trf};
use crate::ui::widgets::{choice, field, or_none};
use crate::workbench::{Action, ImportRequest, Workbench};

const PREVIEWED: usize = 6;

#[derive(Default)]
struct Preview {
    found: Option<(Encoding, Format)>,
    looks_wrapped: bool,
    has_spans: bool,
    roles: Option<Roles>,
    lines: Vec<String>,
    problems: Vec<String>,
}

pub struct Import {
    request: ImportRequest,
    files: Vec<PathBuf>,
    previewed: usize,
    as_new_project: bool,
    /// How many decisions reading the file again would set aside.
    reviewed: usize,
    preview: Option<Preview>,
}

impl Import {
    pub fn new(paths: Vec<PathBuf>, as_new_project: bool, bench: &Workbench) -> Self {
        let catalog = &bench.project.catalog;
        // The corpus on screen is usually the one that already has its text.
        let empty = catalog.corpora.iter().find(|name| catalog.ranges(Some(name)).is_empty());
        let corpus = empty.cloned().unwrap_or_else(|| catalog.unused_name());
        let files = crate::files::expand(&paths);
        let as_new_project = as_new_project && !bench.project.catalog.documents.is_empty();
        Self {
            request: ImportRequest {
                paths,
                corpus,
                options: ReadOptions::default(),
                replacing: None,
            },
            files,
            previewed: 0,
            as_new_project,
            reviewed: 0,
            preview: None,
        }
    }

    /// Reads the file that holds this sentence again, in place of its first reading.
    pub fn again(bench: &Workbench, key: Key) -> Result<Self> {
        let document = bench.project.catalog.document_of(key).context("there is no file here")?;
        let path = document.path.as_ref().with_context(|| {
            format!("{} did not come from a file, so it cannot be read again", document.name)
        })?;
        let mut dialog = Self::new(vec![path.into()], false, bench);
        (dialog.request.corpus, dialog.request.replacing) =
            (document.corpus.clone(), Some(document.keys.start));
        dialog.request.options.encoding = Some(document.encoding);
        dialog.reviewed = bench
            .outline
            .summaries()
            .iter()
            .filter(|summary| document.keys.contains(&summary.key))
            .map(|s| s.reviewed as usize)
            .sum();
        Ok(dialog)
    }

    fn read_preview(&self) -> Preview {
        let mut preview = Preview::default();
        let source = self
            .files
            .get(self.previewed)
            .context("the folder holds no files")
            .and_then(|path| Source::open(path, self.request.options));
        let read = source.and_then(|mut source| {
            (preview.found, preview.looks_wrapped) =
                (Some((source.input.encoding, source.format)), source.looks_wrapped);
            let read = source.read(&mut Schema::blank(), |sentence, schema| {
                preview.lines.push(formats::preview(&sentence, schema));
                preview.has_spans |= !sentence.spans.is_empty();
                if preview.lines.len() < PREVIEWED { Ok(()) } else { Err(Cancelled.into()) }
            });
            (preview.roles, preview.problems) =
                (source.roles, source.warnings().into_iter().take(3).collect());
            read
        });
        preview.problems.extend(
            read.err().filter(|error| !error.is::<Cancelled>()).map(|error| format!("{error:#}")),
        );
        preview
    }

    /// Returns whether anything that the preview depends on has changed.
    fn options(&mut self, ui: &mut Ui, preview: &Preview) -> bool {
        let options = &mut self.request.options;
        let detected = |name: Option<&str>, is_chosen: bool| {
            name.filter(|_| !is_chosen)
                .map_or(tr("detect").to_owned(), |name| trf("{} (detected)", &[&name]))
        };

        let mut changed = false;
        ui.horizontal(|ui| {
            ui.label(tr("Encoding"));
            let none =
                detected(preview.found.map(|found| found.0.name()), options.encoding.is_some());
            changed |= choice(
                ui,
                tr("Encoding"),
                &mut options.encoding,
                or_none(&none, Encoding::ALL.map(|encoding| (encoding, encoding.to_string()))),
            );
            ui.label(tr("Format"));
            let none = detected(preview.found.map(|found| found.1.name), options.format.is_some());
            changed |= choice(
                ui,
                tr("Format"),
                &mut options.format,
                or_none(&none, FORMATS.iter().map(|&format| (format, format.name.to_owned()))),
            );
        });

        let is_table =
            preview.found.is_some_and(|found| [Format::COLUMNS, Format::CSV].contains(&found.1));
        options.columns = options.columns.filter(|_| is_table && !changed);
        if is_table {
            let shown = options.columns.or(preview.roles).unwrap_or(Roles::new([
                Role::Form,
                Role::Keep,
                Role::Keep,
            ]));
            if let Some(roles) = choose_roles(ui, shown) {
                (options.columns, changed) = (Some(roles), true);
            }
        }

        if preview.found.is_some_and(|found| found.1 == Format::TEXT) {
            let label = if preview.looks_wrapped {
                tr("Join the lines: these paragraphs seem to be hard-wrapped")
            } else {
                tr("Join hard-wrapped lines")
            };
            changed |= ui.checkbox(&mut options.join_lines, label).changed();
        } else {
            let mut accept = options.unmarked == Status::Accepted;
            ui.checkbox(&mut accept, tr("Take the file's words and tags as reviewed"));
            options.unmarked = if accept { Status::Accepted } else { Status::Suggested };
            if preview.has_spans {
                changed |= ui
                    .checkbox(
                        &mut options.spans_only,
                        tr("Make its labels spans alone, and not also words with a class"),
                    )
                    .changed();
            }
        }

        if preview.found.is_some_and(|found| {
            found.1 == Format::TEXT || (found.1 == Format::SEGMENTED && options.format.is_none())
        }) {
            changed |= ui
                .checkbox(
                    &mut options.drop_spaces,
                    tr("Drop the spaces between Chinese characters"),
                )
                .changed();
        }
        changed
    }

    fn destination(&mut self, ui: &mut Ui, bench: &Workbench) {
        ui.horizontal_wrapped(|ui| {
            ui.radio_value(&mut self.as_new_project, true, tr("As a new project"));
            ui.radio_value(&mut self.as_new_project, false, tr("Into this project's corpus"));
            ui.add_enabled_ui(!self.as_new_project, |ui| {
                for name in &bench.project.catalog.corpora {
                    ui.selectable_value(&mut self.request.corpus, name.clone(), name);
                }
                ui.label(tr("or by name"));
                field(ui, &mut self.request.corpus, tr("Name of the corpus"), 90.0);
                if !bench.project.catalog.has_corpus(self.request.corpus.trim()) {
                    ui.weak(tr("a new corpus"));
                }
            });
        });
    }
}

/// Returns the roles if one was changed.
fn choose_roles(ui: &mut Ui, roles: Roles) -> Option<Roles> {
    let name = |role: Role| match role {
        Role::Form => tr("word or character"),
        Role::Pos => tr("part of speech"),
        Role::Sem => tr("class"),
        Role::Cuts => tr("word boundaries (BMES)"),
        Role::Spans => tr("spans (BIO)"),
        Role::Text => tr("text"),
        Role::Sentence => tr("sentence id"),
        Role::Keep => tr("only kept"),
    };

    let (mut chosen, mut changed) = (roles.all().to_vec(), false);
    ui.horizontal_wrapped(|ui| {
        ui.label(tr("Columns"));
        for (number, role) in (1..).zip(&mut chosen) {
            let all = <Role as strum::VariantArray>::VARIANTS
                .iter()
                .map(|&role| (role, name(role).to_owned()));
            changed |= choice(ui, &trf("Column {}", &[&number]), role, all);
        }
    });
    changed.then(|| Roles::new(chosen))
}

impl Dialog for Import {
    fn title(&self) -> String {
        if self.request.replacing.is_some() {
            tr("Read this file in another encoding…")
        } else {
            tr("Import…")
        }
        .to_owned()
    }

    fn width(&self) -> f32 {
        680.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
        let preview = self.preview.take().unwrap_or_else(|| self.read_preview());
        let names = self.files.iter().enumerate().take(500).map(|(index, path)| {
            (index, path.file_name().unwrap_or_default().to_string_lossy().into_owned())
        });
        let mut changed = false;
        ui.horizontal(|ui| {
            changed = choice(ui, tr("File to preview"), &mut self.previewed, names);
            if self.files.len() > 1 {
                ui.weak(trf("one of {} files", &[&self.files.len()]));
            }
        });
        changed |= self.options(ui, &preview);
        egui::Frame::new()
            .fill(ui.visuals().extreme_bg_color)
            .inner_margin(10)
            .corner_radius(4)
            .show(ui, |ui| {
                ui.set_min_size(egui::vec2(ui.available_width(), 160.0));
                for line in preview.lines.iter() {
                    ui.add(egui::Label::new(RichText::new(line).size(16.0)).truncate());
                }
            });

        for problem in preview.problems.iter() {
            ui.colored_label(ui.visuals().error_fg_color, problem);
        }
        self.preview = (!changed).then_some(preview);
        if self.request.replacing.is_none() {
            self.destination(ui, scene.bench);
        } else if self.reviewed > 0 {
            ui.colored_label(
                ui.visuals().warn_fg_color,
                trf(
                    "The {} decisions made on this file will be set aside. Undo brings them back.",
                    &[&self.reviewed],
                ),
            );
        }

        let outcome = confirm(ui, tr("Import"));
        if outcome == Some(true) {
            let corpus = Some(self.request.corpus.trim())
                .filter(|name| !name.is_empty() && !self.as_new_project)
                .unwrap_or("A")
                .to_owned();
            let request = ImportRequest { corpus, ..self.request.clone() };
            scene.requests.push(if self.as_new_project {
                Request::OpenAsNew(request)
            } else {
                Request::Act(Action::Import(request))
            });
            scene.run(crate::ui::command::Command::View(crate::ui::command::ViewId::ANNOTATE));
        }
        outcome.is_none()
    }
}
