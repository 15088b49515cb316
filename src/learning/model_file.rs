//! Fitted models as bytes, for the project file and the cache.

use anyhow::Result;

use crate::tagging::Models;
use crate::text::hash;

/// Raise this whenever features or model types change. Stored models of another number are fitted again.
pub const MODEL_FORMAT: u32 = 9;

pub fn encode_models(models: &Models) -> Result<Vec<u8>> {
    let mut bytes = MODEL_FORMAT.to_le_bytes().to_vec();
    models.encode(&mut bytes)?;
    bytes.extend(hash::of_bytes(&bytes).to_le_bytes());
    Ok(bytes)
}

/// `None` if they are damaged or from another version.
pub fn decode_models(bytes: &[u8]) -> Option<Models> {
    let (body, _) = bytes
        .split_last_chunk()
        .filter(|(body, sum)| hash::of_bytes(body).to_le_bytes() == **sum)?;
    Models::decode(body.strip_prefix(&MODEL_FORMAT.to_le_bytes())?)
}
