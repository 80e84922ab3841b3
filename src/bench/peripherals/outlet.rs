//! A board's connectors, and what the user has attached to them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::Peripheral;
use super::cassette::{Cassette, Deck};
use super::drive::{self, Mechanism};
use super::frame::Format;
use super::printer::Paper;
use super::terminal::{Line, Terminal};
use crate::bench::assembly::Assembly;
use crate::error::{Error, Result};
use crate::formats::disk::Image;
use crate::netlist::{NetId, Netlist};
use crate::random::Random;

#[derive(Clone)]
pub(super) enum Kind {
    Printer,
    Terminal(Terminal, Format),
    Cassette(Cassette),
    Drive(drive::Settings, Option<Arc<Image>>),
}

/// What an attached file is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Role {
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

/// A connector at which a device can be attached.
#[derive(Clone)]
pub(crate) struct Outlet {
    pub name: &'static str,
    pub(super) kind: Kind,
    nets: Vec<&'static str>,
    pub(super) files: IndexMap<Role, PathBuf>,
}

impl Outlet {
    pub(super) fn new(name: &'static str, kind: Kind, nets: Vec<&'static str>) -> Self {
        Self { name, kind, nets, files: IndexMap::new() }
    }

    fn roles(&self) -> impl Iterator<Item = (String, Role, &'static str)> {
        let roles: &[_] = match self.kind {
            Kind::Printer => {
                &[("", Role::Bytes, "a printer; `sim` replaces the file with what it is sent")]
            }
            Kind::Terminal(..) => &[
                ("", Role::Console, "a terminal: pty or stdio"),
                ("-in", Role::Input, "bytes to send to the board"),
                ("-out", Role::Bytes, "gets the bytes that the board sends"),
            ],
            Kind::Cassette(_) => &[
                ("-in", Role::Input, "a WAV file to play"),
                ("-out", Role::Sound, "gets what the board records, as WAV"),
                ("-bytes", Role::Bytes, "gets the bytes that the board reads from the tape"),
            ],
            Kind::Drive(..) => &[(
                "",
                Role::Disk,
                "a JV1, JV3 or DMK image, or a flux capture; FILE:rw lets `sim` write it",
            )],
        };
        roles.iter().map(|&(suffix, role, about)| (format!("{}{suffix}", self.name), role, about))
    }

    /// The names that `--attach` takes for it, each with what it is for.
    pub fn attachments(&self) -> impl Iterator<Item = (String, &'static str)> {
        self.roles().map(|(name, _, about)| (name, about))
    }

    /// False if the name is not one of its own.
    pub fn attach(&mut self, name: &str, file: &Path) -> Result<bool> {
        let Some((_, role, _)) = self.roles().find(|own| own.0.eq_ignore_ascii_case(name)) else {
            return Ok(false);
        };
        if role == Role::Console && !["pty", "stdio"].map(Path::new).contains(&file) {
            return Err(Error::new(format!(
                "{name} takes pty or stdio; for files, attach {name}-in and {name}-out"
            )));
        }
        let writable = file.to_str().and_then(|file| file.strip_suffix(":rw"));
        let (role, file) = match writable.filter(|_| role == Role::Disk) {
            Some(file) => (Role::WritableDisk, Path::new(file)),
            None => (role, file),
        };
        let mut twice = self.files.insert(role, file.to_owned()).is_some();
        if let Kind::Drive(settings, image) = &mut self.kind {
            let opened =
                Image::open(file, role == Role::WritableDisk, settings.channel.as_deref())?;
            twice = image.replace(Arc::new(opened)).is_some();
        }
        if twice { Err(Error::new(format!("{name} is attached twice"))) } else { Ok(true) }
    }

    pub fn is_attached(&self) -> bool {
        !self.files.is_empty()
    }

    pub fn has_input(&self) -> bool {
        self.files.contains_key(&Role::Input) || self.files.contains_key(&Role::Console)
    }

    /// Where the bytes that the device has been sent are to go.
    pub(super) fn bytes_file(&self) -> Option<&Path> {
        self.file(Role::Bytes)
    }

