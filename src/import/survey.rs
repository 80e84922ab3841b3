//! The memory map that `init` proposes, from a trial run.

use super::setup::{SetupFile, quoted};
use super::source::Source;
use crate::bench::memory_tests::{Answer, survey};
use crate::bench::{Bench, RunOptions, Scenario};
use crate::error::Result;
use crate::netlist::cell::Cell;
use crate::netlist::{Corner, Literal, NetId, Netlist, Role};

/// What a RAM chip's control pins tell it while the host reads.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Access {
    Idle,
    Selected,
    Read,
}

/// A net, and whether it is active when low.
type Control = (NetId, bool);

/// For each RAM chip, the nets that must be active to select it, and to turn its outputs on.
fn ram_controls(netlist: &Netlist) -> Vec<[Vec<Control>; 2]> {
    let mut chips = Vec::new();
    for package in &netlist.packages {
        let on_board =
            |Literal { node, inverted }| (package.net_on(node).unwrap_or(NetId::LOW), inverted);
        let low = |node| on_board(Literal { node, inverted: true });
        let cells = package.wired_sections().flat_map(|section| &section.cells);
        chips.extend(cells.filter_map(|cell| match cell {
            Cell::Sram(sram) => Some([Role::Select, Role::Output].map(|role| {
                let controls = sram.port.controls.iter().filter(|control| control.role == role);
                controls.map(|control| on_board(control.pin)).collect()
            })),
            Cell::Dram(dram) => Some([vec![low(dram.ras_n), low(dram.cas_n)], vec![low(dram.g_n)]]),
            _ => None,
        }));
    }
    chips
}

/// For each RAM chip, how a read of each page reaches it.
fn ram_accesses(bench: &mut Bench, netlist: &Netlist) -> Vec<Vec<Access>> {
    let chips = ram_controls(netlist);
    let signals = chips.iter().flatten().flatten().filter(|(net, _)| !net.is_rail());
    let names = Vec::from_iter(signals.map(|&(net, _)| netlist.net_name(net)));
    let mut instants = Vec::new();
    let capture = bench.capture(&Vec::from_iter(names.iter().map(|name| &**name)), |bench| {
        instants.extend((0..=0xFF).map(|page| bench.time_of_read(page << 8)));
    });
    let is_active = |&(net, inverted): &Control, at| match net.is_rail() {
        true => (net == NetId::HIGH) != inverted,
        false => capture.value_before(&netlist.net_name(net), at) == Some(u32::from(!inverted)),
    };
    let accesses = |controls: &[Vec<Control>; 2]| {
        let active = |at| controls.each_ref().map(|pins| pins.iter().all(|pin| is_active(pin, at)));
        let access = |at: &Option<_>| match at.map(active) {
            Some([true, true]) => Access::Read,
            Some([true, false]) => Access::Selected,
            _ => Access::Idle,
        };
        instants.iter().map(access).collect()
    };
    chips.iter().map(accesses).collect()
}

/// Expects RAM where a RAM chip is meant to answer, so that `check` fails if it does not work.
fn expect_ram(answers: &mut [Answer], chips: &[Vec<Access>], is_rom: impl Fn(Answer) -> bool) {
    let measured = answers.to_vec();
    for accesses in chips {
        let fullest = accesses.iter().copied().max().filter(|&access| access > Access::Idle);
        let pages = || (0..measured.len()).filter(|&page| Some(accesses[page]) == fullest);
        let works = pages().any(|page| measured[page] == Answer::Ram);
        // A chip that is always selected, as a video RAM may be, does not show where it belongs.
        let is_decoded = pages().count() < measured.len();
        for page in pages() {
            let is_meant = match measured[page] {
                Answer::Unknown => is_decoded || !works,
                // A sound chip may be selected more widely than its data buffer is.
                answer => is_decoded && !works && !is_rom(answer),
            };
            if is_meant {
                answers[page] = Answer::Ram;
            }
        }
    }
}

/// What answers the host in each page, as `[[memory]]` tables.
pub(super) fn measured_map(source: &Source, setup: &str) -> Result<String> {
    let setup =
        Source { setup: Some(SetupFile::parse("the guessed setup", setup)?), ..source.clone() }
            .into_board()
            .setup();
    let roms = setup.assembly().map(|assembly| assembly.notes.rom_sizes(&assembly.netlist))?;
    // Each ROM holds its index at even addresses, and the page's number at odd ones.
    let image = |chip: usize, size: usize| {
        (0..size).map(|place| if place % 2 == 0 { chip } else { place >> 8 } as u8).collect()
    };
    let mut scenario = Scenario::new("survey", "", |_| ());
    for (chip, &(name, size)) in roms.iter().enumerate() {
        scenario = scenario.image(name, image(chip, size));
    }
    let (assembly, mut answers, mut rams) =
        (setup.assembly_for(&scenario)?, Vec::new(), Vec::new());
    let steps = |bench: &mut Bench| {
        answers = survey(bench);
        rams = ram_accesses(bench, &assembly.netlist);
    };
    assembly.perform("survey", steps, RunOptions::new(Corner::Typ, 0), &mut ())?;
    let is_rom =
        |answer| matches!(answer, Answer::Fixed([chip, _]) if usize::from(chip) < roms.len());
    expect_ram(&mut answers, &rams, is_rom);
    let follows = |one: &Answer, next: &Answer| match (*one, *next) {
        (Answer::Fixed([chip, page]), Answer::Fixed(next)) => next == [chip, page.wrapping_add(1)],
        (one, next) => one == next,
    };
    let (mut text, mut first) = (String::new(), 0);
    for run in answers.chunk_by(follows) {
        let range =
            format!("\n[[memory]]\nrange = \"{first:02X}00-{:02X}FF\"\n", first + run.len() - 1);
        first += run.len();
        text += &match run[0] {
            Answer::Silence => continue,
            Answer::Ram => range + "kind = \"ram\"\n",
            Answer::Fixed([chip, page]) if run.len() > 1 && is_rom(run[0]) => {
                let chip = quoted(roms[usize::from(chip)].0);
                format!("{range}kind = \"rom\"\nchip = {chip}\noffset = \"{page:02X}00\"\n")
            }
            _ => range + "kind = \"other\"  # it answers, but neither as RAM nor as ROM\n",
        };
    }
    Ok(text)
}
