//! A first setup file for a netlist, from its names and from a trial run.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::Path;

use super::Source;
use super::kinds::Kind;
use super::names::{Name, Supply};
use super::place::Import;
use super::survey::measured_map;
use super::switches::names_a_reset;
use crate::bench::Cpu;
use crate::error::Result;
use crate::formats::kicad::PinType;
use crate::text::is_unprintable;

/// Each host with its usual clock, the names by which its bus is known, and a CPU's number.
const HOSTS: [(&str, &str, &[&str], &str); 4] = [
    ("Z80", "2.5MHz", &["MREQ", "IORQ"], "Z80"),
    ("6809", "1MHz", &["Q"], "6809"),
    ("6802", "1MHz", &["VMA"], "6802"),
    ("6502", "1MHz", &["D0"], "6502"),
];

/// What else the host's pins are often called.
const SYNONYMS: [(&str, &[&str]); 5] = [
    ("PHI2", &["O2", "02", "CLOCK", "CLK"]),
    ("PHI", &["CLK", "CLOCK"]),
    ("RW", &["RNW"]),
    ("RESET", &["RST", "RES"]),
    ("WAIT", &["PWAIT"]),
];

pub(super) fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if is_unprintable(c) => format!("\\u{:04X}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\"{}\"", String::from_iter(text.chars().map(escape)))
}

fn key(name: &str) -> String {
    match name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
        true => name.to_owned(),
        false => quoted(name),
    }
}

fn comment(text: &str) -> String {
    text.replace(is_unprintable, " ")
}

struct Guess<'a> {
    import: Import<'a>,
    names: Vec<Name>,
    /// The nets that the guessed host is on.
    bound: BTreeSet<usize>,
}

