//! Shift registers with a second register on their parallel side. Bit 0 is the data sheets' A.

use super::figures::*;
use super::shift_registers::{hidden, shifted};
use crate::netlist::{Model, Path, Shared, Sig, Storage};

pins! {
    /// Shifts in `ser` as `srck` rises, and out at `qh`. As `rck` rises a register takes all eight
    /// bits, which it drives on `q` while `g_n` is low.
    OutputShifter { srclr_n: Sig, srck: Sig, ser: Sig, rck: Sig, g_n: Sig, q: Shared<8> }
    -> OutputShifterOut { qh: Sig }
}

logic! {
    Ls595 "595": "8-bit shift register with output register, tri-state",
    power [8, 16], io TriState, model output_shifter,
    sections (OutputShifter = [10, 11, 14, 12, 13, 15, 1, 2, 3, 4, 5, 6, 7, 9]),
    families [LS, F, HC, HCT],
}

fn output_shifter(
    model: &mut Model,
    figures: &Figures,
    pins: OutputShifter,
    out: OutputShifterOut,
) {
    let OutputShifter { srclr_n, srck, ser, rck, g_n, q } = pins;
    let (output, to_q) = (figures.output("/G", "Q"), figures.path("RCK", "Q").before_join());
    let [from_clock, from_clear] = ["SRCK", "/SRCLR"].map(|from| figures.path(from, "QH"));
    let ((stages, share), held) = (hidden(model, out.qh), model.nodes::<8>("HELD"));
    for bit in 0..8 {
        let storage = Storage::new(srck, share(bit, from_clock), shifted(ser, &stages, bit));
        model.flip_flop(stages[bit], storage.clear(!srclr_n, share(bit, from_clear)));
        model.flip_flop(held[bit], Storage::new(rck, to_q, stages[bit]));
        model.output_stage(q.bit(bit), held[bit], (!g_n, output));
    }
    let edge = srck.rises().when(srclr_n);
    figures.on_data(model, ser, &edge);
    figures.on_clock(model, srck, Sig::rises);
    figures.on_low(model, srclr_n, &edge);
    figures.on_clock(model, rck, Sig::rises);
    // From a step after the clock, since the two clocks may be tied together.
    let clocked = model.stage("SHIFTED", srck, Path::STEP);
    model.rule("tsu(SRCK)", figures.limit("tsu", "SRCK", "RCK"), clocked.rises(), rck.rises());
    model.rule("tsu(/SRCLR)", figures.limit("tsu", "/SRCLR", "RCK"), srclr_n.falls(), rck.rises());
}

pins! {
    /// A register takes `d` as `rck` rises, and the shift register follows it while `srload_n` is
    /// low. Shifts in `ser` as `srck` rises, and out at `qh`.
    InputShifter { srclr_n: Sig, srload_n: Sig, srck: Sig, ser: Sig, rck: Sig, d: Sig<8> }
    -> InputShifterOut { qh: Sig }
}

logic! {
    Ls597 "597": "8-bit shift register with input register",
    power [8, 16], io Plain, model input_shifter,
    sections (InputShifter = [10, 13, 11, 14, 12, 15, 1, 2, 3, 4, 5, 6, 7, 9]),
    families [LS, HC, HCT],
}

fn input_shifter(model: &mut Model, figures: &Figures, pins: InputShifter, out: InputShifterOut) {
    let InputShifter { srclr_n, srload_n, srck, ser, rck, d } = pins;
    let ((stages, share), held) = (hidden(model, out.qh), model.nodes::<8>("HELD"));
    let [from_clock, from_load, through, to_zero] =
        ["SRCK", "/SRLOAD", "RCK", "/SRLOAD,/SRCLR"].map(|from| figures.path(from, "QH"));
    for bit in 0..8 {
        model.flip_flop(held[bit], Storage::new(rck, rest(through, from_load), d.bit(bit)));
        let storage = Storage::new(srck, share(bit, from_clock), shifted(ser, &stages, bit))
            .preset(!srload_n & held[bit], share(bit, from_load))
            .clear(!srclr_n | !srload_n & !held[bit], share(bit, to_zero));
        model.flip_flop(stages[bit], storage);
    }
    let edge = srck.rises().when(srclr_n & srload_n);
    figures.on_data(model, d, &rck.rises());
    figures.on_clock(model, rck, Sig::rises);
    figures.on_data(model, ser, &edge);
    figures.on_clock(model, srck, Sig::rises);
    figures.on_low(model, srclr_n, &edge);
    figures.on_low(model, srload_n, &edge);
    model.rule(
        "tsu(RCK)",
        figures.limit("tsu", "RCK", "/SRLOAD"),
        rck.rises(),
        srload_n.rises().when(srclr_n),
    );
    model.not_modelled("/SRCLR's own delay: it spans its own figures and those of /SRLOAD");
}
