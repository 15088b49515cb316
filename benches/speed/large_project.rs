//! The work behind the window, on a tagged project of ten million words.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::formats::{ReadOptions, Source};
use crate::progress::Progress;
use crate::project::search::Query;
use crate::project::{Import, Overrides, Project};
use crate::tagging::{Method, Request};
use crate::timed;
use crate::workbench::{Action, Move, WordAction, Workbench};

pub const SESSION: &str = "session";
const WORDS: usize = 10_000_000;
const ANSWERS: usize = 200;
const KEY_PRESSES: usize = 1000;
const SENTENCES_ON_SCREEN: usize = 10;

pub fn run(lines: &[String]) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (text, path) = (folder.path().join("text.txt"), folder.path().join("large.zhupi"));
    crate::write_text(&text, lines, WORDS)?;
    let mut project = Project::create(&path, false, "benchmark")?;
    let (progress, mut schema) = (Progress::default(), project.schema.clone());
    let engine = project.engine(project.resources(&Overrides::default())?, &progress)?;
    let import = Import {
        corpus: "A",
        tagger: Some((&engine, Request::new(Method::Learned))),
        progress: &progress,
    };
    let (staged, time) = timed(|| {
        crate::project::Store::beside(&path)?.stage(
            &mut Source::open(&text, ReadOptions::default())?,
            &mut schema,
            &import,
        )
    });
    project.admit(vec![staged?], &schema, None)?;
    project.store.save_models(&engine.models, Some(project.revision()?))?;
    drop(project);
    println!(
        "10 million words        imported and tagged in {time:.0?}, {} MB on disk",
        path.metadata()?.len() >> 20
    );
    // A process of its own, so that its memory is the session's alone.
    ensure!(
        std::process::Command::new(std::env::current_exe()?)
            .arg(SESSION)
            .arg(&path)
            .status()?
            .success(),
        "the session failed"
    );
    Ok(())
}

pub fn percentile_99(mut times: Vec<Duration>) -> Duration {
    times.sort();
    times[times.len() * 99 / 100]
}

/// What the window asks for after each key: the inspector, and every sentence on screen.
pub fn screen(bench: &mut Workbench) -> Result<()> {
    bench.inspection()?;
    let row =
        bench.cursor.and_then(|cursor| bench.outline.row_of(cursor.key)).context("no cursor")?;
    for key in bench.outline.rows[row.saturating_sub(SENTENCES_ON_SCREEN / 2)..]
        .iter()
        .copied()
        .take(SENTENCES_ON_SCREEN)
        .collect::<Vec<_>>()
    {
        let shown = bench.shown(key)?;
        shown.strips(&bench.engine, bench.method());
        shown.reading(&bench.engine);
    }
    Ok(())
}

pub fn session(path: &Path) -> Result<()> {
    let (bench, time) = timed(|| {
        let mut bench = Workbench::open(Project::open(path, "benchmark")?)?;
        screen(&mut bench).map(|()| bench)
    });
    let mut bench = bench?;
    println!(
        "  open                  {time:.0?} to the first screen of {} sentences",
        bench.outline.rows.len()
    );
    // The last word occurs nowhere, so that every sentence has to be looked at.
    for text in ["的", "比賽", "朱批"] {
        let ((), time) = timed(|| {
            bench
                .perform(Action::Search(Query { text: text.into(), ..Query::default() }))
                .map_or((), |()| bench.wait())
        });
        println!(
            "  concordance of {text:\u{3000}<2}   {time:.0?}, {} hits",
            bench.concordance.hits.len()
        );
    }

    let (jumped, time) = timed(|| {
        bench
            .perform(Action::Move(Move::Sentences(isize::MAX / 2)))
            .and_then(|()| screen(&mut bench))
    });
    jumped?;
    println!("  jump to the end       {time:.1?}");
    bench.perform(Action::Move(Move::Sentences(-100_000)))?;
    let (mut saves, mut refreshes) = (Vec::new(), Vec::new());
    for press in 0..KEY_PRESSES {
        // Background refits and searches start as they would in the window, and compete for the cores and the file.
        bench.poll();
        let action = [
            Action::Accept,
            Action::ChooseRank(1),
            Action::Move(Move::Doubtful(true)),
            Action::Accept,
            Action::AcceptSentence,
        ][press % 5]
            .clone();
        let (done, time) = timed(|| bench.perform(action));
        saves.extend(done.is_ok().then_some(time));
        let (drawn, time) = timed(|| screen(&mut bench));
        refreshes.push(drawn.map(|()| time)?);
        std::thread::sleep(Duration::from_millis(40));
    }
    println!(
        "  key to saved state    {:.1?} at the 99th percentile of {} presses",
        percentile_99(saves.clone()),
        saves.len()
    );
    println!("  screen refreshed      {:.1?} at the 99th percentile", percentile_99(refreshes));
    answer_words(&mut bench)?;

    #[cfg(feature = "gui")]
    {
        bench.wait();
        println!(
            "  a frame of scrolling  {:.1?} at the 99th percentile",
            percentile_99(crate::frames::scroll(bench))
        );
    }
    if let Some(peak) = crate::peak_megabytes("self") {
        println!("  peak memory           {peak:.0} MB");
    }
    Ok(())
}

fn answer_words(bench: &mut Workbench) -> Result<()> {
    bench.wait();
    let (counted, time) = timed(|| {
        bench.perform(Action::Words(WordAction::Count))?;
        while bench.words.census.is_none() && !bench.jobs.running.is_empty() {
            std::thread::sleep(Duration::from_millis(2));
            bench.poll();
        }
        anyhow::Ok(())
    });
    counted?;
    println!("  Words view            {time:.0?} to its first list");
    println!("  all words counted     {:.0?} later", timed(|| bench.wait()).1);

    let mut times = Vec::new();
    for _ in 0..ANSWERS {
        bench.perform(Action::Words(WordAction::ShowGroups(false)))?;
        let (shown, time) =
            timed(|| bench.perform(Action::Words(WordAction::Answer)).and_then(|()| screen(bench)));
        times.push(shown.map(|()| time)?);
    }
    println!("  an answer on screen   {:.1?} at the 99th percentile", percentile_99(times));
    Ok(())
}
