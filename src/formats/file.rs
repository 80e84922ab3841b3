//! Reading files within a limit.

use std::fs::File;
use std::io::Read;
use std::path::Path;

pub(crate) use super::output::{ensure_writable, keep_apart, write};
use crate::error::{Error, Result};

/// The bytes of a file, refused at once if there are more than `limit`.
pub(crate) fn read(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let too_large =
        || Error::file("read", path, format!("it is larger than the limit of {limit} bytes"));
    if path.metadata().is_ok_and(|file| file.len() > limit as u64) {
        return Err(too_large());
    }
    // A pipe does not say how long it is.
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::file("read", path, cause))?;
    if bytes.len() > limit { Err(too_large()) } else { Ok(bytes) }
}

/// Text as editors save it: UTF-8, UTF-16 with its mark, or Latin-1. Lines end in `\n`.
pub(super) fn decode(bytes: &[u8]) -> String {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let text = match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        bytes => std::str::from_utf8(bytes)
            .map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned),
    };
    text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n")
}

pub(crate) fn read_text(path: &Path, limit: usize) -> Result<String> {
    let text = decode(&read(path, limit)?);
    if text.contains('\0') {
        Err(Error::file("read", path, "it is not a text file"))
    } else {
        Ok(text)
    }
}
