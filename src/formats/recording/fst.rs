//! FST traces. `fst-reader` trusts the sizes in a file and panics on damage, so this checks the
//! sizes first and catches its panics.

use std::cell::Cell;
use std::collections::VecDeque;
use std::io::{Cursor, Read};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use fst_reader::{
    FstFilter, FstHierarchyEntry, FstReader, FstSignalHandle, FstSignalValue, ReadSignalsError,
};

use super::hierarchy::{Hierarchy, assign};
use super::{Builder, MOST_UNPACKED, too_much_packed};
use crate::error::{Error, Result};

/// The type and the length of the header block.
const HEADER: [u8; 9] = [0, 0, 0, 0, 0, 0, 0, 1, 73];
/// The type of a block that holds a whole file, and where its gzip stream begins.
const WRAPPER: (u8, usize) = (254, 17);

/// The type of the block that lists each `$dumpoff` and `$dumpon`.
const BLACKOUTS: u8 = 2;

/// A `$dumpoff` or `$dumpon`.
struct Switch {
    ticks: u64,
    off: bool,
}

pub(super) fn is_fst(bytes: &[u8]) -> bool {
    let packed = bytes.get(WRAPPER.1..).is_some_and(|rest| rest.starts_with(&[0x1F, 0x8B]));
    bytes.starts_with(&HEADER) || packed && bytes[0] == WRAPPER.0
}

fn damaged() -> Error {
    error!("the FST file is cut off or damaged")
}

fn number(bytes: &[u8], at: usize) -> Option<u64> {
    Some(u64::from_be_bytes(*bytes.get(at..)?.first_chunk()?))
}

fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let length = bytes.iter().take(9).position(|byte| byte & 0x80 == 0)? + 1;
    let digits = bytes.split_off(..length)?;
    Some(digits.iter().rev().fold(0, |value, byte| value << 7 | u64::from(byte & 0x7F)))
}

/// The memory that the sizes in a block would make the reader take, at 8 bytes a counted item.
fn claimed(kind: u8, block: &[u8]) -> Option<u64> {
    let (sizes, counts) = match kind {
        1 | 5 | 8 => {
            let rest = &mut block.get(32..)?;
            let [frame, packed, _] = [varint(rest)?, varint(rest)?, varint(rest)?];
            let signals = varint(&mut rest.get(packed as usize..)?)?;
            let times = block.len().checked_sub(24)?;
            let sizes = vec![number(block, 24)?, frame, number(block, times)?];
            (sizes, vec![signals, number(block, times + 16)?])
        }
        BLACKOUTS => (vec![], vec![varint(&mut block.get(8..)?)?]),
        3 => (vec![number(block, 8)?], vec![number(block, 16)?]),
        4 | 6 | 7 => (vec![number(block, 8)?], vec![]),
        _ => (vec![], vec![]),
    };
    let counts = counts.into_iter().map(|count| count.saturating_mul(8));
    Some(sizes.into_iter().chain(counts).fold(0, u64::saturating_add))
}

/// Reads the switches in a blackout block, which `fst-reader` does not expose.
fn switches(block: &[u8]) -> Option<VecDeque<Switch>> {
    let (rest, mut ticks) = (&mut block.get(8..)?, 0u64);
    let count = varint(rest)?;
    let switch = |_| {
        let off = *rest.split_off_first()? == 0;
        ticks = ticks.checked_add(varint(rest)?)?;
        Some(Switch { ticks, off })
    };
    (0..count).map(switch).collect()
}

/// Checks that the blocks are whole and within the limit, and gives the file's switches.
fn scan_blocks(mut bytes: &[u8]) -> Result<VecDeque<Switch>> {
    let (mut total, mut blackouts) = (0u64, None);
    while let Some(&kind) = bytes.split_off_first() {
        let length = number(bytes, 0).filter(|&length| length >= 8).ok_or_else(damaged)?;
        let block = bytes.split_off(..length as usize).ok_or_else(damaged)?;
        total = total.saturating_add(claimed(kind, block).ok_or_else(damaged)?);
        blackouts = blackouts.or((kind == BLACKOUTS).then_some(block));
    }
    if total > MOST_UNPACKED {
        return Err(too_much_packed());
    }
    blackouts.map_or(Some(VecDeque::new()), switches).ok_or_else(damaged)
}

