//! Which chips go into the Verilog, in either style. Nothing is left out unless it is named.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use crate::bench::Assembly;
use crate::error::{Error, Result};
use crate::netlist::cell::Cell;
use crate::netlist::{FindingKind, Fuses, NetId, Netlist, Package, PackageId, Value};

pub(super) struct Selection {
    pub inside: BTreeSet<PackageId>,
    /// The nets of the parts outside that have no model, which must be ports.
    pub ports: Vec<NetId>,
    /// What stays outside besides the host, as `U9 (FD1771)`. Empty if `--only` says what goes in.
    pub outside: Vec<String>,
}

/// A part that the simulation leaves out, so that no Verilog can hold it.
struct Unmodelled {
    name: String,
    value: String,
    nets: Vec<NetId>,
}

impl Unmodelled {
    fn label(&self) -> String {
        format!("{} ({})", self.name, self.value)
    }
}

/// The parts with no model that could matter to the logic: components of a netlist file, jumpers
/// that are not set, and timing networks that cannot be solved. `netlist` is the simulated one.
fn unmodelled(assembly: &Assembly, netlist: &Netlist) -> Vec<Unmodelled> {
    let mut parts: Vec<Unmodelled> = Vec::new();
    for fault in netlist.unsolved.iter().filter(|fault| fault.kind == FindingKind::NotModelled) {
        let (drawn, name) = (&assembly.netlist, fault.subject.to_string());
        let Some(package) = drawn.package_named(&name).map(|id| drawn.package(id)) else {
            continue;
        };
        if !package.is_socket() && parts.iter().all(|part| part.name != name) {
            let why = fault.message.calling(&fault.subject, "which");
            let nets = package.connections().map(|(.., net)| net).collect();
            parts.push(Unmodelled { name, value: format!("{package}, {why}"), nets });
        }
    }
    for (id, blank) in
        netlist.numbered_packages().filter(|(_, chip)| chip.part.fuses == Fuses::Blank)
    {
        let nets = blank.connections().map(|(.., net)| net).filter(|net| !net.is_rail()).collect();
        let (name, value) = (netlist.package_name(id), format!("{blank}, not programmed"));
        parts.push(Unmodelled { name, value, nets });
    }
    let Some(imported) = &assembly.notes.imported else { return parts };

    let joined = netlist.joined();
    let logic = netlist.packages.iter().filter(|package| package.value == Value::None);
    let logic = logic.flat_map(Package::connections).map(|(.., net)| joined[net.index()]);
    let logic = BTreeSet::from_iter(logic);
    let unset = assembly.notes.offers.iter().filter(|offer| offer.value == "unset");
    let unset = BTreeSet::from_iter(unset.map(|offer| &offer.name));
    let components = imported.schematic.components.iter().zip(&imported.models);
    for ((component, model), signals) in components.zip(imported.signals()) {
        let value = match model {
            Err(_) => component.value.clone(),
            Ok(_) if unset.contains(&component.reference) => "a jumper that is not set".to_owned(),
            Ok(_) => continue,
        };
        // A part with one signal, which no logic is on, is a regulator or the like.
        if signals.len() > 1 || signals.iter().any(|net| logic.contains(&joined[net.index()])) {
            parts.push(Unmodelled { name: component.reference.clone(), value, nets: signals });
        }
    }
    parts
}

/// `E6` as its letters and its number.
fn split(designator: &str) -> Option<(String, u32)> {
    crate::numbered::split(designator).map(|(letters, number)| (letters.to_uppercase(), number))
}

/// Whether `name` is this designator, or a range such as `E6-E13` that holds it.
fn covers(name: &str, designator: &str) -> bool {
    let in_range = || {
        let (first, last) = name.split_once('-')?;
        Some((split(first)?..=split(last)?).contains(&split(designator)?))
    };
    name.eq_ignore_ascii_case(designator) || in_range() == Some(true)
}

/// The packages that a designator, a range, a group or a card stands for.
fn named(netlist: &Netlist, name: &str, unmodelled: &[Unmodelled]) -> Result<Vec<PackageId>> {
    let all = || netlist.numbered_packages();
    let those = |test: &dyn Fn(&Package) -> bool| {
        Ok(all().filter(|(_, package)| test(package)).map(|(id, _)| id).collect())
    };
    if unmodelled.iter().any(|part| covers(name, &part.name)) {
        return those(&|package| covers(name, &package.designator));
    }
    let place = |package: &Package| Some((package.card, split(&package.designator)?));
    let end = |name| place(netlist.package(netlist.package_named(name)?));
    let range = name.split_once('-').and_then(|(first, last)| Some(end(first)?..=end(last)?));
    let packages: Vec<PackageId> = if let Some(packages) = netlist.packages_named(name) {
        packages
    } else if let Some(card) = netlist.cards.iter().position(|card| card.eq_ignore_ascii_case(name))
    {
        those(&|package| package.card.0 == card)?
    } else if let Some(range) = range.filter(|range| !range.is_empty()) {
        those(&|package| place(package).is_some_and(|place| range.contains(&place)))?
    } else {
        let groups = netlist.groups.iter().map(|(name, _)| name.clone());
        let known = all().map(|(id, _)| netlist.package_name(id)).chain(groups);
        let known = known.chain(unmodelled.iter().map(|part| part.name.clone()));
        return Err(Error::unknown("part", name, known));
    };
    if packages.iter().any(|&id| netlist.package(id).is_chip()) {
        return Ok(packages);
    }
    Err(error!(
        "{name} is not a chip: the host and analogue parts are always outside, and switches and resistors are built in"
    ))
}

