//! Programming a board's GALs and PALs, and what is in doubt about them.

use std::path::Path;
use std::sync::Arc;

use super::Assembly;
use crate::error::{Error, Result};
use crate::formats::jedec::Jedec;
use crate::netlist::{
    Fault, FindingKind, Fuses, NetId, Netlist, PackageId, PartDef, PinKind, PinNumber, Subject,
};
use crate::parts::gal::{Chip, Equations, Product};
use crate::text::printable;

/// Why a blank chip has no model, and what to do about it.
pub(crate) fn unprogrammed(name: &str) -> String {
    format!("it is not programmed; give its JEDEC file with --attach {name}=FILE.jed")
}

/// The part that a chip is with the fuses of a file, and a warning if the file calls for one.
pub(crate) fn programmed(chip: &Chip, path: &Path) -> Result<(Arc<PartDef>, Option<String>)> {
    let Jedec { fuses, remarks, warning } = Jedec::read(path)?;
    let part = chip.programmed(&fuses, &remarks).map_err(|why| Error::file("attach", path, why))?;
    Ok((part, warning.map(|why| printable(&format!("{}: {why}", path.display())))))
}

impl Netlist {
    /// The GAL or PAL that has this designator.
    pub(crate) fn gal_named(&self, name: &str) -> Option<(PackageId, &'static Chip)> {
        let id = self.package_named(name)?;
        Some((id, Chip::of(&self.package(id).part)?))
    }

    /// The name of the net on a pin, for an equation.
    pub(crate) fn signal_on(&self, id: PackageId, pin: PinNumber) -> String {
        let net = self.package(id).nets[pin.index()];
        net.map_or_else(|| self.pin_name(id, pin), |net| self.net_name(net))
    }

    /// A product term of a package, in the board's names.
    pub(crate) fn product_text(&self, id: PackageId, product: &Product) -> String {
        let factors = product.iter().map(|factor| {
            format!("{}{}", if factor.is_high { "" } else { "!" }, self.signal_on(id, factor.pin))
        });
        if product.is_empty() { "1".to_owned() } else { Vec::from_iter(factors).join(" & ") }
    }

    /// Leaves a blank chip with no limits, and the nets that it may drive unknown.
    fn drop_blank(&mut self, id: PackageId) {
        let pins = self.package(id).connections().filter(|(_, pin, _)| pin.kind.drives());
        for net in Vec::from_iter(pins.map(|(.., net)| net).filter(|net| !net.is_rail())) {
            self.nets[net.index()].unknown = true;
        }
        let part = Arc::make_mut(&mut self.package_mut(id).part);
        part.pins
            .iter_mut()
            .filter(|pin| pin.kind.drives())
            .for_each(|pin| pin.kind = PinKind::Passive);
        (part.sections[0].rules, part.sections[0].arcs) = Default::default();
        let name = self.package_name(id);
        let chip = Subject::Package(name.clone());
        let message = message![chip.clone(), format!(" has no model: {}", unprogrammed(&name))];
        self.doubts.push(Fault::new(FindingKind::NotModelled, chip, message));
    }

    /// What the real chip may do with these equations, and our cells do not.
    fn doubts_of(&self, id: PackageId, equations: &Equations) -> Vec<Fault> {
        let joined = self.joined();
        let net = |pin: PinNumber| Some(joined[self.package(id).nets[pin.index()]?.index()]);
        let doubt = |pin, what: String| {
            let pin = self.pin_subject(id, pin);
            Fault::new(FindingKind::NotModelled, pin.clone(), message![pin, what])
        };
        let latches = equations.macrocells.iter().filter_map(|cell| {
            let moves = |(pin, _): &(PinNumber, _)| net(*pin).is_some_and(|net| !net.is_rail());
            let (pin, bridge) = cell.hazards().into_iter().find(moves)?;
            let (input, term) = (self.signal_on(id, pin), self.product_text(id, &bridge));
            let what = format!(
                " is a latch that a glitch may clear as {input} changes; add the term {term}"
            );
            Some(doubt(cell.pin, what))
        });
        let sleeps = equations.power_down.filter(|&pin| net(pin) != Some(NetId::LOW));
        let what = " is the power-down pin, but the chip is simulated as if it were always low";
        latches.chain(sleeps.map(|pin| doubt(pin, what.to_owned()))).collect()
    }
}

impl Assembly {
    /// The designator and grade of each chip that takes a JEDEC file.
    pub fn gals(&self) -> Vec<(String, &'static str)> {
        let Self { netlist, notes, .. } = self;
        let placed = netlist.numbered_packages().filter(|(_, chip)| chip.part.fuses != Fuses::None);
        let placed = placed.map(|(id, chip)| (netlist.package_name(id), chip.part.name));
        placed.chain(notes.blank_gals.iter().cloned()).collect()
    }

    /// Returns false if no GAL or PAL has this name.
    pub(super) fn attach_fuses(&mut self, name: &str, path: &Path) -> Result<bool> {
        let Some((id, chip)) = self.netlist.gal_named(name) else { return Ok(false) };
        let (part, warning) = programmed(chip, path).map_err(|error| error.within(name))?;
        if let Some(as_built) = &mut self.as_built {
            // The user may have fitted another device, and then its file is not for this one.
            _ = as_built.attach_fuses(name, path);
        }
        Arc::make_mut(&mut self.netlist).package_mut(id).part = part;
        self.notes.warnings.extend(warning);
        Ok(true)
    }

    /// To be called once, when every file is attached.
    pub(in crate::bench) fn review_gals(&mut self) {
        self.as_built.iter_mut().for_each(|as_built| as_built.review_gals());
        let gals =
            self.netlist.numbered_packages().filter(|(_, chip)| chip.part.fuses != Fuses::None);
        for id in Vec::from_iter(gals.map(|(id, _)| id)) {
            let netlist = Arc::make_mut(&mut self.netlist);
            match Equations::of(&netlist.package(id).part) {
                Some(equations) => netlist.doubts.extend(netlist.doubts_of(id, &equations)),
                None => netlist.drop_blank(id),
            }
        }
    }
}
