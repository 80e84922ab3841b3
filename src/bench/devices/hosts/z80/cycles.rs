//! The Z80's cycles for static timing. A step is half a state.

use super::Move::{self, *};
use super::{ADDRESS_HOLD_SHORTFALL, DATA_HOLD_SHORTFALL, GRADES, MOVES};
use crate::bench::devices::hosts::cycles::{After, Plan};
use crate::bench::devices::hosts::wiring::row;
use crate::netlist::Level;

struct Cycle {
    states: usize,
    /// The last one ends it.
    strobes: &'static [(usize, Move)],
    /// The steps at which /WAIT is taken, and the data with its mark. A write takes none.
    samples_wait: usize,
    takes: Option<(usize, &'static str)>,
}

#[rustfmt::skip]
const FETCH: Cycle = Cycle {
    states: 4, samples_wait: 3, takes: Some((4, "FETCHING")),
    strobes: &[
        (0, M1On), (1, MreqOn), (1, RdOn), (4, MreqOffEarly), (4, RdOffEarly), (4, M1Off), (4, RfshOn),
        (5, MreqOn), (8, RfshOff), (7, MreqOff),
    ],
};
#[rustfmt::skip]
const READ: Cycle = Cycle {
    states: 3, samples_wait: 3, takes: Some((5, "READING")),
    strobes: &[(1, MreqOn), (1, RdOn), (5, RdOff), (5, MreqOff)],
};
#[rustfmt::skip]
const WRITE: Cycle = Cycle {
    states: 3, samples_wait: 3, takes: None,
    strobes: &[(1, MreqOn), (3, WrOn), (5, WrOff), (5, MreqOff)],
};
#[rustfmt::skip]
const INPUT: Cycle = Cycle {
    states: 4, samples_wait: 5, takes: Some((7, "READING")),
    strobes: &[(2, IorqOnEarly), (2, RdOnEarly), (7, RdOff), (7, IorqOff)],
};
#[rustfmt::skip]
const OUTPUT: Cycle = Cycle {
    states: 4, samples_wait: 5, takes: None,
    strobes: &[(2, IorqOnEarly), (2, WrOnEarly), (7, WrOff), (7, IorqOff)],
};

const CYCLES: [Cycle; 14] = [
    FETCH, READ, FETCH, FETCH, WRITE, WRITE, FETCH, READ, READ, WRITE, FETCH, INPUT, FETCH, OUTPUT,
];

pub(in crate::bench::devices::hosts) fn plan(plan: &mut Plan) {
    let column = row(&GRADES, plan.wiring.part.name);
    let strobe = |plan: &Plan, edge: Move| plan.arc(MOVES[edge as usize].2);
    let (at_once, to_address) = (After::default(), plan.arc("tD(AD)"));
    MOVES.iter().for_each(|&(pin, ..)| plan.mark(0, pin, true));
    let mut address_held = at_once;
    for Cycle { states, strobes, samples_wait, takes } in CYCLES.into_iter().chain([FETCH]) {
        plan.between(0, "A", Level::X, [address_held, to_address.at_least(address_held)]);
        for &(step, edge) in strobes {
            plan.put(step, MOVES[edge as usize].0, MOVES[edge as usize].1, strobe(plan, edge));
            let shortfall = f64::from(ADDRESS_HOLD_SHORTFALL[column]);
            address_held = strobe(plan, edge).plus(-shortfall).at_least(at_once).named("tH(AD)");
        }
        for (step, mark) in takes.into_iter().chain([(samples_wait, "PAUSING")]) {
            plan.mark(step - 1, mark, true);
            plan.mark(step, mark, false);
        }
        match takes {
            Some((step, "FETCHING")) => {
                plan.between(step, "A", Level::X, [plan.arc("tH(AD)"), to_address])
            }
            Some(_) => {}
            None => {
                let held = strobe(plan, WrOff).plus(-f64::from(DATA_HOLD_SHORTFALL[column]));
                plan.between(1, "D", Level::X, [at_once, plan.arc("tD(D)")]);
                plan.between(2 * states, "D", Level::Z, [held.named("tH(D)"), plan.arc("tF(D)")]);
            }
        }
        plan.end_cycle(states);
    }
}
