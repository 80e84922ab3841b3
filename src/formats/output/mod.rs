//! Writing files. Every output goes through here, so that nothing of the user's is lost.
//!
//! - A file takes its name only once it is complete.
//! - A write-protected file is never replaced, and nor is an input of the run.
//! - The result of a run that did not succeed goes beside an earlier file, and not over it.
//! - A file that the user did not name is replaced only if wirewrap wrote it and it has not
//!   changed since. [`Folder`] writes all such files.

mod folder;

use std::ffi::OsStr;
use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::error::{Error, Result};
use crate::text::printable;

pub(crate) use folder::Folder;
pub use folder::Written;

/// Whether the run that made a result succeeded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Completeness {
    Whole,
    /// It failed or was interrupted, so its result may replace no earlier one.
    Partial,
}

impl Completeness {
    pub fn whole_if(succeeded: bool) -> Self {
        if succeeded { Self::Whole } else { Self::Partial }
    }
}

/// Gives each of a run's results its name, and tells the user where those that are partial are.
pub(crate) fn commit_all(
    results: Vec<Pending>,
    completeness: Completeness,
    mut tell: impl FnMut(&str),
) -> Result<()> {
    let commit = |result: Pending| match completeness {
        Completeness::Whole => result.commit(),
        Completeness::Partial => result.commit_partial(&mut tell).map(drop),
    };
    // One file's error must not cost the user the others.
    Vec::from_iter(results.into_iter().map(commit)).into_iter().collect()
}

/// Refuses an output that would replace an input or another output.
pub(crate) fn keep_apart(inputs: &[&Path], outputs: &[&Path]) -> Result<()> {
    let real = |path: &Path| {
        let in_folder = || {
            let folder = std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?;
            Some(folder.join(path.file_name()?))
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

/// Writes a file that the user has named.
pub(crate) fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    Pending::holding(path, contents.as_ref())?.commit()
}

/// Whether a file is write-protected. Neither a rename nor the superuser would notice by itself.
fn is_protected(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| {
        file.permissions().readonly() || File::options().append(true).open(path).is_err()
    })
}

/// A file that takes its name only once it is complete. Dropped, it leaves nothing behind.
#[derive(Debug)]
pub(crate) struct Pending {
    temporary: TempPath,
    /// The path as the user gave it.
    path: PathBuf,
    /// The path with links resolved, since renaming over a link would replace the link.
    target: PathBuf,
}

impl Pending {
    /// The file, and a handle to write it through.
    pub fn create(path: &Path) -> Result<(Self, File)> {
        let refuse = |cause: &dyn std::fmt::Display| Error::file("write", path, cause);
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let existing = target.symlink_metadata().ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return Err(refuse(&"it is not a regular file"));
        }
        if is_protected(&target) {
            return Err(refuse(&"it is write-protected"));
        }
        let folder =
            target.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        let open = |name: &Path| File::options().read(true).write(true).create_new(true).open(name);
        let made = tempfile::Builder::new().make_in(folder, open);
        let (handle, temporary) = made.map_err(|cause| refuse(&cause))?.into_parts();
        if let Some(existing) = existing {
            // Some file systems have no permissions to keep.
            _ = handle.set_permissions(existing.permissions());
        }
        Ok((Self { temporary, path: path.to_owned(), target }, handle))
    }

    pub fn holding(path: &Path, contents: &[u8]) -> Result<Self> {
        let (pending, mut file) = Self::create(path)?;
        file.write_all(contents).map_err(|cause| Error::file("write", path, cause))?;
        Ok(pending)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn commit(self) -> Result<()> {
        let renamed = self.temporary.persist(&self.target);
        renamed.map_err(|failed| Error::file("write", &self.path, failed.error))
    }

    /// Keeps the result of a run that did not succeed, and returns its path. It takes the name
    /// asked for only if that replaces nothing. An empty result is dropped.
    pub fn commit_partial(self, mut tell: impl FnMut(&str)) -> Result<Option<PathBuf>> {
        let has_contents = |path: &Path| path.metadata().is_ok_and(|file| file.len() > 0);
        let path = self.path.clone();
        let mut tell = |line: String| tell(&printable(&line));
        match (has_contents(&self.temporary), has_contents(&self.target)) {
            (false, _) => {
                tell(format!("nothing was written to {}", path.display()));
                Ok(None)
            }
            (true, false) => {
                self.commit()?;
                tell(format!("the partial result is in {}", path.display()));
                Ok(Some(path))
            }
            (true, true) => {
                let beside = self.commit_beside("partial", path.extension())?;
                let [path, shown] = [&path, &beside].map(|path| path.display());
                tell(format!("{path} is unchanged; the partial result is in {shown}"));
                Ok(Some(beside))
            }
        }
    }

    /// Takes the first free name such as `NAME.LABEL-1.EXTENSION`, and gives it.
    pub fn commit_beside(self, label: &str, extension: Option<&OsStr>) -> Result<PathBuf> {
        let Self { mut temporary, path, target } = self;
        let is_link = path.is_symlink();
        let extension = extension.map(|end| format!(".{}", end.display())).unwrap_or_default();
        for number in 1.. {
            // The temporary file lies beside the target, and a rename cannot leave its file system.
            let beside = if is_link { &target } else { &path };
            let name = beside.with_extension(format!("{label}-{number}{extension}"));
            match temporary.persist_noclobber(&name) {
                Ok(()) => return Ok(name),
                Err(failed) if failed.error.kind() == ErrorKind::AlreadyExists => {
                    temporary = failed.path;
                }
                Err(failed) => return Err(Error::file("write", &name, failed.error)),
            }
        }
        unreachable!("the numbers have no end")
    }
}
