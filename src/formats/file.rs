//! Reading files within a limit, and writing them whole or not at all.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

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

/// Text as editors save it, in any encoding. Lines end in `\n`.
pub(super) fn decode(bytes: &[u8]) -> String {
    use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    // Without a Western country as its hint, it takes a Latin-1 `5µs` for Big5.
    let (text, ..) = detector.guess(Some(b"uk"), Utf8Detection::Allow).decode(bytes);
    // DOS editors end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\x1A');
    text.replace("\r\n", "\n").replace('\r', "\n")
}

pub(crate) fn read_text(path: &Path, limit: usize) -> Result<String> {
    let text = decode(&read(path, limit)?);
    if text.contains('\0') {
        Err(Error::file("read", path, "it is not a text file"))
    } else {
        Ok(text)
    }
}

/// Refuses an output that would replace an input or another output.
pub(crate) fn keep_apart(inputs: &[&Path], outputs: &[&Path]) -> Result<()> {
    let real = |path: &Path| {
        let in_folder = || {
            Some(
                std::path::absolute(path)
                    .ok()?
                    .parent()?
                    .canonicalize()
                    .ok()?
                    .join(path.file_name()?),
            )
        };
        path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
    };
    for (index, output) in outputs.iter().enumerate() {
        if inputs.iter().chain(&outputs[..index]).any(|other| real(other) == real(output)) {
            return Err(Error::file("write", output, "it is another input or output of this run"));
        }
    }
    Ok(())
}

/// Refuses a file that cannot be written now, and not after the run that is to fill it.
pub(crate) fn ensure_writable(path: &Path) -> Result<()> {
    Pending::create(path).map(drop)
}

/// A file that takes its name only once it is complete.
#[derive(Debug)]
pub(crate) struct Pending {
    temporary: NamedTempFile,
    path: PathBuf,
}

impl Pending {
    /// The file, and a handle to write it through.
    pub fn create(path: &Path) -> Result<(Self, File)> {
        let refuse = |cause: &dyn std::fmt::Display| Error::file("write", path, cause);
        // Renaming over a link would cut it, and over a device would remove the device.
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if target.metadata().is_ok_and(|existing| !existing.is_file()) {
            return Err(refuse(&"it is not a regular file"));
        }
        let folder =
            target.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        let open = |name: &Path| File::options().read(true).write(true).create_new(true).open(name);
        let temporary =
            tempfile::Builder::new().make_in(folder, open).map_err(|cause| refuse(&cause))?;
        if let Ok(existing) = target.metadata() {
            // Some file systems have no permissions to keep.
            _ = temporary.as_file().set_permissions(existing.permissions());
        }
        let handle = temporary.as_file().try_clone().map_err(|cause| refuse(&cause))?;
        Ok((Self { temporary, path: target }, handle))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn commit(self) -> Result<()> {
        self.temporary
            .persist(&self.path)
            .map(drop)
            .map_err(|e| Error::file("write", &self.path, e.error))
    }
}

pub(crate) fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let (pending, mut file) = Pending::create(path)?;
    file.write_all(contents.as_ref()).map_err(|cause| Error::file("write", path, cause))?;
    pending.commit()
}
