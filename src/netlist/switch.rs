//! Analogue switches. Each is declared as a buffer each way, and keeps the one that its board needs.

use std::sync::Arc;

use super::cell::Cell;
use super::data::PackageId;
use super::lower::Lowering;
use super::part::{PartDef, PinKind};
use super::signal::NetId;

impl Lowering<'_> {
    /// Whether a rail, the outside or anything but a switch can drive a net.
    fn has_source(&self, net: NetId, joined: &[NetId]) -> bool {
        let is_switch =
            |id| self.drawn.package(id).part.sections.iter().any(|section| section.is_switch);
        let mut nets =
            self.drawn.numbered_nets().filter(|(id, _)| joined[id.index()] == joined[net.index()]);
        nets.any(|(id, net)| {
            let mut pins = self.pins[id.index()].iter();
            id.is_rail()
                || net.external
                || pins.any(|&pin| self.kind(pin).drives() && !is_switch(pin.0))
        })
    }

    /// Which of the two ends drives the other, if that matters.
    fn feeding_end(
        &self,
        ends: [NetId; 2],
        joined: &[NetId],
    ) -> Result<Option<usize>, &'static str> {
        let (driven, open) =
            (ends.map(|net| self.has_source(net, joined)), ends.map(|net| self.is_open(net)));
        let loaded = |&net: &NetId| !self.capacitors(net).is_empty();
        match driven {
            _ if ends[0] == ends[1] => Ok(None),
            _ if ends.iter().any(loaded) => Err("switches a capacitor"),
            [true, true] => Err("has drivers on both sides of a switch"),
            [false, false] if open == [false; 2] => Err("has no driver on either side of a switch"),
            [false, false] => Ok(Some(usize::from(!open[1]))),
            [_, second] => Ok(Some(second.into())),
        }
    }

    pub(super) fn orient_switches(&mut self, id: PackageId) {
        let package = self.drawn.package(id);
        if !package.wired_sections().any(|section| section.is_switch) {
            return;
        }
        let joined = self.drawn.joined();
        let mut part = PartDef { tailored: true, ..(*package.part).clone() };
        let mut refusal = None;
        for section in part.sections.iter_mut().filter(|section| section.is_switch) {
            let pins = [0, 1].map(|end| section.pins[end]);
            let [Some(a), Some(b)] = pins.map(|pin| package.nets[pin.index()]) else { continue };
            let feeding = self.feeding_end([a, b], &joined).inspect_err(|&why| refusal = Some(why));
            let feeding = feeding.unwrap_or_default();
            let source = feeding.map(|end| pins[end].node());
            section.cells.retain(
                |cell| matches!(cell, Cell::Gated(buffer) if Some(buffer.data.node) == source),
            );
            for (end, pin) in pins.into_iter().enumerate() {
                part.pins[pin.index()].kind = match feeding {
                    Some(feeding) if feeding == end => PinKind::Sense,
                    Some(_) => PinKind::TriState,
                    None => PinKind::Passive,
                };
            }
        }
        self.lowered.package_mut(id).part = Arc::new(part);
        if let Some(why) = refusal {
            self.refuse(id, why);
        }
    }
}
