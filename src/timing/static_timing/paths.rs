//! Writes a pair of arrivals out as a sum, from pin to pin.

use super::arrival::{Arrival, Link};
use super::limits::{Limit, What};
use super::measure::Pair;
use super::result::{Path, Term};
use super::run::Run;
use crate::design::WireId;
use crate::units::Time;

/// What a gate's limit is called, which is that it must be shut before a clock reaches it.
const GATING: &str = "gating";

impl Run<'_> {
    pub fn path(&self, limit: &Limit, pair: &Pair) -> Path {
        let design = self.graph.design;
        let (rule, owner) = match (limit.rule.map(|id| &design.rules[id.index()]), limit.package) {
            (Some(rule), _) => (rule.name.clone(), rule.owner.clone()),
            (None, id) => {
                (GATING.into(), id.map(|id| design.netlist.package_name(id)).unwrap_or_default())
            }
        };
        let [mut terms, against] = [&pair.from, &pair.to].map(|arrival| self.terms(arrival));
        // The limit is shown at the pin that it guards.
        let guarded = if let What::Change(_) = limit.to.what { &pair.to } else { &pair.from };
        let last =
            self.chain(guarded).find_map(|link| Some((self.graph.wire(link.point)?, link.is_high)));
        let (wire, rises) = last.unwrap_or_default();
        let (pin, net) = (self.pin_on(limit, wire).unwrap_or(owner.clone()), self.net_name(wire));
        let key = |term: &Term| (term.pin.clone(), term.rises, term.delay);
        let shared =
            terms.iter().zip(&against).take_while(|(one, other)| key(one) == key(other)).count();
        // What both paths begin with cancels, but the sum still shows where it starts.
        terms.drain(..shared.saturating_sub(1));
        terms.iter_mut().take(shared.min(1)).for_each(|start| {
            (start.delay, start.symbol) = (Time::ZERO, String::new());
        });
        terms.push(Term { pin, net, rises, symbol: rule.clone(), delay: limit.time });
        let against = against.into_iter().skip(shared).filter(|term| term.delay != Time::ZERO);
        terms.extend(against.map(|term| Term { delay: -term.delay, ..term }));
        Path { rule, owner, periods: pair.periods(), terms, doubt: self.doubt(limit, pair) }
    }

    fn net_name(&self, wire: WireId) -> String {
        let design = self.graph.design;
        design.net(wire).map_or_else(|| design.inner_name(wire), |_| design.wire_name(wire))
    }

    fn pin_on(&self, limit: &Limit, wire: WireId) -> Option<String> {
        let (design, id) = (self.graph.design, limit.package?);
        let pins = design.netlist.package(id).connections();
        let on_wire = pins.filter(|&(.., net)| design.wire(net) == wire);
        let (pin, ..) = on_wire.min_by_key(|(_, pin, _)| !pin.kind.reads())?;
        Some(design.netlist.pin_name(id, pin))
    }

    /// The stages inside a part make one term, under the name of the longest.
    fn terms(&self, arrival: &Arrival) -> Vec<Term> {
        let (design, mut terms) = (self.graph.design, Vec::new());
        let links = Vec::from_iter(self.chain(arrival));
        let (mut at_pin, mut at_link, mut longest) = (Time::ZERO, Time::ZERO, (Time::ZERO, ""));
        for (place, &Link { point, is_high, delay, hop, from }) in links.iter().enumerate().rev() {
            if longest.1.is_empty() || delay - at_link > longest.0 {
                longest = (delay - at_link, hop.symbol);
            }
            at_link = delay;
            let wire = self.graph.wire(point);
            let is_shown = from.is_none()
                || delay != at_pin && (place == 0 || wire.and_then(|it| design.net(it)).is_some());
            if !is_shown {
                continue;
            }
            let net = wire.map(|wire| self.net_name(wire)).unwrap_or_default();
            let output = self.graph.point(point).output.map(|id| &design.outputs[id.index()]);
            let pin = output.map_or(net.clone(), |it| design.node_name(it.package, it.node));
            let symbol = match std::mem::take(&mut longest).1 {
                "tPLH" | "tPHL" => ["tPHL", "tPLH"][usize::from(is_high)],
                symbol => symbol,
            };
            terms.push(Term {
                pin,
                net,
                rises: is_high,
                symbol: symbol.into(),
                delay: delay - at_pin,
            });
            at_pin = delay;
        }
        terms
    }
}
