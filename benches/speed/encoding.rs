//! The pretrained encoder on two threads. It is measured only if it has been downloaded.

use anyhow::Result;

use crate::encoder::{Encoder, hub};
use crate::progress::Progress;

const CHARS: usize = 20_000;

pub fn run(lines: &[String]) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build()?;
    for known in &hub::KNOWN {
        let Ok(encoder) = Encoder::open(known.name) else {
            println!("{} is not downloaded", known.name);
            continue;
        };

        // A number that differs from run to run keeps the cache out of it.
        let (mut texts, mut chars, mark) = (Vec::new(), 0, fastrand::u16(..));
        for (number, line) in lines.iter().cycle().enumerate() {
            let text = format!("{line}{}", usize::from(mark) + number);
            chars += text.chars().count();
            texts.push(text);
            if chars >= CHARS {
                break;
            }
        }

        encoder.verify()?;
        let (done, time) = crate::timed(|| {
            pool.install(|| encoder.encode(texts.iter().map(String::as_str), &Progress::default()))
        });
        done?;
        let peak = crate::peak_megabytes("self").unwrap_or(f64::NAN);
        println!(
            "{}: {:.0} characters/s, {peak:.0} MB at most",
            known.name,
            chars as f64 / time.as_secs_f64()
        );
    }
    Ok(())
}
