//! What goes wrong with a built board: dead chips, stuck nets, solder bridges and bad RAM cells.
//!
//! A defect leaves the drawing as it is, so that every net keeps its name, its number and its load.
//! Only the design heeds it.

use super::cell::Cell;
use super::data::{Netlist, Package, PackageId};
use super::finding::{Fault, FindingKind};
use super::level::Level;
use super::part::{PinKind, PinNumber};
use super::signal::NetId;
use super::subject::Subject;
use crate::error::{Error, Result};
use crate::units::parse_hex;

/// Whether a chip takes part. The pins of one that does not still name their nets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum ChipState {
    #[default]
    Working,
    /// It is out of its socket.
    Empty,
    Dead,
    Backwards,
}

impl ChipState {
    /// The state that a value of `--set` asks for.
    pub fn named(value: &str) -> Option<Self> {
        let all = [Self::Empty, Self::Dead, Self::Backwards];
        all.into_iter().find(|state| state.name().eq_ignore_ascii_case(value))
    }

    pub fn name(self) -> &'static str {
        ["working", "empty", "dead", "backwards"][self as usize]
    }
}

/// A cell of a RAM that always reads the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StuckBit {
    /// None for every address. A DRAM's has its row above its column.
    pub address: Option<usize>,
    pub bit: usize,
    pub is_high: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Defect {
    Stuck(NetId, Level),
    /// One of a net's several outputs is always high, so the others can still pull it low.
    StuckHigh(PackageId, PinNumber),
    Bridge([NetId; 2]),
}

/// What defects do to a wire. No fight is reported on such a wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Short {
    /// An output that is low wins, as with TTL.
    LowWins,
    /// The same, and it is high while none is low.
    High,
    /// It has this level, whatever drives it.
    Stuck(Level),
}

/// `0` or `1`.
pub(crate) fn parse_level(text: &str) -> Result<Level> {
    match &*text.trim().to_lowercase() {
        "0" | "low" => Ok(Level::Low),
        "1" | "high" => Ok(Level::High),
        _ => Err(Error::unknown("level", text, ["0", "1"])),
    }
}

fn rail_level(rail: NetId) -> Level {
    (rail == NetId::HIGH).into()
}

impl Package {
    pub fn is_working(&self) -> bool {
        self.state == ChipState::Working
    }

    /// The rail that a supply pin is on, or that is nearer to its voltage.
    pub fn supply_on(&self, pin: PinNumber) -> Option<NetId> {
        let pin = Some(&self.part.pins[pin.index()]).filter(|pin| pin.kind == PinKind::Power)?;
        let is_low = ["GND", "VSS", "VEE", "VBB", "VSN"].iter().any(|name| pin.name.contains(name));
        Some(if is_low { NetId::LOW } else { NetId::HIGH })
    }

    /// The pin that is in another's hole once the chip is turned round.
    fn opposite(&self, pin: PinNumber) -> PinNumber {
        let pins = self.part.pins.len();
        PinNumber(((pin.index() + pins / 2) % pins + 1) as u8)
    }

    /// What a chip that is in backwards does to its nets. If that swaps its supplies, the diode from
    /// its substrate to each pin conducts from the rail. CMOS has one to the other rail as well.
    fn clamps(&self) -> Vec<Defect> {
        let is_swapped = self.part.numbered_pins().any(|(pin, _)| {
            self.supply_on(pin) == Some(NetId::LOW)
                && self.supply_on(self.opposite(pin)) == Some(NetId::HIGH)
        });
        let level = if self.part.family.reaches_rail() { Level::X } else { Level::High };
        let clamped = self.connections().filter(|&(pin, _, net)| {
            let kind = self.part.pins[self.opposite(pin).index()].kind;
            is_swapped && !net.is_rail() && (kind.reads() || kind.drives())
        });
        clamped.map(|(.., net)| Defect::Stuck(net, level)).collect()
    }

