//! Findings: faults that have no slack.

use std::fmt;

/// What sort of fault was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FindingKind {
    /// An input on a net that nothing drives, or on no net.
    FloatingInput,
    /// A net of open-collector outputs with no pull-up.
    NoPullUp,
    /// More input current than the driver can supply.
    FanOut,
    /// A TTL output on an input that needs a higher level than it is sure to give.
    WeakHigh,
    /// A supply pin on the wrong net or on none, or a supply that the figures are not for.
    Supply,
    /// One designator on two packages.
    DuplicateDesignator,
    /// A totem-pole output tied to another output or to a rail, or one rail tied to the other.
    OutputClash,
    /// A part used in a way that its model leaves out.
    NotModelled,
    /// Two drivers at different levels for longer than the allowed overlap.
    Contention,
    /// A pulse on a clock or strobe that its driver swallowed, and a faster part would pass.
    Runt,
    /// A strobe that stayed active to the end of a run.
    StuckStrobe,
    /// A memory's strobe or address was unknown when it mattered.
    UnknownStrobe,
    /// A DRAM row lost its data for want of refresh.
    Decay,
    /// A DRAM was written before its wake-up cycles.
    WakeUp,
    /// The host read unknown data.
    UnknownRead,
    /// A scenario or script did not get what it expected.
    Expectation,
    /// A static RAM of an imported board that no scenario wrote to.
    UntestedMemory,
    /// A rule recorded as a known miss now holds.
    StaleKnown,
    /// A state that the board forbids, by the name that the board gives it.
    Forbidden(&'static str),
}

impl fmt::Display for FindingKind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::FloatingInput => "floating-input",
            Self::NoPullUp => "no-pull-up",
            Self::FanOut => "fan-out",
            Self::Supply => "supply",
            Self::WeakHigh => "weak-high",
            Self::DuplicateDesignator => "duplicate-designator",
            Self::OutputClash => "output-clash",
            Self::NotModelled => "not-modelled",
            Self::Contention => "contention",
            Self::Runt => "runt",
            Self::StuckStrobe => "stuck-strobe",
            Self::UnknownStrobe => "unknown-strobe",
            Self::Decay => "decay",
            Self::WakeUp => "wake-up",
            Self::UnknownRead => "unknown-read",
            Self::Expectation => "expectation",
            Self::UntestedMemory => "untested-memory",
            Self::StaleKnown => "stale-known",
            Self::Forbidden(name) => name,
        })
    }
}

/// One fault. Repeats with the same kind and subject are counted, not listed.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub kind: FindingKind,
    pub subject: String,
    pub message: String,
}

impl Fault {
    /// One for all of some things, if there are any. Its subject is `what` and every name, with a
    /// NUL between them.
    pub fn of_all(kind: FindingKind, what: &str, names: Vec<String>) -> Option<Self> {
        let subject = format!("{what}\0{}", names.join("\0"));
        let message = Some(names).filter(|names| !names.is_empty()).map(some_of)?;
        Some(Self { kind, subject, message: format!("{what}: {message}") })
    }

    /// What repeats of this fault share, and each pin, net or package that it is about.
    pub fn topic_and_names(&self) -> (&str, Vec<String>) {
        let (topic, names) =
            self.subject.split_once('\0').unwrap_or((&self.subject, &self.subject));
        (topic, names.split('\0').map(str::to_owned).collect())
    }
}

/// The first few of some names, and a count of the rest.
pub(crate) fn some_of(mut names: Vec<String>) -> String {
    const SHOWN: usize = 12;
    let more = names.len().saturating_sub(SHOWN);
    names.truncate(SHOWN);
    names.extend((more > 0).then(|| format!("{more} more")));
    names.join(", ")
}
