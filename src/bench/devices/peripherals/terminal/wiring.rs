//! Where a terminal's leads go on a board.

use super::Terminal;
use super::paths::{self, Tap};
use super::uart::Uart;
use crate::design::{Design, PlacedCell, WireId};
use crate::error::Result;
use crate::netlist::cell::Cell;
use crate::netlist::{ChipState, Level, NetId, Netlist, PackageId, SerialPort, Sig};

/// What a terminal is plugged into.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Port {
    /// A connector that the board's author has declared.
    Declared(Terminal),
    /// The nets or pins of a `[[terminal]]`, with the level at which they idle if it says.
    Stated {
        tx: Option<&'static str>,
        rx: Option<&'static str>,
        idle: Option<Level>,
    },
    Uart(UartId),
}

/// One of a package's serial ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct UartId {
    pub package: PackageId,
    pub port: usize,
}

impl UartId {
    /// Those of the chips that are fitted, in the order of the packages.
    pub fn all(netlist: &Netlist) -> impl Iterator<Item = Self> {
        let is_fitted = |id| {
            let package = netlist.package(id);
            package.state != ChipState::Empty && package.wired_sections().next().is_some()
        };
        let fitted = netlist.numbered_packages().filter(move |(id, _)| is_fitted(*id));
        fitted.flat_map(|(package, chip)| {
            (0..chip.part.serial_ports.len()).map(move |port| Self { package, port })
        })
    }

    /// `U5, a 6850`, with the channel if it has several.
    pub fn describe(self, netlist: &Netlist) -> String {
        let (name, part) =
            (netlist.package_name(self.package), &netlist.package(self.package).part);
        match part.serial_ports.len() {
            0 | 1 => format!("{name} ({})", part.name),
            _ => {
                format!("channel {} of {name} ({})", char::from(b'A' + self.port as u8), part.name)
            }
        }
    }

    /// The pin that it sends on, the wires which that can reach, and those that feed its receiver.
    /// None for a USB FIFO, which has no such pin.
    pub fn reach(self, design: &Design) -> Option<(String, [Vec<WireId>; 2])> {
        let (netlist, [txd, rxd]) = (&design.netlist, self.taps(design));
        let node = self.declaration(design).transmitter.line.node();
        let (pin, _) = netlist
            .package(self.package)
            .part
            .numbered_pins()
            .find(|(pin, _)| pin.node() == node)?;
        let feeders = paths::upstream(design, rxd).iter().map(|tap| tap.wire).collect();
        let reached = paths::downstream(design, txd.wire, self.package);
        Some((netlist.pin_name(self.package, pin), [reached, feeders]))
    }

    fn declaration(self, design: &Design) -> &SerialPort {
        &design.netlist.package(self.package).part.serial_ports[self.port]
    }

    fn tap(self, design: &Design, pin: Sig) -> Tap {
        Tap { wire: design.wire_at(self.package, pin.node()), high: Level::High }
    }

    /// Its transmitter's and its receiver's pins.
    fn taps(self, design: &Design) -> [Tap; 2] {
        let port = self.declaration(design);
        [port.transmitter.line, port.receiver.line].map(|pin| self.tap(design, pin))
    }
}

/// The wires that a terminal knows, each by its place here.
#[derive(Default)]
pub(in crate::bench::devices::peripherals) struct Lines {
    pub wires: Vec<WireId>,
    /// Those whose changes it need not hear of.
    pub unheard: Vec<WireId>,
}

impl Lines {
    pub(super) fn of(&mut self, wire: WireId) -> usize {
        self.wires.iter().position(|other| *other == wire).unwrap_or_else(|| {
            self.wires.push(wire);
            self.wires.len() - 1
        })
    }
}

/// One of a terminal's lines, and the level at which it idles or is held.
pub(super) type Lead = (usize, Level);

#[derive(Default)]
pub(super) struct Wiring {
    pub from_board: Option<Lead>,
    pub to_board: Option<Lead>,
    pub held: Vec<Lead>,
    pub uart: Option<(UartId, Uart)>,
    /// With no UART: the lowest address line of each ROM, which shows when the program has started.
    pub rom_lines: Vec<usize>,
}

