//! A hash that is the same on every machine, because stored models are keyed by it.

#[inline(always)]
pub const fn mix(seed: u64, value: u64) -> u64 {
    let product = (seed ^ value ^ 0x2d35_8dcc_aa6c_78a5) as u128 * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

/// For small numbers. [`mix`] alone would give 1 with 2 the hash of 2 with 1, and of 0 with 3.
pub const fn of_pair(first: u64, second: u64) -> u64 {
    mix(mix(0, first), second)
}

#[inline]
pub fn of_chars(chars: &[char]) -> u64 {
    chars.iter().fold(0, |hash, &c| mix(hash, c as u64))
}

/// Equal to [`of_chars`] of the same characters.
pub fn of_str(text: &str) -> u64 {
    text.chars().fold(0, |hash, c| mix(hash, c as u64))
}

pub fn of_bytes(bytes: &[u8]) -> u64 {
    let (words, rest) = bytes.as_chunks();
    let sum =
        words.iter().fold(bytes.len() as u64, |hash, word| mix(hash, u64::from_le_bytes(*word)));
    rest.iter().fold(sum, |hash, &byte| mix(hash, byte.into()))
}
