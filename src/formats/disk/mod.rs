//! Floppy disks: their flux, their sectors, and the files that hold them.

mod capture;
mod dmk;
mod flux;
mod image;
mod jv;
mod track;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use track::{Density, Sector};

pub(crate) use image::Image;

use crate::error::Result;
use crate::units::Time;
use track::Byte;

/// One turn at 300 rpm.
const REVOLUTION: Time = Time::ms(200.0);

pub(crate) const LAST_CYLINDER: u8 = 95;

/// A cylinder and a side.
pub(crate) type Place = (u8, u8);

#[derive(Clone, Debug)]
enum Track {
    Bytes(Arc<[Byte]>),
    Flux(Arc<[Time]>),
}

/// A 5¼-inch floppy disk. Positions on a track are times after the index, at 300 rpm.
///
/// ```
/// use wirewrap::{Density, Disk, Sector};
///
/// let sector = Sector::new(Density::Fm, 17, 2, [0xE5; 256]).with_mark(0xFA);
/// let disk = Disk::unformatted().with_track(17, 0, &[sector.clone()]);
/// assert_eq!(disk.sectors(17, 0), [sector]);
/// ```
#[derive(Clone, Debug)]
pub struct Disk {
    tracks: BTreeMap<Place, Track>,
    /// A flux capture, which lies on every track, as nothing says where it was made.
    capture: Option<Track>,
    pub(crate) protected: bool,
    pub(crate) revolution: Time,
    /// Where the index pulses begin.
    pub(crate) index: Vec<Time>,
}

impl Disk {
    /// A disk with no flux on it.
    pub fn unformatted() -> Self {
        Self {
            tracks: BTreeMap::new(),
            capture: None,
            protected: false,
            revolution: REVOLUTION,
            index: vec![Time::ZERO],
        }
    }

    /// Formats a track with these sectors, in this order. The first begins 1 ms after the index.
    pub fn with_track(mut self, cylinder: u8, side: u8, sectors: &[Sector]) -> Self {
        self.tracks.insert((cylinder, side), Track::Bytes(track::lay_out(sectors).into()));
        self
    }

    /// Gives a track these flux reversals. Any that lie outside one revolution are left out.
    pub fn with_flux(mut self, cylinder: u8, side: u8, reversals: &[Time]) -> Self {
        let mut reversals = reversals.to_vec();
        reversals.retain(|at| (Time::ZERO..self.revolution).contains(at));
        reversals.sort();
        self.tracks.insert((cylinder, side), Track::Flux(reversals.into()));
        self
    }

    /// Covers the write-protect notch.
    pub fn protected(self) -> Self {
        Self { protected: true, ..self }
    }

    /// The flux reversals of a track.
    pub fn flux(&self, cylinder: u8, side: u8) -> Vec<Time> {
        match self.track((cylinder, side)) {
            Some(Track::Bytes(bytes)) => flux::encode(bytes),
            Some(Track::Flux(reversals)) => reversals.to_vec(),
            None => Vec::new(),
        }
    }

    /// The sectors of a track, in the order in which they pass the head.
    pub fn sectors(&self, cylinder: u8, side: u8) -> Vec<Sector> {
        track::sectors(&self.bytes((cylinder, side))).into_iter().map(|found| found.1).collect()
    }

    /// Where a sector's ID address mark begins, to within a few bytes if the track has been written.
    pub fn position(&self, cylinder: u8, side: u8, number: u8) -> Option<Time> {
        let bytes = self.bytes((cylinder, side));
        let (start, _) =
            track::sectors(&bytes).into_iter().find(|(_, sector)| sector.number == number)?;
        Some(flux::cell_time(&bytes, self.revolution) * track::cells(&bytes[..start]) as i64)
    }

    fn track(&self, place: Place) -> Option<&Track> {
        self.tracks.get(&place).or(self.capture.as_ref())
    }

    fn bytes(&self, place: Place) -> Arc<[Byte]> {
        match self.track(place) {
            Some(Track::Bytes(bytes)) => bytes.clone(),
            Some(Track::Flux(reversals)) => flux::decode(reversals).into(),
            None => Arc::default(),
        }
    }

    /// Replaces the flux from `start` on, for `length`, with reversals that are timed from `start`.
    pub(crate) fn write(&mut self, place: Place, start: Time, length: Time, reversals: &[Time]) {
        let turn = self.revolution;
        let wrapped = |at: Time| Time::ps(at.as_ps().rem_euclid(turn.as_ps()));
        let mut flux = self.flux(place.0, place.1);
        flux.retain(|&at| wrapped(at - start) >= length);
        let kept = reversals.iter().filter(|&&at| at >= length - turn);
        flux.extend(kept.map(|&at| wrapped(start + at)));
        flux.sort();
        self.tracks.insert(place, Track::Flux(flux.into()));
    }

    /// The tracks that no longer are as an image gave them.
    pub(crate) fn written(&self) -> impl Iterator<Item = Place> {
        self.tracks.keys().copied().filter(|place| matches!(self.tracks[place], Track::Flux(_)))
    }

    /// Refuses a track that has more on it than one revolution holds.
    pub(crate) fn check(&self) -> Result<()> {
        let overfull = |track: &Track| matches!(track, Track::Bytes(bytes) if !flux::fits(bytes));
        match self.tracks.iter().find(|(_, track)| overfull(track)) {
            Some((&place, _)) => bail!("{} has more on it than a 5¼-inch track holds", name(place)),
            None => Ok(()),
        }
    }
}

fn name((cylinder, side): Place) -> String {
    format!("cylinder {cylinder}, side {side}")
}
