//! One run of a script on one board, and the little that is kept of it.

use crate::bench::{
    Assembly, Circumstances, Observer, Readings, Run, RunOptions, Seen, Sighting, Symptoms,
};
use crate::design::RuleId;
use crate::error::Result;
use crate::netlist::{Corner, NetId, Netlist};
use crate::sim::{Pattern, Phase, PowerUp};
use crate::units::Time;

/// One way for all that a board leaves to chance to fall: its power-up state, the phases of its
/// clocks, the host's junk, and whether a violation spoils anything.
///
/// The first is what `sim` has. Each odd one starts with the opposite state of the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Draw(pub usize);

impl Draw {
    pub fn spoils(self) -> bool {
        self.0.is_multiple_of(2)
    }

    fn circumstances(self) -> Circumstances {
        let number = self.0 as u16;
        let pattern = match number {
            0 => Pattern::Seeded,
            1 => Pattern::Opposite,
            2 | 3 => Pattern::All(number == 3),
            _ => Pattern::Drawn(number),
        };
        let phase = Phase { number, slip: None };
        Circumstances { power_up: PowerUp::new(pattern), phase, ..Circumstances::default() }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Record {
    /// At each observation but the closing probes, as far as the run went.
    pub seen: Vec<Seen>,
    /// What a closing probe would show on each net. Empty if the run was ended early.
    pub nets: Vec<Readings>,
    /// The same for the pin that the fault has lifted.
    pub lifted: Option<Readings>,
}

/// What the sound board's runs mean for those of a faulty one.
#[derive(Clone, Debug, Default)]
pub(super) struct Allowance {
    /// How long the host may take to wake, and then the script. A board that takes longer has hung.
    pub times: Option<[Time; 2]>,
    /// The rules that the sound board breaks too, by name and owner. They spoil nothing.
    pub forgiven: Vec<(String, String)>,
}

/// A board that is ready to be run.
pub(super) struct Subject<'a> {
    pub assembly: &'a Assembly,
    /// The sound board, whose nets a record is numbered by.
    pub sound: &'a Netlist,
    pub lifted: Option<&'a str>,
    pub seed: u64,
    pub allowance: &'a Allowance,
}

impl Subject<'_> {
    /// `goes_on` is asked after each observation, with its place.
    pub fn run(
        &self,
        symptoms: &Symptoms,
        draw: Draw,
        observer: &mut dyn Observer,
        goes_on: &mut dyn FnMut(usize, &Sighting) -> bool,
    ) -> Result<(Record, Run)> {
        let Self { assembly, allowance, .. } = *self;
        let rules = (0..).map(RuleId).zip(&assembly.design()?.rules);
        let forgiven = rules.filter(|(_, rule)| {
            allowance
                .forgiven
                .iter()
                .any(|(name, owner)| *name == rule.name && *owner == rule.owner)
        });
        let forgiven = Vec::from_iter(forgiven.map(|(id, _)| id));
        // What RAM holds in a boot comes from the seed alone.
        let seed = self.seed ^ (draw.0 as u64 / 2) << 48;
        let options = RunOptions {
            consequences: draw.spoils(),
            forgiven: &forgiven,
            duration: allowance.times.map(|[waking, _]| waking),
            ..RunOptions::new(Corner::Typ, seed).under(draw.circumstances())
        };
        let junk = (draw.0 > 0).then_some(self.seed ^ (draw.0 as u64) << u32::BITS);
        let (mut record, mut stretch) = (Record::default(), None);
        let mut note = |sighting: Sighting| {
            record.seen.push(sighting.seen);
            goes_on(record.seen.len() - 1, &sighting)
        };
        let limit = allowance.times.map(|[_, script]| script);
        let steps = |bench: &mut crate::bench::Bench| {
            stretch = symptoms.replay(bench, (limit, junk), &mut note);
        };
        let run = assembly.perform(symptoms.name(), steps, options, observer)?.whole()?;
        if let Some(stretch) = stretch {
            let readings =
                |net: Option<NetId>| net.map_or(Readings::ANY, |it| Readings::of(stretch.of(it)));
            record.nets = (0..self.sound.nets.len() as u32)
                .map(|net| readings(self.own(NetId(net))))
                .collect();
            record.lifted = self.lifted.map(|pin| readings(assembly.net_at(pin).ok()));
        }
        Ok((record, run))
    }

    /// A net of the sound board. It keeps its number unless the fault had the board drawn again.
    fn own(&self, net: NetId) -> Option<NetId> {
        let (own, drawn) = (&self.assembly.netlist, &self.sound.nets[net.index()]);
        let is_same = own.nets.get(net.index()).is_some_and(|own| own.name == drawn.name);
        if is_same { Some(net) } else { own.find_net(&self.sound.net_name(net)).ok() }
    }
}
