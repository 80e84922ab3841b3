//! Ripple counters.

use super::figures::*;
use crate::netlist::{Expr, Model, Path, Sig, Source, Standing, Storage};

pins! {
    /// `q` bit 0 turns over as `cka` falls, and bits 1 to 3 count as `ckb` falls. Both `r0` high
    /// clear it. Both `r9` high set it to 9, whatever `r0` is.
    DecadeCounter { cka: Sig, ckb: Sig, r0: Sig<2> = 1, r9: Sig<2> = 1 } -> DecadeCounterOut { q: Sig<4> }
}

pins! {
    /// `q` bit 0 turns over as `cka` falls, and bits 1 to 3 count as `ckb` falls. Both `r0` high
    /// clear it.
    SplitCounter { cka: Sig, ckb: Sig, r0: Sig<2> = 1 } -> SplitCounterOut { q: Sig<4> }
}

pins! {
    /// `q` bit 0 turns over as `cka` falls, and bits 1 to 3 count to five as `ckb` falls.
    /// A high `clr` clears it.
    BiQuinaryCounter { cka: Sig, ckb: Sig, clr: Sig } -> BiQuinaryCounterOut { q: Sig<4> }
}

/// A divider by two beside one by five, six or eight.
#[derive(Clone, Copy)]
struct Split {
    /// The next state of bits 1 to 3.
    next: fn([Sig; 4]) -> [Expr; 3],
    /// From CKA to bit 0, and from CKB to each other bit.
    from_clock: [Path; 4],
    from_clear: Path,
    /// From R9, on the parts that have it.
    from_nine: Path,
    /// The limits of CKA and of the clear.
    cka: Needs,
    ckb: Needs,
}

fn by_five([_, b, c, d]: [Sig; 4]) -> [Expr; 3] {
    [!Expr::STATE & !d, Expr::STATE ^ b, !Expr::STATE & b & c]
}

fn by_six([_, b, c, _]: [Sig; 4]) -> [Expr; 3] {
    [!Expr::STATE & !c, !Expr::STATE & b, Expr::STATE ^ c]
}

fn by_eight([_, b, c, _]: [Sig; 4]) -> [Expr; 3] {
    [!Expr::STATE, Expr::STATE ^ b, Expr::STATE ^ (b & c)]
}

/// The 74LS90, 92 and 93, by how many flip-flops lie between CKB and bits 2 and 3.
const fn ls90(source: Source, next: fn([Sig; 4]) -> [Expr; 3], depths: [usize; 2]) -> Split {
    let by_depth = [
        source.path((10.0, 16.0), (14.0, 21.0)),
        source.path((21.0, 32.0), (23.0, 35.0)),
        source.path((34.0, 51.0), (34.0, 51.0)),
    ];
    let first = source.path((10.0, 16.0), (12.0, 18.0));
    Split {
        next,
        from_clock: [first, by_depth[0], by_depth[depths[0] - 1], by_depth[depths[1] - 1]],
        from_clear: Path::both(source.typ_max(26.0, 40.0)),
        from_nine: path!(source: _ 20 30, _ 26 40),
        cka: needs(source).width(15.0).mhz(32.0).pulse(30.0).recovery(25.0),
        ckb: needs(source).width(30.0).mhz(16.0),
    }
}

logic! {
    Ls90 "90": "Ripple counter, by 2 and by 5",
    power [10, 5], io Plain, model decade,
    sections (DecadeCounter = [14, 1, 2, 3, 6, 7, 12, 9, 8, 11]),
    figures [LS = ls90(PS_LS, by_five, [2, 2])],
    scaled [TTL],
}

logic! {
    Ls92 "92": "Ripple counter, by 2 and by 6",
    power [10, 5], io Plain, model split,
    sections (SplitCounter = [14, 1, 6, 7, 12, 11, 9, 8]),
    figures [LS = ls90(PS_LS, by_six, [1, 2])],
    scaled [TTL],
}

logic! {
    /// The 74C93 has other pins.
    Ls93 "93": "Ripple counter, by 2 and by 8",
    power [10, 5], io Plain, model split,
    sections (SplitCounter = [14, 1, 2, 3, 12, 9, 8, 11]),
    figures [LS = ls90(PS_LS, by_eight, [2, 3])],
    scaled [TTL, HC, HCT],
}

logic! {
    Ls290 "290": "Ripple counter, by 2 and by 5",
    power [7, 14], io Plain, model decade,
    sections (DecadeCounter = [10, 11, 12, 13, 1, 3, 9, 5, 4, 8]),
    figures [LS = ls90(RECALLED, by_five, [2, 2])],
    scaled [TTL],
}

logic! {
    Ls293 "293": "Ripple counter, by 2 and by 8",
    power [7, 14], io Plain, model split,
    sections (SplitCounter = [10, 11, 12, 13, 9, 5, 4, 8]),
    figures [LS = ls90(RECALLED, by_eight, [2, 3])],
    scaled [TTL],
}

