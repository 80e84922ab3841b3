//! Memory tests for scenarios. Each takes a range of addresses that should be RAM.

use std::ops::RangeInclusive;

use super::operations::{Bench, Expect};
use crate::random::Random;

/// A byte that depends on every bit of the address, so that no two lines can stand in for each other.
pub fn pattern(address: u16, salt: u8) -> u8 {
    Random::new(u64::from(salt) << 16 | u64::from(address), "").next() as u8
}

/// Writes the [`pattern`] to each address.
pub fn fill(bench: &mut Bench, addresses: impl IntoIterator<Item = u16>, salt: u8) {
    addresses.into_iter().for_each(|address| bench.write(address, pattern(address, salt)));
}

/// Expects the [`pattern`] at each address.
pub fn verify(bench: &mut Bench, addresses: impl IntoIterator<Item = u16>, salt: u8) {
    addresses.into_iter().for_each(|address| bench.expect(address, pattern(address, salt)));
}

/// Walks a 1 and then a 0 across the data lines at one address.
pub fn data_lines(bench: &mut Bench, address: u16) {
    for byte in (0..8).flat_map(|bit| [1u8 << bit, !(1 << bit)]) {
        bench.write(address, byte);
        bench.expect(address, byte);
    }
}

/// The ends of a range, and each address in it that differs from an end in one line.
pub fn walking_addresses(range: &RangeInclusive<u16>) -> Vec<u16> {
    let near = |end: u16| (0..16).map(move |line| end ^ 1 << line).chain([end]);
    let mut addresses: Vec<u16> = near(*range.start()).chain(near(*range.end())).collect();
    addresses.retain(|address| range.contains(address));
    addresses.sort_unstable();
    addresses.dedup();
    addresses
}

/// Gives each of the [`walking_addresses`] a byte of its own, so that a stuck, open or shorted
/// address line makes two of them one.
pub fn address_lines(bench: &mut Bench, range: RangeInclusive<u16>) {
    let addresses = walking_addresses(&range);
    for invert in [0x00, 0xFF] {
        let bytes = || {
            addresses.iter().zip(1u8..).map(|(&address, n)| (address, n.wrapping_mul(37) ^ invert))
        };
        bytes().for_each(|(address, byte)| bench.write(address, byte));
        bytes().for_each(|(address, byte)| bench.expect(address, byte));
    }
}

/// Expects the board to leave the data bus alone at each address.
pub fn silence(bench: &mut Bench, addresses: impl IntoIterator<Item = u16>) {
    addresses.into_iter().for_each(|address| bench.expect(address, Expect::Silence));
}
