//! Standard error: progress, warnings, and the failures that the exit status must remember.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};

use crate::formats::{ReadOptions, Source};
use crate::progress::Progress;
use crate::text::{Encoding, Input};

/// Work shorter than this shows no progress at all.
const QUIET: Duration = Duration::from_millis(700);
/// Away from a terminal there is no bar to redraw, so a line is written this often.
const BETWEEN_LINES: Duration = Duration::from_secs(5);

pub struct Console {
    pub progress: Arc<Progress>,
    bar: ProgressBar,
    has_failed: bool,
}

impl Console {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{msg:24} {bar:40} {percent:>3}% {elapsed}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let (progress, bar) =
            (Arc::new(Progress::default()), ProgressBar::new(1000).with_style(style));
        let (watched, drawn) = (progress.clone(), bar.clone());
        std::thread::spawn(move || {
            std::thread::sleep(QUIET);
            let mut last_line = Instant::now();
            while !drawn.is_finished() {
                let (stage, fraction) = (watched.stage(), watched.fraction());
                if !stage.is_empty() && std::io::stderr().is_terminal() {
                    drawn.set_message(stage);
                    drawn.set_position((fraction * 1000.0) as u64);
                } else if !stage.is_empty() && last_line.elapsed() >= BETWEEN_LINES {
                    _ = writeln!(std::io::stderr(), "zhupi: {stage}, {:.0}%", fraction * 100.0);
                    last_line = Instant::now();
                }
                std::thread::sleep(Duration::from_millis(100));
            }
        });
        Self { progress, bar, has_failed: false }
    }

    pub fn tell(&self, lines: impl IntoIterator<Item = impl std::fmt::Display>) {
        // With standard error closed there is nowhere left to complain.
        self.bar.suspend(|| {
            for line in lines {
                _ = writeln!(std::io::stderr(), "zhupi: {line}");
            }
        });
    }

    /// What the user should doubt or check.
    pub fn warn(&self, lines: impl IntoIterator<Item = impl std::fmt::Display>) {
        self.tell(lines.into_iter().map(|line| format!("warning: {line}")));
    }

    /// Says so if the thesaurus has taken the place of the built-in classes.
    pub fn warn_of_classes(&self, resources: &crate::tagging::Resources) {
        let is_replaced =
            !resources.schema.blank && !resources.first_grown().dictionary.has_starter();
        self.warn(is_replaced.then_some(
            "the thesaurus has a tag set of its own, so the built-in classes are no longer suggested or \
             learned; reviewed ones are kept, and `zhupi use PROJECT --mix-classes on` mixes the two",
        ));
    }

    /// The project's resources, with a warning if its encoder is missing.
    pub fn resources(
        &self,
        project: &crate::project::Project,
    ) -> Result<Arc<crate::tagging::Resources>> {
        let resources = project.resources(&crate::project::Overrides::default())?;
        self.warn(&resources.encoder_fault);
        Ok(resources)
    }

    /// Takes the bar off the screen before results are printed.
    pub fn end_progress(&self) {
        self.bar.finish_and_clear();
    }

    /// Runs `work` on each file. One that fails is reported, and the rest go on.
    pub fn each_file(
        &mut self,
        files: &[PathBuf],
        mut work: impl FnMut(&Self, &Path) -> Result<()>,
    ) -> Result<()> {
        let files =
            if files.is_empty() { vec![PathBuf::from("-")] } else { crate::files::expand(files) };
        anyhow::ensure!(!files.is_empty(), "the folder holds no files");
        for path in files {
            match work(self, &path) {
                Err(error) if is_broken_pipe(&error) => return Err(error),
                Err(error) => {
                    self.tell([format!("error: {}", crate::project::in_plain_words(&error))]);
                    self.has_failed = true;
                }
                Ok(()) => {}
            }
        }
        Ok(())
    }

    pub fn finish(self, outcome: Result<()>) -> ExitCode {
        self.end_progress();
        // A reader such as `head` has seen all that it wanted.
        let error = outcome.err().filter(|error| !is_broken_pipe(error));
        self.tell(
            error.iter().map(|error| format!("error: {}", crate::project::in_plain_words(error))),
        );
        if error.is_some() || self.has_failed { ExitCode::FAILURE } else { ExitCode::SUCCESS }
    }
}

fn is_broken_pipe(error: &anyhow::Error) -> bool {
    error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<std::io::Error>())
        .any(|cause| cause.kind() == std::io::ErrorKind::BrokenPipe)
}

pub fn open_input(path: &Path, encoding: Option<Encoding>) -> Result<Input> {
    if path == Path::new("-") {
        Input::new("standard input", std::io::stdin(), encoding)
    } else {
        Input::open(path, encoding)
    }
}

pub fn open_source(path: &Path, options: ReadOptions) -> Result<Source> {
    if path == Path::new("-") {
        Source::of_bytes("standard input", std::io::stdin(), options)
    } else {
        Source::open(path, options)
    }
}
