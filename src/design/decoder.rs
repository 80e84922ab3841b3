//! The classes of addresses that a board's decoder tells apart.
//!
//! Two addresses are in one class if every select, enable and strobe does the same for both, in
//! every kind of cycle and whatever the board has stored. This only chooses where scenarios look.

use std::ops::RangeInclusive;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::bdd::Node;
use super::cones::Cones;
use super::{Design, WireId};
use crate::netlist::cell::Cell;

pub(super) const ADDRESS_LINES: usize = 16;
/// Scenarios visit each class several times.
const MOST_CLASSES: usize = 512;

/// What a design does not say of the host and the bench round it.
pub(crate) struct Surroundings<'a> {
    /// The lowest line first.
    pub address: [WireId; ADDRESS_LINES],
    pub data: [WireId; 8],
    /// The address is active low.
    pub is_inverted: bool,
    /// The addresses that the host decodes itself, for a pin of its own.
    pub window: Option<RangeInclusive<u16>>,
    /// The level of a wire that no cell drives, if that is known and stays.
    pub steady: &'a dyn Fn(WireId) -> Option<bool>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Class {
    /// In order.
    pub addresses: Vec<u16>,
    /// Besides the address, what decides whether a memory or a driver is selected here.
    pub depends_on: Vec<WireId>,
}

#[derive(Debug)]
pub(crate) struct Decoder {
    pub classes: Vec<Class>,
    /// False if the logic was too large, so that each class is just a page.
    pub is_exact: bool,
}

impl Decoder {
    pub fn of(design: &Design, surroundings: &Surroundings) -> Self {
        let exact = classes(design, surroundings);
        let page = |page: u16| Class {
            addresses: Vec::from_iter(page << 8..=page << 8 | 0xFF),
            ..Class::default()
        };
        let is_exact = exact.is_some();
        Self { is_exact, classes: exact.unwrap_or_else(|| (0..=0xFF).map(page).collect()) }
    }
}

impl Class {
    /// Its addresses in a range.
    pub fn within(&self, range: &RangeInclusive<u16>) -> &[u16] {
        let first = self.addresses.partition_point(|address| address < range.start());
        &self.addresses[first..self.addresses.partition_point(|address| address <= range.end())]
    }
}

/// The functions that select a memory or a driver, and those of the address that clock or load.
fn terms(cones: &mut Cones, design: &Design, data: &[WireId]) -> Option<[Vec<Node>; 2]> {
    let (mut selects, mut strobes) = (Vec::new(), Vec::new());
    for placed in design.cells() {
        let selecting = match &placed.cell {
            Cell::Gated(gated) if gated.disable.is_some() => &placed.inputs[1..],
            Cell::Rom(port) => &placed.inputs[..port.controls.len()],
            Cell::Sram(sram) => &placed.inputs[..sram.port.controls.len()],
            // /RAS, /CAS, /WE and /G.
            Cell::Dram(_) => &placed.inputs[..4],
            Cell::Gate(_) if data.contains(&placed.outputs[0]) => &placed.inputs,
            Cell::Socket(_) => &placed.inputs,
            _ => &[],
        };
        let shares_bus =
            placed.cell.is_memory() || placed.outputs.iter().any(|wire| data.contains(wire));
        for &wire in selecting {
            let select = cones.of(wire)?;
            selects.extend((shares_bus || cones.follows_address(select)).then_some(select));
        }
        for node in placed.cell.strobes() {
            strobes.push(cones.of(design.wire_at(placed.package, node))?);
        }
        if matches!(placed.cell, Cell::FlipFlop(_)) && placed.state_input().is_some() {
            strobes.push(cones.holds(placed)?);
        }
    }
    strobes.retain(|&strobe| cones.follows_address(strobe));
    let distinct = |nodes| IndexSet::<_, FxBuildHasher>::from_iter(nodes).into_iter().collect();
    Some([selects, strobes].map(distinct))
}

fn classes(design: &Design, surroundings: &Surroundings) -> Option<Vec<Class>> {
    let mut cones = Cones::new(design, surroundings)?;
    let [selects, strobes] = terms(&mut cones, design, &surroundings.data)?;
    let Cones { diagram, free, .. } = &cones;

    // Take the lines one by one from the top. `left` holds what is left of the terms, once for each
    // way that it can be, and `ways` says which of those follows from each value of the lines so far.
    let mut left = vec![[&selects[..], &strobes].concat()];
    let mut ways = vec![0];
    for variable in 0..ADDRESS_LINES {
        let mut next = IndexSet::<Vec<Node>, FxBuildHasher>::default();
        let branches = Vec::from_iter(left.iter().map(|terms| {
            [false, true].map(|high| {
                let given = terms.iter().map(|&term| diagram.given(term, variable, high));
                next.insert_full(given.collect()).0
            })
        }));
        if next.len() > 8 * MOST_CLASSES {
            return None;
        }
        ways = ways.iter().flat_map(|&way: &usize| branches[way]).collect();
        left = next.into_iter().collect();
    }
    if left.len() > MOST_CLASSES {
        return None;
    }

    // Each class has a twin for its addresses in the host's window.
    let twins = left.iter().flat_map(|terms| {
        let variables = diagram.variables(terms[..selects.len()].to_vec()).into_iter();
        let depends_on = variables.map(|variable| free[variable - ADDRESS_LINES]).collect();
        vec![Class { addresses: Vec::new(), depends_on }; 2]
    });
    let mut classes = Vec::from_iter(twins);
    for (address, way) in (0..=u16::MAX).zip(ways) {
        let is_in_window = surroundings.window.as_ref().is_some_and(|all| all.contains(&address));
        classes[2 * way + usize::from(is_in_window)].addresses.push(address);
    }
    classes.retain(|class| !class.addresses.is_empty());
    Some(classes)
}
