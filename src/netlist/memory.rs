//! ROMs and static RAMs as data. Both are read through the same kind of port.

use super::arc::{ArcKind, DelayArc, Sense, Transition};
use super::figure::{Delay, Limit};
use super::port::{Literal, NodeId};
use super::rule::rule_table;

/// The widest word that a memory may have.
pub(crate) const MOST_WORD_BITS: usize = u32::BITS as usize;

/// What a control pin is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Needed for a read and for a write.
    Select,
    /// Needed for a read.
    Output,
    /// Reads while it is true, and writes while it is false.
    Write,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Control {
    /// True when it allows a read.
    pub pin: Literal,
    pub role: Role,
    pub access: Delay,
    /// How long the outputs stay off after it becomes true.
    pub lead: Option<Delay>,
    /// How long the word stays valid after it becomes false.
    pub linger: Option<Delay>,
    /// Without one, the outputs stay on while it is false, and are unknown.
    pub disable: Option<Delay>,
}

/// The outputs are unknown from any change until the latest of the access times has passed.
#[derive(Clone, Debug)]
pub(crate) struct ReadPort {
    pub controls: Vec<Control>,
    pub address: Vec<NodeId>,
    pub data: Vec<NodeId>,
    pub access: Delay,
    /// How long the old word outlasts its address.
    pub hold: Option<Delay>,
}

/// Where the delays from the address, or from one control, lie among a port's arcs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ArcPlaces {
    pub access: usize,
    /// The hold or the lead: the time before the outputs begin to change.
    pub quiet: Option<usize>,
    pub disable: Option<usize>,
    pub linger: Option<usize>,
}

impl ReadPort {
    /// The controls, then the address.
    pub fn inputs(&self) -> Vec<NodeId> {
        self.controls.iter().map(|control| control.pin.node).chain(self.address.clone()).collect()
    }

    /// The arcs, with the places of the address's and then of each control's.
    pub fn arcs(&self) -> (Vec<DelayArc>, Vec<ArcPlaces>) {
        use ArcKind::{Access, Disable, Hold};
        let mut arcs = Vec::new();
        let mut add = |kind, (from, sense), symbol, delay| {
            let arc = DelayArc::new(kind, [from, self.data[0]], symbol, delay).on(sense);
            arcs.push(if kind == Disable { arc.giving(Transition::Off) } else { arc });
            arcs.len() - 1
        };
        let address = (self.address[0], Sense::Any);
        let mut places = vec![ArcPlaces {
            access: add(Access, address, "tACC", self.access),
            quiet: self.hold.map(|delay| add(Hold, address, "tOH", delay)),
            disable: None,
            linger: None,
        }];
        for control in &self.controls {
            let [access, lead, disable] = match (control.role, control.lead) {
                (Role::Select, _) => ["tCE", "tCLZ", "tCHZ"],
                (Role::Output, _) => ["tOE", "tOLZ", "tOFF"],
                (Role::Write, Some(_)) => ["tOW", "tOW", "tWHZ"],
                (Role::Write, None) => ["tACC", "", "tWHZ"],
            };
            let [on, off] = [true, false].map(|to| (control.pin.node, control.pin.turning(to)));
            places.push(ArcPlaces {
                access: add(Access, on, access, control.access),
                quiet: control.lead.map(|delay| add(Hold, on, lead, delay)),
                disable: control.disable.map(|delay| add(Disable, off, disable, delay)),
                linger: control.linger.map(|delay| add(Hold, off, "tOH", delay)),
            });
        }
        (arcs, places)
    }

    /// The nodes of the controls that have one of these roles.
    pub fn nodes(&self, roles: &[Role]) -> Vec<NodeId> {
        let controls = self.controls.iter().filter(|control| roles.contains(&control.role));
        controls.map(|control| control.pin.node).collect()
    }

    /// How many bytes of an image each word takes.
    fn word_size(&self) -> usize {
        self.data.len().div_ceil(8)
    }

    /// How many bytes of an image it holds, as a ROM.
    pub fn image_size(&self) -> usize {
        self.word_size() << self.address.len()
    }

    /// A word of a ROM's image, whose low byte comes first. What lies beyond the image is erased.
    pub fn word(&self, image: &[u8], address: usize) -> u32 {
        let places = address * self.word_size()..(address + 1) * self.word_size();
        let bytes = places.map(|place| image.get(place).copied().unwrap_or(0xFF));
        let word = bytes.rfold(0, |word, byte| word << 8 | u32::from(byte));
        word & u32::MAX >> (MOST_WORD_BITS - self.data.len())
    }

    /// Every word of a ROM's image.
    pub fn words(&self, image: &[u8]) -> impl Iterator<Item = u32> {
        (0..1 << self.address.len()).map(|address| self.word(image, address))
    }

    /// What must all be true for the outputs to be on.
    pub fn enables(&self) -> impl Iterator<Item = Literal> {
        self.controls.iter().filter(|control| control.disable.is_some()).map(|control| control.pin)
    }

    /// What must all be true for a write.
    pub fn write_strobes(&self) -> impl Iterator<Item = Literal> {
        self.controls.iter().filter_map(|&Control { pin, role, .. }| match role {
            Role::Select => Some(pin),
            Role::Output => None,
            Role::Write => Some(Literal { inverted: !pin.inverted, ..pin }),
        })
    }
}

/// A static RAM. A write lasts while it is selected and its write pin is active.
#[derive(Clone, Debug)]
pub(crate) struct Sram {
    pub port: ReadPort,
    pub data_in: Vec<NodeId>,
    /// In the order of [`SramRule::ALL`].
    pub limits: [Limit; SramRule::COUNT],
}

impl Sram {
    /// The pins on which a rule's first edge may come, and those for its second.
    pub fn ends<'a>(&'a self, rule: SramRule, strobes: &'a [NodeId]) -> [&'a [NodeId]; 2] {
        use SramRule::*;
        match rule {
            Rc | Wc => [&self.port.address, &self.port.address],
            As | Aw => [&self.port.address, strobes],
            Cw | Wp => [strobes, strobes],
            Wr => [strobes, &self.port.address],
            Dw => [&self.data_in, strobes],
            Dh => [strobes, &self.data_in],
        }
    }
}

rule_table! {
    /// The AC limits of a static RAM's data sheet.
    SramRule:
    Rc "tRC" "address valid to address changes, round a read",
    Wc "tWC" "address valid to address changes, round a write",
    As "tAS" "address valid to write begins",
    Aw "tAW" "address valid to write ends",
    Cw "tCW" "chip selected to write ends",
    Wp "tWP" "write begins to write ends",
    Wr "tWR" "write ends to address changes",
    Dw "tDW" "data valid to write ends",
    Dh "tDH" "write ends to data changes",
}
