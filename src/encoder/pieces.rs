//! Cutting text into the model's pieces and windows, and mapping their vectors back to characters.

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use tokenizers::Tokenizer;
use tokenizers::models::wordpiece::WordPiece;
use tokenizers::normalizers::{BertNormalizer, Lowercase, Sequence};
use tokenizers::pre_tokenizers::bert::BertPreTokenizer;

use super::bert::Bert;

/// Either will do, the first by preference.
pub const FILES: [&str; 2] = ["tokenizer.json", "vocab.txt"];
/// Attention grows with the square of a window, and context further away than this adds little.
const MOST_PIECES: usize = 192;
/// This many go through the network at a time, which bounds the memory that a long line takes.
const PIECES_AT_ONCE: usize = 1024;

/// The number of a text, one of its windows, and the part of that window which is used.
type Window = (usize, (Range<usize>, Range<usize>));

pub struct Splitter {
    tokenizer: Tokenizer,
    /// The pieces that open and close a sequence.
    ends: [u32; 2],
}

impl Splitter {
    pub fn check(folder: &Path) -> Result<()> {
        let has_one = FILES.iter().any(|name| folder.join(name).is_file());
        ensure!(has_one, "it has neither tokenizer.json nor vocab.txt");
        Ok(())
    }

    pub fn read(folder: &Path) -> Result<Self> {
        let [full, vocabulary] = FILES.map(|name| folder.join(name));
        let broken = |path: &Path, cause| anyhow!("{} is broken: {cause}", path.display());
        let mut tokenizer = match Tokenizer::from_file(&full) {
            Ok(tokenizer) => tokenizer,
            Err(_) if vocabulary.is_file() => {
                from_vocabulary(&vocabulary).map_err(|cause| broken(&vocabulary, cause))?
            }
            Err(cause) => return Err(broken(&full, cause)),
        };
        tokenizer.with_padding(None).with_truncation(None).map_err(|cause| anyhow!(cause))?;
        lower_case_if_uncased(&mut tokenizer).map_err(|cause| anyhow!(cause))?;

        let id = |names: [&str; 2]| {
            names
                .iter()
                .find_map(|name| tokenizer.token_to_id(name))
                .with_context(|| format!("its tokenizer has no {}", names[0]))
        };
        Ok(Self { ends: [id(["[CLS]", "<s>"])?, id(["[SEP]", "</s>"])?], tokenizer })
    }
}

fn from_vocabulary(path: &Path) -> tokenizers::Result<Tokenizer> {
    let mut tokenizer = Tokenizer::new(WordPiece::from_file(&path.to_string_lossy()).build()?);
    tokenizer.with_normalizer(Some(BertNormalizer::new(true, true, None, false)))?;
    tokenizer.with_pre_tokenizer(Some(BertPreTokenizer));
    Ok(tokenizer)
}

/// The Chinese BERT has no capitals, though its files do not say so. Each capitalised word would
/// be the unknown piece.
fn lower_case_if_uncased(tokenizer: &mut Tokenizer) -> tokenizers::Result<()> {
    if tokenizer.token_to_id("A").is_none() {
        let own = tokenizer.get_normalizer().cloned();
        let steps = own.into_iter().chain([Lowercase.into()]).collect();
        tokenizer.with_normalizer(Some(Sequence::new(steps)))?;
    }
    Ok(())
}

/// Overlapping windows over so many pieces. Each comes with the part of it that is used, away from its cut ends.
pub(super) fn windows(pieces: usize, most: usize) -> Vec<(Range<usize>, Range<usize>)> {
    let (margin, mut found, mut done) = (most / 8, Vec::new(), 0usize);
    while done < pieces {
        let start = done.saturating_sub(margin).min(pieces.saturating_sub(most));
        let end = pieces.min(start + most);
        let used = done..if end == pieces { end } else { end - margin };
        done = used.end;
        found.push((start..end, used));
    }
    found
}

/// For each text, a vector for each code point: the mean of the pieces that cover it, or zeros where none does.
pub fn encode(splitter: &Splitter, bert: &Bert, texts: &[&str]) -> Result<Vec<Vec<f32>>> {
    let split = |text: &&str| {
        splitter
            .tokenizer
            .encode_char_offsets(*text, false)
            .map_err(|cause| anyhow!("cannot cut a sentence into pieces: {cause}"))
    };

    let encodings: Vec<_> = texts.iter().map(split).collect::<Result<_>>()?;
    let (width, most) = (bert.width(), MOST_PIECES.min(bert.most_pieces() - 2));
    let all: Vec<_> = encodings
        .iter()
        .enumerate()
        .flat_map(|(text, found)| {
            windows(found.len(), most).into_iter().map(move |window| (text, window))
        })
        .collect();

    let mut sums: Vec<Vec<f32>> =
        texts.iter().map(|text| vec![0.0; text.chars().count() * width]).collect();
    let mut covers: Vec<Vec<f32>> =
        texts.iter().map(|text| vec![0.0; text.chars().count()]).collect();
    let mut filled = 0;
    let fits = move |_: &Window, (_, (next, _)): &Window| {
        filled += next.len();
        let fits = filled <= PIECES_AT_ONCE;
        if !fits {
            filled = 0;
        }
        fits
    };
    for group in all.chunk_by(fits) {
        let framed = |(text, (window, _)): &Window| {
            [&splitter.ends[..1], &encodings[*text].get_ids()[window.clone()], &splitter.ends[1..]]
                .concat()
        };
        let (output, mut first_row) = (bert.run(&group.iter().map(framed).collect::<Vec<_>>())?, 0);

        for (text, (window, used)) in group {
            for piece in used.clone() {
                let (row, (start, end)) =
                    (first_row + 1 + piece - window.start, encodings[*text].get_offsets()[piece]);
                for at in start..end.min(covers[*text].len()) {
                    covers[*text][at] += 1.0;
                    for (sum, value) in
                        sums[*text][at * width..][..width].iter_mut().zip(&output[row * width..])
                    {
                        *sum += (value - *sum) / covers[*text][at];
                    }
                }
            }
            first_row += window.len() + 2;
        }
    }
    Ok(sums)
}
