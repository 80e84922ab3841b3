//! Splits a sheet that is too full to read, keeping together the parts that share most.

use std::collections::BTreeMap;

use super::circuit::Circuit;

/// Sizes are in pins, with a few more for each symbol. A sheet above this is split.
const FULL: usize = 400;
/// The most that one of its pieces gets.
const PIECE: usize = 220;
/// A net that reaches more groups than this says nothing of which belong together.
const WIDEST_NET: usize = 12;

/// Units that will be on one sheet.
#[derive(Default)]
struct Group {
    units: Vec<usize>,
    size: usize,
}

impl Group {
    fn absorb(&mut self, other: Self) {
        self.units.extend(other.units);
        self.size += other.size;
    }
}

impl Circuit {
    /// Joins each group to at most one other, the most closely tied first. False if none can be.
    fn pair_off(&self, groups: &mut Vec<Group>) -> bool {
        let mut on_net = BTreeMap::<usize, Vec<usize>>::new();
        for (place, group) in groups.iter().enumerate() {
            let nets = group.units.iter().flat_map(|&unit| self.units[unit].nets());
            for net in nets.filter(|&net| self.nets[net].rail.is_none()) {
                let reached = on_net.entry(net).or_default();
                reached.extend((reached.last() != Some(&place)).then_some(place));
            }
        }
        let mut ties = BTreeMap::<(usize, usize), usize>::new();
        for (&net, reached) in on_net.iter().filter(|entry| entry.1.len() <= WIDEST_NET) {
            // A net with a name of its own reads well as a label, and a line of a bus best of all.
            let net = &self.nets[net];
            let worth = match (net.bus, net.is_named) {
                (Some(_), _) => 1,
                (None, true) => 4,
                (None, false) => 12,
            };
            for (count, &one) in reached.iter().enumerate() {
                for &other in &reached[..count] {
                    *ties.entry((other, one)).or_default() += (worth << 20) / (reached.len() - 1);
                }
            }
        }
        let size = |(one, other): (usize, usize)| groups[one].size + groups[other].size;
        let mut ties = Vec::from_iter(ties.into_iter().filter(|&(pair, _)| size(pair) <= PIECE));
        let strength = |&(pair, tie): &((usize, usize), usize)| {
            tie / groups[pair.0].size.min(groups[pair.1].size)
        };
        ties.sort_by_key(|tie| std::cmp::Reverse(strength(tie)));
        let strongest = ties.first().map_or(0, strength);
        ties.retain(|tie| 2 * strength(tie) >= strongest);
        let mut is_taken = vec![false; groups.len()];
        for &((one, other), _) in &ties {
            if !is_taken[one] && !is_taken[other] {
                (is_taken[one], is_taken[other]) = (true, true);
                let other = std::mem::take(&mut groups[other]);
                groups[one].absorb(other);
            }
        }
        groups.retain(|group| group.size > 0);
        !ties.is_empty()
    }

    fn pieces(&self, units: Vec<usize>) -> Vec<Group> {
        let alone =
            |unit: usize| Group { units: vec![unit], size: 3 + self.units[unit].pins.len() };
        let mut groups = Vec::from_iter(units.into_iter().map(alone));
        let is_full = groups.iter().map(|group| group.size).sum::<usize>() > FULL;
        while is_full && self.pair_off(&mut groups) {}
        if is_full {
            groups.sort_by_key(|group| std::cmp::Reverse(group.size));
        }
        let mut pieces = Vec::<Group>::new();
        for group in groups {
            match pieces.iter_mut().find(|piece| !is_full || piece.size + group.size <= PIECE) {
                Some(piece) => piece.absorb(group),
                None => pieces.push(group),
            }
        }
        pieces
    }

    /// Also drops the sheets that have nothing on them.
    pub fn split(&mut self) {
        let mut on_sheet = vec![Vec::new(); self.sheets.len()];
        self.units.iter().enumerate().for_each(|(index, unit)| on_sheet[unit.sheet].push(index));
        for (name, units) in std::mem::take(&mut self.sheets).into_iter().zip(on_sheet) {
            let pieces = self.pieces(units);
            for (number, piece) in (1..).zip(&pieces) {
                piece.units.iter().for_each(|&unit| self.units[unit].sheet = self.sheets.len());
                let suffix = if pieces.len() > 1 { format!(" {number}") } else { String::new() };
                self.sheets.push(format!("{name}{suffix}"));
            }
        }
    }
}
