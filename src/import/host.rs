//! Binding a host to a board's connector, or to the socket of its CPU.

use std::collections::BTreeMap;

use super::setup::{Entry, Host};
use super::wiring::Site;
use crate::bench::{Cpu, Drawing};
use crate::error::{Error, Result};
use crate::netlist::{NetId, Netlist, PackageId, PinKind, PinNumber, Value};
use crate::numbered;
use crate::units::Ohms;

/// The pins of the host that a key names: one, or the lines of a bus.
fn pins_named(netlist: &Netlist, id: PackageId, key: &Entry) -> Result<Vec<PinNumber>> {
    let part = &netlist.package(id).part;
    let bare = |name: &str| name.trim_start_matches('/').replace('/', "").to_uppercase();
    let those = |form: fn(&str) -> &str| {
        let pins = part.numbered_pins().filter(|(_, pin)| bare(form(&pin.name)) == bare(&key.key));
        Vec::from_iter(pins.map(|(number, _)| number))
    };
    let found = [
        those(|name| name),
        Some(those(numbered::stem)).filter(|bus| bus.len() > 2).unwrap_or_default(),
    ];
    let names = part.pins.iter().map(|pin| pin.name.clone());
    let unknown = || Error::unknown(&format!("pin of the {}", part.name), &key.key, names);
    key.blame(found.into_iter().find(|pins| !pins.is_empty()).ok_or_else(unknown))
}

/// Places the host and wires it. Returns the assumptions that this made.
pub(super) fn bind(host: &Host, board: &Drawing, site: Site) -> Result<Vec<String>> {
    let (cpu, grade) = host.cpu.blame(Cpu::named(&host.cpu.value))?;
    let id = board.place_host(cpu, grade, host.settings[0].parse()?);
    for setting in &host.settings {
        setting.blame(board.set_host(&setting.key, &setting.value))?;
    }
    board.edit(|netlist| {
        let part = netlist.package(id).part.clone();
        let (mut nets, mut notes) = (BTreeMap::new(), Vec::new());
        if let Some(socket) = &host.socket {
            if cpu.pinout.is_empty() {
                return socket.refuse(format!("the {grade} host is a buffered system bus, not the CPU's pins: bind it in [host.pins]"));
            }
            for (name, number) in cpu.dip_pins() {
                let pin = part.numbered_pins().find(|(_, pin)| pin.name == name);
                let net = netlist.find_net(&format!("{}.{number}", socket.value));
                let (Some((pin, _)), Ok(net)) = (pin, net) else { continue };
                nets.insert(pin, net);
                if cpu.takes_clock == Some(&name) {
                    let replaced = netlist.take_over(net).into_iter();
                    notes.extend(replaced.map(|pin| format!("that the host's clock stands in for {pin}, and keeps no phase with what that comes from")));
                }
            }
        }
        for (key, names) in &host.pins {
            let pins = pins_named(netlist, id, key)?;
            let expand = |name: &String| numbered::range(name).unwrap_or(vec![name.clone()]);
            let names = Vec::from_iter(names.iter().flat_map(expand));
            if names.len() > pins.len() {
                return key.refuse(format!("{} has {} lines, not {}", key.key, pins.len(), names.len()));
            }
            for (pin, name) in pins.into_iter().zip(names).filter(|(_, name)| !name.is_empty()) {
                nets.insert(pin, key.blame(netlist.find_net(&name))?);
            }
        }
        let mut data = part.numbered_pins().filter(|(_, pin)| pin.kind == PinKind::TwoWay);
        if let Some((_, line)) = data.find(|(number, _)| !nets.contains_key(number)) {
            return host.cpu.refuse(format!("the host's {} is on no net: give `socket`, or bind it in [host.pins]", line.name));
        }
        let is_input = |pin: PinNumber| part.pins[pin.index()].kind == PinKind::Input;
        netlist.wire(id, 0, site, |pin| nets.get(&pin).copied().or(is_input(pin).then_some(NetId::HIGH)));
        let pulled = Vec::from_iter(netlist.pulls().map(|(_, net, _)| net));
        for (&pin, &net) in nets.iter().filter(|(_, net)| !net.is_rail() && !pulled.contains(net)) {
            let host_pin = &part.pins[pin.index()];
            if host.socket.is_none() && matches!(host_pin.kind, PinKind::Input | PinKind::OpenCollector) {
                let designator = format!("HOST_R{pin}");
                netlist.place_passive(&designator, Value::Resistor(Ohms(4700.0)), [net, NetId::HIGH], site);
                notes.push(format!("that the host pulls {} up with 4.7k", host_pin.name));
            }
        }
        Ok(notes)
    })
}
