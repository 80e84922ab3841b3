//! A boot: the board runs by itself from power-up, and a scenario only looks on.

mod cpu;
mod screen;
mod story;

pub(crate) use cpu::{CpuStory, Misread, Transferred};
pub(crate) use story::{CRASH, Story};

use super::operations::Bench;
use crate::bench::devices::Stop;
use crate::bench::devices::peripherals::Role;
use crate::units::Time;
use cpu::Cpu;
use screen::Monitor;

/// The terminal whose text a boot shows.
pub(crate) const CONSOLE: &str = "serial1";
/// The observer is told what has happened after each stretch of this length.
const STRETCH: Time = Time::us(50.0);

/// The state of a boot, besides the board's.
pub(super) struct Booting {
    cpu: Option<Cpu>,
    pub monitor: Option<Monitor>,
    is_plugged_in: bool,
    /// How many of the bytes that the terminal holds have been passed on.
    heard: usize,
    is_script_done: bool,
}

impl Bench<'_> {
    pub(super) fn begin_boot(&mut self) {
        let cpu = self.host.as_ref().map(|host| {
            host.core().map(Cpu::new).ok_or_else(|| error!("this CPU cannot run a program"))
        });
        let cpu = self.harness.attempt(cpu.transpose()).flatten();
        self.boot = Some(Box::new(Booting {
            cpu,
            monitor: None,
            is_plugged_in: false,
            heard: 0,
            is_script_done: false,
        }));
    }

    /// Not before time first passes, so that what a script sets until then holds from power-up.
    fn plug_in_for_boot(&mut self) {
        if self.boot.as_mut().is_some_and(|boot| !std::mem::replace(&mut boot.is_plugged_in, true))
        {
            self.plug_in_terminals();
            for connector in self.assembly.notes.connectors.iter().filter(|it| it.is_attached()) {
                self.plug_in(connector.name);
            }
            self.power_up();
            let (screen, is_watched) =
                (self.assembly.notes.screen.as_ref(), self.observer.watches_screen());
            let screen = screen.filter(|it| is_watched || self.live && it.file.is_some());
            let monitor = screen.map(|screen| Monitor::new(screen, &mut self.harness.simulation));
            if let Some(boot) = &mut self.boot {
                boot.monitor = monitor;
            }
        }
    }

    /// Lets the board run until `end`.
    pub(super) fn boot_until(&mut self, end: Time) {
        self.plug_in_for_boot();
        while self.now() < end && self.is_running() {
            let stretch = end.min(self.now() + STRETCH);
            match self.boot.as_mut().and_then(|boot| boot.cpu.take()) {
                Some(mut cpu) => {
                    self.run_cpu(&mut cpu, stretch);
                    self.boot.as_mut().map(|boot| boot.cpu.insert(cpu));
                }
                None => self.run_until(stretch),
            }
            self.pass_on_text();
            self.observer.reached(self.harness.now);
        }
    }

    /// Lets it run until `end`, unless it is plain sooner that it is dead.
    pub(super) fn boot_on(&mut self, end: Time) {
        while self.now() < end && self.is_running() {
            self.boot_until(end.min(self.now() + STRETCH));
            let cpu = self.boot.as_ref().and_then(|boot| boot.cpu.as_ref());
            let waits_for_board =
                self.host.as_ref().is_none_or(|host| host.clock_input().is_some());
            let is_still = self.harness.simulation.is_still()
                && waits_for_board
                && self.clocks.is_empty()
                && !self.has_input();
            let is_hopeless = is_still || self.assembly.lost_cpu().is_some();
            if cpu.is_some_and(Cpu::is_lost) || is_hopeless && end == Time::LONGEST {
                self.require_life();
                self.harness.stop.get_or_insert(Stop::Dead);
            }
        }
    }

    pub(super) fn end_script(&mut self) {
        let is_done = self.is_running();
        self.boot.iter_mut().for_each(|boot| boot.is_script_done = is_done);
    }

    fn pass_on_text(&mut self) {
        let terminal = self.peripherals.iter_mut().find(|device| device.name == CONSOLE);
        let (Some(boot), Some(terminal)) = (&mut self.boot, terminal) else { return };
        if boot.heard == terminal.received.len() {
            return;
        }
        let is_enough = self.observer.text(&terminal.received[boot.heard..]);
        let connector = self.assembly.connector(CONSOLE);
        if connector.is_ok_and(|connector| connector.files.get(Role::Bytes).is_none()) {
            terminal.received.clear();
        }
        boot.heard = terminal.received.len();
        if self.harness.attempt(is_enough) == Some(true) {
            self.harness.stop.get_or_insert(Stop::Satisfied);
        }
    }
}