    /// Reads `ADDRESS:BIT:LEVEL`.
    pub fn stick_bit(&mut self, text: &str) -> Result<()> {
        let size = self.part.cells().find_map(|cell| match cell {
            Cell::Sram(ram) => Some((ram.port.address.len(), ram.port.data.len())),
            Cell::Dram(ram) => Some((ram.address.len() + ram.column_pins.len(), ram.q.len())),
            _ => None,
        });
        let (designator, part) = (&self.designator, self.part.name);
        let Some((lines, bits)) = size else { bail!("{designator} is a {part}, and no RAM") };
        let [address, bit, level] = Vec::from_iter(text.split(':').map(str::trim))[..] else {
            bail!("expected ADDRESS:BIT:LEVEL, such as 1F0:3:0, with * for every address");
        };
        let last = (1_u64 << lines) - 1;
        let address = match parse_hex(address) {
            _ if address == "*" => None,
            Some(address) if address <= last => Some(address as usize),
            _ => bail!("the addresses of a {part} are 0 to {last:X} in hex, or * for all"),
        };
        let bit = bit.parse().ok().filter(|&bit| bit < bits).ok_or_else(|| match bits {
            1 => error!("a {part} has only bit 0"),
            _ => error!("the bits of a {part} are 0 to {}", bits - 1),
        })?;
        let is_high = parse_level(level)? == Level::High;
        self.stuck_bit = Some(StuckBit { address, bit, is_high });
        Ok(())
    }
}

impl Netlist {
    /// Adds the defect of a setting, in place of an earlier one of that name.
    fn add_defect(&mut self, setting: &str, defect: Defect) {
        self.defects.retain(|(earlier, _)| !earlier.eq_ignore_ascii_case(setting));
        self.defects.push((setting.to_owned(), defect));
    }

    /// Refuses a net whose voltage, and not its level, is what counts.
    pub fn require_logic(&self, net: NetId) -> Result<()> {
        let chips = self.packages.iter().filter(|package| package.value == super::Value::None);
        let pins = chips.flat_map(Package::connections).filter(|&(.., other)| other == net);
        let kinds = Vec::from_iter(pins.map(|(_, pin, _)| pin.kind));
        let is_logic = |kind: &PinKind| kind.reads() || kind.drives();
        if !net.is_rail() && kinds.contains(&PinKind::Passive) && !kinds.iter().any(is_logic) {
            bail!("{} is an analogue net, on which a short is not modelled", self.net_name(net));
        }
        Ok(())
    }

    pub fn stick_net(&mut self, setting: &str, net: NetId, level: Level) -> Result<()> {
        if net.is_rail() {
            bail!("{} is a supply, and no signal", self.net_name(net));
        }
        self.require_logic(net)?;
        self.add_defect(setting, Defect::Stuck(net, level));
        Ok(())
    }

    /// An input is stuck by itself. An output takes its net with it, unless another pulls that low.
    pub fn stick_pin(
        &mut self,
        setting: &str,
        (id, pin): (PackageId, PinNumber),
        level: Level,
    ) -> Result<()> {
        let (package, kind) = (self.package(id), self.package(id).kind_as_wired(pin));
        let Some(net) = package.nets[pin.index()].filter(|_| kind != PinKind::Input) else {
            return self.rewire(id, pin, &level.to_string());
        };
        let joined = self.joined();
        let pins = self.packages.iter().flat_map(Package::connections);
        let drivers = pins.filter(|&(_, pin, other)| {
            pin.kind.drives() && joined[other.index()] == joined[net.index()]
        });
        let is_shared = drivers.count() > 1 || self.nets[net.index()].external;
        if level == Level::High && kind.drives() && is_shared && !net.is_rail() {
            self.add_defect(setting, Defect::StuckHigh(id, pin));
            return Ok(());
        }
        self.stick_net(setting, net, level)
    }

    pub fn bridge(&mut self, setting: &str, nets: [NetId; 2]) -> Result<()> {
        if nets[0] == nets[1] {
            bail!("both are on the net {} already", self.net_name(nets[0]));
        }
        if nets.iter().all(|net| net.is_rail()) {
            bail!("that would short the supply");
        }
        nets.iter().try_for_each(|&net| self.require_logic(net))?;
        self.add_defect(setting, Defect::Bridge(nets));
        Ok(())
    }

