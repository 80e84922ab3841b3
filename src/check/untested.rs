//! What no scenario reached.

use indexmap::{IndexMap, IndexSet};

use super::outcome::{Finding, Status};
use crate::bench::{Assembly, Deed, Doubt, Run};
use crate::design::Design;
use crate::netlist::cell::Cell;
use crate::netlist::{Corner, Fault, FindingKind, NetId, Netlist, Package, Role, Subject};
use crate::numbered::ranges;

/// Each kind of cycle by its verb, with the host's pins that tell it from the others.
const CYCLES: [(&str, &str, &[&str]); 5] = [
    ("read", "memory read", &["/MREQ", "/MEMR", "RW", "IO/M"]),
    ("write", "memory write", &["/MREQ", "/MEMW", "RW", "IO/M"]),
    ("in", "I/O read", &["/IORQ", "/IOR", "IO/M"]),
    ("out", "I/O write", &["/IORQ", "/IOW", "IO/M"]),
    ("ack", "interrupt acknowledge", &["/IORQ", "/INTA"]),
];

/// Whether a chip reads one of these pins of the host.
fn is_wired_to(design: &Design, pins: &[&str]) -> bool {
    let hosts = design.netlist.numbered_packages().filter(|(_, package)| package.is_host());
    let wires = hosts.flat_map(|(id, host)| {
        let named = host.part.numbered_pins().filter(|(_, pin)| pins.contains(&&*pin.name));
        named.map(move |(pin, _)| design.wire_at(id, pin.node()))
    });
    let wires = Vec::from_iter(wires.filter(|&wire| wire != design.wire(NetId::OPEN)));
    design.cells().flat_map(|placed| &placed.inputs).any(|wire| wires.contains(wire))
}

/// Other corners reach the same, but for the glitches that their timing lets through.
fn typical(runs: &[Run]) -> impl Iterator<Item = &Run> + Clone {
    runs.iter().filter(|run| run.corner == Some(Corner::Typ))
}

/// The chips that can do something, and did it in no run.
fn never(runs: &[Run], deed: Deed) -> IndexSet<String> {
    let mut chips = IndexMap::<_, bool>::new();
    for run in typical(runs) {
        for &(chip, _, done) in run.reach.deeds.iter().filter(|(_, which, _)| *which == deed) {
            *chips.entry(run.design.netlist.package_name(chip)).or_default() |= done;
        }
    }
    chips.into_iter().filter_map(|(name, done)| (!done).then_some(name)).collect()
}

