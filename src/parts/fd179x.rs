//! Western Digital's floppy disk controllers, as one Rust model. Both have an inverted data
//! bus, and see the disk only through their pins.

mod commands;
mod controller;
mod reader;
mod recording;
mod writer;

use crate::netlist::{
    Family, Grade, HIGH, Limit, MakeSocket, Model, Path, Shared, Sig, Source, Standing, TriState,
};
use controller::{Chip, Controller};

pins! {
    /// With `xtds_n` low it takes separated pulses on `fdclock` and `fddata`, either way round.
    /// With it high it separates those on `fddata` itself. `drq` and `intrq` are open drains.
    SingleDensity {
        we_n: Sig, cs_n: Sig, re_n: Sig, a: Sig<2>, dal_n: Shared<8>, mr_n: Sig, clk: Sig,
        drq: Shared, intrq: Shared, test_n: Sig, hlt: Sig, ready: Sig,
        tr00_n: Sig, ip_n: Sig, wprt_n: Sig,
        xtds_n: Sig, fdclock: Sig, fddata: Sig, wf_n: Sig, dint_n: Sig, three_pm_n: Sig,
    }
    -> SingleDensityOut { step: Sig, dirc: Sig, hld: Sig, tg43: Sig, wg: Sig, wd: Sig }
}

pins! {
    /// Each edge of `rclk` ends a window, in which `raw_read_n` has fallen or has not. `vfoe_n` is
    /// pulled low while it reads, and is the write fault input while it writes.
    DoubleDensity {
        we_n: Sig, cs_n: Sig, re_n: Sig, a: Sig<2>, dal_n: Shared<8>, mr_n: Sig, clk: Sig,
        drq: Shared, intrq: Shared, test_n: Sig, hlt: Sig, ready: Sig,
        tr00_n: Sig, ip_n: Sig, wprt_n: Sig,
        dden_n: Sig, rclk: Sig, raw_read_n: Sig, vfoe_n: Shared,
    }
    -> DoubleDensityOut {
        step: Sig, dirc: Sig, hld: Sig, tg43: Sig, wg: Sig, wd: Sig, early: Sig, late: Sig, rg: Sig,
    }
}

const FD1771: Source = Source::new("FD1771, by way of an emulator", Standing::SecondHand);
const FD179X_01: Source = Source::new("Western Digital FD179X-01", Standing::DataSheet);
const FD179X_02: Source = Source::new("FD179X-02, transcribed", Standing::SecondHand);
const MOS: Family = Family::mos(0.01, (1.6, 0.1));

struct Figures {
    source: Source,
    /// Of the address and /CS, to /RE and to /WE.
    read_setup: f64,
    write_setup: f64,
    read_width: f64,
    access: f64,
    data_hold: f64,
    reset_us: f64,
}

part! {
    Fd1771: "Floppy disk controller, single density",
    power [1 "VBB", 20 "GND", 21 "VCC", 40 "VDD"],
    sections (SingleDensity = [
        2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 19, 24, 38, 39, 22, 23, 32, 34, 35, 36,
        25, 26, 27, 33, 37, 18,
        15, 16, 28, 29, 30, 31,
    ]),
    grades grades! { Figures:
        [name        family source    read_setup write_setup read_width access data_hold reset_us]
        ["FD1771"    MOS    FD1771         100.0       100.0      500.0  450.0     150.0     10.0]
    },
    model fd1771,
}

part! {
    Fd1791: "Floppy disk controller, single and double density",
    power [20 "GND", 21 "VCC", 40 "VDD"],
    sections (DoubleDensity = [
        2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 19, 24, 38, 39, 22, 23, 32, 34, 35, 36,
        37, 26, 27, 33,
        15, 16, 28, 29, 30, 31, 17, 18, 25,
    ]),
    grades grades! { Figures:
        [name        family source    read_setup write_setup read_width access data_hold reset_us]
        ["FD1791-01" MOS    FD179X_01        0.0        50.0      400.0  300.0      40.0     50.0]
        ["FD1791-02" MOS    FD179X_02       50.0        50.0      400.0  350.0      70.0     50.0]
    },
    model fd1791,
}

/// Either chip's pins, by what they do.
struct Core {
    /// /WE, /CS and /RE.
    strobes_n: [Sig; 3],
    a: Sig<2>,
    dal_n: Shared<8>,
    mr_n: Sig,
    clk: Sig,
    test_n: Sig,
    /// FDCLOCK and FDDATA, or RCLK and /RAW READ.
    read: [Sig; 2],
    /// /XTDS or /DDEN, then HLT, READY, /TR00, /IP, /WPRT, /WF and /DINT.
    levels: [Sig; 8],
    /// STEP, DIRC, HLD, TG43, WG, WD, EARLY, LATE and RG.
    outputs: [Sig; 9],
    /// DRQ, INTRQ and /VFOE.
    open_drains: [Shared; 3],
}

