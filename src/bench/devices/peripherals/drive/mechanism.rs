//! The spindle, the head and the sensors. Its times are a choice, not those of any one make.

use std::sync::Arc;

use super::Drive;
use super::settings::Settings;
use crate::bench::devices::peripherals::Turn;
use crate::error::Result;
use crate::formats::disk::{Disk, Image, LAST_CYLINDER, Place};
use crate::formats::output::{self, Pending};
use crate::netlist::Level;
use crate::random::Random;
use crate::units::Time;

/// Every output comes this long after its cause, however the turns fall.
pub(crate) const LATENCY: Time = Time::us(2.0);
const READ_PULSE: Time = Time::us(1.0);
const INDEX_PULSE: Time = Time::ms(4.0);
/// A neighbour pushes a pulse away in full from the first distance, and not at all from the second.
const CROWDING: [Time; 2] = [Time::us(4.5), Time::us(5.5)];

const SELECT: usize = 0;
const MOTOR: usize = 1;
const DIRECTION: usize = 2;
const STEP: usize = 3;
const WRITE_DATA: usize = 4;
const WRITE_GATE: usize = 5;
const SIDE: usize = 6;
const READ_DATA: usize = 7;
const INDEX: usize = 8;
const TRACK_0: usize = 9;
const WRITE_PROTECT: usize = 10;

const INPUTS: [&str; READ_DATA] =
    ["select", "motor", "direction", "step", "write data", "write gate", "side"];

pub(crate) fn nets(drive: Drive) -> Vec<&'static str> {
    let Drive { select_n, motor_n, direction, step_n, write_data_n, write_gate_n, side, .. } =
        drive;
    let inputs = [select_n, motor_n, direction, step_n, write_data_n, write_gate_n, side];
    [&inputs[..], &[drive.read_data_n, drive.index_n, drive.track0_n, drive.write_protect_n]]
        .concat()
}

/// How far the disk has turned, as the time that it would have taken at 300 rpm.
struct Spindle {
    /// A past instant, and how far the disk had turned by then.
    fix: (Time, Time),
    /// Zero while it stands.
    speed: f64,
}

impl Spindle {
    fn travel(&self, at: Time) -> Time {
        self.fix.1 + (at - self.fix.0).scaled(self.speed)
    }

    fn reaches(&self, travel: Time) -> Option<Time> {
        (self.speed > 0.0).then(|| self.fix.0 + (travel - self.fix.1).scaled(self.speed.recip()))
    }
}

/// A write whose gate is still open.
struct Writing {
    place: Place,
    /// The spindle's travel when it began, from which its reversals are timed.
    start: Time,
    reversals: Vec<Time>,
}

pub(crate) struct Mechanism {
    settings: Settings,
    random: Random,
    pub disk: Option<Disk>,
    /// The user's file, in a run that may write files.
    image: Option<Arc<Image>>,
    /// The user's disk, once a scenario has put in another.
    ejected: Option<Disk>,
    warning: Option<String>,
    pub cylinder: u8,
    spindle: Spindle,
    /// Which inputs are low, and which outputs it pulls low.
    low: [bool; WRITE_PROTECT + 1],
    /// The flux of the track that was last read.
    flux: Option<(Place, Vec<Time>)>,
    /// When the next pulse is due, and the number of its reversal, counted over all revolutions.
    next_pulse: Option<(Time, i64)>,
    pulse_end: Time,
    next_index_edge: Option<Time>,
    /// When a scenario changed something that the outputs have yet to show.
    handled: Option<Time>,
    writing: Option<Writing>,
}

impl Mechanism {
    pub fn new(
        settings: &Settings,
        image: Option<&Arc<Image>>,
        live: bool,
        random: Random,
    ) -> Result<Self> {
        let file = image.filter(|_| live);
        let warning = file.filter(|file| !file.is_writable()).map(|file| {
            format!(
                "warning: {} does not get what is written, as it lacks :rw",
                file.path.display()
            )
        });
        // A file that cannot be written is refused before the run, not after it.
        if let Some(file) = file.filter(|file| file.is_writable()) {
            output::ensure_writable(&file.path)?;
        }
        Ok(Self {
            settings: settings.clone(),
            random,
            disk: image.map(|image| image.disk.clone()),
            image: file.cloned(),
            ejected: None,
            warning,
            cylinder: settings.cylinder,
            spindle: Spindle { fix: Default::default(), speed: 0.0 },
            low: Default::default(),
            flux: None,
            next_pulse: None,
            pulse_end: Time::ZERO,
            next_index_edge: None,
            handled: None,
            writing: None,
        })
    }

