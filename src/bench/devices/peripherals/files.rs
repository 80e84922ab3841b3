//! The files that the user has attached to a device.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;

/// What an attached file is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    /// It gets the bytes that the device has been sent, when `sim` ends.
    Bytes,
    Input,
    Sound,
    /// `pty` or `stdio`.
    Console,
    Disk,
    /// A disk that is given as `FILE:rw`.
    WritableDisk,
}

#[derive(Clone, Default)]
pub(crate) struct Files(pub(super) IndexMap<Role, PathBuf>);

impl Files {
    pub fn get(&self, role: Role) -> Option<&Path> {
        self.0.get(&role).map(PathBuf::as_path)
    }
}
