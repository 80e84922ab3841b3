//! What a host puts on the lines that its CPU's sheet, or its scenario, leaves free.

use crate::bench::devices::cores::Request;
use crate::bench::devices::{Harness, Junk};
use crate::netlist::Level;
use crate::sim::Edge;

impl Harness {
    /// Bits that a program chooses, and may hold for as long as it likes.
    pub(super) fn held_junk(&mut self) -> u64 {
        match self.junk {
            Junk::Low => 0,
            Junk::High => u64::MAX,
            Junk::Changing | Junk::None => self.random.next(),
        }
    }

    /// Bits between the hold time of one value and the valid time of the next. A kind CPU has none.
    pub(super) fn brief_junk(&mut self) -> Option<u64> {
        (self.junk != Junk::None).then(|| self.held_junk())
    }

    /// When a line moves to `level`, which it does once, at either end of its window.
    pub(super) fn moves_once(&mut self, level: Level, [early, late]: [Edge; 2]) -> Edge {
        let [edge, other] = if self.moves_early(level) { [early, late] } else { [late, early] };
        self.simulation.or_else(edge, other)
    }

    /// For a line that moves to `level` only once: whether it does so at the start of its window.
    pub(super) fn moves_early(&mut self, level: Level) -> bool {
        match self.junk {
            Junk::Low => level == Level::Low,
            Junk::High => level == Level::High,
            Junk::Changing => self.random.flip(),
            Junk::None => false,
        }
    }
}

/// What the host's own program does while a scenario waits.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Idling {
    RunningOn,
    Halted,
    Looping,
}

impl Junk {
    fn idling(self) -> Idling {
        match self {
            Self::Changing | Self::None => Idling::RunningOn,
            Self::Low => Idling::Halted,
            Self::High => Idling::Looping,
        }
    }
}

/// A Z80 or 8085 starts at 0, so a board has code or nothing there. Elsewhere an idle fetch might
/// hit a register.
const ROM_BYTES: u16 = 0x1000;
/// The length of a jump to itself.
const LOOP_BYTES: u16 = 3;
/// Odd, so that 256 steps give every low byte, and near 256 ÷ 1.618, so that a few spread evenly.
const ACKNOWLEDGE_STEP: u8 = 0x9D;

/// The host's own program, as far as it shows on the bus between a scenario's cycles.
#[derive(Clone, Default)]
pub(crate) struct Firmware {
    /// The address of the next acknowledge, if a scenario has chosen it.
    pub interrupted_at: Option<u16>,
    /// The same for the next cycle with VMA low, or for the high byte of the next refresh.
    pub empty_at: Option<u16>,
    /// The next write has VMA low, as the last cycle of a 6800's TST has.
    pub writes_without_vma: bool,
    /// The scenario gives only the low byte of each port.
    pub has_short_ports: bool,
    /// The cycle that is under way, if it is an instruction core's. Nothing in it is then junk.
    pub request: Option<Request>,
    idle_cycles: u16,
    acknowledges: u8,
}

impl Firmware {
    pub(super) fn halts(&self, junk: Junk) -> bool {
        self.request.map_or(junk.idling() == Idling::Halted, |request| request.is_halted)
    }

    /// The address of the next idle fetch of a CPU that starts at 0.
    pub(super) fn low_fetch(&mut self, junk: Junk) -> u16 {
        self.idle_cycles = (self.idle_cycles + 1) % (ROM_BYTES * LOOP_BYTES);
        match junk.idling() {
            Idling::RunningOn => self.idle_cycles % ROM_BYTES,
            Idling::Halted => 0,
            Idling::Looping => ROM_BYTES - LOOP_BYTES + self.idle_cycles % LOOP_BYTES,
        }
    }

