//! The part library. A part is named after its first grade; `--set` puts another in its place.

#[macro_use]
mod table;

mod cd4046;
mod dram;
mod eprom;
pub(crate) mod families;
mod fd179x;
pub(crate) mod file;
mod ft245;
pub(crate) mod gal;
mod hd44780;
mod i8202;
mod i8251;
mod i8255;
mod inner;
mod library;
mod lm555;
mod ls608;
mod mc14411;
mod mc14583;
mod mc3242;
mod mc3301;
mod mc6821;
mod mc6850;
mod memory_codes;
mod mos6522;
mod mos6551;
mod n8t28;
mod ns16550;
mod optocoupler;
mod order_code;
mod oscillator;
mod passives;
mod placing;
mod registers;
mod rom;
mod rs232;
mod semiconductors;
mod serial;
mod series4000;
mod series74;
pub(crate) mod sheets;
pub(crate) mod sources;
mod speeds;
mod sram;
mod supervisors;
mod tr1863;
mod xr2207;
mod xr2211;
pub(crate) mod zilog;

pub use self::{
    cd4046::*, dram::*, eprom::*, fd179x::*, hd44780::*, i8202::*, i8255::*, lm555::*, ls608::*,
    mc3242::*, mc3301::*, mc6821::*, mc6850::*, mc14411::*, mc14583::*, mos6522::*, n8t28::*,
    optocoupler::*, oscillator::*, rom::*, rs232::*, series74::*, series4000::*, sram::*,
    tr1863::*, xr2207::*, xr2211::*,
};
pub use self::{ft245::*, i8251::*, mos6551::*, ns16550::*};
pub use gal::{
    Gal16v8, Gal20v8, Gal22v10, Pal16l8, Pal16r4, Pal16r6, Pal16r8, Pins16v8, Pins20v8, Pins22v10,
};
pub(crate) use library::Library;
pub(crate) use passives::{Capacitor, Rectifier, Resistor, Switch, Triode};
pub use passives::{Diode, Position};
pub(crate) use placing::Site;
pub(crate) use semiconductors::{DIODES, DiodeType, TRANSISTORS, TransistorType};
