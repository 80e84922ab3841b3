//! What tri-state drivers and shared wires make of sets of levels, worked out once.

use std::sync::LazyLock;

use super::latch::{DATA, ENABLE};
use crate::netlist::Level;
use crate::proof::levels::{LevelSet, Way};

/// The levels that an output may reach by going down, and by going up.
pub(super) type Targets = [LevelSet; 2];

pub(super) const STILL: Targets = [LevelSet::NONE; 2];

/// A function of two inputs, for every pair of sets of their levels.
pub(super) struct Table {
    levels: [[LevelSet; 16]; 16],
    /// Where a move of the first input may take the output, by the way of that move.
    targets: [[[Targets; 2]; 16]; 16],
}

impl Table {
    fn new(result: impl Fn(Level, Level) -> LevelSet) -> Self {
        let mut table = Self { levels: Default::default(), targets: Default::default() };
        for (own, other) in
            LevelSet::every().flat_map(|own| LevelSet::every().map(move |it| (own, it)))
        {
            for (from, beside) in own.iter().flat_map(|from| other.iter().map(move |it| (from, it)))
            {
                let old = result(from, beside);
                table.levels[own.index()][other.index()] |= old;
                for way in Way::BOTH {
                    let targets = &mut table.targets[own.index()][other.index()][way as usize];
                    for new in
                        LevelSet::of(from).reaching(way, own).iter().map(|to| result(to, beside))
                    {
                        *targets =
                            Way::BOTH.map(|out| targets[out as usize] | old.reaching(out, new));
                    }
                }
            }
        }
        table
    }

    #[inline]
    pub fn levels(&self, own: LevelSet, other: LevelSet) -> LevelSet {
        self.levels[own.index()][other.index()]
    }

    #[inline]
    pub fn targets(&self, own: LevelSet, way: Way, other: LevelSet) -> Targets {
        self.targets[own.index()][other.index()][way as usize]
    }

    /// Those of a driver, with its data first and with its enable first.
    pub fn of_driver(inverted: [bool; 2]) -> &'static [Self; 2] {
        static TABLES: LazyLock<[[Table; 2]; 4]> = LazyLock::new(|| {
            std::array::from_fn(|kind| {
                let driven = |levels: [Level; 2]| {
                    let [data, enable] =
                        [DATA, ENABLE].map(|input| levels[input] ^ (kind >> input & 1 == 1).into());
                    LevelSet::of(enable.select(data, Level::Z))
                };
                [
                    Table::new(|data, enable| driven([data, enable])),
                    Table::new(|enable, data| driven([data, enable])),
                ]
            })
        });
        &TABLES[usize::from(inverted[DATA]) << DATA | usize::from(inverted[ENABLE]) << ENABLE]
    }

    /// That of two drivers of a wire, which has one of some levels while neither drives it.
    pub fn of_wire(rest: LevelSet) -> &'static Self {
        static TABLES: LazyLock<Vec<Table>> = LazyLock::new(|| {
            let table = |rest| {
                Table::new(|one, other| match (one, other) {
                    (Level::Z, Level::Z) => rest,
                    (Level::Z, level) | (level, Level::Z) => LevelSet::of(level),
                    _ => LevelSet::of(if one == other { one } else { Level::X }),
                })
            };
            LevelSet::every().map(table).collect()
        });
        &TABLES[rest.index()]
    }
}

/// What some drivers of one wire come to, as one.
#[inline]
pub(super) fn joined(drivers: &[LevelSet]) -> LevelSet {
    let (table, mut all) = (Table::of_wire(LevelSet::Z), LevelSet::Z);
    for &own in drivers {
        all = table.levels(all, own);
    }
    all
}
