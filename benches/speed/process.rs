//! `zhupi tag` as a whole process, beside a one-thread program that cuts and POS-tags with jieba-rs.

use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Result, ensure};

pub const PEER: &str = "jieba-program";
const WORDS: usize = 3_000_000;

pub fn peer(path: &Path) -> Result<()> {
    let (jieba, mut out) = (jieba_rs::Jieba::new(), BufWriter::new(std::io::stdout().lock()));
    for line in BufReader::new(std::fs::File::open(path)?).lines() {
        jieba
            .tag(&line?, true)
            .iter()
            .try_for_each(|word| write!(out, "{}/{} ", word.word, word.tag))?;
        writeln!(out)?;
    }
    Ok(out.flush()?)
}

/// Seconds, and peak megabytes.
fn measure(command: &mut Command) -> Result<(f64, f64)> {
    let (peak, time) = crate::timed(|| {
        let (mut child, mut peak) =
            (command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?, f64::NAN);
        loop {
            peak = crate::peak_megabytes(&child.id().to_string()).unwrap_or(peak);
            if let Some(status) = child.try_wait()? {
                ensure!(status.success(), "{command:?} failed");
                return Ok(peak);
            }
            std::thread::sleep(Duration::from_millis(5));
        }
    });
    Ok((time.as_secs_f64(), peak?))
}

pub fn run(lines: &[String]) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("text.txt");
    let tag = || {
        measure(
            Command::new(env!("CARGO_BIN_EXE_zhupi"))
                .arg("tag")
                .arg(&path)
                .args(["--from", "text"])
                .env("RAYON_NUM_THREADS", "2")
                .env("ZHUPI_HOME", folder.path()),
        )
    };
    std::fs::write(&path, &lines[0])?;
    println!(
        "tag, one line           {:6.2} s the first time, {:.2} s with the starter models cached",
        tag()?.0,
        tag()?.0
    );
    crate::write_text(&path, lines, WORDS / 10)?;
    let small = tag()?;
    crate::write_text(&path, lines, WORDS)?;
    let (large, (peer, _)) =
        (tag()?, measure(Command::new(std::env::current_exe()?).arg(PEER).arg(&path))?);
    println!(
        "tag, 3 million words    {:6.2} s against {peer:.2} s: {:.2} of the jieba-rs program",
        large.0,
        peer / large.0
    );
    println!(
        "tag, ten times the text {:6.1} times the time, {:.2} times the memory ({:.0} MB)",
        large.0 / small.0,
        large.1 / small.1,
        large.1
    );
    Ok(())
}
