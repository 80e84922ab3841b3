//! Finding a host's pins and delays in a circuit, by the names that its part gives them.

use crate::design::{ArcId, Design, OutputId, WireId};
use crate::error::{Error, Result};
use crate::netlist::PackageId;

pub(super) struct Wiring<'a> {
    pub design: &'a Design,
    pub package: PackageId,
}

impl Wiring<'_> {
    /// The row of figures for the grade that is fitted.
    pub fn figures<F: Copy>(&self, grades: &[crate::netlist::Grade<F>]) -> Result<F> {
        let name = self.design.netlist.package(self.package).part.name;
        let found = grades.iter().find(|grade| grade.0 == name).map(|grade| grade.2);
        found.ok_or_else(|| Error::unknown("CPU", name, grades.iter().map(|grade| grade.0)))
    }

    fn find(&self, name: &str) -> Result<(OutputId, WireId)> {
        let part = &self.design.netlist.package(self.package).part;
        let found =
            self.design.outputs_of(self.package).find(|&(_, node)| part.node_name(node) == name);
        let (output, node) = found.ok_or_else(|| error!("the host's {name} is not wired"))?;
        Ok((output, self.design.wire_at(self.package, node)))
    }

    /// The wire on a pin that the host only reads.
    pub fn input(&self, name: &str) -> Result<WireId> {
        let part = &self.design.netlist.package(self.package).part;
        let pin = part.numbered_pins().find(|(_, pin)| pin.name == name);
        let (pin, _) = pin.ok_or_else(|| error!("the host has no pin {name}"))?;
        Ok(self.design.wire_at(self.package, pin.node()))
    }

    pub fn outputs<const N: usize>(&self, names: [&str; N]) -> Result<[OutputId; N]> {
        each(names, |name| Ok(self.find(name)?.0))
    }

    pub fn arcs<const N: usize>(&self, symbols: [&str; N]) -> Result<[ArcId; N]> {
        each(symbols, |symbol| {
            let mut arcs = self.design.arcs.iter();
            let found = arcs
                .position(|placed| placed.package == self.package && placed.arc.symbol == symbol);
            let missing = || error!("the host has no delay {symbol}");
            Ok(ArcId(found.ok_or_else(missing)? as u32))
        })
    }

    /// The outputs `name0`, `name1` … and their wires.
    pub fn bus<const N: usize>(&self, name: &str) -> Result<([OutputId; N], [WireId; N])> {
        let mut bus = ([OutputId::default(); N], [WireId::default(); N]);
        for line in 0..N {
            (bus.0[line], bus.1[line]) = self.find(&format!("{name}{line}"))?;
        }
        Ok(bus)
    }
}

fn each<T: Copy + Default, const N: usize>(
    names: [&str; N],
    find: impl Fn(&str) -> Result<T>,
) -> Result<[T; N]> {
    let mut found = [T::default(); N];
    for (place, name) in found.iter_mut().zip(names) {
        *place = find(name)?;
    }
    Ok(found)
}
