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
    figures [LS = ()],
    scaled [F, HC, HCT],
}

fn output_shifter(model: &mut Model, (): &(), pins: OutputShifter, out: OutputShifterOut) {
    let OutputShifter { srclr_n, srck, ser, rck, g_n, q } = pins;
    let output = output!(PS_LS: tPZH 20 30, tPZL 25 38, tPHZ 20 30, tPLZ 25 38);
    let ((stages, share), held) = (hidden(model, out.qh), model.nodes::<8>("HELD"));
    for bit in 0..8 {
        let storage =
            Storage::new(srck, share(bit, ls(12, 18, 17, 25)), shifted(ser, &stages, bit));
        model.flip_flop(stages[bit], storage.clear(!srclr_n, share(bit, ls(24, 35, 24, 35))));
        model
            .flip_flop(held[bit], Storage::new(rck, ls(12, 18, 24, 35).before_join(), stages[bit]));
        model.output_stage(q.bit(bit), held[bit], (!g_n, output));
    }
    let shifter =
        needs(RECALLED).hold(0.0).then(PS_LS).setup(20.0).width(25.0).pulse(20.0).recovery(20.0);
    let edge = srck.rises().when(srclr_n);
    shifter.on_data(model, ser, &edge);
    shifter.on_clock(model, srck, Sig::rises);
    shifter.on_low(model, srclr_n, &edge);
    needs(PS_LS).width(20.0).on_clock(model, rck, Sig::rises);
    // From a step after the clock, since the two clocks may be tied together.
    let clocked = model.stage("SHIFTED", srck, Path::STEP);
    model.rule("tsu(SRCK)", PS_LS.at_least(40.0), clocked.rises(), rck.rises());
    model.rule("tsu(/SRCLR)", PS_LS.at_least(40.0), srclr_n.falls(), rck.rises());
    model.not_modelled("the smaller drive of QH");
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
    figures [LS = ()],
    scaled [HC, HCT],
}

fn input_shifter(model: &mut Model, (): &(), pins: InputShifter, out: InputShifterOut) {
    let InputShifter { srclr_n, srload_n, srck, ser, rck, d } = pins;
    let ((stages, share), held) = (hidden(model, out.qh), model.nodes::<8>("HELD"));
    let (from_load, through) = (ls(38, 57, 29, 44), ls(41, 60, 32, 48));
    let to_zero = Path::both(from_load.fall.or(PS_LS.typ_max(24.0, 36.0)));
    for bit in 0..8 {
        model.flip_flop(held[bit], Storage::new(rck, through.less(from_load), d.bit(bit)));
        let storage =
            Storage::new(srck, share(bit, ls(15, 23, 20, 30)), shifted(ser, &stages, bit))
                .preset(!srload_n & held[bit], share(bit, from_load))
                .clear(!srclr_n | !srload_n & !held[bit], share(bit, to_zero));
        model.flip_flop(stages[bit], storage);
    }
    let needs = needs(RECALLED).hold(0.0).then(PS_LS).setup(20.0);
    let edge = srck.rises().when(srclr_n & srload_n);
    needs.on_data(model, d, &rck.rises());
    needs.high(20.0).on_clock(model, rck, Sig::rises);
    needs.on_data(model, ser, &edge);
    needs.high(15.0).low(35.0).on_clock(model, srck, Sig::rises);
    needs.pulse(20.0).recovery(25.0).on_low(model, srclr_n, &edge);
    needs.pulse(40.0).recovery(30.0).on_low(model, srload_n, &edge);
    model.rule("tsu(RCK)", PS_LS.at_least(40.0), rck.rises(), srload_n.rises().when(srclr_n));
    model.not_modelled("/SRCLR's own delay: it spans its own figures and those of /SRLOAD");
}
