//! A logic analyser's recording of a drive's READ DATA, as a disk.

use super::{Disk, REVOLUTION, Track};
use crate::error::Result;
use crate::formats::recording::{History, Recording, bare, find_channel};
use crate::netlist::Level;
use crate::units::Time;

/// The median interval between pulses lies in this range on any floppy disk.
const USUAL_INTERVAL: std::ops::RangeInclusive<Time> = Time::us(1.5)..=Time::us(12.0);
const MOST_CHANNELS: usize = 256;
const LONGEST: Time = Time::ms(60_000.0);
const INDEX_NAMES: [&str; 3] = ["INDEX", "IDX", "IP"];

fn median(mut times: Vec<Time>) -> Option<Time> {
    let middle = times.len() / 2;
    (!times.is_empty()).then(|| *times.select_nth_unstable(middle).1)
}

/// The leading edges of a channel's pulses, taking the briefer level as the active one.
fn pulses(history: &History, start: Time) -> Vec<Time> {
    let edges = history.get(1..).unwrap_or_default();
    let width = |level: &Level| {
        let spans = edges.windows(2).filter(|span| span[0].1 == *level);
        median(spans.map(|span| span[1].0 - span[0].0).collect()).unwrap_or(Time::LONGEST)
    };
    let active = std::cmp::min_by_key(Level::Low, Level::High, width);
    edges.iter().filter(|edge| edge.1 == active).map(|edge| edge.0 - start).collect()
}

fn is_flux(pulses: &[Time]) -> bool {
    let intervals = pulses.windows(2).map(|pair| pair[1] - pair[0]).collect();
    median(intervals).is_some_and(|usual| USUAL_INTERVAL.contains(&usual))
}

/// Unless a `channel` is named, there must be just one that looks like read data.
pub(super) fn read(bytes: &[u8], channel: Option<&str>) -> Result<Disk> {
    let mut names = Vec::new();
    let is_index =
        |name: &str| bare(name).rsplit('.').next().is_some_and(|leaf| INDEX_NAMES.contains(&leaf));
    let recording = Recording::parse(bytes, None, &mut |all| {
        let named = channel.map(|name| find_channel(all, name)).transpose()?;
        let wanted = |&place: &usize| {
            let is_data = named.map_or(all[place].first_alias == place, |named| named == place);
            is_data || is_index(&all[place].name)
        };
        let chosen = Vec::from_iter((0..all.len()).filter(wanted));
        if chosen.len() > MOST_CHANNELS {
            bail!("it has too many channels to search: set the drive's channel");
        }
        names = chosen.iter().map(|&place| all[place].name.clone()).collect();
        Ok(chosen)
    })?;
    if recording.end - recording.start > LONGEST {
        bail!("it is longer than the limit of {LONGEST}");
    }
    let channels = (0..names.len()).map(|channel| {
        let histories = recording.stretches.iter().map(|stretch| &stretch.channels[channel]);
        Vec::from_iter(histories.flat_map(|history| pulses(history, recording.start)))
    });
    let (index, others): (Vec<_>, Vec<_>) =
        names.iter().zip(channels).partition(|(name, _)| is_index(name));
    let flux = match &Vec::from_iter(others.into_iter().filter(|(_, pulses)| is_flux(pulses)))[..] {
        [(_, only)] => Track::Flux(only[..].into()),
        [] => {
            let which = channel.map_or("no channel of the recording has".to_owned(), |name| {
                format!("its channel `{name}` does not have")
            });
            bail!("{which} the pulses of a floppy disk, 4 to 8 us apart");
        }
        [(first, _), (second, _), ..] => {
            let (first, second) = (first.escape_debug(), second.escape_debug());
            bail!("`{first}` and `{second}` both look like read data: set the drive's channel");
        }
    };
    let index = index.into_iter().map(|(_, pulses)| pulses).find(|pulses| !pulses.is_empty());
    Ok(Disk {
        capture: Some(flux),
        revolution: REVOLUTION.max(recording.end - recording.start + Time::STEP),
        index: index.unwrap_or(vec![Time::ZERO]),
        ..Disk::unformatted().protected()
    })
}