fn fd1771(model: &mut Model, figures: &Figures, pins: SingleDensity, out: SingleDensityOut) {
    let SingleDensity { a, dal_n, mr_n, clk, test_n, hlt, ready, tr00_n, ip_n, wprt_n, .. } = pins;
    let [early, late, rg, vfoe_n] = ["EARLY", "LATE", "RG", "/VFOE"].map(|name| model.node(name));
    let core = Core {
        strobes_n: [pins.we_n, pins.cs_n, pins.re_n],
        a,
        dal_n,
        mr_n,
        clk,
        test_n,
        read: [pins.fdclock, pins.fddata],
        levels: [pins.xtds_n, hlt, ready, tr00_n, ip_n, wprt_n, pins.wf_n, pins.dint_n],
        outputs: [out.step, out.dirc, out.hld, out.tg43, out.wg, out.wd, early, late, rg],
        open_drains: [pins.drq, pins.intrq, Shared(vfoe_n)],
    };
    core.build(model, figures, |_| Ok(Box::new(Controller::new(Chip::Fd1771))));
    model.only_when_tied(pins.three_pm_n, HIGH);
    model.not_modelled("three-phase stepping, and the widths of the pulses that it reads");
}

fn fd1791(model: &mut Model, figures: &Figures, pins: DoubleDensity, out: DoubleDensityOut) {
    let DoubleDensity { a, dal_n, mr_n, clk, test_n, hlt, ready, tr00_n, ip_n, wprt_n, .. } = pins;
    let DoubleDensityOut { step, dirc, hld, tg43, wg, wd, early, late, rg } = out;
    let core = Core {
        strobes_n: [pins.we_n, pins.cs_n, pins.re_n],
        a,
        dal_n,
        mr_n,
        clk,
        test_n,
        read: [pins.rclk, pins.raw_read_n],
        levels: [pins.dden_n, hlt, ready, tr00_n, ip_n, wprt_n, *pins.vfoe_n, HIGH],
        outputs: [step, dirc, hld, tg43, wg, wd, early, late, rg],
        open_drains: [pins.drq, pins.intrq, pins.vfoe_n],
    };
    core.build(model, figures, |_| Ok(Box::new(Controller::new(Chip::Fd1791))));
    let (raw_read_n, width) = (pins.raw_read_n, FD179X_02.at_least(100.0));
    model.rule("tPW", width, raw_read_n.falls(), raw_read_n.rises());
    model.not_modelled("a wide read pulse that spans two windows, and precompensation in FM");
    model.not_modelled("RG in a preamble: it rises at the address mark");
}

impl Core {
    fn build(&self, model: &mut Model, figures: &Figures, make: MakeSocket) {
        let Self { strobes_n: [we_n, cs_n, re_n], a, dal_n, mr_n, clk, .. } = *self;
        // These gates keep the busy lines from waking the model while it has no use for them.
        let [timing, listening] = ["TIMING", "LISTENING"].map(|name| model.node(name));
        let strobed = || !cs_n & !(re_n & we_n);
        let gated = [
            ("READING", !cs_n & !re_n),
            ("WRITING", !cs_n & !we_n),
            ("REGISTER0", a.bit(0) & strobed()),
            ("REGISTER1", a.bit(1) & strobed()),
            ("TICK", clk & timing),
            ("READ_CLOCK", self.read[0] & listening),
            ("READ_DATA", self.read[1] & listening),
        ]
        .map(|(name, function)| model.stage(name, function, Path::STEP));
        let shown: [Sig; 8] = std::array::from_fn(|bit| model.node(&format!("OUT{bit}")));
        let inputs = [&gated[..], &[mr_n], &self.levels, &(*dal_n).bits()].concat();
        let outputs = [&self.outputs[..], &[timing, listening], &shown].concat();
        model.socket(&inputs, (&outputs, &self.open_drains), &[], make);

        let source = figures.source;
        let (enable, disable) = (source.max(figures.access), source.min_max(50.0, 150.0));
        for (pin, bit) in dal_n.bits().into_iter().zip(shown) {
            let driver = TriState { enable: Path::both(enable), disable };
            model.output_stage(pin, bit, (!cs_n & !re_n, driver));
        }

        let least = |ns: f64| -> Limit { source.at_least(ns) };
        let select: Sig<3> = a.concat(cs_n);
        let widths = [figures.read_width, 350.0];
        for (n, (name, strobe_n)) in [("RE", re_n), ("WE", we_n)].into_iter().enumerate() {
            let [start, end] = [strobe_n.falls(), strobe_n.rises()].map(|edge| edge.when(!cs_n));
            let setup = least([figures.read_setup, figures.write_setup][n]);
            model.rule(&format!("tSET({name})"), setup, select.changes(), start.clone());
            model.rule(&format!("tHLD({name})"), least(10.0), end.clone(), select.changes());
            model.rule(&format!("t{name}"), least(widths[n]), start, end);
        }
        let written = || we_n.rises().when(!cs_n);
        model.rule("tDS", least(250.0), dal_n.changes(), written());
        model.rule("tDH", least(figures.data_hold), written(), dal_n.changes());
        model.rule("tMR", least(1e3 * figures.reset_us), mr_n.falls(), mr_n.rises());
        // 2 MHz, within 1%.
        model.period(clk.rises(), least(495.0));

        model.only_when_tied(self.test_n, HIGH);
        model.not_modelled("a clock that changes during a command: each times it as it begins");
        model.not_modelled("the delays of its outputs and of the status after a command");
        model.not_modelled("the least widths of index pulses and write faults");
    }
}
