//! The scenarios and rules that a setup file asks for.

use std::ops::RangeInclusive;

use super::lasting;
use super::setup::{Entry, Memory, Region, Rule, SetupFile};
use crate::bench::memory_tests::{self, fill, silence, verify, walking_addresses};
use crate::bench::{Drawing, Scenario};
use crate::error::{Error, Result};
use crate::formats::image;
use crate::netlist::cell::Cell;
use crate::netlist::{DramRule, Event, Expr, Netlist, Sig, Slope, Source, Trigger};

const MOST_CONDITIONS: usize = 24;

pub(super) fn add(setup: &SetupFile, board: &Drawing) -> Result<()> {
    for rom in &setup.roms {
        let (name, size) = rom.blame(board.rom_named(&rom.key))?;
        let path = setup.folder.join(&rom.value);
        let image = rom.blame(image::read(&path))?.into_rom(size);
        board.program(name, rom.blame(image.map_err(|why| Error::file("attach", &path, why)))?);
    }
    setup.rules.iter().try_for_each(|own| rule(own, board))?;
    if let Some(first) = setup.regions.first() {
        if !board.has_host() {
            return Err(Error::new("a memory map needs a [host]").within(first.origin));
        }
        setup.regions.iter().for_each(|region| board.occupies(region.range.clone()));
        memory(&setup.regions, board)?;
    }
    if let Some(time) = setup.run {
        board.scenario(Scenario::new("run", "the board runs by itself", move |bench| {
            bench.wait(time)
        }));
    }
    for script in &setup.scripts {
        board.scenario(script.blame(Scenario::from_file(setup.folder.join(&script.value)))?);
    }
    Ok(())
}

/// The ends of a range, and an address in each of its pages that differs from page to page.
fn each_page(range: &RangeInclusive<u16>) -> Vec<u16> {
    let inside = (0..=0xFF).map(|page: u8| u16::from_be_bytes([page, page.wrapping_mul(37)]));
    let mut addresses = Vec::from_iter(
        inside.filter(|own| range.contains(own)).chain([*range.start(), *range.end()]),
    );
    addresses.sort_unstable();
    addresses.dedup();
    addresses
}

/// The ranges that the map leaves out.
fn gaps(regions: &[Region]) -> Vec<RangeInclusive<u16>> {
    let mut taken = Vec::from_iter(
        regions.iter().map(|own| (u32::from(*own.range.start()), u32::from(*own.range.end()) + 1)),
    );
    taken.extend([(0, 0), (0x1_0000, 0)]);
    taken.sort_unstable();
    let between = taken.windows(2).filter(|two| two[0].1 < two[1].0);
    between.map(|two| two[0].1 as u16..=(two[1].0 - 1) as u16).collect()
}

fn memory(regions: &[Region], board: &Drawing) -> Result<()> {
    let of_kind = |kind| regions.iter().filter(move |own| own.kind == kind);
    let ram = Vec::from_iter(of_kind(Memory::Ram).map(|own| own.range.clone()));
    let pages = Vec::from_iter(ram.iter().flat_map(each_page));
    // A line that the decoder ignores shows as a copy one line away from either end.
    let near = regions.iter().flat_map(|own| [*own.range.start(), *own.range.end()]);
    let near = near.flat_map(|end| (0..16).map(move |line| end ^ 1 << line));
    let near = near.filter(|own| !regions.iter().any(|region| region.range.contains(own)));
    let outside = Vec::from_iter(gaps(regions).iter().flat_map(each_page).chain(near));
    if !ram.is_empty() {
        board.scenario(Scenario::new(
            "lines",
            "each data and address line of the RAM",
            move |bench| {
                for range in &ram {
                    memory_tests::data_lines(bench, *range.start());
                    memory_tests::address_lines(bench, range.clone());
                }
            },
        ));
    }
    for (number, region) in (1..).zip(of_kind(Memory::Rom)) {
        board.scenario(rom(region, number, board).map_err(|error| error.within(region.origin))?);
    }
    let refresh = |cell: &Cell| {
        if let Cell::Dram(dram) = cell { dram.timing.limit(DramRule::Ref) } else { None }
    };
    let cells = |netlist: &mut Netlist| {
        netlist
            .packages
            .iter()
            .flat_map(|own| own.part.cells())
            .filter_map(refresh)
            .map(|own| own.time)
            .max()
    };
    let (period, kept) = (board.edit(cells), pages.clone());
    board.scenario(Scenario::new(
        "map",
        "each page is RAM of its own, or silent, as declared",
        move |bench| {
            fill(bench, pages.iter().copied(), 1);
            if !pages.is_empty() {
                fill(bench, outside.iter().copied(), 2);
            }
            silence(bench, outside.iter().copied());
            verify(bench, pages.iter().copied(), 1);
        },
    ));
    if let Some(period) = period {
        board.scenario(Scenario::new(
            "refresh",
            "the RAM keeps its data while the host idles",
            move |bench| {
                fill(bench, kept.iter().copied(), 3);
                bench.wait(period * 5 / 4);
                verify(bench, kept.iter().copied(), 3);
            },
        ));
    }
    Ok(())
}