    /// The address of the next idle read of a 6502 or 6809, and whether it is an opcode's. It stays
    /// beside the vectors, where no board has a register, and so refreshes no DRAM by luck.
    pub(super) fn high_read(&mut self, junk: Junk) -> (u16, bool) {
        const LOOP: u16 = 0xFFF0;
        self.idle_cycles = (self.idle_cycles + 1) % LOOP_BYTES;
        match junk {
            Junk::Low => (LOOP + self.idle_cycles, self.idle_cycles == 0),
            _ => (0xFFFF, false),
        }
    }

    /// The program counter in an acknowledge. An interrupt can come anywhere.
    pub(super) fn acknowledged_at(&mut self, harness: &mut Harness) -> u16 {
        let (count, junk) = (self.acknowledges, harness.held_junk() as u16);
        self.acknowledges = count.wrapping_add(1);
        self.interrupted_at.take().unwrap_or(match (harness.junk, count) {
            (Junk::Low | Junk::High, _) => junk,
            (_, 0) => 0x0000,
            (_, 1) => 0xFFFF,
            _ => junk & 0xFF00 | u16::from(count.wrapping_mul(ACKNOWLEDGE_STEP)),
        })
    }

    /// A Z80 puts A or B above a port's number.
    pub(super) fn port(&self, harness: &mut Harness, port: u16) -> u16 {
        if self.has_short_ports { harness.held_junk() as u16 & 0xFF00 | port } else { port }
    }
}

#[cfg(test)]
mod tests {
    use crate::bench::devices::Junk;
    use crate::bench::{Bench, Circumstances, Expect, RunOptions};
    use crate::netlist::{Corner, Level};
    use crate::units::Time;

    /// What some steps return on a Z80's bus, each of several times.
    fn seen(junk: Junk, times: usize, step: impl Fn(&mut Bench) -> u16) -> Vec<u16> {
        let (assembly, mut all) = (crate::boards::eg3014().setup().assembly().unwrap(), Vec::new());
        let steps = |bench: &mut Bench| all.extend((0..times).map(|_| step(bench)));
        let options = RunOptions {
            circumstances: Circumstances { junk, ..Default::default() },
            ..RunOptions::new(Corner::Typ, 0)
        };
        assembly.perform("junk", steps, options, &mut ()).unwrap();
        all
    }

    fn address(bench: &mut Bench) -> u16 {
        let is_high = |line| bench.level(&format!("HOST.A{line}")) == Level::High;
        (0..16).map(is_high).rev().fold(0, |word, bit| word << 1 | u16::from(bit))
    }

    #[test]
    fn a_refresh_counts_on_seven_lines_and_holds_the_eighth() {
        let refresh = |bench: &mut Bench| {
            bench.idle(1);
            address(bench)
        };
        for (junk, mask, held) in
            [(Junk::Changing, 0x80, 0), (Junk::Low, 0xFF80, 0), (Junk::High, 0xFF80, 0xFF80)]
        {
            let all = seen(junk, 130, refresh);
            assert!(all.iter().all(|address| address & mask == held), "{junk:?}");
            assert!((0..128).all(|row| all.iter().any(|address| address & 0x7F == row)));
        }
    }

    #[test]
    fn only_a_port_of_two_digits_has_junk_above_it() {
        for (line, expected) in [("out 10 00", 0xFF10), ("out 0010 00", 0x0010)] {
            let output = |bench: &mut Bench| {
                bench.script(line);
                address(bench)
            };
            assert_eq!(seen(Junk::High, 1, output), [expected]);
        }
    }

    #[test]
    fn acknowledges_come_from_both_ends_of_memory() {
        let acknowledge = |bench: &mut Bench| {
            let capture =
                bench.capture(&["HOST.A0", "HOST.A7"], |bench| bench.acknowledge(Expect::Silence));
            // Its last two states of 564 ns are the refresh.
            let at = bench.now() - Time::ns(1500.0);
            let line = |name| capture.value_before(name, at).unwrap() as u16;
            line("HOST.A7") << 7 | line("HOST.A0")
        };
        assert_eq!(seen(Junk::Changing, 2, acknowledge), [0x00, 0x81]);
        assert_eq!(seen(Junk::High, 1, acknowledge), [0x81]);
    }
}
