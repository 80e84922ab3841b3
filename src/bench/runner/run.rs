//! One run of one scenario, from power-up to its results.

use std::sync::Arc;

use super::boot::Story;
use super::host_memory::HostMemory;
use super::observer::Observer;
use super::operations::Bench;
use super::reach::Reach;
use crate::bench::assembly::Assembly;
use crate::bench::devices::hosts::{BusUnit, Task};
use crate::bench::devices::{Cycle, Harness, Junk, Stimulus, Stop};
use crate::design::{Design, OutputId, RuleId};
use crate::error::{Error, Result};
use crate::formats::output::{self, Completeness, Pending};
use crate::netlist::{Corner, FindingKind, NetId};
use crate::proof::{Floor, Obstacle, Proof, Recording, prove};
use crate::sim::{Causes, Conditions, Excerpt, Log, Phase, PowerUp, Simulation};
use crate::units::Time;

/// What a run is made under, besides its delays and its seed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Circumstances {
    pub junk: Junk,
    pub power_up: PowerUp,
    pub phase: Phase,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RunOptions<'a> {
    pub corner: Corner,
    /// A delay for each arc, in place of the corner's.
    pub delays: Option<&'a [Time]>,
    /// Memories are quicker than their grades.
    pub has_quick_memories: bool,
    /// A stretch of time in which to note every edge.
    pub watch: Option<[Time; 2]>,
    /// The wires and stretches of time to keep for a picture.
    pub excerpt: Option<&'a Excerpt>,
    pub seed: u64,
    pub circumstances: Circumstances,
    /// Whether a violation makes state unknown, as it does with typical parts.
    pub consequences: bool,
    /// The rules whose violations have none even so.
    pub forgiven: &'a [RuleId],
    /// If given, the only rules for which every pair of chains is wanted.
    pub pairs_of: Option<&'a [RuleId]>,
    pub record_chains: bool,
    /// With chains: keeps what a proof needs.
    pub record_tape: bool,
    pub record_stimulus: bool,
    /// Devices may write files and talk to terminals.
    pub live: bool,
    /// Ends the run at this time, whether the scenario is shorter or longer.
    pub duration: Option<Time>,
    /// What to simulate in place of the assembly's design, with the same nets and packages.
    pub design: Option<&'a Arc<Design>>,
}

impl<'a> RunOptions<'a> {
    /// Fast and slow parts mixed. Violations are only measured.
    pub fn mixed(delays: &'a [Time], seed: u64) -> Self {
        Self { delays: Some(delays), consequences: false, ..Self::new(Corner::Typ, seed) }
    }

    pub fn under(self, circumstances: Circumstances) -> Self {
        Self { circumstances, ..self }
    }

    pub fn new(corner: Corner, seed: u64) -> Self {
        Self { corner, seed, consequences: corner == Corner::Typ, ..Self::default() }
    }
}

/// When each of the host's first cycles began, to say in which one something went wrong.
#[derive(Default)]
pub(crate) struct Cycles(Vec<(Time, Cycle)>);

impl Cycles {
    const MOST: usize = 20_000;

    pub(super) fn note(&mut self, at: Time, cycle: Cycle) {
        let is_new = cycle != Cycle::Idle || self.0.last().is_some_and(|last| last.1 != cycle);
        if is_new && self.0.len() < Self::MOST {
            self.0.push((at, cycle));
        }
    }
}

pub(crate) struct Run {
    pub scenario: String,
    /// None if fast and slow parts were mixed.
    pub corner: Option<Corner>,
    pub design: Arc<Design>,
    pub log: Log,
    pub causes: Causes,
    pub delays: Arc<[Time]>,
    pub circumstances: Circumstances,
    /// The period of each clock, by its output. The host's has none.
    pub clocks: Vec<(Option<OutputId>, Time)>,
    /// When the scenario's own steps began.
    pub began: Time,
    pub end: Time,
    /// The nets that the scenario set or clocked.
    pub stimulated: Vec<NetId>,
    pub cycles: Cycles,
    pub expectations: u64,
    pub reach: Reach,
    /// What each connected device was sent.
    pub received: Vec<(&'static str, Vec<u8>)>,
    /// The files that the devices of a live run have made, which have yet to take their names.
    pub results: Vec<Pending>,
    pub stimulus: Option<Stimulus>,
    /// The duration ended it before the scenario's last step.
    pub cut_short: bool,
    pub interrupted: bool,
    /// Violations made state unknown.
    pub consequences: bool,
    /// How it left the board, if it was a boot.
    pub story: Option<Story>,
    /// For each rule, what a proof says of all runs that differ from this only in their delays.
    pub floors: Option<Arc<[Floor]>>,
}

impl Run {
    /// The host's cycle that was under way just before an instant.
    pub fn cycle_at(&self, at: Time) -> Option<Cycle> {
        let begun = self.cycles.0.partition_point(|&(began, _)| began < at);
        Some(self.cycles.0[begun.checked_sub(1).filter(|_| begun < Cycles::MOST)?].1)
    }