impl Guess<'_> {
    /// The net on a connector that goes by this name.
    fn net(&self, wanted: &str) -> Option<usize> {
        let plain = |name: &str| {
            name.replace(['ϕ', 'φ', 'Φ'], "PHI").replace(['/', '_', ' '], "").to_uppercase()
        };
        let wanted = plain(wanted);
        let others =
            SYNONYMS.iter().filter(|own| own.0 == wanted).flat_map(|own| own.1.iter().copied());
        let nets = &self.import.source.schematic.nets;
        let is_on_connector = |net: usize| {
            nets[net]
                .pins
                .iter()
                .any(|pin| matches!(self.import.kinds[pin.component], Kind::Connector))
        };
        [&*wanted].into_iter().chain(others).find_map(|name| {
            (0..nets.len())
                .find(|&net| plain(&self.names[net].stem) == name && is_on_connector(net))
        })
    }

    fn host(&mut self) -> Option<String> {
        let schematic = &self.import.source.schematic;
        let head = |(cpu, clock, ..): &(&str, &str, _, _)| {
            format!("[host]\ncpu = \"{cpu}\"\nclock = \"{clock}\"  # a guess: give the real rate\n")
        };
        for (own, component) in schematic.components.iter().enumerate() {
            let is_cpu = |host: &&(_, _, _, &str)| component.value.to_uppercase().contains(host.3);
            if let Some(host) = HOSTS.iter().find(is_cpu).filter(|_| {
                matches!(self.import.kinds[own], Kind::Unknown(_))
                    && self.import.contacts[own].len() >= 26
            }) {
                self.import.kinds[own] = Kind::Socket;
                self.bound.extend(self.import.contacts[own].iter().map(|(_, net)| *net));
                return Some(format!(
                    "{}socket = {}  # the host takes this chip's place\n",
                    head(host),
                    quoted(&component.reference)
                ));
            }
        }
        let has_data = (0..8).all(|line| self.net(&format!("D{line}")).is_some());
        let host = HOSTS
            .iter()
            .find(|host| has_data && host.2.iter().any(|name| self.net(name).is_some()))?;
        let part = (Cpu::named(host.0).ok()?.0.grades)().define(0);
        let mut text = head(host)
            + "\n# Each pin or bus of the host, and the net or connector pin that it is on.\n[host.pins]\n";
        let stem = |name: &str| name.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
        for run in part
            .pins
            .chunk_by(|one, next| stem(&one.name) == stem(&next.name) && stem(&one.name).len() == 1)
        {
            let nets = Vec::from_iter(run.iter().map(|pin| self.net(&pin.name)));
            self.bound.extend(nets.iter().flatten());
            let names = Vec::from_iter(
                nets.iter().map(|net| net.map_or("", |net| &*schematic.nets[net].name)),
            );
            let in_order =
                (0..).zip(&names).all(|(line, name)| *name == format!("{}{line}", stem(names[0])));
            let own = key(&if run.len() > 1 { stem(&run[0].name) } else { run[0].name.clone() });
            _ = match names[..] {
                [""] => writeln!(text, "# {own} = \"\""),
                [name] => writeln!(text, "{own} = {}", quoted(name)),
                [first, .., last] if in_order => {
                    writeln!(text, "{own} = {}", quoted(&format!("{first}..{last}")))
                }
                _ => writeln!(
                    text,
                    "{own} = [{}]",
                    Vec::from_iter(names.into_iter().map(quoted)).join(", ")
                ),
            };
        }
        Some(text)
    }

    /// A jumper of three pins is taken to choose a signal rather than a rail, and a reset switch
    /// to ground nothing.
    fn jumpers(&self) -> String {
        let (schematic, mut text) = (&self.import.source.schematic, String::new());
        for (own, kind) in self.import.kinds.iter().enumerate() {
            let Kind::Switch(usual) = kind else { continue };
            let mut pins = self.import.contacts[own].clone();
            pins.sort_by_key(|(pin, _)| (pin.number.len(), &pin.number));
            let is_rail = |net: usize| self.names[net].supply().is_some();
            let is_ground = |net: usize| self.names[net].supply() == Some(Supply::Ground);
            let is_reset = names_a_reset(&schematic.components[own].value)
                || pins.iter().any(|(_, net)| names_a_reset(&self.names[*net].stem))
                    && pins.iter().any(|(_, net)| is_ground(*net));
            // A pin called GND or SH is a shield.
            let contacts = pins
                .iter()
                .filter(|(pin, _)| pin.number.parse::<u8>().is_ok_and(|number| number > 0));
            let (mark, position) = match (usual, &Vec::from_iter(contacts)[..]) {
                (Some(pairs), _) if pairs.is_empty() => ("", "open".to_owned()),
                (Some(_), _) if pins.len() == 2 => ("", "closed".to_owned()),
                (Some(pairs), _) => {
                    ("", Vec::from_iter(pairs.iter().map(|pair| pair.join("-"))).join(","))
                }
                (None, [one, centre, other]) if is_reset && !is_ground(centre.1) => {
                    let throw = if is_ground(one.1) { other } else { one };
                    ("", format!("{}-{}", centre.0.number, throw.0.number))
                }
                (None, [_, _] | [_, _, _]) if is_reset => ("", "open".to_owned()),
                (None, [one, centre, other]) if is_rail(one.1) && !is_rail(other.1) => {
                    ("", format!("{}-{}", centre.0.number, other.0.number))
                }
                (None, [one, centre, _]) => ("", format!("{}-{}", one.0.number, centre.0.number)),
                (None, _) => ("# ", "open".to_owned()),
            };
            let nets = pins
                .iter()
                .take(6)
                .map(|(pin, net)| format!("{} {}", pin.number, schematic.nets[*net].name));
            let about = comment(&format!(
                "{}: {}",
                schematic.components[own].value,
                Vec::from_iter(nets).join(", ")
            ));
            _ = writeln!(
                text,
                "{mark}{} = {}  # {about}",
                key(self.import.reference(own)),
                quoted(&position)
            );
        }
        text
    }

    /// Lines for the tables of clocks, held levels, parts and ROMs, all commented out.
    fn suggestions(&self) -> [String; 4] {
        let schematic = &self.import.source.schematic;
        let [mut clocks, mut levels, mut parts, mut roms] = [const { String::new() }; 4];
        for ((component, kind), pins) in
            schematic.components.iter().zip(&self.import.kinds).zip(&self.import.contacts)
        {
            let (name, symbol) = (key(&component.reference), component.symbol.to_lowercase());
            let is_rom = |cell: &_| matches!(cell, crate::netlist::cell::Cell::Rom(_));
            _ = match kind {
                Kind::Unknown(_) if symbol.contains("cxo") || symbol.contains("osc") => {
                    writeln!(clocks, "# {name} = \"1MHz\"")
                }
                Kind::Unknown(_) if symbol.contains("crystal") => writeln!(
                    clocks,
                    "# \"NET\" = \"1MHz\"  # on the output of the oscillator round {name}"
                ),
                Kind::Unknown(_) if pins.len() > 4 => {
                    writeln!(parts, "# {name} = \"absent\"  # {}", comment(&component.value))
                }
                Kind::Chip(_, part) if part.cells().any(is_rom) => {
                    writeln!(roms, "# {name} = \"image.bin\"")
                }
                _ => Ok(()),
            };
        }
        for (place, net) in schematic.nets.iter().enumerate() {
            let has = |test: fn(&Kind, PinType) -> bool| {
                net.pins.iter().any(|pin| test(&self.import.kinds[pin.component], pin.kind))
            };
            let is_input = has(|kind, _| matches!(kind, Kind::Connector))
                && has(|kind, pin| matches!(kind, Kind::Chip(..)) && pin == PinType::Input)
                && !has(|kind, pin| !matches!(kind, Kind::Connector) && pin != PinType::Input);
            if is_input && !self.bound.contains(&place) && self.names[place].supply().is_none() {
                _ = writeln!(
                    levels,
                    "# {} = {}",
                    quoted(&net.name),
                    u8::from(self.names[place].is_active_low)
                );
            }
        }
        [clocks, levels, parts, roms]
    }
}

