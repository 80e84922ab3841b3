//! Register files and small RAMs, made of latches.

use super::figures::*;
use super::multiplexers::choose;
use crate::netlist::{Expr, Model, Path, Shared, Sig};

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
    figures [LS = ()],
    scaled [HC, HCT],
}

fn register_file(model: &mut Model, (): &(), pins: RegisterFile, (): ()) {
    let RegisterFile { gw_n, w, d, gr_n, r, q } = pins;
    let output = output!(PS_LS: tPZH 15 35, tPZL 22 40, tPHZ 30 50, tPLZ 16 35);
    let read = ls(23, 40, 25, 45);
    let (from_data, from_write) = (ls(25, 45, 23, 40), ls(26, 45, 28, 50));
    let bits = words(model, &w.bits(), &!gw_n, d, [from_data.less(read), from_write.less(read)]);
    for (bit, cells) in bits.iter().enumerate() {
        let name = format!("READ{}", bit + 1);
        let chosen = model.stage(&name, choose(&r.bits(), cells), read.before_join());
        model.output_stage(q.bit(bit), chosen, (!gr_n, output));
    }
    needs(PS_LS).setup(10.0).hold(15.0).on_data(model, d, &gw_n.rises());
    model.rule("tsu(W)", PS_LS.at_least(15.0), w.changes(), gw_n.falls());
    model.rule("th(W)", PS_LS.at_least(5.0), gw_n.rises(), w.changes());
    // An address that moves within a short write breaks neither of those.
    model.rule("tsu(W,end)", PS_LS.at_least(15.0 + 25.0), w.changes(), gw_n.rises());
    model.low_width(gw_n, PS_LS.at_least(25.0));
    model.low_width(gr_n, PS_LS.at_least(25.0));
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
    let output = on_off(RECALLED.max(figures.tON.into()), RECALLED.max(figures.tOFF.into()));
    let needs = needs(RECALLED).setup(pulse).hold(figures.tH.into()).high(pulse);
    let writing = !cs_n & !we_n;
    for (bit, cells) in words(model, &a.bits(), &writing, d, [Path::STEP; 2]).iter().enumerate() {
        let function = inverted_if(INVERTS, choose(&a.bits(), cells));
        let chosen = model.stage(&format!("READ{}", bit + 1), function, access.before_join());
        model.output_stage(q.bit(bit), chosen, (!cs_n & we_n, output));
    }
    let end = Sig::from([cs_n, we_n]).rises().when(writing.clone());
    needs.on_data(model, d, &end);
    needs.on_data(model, a, &end);
    let write = model.stage("WRITE", writing, Path::STEP);
    needs.on_clock(model, write, Sig::falls);
    model.not_modelled("unknown outputs during an access: they keep the last word until it ends");
}
