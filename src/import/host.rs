//! Binding a host to a board's connector, or to the socket of its CPU.

use std::collections::BTreeMap;

use super::components::Import;
use super::kinds::{Kind, net_on};
use super::nets::Nets;
use super::setup::{Entry, Host};
use super::socket::Socket;
use crate::bench::hosts::{Build, Effect, Fit, HostPart, I8085, Named, Pin, Role, Trial};
use crate::bench::{Cpu, Drawing, Edit, Field};
use crate::error::{Error, Result};
use crate::netlist::{Level, NetId, Netlist, Origin, PackageId, PinKind, PinNumber, Value};
use crate::numbered;
use crate::parts::{Library, Site};
use crate::text::intern;
use crate::units::{Frequency, Ohms};

/// Stands for the rate of a CPU until the board's clock has been measured.
const NO_RATE: Frequency = Frequency::hz(1_000_000);

/// A host that has been placed and wired.
pub(super) struct Bound<'a> {
    pub setup: &'a Host,
    pub named: Named,
    pub build: Build,
    pub grade: &'static str,
    pub id: PackageId,
    pub pins: Vec<(PinNumber, Pin)>,
    /// The board's net on each pin that has one.
    pub nets: BTreeMap<PinNumber, NetId>,
    pub socket: Option<Socket>,
    pub site: Site,
}

fn bare(name: &str) -> String {
    name.replace('/', "").to_uppercase()
}

/// The pins of the host that a key names: one, or the lines of a bus.
fn pins_named(pins: &[(PinNumber, Pin)], grade: &str, key: &Entry) -> Result<Vec<PinNumber>> {
    let those = |form: fn(&str) -> &str| {
        let pins = pins.iter().filter(|(_, pin)| bare(form(&pin.name)) == bare(&key.key));
        Vec::from_iter(pins.map(|(number, _)| *number))
    };
    let found = [
        those(|name| name),
        Some(those(numbered::stem)).filter(|bus| bus.len() > 2).unwrap_or_default(),
    ];
    let names = pins.iter().map(|(_, pin)| pin.name.clone());
    let unknown = || Error::unknown(&format!("pin of the {grade}"), &key.key, names);
    key.blame(found.into_iter().find(|pins| !pins.is_empty()).ok_or_else(unknown))
}

/// The setup's `cpu`, unless `--set` gives another. That is drawn, since its pins may differ.
fn chosen_cpu(host: &Host, board: &Drawing) -> Entry {
    let edits = board.take_edits(|edit| edit.sets("cpu") || edit.sets("HOST"));
    edits.into_iter().next_back().map_or(host.cpu.clone(), |edit| {
        let origin = Origin::line(intern(&format!("--set {}={}", edit.name, edit.value)), 0);
        Entry { key: edit.name, value: edit.value, origin }
    })
}

/// On a connector, plain `8085A` is the buffered, active-low bus, unless a multiplexed pin is bound.
fn family(host: &Host, written: &str, named: &Named) -> &'static Cpu {
    let is_multiplexed = host.pins.iter().any(|(key, _)| bare(&key.key) == "ALE");
    let is_buffered = written.eq_ignore_ascii_case("8085A") && !is_multiplexed;
    if is_buffered && host.socket.is_none() { I8085::CPU } else { named.cpu }
}

pub(super) fn rail_of(level: Level) -> NetId {
    if level == Level::High { NetId::HIGH } else { NetId::LOW }
}

/// `HOST.6`, as findings name a pin of the CPU.
fn host_pin(pins: &[(PinNumber, Pin)], name: &str) -> Option<PinNumber> {
    let (_, wanted) =
        name.split_once('.').filter(|(owner, _)| owner.eq_ignore_ascii_case("HOST"))?;
    let is_it = |(number, pin): &&(PinNumber, Pin)| {
        number.to_string() == wanted || pin.name.eq_ignore_ascii_case(wanted)
    };
    Some(pins.iter().find(is_it)?.0)
}

