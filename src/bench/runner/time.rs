//! Letting time pass: only this file runs the kernel, and it calls each device when that is due.

use std::sync::atomic::{AtomicBool, Ordering};

use super::operations::Bench;
use crate::bench::devices::hosts::Task;
use crate::bench::devices::{Device, Sample, Stop};
use crate::design::{OutputId, WireId};
use crate::netlist::Level;
use crate::sim::{Edge, Entry, Simulation};
use crate::units::Time;

/// Set by Ctrl-C. Every run then ends at the instant that it has reached.
pub(crate) static INTERRUPTED: AtomicBool = AtomicBool::new(false);

impl Bench<'_> {
    /// Holds a wire at a level from now on, and stops its clock if it has one.
    pub(super) fn hold(&mut self, wire: WireId, level: Level) -> OutputId {
        let wire = self.harness.simulation.design().driven_at(wire);
        let output = self.harness.driver(wire);
        self.clocks.retain(|clock| clock.output != output);
        // Time moves on by the step, so that the waits that follow keep their exact length.
        self.harness.leave_instant();
        self.probing.stirred = self.now();
        self.harness.drive(output, level, Edge::root(self.now()));
        output
    }

    pub(super) fn power_up(&mut self) {
        if !self.harness.simulation.is_powered() {
            let met = self.meet_resets();
            let harness = &mut self.harness;
            harness.attempt(met);
            harness.simulation.power_up();
            if let Some(stimulus) = &mut harness.stimulus {
                stimulus.power_up = harness.simulation.output_levels();
            }
            harness.attempt(self.observer.powered_up(&harness.simulation));
            harness.now_is_run = true;
        }
    }

    /// Runs until the host has done a task, and returns what it read.
    pub(super) fn run_host(&mut self, task: Task) -> Option<Sample> {
        self.host.as_mut()?.begin(task);
        while let Some(due) = self.host.as_ref()?.due(self.now()) {
            self.run_until(due);
            self.host.as_mut()?.react(&mut self.harness);
        }
        self.host.as_mut()?.take_sample()
    }

    /// Runs every instant before `end`, unless the run is stopped or a pin wakes the host first.
    pub(super) fn run_until(&mut self, end: Time) {
        if !self.is_running() || end <= self.now() {
            return;
        }
        if end > Time::LONGEST {
            return self.harness.fail(error!("the run is longer than the limit of one day"));
        }
        self.power_up();
        let last = self.deadline.map_or(end, |deadline| deadline.min(end));
        while self.now() < last && self.is_running() {
            let now = self.now();
            let peripherals = self.peripherals.iter().filter_map(|device| device.due(now));
            let clocks = self.clocks.iter().filter_map(|clock| clock.due(now));
            let stand_in = self.observer.stand_in().and_then(|device| device.due(now));
            let next = peripherals.chain(clocks).chain(stand_in).fold(last, Time::min);
            let (reached, wakes_host) = self.run_before(next);
            (self.harness.now, self.harness.now_is_run) = (reached, false);
            self.serve_peripherals();
            // An edge at the very end waits, since the scenario may yet stop its clock.
            if self.now() < last {
                self.tick_clocks();
            }
            if wakes_host {
                return;
            }
        }
        if last < end {
            self.harness.stop.get_or_insert(Stop::Deadline);
        }
    }

    /// Runs the instant `now` as well, so that its result can be looked at.
    pub(super) fn run_now(&mut self) {
        self.power_up();
        if self.is_running() && !self.harness.now_is_run {
            self.tick_clocks();
            self.run_before(self.now() + Time::STEP);
            self.harness.now_is_run = true;
        }
    }

    /// Calls every peripheral, due or not, and passes on what they have to tell.
    pub(super) fn serve_peripherals(&mut self) {
        self.peripherals.iter_mut().for_each(|device| device.react(&mut self.harness));
        self.harness.notes.drain(..).for_each(|note| self.observer.note(&note));
        if let Some(share) = self.progress() {
            self.observer.progress(share);
        }
    }

    /// How far the peripherals have got with their inputs, if any has one.
    pub(super) fn progress(&self) -> Option<f64> {
        self.peripherals.iter().filter_map(|device| device.progress(self.now())).reduce(f64::min)
    }

    fn tick_clocks(&mut self) {
        let now = self.now();
        let mut tick = |device: &mut dyn Device| {
            if device.due(now).is_some_and(|due| due <= now) {
                device.react(&mut self.harness);
            }
        };
        self.observer.stand_in().into_iter().for_each(&mut tick);
        self.clocks.iter_mut().for_each(|clock| tick(clock));
    }

    /// Returns the time reached, which is `end` unless the run is stopped, or else whether a pin of
    /// the host has changed that it must hear of.
    fn run_before(&mut self, end: Time) -> (Time, bool) {
        let mut last = self.now();
        loop {
            let simulation = &mut self.harness.simulation;
            let (reached, wakes_host) =
                match self.host.as_ref().map_or(&[][..], |host| host.watched()) {
                    [] => (simulation.run_before(end), false),
                    watched => simulation.run_to_change(end, watched),
                };
            if reached < end
                && !wakes_host
                && reached - std::mem::replace(&mut last, reached) < Simulation::SHORTEST_STRETCH
            {
                self.harness.fail(error!("at {reached}, a loop with next to no delay oscillates faster than any real part"));
            }
            self.empty_journal();
            if !self.heed_interruption() || reached == end || wakes_host {
                return (reached, wakes_host);
            }
        }
    }

    /// Stops the run if Ctrl-C has been pressed. Returns whether it may go on.
    pub(super) fn heed_interruption(&mut self) -> bool {
        if INTERRUPTED.load(Ordering::Relaxed) {
            self.harness.stop.get_or_insert(Stop::Interrupted);
        }
        self.is_running()
    }

    /// Hands what the kernel has logged to the capture, the peripherals and the observer.
    pub(super) fn empty_journal(&mut self) {
        let journal = self.harness.simulation.journal();
        if journal.is_empty() {
            return;
        }
        let heard = self.capture.is_some() || !self.peripherals.is_empty();
        for &(at, entry) in if heard { journal } else { &[] } {
            if let Entry::Change(wire, level) | Entry::Inner(wire, level) = entry {
                self.capture.iter_mut().for_each(|capture| capture.note(at, wire, level));
                self.peripherals.iter_mut().for_each(|device| device.note(at, wire, level));
            }
        }
        if let Some(monitor) = self.boot.as_mut().and_then(|boot| boot.monitor.as_mut()) {
            let watched =
                self.assembly.notes.screen.as_ref().filter(|_| self.observer.watches_screen());
            for &(at, entry) in journal {
                if let Entry::Change(wire, level) = entry {
                    monitor.note(at, wire, level);
                    if let Some(screen) = watched
                        && let Some(digest) = monitor.new_frame(screen)
                    {
                        self.observer.frame(at, digest);
                    }
                }
            }
        }
        let noted = self.observer.entries(journal);
        self.harness.simulation.clear_journal();
        self.harness.attempt(noted);
    }
}
