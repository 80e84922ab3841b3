//! The inputs of cells, and how a change of a wire reaches them.

use std::hint::select_unpredictable;

use super::ids::CellId;
use super::lanes::{Lanes, Levels};
use crate::netlist::Level;
use crate::units::Time;

/// The bits that a change flips in each lane. There is a word for each level that an input may
/// read an undriven wire as.
#[derive(Clone, Copy)]
pub(super) struct Flips([u64; 4]);

impl Flips {
    #[inline(always)]
    pub const fn between(old: Levels, new: Levels) -> Self {
        // Z is 0b11. An input that reads it as another level sees other bits flip.
        let (plain, floats) = (old.0 ^ new.0, old.undriven().0 ^ new.undriven().0);
        Self([plain ^ (3 * floats), plain ^ (2 * floats), plain ^ floats, plain])
    }

    /// Those of a single wire, in every lane.
    #[inline(always)]
    pub fn of(old: Level, new: Level) -> &'static Self {
        static ALL: [Flips; 16] = {
            let (mut all, mut place) = ([Flips([0; 4]); 16], 0);
            while place < 16 {
                let (old, new) = (Level::from_bits(place >> 2), Level::from_bits(place));
                all[place as usize] = Flips::between(Levels::all(old), Levels::all(new));
                place += 1;
            }
            all
        };
        &ALL[4 * old as usize + new as usize]
    }
}

/// One reader of a wire or bus: a cell or table gate, and its inputs that are on it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fanout {
    /// Both bits of each of those inputs.
    pub mask: u64,
    pub reader: u32,
    /// The level that they read an undriven wire as.
    pub open: Level,
    /// On a bus, the left rotation that takes a lane's bits to those of its input.
    pub rotation: u8,
}

impl Fanout {
    /// The bits of its reader's inputs that a change of its wire flips.
    #[inline(always)]
    pub fn change(&self, flips: &Flips) -> u64 {
        flips.0[self.open as usize] & self.mask
    }

    /// The same for a change of its bus.
    #[inline(always)]
    pub fn change_in_bus(&self, flips: &Flips) -> u64 {
        flips.0[self.open as usize].rotate_left(self.rotation.into()) & self.mask
    }
}

/// A cell's inputs, and where its wires, outputs, arcs and rules begin.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Slot {
    pub inputs: u64,
    /// The inputs at its last evaluation, or before their last change if that is later.
    pub seen: u64,
    pub first_input: u32,
    pub first_output: u32,
    pub first_arc: u32,
    pub first_rule: u32,
}

/// The changes of its inputs that wake a cell.
#[derive(Clone, Copy, Debug)]
pub(super) struct Listening {
    /// The input bits that wake it by going to 0.
    clearing: u64,
    /// The input bits that wake it by going one way, and not the other.
    one_way: u64,
}

impl Listening {
    #[inline(always)]
    pub fn to(inputs: Lanes) -> Self {
        Self { clearing: inputs.mask(), one_way: 0 }
    }

    pub fn to_unknowns(inputs: Lanes) -> Self {
        Self { clearing: inputs.filled(Level::X), one_way: 0 }
    }

    /// A change to or from an unknown level counts as both a rise and a fall.
    #[inline(always)]
    pub fn to_edges(rising: Lanes, falling: Lanes) -> Self {
        let clearing = falling.filled(Level::High) | rising.or(falling).filled(Level::X);
        Self { clearing, one_way: rising.xor(falling).filled(Level::High) }
    }
}

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Reader {
    slot: Slot,
    /// When an input last changed.
    moved: Time,
    listening: Listening,
    awake: bool,
}

impl Reader {
    /// Flips some bits of its inputs. True if that wakes it.
    #[inline(always)]
    fn change(&mut self, change: u64, now: Time) -> bool {
        let Self { slot, moved, listening, awake } = self;
        slot.seen = select_unpredictable(*moved == now, slot.seen, slot.inputs);
        (slot.inputs, *moved) = (slot.inputs ^ change, now);
        change & (slot.inputs & listening.one_way ^ listening.clearing) != 0
            && !std::mem::replace(awake, true)
    }
}

/// Every cell's inputs, and the cells that are to be evaluated at this instant.
#[derive(Debug)]
pub(super) struct Readers {
    readers: Vec<Reader>,
    pub awake: Vec<CellId>,
}

impl Readers {
    pub fn new(slots: impl Iterator<Item = Slot>) -> Self {
        let listening = Listening::to(Lanes::ALL);
        let reader = |slot| Reader { slot, moved: Time::ZERO, listening, awake: false };
        Self { readers: slots.map(reader).collect(), awake: Vec::new() }
    }

    /// Flips some bits of a cell's inputs.
    #[inline(always)]
    pub fn change(&mut self, cell: CellId, change: u64, now: Time) {
        if self.readers[cell.index()].change(change, now) {
            self.awake.push(cell);
        }
    }

    /// Passes a wire's change to the cells on it.
    #[inline(always)]
    pub fn change_all(&mut self, fanouts: &[Fanout], flips: &Flips, now: Time) {
        let (readers, awake) = (&mut self.readers[..], &mut self.awake);
        for fanout in fanouts {
            if readers[fanout.reader as usize].change(fanout.change(flips), now) {
                awake.push(CellId(fanout.reader));
            }
        }
    }

    #[inline(always)]
    pub fn wake(&mut self, cell: CellId) {
        if !std::mem::replace(&mut self.readers[cell.index()].awake, true) {
            self.awake.push(cell);
        }
    }

    /// Takes a cell's changes of this instant, so that it sees each once.
    #[inline(always)]
    pub fn take(&mut self, cell: CellId, now: Time) -> Slot {
        let Reader { slot, moved, awake, .. } = &mut self.readers[cell.index()];
        let seen = select_unpredictable(*moved == now, slot.seen, slot.inputs);
        (slot.seen, *awake) = (slot.inputs, false);
        Slot { seen, ..*slot }
    }

    #[inline(always)]
    pub fn listen(&mut self, cell: CellId, listening: Listening) {
        self.readers[cell.index()].listening = listening;
    }

    pub fn forget_changes(&mut self) {
        self.readers.iter_mut().for_each(|reader| reader.slot.seen = reader.slot.inputs);
    }
}
