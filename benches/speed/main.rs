//! Speed beside jieba-rs, and the cost of a very large project.
//!
//! `cargo bench [-- engines|encoder|context|process|project]`. `ZHUPI_BENCH_TEXT` names a file in any format to use in place of the
//! sample corpora.

// The library's modules are compiled in, so that measuring them adds nothing to its public surface.
#![allow(dead_code, unused_imports)]

#[path = "../../src/corpus/mod.rs"]
mod corpus;
#[path = "../../src/encoder/mod.rs"]
mod encoder;
#[path = "../../src/files.rs"]
mod files;
#[path = "../../src/formats/mod.rs"]
mod formats;
#[path = "../../src/learning/mod.rs"]
mod learning;
#[path = "../../src/lexicon/mod.rs"]
mod lexicon;
#[path = "../../src/matrix.rs"]
mod matrix;
#[path = "../../src/progress.rs"]
mod progress;
#[path = "../../src/project/mod.rs"]
mod project;
#[path = "../../src/speech/mod.rs"]
mod speech;
#[path = "../../src/tagging/mod.rs"]
mod tagging;
#[cfg(test)]
#[path = "../../src/testing.rs"]
mod testing;
#[path = "../../src/text/mod.rs"]
mod text;
#[path = "../../src/workbench/mod.rs"]
mod workbench;

#[cfg(feature = "gui")]
#[path = "../../src/ui/mod.rs"]
mod ui;

mod context;
mod encoding;
mod engines;
#[cfg(feature = "gui")]
mod frames;
mod large_project;
mod process;

use std::time::{Duration, Instant};

use anyhow::Result;

use crate::corpus::Schema;
use crate::formats::{ReadOptions, Source};
use crate::text::Input;

type Part = fn(&[String]) -> Result<()>;

fn main() -> Result<()> {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [process::PEER, path] => return process::peer(path.as_ref()),
        [large_project::SESSION, path] => return large_project::session(path.as_ref()),
        _ => {}
    }

    let lines = lines()?;
    let parts: [(&str, Part); 5] = [
        ("engines", engines::run),
        ("encoder", encoding::run),
        ("context", context::run),
        ("process", process::run),
        ("project", large_project::run),
    ];
    let mut chosen = parts.into_iter().filter(|(name, _)| {
        arguments.is_empty() || arguments.iter().any(|argument| argument == name)
    });
    chosen.try_for_each(|(_, run)| run(&lines))
}

/// The text to measure on, a sentence or paragraph an entry.
fn lines() -> Result<Vec<String>> {
    let sample = |&(_, name, bytes): &(&str, &str, &[u8])| {
        Ok(Source::new(Input::from_bytes(name, bytes, None)?, ReadOptions::default()))
    };
    let sources: Vec<Source> = match std::env::var_os("ZHUPI_BENCH_TEXT") {
        Some(path) => vec![Source::open(path.as_ref(), ReadOptions::default())?],
        None => workbench::sample::RAW.iter().map(sample).collect::<Result<_>>()?,
    };
    let read: Vec<_> = sources
        .into_iter()
        .map(|mut source| source.read_all(&mut Schema::blank()))
        .collect::<Result<_>>()?;
    Ok(read.into_iter().flatten().map(|sentence| sentence.text).collect())
}

/// Writes the lines over and over, until jieba would find this many words in them.
fn write_text(path: &std::path::Path, lines: &[String], words: usize) -> Result<()> {
    let jieba = jieba_rs::Jieba::new();
    let (counts, mut written): (Vec<usize>, usize) =
        (lines.iter().map(|line| jieba.cut(line, true).len()).collect(), 0);
    let repeated = lines.iter().zip(&counts).cycle().take_while(|(_, count)| {
        written += **count;
        written <= words
    });
    Ok(std::fs::write(path, repeated.flat_map(|(line, _)| [line, "\n"]).collect::<String>())?)
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let started = Instant::now();
    (work(), started.elapsed())
}

/// The most memory that a process has held, where the system says.
fn peak_megabytes(process: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    Some(
        status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:"))?
            .split_whitespace()
            .next()?
            .parse::<f64>()
            .ok()?
            / 1024.0,
    )
}
