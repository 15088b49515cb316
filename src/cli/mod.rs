//! The command line: parse the flags and call the library.

mod arguments;
mod console;
mod projects;
mod reports;
mod studies;
mod tagging;
mod words;

use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Command};
use self::console::Console;
use crate::workbench::Preferences;

/// Runs the `zhupi` program on the process's arguments. The status is 0, 1 for bad input, or 2 for bad usage.
pub fn run() -> ExitCode {
    let arguments = Arguments::parse();
    let mut console = Console::new();
    let outcome = dispatch(arguments, &mut console);
    crate::lexicon::gloss::save_cache();
    console.finish(outcome)
}

fn dispatch(arguments: Arguments, console: &mut Console) -> Result<()> {
    let annotator =
        || arguments.annotator.clone().unwrap_or_else(|| Preferences::load().annotator());
    let Some(command) = &arguments.command else { return window(&arguments) };
    // Everything else that a command writes is in a transaction.
    const INTERRUPTED: i32 = 130;
    _ = ctrlc::set_handler(|| crate::files::abandon_drafts_and_exit(INTERRUPTED));

    match command {
        Command::Rescue { project, new } => {
            crate::project::rescue(project, new).map(|report| console.tell(report))
        }
        Command::New { project, blank } => {
            crate::project::Project::create(project, *blank, &annotator()).map(drop)
        }
        Command::Import(import) => projects::import(import, &annotator(), console),
        Command::Use(resources) => projects::use_resources(resources, &annotator(), console),
        Command::Layer { project, change: Some(change), .. } => {
            projects::change_layer(project, change, &annotator())
        }
        Command::Layer { project, change: None, report } => reports::print(
            &[crate::project::Project::open_for_reading(project)?.layer_table()],
            report,
        ),
        Command::Search(search) => studies::search(search, console),
        Command::Study(study) => studies::study(study, console),
        Command::Words(words) => words::list(words, console),
        Command::Uses(uses) => words::uses(uses, console),
        Command::Teach { project, file, layer } => {
            words::teach(project, file, layer.as_deref(), &annotator(), console)
        }
        Command::Undo { project } => projects::replay(project, true, &annotator(), console),
        Command::Redo { project } => projects::replay(project, false, &annotator(), console),
        Command::Train { project } => projects::train(project, &annotator(), console),
        Command::Induce { project, layer, method } => {
            projects::induce(project, layer.as_deref(), *method, &annotator(), console)
        }
        Command::Export(export) => projects::export(export, console),
        Command::Merge { project, others } => {
            projects::merge(project, others, &annotator(), console)
        }
        Command::Tag(tag) => tagging::tag(tag, console),
        Command::Speak(speak) => tagging::speak(speak, console),
        Command::Explain(explain) => reports::explain(explain, console),
        Command::Lookup(lookup) => reports::lookup(lookup, console),
        Command::Eval { project, report } => reports::eval(project, report, console),
        Command::Simulate(simulate) => reports::simulate(simulate, console),
        Command::Agree { projects, report } => reports::agree(projects, report, console),
        Command::History { project, report } => reports::print(
            &[crate::project::Project::open_for_reading(project)?.history()?],
            report,
        ),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "zhupi", &mut script);
            Ok(std::io::Write::write_all(&mut std::io::stdout(), &script)?)
        }
    }
}

fn window(arguments: &Arguments) -> Result<()> {
    // A mistyped command looks like a path, and should not open a window.
    if let Some(word) = arguments.paths.first().filter(|path| {
        !path.exists() && path.extension().is_none() && path.components().count() == 1
    }) {
        usage(&format!("`{}` is neither a command nor a file", word.display()));
    }

    #[cfg(feature = "gui")]
    return crate::ui::run(&arguments.paths, arguments.annotator.as_deref());
    #[cfg(not(feature = "gui"))]
    usage("this build has no window; give a command")
}

/// Exits with status 2.
fn usage(message: &str) -> ! {
    Arguments::command().error(clap::error::ErrorKind::InvalidValue, message).exit()
}
