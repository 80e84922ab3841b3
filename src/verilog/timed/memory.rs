//! ROMs and static RAMs, as exact cells and as a person would write them.

use super::part::{Instance, Writer, packed};
use super::plain::delay;
use crate::design::Delays;
use crate::netlist::{ArcKind, Literal, ReadPort, Sense, Sram, SramRule};
use crate::units::Time;
use crate::verilog::text::vector;

/// The parameters of a RAM.
fn limits(ram: &Sram) -> String {
    use SramRule::*;
    let [a, b, c, d] = [As, Wr, Dw, Dh].map(|rule| packed(&[ram.limits[rule as usize].time]));
    format!(
        ".RAM(1),\n      .ADDRESS_SETUP({a}), .ADDRESS_HOLD({b}), .DATA_SETUP({c}), .DATA_HOLD({d})"
    )
}

impl Writer<'_> {
    fn all(&self, literals: impl Iterator<Item = Literal>) -> String {
        Vec::from_iter(literals.map(|literal| self.literal(literal))).join(" & ")
    }

    pub(super) fn memory(
        &self,
        (port, ram): (&ReadPort, Option<&Sram>),
        delays: Delays,
        start: &str,
    ) -> Instance {
        let width = port.data.len();
        let from_address = |kind| packed(&[delays.from(kind, port.address[0], Sense::Any)]);
        let from_controls = |kind, enabling| {
            let pins = port.controls.iter().map(|control| control.pin);
            packed(&Vec::from_iter(
                pins.map(|pin| delays.from(kind, pin.node, pin.turning(enabling))),
            ))
        };
        let (kind, write, data) = match ram {
            Some(ram) => (limits(ram), self.all(port.write_strobes()), self.inputs(&ram.data_in)),
            None => (".CONTENTS(CONTENTS)".to_owned(), "1'b0".to_owned(), format!("{width}'d0")),
        };
        let parameters = format!(
            ".ADDRESS({}), .WIDTH({width}), .N({}), {kind}, {start}, .ACCESS({}), .HOLD({}),\n      \
             .FROM_CONTROL({}), .LEAD({}), .LINGER({}), .DISABLE({})",
            port.address.len(),
            port.controls.len(),
            from_address(ArcKind::Access),
            from_address(ArcKind::Hold),
            from_controls(ArcKind::Access, true),
            from_controls(ArcKind::Hold, true),
            from_controls(ArcKind::Hold, false),
            from_controls(ArcKind::Disable, false),
        );
        let ports = format!(
            ".control({}), .write({write}),\n      .a({}),\n      .in({data}), .out({})",
            vector(port.controls.iter().map(|control| self.literal(control.pin))),
            self.inputs(&port.address),
            self.outputs(&port.data),
        );
        ("static_memory", parameters, ports)
    }

    /// The outputs take the times of the fastest enable, and every other path adds the rest of its own.
    pub(super) fn plain_memory(
        &self,
        index: usize,
        (port, ram): (&ReadPort, Option<&Sram>),
        delays: Delays,
    ) -> String {
        let (top, size) = (port.data.len() - 1, 1 << port.address.len());
        let (cells, address) = (format!("cells{index}"), self.inputs(&port.address));
        let mut text = format!("  reg [{top}:0] {cells} [0:{}];\n", size - 1);
        text += &match ram {
            // A hold time of zero is met, since the write takes what was there a moment before.
            Some(ram) => format!(
                "  wire [{}:0] #1 address{index} = {address};\n  wire [{top}:0] #1 data{index} = {};\n  \
                 wire write{index} = {};\n  \
                 always @(negedge write{index}) {cells}[address{index}] = data{index};\n",
                port.address.len() - 1,
                self.inputs(&ram.data_in),
                self.all(port.write_strobes()),
            ),
            None => format!(
                "  integer i{index};\n  initial begin\n    \
                 for (i{index} = 0; i{index} < {size}; i{index} = i{index} + 1) {cells}[i{index}] = -1;\n    \
                 if (CONTENTS != \"\") $readmemh(CONTENTS, {cells});\n  end\n"
            ),
        };
        let times = |pin: Literal| {
            let access = delays.from(ArcKind::Access, pin.node, pin.turning(true));
            [access, delays.from(ArcKind::Disable, pin.node, pin.turning(false))]
        };
        let enables = Vec::from_iter(port.enables().map(times));
        let [on, off] =
            [0, 1].map(|i| enables.iter().map(|times| times[i]).min().unwrap_or_default());
        let mut names = Vec::new();
        for (pin, [access, disable]) in port.enables().zip(enables) {
            let name = format!("enable{index}_{}", names.len());
            let rest = delay(&[access - on, disable - off]);
            text += &format!("  wire {rest}{name} = {};\n", self.literal(pin));
            names.push(name);
        }
        let access = delays.from(ArcKind::Access, port.address[0], Sense::Any);
        text + &format!(
            "  wire [{top}:0] {}word{index} = {cells}[{address}];\n  assign {}{} = {} ? word{index} : 'bz;\n",
            delay(&[(access - on).max(Time::ZERO)]),
            delay(&[on, on, off]),
            self.outputs(&port.data),
            names.join(" & "),
        )
    }
}
