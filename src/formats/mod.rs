//! File formats: bytes in and out, with no policy.

pub(crate) mod disk;
pub(crate) mod file;
pub(crate) mod gtkw;
pub(crate) mod image;
pub(crate) mod kicad;
pub(crate) mod names;
pub(crate) mod output;
pub(crate) mod recording;
mod riff;
pub(crate) mod wav;
pub(crate) mod wave;
