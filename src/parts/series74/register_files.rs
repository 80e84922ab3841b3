//! Register files and small RAMs, made of latches.

use super::figures::*;
use super::multiplexers::choose;
use crate::netlist::{Expr, Limit, Model, Path, Shared, Sig, TriState};
use crate::parts::sources::RECALLED;

/// Latches for the words that `address` chooses among. Gives each bit of every word.
fn words(
    model: &mut Model,
    address: &[Sig],
    writing: &Expr,
    d: Sig<4>,
    [from_data, from_write]: [Path; 2],
) -> [Vec<Sig>; 4] {
    model.not_modelled("unknown contents at power-up: they are seeded, as a latch's are");
    model.not_modelled("which word a missed limit spoils: it spoils them all");
    std::array::from_fn(|bit| {
        // As late as the write strobe, which takes a step to decode.
        let data = model.stage(&format!("IN{}", bit + 1), d.bit(bit), Path::STEP);
        let cell = |word| {
            let held = model.node(&format!("BIT{}_{word}", bit + 1));
            let open = writing.clone() & Expr::equals(address, word);
            model.latch(held, (data, from_data.before_join()), (open, from_write));
            held
        };
        (0..1 << address.len()).map(cell).collect()
    })
}

pins! {
    /// The word that `w` chooses follows `d` while `gw_n` is low. The one that `r` chooses is
    /// driven on `q` while `gr_n` is low.
    RegisterFile { gw_n: Sig, w: Sig<2>, d: Sig<4> = 1, gr_n: Sig, r: Sig<2>, q: Shared<4> = 1 }
}

logic! {
    Ls670 "670": "4 x 4 register file, tri-state",
    power [8, 16], io Plain, model register_file,
    sections (RegisterFile = [12, 14, 13, 15, 1, 2, 3, 11, 5, 4, 10, 9, 7, 6]),
    families [LS, HC, HCT],
}

fn register_file(model: &mut Model, figures: &Figures, pins: RegisterFile, (): ()) {
    let RegisterFile { gw_n, w, d, gr_n, r, q } = pins;
    let output = figures.output("/GR", "Q");
    let [read, from_data, from_write] = ["R", "D", "/GW"].map(|from| figures.path(from, "Q"));
    let through = quicker(read, from_data);
    let into_latch = [from_data, from_write].map(|whole| rest(whole, through));
    for (bit, cells) in words(model, &w.bits(), &!gw_n, d, into_latch).iter().enumerate() {
        let chosen = model.node(&format!("READ{}", bit + 1));
        model.gate_with(chosen, choose(&r.bits(), cells), |input| {
            [if cells.contains(&input) { through } else { read }.before_join(); 2]
        });
        model.output_stage(q.bit(bit), chosen, (!gr_n, output));
    }
    figures.on_data(model, d, &gw_n.rises());
    let (setup, width) = (figures.limit("tsu", "W", "/GW"), figures.limit("twL", "/GW", ""));
    model.rule("tsu(W)", setup, w.changes(), gw_n.falls());
    model.rule("th(W)", figures.limit("th", "W", "/GW"), gw_n.rises(), w.changes());
    // An address that moves within a short write breaks neither of those.
    let whole_write = Limit { time: setup.time + width.time, ..setup };
    model.rule("tsu(W,end)", whole_write, w.changes(), gw_n.rises());
    model.low_width(gw_n, width);
}

pins! {
    /// While `cs_n` is low, the word at `a` follows `d` if `we_n` is low, and else is driven on `q`.
    SmallRam { cs_n: Sig, we_n: Sig, a: Sig<4>, d: Sig<4> = 1, q: Shared<4> = 1 }
}

/// In nanoseconds, and recalled. The data and address are set up for the whole write pulse.
#[derive(Clone, Copy)]
#[expect(non_snake_case, reason = "these are the data sheets' symbols")]
struct RamFigures {
    tOH: u8,
    tAA: u8,
    tON: u8,
    tOFF: u8,
    tWP: u8,
    tH: u8,
}

const LS189: RamFigures = RamFigures { tOH: 10, tAA: 80, tON: 60, tOFF: 50, tWP: 100, tH: 0 };
const S189: RamFigures = RamFigures { tOH: 5, tAA: 35, tON: 17, tOFF: 17, tWP: 25, tH: 0 };
const F189: RamFigures = RamFigures { tOH: 8, tAA: 27, tON: 14, tOFF: 11, tWP: 10, tH: 2 };

logic! {
    /// It gives the inverse of what was written.
    Ls189 "189": "16 x 4 RAM, inverting, tri-state",
    power [8, 16], io Plain, model small_ram::<true>,
    sections (SmallRam = [2, 3, 1, 15, 14, 13, 4, 6, 10, 12, 5, 7, 9, 11]),
    figures [LS = LS189, S = S189, F = F189],

    also Ls219 "219": "16 x 4 RAM, tri-state", io Plain, model small_ram::<false>,
    figures [LS = LS189, F = F189],
}

fn small_ram<const INVERTS: bool>(
    model: &mut Model,
    figures: &RamFigures,
    SmallRam { cs_n, we_n, a, d, q }: SmallRam,
    (): (),
) {
    // A memory's access time is its maximum with typical parts too.
    let (slowest, pulse) = (figures.tAA.into(), figures.tWP.into());
    let access = Path::both(RECALLED.min_typ_max(figures.tOH.into(), slowest, slowest));
    let enable = Path::both(RECALLED.max(figures.tON.into()));
    let output = TriState { enable, disable: RECALLED.max(figures.tOFF.into()) };
    let limits = [RECALLED.at_least(pulse), RECALLED.at_least(figures.tH.into())];
    let writing = !cs_n & !we_n;
    for (bit, cells) in words(model, &a.bits(), &writing, d, [Path::STEP; 2]).iter().enumerate() {
        let function = inverted_if(INVERTS, choose(&a.bits(), cells));
        let chosen = model.stage(&format!("READ{}", bit + 1), function, access.before_join());
        model.output_stage(q.bit(bit), chosen, (!cs_n & we_n, output));
    }
    let end = Sig::from([cs_n, we_n]).rises().when(writing.clone());
    model.setup_hold(d, end.clone(), limits);
    model.setup_hold(a, end, limits);
    let write = model.stage("WRITE", writing, Path::STEP);
    model.high_width(write, RECALLED.at_least(pulse));
    model.not_modelled("unknown outputs during an access: they keep the last word until it ends");
}