/// A sentence for each sort of thing that was left out.
pub(super) fn untested(assembly: &Assembly, runs: &[Run]) -> Vec<String> {
    let Some(first) = typical(runs).next() else { return Vec::new() };
    let mut lines = Vec::new();
    let made = |verb| typical(runs).any(|run| run.reach.cycles.contains(&verb));
    let missed =
        CYCLES.iter().filter(|(verb, _, pins)| !made(verb) && is_wired_to(&first.design, pins));
    let missed = Vec::from_iter(missed.map(|(_, words, _)| *words));
    match &missed[..] {
        [] => {}
        [only] => lines.push(format!("no {only} was made")),
        [some @ .., last] => lines.push(format!("no {} or {last} was made", some.join(", "))),
    }

    // `#` stands for the names.
    let mut say = |names: Vec<&String>, one: &str, many: &str| {
        let sentence = if names.len() == 1 { one } else { many };
        lines.extend((!names.is_empty()).then(|| sentence.replacen('#', &ranges(names), 1)));
    };
    let [undriven, unclocked, unwritten, mut unfetched] =
        [Deed::Drive, Deed::Clock, Deed::Store, Deed::Fetch].map(|deed| never(runs, deed));
    // Only a fetch that is quicker than a read needs a trial of its own.
    let fetches_differ =
        assembly.notes.host.as_ref().is_some_and(|host| host.cpu.has_short_fetch());
    unfetched.retain(|name| fetches_differ && !undriven.contains(name));
    say(undriven.iter().collect(), "# never drove the bus", "# never drove the bus");
    say(unclocked.iter().collect(), "# was never clocked", "# were never clocked");
    let held = never(runs, Deed::Run);
    let held = held.iter().filter(|name| !unclocked.contains(*name)).collect();
    say(
        held,
        "# was held cleared or preset throughout",
        "# were held cleared or preset throughout",
    );
    say(unwritten.iter().collect(), "# was never written", "# were never written");
    let unfetched_words = "no opcode was fetched from #";
    say(unfetched.iter().collect(), unfetched_words, unfetched_words);

    let doubts = IndexSet::<&Doubt>::from_iter(typical(runs).flat_map(|run| &run.reach.doubts));
    let named =
        |name: fn(&Doubt) -> Option<&String>| doubts.iter().copied().filter_map(name).collect();
    say(
        named(|doubt| if let Doubt::RomFights(rom) = doubt { Some(rom) } else { None }),
        "whether a program writes to the ROM #, which fights the host in a write",
        "whether a program writes to the ROMs #, which fight the host in a write",
    );
    say(
        named(|doubt| if let Doubt::RomWritten(rom) = doubt { Some(rom) } else { None }),
        "what a write does to the ROM #: it reaches the chip's write pin, and can change it",
        "what a write does to the ROMs #: it reaches their write pins, and can change them",
    );
    say(
        named(|doubt| if let Doubt::ReadLoads(chip) = doubt { Some(chip) } else { None }),
        "whether a program reads the port of #, which a read loads from the data bus",
        "whether a program reads the ports of #, which a read loads from the data bus",
    );
    say(
        named(|doubt| if let Doubt::Skipped(net) = doubt { Some(net) } else { None }),
        "the addresses at which # decides what is selected, since it is unknown",
        "the addresses at which # decide what is selected, since they are unknown",
    );
    if doubts.contains(&Doubt::Sampled) {
        lines
            .push("the decoder is too large to work out, so each page was only sampled".to_owned());
    }
    lines
}

/// Whether a static RAM has a control pin on a rail that keeps it from being both written and read.
/// A jumper to a rail is a choice, and does not count.
fn is_tied_off(package: &Package) -> bool {
    let cells = package.wired_sections().flat_map(|section| &section.cells);
    let ports =
        cells.filter_map(|cell| if let Cell::Sram(sram) = cell { Some(&sram.port) } else { None });
    ports.flat_map(|port| &port.controls).any(|control| {
        let rail = package.net_on(control.pin.node).filter(|net| net.is_rail());
        rail.is_some_and(|rail| {
            control.role == Role::Write || (rail == NetId::HIGH) == control.pin.inverted
        })
    })
}

/// The static RAMs of an imported board that can never work, and those that nothing reached
/// although the standard scenarios tried every address.
pub(super) fn dead_memories(assembly: &Assembly, runs: &[Run]) -> Vec<Finding> {
    let netlist: &Netlist = &assembly.netlist;
    let (unwritten, undriven) = (never(runs, Deed::Store), never(runs, Deed::Drive));
    let (mut tied, mut unreached) = (Vec::new(), Vec::new());
    for (id, package) in netlist.numbered_packages() {
        let name = netlist.package_name(id);
        let is_static = package.part.cells().any(|cell| matches!(cell, Cell::Sram(_)));
        // A script may reach a RAM that is used in some way of its own.
        let is_idle = unwritten.contains(&name) || undriven.contains(&name);
        if is_idle && is_tied_off(package) {
            tied.push(Subject::Package(name));
        } else if is_static && unwritten.contains(&name) && assembly.notes.has_probes() {
            unreached.push(Subject::Package(name));
        }
    }
    [
        (Status::Fail, "these RAMs can never work, since a select or strobe is tied", tied),
        (Status::Marginal, "no scenario wrote to these RAMs", unreached),
    ]
    .into_iter()
    .filter_map(|(status, what, names)| {
        Some(Finding::new(status, &Fault::of_all(FindingKind::UntestedMemory, what, names)?, None))
    })
    .collect()
}
