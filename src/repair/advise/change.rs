//! The changes that an engineer would try, and a cure made of some.

use crate::repair::Candidate;

/// What is done to the board, the least trouble first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Kind {
    Trimmer,
    /// Another speed grade of a memory or a peripheral.
    Grade,
    /// Another family of the 74 series.
    Family,
    /// Another resistor or capacitor.
    Value,
    Pull,
    /// Another number of the 74 series with the same pins, such as a gate with Schmitt inputs.
    StandIn,
    Cpu,
    Series,
    Buffer,
    Clock,
}

/// One value for one setting, or for several like ones.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Change {
    pub kind: Kind,
    /// Packages, groups, pins, nets or settings, as `--set` takes them.
    pub places: Vec<String>,
    /// What is there now, if it replaces anything.
    pub was: Option<String>,
    pub value: String,
    /// For a trimmer, the least and most percentage that do as well.
    pub window: Option<[u32; 2]>,
}

impl Change {
    /// The names of its settings.
    pub fn names(&self) -> impl Iterator<Item = String> {
        let field = match self.kind {
            Kind::Pull => ".pull",
            Kind::Series => ".series",
            Kind::Buffer => ".buffer",
            _ => "",
        };
        self.places.iter().map(move |place| format!("{place}{field}"))
    }

    /// Where a chip of the 74 series comes among those that would do as well.
    pub(super) fn rarity(&self) -> usize {
        super::parts::rarity(&self.value, self.was.as_deref())
    }

    pub(super) fn clashes_with(&self, other: &Self) -> bool {
        self.names().any(|name| other.names().any(|other| other == name))
    }
}

/// A change with the values that are worth trying for it, the likeliest first.
#[derive(Clone, Debug)]
pub(super) struct Remedy {
    pub kind: Kind,
    pub places: Vec<String>,
    pub was: Option<String>,
    pub values: Vec<String>,
    /// How much the evidence says for it, up to about 1.
    pub promise: f64,
}

impl Remedy {
    pub fn with(&self, value: &str) -> Change {
        let Self { kind, places, was, .. } = self.clone();
        Change { kind, places, was, value: value.to_owned(), window: None }
    }
}

/// Changes that are made together.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Cure {
    pub changes: Vec<Change>,
}

impl Cure {
    /// With one more change, which takes the place of any to the same settings.
    pub(super) fn and(&self, change: Change) -> Self {
        let mut changes = self.changes.clone();
        changes.retain(|earlier| earlier.names().ne(change.names()));
        changes.push(change);
        Self { changes }
    }

    pub fn slows_the_clock(&self) -> bool {
        self.changes.iter().any(|change| change.kind == Kind::Clock)
    }

    pub fn candidate(&self) -> Candidate {
        let edits = self.changes.iter().flat_map(|change| {
            let cost = f64::from(change.kind as u8 + 1) + change.rarity() as f64 / 4.0;
            change.names().map(move |name| Candidate::new(&name, &change.value, cost))
        });
        edits.fold(Candidate::default(), |all, edit| all.and(&edit))
    }

    /// The order of advice: the fewest and cheapest changes first, and a slower clock last.
    pub(super) fn trouble(&self) -> (bool, usize, u64) {
        let candidate = self.candidate();
        (self.slows_the_clock(), candidate.edits.len(), candidate.cost as u64)
    }
}
