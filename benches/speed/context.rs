//! Work with the recommended encoder on: annotating the sample, a round on it, and grouping uses.

use std::time::Duration;

use anyhow::Result;

use crate::corpus::{Layer, Sentence};
use crate::encoder::Encoder;
use crate::encoder::hub::RECOMMENDED;
use crate::large_project::{percentile_99, screen};
use crate::progress::Progress;
use crate::project::Project;
use crate::project::uses::Grouping;
use crate::tagging::{Method, Request};
use crate::timed;
use crate::workbench::{Action, Filter, Move, Workbench, sample};

const CORRECTIONS: usize = 200;
const GROUPED_WORD: &str = "的";
const GROUPED_USES: usize = 10_000;

pub fn run(lines: &[String]) -> Result<()> {
    if Encoder::open(RECOMMENDED.name).is_err() {
        println!("{} is not downloaded", RECOMMENDED.name);
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let mut bench = Workbench::open(sample::create(&folder.path().join("s.zhupi"), "benchmark")?)?;
    bench.perform(Action::UseEncoder { name: RECOMMENDED.name.to_owned(), mirror: None })?;

    // The first round also reads whatever is not in the cache yet.
    for round in ["the first round", "another round  "] {
        bench.wait();
        let (done, time) = timed(|| bench.perform(Action::Induce).map(|()| bench.wait()));
        done?;
        println!("{round} on the sample, with the encoder: {time:.0?}");
    }
    correct(&mut bench)?;
    bench.close()?;
    group(lines, &bench, &folder.path().join("uses.zhupi"))
}

fn correct(bench: &mut Workbench) -> Result<()> {
    bench.perform(Action::Show(Some("B".to_owned()), Filter::All))?;
    bench.perform(Action::Layer(Layer::SEM))?;

    let mut times = Vec::new();
    for _ in 0..CORRECTIONS {
        bench.poll();
        bench.perform(Action::Move(Move::Stops(7)))?;
        screen(bench)?;
        let (shown, time) =
            timed(|| bench.perform(Action::ChooseRank(1)).and_then(|()| screen(bench)));
        times.extend(shown.is_ok().then_some(time));
        std::thread::sleep(Duration::from_millis(40));
    }

    let count = times.len();
    let time = percentile_99(times);
    println!("a correction saved and shown: {time:.1?} at the 99th percentile of {count}");
    Ok(())
}

fn group(lines: &[String], bench: &Workbench, path: &std::path::Path) -> Result<()> {
    let mut uses = 0;
    let enough = lines.iter().cycle().take_while(|line| {
        uses += line.matches(GROUPED_WORD).count();
        uses <= GROUPED_USES
    });
    let mut sentences: Vec<Sentence> = enough.map(Sentence::new).collect();
    let request = Request::new(Method::Learned);
    bench.engine.resources.encode(&sentences, &Progress::default())?;
    bench.engine.suggest_all(&mut sentences, request);

    let mut project = Project::create(path, false, "benchmark")?;
    let staged = project.store.stage_sentences("text", "B", &sentences)?;
    project.admit(vec![staged], &project.schema.clone(), None)?;

    let ranges = &project.catalog.ranges(None);
    let grouping = Grouping::new(GROUPED_WORD, Layer::SEM, ranges);
    let (found, time) =
        timed(|| project.store.groups(&bench.engine, request, &grouping, &Progress::default()));
    let uses: usize = found?.groups.iter().map(|group| group.uses.len()).sum();
    println!("{uses} uses of {GROUPED_WORD} grouped in {time:.0?}");
    Ok(())
}