pub(crate) fn init(netlist: &Path) -> Result<String> {
    let source = Source::read(netlist)?;
    let sheets = BTreeSet::from_iter(source.schematic.components.iter().map(|own| &*own.sheet));
    let names = source.schematic.nets.iter().map(|net| Name::new(&net.name, &sheets)).collect();
    let mut guess = Guess { import: Import::new(&source), names, bound: BTreeSet::new() };
    let is_ours = super::export::is_ours(&source.schematic);
    let host = guess.host().filter(|_| !is_ours);
    let [clocks, levels, parts, roms] = guess.suggestions();
    let table = |about: &str, name: &str, lines: String| match lines.is_empty() || is_ours {
        true => String::new(),
        false => format!("\n# {about}\n[{name}]\n{lines}"),
    };
    let mut text = format!(
        "# A setup for {}. It is all guesswork: read each line, then run\n#   wirewrap check NETLIST --setup THIS_FILE\nformat = 1\n\
         # scripts = [\"test.ww\"]\n{}run = \"100us\"  # lets the board run by itself\n",
        comment(source.file),
        if host.is_some() { "# " } else { "" },
    );
    text += &host
        .as_ref()
        .map_or("\n# No CPU or CPU bus was found, so there is no [host].\n".to_owned(), |host| {
            format!("\n{host}")
        });
    text += &table(
        "Jumpers and switches: open, closed, or the pins to join. A netlist does not say how they are set.",
        "jumpers",
        guess.jumpers(),
    );
    text +=
        &table("Oscillators, and nets that are to be driven with a square wave.", "clocks", clocks);
    text += &table(
        "Inputs from a connector that are held at 0 or 1. Others are unknown unless a script drives them.",
        "levels",
        levels,
    );
    text += &table(
        "These have no model. Name a part of the library, or \"absent\" to leave one out.",
        "parts",
        parts,
    );
    text += &table(
        "Images for programs and scripts. The memory tests fill each ROM with a pattern.",
        "roms",
        roms,
    );
    if host.is_some() {
        let map = measured_map(&source, &text).unwrap_or_default();
        text += match map.is_empty() {
            true => {
                "\n# Nothing answered the host with these guesses. Every address outside the map must be silent.\n\
                     # [[memory]]\n# range = \"0000-7FFF\"\n# kind = \"ram\"  # or rom, or other\n"
            }
            false => {
                "\n# This is where the board's chips answer with these guesses. Correct it to where they SHOULD.\n\
                      # Every address outside the map must be silent."
            }
        };
        text += &map;
    }
    Ok(
        text + "\n# [[rule]]\n# name = \"select-low\"\n# from = \"CS falls\"\n# to = \"CS rises\"\n# at_least = \"200ns\"\n"
    )
}