/// The chip holds a pattern for this, since a real image may hide a wrong address line.
fn rom(region: &Region, number: usize, board: &Drawing) -> Result<Scenario> {
    let (name, size) = match (&region.chip, &board.roms()[..]) {
        (Some(chip), _) => board.rom_named(&chip.value)?,
        (None, &[only]) => only,
        (None, []) => return Err(Error::new("the board has no ROM with a model")),
        (None, all) => {
            let names = Vec::from_iter(all.iter().map(|(name, _)| *name)).join(", ");
            return Err(Error::new(format!("say which `chip` this is: {names}")));
        }
    };
    let (range, salt) =
        (region.range.clone(), name.bytes().fold(0u8, |sum, byte| sum.rotate_left(3) ^ byte));
    let offset = region.offset.unwrap_or(usize::from(*range.start()));
    let pattern =
        (0..size).map(|place| memory_tests::pattern(place as u16, salt ^ (place >> 16) as u8));
    let name_of_scenario = if number == 1 { "rom".to_owned() } else { format!("rom{number}") };
    let scenario = Scenario::new(
        &name_of_scenario,
        lasting(&format!("each line and page of {name}")),
        move |bench| {
            let image = bench.image(name);
            for address in walking_addresses(&range).into_iter().chain(each_page(&range)) {
                let place = (offset + usize::from(address - range.start())) % size;
                bench.expect(address, image.get(place).copied().unwrap_or(0xFF));
            }
        },
    );
    Ok(scenario.image(name, pattern.collect()))
}

/// `NET falls`, and then perhaps `while NET is high`.
fn event(entry: &Entry, netlist: &Netlist) -> Result<Event> {
    let (edge, condition) = entry
        .value
        .split_once(" while ")
        .map_or((&*entry.value, None), |(edge, rest)| (edge, Some(rest)));
    let (net, verb) = edge.trim().rsplit_once(' ').unwrap_or((edge, ""));
    let verbs = ["rises", "falls", "changes"];
    let wrong = || {
        Error::new(format!(
            "`{}` is not a net and then rises, falls or changes",
            edge.escape_debug()
        ))
    };
    let slope = [Slope::Rise, Slope::Fall, Slope::Any]
        [verbs.iter().position(|own| own.eq_ignore_ascii_case(verb)).ok_or_else(wrong)?];
    let level = |text: &str| {
        let (net, level) = text.trim().rsplit_once(" is ").unwrap_or((text, ""));
        let net = Sig([netlist.find_net(net.trim())?]);
        match &*level.to_lowercase() {
            "high" | "1" => Ok(Expr::from(net)),
            "low" | "0" => Ok(!net),
            _ => Err(Error::new("a condition is `NET is high` or `NET is low`")),
        }
    };
    let event = Event(Trigger { lines: netlist.find_lines(net.trim())?, slope, when: None });
    let conditions = Vec::from_iter(condition.iter().flat_map(|all| all.split(" and ")));
    if conditions.len() > MOST_CONDITIONS {
        return Err(Error::new(format!(
            "it has more than the limit of {MOST_CONDITIONS} conditions"
        )));
    }
    let conditions = conditions.into_iter().map(level).collect::<Result<Vec<_>>>()?;
    Ok(if conditions.is_empty() { event } else { event.when(Expr::all(conditions)) })
}

fn rule(rule: &Rule, board: &Drawing) -> Result<()> {
    let events =
        |netlist: &mut Netlist| rule.events.each_ref().map(|own| own.blame(event(own, netlist)));
    let [from, to] = board.edit(events);
    let (from, to, sheet) = (from?, to?, board.first_sheet(Source::SETUP_FILE));
    let ([least, most], [lower, upper]) = (rule.limits, rule.names());
    if let Some((time, name)) = least.zip(lower) {
        sheet.at_least(&name, time, from.clone(), to.clone());
    }
    if let Some((time, name)) = most.zip(upper) {
        sheet.at_most(&name, time, from, to);
    }
    Ok(())
}
