//! Cycles with VMA low, in which a 6800 or 6802 may put out any address. Memory may answer them, but
//! nothing else that has a state should. Whether it does harm depends on the program, so it is a doubt.

use crate::bench::devices::Cycle;
use crate::bench::runner::operations::Bench;
use crate::design::OutputId;
use crate::netlist::cell::Cell;
use crate::netlist::{FindingKind, Level, Package, PackageId, PinKind, Subject};

/// Whether each of some cycles has the suspect address. No divider keeps step with this.
const TURNS: [bool; 8] = [false, true, true, false, true, false, false, true];

fn has_vma(bench: &Bench) -> bool {
    bench.host.as_ref().is_some_and(|host| host.cpu.has_vma())
}

fn is_peripheral(package: &Package) -> bool {
    package.connections().any(|(_, pin, _)| pin.kind == PinKind::TwoWay)
}

fn blame(bench: &mut Bench, kind: FindingKind, chip: PackageId, what: String) {
    let chip = Subject::Package(bench.harness.simulation.design().netlist.package_name(chip));
    if bench.is_running() {
        let message = message![chip.clone(), what];
        bench.harness.simulation.doubt(bench.harness.now, kind, chip, message);
    }
}

/// What shows that a chip takes part in the cycle that is ending: whether a peripheral drives its
/// pins, and the level on each clock, clear or trigger of a plain flip-flop or one-shot.
fn signs(bench: &Bench) -> Vec<(PackageId, Level)> {
    let (simulation, Some(host)) = (&bench.harness.simulation, &bench.host) else { return vec![] };
    let (design, (_, data, _)) = (simulation.design(), host.lines(simulation));
    let mut signs = Vec::new();
    for (id, package) in design.netlist.numbered_packages() {
        let stores = |cell: &Cell| matches!(cell, Cell::FlipFlop(_) | Cell::OneShot(_));
        if package.is_memory() || !package.part.cells().any(stores) {
            continue;
        }
        if is_peripheral(package) {
            let outputs = (0..).map(OutputId).zip(&design.outputs);
            let own = outputs.filter(|(_, output)| output.package == id);
            signs.extend(
                own.map(|(output, _)| (id, simulation.has_driven(output, bench.now()).into())),
            );
        } else {
            let cells =
                design.cells().filter(|placed| placed.package == id && stores(&placed.cell));
            let strobes = cells.flat_map(|placed| placed.cell.strobes());
            let wires = strobes.map(|node| design.wire_at(id, node));
            signs.extend(
                wires.filter(|wire| !data.contains(wire)).map(|wire| (id, simulation.level(wire))),
            );
        }
    }
    signs
}

/// Finds what is read or strobed by an address alone.
pub(super) fn reads(bench: &mut Bench, addresses: &[u16]) {
    let Some(&first) = addresses.first().filter(|_| has_vma(bench)) else { return };
    let signs_at = |bench: &mut Bench, address| {
        // The bus stands still from one idle cycle to the next.
        bench.cycle(Cycle::Read(first));
        bench.host.iter_mut().for_each(|host| host.firmware().empty_at = Some(address));
        bench.idle(1);
        signs(bench)
    };
    let all = Vec::from_iter(addresses.iter().map(|&address| (address, signs_at(bench, address))));
    let mut tried = Vec::new();
    for (place, &(chip, _)) in all[0].1.iter().enumerate() {
        // A chip has fewer addresses than the rest of the map.
        let (mut few, mut many): (Vec<_>, Vec<_>) =
            all.iter().partition(|(_, signs)| signs[place] == all[0].1[place]);
        if few.len() > many.len() {
            std::mem::swap(&mut few, &mut many);
        }
        let Some((own, other)) = few.first().zip(many.first()) else { continue };
        if tried.contains(&(chip, own.0)) {
            continue;
        }
        tried.push((chip, own.0));
        let follows = TURNS
            .map(|is_own| if is_own { own } else { other })
            .into_iter()
            .all(|(address, signs)| signs_at(bench, *address)[place] == signs[place]);
        if follows {
            let (own, other) = (own.0, other.0);
            let what = format!(
                " is read or strobed with VMA low: it tells {own:04X} from {other:04X} then"
            );
            blame(bench, FindingKind::StrayAnswer, chip, what);
        }
    }
}

/// Repeats a write with VMA low, as a TST ends (recalled). `loads` makes it, and says what it loaded.
pub(super) fn write(bench: &mut Bench, address: u16, loads: impl Fn(&mut Bench) -> Vec<PackageId>) {
    // A glitch may load a register too, but not every time.
    const TIMES: usize = 4;
    if !has_vma(bench) {
        return;
    }
    let test = |bench: &mut Bench| {
        bench.host.iter_mut().for_each(|host| host.firmware().writes_without_vma = true);
        loads(bench)
    };
    for chip in test(bench) {
        // The reads have judged a peripheral, whose inner strobes move with any junk.
        let package = bench.harness.simulation.design().netlist.package(chip);
        if !is_peripheral(package) && (1..TIMES).all(|_| test(bench).contains(&chip)) {
            let what = format!(" is loaded by a write with VMA low, as in a TST of {address:04X}");
            blame(bench, FindingKind::StrayWrite, chip, what);
        }
    }
}