/// Draws the settings that move a pin of the CPU or add to it, for its socket's review.
fn rewire(
    socket: &Socket,
    pins: &[(PinNumber, Pin)],
    nets: &mut BTreeMap<PinNumber, NetId>,
    (board, library, site): (&Drawing, &Library, Site),
) -> Result<()> {
    let pin_of = {
        let (socket, pins) = (socket.clone(), pins.to_vec());
        move |edit: &Edit| match edit.field() {
            Some((pin, Field::Series | Field::Buffer | Field::Pull)) => {
                socket.pin_named(&pins, pin).or_else(|| host_pin(&pins, pin))
            }
            _ => socket.pin_named(&pins, &edit.name),
        }
    };
    let picks = pin_of.clone();
    for edit in board.take_edits(move |edit| picks(edit).is_some()) {
        let Some(number) = pin_of(&edit) else { continue };
        let is_input = pins.iter().any(|(other, pin)| {
            *other == number && matches!(pin.role, Role::Input(..) | Role::Clock | Role::Crystal(_))
        });
        let kind = if is_input { PinKind::Input } else { PinKind::Output };
        let net = board.edit(|netlist| match (edit.field(), nets.get(&number)) {
            (Some((_, Field::Pull)), Some(&net)) => {
                netlist.add_pull(&edit.name, net, &edit.value).map(|()| net)
            }
            (Some(_), Some(&net)) => {
                netlist.add_before(&edit.name, (net, kind), &edit.value, library)
            }
            (Some((pin, _)), None) => Err(error!("pin {pin} is not on a signal net")),
            (None, _) => {
                let tie = netlist.tie_named(&edit.value)?;
                let open = || netlist.add_plain_net(format!("{}(open)", edit.name), site.sheet);
                Ok(tie.unwrap_or_else(open))
            }
        });
        nets.insert(number, net.map_err(|error| error.within(edit.place()))?);
    }
    Ok(())
}

/// Places the host and wires it.
pub(super) fn bind<'a>(
    import: &mut Import,
    setup: &'a Host,
    board: &Drawing,
    (board_nets, site): (&Nets, Site),
) -> Result<Bound<'a>> {
    let written = chosen_cpu(setup, board);
    let named = written.blame(Named::new(&written.value))?;
    let rate = setup.clock.as_ref().map(Entry::parse).transpose()?;
    let socket = setup.socket.as_ref().map(|socket| Socket::new(import, socket)).transpose()?;
    if rate.is_none() && socket.is_none() {
        return setup.cpu.refuse("`clock` is missing: a host on a connector makes its own");
    }
    let grade = rate.map_or(named.slowest(), |rate| named.grade_for(rate));
    let fit = if socket.is_some() { Fit::Socket } else { Fit::Connector };
    let mut build = Build { cpu: family(setup, &written.value, &named), fit, shares_bus: false };
    let pins = build.numbered_pins(grade).into_iter().map(|(number, pin)| (PinNumber(number), pin));
    let pins = Vec::from_iter(pins);

    let mut nets = BTreeMap::new();
    if let Some(socket) = &socket {
        let on_board =
            |number: &PinNumber| net_on(&import.contacts[socket.component], &number.to_string());
        let real = pins.iter().filter(|(_, pin)| pin.dip_number() > 0);
        nets.extend(
            real.filter_map(|(number, _)| Some((*number, board_nets.ids[on_board(number)?]))),
        );
    }
    for (key, names) in &setup.pins {
        let lines = pins_named(&pins, grade, key)?;
        let expand = |name: &String| numbered::range(name).unwrap_or(vec![name.clone()]);
        let names = Vec::from_iter(names.iter().flat_map(expand));
        if names.len() > lines.len() {
            return key.refuse(format!(
                "{} has {} lines, not {}",
                key.key,
                lines.len(),
                names.len()
            ));
        }
        for (pin, name) in lines.into_iter().zip(names).filter(|(_, name)| !name.is_empty()) {
            nets.insert(pin, key.blame(board.edit(|netlist| netlist.find_net(&name)))?);
        }
    }
    if let Some(socket) = &socket {
        rewire(socket, &pins, &mut nets, (board, &import.source.parts, site))?;
    }
    let mut data = pins.iter().filter(|(_, pin)| pin.role == Role::Data);
    if let Some((_, line)) = data.find(|(number, _)| !nets.contains_key(number)) {
        let cure = "give `socket`, or bind it in [host.pins]";
        return setup.cpu.refuse(format!("the host's {} is on no net: {cure}", line.name));
    }
    build.shares_bus = pins.iter().any(|(number, pin)| {
        matches!(pin.role, Role::Input(Effect::Hold | Effect::Float, _))
            && nets.get(number).is_some_and(|net| !net.is_rail())
    });

    let id = board.place_host(build.cpu, fit, (build.grades(grade), 0), rate.unwrap_or(NO_RATE));
    if let Some(duty) = &setup.duty {
        duty.blame(board.set_host("duty", &duty.value))?;
    }
    let mut host = Bound { setup, named, build, grade, id, pins, nets, socket, site };
    board.edit(|netlist| {
        match host.socket.is_some() {
            true => host.review_socket(import, netlist, board_nets),
            false => host.pull_inputs(import, netlist),
        }
        let inactive = |number| match host.pins.iter().find(|pin| pin.0 == number)?.1 {
            Pin { role: Role::Input(_, active), .. } => Some(rail_of(!active)),
            _ => None,
        };
        netlist.wire(id, 0, site, |pin| host.nets.get(&pin).copied().or_else(|| inactive(pin)));
        if let Some(socket) = host.socket.as_ref().filter(|socket| !socket.is_plug) {
            let package = netlist.package(id);
            import.kinds[socket.component] =
                Kind::Chip(package.grades.clone(), package.part.clone());
        }
    });
    Ok(host)
}