/// Turns a panic into an error, and keeps its message off the terminal.
fn fenced(work: impl FnOnce() -> Result<()>) -> Result<()> {
    thread_local!(static FENCED: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !FENCED.get() {
                usual(panic);
            }
        }));
    });
    FENCED.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    FENCED.set(false);
    result.unwrap_or_else(|_| Err(damaged()))
}

pub(super) fn read(bytes: &[u8], builder: &mut Builder) -> Result<()> {
    let (mut bytes, mut unwrapped) = (bytes, Vec::new());
    if bytes[0] == WRAPPER.0 {
        let size =
            number(bytes, 9).filter(|&size| size <= MOST_UNPACKED).ok_or_else(too_much_packed)?;
        let mut stream = flate2::read::GzDecoder::new(&bytes[WRAPPER.1..]).take(size);
        stream.read_to_end(&mut unwrapped).map_err(|_| damaged())?;
        bytes =
            Some(&unwrapped[..]).filter(|inner| inner.starts_with(&HEADER)).ok_or_else(damaged)?;
    }
    let switches = scan_blocks(bytes)?;
    fenced(|| read_checked(bytes, switches, builder))
}

fn read_checked(bytes: &[u8], mut switches: VecDeque<Switch>, builder: &mut Builder) -> Result<()> {
    let mut reader = FstReader::open(Cursor::new(bytes)).map_err(|_| damaged())?;
    let header = reader.get_header();
    builder.written_by(&header.version);
    let (mut hierarchy, mut result) = (Hierarchy::default(), Ok(()));
    let listed = reader.read_hierarchy(|entry| match entry {
        _ if result.is_err() => {}
        FstHierarchyEntry::Scope { name, .. } => result = hierarchy.enter(&name),
        FstHierarchyEntry::UpScope => hierarchy.leave(),
        FstHierarchyEntry::Var { tpe, name, length, handle, .. } if !tpe.is_real() => {
            result = hierarchy.add(handle.get_index(), &name, length as usize);
        }
        _ => {}
    });
    result.and(listed.map_err(|_| damaged()))?;

    let chosen = hierarchy.declare(builder)?;
    let tick = 10f64.powi(i32::from(header.timescale_exponent) + 12);
    let wanted = chosen.keys().map(|&variable| FstSignalHandle::from_index(variable)).collect();
    // Moves on to a time, through the switches before it. True if a gap begins at that very time.
    let mut reach = |builder: &mut Builder, now: u64| {
        let is_due = |switch: &&Switch| switch.ticks < now || switch.ticks == now && !switch.off;
        while let Some(&Switch { ticks, off }) = switches.front().filter(is_due) {
            builder.reach(ticks.max(header.start_time) as f64 * tick)?;
            builder.set_paused(off)?;
            switches.pop_front();
        }
        builder.reach(now as f64 * tick)?;
        Ok::<_, Error>(switches.front().is_some_and(|switch| switch.ticks == now))
    };
    reach(builder, header.start_time)?;
    let read = reader.read_signals(&FstFilter::filter_signals(wanted), |time, handle, value| {
        let FstSignalValue::String(value) = value else { return Ok(()) };
        // `$dumpoff` makes every variable unknown, which is no change of the signal.
        if reach(builder, time)? && value.iter().all(|&digit| digit == b'x') {
            return Ok(());
        }
        assign(builder, &chosen, handle.get_index(), value)
    });
    read.map_err(|error| match error {
        ReadSignalsError::CallbackError(error) => error,
        ReadSignalsError::ReadError(_) => damaged(),
    })?;
    reach(builder, header.end_time).map(drop)
}
