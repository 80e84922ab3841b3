//! `--map`: which channel of a recording is on which pin.

use std::path::Path;
use std::str::FromStr;

use indexmap::{IndexMap, IndexSet};

use crate::error::{Error, Result};
use crate::formats::recording::{History, Recording, Resolution, Stretch, bare, find_channel};
use crate::netlist::{Level, NodeId, PartDef, PinKind, PinNumber};
use crate::numbered;
use crate::units::{Frequency, Time};

/// What other data sheets call a pin, and what the library may.
const ALIASES: [(&str, &[&str]); 9] = [
    ("CLK", &["PHI", "PHI2", "E"]),
    ("DIN", &["D"]),
    ("DOUT", &["Q"]),
    ("W", &["WE"]),
    ("WRITE", &["WE"]),
    ("OE", &["G"]),
    ("CS", &["CE"]),
    ("CE", &["CS"]),
    ("RFRSH", &["RFSH"]),
];
const LONGEST_RANGE: usize = 64;

/// One `PIN=CHANNEL`, or two ranges such as `A0..A6=D2..D8`, as pairs of names.
#[derive(Clone, Debug)]
pub(crate) struct Assignment(Vec<(String, String)>);

fn expand(side: &str) -> Result<Vec<String>> {
    if !side.contains("..") {
        return Ok(vec![side.trim().to_owned()]);
    }
    let wrong = || error!("`{}` is not a range, such as A0..A6", side.escape_debug());
    numbered::range(side).filter(|names| names.len() <= LONGEST_RANGE).ok_or_else(wrong)
}

impl FromStr for Assignment {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let sides = text
            .split_once('=')
            .filter(|(pin, channel)| !pin.trim().is_empty() && !channel.trim().is_empty());
        let (pins, channels) = sides.ok_or_else(|| error!("expected PIN=CHANNEL"))?;
        let (pins, channels) = (expand(pins)?, expand(channels)?);
        if pins.len() != channels.len() {
            let (left, right) = (pins.len(), channels.len());
            bail!("its sides have {left} and {right} names");
        }
        Ok(Self(pins.into_iter().zip(channels).collect()))
    }
}

/// The pins that carry logic levels.
pub(super) fn signal_pins(part: &PartDef) -> impl Iterator<Item = (PinNumber, &str)> + Clone {
    let pins = (1..=u8::MAX).map(PinNumber).zip(&part.pins);
    pins.filter(|(_, pin)| pin.kind != PinKind::Power && !pin.name.is_empty())
        .map(|(number, pin)| (number, &*pin.name))
}

fn find_pin(part: &PartDef, name: &str) -> Option<PinNumber> {
    let (pins, wanted) = (signal_pins(part), bare(name));
    let aliases = ALIASES.iter().filter(|entry| entry.0 == wanted).flat_map(|entry| entry.1);
    let spellings = [wanted.clone(), format!("1{wanted}")]
        .into_iter()
        .chain(aliases.map(|&alias| alias.to_owned()));
    let loosely = spellings.flat_map(|spelling| pins.clone().find(|pin| bare(pin.1) == spelling));
    let exactly =
        pins.clone().filter(|pin| pin.1.eq_ignore_ascii_case(name) || name.parse() == Ok(pin.0.0));
    exactly.chain(loosely).next().map(|pin| pin.0)
}

/// A pin with its channel, or each line of a bus with the channel of its number.
fn resolve(part: &PartDef, name: &str, channel: &str) -> Result<Vec<(PinNumber, String)>> {
    if let Some(pin) = find_pin(part, name) {
        return Ok(vec![(pin, channel.to_owned())]);
    }
    let is_tied = tie(channel).is_some();
    let lines = signal_pins(part).filter_map(|(pin, pin_name)| {
        let (_, number) = numbered::split(pin_name).filter(|(stem, _)| bare(stem) == bare(name))?;
        Some((pin, if is_tied { channel.to_owned() } else { format!("{channel}{number}") }))
    });
    let unknown =
        || Error::unknown("pin", name, signal_pins(part).map(|pin| pin.1)).within(part.name);
    Some(Vec::from_iter(lines)).filter(|lines| !lines.is_empty()).ok_or_else(unknown)
}

fn tie(channel: &str) -> Option<Level> {
    let ties = [("high", Level::High), ("low", Level::Low)];
    ties.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(channel)).map(|tie| tie.1)
}

/// What is known of a part's pins.
pub(super) struct Probes {
    /// The nodes of the recorded pins, in the order of each stretch's channels.
    pub recorded: IndexSet<NodeId>,
    pub stretches: Vec<Stretch>,
    /// The channel of each recorded pin, as the file names it.
    pub channels: Vec<String>,
    /// Pins that the user says stay at one level.
    pub tied: IndexMap<NodeId, Level>,
    pub resolution: Resolution,
}

impl Probes {
    pub fn read(
        path: &Path,
        part: &PartDef,
        map: &[Assignment],
        rate: Option<Frequency>,
    ) -> Result<Self> {
        let mut channels = IndexMap::new();
        for (name, channel) in map.iter().flat_map(|assignment| &assignment.0) {
            for (pin, channel) in resolve(part, name, channel)? {
                if channels.insert(pin.node(), channel).is_some() {
                    bail!("pin {} is mapped twice", part.node_name(pin.node()));
                }
            }
        }
        let (mut recorded, mut named, mut tied) = (IndexSet::new(), Vec::new(), IndexMap::new());
        let recording = Recording::read(path, rate, &mut |names| {
            let mut chosen = Vec::new();
            for (&node, channel) in &channels {
                match (find_channel(names, channel), tie(channel)) {
                    (Err(_), Some(level)) => _ = tied.insert(node, level),
                    (found, _) => {
                        chosen.push(found?);
                        recorded.insert(node);
                    }
                }
            }
            named.extend(chosen.iter().map(|&place| names[place].name.clone()));
            Ok(chosen)
        })?;
        let Recording { mut stretches, resolution, .. } = recording;
        // A channel is unknown until it first has a level, which is then no edge.
        for history in stretches.iter_mut().flat_map(|stretch| &mut stretch.channels) {
            if let [(start, Level::X), (_, first), ..] = history[..]
                && resolution != Resolution::OwnTrace
            {
                history.splice(..2, [(start, first)]);
            }
        }
        Ok(Self { recorded, stretches, channels: named, tied, resolution })
    }

    /// None if the pin is not recorded.
    pub fn history<'a>(&self, stretch: &'a Stretch, pin: NodeId) -> Option<&'a History> {
        Some(&stretch.channels[self.recorded.get_index_of(&pin)?])
    }

    /// A pin's history in each stretch, if it is recorded.
    pub fn histories(&self, pin: NodeId) -> impl Iterator<Item = &History> {
        self.stretches.iter().filter_map(move |stretch| self.history(stretch, pin))
    }

    /// How long each stretch lasts.
    pub fn lengths(&self) -> impl Iterator<Item = Time> {
        self.stretches.iter().map(|stretch| stretch.end - stretch.start)
    }
}