    pub fn insert(&mut self, disk: Disk, now: Time) {
        self.place_head(self.cylinder, Time::ZERO, now);
        self.ejected = self.ejected.take().or(self.disk.replace(disk));
        (self.flux, self.warning) = (None, None);
    }

    pub fn place_head(&mut self, cylinder: u8, position: Time, now: Time) {
        self.end_write(now);
        self.cylinder = cylinder.min(LAST_CYLINDER);
        self.spindle.fix = (now, position);
        self.handled = Some(now);
    }

    fn place(&self) -> Place {
        (self.cylinder, self.low[SIDE].into())
    }

    fn is_protected(&self) -> bool {
        self.disk.as_ref().is_some_and(|disk| disk.protected || self.settings.protect)
    }

    fn pull(&mut self, line: usize, low: bool, at: Time, turn: &mut Turn) {
        let low = low && self.low[SELECT];
        if std::mem::replace(&mut self.low[line], low) != low {
            turn.drives.push((line, if low { Level::Low } else { Level::Z }, at + LATENCY));
        }
    }

    /// Brings everything into line with the inputs, from `at` on.
    fn follow_inputs(&mut self, at: Time, turn: &mut Turn) {
        let speed = if self.low[MOTOR] { self.settings.speed } else { 0.0 };
        if speed != self.spindle.speed {
            self.spindle = Spindle { fix: (at, self.spindle.travel(at)), speed };
        }
        self.pull(TRACK_0, self.cylinder == 0, at, turn);
        self.pull(WRITE_PROTECT, self.is_protected(), at, turn);
        self.sense_index(at, turn);

        let (place, start) = (self.place(), self.spindle.travel(at));
        let ready = self.low[SELECT] && self.low[MOTOR] && self.disk.is_some();
        let writes = ready && self.low[WRITE_GATE] && !self.is_protected();
        if !writes || self.writing.as_ref().is_some_and(|writing| writing.place != place) {
            self.end_write(at);
        }
        if writes {
            turn.notes.extend(self.warning.take());
            self.writing.get_or_insert(Writing { place, start, reversals: Vec::new() });
        }
        self.next_pulse = if ready && !self.low[WRITE_GATE] { self.first_pulse(at) } else { None };
    }

    fn sense_index(&mut self, at: Time, turn: &mut Turn) {
        let Some(disk) = &self.disk else { return };
        let (travel, turn_ps) = (self.spindle.travel(at), disk.revolution.as_ps());
        let ahead = |edge: Time| Time::ps(turn_ps - (travel - edge).as_ps().rem_euclid(turn_ps));
        let [begins, ends] = [Time::ZERO, INDEX_PULSE]
            .map(|offset| disk.index.iter().map(|&hole| ahead(hole + offset)).min());
        let next = begins.min(ends).and_then(|ahead| self.spindle.reaches(travel + ahead));
        self.next_index_edge = next.map(|next| next.max(at + Time::STEP));
        self.pull(INDEX, ends < begins, at, turn);
    }

    fn end_write(&mut self, at: Time) {
        if let Some((writing, disk)) = self.writing.take().zip(self.disk.as_mut()) {
            let Writing { place, start, reversals } = writing;
            disk.write(place, start, self.spindle.travel(at) - start, &reversals);
            self.flux = None;
        }
    }

    fn first_pulse(&mut self, at: Time) -> Option<(Time, i64)> {
        let (disk, place) = (self.disk.as_ref()?, self.place());
        self.flux.take_if(|(last_read, _)| *last_read != place);
        let (_, flux) = self.flux.get_or_insert_with(|| (place, disk.flux(place.0, place.1)));
        let (travel, turn) = (self.spindle.travel(at).as_ps(), disk.revolution.as_ps());
        let passed = flux.partition_point(|at| at.as_ps() < travel.rem_euclid(turn));
        let number = travel.div_euclid(turn) * flux.len() as i64 + passed as i64;
        self.pulse(number).map(|(due, number)| (due.max(at), number))
    }