    /// Writes the devices' files. Unless the run `held` to its end, they replace no earlier ones.
    pub fn save_results(&mut self, held: bool, tell: impl FnMut(&str)) -> Result<()> {
        let completeness = Completeness::whole_if(held && !self.interrupted);
        output::commit_all(std::mem::take(&mut self.results), completeness, tell)
    }

    /// Whether it was made under the circumstances that `sim` has.
    pub fn is_plain(&self) -> bool {
        self.circumstances == Circumstances::default()
    }

    /// Whether what it breaks fails a check: its parts are typical, and no clock was slipped to
    /// make two edges meet.
    pub fn is_decisive(&self) -> bool {
        self.corner == Some(Corner::Typ) && self.circumstances.phase.slip.is_none()
    }

    /// Plays its tape with every edge as a window. That uses the tape up.
    pub fn prove(&mut self) -> std::result::Result<Proof, Obstacle> {
        let tape = self.log.tape.take().ok_or(Obstacle::TooLong)?;
        prove(&self.recording(&tape))
    }

    pub fn recording<'a>(&'a self, tape: &'a crate::sim::Tape) -> Recording<'a> {
        let Self { design, causes, delays, end, log, clocks, .. } = self;
        let (first_clock, transitions) =
            (clocks.first().and_then(|first| first.0), log.transitions);
        Recording { design, tape, causes, delays, first_clock, end: *end, transitions }
    }

    pub fn has_chains(&self) -> bool {
        self.causes.travelled().next().is_some()
    }

    /// The duration that repeats it as far as a time, and no further than it went.
    pub fn up_to(&self, time: Time) -> Option<Time> {
        (time < self.end || self.cut_short).then_some(time.min(self.end))
    }

    /// About what repeating it for a duration costs, in transitions. A budget of these, unlike one
    /// of seconds, gives the same result on any machine.
    pub fn work(&self, duration: Option<Time>) -> u64 {
        let share = duration.map_or(1.0, |time| time.as_ns() / self.end.max(time).as_ns());
        let laying_out = 1000 + 4 * self.design.arcs.len() as u64;
        laying_out + (self.log.transitions as f64 * share) as u64
    }