    pub(super) fn file(&self, role: Role) -> Option<&Path> {
        self.files.get(&role).map(PathBuf::as_path)
    }

    /// False if the setting is not one of its own.
    pub fn set(&mut self, name: &str, value: &str) -> Result<bool> {
        let own = name.split_once('.').filter(|(own, _)| own.eq_ignore_ascii_case(self.name));
        match (&mut self.kind, own.map(|(_, field)| field.to_lowercase()).as_deref()) {
            (Kind::Terminal(_, format), Some("baud")) => {
                format.set_baud(value.parse().unwrap_or(f64::NAN))?
            }
            (Kind::Terminal(_, format), Some("format")) => format.set_word(value)?,
            (Kind::Drive(settings, _), Some(field)) => settings.set(field, value)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Its settings, with their values.
    pub fn settings(&self) -> Vec<(String, String)> {
        let values = match &self.kind {
            Kind::Terminal(_, format) => {
                vec![("baud", format.baud.to_string()), ("format", format.word())]
            }
            Kind::Drive(settings, _) => settings.values(),
            _ => Vec::new(),
        };
        values.into_iter().map(|(field, value)| (format!("{}.{field}", self.name), value)).collect()
    }

    pub(super) fn lines(&self, netlist: &Netlist) -> Result<Vec<NetId>> {
        Ok(self
            .nets
            .iter()
            .map(|name| netlist.find_lines(name))
            .collect::<Result<Vec<_>>>()?
            .concat())
    }

    /// Only a run that is `live` writes files and talks to terminals.
    pub(super) fn device(&self, live: bool, seed: u64) -> Result<Box<dyn Peripheral>> {
        Ok(match &self.kind {
            Kind::Printer => Box::new(Paper::default()),
            Kind::Terminal(terminal, format) => Box::new(Line::new(self, terminal, *format, live)?),
            Kind::Cassette(cassette) => Box::new(Deck::new(self, cassette, live)?),
            Kind::Drive(settings, image) => {
                let random = Random::new(seed, self.name);
                Box::new(Mechanism::new(settings, image.as_ref(), live, random)?)
            }
        })
    }
}

impl Assembly {
    pub(super) fn outlet(&self, name: &str) -> Result<&Outlet> {
        let outlets = &self.notes.outlets;
        let found = outlets.iter().find(|outlet| outlet.name.eq_ignore_ascii_case(name));
        found.ok_or_else(|| Error::unknown("device", name, outlets.iter().map(|own| own.name)))
    }

    /// The nets on every connector for a device.
    pub(crate) fn connector_nets(&self) -> Result<Vec<NetId>> {
        let lines = self.notes.outlets.iter().map(|outlet| outlet.lines(&self.netlist));
        Ok(lines.collect::<Result<Vec<_>>>()?.concat())
    }

    /// The attached files that a run writes.
    pub(crate) fn output_files(&self) -> impl Iterator<Item = &Path> {
        let files = self.notes.outlets.iter().flat_map(|outlet| {
            [Role::Bytes, Role::Sound, Role::WritableDisk].map(|role| outlet.file(role))
        });
        files.flatten()
    }

    /// The device, if any, whose input is gone once it has been read: a terminal, or a pipe.
    pub(crate) fn fleeting_input(&self) -> Option<&'static str> {
        let is_fleeting = |outlet: &&Outlet| {
            outlet.file(Role::Console).is_some()
                || outlet.file(Role::Input).is_some_and(|file| file.exists() && !file.is_file())
        };
        self.notes.outlets.iter().find(is_fleeting).map(|outlet| outlet.name)
    }

    pub(in crate::bench) fn share_no_console(&self) -> Result<()> {
        let consoles = self.notes.outlets.iter().filter_map(|outlet| outlet.file(Role::Console));
        match consoles.filter(|kind| *kind == Path::new("stdio")).count() {
            0 | 1 => Ok(()),
            _ => Err(Error::new("only one terminal can be on stdio")),
        }
    }
}
