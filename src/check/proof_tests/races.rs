//! Races that take a rare circuit to meet. Each is held to its windows with the seed that shows it.

use super::trial::with_trial;

#[track_caller]
fn assert_sound(seed: u64, circuit: &str) {
    let tried = with_trial(circuit, seed, |trial| trial.search(24).map(|it| trial.explain(it)));
    if let Some(breach) = tried.unwrap().expect("a proof") {
        panic!("{breach}");
    }
}

#[test]
fn a_fall_that_is_cancelled_by_an_unknown_level_is_still_a_fall() {
    let parts = "U1 74LS08 1A=A 1B=1 1Y=S; U2 74LS157 /G=0 S=S B1=S A1=B Y1=Y";
    assert_sound(1, &format!("{parts}; set B X; wait 10ns; set A 0; wait 235ns"));
}

#[test]
fn a_pulse_that_is_read_late_makes_room_for_more_edges() {
    let parts = "U4 74HC08 1A=A 1B=1 1Y=B; U8 74LS86 1A=B 1Y=C; U10 74LS08 1A=C 1B=1 1Y=D; \
                 U12 74LS32 1A=D 1Y=E; U14 74LS32 1A=E 1B=A 1Y=Y";
    let steps = "set A 1; wait 250ns; set A 0; wait 35ns; set A 1; wait 10ns; set A 0; wait 20ns";
    assert_sound(1232, &format!("{parts}; {steps}; set A 1"));
}

#[test]
fn a_drams_output_enable_may_end_a_read_before_cas_does() {
    let parts = "U2 74LS08 1A=A 1B=1 1Y=S; U4 74LS157 /G=0 S=S B1=1 A1=A Y1=G; \
                 U6 74F32 1A=S 1Y=B; U8 74F32 1A=B 1Y=C; U10 74LS86 1A=C 1Y=D; \
                 U12 74LS32 1A=D 1B=A 1Y=CAS; U17 4464-20 /RAS=A /CAS=CAS /G=G DQ1=Q";
    assert_sound(3347, &format!("{parts}; wait 20ns; set A 0; wait 370ns; set A 1; wait 45ns"));
}

#[test]
fn a_z80s_holds_follow_the_rise_of_the_boards_clock() {
    let parts = "X1 2500kHz WAVE; U2 74LS04 1A=WAVE 1Y=PHI; HOST Z84C0008 2500kHz board";
    assert_sound(39, &format!("{parts}; out 0000 A0"));
}

#[test]
fn a_late_write_may_fall_in_any_cycle_that_its_window_spans() {
    let parts = "X1 5MHz CLOCK; U1 74LS74 1CLK=CLOCK 1D=1 1Q=WE /1Q=CLEAR /1CLR=CLEAR; \
                 U2 74LS08 1A=RAS 1B=1 1Y=CAS; U3 4464-20 /RAS=RAS /CAS=CAS /WE=WE /G=RAS";
    let cycle = "set RAS 1; wait 140ns; set RAS 0; wait 110ns";
    assert_sound(1, &format!("{parts}; set RAS 1; wait 135ns; {cycle}; {cycle}"));
}

#[test]
fn two_rounds_of_a_loop_that_merge_keep_all_their_edges() {
    let parts = "U4 74LS08 1A=A 1B=1 1Y=B; U6 74HC08 1A=B 1B=1 1Y=C; \
                 U7 74HC74 1CLK=CLOCK 1D=1 /1Q=A /1CLR=C; U11 74LS86 1A=D 1Y=E; \
                 U12 74S74 1CLK=CLOCK 1D=B /1Q=D /1CLR=E";
    let steps = "set CLOCK 0; wait 340ns; set CLOCK 1; wait 100ns; set CLOCK 0; wait 80ns";
    assert_sound(129, &format!("{parts}; {steps}; set CLOCK 1; wait 335ns"));
}