    /// If any chip or output does not work, the netlist with nothing wired to it.
    pub(super) fn without_what_is_dead(&self) -> Option<Self> {
        let is_stuck_output = |(_, defect): &(_, Defect)| matches!(defect, Defect::StuckHigh(..));
        if self.packages.iter().all(Package::is_working)
            && !self.defects.iter().any(is_stuck_output)
        {
            return None;
        }
        let mut netlist = self.clone();
        for (setting, defect) in &self.defects {
            if let &Defect::StuckHigh(id, pin) = defect
                && let Some(net) = self.package(id).nets[pin.index()]
            {
                let own = netlist.lift(id, pin, "stuck");
                netlist.defects.push((setting.clone(), Defect::Stuck(own, Level::High)));
                netlist.held_high.push(net);
            }
        }
        for (id, chip) in self.numbered_packages().filter(|(_, chip)| !chip.is_working()) {
            if chip.state == ChipState::Backwards {
                let name = self.package_name(id);
                netlist.defects.extend(chip.clamps().into_iter().map(|it| (name.clone(), it)));
                let message = message![Subject::Package(name.clone()), " is in backwards"];
                netlist.unsolved.push(Fault::new(
                    FindingKind::Supply,
                    Subject::Package(name),
                    message,
                ));
            }
            netlist.package_mut(id).nets.fill(None);
            netlist.package_mut(id).wirings.fill(None);
        }
        Some(netlist)
    }

    /// The nets that a defect drives or joins to another, so that they do not float.
    pub(super) fn shorted_nets(&self) -> impl Iterator<Item = NetId> {
        let nets = self.defects.iter().flat_map(|(_, defect)| match *defect {
            Defect::Stuck(net, _) => vec![net],
            Defect::Bridge(nets) => nets.into(),
            Defect::StuckHigh(..) => Vec::new(),
        });
        nets.chain(self.held_high.iter().copied())
    }

    /// Once it is lowered: [`joined`](Self::joined) with the bridges, and the shorts of its nets.
    /// Of two shorts on one wire the later counts.
    pub fn joined_and_shorted(&self) -> (Vec<NetId>, Vec<(NetId, Short)>) {
        let (mut stuck, mut bridges, mut shorts) = (Vec::new(), Vec::new(), Vec::new());
        for (_, defect) in &self.defects {
            match *defect {
                Defect::Stuck(net, level) => stuck.push((net, level)),
                Defect::Bridge(nets) => bridges.push(nets),
                Defect::StuckHigh(..) => {}
            }
        }
        // A net stays stuck when a switch would tie it to a rail.
        let is_stuck = |net: &NetId| stuck.iter().any(|(other, _)| other == net);
        let mut sets =
            self.joins(|ends| !(ends.iter().any(is_stuck) && ends.iter().any(|net| net.is_rail())));
        let leaders = if bridges.is_empty() { Vec::new() } else { sets.clone().leaders() };
        for nets in bridges {
            match nets.map(|net| leaders[net.index()]) {
                [rail, net] | [net, rail] if rail.is_rail() => stuck.push((net, rail_level(rail))),
                [one, other] => {
                    sets.join(one, other);
                    shorts.push((one, Short::LowWins));
                }
            }
        }
        shorts.extend(self.held_high.iter().map(|&net| (net, Short::High)));
        // Low wins here too, in whatever order they were set.
        stuck.sort_by_key(|&(_, level)| std::cmp::Reverse(level as u8));
        shorts.extend(stuck.into_iter().map(|(net, level)| (net, Short::Stuck(level))));
        (sets.leaders(), shorts)
    }

    /// The setting of a defect that only a run can show, if there is one.
    pub fn first_defect(&self) -> Option<String> {
        let of_chips = self.numbered_packages().filter_map(|(id, chip)| match chip.stuck_bit {
            _ if chip.state == ChipState::Backwards => {
                Some(format!("{}={chip}", self.package_name(id)))
            }
            bit => bit.map(|_| format!("{}.bit", self.package_name(id))),
        });
        self.defects.iter().map(|(setting, _)| setting.clone()).chain(of_chips).next()
    }
}