impl Selection {
    /// Every chip, or `only` those named, less the `sockets`. A part with no model is refused
    /// unless these names leave it outside.
    pub fn new(assembly: &Assembly, sockets: &[String], only: &[String]) -> Result<Self> {
        if let Some(fault) = assembly.lost_cpu() {
            bail!("{}, which the Verilog cannot show", fault.message);
        }
        if let Some(setting) = assembly.netlist.first_defect() {
            bail!("the Verilog cannot show the fault {setting}: leave that setting out");
        }
        let netlist = &*assembly.design()?.netlist;
        let unmodelled = unmodelled(assembly, netlist);
        let packages = |names: &[String]| {
            let each = names.iter().map(|name| named(netlist, name, &unmodelled));
            each.collect::<Result<Vec<_>>>().map(|ids| ids.concat())
        };
        let (socketed, wanted) = (packages(sockets)?, packages(only)?);
        let is_in =
            |names: &[String], part: &Unmodelled| names.iter().any(|name| covers(name, &part.name));
        let mut dropped = Vec::from_iter(&unmodelled);
        dropped.retain(|part| !is_in(sockets, part) && (only.is_empty() || is_in(only, part)));
        if !dropped.is_empty() {
            let labels = Vec::from_iter(dropped.iter().map(|part| part.label())).join(", ");
            let names = Vec::from_iter(dropped.iter().map(|part| &*part.name)).join(",");
            bail!(
                "these have no model, so the Verilog would lack them: {labels}\n\
                 Say what each is with --set, or leave them outside, on ports, with --socket {names}"
            );
        }

        let mut ports = Vec::from_iter(unmodelled.iter().flat_map(|part| part.nets.clone()));
        let clocks = clocks_from_outside(assembly, netlist, &ports);
        // A host lacks some pins of the CPU whose place it takes.
        if let Some(imported) = &assembly.notes.imported {
            let components = imported.models.iter().zip(imported.signals());
            ports.extend(
                components.filter(|(model, _)| **model == Ok("host")).flat_map(|(_, nets)| nets),
            );
        }
        let chips = netlist.numbered_packages().filter(|(_, package)| package.is_chip());
        let inside = BTreeSet::from_iter(chips.map(|(id, _)| id).filter(|id| {
            !socketed.contains(id)
                && !clocks.contains(id)
                && (only.is_empty() || wanted.contains(id))
        }));
        if inside.is_empty() {
            bail!("no chip is left to go into the Verilog");
        }
        let left_out = netlist.numbered_packages().filter(|(id, package)| {
            package.is_socket() || package.is_chip() && socketed.contains(id)
        });
        let left_out =
            left_out.map(|(id, package)| format!("{} ({package})", netlist.package_name(id)));
        let outside = left_out.chain(unmodelled.iter().map(Unmodelled::label));
        let outside = IndexSet::<String>::from_iter(outside.filter(|_| only.is_empty()));
        Ok(Self { inside, ports, outside: outside.into_iter().collect() })
    }

    /// The parts outside that have a model, other than the host.
    pub fn replayed<'a>(
        &self,
        netlist: &'a Netlist,
    ) -> impl Iterator<Item = (PackageId, &'a Package)> {
        netlist.numbered_packages().filter(|(id, package)| {
            package.is_socket() || package.is_chip() && !self.inside.contains(id)
        })
    }
}

/// The square waves that a setup file puts on nets which a connector, or a part with no model,
/// really drives. `unmodelled` has the nets of such parts.
fn clocks_from_outside(
    assembly: &Assembly,
    netlist: &Netlist,
    unmodelled: &[NetId],
) -> Vec<PackageId> {
    let Some(imported) = &assembly.notes.imported else { return Vec::new() };
    let joined = netlist.joined();
    let connected = netlist.numbered_nets().filter(|(_, net)| net.external).map(|(id, _)| id);
    let fed = connected.chain(unmodelled.iter().copied()).map(|net| joined[net.index()]);
    let fed = BTreeSet::from_iter(fed);
    let is_fed = |net| imported.clocked_inputs.contains(&net) && fed.contains(&joined[net.index()]);
    let is_one = |package: &Package| {
        package.part.cells().any(|cell| matches!(cell, Cell::Oscillator(..)))
            && package.connections().any(|(.., net)| is_fed(net))
    };
    netlist.numbered_packages().filter(|(_, package)| is_one(package)).map(|(id, _)| id).collect()
}