impl Port {
    /// The nets that it names.
    pub fn nets(&self) -> Vec<&'static str> {
        match *self {
            Self::Declared(Terminal { from_board, to_board, held, .. }) => {
                [from_board, to_board].into_iter().chain(held.iter().map(|(net, _)| *net)).collect()
            }
            Self::Stated { tx, rx, .. } => tx.into_iter().chain(rx).collect(),
            Self::Uart(_) => Vec::new(),
        }
    }

    /// The UART that it leads to, if it leads to one.
    pub fn uart(&self, design: &Design) -> Option<UartId> {
        let mut all = UartId::all(&design.netlist);
        match *self {
            Self::Declared(_) => None,
            Self::Uart(id) => all.find(|other| *other == id),
            Self::Stated { tx, rx, .. } => {
                let wire = |name| Some(design.wire(design.netlist.find_net(name?).ok()?));
                all.find(|id| marks_by(design, *id, [wire(tx), wire(rx)]) != [None; 2])
            }
        }
    }

    /// `nets` are those that it [names](Self::nets).
    pub(super) fn wiring(
        &self,
        design: &Design,
        nets: &[NetId],
        lines: &mut Lines,
    ) -> Result<Wiring> {
        let mut wires = nets.iter().map(|&net| design.wire(net));
        let uart = self.uart(design);
        let [tx, rx] = match *self {
            Self::Declared(terminal) => {
                lines.wires.extend(wires);
                return Ok(Wiring {
                    from_board: Some((0, terminal.mark)),
                    to_board: Some((1, terminal.mark)),
                    held: (2..).zip(terminal.held.iter().map(|(_, level)| *level)).collect(),
                    ..Wiring::default()
                });
            }
            Self::Uart(_) => uart.map_or([None; 2], |id| id.taps(design).map(Some)),
            Self::Stated { tx, rx, idle } => {
                let ends = [tx, rx].map(|name| name.and_then(|_| wires.next()));
                let marks = uart.map_or([None; 2], |id| marks_by(design, id, ends));
                [0, 1].map(|end| {
                    let wire = ends[end]?;
                    let usual = || Level::from(!is_rs232(design, wire, end == 0));
                    Some(Tap { wire, high: idle.or(marks[end]).unwrap_or_else(usual) })
                })
            }
        };
        let mut sources = rx.map(|rx| paths::sources(design, rx)).unwrap_or_default().into_iter();
        let (typed_on, mut held) = (sources.next(), Vec::from_iter(sources));
        if let (Self::Stated { rx: Some(rx), .. }, None) = (self, typed_on) {
            bail!("a terminal cannot send on {rx}, since the board drives it");
        }
        for pin in uart.iter().flat_map(|id| {
            id.declaration(design).handshakes_n.iter().map(|&pin| id.tap(design, pin))
        }) {
            held.extend(paths::sources(design, Tap { high: Level::Low, ..pin }));
        }
        // What only a resistor holds is the board's own choice.
        held.retain(|tap| {
            let is_open = design.wires[tap.wire.index()].rest == Level::Z;
            let is_typed_on = typed_on.is_some_and(|other| other.wire == tap.wire);
            (is_open || paths::leads_outside(design, tap.wire)) && !is_typed_on
        });
        let mut driven = |tap: Tap| (lines.of(design.driven_at(tap.wire)), tap.high);
        let (to_board, held) = (typed_on.map(&mut driven), held.into_iter().map(driven).collect());
        let lowest_line = |placed: &PlacedCell| match &placed.cell {
            Cell::Rom(rom) if uart.is_none() => {
                Some(design.wire_at(placed.package, *rom.address.first()?))
            }
            _ => None,
        };
        let rom_lines = design.cells().filter_map(lowest_line).map(|wire| lines.of(wire)).collect();
        Ok(Wiring {
            from_board: tx.map(|tap| (lines.of(tap.wire), tap.high)),
            to_board,
            held,
            uart: uart.map(|id| (id, Uart::new(design, id.package, id.declaration(design), lines))),
            rom_lines,
        })
    }
}

/// The levels at which a terminal's `tx` and `rx` idle, for each that leads to this UART.
fn marks_by(design: &Design, id: UartId, [tx, rx]: [Option<WireId>; 2]) -> [Option<Level>; 2] {
    let [txd, rxd] = id.taps(design);
    let mark = |from: Tap, to: WireId| {
        Some(paths::upstream(design, from).into_iter().find(|tap| tap.wire == to)?.high)
    };
    [
        tx.and_then(|wire| mark(Tap { wire, high: Level::High }, txd.wire)),
        rx.and_then(|wire| mark(rxd, wire)),
    ]
}

/// Whether an RS-232 chip drives a wire or, if it is not `from_board`, reads it.
fn is_rs232(design: &Design, wire: WireId, from_board: bool) -> bool {
    let chips = design.netlist.packages.iter().filter(|chip| chip.part.summary.contains("RS-232"));
    let mut pins = chips.flat_map(|chip| chip.connections());
    pins.any(|(_, pin, net)| design.wire(net) == wire && pin.kind.drives() == from_board)
}