impl Bound<'_> {
    /// Holds a net at a level with a resistor that is the host's, and not the board's.
    pub fn pull(&self, netlist: &mut Netlist, pin: PinNumber, net: NetId, level: Level) {
        let (designator, resistor) = (format!("HOST_R{pin}"), Value::Resistor(Ohms(4700.0)));
        netlist.place_passive(&designator, resistor, [net, rail_of(level)], self.site);
    }

    /// A computer keeps the inputs on its connector inactive.
    fn pull_inputs(&self, import: &mut Import, netlist: &mut Netlist) {
        let pulled = Vec::from_iter(netlist.pulls().map(|(_, net, _)| net));
        for (number, pin) in &self.pins {
            let (level, way) = match pin.role {
                Role::Input(_, Level::High) => (Level::Low, "down"),
                Role::Input(..) | Role::OpenCollector => (Level::High, "up"),
                _ => continue,
            };
            if let Some(&net) =
                self.nets.get(number).filter(|net| !net.is_rail() && !pulled.contains(net))
            {
                self.pull(netlist, *number, net, level);
                import
                    .assumptions
                    .push(format!("that the host pulls {} {way} with 4.7k", pin.name));
            }
        }
    }

    /// Once it is known what has a model: finds where the clock comes from, and what holds the inputs.
    pub fn settle(mut self, import: &mut Import, board: &Drawing) -> Result<()> {
        let has_unknowns = board.edit(|netlist| netlist.nets.iter().any(|net| net.unknown));
        if has_unknowns || self.socket.is_some() {
            let mut host = board.edit_host(|host| host.clone()).ok_or_else(|| error!("no host"))?;
            let trial = board.edit(|netlist| Trial::new(netlist, &host))?;
            let is_unknown = |pin: &&Pin| {
                matches!(pin.role, Role::Input(effect, _) if effect != Effect::None)
                    && trial.follows_unknown(&pin.name)
            };
            let unknown = self.pins.iter().map(|(_, pin)| pin).filter(is_unknown);
            host.unknown_inputs = unknown.map(|pin| pin.name.clone()).collect();
            if !host.unknown_inputs.is_empty() {
                import.assumptions.push(format!(
                    "that these inputs of the CPU are inactive wherever what has no model leaves them unknown: {}",
                    host.unknown_inputs.join(", ")
                ));
            }
            if let Some(socket @ &Socket { component, .. }) = self.socket.as_ref() {
                host.pads = (!socket.is_plug).then(|| socket.pads.clone());
                host.socket =
                    Some((import.reference(component).to_owned(), import.origin(component)));
                host.stuck_inputs = board.edit(|netlist| self.report_tied_inputs(&trial, netlist));
                let is_never_reset = self.pins.iter().any(|(_, pin)| {
                    matches!(pin.role, Role::Input(Effect::Reset, active) if trial.tied_level(&pin.name) == Some(!active))
 && !trial.follows_power_on(&pin.name)
                });
                if is_never_reset {
                    let note =
                        "that the CPU starts as if reset, though nothing resets it at power-up";
                    import.assumptions.push(note.to_owned());
                }
                self.find_clock(import, board, &trial, &mut host)?;
            }
            board.edit_host(|old| *old = host);
        }
        if self.named.has_no_speed() {
            let what = "is the slowest grade of its kind that is made for its clock";
            import
                .assumptions
                .push(format!("that the CPU, whose name has no speed, {what}: a {}", self.grade));
        }
        Ok(())
    }
}
