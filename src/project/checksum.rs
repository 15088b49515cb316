//! Everything in a project file ends in a checksum, so that damage is noticed and never read as something else.

use crate::text::hash;

/// `owner` is what the bytes are stored under, so that a damaged key or name is noticed too.
pub fn sealed(owner: u64, mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.extend(sum(owner, &bytes));
    bytes
}

/// `None` if the bytes are not those that were sealed.
pub fn opened(owner: u64, sealed: &[u8]) -> Option<&[u8]> {
    let (bytes, stored) = sealed.split_last_chunk()?;
    (sum(owner, bytes) == *stored).then_some(bytes)
}

fn sum(owner: u64, bytes: &[u8]) -> [u8; 8] {
    hash::mix(hash::of_bytes(bytes), hash::mix(0, owner)).to_le_bytes()
}

pub fn encode(owner: u64, value: &impl serde::Serialize) -> postcard::Result<Vec<u8>> {
    Ok(sealed(owner, postcard::to_stdvec(value)?))
}

pub fn decode<T: serde::de::DeserializeOwned>(owner: u64, sealed: &[u8]) -> Option<T> {
    postcard::from_bytes(opened(owner, sealed)?).ok()
}
