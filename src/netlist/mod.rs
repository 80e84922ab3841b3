//! The data: packages on nets, the cells and rules of their parts, and the typed builder.
//!
//! A [`Netlist`] is untyped. [`Card`] and [`Sheet`] are its typed front end for boards, and
//! [`Model`] is the one for parts.

#[macro_use]
mod subject;

mod alter;
mod analogue;
mod arc;
mod boot;
mod capacitance;
mod capacitor;
mod card;
pub(crate) mod cell;
mod charging;
mod coupling;
mod data;
mod defect;
mod discrete;
mod dram;
mod edit;
mod electrical;
mod expr;
mod figure;
mod finding;
mod grades;
mod level;
mod lone;
mod lower;
mod memory;
mod model;
mod names;
mod network;
mod part;
#[macro_use]
mod pins;
mod port;
mod ramp;
mod rule;
mod serial;
mod signal;
mod slow_edges;
mod socket;
mod supply;
mod switch;
mod term;
#[macro_use]
mod typed;
mod voltages;

pub use analogue::{Formula, Timer};
pub use card::{Card, Sheet};
pub use expr::Expr;
pub use figure::{Corner, Delay, Limit, Path, Source, Standing};
pub use finding::FindingKind;
pub use grades::{Grade, Grades, Outline};
pub use level::Level;
pub use model::{Model, Pulse, Storage, TriState};
pub use part::{Family, PartDef};
pub use pins::{Bundle, Pins};
pub use rule::Event;
pub use signal::{Driver, HIGH, LOW, NetId, OPEN, Shared, Sig};
pub use socket::{Load, MakeSocket, SocketModel};
pub use typed::{Part, Placement, Section};

pub(crate) use analogue::{Charge, Curve, OneShot, Ramp, Rc, SUPPLY_RISE, Thevenin};
pub(crate) use arc::{ArcKind, DelayArc, Sense, Transition};
pub(crate) use boot::{Boot, Ram};
pub(crate) use capacitance::Picofarads;
pub(crate) use card::Draft;
pub(crate) use charging::{Receivers, in_parallel};
pub(crate) use data::{
    BUS_OVERLAP, Basis, Bus, CardId, Net, Netlist, Origin, Package, PackageId, SheetId, Transistor,
    Value, Wiring,
};
pub(crate) use defect::{ChipState, Short, StuckBit, parse_level};
pub(crate) use dram::{Dram, DramRule, DramTiming};
pub(crate) use figure::{Alteration, Bound, Citation};
pub(crate) use finding::{Fault, some_of};
pub(crate) use memory::{ArcPlaces, Control, MOST_WORD_BITS, ReadPort, Role, Sram, SramRule};
pub(crate) use part::{
    CrystalPins, Currents, Fuses, Maker, PinDef, PinKind, PinNumber, Rating, SectionDef, describe,
};
pub(crate) use port::{Input, Literal, NodeId, Stage};
pub(crate) use rule::{Rule, Slope, Trigger};
pub(crate) use serial::{Character, Direction, Pace, Parity, SerialPort, Word};
pub(crate) use socket::Socket;
pub(crate) use subject::{Message, RuleName, Subject};
pub(crate) use supply::{LOW_SUPPLY, Limits};
pub(crate) use term::{Constants, Operator, Term};
