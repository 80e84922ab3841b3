//! The `probe` step: which stretch of a run a logic probe is held on a net for.

use std::sync::Arc;

use super::operations::Bench;
use crate::design::{Design, WireId};
use crate::netlist::{NetId, Subject};
use crate::sim::{Activity, Reading};
use crate::units::Time;

/// How long a probe is held where the script has let no time pass.
const DWELL: Time = Time::ms(1.0);

/// What every net has done in one stretch.
#[derive(Clone, Debug)]
pub(crate) struct Stretch {
    design: Arc<Design>,
    wires: Vec<Activity>,
    end: Time,
}

impl Stretch {
    /// Only for a net that has been watched.
    pub fn of(&self, net: NetId) -> Activity {
        self.wires[self.design.wire(net).index()]
    }
}

#[derive(Default)]
pub(super) struct Probing {
    /// That of the last group of probes.
    stretch: Option<Stretch>,
    /// When the steps began, or last set or clocked a net.
    pub stirred: Time,
}

impl Bench<'_> {
    /// Begins a stretch in which these nets are watched.
    pub(super) fn begin_probing(&mut self, nets: impl IntoIterator<Item = NetId>) {
        let (now, simulation) = (self.harness.now, &mut self.harness.simulation);
        let wires: Vec<WireId> =
            nets.into_iter().map(|net| simulation.design().wire(net)).collect();
        if !wires.is_empty() {
            simulation.probe(wires, now);
            self.probing = Probing { stretch: None, stirred: now };
        }
    }

    /// What a probe sees now. Those with no time between them see the same.
    pub(super) fn stretch(&mut self) -> &Stretch {
        let last = self
            .probing
            .stretch
            .take()
            .filter(|last| last.end == self.harness.now && self.harness.now_is_run);
        let stretch = last.unwrap_or_else(|| {
            if self.now() <= self.probing.stirred + Time::STEP {
                self.wait(DWELL);
            }
            self.run_now();
            let (end, simulation) = (self.harness.now, &mut self.harness.simulation);
            Stretch {
                wires: simulation.take_activity(end),
                design: simulation.design().clone(),
                end,
            }
        });
        self.probing.stretch.insert(stretch)
    }

    pub(super) fn probe(&mut self, name: &str, expected: Reading) {
        let Some(net) = self.harness.attempt(self.assembly.net_at(name)) else { return };
        let activity = self.stretch().of(net);
        // A stand-in is a little late, and has none of the chips' glitches.
        if !self.is_running() || self.observer.stand_in().is_some() {
            return;
        }
        self.insist(activity.shows(expected), || {
            let shown = activity.reading().map_or("unknown", Reading::name);
            message![Subject::Net(name.to_owned()), format!(" is {shown}, expected {expected}")]
        });
    }
}