    /// Refuses the results of a run that Ctrl-C ended.
    pub fn whole(self) -> Result<Self> {
        if self.interrupted { Err(error!("interrupted")) } else { Ok(self) }
    }
}

impl Assembly {
    /// Powers the board up, and takes its host through reset.
    pub(super) fn start<'a>(
        &'a self,
        name: &str,
        options: RunOptions,
        observer: &'a mut dyn Observer,
    ) -> Result<Bench<'a>> {
        let design = options.design.map_or_else(|| self.design(), Ok)?;
        let mut delays = options.delays.map_or_else(|| design.delays_at(options.corner), Vec::from);
        if options.has_quick_memories {
            design.quicken_memories(&mut delays);
        }
        let Circumstances { junk, power_up, phase } = options.circumstances;
        // A real program leaves no line free, and what it breaks spoils nothing.
        let is_boot = self.boots_with.is_some();
        let junk = if is_boot { Junk::None } else { junk };
        if options.live && !is_boot && self.screen_file().is_some() {
            bail!("only `boot` writes the screen");
        }
        let is_forgiven = |rule: &_| {
            options.forgiven.iter().any(|id| std::ptr::eq(rule, &design.rules[id.index()]))
        };
        let conditions = Conditions {
            seed: options.seed,
            power_up,
            phase,
            delays,
            watch: options.watch,
            without: &self.without,
            spoils: &|rule| {
                options.consequences && !is_boot && self.known(rule).is_none() && !is_forgiven(rule)
            },
            record_chains: options.record_chains,
        };
        let mut simulation = Simulation::new(design, conditions);
        options.excerpt.into_iter().for_each(|excerpt| simulation.keep(excerpt.clone()));
        options.pairs_of.into_iter().for_each(|rules| simulation.keep_pairs_of(rules));
        if options.record_tape {
            simulation.begin_tape();
        }
        if observer.traces() {
            simulation.follow_every_net();
        }
        let stimulus = options.record_stimulus.then(Stimulus::default);
        let mut harness = Harness::new(simulation, options.seed, junk, stimulus);
        if let Some(stand_in) = observer.stand_in() {
            stand_in.react(&mut harness);
        }
        let host = self.notes.host.as_ref().map(|host| BusUnit::connect(host, &mut harness));
        let mut bench = Bench {
            host: host.transpose()?,
            harness,
            peripherals: Vec::new(),
            clocks: Vec::new(),
            phase,
            observer,
            capture: None,
            deadline: options.duration,
            live: options.live,
            assembly: self,
            seed: options.seed,
            place: name.to_owned(),
            line: None,
            named: Default::default(),
            expectations: 0,
            cycles: Cycles::default(),
            captured: false,
            memory: HostMemory::default(),
            reach: Reach::new(design),
            boot: None,
        };
        if is_boot {
            bench.begin_boot();
        }
        while bench.is_running()
            && bench
                .host
                .as_mut()
                .is_some_and(|host| host.is_waking(&bench.harness.simulation, bench.harness.now))
        {
            bench.run_host(Task::Cycle(Cycle::Idle));
        }
        Ok(bench)
    }

    pub fn perform(
        &self,
        name: &str,
        steps: impl FnOnce(&mut Bench),
        options: RunOptions,
        observer: &mut dyn Observer,
    ) -> Result<Run> {
        let mut bench = self.start(name, options, observer)?;
        let is_boot = bench.boot.is_some();
        for connector in self.notes.connectors.iter().filter(|c| c.is_attached() && !is_boot) {
            bench.plug_in(connector.name);
        }
        let began = bench.now();
        steps(&mut bench);
        let cut_short = matches!(bench.harness.stop, Some(Stop::Deadline));
        match options.duration {
            Some(duration) => bench.wait(duration - bench.now()),
            // Hold times of the last cycle are measured in the next.
            None if bench.host.is_some() && !is_boot => drop(bench.cycle(Cycle::Idle)),
            None => {
                bench.run_now();
                bench.harness.leave_instant();
            }
        }

        bench.power_up();
        let end = bench.now();
        let story = bench.end_boot();
        bench.harness.simulation.finish(end);
        bench.empty_journal();
        // A run that was refused before its first step has no result.
        let was_refused = matches!(bench.harness.stop, Some(Stop::Error(_))) && end == began;
        let results = if was_refused { Vec::new() } else { bench.finish_peripherals() };
        bench.reach.finish(&bench.harness.simulation, began);
        let Bench { harness, peripherals, clocks, cycles, expectations, reach, .. } = bench;
        if let Some(Stop::Error(error)) = harness.stop {
            let mut message = error.to_string();
            let tell = |line: &str| message += &format!("\n{line}");
            if let Err(unsaved) = output::commit_all(results, Completeness::Partial, tell) {
                message += &format!("\n{unsaved}");
            }
            return Err(Error::new(message));
        }
        let design = harness.simulation.design().clone();
        let (mut log, causes, delays) = harness.simulation.into_results();
        log.faults.retain(|(kind, pin), _| *kind != FindingKind::Runt || !self.may_swallow(pin));
        let received =
            peripherals.into_iter().map(|device| (device.name, device.received)).collect();
        let host = self.notes.host.iter().map(|host| (None, host.clock.rate));
        let free =
            design.oscillators().chain(clocks.iter().map(|clock| (clock.output, clock.rate)));
        let clocks = host.chain(free.map(|(output, rate)| (Some(output), rate)));
        let clocks = clocks.map(|(output, rate)| (output, rate.period())).collect();
        let stimulated = harness.drivers.keys().filter_map(|&wire| design.net(wire)).collect();
        Ok(Run {
            scenario: name.to_owned(),
            corner: options.delays.is_none().then_some(options.corner),
            design,
            log,
            causes,
            delays: delays.into(),
            circumstances: options.circumstances,
            clocks,
            began,
            end,
            stimulated,
            cycles,
            expectations,
            reach,
            received,
            results,
            stimulus: harness.stimulus,
            cut_short,
            consequences: options.consequences && !is_boot,
            story,
            floors: None,
            interrupted: matches!(harness.stop, Some(Stop::Interrupted)),
        })
    }
}
