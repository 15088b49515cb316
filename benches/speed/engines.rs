//! Each engine beside jieba-rs, on one thread in one process.

use std::hint::black_box;
use std::time::Duration;

use anyhow::Result;

use crate::corpus::{Layer, Sentence};
use crate::progress::Progress;
use crate::tagging::settings::Decoder;
use crate::tagging::{Detail, Method, Request, Resources, Word};
use crate::text::Folded;

/// The best of several runs of at least a second in all, in seconds.
fn best(mut work: impl FnMut()) -> f64 {
    let (mut times, mut spent) = (Vec::new(), Duration::ZERO);
    while times.len() < 5 || spent < Duration::from_secs(1) {
        let ((), time) = crate::timed(&mut work);
        spent += time;
        times.push(time);
    }
    times.into_iter().min().unwrap_or_default().as_secs_f64()
}

pub fn run(lines: &[String]) -> Result<()> {
    let (jieba, engine) = (
        jieba_rs::Jieba::new(),
        crate::learning::starter_engine(Resources::built_in()?, &Progress::default())?,
    );
    let megabytes = lines.iter().map(String::len).sum::<usize>() as f64 / 1e6;
    let peer_words = lines.iter().map(|line| jieba.cut(line, true).len()).sum::<usize>() as f64;
    let cut = best(|| {
        for line in lines.iter() {
            black_box(jieba.cut(line, true));
        }
    });

    let tag = best(|| {
        for line in lines.iter() {
            black_box(jieba.tag(line, true));
        }
    });
    println!("jieba-rs cut            {:6.1} MB/s", megabytes / cut);
    println!(
        "jieba-rs tag            {:6.1} MB/s, {:.2} million words/s",
        megabytes / tag,
        peer_words / tag / 1e6
    );
    for (name, method) in [("Chen and Liu", Method::Paper), ("learned segmenter", Method::Learned)]
    {
        let segment = |line: &String| {
            let seen = crate::tagging::Seen {
                sentence: &Sentence::default(),
                text: &Folded::new(line),
                words: &[],
                vectors: None,
            };
            engine.propose(
                Layer::WORD,
                seen,
                Request { detail: Detail::Winner, ..Request::new(method) },
            )
        };

        let time = best(|| {
            for line in lines.iter() {
                black_box(segment(line));
            }
        });
        println!("{name:23} {:6.1} MB/s, {:.2} of jieba-rs cut", megabytes / time, cut / time);
    }

    let given = |line: &String| {
        let mut sentence = Sentence::new(line);
        engine.suggest(&mut sentence, Request::new(Method::Learned));
        let pos: Vec<_> = sentence.tokens.iter().map(|token| token.tag(Layer::POS)).collect();
        (
            Word::all(&Folded::new(line), &sentence.tokens, &engine.resources.lexicon),
            vec![None; pos.len()],
            pos,
        )
    };

    let given: Vec<_> = lines.iter().map(given).collect();
    let words = given.iter().map(|(words, ..)| words.len()).sum::<usize>() as f64;
    for (name, decoder) in [("PICK and TAG", Decoder::Tag), ("PICK and Viterbi", Decoder::Viterbi)]
    {
        let mut lua = engine.semantic(Layer::SEM).lua(engine.resources.first_grown());
        lua.settings.decoder = decoder;
        let time = best(|| {
            for (words, open, pos) in given.iter() {
                black_box(lua.tag(words, pos, open, Detail::Winner));
            }
        });
        println!(
            "{name:23} {:6.2} million words/s, {:.2} of jieba-rs tag",
            words / time / 1e6,
            (words / time) / (peer_words / tag)
        );
    }
    Ok(())
}