logic! {
    Ls390 "390": "Dual ripple counter, by 2 and by 5",
    power [8, 16], io Plain, model bi_quinary,
    sections (BiQuinaryCounter = [1, 4, 2, 3, 5, 6, 7] | [15, 12, 14, 13, 11, 10, 9]),
    figures [LS = Split {
        next: by_five,
        from_clock: [ls(12, 20, 13, 20), ls(13, 21, 14, 21), ls(24, 39, 26, 39), ls(13, 21, 14, 21)],
        from_clear: ls(24, 39, 24, 39),
        from_nine: Path::STEP,
        cka: needs(PS_LS).width(20.0).pulse(20.0).recovery(25.0),
        ckb: needs(PS_LS).width(40.0),
    }],
    scaled [TTL, HC, HCT],
}

impl Split {
    /// Every bit takes its own delay from the clock's pin, so that a clear cannot ripple on.
    fn add(&self, model: &mut Model, clocks: [Sig; 2], q: Sig<4>, clr: Sig, nine: Option<Sig>) {
        let [b, c, d] = (self.next)(q.bits());
        for (bit, next) in [!Expr::STATE, b, c, d].into_iter().enumerate() {
            let storage = Storage::new(!clocks[bit.min(1)], self.from_clock[bit], next);
            let storage = match (nine, bit) {
                (None, _) => storage.clear(clr, self.from_clear),
                (Some(nine), 0 | 3) => {
                    storage.preset(nine, self.from_nine).clear(clr & !nine, self.from_clear)
                }
                (Some(nine), _) => storage.clear(clr | nine, self.from_clear),
            };
            model.flip_flop(q.bit(bit), storage);
        }
        let resets = || [clr].into_iter().chain(nine);
        let edge = Sig::from(clocks).falls().when(!Expr::any(resets()));
        self.cka.on_clock(model, clocks[0], Sig::falls);
        self.ckb.on_clock(model, clocks[1], Sig::falls);
        for reset in resets() {
            self.cka.on_high(model, reset, &edge);
        }
        model.not_modelled("the current of a bipolar part's clocks, which is up to eight loads");
    }
}

fn decade(model: &mut Model, figures: &Split, pins: DecadeCounter, out: DecadeCounterOut) {
    let clr = model.stage("R0", Expr::all(pins.r0.bits()), Path::STEP);
    let nine = model.stage("R9", Expr::all(pins.r9.bits()), Path::STEP);
    figures.add(model, [pins.cka, pins.ckb], out.q, clr, Some(nine));
}

fn split(model: &mut Model, figures: &Split, pins: SplitCounter, out: SplitCounterOut) {
    let clr = model.stage("R0", Expr::all(pins.r0.bits()), Path::STEP);
    figures.add(model, [pins.cka, pins.ckb], out.q, clr, None);
}

fn bi_quinary(
    model: &mut Model,
    figures: &Split,
    pins: BiQuinaryCounter,
    out: BiQuinaryCounterOut,
) {
    figures.add(model, [pins.cka, pins.ckb], out.q, pins.clr, None);
}

pins! {
    /// Counts as `clk` falls, one stage after another. A high `clr` clears it.
    RippleCounter { clk: Sig, clr: Sig } -> RippleCounterOut { q: Sig<4> }
}

/// The sources give QA and QD, and the stages between are spaced evenly.
const THIRDS: Source = Source::new("QD less QA, in thirds", Standing::Derived);

columns! {
    /// `qa` is from the clock to QA, and `stage` from each output to the next.
    Rippling { qa: Path, stage: Path, clear: Path, needs: Needs }
}

const LS393: Rippling = Rippling {
    qa: ls(12, 20, 13, 20),
    stage: third(27.0, 40.0),
    clear: ls(24, 39, 24, 39),
    needs: needs(PS_LS).width(20.0).pulse(20.0).recovery(25.0),
};

/// One stage, by how much later QD is than QA.
const fn third(typ: f64, max: f64) -> Path {
    Path::both(THIRDS.typ_max(typ / 3.0, max / 3.0))
}

logic! {
    Ls393 "393": "Dual 4-bit ripple counter",
    power [7, 14], io Plain, model ripple_counter,
    sections (RippleCounter = [1, 2, 3, 4, 5, 6] | [13, 12, 11, 10, 9, 8]),
    figures [LS = LS393],
    table [
              (qa,             stage),
        HC  = (path!(_ 15 30), third(32.0 - 15.0, 72.0 - 30.0)),
        HCT = (path!(_ 15 31), third(33.0 - 15.0, 70.0 - 31.0)),
    ],
    scaled [TTL, F],
}

fn ripple_counter(
    model: &mut Model,
    &Rippling { qa, stage, clear, needs }: &Rippling,
    RippleCounter { clk, clr }: RippleCounter,
    out: RippleCounterOut,
) {
    let (mut clock, mut path) = (clk, qa);
    for q in out.q.bits() {
        model.flip_flop(q, Storage::new(!clock, path, !Expr::STATE).clear(clr, clear));
        (clock, path) = (q, stage);
    }
    needs.on_clock(model, clk, Sig::falls);
    needs.on_high(model, clr, &clk.falls().when(!clr));
    model.not_modelled("a clear that ends before the outputs fall: here they then ripple on");
}