    /// When a reversal is read, with peak shift and jitter.
    fn pulse(&mut self, number: i64) -> Option<(Time, i64)> {
        let (flux, revolution) = (&self.flux.as_ref()?.1, self.disk.as_ref()?.revolution);
        let count = Some(flux.len() as i64).filter(|&count| count > 0)?;
        let [before, this, after] = [number - 1, number, number + 1]
            .map(|n| revolution * n.div_euclid(count) + flux[n.rem_euclid(count) as usize]);
        let [near, far] = CROWDING;
        let push = |gap: Time| ((far - gap).as_ns() / (far - near).as_ns()).clamp(0.0, 1.0);
        let shift = self.settings.shift.scaled(push(this - before) - push(after - this));
        let jitter =
            self.settings.jitter.scaled(self.random.next() as i64 as f64 / i64::MAX as f64);
        Some((self.spindle.reaches(this)? + shift + jitter, number))
    }

    /// Schedules the read pulses and index edges that come before `end`.
    pub fn turn_until(&mut self, end: Time, turn: &mut Turn) {
        if let Some(at) = self.handled.take() {
            self.follow_inputs(at, turn);
        }
        while let Some(at) = self.next_index_edge.filter(|&at| at < end) {
            self.sense_index(at, turn);
        }
        while let Some((at, number)) = self.next_pulse.filter(|&(at, _)| at < end) {
            // One that comes while the last is still low is lost in it.
            if at > self.pulse_end {
                self.pulse_end = at + READ_PULSE;
                turn.drives.push((READ_DATA, Level::Low, at + LATENCY));
                turn.drives.push((READ_DATA, Level::Z, self.pulse_end + LATENCY));
            }
            self.next_pulse = self.pulse(number + 1);
        }
    }

    /// An unknown level on an input that matters just now is a finding.
    fn heed_unknowns(&self, at: Time, levels: &[Level], turn: &mut Turn) {
        let matters = |line: usize| match line {
            SELECT | MOTOR => true,
            DIRECTION => self.low[SELECT] && self.low[STEP],
            WRITE_DATA => self.writing.is_some(),
            _ => self.low[SELECT],
        };
        let unknown = (0..READ_DATA).filter(|&line| levels[line] == Level::X && matters(line));
        turn.findings
            .extend(unknown.map(|line| (at, format!("its {} line is unknown", INPUTS[line]))));
    }

    pub fn begin(&mut self, now: Time, levels: &[Level], turn: &mut Turn) {
        (0..READ_DATA).for_each(|line| self.low[line] = levels[line] == Level::Low);
        self.follow_inputs(now, turn);
        self.heed_unknowns(now, levels, turn);
    }

    pub fn notice(&mut self, at: Time, line: usize, levels: &[Level], turn: &mut Turn) {
        if line >= READ_DATA {
            return;
        }
        self.turn_until(at, turn);
        let low = levels[line] == Level::Low;
        let changed = std::mem::replace(&mut self.low[line], low) != low;
        match line {
            WRITE_DATA if changed && low => {
                if let Some(write) = &mut self.writing {
                    write.reversals.push(self.spindle.travel(at) - write.start);
                }
            }
            STEP if changed && !low && self.low[SELECT] && !self.low[WRITE_GATE] => {
                let step = if self.low[DIRECTION] { 1 } else { -1 };
                self.cylinder = self.cylinder.saturating_add_signed(step).min(LAST_CYLINDER);
                self.follow_inputs(at, turn);
            }
            SELECT | MOTOR | WRITE_GATE | SIDE if changed => self.follow_inputs(at, turn),
            _ => {}
        }
        self.heed_unknowns(at, levels, turn);
    }

    /// A warning if the run ends in the middle of a write.
    pub fn unfinished(&self) -> Option<String> {
        let image =
            self.image.as_ref().filter(|image| image.is_writable() && self.ejected.is_none())?;
        let (path, cylinder) = (image.path.display(), self.writing.as_ref()?.place.0);
        Some(format!(
            "warning: the run ended in a write to cylinder {cylinder}, which {path} does not get"
        ))
    }

    /// A write whose gate is still open is left out, so that no sector is saved half written.
    pub fn finish(&self) -> Result<Option<Pending>> {
        let disk = self.ejected.as_ref().or(self.disk.as_ref());
        self.image.as_ref().zip(disk).map_or(Ok(None), |(image, disk)| image.save(disk))
    }
}
