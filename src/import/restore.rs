//! Draws the board of a netlist that `show --kicad` wrote. Nothing in it needs guessing.

use rustc_hash::FxHashMap;

use super::export::{EXTERNAL, KNOWN, our_name};
use super::kinds::Catalogue;
use super::nets::find_buses;
use super::wiring::Site;
use super::{Source, lasting, place};
use crate::bench::{Cpu, Drawing};
use crate::error::{Error, Result};
use crate::formats::kicad::{Component, PinType};
use crate::netlist::{NetId, Netlist, Origin, PackageId, SheetId, Value};
use crate::parts::Diode;
use crate::units::{Ohms, Time, parse_percent};

pub(super) fn draw(source: &Source, board: &Drawing) -> Result<()> {
    let (schematic, mut known) = (&*source.schematic, FxHashMap::default());
    if let Some(setup) = &source.setup {
        let drawn = [&setup.jumpers, &setup.clocks, &setup.levels, &setup.parts];
        if let Some(entry) =
            drawn.into_iter().flatten().chain(setup.host.iter().map(|host| &host.cpu)).next()
        {
            return entry.refuse("a netlist that wirewrap wrote has its host and its settings in it; change those with --set");
        }
    }
    let mut contacts = vec![FxHashMap::default(); schematic.components.len()];
    let sheets: Vec<SheetId> = board.edit(|netlist| {
        let sheets = Vec::from_iter(
            schematic.components.iter().map(|own| netlist.sheet_for(&mut known, &own.sheet)),
        );
        let spare = sheets.first().copied().unwrap_or_else(|| netlist.sheet_for(&mut known, "/"));
        for net in &schematic.nets {
            let signals = || net.pins.iter().filter(|pin| pin.kind != PinType::Power);
            let id = match &*net.name {
                "GND" => NetId::LOW,
                "VCC" => NetId::HIGH,
                _ if signals().count() == 0 && !net.pins.is_empty() => continue,
                name => netlist.add_plain_net(
                    our_name(name),
                    signals().next().map_or(spare, |pin| sheets[pin.component]),
                ),
            };
            let own = &mut netlist.nets[id.index()];
            (own.external, own.aliases) = (net.class == EXTERNAL, net.aliases.clone());
            signals().for_each(|pin| _ = contacts[pin.component].insert(&*pin.number, id));
        }
        sheets
    });
    let mut catalogue = Catalogue::new(&source.parts);
    for ((component, nets), sheet) in schematic.components.iter().zip(&contacts).zip(sheets) {
        if !component.is_fitted() {
            continue;
        }
        let site = Site { sheet, origin: source.origin(component) };
        add(component, nets, site, board, &mut catalogue)
            .map_err(|error| error.within(Origin::line(source.file, component.line)))?;
    }
    board.edit(find_buses);
    place::declare_memories(board);
    Ok(())
}

fn value(component: &Component) -> Result<Option<Value>> {
    Ok(Some(match (&*component.symbol, component.field("Resistance")) {
        ("R", Some(whole)) => {
            let whole: Ohms = whole.parse()?;
            Value::Trimmer { whole, set: Ohms(whole.0 * parse_percent(&component.value)?) }
        }
        ("R", None) => Value::Resistor(component.value.parse()?),
        ("C", _) => Value::Capacitor(component.value.parse()?),
        ("SW", _) => Value::Switch { closed: component.value == "closed" },
        ("1N4148", _) => Value::Diode(Diode::Silicon.forward()),
        ("OA91", _) => Value::Diode(Diode::Germanium.forward()),
        _ => return Ok(None),
    }))
}

fn add(
    component: &Component,
    nets: &FxHashMap<&str, NetId>,
    site: Site,
    board: &Drawing,
    catalogue: &mut Catalogue,
) -> Result<()> {
    let name = &component.reference;
    let id = if let Some(value) = value(component)? {
        let end = |pin| {
            nets.get(pin).copied().ok_or_else(|| Error::new(format!("{name}.{pin} is on no net")))
        };
        let ends = [end("1")?, end("2")?];
        board.edit(|netlist| netlist.place_passive(name, value, ends, site))
    } else {
        let id = match component.field("clock") {
            Some(clock) => {
                let (cpu, grade) = Cpu::named(&component.value)?;
                let id = board.place_host(cpu, grade, clock.parse()?);
                board.set_host("duty", component.field("duty").unwrap_or("50%"))?;
                id
            }
            None => {
                let part = catalogue.find(&component.value).ok_or_else(|| {
                    Error::new(format!("unknown part `{}`", component.value.escape_debug()))
                })?;
                board.edit(|netlist| netlist.place(name, part, site))
            }
        };
        board.edit(|netlist| wire(netlist, id, component, nets, site));
        id
    };
    let tolerance = component.field("Tolerance").map_or(Ok(0.0), parse_percent)?;
    let digits = component.field("Contents").unwrap_or_default().as_bytes().chunks(2);
    let contents = digits.map(|two| u8::from_str_radix(std::str::from_utf8(two).ok()?, 16).ok());
    let contents =
        contents.collect::<Option<_>>().ok_or_else(|| Error::new("`Contents` is not hex"))?;
    board.edit(|netlist| {
        let package = netlist.package_mut(id);
        (package.designator, package.tolerance, package.contents) =
            (name.clone(), tolerance, contents);
        component.field("Group").into_iter().for_each(|group| netlist.join_group(group, id));
    });
    excuse(component, board)
}

/// Declares the limits that a chip is known to miss, or need not keep.
fn excuse(component: &Component, board: &Drawing) -> Result<()> {
    let chip = lasting(&component.reference);
    for (name, text) in &component.fields {
        let Some(rule) = name.strip_prefix(KNOWN) else { continue };
        let (floor, arithmetic) = text.split_once(": ").unwrap_or((text, ""));
        let floor = Time::ZERO - floor.trim_start_matches('-').parse()?;
        board.known(lasting(rule), chip, floor, lasting(arithmetic));
    }
    if component.field("Asynchronous") == Some("yes") {
        board.asynchronous(&[chip], lasting(&format!("that {chip} may get pulses of any width")));
    }
    Ok(())
}

fn wire(
    netlist: &mut Netlist,
    id: PackageId,
    component: &Component,
    nets: &FxHashMap<&str, NetId>,
    site: Site,
) {
    let part = netlist.package(id).part.clone();
    let net_on = |pin: crate::netlist::PinNumber| nets.get(&*pin.to_string()).copied();
    for (index, section) in part.sections.iter().enumerate() {
        if section.pins.iter().any(|&pin| net_on(pin).is_some()) {
            netlist.wire(id, index, site, net_on);
        }
        let mut units = component.field("Synchronisers").unwrap_or_default().split(' ');
        if let Some(wiring) = &mut netlist.package_mut(id).wirings[index] {
            wiring.synchronises = units.any(|unit| unit.parse() == Ok(index + 1));
        }
    }
}
