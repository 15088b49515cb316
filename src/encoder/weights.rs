//! Reading single tensors, or rows of one, from a safetensors file, so that most of a model never enters memory.

use std::collections::HashMap;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, bail, ensure};
use rten_simd::f16;
use serde::Deserialize;

use crate::text::hash;

pub const FILE: &str = "model.safetensors";
/// The index of a model that is in several files, and the weights in PyTorch's own format.
pub const OTHER_FORMS: [&str; 2] = ["model.safetensors.index.json", "pytorch_model.bin"];
const MOST_HEADER_BYTES: u64 = 16 << 20;

#[derive(Deserialize)]
struct Described {
    dtype: String,
    shape: Vec<usize>,
    data_offsets: [u64; 2],
}

#[derive(Clone, Copy)]
pub enum Number {
    F32,
    F16,
    /// The upper half of an `f32`.
    Brain,
}

impl Number {
    fn bytes(self) -> usize {
        if matches!(self, Self::F32) { 4 } else { 2 }
    }

    fn read(self, bytes: &[u8]) -> Vec<f32> {
        let halves = || bytes.as_chunks().0.iter().map(|&half| u16::from_le_bytes(half));
        match self {
            Self::F32 => bytes.as_chunks().0.iter().map(|&four| f32::from_le_bytes(four)).collect(),
            Self::F16 => halves().map(|bits| f16::from_bits(bits).to_f32()).collect(),
            Self::Brain => halves().map(|bits| f32::from_bits(u32::from(bits) << 16)).collect(),
        }
    }
}

/// Why a model that lacks [`FILE`] cannot be used, and what to do. `other` is the form that it has.
pub fn refusal(other: Option<&str>) -> String {
    const REMEDY: &str = "save it as one model.safetensors, with Python's transformers: \
        `AutoModel.from_pretrained(NAME).save_pretrained(FOLDER, max_shard_size=\"20GB\")` and \
        `AutoTokenizer.from_pretrained(NAME).save_pretrained(FOLDER)`; then give that folder";
    match other {
        Some(form) if form == OTHER_FORMS[0] => {
            format!("its weights are in several files; {REMEDY}")
        }
        Some(form) => format!("its weights are only in {form}, which can hold code; {REMEDY}"),
        None => format!("it has no {FILE}"),
    }
}

pub struct WeightFile {
    file: Mutex<File>,
    /// By name, less the model's own prefix.
    tensors: HashMap<String, Described>,
    /// Where the data starts, and how long it is.
    data: (u64, u64),
}

/// Older files call a norm's weight and bias gamma and beta, and most put the model's name first.
fn plain_name(name: &str) -> String {
    let start =
        ["embeddings.", "encoder."].iter().filter_map(|part| name.find(part)).min().unwrap_or(0);
    name[start..].replace(".gamma", ".weight").replace(".beta", ".bias")
}

impl WeightFile {
    pub fn open(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE);
        let other = || OTHER_FORMS.into_iter().find(|form| folder.join(form).exists());
        ensure!(path.exists(), refusal(other()));

        let file = File::open(&path).with_context(|| format!("cannot open {}", path.display()))?;
        Self::read_header(file)
            .with_context(|| format!("{} is broken; delete it and get it again", path.display()))
    }

    fn read_header(mut file: File) -> Result<Self> {
        let (size, mut length) = (file.metadata()?.len(), [0; 8]);
        file.read_exact(&mut length)?;
        let length = u64::from_le_bytes(length);
        ensure!(
            length <= MOST_HEADER_BYTES && length + 8 <= size,
            "it does not start as a safetensors file does"
        );

        let mut header: HashMap<String, serde_json::Value> =
            serde_json::from_reader(std::io::BufReader::new((&file).take(length)))?;
        header.remove("__metadata__");
        let mut tensors = HashMap::new();
        for (name, described) in header {
            let described: Described = serde_json::from_value(described)?;
            ensure!(
                described.data_offsets[1] <= size - length - 8,
                "it ends before its tensors do"
            );
            tensors.insert(plain_name(&name), described);
        }
        Ok(Self { file: Mutex::new(file), tensors, data: (length + 8, size - length - 8) })
    }

    fn bytes(&self, start: u64, length: usize) -> Result<Vec<u8>> {
        let (mut file, mut bytes) =
            (self.file.lock().unwrap_or_else(PoisonError::into_inner), vec![0; length]);
        file.seek(SeekFrom::Start(self.data.0 + start))?;
        file.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// A hash of pieces from all through the file, which differs for a fine-tuned copy and survives a move.
    pub fn fingerprint(&self) -> Result<u64> {
        const PIECES: u64 = 64;
        let (mut sum, step) = (self.data.1, self.data.1 / PIECES);
        for piece in 0..PIECES {
            sum =
                hash::mix(sum, hash::of_bytes(&self.bytes(piece * step, step.min(1024) as usize)?));
        }
        Ok(sum)
    }

    /// Checks that the tensor is there, with this shape and a kind of number that can be read.
    pub fn check(&self, name: &str, shape: &[usize]) -> Result<(Number, u64)> {
        let found = self
            .tensors
            .get(name)
            .with_context(|| format!("it is not shaped like BERT: it has no tensor {name}"))?;
        ensure!(
            found.shape == shape,
            "the tensor {name} has the shape {:?}, and config.json calls for {shape:?}",
            found.shape
        );
        let kind = match found.dtype.as_str() {
            "F32" => Number::F32,
            "F16" => Number::F16,
            "BF16" => Number::Brain,
            other => bail!("the tensor {name} holds {other} numbers, which cannot be read"),
        };

        let length = shape
            .iter()
            .try_fold(kind.bytes() as u64, |length, &size| length.checked_mul(size as u64));
        ensure!(
            length == found.data_offsets[1].checked_sub(found.data_offsets[0]),
            "the tensor {name} is broken"
        );
        Ok((kind, found.data_offsets[0]))
    }

    pub fn tensor(&self, name: &str, shape: &[usize]) -> Result<Vec<f32>> {
        let (kind, start) = self.check(name, shape)?;
        let bytes = self.bytes(start, shape.iter().product::<usize>() * kind.bytes())?;
        Ok(kind.read(&bytes))
    }

    pub fn rows(&self, name: &str, [height, width]: [usize; 2], rows: &[u32]) -> Result<Vec<f32>> {
        let (kind, start) = self.check(name, &[height, width])?;
        let length = width * kind.bytes();
        let mut bytes = Vec::new();
        for &row in rows {
            ensure!((row as usize) < height, "the tokenizer has more pieces than the model");
            bytes.extend(self.bytes(start + u64::from(row) * length as u64, length)?);
        }
        Ok(kind.read(&bytes))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_number_is_read() {
        assert_eq!(Number::F32.read(&[0, 0, 0xc0, 0xbf]), [-1.5]);
        assert_eq!(Number::F16.read(&[0, 0xbe, 0, 0x40]), [-1.5, 2.0]);
        assert_eq!(Number::Brain.read(&[0xc0, 0xbf, 0, 0x40]), [-1.5, 2.0]);
    }
}
